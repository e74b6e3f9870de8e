"""What the user wrote, and the form of its tables, numbers and dates. Nothing here knows an economy."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple

from tarazu.frame.parameters import ChangeKind
from tarazu.scenarios.names import split_name
from tarazu.support.arrays import Ints
from tarazu.support.errors import InputError, concerning
from tarazu.support.messages import Message, Note, join
from tarazu.support.text import fold, some, suggest, tidy
from tarazu.tables.grid import Fault, Percent
from tarazu.tables.numbers import NumberStyle, has_percent_sign, is_dash, looks_numeric
from tarazu.tables.toml_text import Plussed, read_inline

SCENARIO_KEYS = ("extends", "compare_to", "label", "label_fa")
RATIO_KEYS = {"growth": ChangeKind.GROWTH, "share_of_gdp": ChangeKind.SHARE_OF_GDP}
VALUE_KEYS = ("value", "add", *RATIO_KEYS)
DATE_KEYS = ("from", "to", "phase_in")
SPELL_KEYS = (*VALUE_KEYS, *DATE_KEYS)
"""A spell is a value with its dates, such as { value = 1.2, from = 3, to = 5 }."""
TYPED = NumberStyle((), stated=".")
"""How numbers are written outside a table."""

_POINTS = re.compile(
    r"\s*(?:(?:percentage|percent|%)[ -]?)?(?:points?|pts?\.?)$|\s*(?:p\.?p\.?|ppts?|واحد\s?درصد[یي]?)$", re.IGNORECASE
)
_PER_CENT = re.compile(r"\s*(?:per ?cent|درصد)$", re.IGNORECASE)
_YEARLY = (
    r"(?:a|per|each|every|/) ?(?:year|yr|annum|period)|annually|yearly|p\.?a\.?"
    r"|(?:در )?(?:هر ?)?سال(?:انه|[یي]انه|[یي])?"
)
_GDP = r"(?:of (?:the )?|از )?(?:gdp|تول[یي]د ناخالص(?: داخل[یي])?|ج[یي].?د[یي].?پ[یي])"
_RATIO_WORDS = (
    (ChangeKind.GROWTH, re.compile(rf"(?:رشد )?(?P<number>.+?) ?(?:growth |رشد )?(?:{_YEARLY})", re.IGNORECASE)),
    (ChangeKind.GROWTH, re.compile(rf"(?:رشد )?(?:{_YEARLY}) (?P<number>.+?)(?: رشد)?", re.IGNORECASE)),
    (ChangeKind.SHARE_OF_GDP, re.compile(rf"(?P<number>.+?) ?{_GDP}", re.IGNORECASE)),
)
"""The words that make a number a rate of growth or a share of GDP. In Persian they may also come before it."""
_FLAGS = {"true": True, "yes": True, "1": True, "بله": True, "false": False, "no": False, "0": False, "خیر": False}

_FORMS = Message('Write it like 1.5 for a level, or like "-50%", "+2 points" or "+5000" for a change.')
_BY_ACCOUNT = Message("a value for each account goes with the name alone, like {name} = {{ c-food = 0.1 }}.")
_GROWTH_IN_PER_CENT = Message(
    '"{text}" is no rate of growth. Write it like "5% a year"; for amounts, give a value for some years.'
)
_SHARE_WITH_PLUS = Message(
    '"{text}" could be the whole amount or an addition to it. A share of GDP is the whole amount, so write it '
    "without the plus."
)
_KEYS_ARE_ACCOUNTS = Note(
    "In {name}, these keys were read as the accounts of those names: {keys}. To give values by year or a rate of "
    'growth, write them like {{ value = [1.1, 1.2], from = 3 }} or "5% a year".'
)
_NOT_PLAIN = Message("{what} takes a plain number, such as {size:g}, not {text}.")
_NOT_WHOLE = Message("{what} must be a whole number of at least {least}, not {value}.")
_SET_BASE_YEAR = Message("To count in calendar years, set base_year.")
_OUTSIDE_RUN = Message("'{when}' is not within the run, whose periods are {first} to {last}. Change either.")
_YEAR_OUTSIDE_RUN = Message(
    "there is a value for {years}, but the run's periods are {first} to {last}. Leave it out, or change the run's "
    "first period or length."
)
_BEYOND_HORIZON = Message("the change goes on beyond period {last}. Raise periods, or end it sooner.")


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
    doubt: str = ""
    """A note on another way in which it could have been read."""
    cells: Mapping[str, str] = field(default_factory=dict, compare=False)
    """In a sheet, the cells that hold its name, its index and its dates. `place` is that of its value."""


class ByAccount(dict[str, Any]):
    """A value for each account, even if an account has the name of a key, such as `value`."""


class ByYear(dict[int, Any]):
    """Values for some years, or periods, of the run."""


class KeyMeaning(Enum):
    """What keys such as 1396 or growth stand for, since an account or an age may have such a name too."""

    AS_USUAL = auto()
    ACCOUNTS = auto()
    ACCOUNTS_IN_DOUBT = auto()


KeyReader = Callable[[str, list[str]], KeyMeaning]
"""Tells the meaning of some keys, in the value that is given to a name."""


@dataclass
class WrittenScenario:
    """A scenario as it was written. A target is an assignment whose value holds the target's keys."""

    name: str
    place: str
    assignments: list[Assignment] = field(default_factory=list)
    targets: list[Assignment] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)
    is_baseline: bool = False


