"""Finding the parts of a Pyomo model that IPOPT cannot solve, so that they are refused and never ignored."""

from collections.abc import Iterable
from typing import Any

from pyomo.core import Block, Constraint, Objective, Suffix
from pyomo.core.base.component import ActiveComponent

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

_REMEDIES = {
    "Complementarity": Message("Write it as an equation, as TransformationFactory('mpec.simple_nonlinear') does."),
    "DerivativeVar": Message("Discretise the model first."),
    "Integral": Message("Discretise the model first."),
    "Arc": Message("Expand it first, with TransformationFactory('network.expand_arcs')."),
}
_DISCRETE = Message("That is a discrete choice, and tarazu solves continuous models only. Solve each case by itself.")


def unsolvable_parts(model: Any) -> list[str]:
    found: list[str] = []
    for kind in sorted(model.collect_ctypes(active=True) - {Block, Constraint, Objective, Suffix}, key=str):
        name = kind.__name__
        if issubclass(kind, ActiveComponent) or name in _REMEDIES:
            parts = model.component_data_objects(kind, active=True)
            if names := dict.fromkeys(part.parent_component().name for part in parts):
                found.append(
                    Message(
                        "{names} is a {kind}, which cannot be solved. {remedy}",
                        names=some(names),
                        kind=name,
                        remedy=_REMEDIES.get(name, _DISCRETE),
                    )
                )
    return found


def unsolvable_variables(variables: Iterable[Any]) -> list[str]:
    discrete, empty = [], []
    for variable in variables:
        if variable.fixed:
            if variable.value is None:
                empty.append(variable.name)
        elif not variable.is_continuous():
            discrete.append(variable.name)
    found: list[str] = []
    if empty:
        found.append(Message("{empty} is fixed, but has no value. Give it one: x.fix(value).", empty=some(empty)))
    if discrete:
        found.append(
            Message(
                "{discrete} is integer or binary, and tarazu solves continuous models only. Fix it, or give it "
                "the domain Reals.",
                discrete=some(discrete),
            )
        )
    return found


def require_none(problems: list[str]) -> None:
    if problems:
        raise InputError(*problems)
