"""Balancing a SAM with the least change, keeping its zeros and signs.

Both methods minimise sum |a| (z log z - z + 1), where z is a cell's new value over its old one.
Cross-entropy asks only that each account's receipts equal its payments; GRAS also sets their level.
The solution multiplies a positive cell by r[i] / s[j] and divides a negative one by it; Newton's
method finds the multipliers.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from tarazu.sam.check import refuse_if_transposed
from tarazu.sam.compare import CellChange, diff_sams
from tarazu.sam.gaps import beyond_rounding, describe_gaps
from tarazu.sam.matrix import Sam
from tarazu.support.arrays import Flags, Floats, Ints
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import amount, some, suggest

METHODS = ("cross-entropy", "gras")
_PRECISION = 1e-13
_FAR_TOTAL = 0.05
"""A total that moves its account by a larger share is more than a correction."""


@dataclass(frozen=True)
class Balanced:
    """The result of `balance_sam`.

    Attributes:
        sam: The balanced SAM.
        changes: Each cell that was changed, the largest change first.
        method: The method that was asked for.
        notes: Warnings, such as that a cell had to become zero.
    """

    sam: Sam
    changes: list[CellChange]
    method: str
    notes: list[str]


def balance_sam(
    sam: Sam,
    method: str = "cross-entropy",
    *,
    hold_cells: Iterable[tuple[str, str]] = (),
    hold_totals: Mapping[str, float] | None = None,
) -> Balanced:
    """Balances a SAM with the least change to its cells, keeping its zeros and signs.

    Args:
        sam: The SAM to balance. It is not changed.
        method: "cross-entropy" lets each account's total go where the change is least. "gras" makes each total
            the mean of the account's receipts and payments.
        hold_cells: The cells that must keep their values, as (row, column) pairs of account names.
        hold_totals: The totals that accounts must have, such as `{"households": 1500}`.

    Returns:
        The balanced SAM as `sam`, with the list of its `changes`, the `method` and any `notes`.

    Raises:
        InputError: No balanced SAM has these zeros, signs, cells and totals.

    Example:
        balanced = tarazu.balance_sam(edited, hold_cells=[("c-tradable", "households")]).sam
    """
    errors = InputErrors()
    if method not in METHODS:
        errors.add(
            Message("There is no method {method}. {suggestion}", method=method, suggestion=suggest(method, METHODS))
        )
    held = np.zeros(sam.values.shape, dtype=bool)
    totals = np.full(len(sam.accounts), np.nan)
    for row, column in hold_cells:
        with errors.gather():
            held[sam.position(row), sam.position(column)] = True
    for account, total in (hold_totals or {}).items():
        with errors.gather():
            totals[sam.position(account)] = total
    errors.raise_if_any()
    values, notes = _without_dead_ends(sam, held)
    adjusted = None
    if method == "gras" and (adjusted := _adjust(values, held, _mean_totals(values, held, totals))[0]) is None:
        notes.append(
            Message("No SAM with these zeros and signs has the mean totals; cross-entropy chose the totals instead.")
        )
    if adjusted is None:
        adjusted, stuck = _adjust(values, held, totals)
        if adjusted is None:
            raise InputError(
                Message(
                    "{place} cannot be balanced with its zeros and signs and what is held fixed. The gaps stay "
                    "at: {accounts}. Hold fewer of their cells and totals.",
                    place=sam.origin.place,
                    accounts=some(sam.accounts[index] for index in stuck),
                )
            )
    balanced = sam.with_values(adjusted)
    # A user who holds a cell has changed it on purpose, and needs no warning of a typing slip.
    if not held.any():
        notes += beyond_rounding(sam)
    notes += _totals_of_another_year(sam, totals)
    return Balanced(balanced, diff_sams(sam, balanced), method, notes)


def _totals_of_another_year(sam: Sam, totals: Floats) -> list[str]:
    """Warns of given totals that lie far outside both their accounts' sums. Balancing does not let the rest follow."""
    low, high = np.sort([sam.receipts, sam.payments], axis=0)
    margin = _FAR_TOTAL * np.maximum(np.abs(low), np.abs(high))
    far = [
        Message(
            "{account} ({before} to {after})",
            account=sam.accounts[index],
            before=amount(sam.receipts[index]),
            after=amount(totals[index]),
        )
        for index in np.flatnonzero((totals < low - margin) | (totals > high + margin))
    ]
    if not far:
        return []
    return [
        Message(
            "These totals are far from the SAM's own: {totals}. Balancing keeps the other cells near their old "
            "values, and so distorts shares and input coefficients. For a later year's totals, put them in a table "
            "and run: tarazu sam update {arguments} --to totals.csv",
            totals=some(far),
            arguments=sam.origin.arguments,
        )
    ]


