"""What a reader must know about a run's population and its other inputs."""

import math
from collections.abc import Iterator

from tarazu.economies.pension_system import demography
from tarazu.economies.pension_system.population_table import PopulationTable
from tarazu.frame.comparison import titled
from tarazu.frame.experiment import Experiment
from tarazu.frame.indices import expanded
from tarazu.frame.parameters import Settings
from tarazu.support.calendars import as_gregorian, conversion_note, in_calendar_of
from tarazu.support.messages import Message, Note, Severity, as_note, join
from tarazu.support.text import some

_FUND_PARAMETERS = ("retirement_age", "contribution_rate", "accrual_rate", "coverage")
_YEAR_OF_DEFAULT_POPULATION = 2025
_SHORTEST_USEFUL_TABLE = 30
_INDEXED_BY_YEAR = ("year", "year of birth")
_USUAL_LIFE_EXPECTANCY = {0: (40, 97), 60: (10, 38)}
"""By age, limits that are wider than what any country has today, or is projected to have by 2100."""


def about_inputs(experiment: Experiment, unused: set[str]) -> Iterator[Message]:
    """Warnings on the run's data. `unused` holds the parameters that a population table replaces."""
    settings = experiment.settings
    if assumed := [name for name in _FUND_PARAMETERS if _is_assumed(name, settings)]:
        yield Message(
            "These figures are illustrations until the fund's own are supplied. Still assumed: {names}.",
            names=join((titled(settings.parameters[name].label, name) for name in assumed), ", "),
        )
    if ignored := sorted(name for name in unused if settings.stated(name)):
        yield Message("{names} is not used, as population_table gives the people.", names=some(ignored))
    yield from _converted_indices(experiment)

    base_year = int(settings.number("base_year"))
    if table := experiment.tables.get("population_table"):
        last_year = table.years_from(base_year)[-1]
        if last_year < base_year + _SHORTEST_USEFUL_TABLE:
            yield Message(
                "The population table ends in {year}. Later years have no ageing but that of the people who are "
                "then alive.",
                year=last_year,
            )
        yield from _doubts_on_death_rates(table, settings)
    elif as_gregorian(base_year) != _YEAR_OF_DEFAULT_POPULATION and not settings.stated("initial_population"):
        yield Message(
            "The base year is {year}, but initial_population is Iran's of 2025. Give your own, or a population_table.",
            year=base_year,
        )


def about_population(experiment: Experiment) -> Note:
    """Says where the run's people and death rates come from, and which years were converted."""
    settings = experiment.settings
    table: PopulationTable | None = experiment.tables.get("population_table")
    sentences = [_source_of_people(table, settings), *_source_of_death_rates(table, settings)]
    for file, year in table.first_years.items() if table else ():
        sentences += _conversion(file, [year], settings)
    return as_note(join(sentences), Severity.SETTING)


def _source_of_people(table: PopulationTable | None, settings: Settings) -> Message:
    if table:
        years = table.years(int(settings.number("base_year")))
        return Message(
            "{file} gives the population, from {first} to {last}. After that, death rates and the number who come "
            "of age stay as they are.",
            file=table.file,
            first=min(years),
            last=max(years),
        )
    return Message(
        "The population is projected without migration. Fertility: {fertility}. Life expectancy: {life}.",
        fertility=_listed_by_year("total_fertility", settings),
        life=_listed_by_year("life_expectancy", settings),
    )


def _source_of_death_rates(table: PopulationTable | None, settings: Settings) -> Iterator[Message]:
    if table is None or not table.has_rates:
        yield Message("Death rates come from a standard curve, scaled to life_expectancy.")
        if table:
            yield Message("Life expectancy: {life}.", life=_listed_by_year("life_expectancy", settings))
        return
    base_year = int(settings.number("base_year"))
    years = table.years_from(base_year)
    last_year = min(in_calendar_of(table.last_year_of_rates, base_year), years[-1])
    yield Message("Death rates come from {file}, up to {year}.", file=table.rates_file, year=last_year)
    for age in _USUAL_LIFE_EXPECTANCY:
        by_year = {year: table.life_expectancy(year, age) for year in (base_year, years[-1])}
        if listed := [f"{life:.1f} ({year})" for year, life in by_year.items() if not math.isnan(life)]:
            yield Message("They give a life expectancy at age {age} of {life}.", age=age, life=some(listed))


def _doubts_on_death_rates(table: PopulationTable, settings: Settings) -> Iterator[Message]:
    if not table.has_rates:
        irans = settings.parameters["life_expectancy"].defaults
        used = demography.dated_values("life_expectancy", settings)
        if kept := [str(year) for year, life in used if irans.get((str(as_gregorian(year)),)) == life]:
            yield Message(
                "{file} has no death rates, and life_expectancy is Iran's in {years}. For another country, give its "
                "own life_expectancy or death rates.",
                file=table.file,
                years=some(kept),
            )
        return
    for year in table.years_from(int(settings.number("base_year"))):
        for age, (lowest, highest) in _USUAL_LIFE_EXPECTANCY.items():
            life = table.life_expectancy(year, age)
            if life < lowest or life > highest:
                yield Message(
                    "The death rates in {file} give a life expectancy at age {age} of {life:.1f} in {year}, which is "
                    "unlikely. Check their unit, and write it in the heading, like per 1000 or thousands.",
                    file=table.rates_file,
                    age=age,
                    life=life,
                    year=year,
                )
                return


def _converted_indices(experiment: Experiment) -> Iterator[Note]:
    """A note for each parameter that has years in its index which are not in the calendar of the base year."""
    settings = experiment.settings
    for name, parameter in settings.parameters.items():
        if parameter.index and parameter.index[-1] in _INDEXED_BY_YEAR:
            keys = [setting.index for setting in settings.stated(name)]
            keys += [key for shock in experiment.shocks_to(name) for key in expanded(shock.index)]
            years = [int(key[-1]) for key in keys if len(key) == len(parameter.index) and key[-1].isdecimal()]
            for note in _conversion(name, years, settings):
                yield as_note(note, Severity.DETAIL)


def _conversion(subject: str, years: list[int], settings: Settings) -> Iterator[Note]:
    read = {year: demography.in_run_calendar(year, settings) for year in years}
    if converted := {year: read[year] for year in years if read[year] != year}:
        yield conversion_note(subject, converted)


def _is_assumed(name: str, settings: Settings) -> bool:
    stated = settings.stated(name)
    return not stated or any(setting.source.startswith("assumed") for setting in stated)


def _listed_by_year(name: str, settings: Settings) -> Message:
    return some((f"{value:g} ({year})" for year, value in demography.dated_values(name, settings)), 12)
