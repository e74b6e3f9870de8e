"""The differences between two SAMs."""

from dataclasses import dataclass

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.support.text import fold


@dataclass(frozen=True)
class CellChange:
    row: str
    column: str
    before: float
    after: float

    @property
    def change(self) -> float:
        return self.after - self.before


def diff_sams(before: Sam, after: Sam) -> list[CellChange]:
    """Every cell that differs beyond rounding, the largest change first. A missing account counts as zeros."""
    names = {fold(account): account for account in after.accounts} | {fold(a): a for a in before.accounts}
    position = {name: at for at, name in enumerate(names)}
    old, new = np.zeros((2, len(names), len(names)))
    for sam, values in ((before, old), (after, new)):
        at = [position[fold(account)] for account in sam.accounts]
        values[np.ix_(at, at)] = sam.values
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
