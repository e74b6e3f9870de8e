"""Finding a table's products and industries. Industries are the columns that have value added."""

from bisect import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tarazu.sam.build.block import Heading
from tarazu.sam.build.joining import JoinedTable, match, pair
from tarazu.sam.build.kinds import CONSUMERS, EARNINGS, FINAL_USES, SUPPLY_SIDE, TOURISM, Kind
from tarazu.sam.build.sums import agree, find_subtotals, size
from tarazu.sam.build.vocabulary import is_consumption, is_output, is_total, suggested_kinds, words_of
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

Stated = Mapping[Heading, Kind]
"""The kinds that the user has given."""


@dataclass
class TableCore:
    """Where the products and industries stand, as positions in the use table and in the supply table."""

    industries: list[int]
    products: list[int] = field(default_factory=list)
    """In a symmetric table, these begin with the product of each industry."""
    imported: dict[int, int] = field(default_factory=dict)
    """For each row of a second block that holds imports, its product's place in `products`."""
    supplied: dict[int, int] = field(default_factory=dict)
    """For each product's row in the supply table, its place in `products`."""
    makers: list[int] = field(default_factory=list)
    """Each industry's column in the supply table. It is empty if that table gives only each product's output."""


def likeliest_kind(heading: Heading, stated: Stated) -> Kind | None:
    return stated.get(heading) or next(iter(suggested_kinds(heading)), None)


def earning_rows(use: JoinedTable, stated: Stated, products_named: Sequence[Heading] = ()) -> list[int]:
    """The rows that are headed as value added or a part of it. A product may have such words in its name too."""
    names = set().union(*(heading.names for heading in (*use.columns, *products_named)))
    headed = [
        at
        for at, row in enumerate(use.rows)
        if likeliest_kind(row, stated) in EARNINGS and use.values[at].any() and (row in stated or not row.names & names)
    ]
    bought = [at for at, column in enumerate(use.columns) if likeliest_kind(column, stated) in FINAL_USES]
    last_empty = {at for row in headed[-3:] for at in bought if not use.values[row, at]}
    counts = {row: np.count_nonzero(use.values[row, sorted(last_empty)]) for row in headed}
    if bought and not last_empty:
        return [row for row in headed if use.rows[row] in stated]
    # An industry with a name like "Government services" may lack one kind of income, but it does not lack them all.
    return [row for row in headed if counts[row] < len(last_empty) / 2 or not counts[row] or use.rows[row] in stated]


def _rows_shaped_like_earnings(use: JoinedTable) -> list[int]:
    """Where no heading is understood, value added still shows as the last rows, which no final buyer pays."""
    last = range(max(len(use.rows) - 8, 2), len(use.rows))
    shapes = {row: tuple(use.values[row] != 0) for row in last}
    counts = Counter(shape for shape in reversed(shapes.values()) if 2 <= sum(shape) <= len(shape) - 2)
    return [row for row in last if counts and shapes[row] == counts.most_common(1)[0][0]]


def find_core(use: JoinedTable, supply: JoinedTable | None, stated: Stated) -> TableCore:
    earning = earning_rows(use, stated, supply.rows if supply else ()) or _rows_shaped_like_earnings(use)
    core = TableCore(_industries(use, supply.columns if supply else use.rows, earning, stated))
    if len(core.industries) < 2:
        raise InputError(
            Message(
                "{place}: no industries were found. They are the columns that have wages or an operating surplus, "
                "so give those rows the kinds labour and capital.",
                place=use.place,
            )
        )
    goods = _possible_products(use, core.industries, earning, stated)
    if supply is None:
        _pair_with_industries(core, use, goods)
    else:
        _pair_with_supply(core, use, supply, goods, min(earning, default=len(use.rows)), stated)
    _find_imported_block(core, use, goods, stated)
    _add_products_not_made(core, use, goods, stated)
    return core


