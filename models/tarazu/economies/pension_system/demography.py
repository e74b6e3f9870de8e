"""People and their survival, by year and age: from a table, or projected from a few figures without migration."""

from functools import lru_cache

import numpy as np

from tarazu.economies.pension_system.parameters import AGE_GROUPS
from tarazu.economies.pension_system.population_table import PopulationTable
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.support.arrays import Floats, Key
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

LAST_PROJECTED = 2100
_AGES = np.arange(111)
_MORTALITY = 0.00001 * np.exp(0.11 * (_AGES + 0.5)) + 0.0003 + 0.005 * (_AGES == 0)
_GIRLS = 0.488

Knots = tuple[tuple[int, float], ...]


def ages_of(settings: Settings) -> range:
    return range(int(settings.number("first_age")), int(settings.number("last_age")) + 1)


def years_given(name: str, settings: Settings) -> list[Key]:
    """Values that begin by the base year replace Iran's. Later ones are added to them."""
    stated = {one.index for one in settings.stated(name) if one.index}
    is_whole = any(int(year) <= settings.number("base_year") for (year,) in stated)
    return sorted(stated if is_whole else stated | set(settings.parameters[name].defaults))


def knots(name: str, settings: Settings) -> Knots:
    return tuple((int(key[0]), settings.number(name, key)) for key in years_given(name, settings))


def people_and_survival(experiment: Experiment) -> tuple[Floats, Floats]:
    """For the model's ages, from the base year to the new steady state."""
    settings = experiment.settings
    base_year, ages = int(settings.number("base_year")), ages_of(settings)
    table: PopulationTable | None = experiment.tables.get("population_table")
    if table is None:
        people, rates = _projected(
            base_year, _initial(settings), *(knots(n, settings) for n in ("total_fertility", "life_expectancy"))
        )
        people, rates = people[:, ages], rates[:, ages]
    else:
        years = table.years_from(base_year)
        people = table.people(years, ages)
        has_own_rates = table.has_rates or not settings.stated("life_expectancy")
        rates = (
            table.death_rates(years, ages)
            if has_own_rates
            else _death_rates(years, knots("life_expectancy", settings))[:, ages]
        )
    rows = int(settings.number("periods")) + 2
    known = np.minimum(np.arange(rows), len(people) - 1)
    extended, survival = people[known], np.exp(-rates[known])
    for t in range(len(people), rows):
        extended[t, 1:] = (survival * extended)[t - 1, :-1]
    return extended, survival


def _initial(settings: Settings) -> tuple[float, ...]:
    stated = [one.index for one in settings.stated("initial_population")]
    if stated and () not in stated and (missing := [str(age) for age in AGE_GROUPS if (str(age),) not in stated]):
        raise InputError(
            Message(
                "initial_population is missing for the groups that begin at {missing}. Give each, if only as 0.",
                missing=some(missing, 21),
            )
        )
    return tuple(settings.numbers("initial_population", [(str(age),) for age in AGE_GROUPS]).tolist())


def _between(given: Knots, years: range) -> Floats:
    return np.interp(np.array(years), [year for year, _ in given], [value for _, value in given])


def _death_rates(years: range, life_expectancy: Knots) -> Floats:
    """One shape by age, scaled to each year's life expectancy."""
    goal, cumulated = _between(life_expectancy, years), np.concatenate([[0], np.cumsum(_MORTALITY)])
    weights, scale = np.array([0.5, *np.ones(len(_AGES) - 1), 0.5]), np.ones(len(years))
    for _ in range(30):
        survivors = weights * np.exp(-np.outer(scale, cumulated))
        scale *= np.exp((survivors.sum(axis=1) - goal) / (scale * (survivors @ cumulated)))
    return np.outer(scale, _MORTALITY)


@lru_cache(maxsize=8)
def _projected(
    base_year: int, groups: tuple[float, ...], fertility: Knots, life_expectancy: Knots
) -> tuple[Floats, Floats]:
    years = range(base_year, max(base_year, LAST_PROJECTED) + 1)
    rates, people = _death_rates(years, life_expectancy), np.zeros((len(years), len(_AGES)))
    # SciPy is slow to import, and most runs never come here.
    from scipy.interpolate import PchipInterpolator

    cumulated = PchipInterpolator(range(0, 110, 5), np.cumsum([0, *groups]))
    people[0, :105] = np.maximum(np.diff(cumulated(range(106))), 0)
    timing = np.exp(-(((_AGES + 0.5 - 29) / 6) ** 2) / 2) * (_AGES >= 15) * (_AGES <= 49)
    for t, children in enumerate(_between(fertility, years[:-1])):
        people[t + 1, 0] = children * _GIRLS * (timing @ people[t]) / timing.sum() * np.exp(-rates[t, 0] / 2)
        people[t + 1, 1:] = (people[t] * np.exp(-rates[t]))[:-1]
    return people, rates
