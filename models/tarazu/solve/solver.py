"""Solving a square system with IPOPT. A solution is returned only if IPOPT accepted it and it passes our checks."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tarazu.solve import diagnosis
from tarazu.solve.continuation import follow_branch
from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.ipopt import embedded
from tarazu.solve.newton.batch import Batch
from tarazu.solve.newton.steps import CONVERGED, damped_newton, is_beyond_factorising, newton_step
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message, counted, join
from tarazu.support.text import suggest
from tarazu.support.work import Method, Work

SOLVERS = ("embedded", "executable")
TOLERANCE = 1e-9
"""The largest residual of an accepted solution, as a share of the largest term in its equation."""

_NEAR = 1e-5
"""Newton steps hand a small system over to IPOPT at this residual."""
_GOOD_GUESS = 0.01
_SMALLEST_STRIDE, _MOST_STRIDES = 1 / 512, 120

_Ipopt = Callable[[Point, Floats], embedded.IpoptResult]


@dataclass(frozen=True)
class Solution:
    values: Floats
    residual: float


@dataclass(frozen=True)
class _Attempt:
    """Where one attempt ended. `refusal` is IPOPT's status, if it did not accept a point whose residuals are small."""

    point: Point
    is_solved: bool = False
    is_known_regular: bool = False
    refusal: str = ""


