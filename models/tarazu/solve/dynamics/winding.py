"""The count of roots in a large model, by a winding number. Its eigenvalues would cost the cube of its size.

With lags divided by z and leads multiplied by it, the determinant winds round zero, as z goes round a circle, once for
each root too many inside it (Onatski, "Winding number criterion for existence and uniqueness of equilibrium in linear
rational expectations models").
"""

from typing import Any

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.newton.cohort_chains import CohortChains
from tarazu.solve.newton.schur import CORNER, FROM_BLOCKS, TO_BLOCKS, Partition
from tarazu.support.arrays import Floats

_LARGE_ABOVE = 400
_FIRST_POINTS, _MOST_HALVINGS, _LONGEST_TURN = 129, 30, 0.5
_AT_ONCE = 50_000


def large_partition(system: EquationSystem) -> CohortChains | Partition | None:
    return (CohortChains.of(system) or Partition.of(system)) if system.unknowns > _LARGE_ABOVE else None


def determinant_phases(system: EquationSystem, partition: CohortChains | Partition, point: Point, z: Any) -> Any:
    """The determinant over its modulus, at each z, up to one sign for all."""
    if isinstance(partition, CohortChains):
        return partition.determinant_phases(system, point, z)
    pattern = system.pattern
    by_shift = np.zeros((3, len(pattern.rows)))
    np.add.at(by_shift, (system.derivative_shift[pattern.kept] + 1, pattern.place), point.derivatives[pattern.kept])
    batches = np.array_split(z, 1 + len(z) * partition.inner // _AT_ONCE)
    return np.concatenate([_phases(partition, batch[:, None] ** np.arange(-1, 2) @ by_shift) for batch in batches])


def _phases(partition: Partition, entries: Any) -> Any:
    """The determinant is the band's times the Schur complement's. One call factorises the bands of all the z."""
    from scipy.linalg import lapack

    count, inner = len(entries), partition.inner

    def dense(part: int) -> Any:
        own, rows, columns, shape = partition.places(part)
        matrices = np.zeros((count, *shape), dtype=complex)
        matrices[:, rows, columns] = entries[:, own]
        return matrices

    band = np.zeros((count, inner * partition.height), dtype=complex)
    band[:, partition.band_places] = entries[:, partition.in_band]
    band, pivots, _ = lapack.zgbtrf(
        band.reshape(-1, partition.height).T, partition.below, partition.above, overwrite_ab=True
    )
    to_blocks = dense(TO_BLOCKS).reshape(-1, partition.border)
    response = lapack.zgbtrs(band, partition.below, partition.above, to_blocks, pivots)[0].reshape(count, inner, -1)
    complement = dense(CORNER) - dense(FROM_BLOCKS) @ response
    diagonal = band[partition.below + partition.above] * np.where(pivots == np.arange(len(pivots)), 1, -1)
    return (diagonal / np.abs(diagonal)).reshape(count, inner).prod(axis=1) * np.linalg.slogdet(complement).sign


@np.errstate(all="ignore")
def roots_too_many(
    system: EquationSystem, partition: CohortChains | Partition, steady: Floats, radius: float
) -> int | None:
    """How many more stable roots there are than one stable path needs, or None if a root lies on the circle."""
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
