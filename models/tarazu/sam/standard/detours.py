"""Payments that skip an account through which the model has them pass."""

import numpy as np

from tarazu.sam.roles import FACTORS, GOODS, PRIVATE, PRODUCERS, Role
from tarazu.sam.standard.ledger import Ledger
from tarazu.text import Text

_SAVERS = PRIVATE | {Role.GOVERNMENT, Role.WORLD}
_STOCKS = Text(
    "Stocks are financed from the account of investment: {cells}.",
    "تغییر موجودی از حساب سرمایه‌گذاری تأمین می‌شود: {cells}.",
)
_SURPLUS = Text(
    "What activities pay straight to owners, or set aside, is income of the factor {factor}: {cells}.",
    "آنچه فعالیت‌ها مستقیم به مالکان می‌پردازند یا کنار می‌گذارند، درآمد عامل {factor} شمرده شد: {cells}.",
)
_POOLED = Text(
    "A factor that pays other factors only pools their income, and was left out: {cells}.",
    "عاملی که به عوامل دیگر می‌پردازد تنها واسطه درآمد آن‌هاست و کنار گذاشته شد: {cells}.",
)
_HIRED = Text(
    "Factors that final buyers hire make the service {name}: {cells}.",
    "عواملی که خریداران نهایی به کار می‌گیرند، خدمت {name} را تولید می‌کنند: {cells}.",
)
_IMPORTED = Text(
    "What activities pay abroad is the good {name}, which is only imported: {cells}.",
    "پرداخت فعالیت‌ها به خارج، کالای {name} شمرده شد که تنها وارد می‌شود: {cells}.",
)
_THROUGH_GOODS = Text(
    "Purchases from an activity are purchases of the goods that it makes: {cells}.",
    "خرید از یک فعالیت، خرید کالاهای آن شمرده شد: {cells}.",
)
_CONSUMERS = Text(
    "A firm that buys goods is taken for a household: {cells}.", "بنگاهی که کالا می‌خرد خانوار شمرده شد: {cells}."
)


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
        service = ledger.add(Role.SECTOR, Text("Own services", "خدمات خودتولید"))
        for cell in ledger.say(_HIRED, hired, name=ledger.names[service]):
            ledger.reroute(cell, service)
    if imported := ledger.cells({Role.WORLD}, {Role.ACTIVITY}):
        good = ledger.add(Role.COMMODITY, Text("Direct imports", "واردات مستقیم"))
        for cell in ledger.say(_IMPORTED, imported, name=ledger.names[good]):
            ledger.reroute(cell, good)
    buyers = PRODUCERS | {Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS}
    is_good = np.array([role is Role.COMMODITY for role in ledger.roles])
    direct = [cell for cell in ledger.cells({Role.ACTIVITY}, buyers) if (ledger.values[cell[0]] * is_good).sum() > 0]
    for cell in ledger.say(_THROUGH_GOODS, direct):
        ledger.spread(cell, ledger.values[cell[0]] * is_good)
