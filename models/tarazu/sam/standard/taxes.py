"""Taxes and subsidies that stand in unusual cells."""

import numpy as np

from tarazu.sam.roles import FACTORS, GOODS, MARGINS, PRIVATE, PRODUCERS, TAXES, Role
from tarazu.sam.standard.ledger import Ledger
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message

_STATE = {Role.GOVERNMENT}
_SUPPLIERS = PRODUCERS | GOODS
_ON_INCOME = {Role.DIRECT_TAX, Role.FACTOR_TAX}
_SUBSIDY = Message("Read as subsidies, which are negative taxes: {cells}.")
_BY_THE_STATE = Message("These payments out of a tax or a subsidy account are the government's: {cells}.")
_FROM_ABROAD = Message("Read as a transfer from abroad to the government: {cells}.")
_ON_EXPORTS = Message("Read as a tax on exports, at one rate for all: {cells}.")
_TO_ITSELF = Message("What the government pays itself in tax is left out: {cells}.")
_ON_INVESTMENT = Message("Read as a tax on investment goods: {cells}.")
_ON_SALES = Message("Read as a sales tax on the goods that the payer buys: {cells}.")


def _purchases(ledger: Ledger, buyer: int, sellers: frozenset[Role] = GOODS) -> Floats:
    return np.maximum(ledger.values[:, buyer], 0) * [role in sellers for role in ledger.roles]


def turn_subsidies_round(ledger: Ledger) -> None:
    state = ledger.first(Role.GOVERNMENT)
    if state is None:
        return
    # A government that buys most of an activity's output is its customer.
    direct = [c for c in ledger.cells({Role.ACTIVITY}, _STATE) if ledger.values[c] < 0.5 * ledger.values[c[0]].sum()]
    for cell in ledger.say(_SUBSIDY, ledger.cells(_SUPPLIERS, TAXES | {Role.SUBSIDY}) + direct):
        ledger.reverse(cell)
    for at in ledger.having({Role.SUBSIDY}):
        by_activities = any(ledger.roles[payer] is Role.ACTIVITY for payer in ledger.payers(at))
        if by_activities or any(ledger.roles[payer] in GOODS for payer in ledger.payers(at)):
            ledger.roles[at] = Role.ACTIVITY_TAX if by_activities else Role.SALES_TAX
            for payer in [payer for payer in ledger.payers(at) if ledger.roles[payer] not in _SUPPLIERS | _STATE]:
                ledger.reroute((at, payer), state)
            ledger.reverse((at, state))


def route_revenue(ledger: Ledger) -> None:
    """A tax account pays the government alone."""
    state = ledger.first(Role.GOVERNMENT)
    others = PRIVATE | FACTORS | TAXES | {Role.WORLD, Role.INVESTMENT}
    if state is None:
        return
    for cell in ledger.say(_BY_THE_STATE, ledger.cells(others, TAXES)):
        value = ledger.values[cell]
        if ledger.roles[cell[0]] in TAXES:
            ledger.values[[cell[0], state, state], [cell[1], *cell]] += [-value, -value, value]
        else:
            ledger.reroute(cell, state)


def place_taxes(ledger: Ledger) -> None:
    state, world = ledger.first(Role.GOVERNMENT), ledger.first(Role.WORLD)
    if state is None:
        return

    def skip_account(tax: int, payer: int) -> None:
        value = ledger.values[tax, payer]
        ledger.values[tax, payer] = 0
        ledger.values[state, tax] -= value
        ledger.values[state, payer] += value * (payer != state)

    has_exports = world is not None and _purchases(ledger, world).any()
    for cell in ledger.say(_FROM_ABROAD, ledger.cells(_ON_INCOME if has_exports else TAXES, {Role.WORLD})):
        skip_account(*cell)
    for tax, payer in ledger.say(_ON_EXPORTS, ledger.cells(TAXES, {Role.WORLD})):
        if ledger.roles[tax] is not Role.EXPORT_TAX:
            own, value = ledger.account_for(Role.EXPORT_TAX), ledger.values[tax, payer]
            ledger.values[[tax, state, own, state], [payer, tax, payer, own]] += [-value, -value, value, value]
            tax = own
        ledger.spread((tax, payer), _purchases(ledger, payer))
    unbought = set() if _purchases(ledger, state).any() else TAXES
    for cell in ledger.say(_TO_ITSELF, ledger.cells(_ON_INCOME | unbought, _STATE)):
        skip_account(*cell)
    investment = ledger.first(Role.INVESTMENT)
    if investment is not None:
        for tax, stocks in ledger.say(_ON_INVESTMENT, ledger.cells(TAXES | _STATE, {Role.STOCKS})):
            value = ledger.values[tax, stocks]
            ledger.values[[tax, stocks, tax], [stocks, investment, investment]] += [-value, -value, value]
    for cell in ledger.say(_ON_SALES, [c for c in ledger.cells(TAXES, MARGINS) if _purchases(ledger, c[1]).any()]):
        ledger.spread(cell, _purchases(ledger, cell[1]))
