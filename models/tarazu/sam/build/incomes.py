"""Who owns the factors, and who pays taxes and transfers: as the national accounts say, or else by a plain rule."""

from collections.abc import Sequence

import numpy as np

from tarazu.sam.build.draft import (
    CAPITAL,
    DIRECT_TAX,
    FIRMS,
    GOVERNMENT,
    INVESTMENT,
    LABOUR,
    PRODUCT_TAX,
    PRODUCTION_TAX,
    STOCKS,
    TARIFF,
    WORLD,
    SamDraft,
)
from tarazu.sam.build.firms import income_needed, pay_dividends, tax_firms
from tarazu.sam.build.national import ITEMS, NationalFigure
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import amount, some

OWNERSHIP = Message(
    "Who owns labour and capital is assumed: households share them so that all save at one rate. Results by "
    "household then reflect spending patterns and transfers only."
)
_OWNERSHIP_BY_SAVING = Message(
    "Who owns labour and capital is assumed: households earn from them in one mix, as much as their saving rates "
    "need. Results by household then reflect spending patterns, saving and transfers only."
)
_ALL_INCOME = Message("Households are assumed to get all the factor income that is given to no one else.")
_TAX = Message("Direct taxes are assumed to be {total}, which leaves government saving at {saving}.")
_TRANSFERS = Message("Transfers to households are assumed to be {total}, which leaves government saving at {saving}.")
_NONE = Message("Assumed to be zero: {items}.")
_SAVING = Message(
    "Saving is what remains of each account's income: {private} for households, and {foreign} from abroad."
)
_FIRMS = Message("Firms are assumed to pay {dividends} to households, and to save the other {saving}.")
_GIVEN = Message("{item}: {values} ({source}).")
_UNSOURCED = Message("from the sheet of national accounts")


def add_incomes(draft: SamDraft, figures: Sequence[NationalFigure]) -> None:
    homes = draft.having(Role.HOUSEHOLD)
    spending = np.array([draft.paid(h) for h in homes])
    given = {name: [one for one in figures if one.name == name] for name in ITEMS}

    def by_household(name: str) -> Floats:
        return _shared({one.account: one.value for one in given[name]}, homes, spending, given[name])

    transfers, received, sent = map(by_household, ("government_transfer", "from_abroad", "to_abroad"))
    for name, cell in (("from_abroad", (GOVERNMENT, WORLD)), ("to_abroad", (WORLD, GOVERNMENT))):
        draft.add(*cell, sum(one.value for one in given[name] if one.account == GOVERNMENT))
    owners = {factor: _stated_owners(draft, factor, given) for factor in (LABOUR, CAPITAL)}
    for tax in (PRODUCT_TAX, PRODUCTION_TAX, TARIFF):
        draft.add(GOVERNMENT, tax, draft.received(tax))
    tax_firms(draft, given["direct_tax"])
    taxes = by_household("direct_tax")
    has_household_tax = any(figure.account != FIRMS for figure in given["direct_tax"])
    surplus = draft.received(GOVERNMENT) + taxes.sum() - draft.paid(GOVERNMENT) - transfers.sum()
    needed = sum(one.value for one in given["government_saving"]) - surplus
    budget, shares = None, spending / spending.sum()
    if not has_household_tax and (needed > 0 or not given["government_saving"]):
        taxes = max(needed, 0) * shares
        budget = _TAX.format(total=amount(taxes.sum()), saving=amount(surplus + max(needed, 0)))
    elif given["government_saving"] and not given["government_transfer"] and needed < 0:
        transfers = -needed * shares
        budget = _TRANSFERS.format(total=amount(-needed), saving=amount(surplus + needed))
    elif given["government_saving"] and abs(needed) > 1e-6 * spending.sum():
        raise InputError(
            Message(
                "{place}: the other figures leave government saving at {surplus}. Leave it out, or give the "
                "government the income or the outlay that is missing.",
                place=given["government_saving"][0].place,
                surplus=amount(surplus),
            )
        )
    for at, h in enumerate(homes):
        draft.add(h, GOVERNMENT, transfers[at])
        draft.add(h, WORLD, received[at])
        draft.add(WORLD, h, sent[at])
        draft.add(DIRECT_TAX, h, taxes[at])
    draft.add(GOVERNMENT, DIRECT_TAX, taxes.sum())
    if given["saving_rate"]:
        needed_income = income_needed(draft, homes, given["saving_rate"])
        is_assumed = _share_factors(draft, homes, shares, np.maximum(needed_income, 0), owners, figures)
        pay_dividends(draft, homes, given["saving_rate"])
    else:
        is_assumed = _share_factors(draft, homes, shares, _income_for_one_rate(draft, homes, shares), owners, figures)
    draft.add(STOCKS, INVESTMENT, draft.paid(STOCKS))
    for saver in (*homes, FIRMS, GOVERNMENT, WORLD):
        saving = draft.received(saver) - draft.paid(saver)
        draft.add(INVESTMENT, saver, saving if abs(saving) > 1e-12 * spending.sum() else 0.0)
    if is_assumed:
        ownership = _OWNERSHIP_BY_SAVING if given["saving_rate"] else OWNERSHIP
        draft.assume(ownership if len(homes) > 1 else _ALL_INCOME)
    if budget:
        draft.assume(budget)
    _record(draft, given, homes, has_transfers=bool(transfers.any()))


