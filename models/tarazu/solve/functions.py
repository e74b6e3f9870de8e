"""Pyomo expressions that stay exact where the textbook formula divides zero by zero."""

from typing import Any

from pyomo.core import Expr_if, atanh, exp, log, sinh, sqrt, tanh

Term = Any
"""A number, or a Pyomo variable or expression."""
Relation = Any
"""An equality between terms, or `Constraint.Skip`."""

_TINY = 1e-30
_SHARP_WITHIN = 0.03


def box_cox(ratio: Term, power: Term) -> Term:
    """(ratio^power - 1) / power, which is log(ratio) at a power of zero."""
    power = _nonzero(power)
    half = 0.5 * power * log(ratio)
    return 2 * exp(half) * sinh(half) / power


def log_power_mean(first: Term, second: Term, second_weight: Term, power: Term) -> Term:
    """The log of a two-good CES aggregate, which is Cobb-Douglas at a power of zero."""
    power = _nonzero(power)
    tilt = tanh(0.5 * power * log(second / first))
    weighted = second_weight * tilt
    return log(first) + 2 * atanh(weighted / (1 - tilt + weighted)) / power


def complementary(first: Term, second: Term) -> Relation:
    """The Fischer-Burmeister equation, which says that both terms are at least zero and that one of them is zero."""
    return first + second == sqrt(first**2 + second**2 + _TINY)


def sharply_complementary(first: Term, second: Term) -> Relation:
    """Like `complementary`, but where both terms are small it uses their minimum, on which Newton steps are quick."""
    square = first**2 + second**2
    smooth, least = first + second - sqrt(square + _TINY), Expr_if(IF=first <= second, THEN=first, ELSE=second)
    return least + square / (square + _SHARP_WITHIN**2) * (smooth - least) == 0


def _nonzero(power: Term) -> Term:
    return Expr_if(IF=abs(power) <= _TINY, THEN=_TINY, ELSE=power)
