"""Tables with named columns: parameters, accounts, scenarios, mappings and SAMs in long form."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from tarazu.support.errors import InputError
from tarazu.support.messages import Message, Note, Severity, join, severity_of
from tarazu.support.text import fold_word, some
from tarazu.tables.book import Book
from tarazu.tables.grid import Cell, Fault, Grid, Window, address
from tarazu.tables.numbers import NumberStyle, looks_numeric

Columns = Mapping[str, Sequence[str]]
"""Each column's name, with the other headings that it may have."""

_HEADER_WITHIN = 100
_TOTAL = re.compile(r"(grand|sub)?-?(totals?|sum)|جمع(کل)?|مجموع")
_RULE = re.compile(r"[`=_*~-]{3,}")
_FOOTNOTE = re.compile(r"(?:(?:sources?|notes?|منبع|مأخذ|ماخذ|توضیح\w*|یادداشت)\s*:|\*+\s|\(\d\)\s)", re.IGNORECASE)
_UNIT = re.compile(
    r"\(.*\)|\[[^,]*\]|[-–—%٪]|units?|text|name|code|number|value|years?|periods?|fraction|per ?cent|ratio|index|"
    r"واحد|متن|نام|کد|عدد|سال|دوره|درصد|نسبت",
    re.IGNORECASE,
)
_IS_TOTAL = Note("{place}: row {row} was passed over, as it is a total: {text}", Severity.DETAIL)
_IS_FOOTNOTE = Note("{place}: row {row} was passed over, as it is a footnote: {text}", Severity.DETAIL)
_GIVES_UNITS = Note("{place}: row {row} was passed over, as it gives units: {text}", Severity.DETAIL)
_HIDDEN = Message("{place}: what is hidden was read like the rest ({what}). To leave it out, delete it.")


@dataclass(frozen=True)
class Record:
    """One row of a table, whose cells are found by the names of their columns."""

    grid: Grid
    row: int
    columns: dict[str, int]
    header: int

    def cell(self, column: str) -> Cell:
        return self.grid.cell(self.row, self.columns.get(column, -1))

    def text(self, column: str) -> str:
        if isinstance(fault := self.cell(column), Fault):
            raise InputError(fault.at(self.at(column)))
        return self.grid.text(self.row, self.columns.get(column, -1))

    def at(self, column: str) -> str:
        """Names a cell of this row for a message."""
        return self.grid.at(self.row, self.columns[column])


@dataclass(frozen=True)
class Records:
    """A table on a sheet: the rows beneath its headings, and the position of each named column."""

    grid: Grid
    rows: range
    columns: dict[str, int]

    def __iter__(self) -> Iterator[Record]:
        """Passes over empty rows and comments that start with #."""
        for row in self.rows:
            filled = [cell for index in sorted(self.columns.values()) if (cell := self.grid.cell(row, index)) != ""]
            first = str(filled[0]).strip() if filled else ""
            is_comment = first.startswith("#") and (len(filled) == 1 or first.startswith("# "))
            if any(str(cell).strip() for cell in filled) and not is_comment:
                yield Record(self.grid, row, self.columns, self.rows.start - 1)

    def body(self, notes: list[str]) -> list[Record]:
        """Returns the rows of data, without totals, units, footnotes and repeated headings. `notes` is told of them."""
        kept: list[Record] = []
        headings = self._texts(self.rows.start - 1)
        for record in self:
            texts = self._texts(record.row)
            if reason := _reason_to_pass_over([text for text in texts if text], is_first=not kept):
                text = " ".join(filter(None, texts))[:60]
                notes.append(reason.format(place=self.grid.place, row=record.row + 1, text=text))
            elif texts != headings and not _RULE.fullmatch("".join(texts)):
                kept.append(record)
        grid, hidden = self.grid, list[str]()
        if grid.is_hidden:
            hidden.append(Message("the whole sheet"))
        if rows := [str(record.row + 1) for record in kept if record.row in grid.hidden_rows]:
            hidden.append(Message("row {rows}", rows=some(rows)))
        for name, index in self.columns.items():
            if index in grid.hidden_columns and any(grid.text(record.row, index) for record in kept):
                hidden.append(Message("the column {name}", name=name))
        if grid.encoding_note and severity_of(grid.encoding_note) is Severity.WARNING:
            notes.append(grid.encoding_note)
        notes += [_HIDDEN.format(place=grid.place, what=what) for what in hidden]
        return kept

    def _texts(self, row: int) -> list[str]:
        return [self.grid.text(row, index) for index in sorted(self.columns.values())]

    def unread(self, body: Sequence[Record]) -> dict[str, list[Cell]]:
        """Returns the filled columns that have no known heading, each with its cells."""
        header, read = self.rows.start - 1, set(self.columns.values())
        columns = [index for index in range(min(self.grid.extent.right, 300)) if index not in read]
        rows = [record.row for record in body]
        return {
            self.grid.text(header, index) or address(0, index)[:-1]: cells
            for index in columns
            if (cells := [self.grid.cell(row, index) for row in rows if self.grid.text(row, index)])
        }

    def number_style(self, column: str, decimal: str | None = None, is_typed: bool = False) -> NumberStyle:
        return NumberStyle((record.cell(column) for record in self), self.grid.decimal, decimal, is_typed)


