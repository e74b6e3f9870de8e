"""Reading a SAM that is a list of row, column and value."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from tarazu.sam.entries import Entry, choice_needed, sam_from_entries, select_entries
from tarazu.sam.matrix import Origin, Sam
from tarazu.sam.names import is_total
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, join
from tarazu.support.text import fold, quoted, some
from tarazu.tables.grid import Fault, Grid, Window, address, as_text
from tarazu.tables.numbers import NumberStyle, looks_numeric
from tarazu.tables.records import Records, find_records

COLUMNS = {
    "row": ("rows", "row account", "to", "receiver", "recipient", "payee", "سطر", "ردیف", "دریافت‌کننده"),
    "column": ("col", "columns", "column account", "from", "payer", "ستون", "پرداخت‌کننده"),
    "value": ("val", "amount", "flow", "level", "مقدار", "مبلغ", "ارزش"),
}
_IN_HEADINGS = {
    "row": re.compile(r"^rows?(?![a-z])|receiv|recipient|payee|^to(?![a-z])|سطر|دریافت"),
    "column": re.compile(r"^col(umn)?s?(?![a-z])|spend|pay(er|ing)|^from(?![a-z])|ستون|پرداخت"),
    "value": re.compile(r"(?<![a-z])(val(ue)?s?|amounts?|flows?)(?![a-z])|مقدار|مبلغ|ارزش"),
}
_MOST_COLUMNS = 20
_UNREAD = Message("{place}: the values are those under {read}. These numbers were not read: {others}.")


def _by_longer_headings(grid: Grid, window: Window) -> Records | None:
    """Finds a list whose headings only contain our words, such as "Receiving Agent (Code)" or "value_EURm".

    Where an account has both a code and a name, the code is taken.
    """
    for row in range(window.top, min(window.top + 30, window.bottom, len(grid.rows) - 1)):
        cells = grid.rows[row][window.left : window.right]
        headings = {
            index: text.lower()
            for index, cell in enumerate(cells[: _MOST_COLUMNS + 1], window.left)
            if (text := as_text(cell))
        }
        ordered = sorted(headings, key=lambda index: "code" not in headings[index])
        found = {
            name: [index for index in ordered if words.search(headings[index])] for name, words in _IN_HEADINGS.items()
        }
        numeric = [
            index for index in headings if grid.text(row + 1, index) and looks_numeric(grid.cell(row + 1, index))
        ]
        sides = {name: found[name][0] for name in ("row", "column") if found[name]}
        values = [index for index in found["value"] or numeric if index not in sides.values()]
        has_names = (
            any(grid.text(row + 1, index) and index not in numeric for index in sides.values()) or found["value"]
        )
        if len(headings) <= _MOST_COLUMNS and len(set(sides.values())) == 2 and values and has_names:
            return Records(
                grid,
                range(row + 1, min(window.bottom, len(grid.rows))),
                sides | {"value": values[-1 if not found["value"] else 0]},
            )
    return None


def find_list(grid: Grid, window: Window) -> Records | None:
    """Finds a list by its headings, or else as three columns of name, name and number."""
    if records := find_records(grid, COLUMNS, {}, window) or _by_longer_headings(grid, window):
        return records
    rows = range(window.top, min(window.bottom, len(grid.rows)))
    lines = {}
    for row in rows[:200]:
        cells = enumerate(grid.rows[row][window.left : window.right], window.left)
        if filled := list(islice(((index, cell) for index, cell in cells if as_text(cell)), len(COLUMNS) + 1)):
            lines[row] = filled
    entries = {
        row: tuple(index for index, _ in filled)
        for row, filled in lines.items()
        if [looks_numeric(cell) for _, cell in filled] == [False, False, True]
    }
    if len(entries) < max(3, 0.6 * len(lines)) or len(set(entries.values())) > 1:
        return None
    first = min(entries)
    records = Records(grid, range(first, rows.stop), dict(zip(COLUMNS, entries[first])))
    receivers, payers = ({fold(as_text(record.cell(side))) for record in records} for side in ("row", "column"))
    return records if len(receivers & payers) > 0.5 * len(receivers | payers) else None


def _other_columns(records: Records) -> dict[str, int]:
    grid, header = records.grid, records.rows.start - 1
    headed = (index for index in range(min(grid.extent.right, 300)) if index not in records.columns.values())
    return {grid.text(header, index): index for index in headed if grid.text(header, index)}


def _with_values_chosen(records: Records, asked: str | None) -> tuple[Records, list[str]]:
    """Chooses the column of values. Also returns the headings of the numeric columns that are not read."""
    grid, others = records.grid, _other_columns(records)
    heading = grid.text(records.rows.start - 1, records.columns["value"])
    numeric = {heading: records.columns["value"]}
    for name, index in others.items():
        cells = {text for row in records.rows[:500] if (text := grid.text(row, index))}
        is_year = all(re.fullmatch(r"(1[3-9]|20)\d\d", text) for text in cells)
        if cells and all(map(looks_numeric, cells)) and not is_year:
            numeric[name] = index
    if asked is not None:
        if (picked := next((name for name in numeric if fold(name) == fold(asked)), None)) is None:
            raise InputError(
                Message(
                    "{place} has no column of numbers headed {heading}. Choose from: {headings}.",
                    place=grid.place,
                    heading=asked,
                    headings=some(numeric),
                )
            )
        return replace(records, columns=records.columns | {"value": numeric[picked]}), []
    rivals = [name for name in numeric if _IN_HEADINGS["value"].search(name.lower())] or list(numeric)
    if len(rivals) > 1 and heading in rivals:
        raise InputError(
            Message(
                "{place} has several columns of values: {headings}. Choose one, like --where {argument}.",
                place=grid.place,
                headings=some(rivals),
                argument=quoted(f"value={rivals[0]}"),
            )
        )
    return records, [name for name in numeric if name != heading]


def read_list(records: Records, decimal: str | None, where: Mapping[str, str]) -> Sam:
    asked = {fold(key): value for key, value in where.items()}
    records, unread = _with_values_chosen(records, asked.get("value"))
    grid = records.grid
    errors = InputErrors()
    all_records = list(records)
    keys = {
        name: [grid.text(record.row, index) for record in all_records]
        for name, index in _other_columns(records).items()
    }
    kept = select_entries(
        grid.place, keys, {key: value for key, value in where.items() if fold(key) != "value"}, len(all_records)
    )
    style = NumberStyle({record.cell("value") for record in all_records}, grid.decimal, decimal)
    entries, seen = list[Entry](), dict[tuple[str, str], int]()
    grouping_keys = [
        key for key, labels in keys.items() if len(set(labels)) <= len(all_records) / 4 and key not in unread
    ]
    for number in kept:
        record = all_records[number]
        try:
            receiver, payer = record.text("row"), record.text("column")
        except InputError as error:
            errors.found += error.problems
            continue
        value = style.read(record.cell("value"))
        is_of_total = is_total(receiver) or is_total(payer)
        if not receiver or not payer:
            if as_text(record.cell("value")) and not is_of_total:
                errors.add(
                    Message("{place} is empty. Name the account.", place=record.at("column" if receiver else "row"))
                )
        elif isinstance(value, Fault):
            if not is_of_total:
                errors.add(value.at(record.at("value")))
        elif (first := seen.setdefault((fold(receiver), fold(payer)), number)) == number:
            entries.append(Entry(receiver, payer, value, (record.row, records.columns["value"])))
        elif not is_of_total:
            if key := next((key for key in grouping_keys if keys[key][first] != keys[key][number]), None):
                raise choice_needed(grid.place, key, [keys[key][index] for index in kept])
            errors.add(
                Message(
                    "{place}: {payer} -> {receiver} is also in {address}. Keep one entry, with their sum if both "
                    "count.",
                    place=record.at("value"),
                    payer=payer,
                    receiver=receiver,
                    address=address(all_records[first].row, records.columns["value"]),
                )
            )
    errors.raise_if_any()
    block = Window(
        records.rows.start, min(records.columns.values()), records.rows.stop, max(records.columns.values()) + 1
    )
    receivers, payers = (address(0, records.columns[side]).removesuffix("1") for side in ("row", "column"))
    note = Message(
        "Column {receivers} was read as the account that receives, and {payers} as the one that pays.",
        receivers=receivers,
        payers=payers,
    )
    form = join(filter(None, [Message("long"), grid.form]), ", ")
    sam = sam_from_entries(
        grid.place, entries, Origin(None, grid.sheet, str(block), form, (note,), marks_assumed=style.is_assumed)
    )
    read = grid.text(records.rows.start - 1, records.columns["value"])
    return sam.with_cautions(_UNREAD.format(place=grid.place, read=read, others=some(unread))) if unread else sam
