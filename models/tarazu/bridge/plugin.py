"""The solver object, with Pyomo's conventions."""

import logging
import shlex
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.core.base.block import BlockData

from tarazu._version import __version__
from tarazu.bridge import results as reporting
from tarazu.bridge.program import Answer, Data, Multipliers, Program
from tarazu.bridge.results import LIMITS, NO_SOLUTION, NOT_UNIQUE, SOLVED
from tarazu.bridge.square import Equations
from tarazu.solve.ipopt.embedded import QUIET
from tarazu.solve.translation.continuous import require_none, unsolvable_parts
from tarazu.support.errors import InputError, SolveError, TarazuError
from tarazu.support.messages import Message
from tarazu.support.text import some

_LOG = logging.getLogger("pyomo.solvers")
_KEPT_MODELS = 4
_DEFAULTS = {"mumps_pivot_order": 2, "honor_original_bounds": "yes"}
"""AMF, as the wheel's METIS has licence terms; and no value beyond its bound, where a logarithm might fail."""
_PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
_WARM: dict[str, Any] = {"warm_start_init_point": "yes", "mu_init": 1e-9} | {f"warm_start_{n}": 1e-9 for n in _PUSHES}
_WARM_ITERATIONS = 12
"""A warm start that needs more than this is no help, and the solve starts cold."""
_FOR_FILES = ("keepfiles", "symbolic_solver_labels", "report_timing", "file_determinism", "io_options", "suffixes")
"""Keywords about a program's files, of which there are none."""


class RefusedError(InputError, ValueError):
    """Pyomo's own interfaces refuse a model with a ValueError."""


class FailedError(SolveError, ValueError):
    """Pyomo's own interfaces raise a ValueError when there is nothing to load."""


@dataclass
class _Known:
    program: Program
    last: Answer | None = None
    equations: Equations | None = None


_known: list[_Known] = []
"""The latest models, so that a solver that is made anew in a loop does not translate them again."""
_one_at_a_time = threading.RLock()


def _recall(model: Any) -> _Known:
    known = next((one for one in _known if one.program.model is model), None)
    _known[:] = [one for one in _known if one is not known][-_KEPT_MODELS:]
    _known.append(known if known and known.program.is_current else _Known(Program(model)))
    return _known[-1]


class PyomoSolver:
    name = type = "tarazu"

    def __init__(self, options: dict[str, Any] | None = None, solver_io: str | None = None) -> None:
        self.options = Bunch(**(options or {}))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def set_options(self, options: str | dict[str, Any]) -> None:
        self.options.update(_read(options))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        options: dict[str, Any] | None = None,
        options_string: str = "",
        load_solutions: bool = True,
        timelimit: float | None = None,
        logfile: str | None = None,
        warmstart: bool | None = None,
        **others: Any,
    ) -> Any:
        """By default a re-solve that starts from the last solution takes its multipliers too."""
        started = time.perf_counter()
        chosen = {**_read(self.options), **_read(options_string), **_read(options or {})}
        chosen |= {"max_wall_time": float(timelimit)} if timelimit else {}
        chosen |= {"output_file": str(logfile), "file_print_level": 5} if logfile else {}
        with _one_at_a_time:
            try:
                require_none(_faults(model, chosen, others))
                known = _recall(model)
                program, data = known.program, known.program.read()
                shown = {"print_level": 5, "sb": "yes"} if tee else QUIET
                settings = _DEFAULTS | shown | chosen | ({} if tee else QUIET)
                answer, lines = _solve(known, data, settings, warmstart)
            except InputError as error:
                raise RefusedError(*error.problems) from None
            known.last = answer if answer.status in SOLVED else None
        message = "\n".join(
            [Message("IPOPT in tarazu: {lower}.", lower=answer.status.replace("_", " ").lower()), *lines]
        )
        results = reporting.results_of(program, data, answer, message, time.perf_counter() - started)
        if not load_solutions:
            reporting.attach(results, program, data, answer)
        elif results.solver.status == "error":
            raise FailedError(message)
        else:
            reporting.load(program, data, answer)
            if lines or answer.status not in SOLVED:
                _LOG.warning("Model %s: %s", model.name, message)
        return results


