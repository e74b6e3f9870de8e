"""Arithmetic along each cohort's life. Arrays have a row for each period, from the old steady state to the new, and a
column for each age. In a steady state, a year earlier is the next younger age of the same row.
"""

from collections.abc import Callable

import numpy as np

from tarazu.support.arrays import Floats, Ints


def along_lives(
    shape: tuple[int, ...], newborn: Floats | float, older: Callable[[Floats, Ints, int], Floats]
) -> Floats:
    """Builds an array age by age, from its value for the `newborn`.

    `older(younger, before, age)` gives the values at one age from those one age younger, in the periods `before`.
    """
    before = np.arange(shape[0]) - 1
    before[[0, -1]] = 0, shape[0] - 1
    values = np.empty(shape)
    values[:, 0] = newborn
    for age in range(1, shape[1]):
        values[:, age] = older(values[before, age - 1], before, age)
    return values
