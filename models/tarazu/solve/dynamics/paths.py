"""Perfect-foresight paths, for any model whose equations have lags and leads.

A steady state needs nothing of its own: in a system of one period, lags and leads are the variable itself.
"""

from collections.abc import Sequence

import numpy as np

from tarazu.solve.equation_system import EquationSystemCache, Tie
from tarazu.solve.newton.schur import RecyclingGmres
from tarazu.solve.solver import Solution, Solver
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, Ints

SETTLED_WITHIN = 2.5e-4


def solve_path(
    solver: Solver,
    systems: EquationSystemCache,
    planned: Floats,
    unknown: Flags,
    ties: Sequence[Sequence[Tie]],
    at_rest: Floats,
    ending: tuple[Ints, Ints] | None = None,
) -> Solution:
    """Solves periods 1 to T at once.

    Args:
        solver: The solver, which counts the work.
        systems: The model's systems of equations.
        planned: A row of given values for each period. Row 0 is the past, and the last row the final steady state.
        unknown: Which values are unknown, in the same shape.
        ties: For each row, the values that move as one unknown.
        at_rest: A steady state. If a homotopy is needed, it moves the past, the future and the shocks away from it.
        ending: Stocks that period T must leave as in the final steady state, and the leads that are freed for them.
    """
    inner = unknown.copy()
    inner[[0, -1]] = False
    size = planned.shape[1]
    stacked = [
        Tie(tuple(period * size + at for at in tie.positions), tie.by_points)
        for period in range(1, len(planned) - 1)
        for tie in ties[period]
    ]
    start = np.where(inner, planned[-1], planned)
    if ending:
        left, expected = (side[inner[-2, ending[0]] & inner[-2, ending[1]]] for side in ending)
        inner[-2, left], inner[-1, expected] = False, True
    system, known = systems.get(inner, stacked), np.broadcast_to(at_rest, planned.shape)
    # The paths of a script's loop are alike, so earlier ones give a guess. In a study, no run may depend on another.
    earlier = [] if solver.in_bulk or stacked else system.tools.setdefault(solve_path, [])
    if solver.in_bulk:
        for gmres in systems.tools(RecyclingGmres):
            gmres.forget()
    solved = solver.solve(system, start, known, _guess_from(earlier, start, inner))
    earlier[:] = [*earlier[-2:], (start, solved.values - start)]
    return solved


def _guess_from(earlier: list[tuple[Floats, Floats]], start: Floats, inner: Flags) -> Floats | None:
    """A guess from earlier starts, and how their paths departed from them.

    Least squares finds the mix of earlier starts that is nearest to `start`. The guess departs as that mix did.
    """
    if not earlier:
        return None
    *others, (latest, departure) = earlier
    size = np.maximum(np.abs(start).max(axis=0), 1e-3)
    if others:
        moves = np.array([((other - latest) / size).ravel() for other, _ in others])
        weights = np.linalg.lstsq(moves @ moves.T, moves @ ((start - latest) / size).ravel(), rcond=1e-12)[0]
        departure = departure + sum(weight * (own - departure) for weight, (_, own) in zip(weights, others))
    return start + inner * departure


def distance_from_rest(translated: TranslatedModel, path: Floats, unknown: Flags) -> tuple[float, str]:
    """How far the last period is from the final steady state, and in which variable."""
    size = translated.family_sizes(np.abs(path).max(axis=0))
    distance = np.abs(path[-2] - path[-1]) / size * unknown
    return float(distance.max()), translated.variable_name(int(distance.argmax()))
