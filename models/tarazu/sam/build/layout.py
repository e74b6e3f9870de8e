"""Finding the blocks of an input-output table, or of supply and use tables, from headings and from sums."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from tarazu.sam.build.block import Heading, NumberBlock
from tarazu.sam.build.kinds import FINAL_USES, INCOMES, Kind, Kinds, is_total
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import amount, fold, some

_SUPPLY_SIDE = (Kind.IMPORTS, Kind.CIF, Kind.TARIFF, Kind.PRODUCT_TAX, Kind.PRODUCT_SUBSIDY, Kind.MARGIN)
_NEGATIVE = (Kind.PRODUCT_SUBSIDY, Kind.PRODUCTION_SUBSIDY)
_ADJUSTMENTS = (Kind.CIF, Kind.ABROAD, Kind.VISITORS)
_CLOSE = 0.01
"""The gaps that rounding and small omissions may leave, as a share of output."""


@dataclass(frozen=True, eq=False)
class AccountLine:
    """A column by product, or a row by industry and then by each of the table's other columns."""

    heading: Heading
    kind: Kind | None
    values: Floats
    at: int = 0


@dataclass(frozen=True)
class TableLayout:
    place: str
    products: list[Heading]
    industries: list[Heading]
    use: Floats
    make: Floats | None
    """By product and industry. A symmetric table has none."""
    final: list[AccountLine]
    supply: list[AccountLine]
    inputs: list[AccountLine]
    """Rows over all the columns of the use table."""
    industry_at: list[int]
    left_out: list[Heading]

    def by_industry(self, *kinds: Kind) -> Floats:
        rows = [line.values[self.industry_at] for line in self.inputs if line.kind in kinds]
        return sum(rows, np.zeros(len(self.industries)))

    def by_product(self, *kinds: Kind) -> Floats:
        return sum((line.values for line in self.supply if line.kind in kinds), np.zeros(len(self.products)))

    def gaps(self) -> Floats:
        """Supply less use of each product, and then output less cost of each industry."""
        cost = self.use.sum(axis=0) + self.by_industry(*Kind)
        made = cost if self.make is None else self.make.sum(axis=1)
        of_products = made + self.by_product(*Kind) - self.use.sum(axis=1) - sum(line.values for line in self.final)
        return np.concatenate([of_products, [] if self.make is None else self.make.sum(axis=0) - cost])

    def without(self, lines: Sequence[AccountLine]) -> "TableLayout":
        final, supply, inputs = (
            [line for line in part if line not in lines] for part in (self.final, self.supply, self.inputs)
        )
        left_out = [*self.left_out, *(line.heading for line in lines)]
        return replace(self, final=final, supply=supply, inputs=inputs, left_out=left_out)


def _without_subtotals(lines: list[AccountLine], over: Sequence[int] | slice = slice(None)) -> list[AccountLine]:
    """A subtotal is the sum of the lines just before it or just after it."""
    for at, line in enumerate(lines):
        own = line.values[over]
        for neighbours in (lines[:at][::-1], lines[at + 1 :]):
            sums = np.cumsum([one.values[over] for one in neighbours[:200]], axis=0).reshape(-1, len(own))
            fits = np.flatnonzero(np.abs(sums - own).sum(axis=1) <= 1e-3 * np.abs(own).sum())
            if own.any() and any(count > 0 or is_total(line.heading) or line.kind is None for count in fits):
                return _without_subtotals(lines[:at] + lines[at + 1 :], over)
    return lines


def _lines(headings: Sequence[Heading], values: Floats, chosen: Sequence[int], kinds: Kinds) -> list[AccountLine]:
    lines = [AccountLine(headings[at], kinds.of(headings[at]), values[at], at) for at in chosen if values[at].any()]
    return [line for line in lines if line.kind not in (Kind.TOTAL, Kind.SKIP)]


def _signed(lines: list[AccountLine]) -> list[AccountLine]:
    """Offices print imports and subsidies with either sign."""
    is_deducted = sum(line.values.sum() for line in lines if line.kind is Kind.IMPORTS) < 0
    turned = [replace(line, values=-line.values) if is_deducted else line for line in lines]
    return [
        replace(one, values=-one.values) if one.kind in _NEGATIVE and one.values.sum() > 0 else one for one in turned
    ]


