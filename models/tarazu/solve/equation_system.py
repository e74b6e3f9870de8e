"""A system of equations: copies of a translated model's equations, and which values in them are unknown.

One class serves a single year, a steady state (where lags and leads are the variable itself) and a path (with one copy
of the equations for each period). Another closure makes a new system from the same translation.

Values lie in one flat vector, a period after another. For a path of T periods:

    values     | period 0 | period 1 | ... | period T | period T + 1 |    each of `translated.size`
    column     | -1 -1 -1 | 0 -1 1   | ... |          | -1 -1 -1     |    the unknown that each value is, or -1
    equations             | copy 0   | ... | copy T-1 |                   each of `equations.size`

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

from tarazu.solve.translation.calls import BufferedFunction, MappedFunction
from tarazu.solve.translation.to_casadi import flattened
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, Ints
from tarazu.support.messages import Message

_LARGE_ABOVE = 2000
"""With more unknowns, IPOPT by itself is slow."""
_MOST_SYSTEMS, _MOST_DERIVATIVES = 16, 1_000_000
"""Limits on the cache of systems. Each derivative of a path takes about 250 bytes."""
_LONG_PATH_ABOVE = 100_000
"""With more derivatives, a path is evaluated on several threads."""
_MOST_THREADS = 4
_DERIVATIVES_AT_ONCE = 50_000
_OPTIMISE_AFTER = 40
"""After so many evaluations, it pays to search a path's equations for common subexpressions."""


@dataclass(frozen=True)
class Tie:
    """Several values that move as one unknown: all by the same amount if `by_points`, and otherwise in proportion."""

    positions: tuple[int, ...]
    by_points: bool


@dataclass(slots=True)
class Point:
    """The equations evaluated at `values`, and scaled there, because IPOPT's tolerances are absolute.

    Each unknown is measured in units of its `step`: a solver's `move` leads to `values + step * move[column]`.
    Each residual and derivative is multiplied by its equation's `row_scale`, which is one over the largest term.
    """

    values: Floats
    step: Floats
    row_scale: Floats
    residuals: Floats
    derivatives: Floats
    error: float
    """The largest residual, as a share of the largest term in its equation."""

    def error_from(self, offsets: Floats | None) -> float:
        """The largest distance of a residual from its offset in a homotopy, scaled like `error`."""
        if offsets is None or self.error == np.inf:
            return self.error
        return float(np.abs(self.residuals - offsets * self.row_scale).max())


