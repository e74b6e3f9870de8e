"""A large problem for IPOPT, evaluated through NumPy. A CasADi graph would take longer to set up than to solve."""

from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.translation.calls import sparsity
from tarazu.support.arrays import Floats


class _Function(ca.Callback):  # type: ignore[misc]
    def __init__(
        self, size: int, shapes: Sequence[ca.Sparsity], evaluate: Callable[[Floats], Sequence[Floats]]
    ) -> None:
        super().__init__()
        self._size, self._shapes, self._evaluate = size, shapes, evaluate
        self.construct("equations")

    def get_n_out(self) -> int:
        return len(self._shapes)

    def get_sparsity_in(self, number: int) -> ca.Sparsity:
        return ca.Sparsity.dense(self._size)

    def get_sparsity_out(self, number: int) -> ca.Sparsity:
        return self._shapes[number]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Any, results: Any) -> int:
        for buffer, values in zip(results, self._evaluate(np.frombuffer(arguments[0]))):
            if buffer is not None:
                np.frombuffer(buffer)[:] = values
        return 0


class Callbacks:
    """The residuals and the Jacobian at a move from `start`, in its scaling."""

    start: Point

    def __init__(self, problem: EquationSystem) -> None:
        self._problem, pattern = problem, problem.pattern
        column = ca.Sparsity.dense(problem.equations)
        shape = sparsity(problem.equations, pattern.starts, pattern.rows)
        self._residuals = _Function(problem.unknowns, [column], lambda move: [self._at(move).residuals])
        self._both = _Function(problem.unknowns, [column, shape], self._with_jacobian)

    def nlp(self) -> tuple[dict[str, ca.MX], dict[str, ca.Function]]:
        move, nothing = ca.MX.sym("move", self._problem.unknowns), ca.MX.sym("nothing", 0)
        jacobian = ca.Function("jac_g", [move, nothing], self._both(move))
        return {"x": move, "p": nothing, "f": ca.MX(0), "g": self._residuals(move)}, {"jac_g": jacobian}

    def _at(self, move: Floats) -> Point:
        return (
            self._problem.scaled_like(self.start, self._problem.moved(self.start, move)) if move.any() else self.start
        )

    def _with_jacobian(self, move: Floats) -> list[Floats]:
        point = self._at(move)
        return [point.residuals, self._problem.pattern.entries(point)]
