"""What one typed value means: a level, or a change in per cent, in points or by an amount."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from tarazu.frame.parameters import ChangeKind, Parameter, Range
from tarazu.scenarios.numerals import Numeral
from tarazu.scenarios.wording import shown
from tarazu.scenarios.written import InputSource
from tarazu.support.errors import InputError
from tarazu.support.messages import Message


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


def kind_of(numeral: Numeral, subject: Subject, entrance: InputSource) -> ChangeKind:
    parameter = subject.parameter
    if numeral.is_points:
        if not parameter.is_rate:
            raise InputError(
                Message(
                    "{spelling} is no rate, so it has no points. {readings}",
                    spelling=subject.spelling,
                    readings=_readings(numeral, subject),
                )
            )
        if not numeral.sign and numeral.size:
            raise InputError(
                Message(
                    '"{text}" needs a sign. {readings}',
                    text=numeral.text,
                    readings=_readings(numeral, subject, entrance),
                )
            )
        return ChangeKind.ADD
    if numeral.is_percent:
        return _kind_of_percentage(numeral, subject, entrance)
    if numeral.sign == "+" and not (entrance is InputSource.TABLE and parameter.has_sign):
        return ChangeKind.ADD
    return ChangeKind.LEVEL


def _kind_of_percentage(numeral: Numeral, subject: Subject, entrance: InputSource) -> ChangeKind:
    parameter, size = subject.parameter, numeral.size
    could_be_growth = parameter.is_rate and parameter.has_sign and subject.valid.holds(size)
    if entrance is InputSource.TABLE:
        # A table of parameters states levels, unless a sign can only mean a change.
        return ChangeKind.PERCENT if numeral.sign and not could_be_growth else ChangeKind.LEVEL
    if entrance is InputSource.TEXT:
        if numeral.sign or not size:
            return ChangeKind.PERCENT
        raise InputError(
            Message(
                '"{text}" could be a level or a change. {readings}',
                text=numeral.text,
                readings=_readings(numeral, subject),
            )
        )
    # Excel drops the plus of +30%. A price or a quantity is not given as a level in per cent, but a rate is.
    is_rise = not numeral.sign and not parameter.is_rate and 0 < size < 1
    if is_rise or numeral.sign == "+" or (numeral.sign == "-" and not could_be_growth):
        return ChangeKind.PERCENT
    move = "cut" if numeral.sign else "rise"
    raise InputError(
        Message(
            "{text} could be the new {parameter} or a {move} in it. {readings}",
            text=numeral.text,
            parameter=parameter.name,
            move=move,
            readings=_readings(numeral, subject, entrance),
        )
    )


def _readings(numeral: Numeral, subject: Subject, entrance: InputSource = InputSource.TEXT) -> str:
    """Each thing that may have been meant, with the value that it would give, and how to write it."""
    parameter, size = subject.parameter, numeral.size
    member, now = subject.now()
    more, amount = "less" if size < 0 else "more", f"{100 * abs(size):.10g}"
    signed = f"{100 * size:+.10g}"
    percent, points = f'"{signed}%"', f'"{signed} points"'
    level = f"{size:.10g}"
    if entrance is not InputSource.TEXT:
        percent = f'{{ value = "{signed}%" }}' if size < 0 else Message("'{signed}% with the apostrophe", signed=signed)
        points, level = f"'{signed} points", Message("{level} in a cell of General format", level=level)
    offers = [(size, Message("for the level, {en}, write {level}", en=shown(size, parameter.unit).en, level=level))]
    for kind, words, written in (
        (ChangeKind.ADD, f"{amount} points", points),
        (ChangeKind.PERCENT, f"{amount}%", percent),
    ):
        value = float(kind.applied(size, now))
        if (parameter.is_rate or kind is ChangeKind.PERCENT) and value != now:
            gives = "" if math.isnan(value) else Message(", which gives {en},", en=shown(value, parameter.unit).en)
            offers.append((value, f"for {words} {more}{gives} write {written}"))
    possible = [offer for value, offer in offers if math.isnan(value) or subject.valid.holds(value)]
    advice = "; ".join(possible) or Message("it must be {valid}", valid=subject.valid)
    today = (
        "" if math.isnan(now) else Message("{member} would be {en}. ", member=member, en=shown(now, parameter.unit).en)
    )
    return f"{today}{advice[0].upper()}{advice[1:]}."


def require_in_range(value: float, subject: Subject, as_typed: bool = True) -> None:
    """Advice is only for a level `as_typed`, and not for the result of a change."""
    valid, parameter = subject.valid, subject.parameter
    if valid.holds(value):
        return
    offers = []
    if as_typed and parameter.is_rate and abs(value) >= 1 and valid.holds(value / 100):
        offers.append(Message("For {value:g}%, write {value_2:g}.", value=value, value_2=value / 100))
    if as_typed and value < 0 <= valid.low and not (now := subject.now()[1]) + value < valid.low:
        gives = "" if math.isnan(now) else Message(", which gives {en},", en=shown(now + value, parameter.unit).en)
        offers.append(
            Message(
                "For {value:g} less{gives} write {{ add = {value_2:g} }}.", value=-value, gives=gives, value_2=value
            )
        )
    raise InputError(
        " ".join(
            [
                Message(
                    "{spelling} is {value:g}, but it must be {valid}.",
                    spelling=subject.spelling,
                    value=value,
                    valid=valid,
                ),
                *offers,
            ]
        )
    )
