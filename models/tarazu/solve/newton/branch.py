"""Following one solution as given values change, so that no step lands on another root."""

import numpy as np

from tarazu.solve.dynamics.winding import directions, large_split
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.newton.factor import newton_step
from tarazu.support.arrays import Floats

_SMALLEST_STRIDE = 1e-4
_CROSSING = 2e-3
_MOST_STRIDES = 400
_LONGEST_MOVE = 0.5
_CONTRACTION = 0.3
"""Newton's steps that shrink this quickly lead to the one root that is near."""
_NEGLIGIBLE = 1e-3
_CLOSE = 1e-7


@np.errstate(all="ignore")
def follow(problem: EquationSystem, known: Floats, planned: Floats) -> tuple[Floats, float]:
    """Starting values for `planned` on the branch of the solution `known`, and the share of the way that it lasts."""
    change = np.where(problem.free, 0.0, planned - known)
    values, reached, stride, trend = known, 0.0, 1.0, change
    side = _orientation(problem, known, planned)
    for _ in range(_MOST_STRIDES):
        share = min(reached + stride, 1.0)
        found = _correct(problem, values + (share - reached) * trend, planned)
        new_side = side if found is None else _orientation(problem, found, planned)
        # Neighbouring roots differ in orientation. On one branch it turns only at a point, which short strides cross.
        has_turned = new_side != side and share - reached > _CROSSING
        if found is None or (has_turned and not np.array_equal(found[problem.free], values[problem.free])):
            stride = (share - reached) / 2
            if stride < _SMALLEST_STRIDE:
                break
        elif share == 1:
            return np.where(problem.column < 0, planned, found), 1.0
        else:
            trend = np.where(problem.free, (found - values) / (share - reached), change)
            values, reached, stride, side = found, share, 1.7 * stride, new_side
    return values, reached


def _orientation(problem: EquationSystem, values: Floats, planned: Floats) -> float:
    """The sign of the Jacobian's determinant."""
    if split := large_split(problem):
        return float(
            np.sign(directions(problem, split, problem.at(values, planned), np.ones(1, dtype=complex))[0].real)
        )
    jacobian, pattern = np.zeros((problem.equations, problem.unknowns)), problem.pattern
    jacobian[pattern.rows, pattern.columns] = pattern.entries(problem.at(values, planned))
    return float(np.linalg.slogdet(jacobian)[0])


def _correct(problem: EquationSystem, values: Floats, planned: Floats) -> Floats | None:
    size, longest = problem.system.family_sizes(values), _LONGEST_MOVE
    for _ in range(12):
        point = problem.at(values, planned)
        if point.error <= _CLOSE:
            return values
        step = newton_step(problem, point, point.residuals) if point.error < np.inf else None
        if step is None or not step.is_regular:
            return None
        moved = problem.moved(point, step.move)
        length = float(np.abs((moved - values) / size).max())
        if length > longest:
            return None
        # At a kink, such as hours that reach zero, the last small steps need not shrink.
        values, longest = moved, max(_CONTRACTION * length, _NEGLIGIBLE)
    return None
