"""The cells that a table itself gives: production, trade, taxes on goods, and final demand."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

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
from tarazu.sam.build.kinds import ON_PRODUCTION, ON_PRODUCTS, ROWS_OF_IMPORTS, Kind
from tarazu.sam.build.table_reading import AccountLine, Part, TableReading
from tarazu.sam.build.vocabulary import is_depreciation
from tarazu.sam.roles import Role
from tarazu.support.messages import Label, Message
from tarazu.support.text import some

_BUYERS = {
    Kind.GOVERNMENT: GOVERNMENT,
    Kind.INVESTMENT: INVESTMENT,
    Kind.STOCKS: STOCKS,
    Kind.EXPORTS: WORLD,
    Kind.NET_EXPORTS: WORLD,
    Kind.VISITORS: WORLD,
}
_LABOUR_SHARE = 0.5
_SLIGHT_BY_PRODUCT, _SLIGHT_MARKET = 0.04, 0.01
_NPISH = Message("What non-profit institutions consume is shared among households, by their spending.")
_PURPOSES = Message("The columns of household consumption are by purpose, and were added up to one household.")
_MIXED = Message("Operating surplus, mixed income and depreciation are all income of capital.")
_UNSPLIT = Message("The table does not split value added, so half of it is taken for wages in every industry.")
_REST_IS_CAPITAL = Message("The table has no row for the surplus, so it is what the other rows leave of value added.")
_REST_IS_LABOUR = Message("The table has no row for wages, so they are what the other rows leave of value added.")
_ABROAD = Message("What residents buy abroad is consumption of households, shared by their spending.")
_NET_EXPORTS = Message("The table gives only net exports, so each product is either exported or imported.")
_IMPORTS_USED = Message(
    "The row of imports is what each buyer uses of them. They are one good, which competes with no home good."
)
_VISITORS = Message("What visitors buy is moved from households to exports, in the proportions of household spending.")
_LEFT_OUT = Message("Left out, as the table adds up without them: {names}.")
_MUCH_STOCK = Message(
    "The change in stocks is {share} of GDP, and may be the table's balancing item. A run keeps its volume fixed."
)
_NEGATIVE = Message("A household's negative purchase is moved to stocks.")
_NEGATIVE_OUTPUT = Message("A negative output is entered as an input.")
_BY_PRODUCTS = Message(
    "A run could find no price for a slight by-product that is hardly traded and that households hardly buy. So "
    "each was merged into its maker's main product: {pairs}."
)
_USE_GAP = Message("The gap between supply and use is put into stocks.")
_COST_GAP = Message("The gap between output and costs is put into the surplus.")


def _label(text: str) -> Message:
    return Label(text, text if any("\u0600" <= letter <= "\u06ff" for letter in text) else "")


def _accounts(draft: SamDraft, headings: Sequence[Heading], prefix: str, role: Role) -> list[str]:
    """Named by the first row or column of headings that tells them all apart."""
    levels = [list(level) for level in zip(*(heading.parts for heading in headings))]
    telling = (level for level in levels if all(level) and len(set(level)) == len(level))
    codes = next(telling, [heading.text for heading in headings])
    if not prefix and not any(map(str.isalpha, "".join(codes))):
        codes = [heading.name for heading in headings]
    return [draft.account(f"{prefix} {code}", role, _label(heading.name)) for code, heading in zip(codes, headings)]


def add_goods(draft: SamDraft, table: TableReading) -> None:
    """Enters the table's numbers as they are. The accounts may still have the gaps that its rounding leaves."""
    makers = table.products[: len(table.industries)] if table.make is None else table.industries
    activities = _accounts(draft, makers, "a", Role.ACTIVITY)
    goods = _accounts(draft, table.products, "c", Role.COMMODITY)
    buyers = _buyers(draft, table, activities)
    for good, row in zip(goods, table.intermediate):
        for activity, value in zip(activities, row.tolist()):
            draft.add(good, activity, value)
    for line in table.having(Part.FINAL_USE):
        bought = np.maximum(line.values, 0) if line.kind is Kind.NET_EXPORTS else line.values
        for good, value, net in zip(goods, bought.tolist(), line.values.tolist()):
            draft.add(WORLD, good, value - net)
            for buyer, share in buyers[line.at].items():
                draft.add(good, buyer, share * value)
    for line in table.having(Part.INPUT):
        _add_row(draft, table, line, buyers)
    _add_supply(draft, table, goods)
    make = np.diag([draft.paid(activity) for activity in activities]) if table.make is None else table.make
    for made, maker in np.argwhere(make).tolist():
        draft.add(activities[maker], goods[made], make[made, maker])
    for note in table.notes:
        draft.assume(note)
    if left_out := [line for line in table.lines if line.kind is Kind.SKIP and line.values.any() and line.heading.text]:
        draft.assume(_LEFT_OUT.format(names=some((line.heading.name for line in left_out), 12)))