def _industries(use: NumberBlock, rows: Kinds, columns: Kinds) -> tuple[list[int], int]:
    """The columns that have value added, and the first row of it."""
    earning = [at for at, row in enumerate(use.rows) if rows.of(row) in (Kind.LABOUR, Kind.CAPITAL, Kind.VALUE_ADDED)]
    last = max((at for at in earning if use.values[at].any()), default=None)
    if last is None:
        raise InputError(
            Message(
                '{place}: no row of wages or of operating surplus was found. Name them, like --row "Row '
                '91=labour" --row "Row 93=capital".',
                place=use.place,
            )
        )
    # A product may have such a word in its name, but it has final buyers too, or a column of its own.
    beyond = range(
        max((at for at in np.flatnonzero(use.values[last]) if not is_total(use.columns[at])), default=0) + 1,
        len(use.columns),
    )
    final = [at for at in beyond if columns.of(use.columns[at]) in FINAL_USES]
    names = {fold(column.name) for column in use.columns}
    earning = [
        at
        for at in earning
        if at > last - 15 and not use.values[at, final].any() and fold(use.rows[at].name) not in names
    ]
    paying = np.flatnonzero(use.values[earning or [last]].any(axis=0)).tolist()
    candidates = [at for at in paying if not is_total(use.columns[at]) and not columns.stated(use.columns[at])]
    inside = [at for at in candidates if np.count_nonzero(use.values[: min(earning or [last]), at])]
    span = range(min(inside, default=0), max(inside, default=-1) + 1)
    # Those in between that pay no factor are industries too, and so may be a last one that buys nothing.
    found = [at for at in span if not is_total(use.columns[at]) and not columns.stated(use.columns[at])]
    found += [at for at in candidates if at >= span.stop and at == max(found, default=0) + 1]
    while found and _is_sum_or_final(use, found, columns):
        found.pop()
    return found, min(earning or [last])


def _is_sum_or_final(use: NumberBlock, found: list[int], columns: Kinds) -> bool:
    own, heading = use.values[:, found[-1]], use.columns[found[-1]]
    has_row = any(heading.spellings & row.spellings for row in use.rows)
    agrees = np.isclose(use.values[:, found[:-1]].sum(axis=1), own, rtol=0.01)[own != 0]
    is_sum = len(found) > 2 and len(agrees) > 2 and agrees.mean() > 0.8
    return bool(is_sum or (not has_row and len(heading.text) < 30 and columns.of(heading) in _SUPPLY_SIDE))


def _matched(wanted: Sequence[Heading], among: Sequence[Heading], chosen: Sequence[int]) -> list[int | None]:
    """For each, the one that shares most of its heading, if that is a single one."""
    found: list[int | None] = []
    spellings = {at: among[at].spellings for at in chosen}
    for heading in wanted:
        own = heading.spellings
        scores = {at: len(own & other) for at, other in spellings.items()}
        best = [at for at, score in scores.items() if score and score == max(scores.values())]
        found.append(best[0] if len(best) == 1 else None)
    return found


def _paired(wanted: Sequence[Heading], among: Sequence[Heading], chosen: list[int]) -> list[int]:
    """By their headings, or else in their order."""
    found = [at for at in _matched(wanted, among, chosen) if at is not None]
    return found if len(set(found)) == len(wanted) else chosen[: len(wanted)]


def find_layout(use: NumberBlock, supply: NumberBlock | None, rows: Kinds, columns: Kinds) -> TableLayout:
    industry_at, incomes_from = _industries(use, rows, columns)
    industries = [use.columns[at] for at in industry_at]
    goods = [
        at
        for at, row in enumerate(use.rows)
        if not is_total(row) and not rows.stated(row) and rows.of(row) not in _ADJUSTMENTS
    ]
    make, sides = None, list[AccountLine]()
    if supply is None:
        product_at = _paired(industries, use.rows, goods)
    else:
        product_at, make, sides = _read_supply(use, supply, goods, industries, rows, columns)
    if len(industries) < 2 or len(product_at) < 2 or (supply is None and len(product_at) < len(industries)):
        raise InputError(
            Message(
                "{place}: {industries} industries were found, and {products} products. An input-output table has "
                "a row for each column that pays wages or earns a surplus. For a use table, name its supply table "
                "too: tarazu sam build SUPPLY --use USE. Leave a column out with --column NAME=skip.",
                place=use.place,
                industries=len(industries),
                products=len(product_at),
            )
        )
    flows, rest = use.values[product_at], [at for at in range(len(use.rows)) if at not in product_at]
    if supply is None and len(second := [at for at in goods if at in rest and at < incomes_from]) >= len(product_at):
        # A second block of rows holds the imports of the same products.
        imported = use.values[second := second[: len(product_at)]]
        flows, rest = flows + imported, [at for at in rest if at not in second]
    else:
        imported = None
    others = _lines(use.columns, flows.T, [at for at in range(len(use.columns)) if at not in industry_at], columns)
    final = _without_subtotals([line for line in others if line.kind not in _SUPPLY_SIDE])
    if supply is None:
        sides = _signed(_without_subtotals([line for line in others if line.kind in _SUPPLY_SIDE]))
    if imported is not None and not any(line.kind is Kind.IMPORTS for line in sides):
        total = imported[:, industry_at + [line.at for line in final if line.kind]].sum(axis=1)
        sides.append(AccountLine(use.rows[second[0]], Kind.IMPORTS, total))
    inputs = _signed([line for line in _lines(use.rows, use.values, rest, rows) if line.kind is not Kind.CIF])
    has_parts = any(line.kind in INCOMES[:2] for line in inputs)
    inputs = _without_subtotals(
        [one for one in inputs if one.kind is not Kind.VALUE_ADDED or not has_parts], industry_at
    )
    products = [use.rows[at] for at in product_at]
    place = use.place if supply is None else join([supply.place, use.place], Message(" and "))
    found = TableLayout(place, products, industries, flows[:, industry_at], make, final, sides, inputs, industry_at, [])
    return _that_adds_up(found)