class Solver:
    """One of the two IPOPTs, with a count of the work that it has done.

    IPOPT solves a year or a steady state by itself. For a path, a large system or a run of a study (`in_bulk`),
    Newton steps give it a starting point. They never replace it: every attempt ends with a call to IPOPT.
    """

    def __init__(self, name: str = "embedded", in_bulk: bool = False) -> None:
        self.name, self.in_bulk, self.work = name, in_bulk, Work()
        self._end_of_branch: Floats | None = None
        self._backend: Callable[[EquationSystem, bool], _Ipopt]
        if name == "embedded":
            self._backend, self.version = embedded.EmbeddedIpopt, embedded.version()
        elif name == "executable":
            from tarazu.solve.ipopt import executable

            self._backend, self.version = executable.ExecutableIpopt, executable.version(executable.find_program())
        else:
            raise InputError(
                Message("There is no solver named {name}. {suggestion}", name=name, suggestion=suggest(name, SOLVERS))
            )

    @np.errstate(all="ignore")
    def solve(
        self,
        system: EquationSystem,
        planned: Floats,
        known: Floats | None = None,
        guess: Floats | None = None,
        may_be_singular: bool = False,
    ) -> Solution:
        """Solves for the unknowns.

        Args:
            system: The equations, and which values are unknown.
            planned: The given values, and starting values for the unknowns.
            known: A solution of the same equations for other given values. A homotopy sets out from it.
            guess: Other starting values, which are tried first if their residuals are smaller.
            may_be_singular: Whether one solution of many will do, as for a steady state with a unit root.
        """
        require_square(system)
        method = self._method_for(system, planned)
        shape, planned = planned.shape, planned.ravel()
        start = _better_start(system, planned, guess)
        if method is Method.NEWTON_START:
            attempt = self._newton_then_ipopt(system, start, planned)
        else:
            attempt = self._ipopt(system, start, planned)
        if not attempt.is_solved:
            has_tried_newton = method is Method.NEWTON_START and start.values is planned
            attempt = self._rescue(system, planned, known, has_tried_newton)
            method = method if method is Method.NEWTON_START else Method.RESCUE
        if not attempt.is_known_regular and not may_be_singular:
            # IPOPT reports success on a singular system too.
            require_regular(system, attempt.point)
        self.work.count(method)
        return Solution(attempt.point.values.reshape(shape), attempt.point.error)

    def follow(self, system: EquationSystem, known: Floats, planned: Floats) -> tuple[Floats, float]:
        """Starting values for `planned` on the branch of the solution `known`, and the share of the way reached."""
        steps_before = self.work.newton_steps
        values, reached = follow_branch(system, known, planned, self.work)
        if self.work.newton_steps > steps_before or known is self._end_of_branch:
            self._end_of_branch = values
        return values, reached

    @np.errstate(all="ignore")
    def solve_batch(self, system: EquationSystem, planned: Floats, known: Floats) -> tuple[Floats, Floats]:
        """Solves a small system for each row of `planned`, with one call to the embedded IPOPT for them all.

        Returns:
            A row of values and a residual for each. A row that fails gets its `known` solution, and a residual
            of NaN; `solve` may still succeed with it.
        """
        batch = Batch.of(system, len(planned))
        values, failed, point = batch.newton(planned, known, self.work)
        result = self._call_ipopt(batch.stacked, point, np.zeros(batch.stacked.equations))
        if result.move.any():
            values = batch.rows(batch.stacked.moved(point, result.move))
            point = batch.at(values)
        errors = batch.errors(point)
        failed |= ~(errors <= TOLERANCE) | system.out_of_bounds(values).any(axis=1) | (not result.is_accepted)
        self.work.count(Method.NEWTON_START, int((~failed).sum()))
        return np.where(failed[:, None], known, values), np.where(failed, np.nan, errors)

    def _method_for(self, system: EquationSystem, planned: Floats) -> Method:
        if self.name == "embedded" and (self.in_bulk or system.is_path or system.is_large):
            return Method.NEWTON_START
        return Method.BRANCH if planned is self._end_of_branch else Method.IPOPT

    def _rescue(
        self, system: EquationSystem, planned: Floats, known: Floats | None, has_tried_newton: bool
    ) -> _Attempt:
        """Tries damped Newton steps, then IPOPT within the bounds, and at last a homotopy."""
        start = system.at(planned, planned)
        attempt = _Attempt(start)
        if self.name == "embedded" and not has_tried_newton:
            attempt = self._newton_then_ipopt(system, start, planned)
        if not attempt.is_solved and not system.is_large:
            attempt = self._ipopt(system, start, planned, careful=True)
        if not attempt.is_solved:
            attempt = self._homotopy(system, planned, None if known is None else known.ravel())
        return attempt

    def _newton_then_ipopt(
        self, system: EquationSystem, start: Point, planned: Floats, offsets: Floats | None = None
    ) -> _Attempt:
        # In a study or a large system, one iteration of IPOPT costs more than all the Newton steps together.
        goal = CONVERGED if self.in_bulk or system.is_large else _NEAR
        near, is_regular = damped_newton(system, start, planned, goal, self.work, offsets)
        if near.error_from(offsets) > _NEAR:
            # On a large system, a shorter stride of the homotopy is cheaper than IPOPT's search from afar.
            return _Attempt(near) if system.is_large else self._ipopt(system, start, planned, offsets)
        attempt = self._ipopt(system, near, planned, offsets)
        if is_regular and attempt.point is not near:
            is_regular = bool((np.abs(attempt.point.values - near.values) <= 1e-3 * np.abs(near.step)).all())
        return replace(attempt, is_known_regular=is_regular)

    def _ipopt(
        self,
        system: EquationSystem,
        point: Point,
        planned: Floats,
        offsets: Floats | None = None,
        careful: bool = False,
    ) -> _Attempt:
        """Lets IPOPT go on from `point` until the residuals are zero, or equal the `offsets` of a homotopy."""
        if point.error == np.inf:
            return _Attempt(point)
        # Scaling that suited the start may be too loose at the end, so a second call may start from there.
        for _ in range(2):
            goal = np.zeros(system.equations) if offsets is None else offsets * point.row_scale
            start, result = point, self._call_ipopt(system, point, goal, careful)
            values = system.moved_onto_bounds(start, result.move)
            if not np.array_equal(values, start.values):
                point = system.at(values, planned)
            error = point.error_from(offsets)
            if result.is_accepted and error > TOLERANCE:
                _require_true_report(system, start, result, goal)
            if (result.is_accepted and error <= TOLERANCE) or not error < _NEAR:
                break
        is_right = error <= TOLERANCE and not system.out_of_bounds(point.values).any()
        if is_right and not result.is_accepted:
            return _Attempt(point, refusal=result.status)
        return _Attempt(point, is_right)

    def _call_ipopt(
        self, system: EquationSystem, point: Point, goal: Floats, careful: bool = False
    ) -> embedded.IpoptResult:
        key = (self._backend, careful)
        if key not in system.tools:
            system.tools[key] = self._backend(system, careful)
        result: embedded.IpoptResult = system.tools[key](point, goal)
        self.work.ipopt_calls += 1
        self.work.ipopt_iterations += result.iterations
        return result

    def _homotopy(self, system: EquationSystem, planned: Floats, known: Floats | None) -> _Attempt:
        """Moves the given values from `known` to `planned` in strides, and removes the first residuals likewise."""
        origin = planned if known is None else known
        point = system.at(origin, planned)
        if known is not None and not is_beyond_factorising(system):
            require_regular(system, point)
        correct = self._newton_then_ipopt if self.name == "embedded" else self._ipopt
        shock = np.where(system.free, 0.0, planned - origin)
        first_residuals = point.residuals / point.row_scale
        reached, stride, secant = 0.0, 0.5, np.zeros_like(origin)
        for _ in range(_MOST_STRIDES):
            share = min(reached + stride, 1.0)
            offsets = (1 - share) * first_residuals
            predicted = point.values + (share - reached) * np.where(system.free, secant, shock)
            predicted = np.where(system.out_of_bounds(predicted) & system.free, point.values, predicted)
            if share == 1:
                # The given values must end exactly as planned, and not as the sum of many strides.
                predicted = np.where(system.column < 0, planned, predicted)
            attempt = correct(system, system.at(predicted, planned), planned, offsets)
            if not attempt.is_solved:
                stride = (share - reached) / 2
                if stride < _SMALLEST_STRIDE:
                    break
            elif share == 1:
                return replace(attempt, is_known_regular=False)
            else:
                secant = (attempt.point.values - point.values) / (share - reached)
                point, reached, stride = attempt.point, share, 1.5 * stride
        if attempt.refusal:
            raise SolveError(
                Message(
                    "IPOPT did not accept the solution, so it is not reported. IPOPT's status was {status}.",
                    status=attempt.refusal,
                )
            )
        if known is None:
            heading = Message("no solution was found; {reached}% of the way from the starting values could be reached.")
        else:
            heading = Message("no solution was found; {reached}% of the change could be reached.")
        beyond = attempt.point if attempt.point.error_from(offsets) <= TOLERANCE else point
        stuck = system.at(np.where(system.column < 0, planned, point.values), planned)
        limits = diagnosis.limits_met(system, origin, point.values, beyond.values)
        lines = [heading.format(reached=int(100 * reached)), *limits, *diagnosis.worst_equations(system, stuck)]
        raise SolveError(join(lines, "\n"))


