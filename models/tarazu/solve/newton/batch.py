"""Many small problems with the same unknowns, solved side by side. No one's answer depends on the others."""

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.ipopt.embedded import EmbeddedIpopt
from tarazu.solve.newton.factor import probe
from tarazu.solve.newton.orderings import SparseLu
from tarazu.solve.solver import FINAL, TOLERANCE
from tarazu.support.arrays import Flags, Floats

MOST_UNKNOWNS = 400
_MOST_STEPS = 8
_REGULAR_BELOW = 1e6


class Batch:
    """It takes full Newton steps only. A problem that needs more care is left to `Solver`."""

    def __init__(self, single: EquationSystem, count: int) -> None:
        self._single, self._count = single, count
        unknown = np.tile(single.free, (count + 2, 1))
        unknown[[0, -1]] = False
        # A path whose periods do not meet.
        self._all = EquationSystem(single.system, unknown)
        if SparseLu not in single.tools:
            single.tools[SparseLu] = SparseLu(single)
        self._lu = single.tools[SparseLu].for_many(count)
        self._ipopt = EmbeddedIpopt(self._all, careful=False)

    @classmethod
    def of(cls, single: EquationSystem, count: int) -> "Batch":
        kept = single.tools.get(cls)
        if kept is None or kept._count != count:
            kept = single.tools[cls] = cls(single, count)
        return kept

    def _at(self, values: Floats) -> tuple[Point, Floats]:
        padded = np.concatenate([values[:1], values, values[:1]]).ravel()
        point = self._all.at(padded, padded)
        errors = np.abs(point.residuals).reshape(self._count, -1).max(axis=1)
        return point, errors + 0 * point.slopes.reshape(self._count, -1).sum(axis=1)

    def _steps(self, point: Point) -> tuple[Floats, Flags]:
        """Newton's steps, and where they are short and the Jacobian regular."""
        size, pattern = self._single.unknowns, self._all.pattern
        entries = pattern.entries(point)
        right = np.stack([-point.residuals.reshape(-1, size), np.broadcast_to(probe(size), (self._count, size))], 1)
        moves, probed = self._lu(entries.reshape(self._count, -1), right).transpose(1, 0, 2)
        if not (is_short := np.abs(moves).max(axis=1) < 0.02).any():
            return moves, is_short
        product = np.bincount(pattern.rows, entries * probed.ravel()[pattern.columns], probed.size)
        misses = np.abs(product.reshape(probed.shape) - probe(size)).max(axis=1)
        return moves, is_short & (np.abs(probed).max(axis=1) < _REGULAR_BELOW) & (misses < 1e-3)

    @np.errstate(all="ignore")
    def solve(self, planned: Floats, known: Floats) -> tuple[Floats, Floats]:
        """A row of values and a residual for each. One that fails gets its `known` solution, and not-a-number."""
        values, free = planned.copy(), self._single.free
        failed, judged = np.zeros((2, self._count), dtype=bool)
        for left in range(_MOST_STEPS, -1, -1):
            point, errors = self._at(values)
            is_done = judged & (errors <= FINAL)
            if (lost := ~failed & ~is_done & ~(np.isfinite(errors) & bool(left))).any():
                failed |= lost
                values[failed] = known[failed]
                point, errors = self._at(values)
            if (is_done | failed).all():
                break
            moves, is_judged = self._steps(point)
            going = ~is_done & ~failed
            steps = point.step.reshape(self._count + 2, -1)[1:-1, free] * moves
            values[np.ix_(going, free)] += steps[going]
            judged[going] = is_judged[going]
        if (move := self._ipopt(point, np.zeros(self._all.equations))).any():
            values[~failed] = self._all.moved(point, move).reshape(self._count + 2, -1)[1:-1][~failed]
            errors = self._at(values)[1]
        failed |= ~(errors <= TOLERANCE) | self._single.out_of_bounds(values).any(axis=1)
        return np.where(failed[:, None], known, values), np.where(failed, np.nan, errors)
