"""Solving with a bordered block-diagonal Jacobian, by its Schur complement.

A cohort's equations meet those of other cohorts only through aggregates. So each cohort is a small block, and the
aggregates are a border. The partition is found from the pattern of entries alone. The border takes the unknowns and
equations that have no index or many entries, and those that are then left without a square block.

                  blocks        border
    blocks   [ \\           |  to_blocks ]      all the blocks form one narrow band, which LAPACK factorises
             [    \\        |            ]
             [-------------+------------]
    border   [ from_blocks |   corner   ]      GMRES solves with corner - from_blocks band^-1 to_blocks
"""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.newton.cohort_chains import BORDER_ABOVE
from tarazu.solve.newton.factorisations import probe, scipy_sparse
from tarazu.support.arrays import Flags, Floats, Ints

_WIDEST_BAND, _WIDEST_BORDER = 40, 0.25
_MOST_ITERATIONS, _MOST_KEPT = 400, 12
_LARGEST_INVERSE = 1e4
LinearMap = Callable[[Floats], Floats]
BAND, TO_BLOCKS, FROM_BLOCKS, CORNER = range(4)


class Partition:
    """An order of the rows and columns that puts the blocks first, in `inner` places, and the border after them."""

    def __init__(self, rows: Ints, columns: Ints, is_border_row: Flags, is_border_column: Flags) -> None:
        size, graphs = len(is_border_row), scipy_sparse().csgraph
        inside = ~is_border_row[rows] & ~is_border_column[columns]
        links = scipy_sparse().csr_matrix(
            (np.ones(inside.sum(), dtype=np.int8), (rows[inside], size + columns[inside])), shape=(2 * size, 2 * size)
        )
        links = links + links.T
        count, block = graphs.connected_components(links, directed=False)
        is_square = np.bincount(block[:size], minlength=count) == np.bincount(block[size:], minlength=count)
        order = graphs.reverse_cuthill_mckee(links, symmetric_mode=True).astype(np.int64)
        in_block = is_square[block[order]]
        order = np.concatenate([order[in_block], np.sort(order[~in_block])])
        self.rows, self.columns = order[order < size], order[order >= size] - size
        self.inner = int(in_block.sum()) // 2
        self.border = size - self.inner
        self.row_of, self.column_of = (
            _inverse(order).astype(np.int32)[at] for order, at in ((self.rows, rows), (self.columns, columns))
        )
        self.part = np.int8(2) * (self.row_of >= self.inner) + (self.column_of >= self.inner)
        """For each entry of the Jacobian: BAND, TO_BLOCKS, FROM_BLOCKS or CORNER."""
        self.in_band = np.flatnonzero(self.part == BAND)
        distance = self.row_of[self.in_band] - self.column_of[self.in_band]
        self.below, self.above = int(distance.max(initial=0)), int(-distance.min(initial=0))
        self.height = 2 * self.below + self.above + 1
        self.band_places = self.column_of[self.in_band] * np.int64(self.height) + self.below + self.above + distance
        """Where the band's entries stand in LAPACK's storage."""

    def places(self, part: int) -> tuple[Ints, Any, Any, tuple[int, int]]:
        """The entries in one part outside the band, their rows and columns within that part, and its shape."""
        entries = np.flatnonzero(self.part == part)
        first_row, height = (0, self.inner) if part == TO_BLOCKS else (self.inner, self.border)
        first_column, width = (0, self.inner) if part == FROM_BLOCKS else (self.inner, self.border)
        return entries, self.row_of[entries] - first_row, self.column_of[entries] - first_column, (height, width)

    @classmethod
    def of(cls, system: EquationSystem) -> "Partition | None":
        """The system's partition, or None if its Jacobian has no such shape."""
        if cls not in system.tools:
            pattern, period = system.pattern, system.translated.equations.size
            partition = None
            if period > 3 * BORDER_ABOVE:
                rows, columns = (
                    np.bincount(side, minlength=system.unknowns) > BORDER_ABOVE
                    for side in (pattern.rows, pattern.columns)
                )
                scalar_rows, scalar_values = system.translated.stand_alone()
                columns[system.column[(system.column >= 0) & np.resize(scalar_values, len(system.column))]] = True
                rows |= np.tile(scalar_rows, system.copies)
                # Ordering needs SciPy, whose import takes longer than a small path, so hopeless cases end here.
                if 0 < max(rows.sum(), columns.sum()) <= _WIDEST_BORDER * system.unknowns:
                    partition = cls(pattern.rows, pattern.columns, rows, columns)
            is_useful = (
                partition
                and partition.height <= _WIDEST_BAND
                and 0 < partition.border <= _WIDEST_BORDER * system.unknowns
            )
            system.tools[cls] = partition if is_useful else None
        return system.tools[cls]


def _inverse(order: Ints) -> Ints:
    inverse = np.empty_like(order)
    inverse[order] = np.arange(len(order))
    return inverse


class _SparsePart:
    """One of the three parts outside the band, whose entries are replaced at each step."""

    def __init__(self, partition: Partition, part: int) -> None:
        entries, rows, columns, shape = partition.places(part)
        # The matrix first holds each entry's number, which shows the order in which SciPy stores them.
        self._matrix = scipy_sparse().csr_matrix((entries + 1.0, (rows, columns)), shape=shape)
        self._entries = self._matrix.data.astype(np.int64) - 1

    def filled(self, entries: Floats) -> Any:
        self._matrix.data = entries[self._entries]
        return self._matrix


