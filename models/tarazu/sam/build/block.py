"""The tables of numbers on a sheet, each with the headings above and beside it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from tarazu.sam.build.kinds import Side
from tarazu.support.arrays import Floats
from tarazu.support.text import fold
from tarazu.tables.grid import Cell, Fault, Grid, Window, address
from tarazu.tables.numbers import NumberStyle, looks_numeric

_LABELS_WITHIN = 8
_NO_VALUE = re.compile(r"[.:…*]+|n\.?/?a\.?|nan|x|: ?c|[(\[][xcz][)\]]", re.IGNORECASE)
_PREFIX_OF_CODE = re.compile(r"^(cpa|ttl|dom|imp|nace|isic)[_-]|^d(?=\d)")


@dataclass(frozen=True)
class Heading:
    """The heading of one row or column, and where it stands."""

    parts: tuple[str, ...]
    """One for each row or column of headings."""
    side: Side
    path: Path
    sheet: str | None
    position: str
    """A row's number or a column's letters, as Excel shows them."""
    table: Window
    """The numbers of its table, since a sheet may hold several."""
    place: str = field(compare=False)
    group: str = ""
    """For a column, the nearest heading to the left in the rows above, which may be meant to cover it."""

    @property
    def text(self) -> str:
        return " ".join(dict.fromkeys(filter(None, self.parts)))

    @property
    def name(self) -> str:
        """The part with the most letters."""
        return max(self.parts, key=lambda part: (sum(map(str.isalpha, part)), len(part)), default="")

    @property
    def first_cell(self) -> str:
        """The address of its first number, which tells it from its namesake in another table of the sheet."""
        if self.side is Side.COLUMN:
            return f"{self.position}{self.table.top + 1}"
        return address(int(self.position) - 1, self.table.left)

    @cached_property
    def spellings(self) -> set[str]:
        folded = {fold(part) for part in (*self.parts, self.text) if part}
        return folded | {_PREFIX_OF_CODE.sub("#", part) for part in folded} | {f"#{part}" for part in folded}

    @cached_property
    def names(self) -> set[str]:
        """The spellings that are more than a serial number."""
        numbers = {fold(part) for part in (*self.parts, self.text) if not any(map(str.isalpha, part))}
        return self.spellings - numbers - {f"#{number}" for number in numbers}


@dataclass(frozen=True)
class UnreadCell:
    row: Heading
    column: Heading
    problem: str


@dataclass(frozen=True, eq=False)
class NumberBlock:
    """One table on one sheet."""

    path: Path
    sheet: str | None
    window: Window
    """The cells that hold the numbers."""
    place: str
    title: str
    """The text that stands above the table."""
    rows: list[Heading]
    columns: list[Heading]
    values: Floats
    unread: list[UnreadCell]


def _is_word(cell: Cell) -> bool:
    if not isinstance(cell, str) or not cell.strip():
        return False
    return not looks_numeric(cell) and not _NO_VALUE.fullmatch(cell.strip())


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(cell) and looks_numeric(cell))


def _is_mostly_words(cells: Sequence[Cell]) -> bool:
    return sum(map(_is_word, cells)) > sum(map(_is_number, cells))


def _are_codes(texts: Sequence[str], codes_across: Sequence[Sequence[str]] = ()) -> bool:
    """Numbers are codes if they count up from 1, or repeat the codes on the table's other side."""
    numbers = [text.strip("()").lstrip("0") for text in texts if text]
    run = numbers[: max(3, len(numbers) // 2)]
    known = [[str(number + 1) for number in range(len(run))]]
    known += [[text.lstrip("0") for text in codes if text][: len(run)] for codes in codes_across]
    return len(set(run)) > 2 and run in known


def find_blocks(path: Path, grid: Grid, decimal: str | None, window: Window | None = None) -> list[NumberBlock]:
    """Returns the tables on a sheet, or in a window of it, from the top down."""
    window = window or grid.extent
    rows = range(window.top, min(window.bottom, len(grid.rows)))
    filled = [row for row in rows if any(map(_is_number, grid.rows[row][window.left : window.right]))]
    starts = (next(at for at in range(window.left, window.right) if grid.cell(row, at) != "") for row in filled)
    window = replace(window, left=min(starts, default=window.left))
    left = _first_column_of_numbers(grid, filled, window)
    found = [
        _read(path, grid, decimal, above, body, range(window.left, left), window.right)
        for above, body in _sections(grid, rows, left, window.right)
    ]
    return [block for block in found if block]


def block_in(path: Path, grid: Grid, decimal: str | None, window: Window) -> NumberBlock | None:
    """Returns the table that a user's range names. The range holds the numbers alone, or their headings too."""
    for block in find_blocks(path, grid, decimal):
        if block.window == window:
            return block
    top_row = [grid.cell(window.top, column) for column in range(window.left, window.right)]
    if not window.top or not window.left or any(map(_is_word, top_row)):
        return max(find_blocks(path, grid, decimal, window), key=lambda block: block.values.size, default=None)

    rows = range(window.top, min(window.bottom, len(grid.rows)))
    body = [row for row in rows if any(map(_is_number, grid.rows[row][window.left : window.right]))]
    above: list[int] = []
    for row in reversed(range(min(window.top, len(grid.rows)))):
        cells = grid.rows[row][window.left : window.right]
        if _is_mostly_words(cells) or (row == window.top - 1 and not _is_word(grid.cell(row, window.left - 1))):
            above.insert(0, row)
        elif above and any(map(_is_number, cells)):
            break
    worded = [column for column in range(window.left) if _is_mostly_words([grid.cell(row, column) for row in body])]
    labels = worded[-_LABELS_WITHIN:] or [window.left - 1]
    return _block(path, grid, decimal, above or [window.top - 1], body, labels, range(window.left, window.right))


def _first_column_of_numbers(grid: Grid, rows: Sequence[int], window: Window) -> int:
    def is_worded(column: int) -> bool:
        return _is_mostly_words([grid.cell(row, column) for row in rows])

    # A table that was typed from right to left has its names after its numbers.
    left = window.left if is_worded(window.right - 1) and not is_worded(window.left) else window.left + 1
    for column in range(window.left, min(window.left + _LABELS_WITHIN, window.right - 1)):
        # Up to two columns of numeric codes may stand between the columns of names.
        between = [other for other in range(left, column) if any(grid.cell(row, other) != "" for row in rows)]
        if len(between) <= 2 and is_worded(column):
            left = column + 1
    return left


def _sections(grid: Grid, rows: range, left: int, right: int) -> Iterator[tuple[list[int], list[int]]]:
    """Yields the rows above each table, and its rows of numbers. A new row of headings starts a new table."""
    above: list[int] = []
    body: list[int] = []
    has_new_headings = False
    for row in rows:
        cells = grid.rows[row][left:right]
        words = sum(map(_is_word, cells))
        numbers = [cell for cell in cells if _is_number(cell)]
        if numbers and words <= sum(number not in (0, "0") for number in numbers):
            if has_new_headings:
                yield above[: above.index(body[0])], body
                above, body, has_new_headings = above[above.index(body[-1]) + 1 :], [], False
            body.append(row)
        elif len(body) == 1 and words > 1 and body[0] == row - 1:
            # One row of numbers just above a row of headings holds their codes.
            body = []
        elif body and words > 1:
            has_new_headings = True
        above.append(row)
    if body:
        yield above[: above.index(body[0])], body


def _read(
    path: Path, grid: Grid, decimal: str | None, above: list[int], body: list[int], labels: range, right: int
) -> NumberBlock | None:
    """Moves the rows and columns of numeric codes from the numbers to the headings, and reads the table."""
    left = labels.stop

    def across(row: int) -> list[str]:
        return [grid.text(row, column) for column in range(left, right)]

    def down(column: int) -> list[str]:
        return [grid.text(row, column) for row in body]

    def holds_headings(row: int) -> bool:
        has_none_yet = not any(len(set(across(other)) - {""}) >= min(2, right - left) for other in above)
        codes = [down(column)[1:] for column in labels]
        has_words = sum(map(_is_word, grid.rows[row][left:right])) > 2
        return has_none_yet or has_words or any(_are_codes(across(row)[skip:], codes) for skip in (0, 1))

    for _ in range(2):
        if len(body) > 1 and holds_headings(body[0]):
            above, body = [*above, body[0]], body[1:]
    if _are_codes(down(left), [across(row)[1:] for row in above]):
        left += 1
    return _block(path, grid, decimal, above, body, range(labels.start, left), range(left, right))


def _block(
    path: Path, grid: Grid, decimal: str | None, above: list[int], body: list[int], labels: Sequence[int], span: range
) -> NumberBlock | None:
    texts = {row: {column: grid.text(row, column) for column in span} for row in above}
    for merged in grid.merged:
        if merged.top in texts and merged.left in span:
            for column in range(merged.left + 1, min(merged.right, span.stop)):
                texts[merged.top][column] = grid.text(merged.top, merged.left)
    cells = {column: [grid.cell(row, column) for row in body] for column in span}
    worded = [column for column in span if _is_mostly_words(cells[column])]
    numeric = [column for column in span if column not in worded and any(map(_is_number, cells[column]))]
    codes = [[grid.text(row, column) for row in body] for column in labels]
    if len(numeric) > 2 and len(body) > 4 and _are_codes([grid.text(row, numeric[-1]) for row in body], codes):
        # A wide table repeats its rows' numbers at its right edge.
        numeric.pop()
    heads = [row for row in above if len(set(texts[row].values()) - {""}) > 1]
    heads = heads or [row for row in above if any(texts[row].values())][-1:]
    if not heads or not numeric:
        return None
    columns = [
        column
        for column in range(span.start, numeric[-1] + 1)
        if column in numeric or (column not in worded and any(texts[row][column] for row in heads))
    ]
    window = Window(body[0], columns[0], body[-1] + 1, columns[-1] + 1)
    blank = Heading((), Side.ROW, path, grid.sheet, "", window, "")
    # Names in a second language often stand to the right of the numbers.
    names = [*(column for column in worded if column > numeric[-1]), *labels]
    row_headings = [
        replace(
            blank,
            parts=tuple(grid.text(row, column) for column in names),
            position=str(row + 1),
            place=grid.at(row, names[-1] if names else span.start),
        )
        for row in body
    ]
    column_headings, group = [], ""
    for column in columns:
        group = " ".join(texts[row][column] for row in heads[:-1]).strip() or group
        parts = tuple(texts[row][column] for row in heads)
        letters, place = address(0, column)[:-1], grid.at(heads[-1], column)
        column_headings.append(
            replace(blank, parts=parts, side=Side.COLUMN, position=letters, place=place, group=group)
        )

    style = NumberStyle((cell for column in columns for cell in cells[column]), grid.decimal, decimal)
    values, unread = np.zeros((len(body), len(columns))), []
    for j, column in enumerate(columns):
        for i, cell in enumerate(cells[column]):
            number = 0.0 if isinstance(cell, str) and _NO_VALUE.fullmatch(cell.strip()) else style.read(cell)
            if isinstance(number, Fault):
                unread.append(UnreadCell(row_headings[i], column_headings[j], number.at(grid.at(body[i], column))))
            else:
                values[i, j] = number
    beside = [grid.text(row, column) for row in above for column in labels]
    over = [text for row in above if row not in heads for text in texts[row].values()]
    title = " ".join(dict.fromkeys(filter(None, [*beside, *over])))
    return NumberBlock(path, grid.sheet, window, grid.place, title, row_headings, column_headings, values, unread)
