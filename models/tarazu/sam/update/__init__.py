"""Updating a SAM to a later year's national accounts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from tarazu.sam.balance import balanced_but_for_rounding
from tarazu.sam.check import gdp_three_ways
from tarazu.sam.compare import CellChange, diff_sams
from tarazu.sam.matrix import Assumption, Sam
from tarazu.sam.roles import FACTORS, GOODS, MARGINS
from tarazu.sam.standard import standardise
from tarazu.sam.update.fitting import costs_of_output, fit_to_totals
from tarazu.sam.update.items import item_named
from tarazu.sam.update.table import GivenFigure, figures_in_mapping, figures_in_table
from tarazu.sam.update.totals import Total, find_totals
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import amount, some
from tarazu.tables.book import Book
from tarazu.tables.numbers import given_number

_FAR = 2.0
"""A total or a large cell that grows this many times as much as GDP, or as little, is pointed out."""


@dataclass(frozen=True)
class UpdatedTotal:
    """A total that an update was given, or GDP.

    Attributes:
        name: What the total was understood to be.
        before: Its value in the old SAM.
        after: Its value in the new SAM.
    """

    name: str
    before: float
    after: float


@dataclass(frozen=True)
class Updated:
    """The result of `update_sam`.

    Attributes:
        sam: The updated SAM, which balances.
        totals: GDP and each total that was given, with its `name` and its values `before` and `after`.
        changes: The input coefficients that moved, the largest change first. A coefficient is what a producer (the
            `column`) pays for a good or a factor (the `row`), for each unit of its output.
        notes: Warnings, such as that a large cell grew far more than GDP.
    """

    sam: Sam
    totals: list[UpdatedTotal]
    changes: list[CellChange]
    notes: list[str]


def update_sam(
    sam: Sam,
    gdp: float | None = None,
    to: Mapping[Any, Any] | str | PathLike[str] | None = None,
    *,
    year: int | None = None,
) -> Updated:
    """Updates a SAM to a later year's totals, and keeps its input coefficients as near as those allow.

    Args:
        sam: The SAM to update. It is not changed. It must balance, but for rounding.
        gdp: The new GDP at market prices. Alone, it multiplies every cell by the same number.
        to: More totals: a mapping such as `{"exports": 900, "value_added[a-farm]": 300, "households": 4000}`, or
            the path of a table with the columns name, index and value. A name is an item of the national accounts,
            or an account, whose total it then gives.
        year: The column to take, if the table has one for each of several years.

    Returns:
        The new SAM as `sam`, with its `totals`, the `changes` in its input coefficients, and any `notes`.

    Raises:
        InputError: A total is not understood, the totals contradict each other, or no SAM with these zeros and
            signs has them.

    Example:
        later = tarazu.update_sam(sam, gdp=1_500_000, to={"exports": 400_000}).sam
    """
    notes: list[str] = []
    figures = [] if gdp is None else [GivenFigure("gdp", "", given_number(gdp, "--gdp"), "--gdp")]
    digests = dict(sam.origin.digests)
    if isinstance(to, str | PathLike):
        book = Book(Path(to))
        digests[book.path] = book.digest
        figures += figures_in_table(book, year, notes)
    elif year is not None:
        raise InputError(Message("--year chooses a column of a table of totals. Name the table with --to."))
    elif to is not None:
        figures += figures_in_mapping(to)
    old = balanced_but_for_rounding(sam, notes)
    old, totals = _sam_and_totals(old, figures, notes)
    before = _gdp(old)
    if [total.item for total in totals] == ["gdp"]:
        values = old.values * (totals[0].target / before)
    else:
        values = fit_to_totals(old, totals, _growth(old, totals), notes)
    new = replace(old, values=values, stated_roles=old.roles)
    after = _gdp(new)
    met = [UpdatedTotal(Message("GDP at market prices"), before, after)] + [
        UpdatedTotal(total.label, total.value_in(old.values), total.value_in(values))
        for total in totals
        if total.item != "gdp"
    ]
    notes += _doubts(old, new, totals, before, after)
    record = Message(
        "Updated to these totals, with input coefficients as near as they allow: {totals}.",
        totals=some((Message("{total} = {value}", total=total.name, value=amount(total.after)) for total in met), 12),
    )
    origin = replace(old.origin, digests=digests, unsure=tuple(old.doubtful))
    new = replace(new, origin=origin, assumptions=[*old.assumptions, Assumption(record)])
    changes = [change for change in diff_sams(_coefficients(old), _coefficients(new)) if abs(change.change) > 1e-9]
    return Updated(new, met, changes, notes)


def _gdp(sam: Sam) -> float:
    """Returns GDP as `sam check` and a run report it."""
    gdp = gdp_three_ways(standardise(sam)[0])["spending"]
    if gdp <= 0:
        raise InputError(
            Message(
                "{place} has a GDP of {gdp}, so it cannot be updated. Check its roles with: tarazu sam check",
                place=sam.origin.place,
                gdp=amount(gdp),
            )
        )
    return gdp


def _sam_and_totals(sam: Sam, figures: Sequence[GivenFigure], notes: list[str]) -> tuple[Sam, list[Total]]:
    """Returns the SAM to update and its totals. That is the rearranged SAM of a run, if the totals differ in it."""
    if all(figure.value is None for figure in figures):
        raise InputError(Message("Give the new GDP with --gdp, or a table of totals with --to."))
    if len(given := [figure for figure in figures if figure.value is not None]) == 1:
        (figure,) = given
        # Scaling needs no cells of GDP, and so suits a SAM of any form.
        if item_named(figure.name) == "gdp" and not figure.index and figure.value and figure.value > 0:
            return sam, [Total("gdp", Message("GDP at market prices"), [], figure.value, figure.place)]
    standard, steps = standardise(sam)
    if steps and _differ(sam, standard, figures):
        rearranged = Message("The totals are those of the SAM as a run reads it, so it was first rearranged.")
        notes.append(join([rearranged, *steps]))
        # A run knows a merged account's name as a group, but its total is not that of the account that took it in.
        sam = replace(standard, groups={name: standard.groups[name] for name in sam.groups if name in standard.groups})
    totals = find_totals(sam, figures, notes)
    if not any(total.shows_size for total in totals):
        notes.append(Message("No total sets the size of the economy, so GDP was held."))
        totals += find_totals(sam, [GivenFigure("gdp", "", gdp_three_ways(sam)["spending"], sam.origin.place)], [])
    return sam, totals


def _differ(sam: Sam, standard: Sam, figures: Sequence[GivenFigure]) -> bool:
    """Whether an item of the national accounts has another value once the SAM is rearranged for a run."""
    try:
        totals = find_totals(sam, figures, [])
    except InputError:
        # The SAM as it stands may lack cells that the rearranged one has.
        return True
    items = [total for total in totals if total.item != "total"]
    places = {total.place for total in items}
    try:
        rearranged = {total.place: total for total in find_totals(standard, figures, []) if total.place in places}
    except InputError:
        return False
    return not all(
        np.isclose(total.value_in(sam.values), rearranged[total.place].value_in(standard.values), rtol=1e-9)
        for total in items
    )


def _growth(sam: Sam, totals: Sequence[Total]) -> float:
    """Returns the growth of GDP if it is given, or else that of the given totals together."""
    sized = [total for total in totals if total.item == "gdp"] or [total for total in totals if total.shows_size]
    before = sum(abs(total.value_in(sam.values)) for total in sized)
    return sum(total.target for total in sized) / before if before else 1.0


def _coefficients(sam: Sam) -> Sam:
    costs = sam.values * costs_of_output(sam)
    output = costs.sum(axis=0)
    inputs = costs * sam.having(GOODS | MARGINS | FACTORS)[:, None]
    return Sam(sam.accounts, inputs / np.where(output, output, 1.0))


def _doubts(old: Sam, new: Sam, totals: Sequence[Total], old_gdp: float, new_gdp: float) -> list[Message]:
    """Points out what grew far more or less than GDP, as it does when a figure has another unit or meaning."""
    growth, doubts = new_gdp / old_gdp, []

    def is_far(before: float, after: float) -> bool:
        return not before * growth / _FAR <= after <= before * growth * _FAR

    if not any(total.item == "gdp" for total in totals):
        doubts.append(Message("GDP was not given, and follows from the totals. To set it, add --gdp."))
    others = [total for total in totals if total.shows_size and total.item != "gdp"]
    if far := [total.label for total in others if is_far(total.value_in(old.values), total.target)]:
        doubts.append(
            Message(
                "These totals grow far more or less than GDP. Check their units and meaning: {totals}.",
                totals=some(far),
            )
        )
    sizes = np.maximum(np.abs(old.values) / old_gdp, np.abs(new.values) / new_gdp)
    large = sorted(np.argwhere(sizes > 0.01).tolist(), key=lambda cell: -sizes[tuple(cell)])
    if cells := [
        Message(
            "{payer} -> {receiver} ({before} to {after})",
            payer=old.accounts[column],
            receiver=old.accounts[row],
            before=amount(old.values[row, column]),
            after=amount(new.values[row, column]),
        )
        for row, column in large
        if is_far(abs(old.values[row, column]), np.sign(old.values[row, column]) * new.values[row, column])
    ]:
        doubts.append(
            Message(
                "To meet the totals, these large cells grew far more or less than GDP: {cells}. If you know their "
                "values, give more totals.",
                cells=some(cells, 4),
            )
        )
    return doubts
