"""Small repairs to a SAM, each recorded among its assumptions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tarazu.sam.aggregate import aggregate_sam
from tarazu.sam.balance import balance_sam
from tarazu.sam.compare import diff_sams
from tarazu.sam.matrix import Assumption, Sam
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

_CORRECTED = Message("This cell was corrected.")
_NOT_IN_MODEL = Message("The model has no such payment, so it was left out.")
_BALANCED = Message("Changed to balance the SAM, by cross-entropy.")
_MERGED = Message("{account} could not be calibrated, and was merged into {into}.")


def _recorded(before: Sam, after: Sam, why: Message) -> Sam:
    """Returns `after`, with each cell that differs from `before` added to its assumptions."""
    changes = [Assumption(why, (cell.row, cell.column), cell.change) for cell in diff_sams(before, after)]
    return replace(after, assumptions=[*before.assumptions, *changes])


def with_cells(sam: Sam, cells: Mapping[tuple[str, str], float], why: Message = _CORRECTED) -> Sam:
    """Sets cells and balances the rest. The roles are those that the corrected cells suggest."""
    changed = sam
    for (row, column), value in cells.items():
        changed = changed.with_cell(row, column, value)
    changed = _recorded(sam, changed, why)
    if changed.is_balanced:
        return changed
    return _recorded(changed, balance_sam(changed, hold_cells=[cell for cell in cells if cells[cell]]).sam, _BALANCED)


def without_cells(sam: Sam, cells: Sequence[tuple[str, str]]) -> Sam:
    """Sets cells to zero and balances the rest. The accounts keep their roles."""
    return with_cells(replace(sam, stated_roles=sam.roles), dict.fromkeys(cells, 0.0), _NOT_IN_MODEL)


def merged_away(sam: Sam, account: str) -> Sam:
    """Merges an account into the one of its role whose cells are most like its own, and large enough to carry it."""
    index = sam.position(account)
    profiles = np.abs(np.hstack([sam.values, sam.values.T]))
    others = [other for other in np.flatnonzero(sam.having({sam.roles[account]})) if other != index]
    if not others:
        raise InputError(
            Message(
                "{place}: {account} is the only account of its role, so it cannot be merged. Correct its cells, "
                'like: --cell "ROW,COLUMN=VALUE"',
                place=sam.origin.place,
                account=account,
            )
        )
    into = sam.accounts[
        max(others, key=lambda other: (np.sqrt(profiles[other] * profiles[index]).sum(), profiles[other].sum()))
    ]
    merged = aggregate_sam(sam, {account: into})
    assumption = Assumption(_MERGED.format(account=account, into=into))
    origin = replace(sam.origin, rows=(), columns=(), entries={}, unsure=())
    return replace(merged, labels=sam.labels, origin=origin, assumptions=[*sam.assumptions, assumption])
