"""An `ipopt` program, such as the IDAES binaries, run through Pyomo's own interface."""

import logging
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.core import ConcreteModel, ConstraintList, Objective, Param, Var
from pyomo.core.expr import replace_expressions
from pyomo.opt import SolverStatus, check_optimal_termination

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.ipopt.embedded import CAREFUL_OPTIONS, IPOPT_OPTIONS, IpoptResult
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join

HOW_TO_GET = Message("To get one: pip install idaes-pse, then: idaes get-extensions")
_LIBRARIES = Message(
    "On Debian or Ubuntu, IDAES's binaries need: apt-get install libgfortran5 libgomp1 liblapack3 libblas3"
)
_BAD_POINT = re.compile(r"can't evaluate|error evaluating|cannot evaluate", re.IGNORECASE)
_OWN_FAULT = re.compile(r"invalid.option|option.invalid|unknown keyword|out of memory|not enough memory", re.IGNORECASE)
_ITERATIONS = re.compile(r"Number of Iterations\.*: *(\d+)")
_LINES_SHOWN = 12


def search_folders() -> list[Path]:
    folders = [Path(os.environ["IDAES_DATA"]) / "bin"] if os.environ.get("IDAES_DATA") else []
    folders.append(Path.home() / ".idaes" / "bin")
    if os.environ.get("LOCALAPPDATA"):
        folders.append(Path(os.environ["LOCALAPPDATA"]) / "idaes" / "bin")
    return folders


def find_programs() -> list[Path]:
    """Every ipopt program in the IDAES folders and on PATH; the first is the one that is used."""
    found = [shutil.which("ipopt", path=folder) for folder in search_folders()] + [shutil.which("ipopt")]
    return list(dict.fromkeys(Path(program).absolute() for program in found if program))


def find_program() -> Path:
    if programs := find_programs():
        return programs[0]
    folders = ", ".join(map(str, search_folders()))
    raise InputError(
        Message(
            "--solver executable: no ipopt program is in {folders} or on PATH. {how_to_get}. Or leave --solver "
            "out, to use the embedded IPOPT.",
            folders=folders,
            how_to_get=HOW_TO_GET,
        )
    )


def version(program: Path) -> str:
    try:
        with _libraries_beside(program):
            answer = subprocess.run([program, "--version"], capture_output=True, text=True, timeout=20, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        said = error.stdout + error.stderr if isinstance(error, subprocess.CalledProcessError) else ""
        heading = Message("{program} does not start. It said:", program=program)
        raise _broken(heading, said.strip() or str(error)) from None
    return answer.stdout.strip().partition("\n")[0]


def _broken(heading: Message, said: str) -> InputError:
    lines = [line.rstrip() for line in said.splitlines() if line.strip(" *")][-_LINES_SHOWN:] or [Message("nothing")]
    remedy = _LIBRARIES if re.search(r"shared librar|lib\w+\.so", said) else HOW_TO_GET
    advice = Message("{remedy}. Or leave --solver out, to use the embedded IPOPT.", remedy=remedy)
    return InputError(join([heading, *("  " + line for line in lines), advice], "\n"))


@contextmanager
def _libraries_beside(program: Path) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PATH")}
    for name, value in before.items():
        os.environ[name] = os.pathsep.join(filter(None, [str(program.parent), value]))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


class ExecutableIpopt:
    """The scaled system as a flat Pyomo model, written to an .nl file for each solve."""

    def __init__(self, system: EquationSystem, careful: bool) -> None:
        from pyomo.environ import SolverFactory

        self._system = system
        self._careful = careful
        self._program = find_program()
        self._flat = _flatten(system)
        self._solver = SolverFactory("ipopt", executable=str(self._program))
        self._solver.options.update(IPOPT_OPTIONS | {"print_level": 3} | (CAREFUL_OPTIONS if careful else {}))

    def __call__(self, point: Point, residuals: Floats) -> IpoptResult:
        flat = self._flat
        flat.start.set_values(dict(enumerate(point.values.tolist())), skip_validation=True)
        data = {"step": point.step, "row_scale": point.row_scale, "goal": residuals}
        for name, values in data.items():
            flat.component(name).store_values(dict(enumerate(values.tolist())), check=False)
        for move, lower, upper in zip(flat.move.values(), *self._system.move_bounds(point, self._careful)):
            move.bounds = (float(lower), float(upper))
            move.set_value(0.0, skip_validation=True)
        results, output = self._run()
        has_solution = results is not None and len(results.solution) > 0
        if _OWN_FAULT.search(output) or not (has_solution or _BAD_POINT.search(output)):
            raise _broken(Message("{program} failed. It said:", program=self._program), output)
        count = _ITERATIONS.search(output)
        iterations = int(count[1]) if count else 0
        if not has_solution or results.solver.status == SolverStatus.error:
            return IpoptResult(np.zeros(self._system.unknowns), False, "Error", iterations)
        status = str(results.solver.message).replace("\\x3a", ":")
        is_accepted = check_optimal_termination(results)
        with LoggingIntercept(level=logging.WARNING):
            flat.solutions.load_from(results)
        move = np.array([variable.value for variable in flat.move.values()], dtype=float)
        return IpoptResult(move, is_accepted, status, iterations)

    def _run(self) -> tuple[Any, str]:
        """Pyomo's results, or None if the program crashed, and all that the program printed."""
        logged = StringIO()
        with TemporaryDirectory() as folder, _libraries_beside(self._program), LoggingIntercept(logged):
            log = Path(folder) / "ipopt.log"
            try:
                results = self._solver.solve(self._flat, load_solutions=False, logfile=str(log))
            except ApplicationError as error:
                return None, logged.getvalue() or str(error)
            return results, f"{log.read_text(errors='replace')}\n{results.solver.message}"


def _flatten(system: EquationSystem) -> ConcreteModel:
    """Every copy of the equations in one Pyomo model, whose variables are the scaled moves from a starting point."""
    flat = ConcreteModel()
    flat.move = Var(range(system.unknowns))
    # Fixed variables, not parameters: Pyomo's .nl writer cannot fold a condition on parameters alone.
    flat.start = Var(range(len(system.column)), initialize=0.0)
    flat.start.fix()
    flat.step = Param(range(len(system.column)), mutable=True, initialize=0.0)
    for name in ("row_scale", "goal"):
        flat.add_component(name, Param(range(system.equations), mutable=True, initialize=0.0))
    values = [
        flat.start[at] if column < 0 else flat.start[at] + flat.step[at] * flat.move[column]
        for at, column in enumerate(system.column.tolist())
    ]
    flat.equations = ConstraintList()
    for slots in system.slots.tolist():
        substitutes = {symbol: values[slots[number]] for symbol, number in system.translated.position.items()}
        for gap in system.translated.gaps:
            row = len(flat.equations)
            flat.equations.add(flat.row_scale[row] * replace_expressions(gap, substitutes) == flat.goal[row])
    flat.nothing = Objective(expr=0)
    return flat
