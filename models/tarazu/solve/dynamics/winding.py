"""Determinants of a large steady state's Jacobian, whose count of roots would cost the cube of its size.

With lags divided by z and leads multiplied by it, the determinant winds round zero, as z goes round a circle, once for
each root too many inside it (Onatski, "Winding number criterion for existence and uniqueness of equilibrium in linear
rational expectations models").
"""

from typing import Any

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.newton.schur import Partition
from tarazu.support.arrays import Floats

LARGE_ABOVE = 400
_FIRST_POINTS, _MOST_HALVINGS, _LONGEST_TURN = 129, 30, 0.5
_AT_ONCE = 50_000


def large_partition(system: EquationSystem) -> Partition | None:
    return Partition.of(system) if system.unknowns > LARGE_ABOVE else None


def determinant_phases(system: EquationSystem, partition: Partition, point: Point, z: Any) -> Any:
    """The determinant over its modulus, at each z, up to one sign for all."""
    pattern = system.pattern
    by_shift = np.zeros((3, len(pattern.rows)))
    np.add.at(by_shift, (system.slope_shift[pattern.kept] + 1, pattern.place), point.slopes[pattern.kept])
    batches = np.array_split(z, 1 + len(z) * partition.inner // _AT_ONCE)
    return np.concatenate([_phases(partition, batch[:, None] ** np.arange(-1, 2) @ by_shift) for batch in batches])


def _phases(partition: Partition, entries: Any) -> Any:
    """The bands of all the z stand end to end."""
    from scipy.linalg import lapack

    count, inner = len(entries), partition.inner

    def dense(part: int, rows: int, columns: int) -> Any:
        own, block = partition.part == part, np.zeros((count, rows, columns), dtype=complex)
        block[:, partition.row_of[own] - inner * (part > 1), partition.column_of[own] - inner * (part % 2)] = entries[
            :, own
        ]
        return block

    band = np.zeros((count, inner * partition.height), dtype=complex)
    band[:, partition.band_places] = entries[:, partition.in_band]
    band, pivots, _ = lapack.zgbtrf(
        band.reshape(-1, partition.height).T, partition.below, partition.above, overwrite_ab=True
    )
    to_pieces = dense(1, inner, partition.hubs).reshape(-1, partition.hubs)
    within = lapack.zgbtrs(band, partition.below, partition.above, to_pieces, pivots)[0].reshape(count, inner, -1)
    complement = dense(3, partition.hubs, partition.hubs) - dense(2, partition.hubs, inner) @ within
    diagonal = band[partition.below + partition.above] * np.where(pivots == np.arange(len(pivots)), 1, -1)
    return (diagonal / np.abs(diagonal)).reshape(count, inner).prod(axis=1) * np.linalg.slogdet(complement)[0]


@np.errstate(all="ignore")
def roots_too_many(system: EquationSystem, partition: Partition, steady: Floats, radius: float) -> int | None:
    """Stable roots beyond those that one stable path needs; None if a root lies on the circle itself."""
    point, angles = system.at(steady, steady), np.linspace(0, np.pi, _FIRST_POINTS)
    found = determinant_phases(system, partition, point, radius * np.exp(1j * angles))
    for _ in range(_MOST_HALVINGS):
        turns = np.angle(found[1:] / found[:-1])
        if not np.isfinite(turns).all():
            break
        if not len(wide := np.flatnonzero(np.abs(turns) > _LONGEST_TURN)):
            # The other half of the circle is the mirror image of this one.
            return round(turns.sum() / np.pi)
        middles = (angles[wide] + angles[wide + 1]) / 2
        angles = np.insert(angles, wide + 1, middles)
        found = np.insert(found, wide + 1, determinant_phases(system, partition, point, radius * np.exp(1j * middles)))
    return None