def _read(options: Any) -> dict[str, Any]:
    """Options as the ipopt program takes them: as text, or with the prefix for its options file."""
    if isinstance(options, str):
        options = {word.partition("=")[0]: word.partition("=")[2] for word in shlex.split(options)}
    read = {}
    for name, value in options.items():
        for number in (float, int) if isinstance(options[name], str) else ():
            with suppress(ValueError):
                value = number(options[name])
        read[name.removeprefix("OF_")] = value.item() if isinstance(value, np.generic) else value
    # These concern the .nl interface alone.
    return {name: value for name, value in read.items() if name not in ("halt_on_ampl_error", "wantsol", "solver")}


def _faults(model: Any, options: dict[str, Any], keywords: dict[str, Any]) -> list[str]:
    if not isinstance(model, BlockData) or not model.is_constructed():
        return [
            Message("solve takes a ConcreteModel, a block of one, or what an AbstractModel's create_instance returns.")
        ]
    found = unsolvable_parts(model)
    if unknown := [name for name in keywords if name not in _FOR_FILES]:
        found.append(
            Message(
                "solve does not know {unknown}. Give IPOPT's own options as options={{...}}.", unknown=some(unknown)
            )
        )
    if options.get("nlp_scaling_method") == "user-scaling":
        found.append(
            Message("user-scaling is not offered. Scale the model with TransformationFactory('core.scale_model').")
        )
    return found


def _solve(known: _Known, data: Data, options: dict[str, Any], warmstart: bool | None) -> tuple[Answer, list[str]]:
    program, last = known.program, known.last
    cold = Multipliers(np.zeros(len(data.free)), np.zeros(len(data.open_rows)))
    is_asked = options.get("warm_start_init_point") == "yes"
    start = (reporting.given_multipliers(program) if is_asked or warmstart else None) or (last and last.multipliers)
    continues = last is not None and np.array_equal(last.values[data.free], data.values[data.free])
    answer = None
    if start and not options.keys() & _WARM.keys() and (continues if warmstart is None else warmstart):
        brief = {"max_iter": min(options.get("max_iter", _WARM_ITERATIONS), _WARM_ITERATIONS)}
        earlier = known.equations if Equations.describe(program, data) else None
        is_square = earlier is not None and earlier.is_square and np.array_equal(earlier.free, data.free)
        answer = program.solve(earlier.nearer(data) if earlier and is_square else data, options | _WARM | brief, start)
    if answer is None or answer.status not in SOLVED:
        answer = program.solve(data, options, start if start and is_asked else cold)
    if data.broken.any():
        names = some(one.name for one, is_broken in zip(program.constraints, data.broken) if is_broken)
        return answer, [Message("{names} has no free variable, and does not hold.", names=names)]
    if answer.status == "Invalid_Option":
        raise InputError(
            Message(
                "IPOPT does not take these options: {options}. For its reason, solve with tee=True.", options=options
            )
        )
    if not Equations.describe(program, data):
        return answer, [] if answer.status in SOLVED else program.complaints(data, answer)
    if known.equations is None or not np.array_equal(known.equations.free, data.free):
        known.equations = Equations(program, data)
    equations = known.equations
    if answer.status in LIMITS and options.keys() & {"max_iter", "max_cpu_time", "max_wall_time"}:
        return answer, equations.furthest(answer.values)
    if answer.status not in SOLVED:
        try:
            answer = replace(answer, status=SOLVED[0], values=equations.solve(data), multipliers=cold)
        except TarazuError as error:
            return replace(answer, status=NO_SOLUTION, values=data.values), str(error).splitlines()
    doubts = equations.doubts(answer.values)
    return replace(answer, status=NOT_UNIQUE) if doubts and equations.is_square else answer, doubts
