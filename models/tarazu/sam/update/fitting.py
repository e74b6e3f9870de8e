"""Moving a balanced SAM to new totals, with the least change in the shares of each column.

Each account may grow at almost no cost, so only the way in which it divides its payments counts. An input, a margin
or a tax is a rate on a base, such as output or imports. Rates weigh far more than other shares, and so move only where
the totals leave little choice.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from tarazu.sam.matrix import Sam
from tarazu.sam.nearest import Conditions, Scaling, are_settled, balance_weights, find_agreement, nearest_cells, sums_by
from tarazu.sam.roles import GOODS, MARGINS, PRODUCERS, TAXES, Role
from tarazu.sam.update.items import PRODUCT_TAXES, items_of
from tarazu.sam.update.totals import Total
from tarazu.support.arrays import Flags, Floats, Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import amount, some

STIFFNESS = 25.0
"""How much more a change in a rate counts than the same change in another share.

A far greater weight makes final demand swing widely to spare the input coefficients a small change.
"""
_LOOSE_ANCHOR = 0.01
"""The weight that draws an account's growth towards the economy's, where nothing else settles it."""


@dataclass(frozen=True)
class _CellList:
    """The cells that may move. One that may change sign is listed twice, as a positive and a negative part."""

    rows: Ints
    columns: Ints
    values: Floats


@dataclass(frozen=True)
class _Rates:
    """The cells that are rates on a base, as an input is on output and a tariff on imports."""

    base: Ints
    """The number of each cell's base, or -1 if the cell is no rate."""
    bases: sparse.csr_array
    """The weights that add up each base."""


def fit_to_totals(sam: Sam, totals: Sequence[Total], growth: float, notes: list[str]) -> Floats:
    """Returns the new cells. `growth` is the ratio by which the economy as a whole is thought to have grown."""
    cells = _movable_cells(sam, {total.item for total in totals})
    conditions = _conditions(sam, cells, totals, growth * cells.values, notes)
    rates = _find_rates(sam, cells)
    is_loose = (rates.base >= 0) & _taxes_that_must_move(sam, cells, conditions)
    count, base_count = len(sam.accounts), rates.bases.shape[0]
    # Each base joins the cells as one more unknown, which must equal its sum and shares a scale with its rates.
    old = growth * np.concatenate([cells.values, rates.bases @ cells.values])
    conditions = Conditions(
        sparse.bmat([[conditions.weights, None], [rates.bases, -sums_by(np.arange(base_count), base_count)]], "csr"),
        np.pad(conditions.targets, (0, base_count)),
    )
    is_rate = rates.base >= 0
    group = np.concatenate([np.where(is_rate, count + rates.base, cells.columns), count + np.arange(base_count)])
    is_loose = np.pad(is_loose, (0, base_count))
    # Changes in stocks may add up to nothing, so their account's balance does not settle their scale.
    anchor = np.where(np.pad(sam.having({Role.STOCKS}), (0, base_count)), 1.0, _LOOSE_ANCHOR)
    stiffness = np.where(group >= count, STIFFNESS, 1.0)
    scaling = Scaling(group, np.where(is_loose, 1.0, stiffness), anchor)
    found = nearest_cells(old, conditions, scaling)
    if found.unmet.any():
        unmet = [total for total, is_unmet in zip(totals, found.unmet) if is_unmet]
        raise InputError(
            Message(
                "No SAM with the zeros and signs of {place} has these totals together: {totals}. Check their "
                "values and units, or give fewer of them.",
                place=sam.origin.place,
                totals=_listed(unmet or totals),
            )
        )
    if is_loose.any():
        # That solution shows how each such tax's average rate must move. Now all its payers' rates move alike.
        tax = np.pad(cells.rows, (0, base_count))
        paid = np.bincount(tax, is_loose * np.abs(found.cells), count)
        mean_drift = np.bincount(tax, is_loose * found.cells * found.drift, count) / np.maximum(paid, 1e-300)
        even_rates = old * np.exp(is_loose * np.sign(old) * mean_drift[tax])
        second = nearest_cells(even_rates, conditions, replace(scaling, stiffness=stiffness))
        found = found if second.unmet.any() else second
    values = np.zeros_like(sam.values)
    np.add.at(values, (cells.rows, cells.columns), found.cells[: len(cells.values)])
    return values


def costs_of_output(sam: Sam) -> Flags:
    """Returns the cells that make up each producer's output: not a sector's imports, or the taxes on its good."""
    on_the_good = np.outer(sam.having(PRODUCT_TAXES | {Role.WORLD}), sam.having({Role.SECTOR}))
    return sam.having(PRODUCERS) & ~on_the_good


def _movable_cells(sam: Sam, items: set[str]) -> _CellList:
    """Lists the filled cells. Foreign saving, government saving and changes in stocks may change sign."""
    values, gross = sam.values, np.abs(sam.values).sum(axis=0)
    stocks = sam.having({Role.STOCKS})
    room = 0.5 * np.abs(values) * stocks + np.outer(stocks * gross, np.ones(len(values))) * (values != 0)
    investment = np.flatnonzero(sam.having({Role.INVESTMENT}) & (gross > 0))
    is_set = {
        Role.GOVERNMENT: "government_saving" in items,
        Role.WORLD: bool(items & {"foreign_saving", "net_exports"}) or items >= {"exports", "imports"},
    }
    for role, may_be_new in is_set.items():
        for saver in np.flatnonzero(sam.having({role}) & (gross > 0)) if len(investment) else ():
            both_ways = [cell for account in investment for cell in ((account, saver), (saver, account))]
            cell = max(both_ways, key=lambda cell: abs(values[cell]))
            if values[cell] or may_be_new:
                room[cell] = 0.1 * gross[saver]
    parts = np.array([np.maximum(values, 0) + room, np.minimum(values, 0) - room])
    _, rows, columns = np.nonzero(parts)
    return _CellList(rows, columns, parts[parts != 0])


