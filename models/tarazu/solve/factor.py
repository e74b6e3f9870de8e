"""The factorised Jacobian. It tells a singular system, which IPOPT does not, and gives Newton's step."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any

import casadi as ca
import numpy as np

from tarazu.arrays import Floats
from tarazu.solve.problem import Point, Problem
from tarazu.solve.translate import Call

SINGULAR_ABOVE = 1e11
_TRUSTED_BELOW = 1e8


def scipy(submodule: str) -> Any:
    """Imports a part of SciPy, without the import hook by which Pyomo would load most of the rest."""
    hooks = [hook for hook in sys.meta_path if type(hook).__module__.startswith("pyomo.")]
    for hook in hooks:
        sys.meta_path.remove(hook)
    try:
        return import_module(f"scipy.{submodule}")
    finally:
        sys.meta_path[:0] = hooks


@lru_cache(maxsize=8)
def probe(size: int) -> Floats:
    """A fixed vector without structure, so that no null space is orthogonal to it."""
    return np.cos(np.arange(1, size + 1) ** 2.0)


def sparse_jacobian(problem: Problem, point: Point) -> Any:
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


class Factoriser:
    """CSparse's LU in an order that is found once. Where its pivots were poor, SuperLU decides."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        pattern, size = problem.pattern, problem.unknowns
        shape = ca.Sparsity(size, size, pattern.starts.tolist(), pattern.rows.tolist())
        _, rows, columns, *_ = shape.btf()
        matched, _ = self._reordered(np.array(rows), np.array(columns))
        fill_order = np.array((matched + matched.T).amd())
        self._rows, self._columns = np.array(rows)[fill_order], np.array(columns)[fill_order]
        shape, self._entry_order = self._reordered(self._rows, self._columns)
        matrix, right = ca.MX.sym("matrix", shape), ca.MX.sym("right", size, 2)
        self._solve = Call(ca.Function("lu", [matrix, right], [ca.solve(matrix, right, "csparse")]))
        self._is_worth_trying = not shape.is_singular()

    def _reordered(self, rows: Any, columns: Any) -> tuple[ca.Sparsity, Any]:
        pattern, size = self._problem.pattern, len(rows)
        row, column = np.argsort(rows)[pattern.rows], np.argsort(columns)[pattern.columns]
        order = np.argsort(column * size + row)
        starts = np.searchsorted(column[order], np.arange(size + 1))
        return ca.Sparsity(size, size, starts.tolist(), row[order].tolist()), order

    def step(self, point: Point, residuals: Floats) -> Step:
        """The move that would remove `residuals` if the equations were linear."""
        pattern, size = self._problem.pattern, self._problem.unknowns
        right = np.array([-residuals, probe(size)])
        if self._is_worth_trying:
            entries, solved = pattern.entries(point), np.full((2, size), np.nan)
            with suppress(RuntimeError):
                solved[:, self._columns] = self._solve(
                    entries[self._entry_order], right[:, self._rows]
                ).reshape(2, size)
            growth = float(np.abs(solved[1]).max())
            if growth < _TRUSTED_BELOW:
                miss = np.bincount(pattern.rows, entries * solved[1, pattern.columns], size) - right[1]
                if np.abs(miss).max() < 1e-3:
                    return Step(solved[0], growth)
        try:
            solved = scipy("sparse.linalg").splu(sparse_jacobian(self._problem, point)).solve(right.T).T
        except RuntimeError:
            return Step(np.zeros(size), np.inf)
        return Step(solved[0], float(np.abs(solved[1]).max()))
