"""A process that lives for one command need not import what it never uses."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np


class _Deferred(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


def defer_numpy_tools() -> None:
    """Pyomo and SciPy import these in passing, which takes a tenth of a second."""
    for name in ("testing", "f2py", "polynomial", "ma"):
        setattr(np, name, sys.modules.setdefault(f"numpy.{name}", _Deferred(f"numpy.{name}")))
