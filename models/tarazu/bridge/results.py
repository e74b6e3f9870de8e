"""IPOPT's result in Pyomo's terms: a results object, values and suffixes."""

from typing import Any

import numpy as np
from pyomo.core import Suffix
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from tarazu.bridge.program import Duals, Program, ProgramData, ProgramResult
from tarazu.solve.ipopt.embedded import SOLVED
from tarazu.support.arrays import Floats

LIMITS = {
    "Maximum_Iterations_Exceeded": TerminationCondition.maxIterations,
    "Maximum_CpuTime_Exceeded": TerminationCondition.maxTimeLimit,
    "Maximum_WallTime_Exceeded": TerminationCondition.maxTimeLimit,
}
NOT_UNIQUE, NO_SOLUTION = "Not_Unique", "No_Solution_Found"
_WARNINGS = LIMITS | {
    "Infeasible_Problem_Detected": TerminationCondition.infeasible,
    NO_SOLUTION: TerminationCondition.infeasible,
    "Diverging_Iterates": TerminationCondition.unbounded,
    "User_Requested_Stop": TerminationCondition.userInterrupt,
    "Not_Enough_Degrees_Of_Freedom": TerminationCondition.other,
    NOT_UNIQUE: TerminationCondition.other,
}


def results_of(program: Program, data: ProgramData, result: ProgramResult, message: str, seconds: float) -> Any:
    results = SolverResults()
    solver, problem = results.solver, results.problem
    if result.status in SOLVED:
        solver.status, solver.termination_condition = SolverStatus.ok, TerminationCondition.optimal
    elif result.status in _WARNINGS:
        solver.status, solver.termination_condition = SolverStatus.warning, _WARNINGS[result.status]
    else:
        solver.status, solver.termination_condition = SolverStatus.error, TerminationCondition.internalSolverError
    solver.name, solver.message, solver.termination_message = "tarazu", message, message
    solver.time = solver.wallclock_time = seconds
    solver.iterations = result.iterations
    problem.name = program.model.name
    problem.number_of_variables, problem.number_of_constraints = int(data.free.sum()), int(data.open_rows.sum())
    problem.number_of_objectives = int(program.objective is not None)
    if program.objective is not None:
        problem.sense = program.objective.sense
        if result.status in SOLVED:
            setattr(problem, "upper_bound" if program.sense > 0 else "lower_bound", float(result.objective))
    return results


def _suffix(model: Any, name: str, direction: str) -> Any:
    suffix = model.component(name)
    is_wanted = isinstance(suffix, Suffix) and suffix.active and getattr(suffix, f"{direction}_enabled")()
    return suffix if is_wanted else None


def given_multipliers(program: Program) -> Duals | None:
    """From the suffixes dual, ipopt_zL_in and ipopt_zU_in, if they hold any."""
    dual, lower, upper = (_suffix(program.model, name, "export") for name in ("dual", "ipopt_zL_in", "ipopt_zU_in"))
    if not any(suffix is not None and len(suffix) for suffix in (dual, lower, upper)):
        return None

    def read(suffix: Any, members: list[Any]) -> Floats:
        return -program.sense * np.array([0.0 if suffix is None else suffix.get(member, 0.0) for member in members])

    return Duals(read(lower, program.symbols) + read(upper, program.symbols), read(dual, program.constraints))


def _imports(program: Program, data: ProgramData, result: ProgramResult) -> dict[str, list[tuple[Any, float]]]:
    """The values of the model's import suffixes. Each is the objective's derivative in a bound, with AMPL's sign."""
    bounds, sign = result.multipliers.bounds, -program.sense
    wanted = {
        "dual": (program.constraints, result.multipliers.rows, np.ones(len(program.constraints), dtype=bool)),
        "rc": (program.symbols, bounds, data.free),
        "ipopt_zL_out": (program.symbols, np.minimum(bounds, 0), data.free & np.isfinite(data.lower)),
        "ipopt_zU_out": (program.symbols, np.maximum(bounds, 0), data.free & np.isfinite(data.upper)),
    }
    return {
        name: [
            (member, value) for member, value, counts in zip(members, (sign * values + 0.0).tolist(), kept) if counts
        ]
        for name, (members, values, kept) in wanted.items()
        if _suffix(program.model, name, "import") is not None
    }


def load(program: Program, data: ProgramData, result: ProgramResult) -> None:
    StaleFlagManager.mark_all_as_stale()
    for symbol, value, is_free in zip(program.symbols, result.values.tolist(), data.free.tolist()):
        if is_free:
            symbol.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)
    for name, pairs in _imports(program, data, result).items():
        suffix = program.model.component(name)
        suffix.clear_all_values()
        suffix.update(pairs)


def attach(results: Any, program: Program, data: ProgramData, result: ProgramResult) -> None:
    """For `model.solutions.load_from(results)`."""
    solution, names = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if result.status in SOLVED else SolutionStatus.other
    entries: dict[int, dict[str, float]] = {}
    for at in np.flatnonzero(data.free).tolist():
        names.addSymbol(program.symbols[at], f"v{at}")
        entries[id(program.symbols[at])] = solution.variable[f"v{at}"] = {"Value": float(result.values[at])}
    for at, constraint in enumerate(program.constraints):
        names.addSymbol(constraint, f"c{at}")
        entries[id(constraint)] = solution.constraint[f"c{at}"] = {}
    for name, pairs in _imports(program, data, result).items():
        for member, value in pairs:
            entries[id(member)][name] = value
    results.solution.insert(solution)
    # This is how every one of Pyomo's solver interfaces hands its symbol map to `load_from`; there is no other way.
    results._smap = names
