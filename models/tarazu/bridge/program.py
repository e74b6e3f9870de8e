"""A Pyomo model as a nonlinear programme, translated once. Values, bounds and what is fixed are read at each solve."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from operator import is_
from typing import Any

import casadi as ca
import numpy as np
from pyomo.core import Constraint, Objective

from tarazu.solve.ipopt.embedded import QUIET, SILENT_CASADI, require_room_to_load
from tarazu.solve.translation.calls import BufferedFunction
from tarazu.solve.translation.continuous import require_none, unsolvable_variables
from tarazu.solve.translation.to_casadi import Tape
from tarazu.support.arrays import Flags, Floats, Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.signals import uninterrupted
from tarazu.support.text import some

_DEEPEST = 200_000
_KEPT = 6
_LEAN = {"calc_lam_p": False, "no_nlp_grad": True}
_DERIVATIVES = {"grad_f": "grad_f", "jac_g": "jac_g", "hess_lag": "hess_l"}
"""CasADi's option for each derivative, and the name under which a solver keeps it."""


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
    as_numbers: bool = False
    """Whether given values enter as numbers. Then a term such as (0 * y) ** 0.7 drops out, with its infinite slope."""

    @property
    def is_consistent(self) -> bool:
        """Whether nothing rules a solution out before IPOPT is even called."""
        has_crossed_bounds = (self.lower > self.upper)[self.free].any() or (self.floor > self.ceiling).any()
        return not (self.broken.any() or has_crossed_bounds)


@dataclass(frozen=True)
class Duals:
    """The multipliers of the bounds and the constraints, in IPOPT's signs, for the objective as it is minimised."""

    bounds: Floats
    rows: Floats

    @classmethod
    def zero(cls, data: ProgramData) -> "Duals":
        return cls(np.zeros(len(data.free)), np.zeros(len(data.open_rows)))


@dataclass(frozen=True)
class ProgramScaling:
    """The sizes by which the free variables, their constraints and the objective are divided."""

    variables: Floats
    rows: Floats
    objective: float

    @classmethod
    def none(cls, data: ProgramData) -> "ProgramScaling":
        return cls(np.ones(data.free.sum()), np.ones(data.open_rows.sum()), 1.0)

    @property
    def spread(self) -> float:
        """The largest factor by which the size of a variable or a constraint differs from one."""
        return float(np.exp(np.abs(np.log(np.concatenate([self.variables, self.rows]))).max()))

    def appended_to(self, given: Floats) -> Floats:
        return np.concatenate([given, self.variables, self.rows, [self.objective]])


@dataclass(frozen=True)
class Derivatives:
    """The constraints' levels at one point, and derivatives in the free variables. Matrices are lists of entries."""

    levels: Floats
    gradient: Floats
    in_objective: Flags
    jacobian: Floats
    jacobian_rows: Ints
    jacobian_columns: Ints
    hessian: Floats
    """Of the Lagrangian."""
    hessian_rows: Ints
    hessian_columns: Ints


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
        self._limits, self.levels = (
            BufferedFunction(ca.Function("values", [self._vector], [ca.densify(ca.vec(pool[rows]))]))
            for rows in (limits, bodies)
        )
        self._formulations: dict[tuple[bytes, bytes], _Formulation] = {}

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
        return bool(self._rows_with(data.free)[len(self.constraints)])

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
        values = np.where(free & (lower == upper), lower, values)
        has_free = self._rows_with(free)
        if (moving := has_free[rows + 1 :]).any():
            name = self.constraints[int(moving.argmax()) % rows].name
            raise InputError(
                Message("{name} has a variable in a bound of its range. Write it as two constraints.", name=name)
            )
        floor, ceiling = np.split(self._limits(values), 2)
        broken = ~has_free[:rows]
        if broken.any():
            level = self.levels(values)
            slack = 1e-8 * np.maximum(np.abs(level), 1)
            broken &= ~((level >= floor - slack) & (level <= ceiling + slack))
        return ProgramData(values, free, lower, upper, floor, ceiling, has_free[:rows], broken)

    def without_pinned(self, data: ProgramData) -> ProgramData:
        """A variable whose bounds are equal is as good as fixed, when equations and unknowns are counted."""
        free = data.free & (data.lower != data.upper)
        if np.array_equal(free, data.free):
            return data
        return replace(data, free=free, open_rows=self._rows_with(free)[: len(self.constraints)])

    def _rows_with(self, symbols: Flags) -> Flags:
        """Which rows use any of these symbols: the constraints, the objective, then the floors and the ceilings."""
        return np.bincount(self._rows[symbols[self._columns]], minlength=3 * len(self.constraints) + 1) > 0

    def _formulation(self, data: ProgramData) -> "_Formulation":
        key = data.free.tobytes(), data.values[~data.free].tobytes() if data.as_numbers else b""
        if key not in self._formulations:
            self._formulations[key] = _Formulation(self._vector, self._goal, self._bodies, data)
            while len(self._formulations) > _KEPT:
                del self._formulations[next(iter(self._formulations))]
        return self._formulations[key]

    def solve(
        self,
        data: ProgramData,
        options: Mapping[str, Any],
        start: Duals | None = None,
        scaling: ProgramScaling | None = None,
    ) -> ProgramResult:
        """One call of IPOPT. The result is in the model's own units, whatever the scaling."""
        free, rows, values = data.free, data.open_rows, data.values.copy()
        start, found = start or Duals.zero(data), Duals.zero(data)
        if not data.is_consistent:
            return ProgramResult("Infeasible_Problem_Detected", values, np.nan, found, 0)
        if not free.any():
            objective = 0.0 if self.objective is None else self.objective()
            return ProgramResult("Solve_Succeeded", values, objective, found, 0)
        scaling = scaling or ProgramScaling.none(data)
        call = self._formulation(data).solver(options)
        variable_bounds = data.lower[free] / scaling.variables, data.upper[free] / scaling.variables
        row_bounds = data.floor[rows] / scaling.rows, data.ceiling[rows] / scaling.rows
        given = scaling.appended_to(values[~free])
        with uninterrupted(even_if_fatal=False):
            scaled = call(
                values[free] / scaling.variables,
                given,
                *variable_bounds,
                *row_bounds,
                start.bounds[free],
                start.rows[rows],
            )
        values[free] = scaled * scaling.variables
        _, objective, _, on_bounds, on_rows, _ = call.results
        found.bounds[free] = on_bounds * scaling.objective / scaling.variables
        found.rows[rows] = on_rows * scaling.objective / scaling.rows
        stats = call.stats()
        goal = self.sense * objective[0] * scaling.objective
        return ProgramResult(stats["return_status"], values, goal, found, stats["iter_count"])

    def derivatives(self, data: ProgramData, result: ProgramResult) -> Derivatives:
        return self._formulation(data).derivatives(data, result)