def _shared(stated: dict[str, float], homes: list[str], weights: Floats, figures: Sequence[NationalFigure]) -> Floats:
    """The total for all households, less what some are given, goes to the others by their spending."""
    own = np.array([stated.get(h, 0.0) for h in homes])
    rest, weights = stated.get("", own.sum()) - own.sum(), weights * [h not in stated for h in homes]
    if abs(rest) > 1e-6 * abs(own.sum()) and (not weights.any() or rest < 0 < own.sum()):
        raise InputError(
            Message(
                "{place}: the households' {name} adds up to {sum}, and its total is {total}. Correct one.",
                place=figures[0].place,
                name=figures[0].name,
                sum=amount(own.sum()),
                total=amount(stated[""]),
            )
        )
    return own + rest * weights / (weights.sum() or 1)


def _stated_owners(draft: SamDraft, factor: str, given: dict[str, list[NationalFigure]]) -> set[str]:
    income = draft.received(factor)
    stated = {one.account: one.value * income for one in given[f"{factor}_share"]}
    stated |= {one.account: one.value for one in given[f"{factor}_income"]}
    for one in given["state_share"] if factor == CAPITAL else ():
        stated[GOVERNMENT] = stated.get(GOVERNMENT, 0.0) + one.value * draft.cells.get((CAPITAL, one.account), 0.0)
    if "" in stated:
        rest = income - stated.pop("") - stated.get(WORLD, 0.0) - stated.get(FIRMS, 0.0)
        if abs(stated.setdefault(GOVERNMENT, rest) - rest) > 1e-4 * income or rest < -1e-4 * income:
            place = next(one.place for one in given[f"{factor}_share"] + given[f"{factor}_income"] if not one.account)
            raise InputError(
                Message(
                    "{place}: the owners' parts do not add up to {factor}'s {income}. Leave one out.",
                    place=place,
                    factor=factor,
                    income=amount(income),
                )
            )
    for owner, value in stated.items():
        draft.add(owner, factor, value)
    return set(stated)


def _income_for_one_rate(draft: SamDraft, homes: list[str], shares: Floats) -> Floats:
    """How much of the factor income that is left each household needs, for all to save at one rate."""
    left = sum(draft.received(factor) - draft.paid(factor) for factor in (LABOUR, CAPITAL))
    spare = np.array([draft.received(h) - draft.paid(h) for h in homes])
    return np.maximum(shares * (spare.sum() + left) - spare, 1e-6 * shares * left)


def _share_factors(
    draft: SamDraft,
    homes: list[str],
    shares: Floats,
    needs: Floats,
    owners: dict[str, set[str]],
    figures: Sequence[NationalFigure],
) -> bool:
    """Shares the factor income that is left by the households' `needs`. Returns whether there was any."""
    left = {factor: draft.received(factor) - draft.paid(factor) for factor in owners}
    is_assumed = False
    for factor, rest in left.items():
        weights = needs * [h not in owners[factor] for h in homes]
        is_rounding = abs(rest) <= 1e-3 * abs(draft.received(factor))
        if not is_rounding and owners[factor] and (rest < 0 or not weights.any()):
            place = next(one.place for one in figures if one.name.startswith((factor, "state")))
            raise InputError(
                Message(
                    "{place}: the owners of {factor} get {paid}, and it earns {received}. Correct their shares "
                    "or incomes.",
                    place=place,
                    factor=factor,
                    paid=amount(draft.paid(factor)),
                    received=amount(draft.received(factor)),
                )
            )
        weights = weights if weights.any() and not is_rounding else shares
        for h, weight in zip(homes, weights / weights.sum()):
            draft.add(h, factor, rest * weight)
        is_assumed |= not is_rounding
    return is_assumed


def _record(draft: SamDraft, given: dict[str, list[NationalFigure]], homes: list[str], has_transfers: bool) -> None:
    for name, figures in given.items():
        for source in dict.fromkeys(one.source for one in figures):
            stated = [figure for figure in figures if figure.source == source]
            values = some((f"{figure.account} {amount(figure.value)}".strip() for figure in stated), 40)
            draft.assume(_GIVEN.format(item=ITEMS[name][0], values=values, source=source or _UNSOURCED))
    absent = [name for name in ("from_abroad", "to_abroad") if not given[name]]
    if absent := absent + ["government_transfer"] * (not has_transfers):
        draft.assume(_NONE.format(items=join((ITEMS[name][0] for name in absent), "; ")))
    private, foreign = (sum(draft.cells.get((INVESTMENT, one), 0.0) for one in side) for side in (homes, [WORLD]))
    draft.assume(_SAVING.format(private=amount(private), foreign=amount(foreign)))
    if draft.received(FIRMS):
        dividends = sum(draft.cells.get((h, FIRMS), 0.0) for h in homes)
        kept = draft.cells.get((INVESTMENT, FIRMS), 0.0)
        draft.assume(_FIRMS.format(dividends=amount(dividends), saving=amount(kept)))
