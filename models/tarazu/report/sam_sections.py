"""Tables about SAMs: roles, changed cells and multipliers."""

from collections.abc import Mapping, Sequence

import numpy as np

from tarazu.exhibits import CHANGE, Entry, Section, Table
from tarazu.sam.compare import CellChange
from tarazu.sam.matrix import Sam
from tarazu.sam.multipliers import Multipliers
from tarazu.sam.roles import FACTORS, PRODUCERS, Role
from tarazu.text import Phrase, Text, join, some

_ACCOUNT = Text("Account", "حساب")


def roles_table(sam: Sam) -> Table:
    columns: list[Phrase] = [
        _ACCOUNT,
        Text("Label", "عنوان"),
        Text("Role", "نقش"),
        Text("The role was", "منشأ نقش"),
        Text("Total", "جمع"),
    ]
    stated, guessed = Text("stated", "اعلام‌شده"), Text("guessed", "حدس‌زده")
    rows: list[list[Entry]] = [
        [account, sam.labels.get(account), role.label, stated if account in sam.stated_roles else guessed, total]
        for (account, role), total in zip(sam.roles.items(), sam.receipts.tolist())
    ]
    return Table(Text("Roles of the accounts", "نقش حساب‌ها"), columns, rows)


def changes_table(changes: Sequence[CellChange], title: Phrase, note: Phrase = "") -> Table:
    columns: list[Phrase] = [
        Text("Row", "سطر"),
        Text("Column", "ستون"),
        Text("Before", "پیش از تغییر"),
        Text("After", "پس از تغییر"),
        Text("Change", "تغییر"),
        Text("Change, %", "تغییر، درصد"),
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
        Text("Output", "تولید"),
        Text("Factor income", "درآمد عوامل"),
        Text("Household income", "درآمد خانوار"),
        Text("Backward linkage", "پیوند پسین"),
        Text("Forward linkage", "پیوند پیشین"),
        Text("Backward index", "شاخص پسین"),
        Text("Forward index", "شاخص پیشین"),
    ]
    exogenous = some(found.exogenous, 30)
    note = Text(
        "Per unit that the account receives. An index above 1 is above the mean. Exogenous: {names}.",
        "به ازای هر واحدی که حساب دریافت می‌کند. شاخص بیش از 1 بالاتر از میانگین است. برون‌زا: {names}.",
    ).format(names=exogenous)
    tables = [
        Table(
            Text("Multipliers", "ضرایب فزاینده"),
            [_ACCOUNT, *accounts],
            matrix,
            Text(
                "The rise in the row's income per unit that the column receives.",
                "افزایش درآمد سطر به ازای هر واحدی که ستون دریافت می‌کند.",
            ),
        ),
        Table(
            Text("Linkages", "پیوندها"),
            [_ACCOUNT, Text("Role", "نقش"), *headings],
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
            (Text(f"{size:g} into {account}", f"{size:g} به {account}") for account, size in injection.items()), ", "
        )
        tables.append(
            Table(
                Text("Injection", "تزریق"),
                [_ACCOUNT, Text("Income", "درآمد"), Text("Effect", "اثر"), Text("Effect, %", "اثر، درصد")],
                rows,
                Text("The effect of {given}.", "اثر تزریق {given}.").format(given=given),
                [None] * 3 + [CHANGE],
            )
        )
    return [Section(table.title, [table]) for table in tables]
