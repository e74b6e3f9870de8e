"""The order in which a programme is tried: warm, cold, rescaled, and for equations with all of tarazu's rescues."""

from dataclasses import replace
from typing import Any

import numpy as np

from tarazu.bridge import failures
from tarazu.bridge.program import Duals, Program, ProgramData, ProgramResult
from tarazu.bridge.results import LIMITS, NO_SOLUTION, NOT_ACCURATE, NOT_UNIQUE, given_multipliers, is_breakdown
from tarazu.bridge.scaling import Rescaler
from tarazu.bridge.square import ProgramEquations
from tarazu.solve.ipopt.embedded import SOLVED
from tarazu.support.errors import InputError, TarazuError
from tarazu.support.messages import Message
from tarazu.support.text import some

_PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
_WARM: dict[str, Any] = {"warm_start_init_point": "yes", "mu_init": 1e-9} | {f"warm_start_{n}": 1e-9 for n in _PUSHES}
_WARM_ITERATIONS = 12
"""A warm start that needs more than this is no help, and the solve starts cold."""


class Attempts:
    """Solves one programme, and remembers what makes the next solve of it quick."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._last: ProgramResult | None = None
        self._equations: ProgramEquations | None = None
        self._largest_starts = np.zeros(len(program.symbols))
        self._units_suit = False
        """Whether rescaling was tried and changed nothing, so that a re-solve need only be checked."""

    def solve(
        self, data: ProgramData, options: dict[str, Any], warmstart: bool | None
    ) -> tuple[ProgramResult, list[str]]:
        """Returns the result, and lines that explain a failure."""
        # A re-solve starts from the last solution, whose zeros say nothing of a variable's size.
        self._largest_starts = np.maximum(self._largest_starts, np.abs(data.values))
        result = self._warm_then_cold(data, options, warmstart)
        if result.status == "Invalid_Option":
            raise InputError(
                Message(
                    "IPOPT does not take these options: {options}. For its reason, solve with tee=True.",
                    options=options,
                )
            )
        if is_breakdown(result.status):
            data = replace(data, as_numbers=True)
            result = self.program.solve(data, options)
        result, lines = self._verified(data, options, result)
        self._last = result if result.status in SOLVED else None
        return result, lines

    def _warm_then_cold(self, data: ProgramData, options: dict[str, Any], warmstart: bool | None) -> ProgramResult:
        last = self._last
        is_asked = options.get("warm_start_init_point") == "yes"
        start = (given_multipliers(self.program) if is_asked or warmstart else None) or (
            last.multipliers if last else None
        )
        continues = last is not None and np.array_equal(last.values[data.free], data.values[data.free])
        if start and not options.keys() & _WARM.keys() and (continues if warmstart is None else warmstart):
            brief = {"max_iter": min(options.get("max_iter", _WARM_ITERATIONS), _WARM_ITERATIONS)}
            equations = self._equations_of(data)
            nearer = equations.nearer(data) if equations and equations.is_square else data
            result = self.program.solve(nearer, options | _WARM | brief, start)
            if result.status in SOLVED:
                return result
        return self.program.solve(data, options, start if is_asked else None)

    def _equations_of(self, data: ProgramData) -> ProgramEquations | None:
        """The programme as a system of equations, if it has no objective and no inequality."""
        data = self.program.without_pinned(data)
        if not ProgramEquations.can_represent(self.program, data):
            return None
        if self._equations is None or not np.array_equal(self._equations.free, data.free):
            self._equations = ProgramEquations(self.program, data)
        return self._equations

    def _verified(
        self, data: ProgramData, options: dict[str, Any], result: ProgramResult
    ) -> tuple[ProgramResult, list[str]]:
        program = self.program
        if data.broken.any():
            names = some(row.name for row, is_broken in zip(program.constraints, data.broken) if is_broken)
            return result, [Message("{names} has no free variable, and does not hold.", names=names)]
        equations = self._equations_of(data)
        if result.status in LIMITS and options.keys() & {"max_iter", "max_cpu_time", "max_wall_time"}:
            return result, equations.worst_equations(result.values) if equations else failures.explain(
                program, data, result
            )
        if data.is_consistent and data.free.any():
            result = self._in_suitable_units(data, options, result)
        if equations and result.status not in SOLVED:
            try:
                values = equations.solve(program.without_pinned(data))
            except TarazuError as error:
                return replace(result, status=NO_SOLUTION, values=data.values), str(error).splitlines()
            rescued = replace(result, status=SOLVED[0], values=values, multipliers=Duals.zero(data))
            result = self._in_suitable_units(data, options, rescued)
        if result.status == NOT_ACCURATE:
            advice = Message(
                "IPOPT stopped at a point that is no solution once the sizes of the variables are allowed for. "
                "Give the variables starting values of their true size, or write the model in units nearer to one."
            )
            return result, [advice, *failures.explain(program, data, result)]
        if result.status not in SOLVED:
            return result, failures.explain(program, data, result)
        faults = equations.uniqueness_faults(result.values) if equations else []
        return replace(result, status=NOT_UNIQUE) if faults else result, faults

    def _in_suitable_units(self, data: ProgramData, options: dict[str, Any], first: ProgramResult) -> ProgramResult:
        """Checks IPOPT's answer in a way that no choice of units can fool, and solves again, rescaled, if it must."""
        rescaler = Rescaler(self.program, data, options, self._largest_starts)
        if self._units_suit and rescaler.accepts(first):
            return first
        result = rescaler.improved(first)
        if result is first and rescaler.has_met_its_goal:
            return first
        if result.status in SOLVED and not rescaler.accepts(result):
            return replace(result, status=NOT_ACCURATE)
        self._units_suit = self.program.optimises(data) and rescaler.was_needless(first, result)
        return result
