"""What follows each cohort through life by plain arithmetic: its size, its career, its rights and its account.

Arrays have a row for each period, from the old steady state to the new, and a column for each age.
"""

from collections.abc import Callable
from functools import lru_cache, wraps

import numpy as np

from tarazu.frame.cohorts import along_lives
from tarazu.support.arrays import Floats, Ints


def _remembered(function: Callable[[Floats, int], Floats]) -> Callable[[Floats, int], Floats]:
    """A solve asks for the same demography many times."""
    known = lru_cache(maxsize=8)(lambda path, cohorts: function(np.frombuffer(path), cohorts))
    return wraps(function)(lambda path, cohorts: known(path.astype(float).tobytes(), cohorts).copy())


@_remembered
def relative_sizes(growth: Floats, cohorts: int) -> Floats:
    """Each cohort's size beside the newborn one, when each is 1 + growth times the one before."""
    return along_lives((len(growth), cohorts), 1.0, lambda size, _, __: size / (1 + growth))


@_remembered
def at_work(working_years: Floats, cohorts: int) -> Floats:
    """One for those of working age. A higher retirement age calls nobody back from retirement."""
    return along_lives((len(working_years), cohorts), 1.0, lambda worked, _, j: worked * (j < working_years))


def unfunded_rights(works: Floats, funded_share: Floats) -> Floats:
    """The share of a retiree's pension that neither today's contributions nor their own account stand for."""

    def career_sum(yearly: Floats) -> Floats:
        return along_lives(works.shape, 0.0, lambda total, before, j: total + yearly[before, j - 1])

    funded = career_sum(works * funded_share[:, None]) / np.maximum(career_sum(works), 1)
    return (1 - works) * np.maximum(funded_share[:, None] - funded, 0).round(14)


def accounts(contributions: Floats, net_return: Floats, works: Floats, opening: float) -> Floats:
    """Balances at the start of each period. A retiree draws an equal part for each period that is left."""
    cohorts = works.shape[1]

    def older(balance: Floats, before: Ints, j: int) -> Floats:
        kept = 1 - (1 - works[before, j - 1]) / (cohorts - j + 1)
        balance = balance * (1 + net_return[before]) * kept + contributions[before, j - 1]
        balance[1] *= opening
        return balance

    return along_lives(works.shape, 0.0, older)
