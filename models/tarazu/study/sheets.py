"""Parameter tables and Scenarios sheets, as lines of assignments."""

from dataclasses import dataclass, field
from typing import Any

from tarazu.errors import InputError, Problems
from tarazu.sam.reading import PARAMETER_SHEETS, SCENARIO_SHEETS
from tarazu.study.changes import Line, read_whole
from tarazu.tables.book import Book
from tarazu.tables.grid import Cell, Fault, Percent, TypedPercent, as_text
from tarazu.tables.numbers import NumberStyle, has_percent_sign, is_dash, looks_numeric
from tarazu.tables.records import Record, Records, read_records
from tarazu.text import Phrase, Text, fold, fold_word, some

SCENARIO_KEYS = ("compare_to", "label", "label_fa", "targets")

_ASSIGNMENT = {"name": ("parameter", "variable", "shock", "نام", "پارامتر"), "value": ("مقدار",)}
_INDEX = {"index": ("account", "commodity", "activity", "sector", "اندیس", "حساب", "کالا", "فعالیت", "بخش")}
_TIMING = {
    "from": ("start", "from year", "start year", "first year", "از", "از سال"),
    "to": ("end", "to year", "end year", "last year", "تا", "تا سال"),
    "phase_in": (),
}
_REMARKS = {
    "source": ("منبع",),
    "note": ("notes", "comment", "comments", "یادداشت", "توضیحات"),
    "unit": ("units", "واحد"),
}
_UNREAD = Text("{place}: these columns were not read: {columns}.", "{place}: این ستون‌ها خوانده نشد: {columns}.")


@dataclass
class Draft:
    """A scenario as it was written."""

    name: str
    place: str
    lines: list[Line] = field(default_factory=list)
    keys: dict[str, Any] = field(default_factory=dict)


def read_parameter_table(book: Book, problems: Problems, notes: list[Phrase]) -> list[Line]:
    """Here a percentage is a plain number: 4.2% is 0.042."""
    records = read_records(book, PARAMETER_SHEETS, _ASSIGNMENT, _INDEX | _REMARKS)
    _unread(records, notes)
    style, lines = records.number_style("value"), []
    for record in records:
        with problems.gather():
            if not record.text("name") and not record.text("value"):
                continue
            _require_whole_row(record)
            value = _value(record, style)
            source = record.text("source") or f"{book.name}, no source given"
            lines.append(Line(_name(record), value, record.at("value"), source, record.text("note")))
    return lines


def _unread(records: Records, notes: list[Phrase]) -> dict[str, list[Cell]]:
    """The columns that are not read, which get a note."""
    if unread := records.unread():
        notes.append(_UNREAD.format(place=records.grid.place, columns=some(unread)))
    return unread


def _require_whole_row(record: Record) -> None:
    """An unquoted comma in a number or an index pushes the rest of a CSV row to the right."""
    grid, value = record.grid, record.columns["value"]
    beside = grid.cell(record.row, value + 1)
    if grid.sheet is None and looks_numeric(beside) and not is_dash(str(beside)):
        header = next(
            row
            for row in reversed(grid.rows[: record.row])
            if any(fold_word(str(c)) in ("value", "مقدار") for c in row)
        )
        if len(grid.rows[record.row]) > len(header):
            raise InputError(
                f"{record.at('value')}: this row has more cells than the headings. "
                "Put a value or an index that holds a comma in quotation marks."
            )


def _is_filled(text: str) -> bool:
    return bool(text) and not is_dash(text)


def _name(record: Record) -> str:
    index = record.text("index")
    if not record.text("name"):
        raise InputError(f"{record.at('name')} is empty. Name the parameter.")
    return f"{record.text('name')}[{index}]" if _is_filled(index) else record.text("name")


def _value(record: Record, style: NumberStyle) -> float | str:
    cell, text = record.cell("value"), record.text("value")
    if not _is_filled(text):
        raise InputError(f"{record.at('value')}: {record.text('name')} has no value. Type one, or delete the row.")
    if not looks_numeric(cell):
        return text
    if isinstance(number := style.read(cell, percent=True), Fault):
        raise InputError(f"{record.at('value')} {number}")
    return float(number)


def read_scenario_table(book: Book, problems: Problems, notes: list[Phrase]) -> list[Draft]:
    """A row for each shock. A row without a scenario continues the one above."""
    optional = _INDEX | _TIMING | _REMARKS | {"compare_to": ("compare with", "مقایسه با"), "label": (), "label_fa": ()}
    records = read_records(book, SCENARIO_SHEETS, {"scenario": ("سناریو",)} | _ASSIGNMENT, optional)
    for heading, cells in _unread(records, notes).items():
        # Numbers are years or further values, without which the shock would be another. Row numbers are harmless.
        counts_rows = [as_text(cell) for cell in cells] == [str(number + 1) for number in range(len(cells))]
        if any(map(looks_numeric, cells)) and not counts_rows:
            problems.add(
                f"{records.grid.place}: the numbers in the column {heading} would not be read. Head years with from "
                "and to, and give each value a row of its own."
            )
    style, drafts, name = records.number_style("value"), dict[str, Draft](), ""
    for record in records:
        with problems.gather():
            if not (name := record.text("scenario") or name):
                raise InputError(f"{record.at('scenario')} is empty. Name the scenario.")
            draft = drafts.setdefault(fold(name), Draft(name, record.at("scenario")))
            draft.keys |= {key: record.text(key) for key in SCENARIO_KEYS[:3] if record.text(key)}
            if record.text("name") in SCENARIO_KEYS[:3]:
                draft.keys[record.text("name")] = record.text("value")
            elif record.text("name") or record.text("value"):
                _require_whole_row(record)
                value: Any = _value(record, style)
                if isinstance(record.cell("value"), Percent) or has_percent_sign(record.text("value")):
                    value = _percentage(record, value)
                timing = {key: _period(record, key) for key in _TIMING if _is_filled(record.text(key))}
                draft.lines.append(
                    Line(_name(record), timing | {"value": value} if timing else value, record.at("value"))
                )
    return list(drafts.values())


def _period(record: Record, key: str) -> int:
    try:
        return read_whole(record.text(key), key)
    except InputError:
        raise InputError(f"{record.at(key)} holds {record.text(key)}. Type one whole number, like 1385.") from None


def _percentage(record: Record, value: float | str) -> str | Percent:
    """A signed percentage is a relative change. Excel drops the plus of +30%, which leaves its meaning open."""
    if isinstance(value, str):
        return value
    if value < 0:
        return TypedPercent(f"{100 * value:+.12g}%")
    return f"{100 * value:+.12g}%" if "+" in record.text("value") else Percent(value)
