"""What the user wrote, and the form of its numbers and dates."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from tarazu.support.arrays import Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold, suggest, tidy
from tarazu.tables.grid import Fault, Percent
from tarazu.tables.numbers import NumberStyle, has_percent_sign, is_dash, looks_numeric
from tarazu.tables.toml_text import Plussed

SCENARIO_KEYS = ("extends", "compare_to", "label", "label_fa")
TYPED = NumberStyle((), stated=".")


class InputSource(Enum):
    """A spreadsheet drops plus signs and shows fractions as percentages, so it matters where a value stood."""

    TEXT = auto()
    """A run file, --set or a script."""
    SHEET = auto()
    """A table of scenarios or targets."""
    TABLE = auto()
    """A table of parameters."""


@dataclass(frozen=True)
class Assignment:
    """`name = value`. The value is a number, text, a cell, a list, or a dict of dates or of accounts."""

    name: str
    value: Any
    place: str
    source: str = ""
    note: str = ""
    entrance: InputSource = InputSource.TEXT
    style: NumberStyle = TYPED
    """How its table writes numbers."""
    table: str = ""
    """The name of its parameter table."""


class ByAccount(dict[str, Any]):
    """A value for each account, whatever the accounts are called."""


@dataclass
class WrittenScenario:
    """A scenario as it was written. A target is an assignment whose value is its keys."""

    name: str
    place: str
    assignments: list[Assignment] = field(default_factory=list)
    targets: list[Assignment] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)


def require_keys(table: Mapping[str, Any], known: tuple[str, ...], advice: str = "") -> None:
    if unknown := [key for key in table if key not in known]:
        raise InputError(
            *(
                Message("there is no key {key}. {suggestion}", key=key, suggestion=suggest(str(key), known, advice))
                for key in unknown
            )
        )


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


DATE_KEYS = ("from", "to", "phase_in")


def read_dates(
    table: Mapping[str, Any], periods: Ints, looks_ahead: bool, values: int = 1
) -> tuple[int | None, int | None, int]:
    """The first period, the last, and the number of steps, for a change with so many values."""
    start, end = (None if table.get(key) is None else read_whole(table[key], key) for key in ("from", "to"))
    phase_in = 1 if table.get("phase_in") is None else read_whole(table["phase_in"], "phase_in", 1)
    first, last = periods[[0, -1]].tolist()
    begins = first if start is None else start
    if not first <= begins <= last or (end is not None and end < begins):
        when = " ".join(f"{key} {period}" for key, period in (("from", start), ("to", end)) if period is not None)
        raise InputError(
            Message(
                "'{when}' is not within the run, whose periods are {first} to {last}. Change either.",
                when=when,
                first=first,
                last=last,
            )
        )
    # Those who look ahead would react to what lies beyond the horizon, so it may not be cut off.
    if looks_ahead and max(end or 0, begins + max(phase_in, values) - 1) > last:
        raise InputError(
            Message("the change goes on beyond period {last}. Raise periods, or end it sooner.", last=last)
        )
    return start, end, phase_in
