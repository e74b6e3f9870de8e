"""Solving a problem with IPOPT, and believing the answer only after checking it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from tarazu.solve import diagnosis
from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.ipopt import embedded
from tarazu.solve.newton.factor import is_beyond_factorising, newton_step
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message, counted
from tarazu.support.text import suggest

SOLVERS = ("embedded", "executable")
TOLERANCE = 1e-9
"""The largest residual of an accepted solution, as a share of the largest term in its equation."""

_SMALLEST_STRIDE = 1 / 512
_MOST_STRIDES = 120
_SMALL = 2000
_NEWTON_STEPS = 20
_CLOSE = 0.01
_NEAR = 1e-5
"""IPOPT takes over from Newton's steps at this residual."""
_ALMOST = 1e-4
"""From this residual on, a step also tests that the Jacobian is regular."""
FINAL = 1e-10
"""In bulk, and beyond `_SMALL` unknowns, IPOPT's own step is most of the cost, so Newton's go on to this."""

Ipopt = Callable[[Point, Floats], Floats]


@dataclass(frozen=True)
class Solution:
    values: Floats
    residual: float


@dataclass(frozen=True)
class _Trial:
    point: Point
    holds: bool
    known_regular: bool = False


class Solver:
    """Tries a direct solve, then a careful one, then continuation."""

    def __init__(self, name: str = "embedded", in_bulk: bool = False) -> None:
        self.in_bulk = in_bulk
        self._backend: Callable[[EquationSystem, bool], Ipopt]
        if name == "embedded":
            self._backend, self.version = embedded.EmbeddedIpopt, embedded.version()
        elif name == "executable":
            from tarazu.solve.ipopt import executable

            self._backend, self.version = (executable.ExecutableIpopt, executable.version(executable.find_program()))
        else:
            raise InputError(
                Message("There is no solver named {name}. {suggestion}", name=name, suggestion=suggest(name, SOLVERS))
            )
        self.name = name

    @np.errstate(all="ignore")
    def solve(
        self, problem: EquationSystem, planned: Floats, known: Floats | None = None, guess: Floats | None = None
    ) -> Solution:
        """Solves for the unknowns, starting from their values in `planned`.

        `known` solves the same equations for other given values; continuation sets out from there.
        Without it, continuation removes the starting point's residuals bit by bit.
        A `guess` is tried first, if it is closer.
        """
        require_square(problem)
        shape, planned = planned.shape, planned.ravel()
        at_planned = cache(lambda: problem.at(planned, planned))
        start = at_planned() if guess is None else problem.at(guess.ravel(), planned)
        start = start if start.error < _CLOSE or start.error < 0.5 * at_planned().error else at_planned()
        trial = self._attempt(problem, start, planned)
        if not trial.holds and start is not at_planned():
            trial = self._attempt(problem, start := at_planned(), planned)
        if not trial.holds and problem.unknowns <= _SMALL:
            trial = self._finish(problem, start, planned, 0.0, careful=True)
        if not trial.holds:
            trial = self._continue(problem, planned, None if known is None else known.ravel())
        if not trial.known_regular:
            require_regular(problem, trial.point)
        return Solution(trial.point.values.reshape(shape), trial.point.error)

    def _attempt(self, problem: EquationSystem, start: Point, planned: Floats, gaps: Floats | float = 0.0) -> _Trial:
        """Solves for equations that miss by `gaps`. A program is given the starting point as it is."""
        if self.name != "embedded":
            return self._finish(problem, start, planned, gaps)
        near, is_regular = approach(
            problem, start, planned, gaps, FINAL if self.in_bulk or problem.unknowns > _SMALL else _NEAR
        )
        if _miss(near, gaps) <= _NEAR:
            trial = self._finish(problem, near, planned, gaps)
            stayed = trial.point is near or (np.abs(trial.point.values - near.values) <= 1e-3 * np.abs(near.step)).all()
            return _Trial(trial.point, trial.holds, is_regular and bool(stayed))
        # On a large problem a shorter stride is cheaper than IPOPT's search from afar.
        return self._finish(problem, start, planned, gaps) if problem.unknowns <= _SMALL else _Trial(near, False)

    def _finish(
        self, problem: EquationSystem, point: Point, planned: Floats, gaps: Floats | float, careful: bool = False
    ) -> _Trial:
        if (key := (self.name, careful)) not in problem.tools:
            problem.tools[key] = self._backend(problem, careful)
        # Scaling that suited the start may be too loose at the end; a second call starts from there.
        for _ in range(2 if point.error < np.inf else 0):
            values = _moved(problem, point, problem.tools[key](point, gaps * point.row_scale))
            point = point if np.array_equal(values, point.values) else problem.at(values, planned)
            if not TOLERANCE < _miss(point, gaps) < 1e-5:
                break
        return _Trial(point, _miss(point, gaps) <= TOLERANCE and not problem.out_of_bounds(point.values).any())

    def _continue(self, problem: EquationSystem, planned: Floats, known: Floats | None) -> _Trial:
        origin = planned if known is None else known
        point = problem.at(origin, planned)
        if known is not None and not is_beyond_factorising(problem):
            require_regular(problem, point)
        shock = np.where(problem.free, 0.0, planned - origin)
        gaps = point.residuals / point.row_scale
        reached, stride, trend = 0.0, 0.5, np.zeros_like(origin)
        for _ in range(_MOST_STRIDES):
            share = min(reached + stride, 1.0)
            values = point.values + (share - reached) * np.where(problem.free, trend, shock)
            values = np.where(problem.out_of_bounds(values) & problem.free, point.values, values)
            attempt = self._attempt(problem, problem.at(values, planned), planned, (1 - share) * gaps)
            trial = attempt.point
            if attempt.holds:
                if share == 1:
                    # Given values end exactly as planned, not as the sum of many strides.
                    return _Trial(problem.at(np.where(problem.column < 0, planned, trial.values), planned), True)
                trend = (trial.values - point.values) / (share - reached)
                point, reached, stride = trial, share, 1.5 * stride
            else:
                stride = (share - reached) / 2
                if stride < _SMALLEST_STRIDE:
                    break
        beyond = trial.values if _miss(trial, (1 - share) * gaps) <= TOLERANCE else point.values
        stuck = problem.at(np.where(problem.column < 0, planned, point.values), planned)
        way = Message("the way from the starting values") if known is None else Message("the change")
        raise SolveError(
            "\n".join(
                [
                    Message(
                        "no solution was found; {reached}% of {way} could be reached.",
                        reached=int(100 * reached),
                        way=way,
                    ),
                    *diagnosis.limits_met(problem, origin, point.values, beyond),
                    *diagnosis.worst_equations(problem, stuck),
                ]
            )
        )


