"""A figure as the user gives it: one row of a table, read without knowing the economy."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

from tarazu.scenarios.parsing import Assignment, Numeral, as_text, read_flag, read_numeral, require_keys
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message
from tarazu.support.text import LATIN_DIGITS, fold_word, suggest, tidy
from tarazu.tables.numbers import NumberStyle

KEYS = tuple("scenario result periods measure value source against tolerance fit note source_fa note_fa".split())


class Measure(Enum):
    """How a result's path becomes one number."""

    LEVEL = "level"
    CHANGE = "change"
    MEAN = "mean"
    SD = "sd"
    MEAN_GROWTH = "mean-growth"
    SD_GROWTH = "sd-growth"

    @property
    def is_of_growth(self) -> bool:
        return self in (Measure.MEAN_GROWTH, Measure.SD_GROWTH)

    @property
    def is_of_one_period(self) -> bool:
        """Whether it reads the last period, and not all of them, if the figure names none."""
        return self in (Measure.LEVEL, Measure.CHANGE)


class Direction(Enum):
    RISES = Message("rises")
    FALLS = Message("falls")


class Use(Enum):
    """What a figure's column `fit` says."""

    FIT = "true"
    """A fit tries to meet it. Any other run is tested by it."""
    TEST = "false"
    TUNED = "tuned"
    """The run's own values were chosen to meet it, so it never tests them."""


_MEASURES = {fold_word(measure.value): measure for measure in Measure} | {
    fold_word(word): measure
    for word, measure in (
        ("سطح", Measure.LEVEL),
        ("تغییر", Measure.CHANGE),
        ("میانگین", Measure.MEAN),
        ("انحراف معیار", Measure.SD),
        ("میانگین رشد", Measure.MEAN_GROWTH),
        ("انحراف معیار رشد", Measure.SD_GROWTH),
    )
}
_DIRECTIONS = dict.fromkeys(("rises", "rise", "افزایش"), Direction.RISES) | dict.fromkeys(
    ("falls", "fall", "کاهش"), Direction.FALLS
)
_SPAN = re.compile(r"(?P<first>\d{1,4})(?: ?(?:[-–:]|\.\.|to|تا) ?(?P<last>\d{1,4}))?")
_SLASH_OUTSIDE_BRACKETS = re.compile(r"/(?![^\[]*\])")

_FORM = Message("a figure names a result and its value, like: {example}")
_EXAMPLE = '{ result = "real_gdp", periods = "1396-1402", measure = "mean-growth", value = 2.5 }'
_NO_SPAN = Message("periods: {text} is neither one period nor a span. Write it like 1396, or like 1396-1402.")
_NO_VALUE = Message('value: {text} is neither a number nor a direction. Write it like 0.4 or "3%", or rises, or falls.')
_LEVEL_OF_SEVERAL = Message("a level belongs to one period. Name one, or choose the measure mean.")
_TOO_FEW_PERIODS = Message("the measure {measure} needs at least {least} periods. Name more, like 1396-1402.")
_NO_TOLERANCE = Message('tolerance is a size above zero, like 0.5 or "5%". It goes with a number, not a direction.')
_SHARE_OF_ZERO = Message("a tolerance in per cent of zero is zero. Give it as a size, like 0.5.")
_NO_USE = Message("fit is true, false or tuned, not {text}.")
LEAST_PERIODS = {Measure.SD: 2, Measure.SD_GROWTH: 3}


@dataclass(frozen=True)
class FigureToCompare:
    """A number or a direction that someone else found, and the result that it is to be compared with."""

    place: str
    scenario: str
    """This is empty if the figure names none."""
    results: tuple[str, ...]
    """One result with its index, or the numerator and the denominator of a ratio."""
    periods: range | None
    measure: Measure
    value: Numeral | Direction
    against: str = ""
    """A scenario, or else a period, to measure from in place of the scenario's own comparison."""
    tolerance: Numeral | None = None
    use: Use = Use.FIT
    source: str = ""
    note: str = ""

    @property
    def is_direction(self) -> bool:
        return isinstance(self.value, Direction)

    @property
    def is_comparison(self) -> bool:
        """Whether it is measured from another scenario or period."""
        return self.is_direction or self.measure is Measure.CHANGE or bool(self.against)

    @property
    def can_be_fitted(self) -> bool:
        return not self.is_direction and self.use is not Use.TEST


