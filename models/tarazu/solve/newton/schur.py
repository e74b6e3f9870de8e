"""Solving with a Jacobian in which many small pieces meet only through a few hubs.

A cohort's equations meet other cohorts only through aggregates. The partition is found from the pattern alone: hubs are
the unknowns and equations that have no index or many entries, and those that are then left without a square piece.

                  pieces        hubs
    pieces   [ \\          |  to_pieces ]      one narrow band, for LAPACK
             [    \\       |            ]
             [-------------+------------]
    hubs     [  from_pieces |    own     ]      their Schur complement is solved by GMRES
"""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.newton.factorisations import scipy_sparse
from tarazu.support.arrays import Flags, Floats, Ints

_HUB_ABOVE = 20
_WIDEST_BAND, _MOST_HUBS = 40, 0.25
_MOST_ITERATIONS, _MOST_KEPT = 400, 12
_WILDEST_INVERSE = 1e4
Map = Callable[[Floats], Floats]


class Partition:
    """For entries at `rows` and `columns`: the order of the pieces' rows and columns, followed by the hubs'."""

    def __init__(self, rows: Ints, columns: Ints, is_hub_row: Flags, is_hub_column: Flags) -> None:
        size, graphs = len(is_hub_row), scipy_sparse().csgraph
        inside = ~is_hub_row[rows] & ~is_hub_column[columns]
        links = scipy_sparse().csr_matrix(
            (np.ones(inside.sum(), dtype=np.int8), (rows[inside], size + columns[inside])), shape=(2 * size, 2 * size)
        )
        links = links + links.T
        count, piece = graphs.connected_components(links, directed=False)
        is_square = np.bincount(piece[:size], minlength=count) == np.bincount(piece[size:], minlength=count)
        order = graphs.reverse_cuthill_mckee(links, symmetric_mode=True).astype(np.int64)
        in_piece = is_square[piece[order]]
        order = np.concatenate([order[in_piece], np.sort(order[~in_piece])])
        self.rows, self.columns = order[order < size], order[order >= size] - size
        self.inner = int(in_piece.sum()) // 2
        self.hubs = size - self.inner
        self.row_of, self.column_of = (
            _inverse(order).astype(np.int32)[at] for order, at in ((self.rows, rows), (self.columns, columns))
        )
        self.part = np.int8(2) * (self.row_of >= self.inner) + (self.column_of >= self.inner)
        """For each entry: 0 in the band, 1 to the pieces, 2 from the pieces, 3 the hubs' own."""
        self.in_band = np.flatnonzero(self.part == 0)
        distance = self.row_of[self.in_band] - self.column_of[self.in_band]
        self.below, self.above = int(distance.max(initial=0)), int(-distance.min(initial=0))
        self.height = 2 * self.below + self.above + 1
        self.band_places = self.column_of[self.in_band] * np.int64(self.height) + self.below + self.above + distance
        """Where those entries stand in LAPACK's storage."""

    @classmethod
    def of(cls, system: EquationSystem) -> "Partition | None":
        """None if the system has no such shape."""
        if cls not in system.tools:
            pattern, period = system.pattern, system.translated.equations.size
            partition = None
            if period > 3 * _HUB_ABOVE:
                rows, columns = (
                    np.bincount(side, minlength=system.unknowns) > _HUB_ABOVE
                    for side in (pattern.rows, pattern.columns)
                )
                lone_rows, lone_values = system.translated.stand_alone()
                columns[system.column[(system.column >= 0) & np.resize(lone_values, len(system.column))]] = True
                partition = cls(pattern.rows, pattern.columns, rows | np.tile(lone_rows, system.copies), columns)
            is_useful = (
                partition and partition.height <= _WIDEST_BAND and 0 < partition.hubs <= _MOST_HUBS * system.unknowns
            )
            system.tools[cls] = partition if is_useful else None
        return system.tools[cls]


def _inverse(order: Ints) -> Ints:
    inverse = np.empty_like(order)
    inverse[order] = np.arange(len(order))
    return inverse


class _Part:
    """One of the three sparse blocks, whose entries are replaced at each step."""

    def __init__(self, partition: Partition, part: int) -> None:
        own = np.flatnonzero(partition.part == part)
        rows, columns = (
            partition.row_of[own] - partition.inner * (part > 1),
            partition.column_of[own] - partition.inner * (part % 2),
        )
        shape = tuple(partition.hubs if is_hub else partition.inner for is_hub in (part > 1, part % 2))
        self._matrix = scipy_sparse().csr_matrix((own + 1.0, (rows, columns)), shape=shape)
        self._entries = self._matrix.data.astype(np.int64) - 1

    def filled(self, entries: Floats) -> Any:
        self._matrix.data = entries[self._entries]
        return self._matrix


