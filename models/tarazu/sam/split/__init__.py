"""Splitting a sector, a factor or a household into parts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from tarazu.sam.balance import balanced_but_for_rounding
from tarazu.sam.matrix import Assumption, Origin, Sam
from tarazu.sam.roles import Role
from tarazu.sam.split.cells import cells_in_mapping, cells_in_table, with_given_cells
from tarazu.sam.split.parts import accounts_to_split, name_parts, read_shares
from tarazu.support.messages import Label, Message, join
from tarazu.support.text import fold, some
from tarazu.tables.book import Book


def split_sam(
    sam: Sam,
    account: str | Sequence[str],
    shares: Mapping[str, float | str],
    cells: Mapping[tuple[str, str], Any] | str | PathLike[str] | None = None,
) -> Sam:
    """Splits a sector, a factor or a household into parts. Merging the parts again gives the SAM back.

    Each part has the account's role and groups, and its label with the part's name. The old name lives on as a
    group of the parts, which scenarios may use.

    Args:
        sam: The SAM to split. It is not changed. It must balance, but for rounding.
        account: The account. To split an activity and its commodity together, name both, as in "a-farm,c-farm",
            or give the name that they share, "farm". The part "wheat" is then a-wheat and c-wheat.
        shares: Each part's share of the account's total, such as `{"skilled": 0.3, "unskilled": 0.7}`.
        cells: The cells that differ between the parts: a mapping from (row, column) to an amount, or to a share of
            the old cell such as "80%". It may also be the path of a table with the columns row, column and value.
            The other parts get the rest of each such cell, and the parts' other cells move to keep their shares.
            Without it, every cell is divided by the shares.

    Returns:
        The new SAM, which balances. The parts stand where the account stood.

    Raises:
        InputError: The shares do not add up to 1, a name is taken, or no balanced SAM has these cells and shares.

    Example:
        finer = tarazu.split_sam(sam, "labour", {"skilled": 0.3, "unskilled": 0.7})
    """
    notes: list[str] = []
    accounts = accounts_to_split(sam, account)
    fractions = read_shares(shares, notes)
    parts = name_parts(sam, accounts, list(fractions))
    whole = balanced_but_for_rounding(sam, notes)
    source = np.array([index for index, name in enumerate(whole.accounts) for _ in parts.get(name, [name])])
    split = _in_proportion(whole, parts, fractions)
    digests = dict(sam.origin.digests)
    given = []
    if isinstance(cells, str | PathLike):
        book = Book(Path(cells))
        digests[book.path] = book.digest
        given = cells_in_table(book, notes)
    elif cells is not None:
        given = cells_in_mapping(cells)
    record = Message(
        "{accounts} was split into {parts}.",
        accounts=join(accounts, ", "),
        parts=some((f"{name} ({100 * share:.4g}%)" for name, share in fractions.items()), 12),
    )
    if given:
        split = with_given_cells(split, source, parts[accounts[0]], given)
        method = Message("Cells given: {count}. The others are as near to the shares as those allow.", count=len(given))
    else:
        method = Message("Every cell was divided by these shares, so the parts differ only in size.")
    if len(accounts) == 1 and whole.roles[accounts[0]] is Role.ACTIVITY:
        notes.append(Message("The parts make the same goods. To split a good too, name both, like a-farm,c-farm."))
    for name in (name for name in accounts if name in parts[name]):
        notes.append(
            Message("{account} is now only one part. Check the scenarios and parameters that name it.", account=name)
        )
    unsure = tuple(part for name in whole.doubtful for part in parts.get(name, [name]))
    return replace(
        split,
        origin=Origin(notes=(join([record, method]), *notes), digests=digests, unsure=unsure),
        assumptions=[*whole.assumptions, Assumption(join([record, method]))],
    )


def _in_proportion(sam: Sam, parts: Mapping[str, list[str]], shares: Mapping[str, float]) -> Sam:
    """Divides each split account's row and column by the shares, and gives the parts their roles, labels and groups."""
    whole_of = {part: name for name in sam.accounts for part in parts.get(name, [name])}
    accounts = list(whole_of)
    share_of = {part: share for names in parts.values() for part, share in zip(names, shares.values())}
    weights = np.array([share_of.get(account, 1.0) for account in accounts])
    source = [sam.position(whole) for whole in whole_of.values()]
    values = sam.values[np.ix_(source, source)] * np.outer(weights, weights)
    if len(parts) == 2:
        # Each part of the activity makes its own part of the commodity.
        makers, goods = ([accounts.index(part) for part in names] for names in parts.values())
        values[np.ix_(makers, goods)] = np.diag(values[np.ix_(makers, goods)].sum(axis=1))
    labels = {name: label for name, label in sam.labels.items() if name not in parts}
    for name, label in sam.labels.items():
        for part, word in zip(parts.get(name, ()), shares):
            labels[part] = Label(f"{label.en} ({word})", f"{label.fa} ({word})" if label.fa else "")
    groups = {
        group: tuple(part for member in members for part in parts.get(member, [member]))
        for group, members in sam.groups.items()
    }
    taken = set(map(fold, [*accounts, *groups]))
    groups |= {name: tuple(names) for name, names in parts.items() if fold(name) not in taken}
    roles = {account: sam.roles[whole] for account, whole in whole_of.items()}
    return Sam(tuple(accounts), values, labels, roles, groups=groups)
