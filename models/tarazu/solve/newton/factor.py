"""The factorised Jacobian. It tells a singular system, which IPOPT does not, and gives Newton's step."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.lazy import scipy
from tarazu.solve.newton.orderings import PeriodByPeriod, SparseLu
from tarazu.solve.newton.schur import SchurSolver, Split
from tarazu.solve.newton.super_lu import allowed_miss
from tarazu.support.arrays import Floats

SINGULAR_ABOVE = 1e11
_TRUSTED_BELOW = 1e8
_LARGEST_BLOCK = 400
"""With more equations in a period, the general methods would take many minutes and gigabytes."""


@lru_cache(maxsize=8)
def probe(size: int) -> Floats:
    """A fixed vector without structure, so that no null space is orthogonal to it."""
    return np.cos(np.arange(1, size + 1) ** 2.0)


def sparse_jacobian(problem: EquationSystem, point: Point) -> Any:
    pattern = problem.pattern
    shape = (problem.equations, problem.unknowns)
    return scipy("sparse").csc_matrix((pattern.entries(point), pattern.rows, pattern.starts), shape=shape)


@dataclass(frozen=True)
class Step:
    move: Floats
    growth: float
    """How much the inverse of the scaled Jacobian magnifies a vector of ones and minus ones."""

    @property
    def is_regular(self) -> bool:
        return self.growth < SINGULAR_ABOVE


def is_beyond_factorising(problem: EquationSystem) -> bool:
    return problem.is_path and problem.system.equations.size > _LARGEST_BLOCK and Split.of(problem) is not None


def newton_step(problem: EquationSystem, point: Point, residuals: Floats, judge: bool = True) -> Step:
    """The move that would remove `residuals` if the equations were linear.

    Where the quick method's pivots were poor, SuperLU decides. Unless asked to `judge`, the growth may be left at zero.
    """
    if problem.is_path and (split := Split.of(problem)):
        with suppress(np.linalg.LinAlgError):
            return _by_pieces(problem, split, point, residuals, judge)
        if is_beyond_factorising(problem):
            return Step(np.zeros(problem.unknowns), np.inf)
    method = PeriodByPeriod if problem.is_path else SparseLu
    if method not in problem.tools:
        problem.tools[method] = method(problem)
    pattern, size = problem.pattern, problem.unknowns
    entries, right = pattern.entries(point), np.array([-residuals, probe(size)])
    with suppress(RuntimeError, np.linalg.LinAlgError):
        move, probed = problem.tools[method](entries, right)
        miss = np.bincount(pattern.rows, entries * probed[pattern.columns], size) - right[1]
        if (growth := float(np.abs(probed).max())) < _TRUSTED_BELOW and np.abs(miss).max() < 1e-3:
            return Step(move, growth)
    try:
        move, probed = scipy("sparse.linalg").splu(sparse_jacobian(problem, point)).solve(right.T).T
    except RuntimeError:
        return Step(np.zeros(size), np.inf)
    return Step(move, float(np.abs(probed).max()))


def _by_pieces(problem: EquationSystem, split: Split, point: Point, residuals: Floats, judge: bool) -> Step:
    if SchurSolver not in problem.tools:
        problem.tools[SchurSolver] = SchurSolver(problem, split)
    solve = problem.tools[SchurSolver].factorised(problem.pattern.entries(point))
    move = solve(-residuals, allowed_miss(residuals))
    growth = float(np.abs(solve(probe(problem.unknowns), 1e-3)).max()) if judge else 0.0
    if not growth + np.abs(move).max() < (SINGULAR_ABOVE if is_beyond_factorising(problem) else _TRUSTED_BELOW):
        raise np.linalg.LinAlgError
    return Step(move, growth)
