"""How the people of each age divide into groups that die at different rates. Arrays are by year, group and age."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tarazu.economies.pension_system import demography
from tarazu.economies.pension_system.rules import Rules
from tarazu.frame.cohorts import along_lives
from tarazu.support.arrays import Floats, Ints


class PeopleByGroup(NamedTuple):
    share: Floats
    """A group's share of the people of an age."""
    people: Floats
    """These are in the units of the population's own figures."""
    survival: Floats
    survival_of_all: Floats
    """The whole population's survival, by year and age."""


def people_by_group(rules: Rules) -> PeopleByGroup:
    """The totals of each age stay the population's. Any gap from the groups' own survival counts as migration."""
    people, survival_of_all = demography.people_and_survival(rules.experiment)
    # Survival is exp(-death rate), so a multiple of the death rate is a power of survival.
    survival = survival_of_all[:, None] ** rules["death_factor"]

    def a_year_older(share: Floats, previous_year: Ints, age: int) -> Floats:
        survivors = share * survival[previous_year, :, age - 1]
        return survivors / survivors.sum(axis=1, keepdims=True)

    at_first_age = np.array(list(rules.settings.by_account("group_share", rules.groups).values()))
    share = along_group_lives(rules.shape, at_first_age / at_first_age.sum(), a_year_older)
    return PeopleByGroup(share, share * people[:, None], survival, survival_of_all)


def along_group_lives(
    shape: tuple[int, ...], at_first_age: Floats | float, a_year_older: Callable[[Floats, Ints, int], Floats]
) -> Floats:
    """Like `along_lives`, for an array by year, group and age."""
    years, groups, ages = shape
    return along_lives((years, ages, groups), at_first_age, a_year_older).transpose(0, 2, 1)


def a_year_earlier(values: Floats, before_first_age: float = 0.0) -> Floats:
    """What the same cohort had a year earlier. The first and the last year are steady states, and their own past."""
    year_count = len(values)
    previous_year = [0, *range(year_count - 2), year_count - 1]
    earlier = np.full(values.shape, before_first_age)
    earlier[:, :, 1:] = values[previous_year, :, :-1]
    return earlier