def require_keys(table: Mapping[str, Any], known: tuple[str, ...], advice: str = "") -> None:
    problems = [
        Message("there is no key {key}. {suggestion}", key=key, suggestion=suggest(str(key), known, advice))
        for key in table
        if key not in known
    ]
    if problems:
        raise InputError(*problems)


def merge_keys(outer: dict[str, Any], inner: dict[str, Any]) -> dict[str, Any]:
    """The keys of both tables. A key may stand in only one of them."""
    if repeated := outer.keys() & inner.keys():
        raise InputError(Message("{key} is given twice. Keep one.", key=min(repeated)))
    return outer | inner


def is_year(key: object) -> bool:
    return fold(str(key)).isdecimal()


def is_by_account(value: Any) -> bool:
    """Keys that are whole numbers count as accounts here, until `split_assignment` has found them to be years."""
    if isinstance(value, ByAccount | ByYear):
        return isinstance(value, ByAccount)
    return isinstance(value, dict) and value.keys().isdisjoint(SPELL_KEYS)


def is_spell(value: Any) -> bool:
    return isinstance(value, dict) and not isinstance(value, ByYear) and not is_by_account(value)


def as_spell(value: Any) -> dict[str, Any]:
    """A bare value becomes { value = ... }."""
    return value if is_spell(value) else {"value": value}


def _is_inline_toml(value: Any) -> bool:
    return isinstance(value, str) and value.strip().startswith(("{", "["))


def split_assignment(assignment: Assignment, meaning_of: KeyReader) -> Iterator[Assignment]:
    """One assignment for each account that has a value of its own. Text in braces or brackets is read as TOML."""
    assignment = _with_keys_read(assignment, meaning_of)
    value = assignment.value
    spell = value if is_spell(value) else {}
    if _is_inline_toml(value):
        parts = [replace(assignment, value=read_inline(value), entrance=InputSource.TEXT, style=TYPED)]
    elif _is_inline_toml(spell.get("value")):
        merged = merge_keys(_without_key(spell, "value"), as_spell(read_inline(spell["value"])))
        parts = [replace(assignment, value=merged, entrance=InputSource.TEXT, style=TYPED)]
    elif is_by_account(value):
        name, index = split_name(assignment.name)
        if index or not value:
            raise InputError(_BY_ACCOUNT.format(name=name))
        parts = [replace(assignment, name=f"{name}[{account}]", value=own) for account, own in value.items()]
    elif key := next((key for key in VALUE_KEYS if is_by_account(spell.get(key))), None):
        # In { value = { c-food = 0.1 }, from = 3 }, the dates apply to each account.
        by_account = ByAccount()
        for account, own in spell[key].items():
            by_account[account] = _without_key(spell, key) | (own if is_spell(own) else {key: own})
        parts = [replace(assignment, value=by_account)]
    else:
        yield assignment
        return
    for part in parts:
        yield from split_assignment(part, meaning_of)


