"""IPOPT's result in Pyomo's terms: a results object, values and suffixes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Suffix
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from tarazu.bridge.program import Duals, Program, ProgramData, ProgramResult
from tarazu.solve.ipopt.embedded import SOLVED
from tarazu.support.arrays import Floats

Entries = dict[str, list[tuple[Any, float]]]
"""For each suffix, its variables or constraints with their values."""

LIMITS = {
    "Maximum_Iterations_Exceeded": TerminationCondition.maxIterations,
    "Maximum_CpuTime_Exceeded": TerminationCondition.maxTimeLimit,
    "Maximum_WallTime_Exceeded": TerminationCondition.maxTimeLimit,
}
NOT_UNIQUE, NO_SOLUTION, NOT_ACCURATE = "Not_Unique", "No_Solution_Found", "Not_Accurate"
_WARNINGS = LIMITS | {
    "Infeasible_Problem_Detected": TerminationCondition.infeasible,
    NO_SOLUTION: TerminationCondition.infeasible,
    "Diverging_Iterates": TerminationCondition.unbounded,
    "User_Requested_Stop": TerminationCondition.userInterrupt,
    "Not_Enough_Degrees_Of_Freedom": TerminationCondition.other,
    NOT_UNIQUE: TerminationCondition.other,
    NOT_ACCURATE: TerminationCondition.other,
}


def is_breakdown(status: str) -> bool:
    """Whether IPOPT could not go on, as when an expression has no value."""
    return status not in SOLVED and status not in _WARNINGS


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


def _imports(program: Program, data: ProgramData, result: ProgramResult) -> Entries:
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
    """Puts the solution into the variables and the suffixes, and into `model.solutions` for its `store_to`."""
    StaleFlagManager.mark_all_as_stale()
    for symbol, value, is_free in zip(program.symbols, result.values.tolist(), data.free.tolist()):
        if is_free:
            symbol.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)
    imports = _imports(program, data, result)
    for name, pairs in imports.items():
        suffix = program.model.component(name)
        suffix.clear_all_values()
        suffix.update(pairs)
    if hasattr(program.model, "solutions"):
        # `store_to` reads the values from the variables themselves, so only the suffixes are listed.
        _keep_solution(program.model, result, imports)


def attach(results: Any, program: Program, data: ProgramData, result: ProgramResult) -> None:
    """For `model.solutions.load_from(results)`, which finds each variable and constraint by its name."""
    # Only `store_to` makes a solution whose keys are names, so an empty model supplies one to be filled.
    empty = ConcreteModel()
    _keep_solution(empty, result, {})
    empty.solutions.store_to(results)
    values = [(program.symbols[at], float(result.values[at])) for at in np.flatnonzero(data.free)]
    _fill(results.solution(0), {"Value": values} | _imports(program, data, result), lambda member: member.name)


def _keep_solution(model: Any, result: ProgramResult, entries: Entries) -> None:
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if result.status in SOLVED else SolutionStatus.other
    _fill(solution, entries, lambda member: symbols.getSymbol(member, id))
    model.solutions.clear()
    model.solutions.add_symbol_map(symbols)
    model.solutions.add_solution(solution, id(symbols))


def _fill(solution: Any, entries: Entries, key_of: Callable[[Any], object]) -> None:
    constraints, variables = solution.constraint, solution.variable
    for heading, pairs in entries.items():
        table = constraints if heading == "dual" else variables
        for member, value in pairs:
            table.setdefault(key_of(member), {})[heading] = value
