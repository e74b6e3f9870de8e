"""What is to be solved: copies of a translated's equations, and which values in them are unknown.

One class serves a single year, a steady state (lags and leads are the variable itself) and a path
(one copy of the equations for each period). Changing the closure makes a new system from the same
translation.

Values lie in one flat vector, a period after another. For a path of T periods:

    values     | period 0 | period 1 | ... | period T | period T + 1 |    each of `translated.size`
    column     | -1 -1 -1 | 0 -1 1   | ... |          | -1 -1 -1     |    the unknown that each value is, or -1
    equations             | copy 0   | ... | copy T-1 |                   each of `translated.equations.size`

`slots[copy, symbol]` is the place in `values` from which that copy reads that symbol.
"""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from tarazu.solve.translation.calls import Call, RowByRow
from tarazu.solve.translation.to_casadi import flattened
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, Ints
from tarazu.support.messages import Message

_LARGE_ABOVE = 2000
"""With more unknowns, IPOPT by itself is slow."""
_MOST_PROBLEMS, _MOST_SLOPES = 16, 1_000_000
"""Of those that are kept. Each slope of a path costs about 250 bytes."""
_SHARED_FROM, _MOST_THREADS = 100_000, 4
_OFTEN = 40
"""After so many evaluations, a path repays the search for a quicker function."""


@dataclass(frozen=True)
class Tie:
    """Values that move as one unknown: by the same points, or else in proportion."""

    positions: tuple[int, ...]
    by_points: bool


@dataclass(slots=True)
class Point:
    """Values with the scaling that suits them. A solver looks for `move`: values + step * move[column]."""

    values: Floats
    step: Floats
    row_scale: Floats
    residuals: Floats
    slopes: Floats
    error: float
    """The largest residual, as a share of the largest term in its equation."""

    def error_from(self, offsets: Floats | None) -> float:
        """The largest distance of a residual from its offset in a homotopy, scaled like `error`."""
        if offsets is None or self.error == np.inf:
            return self.error
        return float(np.abs(self.residuals - offsets * self.row_scale).max())


class EquationSystem:
    """`unknown` covers one period's values, or periods 0 to T + 1 of a path, a row for each."""

    def __init__(self, translated: TranslatedModel, unknown: Flags, ties: Sequence[Tie] = ()) -> None:
        self.translated = translated
        self.is_path = unknown.ndim == 2
        self.copies = len(unknown) - 2 if self.is_path else 1
        period = np.arange(1, self.copies + 1)[:, None] + translated.shift if self.is_path else np.zeros((1, 1), int)
        self.slots: Ints = period * translated.size + translated.source
        self.free: Flags = unknown.ravel().copy()
        self.ties = ties
        for tie in ties:
            self.free[list(tie.positions)] = False
        self.column: Ints = np.where(self.free, np.cumsum(self.free) - 1, -1)
        for number, tie in enumerate(ties):
            self.column[list(tie.positions)] = self.free.sum() + number
        self.unknowns = int(self.free.sum()) + len(ties)
        self.equations = self.copies * translated.equations.size
        self.is_large = self.unknowns > _LARGE_ABOVE
        self.system = translated
        repeats = len(self.free) // translated.size
        self.lower = np.where(self.column < 0, -np.inf, np.tile(translated.lower, repeats))
        self.upper = np.where(self.column < 0, np.inf, np.tile(translated.upper, repeats))
        self._least_size = np.tile(translated.least_size, repeats)
        self._find_slopes()
        self._calls = 0
        self._call: Call | RowByRow
        self.tools: dict[object, Any] = {}
        """What a solver has set up for this system, kept for its next solve."""

    def _find_slopes(self) -> None:
        """Lists the Jacobian's entries: for each, its row, its value's position and its unknown."""
        translation = self.translated.equations
        moves = self.column[self.slots].max(axis=0) >= 0
        self._entries = np.flatnonzero(moves[translation.columns])
        first_row = np.arange(self.copies)[:, None] * translation.size
        self.slope_row: Ints = (first_row + translation.rows[self._entries]).ravel()
        self.slope_position: Ints = self.slots[:, translation.columns[self._entries]].ravel()
        self._row_starts = np.flatnonzero(np.diff(self.slope_row, prepend=-1))
        self._rows_with_slopes = self.slope_row[self._row_starts]

    @property
    def slope_column(self) -> Ints:
        return self.column[self.slope_position]

    @property
    def slope_shift(self) -> Ints:
        """For each of one copy's entries, whether it is of last period (-1), this one or the next."""
        return self.translated.shift[self.translated.equations.columns[self._entries]]

    @property
    def functions(self) -> tuple[ca.Function, ca.Function]:
        """CasADi functions from one copy's symbols to its residuals, and to those and its slopes."""
        return self.translated.equations.values, self.translated.derivatives(self._entries)

    def _evaluate(self, symbols: Floats) -> Floats:
        if self._calls == 0 or (self._calls == _OFTEN and self.is_path):
            function = self.translated.derivatives(self._entries)
            if self.is_path:
                threads = min(os.cpu_count() or 1, _MOST_THREADS) if len(self.slope_row) > _SHARED_FROM else 1
                self._call = RowByRow(flattened(function, self._calls > 0), self.copies, threads)
            else:
                self._call = Call(function)
        self._calls += 1
        return self._call.borrowed(symbols)

    def size_of(self, values: Floats) -> Floats:
        return np.maximum(np.abs(values), self._least_size)

    def at(self, values: Floats, planned: Floats) -> Point:
        """Evaluates the equations. Tied values keep the pattern that they have in `planned`."""
        step = self.size_of(values) * self.free
        for tie in self.ties:
            at = list(tie.positions)
            step[at] = max(1.0, self._least_size[at].max()) if tie.by_points else planned[at]
        both = self._evaluate(values.take(self.slots)).reshape(self.copies, -1)
        rows = self.translated.equations.size
        slopes = step.take(self.slope_position)
        slopes.reshape(self.copies, -1)[:] *= both[:, rows:]
        largest = np.zeros(self.equations)
        # Positive floats, and NaN above them, are ordered as their bits are, and integers compare twice as fast.
        bits = np.abs(slopes).view(np.int64)
        largest[self._rows_with_slopes] = np.maximum.reduceat(bits, self._row_starts).view(float)
        row_scale = 1 / np.where((largest > 1e-300) & (largest < np.inf), largest, 1.0)
        residuals = both[:, :rows].ravel() * row_scale
        error = float(np.abs(residuals).max())
        is_finite = math.isfinite(error + largest.sum())
        slopes *= row_scale.take(self.slope_row)
        return Point(values, step, row_scale, residuals, slopes, error if is_finite else math.inf)

    def scaled_like(self, point: Point, values: Floats) -> Point:
        """Evaluates the equations, and keeps the scaling of `point`."""
        both, rows = self._evaluate(values[self.slots]).reshape(self.copies, -1), self.translated.equations.size
        slopes = both[:, rows:].ravel() * point.step[self.slope_position] * point.row_scale[self.slope_row]
        return replace(point, values=values, residuals=both[:, :rows].ravel() * point.row_scale, slopes=slopes)

    def moved(self, point: Point, move: Floats) -> Floats:
        return point.values + point.step * move[self.column]

    def moved_onto_bounds(self, point: Point, move: Floats) -> Floats:
        """Like `moved`, but a value within rounding of its lower bound, such as zero hours, is put on it."""
        values = self.moved(point, move)
        return np.where(np.abs(values - self.lower) < 1e-10 * point.step, self.lower, values)

    def move_bounds(self, point: Point, bounded: bool) -> tuple[Floats, Floats]:
        lower, upper = np.full(self.unknowns, -np.inf), np.full(self.unknowns, np.inf)
        if bounded:
            free = self.free
            lower[: free.sum()] = (self.lower - point.values)[free] / point.step[free]
            upper[: free.sum()] = (self.upper - point.values)[free] / point.step[free]
        return lower, upper

    def out_of_bounds(self, values: Floats) -> Flags:
        return (values < self.lower) | (values > self.upper)

    def variable_name(self, position: int) -> str:
        period, variable = divmod(position, self.translated.size)
        return self.translated.variable_name(variable) + (
            Message(" in period {period}", period=period) if self.is_path else ""
        )

    def unknown_name(self, column: int) -> str:
        return self.variable_name(int(np.argmax(self.column == column)))

    def equation_name(self, row: int) -> str:
        copy, equation = divmod(row, self.translated.equations.size)
        return self.translated.equation_name(equation) + (
            Message(" in period {copy}", copy=copy + 1) if self.is_path else ""
        )

    def equation_meaning(self, row: int) -> str:
        return self.translated.equation_meaning(row % self.translated.equations.size)

    @cached_property
    def pattern(self) -> "Pattern":
        return Pattern(self)


