"""Balanced SAMs that still cannot be calibrated, refused by the name of the account."""

from collections.abc import Collection, Mapping

from tarazu.economies.cge.base import EXPORTS, HOME, IMPORTS, Base, totals
from tarazu.sam.roles import TAXES, Role
from tarazu.text import amount


def require_sound(b: Base) -> None:
    """Shares need a total to be shares of, and taxes and margins a flow to fall on."""
    positive: dict[str, Mapping[str, float]] = {
        "output": b.output,
        "inputs": b.input_cost,
        "value added": b.value_added,
        "exports, less their tax and margin,": b.net_exports,
        "home sales with their margin": b.home_cost,
        "imports with their tariff and margin": b.import_cost,
        "sales at home": b.supply,
        "consumption": b.spending,
    }
    for what, flows in positive.items():
        for account in [account for account, value in flows.items() if value <= 0]:
            b.refuse(account, f"its {what} must be above zero, not {amount(flows[account])}. Merge it with another.")
    for (a, c), value in b.marketed.items():
        if value < 0:
            b.refuse(a, f"its output of {c} is negative ({amount(value)}). Enter it as an input.")
    non_zero: dict[str, Mapping[str, float]] = {
        "intermediate inputs": b.intermediate_use,
        "margins": b.margin_use,
        "receipts": {i: b.income[i] for i in b.institutions},
        "payments to its owners": b.distributed,
        "consumption and transfers": b.outlay,
    } | {f"payments of {role}": b.tax[role] for role in TAXES}
    for what, flows in non_zero.items():
        for account in [account for account, value in flows.items() if value == 0]:
            b.refuse(account, f"its {what} cancel to zero, so they give no shares. Net them out.")
    charges: list[tuple[str, Collection[str], str, Collection[str]]] = [
        ("a tariff", b.tax[Role.TARIFF], "imports", b.imports),
        ("an export tax", b.tax[Role.EXPORT_TAX], "exports of its own", b.exports),
        ("a sales tax", b.tax[Role.SALES_TAX], "sales at home", b.supply),
        ("a value-added tax", b.tax[Role.VALUE_ADDED_TAX], "factor payments", b.factor_cost),
        ("an activity tax", b.tax[Role.ACTIVITY_TAX], "inputs", b.output),
        ("for factors", totals(b.losses, 1), "inputs", b.output),
        ("for its inputs", b.output, "sales", totals(b.made, 0)),
    ]
    traded = ((HOME, "home sales", b.home_sales), (IMPORTS, "imports", b.imports), (EXPORTS, "exports", b.exports))
    charges += [
        (f"the {kind}", [c for c in b.goods if b.margins[kind][c]], what, flows) for kind, what, flows in traded
    ]
    for charge, payers, what, bases in charges:
        for account in [payer for payer in payers if payer not in bases]:
            b.refuse(account, f"it pays {charge}, but has no {what}. Move that cell, or correct the roles.")
    for t in [t for t in b.margin_use if t not in b.margin_accounts and t not in b.commodity_output]:
        b.refuse(
            t,
            "other commodities pay it, which the model reads as a margin, but it is only imported. "
            "If it holds a commodity's imports, merge the two with: tarazu sam aggregate",
        )
    for c in [c for c in b.sold_from_stocks if c not in b.stock_change]:
        b.refuse(c, "it is bought, but neither made for the home market nor imported. Net its cells out.")
    if not b.factor_use or not b.consumption:
        b.problems.add(
            f"{b.sam.origin.place}: a CGE needs activities that pay factors, and households that buy goods. "
            "See the roles with: tarazu sam check"
        )
    b.problems.raise_if_any()
