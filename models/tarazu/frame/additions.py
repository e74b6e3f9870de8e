"""What a script has done to an economy's equations, as plain data that can be applied to any build of it."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from pyomo.core import ConcreteModel, Constraint, Expression, Param, Var

from tarazu.solve.dynamics.neighbours import SHIFTS
from tarazu.solve.functions import Term
from tarazu.solve.translation.formulas import Formula, from_formula, names_in
from tarazu.support.arrays import key_of, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

Bounds = tuple[float | None, float | None]


class ScriptSymbol(NamedTuple):
    """One member of a variable or a parameter. `member` is its index in Pyomo."""

    name: str
    member: Any
    value: float | None
    fixed: bool = False
    bounds: Bounds = (None, None)
    is_parameter: bool = False


class ScriptFormula(NamedTuple):
    """One member of an equation or of a named expression."""

    name: str
    member: Any
    formula: Formula | None
    """An equation's formula must be zero. A built-in equation that is switched off has None."""
    doc: str = ""


class ScriptPayment(NamedTuple):
    """A tax or a transfer between two accounts. Its amount is the script's expression of this name."""

    name: str
    payer: str
    receiver: str


@dataclass(frozen=True)
class Additions:
    symbols: tuple[ScriptSymbol, ...] = ()
    expressions: tuple[ScriptFormula, ...] = ()
    equations: tuple[ScriptFormula, ...] = ()
    bounds: tuple[ScriptSymbol, ...] = ()
    """The built-in variables that have new bounds."""
    guesses: tuple[ScriptSymbol, ...] = ()
    """The built-in variables that have new starting values."""
    payments: tuple[ScriptPayment, ...] = ()

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def in_equations(self) -> set[str]:
        """The names that the script's own equations and payments use."""
        paid = {payment.name for payment in self.payments}
        formulas = [*self.equations, *(added for added in self.expressions if added.name in paid)]
        return set().union(*(names_in(added.formula) for added in formulas if added.formula is not None))

    def add_to(self, model: ConcreteModel) -> None:
        """Makes the same changes in a newly built model."""

        def find(name: str, index: Any) -> Term:
            block, _, rest = name.partition(".")
            try:
                return (getattr(model.component(block), rest) if block in SHIFTS else model.component(name))[index]
            except (AttributeError, KeyError, TypeError):
                raise InputError(
                    Message(
                        "Your Pyomo changes use {name}, which the model lacks with these settings. Leave one or "
                        "the other out.",
                        name=spell(name, key_of(index)),
                    )
                ) from None

        for name, group in groupby(self.symbols, lambda symbol: symbol.name):
            symbols = list(group)
            is_parameter = symbols[0].is_parameter
            sets = _sets([symbol.member for symbol in symbols])
            model.add_component(name, Param(*sets, mutable=True, initialize=0.0) if is_parameter else Var(*sets))
            for symbol in symbols:
                member = find(name, symbol.member)
                if is_parameter:
                    member.set_value(symbol.value)
                else:
                    member.set_value(symbol.value, skip_validation=True)
                    member.fixed, member.bounds = symbol.fixed, symbol.bounds
        for symbol in self.bounds:
            find(symbol.name, symbol.member).bounds = symbol.bounds
        # All are declared before any is filled in, since one formula may use another.
        for kind, formulas in ((Expression, self.expressions), (Constraint, self.equations)):
            for name, members in groupby(formulas, lambda added: added.name):
                if model.component(name) is None:
                    listed = list(members)
                    model.add_component(name, kind(*_sets([added.member for added in listed]), doc=listed[0].doc))
        for added in self.expressions:
            model.component(added.name)[added.member] = from_formula(added.formula or 0.0, find)
        for added in self.equations:
            component = model.component(added.name)
            if added.formula is not None:
                component[added.member] = from_formula(added.formula, find) == 0
            elif added.member in component:
                component[added.member].deactivate()


def _sets(indices: list[Any]) -> list[list[Any]]:
    """The arguments that index a new component. A scalar has none."""
    return [] if indices == [None] else [indices]