class Pattern:
    """The Jacobian in compressed columns. Slopes that share a place are added."""

    def __init__(self, system: EquationSystem) -> None:
        columns = system.slope_column
        self.kept: Ints = np.flatnonzero(columns >= 0)
        # The slopes come row by row, so sorting by column is enough.
        order = np.argsort(columns[self.kept].astype(np.min_scalar_type(system.unknowns)), kind="stable")
        in_order = self.kept[order]
        rows, columns = system.slope_row[in_order], columns[in_order]
        is_new = np.ones(len(order), dtype=bool)
        is_new[1:] = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])
        self.place: Ints = np.empty_like(order)
        self.place[order] = np.cumsum(is_new) - 1
        self.columns, self.rows = columns[is_new], rows[is_new]
        self.starts: Ints = np.searchsorted(self.columns, np.arange(system.unknowns + 1))
        self._first, self._further = in_order[is_new], order[~is_new]

    def entries(self, point: Point) -> Floats:
        entries = point.slopes.take(self._first)
        np.add.at(entries, self.place[self._further], point.slopes[self.kept[self._further]])
        return entries


class EquationSystemCache:
    """Problems by their closure, so that IPOPT is set up once for each."""

    def __init__(self, translated: TranslatedModel) -> None:
        self.system = translated
        self._systems: dict[object, EquationSystem] = {}

    def tools(self, kind: type) -> list[Any]:
        return [system.tools[kind] for system in self._systems.values() if kind in system.tools]

    def get(self, unknown: Flags, ties: Sequence[Tie] = ()) -> EquationSystem:
        key = (unknown.shape, unknown.tobytes(), tuple(ties))
        if key not in self._systems:
            while len(self._systems) >= _MOST_PROBLEMS or (
                unknown.ndim == 2 and sum(len(one.slope_row) for one in self._systems.values()) > _MOST_SLOPES
            ):
                # Its tools refer back to it, and would wait for the garbage collector.
                self._systems.pop(next(iter(self._systems))).tools.clear()
            self._systems[key] = EquationSystem(self.system, unknown, ties)
        return self._systems[key]