def _are_purposes(columns: Sequence[AccountLine]) -> bool:
    """Groups of households buy much the same goods, while purposes such as food and health have their own."""
    if min(line.values.sum() for line in columns) <= 0:
        return True
    whole = sum(line.values for line in columns) / sum(line.values.sum() for line in columns)
    shared = [np.minimum(line.values / line.values.sum(), whole).sum() for line in columns]
    return len(columns) > 2 and float(np.median(shared)) < 0.45


def _buyers(draft: SamDraft, table: TableReading, activities: list[str]) -> dict[int, dict[str, float]]:
    """For each column of the table, the accounts that share it."""
    final = table.having(Part.FINAL_USE)
    homes = table.having(Part.FINAL_USE, {Kind.HOUSEHOLD}) or table.having(Part.FINAL_USE, {Kind.NPISH})
    buyers = {at: {activity: 1.0} for at, activity in zip(table.industry_at, activities)}
    if _are_purposes(homes):
        draft.assume(_PURPOSES)
        names, spending = [draft.account("households", Role.HOUSEHOLD, Message("Households"))], np.ones(1)
    else:
        names = _accounts(draft, [line.heading for line in homes], "", Role.HOUSEHOLD)
        spending = np.array([line.values.sum() for line in homes])
        buyers |= {line.at: {name: 1.0} for line, name in zip(homes, names)}
    for line in final:
        # A negative column of visitors' purchases takes them out of the households' column.
        is_deduction = line.kind is Kind.VISITORS and line.values.sum() < 0
        if line.kind in _BUYERS and not is_deduction:
            buyers[line.at] = {_BUYERS[line.kind]: 1.0}
        elif line.at not in buyers:
            buyers[line.at] = dict(zip(names, spending / spending.sum()))
        said = {Kind.NPISH: _NPISH, Kind.ABROAD: _ABROAD, Kind.NET_EXPORTS: _NET_EXPORTS}
        if line.kind in said and line not in homes and line.values.any():
            draft.assume(said[line.kind])
    return buyers


def _add_row(draft: SamDraft, table: TableReading, line: AccountLine, buyers: dict[int, dict[str, float]]) -> None:
    paid: dict[str, float] = {}
    for at, shares in buyers.items():
        for buyer, share in shares.items():
            paid[buyer] = paid.get(buyer, 0.0) + share * line.values[at]
    if line.kind is Kind.VISITORS:
        _move_to_exports(draft, paid)
        return
    receivers = {LABOUR: 1.0} if line.kind is Kind.LABOUR else {CAPITAL: 1.0}
    said = {Kind.IMPORTED_INPUTS: _IMPORTS_USED, Kind.CAPITAL: _MIXED}
    if line.kind in (Kind.IMPORTED_INPUTS, Kind.ABROAD, Kind.MARGIN):
        good = draft.account(f"c {line.heading.name}", Role.COMMODITY, _label(line.heading.name))
        draft.add(WORLD, good, sum(paid.values()))
        receivers = {good: 1.0}
    elif line.kind is Kind.VALUE_ADDED and table.having(Part.INPUT, {Kind.LABOUR}):
        draft.assume(_REST_IS_CAPITAL)
    elif line.kind is Kind.VALUE_ADDED and any(
        not is_depreciation(row.heading) for row in table.having(Part.INPUT, {Kind.CAPITAL})
    ):
        draft.assume(_REST_IS_LABOUR)
        receivers = {LABOUR: 1.0}
    elif line.kind is Kind.VALUE_ADDED:
        draft.assume(_UNSPLIT)
        receivers = {LABOUR: _LABOUR_SHARE, CAPITAL: 1 - _LABOUR_SHARE}
    if line.kind in said:
        draft.assume(said[line.kind])
    for buyer, value in paid.items():
        is_activity = draft.accounts[buyer][0] is Role.ACTIVITY
        if line.kind in ON_PRODUCTS | ON_PRODUCTION:
            receivers = {PRODUCTION_TAX if is_activity else PRODUCT_TAX: 1.0}
        for receiver, share in receivers.items():
            draft.add(receiver, buyer, share * value)


