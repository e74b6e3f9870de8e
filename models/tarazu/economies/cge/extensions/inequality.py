"""Poverty and inequality in a distribution whose consumption y has become `scale` * y + `cash`."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist

import numpy as np

from tarazu.economies.cge.extensions.survey import Sample
from tarazu.support.arrays import Floats

_SLICES = 4000
_NORMAL = NormalDist()


@dataclass(frozen=True)
class Lognormal:
    people: float
    mean: float
    gini: float

    @cached_property
    def _spread(self) -> float:
        return max(float(np.sqrt(2) * _NORMAL.inv_cdf((1 + self.gini) / 2)), 1e-9)

    @cached_property
    def _centre(self) -> float:
        return float(np.log(self.mean)) - self._spread**2 / 2

    @cached_property
    def _moments(self) -> Floats:
        """The means of 1, y and y squared."""
        powers = np.arange(3)
        return np.exp(powers * self._centre + (powers * self._spread) ** 2 / 2)

    @cached_property
    def sample(self) -> Sample:
        """Slices of equal size, each at its mean. Its Gini is within 1e-6 of the lognormal's."""
        return Sample(np.full(_SLICES, self.people / _SLICES), self.mean * _slice_means(self._spread))

    def moments_below(self, limit: float) -> Floats:
        """The sums of 1, y and y squared over those below the limit, for each person in all."""
        score = (math.log(max(limit, 1e-300)) - self._centre) / self._spread
        # The complementary error function keeps its precision far into the lower tail.
        shares = [math.erfc((power * self._spread - score) / math.sqrt(2)) / 2 for power in range(3)]
        return self._moments * shares


@lru_cache(maxsize=256)
def _slice_means(spread: float) -> Floats:
    """Each slice's mean, over the mean of all. Most accounts and scenarios share one spread, so these are kept."""
    quantiles = (_NORMAL.inv_cdf(number / _SLICES) for number in range(1, _SLICES))
    lorenz = [0.0, *(_NORMAL.cdf(quantile - spread) for quantile in quantiles), 1.0]
    return _SLICES * np.diff(lorenz)


Distribution = Sample | Lognormal


def sample_of(distribution: Distribution) -> Sample:
    return distribution.sample if isinstance(distribution, Lognormal) else distribution


def poverty(distribution: Distribution, scale: float, cash: float, line: float) -> Floats:
    """The rate, gap and severity of Foster, Greer and Thorbecke."""
    if isinstance(distribution, Lognormal):
        short = line - cash
        count, total, squares = distribution.moments_below(short / scale)
        gap, severity = short * count - scale * total, short**2 * count - 2 * short * scale * total + scale**2 * squares
        return np.array([count, gap / line, severity / line**2])
    shortfall = 1 - (scale * distribution.consumption + cash) / line
    # A person who is on the line stays there, whatever the solver's rounding.
    poor = shortfall > 1e-9
    weights = distribution.weights[poor] / distribution.weights.sum()
    return np.array([weights @ shortfall[poor] ** power for power in range(3)])


def gini(weights: Floats, consumption: Floats) -> float:
    order = np.argsort(consumption, kind="stable")
    weights, amounts = weights[order], (weights * consumption)[order]
    ranks = (2 * np.cumsum(weights) - weights) / weights.sum() - 1
    return float(ranks @ amounts / amounts.sum())
