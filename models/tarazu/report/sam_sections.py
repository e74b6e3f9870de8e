"""Tables about SAMs: roles, changed cells and multipliers."""

from collections.abc import Mapping, Sequence

import numpy as np

from tarazu.frame.exhibits import CHANGE, Entry, Section, Table
from tarazu.sam.compare import CellChange
from tarazu.sam.matrix import Sam
from tarazu.sam.multipliers import Multipliers
from tarazu.sam.roles import FACTORS, PRODUCERS, Role
from tarazu.support.messages import Message, join
from tarazu.support.text import some

_ACCOUNT = Message("Account")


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


def multiplier_sections(found: Multipliers, injection: Mapping[str, float]) -> list[Section]:
    """The matrix, the linkages, and the effect of the injection if there is one."""
    sam, accounts = found.sam, found.accounts
    roles = [sam.roles[account] for account in accounts]
    matrix: list[list[Entry]] = [[account, *row] for account, row in zip(accounts, found.matrix.tolist())]
    groups = (PRODUCERS, FACTORS, {Role.HOUSEHOLD})
    measures = [found.matrix[[role in group for role in roles]].sum(axis=0) for group in groups]
    measures += [found.matrix.sum(axis=0), found.matrix.sum(axis=1)]
    measures += [linkage / linkage.mean() for linkage in measures[-2:]]
    linkages: list[list[Entry]] = [
        [a, role.value, *row] for a, role, row in zip(accounts, roles, np.array(measures).T.tolist())
    ]
    headings = [
        Message("Output"),
        Message("Factor income"),
        Message("Household income"),
        Message("Backward linkage"),
        Message("Forward linkage"),
        Message("Backward index"),
        Message("Forward index"),
    ]
    exogenous = some(found.exogenous, 30)
    note = Message(
        "Per unit that the account receives. An index above 1 is above the mean. Exogenous: {names}.", names=exogenous
    )
    tables = [
        Table(
            Message("Multipliers"),
            [_ACCOUNT, *accounts],
            matrix,
            Message("The rise in the row's income per unit that the column receives."),
        ),
        Table(
            Message("Linkages"),
            [_ACCOUNT, Message("Role"), *headings],
            linkages,
            note,
            [None, None] + [3] * len(headings),
        ),
    ]
    if injection:
        totals = {account: float(sam.receipts[sam.position(account)]) for account in accounts}
        effects = sorted(found.effect(injection).items(), key=lambda item: -abs(item[1]))
        rows: list[list[Entry]] = [[a, totals[a], effect, 100 * effect / totals[a]] for a, effect in effects]
        given = join(
            (Message("{size:g} into {account}", size=size, account=account) for account, size in injection.items()),
            ", ",
        )
        tables.append(
            Table(
                Message("Injection"),
                [_ACCOUNT, Message("Income"), Message("Effect"), Message("Effect, %")],
                rows,
                Message("The effect of {given}.", given=given),
                [None] * 3 + [CHANGE],
            )
        )
    return [Section(table.title, [table]) for table in tables]