def _with_keys_read(assignment: Assignment, meaning_of: KeyReader) -> Assignment:
    """Marks each table in the value as `ByYear` or `ByAccount`, if its keys could be either."""
    doubts = []

    def read(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [read(part) for part in value]
        if not isinstance(value, dict) or isinstance(value, ByAccount | ByYear):
            return value
        by_year = {key: part for key, part in value.items() if is_year(key)}
        if by_year and len(by_year) < len(value) and all(key in by_year or key in DATE_KEYS for key in value):
            value = {key: part for key, part in value.items() if key in DATE_KEYS} | {"value": by_year}
        keys = [str(key) for key in value]
        has_plain_spell_key = any(key in SPELL_KEYS and key not in RATIO_KEYS for key in keys)
        if not has_plain_spell_key and any(is_year(key) or key in RATIO_KEYS for key in keys):
            meaning = meaning_of(assignment.name, keys)
            if meaning is KeyMeaning.ACCOUNTS_IN_DOUBT:
                doubts.append(_KEYS_ARE_ACCOUNTS.format(name=assignment.name, keys=some(keys)))
            if meaning is not KeyMeaning.AS_USUAL:
                return ByAccount(zip(keys, value.values()))
            if all(map(is_year, keys)):
                return _by_year(value)
        return {key: read(part) if key in VALUE_KEYS else part for key, part in value.items()}

    value = read(assignment.value)
    return replace(assignment, value=value, doubt=doubts[0] if doubts else assignment.doubt)


def _by_year(table: Mapping[Any, Any]) -> ByYear:
    by_year = ByYear()
    for key, value in table.items():
        year = int(fold(str(key)))
        if year in by_year:
            raise InputError(Message("{key} is given twice. Keep one.", key=year))
        by_year[year] = value
    return by_year


def _without_key(table: dict[str, Any], left_out: str) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key != left_out}


@dataclass(frozen=True)
class Numeral:
    """One number, with the form in which it was written."""

    size: float
    """Per cent and points are held as fractions."""
    text: str = ""
    """This is empty for a number that was not text."""
    sign: str = ""
    """The sign as it was written. A number that is not text has no plus."""
    is_percent: bool = False
    is_points: bool = False
    ratio: ChangeKind | None = None
    """Whether it was written as a rate of growth or as a share of GDP."""


def ratio_words(value: Any) -> tuple[ChangeKind, str] | None:
    """For text such as "5% a year" or "15% of GDP", what the words mean, and the number without them."""
    text = tidy(value).removeprefix("'") if isinstance(value, str) else ""
    for kind, pattern in _RATIO_WORDS:
        if found := pattern.fullmatch(text):
            return kind, found["number"]
    return None


def read_value(value: Any, style: NumberStyle = TYPED) -> Numeral:
    """Reads one number of a shock or a goal, which may also be a rate of growth or a share of GDP."""
    if (found := ratio_words(value)) is None:
        return read_numeral(value, style)
    kind, digits = found
    numeral = replace(read_numeral(digits, style), text=tidy(value).removeprefix("'"), ratio=kind)
    if kind is ChangeKind.GROWTH and not numeral.is_percent:
        raise InputError(_GROWTH_IN_PER_CENT.format(text=numeral.text))
    if kind is ChangeKind.SHARE_OF_GDP and (numeral.sign == "+" or numeral.is_points):
        raise InputError(_SHARE_WITH_PLUS.format(text=numeral.text))
    return numeral


def read_numeral(value: Any, style: NumberStyle = TYPED) -> Numeral:
    if isinstance(value, str):
        return _read_text(value, style)
    if isinstance(value, Plussed):
        return Numeral(float(value), f"{value:+.12g}")
    if isinstance(value, Percent):
        return Numeral(float(value), f"{100 * value:.12g}%", "-" if value < 0 else "", is_percent=True)
    if isinstance(value, bool) or not hasattr(value, "__float__") or not math.isfinite(value):
        raise InputError(Message("{value} is not a number. {forms}", value=repr(value), forms=_FORMS))
    return Numeral(float(value), sign="-" if float(value) < 0 else "")


