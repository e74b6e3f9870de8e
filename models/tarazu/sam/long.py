"""Reading a SAM that is a list of row, column and value."""

import numpy as np

from tarazu.errors import Problems
from tarazu.sam.matrix import Origin, Sam, require_few_accounts
from tarazu.sam.names import is_total
from tarazu.tables.grid import Fault, Grid, Window, address, as_text
from tarazu.tables.numbers import looks_numeric
from tarazu.tables.records import Records, find_records
from tarazu.text import fold

COLUMNS = {
    "row": ("rows", "row account", "to", "receiver", "recipient", "payee", "سطر", "ردیف", "دریافت‌کننده"),
    "column": ("col", "columns", "column account", "from", "payer", "ستون", "پرداخت‌کننده"),
    "value": ("val", "amount", "flow", "level", "مقدار", "مبلغ", "ارزش"),
}


def find_list(grid: Grid, window: Window) -> Records | None:
    """By its headings, or else as three columns of name, name and number."""
    if records := find_records(grid, COLUMNS, {}, window):
        return records
    rows = range(window.top, min(window.bottom, len(grid.rows)))
    lines = {}
    for row in rows[:200]:
        cells = enumerate(grid.rows[row][window.left : window.right], window.left)
        if filled := [(at, cell) for at, cell in cells if as_text(cell)]:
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


def read_list(records: Records, decimal: str | None) -> Sam:
    grid, problems = records.grid, Problems()
    style = records.number_style("value", decimal)
    spellings: dict[str, str] = {}
    cells: dict[tuple[str, str], tuple[int, float]] = {}
    for record in records:
        with problems.gather():
            names = [record.text("row"), record.text("column")]
            if any(map(is_total, names)) or (not all(names) and not record.text("value")):
                continue
            value, key = style.read(record.cell("value")), (fold(names[0]), fold(names[1]))
            if not all(names):
                problems.add(f"{record.at('column' if names[0] else 'row')} is empty. Name the account.")
            elif isinstance(value, Fault):
                problems.add(f"{record.at('value')} {value}")
            elif key in cells:
                problems.add(
                    f"{record.at('value')}: {names[1]} -> {names[0]} is also in "
                    f"{address(cells[key][0], records.columns['value'])}. Keep one entry, with their sum if both count."
                )
            else:
                cells[key] = (record.row, value)
                spellings.setdefault(key[0], names[0])
    if not cells:
        problems.add(f"{grid.place}: the list has no entries. Add rows of row, column and value.")
    problems.raise_if_any()
    for (_, payer), (row, _) in cells.items():
        spellings.setdefault(payer, grid.text(row, records.columns["column"]))
    require_few_accounts(grid.place, len(spellings))
    position = {name: at for at, name in enumerate(spellings)}
    values = np.zeros((len(position), len(position)))
    entries = {}
    for (receiver, payer), (row, number) in cells.items():
        values[position[receiver], position[payer]] = number
        entries[position[receiver], position[payer]] = (row, records.columns["value"])
    block = Window(
        records.rows.start, min(records.columns.values()), records.rows.stop, max(records.columns.values()) + 1
    )
    letters = [address(0, records.columns[side])[:-1] for side in ("row", "column")]
    note = f"Column {letters[0]} was read as the account that receives, and {letters[1]} as the one that pays."
    form = ", ".join(filter(None, ["long", grid.form]))
    origin = Origin(None, grid.sheet, str(block), form, (note,), entries=entries, marks_assumed=style.is_assumed)
    return Sam(tuple(spellings.values()), values, origin=origin)
