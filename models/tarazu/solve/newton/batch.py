"""Newton steps for many small systems with the same unknowns, side by side. No system's steps depend on another's."""

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.newton.factorisations import SparseLu, probe
from tarazu.solve.newton.steps import CLEARLY_REGULAR_BELOW, CONVERGED, SHORT_STEP
from tarazu.support.arrays import Flags, Floats
from tarazu.support.work import Work

MOST_UNKNOWNS = 400
_MOST_STEPS = 8


class Batch:
    """Copies of one system, stacked like the periods of a path that has no lags or leads."""

    def __init__(self, single: EquationSystem, count: int) -> None:
        self._single, self._count = single, count
        unknown = np.tile(single.free, (count + 2, 1))
        unknown[[0, -1]] = False
        self.stacked = EquationSystem(single.translated, unknown)
        if SparseLu not in single.tools:
            single.tools[SparseLu] = SparseLu(single)
        self._solve_linear = single.tools[SparseLu].for_many(count)

    @classmethod
    def of(cls, single: EquationSystem, count: int) -> "Batch":
        """The batch of this size. The latest one is kept with the system."""
        kept = single.tools.get(cls)
        if kept is None or kept._count != count:
            kept = single.tools[cls] = cls(single, count)
        return kept

    def at(self, values: Floats) -> Point:
        """Evaluates the stacked equations, at one row of values for each copy."""
        padded = np.concatenate([values[:1], values, values[:1]]).ravel()
        return self.stacked.at(padded, padded)

    def rows(self, stacked_values: Floats) -> Floats:
        return stacked_values.reshape(self._count + 2, -1)[1:-1]

    def errors(self, point: Point) -> Floats:
        """Each copy's largest residual, or NaN if its Jacobian cannot be evaluated."""
        errors = np.abs(point.residuals).reshape(self._count, -1).max(axis=1)
        return np.where(np.isfinite(point.derivatives.reshape(self._count, -1).sum(axis=1)), errors, np.nan)

    def newton(self, planned: Floats, known: Floats, work: Work) -> tuple[Floats, Flags, Point]:
        """Takes full steps only. A copy that needs more care fails, and is put back to its `known` solution.

        Returns:
            A row of values for each copy, which copies failed, and the stacked equations at those values.
        """
        values, free = planned.copy(), self._single.free
        failed, is_regular = np.zeros((2, self._count), dtype=bool)
        for taken in range(_MOST_STEPS + 1):
            point = self.at(values)
            errors = self.errors(point)
            going = ~failed & ~(is_regular & (errors <= CONVERGED))
            lost = going if taken == _MOST_STEPS else going & ~np.isfinite(errors)
            if lost.any():
                failed, going = failed | lost, going & ~lost
                values[failed] = known[failed]
                point = self.at(values)
            if not going.any():
                break
            moves, is_short_and_regular = self._steps(point)
            values[np.ix_(going, free)] += (self.rows(point.step)[:, free] * moves)[going]
            is_regular[going] = is_short_and_regular[going]
            work.newton_steps += int(going.sum())
        return values, failed, point

    def _steps(self, point: Point) -> tuple[Floats, Flags]:
        """Each copy's Newton step, and whether the step is short and the Jacobian regular."""
        size, pattern = self._single.unknowns, self.stacked.pattern
        entries = pattern.entries(point)
        probes = np.broadcast_to(probe(size), (self._count, size))
        right_sides = np.stack([-point.residuals.reshape(-1, size), probes], axis=1)
        moves, probed = self._solve_linear(entries.reshape(self._count, -1), right_sides).transpose(1, 0, 2)
        is_short = np.abs(moves).max(axis=1) < SHORT_STEP
        if not is_short.any():
            return moves, is_short
        product = np.bincount(pattern.rows, entries * probed.ravel()[pattern.columns], probed.size)
        is_exact = np.abs(product.reshape(probed.shape) - probes).max(axis=1) < 1e-3
        return moves, is_short & is_exact & (np.abs(probed).max(axis=1) < CLEARLY_REGULAR_BELOW)
