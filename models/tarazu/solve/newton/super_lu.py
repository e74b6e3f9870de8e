"""SuperLU on an ordered matrix. From one year to the next it changes so little that old factors often serve."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import casadi as ca
import numpy as np

from tarazu.solve.lazy import scipy
from tarazu.support.arrays import Floats

_AS_ORDERED = {"SymmetricMode": True, "Equil": False}
_MOST_REFINEMENTS = 5
_kept: ContextVar[dict["SuperLu", Any]] = ContextVar("factors")


@contextmanager
def reusing_factors() -> Iterator[None]:
    """Only within this block, so that no result's last digits depend on another run."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def allowed_miss(residuals: Floats) -> float:
    """A step need be no more exact than the linearisation is."""
    size = float(np.abs(residuals).max())
    return max(1e-12, size * min(size, 0.003))


class SuperLu:
    def __init__(self, shape: ca.Sparsity) -> None:
        self._matrix = scipy("sparse").csc_matrix((np.ones(shape.nnz()), shape.row(), shape.colind()), shape.shape)

    def __call__(self, entries: Floats, right: Floats) -> Floats:
        """The rows of `right` are the residuals, and the probe that tests the rank."""
        self._matrix.data, kept = entries, _kept.get({})
        if self in kept and (solved := self._refined(kept[self], right)) is not None:
            return solved
        kept.clear()
        kept[self] = scipy("sparse.linalg").splu(self._matrix, "NATURAL", 1e-8, 1, 4, _AS_ORDERED)
        return kept[self].solve(right.T).T

    def _refined(self, factors: Any, right: Floats) -> Floats | None:
        goal, solved, left, far = np.array([[allowed_miss(right[0])], [5e-4]]), np.zeros_like(right), right, np.inf
        for remaining in reversed(range(_MOST_REFINEMENTS)):
            solved += factors.solve(left.T).T
            left = right - np.array([self._matrix @ one for one in solved])
            before, far = far, np.abs(left / goal).max()
            if far <= 1:
                return solved
            if not far * (far / before) ** remaining <= 1:
                break
        return None
