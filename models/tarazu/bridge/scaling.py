"""Whether a point solves a programme, whatever the units of its variables, and the scaling in which IPOPT can tell.

IPOPT's tolerances are absolute. The slope of log(food) is 1e-9 when food is counted in rials, so IPOPT takes almost any
point for the optimum. Here each condition is measured against its own terms, which does not depend on the units.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tarazu.bridge.program import Derivatives, Duals, Program, ProgramData, ProgramResult, ProgramScaling
from tarazu.solve.ipopt.embedded import SOLVED
from tarazu.support.arrays import Floats, Ints

_RESCALED = {"warm_start_init_point": "no", "nlp_scaling_method": "none", "bound_relax_factor": 1e-11}
_MOST_RESCALINGS = 8
_TOLERANCE = 1e-6
"""Of each condition, as a share of its terms. It is 100 times IPOPT's own default, and follows a looser `tol`."""
_FAR = 1e-2
_NEGLIGIBLE, _SMALL = 1e-9, 1e-3
"""The share of its starting value below which a value counts as zero: while improving, and in the verdict."""
_ODD_SIZE = 1e3
"""The units count as odd if some size is this far from one."""
_OBJECTIVE_SIZE = 1e3
"""The scaled objective's largest term. It is above one, so that terms of little weight are solved finely too."""
_INDIRECT_WEIGHT = 1e-2
"""A variable outside the objective is measured against at least this share of it, as its multipliers may be noise."""


@dataclass(frozen=True)
class Accuracy:
    """How far a point is from feasible and optimal, as shares."""

    overall: float
    """The error in optimality is a share of the objective's largest term."""
    by_variable: float
    """The error in optimality is a share of each variable's own terms, which is stricter."""
    scaling: ProgramScaling
    """The scaling that suits the point."""


class Rescaler:
    """Measures the results of one solve, and solves again in the scaling that they suggest."""

    def __init__(self, program: Program, data: ProgramData, options: dict[str, Any], starts: Floats) -> None:
        self._program, self._data, self._options = program, data, options | _RESCALED
        self._tolerance = max(_TOLERANCE, 100 * options.get("tol", 0))
        starts = starts[data.free]
        largest = starts.max(initial=0) or 1.0
        # A start of zero, or what an earlier solve left in place of zero, says nothing of a variable's size.
        self._typical = np.where(starts > _TOLERANCE * min(largest, 1), starts, largest)
        # A large starting value must not excuse an error in a variable that turns out to be small.
        self._small = np.minimum(self._typical, 1)
        self.has_met_its_goal = False

    def improved(self, result: ProgramResult) -> ProgramResult:
        """The result itself if it is exact, and otherwise the best that rescaling gives."""
        accuracy = self._measure(result, _NEGLIGIBLE * self._small)
        if result.status not in SOLVED or accuracy.overall > _FAR:
            # The author's starting values are a better guide than a point to which the wrong units have led.
            start = replace(result, values=self._data.values, multipliers=Duals.zero(self._data))
            scaling = self._measure(start, self._typical).scaling
            if scaling.spread > _ODD_SIZE and (again := self._solve_from(start, scaling)).status in SOLVED:
                result, accuracy = again, self._measure(again, _NEGLIGIBLE * self._small)
        for _ in range(_MOST_RESCALINGS if result.status in SOLVED else 0):
            # In odd units, IPOPT has not given the digits that it usually gives beyond the tolerance.
            goal = self._tolerance / 1000 if accuracy.scaling.spread > _ODD_SIZE else self._tolerance
            self.has_met_its_goal = accuracy.by_variable <= goal
            if self.has_met_its_goal or (again := self._solve_from(result, accuracy.scaling)).status not in SOLVED:
                break
            new = self._measure(again, _NEGLIGIBLE * self._small)
            is_better = new.overall <= self._tolerance and new.by_variable <= accuracy.by_variable / 2
            if accuracy.overall <= self._tolerance and not is_better:
                break
            result, accuracy = replace(again, iterations=result.iterations + again.iterations), new
        return result

    def accepts(self, result: ProgramResult) -> bool:
        """Whether the result may be called optimal."""
        return result.status in SOLVED and self._measure(result, _SMALL * self._small).overall <= 10 * self._tolerance

    def was_needless(self, first: ProgramResult, improved: ProgramResult) -> bool:
        """Whether the first result was as good as the improved one, but for the digits of values near zero."""
        has_large_values = np.abs(improved.values[self._data.free]).max() > _ODD_SIZE**2
        return (
            not has_large_values
            and self.accepts(first)
            and math.isclose(first.objective, improved.objective, rel_tol=self._tolerance / 10)
        )

    def _measure(self, result: ProgramResult, least_sizes: Floats) -> Accuracy:
        return measure(self._data, result, self._program.derivatives(self._data, result), least_sizes)

    def _solve_from(self, start: ProgramResult, scaling: ProgramScaling) -> ProgramResult:
        return self._program.solve(replace(self._data, values=start.values), self._options, None, scaling)


