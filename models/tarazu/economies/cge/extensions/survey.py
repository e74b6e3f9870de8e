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
_OPTIONAL_COLUMNS = {"size": ("hhsize", "household size", "بعد خانوار")}
_MOST_FAULTS = 10
_EMPTY = Fault(Message("is empty"), Message("Correct it, or delete the row."))
_BELOW_ZERO = Fault(Message("is below zero"), _EMPTY.remedy)
_ABSENT = Message("The survey has no record of {names}, so its poverty and inequality leave them out.")
_UNREAD = Note("These columns of the survey were not used: {names}.", Severity.DETAIL)

Survey = dict[str, "Sample"]


@dataclass(frozen=True)
class Sample:
    """One account's records. A weight counts people."""

    weights: Floats
    consumption: Floats


def read_survey(book: Book, sam: Sam | None, notes: list[str]) -> Survey:
    """Reads the records of each household account, and adds to `notes` what was left out."""
    assert sam is not None
    records = read_records(book, ("Survey",), _COLUMNS, _OPTIONAL_COLUMNS)
    body = records.body(notes)
    errors = InputErrors()
    households = [account for account, role in sam.roles.items() if role is Role.HOUSEHOLD]
    positions = _positions_by_household(records, body, sam, households, errors)
    numbers = {column: _numbers(records, body, column, errors) for column in records.columns if column != "household"}
    errors.raise_if_any()

    people = numbers["weight"] * numbers.get("size", 1.0)
    samples = {h: Sample(people[positions[h]], numbers["consumption"][positions[h]]) for h in households}
    survey = {h: sample for h, sample in samples.items() if sample.weights @ sample.consumption > 0}
    if not survey:
        raise InputError(
            Message(
                "{place} has no record with a weight and consumption above zero. Add some.", place=records.grid.place
            )
        )
    if absent := [h for h in households if h not in survey]:
        notes.append(_ABSENT.format(names=some(absent)))
    if unread := records.unread(body[:100]):
        notes.append(_UNREAD.format(names=some(unread)))
    return survey


def _positions_by_household(
    records: Records, body: list[Record], sam: Sam, households: list[str], errors: InputErrors
) -> dict[str, list[int]]:
    """A record may name its account by the SAM's name for it, or by its label in either language."""
    account_named = {fold(label): h for h in households for label in (sam.label(h).en, sam.label(h).fa) if label}
    account_named |= {fold(h): h for h in households}
    as_written: dict[str, list[int]] = defaultdict(list)
    for at, record in enumerate(body):
        as_written[record.text("household")].append(at)

    positions: dict[str, list[int]] = {h: [] for h in households}
    unknown_names = []
    for name, own in as_written.items():
        if fold(name) in account_named:
            positions[account_named[fold(name)]] += own
        else:
            unknown_names.append(name)
    for name in unknown_names[:_MOST_FAULTS]:
        errors.add(
            Message(
                "{place}, row {rows}: the SAM has no household '{name}'. {suggestion}",
                place=records.grid.place,
                rows=some(str(body[at].row + 1) for at in as_written[name]),
                name=name,
                suggestion=suggest(name, households),
            )
        )
    return positions


def _numbers(records: Records, body: list[Record], column: str, errors: InputErrors) -> Floats:
    style = records.number_style(column)
    values = np.zeros(len(body))
    rows_with: dict[Fault, list[str]] = defaultdict(list)
    for at, record in enumerate(body):
        cell = record.cell(column)
        number = _EMPTY if cell == "" else style.read(cell)
        if isinstance(number, Fault):
            rows_with[number].append(str(record.row + 1))
        elif number < 0:
            rows_with[_BELOW_ZERO].append(str(record.row + 1))
        else:
            values[at] = number
    for fault, rows in list(rows_with.items())[:_MOST_FAULTS]:
        errors.add(
            fault.at(Message("{place}, row {rows}: {column}", place=records.grid.place, rows=some(rows), column=column))
        )
    return values