def _better_start(system: EquationSystem, planned: Floats, guess: Floats | None) -> Point:
    if guess is None:
        return system.at(planned, planned)
    at_guess = system.at(guess.ravel(), planned)
    if at_guess.error < _GOOD_GUESS:
        return at_guess
    at_planned = system.at(planned, planned)
    return at_guess if at_guess.error < 0.5 * at_planned.error else at_planned


def _require_true_report(system: EquationSystem, start: Point, result: embedded.IpoptResult, goal: Floats) -> None:
    """An IPOPT that reports success where the equations do not hold is broken, and no rescue may hide that."""
    reported = system.scaled_like(start, system.moved(start, result.move))
    if not np.abs(reported.residuals - goal).max() < 1e-7:
        raise SolveError(
            Message("IPOPT reported a solution at which the equations do not hold. To test IPOPT, run: tarazu doctor")
        )


def require_square(system: EquationSystem) -> None:
    if system.unknowns != system.equations:
        heading = Message(
            "the model is not square: it has {equations} for {unknowns}.",
            equations=counted(system.equations, "{count:,} equation", "{count:,} equations"),
            unknowns=counted(system.unknowns, "{count:,} unknown", "{count:,} unknowns"),
        )
        raise InputError(join([heading, *diagnosis.closure_faults(system)], "\n"))


def require_regular(system: EquationSystem, point: Point) -> None:
    """Refuses a point at which the Jacobian is singular. The step that shows this is not taken."""
    if point.error < np.inf and not newton_step(system, point, point.residuals).is_regular:
        heading = Message("the equations are singular, so they have no unique solution.")
        raise SolveError(join([heading, *diagnosis.singularity(system, point)], "\n"))
