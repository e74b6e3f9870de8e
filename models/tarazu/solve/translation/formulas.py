"""Pyomo expressions as plain tuples that name their symbols, so that another model, or process, can have them too."""

import operator
from collections.abc import Callable
from typing import Any

import pyomo.core as pyomo
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from tarazu.solve.functions import Term
from tarazu.solve.translation.to_casadi import FUNCTIONS, kind_of, two_comparisons

Formula = float | tuple[Any, ...]
"""A number; or ("symbol", name, index); or an operation and its operands."""

_OPERATIONS: dict[str, Callable[..., Term]] = {
    "sum": lambda *parts: sum(parts),
    "product": operator.mul,
    "division": operator.truediv,
    "power": operator.pow,
    "negation": operator.neg,
    "abs": abs,
    "if": pyomo.Expr_if,
    "<=": operator.le,
    "<": operator.lt,
    "==": operator.eq,
    "max": lambda *parts: MaxExpression(parts),
    "min": lambda *parts: MinExpression(parts),
} | {name: getattr(pyomo, name) for name in FUNCTIONS}


def to_formula(term: Term, address: Callable[[Term], tuple[str, Any] | None]) -> Formula:
    """`address` gives a symbol's name and index. A named expression that has none is written out."""
    kind = kind_of(term)
    if kind == "constant":
        return float(pyomo.value(term))
    if kind in ("symbol", "named"):
        found = address(term)
        return ("symbol", *found) if found else to_formula(term.expr, address)
    if kind == "range":
        return to_formula(two_comparisons(term), address)
    return kind, *(to_formula(part, address) for part in term.args)


def from_formula(formula: Formula, find: Callable[[str, Any], Term]) -> Term:
    if not isinstance(formula, tuple):
        return formula
    kind, *parts = formula
    return find(*parts) if kind == "symbol" else _OPERATIONS[kind](*(from_formula(part, find) for part in parts))


def symbols_in(formula: Formula) -> set[tuple[str, Any]]:
    """The name and index of each symbol."""
    if not isinstance(formula, tuple):
        return set()
    return {formula[1:]} if formula[0] == "symbol" else set().union(*map(symbols_in, formula[1:]))


def with_symbols(formula: Formula, replaced: Callable[[str, Any], Formula]) -> Formula:
    """The formula with another in place of each symbol. `replaced` is given the symbol's name and index."""
    if not isinstance(formula, tuple):
        return formula
    kind, *parts = formula
    return replaced(*parts) if kind == "symbol" else (kind, *(with_symbols(part, replaced) for part in parts))


def names_in(formula: Formula) -> set[str]:
    return {name for name, _ in symbols_in(formula)}