def _find_rates(sam: Sam, cells: _CellList) -> _Rates:
    def paid(receivers: Collection[Role], payers: Collection[Role]) -> Flags:
        return sam.having(receivers)[cells.rows] & sam.having(payers)[cells.columns]

    count, everyone, charges = len(sam.accounts), set(Role), GOODS | MARGINS | TAXES | {Role.GOVERNMENT}
    final_buyers = {Role.HOUSEHOLD, Role.GOVERNMENT, Role.INVESTMENT}
    costs = costs_of_output(sam)[cells.rows, cells.columns]
    # Each kind has its rates, the cells of their bases, and the account of each of those. The first that fits counts.
    kinds = (
        (paid({Role.TARIFF, Role.IMPORT_MARGIN}, GOODS), paid({Role.WORLD}, GOODS), cells.columns),
        (paid({Role.EXPORT_TAX, Role.EXPORT_MARGIN}, GOODS), paid(GOODS, {Role.WORLD}), cells.rows),
        (paid(charges, PRODUCERS) & costs, costs, cells.columns),
        (paid(charges, GOODS | MARGINS), paid(everyone, GOODS | MARGINS), cells.columns),
        (paid(PRODUCT_TAXES, final_buyers), paid(GOODS, final_buyers), cells.columns),
    )
    base = np.full(len(cells.values), -1)
    bases = []
    for number, (is_rate, is_in_base, owner) in enumerate(kinds):
        bases.append(sparse.csr_array(sums_by(owner, count).multiply(is_in_base)))
        has_base = bases[-1] @ cells.values > 0
        base = np.where((base < 0) & is_rate & has_base[cells.columns], number * count + cells.columns, base)
    used = np.unique(base[base >= 0])
    return _Rates(np.where(base < 0, -1, np.searchsorted(used, base)), sparse.vstack(bases, format="csr")[used])


def _taxes_that_must_move(sam: Sam, cells: _CellList, conditions: Conditions) -> Flags:
    """Returns the cells of the taxes whose revenue the totals settle, as GDP and all value added do for product taxes.

    If their rates were stiff, the economy's structure would be bent to raise that revenue.
    """
    items = items_of(sam)

    def weights_of(item: str) -> Floats:
        return np.sum(
            [
                part.sign * (sam.having(part.receivers)[cells.rows] & sam.having(part.payers)[cells.columns])
                for part in items[item].payments
            ],
            axis=0,
        )

    is_tax = sam.having(TAXES | {Role.GOVERNMENT})[cells.rows]
    on_production = is_tax & (weights_of("value_added") > 0)
    candidates = [
        (is_tax & ~on_production, weights_of("product_taxes")),
        (on_production, on_production),
        (is_tax, weights_of("gdp") - weights_of("value_added_at_factor_cost")),
        *((cells.rows == tax, cells.rows == tax) for tax in np.unique(cells.rows[is_tax])),
    ]
    settled = are_settled(conditions.weights, np.array([revenue for _, revenue in candidates], dtype=float))
    return np.any([taxes & is_settled for (taxes, _), is_settled in zip(candidates, settled)], axis=0)


def _conditions(sam: Sam, cells: _CellList, totals: Sequence[Total], old: Floats, notes: list[str]) -> Conditions:
    """Returns the totals, followed by each account's balance. Totals that contradict each other are refused."""
    count = len(sam.accounts)
    sums = [sparse.csr_array(total.weights(cells.rows, cells.columns)[None]) for total in totals]
    weights = sparse.vstack([*sums, balance_weights(cells.rows, cells.columns, count)], format="csr")
    targets = np.pad([total.target for total in totals], (0, count))
    sizes = np.where(targets, np.abs(targets), abs(weights) @ np.abs(old)) * (np.arange(len(targets)) < len(totals))
    is_gdp = np.pad([total.item == "gdp" for total in totals], (0, count))
    agreement = find_agreement(Conditions(weights, targets), sizes, is_gdp)
    if at_odds := [totals[index] for index in agreement.at_odds]:
        sentences = [Message("These totals contradict each other: {totals}.", totals=_listed(at_odds))]
        if agreement.implied is not None:
            sentences.append(
                Message(
                    "The others make '{total}' {implied}, and it is given as {given}.",
                    total=at_odds[0].label,
                    implied=amount(agreement.implied),
                    given=amount(at_odds[0].target),
                )
            )
        sentences.append(Message("Correct one of them, or leave one out, and it will follow from the rest."))
        raise InputError(join(sentences))
    moved = np.abs(agreement.targets - targets)
    if rounded := [total.label for total, move, size in zip(totals, moved, sizes) if move > 1e-9 * size]:
        notes.append(
            Message(
                "These totals agree only to rounding, and were moved by at most {size}: {totals}.",
                size=amount(float(moved.max())),
                totals=some(rounded),
            )
        )
    return Conditions(weights, agreement.targets)


def _listed(totals: Sequence[Total]) -> Message:
    return some((Message("{total} ({place})", total=total.label, place=total.place) for total in totals), 8)
