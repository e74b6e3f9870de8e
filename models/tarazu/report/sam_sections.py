"""Tables about SAMs: roles, changed cells and multipliers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tarazu.frame.exhibits import CHANGE, Entry, Section, Table
from tarazu.sam.compare import CellChange
from tarazu.sam.matrix import Sam
from tarazu.sam.multipliers import Multipliers
from tarazu.sam.roles import FACTORS, PRODUCERS, Role
from tarazu.support.messages import Message, join
from tarazu.support.text import some

if TYPE_CHECKING:
    # Updating needs SciPy, which a run should not wait for.
    from tarazu.sam.update import UpdatedTotal

_ACCOUNT = Message("Account")
_MOST_COEFFICIENTS = 1000


def roles_table(sam: Sam) -> Table:
    columns: list[str] = [
        _ACCOUNT,
        Message("Label"),
        Message("Role"),
        Message("The role was"),
        Message("Total"),
    ]
    stated, guessed = Message("stated"), Message("guessed")
    rows: list[list[Entry]] = [
        [account, sam.labels.get(account), role.label, stated if account in sam.stated_roles else guessed, total]
        for (account, role), total in zip(sam.roles.items(), sam.receipts.tolist())
    ]
    return Table(Message("Roles of the accounts"), columns, rows)


def changes_table(changes: Sequence[CellChange], title: str, note: str = "") -> Table:
    columns: list[str] = [
        Message("Row"),
        Message("Column"),
        Message("Before"),
        Message("After"),
        Message("Change"),
        Message("Change, %"),
    ]
    rows: list[list[Entry]] = [
        [
            cell.row,
            cell.column,
            cell.before,
            cell.after,
            cell.change,
            100 * cell.change / abs(cell.before) if cell.before else None,
        ]
        for cell in changes
    ]
    return Table(title, columns, rows, note, [None] * 5 + [CHANGE])


def coefficients_table(changes: Sequence[CellChange]) -> Table:
    note = Message("What the column pays for the row, for each unit of its output. These moved most.")
    return replace(
        changes_table(changes[:_MOST_COEFFICIENTS], Message("Input coefficients"), note),
        decimals=[None, None, 4, 4, 4, CHANGE],
    )


def totals_table(totals: Sequence["UpdatedTotal"], note: str = "") -> Table:
    columns: list[str] = [Message("Total"), Message("Before"), Message("After"), Message("Change, %")]
    rows: list[list[Entry]] = []
    for total in totals:
        # What is left of a share is zero, and has no growth.
        has_growth = min(abs(total.before), abs(total.after)) > 1e-9 * totals[0].before
        growth = 100 * (total.after - total.before) / abs(total.before) if has_growth else None
        rows.append([total.name, total.before, total.after, growth])
    return Table(Message("Updated totals"), columns, rows, note, [None, None, None, CHANGE])


def parts_table(sam: Sam, parts: Sequence[str]) -> Table:
    rows: list[list[Entry]] = [[part, sam.roles[part].label, float(sam.receipts[sam.position(part)])] for part in parts]
    return Table(Message("New accounts"), [_ACCOUNT, Message("Role"), Message("Total")], rows)


def multiplier_sections(multipliers: Multipliers, injection: Mapping[str, float]) -> list[Section]:
    """The matrix, the linkages, and the effect of the injection if there is one."""
    accounts = multipliers.accounts
    rows: list[list[Entry]] = [[account, *row] for account, row in zip(accounts, multipliers.matrix.tolist())]
    note = Message("The rise in the row's income per unit that the column receives.")
    tables = [Table(Message("Multipliers"), [_ACCOUNT, *accounts], rows, note), _linkages_table(multipliers)]
    if injection:
        tables.append(_injection_table(multipliers, injection))
    return [Section(table.title, [table]) for table in tables]


def _linkages_table(multipliers: Multipliers) -> Table:
    matrix = multipliers.matrix
    roles = [multipliers.sam.roles[account] for account in multipliers.accounts]
    backward, forward = matrix.sum(axis=0), matrix.sum(axis=1)
    measures = {
        Message("Output"): matrix[[role in PRODUCERS for role in roles]].sum(axis=0),
        Message("Factor income"): matrix[[role in FACTORS for role in roles]].sum(axis=0),
        Message("Household income"): matrix[[role is Role.HOUSEHOLD for role in roles]].sum(axis=0),
        Message("Backward linkage"): backward,
        Message("Forward linkage"): forward,
        Message("Backward index"): backward / backward.mean(),
        Message("Forward index"): forward / forward.mean(),
    }
    values = np.column_stack(list(measures.values())).tolist()
    rows: list[list[Entry]] = [
        [account, role.value, *row] for account, role, row in zip(multipliers.accounts, roles, values)
    ]
    note = Message(
        "Per unit that the account receives. An index above 1 is above the mean. Exogenous: {names}.",
        names=some(multipliers.exogenous, 30),
    )
    decimals = [None, None] + [3] * len(measures)
    return Table(Message("Linkages"), [_ACCOUNT, Message("Role"), *measures], rows, note, decimals)


def _injection_table(multipliers: Multipliers, injection: Mapping[str, float]) -> Table:
    sam, effects = multipliers.sam, multipliers.effect(injection)
    rows: list[list[Entry]] = []
    for account in sorted(effects, key=lambda account: -abs(effects[account])):
        income = float(sam.receipts[sam.position(account)])
        rows.append([account, income, effects[account], 100 * effects[account] / income])
    given = [Message("{size:g} into {account}", size=size, account=account) for account, size in injection.items()]
    columns: list[str] = [_ACCOUNT, Message("Income"), Message("Effect"), Message("Effect, %")]
    note = Message("The effect of {given}.", given=join(given, ", "))
    return Table(Message("Injection"), columns, rows, note, [None, None, None, CHANGE])
