"""The cells that differ between the parts of a split account, and the moves in the other cells that they call for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tarazu.sam.matrix import Sam
from tarazu.sam.nearest import ROUNDING, Conditions, balance_weights, find_agreement, nearest_cells, sums_by
from tarazu.sam.roles import TAXES, Role
from tarazu.support.arrays import Flags, Floats, Ints
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, join
from tarazu.support.text import amount
from tarazu.tables.book import Book
from tarazu.tables.grid import Fault, Percent
from tarazu.tables.numbers import given_number, has_percent_sign
from tarazu.tables.records import read_records

_COLUMNS = {"row": ("to", "receiver", "سطر"), "column": ("col", "from", "payer", "ستون")}
_NUMBERS = {"value": ("amount", "مقدار"), "share": ("سهم",)}


@dataclass(frozen=True)
class GivenCell:
    row: str
    column: str
    value: float
    is_share: bool
    """Whether the value is a share of the cell before the split."""
    place: str


def cells_in_mapping(cells: Mapping[Any, Any]) -> list[GivenCell]:
    given, errors = [], InputErrors()
    for key, value in cells.items():
        place = f"cells[{key!r}]"
        with errors.gather():
            if not isinstance(key, tuple) or len(key) != 2:
                raise InputError(Message("{place}: name a cell by a pair, (row, column).", place=place))
            row, column = key
            number = given_number(value, place, percent=True)
            given.append(GivenCell(row, column, number, has_percent_sign(str(value)), place))
    errors.raise_if_any()
    return given


def cells_in_table(book: Book, notes: list[str]) -> list[GivenCell]:
    records, given, errors = read_records(book, ("Cells",), _COLUMNS, _NUMBERS), [], InputErrors()
    styles = {heading: records.number_style(heading, is_typed=True) for heading in _NUMBERS}
    for record in records.body(notes):
        with errors.gather():
            filled = [heading for heading in _NUMBERS if record.text(heading)]
            if len(filled) != 1:
                raise InputError(
                    Message("{place}: give this cell one number, under value or under share.", place=record.at("row"))
                )
            (heading,) = filled
            cell, place = record.cell(heading), record.at(heading)
            if isinstance(number := styles[heading].read(cell, percent=True), Fault):
                raise InputError(number.at(place))
            is_share = heading == "share" or isinstance(cell, Percent) or has_percent_sign(record.text(heading))
            given.append(GivenCell(record.text("row"), record.text("column"), float(number), is_share, place))
    if not given and not errors.found:
        errors.add(Message("{place} lists no cell. Add some, or leave out --cells.", place=records.grid.place))
    errors.raise_if_any()
    return given


def with_given_cells(sam: Sam, source: Ints, parts: Sequence[str], given: Sequence[GivenCell]) -> Sam:
    """Sets the given cells, and moves the parts' other cells as little as will balance them and keep their shares.

    Args:
        sam: The SAM that was split in proportion.
        source: For each of its accounts, the position of the account that it came from.
        parts: The accounts whose totals are kept.
        given: The cells to set.
    """
    count = len(source)
    is_part = np.bincount(source)[source] > 1
    values, held = _with_rest_shared(sam, source, is_part, given)
    rows, columns = np.nonzero((values != 0) & ~held & (is_part | is_part[:, None]))
    fixed = values.copy()
    fixed[rows, columns] = 0
    old_cells, old_cell = np.unique(source[rows] * count + source[columns], return_inverse=True)
    same_sums = sums_by(old_cell, len(old_cells))
    kept = [sam.position(part) for part in parts]
    weights = sparse.vstack(
        [sums_by(rows, count)[kept], balance_weights(rows, columns, count)[np.flatnonzero(is_part)], same_sums],
        format="csr",
    )
    targets = np.concatenate(
        [
            (sam.receipts - fixed.sum(axis=1))[kept],
            (fixed.sum(axis=0) - fixed.sum(axis=1))[is_part],
            same_sums @ values[rows, columns],
        ]
    )
    sizes = np.pad(np.abs(sam.receipts[kept]), (0, len(targets) - len(kept)))
    agreement = find_agreement(Conditions(weights, targets), sizes, np.zeros(len(targets), dtype=bool))
    found = nearest_cells(values[rows, columns], Conditions(weights, agreement.targets))
    values[rows, columns] = found.cells
    split = sam.with_values(values)
    if agreement.at_odds or found.unmet.any() or not split.is_balanced:
        raise _no_such_sam(sam, kept, fixed)
    return split


def _no_such_sam(sam: Sam, kept: Sequence[int], fixed: Floats) -> InputError:
    parts = (
        Message(
            "{part} has a total of {total}, and the cells fix receipts of {receipts} and payments of {payments}",
            part=sam.accounts[part],
            total=amount(sam.receipts[part]),
            receipts=amount(fixed[part].sum()),
            payments=amount(fixed[:, part].sum()),
        )
        for part in kept
    )
    return InputError(
        Message(
            "No balanced SAM has these cells and these shares: {parts}. Change the shares, or give fewer cells.",
            parts=join(parts, "; "),
        )
    )


def _with_rest_shared(sam: Sam, source: Ints, is_part: Flags, given: Sequence[GivenCell]) -> tuple[Floats, Flags]:
    """Sets the given cells, and gives the rest of each old cell to its other parts. Also returns the settled cells."""
    values, held, errors = sam.values.copy(), np.zeros(sam.values.shape, dtype=bool), InputErrors()
    # Saving, taxes and changes in stocks may be negative for one part and positive for another.
    receives_any_sign = sam.having(TAXES | {Role.INVESTMENT, Role.GOVERNMENT})
    pays_any_sign = sam.having({Role.STOCKS})
    by_old_cell: dict[tuple[int, int], GivenCell] = {}
    for cell in given:
        with errors.gather(cell.place):
            row, column = sam.position(cell.row), sam.position(cell.column)
            whole = sam.values[np.ix_(source == source[row], source == source[column])].sum()
            if not is_part[row] and not is_part[column]:
                raise InputError(Message("Neither the row nor the column is one of the new parts. Name a part."))
            if held[row, column]:
                raise InputError(Message("This cell is given twice. Keep one."))
            if not whole and cell.value:
                raise InputError(
                    Message(
                        "{payer} pays {receiver} nothing before the split. In a SAM the column pays the row.",
                        payer=cell.column,
                        receiver=cell.row,
                    )
                )
            values[row, column] = cell.value * whole if cell.is_share else cell.value
            held[row, column] = True
            by_old_cell[source[row], source[column]] = cell
    errors.raise_if_any()
    for (old_row, old_column), cell in by_old_cell.items():
        block = np.outer(source == old_row, source == old_column)
        whole, stated = sam.values[block].sum(), values[block & held].sum()
        free = block & ~held & (sam.values != 0)
        rest = 0.0 if abs(whole - stated) <= 1e-12 * abs(whole) else whole - stated
        has_any_sign = receives_any_sign[sam.position(cell.row)] or pays_any_sign[sam.position(cell.column)]
        if free.any():
            values[free] *= rest / values[free].sum()
        elif stated and abs(rest) <= ROUNDING * abs(whole):
            values[block] *= whole / stated
        if (not has_any_sign and (values[block] * whole < 0).any()) or not np.isclose(
            values[block].sum(), whole, 1e-9, 0
        ):
            errors.add(
                Message(
                    "{place}: the parts of this cell are given {stated}, and it holds {whole} before the split. They "
                    "must add up to that, and have its sign.",
                    place=cell.place,
                    stated=amount(stated),
                    whole=amount(whole),
                )
            )
        held |= free & (free.sum() == 1)
    errors.raise_if_any()
    return values, held
