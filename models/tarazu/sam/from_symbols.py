"""A SAM from an array of a GAMS or GEMPACK file."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np

from tarazu.sam.entries import Entry, ask_which, assemble, chosen
from tarazu.sam.matrix import Origin, Sam
from tarazu.sam.roles import parse_role
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import fold, some, suggest
from tarazu.tables.symbols import Symbol, Symbols

_JOINED = Message(
    "{place} has more than two sets, so each row is named by {sets}. To take one part of it, add --where."
)


def read_symbol(file: str, symbols: Symbols, asked: str | None, where: Mapping[str, str]) -> Sam:
    name = _name(file, symbols, asked)
    symbol, place = symbols.readers[name](), Message("{file}, symbol {name}", file=file, name=name)
    keys = dict(zip(symbol.sets, map(list, zip(*symbol.keys))))
    kept = chosen(place, keys, where, len(symbol.keys))
    if odd := [".".join(symbol.keys[at]) for at in kept if not math.isfinite(symbol.values[at])]:
        raise InputError(
            Message(
                "{place}: these entries are NA, UNDF or INF: {entries}. Give each a number.",
                place=place,
                entries=some(odd),
            )
        )
    open_sets = [at for at, own in enumerate(symbol.sets) if fold(own) not in map(fold, where)]
    if len(open_sets) < 2 or not kept:
        raise InputError(
            Message(
                "{place} has no rows and columns left. Choose another --symbol, or fewer sets in --where.", place=place
            )
        )
    rows, columns, others = _sides(symbol, open_sets)

    def sam_of(numbers: list[int], row_sets: list[int]) -> Sam:
        def label(at: int, side: list[int]) -> str:
            return ".".join(symbol.keys[at][own] for own in side)

        entries = [Entry(label(at, row_sets), label(at, columns), symbol.values[at]) for at in numbers]
        return assemble(place, entries, Origin(block=Message("the symbol {name}", name=name), form=symbols.form))

    if varied := [at for at in others if len({symbol.keys[number][at] for number in kept}) > 1]:
        first = [at for at in kept if all(symbol.keys[at][own] == symbol.keys[kept[0]][own] for own in varied)]
        part = sam_of(first, rows)
        if np.abs(part.gaps).sum() < 0.1 * np.abs(part.values).sum() and len(part.accounts) > 4:
            raise ask_which(place, symbol.sets[varied[0]], [symbol.keys[at][varied[0]] for at in kept])
        rows = sorted(rows + varied)
    sam = sam_of(kept, rows)
    texts, roles = symbol.texts or {}, {}
    for account, role in (symbols.roles or {}).items():
        with suppress(InputError):
            roles[sam.accounts[sam.position(account)]] = parse_role(role)
    sam = replace(sam, labels={one: Label(texts[one]) for one in sam.accounts if one in texts}, stated_roles=roles)
    return (
        sam.with_cautions(_JOINED.format(place=place, sets=".".join(symbol.sets[at] for at in rows))) if varied else sam
    )


def _overlap(symbol: Symbol, rows: list[int], columns: list[int]) -> float:
    one, other = ({tuple(fold(key[at]) for at in side) for key in symbol.keys} for side in (rows, columns))
    return len(one & other) / max(len(one | other), 1)


def _sides(symbol: Symbol, sets: list[int]) -> tuple[list[int], list[int], list[int]]:
    """The sets of the rows, those of the columns, and the rest. The first two share their labels, if any do."""
    splits = [(list(four[:2]), list(four[2:])) for four in combinations(sets, 4)]
    splits += [([row], [column]) for row, column in combinations(sets, 2)]
    scores = [_overlap(symbol, *split) for split in splits]
    rows, columns = next(
        (s for s, score in zip(splits, scores) if len(s[0]) > 1 and score > 0.8), splits[int(np.argmax(scores))]
    )
    return rows, columns, [at for at in sets if at not in rows + columns]


def _name(file: str, symbols: Symbols, asked: str | None) -> str:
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
