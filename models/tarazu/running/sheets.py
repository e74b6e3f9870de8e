"""The tables that a run reads from sheets or CSV files. They only fetch cells, and say where those stood."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tarazu.running.sheet_headings import (
    DATES,
    FITS,
    GROUPS,
    HOLD_AND_FREE,
    LAYOUTS,
    PARAMETERS,
    REMARKS,
    SCENARIOS,
    SETTINGS,
    TABLES,
    TARGETS,
    SheetLayout,
)
from tarazu.scenarios.parsing import SCENARIO_KEYS, Assignment, InputSource, WrittenScenario
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message
from tarazu.support.text import fold, fold_word, some
from tarazu.tables.book import Book
from tarazu.tables.grid import Percent, as_text
from tarazu.tables.numbers import NumberStyle, has_percent_sign, is_dash, looks_numeric
from tarazu.tables.records import Record, Records, find_records, read_records

_UNREAD = Message("{place}: these columns were not read: {columns}.")
_UNREAD_SHEET = Message(
    "{file}: the sheet {sheet} was not read. To use it, name it {name}, or move its rows to the table that is read."
)
_UNIT_NOT_APPLIED = Message(
    "{place}: {value} was read as it stands; the unit {unit} is only a remark. For per cent or points, write "
    "them in the value, like 4.2% or '+2 points."
)
_MARK = Message(
    "{place}: {cell} was read as {read}, by the way in which this table writes its decimals. If you meant "
    "{other}, write all its numbers with one decimal mark, and with no thousands mark."
)
_SCALING_UNIT = re.compile(r"%|٪|per ?cent|points?\b|\bpp\b|درصد", re.IGNORECASE)


def sheet_of(book: Book | None, layout: SheetLayout) -> Records | None:
    """The table on the sheet of its usual name, if that sheet has its headings."""
    sheet = book.find(*layout.sheets) if book else None
    return find_records(book.grid(sheet), layout.required, layout.optional) if book and sheet else None


def _rows(book: Book, records: Records, problems: InputErrors, notes: list[str], strict: bool = True) -> list[Record]:
    """If `strict`, numbers in an unknown column are refused: they are years or values, which would be lost."""
    book.used.add(records.grid.sheet)
    body = records.body(notes)
    if unread := records.unread(body):
        notes.append(_UNREAD.format(place=records.grid.place, columns=some(unread)))
    for heading, cells in unread.items() if strict else ():
        counts_rows = [as_text(cell) for cell in cells] == [str(number + 1) for number in range(len(cells))]
        if any(map(looks_numeric, cells)) and not counts_rows:
            problems.add(
                Message(
                    "{place}: the numbers in the column {heading} would not be read. Head years with from and "
                    "to, and give each value a row of its own.",
                    place=records.grid.place,
                    heading=heading,
                )
            )
    return body


def _is_filled(text: str) -> bool:
    return bool(text) and not is_dash(text)


def _filled(record: Record, columns: Collection[str]) -> dict[str, Any]:
    return {column: record.cell(column) for column in columns if _is_filled(record.text(column))}


def _dates(record: Record) -> dict[str, int]:
    dates = {}
    for column, cell in _filled(record, DATES).items():
        # A date is whole, so a mark before three digits separates thousands.
        readings = (NumberStyle((), stated=mark).read(cell) for mark in ".,")
        whole = [number for number in readings if isinstance(number, float) and number % 1 == 0]
        if not whole or isinstance(cell, Percent):
            raise InputError(
                Message(
                    "{at} holds {text}. Type one whole number, like 1385.",
                    at=record.at(column),
                    text=record.text(column),
                )
            )
        dates[column] = int(min(whole, key=abs))
    return dates


def _indexed(record: Record, name: str, index: str) -> str:
    if not record.text(name):
        raise InputError(Message("{at} is empty. Name the parameter.", at=record.at(name)))
    if not _is_filled(record.text(index)):
        return record.text(name)
    if "[" in record.text(name):
        raise InputError(
            Message("{at} has an index, and so has {at_2}. Keep one.", at=record.at(name), at_2=record.at(index))
        )
    return f"{record.text(name)}[{record.text(index)}]"


def _assignment(record: Record, like: Assignment, notes: list[str]) -> Assignment:
    _require_whole_row(record)
    cell, text, place = record.cell("value"), record.text("value"), record.at("value")
    name = _indexed(record, "name", "index")
    if not _is_filled(text):
        raise InputError(
            Message("{place}: {text} has no value. Type one, or delete the row.", place=place, text=record.text("name"))
        )
    is_plain = looks_numeric(cell) and not isinstance(cell, Percent) and not has_percent_sign(text)
    if is_plain and _SCALING_UNIT.search(record.text("unit")):
        notes.append(_UNIT_NOT_APPLIED.format(place=place, value=text, unit=record.text("unit")))
    _note_mark(record, "value", like, notes)
    value: Any = text if isinstance(cell, str) else cell
    if dates := _dates(record):
        value = dates | {"value": value}
    source = record.text("source") or like.source
    note = Label(record.text("note"), persian) if (persian := record.text("note_fa")) else record.text("note")
    return replace(like, name=name, value=value, place=place, source=source, note=note)


def _note_mark(record: Record, column: str, like: Assignment, notes: list[str]) -> None:
    cell = record.cell(column)
    if (
        isinstance(cell, str)
        and not cell.lstrip().startswith(("{", "["))
        and (readings := like.style.other_reading(cell))
    ):
        notes.append(_MARK.format(place=record.at(column), cell=cell.strip(), read=readings[0], other=readings[1]))


def _require_whole_row(record: Record) -> None:
    """An unquoted comma in a number or an index pushes the rest of a CSV row to the right."""
    grid, beside = record.grid, record.columns["value"] + 1
    spilt = grid.text(record.row, beside)
    if grid.sheet is not None or grid.decimal != "." or not looks_numeric(spilt) or is_dash(spilt):
        return
    if len(grid.rows[record.row]) > len(grid.rows[record.header]):
        raise InputError(
            Message(
                "{at}: this row has more cells than the headings. Put a value or an index that holds a comma in "
                "quotation marks.",
                at=record.at("value"),
            )
        )
    remark = next((column for column in REMARKS if record.columns.get(column) == beside), None)
    is_year = remark != "unit" and re.fullmatch(r"(1[3-9]|20)\d\d", spilt)
    if remark and re.fullmatch(r"[+-]?\d+", record.text("value")) and re.fullmatch(r"\d+%?", spilt) and not is_year:
        whole = record.text("value")
        raise InputError(
            Message(
                "{at}: {whole},{spilt} would be {whole}, with the {remark} {spilt}. For one number, write "
                "{whole}.{spilt} or {whole}{spilt}; else put the {remark} in words.",
                at=record.at("value"),
                whole=whole,
                spilt=spilt,
                remark=remark,
            )
        )


def _like(book: Book, records: Records, entrance: InputSource, column: str = "value") -> Assignment:
    """What the rows of one table have in common."""
    table = records.grid.place if entrance is InputSource.TABLE else ""
    return Assignment(
        "",
        "",
        "",
        Message("{book}, no source given", book=book.name),
        "",
        entrance,
        records.number_style(column, is_typed=True),
        table,
    )


def read_settings_sheet(book: Book, keys: Collection[str], problems: InputErrors, notes: list[str]) -> list[Assignment]:
    """A sheet of that name that has none of a run's keys is the user's own, and is left alone."""
    found: list[Assignment] = []
    with problems.gather():
        records = sheet_of(book, SETTINGS)
        if records and any(fold_word(str(record.cell("name"))) in keys for record in records):
            like = _like(book, records, InputSource.TABLE)
            for record in _rows(book, records, problems, notes, strict=False):
                with problems.gather():
                    found += [_assignment(record, like, notes)] if record.text("value") else []
    return found


def read_parameter_table(
    book: Book, problems: InputErrors, notes: list[str]
) -> tuple[list[Assignment], list[Assignment]]:
    """The values, and what a column of defaults holds. Beside that column, an empty value means the default."""
    records = read_records(book, PARAMETERS.sheets, PARAMETERS.required, PARAMETERS.optional)
    # A column headed "from" may name a source.
    wordy = [key for key in DATES if not any(looks_numeric(record.cell(key)) for record in records)]
    records = replace(records, columns={key: at for key, at in records.columns.items() if key not in wordy})
    like, values, defaults = _like(book, records, InputSource.TABLE), [], []
    for record in _rows(book, records, problems, notes, strict=False):
        with problems.gather():
            if "default" in record.columns and not record.text("value") and record.text("name"):
                if _filled(record, ("index", *DATES)):
                    _assignment(record, like, notes)
                defaults.append(
                    replace(like, name=record.text("name"), value=record.cell("default"), place=record.at("default"))
                )
            elif record.text("name") or record.text("value"):
                values.append(_assignment(record, like, notes))
    return values, defaults


def _scenario_name(text: str, known: Collection[str]) -> str:
    """A stray full stop or comma does not start a new scenario."""
    return bare if fold(text) not in known and fold(bare := text.rstrip(".,،;")) in known else text


def _by_scenario(
    rows: list[Record], drafts: dict[str, WrittenScenario], problems: InputErrors
) -> Iterator[tuple[Record, WrittenScenario]]:
    """A row without a scenario continues the one above."""
    name = ""
    for record in rows:
        with problems.gather():
            if not (name := _scenario_name(record.text("scenario"), drafts) or name):
                raise InputError(Message("{at} is empty. Name the scenario.", at=record.at("scenario")))
            drafts.setdefault(fold(name), WrittenScenario(name, record.at("scenario")))
        if name:
            yield record, drafts[fold(name)]


def read_scenario_table(book: Book, problems: InputErrors, notes: list[str]) -> list[WrittenScenario]:
    records = read_records(book, SCENARIOS.sheets, SCENARIOS.required, SCENARIOS.optional)
    like, drafts = _like(book, records, InputSource.SHEET), dict[str, WrittenScenario]()
    own_keys = {fold_word(key): key for key in SCENARIO_KEYS}
    for record, draft in _by_scenario(_rows(book, records, problems, notes), drafts, problems):
        with problems.gather():
            columns = {key: key for key in SCENARIO_KEYS}
            if key := own_keys.get(fold_word(record.text("name"))):
                columns[key] = "value"
            elif _filled(record, ("name", "value", "index", *DATES)):
                draft.assignments.append(_assignment(record, like, notes))
            for key, column in columns.items():
                if _is_filled(text := record.text(column)) and draft.keys.setdefault(key, text) != text:
                    raise InputError(
                        Message(
                            "{at}: {draft} already has the {key} {keys}. Keep one.",
                            at=record.at(column),
                            draft=draft.name,
                            key=key,
                            keys=draft.keys[key],
                        )
                    )
    return list(drafts.values())


def _hold_and_free(record: Record, like: Assignment, name: str, notes: list[str]) -> Assignment:
    _note_mark(record, "at", like, notes)
    table = {key: _indexed(record, key, f"{key}_index") for key in HOLD_AND_FREE}
    return replace(
        like,
        name=name,
        value=table | _filled(record, ("at", "long_run")) | _dates(record),
        place=Message("{place}, row {row}", place=record.grid.place, row=record.row + 1),
    )


def add_targets(book: Book, drafts: list[WrittenScenario], problems: InputErrors, notes: list[str]) -> None:
    """A Targets sheet adds to the scenarios of the same names, and makes those that are nowhere else."""
    if records := sheet_of(book, TARGETS):
        like, by_name = _like(book, records, InputSource.SHEET, "at"), {fold(draft.name): draft for draft in drafts}
        for record, draft in _by_scenario(_rows(book, records, problems, notes), by_name, problems):
            if not any(draft is known for known in drafts):
                drafts.append(draft)
            with problems.gather():
                draft.targets.append(_hold_and_free(record, like, "target", notes))


def read_fits(book: Book, problems: InputErrors, notes: list[str]) -> list[Assignment]:
    found = []
    if records := sheet_of(book, FITS):
        for record in _rows(book, records, problems, notes):
            with problems.gather():
                found.append(_hold_and_free(record, _like(book, records, InputSource.TABLE, "at"), "fit", notes))
    return found


def read_groups(book: Book, problems: InputErrors, notes: list[str]) -> list[Assignment]:
    """A group has one row or several; a row without a group continues the one above."""
    groups: dict[str, Assignment] = {}
    name, records = "", sheet_of(book, GROUPS)
    for record in _rows(book, records, problems, notes, strict=False) if records else ():
        with problems.gather():
            if not (name := record.text("group") or name):
                raise InputError(Message("{at} is empty. Name the group.", at=record.at("group")))
            group = groups.setdefault(fold(name), Assignment(name, "", record.at("accounts")))
            groups[fold(name)] = replace(group, value=",".join(filter(None, [group.value, record.text("accounts")])))
    return list(groups.values())


def read_requests(book: Book, problems: InputErrors, notes: list[str]) -> list[Assignment]:
    """A table has a row for each result; a row without a table continues the one above."""
    tables: dict[str, Assignment] = {}
    name, records = "", sheet_of(book, TABLES)
    for record in _rows(book, records, problems, notes, strict=False) if records else ():
        with problems.gather():
            if not (name := record.text("table") or name):
                raise InputError(Message("{at} is empty. Name the table.", at=record.at("table")))
            keys = tables.setdefault(fold(name), Assignment(name, {"results": []}, record.at("table"))).value
            keys["results"] += [_indexed(record, "result", "index")] if _filled(record, ("result", "index")) else []
            for key in _filled(record, ("scenarios", "years", "as", "title_fa")):
                if keys.setdefault(key, record.text(key)) != record.text(key):
                    raise InputError(
                        Message(
                            "{at}: {name} already has the {key} {keys}. Keep one.",
                            at=record.at(key),
                            name=name,
                            key=key,
                            keys=keys[key],
                        )
                    )
    return list(tables.values())


def unread_sheets(book: Book) -> Iterator[Message]:
    """Sheets that seem meant for the run, by their name or their headings, and were not read."""
    for sheet in [sheet for sheet in book.sheets if sheet not in book.used]:
        named = (one for one in LAYOUTS[:4] if any(fold(sheet).startswith(fold(name)[:5]) for name in one.sheets))
        layout = next(named, None)
        with suppress(InputError):
            if layout is None and book.is_small(sheet):
                grid = book.grid(sheet)
                layout = next((one for one in LAYOUTS if find_records(grid, one.required, {})), None)
        if layout is not None:
            yield _UNREAD_SHEET.format(file=book.name, sheet=sheet, name=layout.sheets[0])
