"""Plain text in columns, with spaces between them, as the Human Mortality Database writes it."""

import re
from collections import Counter

from tarazu.tables.grid import Cell, Grid

_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")


def read_spaced(name: str, text: str) -> Grid:
    """Cuts each line into cells. Where columns are aligned, a cell may be blank, or hold single spaces."""
    lines = [line.expandtabs() for line in text.splitlines()]
    widths = Counter(len(line.split()) for line in lines if line.strip())
    width = max(widths, key=widths.__getitem__, default=0)
    rows: list[list[Cell]] = []
    full_row: list[re.Match[str]] = []
    for line in lines:
        cells = list(_WORD.finditer(line))
        if len(cells) > width and "  " in line.strip():
            cells = list(_PHRASE.finditer(line))
        if len(cells) == width:
            full_row = cells
        row: list[Cell] = [cell[0] for cell in cells]
        if len(cells) < len(full_row) and "  " in line.strip():
            columns = [_column_above(cell, full_row) for cell in cells]
            if len(set(columns)) == len(columns):
                by_column = dict(zip(columns, row))
                row = [by_column.get(column, "") for column in range(width)]
        rows.append(row)
    return Grid(name, None, rows)


def _column_above(cell: re.Match[str], full_row: list[re.Match[str]]) -> int:
    """The column with which the cell is best aligned, at its left or its right."""
    distances = [min(abs(cell.start() - above.start()), abs(cell.end() - above.end())) for above in full_row]
    return distances.index(min(distances))