def _move_to_exports(draft: SamDraft, paid: dict[str, float]) -> None:
    draft.assume(_VISITORS)
    # Visitors buy no part of what residents buy abroad, or of any other row that is wholly imported.
    goods = [good for good in draft.having(Role.COMMODITY) if not draft.cells.get((WORLD, good))]
    for household in draft.having(Role.HOUSEHOLD):
        basket = {good: value for good in goods if (value := draft.cells.get((good, household), 0.0)) > 0}
        for good, value in basket.items():
            moved = abs(paid[household]) * value / sum(basket.values())
            draft.add(good, household, -moved)
            draft.add(good, WORLD, moved)


def _add_supply(draft: SamDraft, table: TableReading, goods: list[str]) -> None:
    imports = table.by_product(Part.SUPPLY, ROWS_OF_IMPORTS | {Kind.CIF})
    taxes = table.by_product(Part.SUPPLY, {Kind.PRODUCT_TAX, Kind.PRODUCT_SUBSIDY})
    margins = table.by_product(Part.SUPPLY, {Kind.MARGIN})
    charged, earned = np.maximum(margins, 0), np.maximum(-margins, 0)
    earned *= charged.sum() / (earned.sum() or 1)
    for at, (good, duty) in enumerate(zip(goods, table.by_product(Part.SUPPLY, {Kind.TARIFF}))):
        draft.add(WORLD, good, imports[at])
        draft.add(TARIFF if imports[at] > 0 else PRODUCT_TAX, good, duty)
        draft.add(PRODUCT_TAX, good, taxes[at])
        draft.add(MARGINS, good, charged[at])
        draft.add(good, MARGINS, earned[at])


def fit_output_to_the_model(draft: SamDraft) -> None:
    """Moves the outputs for which the model could find no price. Neither move changes GDP."""
    activities, goods = set(draft.having(Role.ACTIVITY)), set(draft.having(Role.COMMODITY))
    outputs = {cell: value for cell, value in draft.cells.items() if cell[0] in activities and cell[1] in goods}
    made: dict[str, dict[str, float]] = defaultdict(dict)
    for (activity, good), value in outputs.items():
        if value < 0:
            draft.change(activity, good, -value, _NEGATIVE_OUTPUT)
            draft.change(good, activity, -value, _NEGATIVE_OUTPUT)
        else:
            made[activity][good] = value
    # An activity makes its goods in fixed proportions, so a by-product needs buyers who respond to its price.
    responsive, merged = [WORLD, *draft.having(Role.HOUSEHOLD)], []
    for good in draft.having(Role.COMMODITY):
        makers = [own for own in made.values() if own.get(good)]
        output = sum(own[good] for own in makers)
        market = abs(draft.cells.get((WORLD, good), 0.0))
        market += sum(max(draft.cells.get((good, buyer), 0.0), 0) for buyer in responsive)
        share_of_makers = sum(own[good] / output * own[good] / sum(own.values()) for own in makers)
        if market < _SLIGHT_MARKET * output and share_of_makers < _SLIGHT_BY_PRODUCT:
            largest = max(makers, key=lambda own: own[good])
            main = max(largest, key=lambda other: largest[other])
            draft.merge(good, main)
            merged.append(f"{good} -> {main}")
    if merged:
        draft.assume(_BY_PRODUCTS.format(pairs=some(merged, 40)))


def close_gaps(draft: SamDraft) -> None:
    """Balances each good and each activity. The reading has been tested, so these gaps are small or were accepted."""
    goods, households = draft.having(Role.COMMODITY), draft.having(Role.HOUSEHOLD)
    for good, household in product(goods, households):
        if (value := draft.cells.get((good, household), 0.0)) < 0:
            draft.change(good, household, -value, _NEGATIVE)
            draft.change(good, STOCKS, value, _NEGATIVE)
    sam = draft.sam()
    gaps = dict(zip(sam.accounts, np.where(np.abs(sam.gaps) > 1e-12 * sam.receipts, sam.gaps, 0.0).tolist()))
    for activity in draft.having(Role.ACTIVITY):
        draft.change(CAPITAL, activity, gaps.get(activity, 0.0), _COST_GAP)
    for good in goods:
        draft.change(good, STOCKS, -gaps.get(good, 0.0), _USE_GAP)
    gdp = sum(draft.received(income) for income in (LABOUR, CAPITAL, PRODUCT_TAX, PRODUCTION_TAX, TARIFF))
    if abs(draft.paid(STOCKS)) > 0.04 * gdp:
        draft.assume(_MUCH_STOCK.format(share=f"{draft.paid(STOCKS) / gdp:.0%}"))
