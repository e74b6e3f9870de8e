"""An `ipopt` program, such as the IDAES binaries, run through Pyomo's own interface."""

import logging
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.core import ConcreteModel, ConstraintList, Objective, Param, Var
from pyomo.core.expr import replace_expressions
from pyomo.opt import SolverStatus

from tarazu.solve.equation_system import EquationSystem, Point
from tarazu.solve.ipopt.embedded import CAREFUL_OPTIONS, IPOPT_OPTIONS
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

HOW_TO_GET = Message("To get one: pip install idaes-pse, then: idaes get-extensions")
_LIBRARIES = Message(
    "On Debian or Ubuntu, IDAES's binaries need: apt-get install libgfortran5 libgomp1 liblapack3 libblas3"
)
_BAD_POINT = re.compile(r"can't evaluate|error evaluating|cannot evaluate", re.IGNORECASE)
_OWN_FAULT = re.compile(r"invalid.option|option.invalid|unknown keyword|out of memory|not enough memory", re.IGNORECASE)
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
        raise _broken(program, Message("does not start"), said.strip() or str(error)) from None
    return answer.stdout.strip().partition("\n")[0]


def _broken(program: Path, how: str, said: str) -> InputError:
    lines = [line.rstrip() for line in said.splitlines() if line.strip(" *")][-_LINES_SHOWN:] or ["nothing"]
    remedy = _LIBRARIES if re.search(r"shared librar|lib\w+\.so", said) else HOW_TO_GET
    advice = Message("{remedy}. Or leave --solver out, to use the embedded IPOPT.", remedy=remedy)
    return InputError(
        "\n".join(
            [Message("{program} {how}. It said:", program=program, how=how), *(f"  {line}" for line in lines), advice]
        )
    )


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
    """The scaled problem as a flat Pyomo model, written to an .nl file for each solve."""

    def __init__(self, problem: EquationSystem, careful: bool) -> None:
        from pyomo.environ import SolverFactory

        self._problem = problem
        self._careful = careful
        self._program = find_program()
        self._flat = _flatten(problem)
        self._solver = SolverFactory("ipopt", executable=str(self._program))
        self._solver.options.update(IPOPT_OPTIONS | {"print_level": 1} | (CAREFUL_OPTIONS if careful else {}))

    def __call__(self, point: Point, residuals: Floats) -> Floats:
        flat = self._flat
        flat.start.set_values(dict(enumerate(point.values.tolist())), skip_validation=True)
        data = {"step": point.step, "row_scale": point.row_scale, "goal": residuals}
        for name, values in data.items():
            flat.component(name).store_values(dict(enumerate(values.tolist())), check=False)
        for move, lower, upper in zip(flat.move.values(), *self._problem.move_bounds(point, self._careful)):
            move.bounds = (float(lower), float(upper))
            move.set_value(0.0, skip_validation=True)
        with _libraries_beside(self._program), LoggingIntercept(level=logging.WARNING):
            try:
                answer = self._solver.solve(flat, load_solutions=False)
            except ApplicationError as error:
                answer, said = None, self._solver._log or str(error)
            else:
                said = f"{self._solver._log}\n{answer.solver.message}"
            has_solution = answer is not None and len(answer.solution) > 0
            if _OWN_FAULT.search(said) or not (has_solution or _BAD_POINT.search(said)):
                raise _broken(self._program, "failed", said)
            if answer is None or not has_solution or answer.solver.status == SolverStatus.error:
                # A failed attempt is judged like any other: by its residuals.
                return np.zeros(self._problem.unknowns)
            flat.solutions.load_from(answer)
        return np.array([move.value for move in flat.move.values()], dtype=float)


def _flatten(problem: EquationSystem) -> ConcreteModel:
    flat = ConcreteModel()
    flat.move = Var(range(problem.unknowns))
    # Fixed variables, not parameters: Pyomo's .nl writer cannot fold a condition on parameters alone.
    flat.start = Var(range(len(problem.column)), initialize=0.0)
    flat.start.fix()
    flat.step = Param(range(len(problem.column)), mutable=True, initialize=0.0)
    for name in ("row_scale", "goal"):
        flat.add_component(name, Param(range(problem.equations), mutable=True, initialize=0.0))
    values = [
        flat.start[at] if column < 0 else flat.start[at] + flat.step[at] * flat.move[column]
        for at, column in enumerate(problem.column.tolist())
    ]
    flat.equations = ConstraintList()
    for slots in problem.slots.tolist():
        substitutes = {symbol: values[slots[number]] for symbol, number in problem.system.position.items()}
        for gap in problem.system.gaps:
            row = len(flat.equations)
            flat.equations.add(flat.row_scale[row] * replace_expressions(gap, substitutes) == flat.goal[row])
    flat.nothing = Objective(expr=0)
    return flat
