"""tarazu doctor: says whether the libraries load, which IPOPT solvers are there, and whether they work."""

import platform
from argparse import Namespace
from importlib import import_module

from tarazu._version import __version__
from tarazu.commands.console import tell
from tarazu.support.errors import SolveError, TarazuError
from tarazu.support.messages import Message, join

LIBRARIES = {
    "numpy": "numpy",
    "scipy": "scipy.sparse.linalg",
    "pyomo": "pyomo.core",
    "casadi": "casadi",
    "jinja2": "jinja2",
    "loky": "loky",
    "networkx": "networkx",
    "openpyxl": "openpyxl",
    "orjson": "orjson",
    "pandas": "pandas",
    "psutil": "psutil",
    "python-calamine": "python_calamine",
    "resvg-py": "resvg_py",
    "tqdm": "tqdm",
    "xlrd": "xlrd",
    "xlsxwriter": "xlsxwriter",
}
"""Each package that tarazu depends on, and a module whose import shows that it works."""
_BROKEN = Message("{package} does not load ({error}). Run: pip install --force-reinstall {package}")


def doctor(arguments: Namespace) -> int:
    broken = [package for package in LIBRARIES if not _loads(package)]
    pyomo_version = "?" if "pyomo" in broken else import_module("pyomo.version").version
    tell(f"tarazu {__version__}, Pyomo {pyomo_version}, Python {platform.python_version()}, {platform.system()}")
    if broken:
        return SolveError.exit_status
    tell(Message("Every library loads."))
    from tarazu.solve.ipopt import executable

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


def _loads(package: str) -> bool:
    try:
        import_module(LIBRARIES[package])
    except Exception as error:
        tell(_BROKEN.format(package=package, error=error))
        return False
    return True


def _solves_test_problem(name: str) -> bool:
    from pyomo.core import ConcreteModel, Constraint, Var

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
