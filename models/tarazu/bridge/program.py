"""A Pyomo model as a nonlinear programme, translated once. Values, bounds and what is fixed are read at each solve."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from operator import is_
from typing import Any

import casadi as ca
import numpy as np
from pyomo.core import Constraint, Objective

from tarazu.solve.ipopt.embedded import SILENT_CASADI
from tarazu.solve.translation.calls import BufferedFunction
from tarazu.solve.translation.continuous import require_none, unsolvable_variables
from tarazu.solve.translation.to_casadi import Tape
from tarazu.support.arrays import Flags, Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.signals import uninterrupted
from tarazu.support.text import some

_DEEPEST = 200_000
_KEPT = 6
_SHOWN = 5


@dataclass(frozen=True)
class ProgramData:
    """What is read from the model at each solve. The first four arrays are by symbol, and the rest by constraint."""

    values: Floats
    free: Flags
    lower: Floats
    upper: Floats
    floor: Floats
    ceiling: Floats
    open_rows: Flags
    """The constraints that have a free variable."""
    broken: Flags
    """The constraints that have no free variable, and do not hold."""


@dataclass(frozen=True)
class Duals:
    """The multipliers of the bounds and the constraints, in IPOPT's signs, for the objective as it is minimised."""

    bounds: Floats
    rows: Floats


@dataclass(frozen=True)
class ProgramResult:
    status: str
    values: Floats
    objective: float
    multipliers: Duals
    iterations: int


def _parts(model: Any) -> tuple[list[Any], list[Any]]:
    objectives, constraints = (
        list(model.component_data_objects(kind, active=True)) for kind in (Objective, Constraint)
    )
    return objectives, constraints