@np.errstate(all="ignore")
def measure(data: ProgramData, result: ProgramResult, derivatives: Derivatives, least_sizes: Floats) -> Accuracy:
    """Tests the Karush-Kuhn-Tucker conditions. A value below its entry in `least_sizes` counts as zero."""
    values = result.values[data.free]
    count = len(values)
    magnitudes = np.maximum(np.abs(values), least_sizes)
    rows, columns = derivatives.jacobian_rows, derivatives.jacobian_columns
    jacobian, hessian, gradient = map(_finite, (derivatives.jacobian, derivatives.hessian, derivatives.gradient))

    # A constraint is as large as its largest term.
    levels, floor, ceiling = derivatives.levels, data.floor[data.open_rows], data.ceiling[data.open_rows]
    row_sizes = _largest(rows, np.abs(jacobian) * magnitudes[columns], len(levels))
    row_sizes = np.maximum.reduce([row_sizes, *(np.abs(_finite(side)) for side in (levels, floor, ceiling))])
    row_sizes[row_sizes == 0] = 1
    infeasibility = (np.maximum(floor - levels, levels - ceiling) / row_sizes).max(initial=0)

    # A variable near zero is as large as the least change in it that would matter to a constraint.
    reach = 1 / _largest(columns, np.abs(jacobian) / row_sizes[rows], count)
    multipliers = result.multipliers.rows[data.open_rows]
    pulls = multipliers[rows] * jacobian
    curvature = np.bincount(derivatives.hessian_rows, np.abs(hessian) * magnitudes[derivatives.hessian_columns], count)
    terms = np.abs(gradient) + np.bincount(columns, np.abs(pulls), count) + curvature
    objective_size = (terms * magnitudes).max(initial=0) or 1.0
    sizes = np.maximum(magnitudes, _finite(np.minimum(reach, _reach_in_objective(derivatives, objective_size))))

    # The Lagrangian may slope only where a bound stops the way down, and only a binding constraint has a multiplier.
    slopes = gradient + np.bincount(columns, pulls, count)
    room = np.where(slopes > 0, values - data.lower[data.free], data.upper[data.free] - values)
    slack = np.where(floor == ceiling, 0, np.where(multipliers > 0, ceiling - levels, levels - floor))
    errors = np.abs(slopes) * np.clip(room / sizes, 0, 1)
    errors += np.bincount(columns, np.abs(pulls) * np.clip(slack / row_sizes, 0, 1)[rows], count)
    own_terms = np.where(derivatives.in_objective, terms, np.maximum(terms, _INDIRECT_WEIGHT * objective_size / sizes))

    scaled_rows = _largest(rows, np.abs(jacobian) * sizes[columns], len(levels))
    return Accuracy(
        overall=float(max(infeasibility, (errors * sizes).max(initial=0) / objective_size)),
        by_variable=float(max(infeasibility, _finite(errors / own_terms).max(initial=0))),
        scaling=ProgramScaling(
            sizes, np.where(scaled_rows > 0, scaled_rows, row_sizes), objective_size / _OBJECTIVE_SIZE
        ),
    )


def _reach_in_objective(derivatives: Derivatives, objective_size: float) -> Floats:
    """The change in each variable that would move the objective by its whole size. It may be infinite."""
    on_diagonal = derivatives.hessian_rows == derivatives.hessian_columns
    count = len(derivatives.gradient)
    diagonal = _largest(derivatives.hessian_rows[on_diagonal], np.abs(_finite(derivatives.hessian[on_diagonal])), count)
    return np.minimum(objective_size / np.abs(_finite(derivatives.gradient)), np.sqrt(objective_size / diagonal))


def _largest(groups: Ints, entries: Floats, count: int) -> Floats:
    largest = np.zeros(count)
    np.maximum.at(largest, groups, entries)
    return largest


def _finite(values: Floats) -> Floats:
    """An infinite entry, such as the slope of a square root at its bound of zero, is left out of the measures."""
    return np.where(np.isfinite(values), values, 0.0)
