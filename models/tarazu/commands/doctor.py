"""tarazu doctor: says which IPOPT solvers are there, and whether they work."""

import platform
from argparse import Namespace

from pyomo.core import ConcreteModel, Constraint, Var
from pyomo.version import version as pyomo_version

from tarazu._version import __version__
from tarazu.commands.console import tell
from tarazu.support.errors import SolveError, TarazuError
from tarazu.support.messages import Message, join


def doctor(arguments: Namespace) -> int:
    tell(f"tarazu {__version__}, Pyomo {pyomo_version}, Python {platform.python_version()}, {platform.system()}")
    try:
        from tarazu.solve.ipopt import executable
    except ImportError as error:
        tell(
            Message(
                "CasADi, which holds the embedded IPOPT, does not load ({error}). Run: pip install "
                "--force-reinstall casadi",
                error=error,
            )
        )
        return SolveError.exit_status
    works = [_solves_test_problem("embedded")]
    programs = executable.find_programs()
    if programs:
        tell(Message("ipopt programs: {programs} (the first is used)", programs=join(map(str, programs), ", ")))
        works.append(_solves_test_problem("executable"))
    else:
        folders = join(map(str, executable.search_folders()), ", ")
        tell(
            Message(
                "--solver executable: no ipopt program in {folders} or on PATH. It is optional. {advice}",
                folders=folders,
                advice=executable.HOW_TO_GET,
            )
        )
    return 0 if any(works) else SolveError.exit_status


def _solves_test_problem(name: str) -> bool:
    from tarazu.solve.equation_system import EquationSystem
    from tarazu.solve.solver import Solver
    from tarazu.solve.translation.translated_model import TranslatedModel

    model = ConcreteModel()
    model.root = Var(initialize=1.0)
    model.square = Constraint(expr=model.root**2 == 2)
    system = TranslatedModel(model)
    try:
        solver = Solver(name)
        solver.solve(EquationSystem(system, ~system.fixed), system.start)
    except (TarazuError, RuntimeError) as error:
        tell(Message("--solver {name}: does not work: {error}", name=name, error=error))
        return False
    tell(Message("--solver {name}: {version}; it solved a test problem.", name=name, version=solver.version))
    return True