class _Formulation:
    """The programme for one choice of fixed variables. The given values and the scaling are its parameters."""

    def __init__(self, symbols: ca.SX, goal: ca.SX, bodies: ca.SX, data: ProgramData) -> None:
        free, given, rows = (np.flatnonzero(flags).tolist() for flags in (data.free, ~data.free, data.open_rows))
        scaled, variable_sizes = ca.SX.sym("scaled", len(free)), ca.SX.sym("variable_size", len(free))
        row_sizes, objective_size = ca.SX.sym("row_size", len(rows)), ca.SX.sym("objective_size")
        meanings = ca.SX(symbols)
        meanings[free] = scaled * variable_sizes
        if data.as_numbers and given:
            meanings[given] = ca.DM(data.values[given])
        goal, bodies = ca.Function("programme", [symbols], [goal, ca.vec(bodies[rows])])(meanings)
        parameters = ca.vertcat(ca.vec(symbols[given]), variable_sizes, row_sizes, objective_size)
        parts = {"x": scaled, "p": parameters, "f": goal / objective_size, "g": bodies / row_sizes}
        self._nlp = {name: ca.densify(ca.vec(part)) for name, part in parts.items()}
        self._in_objective = np.array(ca.which_depends(self._nlp["f"], scaled, 1, False), dtype=bool)

        # Derivatives do not depend on the options, so every solver shares those of this one.
        require_room_to_load()
        plain = ca.nlpsol("programme", "ipopt", self._nlp, SILENT_CASADI | _LEAN | {"ipopt": QUIET})
        self._functions = {name: plain.get_function(f"nlp_{own}") for name, own in _DERIVATIVES.items()}
        self._calls = {name: BufferedFunction(function, whole=True) for name, function in self._functions.items()}
        self._jacobian_places = np.array(self._functions["jac_g"].sparsity_out(1).get_triplet(), dtype=np.int64)
        # CasADi gives only the Hessian's upper triangle.
        upper = np.array(self._functions["hess_lag"].sparsity_out(0).get_triplet(), dtype=np.int64)
        self._off_diagonal = upper[0] != upper[1]
        self._hessian_places = np.hstack([upper, upper[::-1, self._off_diagonal]])
        self._solvers: dict[str, BufferedFunction] = {}

    def solver(self, options: Mapping[str, Any]) -> BufferedFunction:
        key = repr(sorted(options.items()))
        if key in self._solvers:
            return self._solvers[key]
        settings = SILENT_CASADI | _LEAN | self._functions | {"ipopt": dict(options)}
        try:
            solver = BufferedFunction(ca.nlpsol("programme", "ipopt", self._nlp, settings), whole=True)
        except RuntimeError as error:
            reason = str(error).strip().splitlines()[-1].split(": ", 1)[-1]
            raise InputError(Message("IPOPT does not take these options: {reason}", reason=reason)) from None
        # IPOPT opens its log once and holds it, so a solver that writes one is not kept.
        if "output_file" not in options:
            self._solvers[key] = solver
        while len(self._solvers) > _KEPT:
            del self._solvers[next(iter(self._solvers))]
        return solver

    def derivatives(self, data: ProgramData, result: ProgramResult) -> Derivatives:
        point = result.values[data.free], ProgramScaling.none(data).appended_to(result.values[~data.free])
        self._calls["grad_f"](*point)
        levels = self._calls["jac_g"](*point)
        hessian = self._calls["hess_lag"](*point, np.ones(1), result.multipliers.rows[data.open_rows])
        return Derivatives(
            levels=levels,
            gradient=self._calls["grad_f"].results[1].copy(),
            in_objective=self._in_objective,
            jacobian=self._calls["jac_g"].results[1].copy(),
            jacobian_rows=self._jacobian_places[0],
            jacobian_columns=self._jacobian_places[1],
            hessian=np.concatenate([hessian, hessian[self._off_diagonal]]),
            hessian_rows=self._hessian_places[0],
            hessian_columns=self._hessian_places[1],
        )
