"""The variables and equations that a script has added to its Pyomo model, or changed in it."""

from collections.abc import Iterator
from typing import Any

from pyomo.core import Constraint, Expression, Objective, Param, Var

from tarazu.frame.additions import Additions, Line, Symbol
from tarazu.solve.dynamics.neighbours import Mirror
from tarazu.solve.translation.continuous import unsolvable_parts
from tarazu.solve.translation.formulas import names_in, to_formula
from tarazu.solve.translation.to_casadi import stranger
from tarazu.solve.translation.translated_model import gap_of, name_in
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import some


def members_of(model: Any, kind: Any, active: bool | None = None) -> Iterator[Any]:
    """Without the mirrors' and without references, which are other names for the same members."""
    for component in model.component_objects(kind, active=active):
        is_constant = component.ctype is Param and not component.mutable
        if not (is_constant or component.is_reference() or isinstance(component.parent_block(), Mirror)):
            yield from (member for member in component.values() if not active or getattr(member, "active", True))


def address_in(model: Any, member: Any) -> tuple[str, Any] | None:
    """None for what is not, or is no longer, a part of the model."""
    component = member.parent_component()
    if component is None or component.model() is not model:
        return None
    return name_in(model, component), member.index()


class PyomoEquations:
    """Members are kept, not only their ids, which Python may use again."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self._lines = {
            id(one): (one, address_in(model, one), one.expr) for one in members_of(model, (Constraint, Expression))
        }
        self._variables = {id(one): (one, one.name, one.bounds) for one in members_of(model, Var)}

    def read(self, symbols: list[Symbol], guesses: list[Symbol]) -> Additions:
        model, problems = self._model, InputErrors()
        problems.found += unsolvable_parts(model)
        if objectives := some(one.name for one in model.component_data_objects(Objective, active=True)):
            problems.add(
                Message(
                    "{objectives} is an objective, but an economy is a square system. Deactivate it, and try "
                    'values in a loop; or solve a model of your own with SolverFactory("tarazu").',
                    objectives=objectives,
                )
            )
        if lost := some(name for one, name, _ in self._variables.values() if address_in(model, one) is None):
            problems.add(
                Message("{lost} is built in, so it cannot be deleted or replaced. Load the model again.", lost=lost)
            )
        expressions, equations = (self._changed(kind, problems) for kind in (Expression, Constraint))
        active = {address_in(model, one) for one in members_of(model, (Constraint, Expression), active=True)}
        for one, address, _ in self._lines.values():
            if address and address not in active and one.is_named_expression_type():
                problems.add(
                    Message(
                        "{address} is a built-in result, so it cannot be deleted. Load the model again.",
                        address=address[0],
                    )
                )
            elif address and address not in active:
                equations.append(Line(*address, None))
        used = set().union(*(names_in(line.formula or 0.0) for line in (*expressions, *equations)))
        if model.component("lead") is None:
            for name in dict.fromkeys(one.name for one in symbols if one.value is None and f"lag.{one.name}" in used):
                problems.add(
                    Message(
                        "lag.{name} needs a value for the first year. Give {name} one: Var(initialize=...).", name=name
                    )
                )
        problems.raise_if_any()
        bounds = [
            Symbol(name_in(model, one.parent_component()), one.index(), None, bounds=one.bounds)
            for one, _, before in self._variables.values()
            if one.bounds != before
        ]
        return Additions(*map(tuple, (symbols, expressions, equations, bounds, guesses)))  # type: ignore[arg-type]

    def _changed(self, kind: type, problems: InputErrors) -> list[Line]:
        lines = []
        for one in members_of(self._model, kind, active=True):
            if id(one) not in self._lines or self._lines[id(one)][2] is not one.expr:
                with problems.gather():
                    if one.expr is None:
                        raise InputError(Message("{name} has no expression yet. Give it one.", name=one.name))
                    formula = to_formula(gap_of(one) if kind is Constraint else one.expr, self._address)
                    if kind is Constraint and not names_in(formula):
                        raise InputError(Message("{name} has no variable. Delete it.", name=one.name))
                    component = one.parent_component()
                    lines.append(Line(name_in(self._model, component), one.index(), formula, component.doc or ""))
        return lines

    def _address(self, term: Any) -> tuple[str, Any] | None:
        address = address_in(self._model, term)
        if address is None and not term.is_named_expression_type():
            raise stranger(term)
        return address
