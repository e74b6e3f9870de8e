"""The search of a fit, and what its slopes say of each parameter. A point is a share of each parameter's range."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from tarazu.studies.variants import latin_hypercube
from tarazu.support.arrays import Flags, Floats
from tarazu.support.messages import Message

Gaps = Callable[[Floats], Floats]
"""Takes a row for each point, and gives a row of gaps for each. A point without a solution has a row of NaN."""

MOST_STEPS = 60
_NUDGE = 1e-4
_WIDE_NUDGE = 0.03
_ROUGH_GAIN = 1e-2
_SMALLEST_GAIN = 1e-5
"""The search ends when a step lowers the sum of squares by less than this share of it."""
_STALL_STEPS, _STALL_GAIN = 3, 2e-3
"""It also ends when so many steps together gain less than this share."""
_INSIDE = 0.02
"""A search that starts on a bound is slow to leave it, so it starts at least this far inside."""
_ON_BOUND = 1e-3
_NO_EFFECT = 1e-4
"""A parameter is not identified if the gaps move by less than this as it crosses its whole range."""
_SPARE_STARTS = 8


class Standing(Enum):
    """How well the figures decide a fitted value."""

    IDENTIFIED = Message("identified")
    WEAK = Message("weakly identified")
    NOT_IDENTIFIED = Message("not identified")
    ON_LOWER_BOUND = Message("on its lower bound")
    ON_UPPER_BOUND = Message("on its upper bound")


@dataclass(frozen=True)
class BestPoint:
    shares: Floats
    gaps: Floats
    has_converged: bool

    @property
    def sum_of_squares(self) -> float:
        return float(self.gaps @ self.gaps)


def best_point(gaps: Gaps, first: Floats, starts: int, seed: int) -> BestPoint | None:
    """The best of several local searches, of which one starts at `first`. None if no start has a solution."""
    others = latin_hypercube(starts - 1, len(first), seed)
    spares = latin_hypercube(_SPARE_STARTS, len(first), seed + 1)
    found: list[BestPoint] = []
    for start in np.clip([first, *others, *spares], _INSIDE, 1 - _INSIDE):
        if len(found) < starts and np.isfinite(gaps(start[None])).all():
            found.append(_search(gaps, start))
    return min(found, key=lambda point: point.sum_of_squares, default=None)


def _search(gaps: Gaps, start: Floats) -> BestPoint:
    # A rule with a kink, such as a fund that runs dry, can trap exact slopes. Slopes over a wide span see past it.
    rough = _descend(gaps, start, _WIDE_NUDGE, _ROUGH_GAIN)
    best = _descend(gaps, rough.shares, _NUDGE, _SMALLEST_GAIN)
    # The search only ever nears a bound. The bound itself is the plainer answer, if it fits as well.
    on_bounds = np.where(_is_on_bound(best.shares), best.shares.round(), best.shares)
    plainer = BestPoint(on_bounds, gaps(on_bounds[None])[0], best.has_converged)
    return plainer if plainer.sum_of_squares <= best.sum_of_squares * (1 + _SMALLEST_GAIN) + 1e-16 else best


def _is_on_bound(shares: Floats) -> Flags:
    return np.minimum(shares, 1 - shares) < _ON_BOUND


class _StalledError(Exception):
    """Ends a descent that still moves, but gains next to nothing."""


def _descend(gaps: Gaps, start: Floats, nudge: float, smallest_gain: float) -> BestPoint:
    """Takes trust-region steps until one gains less than this share of the sum of squares, or until they stall."""
    from scipy.optimize import least_squares

    reached: list[BestPoint] = []

    def gaps_at(shares: Floats) -> Floats:
        return gaps(shares[None])[0]

    def slopes_at(shares: Floats) -> Floats:
        reached.append(BestPoint(shares.copy(), gaps_at(shares), has_converged=True))
        if len(reached) > _STALL_STEPS:
            earlier = reached[-1 - _STALL_STEPS].sum_of_squares
            if reached[-1].sum_of_squares > (1 - _STALL_GAIN) * earlier:
                raise _StalledError
        return _slopes(gaps, shares, nudge)

    try:
        # The tolerance on steps goes with the nudge, since the slopes say nothing of much shorter steps.
        found = least_squares(
            gaps_at, start, slopes_at, (0, 1), ftol=smallest_gain, xtol=nudge**2, gtol=1e-14, max_nfev=MOST_STEPS
        )
    except _StalledError:
        return reached[-1]
    return BestPoint(found.x, found.fun, has_converged=found.status > 0)


def _slopes(gaps: Gaps, shares: Floats, nudge: float) -> Floats:
    """A column for each parameter: how the gaps move as it does. Each is nudged towards the middle of its range."""
    nudges = np.where(shares > 0.5, -nudge, nudge)
    here = gaps(shares[None])
    slopes = (gaps(shares + np.diag(nudges)) - here) / nudges[:, None]
    if (failed := np.isnan(slopes).any(axis=1)).any():
        # At the edge of what can be solved, the other side may serve.
        other_side = np.clip(shares - np.diag(nudges)[failed], 0, 1)
        slopes[failed] = (here - gaps(other_side)) / nudges[failed, None]
    return np.nan_to_num(slopes).T


def standings(gaps: Gaps, best: BestPoint) -> list[Standing]:
    """For each parameter, whether the figures decide its value."""
    # Two sizes of nudge cancel the error from curvature, which would hide that two parameters do the same thing.
    slopes = 2 * _slopes(gaps, best.shares, _NUDGE) - _slopes(gaps, best.shares, 2 * _NUDGE)
    has_effect = np.linalg.norm(slopes, axis=0) >= _NO_EFFECT
    if (_is_on_bound(best.shares) & ~has_effect).any():
        # A standard deviation of zero has no slope, since only its square counts. It has an effect all the same.
        has_effect |= np.linalg.norm(_slopes(gaps, best.shares, _WIDE_NUDGE), axis=0) >= _NO_EFFECT
    on_bound = has_effect & _is_on_bound(best.shares)
    own_effects = _own_effects(slopes, ~on_bound)
    spare_figures = max(1, len(best.gaps) - int(np.count_nonzero(has_effect & ~on_bound)))
    typical_gap = np.sqrt(best.sum_of_squares / spare_figures)
    found = []
    for share, is_on_bound, own_effect in zip(best.shares, on_bound, own_effects):
        if is_on_bound:
            found.append(Standing.ON_UPPER_BOUND if share > 0.5 else Standing.ON_LOWER_BOUND)
        elif own_effect < _NO_EFFECT:
            found.append(Standing.NOT_IDENTIFIED)
        else:
            # The typical gap over the own effect is a standard error, as a share of the range.
            found.append(Standing.WEAK if typical_gap / own_effect > 0.5 else Standing.IDENTIFIED)
    return found


def _own_effects(slopes: Floats, is_free: Flags) -> Floats:
    """How far the gaps move as each free parameter crosses its range, while the others make up for it at best."""
    free = slopes[:, is_free]
    # A small cost on every move keeps a parameter without effect from making up for others by its rounding errors.
    with_cost = np.vstack([free, _NO_EFFECT / 100 * np.eye(free.shape[1])])
    effects = np.zeros(len(is_free))
    if is_free.any():
        effects[is_free] = 1 / np.linalg.norm(np.linalg.pinv(with_cost), axis=1)
    return effects
