"""The differences between two SAMs."""

from dataclasses import dataclass

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.support.text import fold


@dataclass(frozen=True)
class CellChange:
    """A cell that differs between two SAMs.

    Attributes:
        row: The account that receives.
        column: The account that pays.
        before: The value in the first SAM.
        after: The value in the second SAM.
    """

    row: str
    column: str
    before: float
    after: float

    @property
    def change(self) -> float:
        """The value after, less the value before."""
        return self.after - self.before


def diff_sams(before: Sam, after: Sam) -> list[CellChange]:
    """Lists the cells that differ between two SAMs.

    Accounts are matched by name, in any order. An account that one SAM lacks counts as zeros there.

    Args:
        before: The first SAM.
        after: The SAM to compare with it.

    Returns:
        Each cell that differs, the largest change first, with its `row`, `column`, `before`, `after` and `change`.
    """
    names = {fold(account): account for account in (*after.accounts, *before.accounts)}
    position = {name: index for index, name in enumerate(names)}
    old, new = np.zeros((2, len(names), len(names)))
    for sam, values in ((before, old), (after, new)):
        index = [position[fold(account)] for account in sam.accounts]
        values[np.ix_(index, index)] = sam.values
    rows, columns = np.nonzero(np.abs(new - old) > 1e-13 * np.abs(old))
    accounts = list(names.values())
    changes = [
        CellChange(accounts[row], accounts[column], float(old[row, column]), float(new[row, column]))
        for row, column in zip(rows.tolist(), columns.tolist())
    ]
    return sorted(changes, key=lambda cell: -abs(cell.change))


def accounts_only_in(sam: Sam, other: Sam) -> list[str]:
    known = set(map(fold, other.accounts))
    return [account for account in sam.accounts if fold(account) not in known]
