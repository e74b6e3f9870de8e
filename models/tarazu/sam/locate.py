"""Finding a square SAM on a sheet: where a row of headings repeats a column of labels."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from tarazu.sam.matrix import MOST_ACCOUNTS, require_few_accounts
from tarazu.sam.names import is_check, is_total
from tarazu.support.text import fold
from tarazu.tables.grid import Cell, Grid, Window, as_text
from tarazu.tables.numbers import looks_numeric

LEVELS = 3
"""Headings may take this many rows, and labels this many columns."""


@dataclass(frozen=True)
class Corner:
    """A heading row and a label column, and the names that they share."""

    row: int
    column: int
    shared: int
    last_row: int
    last_column: int

    def __str__(self) -> str:
        return str(Window(self.row, self.column, self.last_row + 1, self.last_column + 1))


def find_corners(grid: Grid, window: Window) -> list[Corner]:
    """Returns one corner for each matrix on the sheet, the largest matrix first."""
    # A stated range may leave out the labels beside it.
    wider = Window(max(window.top - LEVELS, 0), max(window.left - LEVELS, 0), window.bottom, window.right)
    for row in grid.rows[wider.top : wider.top + 50]:
        if len(row) > MOST_ACCOUNTS:
            names = {fold(as_text(cell)) for cell in row[window.left + 1 : window.right] if _is_word(cell)}
            require_few_accounts(grid.place, sum(not is_total(name) and not is_check(name) for name in names))
    found = _corners(grid, window, wider) or _numbered_corners(grid, window, wider)
    # A matrix beside another may share its labels.
    shared = Window(0, 0, window.bottom, window.right)
    return found or ([] if wider == shared else _corners(grid, window, shared)[:1])


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(cell.strip()) and not looks_numeric(cell)


def _numbered_corners(grid: Grid, window: Window, wider: Window) -> list[Corner]:
    """Finds a matrix whose accounts are known by numbers alone, in the same order down and across."""

    def codes(cells: list[Cell], first: int) -> dict[int, str]:
        texts = {index: fold(as_text(cell)) for index, cell in enumerate(cells, first)}
        return {index: text for index, text in texts.items() if re.fullmatch(r"[0-9]+", text)}

    found = []
    bottom = min(window.bottom, len(grid.rows))
    for row in range(wider.top, min(wider.top + 30, bottom)):
        for column in range(wider.left, min(wider.left + 2 * LEVELS, window.right)):
            across = codes(grid.rows[row][column + 1 : window.right], column + 1)
            if len(across) >= 3 and len(set(across.values())) == len(across):
                down = codes([grid.cell(below, column) for below in range(row + 1, bottom)], row + 1)
                if list(across.values()) == list(down.values()):
                    found.append(Corner(row, column, len(across), max(down), max(across)))
    return sorted(found, key=lambda corner: -corner.shared)[:1]


def _corners(grid: Grid, window: Window, wider: Window) -> list[Corner]:
    """Finds each row and column that share many names. Labels may stand in `wider`, and numbers in `window`."""
    in_rows: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    in_columns: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    names_in_row: Counter[int] = Counter()
    for row, cells in enumerate(grid.rows[wider.top : wider.bottom], wider.top):
        labels = {cell for cell in set(cells) if _is_word(cell)}
        for column in [index for index, cell in enumerate(cells) if cell in labels] if labels else []:
            name = fold(as_text(cells[column]))
            if wider.left <= column < wider.right:
                if column >= window.left:
                    names_in_row[row] += row not in in_rows[name]
                    in_rows[name][row].append(column)
                if row >= window.top:
                    in_columns[name][column].append(row)
    matches: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for name, rows in in_rows.items():
        # A word that fills many cells, such as n/a, names no account.
        if len(rows) * len(in_columns[name]) <= 20_000:
            for row, across in rows.items():
                for column, down in in_columns[name].items():
                    if across[-1] > column and down[-1] > row:
                        first_below = next(index for index in down if index > row)
                        matches[row, column].append((first_below, next(index for index in across if index > column)))
    corners = [
        Corner(row, column, len(places), max(down for down, _ in places), max(across for _, across in places))
        for (row, column), places in matches.items()
        if len(places) >= max(2, 0.3 * names_in_row[row])
    ]
    distinct: list[Corner] = []
    for corner in sorted(
        corners, key=lambda corner: (-corner.shared, corner.last_row - corner.row + corner.last_column - corner.column)
    ):
        if not any(_overlap(corner, other) for other in distinct):
            distinct.append(corner)
    return [corner for corner in distinct if corner.shared >= 0.5 * distinct[0].shared and _has_numbers(grid, corner)]


def _overlap(corner: Corner, other: Corner) -> bool:
    rows_meet = corner.row <= other.last_row and other.row <= corner.last_row
    return rows_meet and corner.column <= other.last_column and other.column <= corner.last_column


def _has_numbers(grid: Grid, corner: Corner) -> bool:
    rows = grid.rows[corner.row + 1 : corner.last_row + 1]
    cells = (cell for row in rows for cell in row[corner.column + 1 : corner.last_column + 1])
    return any(not _is_word(cell) and cell != "" for cell in cells)