def _industries(use: JoinedTable, named_in: Sequence[Heading], earning: list[int], stated: Stated) -> list[int]:
    names = set().union(*(heading.names for heading in named_in))
    earnings = use.values[earning]
    wages = [row for row in earning if likeliest_kind(use.rows[row], stated) is Kind.LABOUR] or earning
    pays_wages = np.count_nonzero(use.values[wages], axis=0)

    def is_named(at: int) -> bool:
        return bool(use.columns[at].names & names)

    def is_another_kind(at: int) -> bool:
        kind = likeliest_kind(use.columns[at], stated)
        if kind in SUPPLY_SIDE:
            return not pays_wages[at] or np.count_nonzero(use.values[:, at]) == np.count_nonzero(earnings[:, at])
        if kind in CONSUMERS and is_consumption(use.columns[at]) and not is_named(at):
            # Some offices let government and households pay wages directly.
            return True
        return kind is not None and not earnings[:, at].any() and not is_named(at)

    unstated = [at for at, column in enumerate(use.columns) if column not in stated]
    totals = _total_columns(use, unstated, earning, [is_named(at) for at in range(len(use.columns))])
    possible = [at for at in unstated if at not in totals and not is_another_kind(at)]
    paying = [at for at in possible if earnings[:, at].any()]
    # The industries stand together. Beyond the final uses, a column with numbers in every row is a share or a check.
    finals = [at for at in unstated if at not in possible and likeliest_kind(use.columns[at], stated) in CONSUMERS]
    stretch = Counter(bisect(finals, at) for at in paying)
    paying = [at for at in paying if is_named(at) or stretch[bisect(finals, at)] == max(stretch.values())]
    # A column that pays no factor is an industry if it stands among the others, or has a namesake on the other side.
    idle = [
        at
        for at in possible
        if at not in paying
        and not is_total(use.columns[at])
        and paying
        and (
            (paying[0] < at < paying[-1] and (is_named(at) or not any(map(is_named, paying))))
            or (is_named(at) and not suggested_kinds(use.columns[at]) and at < paying[-1] + 3)
        )
    ]
    given = [at for at, column in enumerate(use.columns) if stated.get(column) in (Kind.INDUSTRY, Kind.PRODUCT)]
    return sorted([*paying, *idle, *given])


def _total_columns(use: JoinedTable, columns: list[int], earning: list[int], is_named: list[bool]) -> set[int]:
    """The columns that add up some industries, or that repeat the value added of them all."""
    headed = {at: is_total(use.columns[at]) for at in columns}
    upper = use.values[: max(earning, default=0) + 1]
    totals = {columns[at] for at in find_subtotals(upper[:, columns].T, list(headed.values()))}
    earnings = use.values[earning]
    plain = [at for at in columns if at not in totals and not headed[at]]
    for at in columns:
        own = earnings[:, at]
        earlier = [other for other in plain if other < at and other not in totals and earnings[:, other].any()]
        of_all, of_earlier = (earnings[:, others].sum(axis=1) * (own != 0) for others in (plain, earlier))
        if headed[at]:
            is_sum = agree(own, of_all, 0.01) or (len(earlier) > 1 and size(own) >= 0.98 * size(of_all) > 0)
        else:
            is_sum = not is_named[at] and len(earlier) > 1 and agree(own, of_earlier)
        if is_sum:
            totals.add(at)
    return totals


def _possible_products(table: JoinedTable, industries: list[int], earning: list[int], stated: Stated) -> list[int]:
    """The rows that are neither sums, nor value added, nor adjustments of a whole column."""
    headed = [is_total(row) for row in table.rows]
    subtotals = find_subtotals(table.values, headed)
    found: list[int] = []
    for at, row in enumerate(table.rows):
        if row in stated:
            if stated[row] in (Kind.PRODUCT, Kind.INDUSTRY):
                found.append(at)
            continue
        inputs = table.values[at, industries]
        is_adjustment = likeliest_kind(row, stated) in TOURISM | {Kind.CIF} and not inputs.any()
        earlier = table.values[np.ix_(found, industries)]
        is_grand_total = headed[at] and len(found) > 1 and np.mean(inputs >= 0.98 * earlier.sum(axis=0)) > 0.9
        if at not in subtotals and at not in earning and not is_adjustment and not is_grand_total:
            found.append(at)
    return found


def _pair_with_industries(core: TableCore, use: JoinedTable, goods: list[int]) -> None:
    headings = [use.columns[at] for at in core.industries]
    rows = pair(headings, use.rows, goods)
    lacking = [at for at, row in zip(core.industries, rows) if row is None and use.values[:, at].any()]
    if lacking:
        raise InputError(
            Message(
                "{place}: these industries have no row: {names}. An input-output table has a row for each "
                "industry. If this is a use table, name the supply table first, and this one with --use.",
                place=use.place,
                names=some(use.columns[at].name for at in lacking),
            )
        )
    core.industries = [at for at, row in zip(core.industries, rows) if row is not None]
    core.products = [row for row in rows if row is not None]


