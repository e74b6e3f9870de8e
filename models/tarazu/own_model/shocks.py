"""The parameters that a user names as unforeseen shocks, and what a first-order solution needs of the model."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from tarazu.frame.additions import Additions, ScriptFormula, ScriptSymbol
from tarazu.solve.translation.formulas import Formula, names_in, with_symbols
from tarazu.support.arrays import key_of, spell
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import suggest

IMMUTABLE = Message(
    "{name} is an immutable Param, so its value is written into the equations. Declare it with mutable=True."
)
REALISED = ".realised"
"""Ends the name of the variable that equals a shock, and is lagged in its place."""

_FORM = Message('shocks names parameters and their standard deviations, like shocks={"e": 0.01}.')
_NO_SIZE = Message("shocks: the standard deviation of {name} must be a number of at least 0, not {size}.")
_UNKNOWN = Message("shocks: {name} is a variable that the model solves for. Name a mutable Param or a fixed Var.")
_NO_PARAMETER = Message("shocks: there is no parameter {name}. {suggestion}")
_IN_NO_EQUATION = Message("shocks: {name} is in no equation. Add it to one, or leave it out.")


def is_reported(name: str) -> bool:
    """Whether a variable is one of the model's results, and not one that only serves the solution or its check."""
    return name != "walras_gap" and not name.endswith(REALISED)


def spelt(symbol: ScriptSymbol) -> str:
    return spell(symbol.name, key_of(symbol.member))


def read_shocks(
    shocks: Any, parts: Additions, used: Collection[str], constants: Collection[str], problems: InputErrors
) -> dict[str, float]:
    """The standard deviation of each member. A name without its index stands for all its members."""
    if not isinstance(shocks, Mapping) or not shocks:
        raise InputError(_FORM)
    given: dict[str, Any] = {}
    for name, size in shocks.items():
        if hasattr(size, "items"):
            given |= {spell(str(name), key_of(member)): own for member, own in size.items()}
        else:
            given[str(name)] = size
    sizes: dict[str, float] = {}
    # A member's own value wins over that of its whole name, wherever it stands.
    for name in sorted(given, key=lambda name: "[" in name):
        size, wanted = given[name], name.replace(" ", "")
        members = [symbol for symbol in parts.symbols if wanted in (symbol.name, spelt(symbol).replace(" ", ""))]
        if isinstance(size, bool) or not isinstance(size, Real) or not 0 <= float(size) < math.inf:
            problems.add(_NO_SIZE.format(name=name, size=repr(size)))
        elif name.partition("[")[0] in constants:
            problems.add(IMMUTABLE.format(name=name))
        elif not members:
            known = [spelt(symbol) if "[" in name else symbol.name for symbol in parts.symbols if symbol.fixed]
            problems.add(_NO_PARAMETER.format(name=name, suggestion=suggest(name, known)))
        elif not all(symbol.fixed for symbol in members):
            problems.add(_UNKNOWN.format(name=name))
        elif members[0].name not in used:
            problems.add(_IN_NO_EQUATION.format(name=name))
        else:
            # The name's other members are shocks too, of size zero, so that a scenario can give them an impulse.
            others = (symbol for symbol in parts.symbols if symbol.name == members[0].name and symbol.fixed)
            sizes |= {spelt(symbol): sizes.get(spelt(symbol), 0.0) for symbol in others}
            sizes |= {spelt(symbol): float(size) for symbol in members}
    return sizes


def ready_to_linearise(parts: Additions, shocks: Collection[str]) -> Additions:
    """Makes a variable of each expression that moves, and of each shock that is lagged.

    An expression is then approximated to first order like the rest, and has its own responses and moments.
    """
    lagged: dict[tuple[str, Any], ScriptSymbol] = {}
    by_lagged_address = {(f"lag.{part.name}", part.member): part for part in parts.symbols if spelt(part) in shocks}

    def realised(name: str, member: Any) -> Formula:
        if shock := by_lagged_address.get((name, member)):
            lagged[name, member] = shock
            return "symbol", name + REALISED, member
        return "symbol", name, member

    def rewritten(added: ScriptFormula) -> ScriptFormula:
        return added._replace(formula=with_symbols(added.formula or 0.0, realised))

    symbols, equations = list(parts.symbols), list(map(rewritten, parts.equations))
    expressions = list(map(rewritten, parts.expressions))

    def define(name: str, member: Any, formula: Formula, doc: str) -> None:
        symbols.append(ScriptSymbol(name, member, None))
        gap = ("sum", ("symbol", name, member), ("negation", formula))
        equations.append(ScriptFormula(f"{name}.definition", member, gap, doc))

    constant = {symbol.name for symbol in symbols}
    constant -= {symbol.name for symbol in symbols if not symbol.fixed or spelt(symbol) in shocks}
    constant |= {f"{block}.{name}" for block in ("lag", "lead") for name in constant}
    moving = {added.name for added in expressions if names_in(added.formula or 0.0) - constant}
    for added in expressions:
        if added.name in moving:
            define(added.name, added.member, added.formula or 0.0, added.doc)
    for shock in sorted(lagged.values(), key=lambda shock: shock.name):
        define(shock.name + REALISED, shock.member, ("symbol", shock.name, shock.member), "")
    kept = tuple(added for added in expressions if added.name not in moving)
    return replace(parts, symbols=tuple(symbols), expressions=kept, equations=tuple(equations))
