"""People and their survival, by year and age: from a table, or projected from a few figures without migration."""

from functools import lru_cache

import numpy as np

from tarazu.economies.pension_system.parameters import AGE_GROUPS
from tarazu.economies.pension_system.population_table import PopulationTable
from tarazu.economies.pension_system.single_ages import MORTALITY_SHAPE, split_groups
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.support.arrays import Floats, Key
from tarazu.support.calendars import in_both_calendars, in_calendar_of
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

LAST_PROJECTED = 2100
_FIRST_USUAL_YEAR = 1950
_AGES = np.arange(111)
# Mothers' ages follow a normal curve with a mean of 29 and a standard deviation of 6, cut to the ages 15 to 49.
_FERTILITY_SHAPE = np.where((_AGES >= 15) & (_AGES <= 49), np.exp(-(((_AGES + 0.5 - 29) / 6) ** 2) / 2), 0)
_FEMALE_SHARE = 0.488

DatedValues = tuple[tuple[int, float], ...]
"""Years with their values. The value moves in a straight line from each year to the next."""


def ages_of(settings: Settings) -> range:
    return range(int(settings.number("first_age")), int(settings.number("last_age")) + 1)


def in_run_calendar(year: int, settings: Settings) -> int:
    return in_calendar_of(year, int(settings.number("base_year")))


def years_of(settings: Settings) -> list[str]:
    """The years for which fertility and life expectancy may be given, in either calendar."""
    first_year = min(int(settings.number("base_year")), in_run_calendar(_FIRST_USUAL_YEAR, settings))
    return in_both_calendars(range(first_year, in_run_calendar(LAST_PROJECTED, settings) + 1))


def years_given(name: str, settings: Settings) -> list[Key]:
    """The years in which a parameter has a value, in order of time, and each in the calendar in which it was given.

    A user's values that begin by the base year replace Iran's. Values that begin later are added to Iran's.
    """
    # If a year was given in both calendars, the later setting counts, as it does for any parameter.
    indices = [setting.index for setting in settings.stated(name) if setting.index]
    given = {in_run_calendar(int(index[0]), settings): index for index in indices}
    if all(year > settings.number("base_year") for year in given):
        defaults = settings.parameters[name].defaults
        given = {in_run_calendar(int(index[0]), settings): index for index in defaults} | given
    return [given[year] for year in sorted(given)]


def dated_values(name: str, settings: Settings) -> DatedValues:
    """A parameter's values, by year of the run's calendar."""
    years = years_given(name, settings)
    return tuple((in_run_calendar(int(year), settings), settings.number(name, (year,))) for (year,) in years)


def people_and_survival(experiment: Experiment) -> tuple[Floats, Floats]:
    """The people of each of the model's ages, and the share who survive, from the base year to the new steady state."""
    known_people, death_rates = _people_and_death_rates(experiment)
    year_count = int(experiment.settings.number("periods")) + 2
    # After the last known year, death rates and the number who come of age stay as they are.
    latest_known = np.minimum(np.arange(year_count), len(known_people) - 1)
    people = known_people[latest_known]
    survival = np.exp(-death_rates[latest_known])
    for t in range(len(known_people), year_count):
        people[t, 1:] = survival[t - 1, :-1] * people[t - 1, :-1]
    return people, survival


def _people_and_death_rates(experiment: Experiment) -> tuple[Floats, Floats]:
    """They run from the base year to the end of the user's table, or of the projection."""
    settings = experiment.settings
    base_year = int(settings.number("base_year"))
    ages = ages_of(settings)
    life_expectancy = dated_values("life_expectancy", settings)
    table: PopulationTable | None = experiment.tables.get("population_table")
    if table is None:
        fertility = dated_values("total_fertility", settings)
        people, death_rates = _project(base_year, _initial_population(settings), fertility, life_expectancy)
        return people[:, ages], death_rates[:, ages]
    years = table.years_from(base_year)
    people = table.people(years, ages)
    if not table.has_rates and settings.stated("life_expectancy"):
        return people, _death_rates(years, life_expectancy)[:, ages]
    return people, table.death_rates(years, ages)


def _initial_population(settings: Settings) -> tuple[float, ...]:
    """The people of each five-year group. A user who gives one group must give them all."""
    stated = [setting.index for setting in settings.stated("initial_population")]
    missing = [str(age) for age in AGE_GROUPS if (str(age),) not in stated]
    if stated and () not in stated and missing:
        raise InputError(
            Message(
                "initial_population is missing for the groups that begin at {missing}. Give each, if only as 0.",
                missing=some(missing, len(AGE_GROUPS)),
            )
        )
    return tuple(settings.numbers("initial_population", [(str(age),) for age in AGE_GROUPS]).tolist())


def _interpolate(given: DatedValues, years: range) -> Floats:
    return np.interp(np.array(years), [year for year, _ in given], [value for _, value in given])


def _death_rates(years: range, life_expectancy: DatedValues) -> Floats:
    """Scales the shape of mortality to each year's life expectancy, by Newton steps in the log of the scale."""
    wanted = _interpolate(life_expectancy, years)
    cumulated_risk = np.concatenate([[0], np.cumsum(MORTALITY_SHAPE)])
    trapezium_weights = np.array([0.5, *np.ones(len(_AGES) - 1), 0.5])
    scale = np.ones(len(years))
    for _ in range(30):
        years_lived = trapezium_weights * np.exp(-np.outer(scale, cumulated_risk))
        scale *= np.exp((years_lived.sum(axis=1) - wanted) / (scale * (years_lived @ cumulated_risk)))
    return np.outer(scale, MORTALITY_SHAPE)


@lru_cache(maxsize=8)
def _project(
    base_year: int, five_year_groups: tuple[float, ...], fertility: DatedValues, life_expectancy: DatedValues
) -> tuple[Floats, Floats]:
    """People and death rates at every age, by the cohort-component method without migration."""
    years = range(base_year, max(base_year, in_calendar_of(LAST_PROJECTED, base_year)) + 1)
    death_rates = _death_rates(years, life_expectancy)
    people = np.zeros((len(years), len(_AGES)))
    people[0, :105] = split_groups(range(0, 110, 5), five_year_groups)
    for t, children_per_woman in enumerate(_interpolate(fertility, years[:-1])):
        births = children_per_woman * _FEMALE_SHARE * (_FERTILITY_SHAPE @ people[t]) / _FERTILITY_SHAPE.sum()
        people[t + 1, 0] = births * np.exp(-death_rates[t, 0] / 2)
        people[t + 1, 1:] = (people[t] * np.exp(-death_rates[t]))[:-1]
    return people, death_rates
