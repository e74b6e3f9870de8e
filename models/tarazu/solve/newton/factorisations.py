"""LU factorisations of a Jacobian, each set up once for its pattern of entries.

For the sake of speed, none of them pivots freely, so the caller checks what they return.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np

from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.translation.calls import BufferedFunction, sparsity
from tarazu.support.arrays import Floats, Ints

_SUPERNODAL_ABOVE = 30_000_000
"""With more multiplications in a factorisation, SuperLU's dense blocks repay the import of SciPy in some 60 steps."""
_LOOSE_ABOVE, _LOOSE_ENTRIES, _MOST_FILL = 60, 6, 25
"""A path gets a sparse LU if a period has many equations, and a row has few entries and little fill."""
_NUMBERS_AT_ONCE = 50_000
_MOST_REFINEMENTS = 5
_kept_factors: ContextVar[dict["SuperLu", Any]] = ContextVar("factors")


def scipy_sparse() -> Any:
    """`scipy.sparse`, imported on first use. Pyomo then loads much more of SciPy, which takes half a second."""
    import scipy.sparse.csgraph
    import scipy.sparse.linalg

    return scipy.sparse


@lru_cache(maxsize=8)
def probe(size: int) -> Floats:
    """A fixed vector without structure. A singular matrix's inverse magnifies it, whatever the null space is."""
    return np.cos(np.arange(1, size + 1) ** 2.0)


def forcing_tolerance(residuals: Floats) -> float:
    """The error allowed in an inexact Newton step, which need be no more exact than the linearisation is."""
    size = float(np.abs(residuals).max())
    return max(1e-12, size * min(size, 0.003))


@contextmanager
def reusing_factors() -> Iterator[None]:
    """Lets `SuperLu` keep its factors within this block only, so that no run's last digits depend on another run."""
    token = _kept_factors.set({})
    try:
        yield
    finally:
        _kept_factors.reset(token)


class SuperLu:
    """SuperLU on a matrix that is already ordered. It changes so little in a year that old factors often serve."""

    def __init__(self, shape: ca.Sparsity) -> None:
        self._matrix = scipy_sparse().csc_matrix((np.ones(shape.nnz()), shape.row(), shape.colind()), shape.shape)

    def __call__(self, entries: Floats, right: Floats) -> Floats:
        """The two rows of `right` are the residuals, and the probe that tests the rank."""
        self._matrix.data = entries
        kept = _kept_factors.get({})
        if self in kept and (solved := self._refined(kept[self], right)) is not None:
            return solved
        kept.clear()
        kept[self] = scipy_sparse().linalg.splu(
            self._matrix,
            permc_spec="NATURAL",
            diag_pivot_thresh=1e-8,
            relax=1,
            panel_size=4,
            options={"SymmetricMode": True, "Equil": False},
        )
        return kept[self].solve(right.T).T

    def _refined(self, factors: Any, right: Floats) -> Floats | None:
        """Iterative refinement with old factors. Returns None as soon as it converges too slowly."""
        tolerances = np.array([[forcing_tolerance(right[0])], [5e-4]])
        solved, residuals, error = np.zeros_like(right), right, np.inf
        for remaining in reversed(range(_MOST_REFINEMENTS)):
            solved += factors.solve(residuals.T).T
            residuals = right - np.array([self._matrix @ row for row in solved])
            error_before, error = error, np.abs(residuals / tolerances).max()
            if error <= 1:
                return solved
            if not error * (error / error_before) ** remaining <= 1:
                break
        return None


def _csparse_solver(shape: ca.Sparsity, count: int = 1) -> Callable[[Floats, Floats], Floats]:
    matrix, right = ca.MX.sym("matrix", shape), ca.MX.sym("right", shape.size1(), 2)
    solve = ca.Function("lu", [matrix, right], [ca.solve(matrix, right, "csparse")])
    return BufferedFunction(solve.map(count) if count > 1 else solve)


class SparseLu:
    """A sparse LU, with the unknowns matched to equations and ordered for little fill."""

    def __init__(self, system: EquationSystem) -> None:
        self._pattern, size = system.pattern, system.unknowns
        natural, _ = self._reordered(np.arange(size), np.arange(size))
        rows, columns = (np.array(order) for order in natural.btf()[1:3])
        matched, _ = self._reordered(rows, columns)
        order = np.array((matched + matched.T).amd())
        self._rows, self._columns = rows[order], columns[order]
        shape, self._entry_order = self._reordered(self._rows, self._columns)
        self._shape = shape
        self._solve: Callable[[Floats, Floats], Floats] | None = None
        if not shape.is_singular():
            is_supernodal = system.is_large and not system.is_path and self._multiplications > _SUPERNODAL_ABOVE
            self._solve = SuperLu(shape) if is_supernodal else _csparse_solver(shape)

    def _entries_by_pivot(self) -> Floats:
        """The entries beside each pivot in one factor, if no pivot changes the order."""
        factor, _ = (self._shape + self._shape.T).ldl(False)
        return np.diff(factor.T.colind()).astype(float)

    @property
    def fill(self) -> float:
        """The entries in a row of one factor, on average."""
        return float(self._entries_by_pivot().mean())

    @property
    def _multiplications(self) -> float:
        return float(np.square(self._entries_by_pivot()).sum())

    def _reordered(self, rows: Ints, columns: Ints) -> tuple[ca.Sparsity, Ints]:
        size = len(rows)
        row, column = np.argsort(rows)[self._pattern.rows], np.argsort(columns)[self._pattern.columns]
        order = np.argsort(column * size + row)
        starts = np.searchsorted(column[order], np.arange(size + 1))
        return sparsity(size, starts, row[order]), order

    def __call__(self, entries: Floats, right: Floats) -> Floats:
        """Solves for each of the two rows of `right`."""
        if self._solve is None:
            raise np.linalg.LinAlgError
        solved = np.empty_like(right)
        solved[:, self._columns] = self._solve(entries[self._entry_order], right[:, self._rows]).reshape(right.shape)
        return solved

    def for_many(self, count: int) -> Callable[[Floats, Floats], Floats]:
        """A function that solves with `count` matrices of this pattern at once. They lie along the first axis."""
        solve = _csparse_solver(self._shape, count)

        def solve_all(entries: Floats, right: Floats) -> Floats:
            solved = np.empty_like(right)
            solved[..., self._columns] = solve(entries[:, self._entry_order], right[..., self._rows]).reshape(
                right.shape
            )
            return solved

        return solve_all