@contextmanager
def deep_recursion() -> Iterator[None]:
    """A product that was built in a loop is as deep as the loop is long."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _DEEPEST))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


class Program:
    def __init__(self, model: Any) -> None:
        self.model = model
        objectives, self.constraints = _parts(model)
        if len(objectives) > 1:
            raise InputError(
                Message(
                    "{objectives} are all active objectives. Keep one active.",
                    objectives=some(objective.name for objective in objectives),
                )
            )
        self.objective = objectives[0] if objectives else None
        self._shape = self._current_shape(objectives, self.constraints)
        self.symbols: list[Any] = []
        tape = Tape({}, self.symbols)
        with deep_recursion():
            sides = [constraint.to_bounded_expression() for constraint in self.constraints]
            bodies = [tape.add_row(body) for _, body, _ in sides]
            goal = tape.add_row(objectives[0].expr if objectives else 0)
            limits = [
                tape.add_row(none if side[at] is None else side[at])
                for at, none in ((0, -np.inf), (2, np.inf))
                for side in sides
            ]
        self._named = list(tape.named.values())
        self._rows, self._columns = (
            np.array(numbers, dtype=np.int64) for numbers in (tape.leaf_rows, tape.leaf_columns)
        )
        self._variables_at = [at for at, symbol in enumerate(self.symbols) if symbol.is_variable_type()]
        self._variables = [self.symbols[at] for at in self._variables_at]
        self._vector = ca.SX.sym("symbol", len(self.symbols))
        pool = tape.evaluate(self._vector[tape.leaf_columns] if self.symbols else ca.SX(0, 1))
        self.sense = int(objectives[0].sense) if objectives else 1
        self._goal, self._bodies = self.sense * pool[goal], ca.vec(pool[bodies])
        self._limits, self._levels = (
            BufferedFunction(ca.Function("values", [self._vector], [ca.densify(ca.vec(pool[rows]))]))
            for rows in (limits, bodies)
        )
        self._solvers: dict[tuple[bytes, str], tuple[ca.Function, BufferedFunction]] = {}

    @staticmethod
    def _current_shape(objectives: list[Any], constraints: list[Any]) -> list[Any]:
        """The parts themselves, not their ids, which Python may reuse."""
        parts = [*objectives, *constraints]
        return [*parts, *[part.expr for part in parts], *[objective.sense for objective in objectives]]

    @property
    def is_current(self) -> bool:
        shape = self._current_shape(*_parts(self.model))
        is_same = len(shape) == len(self._shape) and all(map(is_, shape, self._shape))
        return is_same and all(named.expr is then for named, then in self._named)

    def optimises(self, data: ProgramData) -> bool:
        return bool(data.free[self._columns[self._rows == len(self.constraints)]].any())

    def read(self) -> ProgramData:
        count, rows = len(self.symbols), len(self.constraints)
        require_none(unsolvable_variables(self._variables))
        free, bounds = np.zeros(count, dtype=bool), np.full((count, 2), np.nan)
        free[self._variables_at] = [not variable.fixed for variable in self._variables]
        bounds[self._variables_at] = np.array([variable.bounds for variable in self._variables], dtype=float).reshape(
            -1, 2
        )
        lower, upper = (np.where(np.isnan(side), none, side) for side, none in zip(bounds.T, (-np.inf, np.inf)))
        values = np.array([symbol(exception=False) for symbol in self.symbols], dtype=float)
        if (empty := np.isnan(values) & ~free).any():
            raise InputError(
                Message(
                    "{names} has no value. Give it one.",
                    names=some(self.symbols[at].name for at in np.flatnonzero(empty)),
                )
            )
        values[np.isnan(values)] = 0
        has_free = np.bincount(self._rows[free[self._columns]], minlength=3 * rows + 1) > 0
        if (moving := has_free[rows + 1 :]).any():
            name = self.constraints[int(moving.argmax()) % rows].name
            raise InputError(
                Message("{name} has a variable in a bound of its range. Write it as two constraints.", name=name)
            )
        floor, ceiling = np.split(self._limits(values), 2)
        broken = ~has_free[:rows]
        if broken.any():
            level = self._levels(values)
            slack = 1e-8 * np.maximum(np.abs(level), 1)
            broken &= ~((level >= floor - slack) & (level <= ceiling + slack))
        return ProgramData(values, free, lower, upper, floor, ceiling, has_free[:rows], broken)

    def _solver(self, data: ProgramData, options: Mapping[str, Any]) -> BufferedFunction:
        key = data.free.tobytes(), repr(sorted(options.items()))
        if key not in self._solvers:
            free, given, rows = (np.flatnonzero(flags).tolist() for flags in (data.free, ~data.free, data.open_rows))
            parts = {"x": self._vector[free], "p": self._vector[given], "f": self._goal, "g": self._bodies[rows]}
            settings: dict[str, Any] = {"calc_lam_p": False, "no_nlp_grad": True, "ipopt": dict(options)}
            # Derivatives depend on what is fixed, and not on the options.
            like = next((solver for (fixed, _), (solver, _) in self._solvers.items() if fixed == key[0]), None)
            names = {"nlp_grad_f": "grad_f", "nlp_jac_g": "jac_g", "nlp_hess_l": "hess_lag"}
            settings |= {to: like.get_function(name) for name, to in names.items() if like and like.has_function(name)}
            nlp = {name: ca.densify(ca.vec(part)) for name, part in parts.items()}
            try:
                solver = ca.nlpsol("programme", "ipopt", nlp, SILENT_CASADI | settings)
                self._solvers[key] = solver, BufferedFunction(solver, whole=True)
            except RuntimeError as error:
                reason = str(error).strip().splitlines()[-1].split(": ", 1)[-1]
                raise InputError(Message("IPOPT does not take these options: {reason}", reason=reason)) from None
            while len(self._solvers) > _KEPT:
                del self._solvers[next(iter(self._solvers))]
        return self._solvers[key][1]

    def solve(self, data: ProgramData, options: Mapping[str, Any], start: Duals) -> ProgramResult:
        free, rows, values = data.free, data.open_rows, data.values.copy()
        found = Duals(np.zeros(len(free)), np.zeros(len(rows)))
        if data.broken.any() or (data.lower > data.upper)[free].any() or (data.floor > data.ceiling).any():
            return ProgramResult("Infeasible_Problem_Detected", values, np.nan, found, 0)
        if not free.any():
            return ProgramResult(
                "Solve_Succeeded", values, 0.0 if self.objective is None else self.objective(), found, 0
            )
        call = self._solver(data, options)
        bounds = data.lower[free], data.upper[free], data.floor[rows], data.ceiling[rows]
        with uninterrupted(even_if_fatal=False):
            values[free] = call(values[free], values[~free], *bounds, start.bounds[free], start.rows[rows])
        _, objective, _, found.bounds[free], found.rows[rows], _ = call.results
        stats = call.stats()
        return ProgramResult(stats["return_status"], values, self.sense * objective[0], found, stats["iter_count"])

    def worst_constraints(self, data: ProgramData, result: ProgramResult) -> list[str]:
        """The constraints that are furthest from holding where IPOPT stopped."""
        level = self._levels(result.values)
        with np.errstate(invalid="ignore"):
            misses = np.nan_to_num(np.maximum(data.floor - level, level - data.ceiling), nan=np.inf, posinf=np.inf)
        crossed = np.flatnonzero(data.free & (data.lower > data.upper))
        lines: list[str] = [
            "  " + Message("{name} has a lower bound above its upper.", name=self.symbols[at].name)
            for at in crossed[:_SHOWN]
        ]
        for row in [row for row in np.argsort(-misses, kind="stable")[:_SHOWN] if misses[row] > 1e-6]:
            name = self.constraints[row].name
            if np.isfinite(misses[row]):
                lines.append("  " + Message("{name} is off by {gap:.3g}.", name=name, gap=misses[row]))
            else:
                lines.append("  " + Message("{name} cannot be evaluated here.", name=name))
        if result.status == "Invalid_Number_Detected":
            lines.append(
                "  " + Message("Give the variables starting values or bounds at which every expression has a value.")
            )
        return lines
