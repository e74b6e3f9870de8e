"""Numbers as people write them. A table's own numbers show which mark is its decimal point."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import LATIN_DIGITS, tidy
from tarazu.tables.grid import Cell, Fault

_SIGNS = str.maketrans({"،": ",", "٬": "'", "’": "'", " ": "'", "٪": "%"} | dict.fromkeys("‐‑‒–—―−ـ", "-"))
_NUMBER = re.compile(r"([+-]?)([0-9.,'/٫]*[0-9][.]?)([eE][+-]?[0-9]+)?(-?)")
_PERCENT_SIGN = re.compile(r"([+(-]?)%([^%]+)|([^%]+)%([)-]?)")
_ORDINARY = re.compile(r"[0-9]+([.][0-9]+)?")
_CLEAR_POINT = re.compile(r"[0-9]+[.]([0-9]{1,2}|[0-9]{4,})")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(('[0-9]{2})*|('[0-9]{3})*)'[0-9]{3}")
# The mark in 1,500 or 1.500 may separate thousands or decimals.
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_AMBIGUOUS_WITHIN = re.compile(rf"(?<![0-9.,]){_AMBIGUOUS.pattern}(?![0-9.,eE])")
_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class _NumberParts:
    """A number's parts, before its marks have a meaning."""

    sign: float
    digits: str
    exponent: str
    percent: bool
    persian: bool

    @property
    def decimal_mark(self) -> str | None:
        """The mark that this number shows to be the decimal one."""
        marks = [mark for mark in self.digits if mark in ".,/٫"]
        if not marks or (_AMBIGUOUS.fullmatch(self.digits) and not self.exponent):
            return None
        return _OTHER_MARK.get(marks[-1]) if marks.count(marks[-1]) > 1 else marks[-1]


@lru_cache(maxsize=65536)
def _split(text: str) -> _NumberParts | None:
    """Takes a written number apart, or returns None if the text is no number."""
    if _ORDINARY.fullmatch(text):
        return _NumberParts(1.0, text, exponent="", percent=False, persian=False)
    plain = tidy(text).removeprefix("'")
    latin = plain.translate(LATIN_DIGITS)
    core = re.sub(r"(?<![0-9]) | (?![0-9])", "", latin).translate(_SIGNS)
    # Right-to-left typing leaves the per cent sign at either end, and on either side of a minus.
    if percent := _PERCENT_SIGN.fullmatch(core):
        core = "".join(percent.groups(""))
    bracketed = core.startswith("(") and core.endswith(")")
    match = _NUMBER.fullmatch(core[1:-1] if bracketed else core)
    if not match:
        return None
    leading_sign, digits, exponent, trailing_sign = match.groups("")
    if sum([bracketed, bool(leading_sign), bool(trailing_sign)]) > 1:
        return None
    sign = -1.0 if bracketed or "-" in (leading_sign, trailing_sign) else 1.0
    return _NumberParts(sign, digits, exponent, percent=bool(percent), persian=latin != plain)


def has_percent_sign(text: str) -> bool:
    return "%" in text or "٪" in text


def is_dash(text: str) -> bool:
    return set(tidy(text).translate(_SIGNS)) == {"-"}


def looks_numeric(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_ORDINARY.fullmatch(cell)) or _split(cell) is not None or is_dash(cell)
    return not isinstance(cell, Fault)


