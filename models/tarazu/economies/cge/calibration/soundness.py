"""What cannot be calibrated, or cannot be closed, although the SAM balances. Each fault is refused by name."""

from collections.abc import Container, Iterable, Iterator

from tarazu.economies.cge.calibration.base_year import EXPORTS, HOME, IMPORTS, Calibration
from tarazu.economies.cge.calibration.matrices import column_totals, row_totals
from tarazu.frame.parameters import Settings
from tarazu.sam.roles import TAXES, Role
from tarazu.sam.unfit import UnfitSamError
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import amount, some

Faults = Iterator[tuple[str, Message]]
"""Accounts, each with what is wrong with it."""


def require_sound(calibration: Calibration) -> None:
    """Shares need a total to be shares of, and taxes and margins need a flow to fall on."""
    faults = [
        *_totals_below_zero(calibration),
        *_totals_that_cancel(calibration),
        *_charges_on_nothing(calibration),
        *_unsupplied(calibration),
    ]
    place = calibration.sam.origin.place
    errors = [
        *calibration.errors,
        *(
            Message(
                "{place}, account {account} ({roles}): {why}",
                place=place,
                account=account,
                roles=calibration.sam.roles[account],
                why=why,
            )
            for account, why in faults
        ),
    ]
    if not calibration.factor_use or not calibration.consumption:
        errors.append(
            Message(
                "{place}: a CGE needs activities that pay factors, and households that buy goods. See the roles "
                "with: tarazu sam check",
                place=place,
            )
        )
    elif faults:
        raise UnfitSamError(calibration.sam, list(errors), accounts=[account for account, _ in faults])
    if errors:
        raise InputError(*errors)


def _totals_below_zero(calibration: Calibration) -> Faults:
    totals = {
        Message("output"): calibration.output,
        Message("inputs"): calibration.input_cost,
        Message("value added"): calibration.value_added,
        Message("exports, less their tax and margin,"): calibration.net_exports,
        Message("home sales with their margin"): calibration.home_cost,
        Message("imports with their tariff and margin"): calibration.import_cost,
        Message("sales at home"): calibration.supply,
        Message("consumption"): calibration.spending,
    }
    for what, amounts in totals.items():
        for account, value in amounts.items():
            if value <= 0:
                why = Message("its {what} must be above zero, not {value}. Merge it with another.")
                yield account, why.format(what=what, value=amount(value))
    for (a, c), value in calibration.marketed.items():
        if value < 0:
            yield a, Message("its output of {c} is negative ({value}). Enter it as an input.", c=c, value=amount(value))


def _totals_that_cancel(calibration: Calibration) -> Faults:
    totals = {
        Message("intermediate inputs"): calibration.intermediate_use,
        Message("margins"): calibration.margin_use,
        Message("receipts"): {i: calibration.income[i] for i in calibration.institutions},
        Message("payments to its owners"): calibration.distributed,
        Message("consumption and transfers"): calibration.outlay,
    } | {Message("payments of {role}", role=role): calibration.tax[role] for role in TAXES}
    for what, amounts in totals.items():
        for account, value in amounts.items():
            if value == 0:
                yield account, Message("its {what} cancel to zero, so they give no shares. Net them out.", what=what)