def _read_text(value: str, style: NumberStyle) -> Numeral:
    text = tidy(value).removeprefix("'")
    digits, is_points = _POINTS.subn("", text)
    digits = _PER_CENT.sub("%", digits)
    is_percent = has_percent_sign(digits)
    # Outside a table, nothing settles whether 1,500 is one and a half or fifteen hundred.
    is_ambiguous = style is TYPED and re.fullmatch(r"[+-]?\d{1,3},\d{3}%?", digits)
    is_readable = looks_numeric(digits) and not (is_dash(digits) or is_ambiguous or (is_points and is_percent))
    size = style.read(digits, percent=True) if is_readable else None
    if isinstance(size, Fault) and style is not TYPED:
        raise InputError(Message("the cell {fault}", fault=size))
    if size is None or isinstance(size, Fault):
        raise InputError(Message("'{value}' is not a number. {forms}", value=value, forms=_FORMS))
    # The plus of an exponent, as in 1e+6, is no sign.
    sign = "+" if "+" in re.sub(r"[eE]\+", "", digits) else ""
    if math.copysign(1, size) < 0:
        sign = "-"
    return Numeral(size / 100 if is_points else size, text, sign, is_percent, bool(is_points))


def read_plain(value: Any, what: str) -> float:
    """Reads a count, a date or another number that cannot be a change. An error calls it `what`."""
    numeral = read_numeral(value)
    if numeral.is_percent or numeral.is_points:
        raise InputError(_NOT_PLAIN.format(what=what, size=numeral.size, text=numeral.text))
    return numeral.size


def read_whole(value: Any, what: str, least: int = 0) -> int:
    try:
        number = read_plain(value, what)
    except InputError:
        number = math.nan
    if not number.is_integer() or number < least:
        raise InputError(_NOT_WHOLE.format(what=what, least=least, value=value))
    return int(number)


def as_text(value: Any) -> str:
    """A spreadsheet gives the 1 that was typed as 1.0."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def read_flag(value: Any, what: str) -> bool:
    flag = _FLAGS.get(fold(as_text(value)))
    if flag is None:
        raise InputError(Message("{what} is true or false, not {value}.", what=what, value=value))
    return flag


class Dates(NamedTuple):
    start: int | None
    end: int | None
    phase_in: int
    """The number of equal steps in which the change comes about."""


def require_within_run(years: ByYear, periods: Ints) -> None:
    if outside := [str(year) for year in years if year not in periods]:
        raise InputError(_YEAR_OUTSIDE_RUN.format(years=some(outside), first=periods[0], last=periods[-1]))


def read_dates(spell: Mapping[str, Any], periods: Ints, looks_ahead: bool, value_count: int = 1) -> Dates:
    """The dates of a spell that lists `value_count` values, checked against the run's periods."""
    given = {key: read_whole(spell[key], key) for key in ("from", "to") if spell.get(key) is not None}
    phase_in = 1 if spell.get("phase_in") is None else read_whole(spell["phase_in"], "phase_in", 1)
    first, last = int(periods[0]), int(periods[-1])
    start = given.get("from", first)
    end = given.get("to", start)
    if not first <= start <= last or end < start:
        when = " ".join(f"{key} {period}" for key, period in given.items())
        problem = _OUTSIDE_RUN.format(when=when, first=first, last=last)
        with concerning("to" if first <= start <= last else "from"):
            raise InputError(
                join([problem, _SET_BASE_YEAR]) if first == 1 and start > 1000 and not looks_ahead else problem
            )
    # People with foresight would react to what lies beyond the horizon, so it may not be cut off.
    if looks_ahead and max(end, start + max(phase_in, value_count) - 1) > last:
        raise InputError(_BEYOND_HORIZON.format(last=last))
    return Dates(given.get("from"), given.get("to"), phase_in)
