"""The tables that a run reads from sheets or CSV files. The readers only fetch cells, with their places."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tarazu.running.sheet_headings import (
    BASELINE,
    DATES,
    FIGURES,
    FITS,
    GROUPS,
    HOLD_AND_FREE,
    KNOWN_BY_NAME,
    LAYOUTS,
    PARAMETERS,
    REMARKS,
    SCENARIOS,
    SETTINGS,
    TABLES,
    TARGETS,
    SheetLayout,
)
from tarazu.scenarios.parsing import SCENARIO_KEYS, Assignment, ByYear, InputSource, WrittenScenario, ratio_words
from tarazu.scenarios.scenario import BASE, BASELINE_NAMES
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message
from tarazu.support.text import fold, fold_word, some
from tarazu.tables.book import Book
from tarazu.tables.grid import Percent, address, as_text
from tarazu.tables.numbers import NumberStyle, has_percent_sign, is_dash, looks_numeric
from tarazu.tables.records import Record, Records, find_records, read_records

_UNREAD = Message("{place}: these columns were not read: {columns}.")
_UNREAD_NUMBERS = Message(
    "{place}: the numbers in the column {heading} would not be read. Head a column with its year alone, like 1400; "
    "or give each value a row of its own, with from and to."
)
_UNREAD_SHEET = Message(
    "{file}: the sheet {sheet} was not read. To use it, name it {name}, or move its rows to the table that is read."
)
_UNIT_NOT_APPLIED = Message(
    "{place}: {value} was read as it stands; the unit {unit} is only a remark. For per cent or points, write "
    "them in the value, like 4.2% or '+2 points."
)
_DOUBTFUL_MARK = Message(
    "{place}: {cell} was read as {read}, by the way in which this table writes its decimals. If you meant "
    "{other}, write all its numbers with one decimal mark, and with no thousands mark."
)
_VALUE_AND_YEARS = Message("{at}: this row has a value, and also values under the years. Keep one or the other.")
_YEARS_UNREAD = Message("{at}: this row has a value, so its values under the years were not read.")
_FIGURES_UNREAD = Message("{place} was not read. Figures to compare with need the headings result and value.")
_ONLY_A_TARGET = Message(
    "{place}: {name} is not among the scenarios ({others}), so it is a new scenario that has only this target. If you "
    "meant one of those, correct the name."
)
_OWN_KEYS = {fold_word(key): key for key in SCENARIO_KEYS}
_YEAR_HEADING = re.compile(r"(?:year|period|سال|دوره)?(?P<year>\d{1,4})")
_SCALING_UNIT = re.compile(r"%|٪|per ?cent|points?\b|\bpp\b|درصد", re.IGNORECASE)


def _table_on_sheet(book: Book, layout: SheetLayout) -> Records | None:
    """The table on the sheet of its usual name, if that sheet has its headings."""
    sheet = book.find(*layout.sheets)
    return find_records(book.grid(sheet), layout.required, layout.optional) if sheet else None


def _with_years(records: Records) -> Records:
    """The table with its columns that are headed by a year. Each has that year's digits for a name."""
    grid, header = records.grid, records.rows.start - 1
    columns = dict(records.columns)
    for column in range(min(records.columns.values()), len(grid.rows[header])):
        if found := _YEAR_HEADING.fullmatch(fold(grid.text(header, column))):
            year = str(int(found["year"]))
            if columns.setdefault(year, column) != column:
                twice = Message("{place} repeats the heading in {twin}. Rename one column.")
                raise InputError(twice.format(place=grid.at(header, column), twin=address(header, columns[year])))
    return replace(records, columns=columns)


def _years(columns: Collection[str]) -> list[str]:
    return [column for column in columns if column.isdecimal()]


def _table_of_values(book: Book, layout: SheetLayout) -> Records:
    """A table that has a column for the value, or else years across the columns, or both."""
    try:
        return _with_years(read_records(book, layout.sheets, layout.required, layout.optional))
    except InputError:
        required = {name: spellings for name, spellings in layout.required.items() if name != "value"}
        optional = {**layout.optional, "value": layout.required["value"]}
        with suppress(InputError):
            records = _with_years(read_records(book, layout.sheets, required, optional))
            if _years(records.columns):
                return records
        raise


