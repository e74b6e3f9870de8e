"""A formula as a small tree, and how it is read from a Pyomo expression."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from unittest.mock import patch

from pyomo.core import Param, value
from pyomo.core import expr as pyomo

from tarazu.solve.dynamics.neighbours import SHIFTS

Member = str | int
Key = tuple[Member, ...]


class Index(NamedTuple):
    """A running index, such as `a - 1`. It is known by its place, and gets a letter only when it is printed."""

    level: int
    """Level 0 is the equation's own. The index of a sum is one level above those of the sums within it."""
    position: int
    offset: int = 0


@dataclass(frozen=True)
class Formula:
    """An operator with its parts. The leaves are numbers and symbols, and a symbol is a component of the model."""

    operator: str
    parts: tuple["Formula", ...] = ()
    name: str = ""
    """The digits of a number, or the name of a symbol or a function."""
    index: tuple[Index | Member, ...] = ()
    """The subscripts of a symbol, or the indices that a sum runs over."""
    shift: int = 0
    """It is -1 for a lag, and 1 for a lead."""
    ranges: list[tuple[str, ...]] = field(default_factory=list, compare=False)
    """The ways to name the sets that a sum runs over, with the best way first."""
    members: frozenset[Key] = field(default=frozenset(), compare=False)
    """Those that a sum was seen to run over."""

    def walk(self) -> Iterator["Formula"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def symbols(self) -> list["Formula"]:
        return [part for part in self.walk() if part.operator == "symbol"]

    def subscripts(self) -> list[Index | Member]:
        return [subscript for symbol in self.symbols() for subscript in symbol.index]

    def with_subscripts(self, change: Callable[[Index | Member], Index | Member]) -> "Formula":
        if self.operator == "symbol":
            return replace(self, index=tuple(map(change, self.index))) if self.index else self
        return replace(self, parts=tuple(part.with_subscripts(change) for part in self.parts))

    def with_parts(self, parts: Iterable["Formula"]) -> "Formula":
        """The same operator on other parts, simplified where one of them is zero or one."""
        parts = tuple(parts)
        match self.operator:
            case "add":
                return add(*parts)
            case "multiply":
                return multiply(*parts)
            case "divide":
                return divide(*parts)
            case "negate":
                return negate(*parts)
        return replace(self, parts=parts)


def number(amount: float) -> Formula:
    digits = Formula("number", name=f"{abs(amount):.6g}")
    return Formula("negate", (digits,)) if amount < 0 else digits


ZERO, ONE = number(0), number(1)


def terms_of(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if formula.operator == "add" else (formula,)


def factors_of(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if formula.operator == "multiply" else (formula,)


def add(*parts: Formula) -> Formula:
    terms = [term for part in parts for term in terms_of(part) if term != ZERO]
    if ONE in terms and negate(ONE) in terms:
        terms.remove(ONE)
        terms.remove(negate(ONE))
    if len(terms) == 2 and terms[0].operator == "negate" != terms[1].operator:
        terms.reverse()
    if len(terms) > 1:
        return Formula("add", tuple(terms))
    return terms[0] if terms else ZERO


def negate(formula: Formula) -> Formula:
    if formula.operator == "add":
        return add(*map(negate, formula.parts))
    if formula.operator == "negate":
        return formula.parts[0]
    return ZERO if formula == ZERO else Formula("negate", (formula,))


def multiply(*parts: Formula) -> Formula:
    factors = [factor for part in parts for factor in factors_of(part) if factor != ONE]
    if ZERO in factors:
        return ZERO
    for at, factor in enumerate(factors):
        before, after = factors[:at], factors[at + 1 :]
        if factor.operator == "negate":
            return negate(multiply(*before, factor.parts[0], *after))
        # Pyomo keeps a variable over a parameter as (1 / parameter) * variable.
        if factor.operator == "divide" and factor.parts[0] == ONE and len(factors) > 1:
            return divide(multiply(*before, *after), factor.parts[1])
    # A sum stands last, where it needs no brackets.
    factors.sort(key=lambda factor: factor.operator == "sum")
    if len(factors) > 1:
        return Formula("multiply", tuple(factors))
    return factors[0] if factors else ONE


def divide(numerator: Formula, denominator: Formula) -> Formula:
    if numerator == ZERO or denominator == ONE:
        return numerator
    if numerator.operator == "negate":
        return negate(divide(numerator.parts[0], denominator))
    if numerator.operator == "divide":
        return divide(numerator.parts[0], multiply(numerator.parts[1], denominator))
    return Formula("divide", (numerator, denominator))


def power(base: Formula, exponent: Formula) -> Formula:
    return ONE if base == ONE else Formula("power", (base, exponent))


def call(name: str, *arguments: Formula) -> Formula:
    return Formula("call", arguments, name)


def _log_of_ces(first: Formula, second: Formula, weight: Formula, exponent: Formula) -> Formula:
    mean = add(multiply(add(ONE, negate(weight)), power(first, exponent)), multiply(weight, power(second, exponent)))
    return divide(call("log", mean), exponent)


def _ces_index(index: Formula, elasticity: Formula, *inputs: Formula) -> Formula:
    """Each input is a pair of a share and a price. One that the SAM lacks has a price of zero."""
    exponent = add(ONE, negate(elasticity))
    pairs = (pair.parts for pair in inputs)
    terms = [multiply(share, power(price, exponent)) for share, price in pairs if price != ZERO]
    return Formula("equal", (power(index, exponent), add(*terms)))


def _complementarity(first: Formula, second: Formula) -> Formula:
    return Formula("complement", (first, second))


# These functions are written for the solver, in forms that stay exact at their limits. This is what they stand for.
_USUAL_FORMS: dict[str, Callable[..., Formula]] = {
    "box_cox": lambda ratio, exponent: divide(add(power(ratio, exponent), negate(ONE)), exponent),
    "ces_price": _ces_index,
    "log_power_mean": _log_of_ces,
    "complementary": _complementarity,
    "sharply_complementary": _complementarity,
}


class Call(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    result: Any
    """It is kept so that no other expression can take its `id`."""


Calls = dict[int, Call]
"""The calls of those functions, by the `id` of the expression that each gave."""


@contextmanager
def building_for_algebra() -> Iterator[Calls]:
    """A model that is built in here keeps its Params as symbols, and its calls of the functions above are recorded."""
    calls: Calls = {}

    def recording(function: Callable[..., Any]) -> Callable[..., Any]:
        def recorded(*arguments: Any) -> Any:
            result = function(*arguments)
            calls[id(result)] = Call(function.__name__, arguments, result)
            return result

        return recorded

    modules = [module for name, module in sys.modules.items() if name.startswith("tarazu.economies.")]
    with ExitStack() as patches:
        # Pyomo puts the number of an immutable Param in its place.
        patches.enter_context(patch.object(Param, "DefaultMutable", True))
        for module in modules:
            for name in _USUAL_FORMS.keys() & vars(module).keys():
                patches.enter_context(patch.object(module, name, recording(getattr(module, name))))
        yield calls


def key_of(index: Any) -> Key:
    if index is None:
        return ()
    return index if isinstance(index, tuple) else (index,)


def read(expression: Any, calls: Calls) -> Formula:
    """Copies a Pyomo expression, whose subscripts are still members. A named Expression within it stays a symbol."""
    if recorded := calls.get(id(expression)):
        return _USUAL_FORMS[recorded.name](*(read(argument, calls) for argument in recorded.arguments))
    if isinstance(expression, tuple):
        return Formula("pair", tuple(read(part, calls) for part in expression))
    if hasattr(expression, "parent_component"):
        component = expression.parent_component()
        shift = SHIFTS.get(component.parent_block().local_name, 0)
        return Formula("symbol", name=component.local_name, index=key_of(expression.index()), shift=shift)
    if not hasattr(expression, "args"):
        return number(value(expression))
    parts = [read(argument, calls) for argument in expression.args]
    match expression:
        case pyomo.SumExpression():
            return add(*parts)
        case pyomo.NegationExpression():
            return negate(*parts)
        case pyomo.ProductExpression():
            return multiply(*parts)
        case pyomo.DivisionExpression():
            return divide(*parts)
        case pyomo.PowExpression():
            return power(*parts)
        case pyomo.UnaryFunctionExpression() if expression.getname() == "exp":
            return _exponential(*parts)
        case pyomo.Expr_ifExpression():
            return _choice(*parts)
        case pyomo.EqualityExpression():
            return Formula("equal", tuple(parts))
        case pyomo.InequalityExpression():
            return Formula("below" if expression.strict else "at most", tuple(parts))
    return call(expression.getname(), *parts)


def _exponential(exponent: Formula) -> Formula:
    """The power that exp(a * log(x)) stands for, or else the exponential itself."""
    *coefficient, last = factors_of(exponent)
    if coefficient and last.operator == "call" and last.name == "log":
        return power(last.parts[0], multiply(*coefficient))
    return call("exp", exponent)


def _choice(condition: Formula, if_true: Formula, if_false: Formula) -> Formula:
    if condition.parts == (if_true, if_false) and condition.operator != "equal":
        return call("min", if_true, if_false)
    if condition.parts == (if_false, if_true) and condition.operator != "equal":
        return call("max", if_true, if_false)
    return Formula("cases", (condition, if_true, if_false))
