"""A SAM that is being rearranged. Each of its moves leaves every account as balanced as it was."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import chain, count

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats
from tarazu.support.messages import Label, Message
from tarazu.support.text import amount, fold, some

Cell = tuple[int, int]
"""The account that receives, and the one that pays."""


class Ledger:
    """The accounts and cells of a SAM, open to change. Accounts are known by their positions."""

    def __init__(self, sam: Sam) -> None:
        self._sam = sam
        self.names, self.roles = list(sam.accounts), list(sam.roles.values())
        self.values, self.notes = sam.values.copy(), list[Message]()
        self._labels = dict(sam.labels)
        self._removed: dict[int, int | None] = {}
        """The accounts that were removed, each with the account that it was merged into, if any."""

    def having(self, roles: Collection[Role]) -> list[int]:
        """Returns the accounts of these roles that have any entries."""
        return [
            index
            for index, role in enumerate(self.roles)
            if role in roles and (self.values[index].any() or self.values[:, index].any())
        ]

    def first(self, role: Role) -> int | None:
        return next(iter(self.having({role})), None)

    def cells(self, receivers: Collection[Role], payers: Collection[Role]) -> list[Cell]:
        """Returns the filled cells, off the diagonal, in which accounts of some roles pay accounts of others."""
        rows, columns = (
            [index for index, role in enumerate(self.roles) if role in side] for side in (receivers, payers)
        )
        found = np.argwhere(self.values[np.ix_(rows, columns)]).tolist()
        return [(rows[row], columns[column]) for row, column in found if rows[row] != columns[column]]

    def payers(self, index: int) -> list[int]:
        return [int(other) for other in np.flatnonzero(self.values[index]) if other != index]

    def receivers(self, index: int) -> list[int]:
        return [int(other) for other in np.flatnonzero(self.values[:, index]) if other != index]

    def add(self, role: Role, label: Message) -> int:
        """Adds an empty account, with a name that no other has, and returns its position."""
        taken = set(map(fold, self.names))
        stem = label.en.lower().replace(" ", "-")
        candidates = chain([stem], (f"{stem}-{number}" for number in count(2)))
        name = next(candidate for candidate in candidates if fold(candidate) not in taken)
        self.names.append(name)
        self.roles.append(role)
        self._labels[name] = label
        self.values = np.pad(self.values, (0, 1))
        return len(self.names) - 1

    def account_for(self, role: Role) -> int:
        """Returns the first account of a role, and adds one if there is none."""
        known = self.first(role)
        return self.add(role, Label(role.value.capitalize(), role.label.fa)) if known is None else known

    def reroute(self, cell: Cell, through: int) -> None:
        """Makes a payment by way of another account."""
        receiver, payer = cell
        value = self.values[cell]
        self.values[cell] = 0
        if through != payer:
            self.values[through, payer] += value
        if through != receiver:
            self.values[receiver, through] += value

    def spread(self, cell: Cell, weights: Floats) -> None:
        """Makes a payment by way of several accounts, in proportion to their weights."""
        receiver, payer = cell
        value = self.values[cell]
        shares = weights / weights.sum()
        self.values[cell] = 0
        self.values[:, payer] += value * shares
        self.values[receiver] += value * shares

    def change_tax_account(self, cell: Cell, new_tax: int, government: int) -> None:
        """Lets a tax reach the government through another tax account. It may have been paid directly."""
        old_tax, payer = cell
        value = self.values[cell]
        self.values[cell] = 0
        self.values[new_tax, payer] += value
        self.values[government, new_tax] += value
        if old_tax != government:
            self.values[government, old_tax] -= value

    def reverse(self, cell: Cell) -> None:
        """Turns a payment into a negative payment the other way."""
        receiver, payer = cell
        self.values[payer, receiver] -= self.values[cell]
        self.values[cell] = 0

    def bypass(self, index: int, payers: Iterable[int]) -> None:
        """Lets these payers pay an account's receivers directly, in the account's proportions."""
        values = self.values
        values[index, index], payers = 0, list(payers)
        total = values[:, index].sum()
        is_whole = len(payers) == np.count_nonzero(values[index])
        # Receipts that cancel give no proportions.
        if abs(total) <= 1e-9 * np.abs(values[:, index]).sum() or not total:
            return
        shares = values[:, index] / total
        for payer in payers:
            diagonal = values[payer, payer]
            values[:, payer] += shares * values[index, payer]
            values[:, index] -= shares * values[index, payer]
            values[index, payer], values[payer, payer] = 0, diagonal
        if is_whole:
            values[:, index] = 0

    def merge(self, index: int, into: int) -> None:
        """Adds one account to another. What the two paid each other is dropped."""
        self.values[index, into] = self.values[into, index] = 0
        self.values[into] += self.values[index]
        self.values[:, into] += self.values[:, index]
        self.values[index] = self.values[:, index] = 0
        self._removed[index] = into

    def remove_if_empty(self, index: int) -> None:
        if not self.values[index].any() and not self.values[:, index].any():
            self._removed.setdefault(index, None)

    def named(self, accounts: Iterable[int]) -> str:
        return some(dict.fromkeys(self.names[index] for index in accounts))

    def noting(self, text: Message, cells: Collection[Cell], **names: str) -> Iterator[Cell]:
        """Notes what is about to be done to these cells, if there are any, and hands them back."""
        if cells:
            listed = (
                f"{self.names[column]} -> {self.names[row]} ({amount(self.values[row, column])})"
                for row, column in cells
            )
            self.notes.append(text.format(cells=some(listed, 3), **names))
        return iter(cells)

    def finished(self) -> Sam:
        """Returns the rearranged SAM. A merged account's name lives on as a group, which a scenario can use."""
        sam = self._sam
        kept = [index for index in range(len(self.names)) if index not in self._removed]
        merged_into = {self.names[index]: self.names[into] for index, into in self._removed.items() if into is not None}
        names = tuple(self.names[index] for index in kept)
        groups = {
            name: members
            for name, old_members in (dict(sam.groups) | {old: (old,) for old in merged_into}).items()
            if (
                members := tuple(
                    dict.fromkeys(new for member in old_members if (new := merged_into.get(member, member)) in names)
                )
            )
        }
        values = self.values[np.ix_(kept, kept)]
        values[np.abs(values) < 1e-14 * np.abs(values).max()] = 0
        origin = sam.origin
        old = [index if index < len(sam.accounts) else -1 for index in kept]
        new_position = {index: new for new, index in enumerate(old)}
        entries = {
            (new_position[row], new_position[column]): (origin.rows[row], origin.columns[column])
            if origin.rows
            else origin.entries[row, column]
            for row, column in np.argwhere(sam.values.T if origin.transposed else sam.values).tolist()
            if row in new_position and column in new_position and (origin.rows or (row, column) in origin.entries)
        }
        origin = replace(origin, rows=(), columns=(), entries=entries, unsure=())
        roles = {self.names[index]: self.roles[index] for index in kept}
        return Sam(names, values, self._labels, roles, origin, groups=groups, assumptions=sam.assumptions)
