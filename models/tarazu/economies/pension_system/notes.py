"""What a reader must know of a run's demography and of its inputs."""

from collections.abc import Iterator

from tarazu.economies.pension_system import demography
from tarazu.frame.experiment import Experiment
from tarazu.support.messages import Message, Severity, as_note
from tarazu.support.text import some

_OF_THE_FUND = ("retirement_age", "contribution_rate", "accrual_rate", "coverage")
_ILLUSTRATION = Message("These figures are illustrations until the fund's own are supplied. Still assumed: {names}.")
_TABLE_WINS = Message("{names} is not used, as population_table gives the people.")
_IRANS_PEOPLE = Message(
    "The base year is {year}, but initial_population is Iran's of 2025. Give your own, or a population_table."
)
_SHORT_TABLE = Message(
    "The population table ends in {year}. Later years have no ageing but that of the people who are then alive."
)
_PROJECTED = Message("The population is projected without migration. Fertility: {fertility}. Life expectancy: {life}.")


def about_inputs(experiment: Experiment, unused: set[str]) -> Iterator[Message]:
    settings, table = experiment.settings, experiment.tables.get("population_table")
    sources = {name: [one.source for one in settings.stated(name)] or ["assumed"] for name in _OF_THE_FUND}
    if assumed := [name for name, own in sources.items() if any(source.startswith("assumed") for source in own)]:
        yield _ILLUSTRATION.format(names=some(assumed))
    if ignored := sorted(name for name in unused if settings.stated(name)):
        yield _TABLE_WINS.format(names=some(ignored))
    year = int(settings.number("base_year"))
    if not table and year != 2025 and not settings.stated("initial_population"):
        yield _IRANS_PEOPLE.format(year=year)
    if table and (last := table.years_from(year)[-1]) < year + 30:
        yield _SHORT_TABLE.format(year=last)


def about_population(experiment: Experiment) -> Message:
    if table := experiment.tables.get("population_table"):
        return as_note(table.remark, Severity.SETTING)
    fertility, life = (
        some((f"{value:g} ({year})" for year, value in demography.knots(name, experiment.settings)), 12)
        for name in ("total_fertility", "life_expectancy")
    )
    return as_note(_PROJECTED.format(fertility=fertility, life=life), Severity.SETTING)
