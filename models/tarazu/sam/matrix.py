"""A SAM in memory. The column pays the row."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os.path import normpath
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tarazu.sam.roles import Role
from tarazu.support.arrays import Flags, Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import amount, fold, quoted, suggest
from tarazu.tables.grid import address

if TYPE_CHECKING:
    import pandas as pd

    from tarazu.sam.guess import Guess

MOST_ACCOUNTS = 5000
BALANCED_WITHIN = 1e-6
"""The largest gap of a balanced account, as a share of its total."""


@dataclass(frozen=True)
class Origin:
    """Where a SAM was read, so that a message can point at a cell."""

    path: Path | None = None
    sheet: str | None = None
    block: str = ""
    """The cells that hold the numbers, such as B4:M15."""
    form: str = ""
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    """Notes that every run of the SAM repeats."""
    digests: Mapping[Path, str] = field(default_factory=dict)
    rows: Sequence[int] = ()
    columns: Sequence[int] = ()
    """For a square SAM, the sheet's row and column of each account."""
    entries: Mapping[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    """For a list, the sheet's row and column of each cell of the SAM."""
    transposed: bool = False
    marks_assumed: bool = False
    """Whether no number showed which mark is the decimal one, although it matters."""
    unsure: tuple[str, ...] = ()
    """Accounts whose stated roles are an earlier, doubtful guess."""
    name: str = Message("the SAM")
    """What to call it if it has no path."""
    flags: str = ""
    """The options with which it was read, as they are typed."""

    @property
    def arguments(self) -> str:
        """The file and the options with which a command would read the SAM in the same way."""
        return (quoted(normpath(self.path)) if self.path else "FILE") + self.flags

    @property
    def place(self) -> str:
        name = self.path.name if self.path else self.name
        return Message("{file}, sheet {sheet}", file=name, sheet=self.sheet) if self.sheet else name

    def address(self, row: int, column: int) -> str:
        if self.transposed:
            row, column = column, row
        if self.rows:
            return address(self.rows[row], self.columns[column])
        return address(*self.entries[row, column]) if (row, column) in self.entries else ""


@dataclass(frozen=True)
class Assumption:
    """What was assumed in building a SAM, or a cell that was changed, and why."""

    text: Message
    cell: tuple[str, str] | None = None
    change: float = 0.0


@dataclass(frozen=True, eq=False)
class Sam:
    """A social accounting matrix: `values[i, j]` is what account j pays account i.

    `read_sam` and `build_sam` give one. `sam["households", "labour"]` is the cell in which labour pays households.

    Args:
        accounts: The names of the accounts, in the order of the rows and of the columns.
        values: The cells, as a square array or a list of rows. The column pays the row.
        labels: The longer names that reports show, by account.
        stated_roles: The roles that are known, by account. The others are guessed from names and payments.
        origin: Where the SAM was read. The readers fill this in, and the arguments after it.
        clues: Other words that stood beside each account in its file, which help to guess its role.
        groups: Named groups of accounts, which scenarios may use.
        assumptions: What was assumed or changed in building or mending the SAM.

    Example:
        sam = tarazu.Sam(["goods", "labour", "households"], [[0, 0, 100], [100, 0, 0], [0, 100, 0]])
    """

    accounts: tuple[str, ...]
    values: Floats
    labels: Mapping[str, Message] = field(default_factory=dict)
    stated_roles: Mapping[str, Role] = field(default_factory=dict)
    origin: Origin = field(default_factory=Origin, repr=False)
    clues: Mapping[str, str] = field(default_factory=dict, repr=False)
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    assumptions: Sequence[Assumption] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "accounts", tuple(self.accounts))
        object.__setattr__(self, "values", np.asarray(self.values, dtype=float))
        count = len(self.accounts)
        if self.values.shape != (count, count) or not np.isfinite(self.values).all():
            raise InputError(
                Message("A SAM of {count} accounts needs {count} rows of {count} finite numbers.", count=count)
            )
        if len(self._positions) < count:
            twice = next(name for index, name in enumerate(self.accounts) if self._positions[fold(name)] != index)
            raise InputError(
                Message("The account {account} appears twice. Give each account a name of its own.", account=twice)
            )

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {fold(account): index for index, account in enumerate(self.accounts)}

    def position(self, account: str) -> int:
        """Returns the number of an account's row and column, from 0. Case and spaces in the name do not matter."""
        if (index := self._positions.get(fold(account))) is None:
            raise InputError(
                Message(
                    "{place} has no account {account}. {suggestion}",
                    place=self.origin.place,
                    account=account,
                    suggestion=suggest(account, self.accounts),
                )
            )
        return index

    def __getitem__(self, cell: tuple[str, str]) -> float:
        """Returns `sam[row, column]`: what the account named `column` pays the account named `row`."""
        row, column = cell
        return float(self.values[self.position(row), self.position(column)])

    @cached_property
    def guess(self) -> "Guess":
        """The accounts' roles, with the doubts about those that were guessed."""
        from tarazu.sam.guess import guess_roles

        names = [
            f"{self.clues.get(account, '')} {self.labels[account].en if account in self.labels else ''}"
            for account in self.accounts
        ]
        return guess_roles(self.accounts, names, self.values, self.stated_roles)

    @property
    def roles(self) -> dict[str, Role]:
        """Each account's role: as stated, or else guessed."""
        return self.guess.roles

    @property
    def doubtful(self) -> list[str]:
        """The accounts whose roles the user should check."""
        return [*self.guess.from_flows_alone, *self.origin.unsure]

    def having(self, roles: Collection[Role]) -> Flags:
        """Returns, for each account, whether it has one of these roles."""
        return np.array([role in roles for role in self.roles.values()], dtype=bool)

    @property
    def has_direct_tax(self) -> bool:
        """Whether households have a place for their income tax, so that another tax that they pay is not that."""
        direct = self.values[np.ix_(self.having({Role.GOVERNMENT}), self.having({Role.HOUSEHOLD}))]
        return Role.DIRECT_TAX in self.roles.values() or bool(direct.any())

    def partners(self, role: Role, paying: bool) -> list[str]:
        """Returns the accounts that a role's accounts pay or, if `paying` is false, are paid by."""
        cells = (self.values if paying else self.values.T)[:, self.having({role})]
        return [self.accounts[index] for index in np.flatnonzero(cells.any(axis=1))]

    def label(self, account: str) -> Message:
        """Returns an account's label, or its name if it has no label."""
        return self.labels.get(account) or Label(account)

    @property
    def receipts(self) -> Floats:
        """What each account receives: the sums of the rows, in the order of `accounts`."""
        return self.values.sum(axis=1)

    @property
    def payments(self) -> Floats:
        """What each account pays: the sums of the columns, in the order of `accounts`."""
        return self.values.sum(axis=0)

    @property
    def gaps(self) -> Floats:
        """Each account's receipts less its payments, in the order of `accounts`."""
        return self.receipts - self.payments

    @property
    def unbalanced(self) -> Flags:
        """For each account, whether its gap is more than a millionth of its total."""
        total = np.maximum(np.abs(self.receipts), np.abs(self.payments))
        gross = np.abs(self.values)
        # An account whose entries cancel has no total to measure rounding against.
        rounding = 1e-12 * (gross.sum(axis=1) + gross.sum(axis=0))
        return np.abs(self.gaps) > BALANCED_WITHIN * total + rounding

    @property
    def is_balanced(self) -> bool:
        """Whether every account's receipts equal its payments, to a millionth of its total."""
        return not self.unbalanced.any()

    def cell_name(self, row: int, column: int) -> str:
        """Names a cell for a message, such as "cell J5 (households -> food)"."""
        cell_address = self.origin.address(row, column)
        flow = f"{self.accounts[column]} -> {self.accounts[row]}"
        return (
            Message("cell {address} ({flow})", address=cell_address, flow=flow)
            if cell_address
            else Message("the cell {flow}", flow=flow)
        )

    def with_cautions(self, *cautions: str) -> "Sam":
        """Returns a copy with more notes, which every run of the SAM repeats."""
        notes = (*self.origin.notes, *cautions)
        return replace(self, origin=replace(self.origin, notes=notes, cautions=(*self.origin.cautions, *cautions)))

    def with_values(self, values: Floats) -> "Sam":
        """Returns a copy with the same accounts and other cells."""
        return replace(self, values=values)

    def with_cell(self, row: str, column: str, value: float) -> "Sam":
        """Returns a copy with one cell changed. The copy is not balanced again: use `balance_sam` for that.

        Args:
            row: The account that receives.
            column: The account that pays.
            value: The new payment, in the SAM's units.

        Returns:
            The new SAM. This one stays as it is.
        """
        values = self.values.copy()
        values[self.position(row), self.position(column)] = value
        return self.with_values(values)

    def _repr_html_(self) -> str:
        frame = self.to_frame().replace(0.0, np.nan)
        for heading, values in (("Total", self.receipts), ("Gap", np.where(self.unbalanced, self.gaps, np.nan))):
            frame.insert(len(frame.columns), heading, values, allow_duplicates=True)
        frame.insert(0, "Role", [role.value for role in self.roles.values()], allow_duplicates=True)
        return frame.to_html(na_rep="", float_format=amount, max_rows=80, max_cols=40)

    def to_frame(self) -> "pd.DataFrame":
        """Returns a copy of the cells as a pandas DataFrame, with the accounts as its index and its columns."""
        import pandas as pd

        return pd.DataFrame(self.values.copy(), index=list(self.accounts), columns=list(self.accounts))


def require_few_accounts(place: str, count: int) -> None:
    if count > MOST_ACCOUNTS:
        raise InputError(
            Message(
                "{place} has {count:,} accounts, and the limit is {limit:,}. Aggregate it before you save it.",
                place=place,
                count=count,
                limit=MOST_ACCOUNTS,
            )
        )
