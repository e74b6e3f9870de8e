"""A sheet of an office's table as numbers, with the headings above and beside them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tarazu.support.arrays import Floats
from tarazu.support.errors import InputErrors
from tarazu.support.text import fold
from tarazu.tables.grid import Cell, Fault, Grid
from tarazu.tables.numbers import NumberStyle, looks_numeric

_HEADINGS_WITHIN, _LABELS_WITHIN = 20, 6
_NO_VALUE = re.compile(r"[.:…]+|n\.?/?a\.?|x", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    parts: tuple[str, ...]
    """One for each row or column of headings."""
    place: str

    @property
    def text(self) -> str:
        return " ".join(dict.fromkeys(filter(None, self.parts)))

    @property
    def name(self) -> str:
        """The part with the most letters."""
        return max(self.parts, key=lambda part: sum(map(str.isalpha, part)))

    @property
    def spellings(self) -> set[str]:
        return {fold(part) for part in (*self.parts, self.text) if part}


@dataclass(frozen=True)
class NumberBlock:
    place: str
    rows: list[Heading]
    columns: list[Heading]
    values: Floats
    title: str
    """All the text that stands outside the headings."""


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(cell.strip()) and not looks_numeric(cell) and not _NO_VALUE.fullmatch(cell)


def _is_mostly_words(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return 2 * sum(map(_is_word, filled)) > len(filled)


def _counts_up(texts: Sequence[str]) -> bool:
    numbers = [text.strip("()") for text in texts if text]
    run = numbers[: max(3, len(numbers) // 2)]
    return len(run) > 2 and run == [str(number + 1) for number in range(len(run))]


def read_block(grid: Grid, decimal: str | None) -> NumberBlock | None:
    """None if the sheet holds no table of numbers."""
    height, width = grid.extent.bottom, grid.extent.right
    counts = [sum(cell != "" and looks_numeric(cell) for cell in row) for row in grid.rows]
    numeric = [row for row, count in enumerate(counts) if count >= 2]
    if len(numeric) < 2 or width < 4:
        return None

    def down(column: int) -> list[Cell]:
        return [grid.cell(row, column) for row in numeric]

    worded = [at for at in range(min(_LABELS_WITHIN, width - 2)) if _is_mostly_words(down(at))]
    left = worded[-1] + 1 if worded else 1
    left += _counts_up([grid.text(row, left) for row in numeric])
    first = next((row for row in numeric if row > numeric[0] + 2), numeric[-1] + 1)
    above = [row for row in range(min(first, numeric[0] + _HEADINGS_WITHIN)) if _is_mostly_words(grid.rows[row][left:])]
    top = above[-1] + 1 if above else numeric[0] + 1
    top += _counts_up([grid.text(top, column) for column in range(left, width)])
    for merged in (one for one in grid.merged if one.top < top and one.left >= left):
        for column in range(merged.left + 1, min(merged.right, width)):
            grid.put(merged.top, column, grid.cell(merged.top, merged.left))
    heads = [row for row in range(top) if len({grid.text(row, at) for at in range(left, width)} - {""}) > 1]
    rows = [row for row in range(top, height) if any(c != "" and looks_numeric(c) for c in grid.rows[row][left:])]
    columns = [at for at in range(left, width) if not _is_mostly_words([grid.cell(row, at) for row in rows])]
    if not heads or len(rows) < 2 or len(columns) < 2:
        return None
    title = [grid.text(row, at) for row in range(top) for at in range(left if row in heads else width)]
    return NumberBlock(
        grid.place,
        [Heading(tuple(grid.text(row, at) for at in range(left)), grid.at(row, left - 1)) for row in rows],
        [Heading(tuple(grid.text(row, at) for row in heads), grid.at(heads[-1], at)) for at in columns],
        _numbers(grid, rows, columns, decimal),
        " ".join(filter(None, [grid.sheet, *title])),
    )


def _numbers(grid: Grid, rows: list[int], columns: list[int], decimal: str | None) -> Floats:
    cells = [[grid.cell(row, at) for at in columns] for row in rows]
    style, problems = NumberStyle((cell for row in cells for cell in row), grid.decimal, decimal), InputErrors()
    values = np.zeros((len(rows), len(columns)))
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            number = 0.0 if isinstance(cell, str) and _NO_VALUE.fullmatch(cell.strip()) else style.read(cell)
            if isinstance(number, Fault):
                problems.add(number.at(grid.at(rows[i], columns[j])))
            else:
                values[i, j] = number
    problems.raise_if_any()
    return values
