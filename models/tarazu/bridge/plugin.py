"""The solver object, with Pyomo's conventions."""

import logging
import shlex
import threading
import time
from contextlib import suppress
from typing import Any, Self

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.core.base.block import BlockData

from tarazu._version import __version__
from tarazu.bridge import results as reporting
from tarazu.bridge.attempts import Attempts
from tarazu.bridge.program import Program
from tarazu.solve.ipopt.embedded import QUIET, SOLVED
from tarazu.solve.translation.continuous import require_none, unsolvable_parts
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message, join
from tarazu.support.text import some

_LOG = logging.getLogger("pyomo.solvers")
_KEPT_MODELS = 4
_DEFAULTS = {"mumps_pivot_order": 2, "honor_original_bounds": "yes"}
"""The ordering is AMF, because METIS has licence terms. No value may pass its bound, where a logarithm might fail."""
_FOR_FILES = ("keepfiles", "symbolic_solver_labels", "report_timing", "file_determinism", "io_options", "suffixes")
"""Keywords about a program's files, of which there are none."""


class RefusedError(InputError, ValueError):
    """Pyomo's own interfaces refuse a model with a ValueError."""


class FailedError(SolveError, ValueError):
    """Pyomo's own interfaces raise a ValueError when there is nothing to load."""


_cache: list[Attempts] = []
"""The latest models, so that a solver that is made anew in a loop does not translate them again."""
_lock = threading.RLock()


def _recall(model: Any) -> Attempts:
    cached = next((entry for entry in _cache if entry.program.model is model), None)
    _cache[:] = [entry for entry in _cache if entry is not cached][-_KEPT_MODELS:]
    _cache.append(cached if cached and cached.program.is_current else Attempts(Program(model)))
    return _cache[-1]


class PyomoSolver:
    """What `SolverFactory("tarazu")` returns. It has the methods that Pyomo expects of any solver."""

    name = type = "tarazu"

    def __init__(
        self, options: dict[str, Any] | None = None, solver_io: str | None = None, validate: bool = True
    ) -> None:
        """`solver_io` and `validate` are Pyomo's keywords about a solver's program, and there is no program here."""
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
        """Solves a continuous Pyomo model with IPOPT.

        Args:
            model: A ConcreteModel, or a block of one.
            tee: Whether to print IPOPT's log.
            options: IPOPT's options for this solve, such as `{"tol": 1e-9}`.
            options_string: The same as text, such as `"tol=1e-9 max_iter=50"`.
            load_solutions: Whether to put the solution into the model's variables and suffixes.
            timelimit: The most seconds that IPOPT may take.
            logfile: A file for IPOPT's log.
            warmstart: Whether to start from the last multipliers. By default they are used if the variables still
                hold the last solution.
            **others: Pyomo's keywords about a solver's files, such as `keepfiles`. There are no files to keep.

        Returns:
            Pyomo's `SolverResults`. Its `solver.termination_condition` says whether a solution was found.
        """
        started = time.perf_counter()
        chosen = {**_read(self.options), **_read(options_string), **_read(options or {})}
        chosen |= {"max_wall_time": float(timelimit)} if timelimit else {}
        chosen |= {"output_file": str(logfile), "file_print_level": 5} if logfile else {}
        with _lock:
            try:
                require_none(_faults(model, chosen, others))
                cached = _recall(model)
                program, data = cached.program, cached.program.read()
                shown = {"print_level": 5, "sb": "yes"} if tee else QUIET
                settings = _DEFAULTS | shown | chosen | ({} if tee else QUIET)
                result, lines = cached.solve(data, settings, warmstart)
            except InputError as error:
                raise RefusedError(*error.problems) from None
        status = Message("IPOPT in tarazu: {status}.", status=result.status.replace("_", " ").lower())
        message = join([status, *lines], "\n")
        results = reporting.results_of(program, data, result, str(message), time.perf_counter() - started)
        if not load_solutions:
            reporting.attach(results, program, data, result)
        elif results.solver.status == "error":
            raise FailedError(message)
        else:
            reporting.load(program, data, result)
            if lines or result.status not in SOLVED:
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