def balanced_but_for_rounding(sam: Sam, notes: list[str]) -> Sam:
    """Returns the SAM with its gaps closed, and notes that. Gaps that are more than rounding are refused."""
    refuse_if_transposed(sam)
    if sam.is_balanced:
        return sam
    if beyond_rounding(sam):
        raise InputError(describe_gaps(sam))
    balanced = balance_sam(sam)
    size = amount(abs(balanced.changes[0].change))
    notes += [Message("The SAM's small gaps were first closed, which moved no cell by more than {size}.", size=size)]
    notes += balanced.notes
    return balanced.sam


def close_small_gaps(sam: Sam) -> Sam:
    """Removes the rounding errors from a SAM that already counts as balanced."""
    adjusted, _ = _adjust(sam.values, np.zeros(sam.values.shape, dtype=bool), np.full(len(sam.accounts), np.nan))
    if adjusted is None:
        return balance_sam(sam).sam
    closed = sam.with_values(adjusted)
    # Rounding changes no role, and guessing again is slow.
    vars(closed)["guess"] = sam.guess
    return closed


def _without_dead_ends(sam: Sam, held: Flags) -> tuple[Floats, list[str]]:
    """Sets to zero each payment from which no chain of payments leads back to the payer, with notes.

    Such a payment cannot be balanced, whatever the other cells are.
    """
    component = _strong_components((sam.values > 0) | (sam.values < 0).T)
    dead = (sam.values != 0) & (component[:, None] != component)
    if (dead & held).any():
        names = some(sam.cell_name(row, column) for row, column in np.argwhere(dead & held))
        raise InputError(
            Message(
                "{place}: nothing flows back to balance {cells}. Do not hold it, or add that flow.",
                place=sam.origin.place,
                cells=names,
            )
        )
    values = np.where(dead, 0.0, sam.values)
    one_sided = (sam.values.any(axis=0) != sam.values.any(axis=1)) & ~values.any(axis=0) & ~values.any(axis=1)
    notes: list[str] = [
        Message(
            "{account} has entries on one side only, so it cannot balance: its cells become zero.",
            account=sam.accounts[index],
        )
        for index in np.flatnonzero(one_sided)
    ]
    notes += [
        Message(
            "Nothing flows back to balance {cell}: its {value} becomes zero.",
            cell=sam.cell_name(row, column),
            value=amount(sam.values[row, column]),
        )
        for row, column in np.argwhere(dead & ~one_sided & ~one_sided[:, None])
    ]
    return values, notes


def _strong_components(links: Flags) -> Ints:
    """Numbers the strongly connected components. SciPy would take longer to import than balancing takes."""
    component = np.full(len(links), -1)
    directions = (links, np.ascontiguousarray(links.T))
    while (unnumbered := component < 0).any():
        inside = unnumbered
        for direction in directions:
            reached = front = np.arange(len(links)) == unnumbered.argmax()
            while front.any():
                front = direction[front].any(axis=0) & inside & ~reached
                reached = reached | front
            inside = reached
        component[inside] = component.max() + 1
    return component


