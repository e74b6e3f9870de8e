"""Starting values from earlier solutions: along a branch as the parameters change, or along a trend through time."""

from itertools import pairwise

import numpy as np

from tarazu.solve.dynamics.winding import determinant_phases, large_partition
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.newton.steps import newton_step
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats
from tarazu.support.work import Work

_SMALLEST_STRIDE, _MOST_STRIDES = 1e-4, 400
_CROSSING_STRIDE = 2e-3
_MOST_CORRECTIONS, _CORRECTED_BELOW = 12, 1e-7
_LONGEST_MOVE, _NEGLIGIBLE_MOVE = 0.5, 1e-3
_CONTRACTION = 0.3
"""Newton steps that shrink this quickly lead to the only root that is near."""
_HIGHEST_ORDER = 6


@np.errstate(all="ignore")
def follow_branch(system: EquationSystem, known: Floats, planned: Floats, work: Work) -> tuple[Floats, float]:
    """Predictor-corrector continuation from the solution `known`, which never jumps to another root.

    Returns:
        Starting values for `planned`, and 1. If the branch ends sooner, its last point and the share of the way.
    """
    change = np.where(system.free, 0.0, planned - known)
    values, reached, stride, secant = known, 0.0, 1.0, change
    sign = _determinant_sign(system, known, planned)
    for _ in range(_MOST_STRIDES):
        share = min(reached + stride, 1.0)
        found = _correct(system, values + (share - reached) * secant, planned, work)
        new_sign = sign if found is None else _determinant_sign(system, found, planned)
        # Neighbouring roots differ in sign. Along one branch it changes only at a point, which short strides cross.
        may_have_jumped = new_sign != sign and share - reached > _CROSSING_STRIDE
        if found is None or (may_have_jumped and not np.array_equal(found[system.free], values[system.free])):
            stride = (share - reached) / 2
            if stride < _SMALLEST_STRIDE:
                break
        elif share == 1:
            return np.where(system.column < 0, planned, found), 1.0
        else:
            secant = np.where(system.free, (found - values) / (share - reached), change)
            values, reached, stride, sign = found, share, 1.7 * stride, new_sign
    return values, reached


def _determinant_sign(system: EquationSystem, values: Floats, planned: Floats) -> float:
    point = system.at(values, planned)
    if partition := large_partition(system):
        return float(np.sign(determinant_phases(system, partition, point, np.ones(1, dtype=complex))[0].real))
    jacobian, pattern = np.zeros((system.equations, system.unknowns)), system.pattern
    jacobian[pattern.rows, pattern.columns] = pattern.entries(point)
    return float(np.linalg.slogdet(jacobian).sign)


def _correct(system: EquationSystem, values: Floats, planned: Floats, work: Work) -> Floats | None:
    """Full Newton steps back to the branch. Returns None if they do not shrink quickly."""
    size, longest = system.translated.family_sizes(values), _LONGEST_MOVE
    for _ in range(_MOST_CORRECTIONS):
        point = system.at(values, planned)
        if point.error <= _CORRECTED_BELOW:
            return values
        if point.error == np.inf:
            return None
        step = newton_step(system, point, point.residuals)
        work.newton_steps += 1
        moved = system.moved(point, step.move)
        length = float(np.abs((moved - values) / size).max())
        if not step.is_regular or length > longest:
            return None
        # At a kink, such as hours that reach zero, the last small steps need not shrink.
        values, longest = moved, max(_CONTRACTION * length, _NEGLIGIBLE_MOVE)
    return None


class Trend:
    """Extrapolates a sequence of solutions, by the polynomial that would have foreseen the latest one best.

    After a jump no polynomial does well, and the guess is the latest solution itself.
    """

    def __init__(self, translated: TranslatedModel) -> None:
        self._translated = translated
        self._differences: list[Floats] = []

    def after(self, solution: Floats) -> Floats:
        """Starting values for the next solve. Call this with each solution in turn."""
        differences = [solution]
        for earlier in self._differences[: _HIGHEST_ORDER + 1]:
            differences.append(differences[-1] - earlier)
        self._differences = differences
        size = np.maximum(np.abs(solution), self._translated.least_size)
        # Each backward difference is the error of the polynomial of one order less.
        errors = np.abs(np.array(differences) / size).max(axis=1).tolist()
        guess = solution
        for difference, (error, next_error) in zip(differences[1:], pairwise(errors[1:])):
            if not next_error < 0.7 * error:
                break
            guess = guess + difference
        is_inside = (guess > self._translated.lower) & (guess < self._translated.upper)
        return np.where(is_inside, guess, solution)
