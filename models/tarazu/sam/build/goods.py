"""The cells that a table itself gives: production, trade, taxes on goods, and final demand."""

from collections.abc import Sequence

import numpy as np

from tarazu.sam.build.block import Heading
from tarazu.sam.build.draft import (
    CAPITAL,
    GOVERNMENT,
    INVESTMENT,
    LABOUR,
    MARGINS,
    PRODUCT_TAX,
    PRODUCTION_TAX,
    STOCKS,
    TARIFF,
    WORLD,
    SamDraft,
)
from tarazu.sam.build.kinds import Kind
from tarazu.sam.build.layout import AccountLine, TableLayout
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message
from tarazu.support.text import amount, some

_BUYERS = {Kind.GOVERNMENT: GOVERNMENT, Kind.INVESTMENT: INVESTMENT, Kind.STOCKS: STOCKS, Kind.EXPORTS: WORLD}
_ON_PRODUCTS = (Kind.PRODUCT_TAX, Kind.PRODUCT_SUBSIDY, Kind.TARIFF)
_LABOUR_SHARE = 0.5
_NPISH = Message("What non-profit institutions consume is shared among households, by their spending.")
_MIXED = Message("Operating surplus, mixed income and depreciation are all income of capital.")
_UNSPLIT = Message("The table does not split value added, so half of it is taken for wages in every industry.")
_IMPORTS_USED = Message(
    "The row of imports is what each buyer uses of them. They are one good, which competes with no home good."
)
_VISITORS = Message("What visitors buy is moved from households to exports, in the proportions of household spending.")
_LEFT_OUT = Message("Left out, as the table adds up without them: {names}.")
_MUCH_STOCK = Message(
    "The change in stocks is {share} of GDP, and may be the table's balancing item. A run keeps its volume fixed."
)
_NEGATIVE = Message("A household's negative purchase is moved to stocks.")
_USE_GAP = Message("The gap between supply and use is put into stocks.")
_COST_GAP = Message("The gap between output and costs is put into the surplus.")


def _label(text: str) -> Message:
    return Label(text, text if any("\u0600" <= letter <= "\u06ff" for letter in text) else "")


def _accounts(draft: SamDraft, headings: Sequence[Heading], prefix: str, role: Role) -> list[str]:
    """Named by the first row or column of headings that tells them all apart."""
    levels = [list(level) for level in zip(*(heading.parts for heading in headings))]
    codes = next((one for one in levels if all(one) and len(set(one)) == len(one)), [h.text for h in headings])
    return [draft.account(f"{prefix} {code}", role, _label(one.name)) for code, one in zip(codes, headings)]


def add_goods(draft: SamDraft, table: TableLayout) -> None:
    makers = table.industries if table.make is not None else table.products
    activities = _accounts(draft, makers, "a", Role.ACTIVITY)
    goods = _accounts(draft, table.products, "c", Role.COMMODITY)
    buyers = _buyers(draft, table, activities)
    imports = [line for line in table.inputs if line.kind is Kind.IMPORTS]
    first_income = min(line.at for line in table.inputs if line.kind in (Kind.LABOUR, Kind.CAPITAL, Kind.VALUE_ADDED))
    competing = [
        line
        for line in imports
        if table.make is None and line.at > first_income and not any(line.values[one.at] for one in table.final)
    ]
    for c, row in zip(goods, table.use):
        for a, value in zip(activities, row.tolist()):
            draft.add(c, a, value)
    for line in table.final:
        for buyer, share in buyers[line.at].items():
            for c, value in zip(goods, line.values.tolist()):
                draft.add(c, buyer, share * value)
    for line in table.inputs:
        if line not in competing:
            _add_row(draft, line, buyers)
    bought_abroad = table.by_product(Kind.IMPORTS, Kind.CIF) + sum(line.values[table.industry_at] for line in competing)
    _add_supply(draft, table, goods, bought_abroad)
    make = np.diag([draft.paid(a) for a in activities]) if table.make is None else table.make
    for at, maker in np.argwhere(make).tolist():
        draft.add(activities[maker], goods[at], make[at, maker])
    _close_gaps(draft, activities, goods)
    if table.left_out:
        draft.assume(_LEFT_OUT.format(names=some((heading.name for heading in table.left_out), 12)))
    gdp = sum(draft.received(one) for one in (LABOUR, CAPITAL, PRODUCT_TAX, PRODUCTION_TAX, TARIFF))
    if abs(draft.paid(STOCKS)) > 0.04 * gdp:
        draft.assume(_MUCH_STOCK.format(share=f"{draft.paid(STOCKS) / gdp:.0%}"))


