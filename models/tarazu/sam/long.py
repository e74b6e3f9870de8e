"""Reading a SAM that is a list of row, column and value."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from tarazu.sam.entries import Entry, ask_which, assemble, chosen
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
_WIDEST = 20
_UNREAD = Message("{place}: the values are those under {read}. These numbers were not read: {others}.")


def _by_longer_headings(grid: Grid, window: Window) -> Records | None:
    """Such as Receiving Agent (Code), or value_EURm. Of a code and a name, the code is taken."""
    for row in range(window.top, min(window.top + 30, window.bottom, len(grid.rows) - 1)):
        cells = grid.rows[row][window.left : window.right]
        headings = {
            at: text.lower() for at, cell in enumerate(cells[: _WIDEST + 1], window.left) if (text := as_text(cell))
        }
        ordered = sorted(headings, key=lambda at: "code" not in headings[at])
        found = {name: [at for at in ordered if words.search(headings[at])] for name, words in _IN_HEADINGS.items()}
        numeric = [at for at in headings if grid.text(row + 1, at) and looks_numeric(grid.cell(row + 1, at))]
        sides = {name: found[name][0] for name in ("row", "column") if found[name]}
        values = [at for at in found["value"] or numeric if at not in sides.values()]
        has_names = any(grid.text(row + 1, at) and at not in numeric for at in sides.values()) or found["value"]
        if len(headings) <= _WIDEST and len(set(sides.values())) == 2 and values and has_names:
            return Records(
                grid,
                range(row + 1, min(window.bottom, len(grid.rows))),
                sides | {"value": values[-1 if not found["value"] else 0]},
            )
    return None


def find_list(grid: Grid, window: Window) -> Records | None:
    """By its headings, or else as three columns of name, name and number."""
    if records := find_records(grid, COLUMNS, {}, window) or _by_longer_headings(grid, window):
        return records
    rows = range(window.top, min(window.bottom, len(grid.rows)))
    lines = {}
    for row in rows[:200]:
        cells = enumerate(grid.rows[row][window.left : window.right], window.left)
        if filled := list(islice(((at, cell) for at, cell in cells if as_text(cell)), len(COLUMNS) + 1)):
            lines[row] = filled
    entries = {
        row: tuple(at for at, _ in filled)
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
    headed = (at for at in range(min(grid.extent.right, 300)) if at not in records.columns.values())
    return {grid.text(header, at): at for at in headed if grid.text(header, at)}


def _with_values_chosen(records: Records, asked: str | None) -> tuple[Records, list[str]]:
    """The column of values, and the headings of the other columns of varied numbers."""
    grid, others = records.grid, _other_columns(records)
    heading = grid.text(records.rows.start - 1, records.columns["value"])
    numeric = {heading: records.columns["value"]}
    for name, at in others.items():
        cells = {text for row in records.rows[:500] if (text := grid.text(row, at))}
        is_year = all(re.fullmatch(r"(1[3-9]|20)\d\d", text) for text in cells)
        if cells and all(map(looks_numeric, cells)) and not is_year:
            numeric[name] = at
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
    grid, problems, every = records.grid, InputErrors(), list(records)
    keys = {name: [grid.text(record.row, at) for record in every] for name, at in _other_columns(records).items()}
    kept = chosen(grid.place, keys, {key: value for key, value in where.items() if fold(key) != "value"}, len(every))
    style = NumberStyle({record.cell("value") for record in every}, grid.decimal, decimal)
    entries, seen = list[Entry](), dict[tuple[str, str], int]()
    few = [key for key, own in keys.items() if len(set(own)) <= len(every) / 4 and key not in unread]
    for number in kept:
        record = every[number]
        try:
            names = record.text("row"), record.text("column")
        except InputError as error:
            problems.found += error.problems
            continue
        value = style.read(record.cell("value"))
        if not all(names):
            if as_text(record.cell("value")) and not any(map(is_total, names)):
                problems.add(
                    Message("{place} is empty. Name the account.", place=record.at("column" if names[0] else "row"))
                )
        elif isinstance(value, Fault):
            if not any(map(is_total, names)):
                problems.add(value.at(record.at("value")))
        elif (first := seen.setdefault((fold(names[0]), fold(names[1])), number)) == number:
            entries.append(Entry(*names, value, (record.row, records.columns["value"])))
        elif not any(map(is_total, names)):
            if key := next((key for key in few if keys[key][first] != keys[key][number]), None):
                raise ask_which(grid.place, key, [keys[key][at] for at in kept])
            problems.add(
                Message(
                    "{place}: {payer} -> {receiver} is also in {address}. Keep one entry, with their sum if both "
                    "count.",
                    place=record.at("value"),
                    payer=names[1],
                    receiver=names[0],
                    address=address(every[first].row, records.columns["value"]),
                )
            )
    problems.raise_if_any()
    block = Window(
        records.rows.start, min(records.columns.values()), records.rows.stop, max(records.columns.values()) + 1
    )
    letters = [address(0, records.columns[side])[:-1] for side in ("row", "column")]
    note = Message(
        "Column {receivers} was read as the account that receives, and {payers} as the one that pays.",
        receivers=letters[0],
        payers=letters[1],
    )
    form = join(filter(None, [Message("long"), grid.form]), ", ")
    sam = assemble(
        grid.place, entries, Origin(None, grid.sheet, str(block), form, (note,), marks_assumed=style.is_assumed)
    )
    read = grid.text(records.rows.start - 1, records.columns["value"])
    return sam.with_cautions(_UNREAD.format(place=grid.place, read=read, others=some(unread))) if unread else sam
