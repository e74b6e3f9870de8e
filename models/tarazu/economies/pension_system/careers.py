"""Who works, and the pension that each has earned. Arrays are by year, and then by age."""

import numpy as np

from tarazu.frame.cohorts import along_lives
from tarazu.support.arrays import Floats


def at_work(retirement_age: Floats, ages: range) -> Floats:
    """A higher retirement age calls nobody back."""
    allowed = np.clip(retirement_age - np.array(ages), 0, 1)
    return along_lives(allowed.shape, allowed[:, 0], lambda worked, _, at: np.minimum(allowed[:, at], worked))


def newest_weight(works: Floats, reference_years: Floats) -> Floats:
    """Of this year's earnings, in the reference earnings."""
    service = along_lives(works.shape, works[:, 0], lambda served, _, at: served + works[:, at])
    return works / np.minimum(reference_years, service)


def entitlements(works: Floats, accrual: Floats) -> Floats:
    """By year, group and age, from each year's and group's accrual."""
    yearly = works[:, :, None] * accrual[:, None, :]
    return along_lives(yearly.shape, 0.0, lambda earned, before, at: earned + yearly[before, at - 1]).transpose(0, 2, 1)
