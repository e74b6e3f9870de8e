"""Short ways to declare Pyomo variables with their starting values."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.core import Var

Start = float | Mapping[Any, float]


def balance(start: Start = 0.0) -> Var:
    """An unknown of either sign."""
    if isinstance(start, Mapping):
        return Var(list(start), initialize=dict(start))
    return Var(initialize=start)


def level(start: Start) -> Var:
    """An unknown that may not fall below zero if it starts above it."""
    if isinstance(start, Mapping):
        bounds = {key: (0 if value > 0 else None, None) for key, value in start.items()}
        return Var(list(start), initialize=dict(start), bounds=lambda _, *key: bounds[key if len(key) > 1 else key[0]])
    return Var(initialize=start, bounds=(0 if start > 0 else None, None))


def price(keys: Iterable[Any] | None = None) -> Var:
    """An unknown that is one in the base."""
    return Var(*([] if keys is None else [list(keys)]), initialize=1.0, bounds=(0, None))


def add_given(model: Any, **starts: Start) -> None:
    """Adds exogenous values: variables that are fixed, so that a closure or a target can free them."""
    for name, start in starts.items():
        model.add_component(name, balance(start))
        model.component(name).fix()
