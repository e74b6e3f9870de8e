"""A SAM from an array of a GAMS or GEMPACK file."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np

from tarazu.sam.entries import Entry, choice_needed, sam_from_entries, select_entries
from tarazu.sam.matrix import Origin, Sam
from tarazu.sam.roles import parse_role
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import fold, some, suggest
from tarazu.tables.symbols import Symbol, Symbols

_ROWS_JOINED = Message(
    "{place} has more than two sets, so each row is named by {sets}. To take one part of it, add --where."
)


def read_symbol(file: str, symbols: Symbols, asked: str | None, where: Mapping[str, str]) -> Sam:
    name = _choose_symbol(file, symbols, asked)
    symbol, place = symbols.readers[name](), Message("{file}, symbol {name}", file=file, name=name)
    keys = dict(zip(symbol.sets, map(list, zip(*symbol.keys))))
    kept = select_entries(place, keys, where, len(symbol.keys))
    if not_finite := [".".join(symbol.keys[index]) for index in kept if not math.isfinite(symbol.values[index])]:
        raise InputError(
            Message(
                "{place}: these entries are NA, UNDF or INF: {entries}. Give each a number.",
                place=place,
                entries=some(not_finite),
            )
        )
    open_sets = [index for index, dimension in enumerate(symbol.sets) if fold(dimension) not in map(fold, where)]
    if len(open_sets) < 2 or not kept:
        raise InputError(
            Message(
                "{place} has no rows and columns left. Choose another --symbol, or fewer sets in --where.", place=place
            )
        )
    rows, columns, others = _sides(symbol, open_sets)

    def sam_of(numbers: list[int], row_sets: list[int]) -> Sam:
        def label(index: int, side: list[int]) -> str:
            return ".".join(symbol.keys[index][dimension] for dimension in side)

        entries = [Entry(label(index, row_sets), label(index, columns), symbol.values[index]) for index in numbers]
        return sam_from_entries(
            place, entries, Origin(block=Message("the symbol {name}", name=name), form=symbols.form)
        )

    if varied := [index for index in others if len({symbol.keys[number][index] for number in kept}) > 1]:
        first = [
            index
            for index in kept
            if all(symbol.keys[index][dimension] == symbol.keys[kept[0]][dimension] for dimension in varied)
        ]
        part = sam_of(first, rows)
        # If one part nearly balances alone, the array holds several SAMs. Otherwise the extra sets divide the rows.
        if np.abs(part.gaps).sum() < 0.1 * np.abs(part.values).sum() and len(part.accounts) > 4:
            raise choice_needed(place, symbol.sets[varied[0]], [symbol.keys[index][varied[0]] for index in kept])
        rows = sorted(rows + varied)
    sam = sam_of(kept, rows)
    texts, roles = symbol.texts or {}, {}
    for account, role in (symbols.roles or {}).items():
        with suppress(InputError):
            roles[sam.accounts[sam.position(account)]] = parse_role(role)
    sam = replace(
        sam, labels={account: Label(texts[account]) for account in sam.accounts if account in texts}, stated_roles=roles
    )
    return (
        sam.with_cautions(_ROWS_JOINED.format(place=place, sets=".".join(symbol.sets[index] for index in rows)))
        if varied
        else sam
    )


def _overlap(symbol: Symbol, rows: list[int], columns: list[int]) -> float:
    """Returns the share of the labels that stand both among the rows and among the columns."""
    row_labels, column_labels = (
        {tuple(fold(key[index]) for index in side) for key in symbol.keys} for side in (rows, columns)
    )
    return len(row_labels & column_labels) / max(len(row_labels | column_labels), 1)


def _sides(symbol: Symbol, sets: list[int]) -> tuple[list[int], list[int], list[int]]:
    """Returns the dimensions that name the rows, those that name the columns, and the rest.

    Rows and columns share their labels. Each side may take two dimensions, such as a region and an account.
    """
    double = [(list(four[:2]), list(four[2:])) for four in combinations(sets, 4)]
    single = [([row], [column]) for row, column in combinations(sets, 2)]
    close_double = next((split for split in double if _overlap(symbol, *split) > 0.8), None)
    rows, columns = close_double or max(double + single, key=lambda split: _overlap(symbol, *split))
    return rows, columns, [dimension for dimension in sets if dimension not in rows + columns]


def _choose_symbol(file: str, symbols: Symbols, asked: str | None) -> str:
    """Returns the array that was asked for, or else the one named SAM, or the only likely one."""
    names = list(symbols.readers)
    if found := [name for name in names if fold(name) == fold(asked or "SAM")]:
        return found[0]
    if asked:
        raise InputError(
            Message(
                "{file} has no array {asked} of two sets or more. {suggestion}",
                file=file,
                asked=asked,
                suggestion=suggest(asked, names),
            )
        )
    likely = names if len(names) == 1 else [name for name in names if "sam" in fold(name)]
    if len(likely) != 1:
        raise InputError(
            Message(
                "{file}: it is not clear which array is the SAM. Name it with --symbol, or symbol = in a run file. "
                "{suggestion}",
                file=file,
                suggestion=suggest("", likely or names),
            )
        )
    return likely[0]
