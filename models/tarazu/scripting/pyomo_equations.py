"""The variables and equations that a script has added to its Pyomo model, or changed in it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from pyomo.core import Constraint, Expression, Objective, Param, Var

from tarazu.frame.additions import Additions, Bounds, ScriptFormula, ScriptSymbol
from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Release, Shock, Timed
from tarazu.frame.indices import covers
from tarazu.scenarios.scenario import Scenario
from tarazu.solve.dynamics.neighbours import Mirror
from tarazu.solve.translation.continuous import unsolvable_parts
from tarazu.solve.translation.formulas import names_in, to_formula
from tarazu.solve.translation.to_casadi import stranger
from tarazu.solve.translation.translated_model import gap_of, name_in
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import some

Part = TypeVar("Part", bound=Timed)

_OBJECTIVE = Message(
    "{objectives} is an objective, but an economy is a square system. Deactivate it, and try "
    'values in a loop; or solve a model of your own with SolverFactory("tarazu").'
)
_VARIABLE_DELETED = Message("{lost} is built in, so it cannot be deleted or replaced. Load the model again.")
_RESULT_DELETED = Message("{name} is a built-in result, so it cannot be deleted. Load the model again.")
_NO_FIRST_LAG = Message("lag.{name} needs a value for the first year. Give {name} one: Var(initialize=...).")


def components_of(model: Any, kind: Any, active: bool | None = None) -> Iterator[Any]:
    """The model's components, but for lags, leads and references, which are other names for the same members."""
    for component in model.component_objects(kind, active=active):
        if not (component.is_reference() or isinstance(component.parent_block(), Mirror)):
            yield component


def members_of(model: Any, kind: Any, active: bool | None = None) -> Iterator[Any]:
    """The members of the model's components, but for constants."""
    for component in components_of(model, kind, active):
        if component.ctype is not Param or component.mutable:
            yield from (member for member in component.values() if not active or getattr(member, "active", True))


def address_in(model: Any, member: Any) -> tuple[str, Any] | None:
    """A member's name and index, or None if it is not a part of the model."""
    component = member.parent_component()
    if component is None or component.model() is not model:
        return None
    return name_in(model, component), member.index()


class _BuiltInFormula(NamedTuple):
    member: Any
    address: tuple[str, Any] | None
    expression: Any


class _BuiltInVariable(NamedTuple):
    member: Any
    name: str
    bounds: Bounds


class PyomoEquations:
    """Remembers a model as it was built, in order to tell later what a script has changed."""

    def __init__(self, model: Any) -> None:
        self._model = model
        # The members themselves are kept, since Python may give a deleted object's id to another.
        self._formulas = {
            id(member): _BuiltInFormula(member, address_in(model, member), member.expr)
            for member in members_of(model, (Constraint, Expression))
        }
        self._variables = [_BuiltInVariable(member, member.name, member.bounds) for member in members_of(model, Var)]

    def read(self, symbols: list[ScriptSymbol], guesses: list[ScriptSymbol]) -> Additions:
        """All of the script's changes, given its own symbols and its starting values."""
        model, problems = self._model, InputErrors()
        problems.found += unsolvable_parts(model)
        if objectives := some(objective.name for objective in model.component_data_objects(Objective, active=True)):
            problems.add(_OBJECTIVE.format(objectives=objectives))
        if lost := some(variable.name for variable in self._variables if address_in(model, variable.member) is None):
            problems.add(_VARIABLE_DELETED.format(lost=lost))
        expressions = self._changed(Expression, problems)
        equations = [*self._changed(Constraint, problems), *self._switched_off(problems)]
        if model.component("lead") is None:
            used = set().union(*(names_in(added.formula or 0.0) for added in (*expressions, *equations)))
            empty = dict.fromkeys(symbol.name for symbol in symbols if symbol.value is None)
            problems.found += [_NO_FIRST_LAG.format(name=name) for name in empty if f"lag.{name}" in used]
        problems.raise_if_any()
        bounds = [
            ScriptSymbol(name_in(model, member.parent_component()), member.index(), None, bounds=member.bounds)
            for member, _, built_bounds in self._variables
            if member.bounds != built_bounds
        ]
        return Additions(tuple(symbols), tuple(expressions), tuple(equations), tuple(bounds), tuple(guesses))

    def _changed(self, kind: type, problems: InputErrors) -> list[ScriptFormula]:
        """The equations, or the named expressions, that are new or have a new formula."""
        changed = []
        for member in members_of(self._model, kind, active=True):
            if id(member) not in self._formulas or self._formulas[id(member)].expression is not member.expr:
                with problems.gather():
                    if member.expr is None:
                        raise InputError(Message("{name} has no expression yet. Give it one.", name=member.name))
                    formula = to_formula(gap_of(member) if kind is Constraint else member.expr, self._address)
                    if kind is Constraint and not names_in(formula):
                        raise InputError(Message("{name} has no variable. Delete it.", name=member.name))
                    component = member.parent_component()
                    name = name_in(self._model, component)
                    changed.append(ScriptFormula(name, member.index(), formula, component.doc or ""))
        return changed

    def _switched_off(self, problems: InputErrors) -> Iterator[ScriptFormula]:
        """The built-in equations that were deactivated or deleted."""
        members = members_of(self._model, (Constraint, Expression), active=True)
        active = {address_in(self._model, member) for member in members}
        for member, address, _ in self._formulas.values():
            if address and address not in active:
                name, index = address
                if member.is_named_expression_type():
                    problems.add(_RESULT_DELETED.format(name=name))
                else:
                    yield ScriptFormula(name, index, None)

    def _address(self, term: Any) -> tuple[str, Any] | None:
        address = address_in(self._model, term)
        if address is None and not term.is_named_expression_type():
            raise stranger(term)
        return address


def split_own_closure(
    economy: Economy, scenario: Scenario, in_own_equations: set[str]
) -> tuple[Scenario, tuple[Shock, ...], tuple[Release, ...]]:
    """Takes out of a scenario what the script fixed or freed to make its own equations square.

    That belongs to the model, and so to the base too. Returns the rest, those holds, and those releases.
    """
    system = economy.system
    surplus = system.equations.size - int((~system.fixed).sum())

    def enough(parts: Sequence[Part], needed: int) -> tuple[Part, ...]:
        """Lasting parts with just so many members, or none. Those that the script's equations use come first."""
        chosen = []
        lasting = [part for part in parts if part.start is None and part.end is None]
        for part in sorted(lasting, key=lambda part: economy.symbol(part.name) not in in_own_equations):
            span = system.spans.get(economy.symbol(part.name))
            count = sum(covers(part.index, key) for key in span.keys) if span else 0
            count = min(count, 1) if isinstance(part, Release) and part.together else count
            if 0 < count <= needed:
                chosen.append(part)
                needed -= count
        return () if needed else tuple(chosen)

    releases = enough([release for release in scenario.releases if not release.paired], surplus)
    holds = enough(scenario.holds, -surplus)
    rest = replace(
        scenario,
        holds=tuple(hold for hold in scenario.holds if hold not in holds),
        releases=tuple(release for release in scenario.releases if release not in releases),
    )
    return rest, holds, releases