def path_lu(system: EquationSystem) -> "SparseLu | BlockTridiagonalLu":
    """Dense blocks suit a path, unless they are large and their equations are only loosely linked."""
    is_loose = len(system.pattern.rows) <= _LOOSE_ENTRIES * system.unknowns
    if system.translated.equations.size > _LOOSE_ABOVE and is_loose and (sparse := SparseLu(system)).fill <= _MOST_FILL:
        return sparse
    return BlockTridiagonalLu(system)


class BlockTridiagonalLu:
    """A path's Jacobian is block-tridiagonal. A sweep from the end gives each period in terms of the one
    before, and a sweep from the start solves. Time and memory grow in step with the horizon.

        period:   1    2    3
        rows 1  [ own  led       ]
        rows 2  [ lag  own  led  ]      only the lagged and the led columns of the side blocks are stored
        rows 3  [      lag  own  ]

    `rules[t]` is period t's unknowns as [slopes on last period's lagged ones | the two solutions].
    """

    def __init__(self, system: EquationSystem) -> None:
        pattern, size = system.pattern, system.translated.equations.size
        positions = np.flatnonzero(system.column >= 0)
        period = np.empty(system.unknowns, dtype=np.int64)
        period[system.column[positions]] = np.minimum(positions // system.translated.size, system.copies) - 1
        self._is_banded = bool((np.bincount(period, minlength=system.copies) == size).all())
        row_period, row = np.divmod(pattern.rows, size)
        shift = period[pattern.columns] - row_period
        own = np.argsort(np.argsort(period, kind="stable")) % size
        is_lagged, is_led = (np.bincount(own[pattern.columns[shift == step]], minlength=size) > 0 for step in (-1, 1))
        # In the order lagged, both, led and neither, each kind is a slice.
        own = np.argsort(np.argsort(np.where(is_lagged, is_led, 3 - is_led), kind="stable"))[own]
        self._columns = np.argsort(period * size + own, kind="stable")
        self._lagged, first_led = int(is_lagged.sum()), int((is_lagged & ~is_led).sum())
        self._led = slice(first_led, first_led + int(is_led.sum()))
        # A period's block is stored by columns: its own, the lagged, two right-hand sides, and the led.
        self._led_at = size + self._lagged + 2
        self._width = self._led_at + int(is_led.sum())
        column = own[pattern.columns] + np.select([shift < 0, shift > 0], [size, self._led_at - first_led], 0)
        self._entry_order = np.argsort(row_period, kind="stable")
        self._places = ((row_period * self._width + column) * size + row)[self._entry_order]
        self._starts = np.searchsorted(row_period[self._entry_order], np.arange(system.copies + 1))

    def _blocks(self, entries: Floats, sides: Floats) -> Iterator[Floats]:
        """From the last period to the first. They are filled several at a time."""
        _, periods, size = sides.shape
        at_once = max(1, _NUMBERS_AT_ONCE // (self._width * size))
        for first in reversed(range(0, periods, at_once)):
            last = min(first + at_once, periods)
            blocks, own = np.zeros((last - first, self._width, size)), slice(self._starts[first], self._starts[last])
            blocks.ravel()[self._places[own] - first * self._width * size] = entries[self._entry_order[own]]
            blocks[:, self._led_at - 2 : self._led_at] = sides[:, first:last].swapaxes(0, 1)
            yield from blocks[::-1]

    def __call__(self, entries: Floats, right: Floats) -> Floats:
        if not self._is_banded:
            raise np.linalg.LinAlgError
        periods, lagged, led_at = len(self._starts) - 1, self._lagged, self._led_at
        sides = right.reshape(2, periods, -1)
        size = sides.shape[2]
        rules = np.zeros((periods + 1, size, lagged + 2))
        for t, block in zip(reversed(range(periods)), self._blocks(entries, sides)):
            foreseen = rules[t + 1, self._led].T @ block[led_at:]
            block[:lagged] -= foreseen[:lagged]
            block[led_at - 2 : led_at] -= foreseen[lagged:]
            rules[t] = np.linalg.solve(block[:size].T, block[size:led_at].T)
        slopes, found = rules[:-1, :, :lagged], rules[:-1, :, lagged:].copy()
        for t in range(1, periods):
            found[t] -= slopes[t] @ found[t - 1, :lagged]
        solved = np.empty_like(right)
        solved[:, self._columns] = found.reshape(-1, 2).T
        return solved