def _by_year(record: Record, template: Assignment, notes: list[str]) -> ByYear:
    """The row's cells under the years. An empty cell lies on the line between its neighbours."""
    by_year = ByYear()
    for year, cell in _filled(record, _years(record.columns)).items():
        _note_doubtful_decimal_mark(record, year, template, notes)
        by_year[int(year)] = record.text(year) if isinstance(cell, str) else cell
    return by_year


def _row_place(record: Record) -> Message:
    return Message("{place}, row {row}", place=record.grid.place, row=record.row + 1)


def _rows(book: Book, records: Records, problems: InputErrors, notes: list[str], strict: bool = True) -> list[Record]:
    """The table's rows. If `strict`, numbers in an unknown column are refused, as years or values would be lost."""
    book.used.add(records.grid.sheet)
    body = records.body(notes)
    if unread := records.unread(body):
        notes.append(_UNREAD.format(place=records.grid.place, columns=some(unread)))
    for heading, cells in unread.items():
        numbers_the_rows = [as_text(cell) for cell in cells] == [str(number + 1) for number in range(len(cells))]
        if strict and any(map(looks_numeric, cells)) and not numbers_the_rows:
            problems.add(_UNREAD_NUMBERS.format(place=records.grid.place, heading=heading))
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
            not_whole = Message("{at} holds {text}. Type one whole number, like 1385.")
            raise InputError(not_whole.format(at=record.at(column), text=record.text(column)))
        dates[column] = int(min(whole, key=abs))
    return dates


def _indexed(record: Record, name: str, index: str) -> str:
    """The text of the column `name`, followed by that of the column `index` in brackets."""
    if not record.text(name):
        raise InputError(Message("{at} is empty. Name the parameter.", at=record.at(name)))
    if not _is_filled(record.text(index)):
        return record.text(name)
    if "[" in record.text(name):
        raise InputError(
            Message("{cell} has an index, and so has {other}. Keep one.", cell=record.at(name), other=record.at(index))
        )
    return f"{record.text(name)}[{record.text(index)}]"


def _assignment(record: Record, template: Assignment, notes: list[str]) -> Assignment:
    """One row of name and value. The `template` has what all rows of its table share."""
    by_year = _by_year(record, template, notes)
    if by_year and _is_filled(record.text("value")):
        # A table of parameters may list earlier estimates by year, beside the value that is used.
        if template.entrance is not InputSource.TABLE:
            raise InputError(_VALUE_AND_YEARS.format(at=record.at("value")))
        notes.append(_YEARS_UNREAD.format(at=record.at("value")))
        by_year = ByYear()
    if not _years(record.columns):
        _require_whole_row(record)
    column = str(min(by_year)) if by_year else "value"
    cell, text = record.cell(column), record.text(column)
    place = record.at("value") if "value" in record.columns and not by_year else _row_place(record)
    name = _indexed(record, "name", "index")
    if not _is_filled(text):
        raise InputError(
            Message("{place}: {name} has no value. Type one, or delete the row.", place=place, name=record.text("name"))
        )
    is_plain = looks_numeric(cell) and not isinstance(cell, Percent) and not has_percent_sign(text)
    if is_plain and _SCALING_UNIT.search(record.text("unit")):
        notes.append(_UNIT_NOT_APPLIED.format(place=place, value=text, unit=record.text("unit")))
    _note_doubtful_decimal_mark(record, "value", template, notes)
    value: Any = by_year or (text if isinstance(cell, str) else cell)
    if dates := _dates(record):
        value = dates | {"value": value}
    source = record.text("source") or template.source
    note = Label(record.text("note"), persian) if (persian := record.text("note_fa")) else record.text("note")
    cells = {key: address(record.row, record.columns[key]) for key in _filled(record, ("name", "index", *DATES))}
    return replace(template, name=name, value=value, place=place, cells=cells, source=source, note=note)


def _note_doubtful_decimal_mark(record: Record, column: str, template: Assignment, notes: list[str]) -> None:
    cell = record.cell(column)
    if not isinstance(cell, str) or cell.lstrip().startswith(("{", "[")):
        return
    if readings := template.style.other_reading(cell):
        read, other = readings
        notes.append(_DOUBTFUL_MARK.format(place=record.at(column), cell=cell.strip(), read=read, other=other))