def _read_supply(
    use: NumberBlock, supply: NumberBlock, goods: list[int], industries: list[Heading], rows: Kinds, columns: Kinds
) -> tuple[list[int], Floats, list[AccountLine]]:
    listed = [
        at
        for at, row in enumerate(supply.rows)
        if not is_total(row) and not rows.stated(row) and rows.of(row) not in _ADJUSTMENTS
    ]
    found = _matched(industries, supply.columns, range(len(supply.columns)))
    makers = [at for at in found if at is not None]
    if missing := some(heading.name for heading, at in zip(industries, found) if at is None):
        raise InputError(
            Message(
                "{place} has no column for {missing}, which the use table has. Head them alike.",
                place=supply.place,
                missing=missing,
            )
        )
    in_use = _matched([supply.rows[at] for at in listed], use.rows, goods)
    pairs = [(at, own) for at, own in zip(listed, in_use) if own is not None]
    values = supply.values[[at for at, _ in pairs]]
    others = [at for at in range(len(supply.columns)) if at not in makers]
    lines = [one for one in _lines(supply.columns, values.T, others, columns) if not _is_total_supply(one)]
    return [own for _, own in pairs], values[:, makers], _signed(_without_subtotals(lines))


def _is_total_supply(line: AccountLine) -> bool:
    return is_total(line.heading) and "supply" in line.heading.text.lower()


def _doubts(layout: TableLayout) -> Iterator[Sequence[AccountLine]]:
    """Lines that may be a part of another, or a sum, or stand in both tables."""
    lines = [*layout.inputs, *layout.supply, *layout.final]
    kinds = [line.kind for line in lines]
    twins = [one for one in lines if kinds.count(one.kind) > 1 or is_total(one.heading)][:25]
    yield ()
    for count in (1, 2, 3):
        yield from combinations(twins, count)
    if layout.make is not None:
        yield [line for line in layout.supply if line.kind not in (Kind.IMPORTS, Kind.CIF)]


def _that_adds_up(layout: TableLayout) -> TableLayout:
    known = (
        (layout.final, FINAL_USES),
        (layout.supply, _SUPPLY_SIDE),
        (layout.inputs, [kind for kind in Kind if kind not in FINAL_USES]),
    )
    unknown = [(line, part) for part, kinds in known for line in part if line.kind not in kinds]
    plain = layout.without([line for line, _ in unknown])
    output = np.abs(plain.use).sum() + np.abs(plain.by_industry(*Kind)).sum()
    best, least = plain, np.inf
    for doubtful in _doubts(plain):
        # A line is left out only if the table is clearly better without it.
        if (miss := np.abs(plain.without(doubtful).gaps()).sum()) < 0.2 * least:
            best, least = plain.without(doubtful), miss
        if least < 1e-4 * output:
            break
    needed = [(line, part) for line, part in unknown if np.abs(line.values).sum() < 3 * least > 1e-3 * output]
    if least > _CLOSE * output or needed:
        gaps, names = best.gaps(), [*layout.products, *layout.industries]
        worst = some(f"{names[at].name} ({amount(gaps[at])})" for at in np.argsort(-np.abs(gaps))[:4])
        raise InputError(
            Message(
                "{place}: supply and use differ by {share:.1%} of output, most for {names}. Correct the table, or "
                "say what a row or a column is: --row NAME=KIND, --column NAME=KIND.",
                place=layout.place,
                share=least / output,
                names=worst,
            ),
            *(
                Message(
                    '{place}: it is not clear what "{heading}" is. Add --{option} "{heading}=KIND".',
                    place=line.heading.place,
                    heading=line.heading.name,
                    option="row" if part is layout.inputs else "column",
                )
                for line, part in unknown
            ),
            *(
                [Message("If this is a use table, name both: tarazu sam build SUPPLY --use USE")]
                if layout.make is None
                else []
            ),
            Message("The kinds: {kinds}.", kinds=join(Kind, ", ")),
        )
    return best
