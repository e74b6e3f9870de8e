"""Tables and charts as plain data. Economies and studies make them; the workbook and the report draw them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from tarazu.text import Phrase, say

Entry = Phrase | float | int | None

SCIENTIFIC = -1
"""In place of a number of decimals: a power of ten."""
CHANGE = -2
"""In place of a number of decimals: two, or more for a change that two would hide."""


@dataclass
class Table:
    """Floats are measurements; ints are counts or years. `decimals` fixes a column's decimal places."""

    title: Phrase
    columns: list[Phrase]
    rows: list[list[Entry]]
    note: Phrase = ""
    decimals: Sequence[int | None] = field(default_factory=list)
    strong_rows: list[int] = field(default_factory=list)

    def decimals_of(self, column: int, value: float) -> int:
        fixed = self.decimals[column] if column < len(self.decimals) else None
        if fixed == CHANGE:
            return 0 if abs(value) >= 1000 else 4 if 5e-5 < abs(value) < 0.1 else 2
        return usual_decimals(value) if fixed is None else fixed

    def formatted(self, column: int, entry: Entry, language: str = "en") -> str:
        if isinstance(entry, float):
            return format_number(entry, self.decimals_of(column, entry)) if math.isfinite(entry) else ""
        return "" if entry is None else say(entry, language)

    def numeric_columns(self) -> list[bool]:
        return [any(isinstance(row[at], int | float) for row in self.rows) for at in range(len(self.columns))]


@dataclass
class Line:
    name: Phrase
    values: list[float]
    x: list[float] = field(default_factory=list)
    """Only for a scatter chart, where each series has its own."""


@dataclass
class Chart:
    """A fan's lines are quantiles from the lowest to the highest; bars lie on their side."""

    title: Phrase
    kind: Literal["line", "bar", "fan", "scatter"]
    x: list[Entry]
    lines: list[Line]
    x_label: Phrase = ""
    y_label: Phrase = ""


@dataclass
class Section:
    """A sheet of the workbook, and a chapter of the report."""

    title: Phrase
    items: list[Table | Chart]
    paragraphs: list[Phrase] = field(default_factory=list)
    in_report: bool = True
    lead: list[Phrase] = field(default_factory=list)
    """The answer in words, above all else."""


def usual_decimals(value: float) -> int:
    size = abs(value)
    if size < 1e-9 or size >= 1000:
        return 0
    return 2 if size >= 10 else min(10, max(4, 2 - math.floor(math.log10(size))))


def format_number(value: float, decimals: int) -> str:
    if decimals == SCIENTIFIC:
        return f"{value:.1e}"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"