def _require_whole_row(record: Record) -> None:
    """An unquoted comma in a number or an index pushes the rest of a CSV row to the right."""
    grid = record.grid
    beside = record.columns["value"] + 1
    spill = grid.text(record.row, beside)
    if grid.sheet is not None or grid.decimal != "." or not looks_numeric(spill) or is_dash(spill):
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
    is_year = remark != "unit" and re.fullmatch(r"(1[3-9]|20)\d\d", spill)
    if remark and re.fullmatch(r"[+-]?\d+", record.text("value")) and re.fullmatch(r"\d+%?", spill) and not is_year:
        whole = record.text("value")
        raise InputError(
            Message(
                "{at}: {whole},{rest} would be {whole}, with the {remark} {rest}. For one number, write "
                "{whole}.{rest} or {whole}{rest}; else put the {remark} in words.",
                at=record.at("value"),
                whole=whole,
                rest=spill,
                remark=remark,
            )
        )


def _row_template(book: Book, records: Records, entrance: InputSource) -> Assignment:
    """What the rows of one table have in common."""
    columns = ["value", "at", *_years(records.columns)]
    cells = [record.cell(column) for record in records for column in columns]
    # The number in "2,5% a year" also shows how the table writes its decimals.
    numbers = [found[1] if (found := ratio_words(cell)) else cell for cell in cells]
    return Assignment(
        name="",
        value="",
        place="",
        source=Message("{book}, no source given", book=book.name),
        entrance=entrance,
        style=NumberStyle(numbers, records.grid.decimal, is_typed=True),
        table=records.grid.place if entrance is InputSource.TABLE else "",
    )


def read_settings_sheet(book: Book, keys: Collection[str], problems: InputErrors, notes: list[str]) -> list[Assignment]:
    """A sheet of that name that has none of a run's keys is the user's own, and is left alone."""
    found: list[Assignment] = []
    with problems.gather():
        records = _table_on_sheet(book, SETTINGS)
        if records and any(fold_word(str(record.cell("name"))) in keys for record in records):
            template = _row_template(book, records, InputSource.TABLE)
            for record in _rows(book, records, problems, notes, strict=False):
                with problems.gather():
                    if record.text("value"):
                        found.append(_assignment(record, template, notes))
    return found


def read_parameter_table(
    book: Book, problems: InputErrors, notes: list[str]
) -> tuple[list[Assignment], list[Assignment]]:
    """The values, and what a column of defaults holds. Beside that column, an empty value means the default."""
    records = _table_of_values(book, PARAMETERS)
    # A column headed "from" that holds no numbers may name a source, so it is not read as dates.
    without_numbers = [key for key in DATES if not any(looks_numeric(record.cell(key)) for record in records)]
    records = replace(
        records, columns={key: column for key, column in records.columns.items() if key not in without_numbers}
    )
    template = _row_template(book, records, InputSource.TABLE)
    values, defaults = [], []
    for record in _rows(book, records, problems, notes, strict=False):
        with problems.gather():
            has_value = record.text("value") or _filled(record, _years(record.columns))
            if "default" in record.columns and not has_value and record.text("name"):
                if _filled(record, ("index", *DATES)):
                    # An index or a date without a value is a mistake, which this call reports.
                    _assignment(record, template, notes)
                defaults.append(
                    replace(
                        template, name=record.text("name"), value=record.cell("default"), place=record.at("default")
                    )
                )
            elif record.text("name") or has_value:
                values.append(_assignment(record, template, notes))
    return values, defaults


def _scenario_name(text: str, known: Collection[str]) -> str:
    """A stray full stop or comma does not start a new scenario."""
    bare = text.rstrip(".,،;")
    return bare if fold(text) not in known and fold(bare) in known else text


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
    records = _table_of_values(book, SCENARIOS)
    template = _row_template(book, records, InputSource.SHEET)
    drafts: dict[str, WrittenScenario] = {}
    for record, draft in _by_scenario(_rows(book, records, problems, notes), drafts, problems):
        with problems.gather():
            # A key such as `extends` stands in a column of its own, or in a row as a name and a value.
            columns = {key: key for key in SCENARIO_KEYS}
            if key := _OWN_KEYS.get(fold_word(record.text("name"))):
                columns[key] = "value"
            elif _filled(record, ("name", "value", "index", *DATES, *_years(record.columns))):
                draft.assignments.append(_assignment(record, template, notes))
            for key, column in columns.items():
                if _is_filled(record.text(column)):
                    _set_once(draft.keys, key, record, column, draft.name)
    return list(drafts.values())


