"""`SolverFactory("tarazu")`: the embedded IPOPT for any continuous Pyomo model.

Pyomo is slow to import, so the name is registered when Pyomo is imported, before tarazu or after it.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_HOME = "pyomo.opt.base.solvers"


def _make(**keywords: Any) -> Any:
    from tarazu.bridge.plugin import PyomoSolver

    return PyomoSolver(**keywords)


def _register(module: ModuleType) -> None:
    module.SolverFactory.register("tarazu", doc="IPOPT inside tarazu, for continuous models")(_make)


class _Watcher:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == _HOME else None
        if spec and spec.loader:
            run = spec.loader.exec_module

            def run_and_register(module: ModuleType) -> None:
                run(module)
                _register(module)
                sys.meta_path.remove(self)

            spec.loader.exec_module = run_and_register  # type: ignore[method-assign]
        return spec


def register_solver() -> None:
    if _HOME in sys.modules:
        _register(sys.modules[_HOME])
    else:
        sys.meta_path.insert(0, _Watcher())