def _charges_on_nothing(calibration: Calibration) -> Faults:
    def check(charge: Message, payers: Iterable[str], what: Message, those_who_have_it: Container[str]) -> Faults:
        why = Message("it pays {charge}, but has no {what}. Move that cell, or correct the roles.")
        for payer in payers:
            if payer not in those_who_have_it:
                yield payer, why.format(charge=charge, what=what)

    def bearing(kind: Role) -> list[str]:
        return [c for c in calibration.goods if calibration.margins[kind][c]]

    tax = calibration.tax
    buyers = [buyer for buyer, spent in calibration.before_tax.items() if spent > 0]
    yield from check(Message("a tariff"), tax[Role.TARIFF], Message("imports"), calibration.imports)
    yield from check(Message("an export tax"), tax[Role.EXPORT_TAX], Message("exports of its own"), calibration.exports)
    yield from check(Message("a sales tax"), tax[Role.SALES_TAX], Message("sales at home"), calibration.supply)
    yield from check(
        Message("a value-added tax"), tax[Role.VALUE_ADDED_TAX], Message("factor payments"), calibration.factor_cost
    )
    yield from check(Message("an activity tax"), tax[Role.ACTIVITY_TAX], Message("inputs"), calibration.output)
    yield from check(Message("a tax on its purchases"), calibration.purchase_tax, Message("purchases"), buyers)
    yield from check(Message("for factors"), column_totals(calibration.losses), Message("inputs"), calibration.output)
    yield from check(Message("for its inputs"), calibration.output, Message("sales"), row_totals(calibration.made))
    yield from check(Message("the domestic margin"), bearing(HOME), Message("home sales"), calibration.home_sales)
    yield from check(Message("the import margin"), bearing(IMPORTS), Message("imports"), calibration.imports)
    yield from check(Message("the export margin"), bearing(EXPORTS), Message("exports"), calibration.exports)


def _unsupplied(calibration: Calibration) -> Faults:
    for t in calibration.margin_use:
        if t not in calibration.margin_accounts and t not in calibration.commodity_output:
            yield t, Message("other commodities pay it, which the model reads as a margin, but it is only imported.")
    for c in calibration.sold_from_stocks:
        if c not in calibration.stock_change:
            yield c, Message("it is bought, but neither made for the home market nor imported. Net its cells out.")


def require_possible_closure(calibration: Calibration, settings: Settings) -> None:
    """Refuses a closure that needs an account which the SAM lacks, or that contradicts itself."""
    place = calibration.sam.origin.place
    errors = [
        Message("{place}: {reason}", place=place, reason=reason) for reason in _closure_faults(calibration, settings)
    ]
    if errors:
        raise InputError(*errors)


def _closure_faults(calibration: Calibration, settings: Settings) -> Iterator[Message]:
    foreign = settings.word("foreign_closure")
    saving = settings.word("saving_closure")
    government = settings.word("government_closure")
    numeraire = settings.word("numeraire")
    if saving == "balanced" and government == "fixed-saving-share":
        yield Message(
            "saving_closure = balanced and government_closure = fixed-saving-share both set government consumption. "
            "Change one of them."
        )
    if government == "fixed-saving-share" and not calibration.government_demand:
        yield Message(
            "government_closure = fixed-saving-share needs a government that buys goods, and this SAM has none. "
            "Choose flexible-saving."
        )
    if government == "direct-tax" and not calibration.government:
        yield Message(
            "government_closure = direct-tax needs a government, and this SAM has none. Choose flexible-saving."
        )
    if saving != "savings-driven" and not calibration.investment_demand:
        yield Message(
            "saving_closure = {closure} needs an investment account that buys goods, and this SAM has none. "
            "Choose savings-driven.",
            closure=saving,
        )
    saving_can_change = (
        (calibration.government and government == "flexible-saving")
        or (calibration.world and foreign == "fixed-rate")
        or calibration.stock_change
        or any(calibration.saving.values())
    )
    if saving_can_change and not calibration.investment_demand:
        yield _nothing_absorbs_saving(calibration)
    if foreign == "fixed-rate" and not calibration.world:
        yield Message(
            "foreign_closure = fixed-rate needs a rest of the world, and this SAM has none. Choose flexible-rate."
        )
    if numeraire not in ("cpi", "dpi", *calibration.factor_supply):
        yield Message(
            "numeraire = {factor}: no activity hires this factor at a price. Choose another.", factor=numeraire
        )


def _nothing_absorbs_saving(calibration: Calibration) -> Message:
    fault = Message(
        "Without investment goods nothing absorbs a change in saving. Add an investment account that buys goods, or "
        "choose flexible-rate with a government_closure of direct-tax or fixed-saving-share."
    )
    stocks = calibration.having({Role.STOCKS})
    if not stocks or not calibration.investment:
        return fault
    advice = Message("If {stocks} hold fixed investment, merge them with {investment}.")
    return join([fault, advice.format(stocks=some(stocks), investment=calibration.investment)])