class EquationSystem:
    """`unknown` has a flag for each value of one period. For a path, it has a row of them for periods 0 to T + 1."""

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
        is_given = self.column.reshape(-1, translated.size) < 0
        self.lower = np.where(is_given, -np.inf, translated.lower).ravel()
        self.upper = np.where(is_given, np.inf, translated.upper).ravel()
        self._list_derivatives()
        self._calls = 0
        self._call: BufferedFunction | MappedFunction
        self.tools: dict[object, Any] = {}
        """What the solvers have set up for this system, such as IPOPT and orderings. It is kept for the next solve."""

    def _list_derivatives(self) -> None:
        """Lists the Jacobian's entries in one copy: for each, its row, its symbol and that symbol's value."""
        translation = self.translated.equations
        moves = np.logical_or.reduce((self.column >= 0)[self.slots])
        self._entries = np.flatnonzero(moves[translation.columns])
        self.entry_row: Ints = translation.rows[self._entries]
        self.entry_symbol: Ints = translation.columns[self._entries]
        self.entry_value: Ints = self.translated.source[self.entry_symbol]
        self.derivative_count = self.copies * len(self._entries)
        # A long path is scaled a few copies at a time, which stay in the cache. These lists serve every part.
        self._copies_at_once = min(self.copies, max(1, _DERIVATIVES_AT_ONCE // max(len(self._entries), 1)))
        self._first_rows, self._first_positions = self._rows_and_positions(self._copies_at_once)
        self._row_starts = np.flatnonzero(np.diff(self._first_rows, prepend=-1))
        self._rows_with_derivatives = self._first_rows[self._row_starts]

    def _rows_and_positions(self, copies: int) -> tuple[Ints, Ints]:
        first_row = np.arange(copies)[:, None] * self.translated.equations.size
        return (first_row + self.entry_row).ravel(), self.slots[:copies, self.entry_symbol].ravel()

    @property
    def derivative_row(self) -> Ints:
        return self._rows_and_positions(self.copies)[0]

    @property
    def derivative_position(self) -> Ints:
        return self._rows_and_positions(self.copies)[1]

    @property
    def derivative_column(self) -> Ints:
        return self.column[self.derivative_position]

    @property
    def derivative_shift(self) -> Ints:
        """For each of one copy's entries, whether it is of last period (-1), this one or the next."""
        return self.translated.shift[self.entry_symbol]

    @property
    def functions(self) -> tuple[ca.Function, ca.Function]:
        """CasADi functions from one copy's symbols to its residuals, and to those and its derivatives."""
        return self.translated.equations.values, self.translated.derivatives(self._entries)

    def _evaluate(self, symbols: Floats) -> Floats:
        if self._calls == 0 or (self._calls == _OPTIMISE_AFTER and self.is_path):
            function = self.translated.derivatives(self._entries)
            if self.is_path:
                threads = min(os.cpu_count() or 1, _MOST_THREADS) if self.derivative_count > _LONG_PATH_ABOVE else 1
                self._call = MappedFunction(flattened(function, self._calls > 0), self.copies, threads)
            else:
                self._call = BufferedFunction(function)
        self._calls += 1
        return self._call.borrowed(symbols)

    def size_of(self, values: Floats) -> Floats:
        sizes = np.abs(values).reshape(-1, self.translated.size)
        return np.maximum(sizes, self.translated.least_size, out=sizes).reshape(values.shape)

    def at(self, values: Floats, planned: Floats) -> Point:
        """Evaluates the equations. Tied values keep the pattern that they have in `planned`."""
        step = self.size_of(values)
        step *= self.free
        for tie in self.ties:
            at = list(tie.positions)
            least_size = self.translated.least_size.take(at, mode="wrap").max()
            step[at] = max(1.0, least_size) if tie.by_points else planned[at]
        both = self._evaluate(values.take(self.slots)).reshape(self.copies, -1)
        rows = self.translated.equations.size
        derivatives, row_scale = np.empty((self.copies, len(self._entries))), np.empty((self.copies, rows))
        total_size = 0.0
        for first in range(0, self.copies, self._copies_at_once):
            # The last part is made up to size with earlier copies.
            start = min(first, self.copies - self._copies_at_once)
            part = slice(start, start + self._copies_at_once)
            steps = step[start * self.translated.size :].take(self._first_positions)
            scaled = np.multiply(
                steps.reshape(self._copies_at_once, -1), both[part, rows:], out=derivatives[part]
            ).ravel()
            largest = np.zeros(self._copies_at_once * rows)
            # Positive floats, and NaN above them, are ordered as their bits are, and integers compare twice as fast.
            bits = np.abs(scaled).view(np.int64)
            largest[self._rows_with_derivatives] = np.maximum.reduceat(bits, self._row_starts).view(float)
            scale = 1 / np.where((largest > 1e-300) & (largest < np.inf), largest, 1.0)
            scaled *= scale.take(self._first_rows)
            row_scale[part] = scale.reshape(-1, rows)
            total_size += largest.sum()
        residuals = (both[:, :rows] * row_scale).ravel()
        error = float(np.abs(residuals).max())
        error = error if math.isfinite(error + total_size) else math.inf
        return Point(values, step, row_scale.ravel(), residuals, derivatives.ravel(), error)

    def scaled_like(self, point: Point, values: Floats) -> Point:
        """Evaluates the equations, and keeps the scaling of `point`."""
        both, rows = self._evaluate(values[self.slots]).reshape(self.copies, -1), self.translated.equations.size
        derivatives = (
            both[:, rows:].ravel() * point.step[self.derivative_position] * point.row_scale[self.derivative_row]
        )
        return replace(
            point, values=values, residuals=both[:, :rows].ravel() * point.row_scale, derivatives=derivatives
        )

    def moved(self, point: Point, move: Floats) -> Floats:
        values = move.take(self.column)
        values *= point.step
        values += point.values
        return values

    def moved_onto_bounds(self, point: Point, move: Floats) -> Floats:
        """Like `moved`, but a value within rounding of its lower bound, such as zero hours, is put on it."""
        values = self.moved(point, move)
        bounded = self._bounded_below
        on_bound = bounded[np.abs(values[bounded] - self.lower[bounded]) < 1e-10 * point.step[bounded]]
        values[on_bound] = self.lower[on_bound]
        return values

    @cached_property
    def _bounded_below(self) -> Ints:
        return np.flatnonzero(self.lower > -np.inf)

    def move_bounds(self, point: Point, bounded: bool) -> tuple[Floats, Floats]:
        """The scaled moves that keep the values within their bounds, or no limits at all."""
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
        return self._dated(self.translated.variable_name(variable), period)

    def unknown_name(self, column: int) -> str:
        return self.variable_name(int(np.argmax(self.column == column)))

    def equation_name(self, row: int) -> str:
        copy, equation = divmod(row, self.translated.equations.size)
        return self._dated(self.translated.equation_name(equation), copy + 1)

    def _dated(self, name: str, period: int) -> str:
        return Message("{name} in period {period}", name=name, period=period) if self.is_path else name

    def equation_meaning(self, row: int) -> str:
        return self.translated.equation_meaning(row % self.translated.equations.size)

    @cached_property
    def pattern(self) -> "JacobianPattern":
        return JacobianPattern(self)


class JacobianPattern:
    """Where the Jacobian's entries stand, in compressed columns.

    Derivatives that share a place are added up, such as those of a variable and of its lag in a steady state.
    """

    def __init__(self, system: EquationSystem) -> None:
        is_long_path = system.is_path and system.derivative_count > _LONG_PATH_ABOVE and not system.ties
        by_column = _path_by_column if is_long_path else _sorted_by_column
        derivatives, rows, columns = by_column(system)
        self._is_first = np.ones(len(rows), dtype=bool)
        self._is_first[1:] = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])
        self._derivatives = derivatives
        self._shares_places = not self._is_first.all()
        if self._shares_places:
            rows, columns = rows[self._is_first], columns[self._is_first]
        self.rows, self.columns = rows, columns
        self.starts: Ints = np.searchsorted(columns, np.arange(system.unknowns + 1, dtype=columns.dtype))

    @cached_property
    def kept(self) -> Ints:
        """The derivatives that are by an unknown, in their own order."""
        return np.sort(self._derivatives)

    @cached_property
    def place(self) -> Ints:
        """The entry to which each of the kept derivatives belongs."""
        return (np.cumsum(self._is_first) - 1)[np.argsort(self._derivatives)]

    def entries(self, point: Point) -> Floats:
        in_order = point.derivatives[self._derivatives]
        return np.add.reduceat(in_order, np.flatnonzero(self._is_first)) if self._shares_places else in_order


