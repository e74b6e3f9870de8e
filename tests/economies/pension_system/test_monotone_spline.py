"""The spline that splits age groups is PCHIP."""

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from tarazu.economies.pension_system.single_ages import split_groups


@pytest.mark.parametrize("count", [1, 2, 3, 21])
def test_groups_are_split_as_by_scipys_pchip(count):
    random = np.random.default_rng(count)
    for _ in range(30):
        boundaries = np.cumsum(random.integers(1, 11, count + 1)).tolist()
        totals = random.lognormal(0, 2, count) * (random.random(count) > 0.2)
        younger_than = PchipInterpolator(boundaries, np.cumsum([0, *totals]))
        expected = np.diff(younger_than(range(boundaries[0], boundaries[-1] + 1)))
        assert split_groups(boundaries, totals.tolist()) == pytest.approx(expected, abs=1e-10)