def _set_once(keys: dict[str, Any], key: str, record: Record, column: str, owner: str) -> None:
    """Several rows of one scenario or table may repeat a key, but not with another value."""
    if keys.setdefault(key, record.text(column)) != record.text(column):
        twice = Message("{at}: {name} already has the {key} {value}. Keep one.")
        raise InputError(twice.format(at=record.at(column), name=owner, key=key, value=keys[key]))


def _hold_and_free(record: Record, template: Assignment, name: str, notes: list[str]) -> Assignment:
    _note_doubtful_decimal_mark(record, "at", template, notes)
    table = {key: _indexed(record, key, f"{key}_index") for key in HOLD_AND_FREE}
    keys = table | _filled(record, ("at", "long_run")) | _dates(record)
    if by_year := _by_year(record, template, notes):
        if "at" in keys:
            raise InputError(_VALUE_AND_YEARS.format(at=record.at("at")))
        keys["at"] = by_year
    return replace(template, name=name, value=keys, place=_row_place(record))


def read_baseline(book: Book, problems: InputErrors, notes: list[str]) -> list[WrittenScenario]:
    """The baseline, if the book has such a sheet. A row with something to free is a target."""
    if (sheet := book.find(*BASELINE.sheets)) is None:
        return []
    headings = {**BASELINE.required, **BASELINE.optional}
    found = (find_records(book.grid(sheet), {first: headings[first]}, headings) for first in ("name", "hold"))
    records = next((_with_years(records) for records in found if records), None)
    if records is None or not (records.columns.keys() & {"value", "at", "free"} or _years(records.columns)):
        return []
    template = _row_template(book, records, InputSource.SHEET)
    draft = WrittenScenario(BASE, records.grid.place, is_baseline=True)
    for record in _rows(book, records, problems, notes):
        with problems.gather():
            if _filled(record, (*HOLD_AND_FREE, "free_index", "hold_index", "at")):
                draft.targets.append(_hold_and_free(_as_target(record), template, "target", notes))
            elif (key := fold_word(record.text("name"))) in _OWN_KEYS:
                _set_once(draft.keys, _OWN_KEYS[key], record, "value", draft.name)
            elif _filled(record, ("name", "value", "index", *DATES, *_years(record.columns))):
                draft.assignments.append(_assignment(record, template, notes))
    return [draft]


def _as_target(record: Record) -> Record:
    """A row of the baseline, with its name, index and value under the headings of a target."""
    if "free" not in record.columns:
        raise InputError(
            Message("{place}: a target needs a column free, for its instrument.", place=_row_place(record))
        )
    columns = dict(record.columns)
    for heading, of_target in {"name": "hold", "index": "hold_index", "value": "at"}.items():
        if len(_filled(record, (heading, of_target))) == 2:
            both = Message("{at} and {other} say the same thing. Keep one.")
            raise InputError(both.format(at=record.at(heading), other=record.at(of_target)))
        if heading in columns and not _filled(record, (of_target,)):
            columns[of_target] = columns[heading]
    return replace(record, columns=columns)


def add_targets(book: Book, drafts: list[WrittenScenario], problems: InputErrors, notes: list[str]) -> None:
    """A Targets sheet adds to the scenarios of the same names, and makes those that are nowhere else."""
    if records := _table_on_sheet(book, TARGETS):
        records = _with_years(records)
        template = _row_template(book, records, InputSource.SHEET)
        by_name = {fold(draft.name): draft for draft in drafts if not draft.is_baseline}
        if baseline := next((draft for draft in drafts if draft.is_baseline), None):
            by_name = dict.fromkeys(BASELINE_NAMES, baseline) | by_name
        written = [draft.name for draft in drafts if not draft.is_baseline]
        for record, draft in _by_scenario(_rows(book, records, problems, notes), by_name, problems):
            if not any(draft is known for known in drafts):
                if written and fold(draft.name) not in BASELINE_NAMES:
                    notes.append(_ONLY_A_TARGET.format(place=draft.place, name=draft.name, others=some(written)))
                drafts.append(draft)
            with problems.gather():
                draft.targets.append(_hold_and_free(record, template, "target", notes))