def _mean_totals(values: Floats, held: Flags, stated: Floats) -> Floats:
    """Returns the means of the row and column sums, moved as little as the pattern of cells demands.

    Where some rows and columns share their cells with no others, the rows' totals must add up to the columns'.
    """
    count = len(values)
    totals = np.where(np.isnan(stated), (values.sum(axis=0) + values.sum(axis=1)) / 2, stated)
    movable = (values != 0) & ~held
    block = _strong_components(np.block([[np.zeros_like(movable), movable], [movable.T, np.zeros_like(movable)]]))
    blocks = int(block.max()) + 1
    in_block = np.zeros((blocks, count))
    in_block[block[:count], np.arange(count)] += 1
    in_block[block[count:], np.arange(count)] -= 1
    kept = values * held
    owed = np.bincount(block, np.concatenate([kept.sum(axis=1), -kept.sum(axis=0)]), blocks)
    flexibility = np.sqrt(np.where(np.isnan(stated), np.abs(values).sum(axis=1), 0.0))
    return totals + flexibility * np.linalg.lstsq(in_block * flexibility, owed - in_block @ totals, rcond=None)[0]


def _adjust(values: Floats, held: Flags, totals: Floats) -> tuple[Floats | None, Ints]:
    """Finds the balanced cells by Newton's method. `totals` is NaN where an account's total is free.

    Returns the cells, or None if there is no solution, and the accounts that stay furthest from balance.
    """
    count = len(values)
    # An account with a given total has one multiplier for its row and another for its column.
    with_total = np.flatnonzero(~np.isnan(totals))
    payer_node = np.arange(count)
    payer_node[with_total] = count + np.arange(len(with_total))
    nodes = count + len(with_total)
    target = np.concatenate([np.nan_to_num(totals), -totals[with_total]])
    rows, columns = np.nonzero(values)
    into, out_of = rows, payer_node[columns]
    cells = values[rows, columns]
    direction = np.sign(cells) * ~held[rows, columns]

    def at_nodes(inflow: Floats, outflow: Floats) -> Floats:
        return np.add(np.bincount(into, inflow, nodes), np.bincount(out_of, outflow, nodes), dtype=float)

    size = np.maximum(at_nodes(np.abs(cells), np.abs(cells)) + np.abs(target), 1e-300)

    def gaps_of(trial: Floats) -> Floats:
        return at_nodes(trial, -trial) - target

    for _ in range(100):
        gaps = gaps_of(cells)
        if np.abs(gaps / size).max() <= _PRECISION:
            break
        step = _newton_step(into, out_of, np.abs(cells * direction), gaps)
        growth = direction * (step[into] - step[out_of])
        growth /= max(1.0, np.abs(growth).max() / 2)
        trials = (cells * np.exp(growth / 2**halvings) for halvings in range(12))
        merit = (gaps**2 / size).sum()
        better = next((trial for trial in trials if (gaps_of(trial) ** 2 / size).sum() < merit), None)
        if better is None:
            break
        cells = better
    relative_gaps = np.abs(gaps_of(cells) / size)
    worst = np.concatenate([np.arange(count), with_total])[
        np.argsort(-relative_gaps)[: np.count_nonzero(relative_gaps > 0.1 * relative_gaps.max())]
    ]
    if relative_gaps.max() > 1000 * _PRECISION:
        return None, np.array(list(dict.fromkeys(worst)))
    adjusted = np.zeros_like(values)
    adjusted[rows, columns] = cells
    return adjusted, worst


def _newton_step(into: Ints, out_of: Ints, weights: Floats, gaps: Floats) -> Floats:
    """Returns the change in the multipliers' logarithms. The Jacobian is a weighted graph Laplacian."""
    nodes = len(gaps)
    links = np.bincount(into * nodes + out_of, weights * (into != out_of), nodes**2).reshape(nodes, nodes)
    links = links + links.T
    degree = links.sum(axis=1)
    scale = np.where(degree > 0, 1 / np.sqrt(np.maximum(degree, 1e-300)), 0.0)
    links *= -scale
    links *= scale[:, None]
    # The multipliers are fixed only up to a common factor; a slightly heavier diagonal picks one.
    links[np.diag_indices(nodes)] = 1 + 1e-11
    return -scale * np.linalg.solve(links, scale * gaps)
