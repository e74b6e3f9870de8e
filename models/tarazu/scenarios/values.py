"""What one typed value means: a level, or a change in per cent, in points or by an amount."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from tarazu.errors import InputError
from tarazu.frame.parameters import Kind, Parameter, Range
from tarazu.scenarios.numerals import Numeral
from tarazu.scenarios.wording import shown
from tarazu.scenarios.written import Entrance


@dataclass(frozen=True)
class Subject:
    """What a value is given to. A result that a target holds is described as a parameter without a default."""

    parameter: Parameter
    spelling: str
    now: Callable[[], tuple[str, float]]
    """One member's name and the value that it would have, or not-a-number. It may be slow, and serves only advice."""

    @property
    def valid(self) -> Range:
        return self.parameter.valid if isinstance(self.parameter.valid, Range) else Range()


def kind_of(numeral: Numeral, subject: Subject, entrance: Entrance) -> Kind:
    parameter = subject.parameter
    if numeral.is_points:
        if not parameter.is_rate:
            raise InputError(f"{subject.spelling} is no rate, so it has no points. {_readings(numeral, subject)}")
        if not numeral.sign and numeral.size:
            raise InputError(f'"{numeral.text}" needs a sign. {_readings(numeral, subject, entrance)}')
        return Kind.ADD
    if numeral.is_percent:
        return _kind_of_percentage(numeral, subject, entrance)
    if numeral.sign == "+" and not (entrance is Entrance.TABLE and parameter.has_sign):
        return Kind.ADD
    return Kind.LEVEL


def _kind_of_percentage(numeral: Numeral, subject: Subject, entrance: Entrance) -> Kind:
    parameter, size = subject.parameter, numeral.size
    could_be_growth = parameter.is_rate and parameter.has_sign and subject.valid.holds(size)
    if entrance is Entrance.TABLE:
        # A table of parameters states levels, unless a sign can only mean a change.
        return Kind.PERCENT if numeral.sign and not could_be_growth else Kind.LEVEL
    if entrance is Entrance.TEXT:
        if numeral.sign or not size:
            return Kind.PERCENT
        raise InputError(f'"{numeral.text}" could be a level or a change. {_readings(numeral, subject)}')
    # Excel drops the plus of +30%. A price or a quantity is not given as a level in per cent, but a rate is.
    is_rise = not numeral.sign and not parameter.is_rate and 0 < size < 1
    if is_rise or numeral.sign == "+" or (numeral.sign == "-" and not could_be_growth):
        return Kind.PERCENT
    move = "cut" if numeral.sign else "rise"
    raise InputError(
        f"{numeral.text} could be the new {parameter.name} or a {move} in it. {_readings(numeral, subject, entrance)}"
    )


def _readings(numeral: Numeral, subject: Subject, entrance: Entrance = Entrance.TEXT) -> str:
    """Each thing that may have been meant, with the value that it would give, and how to write it."""
    parameter, size = subject.parameter, numeral.size
    member, now = subject.now()
    more, amount = "less" if size < 0 else "more", f"{100 * abs(size):.10g}"
    signed = f"{100 * size:+.10g}"
    percent, points = f'"{signed}%"', f'"{signed} points"'
    level = f"{size:.10g}"
    if entrance is not Entrance.TEXT:
        percent = f'{{ value = "{signed}%" }}' if size < 0 else f"'{signed}% with the apostrophe"
        points, level = f"'{signed} points", f"{level} in a cell of General format"
    offers = [(size, f"for the level, {shown(size, parameter.unit).en}, write {level}")]
    for kind, words, written in ((Kind.ADD, f"{amount} points", points), (Kind.PERCENT, f"{amount}%", percent)):
        value = float(kind.applied(size, now))
        if (parameter.is_rate or kind is Kind.PERCENT) and value != now:
            gives = "" if math.isnan(value) else f", which gives {shown(value, parameter.unit).en},"
            offers.append((value, f"for {words} {more}{gives} write {written}"))
    possible = [offer for value, offer in offers if math.isnan(value) or subject.valid.holds(value)]
    advice = "; ".join(possible) or f"it must be {subject.valid}"
    today = "" if math.isnan(now) else f"{member} would be {shown(now, parameter.unit).en}. "
    return f"{today}{advice[0].upper()}{advice[1:]}."


def require_in_range(value: float, subject: Subject, as_typed: bool = True) -> None:
    """Advice is only for a level `as_typed`, and not for the result of a change."""
    valid, parameter = subject.valid, subject.parameter
    if valid.holds(value):
        return
    offers = []
    if as_typed and parameter.is_rate and abs(value) >= 1 and valid.holds(value / 100):
        offers.append(f"For {value:g}%, write {value / 100:g}.")
    if as_typed and value < 0 <= valid.low and not (now := subject.now()[1]) + value < valid.low:
        gives = "" if math.isnan(now) else f", which gives {shown(now + value, parameter.unit).en},"
        offers.append(f"For {-value:g} less{gives} write {{ add = {value:g} }}.")
    raise InputError(" ".join([f"{subject.spelling} is {value:g}, but it must be {valid}.", *offers]))
