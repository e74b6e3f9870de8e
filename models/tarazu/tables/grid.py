"""One sheet's cells, and their addresses."""

import re
from dataclasses import dataclass, field, replace

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import tidy

MOST_CELLS = 30_000_000
MOST_MEGABYTES = 200


@dataclass(frozen=True)
class Fault:
    """A cell without a usable value. It matters only if the table needs that cell.

    `what` continues a sentence whose subject is the cell, such as "holds a date or a time".
    """

    what: str
    remedy: str

    def at(self, place: str) -> Message:
        """Names a cell for a message: its file, its sheet and its address."""
        return Message("{place} {fault}", place=place, fault=self)

    def __str__(self) -> Message:
        return Message("{what}. {remedy}", what=self.what, remedy=self.remedy)


def error_cell(code: str) -> Fault:
    return Fault(Message("holds the error {code}", code=code), Message("Correct the formula, or type the number."))


UNSAVED_FORMULA = Fault(
    Message("holds a formula with no saved value"), Message("Open the file in Excel, and save it again.")
)
UNCALCULATED_FORMULA = Fault(
    Message("holds a formula that was never calculated, and is stored as 0"),
    Message("Open the file in Excel, and save it again."),
)
DATE = Fault(Message("holds a date or a time"), Message("Format the cell as a number or as text, and type it again."))


class Percent(float):
    """A number that the sheet shows as a percentage."""


Cell = float | str | Fault


@dataclass(frozen=True)
class Window:
    """A block of cells, counted from zero; `bottom` and `right` are just outside it."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> "Window":
        match = re.fullmatch(r"([A-Z]{1,3})([1-9]\d*):([A-Z]{1,3})([1-9]\d*)", re.sub(r"[\s$]", "", text.upper()))
        if not match:
            raise InputError(Message("range: '{text}' is not a block of cells. Write it like B7:GN202.", text=text))
        left, right = sorted([column_number(match[1]), column_number(match[3])])
        top, bottom = sorted([int(match[2]), int(match[4])])
        return cls(top - 1, left, bottom, right + 1)

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom - 1, self.right - 1)}"


@dataclass
class Grid:
    """The cells of one sheet, counted from zero. Rows may differ in length, and an empty cell is an empty string."""

    file: str
    sheet: str | None
    rows: list[list[Cell]]
    merged: list[Window] = field(default_factory=list)
    decimal: str | None = None
    """The decimal mark to assume where the numbers themselves do not show it."""
    form: str = ""
    """How a text file was read: its encoding and delimiter."""
    is_mirrored: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    is_hidden: bool = False
    encoding_note: str | None = None
    """What the user should know if a text file's encoding was guessed."""

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else Message("{file}, sheet {sheet}", file=self.file, sheet=self.sheet)

    @property
    def extent(self) -> Window:
        return Window(0, 0, len(self.rows), max(map(len, self.rows), default=0))

    def at(self, row: int, column: int) -> str:
        return Message("{place}, cell {address}", place=self.place, address=address(row, self.saved_column(column)))

    def saved_column(self, column: int) -> int:
        """Returns where a column stands in the file, which differs if the grid is mirrored."""
        return len(self.rows[0]) - 1 - column if self.is_mirrored else column

    def mirrored(self) -> "Grid":
        """Returns a copy with the columns from right to left."""
        width = self.extent.right
        mirror = replace(self, rows=[[""] * (width - len(row)) + row[::-1] for row in self.rows], is_mirrored=True)
        mirror.merged = [
            Window(block.top, width - block.right, block.bottom, width - block.left) for block in self.merged
        ]
        for block, saved in zip(mirror.merged, self.merged):
            if block.left >= 0:
                mirror.put(block.top, block.right - 1, "")
                mirror.put(block.top, block.left, self.cell(saved.top, saved.left))
        return mirror

    def cell(self, row: int, column: int) -> Cell:
        if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]):
            return self.rows[row][column]
        return ""

    def put(self, row: int, column: int, cell: Cell) -> None:
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = cell

    def text(self, row: int, column: int) -> str:
        return as_text(self.cell(row, column))


def as_text(cell: Cell) -> str:
    if isinstance(cell, Fault):
        return ""
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"


def address(row: int, column: int) -> str:
    """Returns a cell's address as Excel shows it: row 0 and column 0 is A1."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def require_small_sheet(place: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            Message(
                "{place}: the cells in use reach {address}, beyond the limit of {most_cells:,} cells (a SAM may "
                "have 5,000 accounts). Delete stray cells, or aggregate the SAM.",
                place=place,
                address=address(rows - 1, columns - 1),
                most_cells=MOST_CELLS,
            )
        )


def require_small_file(name: str, size: int, is_unpacked: bool = False) -> None:
    if size > MOST_MEGABYTES * 2**20:
        in_words = Message("{megabytes:,.0f} MB unpacked") if is_unpacked else Message("{megabytes:,.0f} MB")
        raise InputError(
            Message(
                "{file} takes {size}, and the limit is {limit} MB. Copy the table alone to a new file; a large SAM "
                "is smallest as rows of row, column, value.",
                file=name,
                size=in_words.format(megabytes=size / 2**20),
                limit=MOST_MEGABYTES,
            )
        )
