"""Tables and charts as plain data. Economies and studies make them; the workbook and the report draw them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from tarazu.support.messages import Message, join, say

Entry = str | float | int | None

SCIENTIFIC = -1
"""In place of a number of decimals: a power of ten."""
CHANGE = -2
"""In place of a number of decimals: two, or more for a change that two would hide."""
AS_GIVEN = -3
"""In place of a number of decimals: those that each value needs, for a list of inputs."""
MOST_SENTENCES = 5
"""The first page gives the answer in at most this many sentences."""


class Dated(float):
    """A table's value in the period that is shown, which also knows its value in each of the table's `periods`."""

    path: Any

    def __new__(cls, value: float, path: Any = ()) -> "Dated":
        dated = super().__new__(cls, value)
        dated.path = path
        return dated


@dataclass
class Table:
    """Floats are measurements; ints are counts or years. All of a column have the same number of decimals."""

    title: str
    columns: list[str]
    rows: list[list[Entry]]
    note: str = ""
    decimals: Sequence[int | None] = field(default_factory=list)
    strong_rows: list[int] = field(default_factory=list)
    periods: list[Entry] = field(default_factory=list)
    """The periods among which a reader can choose, for the `Dated` values."""
    shown: int = -1
    period_word: str = ""
    owners: list[str] = field(default_factory=list)
    """For each column, the scenario that it is about, where the heading does not say."""

    @cached_property
    def _even_decimals(self) -> list[int]:
        found = []
        for column in range(len(self.columns)):
            fixed = self.decimals[column] if column < len(self.decimals) else None
            cells = (row[column] for row in self.rows) if fixed in (None, CHANGE) else ()
            sizes = sorted(abs(cell) for cell in cells if isinstance(cell, float) and 1e-9 < abs(cell) < math.inf)
            typical = sizes[len(sizes) // 2] if sizes else 1
            if fixed == CHANGE and typical >= 1000:
                fixed = 0
            elif fixed == CHANGE:
                fixed = 4 if 5e-5 < max(sizes, default=1) < 0.1 else 2
            found.append(usual_decimals(typical) if fixed is None else fixed)
        return found

    def decimals_of(self, column: int, value: float = 1.0) -> int:
        decimals = self._even_decimals[column]
        if decimals != AS_GIVEN:
            return decimals
        rounded = float(f"{value:.6g}")
        _, _, fraction = f"{rounded:.10f}".partition(".")
        return len(fraction.rstrip("0"))

    def period_name(self, at: int) -> str:
        period = self.periods[at]
        return period if isinstance(period, Message) else join([self.period_word, str(period)])

    @property
    def dated_title(self) -> str:
        return join([self.title, self.period_name(self.shown)], ", ") if self.periods else self.title

    def formatted(self, column: int, entry: Entry, language: str = "en") -> str:
        if isinstance(entry, float):
            return format_number(entry, self.decimals_of(column, entry)) if math.isfinite(entry) else ""
        return "" if entry is None else say(entry, language)

    def numeric_columns(self) -> list[bool]:
        return [any(isinstance(row[at], int | float) for row in self.rows) for at in range(len(self.columns))]


@dataclass
class Line:
    name: str
    values: list[float]
    x: list[float] = field(default_factory=list)
    """In a scatter chart, each series has its own x values."""
    colour: int | None = None
    """Its number among the colours, if not its place in the chart."""


@dataclass
class Chart:
    """A fan's lines are quantiles from the lowest to the highest. Bars lie on their side; dots stand for many bars."""

    title: str
    kind: Literal["line", "bar", "dots", "fan", "scatter"]
    x: list[Entry]
    lines: list[Line]
    x_label: str = ""
    y_label: str = ""

    def colour_of(self, number: int) -> int:
        own = self.lines[number].colour
        return number if own is None else own


@dataclass
class FirstPage:
    """What an economy or a study gives for the first page. The report adds the verdict and the warnings."""

    answer: list[str]
    """One sentence in each entry, the most important first."""
    table: Table | None = None
    charts: list[Chart] = field(default_factory=list)
    """A chart over time, and one of who gains."""
    assumed: list[str] = field(default_factory=list)


@dataclass
class Section:
    """A sheet of the workbook, and a chapter of the report."""

    title: str
    items: list[Table | Chart]
    paragraphs: list[str] = field(default_factory=list)
    in_report: bool = True
    lead: list[str] = field(default_factory=list)
    """The answer in words, above all else. The section's first chart stands beside it."""
    warnings: list[str] = field(default_factory=list)
    """The notes that could change that answer."""
    first_page: FirstPage | None = None
    """Only a run's first section has one. Without it, the first page is the start of that section."""


def usual_decimals(value: float) -> int:
    size = abs(value)
    if size < 1e-9 or size >= 1000:
        return 0
    return 2 if size >= 10 else min(10, max(4, 2 - math.floor(math.log10(size))))


def format_number(value: float, decimals: int) -> str:
    if decimals == SCIENTIFIC:
        return f"{value:.1e}"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"
