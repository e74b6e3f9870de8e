"""A SAM that is being rearranged. Each of its moves leaves every account as balanced as it was."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats
from tarazu.support.messages import Label, Message
from tarazu.support.text import amount, fold, some

Cell = tuple[int, int]
"""The account that receives, and the one that pays."""


class Ledger:
    def __init__(self, sam: Sam) -> None:
        self._sam = sam
        self.names, self.roles = list(sam.accounts), list(sam.roles.values())
        self.values, self.notes = sam.values.copy(), list[Message]()
        self._labels = dict(sam.labels)
        self._gone: dict[int, int | None] = {}
        """Each with the account that it became part of, if any."""

    def having(self, roles: Collection[Role]) -> list[int]:
        """Those that are in use."""
        return [
            at
            for at, role in enumerate(self.roles)
            if role in roles and (self.values[at].any() or self.values[:, at].any())
        ]

    def first(self, role: Role) -> int | None:
        return next(iter(self.having({role})), None)

    def cells(self, receivers: Collection[Role], payers: Collection[Role]) -> list[Cell]:
        rows, columns = ([at for at, role in enumerate(self.roles) if role in side] for side in (receivers, payers))
        found = np.argwhere(self.values[np.ix_(rows, columns)]).tolist()
        return [(rows[row], columns[column]) for row, column in found if rows[row] != columns[column]]

    def payers(self, at: int) -> list[int]:
        return [int(other) for other in np.flatnonzero(self.values[at]) if other != at]

    def receivers(self, at: int) -> list[int]:
        return [int(other) for other in np.flatnonzero(self.values[:, at]) if other != at]

    def add(self, role: Role, label: Message) -> int:
        taken = set(map(fold, self.names))
        stem = label.en.lower().replace(" ", "-")
        name = next(free for n in range(len(taken) + 1) if fold(free := f"{stem}-{n + 1}" if n else stem) not in taken)
        self.names.append(name)
        self.roles.append(role)
        self._labels[name] = label
        self.values = np.pad(self.values, (0, 1))
        return len(self.names) - 1

    def account_for(self, role: Role) -> int:
        """The first of a role, or a new one."""
        known = self.first(role)
        return self.add(role, Label(role.value.capitalize(), role.label.fa)) if known is None else known

    def reroute(self, cell: Cell, *through: int, share: float = 1.0) -> None:
        """Makes a payment by way of other accounts."""
        value, stops = share * self.values[cell], [cell[1], *through, cell[0]]
        self.values[cell] -= value
        for payer, receiver in pairwise(stops):
            self.values[receiver, payer] += value * (receiver != payer)

    def spread(self, cell: Cell, weights: Floats) -> None:
        """Makes a payment by way of several accounts, in proportion to their weights."""
        value, shares = self.values[cell], weights / weights.sum()
        self.values[cell] = 0
        self.values[:, cell[1]] += value * shares
        self.values[cell[0]] += value * shares

    def reverse(self, cell: Cell) -> None:
        """A payment becomes a negative one the other way."""
        self.values[cell[::-1]] -= self.values[cell]
        self.values[cell] = 0

    def bypass(self, at: int, payers: Iterable[int]) -> None:
        """These payers pay the account's receivers directly, in its proportions."""
        values = self.values
        values[at, at], payers = 0, list(payers)
        total, is_whole = values[:, at].sum(), len(payers) == np.count_nonzero(values[at])
        # Receipts that cancel give no proportions.
        if abs(total) <= 1e-9 * np.abs(values[:, at]).sum() or not total:
            return
        shares = values[:, at] / total
        for payer in payers:
            own = values[payer, payer]
            values[:, payer] += shares * values[at, payer]
            values[:, at] -= shares * values[at, payer]
            values[at, payer], values[payer, payer] = 0, own
        values[:, at] *= not is_whole

    def merge(self, at: int, into: int) -> None:
        """What the two paid each other is dropped."""
        self.values[at, into] = self.values[into, at] = 0
        self.values[into] += self.values[at]
        self.values[:, into] += self.values[:, at]
        self.values[at] = self.values[:, at] = 0
        self._gone[at] = into

    def remove_if_empty(self, at: int) -> None:
        if not self.values[at].any() and not self.values[:, at].any():
            self._gone.setdefault(at, None)

    def named(self, accounts: Iterable[int]) -> str:
        return some(dict.fromkeys(self.names[at] for at in accounts))

    def say(self, text: Message, cells: Collection[Cell], **names: str) -> Iterator[Cell]:
        """Notes what is about to be done to these cells, if there are any, and hands them back."""
        if cells:
            listed = (
                f"{self.names[column]} -> {self.names[row]} ({amount(self.values[row, column])})"
                for row, column in cells
            )
            self.notes.append(text.format(cells=some(listed, 3), **names))
        return iter(cells)

    def finished(self) -> Sam:
        """A merged account's name lives on as a group, so that a scenario can still use it."""
        sam, kept = self._sam, [at for at in range(len(self.names)) if at not in self._gone]
        heirs = {self.names[at]: self.names[into] for at, into in self._gone.items() if into is not None}
        names = tuple(self.names[at] for at in kept)
        groups = {
            name: members
            for name, own in (dict(sam.groups) | {old: (old,) for old in heirs}).items()
            if (members := tuple(dict.fromkeys(new for one in own if (new := heirs.get(one, one)) in names)))
        }
        values = self.values[np.ix_(kept, kept)]
        values[np.abs(values) < 1e-14 * np.abs(values).max()] = 0
        origin, old = sam.origin, [at if at < len(sam.accounts) else -1 for at in kept]
        place = {at: new for new, at in enumerate(old)}
        entries = {
            (place[row], place[column]): (origin.rows[row], origin.columns[column])
            if origin.rows
            else origin.entries[row, column]
            for row, column in np.argwhere(sam.values.T if origin.transposed else sam.values).tolist()
            if row in place and column in place and (origin.rows or (row, column) in origin.entries)
        }
        origin = replace(origin, rows=(), columns=(), entries=entries, unsure=())
        roles = {self.names[at]: self.roles[at] for at in kept}
        return Sam(names, values, self._labels, roles, origin, groups=groups, assumptions=sam.assumptions)