class NumberStyle:
    """Reads the numbers of one table, after its cells have shown which mark is its decimal one.

    Args:
        cells: All the table's cells.
        assumed: The decimal mark that the type of file suggests. It counts only if the cells show none.
        stated: The decimal mark that the user chose. It overrules the cells.
        is_typed: Whether people type the values one by one. A point is then a decimal mark, unless the table
            shows otherwise.
    """

    def __init__(
        self, cells: Iterable[Cell], assumed: str | None = None, stated: str | None = None, is_typed: bool = False
    ) -> None:
        self._is_typed = is_typed
        texts = [cell for cell in cells if isinstance(cell, str)]
        written = [parts for text in texts if not _CLEAR_POINT.fullmatch(text) and (parts := _split(text))]
        votes = Counter(parts.decimal_mark for parts in written)
        votes += Counter("." for text in texts if _CLEAR_POINT.fullmatch(text))
        slashes = [parts for parts in written if parts.decimal_mark == "/"]
        # A lone 1/3 in Latin digits may be a fraction.
        self._slash_is_decimal = any(parts.persian for parts in slashes) or len(slashes) >= 3
        if votes["."] or votes[","]:
            assumed = "," if votes[","] > votes["."] else "."
        elif votes["٫"] or self._slash_is_decimal:
            assumed = "."
        self.decimal = stated or assumed
        is_shown = stated or any(mark for mark in votes)
        self.is_assumed = not is_shown and any(_AMBIGUOUS.fullmatch(parts.digits) for parts in written)

    def other_reading(self, text: str) -> tuple[str, str] | None:
        """For an ambiguous number like 5,000, returns the reading that was taken and the one that was not."""
        found = _AMBIGUOUS_WITHIN.search(text.translate(LATIN_DIGITS).translate(_SIGNS))
        if not found or not self.decimal or ("." in found[0] and self.decimal == "."):
            return None
        as_decimal = f"{float(found[0].replace(',', '.')):g}"
        as_whole = re.sub("[.,]", "", found[0])
        return (as_decimal, as_whole) if self.decimal in found[0] else (as_whole, as_decimal)

    def read(self, cell: Cell, percent: bool = False) -> float | Fault:
        """Returns a cell's number. An empty cell, a dash and GAMS's EPS are zero. `percent` allows a per cent sign."""
        if not isinstance(cell, str):
            return cell
        if self.decimal == "." and len(cell) < 300 and _ORDINARY.fullmatch(cell):
            return float(cell)
        text = tidy(cell)
        if not text or is_dash(text) or text.upper() == "EPS":
            return 0.0
        parts = _split(cell)
        if parts is None or (parts.percent and not percent):
            return Fault(
                Message("holds '{text}', which is not a number", text=text[:40]),
                Message("Type a number, or empty the cell."),
            )
        mark = parts.decimal_mark
        if mark == "/" and not self._slash_is_decimal:
            return Fault(
                Message("holds {text}, which may be a fraction or a decimal", text=text),
                Message("Write it with a decimal point."),
            )
        if mark in _OTHER_MARK and self.decimal not in (None, mark):
            return Fault(
                Message("holds {text}, but the table's decimal mark is '{decimal}'", text=text, decimal=self.decimal),
                Message("Write all numbers alike."),
            )
        is_typed_decimal = self._is_typed and "." in parts.digits and not parts.digits.endswith("000")
        if mark is None and self.decimal is None and _AMBIGUOUS.fullmatch(parts.digits) and not is_typed_decimal:
            remedies = [Message("Write it without a thousands mark or with a fourth decimal.")]
            if not self._is_typed:
                remedies.append(Message('Or say which mark is the decimal one: --decimal "." or ",".'))
            return Fault(
                Message("holds {text}, whose mark may separate thousands or decimals", text=text), join(remedies)
            )
        whole, _, fraction = parts.digits.partition(mark or self.decimal or ".")
        grouped = re.sub(r"[.,]", "'", whole)
        if not re.fullmatch(r"[0-9]*", fraction) or not (re.fullmatch(r"[0-9]*", whole) or _GROUPED.fullmatch(grouped)):
            return Fault(
                Message("holds {text}, whose separators make no number", text=text), Message("Type the number again.")
            )
        ungrouped = grouped.replace("'", "")
        number = parts.sign * float(f"0{ungrouped}.{fraction}{parts.exponent}")
        if not math.isfinite(number):
            return Fault(Message("holds {text}, which is too large", text=text), Message("Type the number again."))
        return number / 100 if parts.percent else number


def given_number(given: object, place: str, percent: bool = False) -> float:
    """Returns a number that was given in a script or typed in a command, where the decimal mark is a point."""
    if isinstance(given, str) and given.strip():
        number = NumberStyle((), stated=".").read(given, percent)
        if isinstance(number, Fault):
            raise InputError(number.at(place))
        return number
    if not isinstance(given, Real) or isinstance(given, bool) or not math.isfinite(given):
        raise InputError(Message("{place} is {given}. Give a number.", place=place, given=repr(given)))
    return float(given)
