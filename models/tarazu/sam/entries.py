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
    at: tuple[int, int] | None = None


def chosen(place: str, keys: Mapping[str, Sequence[str]], where: Mapping[str, str], count: int) -> list[int]:
    """The entries whose other keys, such as the region, are those that were asked for."""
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
        if not (kept := [at for at in kept if fold(keys[key][at]) == fold(wanted)]):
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


def ask_which(place: str, key: str, values: Sequence[str]) -> InputError:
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


def assemble(place: str, entries: Sequence[Entry], origin: Origin) -> Sam:
    """No two entries may share a cell. Totals are left out."""
    names = dict.fromkeys([*(entry.row for entry in entries), *(entry.column for entry in entries)])
    plain = {name for name in names if is_plain_total(name)}
    entries = [entry for entry in entries if entry.row not in plain and entry.column not in plain]
    rows, columns = (
        {fold(name): name for name in reversed(side)}
        for side in ([e.row for e in entries], [e.column for e in entries])
    )
    lone = [
        dict(enumerate(name for key, name in own.items() if key not in other and not is_total(name)))
        for own, other in ((rows, columns), (columns, rows))
    ]
    partners = {fold(lone[1][column]): lone[0][row] for row, column in find_partners(*lone).items()}
    keys = dict.fromkeys(fold(name) for name in names if name not in plain and fold(name) not in partners)
    accounts = [rows.get(key) or columns[key] for key in keys if key in rows or key in columns]
    require_few_accounts(place, len(accounts))
    position = {fold(account): at for at, account in enumerate(accounts)}
    position |= {column: position[fold(row)] for column, row in partners.items()}
    places = [(position[fold(entry.row)], position[fold(entry.column)]) for entry in entries]
    if not places:
        raise InputError(Message("{place}: the list has no entries. Add rows of row, column and value.", place=place))
    values = np.zeros((len(accounts), len(accounts)))
    values[tuple(np.array(places).T)] = [entry.value for entry in entries]
    flags = np.array([is_total(account) for account in accounts])
    totals = [
        at
        for at in np.flatnonzero(flags).tolist()
        if not (values[at].any() and values[:, at].any()) or adds_up(values, at, flags)
    ]
    if totals:
        names_left = {fold(accounts[at]) for at in totals}
        return assemble(
            place,
            [e for e in entries if names_left.isdisjoint((fold(e.row), fold(e.column)))],
            _left_out(origin, [*plain, *(accounts[at] for at in totals)]),
        )
    origin = replace(_left_out(origin, sorted(plain)), entries={at: e.at for at, e in zip(places, entries) if e.at})
    cautions = (PAIRED.format(row=row, column=columns[column]) for column, row in partners.items())
    return Sam(tuple(accounts), values, origin=origin).with_cautions(*cautions)


def _left_out(origin: Origin, totals: Sequence[str]) -> Origin:
    return (
        replace(origin, notes=(*origin.notes, Message("Left out as totals: {totals}.", totals=some(totals))))
        if totals
        else origin
    )
