"""tarazu doctor"""

import platform
from argparse import Namespace

from pyomo.core import ConcreteModel, Constraint, Var
from pyomo.version import version as pyomo_version

from tarazu._version import __version__
from tarazu.commands.console import tell
from tarazu.errors import SolveError, TarazuError


def doctor(arguments: Namespace) -> int:
    tell(f"tarazu {__version__}, Pyomo {pyomo_version}, Python {platform.python_version()}, {platform.system()}")
    try:
        from tarazu.solve import executable
    except ImportError as error:
        tell(
            f"CasADi, which holds the embedded IPOPT, does not load ({error}). Run: "
            "pip install --force-reinstall casadi"
        )
        return SolveError.exit_status
    works = [_try("embedded")]
    programs = executable.find_programs()
    if programs:
        tell(f"ipopt programs: {', '.join(map(str, programs))} (the first is used)")
        works.append(_try("executable"))
    else:
        folders = ", ".join(map(str, executable.search_folders()))
        tell(f"--solver executable: no ipopt program in {folders} or on PATH. It is optional. {executable.HOW_TO_GET}")
    return 0 if any(works) else SolveError.exit_status


def _try(name: str) -> bool:
    from tarazu.solve.problem import Problem
    from tarazu.solve.solver import Solver
    from tarazu.solve.system import System

    model = ConcreteModel()
    model.root = Var(initialize=1.0)
    model.square = Constraint(expr=model.root**2 == 2)
    system = System(model)
    try:
        solver = Solver(name)
        solver.solve(Problem(system, ~system.fixed), system.start)
    except (TarazuError, RuntimeError) as error:
        tell(f"--solver {name}: does not work: {error}")
        return False
    tell(f"--solver {name}: {solver.version}; it solved a test problem.")
    return True