def _pair_with_supply(
    core: TableCore, use: JoinedTable, supply: JoinedTable, goods: list[int], first_earning: int, stated: Stated
) -> None:
    industries = [use.columns[at] for at in core.industries]
    possible = [at for at, column in enumerate(supply.columns) if stated.get(column) in (None, Kind.INDUSTRY)]
    makers = match(industries, supply.columns, possible)
    if None in makers:
        sums = find_subtotals(supply.values.T, [is_total(column) for column in supply.columns])
        plain = [
            at
            for at in possible
            if at in makers
            or not (
                at in sums or is_total(supply.columns[at]) or likeliest_kind(supply.columns[at], stated) in SUPPLY_SIDE
            )
        ]
        makers = pair(industries, supply.columns, plain)
    core.makers = [at for at in makers if at is not None]
    if not core.makers and any(map(is_output, supply.columns)):
        pass
    elif missing := [heading.name for heading, at in zip(industries, makers) if at is None]:
        raise InputError(
            Message(
                "{place} has no column for {missing}, which the use table has. Head them alike.",
                place=supply.place,
                missing=some(missing),
            )
        )
    listed = _possible_products(supply, core.makers or list(range(len(supply.columns))), [], stated)
    headings = [supply.rows[at] for at in listed]
    rows = match(headings, use.rows, goods)
    if 2 * rows.count(None) >= len(rows):
        rows = pair(headings, use.rows, [at for at in goods if at < first_earning])
    else:
        # A product whose name differs between the tables still stands between the same neighbours.
        last = max(row for row in rows if row is not None)
        rows = pair(headings, use.rows, [at for at in goods if at <= last or not suggested_kinds(use.rows[at])])
    pairs = [(at, row) for at, row in zip(listed, rows) if row is not None]
    core.products = [row for _, row in pairs]
    core.supplied = {at: place for place, (at, _) in enumerate(pairs)}
    if len(pairs) < 2:
        raise InputError(
            Message("{place} does not have the products of the use table. Head them alike.", place=supply.place)
        )


def _find_imported_block(core: TableCore, use: JoinedTable, goods: list[int], stated: Stated) -> None:
    """A second block of rows may hold the imports of the same products."""
    products = [use.rows[at] for at in core.products]
    given = [at for at, row in enumerate(use.rows) if stated.get(row) is Kind.IMPORTED_PRODUCT]
    rest = given or [at for at in goods if at not in core.products and use.rows[at] not in stated]
    rows = match(products, use.rows, rest)
    if given or 2 * rows.count(None) > len(rows):
        in_order = sorted(core.products)
        listed = [use.rows[at] for at in in_order]
        found = dict(zip(in_order, _alike_in_order(listed, use, rest) or pair(listed, use.rows, given)))
        rows = [found[at] for at in core.products]
    core.imported = {row: place for place, row in enumerate(rows) if row is not None}
    if spare := [use.rows[at].name for at in given if at not in core.imported]:
        raise InputError(
            Message(
                "{place}: no product goes with the imported {names}. Head them alike, or give them the kind "
                "imported-inputs.",
                place=use.place,
                names=some(spare),
            )
        )
    is_whole = len(core.imported) == len(core.products)
    if is_whole and not given and size(use.values[list(core.imported)]) > size(use.values[core.products]):
        # The larger block is the home one, even if the imports come first.
        core.products, core.imported = list(core.imported), {row: at for at, row in enumerate(core.products)}


def _alike_in_order(products: Sequence[Heading], use: JoinedTable, rest: list[int]) -> list[int | None]:
    """The run of rows of which each shares a word with the product in the same place, if there is such a run."""
    wanted = [set(words_of(product.text).split()) for product in products]
    words = [set(words_of(use.rows[at].text).split()) for at in rest]
    starts = range(len(rest) - len(products) + 1)
    scores = [sum(bool(own & other) for own, other in zip(wanted, words[start:])) for start in starts]
    if not scores or max(scores) < 0.8 * len(products):
        return []
    start = scores.index(max(scores))
    return list(rest[start : start + len(products)])


def _add_products_not_made(core: TableCore, use: JoinedTable, goods: list[int], stated: Stated) -> None:
    """A product that is only imported has no industry and no row in a make table, but it has imports."""
    imports = [at for at, column in enumerate(use.columns) if likeliest_kind(column, stated) is Kind.IMPORTS]
    imports = [at for at in imports if at not in core.industries]
    last = max(core.products)
    for at in goods:
        if at in core.products or at in core.imported:
            continue
        row = use.rows[at]
        is_plain = not is_total(row) and (not suggested_kinds(row) or at < last) and bool(row.text)
        if row in stated or (is_plain and use.values[at, imports].any()):
            core.products.append(at)


def by_product(core: TableCore, values: Floats, places: Mapping[int, int]) -> Floats:
    """Puts some rows of a table in the order of the products. A product without such a row gets zeros."""
    ordered = np.zeros((len(core.products), values.shape[1]))
    ordered[list(places.values())] = values[list(places)]
    return ordered
