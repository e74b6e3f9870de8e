"""Balanced SAMs that still cannot be calibrated, refused by the name of the account."""

from collections.abc import Collection, Mapping

from tarazu.economies.cge.base import EXPORTS, HOME, IMPORTS, Calibration, totals
from tarazu.sam.roles import TAXES, Role
from tarazu.sam.unfit import UnfitSamError
from tarazu.support.messages import Message
from tarazu.support.text import amount


def require_sound(base: Calibration) -> None:
    """Shares need a total to be shares of, and taxes and margins a flow to fall on."""
    positive: dict[str, Mapping[str, float]] = {
        "output": base.output,
        "inputs": base.input_cost,
        "value added": base.value_added,
        "exports, less their tax and margin,": base.net_exports,
        "home sales with their margin": base.home_cost,
        "imports with their tariff and margin": base.import_cost,
        "sales at home": base.supply,
        "consumption": base.spending,
    }
    for what, flows in positive.items():
        for account in [account for account, value in flows.items() if value <= 0]:
            base.refuse(
                account,
                Message(
                    "its {what} must be above zero, not {flows}. Merge it with another.",
                    what=what,
                    flows=amount(flows[account]),
                ),
            )
    for (a, c), value in base.marketed.items():
        if value < 0:
            base.refuse(
                a, Message("its output of {c} is negative ({value}). Enter it as an input.", c=c, value=amount(value))
            )
    non_zero: dict[str, Mapping[str, float]] = {
        "intermediate inputs": base.intermediate_use,
        "margins": base.margin_use,
        "receipts": {i: base.income[i] for i in base.institutions},
        "payments to its owners": base.distributed,
        "consumption and transfers": base.outlay,
    } | {Message("payments of {role}", role=role): base.tax[role] for role in TAXES}
    for what, flows in non_zero.items():
        for account in [account for account, value in flows.items() if value == 0]:
            base.refuse(account, Message("its {what} cancel to zero, so they give no shares. Net them out.", what=what))
    charges: list[tuple[str, Collection[str], str, Collection[str]]] = [
        (Message("a tariff"), base.tax[Role.TARIFF], "imports", base.imports),
        (Message("an export tax"), base.tax[Role.EXPORT_TAX], Message("exports of its own"), base.exports),
        (Message("a sales tax"), base.tax[Role.SALES_TAX], Message("sales at home"), base.supply),
        (Message("a value-added tax"), base.tax[Role.VALUE_ADDED_TAX], "factor payments", base.factor_cost),
        (Message("an activity tax"), base.tax[Role.ACTIVITY_TAX], "inputs", base.output),
        (
            Message("a tax on its purchases"),
            base.purchase_tax,
            "purchases",
            [u for u, v in base.before_tax.items() if v > 0],
        ),
        (Message("for factors"), totals(base.losses, 1), "inputs", base.output),
        (Message("for its inputs"), base.output, "sales", totals(base.made, 0)),
    ]
    traded = (
        (HOME, "home sales", base.home_sales),
        (IMPORTS, "imports", base.imports),
        (EXPORTS, "exports", base.exports),
    )
    charges += [
        (f"the {kind}", [c for c in base.goods if base.margins[kind][c]], what, flows) for kind, what, flows in traded
    ]
    for charge, payers, what, bases in charges:
        for account in [payer for payer in payers if payer not in bases]:
            base.refuse(
                account,
                Message(
                    "it pays {charge}, but has no {what}. Move that cell, or correct the roles.",
                    charge=charge,
                    what=what,
                ),
            )
    for t in [t for t in base.margin_use if t not in base.margin_accounts and t not in base.commodity_output]:
        base.refuse(
            t,
            Message("other commodities pay it, which the model reads as a margin, but it is only imported."),
        )
    for c in [c for c in base.sold_from_stocks if c not in base.stock_change]:
        base.refuse(c, Message("it is bought, but neither made for the home market nor imported. Net its cells out."))
    if not base.factor_use or not base.consumption:
        base.problems.add(
            Message(
                "{place}: a CGE needs activities that pay factors, and households that buy goods. See the roles "
                "with: tarazu sam check",
                place=base.sam.origin.place,
            )
        )
    elif base.refused:
        raise UnfitSamError(base.sam, base.problems.found, accounts=base.refused)
    base.problems.raise_if_any()
