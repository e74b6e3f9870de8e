"""Accounts that a CGE does without, and payments that skip an account through which the CGE has them pass."""

import numpy as np

from tarazu.sam.roles import CONDUITS, FACTORS, GOODS, PRIVATE, PRODUCERS, TAXES, Role
from tarazu.sam.standard.ledger import Ledger
from tarazu.support.messages import Message

_SAVERS = PRIVATE | {Role.GOVERNMENT, Role.WORLD}
_STOCKS = Message("Stocks are financed from the account of investment: {cells}.")
_SURPLUS = Message("What activities pay straight to owners, or set aside, is income of the factor {factor}: {cells}.")
_POOLED = Message("A factor that pays other factors only pools their income, and was left out: {cells}.")
_HIRED = Message("Factors that final buyers hire make the service {name}: {cells}.")
_IMPORTED = Message("What activities pay abroad is the good {name}, which is only imported: {cells}.")
_THROUGH_GOODS = Message("Purchases from an activity are purchases of the goods that it makes: {cells}.")
_CONSUMERS = Message("A firm that buys goods is taken for a household: {cells}.")


def through_investment(ledger: Ledger) -> None:
    investment = ledger.first(Role.INVESTMENT)
    if investment is None:
        return
    backwards = ledger.cells({Role.INVESTMENT}, {Role.STOCKS})
    for cell in ledger.say(_STOCKS, ledger.cells({Role.STOCKS}, _SAVERS | FACTORS) + backwards):
        if cell in backwards:
            ledger.reverse(cell)
        else:
            ledger.reroute(cell, investment)


def through_factors(ledger: Ledger) -> None:
    pooled = ledger.cells(FACTORS, FACTORS)
    for pool in dict.fromkeys(payer for _, payer in ledger.say(_POOLED, pooled)):
        ledger.bypass(pool, ledger.payers(pool))
        ledger.remove_if_empty(pool)
    if direct := ledger.cells(PRIVATE | {Role.INVESTMENT}, PRODUCERS):
        capitals = ledger.having({Role.CAPITAL})
        factor = max(capitals, key=lambda at: ledger.values[at].sum()) if capitals else ledger.account_for(Role.CAPITAL)
        for cell in ledger.say(_SURPLUS, direct, factor=ledger.names[factor]):
            ledger.reroute(cell, factor)


def through_goods(ledger: Ledger) -> None:
    for _, firm in ledger.say(_CONSUMERS, ledger.cells(GOODS, {Role.FIRM})):
        ledger.roles[firm] = Role.HOUSEHOLD
    if hired := ledger.cells(FACTORS, {Role.HOUSEHOLD, Role.GOVERNMENT, Role.INVESTMENT}):
        service = ledger.add(Role.SECTOR, Message("Own services"))
        for cell in ledger.say(_HIRED, hired, name=ledger.names[service]):
            ledger.reroute(cell, service)
    if imported := ledger.cells({Role.WORLD}, {Role.ACTIVITY}):
        good = ledger.add(Role.COMMODITY, Message("Direct imports"))
        for cell in ledger.say(_IMPORTED, imported, name=ledger.names[good]):
            ledger.reroute(cell, good)
    buyers = PRODUCERS | {Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS}
    is_good = np.array([role is Role.COMMODITY for role in ledger.roles])
    direct = [cell for cell in ledger.cells({Role.ACTIVITY}, buyers) if (ledger.values[cell[0]] * is_good).sum() > 0]
    for cell in ledger.say(_THROUGH_GOODS, direct):
        ledger.spread(cell, ledger.values[cell[0]] * is_good)


_MERGED = Message(
    "The model has one account of the role {role}, so {names} was merged into {into}, without their payments to "
    "each other."
)
_REGIONAL = Message(
    "{name} passes income on: taxes go to the government, and the rest to households, who do its saving and "
    "settle the difference with the government."
)
_PASSED_ON = Message(
    "These accounts only pass payments on, so their payers pay their receivers directly, in proportion: {names}."
)


def merge_twins(ledger: Ledger) -> None:
    for role in (Role.GOVERNMENT, Role.INVESTMENT, Role.WORLD):
        if len(twins := ledger.having({role})) > 1:
            main = max(twins, key=lambda at: np.abs(ledger.values[at]).sum())
            twins.remove(main)
            ledger.notes.append(_MERGED.format(role=role.label, names=ledger.named(twins), into=ledger.names[main]))
            for at in twins:
                ledger.merge(at, main)


def dissolve_regional_household(ledger: Ledger) -> None:
    state, values = ledger.first(Role.GOVERNMENT), ledger.values
    for at in ledger.having({Role.REGIONAL_HOUSEHOLD}):
        shares = values[:, at] * [role is Role.HOUSEHOLD for role in ledger.roles]
        if state is None or shares.sum() <= 0:
            continue
        ledger.notes.append(_REGIONAL.format(name=ledger.names[at]))
        shares /= shares.sum()
        for payer in ledger.payers(at):
            if ledger.roles[payer] in TAXES or payer == state:
                ledger.reroute((at, payer), state)
        owed = values[state, at] - values[at, state]
        values[state, at], values[at, state] = max(owed, 0), max(-owed, 0)
        values += np.outer(shares, values[at]) + np.outer(values[:, at] * (shares == 0), shares)
        values[at] = values[:, at] = 0
        ledger.remove_if_empty(at)


def pass_on(ledger: Ledger) -> None:
    if conduits := ledger.having(CONDUITS):
        ledger.notes.append(_PASSED_ON.format(names=ledger.named(conduits)))
    for at in conduits:
        ledger.bypass(at, ledger.payers(at))
        ledger.remove_if_empty(at)
