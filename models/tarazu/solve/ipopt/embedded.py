"""The IPOPT inside the CasADi wheel."""

import casadi as ca
import numpy as np

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.ipopt.callbacks import Callbacks
from tarazu.solve.translation.calls import Call, sparsity
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message
from tarazu.support.signals import uninterrupted

IPOPT_OPTIONS: dict[str, object] = {
    "tol": 1e-10,
    "constr_viol_tol": 1e-10,
    "acceptable_tol": 1e-10,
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
_AMD, _AMF, _PORD = 0, 2, 4
_LARGE = 2000
_MUMPS_OPTIONS: dict[str, object] = {
    "mumps_pivot_order": _AMF,
    "mumps_mem_percent": 100,
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "fast_step_computation": "yes",
    "constr_mult_init_max": 0.0,
}


def version() -> str:
    return Message("IPOPT 3.14 with MUMPS, in CasADi {version}", version=ca.__version__)


class EmbeddedIpopt:
    """One problem, ready for any number of solves. A careful solver keeps within the bounds."""

    def __init__(self, problem: EquationSystem, careful: bool) -> None:
        self._problem = problem
        self._careful = careful
        self._callbacks = Callbacks(problem) if problem.is_path or problem.unknowns > _LARGE else None
        nlp, derivatives = self._callbacks.nlp() if self._callbacks else _scaled_nlp(problem)
        weights = [ca.MX.sym("objective_weight"), ca.MX.sym("multipliers", problem.equations)]
        # A square system's Newton step does not depend on the Hessian, so it is left at zero.
        no_hessian = ca.MX(problem.unknowns, problem.unknowns)
        derivatives["hess_lag"] = ca.Function("hess_lag", [nlp["x"], nlp["p"], *weights], [no_hessian])
        options = IPOPT_OPTIONS | _MUMPS_OPTIONS | (CAREFUL_OPTIONS if careful else {})
        if problem.is_path:
            options["mumps_pivot_order"] = _PORD if problem.unknowns > 20_000 else _AMD
        lean = {"calc_lam_p": False, "no_nlp_grad": True, "ipopt": options | QUIET}
        self._solve = Call(ca.nlpsol("square", "ipopt", nlp, derivatives | SILENT_CASADI | lean))

    def __call__(self, point: Point, residuals: Floats) -> Floats:
        """The move from `point` after which the scaled residuals equal `residuals`."""
        problem = self._problem
        lower, upper = problem.move_bounds(point, self._careful)
        if self._callbacks:
            self._callbacks.start, data = point, np.empty(0)
        else:
            data = np.concatenate([point.values, point.step, point.row_scale])
        # CasADi would turn a Ctrl-C into an error of its own.
        with uninterrupted(even_if_fatal=False):
            return self._solve(np.zeros(problem.unknowns), data, lower, upper, residuals, residuals)


def _scaled_nlp(problem: EquationSystem) -> tuple[dict[str, ca.MX], dict[str, ca.Function]]:
    count, pattern = len(problem.column), problem.pattern
    move = ca.MX.sym("move", problem.unknowns)
    data = ca.MX.sym("data", 2 * count + problem.equations)
    start, step, row_scale = ca.vertsplit(data, [0, count, 2 * count, data.numel()])
    values = start + step * move[np.maximum(problem.column, 0).tolist()]
    symbols = ca.reshape(values[problem.slots.ravel().tolist()], -1, problem.copies)
    residuals_of, slopes_of = problem.functions
    residuals = ca.vec(residuals_of(symbols)) * row_scale

    both, rows = slopes_of(symbols), problem.system.equations.size
    shares_places = len(pattern.kept) > len(pattern.rows)
    kept = pattern.kept if shares_places else pattern.kept[np.argsort(pattern.place)]
    slopes = ca.vec(both[rows:, :])[kept.tolist()] * step[problem.slope_position[kept].tolist()]
    if shares_places:
        adder = sparsity(len(pattern.rows), np.arange(len(kept) + 1), pattern.place)
        slopes = ca.mtimes(ca.DM(adder, 1.0), slopes)
    entries = slopes * row_scale[pattern.rows.tolist()]
    shape = sparsity(problem.equations, pattern.starts, pattern.rows)
    jacobian = [ca.vec(both[:rows, :]) * row_scale, ca.sparsity_cast(entries, shape)]
    return {"x": move, "p": data, "f": ca.MX(0), "g": residuals}, {
        "jac_g": ca.Function("jac_g", [move, data], jacobian)
    }