def _buyers(draft: SamDraft, table: TableLayout, activities: list[str]) -> dict[int, dict[str, float]]:
    """For each column of the table, the accounts that share it."""
    homes = [line for line in table.final if line.kind is Kind.HOUSEHOLD]
    homes = homes or [line for line in table.final if line.kind is Kind.NPISH]
    if not homes or min(line.values.sum() for line in homes) <= 0:
        raise InputError(
            Message(
                "{place}: no column of household consumption was found, or one adds up to zero or less. Name it, "
                'like --column "Private use=household".',
                place=table.place,
            )
        )
    names = _accounts(draft, [line.heading for line in homes], "", Role.HOUSEHOLD)
    spending = np.array([line.values.sum() for line in homes])
    buyers = {at: {a: 1.0} for at, a in zip(table.industry_at, activities)}
    buyers |= {line.at: {_BUYERS[line.kind]: 1.0} for line in table.final if line.kind in _BUYERS}
    buyers |= {line.at: {name: 1.0} for line, name in zip(homes, names)}
    if shared := [line for line in table.final if line.at not in buyers]:
        draft.assume(_NPISH)
    return buyers | {line.at: dict(zip(names, spending / spending.sum())) for line in shared}


def _add_row(draft: SamDraft, line: AccountLine, buyers: dict[int, dict[str, float]]) -> None:
    paid: dict[str, float] = {}
    for at, shares in buyers.items():
        for buyer, share in shares.items():
            paid[buyer] = paid.get(buyer, 0.0) + share * line.values[at]
    if line.kind is Kind.VISITORS:
        _move_to_exports(draft, paid)
        return
    receivers = {LABOUR: 1.0} if line.kind is Kind.LABOUR else {CAPITAL: 1.0}
    if line.kind in (Kind.IMPORTS, Kind.ABROAD, Kind.MARGIN):
        good = draft.account(f"c {line.heading.name}", Role.COMMODITY, _label(line.heading.name))
        draft.add(WORLD, good, sum(paid.values()))
        receivers = {good: 1.0}
    elif line.kind is Kind.VALUE_ADDED:
        receivers = {LABOUR: _LABOUR_SHARE, CAPITAL: 1 - _LABOUR_SHARE}
    said = {Kind.IMPORTS: _IMPORTS_USED, Kind.VALUE_ADDED: _UNSPLIT, Kind.CAPITAL: _MIXED}
    if line.kind in said:
        draft.assume(said[line.kind])
    for buyer, value in paid.items():
        is_activity = draft.accounts[buyer][0] is Role.ACTIVITY
        if line.kind in (*_ON_PRODUCTS, Kind.PRODUCTION_TAX, Kind.PRODUCTION_SUBSIDY):
            receivers = {PRODUCTION_TAX if is_activity else PRODUCT_TAX: 1.0}
        for receiver, share in receivers.items():
            draft.add(receiver, buyer, share * value)


def _move_to_exports(draft: SamDraft, paid: dict[str, float]) -> None:
    draft.assume(_VISITORS)
    goods = draft.having(Role.COMMODITY)
    for h in draft.having(Role.HOUSEHOLD):
        basket = {c: value for c in goods if (value := draft.cells.get((c, h), 0.0)) > 0}
        for c, value in basket.items():
            moved = abs(paid[h]) * value / sum(basket.values())
            draft.add(c, h, -moved)
            draft.add(c, WORLD, moved)


def _add_supply(draft: SamDraft, table: TableLayout, goods: list[str], imports: Floats) -> None:
    taxes, margins = table.by_product(Kind.PRODUCT_TAX, Kind.PRODUCT_SUBSIDY), table.by_product(Kind.MARGIN)
    charged, earned = np.maximum(margins, 0), np.maximum(-margins, 0)
    if abs(charged.sum() - earned.sum()) > 0.01 * charged.sum():
        raise InputError(
            Message(
                "{place}: the margins add up to {total}, not to zero. Give the trade and transport services their "
                "margins as negative numbers.",
                place=table.place,
                total=amount(margins.sum()),
            )
        )
    earned *= charged.sum() / (earned.sum() or 1)
    for at, (c, duty) in enumerate(zip(goods, table.by_product(Kind.TARIFF))):
        draft.add(WORLD, c, imports[at])
        draft.add(TARIFF if imports[at] > 0 else PRODUCT_TAX, c, duty)
        draft.add(PRODUCT_TAX, c, taxes[at])
        draft.add(MARGINS, c, charged[at])
        draft.add(c, MARGINS, earned[at])


def _close_gaps(draft: SamDraft, activities: list[str], goods: list[str]) -> None:
    for c in goods:
        for h in draft.having(Role.HOUSEHOLD):
            if (value := draft.cells.get((c, h), 0.0)) < 0:
                draft.change(c, h, -value, _NEGATIVE)
                draft.change(c, STOCKS, value, _NEGATIVE)
    sam = draft.sam()
    gaps = dict(zip(sam.accounts, np.where(np.abs(sam.gaps) > 1e-12 * sam.receipts, sam.gaps, 0.0).tolist()))
    for a in activities:
        draft.change(CAPITAL, a, gaps.get(a, 0.0), _COST_GAP)
    for c in goods:
        draft.change(c, STOCKS, -gaps.get(c, 0.0), _USE_GAP)
