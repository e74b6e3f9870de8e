"""Meeting goals for results that no equation gives, such as a survey's poverty rate.

The model holds a smooth stand-in for such a result. The year is solved again, with the stand-in held at other values,
until the result itself meets its goal.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from tarazu.solve.solver import Solution
from tarazu.support.arrays import Floats
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message

_MOST_TRIES, _MOST_ROUNDS = 60, 25
_FIRST_STEP, _LONGEST_STEP = 0.02, 0.15
_LEAST_MISS = 1e-9
_NOT_MET = Message(
    "the target of {goal:.6g} for {name} is out of reach: moving the instrument brought it no nearer than "
    "{reached:.3g}. Choose a nearer target, or another instrument."
)


class IndirectGoal(NamedTuple):
    """A result that falls as its stand-in rises. The stand-in is of the order of one."""

    name: str
    measure: Callable[[Floats, int], float]
    """Gives the result from a solved row and the number of its year."""
    step: float
    """The largest jump of the result, if it moves in steps."""


def meet_goals(
    solve: Callable[[Floats, Floats], Solution],
    first: Solution,
    t: int,
    goals: Mapping[int, tuple[IndirectGoal, float]],
) -> Solution:
    """Moves one stand-in after another until every goal is met.

    Args:
        solve: Solves the year from planned values, given a known solution.
        first: A solution of the year, with the stand-ins at any values.
        t: The number of the year.
        goals: Each result with its goal, by the position of its stand-in.
    """
    solution = first
    for _ in range(_MOST_ROUNDS):
        missed = {
            at: (result, goal)
            for at, (result, goal) in goals.items()
            if abs(result.measure(solution.values, t) - goal) > result.step + _LEAST_MISS
        }
        if not missed:
            return solution
        for at, (result, goal) in missed.items():
            solution = _meet_goal(solve, solution, t, at, result, goal)
    raise SolveError(_NOT_MET.format(goal=goal, name=result.name, reached=result.measure(solution.values, t)))


def _meet_goal(
    solve: Callable[[Floats, Floats], Solution],
    solution: Solution,
    t: int,
    at: int,
    result: IndirectGoal,
    goal: float,
) -> Solution:
    """Takes secant steps, and halves the interval instead whenever a step would leave the one that holds the goal."""
    too_low, too_high = -float("inf"), float("inf")
    held, miss = float(solution.values[at]), result.measure(solution.values, t) - goal
    least_miss = miss
    step = _FIRST_STEP if miss > 0 else -_FIRST_STEP
    for _ in range(_MOST_TRIES):
        too_low, too_high = (held, too_high) if miss > 0 else (too_low, held)
        planned = solution.values.copy()
        planned[at] = held + step if too_low < held + step < too_high else (too_low + too_high) / 2
        try:
            solution = solve(planned, solution.values)
        except SolveError:
            # The economy has no solution so far out, so the goal lies nearer if it can be met at all.
            step = (planned[at] - held) / 4
            if abs(step) < _FIRST_STEP / 4:
                break
            continue
        moved, new_miss = planned[at] - held, result.measure(solution.values, t) - goal
        if abs(new_miss) <= (result.step + _LEAST_MISS) / 2:
            return solution
        least_miss = min(least_miss, new_miss, key=abs)
        slope = (new_miss - miss) / moved if moved else 0.0
        length = min(abs(new_miss / slope) if slope < 0 else 2 * abs(moved), _LONGEST_STEP)
        held, miss, step = planned[at], new_miss, length if new_miss > 0 else -length
    if abs(miss) <= result.step + _LEAST_MISS:
        return solution
    raise SolveError(_NOT_MET.format(goal=goal, name=result.name, reached=goal + least_miss))
