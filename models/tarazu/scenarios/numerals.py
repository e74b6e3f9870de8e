"""The form of one typed number: its size, its sign, and whether it is in per cent or in points."""

import math
import re
from dataclasses import dataclass
from typing import Any

from tarazu.scenarios.written import TYPED
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold, tidy
from tarazu.tables.grid import Fault, Percent
from tarazu.tables.numbers import NumberStyle, has_percent_sign, is_dash, looks_numeric
from tarazu.tables.toml_text import Plussed

_POINTS = re.compile(
    r"\s*(?:(?:percentage|percent|%)[ -]?)?(?:points?|pts?\.?)$|\s*(?:p\.?p\.?|ppts?|واحد\s?درصد[یي]?)$", re.IGNORECASE
)
_PER_CENT = re.compile(r"\s*(?:per ?cent|درصد)$", re.IGNORECASE)
_FORMS = Message('Write it like 1.5 for a level, or like "-50%", "+2 points" or "+5000" for a change.')


@dataclass(frozen=True)
class Numeral:
    size: float
    """Per cent and points as fractions."""
    text: str = ""
    """Empty for a number that was not text."""
    sign: str = ""
    """As it was written; a number that is not text has no plus."""
    is_percent: bool = False
    is_points: bool = False


def read_numeral(value: Any, style: NumberStyle = TYPED) -> Numeral:
    if isinstance(value, Percent):
        return Numeral(float(value), f"{100 * value:.12g}%", "-" * (value < 0), is_percent=True)
    if isinstance(value, Plussed):
        return Numeral(float(value), f"{value:+.12g}")
    if not isinstance(value, str):
        if isinstance(value, bool) or not hasattr(value, "__float__") or not math.isfinite(value):
            raise InputError(Message("{value} is not a number. {forms}", value=repr(value), forms=_FORMS))
        return Numeral(float(value), sign="-" * (float(value) < 0))
    text = tidy(value).removeprefix("'")
    digits, is_points = _POINTS.subn("", text)
    digits = _PER_CENT.sub("%", digits)
    could_be_thousands = style is TYPED and re.fullmatch(r"[+-]?\d{1,3},\d{3}%?", digits)
    if not looks_numeric(digits) or is_dash(digits) or could_be_thousands or (is_points and has_percent_sign(digits)):
        raise InputError(Message("'{value}' is not a number. {forms}", value=value, forms=_FORMS))
    if isinstance(size := style.read(digits, percent=True), Fault):
        raise InputError(
            Message("'{value}' is not a number. {forms}", value=value, forms=_FORMS)
            if style is TYPED
            else Message("the cell {size}", size=size)
        )
    is_plus = "+" in re.sub(r"[eE]\+", "", digits)
    sign = "-" if math.copysign(1, size) < 0 else "+" * is_plus
    return Numeral(size / 100 if is_points else size, text, sign, has_percent_sign(digits), bool(is_points))


def read_plain(value: Any, what: str) -> float:
    """For counts, dates and other numbers that cannot be a change."""
    numeral = read_numeral(value)
    if numeral.is_percent or numeral.is_points:
        raise InputError(
            Message(
                "{what} takes a plain number, such as {size:g}, not {text}.",
                what=what,
                size=numeral.size,
                text=numeral.text,
            )
        )
    return numeral.size


def read_whole(value: Any, what: str, least: int = 0) -> int:
    try:
        number = read_plain(value, what)
    except InputError:
        number = math.nan
    if not number >= least or number % 1:
        raise InputError(
            Message(
                "{what} must be a whole number of at least {least}, not {value}.", what=what, least=least, value=value
            )
        )
    return int(number)


_TRUTHS = {"true": True, "yes": True, "1": True, "بله": True, "false": False, "no": False, "0": False, "خیر": False}


def read_flag(value: Any, what: str) -> bool:
    if (flag := _TRUTHS.get(fold(f"{value:g}" if isinstance(value, float) else str(value)))) is None:
        raise InputError(Message("{what} is true or false, not {value}.", what=what, value=value))
    return flag
