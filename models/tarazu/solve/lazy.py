from importlib import import_module
from typing import Any


def scipy(submodule: str) -> Any:
    return import_module(f"scipy.{submodule}")
