"""`SolverFactory("tarazu")`: the embedded IPOPT for any continuous Pyomo model."""

from typing import Any

from pyomo.opt import SolverFactory


def register_solver() -> None:
    SolverFactory.register("tarazu", doc="IPOPT inside tarazu, for continuous models")(_make_solver)


def _make_solver(**keywords: Any) -> Any:
    # NumPy and CasADi are slow to import, so they wait until the solver is asked for.
    from tarazu.bridge.plugin import PyomoSolver

    return PyomoSolver(**keywords)