class SchurSolver:
    """Factorises the band once for each Jacobian, and then solves for any right-hand side to a given accuracy."""

    def __init__(self, system: EquationSystem, partition: Partition) -> None:
        self._partition = partition
        self._parts = [_SparsePart(partition, part) for part in (TO_BLOCKS, FROM_BLOCKS, CORNER)]
        self._pattern = pattern = system.pattern
        is_now = np.zeros(len(pattern.rows))
        is_now[pattern.place[np.tile(system.derivative_shift == 0, system.copies)[pattern.kept]]] = 1
        self._same_period = _SparsePart(partition, CORNER).filled(is_now)
        self._gmres = RecyclingGmres.of(system)

    def factorised(self, point: Point) -> Callable[[Floats, float], Floats]:
        from scipy.linalg import lapack

        partition, entries = self._partition, self._pattern.entries(point)
        band = np.zeros(partition.inner * partition.height)
        band[partition.band_places] = entries[partition.in_band]
        band, pivots, failed = lapack.dgbtrf(
            band.reshape(-1, partition.height).T, partition.below, partition.above, overwrite_ab=True
        )
        if failed:
            raise np.linalg.LinAlgError
        to_blocks, from_blocks, corner = (part.filled(entries) for part in self._parts)
        solve_corner = _bounded_inverse(corner) or _bounded_inverse(corner.multiply(self._same_period)) or np.copy

        def solve_band(right: Floats) -> Floats:
            return lapack.dgbtrs(band, partition.below, partition.above, right, pivots)[0]

        def complement(border: Floats) -> Floats:
            return corner @ border - from_blocks @ solve_band(to_blocks @ border)

        def solve(right: Floats, tolerance: float) -> Floats:
            of_blocks, of_border = np.split(right[partition.rows], [partition.inner])
            of_border = of_border - from_blocks @ solve_band(of_blocks)
            border = self._gmres.solve(complement, solve_corner, of_border, tolerance)
            solved = np.empty_like(right)
            solved[partition.columns] = np.concatenate([solve_band(of_blocks - to_blocks @ border), border])
            return solved

        return solve


def _bounded_inverse(matrix: Any) -> LinearMap | None:
    """The inverse as a preconditioner, or None. Without the blocks' response, the border's lags may explode."""
    try:
        solve = scipy_sparse().linalg.splu(matrix.tocsc()).solve
    except RuntimeError:
        return None
    return solve if np.abs(solve(probe(matrix.shape[0]))).max() < _LARGEST_INVERSE else None


class RecyclingGmres:
    """Solves with the Schur complement. What it learnt from earlier solves of the same system guides the later ones."""

    def __init__(self) -> None:
        self._recycled: deque[tuple[Any, Any]] = deque(maxlen=_MOST_KEPT)
        """Krylov subspaces of earlier solves: orthonormal right-hand sides of the complement, and their solutions."""

    @classmethod
    def of(cls, system: EquationSystem) -> "RecyclingGmres":
        return system.tools.setdefault(cls, cls())

    def forget(self) -> None:
        """Drops the recycled subspaces, so that a result's last digits do not depend on what was solved before."""
        self._recycled.clear()

    def solve(self, complement: LinearMap, solve_corner: LinearMap, right: Floats, tolerance: float) -> Floats:
        def precondition(right: Floats) -> Floats:
            found, right = np.zeros(len(right), np.float32), right.astype(np.float32)
            for sides, solutions in reversed(self._recycled):
                along = sides @ right
                found, right = found + along @ solutions, right - along @ sides
            return found + solve_corner(right.astype(float))

        try:
            return _gmres(complement, precondition, right, tolerance, self._recycled)
        except np.linalg.LinAlgError:
            if not self._recycled:
                raise
            self.forget()
            return _gmres(complement, precondition, right, tolerance, self._recycled)


def _gmres(
    multiply: LinearMap, precondition: LinearMap, right: Floats, tolerance: float, recycled: deque[tuple[Any, Any]]
) -> Floats:
    """Flexible GMRES without restarts. It adds its Krylov subspace to `recycled`, which SciPy's GMRES cannot do."""
    length = float(np.linalg.norm(right))
    if not length > tolerance:
        return np.zeros_like(right)
    most = min(_MOST_ITERATIONS, len(right))
    basis, hessenberg, left = np.empty((most + 1, len(right))), np.zeros((most + 1, most)), np.ones(most + 1)
    basis[0], directions = right / length, []
    for n in range(1, most + 1):
        directions.append(precondition(basis[n - 1]))
        new = multiply(directions[-1])
        # A second pass of Gram-Schmidt restores what rounding lost of the orthogonality.
        for _ in range(2):
            along = basis[:n] @ new
            new = new - along @ basis[:n]
            hessenberg[:n, n - 1] += along
        hessenberg[n, n - 1] = rest = max(float(np.linalg.norm(new)), 1e-150)
        # The residual is `length` over the norm of the Hessenberg matrix's left null vector.
        basis[n] = new / rest
        left[n] = -(left[:n] @ hessenberg[:n, n - 1]) / rest
        if length <= tolerance * np.linalg.norm(left[: n + 1]):
            rotation, triangle = np.linalg.qr(hessenberg[: n + 1, :n])
            solutions = np.linalg.inv(triangle).T @ np.array(directions)
            # They only guide later solves, so half the digits will do.
            recycled.append(((rotation.T @ basis[: n + 1]).astype(np.float32), solutions.astype(np.float32)))
            return length * rotation[0] @ solutions
    raise np.linalg.LinAlgError
