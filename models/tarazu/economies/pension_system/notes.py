"""What a reader must know of a run's demography and of its inputs."""

from collections.abc import Iterator

from tarazu.economies.pension_system import demography
from tarazu.frame.experiment import Experiment
from tarazu.text import Text, some

_OF_THE_FUND = ("retirement_age", "contribution_rate", "accrual_rate", "coverage")
_ILLUSTRATION = Text(
    "These figures are illustrations until the fund's own are supplied. Still assumed: {names}.",
    "تا وقتی ارقام خودِ صندوق داده نشود، این نتایج تنها جنبه نمونه دارند. این‌ها هنوز فرضی‌اند: {names}.",
)
_TABLE_WINS = Text(
    "{names} is not used, as population_table gives the people.",
    "{names} به کار نمی‌رود، زیرا جمعیت از population_table خوانده می‌شود.",
)
_IRANS_PEOPLE = Text(
    "The base year is {year}, but initial_population is Iran's of 2025. Give your own, or a population_table.",
    "سال پایه {year} است، اما initial_population جمعیت ایران در 2025 است. جمعیت خود یا یک population_table بدهید.",
)
_SHORT_TABLE = Text(
    "The population table ends in {year}. Later years have no ageing but that of the people who are then alive.",
    "جدول جمعیت در {year} پایان می‌یابد. در سال‌های بعد تنها سالمندیِ کسانی که آن زمان زنده‌اند دیده می‌شود.",
)
_PROJECTED = Text(
    "The population is projected without migration. Fertility: {fertility}. Life expectancy: {life}.",
    "جمعیت بدون مهاجرت پیش‌بینی شد. باروری: {fertility}. امید به زندگی: {life}.",
)


def cautions(experiment: Experiment, unused: set[str]) -> Iterator[Text]:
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


def remarks(experiment: Experiment) -> Iterator[Text]:
    if table := experiment.tables.get("population_table"):
        yield table.remark
        return
    fertility, life = (
        some((f"{value:g} ({year})" for year, value in demography.knots(name, experiment.settings)), 12)
        for name in ("total_fertility", "life_expectancy")
    )
    yield _PROJECTED.format(fertility=fertility, life=life)
