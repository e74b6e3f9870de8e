"""What follows each cohort through life by plain arithmetic: its size, its career, its rights and its account.

Arrays have a row for each period, from the old steady state to the new, and a column for each age.
"""

from collections.abc import Callable
from functools import lru_cache, wraps

import numpy as np

from tarazu.frame.cohorts import along_lives
from tarazu.support.arrays import Floats, Ints


def _cached(function: Callable[[Floats, int], Floats]) -> Callable[[Floats, int], Floats]:
    """A solve asks for the same demography many times. An array cannot be a key, so its bytes stand for it."""

    @lru_cache(maxsize=8)
    def from_bytes(path: bytes, cohorts: int) -> Floats:
        return function(np.frombuffer(path), cohorts)

    @wraps(function)
    def cached(path: Floats, cohorts: int) -> Floats:
        return from_bytes(path.astype(float).tobytes(), cohorts).copy()

    return cached


@_cached
def relative_sizes(growth: Floats, cohorts: int) -> Floats:
    """Each cohort's size beside the youngest one, when each is 1 + growth times the one before."""

    def a_period_older(size: Floats, previous_period: Ints, age: int) -> Floats:
        return size / (1 + growth)

    return along_lives((len(growth), cohorts), 1.0, a_period_older)


@_cached
def at_work(working_years: Floats, cohorts: int) -> Floats:
    """It is one for a cohort of working age, and else zero. A higher retirement age calls nobody back to work."""

    def a_period_older(worked: Floats, previous_period: Ints, age: int) -> Floats:
        return np.where(age < working_years, worked, 0.0)

    return along_lives((len(working_years), cohorts), 1.0, a_period_older)


def unfunded_rights(works: Floats, funded_share: Floats) -> Floats:
    """The share of a retiree's pension that is paid neither by today's contributions nor by their own account."""
    periods_worked = _sum_over_past_life(works)
    funded_part_of_career = _sum_over_past_life(works * funded_share[:, None]) / np.maximum(periods_worked, 1)
    # The rounding makes the rights exactly zero where the funded share never changed.
    return (1 - works) * np.maximum(funded_share[:, None] - funded_part_of_career, 0).round(14)


def _sum_over_past_life(amounts: Floats) -> Floats:
    def a_period_older(total: Floats, previous_period: Ints, age: int) -> Floats:
        return total + amounts[previous_period, age - 1]

    return along_lives(amounts.shape, 0.0, a_period_older)


def accounts(contributions: Floats, net_return: Floats, works: Floats, initial_assets: float) -> Floats:
    """The balances of pension accounts at the start of each period.

    A retiree draws an equal part for each period that is left. The balances of period 1 are scaled by `initial_assets`.
    """
    cohorts = works.shape[1]

    def a_period_older(balance: Floats, previous_period: Ints, age: int) -> Floats:
        share_drawn = (1 - works[previous_period, age - 1]) / (cohorts - age + 1)
        balance = balance * (1 + net_return[previous_period]) * (1 - share_drawn)
        balance += contributions[previous_period, age - 1]
        balance[1] *= initial_assets
        return balance

    return along_lives(works.shape, 0.0, a_period_older)