def read_figure(row: Assignment) -> FigureToCompare:
    """Reads one row, whose value holds its cells by their headings. It reports all that is wrong with it."""
    keys = row.value
    if isinstance(keys, Mapping):
        require_keys(keys, KEYS)
    if not isinstance(keys, Mapping) or not _text(keys, "result") or not _text(keys, "value"):
        raise InputError(_FORM.format(example=_EXAMPLE))
    problems = InputErrors()
    periods, measure, tolerance, use = None, Measure.LEVEL, None, Use.FIT
    value: Numeral | Direction = Direction.RISES
    with problems.gather():
        measure = _read_measure(_text(keys, "measure"))
    with problems.gather():
        periods = _read_periods(keys.get("periods", ""), measure)
    with problems.gather():
        value = _read_value(keys["value"], row.style)
        if _text(keys, "tolerance"):
            tolerance = _read_tolerance(keys["tolerance"], value, row.style)
    with problems.gather():
        use = _read_use(_text(keys, "fit"))
    results = tuple(part.strip() for part in _SLASH_OUTSIDE_BRACKETS.split(_text(keys, "result"), maxsplit=1))
    problems.raise_if_any()
    if periods and len(periods) > 1 and measure is Measure.LEVEL and isinstance(value, Numeral):
        raise InputError(_LEVEL_OF_SEVERAL)
    if periods:
        require_enough_periods(measure, len(periods))
    source, note = (Label(_text(keys, key), _text(keys, f"{key}_fa")) for key in ("source", "note"))
    scenario, against = _text(keys, "scenario"), _text(keys, "against")
    return FigureToCompare(row.place, scenario, results, periods, measure, value, against, tolerance, use, source, note)


def require_enough_periods(measure: Measure, count: int) -> None:
    if count < LEAST_PERIODS.get(measure, 1):
        raise InputError(_TOO_FEW_PERIODS.format(measure=measure.value, least=LEAST_PERIODS[measure]))


def _text(keys: Mapping[str, Any], key: str) -> str:
    return tidy(as_text(keys.get(key, "")))


def _read_measure(word: str) -> Measure:
    if word and fold_word(word) not in _MEASURES:
        suggestion = suggest(word, (measure.value for measure in Measure))
        raise InputError(Message("there is no measure {word}. {suggestion}", word=word, suggestion=suggestion))
    return _MEASURES.get(fold_word(word), Measure.LEVEL)


def _read_periods(written: Any, measure: Measure) -> range | None:
    """One period or a span. A list gives the span's two ends, or else each of its periods."""
    parts = written if isinstance(written, list | tuple | range) else [written]
    texts = [tidy(as_text(part)).translate(LATIN_DIGITS) for part in parts]
    text = "-".join(texts)
    if len(texts) > 2 and all(map(str.isdecimal, texts)):
        first = int(texts[0])
        if list(map(int, texts)) == list(range(first, first + len(texts))):
            text = f"{first}-{texts[-1]}"
    word_for_default = ("last", "longrun") if measure.is_of_one_period else ("all",)
    if not text or fold_word(text) in word_for_default:
        return None
    span = _SPAN.fullmatch(text)
    periods = range(int(span["first"]), int(span["last"] or span["first"]) + 1) if span else None
    if not periods:
        raise InputError(_NO_SPAN.format(text=", ".join(texts)))
    return periods


def _read_value(written: Any, style: NumberStyle) -> Numeral | Direction:
    text = as_text(written)
    if direction := _DIRECTIONS.get(fold_word(text)):
        return direction
    if not any(character.isdigit() for character in text):
        raise InputError(_NO_VALUE.format(text=text))
    return read_numeral(written, style)


def _read_tolerance(written: Any, value: Numeral | Direction, style: NumberStyle) -> Numeral:
    tolerance = read_numeral(written, style)
    if tolerance.size <= 0 or isinstance(value, Direction):
        raise InputError(_NO_TOLERANCE)
    if tolerance.is_percent and value.size == 0:
        raise InputError(_SHARE_OF_ZERO)
    return tolerance


def _read_use(text: str) -> Use:
    if fold_word(text) == Use.TUNED.value:
        return Use.TUNED
    try:
        return Use.FIT if not text or read_flag(text, "fit") else Use.TEST
    except InputError:
        raise InputError(_NO_USE.format(text=text)) from None
