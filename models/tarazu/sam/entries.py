"""A SAM from entries of row, column and value: a list in a sheet, or an array of GAMS or GEMPACK."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tarazu.sam.matrix import Origin, Sam, require_few_accounts
from tarazu.sam.names import PAIRED, find_partners, is_plain_total, is_total
from tarazu.sam.totals import adds_up
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold, quoted, some, suggest


@dataclass(frozen=True, slots=True)
class Entry:
    row: str
    column: str
    value: float
    cell: tuple[int, int] | None = None
    """The row and column of the sheet where the value stands."""


def select_entries(place: str, keys: Mapping[str, Sequence[str]], where: Mapping[str, str], count: int) -> list[int]:
    """Returns the indices of the entries whose other keys, such as the region, are those that `where` asks for."""
    kept = list(range(count))
    for name, wanted in where.items():
        key = next((key for key in keys if fold(key) == fold(name)), None)
        if key is None:
            raise InputError(
                Message(
                    "{place}: --where names {name}, but there is no such column or set to choose by. {suggestion}",
                    place=place,
                    name=name,
                    suggestion=suggest(name, keys),
                )
            )
        if not (kept := [index for index in kept if fold(keys[key][index]) == fold(wanted)]):
            raise InputError(
                Message(
                    "{place}: no entry has {key} = {wanted}. {suggestion}",
                    place=place,
                    key=key,
                    wanted=wanted,
                    suggestion=suggest(wanted, keys[key]),
                )
            )
    return kept


def choice_needed(place: str, key: str, values: Sequence[str]) -> InputError:
    """Returns the error for a file that holds one SAM for each value of a key, such as each region."""
    choices = list(dict.fromkeys(values))
    return InputError(
        Message(
            "{place} holds a SAM for each {key}: {choices}. Choose one, like --where {argument}, or where = "
            '"{key}={first_choice}" in a run file.',
            place=place,
            key=key,
            choices=some(choices, 12),
            argument=quoted(f"{key}={choices[0]}"),
            first_choice=choices[0],
        )
    )


def sam_from_entries(place: str, entries: Sequence[Entry], origin: Origin) -> Sam:
    """Makes a SAM of entries, and leaves out their totals. No two entries may share a cell."""
    names = dict.fromkeys([*(entry.row for entry in entries), *(entry.column for entry in entries)])
    plain_totals = {name for name in names if is_plain_total(name)}
    entries = [entry for entry in entries if entry.row not in plain_totals and entry.column not in plain_totals]
    rows, columns = (
        {fold(name): name for name in reversed(side)}
        for side in ([entry.row for entry in entries], [entry.column for entry in entries])
    )
    lone_rows, lone_columns = [
        dict(enumerate(name for key, name in side_names.items() if key not in other and not is_total(name)))
        for side_names, other in ((rows, columns), (columns, rows))
    ]
    partners = {
        fold(lone_columns[column]): lone_rows[row] for row, column in find_partners(lone_rows, lone_columns).items()
    }
    keys = dict.fromkeys(fold(name) for name in names if name not in plain_totals and fold(name) not in partners)
    accounts = [rows.get(key) or columns[key] for key in keys if key in rows or key in columns]
    require_few_accounts(place, len(accounts))
    position = {fold(account): index for index, account in enumerate(accounts)}
    position |= {column: position[fold(row)] for column, row in partners.items()}
    places = [(position[fold(entry.row)], position[fold(entry.column)]) for entry in entries]
    if not places:
        raise InputError(Message("{place}: the list has no entries. Add rows of row, column and value.", place=place))
    values = np.zeros((len(accounts), len(accounts)))
    values[tuple(np.array(places).T)] = [entry.value for entry in entries]
    may_be_total = np.array([is_total(account) for account in accounts])
    totals = [
        index
        for index in np.flatnonzero(may_be_total).tolist()
        if not (values[index].any() and values[:, index].any()) or adds_up(values, index, may_be_total)
    ]
    if totals:
        total_names = {fold(accounts[index]) for index in totals}
        return sam_from_entries(
            place,
            [entry for entry in entries if total_names.isdisjoint((fold(entry.row), fold(entry.column)))],
            _noting_totals(origin, [*plain_totals, *(accounts[index] for index in totals)]),
        )
    origin = replace(
        _noting_totals(origin, sorted(plain_totals)),
        entries={index: entry.cell for index, entry in zip(places, entries) if entry.cell},
    )
    cautions = (PAIRED.format(row=row, column=columns[column]) for column, row in partners.items())
    return Sam(tuple(accounts), values, origin=origin).with_cautions(*cautions)


def _noting_totals(origin: Origin, totals: Sequence[str]) -> Origin:
    return (
        replace(origin, notes=(*origin.notes, Message("Left out as totals: {totals}.", totals=some(totals))))
        if totals
        else origin
    )
