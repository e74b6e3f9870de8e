"""Determinants of a large steady state's Jacobian, whose count of roots would cost the cube of its size.

With lags divided by z and leads multiplied by it, the determinant winds round zero, as z goes round a circle, once for
each root too many inside it (Onatski, "Winding number criterion for existence and uniqueness of equilibrium in linear
rational expectations models").
"""

from typing import Any

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.lazy import scipy
from tarazu.solve.newton.schur import Split
from tarazu.support.arrays import Floats

LARGE_ABOVE = 400
_FIRST_POINTS, _MOST_HALVINGS, _LONGEST_TURN = 129, 30, 0.5
_AT_ONCE = 50_000


def large_split(problem: EquationSystem) -> Split | None:
    return Split.of(problem) if problem.unknowns > LARGE_ABOVE else None


def directions(problem: EquationSystem, split: Split, point: Point, z: Any) -> Any:
    """The determinant over its modulus, at each z, up to one sign for all."""
    pattern = problem.pattern
    by_shift = np.zeros((3, len(pattern.rows)))
    np.add.at(by_shift, (problem.slope_shift[pattern.kept] + 1, pattern.place), point.slopes[pattern.kept])
    batches = np.array_split(z, 1 + len(z) * split.inner // _AT_ONCE)
    return np.concatenate([_directions(split, batch[:, None] ** np.arange(-1, 2) @ by_shift) for batch in batches])


def _directions(split: Split, entries: Any) -> Any:
    """The bands of all the z stand end to end."""
    lapack, count, inner = scipy("linalg.lapack"), len(entries), split.inner

    def dense(part: int, rows: int, columns: int) -> Any:
        own, block = split.part == part, np.zeros((count, rows, columns), dtype=complex)
        block[:, split.row_of[own] - inner * (part > 1), split.column_of[own] - inner * (part % 2)] = entries[:, own]
        return block

    band = np.zeros((count, inner * split.height), dtype=complex)
    band[:, split.band_places] = entries[:, split.in_band]
    band, pivots, _ = lapack.zgbtrf(band.reshape(-1, split.height).T, split.below, split.above, overwrite_ab=True)
    to_pieces = dense(1, inner, split.hubs).reshape(-1, split.hubs)
    within = lapack.zgbtrs(band, split.below, split.above, to_pieces, pivots)[0].reshape(count, inner, -1)
    complement = dense(3, split.hubs, split.hubs) - dense(2, split.hubs, inner) @ within
    diagonal = band[split.below + split.above] * np.where(pivots == np.arange(len(pivots)), 1, -1)
    return (diagonal / np.abs(diagonal)).reshape(count, inner).prod(axis=1) * np.linalg.slogdet(complement)[0]


@np.errstate(all="ignore")
def roots_too_many(problem: EquationSystem, split: Split, steady: Floats, radius: float) -> int | None:
    """Stable roots beyond those that one stable path needs; None if a root lies on the circle itself."""
    point, angles = problem.at(steady, steady), np.linspace(0, np.pi, _FIRST_POINTS)
    found = directions(problem, split, point, radius * np.exp(1j * angles))
    for _ in range(_MOST_HALVINGS):
        turns = np.angle(found[1:] / found[:-1])
        if not np.isfinite(turns).all():
            break
        if not len(wide := np.flatnonzero(np.abs(turns) > _LONGEST_TURN)):
            # The other half of the circle is the mirror image of this one.
            return round(turns.sum() / np.pi)
        middles = (angles[wide] + angles[wide + 1]) / 2
        angles = np.insert(angles, wide + 1, middles)
        found = np.insert(found, wide + 1, directions(problem, split, point, radius * np.exp(1j * middles)))
    return None