def _reason_to_pass_over(texts: list[str], is_first: bool) -> Message | None:
    """Returns the note for a row that is no part of the table, or None for a row of data."""
    if texts and _TOTAL.fullmatch(fold_word(texts[0]).rstrip(":")) and all(map(looks_numeric, texts[1:])):
        return _IS_TOTAL
    if len(texts) == 1 and _FOOTNOTE.match(texts[0]):
        return _IS_FOOTNOTE
    if (
        is_first
        and texts
        and all(_UNIT.fullmatch(text) for text in texts)
        and not re.search(r"\d", texts[-1])
        and fold_word(texts[0]) not in ("years", "periods", "unit")
    ):
        return _GIVES_UNITS
    return None


def find_records(grid: Grid, required: Columns, optional: Columns, window: Window | None = None) -> Records | None:
    """Finds the first row that has all the required headings, and returns the table beneath it, or None."""
    window = window or grid.extent
    names = {
        fold_word(spelling): name for name, others in {**required, **optional}.items() for spelling in (name, *others)
    }
    for row in range(window.top, min(window.top + _HEADER_WITHIN, window.bottom, len(grid.rows))):
        headings = [
            (names[heading], column)
            for column, cell in enumerate(grid.rows[row][: min(window.right, window.left + 50)])
            if column >= window.left and isinstance(cell, str) and (heading := fold_word(cell)) in names
        ]
        columns = dict(reversed(headings))
        if all(name in columns for name in required):
            for name, column in headings:
                if fold_word(grid.text(row, column)) == fold_word(name) != fold_word(grid.text(row, columns[name])):
                    columns[name] = column
                elif column != columns[name] and grid.text(row, column) == grid.text(row, columns[name]):
                    twin = address(row, columns[name])
                    raise InputError(
                        Message(
                            "{place} repeats the heading in {twin}. Rename one column.",
                            place=grid.at(row, column),
                            twin=twin,
                        )
                    )
            _spread_merged(grid, row, set(columns.values()))
            return Records(grid, range(row + 1, min(window.bottom, len(grid.rows))), columns)
    return None


def _spread_merged(grid: Grid, header: int, columns: set[int]) -> None:
    """Copies a cell that is merged over several rows into each of them that has something of its own."""
    blocks = [block for block in grid.merged if block.top > header and block.left in columns]
    fills = [
        (row, block.left, grid.cell(block.top, block.left))
        for block in blocks
        for row in range(block.top + 1, min(block.bottom, len(grid.rows)))
        if any(grid.text(row, column) for column in columns)
    ]
    for fill in fills:
        grid.put(*fill)


def read_records(book: Book, sheets: Sequence[str], required: Columns, optional: Columns) -> Records:
    """Finds the table on the sheet with one of the usual names, or else on the only sheet with its columns."""
    usual = book.find(*sheets)
    grids = [book.grid(usual)] if usual else book.grids()
    found = [records for grid in grids if (records := find_records(grid, required, optional))]
    if not found:
        place = grids[0].place if len(grids) == 1 else book.name
        raise InputError(
            Message(
                "{place}: no row has the headings {required}. Add them above the table.",
                place=place,
                required=join(required, ", "),
            )
        )
    if len(found) > 1:
        names = join((str(records.grid.sheet) for records in found), ", ")
        raise InputError(
            Message(
                "{file}: the sheets {sheets} all hold such a table. Name the right one {usual_name}.",
                file=book.name,
                sheets=names,
                usual_name=sheets[0],
            )
        )
    return found[0]