def _sorted_by_column(system: EquationSystem) -> tuple[Ints, Ints, Ints]:
    """The derivatives that are by an unknown, with their rows and columns, in the order of the columns."""
    columns = system.derivative_column
    kept = np.flatnonzero(columns >= 0)
    # The derivatives come row by row, so sorting by column is enough.
    in_order = kept[np.argsort(columns[kept].astype(np.min_scalar_type(system.unknowns)), kind="stable")]
    return in_order, system.derivative_row[in_order], columns[in_order]


def _path_by_column(system: EquationSystem) -> tuple[Ints, Ints, Ints]:
    """The same for a path, in which every period's columns have one order. That spares a long sort, and its memory."""
    order = np.lexsort((system.entry_row, -system.derivative_shift, system.entry_value))
    shift, rows, values = system.derivative_shift[order], system.entry_row[order], system.entry_value[order]
    parts = np.empty((3, system.derivative_count), dtype=np.int32 if system.derivative_count < 2**31 else np.int64)
    count = 0
    for period, column_of_value in enumerate(system.column.reshape(system.copies + 2, -1)):
        copy, columns = period - 1 - shift, column_of_value[values]
        exists = (columns >= 0) & (copy >= 0) & (copy < system.copies)
        first, count = count, count + int(np.count_nonzero(exists))
        parts[0, first:count] = (copy * len(order) + order)[exists]
        parts[1, first:count] = (copy * system.translated.equations.size + rows)[exists]
        parts[2, first:count] = columns[exists]
    return parts[0, :count], parts[1, :count], parts[2, :count]


class EquationSystemCache:
    """Keeps the latest systems by their closure, so that IPOPT is set up once for each."""

    def __init__(self, translated: TranslatedModel) -> None:
        self.system = translated
        self._systems: dict[object, EquationSystem] = {}

    def tools(self, kind: type) -> list[Any]:
        return [system.tools[kind] for system in self._systems.values() if kind in system.tools]

    def get(self, unknown: Flags, ties: Sequence[Tie] = ()) -> EquationSystem:
        key = (unknown.shape, unknown.tobytes(), tuple(ties))
        if key not in self._systems:
            while len(self._systems) >= _MOST_SYSTEMS or (
                unknown.ndim == 2 and sum(kept.derivative_count for kept in self._systems.values()) > _MOST_DERIVATIVES
            ):
                # A system's tools refer back to it, so its memory would otherwise wait for the garbage collector.
                self._systems.pop(next(iter(self._systems))).tools.clear()
            self._systems[key] = EquationSystem(self.system, unknown, ties)
        return self._systems[key]
