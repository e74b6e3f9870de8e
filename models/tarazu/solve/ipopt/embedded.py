"""The IPOPT inside the CasADi wheel."""

import mmap
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.translation.calls import BufferedFunction, sparsity
from tarazu.support.arrays import Floats, Ints
from tarazu.support.messages import Message
from tarazu.support.signals import uninterrupted

IPOPT_OPTIONS: dict[str, object] = {
    "tol": 1e-10,
    "constr_viol_tol": 1e-10,
    "acceptable_tol": 1e-9,
    "max_iter": 25,
    "nlp_scaling_method": "none",
    "bound_push": 1e-10,
    "bound_frac": 1e-10,
    "bound_relax_factor": 0.0,
    # An empty name stops IPOPT from reading a stray ipopt.opt in the working folder.
    "option_file_name": "",
}
"""All of these are known to the command line of Ipopt 3.13, which refuses sb and acceptable_iter."""
QUIET: dict[str, object] = {"print_level": 0, "sb": "yes"}
SILENT_CASADI = {"print_time": False, "show_eval_warnings": False, "error_on_fail": False}
CAREFUL_OPTIONS: dict[str, object] = {"hessian_approximation": "limited-memory", "max_iter": 60}
SOLVED = ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found")
_BYTES_TO_LOAD = 200 * 2**20
_AMD, _AMF, _PORD, _QAMD = 0, 2, 4, 6
"""The orderings of MUMPS. Each is used where it was measured to be the quickest."""
_MUMPS_OPTIONS: dict[str, object] = {
    "mumps_mem_percent": 100,
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "fast_step_computation": "yes",
    "constr_mult_init_max": 0.0,
}


@dataclass(frozen=True)
class IpoptResult:
    """The scaled move from the starting point to where IPOPT stopped, and what IPOPT itself says of that point."""

    move: Floats
    is_accepted: bool
    status: str
    iterations: int


def version() -> str:
    return Message("IPOPT 3.14 with MUMPS, in CasADi {version}", version=ca.__version__)


@cache
def require_room_to_load() -> None:
    """IPOPT's OpenBLAS asks for a large buffer, and asks for ever if it is refused. So we ask first, and fail."""
    mmap.mmap(-1, _BYTES_TO_LOAD).close()


class EmbeddedIpopt:
    """One system, ready for any number of solves. A careful solver keeps within the bounds."""

    def __init__(self, system: EquationSystem, careful: bool) -> None:
        self._system = system
        self._careful = careful
        self._callbacks = _Callbacks(system) if system.is_path or system.is_large else None
        nlp, derivatives = self._callbacks.nlp() if self._callbacks else _scaled_nlp(system)
        weights = [ca.MX.sym("objective_weight"), ca.MX.sym("multipliers", system.equations)]
        # A square system's Newton step does not depend on the Hessian, so it is left at zero.
        no_hessian = ca.MX(system.unknowns, system.unknowns)
        derivatives["hess_lag"] = ca.Function("hess_lag", [nlp["x"], nlp["p"], *weights], [no_hessian])
        options = IPOPT_OPTIONS | _MUMPS_OPTIONS | (CAREFUL_OPTIONS if careful else {})
        if system.is_path:
            options["mumps_pivot_order"] = _PORD if system.unknowns > 20_000 else _AMD
        else:
            options["mumps_pivot_order"] = _AMF if system.is_large else _QAMD
        lean = {"calc_lam_p": False, "no_nlp_grad": True, "ipopt": options | QUIET}
        require_room_to_load()
        self._solve = BufferedFunction(ca.nlpsol("square", "ipopt", nlp, derivatives | SILENT_CASADI | lean))

    def __call__(self, point: Point, residuals: Floats) -> IpoptResult:
        """The move from `point` after which the scaled residuals equal `residuals`."""
        system = self._system
        lower, upper = system.move_bounds(point, self._careful)
        if self._callbacks:
            self._callbacks.start, data = point, np.empty(0)
        else:
            data = np.concatenate([point.values, point.step, point.row_scale])
        # CasADi would turn a Ctrl-C into an error of its own.
        with uninterrupted(even_if_fatal=False):
            move = self._solve(np.zeros(system.unknowns), data, lower, upper, residuals, residuals)
        if self._callbacks:
            del self._callbacks.start
        report = self._solve.stats()
        status = report.get("return_status", "Unknown")
        return IpoptResult(move, status in SOLVED, status, report.get("iter_count", 0))


