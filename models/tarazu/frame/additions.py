"""What a script has done to an economy's equations, as plain data. Any build of that economy can take it on."""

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


class Symbol(NamedTuple):
    name: str
    at: Any
    value: float | None
    fixed: bool = False
    bounds: Bounds = (None, None)
    is_parameter: bool = False


class Line(NamedTuple):
    name: str
    at: Any
    formula: Formula | None
    """For an equation, what must be zero; None for a built-in one that is switched off."""
    doc: str = ""


@dataclass(frozen=True)
class Additions:
    symbols: tuple[Symbol, ...] = ()
    expressions: tuple[Line, ...] = ()
    equations: tuple[Line, ...] = ()
    bounds: tuple[Symbol, ...] = ()
    guesses: tuple[Symbol, ...] = ()
    """With `bounds`, for built-in variables."""

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def in_equations(self) -> set[str]:
        return set().union(*(names_in(line.formula) for line in self.equations if line.formula is not None))

    def add_to(self, model: ConcreteModel) -> None:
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
            sets = _sets([symbol.at for symbol in symbols])
            model.add_component(name, Param(*sets, mutable=True, initialize=0.0) if is_parameter else Var(*sets))
            for symbol in symbols:
                member = find(name, symbol.at)
                if is_parameter:
                    member.set_value(symbol.value)
                else:
                    member.set_value(symbol.value, skip_validation=True)
                    member.fixed, member.bounds = symbol.fixed, symbol.bounds
        for symbol in self.bounds:
            find(symbol.name, symbol.at).bounds = symbol.bounds
        for kind, lines in ((Expression, self.expressions), (Constraint, self.equations)):
            for name, own in groupby(lines, lambda line: line.name):
                if model.component(name) is None:
                    listed = list(own)
                    model.add_component(name, kind(*_sets([line.at for line in listed]), doc=listed[0].doc))
        for line in self.expressions:
            model.component(line.name)[line.at] = from_formula(line.formula or 0.0, find)
        for line in self.equations:
            component = model.component(line.name)
            if line.formula is not None:
                component[line.at] = from_formula(line.formula, find) == 0
            elif line.at in component:
                component[line.at].deactivate()


def _sets(indices: list[Any]) -> list[list[Any]]:
    return [] if indices == [None] else [indices]
