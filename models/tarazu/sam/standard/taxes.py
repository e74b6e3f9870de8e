"""Taxes and subsidies that stand in unusual cells."""

import numpy as np

from tarazu.sam.roles import FACTORS, GOODS, MARGINS, PRIVATE, PRODUCERS, TAXES, Role
from tarazu.sam.standard.ledger import Ledger
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message

_GOVERNMENT = {Role.GOVERNMENT}
_SUPPLIERS = PRODUCERS | GOODS
_ON_INCOME = {Role.DIRECT_TAX, Role.FACTOR_TAX}
_SUBSIDY = Message("Read as subsidies, which are negative taxes: {cells}.")
_BY_GOVERNMENT = Message("These payments out of a tax or a subsidy account are the government's: {cells}.")
_FROM_ABROAD = Message("Read as a transfer from abroad to the government: {cells}.")
_ON_EXPORTS = Message("Read as a tax on exports, at one rate for all: {cells}.")
_TO_ITSELF = Message("What the government pays itself in tax is left out: {cells}.")
_ON_INVESTMENT = Message("Read as a tax on investment goods: {cells}.")
_ON_SALES = Message("Read as a sales tax on the goods that the payer buys: {cells}.")


def _purchases(ledger: Ledger, buyer: int) -> Floats:
    return np.maximum(ledger.values[:, buyer], 0) * [role in GOODS for role in ledger.roles]


def _own_exports(ledger: Ledger, world: int) -> Floats:
    """Exports of the goods that are made at home. The model has no tax on re-exports."""
    exports = _purchases(ledger, world)
    producers = [role in PRODUCERS for role in ledger.roles]
    is_made = (ledger.values[producers].sum(axis=0) > 0) | np.array(producers)
    return exports * is_made if (exports * is_made).any() else exports


def subsidies_as_negative_taxes(ledger: Ledger) -> None:
    government = ledger.first(Role.GOVERNMENT)
    if government is None:
        return
    # A government that buys most of an activity's output is its customer.
    direct = [
        (activity, payer)
        for activity, payer in ledger.cells({Role.ACTIVITY}, _GOVERNMENT)
        if ledger.values[activity, payer] < 0.5 * ledger.values[activity].sum()
    ]
    for cell in ledger.noting(_SUBSIDY, ledger.cells(_SUPPLIERS, TAXES | {Role.SUBSIDY}) + direct):
        ledger.reverse(cell)
    for index in ledger.having({Role.SUBSIDY}):
        by_activities = any(ledger.roles[payer] is Role.ACTIVITY for payer in ledger.payers(index))
        if by_activities or any(ledger.roles[payer] in GOODS for payer in ledger.payers(index)):
            ledger.roles[index] = Role.ACTIVITY_TAX if by_activities else Role.SALES_TAX
            for payer in [
                payer for payer in ledger.payers(index) if ledger.roles[payer] not in _SUPPLIERS | _GOVERNMENT
            ]:
                ledger.reroute((index, payer), government)
            ledger.reverse((index, government))


def route_revenue(ledger: Ledger) -> None:
    """Lets each tax account pay the government alone."""
    government = ledger.first(Role.GOVERNMENT)
    others = PRIVATE | FACTORS | TAXES | {Role.WORLD, Role.INVESTMENT}
    if government is None:
        return
    for receiver, tax in ledger.noting(_BY_GOVERNMENT, ledger.cells(others, TAXES)):
        if ledger.roles[receiver] in TAXES:
            value = ledger.values[receiver, tax]
            ledger.values[receiver, tax] -= value
            ledger.values[government, receiver] -= value
            ledger.values[government, tax] += value
        else:
            ledger.reroute((receiver, tax), government)


def place_taxes(ledger: Ledger) -> None:
    """Moves the taxes that the world, the government, stocks and margins pay to cells that the model has."""
    government, world = ledger.first(Role.GOVERNMENT), ledger.first(Role.WORLD)
    if government is None:
        return

    def skip_account(tax: int, payer: int) -> None:
        value = ledger.values[tax, payer]
        ledger.values[tax, payer] = 0
        ledger.values[government, tax] -= value
        if payer != government:
            ledger.values[government, payer] += value

    has_exports = world is not None and _purchases(ledger, world).any()
    for cell in ledger.noting(_FROM_ABROAD, ledger.cells(_ON_INCOME if has_exports else TAXES, {Role.WORLD})):
        skip_account(*cell)
    for tax, payer in ledger.noting(_ON_EXPORTS, ledger.cells(TAXES, {Role.WORLD})):
        if ledger.roles[tax] is not Role.EXPORT_TAX:
            export_tax = ledger.account_for(Role.EXPORT_TAX)
            ledger.change_tax_account((tax, payer), export_tax, government)
            tax = export_tax
        ledger.spread((tax, payer), _own_exports(ledger, payer))
    unbought = set() if _purchases(ledger, government).any() else TAXES
    for cell in ledger.noting(_TO_ITSELF, ledger.cells(_ON_INCOME | unbought, _GOVERNMENT)):
        skip_account(*cell)
    investment = ledger.first(Role.INVESTMENT)
    if investment is not None:
        for tax, stocks in ledger.noting(_ON_INVESTMENT, ledger.cells(TAXES | _GOVERNMENT, {Role.STOCKS})):
            value = ledger.values[tax, stocks]
            ledger.values[tax, stocks] -= value
            ledger.values[stocks, investment] -= value
            ledger.values[tax, investment] += value
    by_margins = [(tax, margin) for tax, margin in ledger.cells(TAXES, MARGINS) if _purchases(ledger, margin).any()]
    for tax, margin in ledger.noting(_ON_SALES, by_margins):
        ledger.spread((tax, margin), _purchases(ledger, margin))
