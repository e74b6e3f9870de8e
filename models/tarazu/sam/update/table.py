"""The figures that a SAM is updated to, fetched from a table or a mapping. Their meaning is settled elsewhere."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tarazu.sam.update.items import SHARES, item_named
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import fold, some
from tarazu.tables.book import Book
from tarazu.tables.grid import Fault, Grid, address
from tarazu.tables.numbers import NumberStyle, given_number, looks_numeric
from tarazu.tables.records import Records, find_records

_SHEETS = ("Totals", "National accounts", "National", "حساب‌های ملی")
_NAME = {"name": ("item", "variable", "indicator", "aggregate", "نام", "شرح", "عنوان")}
_VALUE = {"value": ("amount", "target", "مقدار")}
_INDEX = {"index": ("account", "sector", "activity", "حساب", "بخش", "فعالیت")}
_REMARKS = {"source": ("منبع",), "unit": ("units", "واحد"), "note": ("notes", "comment", "توضیحات")}
_YEAR = re.compile(r"(1[3-9]|20)\d\d")


@dataclass(frozen=True)
class GivenFigure:
    name: str
    index: str
    value: float | None
    """None for a row without a number, which may head the rows below it."""
    place: str


def figures_in_mapping(totals: Mapping[Any, Any]) -> list[GivenFigure]:
    """A key is a name, or a pair of name and index. A value is a number, or a mapping from index to number."""
    figures, errors = [], InputErrors()
    for key, given in totals.items():
        name, index = key if isinstance(key, tuple) and len(key) == 2 else (key, "")
        for account, value in given.items() if hasattr(given, "items") else [(index, given)]:
            place = f"to[{key!r}]" if account == index else f"to[{key!r}][{account!r}]"
            with errors.gather():
                number = given_number(value, place, percent=item_named(str(name)) in SHARES)
                figures.append(GivenFigure(str(name), str(account), number, place))
    errors.raise_if_any()
    return figures


def figures_in_table(book: Book, year: int | None, notes: list[str]) -> list[GivenFigure]:
    """Reads rows of a name and a number, under any headings or none."""
    grid = _sheet_of_totals(book)
    if across := _figures_across(grid):
        _require_no_year(grid, year)
        return across
    records = find_records(grid, _NAME | _VALUE, _INDEX | _REMARKS) if year is None else None
    records = records or _table_by_its_cells(grid, year)
    style, errors = records.number_style("value", is_typed=True), InputErrors()
    heading = grid.text(records.rows.start - 1, records.columns["value"])
    # A column headed "value added" says what its figures are, as a row without a number does.
    figures = [GivenFigure(heading, "", None, grid.place)] if item_named(heading) else []
    body = records.body(notes)
    for record in body:
        with errors.gather():
            name, index = record.text("name"), record.text("index")
            if not name and index and figures and figures[-1].index:
                # An item is often named once, above the list of its sectors.
                name = figures[-1].name
            if not name and not index:
                raise InputError(Message("{place} has no name beside it. Say what it is.", place=record.at("value")))
            value = style.read(record.cell("value"), percent=item_named(name) in SHARES)
            if isinstance(value, Fault):
                raise InputError(value.at(record.at("value")))
            number = value if record.text("value") else None
            figures.append(GivenFigure(name or index, index if name else "", number, record.at("value")))
    errors.raise_if_any()
    if unread := records.unread(body):
        notes.append(
            Message("{place}: these columns were not read: {columns}.", place=grid.place, columns=some(unread))
        )
    if any(record.text("unit") for record in body):
        notes.append(Message("{place}: a unit is only a remark, and scales no figure.", place=grid.place))
    return figures


def _sheet_of_totals(book: Book) -> Grid:
    if usual := book.find(*_SHEETS):
        return book.grid(usual)
    grids = book.grids()
    filled = [grid for grid in grids if grid.rows] or grids
    if len(filled) > 1:
        raise InputError(Message("{file} has several sheets. Name the one with the totals Totals.", file=book.name))
    return filled[0]


def _is_word(grid: Grid, row: int, column: int) -> bool:
    return bool(grid.text(row, column)) and not looks_numeric(grid.cell(row, column))


def _is_number(grid: Grid, row: int, column: int) -> bool:
    return bool(grid.text(row, column)) and looks_numeric(grid.cell(row, column))


def _figures_across(grid: Grid) -> list[GivenFigure]:
    """Reads one row of names above one row of numbers, or returns none if the sheet is not like that."""
    rows = [row for row, cells in enumerate(grid.rows) if any(cell != "" for cell in cells)]
    if len(rows) != 2:
        return []
    names, numbers = rows
    columns = [column for column in range(grid.extent.right) if grid.text(names, column) or grid.text(numbers, column)]
    if not all(_is_word(grid, names, column) and _is_number(grid, numbers, column) for column in columns):
        return []
    style, figures = NumberStyle(grid.rows[numbers], grid.decimal, is_typed=True), []
    for column in columns:
        if isinstance(value := style.read(grid.cell(numbers, column)), Fault):
            raise InputError(value.at(grid.at(numbers, column)))
        figures.append(GivenFigure(grid.text(names, column), "", value, grid.at(numbers, column)))
    return figures


def _table_by_its_cells(grid: Grid, year: int | None) -> Records:
    """Finds the columns of names and of numbers, where the headings do not say."""
    width = range(grid.extent.right)

    def is_heading(row: int) -> bool:
        numbers = [fold(grid.text(row, column)) for column in width if _is_number(grid, row, column)]
        words = [grid.text(row, column) for column in width if _is_word(grid, row, column)]
        return all(map(_YEAR.fullmatch, numbers)) and not (numbers and words and _names_a_figure(words[0]))

    body = [row for row in range(len(grid.rows)) if not is_heading(row)]
    first = body[0] if body else 0
    words = [column for column in width if any(_is_word(grid, row, column) for row in body)]
    numbers = [column for column in width if 2 * sum(_is_number(grid, row, column) for row in body) > len(body)]
    numbers = [column for column in numbers if words and column > words[0]] or numbers
    if not words or not numbers:
        raise InputError(
            Message(
                "{place}: no totals were found. Type a row for each, with its name and its number, under the "
                "headings name, index and value.",
                place=grid.place,
            )
        )
    header = max((row for row in range(first) if any(grid.text(row, column) for column in numbers)), default=-1)
    headings = {column: grid.text(header, column) or address(0, column)[:-1] for column in numbers}
    if year is not None:
        numbers = [column for column in numbers if str(year) in fold(headings[column])]
    if len(numbers) != 1:
        raise InputError(
            Message(
                "{place} has figures in the columns {headings}. Choose one with --year, or delete the others.",
                place=grid.place,
                headings=some(headings.values(), 12),
            )
        )
    (value,) = numbers
    names = [column for column in words if column < min(headings)] or [column for column in words if column != value]
    return Records(grid, range(header + 1, len(grid.rows)), dict(zip(("name", "index"), names)) | {"value": value})


def _names_a_figure(word: str) -> bool:
    """Whether a word beside a number such as 1400 is a figure's name, and not a heading beside a year."""
    headings = ("name", "index", "year", "سال", "description", "component", *_NAME["name"], *_INDEX["index"])
    return not fold(word).startswith(headings) and not re.search(r"illion|rials|میلیارد|میلیون|ریال", fold(word))


def _require_no_year(grid: Grid, year: int | None) -> None:
    if year is not None:
        raise InputError(Message("{place} has no columns headed by years. Leave out --year.", place=grid.place))