class SchurSolver:
    """Factorises the band once for each Jacobian, and then solves for any right-hand side to a given accuracy."""

    def __init__(self, system: EquationSystem, partition: Partition) -> None:
        self._partition, self._parts = partition, [_Part(partition, part) for part in (1, 2, 3)]
        pattern = system.pattern
        is_now = np.zeros(len(pattern.rows))
        is_now[pattern.place[np.tile(system.slope_shift == 0, system.copies)[pattern.kept]]] = 1
        self._same_period = _Part(partition, 3).filled(is_now)
        self._learnt: deque[tuple[Any, Any]] = deque(maxlen=_MOST_KEPT)
        """From earlier solves: orthonormal right-hand sides of the complement, and their solutions."""

    def forget(self) -> None:
        """So that the last digits of a result do not depend on what was solved before."""
        self._learnt.clear()

    def factorised(self, entries: Floats) -> Callable[[Floats, float], Floats]:
        from scipy.linalg import lapack

        partition = self._partition
        band = np.zeros(partition.inner * partition.height)
        band[partition.band_places] = entries[partition.in_band]
        band, pivots, failed = lapack.dgbtrf(
            band.reshape(-1, partition.height).T, partition.below, partition.above, overwrite_ab=True
        )
        if failed:
            raise np.linalg.LinAlgError
        to_pieces, from_pieces, own = (part.filled(entries) for part in self._parts)
        nearly = _tame_inverse(own) or _tame_inverse(own.multiply(self._same_period)) or np.copy

        def within(right: Floats) -> Floats:
            return lapack.dgbtrs(band, partition.below, partition.above, right, pivots)[0]

        def complement(hubs: Floats) -> Floats:
            return own @ hubs - from_pieces @ within(to_pieces @ hubs)

        def guess(right: Floats) -> Floats:
            found, right = np.zeros(len(right), np.float32), right.astype(np.float32)
            for sides, solutions in reversed(self._learnt):
                along = sides @ right
                found, right = found + along @ solutions, right - along @ sides
            return found + nearly(right.astype(float))

        def solve(right: Floats, miss: float) -> Floats:
            of_pieces, of_hubs = np.split(right[partition.rows], [partition.inner])
            of_hubs = of_hubs - from_pieces @ within(of_pieces)
            try:
                hubs = _gmres(complement, guess, of_hubs, miss, self._learnt)
            except np.linalg.LinAlgError:
                if not self._learnt:
                    raise
                self.forget()
                hubs = _gmres(complement, guess, of_hubs, miss, self._learnt)
            solved = np.empty_like(right)
            solved[partition.columns] = np.concatenate([within(of_pieces - to_pieces @ hubs), hubs])
            return solved

        return solve


def _tame_inverse(matrix: Any) -> Map | None:
    """Without the pieces' response, the hubs' own lags may explode along the path, and then precondition nothing."""
    try:
        solve = scipy_sparse().linalg.splu(matrix.tocsc()).solve
    except RuntimeError:
        return None
    return solve if np.abs(solve(np.cos(np.arange(matrix.shape[0]) ** 2.0))).max() < _WILDEST_INVERSE else None


def _gmres(times: Map, guess: Map, right: Floats, miss: float, learnt: deque[tuple[Any, Any]]) -> Floats:
    """Preconditioned by `guess`, and without restarts. The residual ends below `miss`."""
    length = float(np.linalg.norm(right))
    if not length > miss:
        return np.zeros_like(right)
    most = min(_MOST_ITERATIONS, len(right))
    basis, hessenberg, left = np.empty((most + 1, len(right))), np.zeros((most + 1, most)), np.ones(most + 1)
    basis[0], guesses = right / length, []
    for n in range(1, most + 1):
        guesses.append(guess(basis[n - 1]))
        new = times(guesses[-1])
        for _ in range(2):
            along = basis[:n] @ new
            new, hessenberg[:n, n - 1] = new - along @ basis[:n], hessenberg[:n, n - 1] + along
        hessenberg[n, n - 1] = rest = max(float(np.linalg.norm(new)), 1e-150)
        # The residual is `length` over the norm of the Hessenberg matrix's left null vector.
        basis[n], left[n] = new / rest, -(left[:n] @ hessenberg[:n, n - 1]) / rest
        if length <= miss * np.linalg.norm(left[: n + 1]):
            turn, triangle = np.linalg.qr(hessenberg[: n + 1, :n])
            solutions = np.linalg.inv(triangle).T @ np.array(guesses)
            # They only guide later solves, so half the digits will do.
            learnt.append(((turn.T @ basis[: n + 1]).astype(np.float32), solutions.astype(np.float32)))
            return length * turn[0] @ solutions
    raise np.linalg.LinAlgError