def require_square(problem: EquationSystem) -> None:
    if problem.unknowns != problem.equations:
        sizes = Message(
            "{equations} for {unknowns}",
            equations=counted(problem.equations, "{count:,} equation", "{count:,} equations"),
            unknowns=counted(problem.unknowns, "{count:,} unknown", "{count:,} unknowns"),
        )
        raise InputError(
            "\n".join(
                [Message("the model is not square: it has {sizes}.", sizes=sizes), *diagnosis.closure_faults(problem)]
            )
        )


def require_regular(problem: EquationSystem, point: Point) -> None:
    if point.error < np.inf and not newton_step(problem, point, point.residuals).is_regular:
        lines = [Message("the equations are singular, so they have no unique solution.")]
        raise SolveError("\n".join(lines + diagnosis.singularity(problem, point)))


def approach(
    problem: EquationSystem, point: Point, planned: Floats, gaps: Floats | float, near: float
) -> tuple[Point, bool]:
    """Better starting values, by damped Newton steps, which cost a fraction of IPOPT's.

    Also says whether the Jacobian was found regular close to them.
    """
    close_and_regular = False
    for _ in range(_NEWTON_STEPS):
        if not near < _miss(point, gaps) < np.inf:
            break
        misses = point.residuals - gaps * point.row_scale
        step = newton_step(problem, point, misses, judge=not close_and_regular and np.abs(misses).max() < _ALMOST)
        for length in (1, 0.5, 0.25, 0.1) if step.is_regular else ():
            trial = problem.at(_moved(problem, point, length * step.move), planned)
            left = (trial.residuals / trial.row_scale - gaps) * point.row_scale
            if trial.error < np.inf and left @ left < misses @ misses:
                is_regular = step.growth < 1e6 if step.growth else close_and_regular
                point, close_and_regular = trial, bool(np.abs(step.move).max() < 0.02 and is_regular)
                break
        else:
            break
    return point, bool(close_and_regular)


def _moved(problem: EquationSystem, point: Point, move: Floats) -> Floats:
    """What is within rounding of its lower bound, such as hours of zero, is put on it."""
    values = problem.moved(point, move)
    return np.where(np.abs(values - problem.lower) < 1e-10 * point.step, problem.lower, values)


def _miss(point: Point, gaps: Floats | float) -> float:
    if isinstance(gaps, float) or point.error == np.inf:
        return point.error
    return float(np.abs(point.residuals - gaps * point.row_scale).max())