class _NumpyFunction(ca.Callback):  # type: ignore[misc]
    """A Python function of one vector, which CasADi can call."""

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


class _Callbacks:
    """The residuals and the Jacobian at a move from `start`, in its scaling.

    A large system is evaluated this way, as a CasADi graph of it would take longer to set up than to solve.
    """

    start: Point

    def __init__(self, system: EquationSystem) -> None:
        self._system, pattern = system, system.pattern
        column = ca.Sparsity.dense(system.equations)
        shape = sparsity(system.equations, pattern.starts, pattern.rows)
        # If the functions kept this object alive, a path's memory would have to wait for the garbage collector.
        owner = weakref.proxy(self)
        self._residuals = _NumpyFunction(system.unknowns, [column], lambda move: [owner._at(move).residuals])
        self._both = _NumpyFunction(system.unknowns, [column, shape], lambda move: owner._with_jacobian(move))

    def nlp(self) -> tuple[dict[str, ca.MX], dict[str, ca.Function]]:
        move, nothing = ca.MX.sym("move", self._system.unknowns), ca.MX.sym("nothing", 0)
        jacobian = ca.Function("jac_g", [move, nothing], self._both(move))
        return {"x": move, "p": nothing, "f": ca.MX(0), "g": self._residuals(move)}, {"jac_g": jacobian}

    def _at(self, move: Floats) -> Point:
        return self._system.scaled_like(self.start, self._system.moved(self.start, move)) if move.any() else self.start

    def _with_jacobian(self, move: Floats) -> list[Floats]:
        point = self._at(move)
        return [point.residuals, self._system.pattern.entries(point)]


def _take(vector: ca.MX, positions: Ints) -> ca.MX:
    """The entries as a column. Plain indexing gives a row if the vector has only one entry."""
    return ca.vec(vector[positions.tolist()])


def _scaled_nlp(system: EquationSystem) -> tuple[dict[str, ca.MX], dict[str, ca.Function]]:
    """A small system and its Jacobian as CasADi graphs. The starting point and its scaling are their parameters."""
    count, pattern = len(system.column), system.pattern
    move = ca.MX.sym("move", system.unknowns)
    data = ca.MX.sym("data", 2 * count + system.equations)
    start, step, row_scale = ca.vertsplit(data, [0, count, 2 * count, data.numel()])
    values = start + step * _take(move, np.maximum(system.column, 0))
    symbols = ca.reshape(_take(values, system.slots.ravel()), -1, system.copies)
    residuals_of, derivatives_of = system.functions
    residuals = ca.vec(residuals_of(symbols)) * row_scale

    both, rows = derivatives_of(symbols), system.translated.equations.size
    shares_places = len(pattern.kept) > len(pattern.rows)
    kept = pattern.kept if shares_places else pattern.kept[np.argsort(pattern.place)]
    derivatives = _take(ca.vec(both[rows:, :]), kept) * _take(step, system.derivative_position[kept])
    if shares_places:
        adder = sparsity(len(pattern.rows), np.arange(len(kept) + 1), pattern.place)
        derivatives = ca.mtimes(ca.DM(adder, 1.0), derivatives)
    entries = derivatives * _take(row_scale, pattern.rows)
    shape = sparsity(system.equations, pattern.starts, pattern.rows)
    jacobian = [ca.vec(both[:rows, :]) * row_scale, ca.sparsity_cast(entries, shape)]
    return {"x": move, "p": data, "f": ca.MX(0), "g": residuals}, {
        "jac_g": ca.Function("jac_g", [move, data], jacobian)
    }
