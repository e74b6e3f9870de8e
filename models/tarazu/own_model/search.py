"""Solving a user's model from its starting values, which may be rough, in large units, or one steady state of many."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.solve.dynamics.roots import has_one_path
from tarazu.solve.equation_system import EquationSystem, EquationSystemCache, Point
from tarazu.solve.newton.factorisations import probe
from tarazu.solve.newton.steps import CLEARLY_REGULAR_BELOW, newton_step
from tarazu.solve.solver import TOLERANCE, Solution, require_square
from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message

_MOST_UNKNOWNS = 1500
"""The search uses dense matrices, so a larger model must start near enough for the solver itself."""
_SEARCH_EFFORT, _MOST_RANDOM_STARTS = 2_000_000, 40
_OTHER_UNITS = (1e3, 1e-3, 1e6, 1e9, 1e12, 1e15)
_MOST_STEPS, _MOST_HALVINGS = 60, 25
_NEGLIGIBLE = 1e-10
"""A singular value below this share of the largest counts as zero."""
_UNIT_ROOT_WITHIN = 1e-8
_NO_ROOT_OF_THE_MODEL = 0.7310
_COLLAPSED = Message("the solver came only to a point where the equations break down, such as a capital of zero.")


class _Remembered:
    """Points that are costly to find. Each is looked for only when it is first needed, and only once."""

    def __init__(self, points: Iterator[Floats]) -> None:
        self._points = points
        self._found: list[Floats] = []

    def __iter__(self) -> Iterator[Floats]:
        for number in count():
            if number == len(self._found):
                if (point := next(self._points, None)) is None:
                    return
                self._found.append(point)
            yield self._found[number]


class Search:
    """Finds solutions of one period, or steady states, for one build of a model."""

    def __init__(self, economy: Economy) -> None:
        self._economy, self._system = economy, economy.system
        self._declared_sizes = self._system.least_size
        self._is_measured = False
        self._at_defaults: dict[bytes, Floats | None] = {}

    def at_defaults(self, equations: EquationSystem) -> Floats | None:
        """The solution for the values that the model was written with, if there is one. Others are followed from it."""
        key = equations.free.tobytes()
        if key not in self._at_defaults:
            self._at_defaults[key] = None
            start = self._system.start.copy()
            self._system.carry(start, start)
            if equations.unknowns == equations.equations:
                with suppress(SolveError):
                    start = self._economy.guessed(start, equations.free)
                    self._at_defaults[key] = self._from_rough_start(equations, start).values
        return self._at_defaults[key]

    def solve(self, equations: EquationSystem, given: Floats, known: Floats | None) -> Solution:
        """The solution on the branch of one that is `known`. Failing that, any that the starting values lead to."""
        require_square(equations)
        if known is None:
            return self._from_rough_start(equations, given)
        equations, solver = self._current(equations), self._economy.solver
        planned = np.where(equations.free, known, given)
        with suppress(SolveError):
            if (drifting := self.drifting(equations, planned)) is not None:
                return self.holding(equations, planned, drifting, known[drifting])
            start, reached = (planned, 0.0) if equations.is_large else solver.follow(equations, known, planned)
            solution = self._sound(equations, solver.solve(equations, start if reached == 1 else planned, known))
            if self.drifting(equations, solution.values) is None:
                return solution
        return self._from_rough_start(equations, planned, known)

    def _current(self, equations: EquationSystem) -> EquationSystem:
        """The same system, with the variables' sizes as they are now known."""
        return self._economy.equation_systems.get(equations.free, equations.ties)

    @np.errstate(all="ignore")
    def _from_rough_start(self, equations: EquationSystem, given: Floats, known: Floats | None = None) -> Solution:
        """IPOPT is tried first. If it fails, Gauss-Newton steps from other starts look for a point that it accepts."""
        solver, equations = self._economy.solver, self._current(equations)
        given = np.clip(given, equations.lower, equations.upper)
        roots = _Remembered(self._roots(equations, given))
        try:
            first = self._sound(equations, solver.solve(equations, given, known))
        except SolveError as failure:
            for values in roots:
                with suppress(SolveError):
                    return self._accepted(equations, self._less_degenerate(equations, values, given, roots), given)
            raise failure from None
        return self._accepted(equations, self._less_degenerate(equations, first.values, given, roots), given)

    def _roots(self, equations: EquationSystem, given: Floats) -> Iterator[Floats]:
        """The points at which the equations hold, from one start after another."""
        for start in self._starts(equations, given):
            for by_ratios in (False, True):
                point = self._gauss_newton(equations, self._by_ratios(equations, start) if by_ratios else start)
                is_root = point.error <= TOLERANCE and not equations.out_of_bounds(point.values).any()
                if is_root and not _has_collapsed(equations, point):
                    yield point.values

    def _less_degenerate(
        self, equations: EquationSystem, values: Floats, given: Floats, roots: Iterable[Floats]
    ) -> Floats:
        """An Euler equation also holds where consumption is zero. Such a steady state gives way to a stable one."""

        def zeros(point: Floats) -> int:
            return int((np.abs(point[equations.free]) <= 1e-9 * equations.size_of(given)[equations.free]).sum())

        def is_stable(point: Floats) -> bool:
            with suppress(SolveError):
                return has_one_path(equations, point)
            return False

        if not equations.derivative_shift.any() or not zeros(values) or is_stable(values):
            return values
        others = (root for root in roots if zeros(root) < zeros(values) and is_stable(root))
        return next(others, values)

    def _accepted(self, equations: EquationSystem, values: Floats, given: Floats) -> Solution:
        """IPOPT's solution from this point. Where steady states are many, the states keep their `given` values."""
        if not self._is_measured:
            self._measure(equations, values)
            equations = self._current(equations)
        drifting = self.drifting(equations, values)
        if drifting is None:
            solution = self._economy.solver.solve(equations, values)
        else:
            solution = self.holding(equations, values, drifting, given[drifting])
        self._is_measured = True
        return solution

    def _sound(self, equations: EquationSystem, solution: Solution) -> Solution:
        if _has_collapsed(equations, equations.at(solution.values, solution.values)):
            raise SolveError(_COLLAPSED)
        return solution

    def _measure(self, equations: EquationSystem, values: Floats) -> None:
        """Takes the variables' sizes from a solution, in place of their starting values.

        A variable that is zero, such as a balance, is measured by how far it moves when the equations are disturbed.
        """
        system, point = self._system, equations.at(values, values)
        # One more step brings what should be zero down to rounding, so that it can be told from what is only small.
        if (step := newton_step(equations, point, point.residuals)).inverse_norm < CLEARLY_REGULAR_BELOW:
            values = equations.moved(point, step.move)
        magnitude = np.abs(values)
        is_zero = magnitude <= 1e-9 * np.minimum(self._declared_sizes, 1.0)
        sizes = np.minimum(self._declared_sizes, np.where(is_zero, 1.0, magnitude))
        sizes = np.where(equations.free, sizes, self._declared_sizes)
        system.least_size = sizes
        equations = EquationSystem(system, equations.free, equations.ties)
        point = equations.at(values, values)
        moved = equations.moved(point, newton_step(equations, point, probe(equations.equations)).move)
        reach = np.minimum(np.nan_to_num(np.abs(moved - values)), magnitude[equations.free].max())
        system.least_size = np.where(magnitude < 1e-6 * reach, np.maximum(sizes, 1e-3 * reach), sizes)
        self._economy.equation_systems = EquationSystemCache(system)

    def _starts(self, equations: EquationSystem, given: Floats) -> Iterator[Floats]:
        """The given start; that start without its zeros and ones, and in other units; and random ones."""
        if equations.unknowns > _MOST_UNKNOWNS:
            return
        yield given
        lower, upper = equations.lower, equations.upper

        def inside(values: Floats) -> Floats:
            values = np.where(values <= lower, lower + np.minimum(0.5, (upper - lower) / 2), values)
            values = np.where(values >= upper, upper - np.minimum(0.5, (upper - lower) / 2), values)
            return np.where(equations.free, values, given)

        plain = np.where((given == 0) | (given == 1), 0.5, given)
        yield inside(plain)
        for factor in _OTHER_UNITS:
            yield inside(plain * factor)
        random = np.random.default_rng(0)
        for number in range(min(_MOST_RANDOM_STARTS, _SEARCH_EFFORT // equations.unknowns**2)):
            yield inside(plain * np.exp((0.5 + number % 4) * random.standard_normal(len(given))))

    @np.errstate(all="ignore")
    def _gauss_newton(self, equations: EquationSystem, start: Floats, held: Ints | None = None) -> Point:
        """Least-squares steps, which need no regular Jacobian. The `held` values do not move."""
        point = equations.at(start, start)
        for _ in range(_MOST_STEPS):
            if not 1e-14 < point.error < np.inf:
                break
            move = self._least_squares_move(equations, point, held)
            for halvings in range(_MOST_HALVINGS):
                trial = equations.at(_stepped(equations, point, move / 2**halvings, halvings > 0), start)
                # A step must shrink the residuals by the old scales, or by the new ones, which suit a far larger point.
                before, after = point.residuals / point.row_scale, trial.residuals / trial.row_scale
                scale = np.minimum(point.row_scale, trial.row_scale)
                if trial.error < np.inf and np.linalg.norm(after * scale) < np.linalg.norm(before * scale):
                    break
            else:
                break
            point = trial
        return point

    def _by_ratios(self, equations: EquationSystem, start: Floats) -> Floats:
        """Newton steps in the logs of the positive values, which cross many powers of ten and never reach zero."""
        point = equations.at(start, start)
        for _ in range(2 * _MOST_STEPS):
            if not 1e-6 < point.error < np.inf:
                break
            is_positive = equations.free & (point.values > 1e-12 * equations.size_of(start))
            change = point.step * self._least_squares_move(equations, point)[equations.column]
            for length in (1, 0.3, 0.1):
                ratio = np.exp(length * np.clip(change / point.values, -1, 1))
                trial = equations.at(np.where(is_positive, point.values * ratio, point.values + length * change), start)
                if trial.error < np.inf:
                    break
            point = trial
        return point.values

    def _least_squares_move(self, equations: EquationSystem, point: Point, held: Ints | None = None) -> Floats:
        jacobian = _jacobian(equations, point)
        if held is not None:
            jacobian[:, equations.column[held]] = 0
        lengths = np.maximum(np.abs(jacobian).max(axis=0), _NEGLIGIBLE)
        self._economy.solver.work.newton_steps += 1
        return np.linalg.lstsq(jacobian / lengths, -point.residuals, rcond=_NEGLIGIBLE)[0] / lengths

    def drifting(self, equations: EquationSystem, values: Floats) -> Ints | None:
        """The states that a unit root leaves open in this steady state, or None if the steady state is unique."""
        point = equations.at(values, values)
        if not equations.derivative_shift.any() or point.error == np.inf:
            return None
        # Rounding leaves a unit root's Jacobian only nearly singular, which the solver's own test would let pass.
        if newton_step(equations, point, point.residuals).inverse_norm < CLEARLY_REGULAR_BELOW:
            return None
        from scipy.linalg import null_space, qr

        # Equations that repeat each other are singular for every root, and not for the unit root alone.
        if null_space(_jacobian(equations, point, _NO_ROOT_OF_THE_MODEL), _NEGLIGIBLE).size:
            return None
        open_directions = null_space(_jacobian(equations, point), _UNIT_ROOT_WITHIN)
        if not open_directions.size:
            return None
        lagged = np.unique(equations.derivative_position[equations.derivative_shift < 0])
        lagged = lagged[equations.free[lagged]]
        if not lagged.size:
            return lagged
        # A state that was given a starting value is held rather than one that was not.
        preference = np.array([1e-3 if self._system.members[at].value is None else 1.0 for at in lagged])
        _, weights, order = qr(open_directions[equations.column[lagged]].T * preference, pivoting=True)
        return lagged[order[: int((np.abs(weights.diagonal()) > 1e-8).sum())]]

    def holding(self, equations: EquationSystem, values: Floats, drifting: Ints, levels: Floats) -> Solution:
        """The steady state in which the drifting states have these levels."""
        start = values.copy()
        start[drifting] = levels
        point = self._gauss_newton(equations, start, drifting)
        return self._economy.solver.solve(equations, point.values, may_be_singular=True)


def _has_collapsed(equations: EquationSystem, point: Point) -> bool:
    """Near zero a power has so steep a slope that any residual looks small. Such a point is no solution."""
    step = point.step[equations.derivative_position]
    terms = point.derivatives * point.values[equations.derivative_position] / np.where(step == 0, np.inf, step)
    largest = np.zeros(equations.equations)
    np.maximum.at(largest, equations.derivative_row, np.abs(terms))
    residuals = np.abs(point.residuals)
    return bool(((residuals > 1e-6 * largest) & (residuals > TOLERANCE * point.row_scale) & (largest < 1e-6)).any())


def _jacobian(equations: EquationSystem, point: Point, root: float = 1.0) -> Floats:
    """The dense Jacobian for deviations that grow by the factor `root` from each period to the next."""
    jacobian, columns = np.zeros((equations.equations, equations.unknowns)), equations.derivative_column
    entries = point.derivatives * root**equations.derivative_shift
    np.add.at(jacobian, (equations.derivative_row[columns >= 0], columns[columns >= 0]), entries[columns >= 0])
    return jacobian


def _stepped(equations: EquationSystem, point: Point, move: Floats, keeps_signs: bool) -> Floats:
    """The values after a move. With `keeps_signs`, a positive value falls by nine tenths at most."""
    values = equations.moved(point, move)
    is_kept = equations.free & (point.values > 0) & (keeps_signs | (equations.lower >= 0))
    return np.where(is_kept, np.maximum(values, 0.1 * point.values), values)
