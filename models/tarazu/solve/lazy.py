"""SciPy, imported only by the solves that need it."""

import sys
from importlib import import_module
from typing import Any


def scipy(submodule: str) -> Any:
    """Imports a part of SciPy, without the import hook by which Pyomo would load most of the rest."""
    hooks = [hook for hook in sys.meta_path if type(hook).__module__.startswith("pyomo.")]
    for hook in hooks:
        sys.meta_path.remove(hook)
    try:
        return import_module(f"scipy.{submodule}")
    finally:
        sys.meta_path[:0] = hooks
