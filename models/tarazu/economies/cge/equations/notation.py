"""The notation of the equations: the kinds of symbol, the CES price index, and the minimum and maximum."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pyomo.core import Expr_if, Param, Reals, Set, Var

from tarazu.frame.parameters import Settings
from tarazu.solve.functions import Relation, Term, box_cox

Start = float | Mapping[Any, float]
"""A value in the base year: one number, or a number for each member of a set."""


def quantity(*sets: Set, start: Start) -> Var:
    """An unknown that may not fall below zero, unless the SAM already has it at zero or below."""
    variable = balance(*sets, start=start)
    for member in variable.values():
        if member.value > 0:
            member.setlb(0)
    return variable


def price(*sets: Set) -> Var:
    """An unknown that is 1 in the base year."""
    return Var(*sets, initialize=1.0, bounds=(0, None))


def balance(*sets: Set, start: Start = 0.0) -> Var:
    """An unknown of either sign."""
    variable = Var(*sets, initialize=start)
    variable.construct()
    return variable


def exogenous(*sets: Set, start: Start = 0.0) -> Var:
    """A given value. It is a fixed variable and no Param, so that a closure or a target can free it."""
    variable = balance(*sets, start=start)
    variable.fix()
    return variable


def from_settings(settings: Settings, name: str, *sets: Set) -> Var:
    """A given value that is one of the run's parameters, such as an elasticity."""
    return exogenous(*sets, start=settings.by_account(name, *sets) if sets else settings.number(name))


def calibrated(index: Set, rule: Callable[..., float], *, doc: str) -> Param:
    """A constant that is worked out from the SAM, by a rule that takes the accounts of each member."""
    values = {key: rule(*key) if isinstance(key, tuple) else rule(key) for key in index}
    return Param(index, initialize=values, within=Reals, doc=doc)


def subset(members: Iterable[Any], dimen: int = 1, *, doc: str) -> Set:
    """A set of accounts, or of pairs or triples of them, in the order given."""
    return Set(initialize=list(members), dimen=dimen, doc=doc)


def partners(index: Set, groups: Mapping[str, Iterable[Any]], dimen: int = 1, *, doc: str) -> Set:
    """A set for each account, such as the factors that each activity hires."""
    return Set(index, initialize={account: list(groups.get(account, ())) for account in index}, dimen=dimen, doc=doc)


def or_zero(symbol: Any, *key: str) -> Term:
    """A member of an indexed symbol, or zero where the SAM has no such flow."""
    index = key if len(key) > 1 else key[0]
    if index in symbol:
        return symbol[index]
    return 0


def ces_price(index: Term, elasticity: Term, *inputs: tuple[Term, Term]) -> Relation:
    """The equation index^(1 - e) = sum of share * price^(1 - e), in a form that is exact at e = 0 and e = 1.

    Each input is its base value share and its price. An input that the SAM lacks has the number 0 for a price, as
    `or_zero` gives it, and is left out. A CET has a negative elasticity.
    """
    present = [(share, own_price) for share, own_price in inputs if not isinstance(own_price, int)]
    if len(present) == 1:
        [(_, only_price)] = present
        return index == only_price
    return sum(share * box_cox(own_price / index, 1 - elasticity) for share, own_price in present) == 0


def smaller(first: Term, second: Term) -> Term:
    """The minimum, with its kink left exact. Pyomo can write `Expr_if` for any solver that reads .nl files."""
    return Expr_if(IF=first <= second, THEN=first, ELSE=second)


def larger(first: Term, second: Term) -> Term:
    """The maximum, with its kink left exact."""
    return Expr_if(IF=first <= second, THEN=second, ELSE=first)