def read_fits(book: Book, problems: InputErrors, notes: list[str]) -> list[Assignment]:
    found = []
    if records := _table_on_sheet(book, FITS):
        for record in _rows(book, records, problems, notes):
            with problems.gather():
                found.append(_hold_and_free(record, _row_template(book, records, InputSource.TABLE), "fit", notes))
    return found


def read_groups(book: Book, problems: InputErrors, notes: list[str]) -> list[Assignment]:
    """A group has one row or several; a row without a group continues the one above."""
    groups: dict[str, Assignment] = {}
    if not (records := _table_on_sheet(book, GROUPS)):
        return []
    name = ""
    for record in _rows(book, records, problems, notes, strict=False):
        with problems.gather():
            if not (name := record.text("group") or name):
                raise InputError(Message("{at} is empty. Name the group.", at=record.at("group")))
            group = groups.setdefault(fold(name), Assignment(name, "", record.at("accounts")))
            groups[fold(name)] = replace(group, value=",".join(filter(None, [group.value, record.text("accounts")])))
    return list(groups.values())


def read_requests(book: Book, problems: InputErrors, notes: list[str]) -> list[Assignment]:
    """A table has a row for each result; a row without a table continues the one above."""
    tables: dict[str, Assignment] = {}
    if not (records := _table_on_sheet(book, TABLES)):
        return []
    name = ""
    for record in _rows(book, records, problems, notes, strict=False):
        with problems.gather():
            if not (name := record.text("table") or name):
                raise InputError(Message("{at} is empty. Name the table.", at=record.at("table")))
            keys = tables.setdefault(fold(name), Assignment(name, {"results": []}, record.at("table"))).value
            if _filled(record, ("result", "index")):
                keys["results"].append(_indexed(record, "result", "index"))
            for key in _filled(record, ("scenarios", "years", "as", "title_fa")):
                _set_once(keys, key, record, key, name)
    return list(tables.values())


def read_figure_rows(book: Book, problems: InputErrors, notes: list[str], is_named: bool) -> list[Assignment]:
    """A row for each figure. A book that `is_named` as the run's figures may have them on any sheet."""
    if is_named:
        records = read_records(book, FIGURES.sheets, FIGURES.required, FIGURES.optional)
    elif found := _table_on_sheet(book, FIGURES):
        records = found
    else:
        sheet = book.find(*FIGURES.sheets)
        for heading, spellings in FIGURES.required.items():
            if sheet and find_records(book.grid(sheet), {heading: spellings}, {}):
                notes.append(_FIGURES_UNREAD.format(place=book.grid(sheet).place))
        return []
    template = _row_template(book, records, InputSource.TABLE)
    rows = []
    for record in _rows(book, records, problems, notes):
        with problems.gather():
            cells = {key: record.text(key) for key in _filled(record, record.columns.keys() - {"index"})}
            numbers = _filled(record, ("value", "tolerance"))
            cells |= {key: cell for key, cell in numbers.items() if not isinstance(cell, str)}
            if "result" in cells:
                cells["result"] = _indexed(record, "result", "index")
            _note_doubtful_decimal_mark(record, "value", template, notes)
            _require_whole_row(record)
            rows.append(replace(template, value=cells, place=_row_place(record)))
    return rows


def unread_sheets(book: Book) -> Iterator[Message]:
    """A note on each sheet that was not read, but seems meant for the run."""
    for sheet in book.sheets:
        if sheet not in book.used and (layout := _likely_layout(book, sheet)):
            yield _UNREAD_SHEET.format(file=book.name, sheet=sheet, name=layout.sheets[0])


def _likely_layout(book: Book, sheet: str) -> SheetLayout | None:
    """The layout that a sheet resembles, in the first five letters of its name or else in its headings."""
    for layout in KNOWN_BY_NAME:
        if any(fold(sheet).startswith(fold(name)[:5]) for name in layout.sheets):
            return layout
    with suppress(InputError):
        if book.is_small(sheet):
            grid = book.grid(sheet)
            return next((layout for layout in LAYOUTS if find_records(grid, layout.required, {})), None)
    return None
