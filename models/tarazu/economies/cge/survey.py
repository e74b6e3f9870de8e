"""A household survey: for each record its account in the SAM, its weight and its consumption a head."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import fold, some, suggest
from tarazu.tables.book import Book
from tarazu.tables.grid import Fault
from tarazu.tables.records import Record, Records, read_records

_COLUMNS = {"household": ("account", "خانوار"), "weight": ("وزن",), "consumption": ("مصرف",)}
_ABSENT = Message("The survey has no record of {names}, so its poverty and inequality leave them out.")
_UNREAD = Note("These columns of the survey were not used: {names}.", Severity.DETAIL)

Survey = dict[str, "Sample"]


@dataclass(frozen=True)
class Sample:
    """One account's records. A weight counts people."""

    weights: Floats
    consumption: Floats


def read_survey(book: Book, sam: Sam | None, notes: list[str]) -> Survey:
    assert sam is not None
    records = read_records(book, ("Survey",), _COLUMNS, {"size": ("hhsize", "household size", "بعد خانوار")})
    body, problems = records.body(notes), InputErrors()
    homes = [account for account, role in sam.roles.items() if role is Role.HOUSEHOLD]
    known = {fold(name): h for h in homes for name in (sam.label(h).en, sam.label(h).fa) if name} | {
        fold(h): h for h in homes
    }
    names: dict[str, list[int]] = defaultdict(list)
    for at, record in enumerate(body):
        names[record.text("household")].append(at)
    for name in [name for name in names if fold(name) not in known][:10]:
        rows = some(str(body[at].row + 1) for at in names[name])
        problems.add(
            Message(
                "{place}, row {rows}: the SAM has no household '{name}'. {suggestion}",
                place=records.grid.place,
                rows=rows,
                name=name,
                suggestion=suggest(name, homes),
            )
        )
    numbers = {column: _numbers(records, body, column, problems) for column in records.columns if column != "household"}
    problems.raise_if_any()
    weights, found = numbers["weight"] * numbers.get("size", 1.0), dict[str, Sample]()
    for h in homes:
        own = [at for name, rows in names.items() if known[fold(name)] == h for at in rows]
        if weights[own] @ numbers["consumption"][own] > 0:
            found[h] = Sample(weights[own], numbers["consumption"][own])
    if not found:
        raise InputError(
            Message(
                "{place} has no record with a weight and consumption above zero. Add some.", place=records.grid.place
            )
        )
    notes += [_ABSENT.format(names=some(h for h in homes if h not in found))] * (len(found) < len(homes))
    notes += [_UNREAD.format(names=some(unread))] if (unread := records.unread(body[:100])) else []
    return found


def _numbers(records: Records, body: list[Record], column: str, problems: InputErrors) -> Floats:
    style, values = records.number_style(column), np.zeros(len(body))
    faults: dict[str, list[str]] = defaultdict(list)
    for at, record in enumerate(body):
        number = style.read(cell := record.cell(column))
        if isinstance(number, Fault):
            faults[str(number)].append(str(record.row + 1))
        elif cell == "" or number < 0:
            faults[f"is {'below zero' if number else 'empty'}. Correct it, or delete the row."].append(
                str(record.row + 1)
            )
        else:
            values[at] = number
    for fault, rows in list(faults.items())[:10]:
        problems.add(
            Message(
                "{place}, row {rows}: {column} {fault}",
                place=records.grid.place,
                rows=some(rows),
                column=column,
                fault=fault,
            )
        )
    return values
