"""What a reader must know about a run's population and its other inputs."""

from collections.abc import Iterator

from tarazu.economies.pension_system import demography
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import some

_FUND_PARAMETERS = ("retirement_age", "contribution_rate", "accrual_rate", "coverage")
_YEAR_OF_DEFAULT_POPULATION = 2025
_SHORTEST_USEFUL_TABLE = 30


def about_inputs(experiment: Experiment, unused: set[str]) -> Iterator[Message]:
    """Warnings on the run's data. `unused` holds the parameters that a population table replaces."""
    settings = experiment.settings
    if assumed := [name for name in _FUND_PARAMETERS if _is_assumed(name, settings)]:
        yield Message(
            "These figures are illustrations until the fund's own are supplied. Still assumed: {names}.",
            names=some(assumed),
        )
    if ignored := sorted(name for name in unused if settings.stated(name)):
        yield Message("{names} is not used, as population_table gives the people.", names=some(ignored))

    base_year = int(settings.number("base_year"))
    if table := experiment.tables.get("population_table"):
        last_year = table.years_from(base_year)[-1]
        if last_year < base_year + _SHORTEST_USEFUL_TABLE:
            yield Message(
                "The population table ends in {year}. Later years have no ageing but that of the people who are "
                "then alive.",
                year=last_year,
            )
    elif base_year != _YEAR_OF_DEFAULT_POPULATION and not settings.stated("initial_population"):
        yield Message(
            "The base year is {year}, but initial_population is Iran's of 2025. Give your own, or a population_table.",
            year=base_year,
        )


def about_population(experiment: Experiment) -> Note:
    """Says where the run's population comes from."""
    if table := experiment.tables.get("population_table"):
        return Note(
            "{file} gives the population, from {first} to {last}. After that, death rates and the number who come "
            "of age stay as they are.",
            Severity.SETTING,
            file=table.file,
            first=min(table.years),
            last=max(table.years),
        )
    return Note(
        "The population is projected without migration. Fertility: {fertility}. Life expectancy: {life}.",
        Severity.SETTING,
        fertility=_listed_by_year("total_fertility", experiment.settings),
        life=_listed_by_year("life_expectancy", experiment.settings),
    )


def _is_assumed(name: str, settings: Settings) -> bool:
    stated = settings.stated(name)
    return not stated or any(setting.source.startswith("assumed") for setting in stated)


def _listed_by_year(name: str, settings: Settings) -> Message:
    return some((f"{value:g} ({year})" for year, value in demography.dated_values(name, settings)), 12)
