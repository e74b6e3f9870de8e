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
    """Lets the account of investment finance all changes in stocks."""
    investment = ledger.first(Role.INVESTMENT)
    if investment is None:
        return
    backwards = ledger.cells({Role.INVESTMENT}, {Role.STOCKS})
    for cell in ledger.noting(_STOCKS, ledger.cells({Role.STOCKS}, _SAVERS | FACTORS) + backwards):
        if cell in backwards:
            ledger.reverse(cell)
        else:
            ledger.reroute(cell, investment)


def through_factors(ledger: Ledger) -> None:
    """Lets each factor pay its owners itself, and lets activities pay owners only through a factor."""
    pooled = ledger.cells(FACTORS, FACTORS)
    for pool in dict.fromkeys(payer for _, payer in ledger.noting(_POOLED, pooled)):
        ledger.bypass(pool, ledger.payers(pool))
        ledger.remove_if_empty(pool)
    if direct := ledger.cells(PRIVATE | {Role.INVESTMENT}, PRODUCERS):
        capitals = ledger.having({Role.CAPITAL})
        factor = (
            max(capitals, key=lambda index: ledger.values[index].sum())
            if capitals
            else ledger.account_for(Role.CAPITAL)
        )
        for cell in ledger.noting(_SURPLUS, direct, factor=ledger.names[factor]):
            ledger.reroute(cell, factor)


def through_goods(ledger: Ledger) -> None:
    """Lets final buyers buy only goods, and lets activities import only through goods."""
    for _, firm in ledger.noting(_CONSUMERS, ledger.cells(GOODS, {Role.FIRM})):
        ledger.roles[firm] = Role.HOUSEHOLD
    if hired := ledger.cells(FACTORS, {Role.HOUSEHOLD, Role.GOVERNMENT, Role.INVESTMENT}):
        service = ledger.add(Role.SECTOR, Message("Own services"))
        for cell in ledger.noting(_HIRED, hired, name=ledger.names[service]):
            ledger.reroute(cell, service)
    if imported := ledger.cells({Role.WORLD}, {Role.ACTIVITY}):
        good = ledger.add(Role.COMMODITY, Message("Direct imports"))
        for cell in ledger.noting(_IMPORTED, imported, name=ledger.names[good]):
            ledger.reroute(cell, good)
    buyers = PRODUCERS | {Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS}
    is_good = np.array([role is Role.COMMODITY for role in ledger.roles])
    direct = [
        (activity, buyer)
        for activity, buyer in ledger.cells({Role.ACTIVITY}, buyers)
        if (ledger.values[activity] * is_good).sum() > 0
    ]
    for activity, buyer in ledger.noting(_THROUGH_GOODS, direct):
        ledger.spread((activity, buyer), ledger.values[activity] * is_good)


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


def merge_duplicates(ledger: Ledger) -> None:
    """Leaves one government, one account of investment and one rest of the world."""
    for role in (Role.GOVERNMENT, Role.INVESTMENT, Role.WORLD):
        if len(duplicates := ledger.having({role})) > 1:
            main = max(duplicates, key=lambda index: np.abs(ledger.values[index]).sum())
            duplicates.remove(main)
            ledger.notes.append(
                _MERGED.format(role=role.label, names=ledger.named(duplicates), into=ledger.names[main])
            )
            for index in duplicates:
                ledger.merge(index, main)


def dissolve_regional_household(ledger: Ledger) -> None:
    """Gives the taxes of GTAP's regional household to the government, and the rest to households."""
    government, values = ledger.first(Role.GOVERNMENT), ledger.values
    for index in ledger.having({Role.REGIONAL_HOUSEHOLD}):
        shares = values[:, index] * [role is Role.HOUSEHOLD for role in ledger.roles]
        if government is None or shares.sum() <= 0:
            continue
        ledger.notes.append(_REGIONAL.format(name=ledger.names[index]))
        shares /= shares.sum()
        for payer in ledger.payers(index):
            if ledger.roles[payer] in TAXES or payer == government:
                ledger.reroute((index, payer), government)
        owed = values[government, index] - values[index, government]
        values[government, index], values[index, government] = max(owed, 0), max(-owed, 0)
        values += np.outer(shares, values[index]) + np.outer(values[:, index] * (shares == 0), shares)
        values[index] = values[:, index] = 0
        ledger.remove_if_empty(index)


def bypass_conduits(ledger: Ledger) -> None:
    if conduits := ledger.having(CONDUITS):
        ledger.notes.append(_PASSED_ON.format(names=ledger.named(conduits)))
    for index in conduits:
        ledger.bypass(index, ledger.payers(index))
        ledger.remove_if_empty(index)
