"""The value of a formula, read as the reference tells its reader to read it.

Two formulas are taken to be the same if they have the same value when each symbol stands for an arbitrary number.
"""

import math
import zlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import product

from algebra.formula import Formula, Index, Key, Member

Binding = Mapping[tuple[int, int], Member]
"""The member that each index stands for, by the index's level and position."""
SymbolValue = Callable[[Formula, Key], float | None]
"""Gives the value of a symbol's member, or None if there is no such member."""

OPERATIONS: dict[str, Callable[..., float]] = {
    "add": lambda *terms: sum(terms),
    "multiply": lambda *factors: math.prod(factors),
    "negate": lambda term: -term,
    "divide": lambda numerator, denominator: numerator / denominator if denominator else 0,
    # Arbitrary numbers can make the base of a power, or the argument of a log, negative.
    "power": lambda base, exponent: abs(base) ** exponent if base else 0,
    "log": lambda argument: math.log(abs(argument)) if argument else 0,
    "sqrt": lambda argument: math.sqrt(abs(argument)),
    "exp": math.exp,
    "abs": abs,
    "min": min,
    "max": max,
    "at most": lambda left, right: left <= right,
    "below": lambda left, right: left < right,
    "cases": lambda condition, if_true, if_false: if_true if condition else if_false,
    "equal": lambda left, right: abs(left - right),
    "complement": lambda first, second: first + math.pi * second,
}
MIXING_OPERATIONS = OPERATIONS | {
    "min": lambda first, second: first + second - first * second,
    "max": lambda first, second: first + second + first * second,
    "at most": lambda left, right: left - right,
    "below": lambda left, right: left - 2 * right,
    "cases": lambda condition, if_true, if_false: condition + math.e * if_true + math.pi * if_false,
}
"""These serve to compare formulas. A true minimum would hide any difference in its larger argument."""


def arbitrary_number(symbol: Formula, key: Key) -> float:
    """A number from 0.1 to 0.5 that is always the same for one member of one symbol."""
    return 0.1 + 0.4 * zlib.crc32(repr((symbol.name, symbol.shift, key)).encode()) / 2**32


def member_for(subscript: Index | Member, binding: Binding) -> Index | Member:
    if not isinstance(subscript, Index) or (subscript.level, subscript.position) not in binding:
        return subscript
    member = binding[subscript.level, subscript.position]
    return member + subscript.offset if isinstance(member, int) else member


def binding_of(level: int, key: Key) -> Binding:
    return {(level, position): member for position, member in enumerate(key)}


@dataclass(frozen=True)
class Evaluator:
    sets: Mapping[str, Collection[Key]]
    symbol_value: SymbolValue
    operations: Mapping[str, Callable[..., float]]

    def value_of(self, formula: Formula, binding: Binding) -> float:
        """A term is zero if one of its symbols does not exist."""
        if formula.operator == "number":
            return float(formula.name)
        if formula.operator == "symbol":
            return self.symbol_value(formula, tuple(member_for(subscript, binding) for subscript in formula.index)) or 0
        if formula.operator == "sum":
            keys = formula.members
            if formula.ranges:
                keys = [sum(keys, ()) for keys in product(*(self.sets.get(name, ()) for name in formula.ranges[0]))]
            level = formula.index[0].level
            return sum(self.value_of(formula.parts[0], binding | binding_of(level, key)) for key in keys)
        parts = (self.value_of(part, binding) for part in formula.parts)
        return self.operations[formula.name or formula.operator](*parts)
