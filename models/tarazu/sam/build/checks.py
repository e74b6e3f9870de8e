"""Testing a reading against the table's own totals and balances."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from tarazu.sam.build.core import Stated
from tarazu.sam.build.guesses import BY_SUMS, NOT_NEEDED, UNCLEAR
from tarazu.sam.build.kinds import EARNINGS, ON_PRODUCTION, ON_PRODUCTS, ROWS_OF_IMPORTS, SUPPLY_SIDE, Kind
from tarazu.sam.build.sums import agree, last_digit, scaled_to, size
from tarazu.sam.build.table_reading import AccountLine, Part, TableReading
from tarazu.sam.build.vocabulary import is_net, is_output, suggested_kinds
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message
from tarazu.support.text import amount, some

_SLIGHT = 2e-4
"""Gaps up to this share of output pass as rounding, however many digits the numbers have."""
_MOST_ROUNDING = 0.01
_MOST_REVISION = 0.03
"""A make table that is further from the use table than this share of output is not of the same accounts."""
_PRINTED_WITHIN = 0.01
_CONFIRMS = Message("it agrees with the rows that were read")
CONTRADICTS = Message("it contradicts what was read")
_REVISED = Message(
    "The make table differs from the use table by {share:.1%} of output. The use table agrees with its own "
    "totals, so the make table was scaled to it. GDP is the use table's."
)
_ACCEPTED = Message(
    "Supply and use differ by {share:.1%} of output. As the layout asks, the gaps are put into stocks and the surplus."
)
_STRAY = Message("These numbers belong to no product and to no industry, and were left out: {cells}.")


def is_rounding(reading: TableReading) -> bool:
    """Whether the gaps are no wider than the rounding of the table's numbers would leave them."""
    gaps, output = reading.gaps(), size(reading.costs())
    if size(gaps) <= _SLIGHT * output:
        return True
    inputs = len(reading.having(Part.INPUT))
    by_product = np.count_nonzero(reading.flows[:, reading.industry_at], axis=1) + len(reading.having(Part.FINAL_USE))
    by_industry = np.count_nonzero(reading.intermediate, axis=0) + inputs
    if reading.make is None:
        cells = by_product + reading.for_products(by_industry.astype(float))
    else:
        made = reading.make != 0
        cells = np.concatenate([by_product + made.sum(axis=1), by_industry + made.sum(axis=0)])
    # A rounding error is spread evenly over one unit, so its variance is a twelfth of that unit squared.
    deviations = last_digit(reading.flows) * np.sqrt((cells + 1) / 12)
    beyond_chance = size(np.maximum(np.abs(gaps) - 4 * deviations, 0))
    is_usual = size(gaps) <= 1.6 * deviations.sum() + _SLIGHT * output
    return is_usual and beyond_chance <= _SLIGHT * output and size(gaps) <= _MOST_ROUNDING * output


def _explains(printed: Floats, always: Floats, optional: Sequence[Floats]) -> bool:
    """Whether a printed total is these sums, with some of the optional rows. Offices value their totals differently."""
    return any(
        agree(printed, always + sum(rows), _PRINTED_WITHIN)
        for count in range(len(optional) + 1)
        for rows in combinations(optional, count)
    )


def _printed_rows(reading: TableReading, stated: Stated) -> list[AccountLine]:
    """The rows of the use table that were left out, and so can test the others."""
    rows = set(reading.use.rows) - set(stated)
    left_out = [line for line in reading.lines if line.part is Part.NONE and line.heading in rows]
    return [line for line in left_out if line.values[reading.industry_at].any()]


def _printed_value_added(reading: TableReading, stated: Stated) -> list[AccountLine]:
    return [line for line in _printed_rows(reading, stated) if suggested_kinds(line.heading)[:1] == (Kind.VALUE_ADDED,)]


def settle_by_value_added(reading: TableReading, stated: Stated) -> None:
    """A row that is part of the printed value added is no import, though its heading may speak of imports."""
    totals = [line.values[reading.industry_at] for line in _printed_value_added(reading, stated)]
    for line in reading.having(Part.INPUT, ROWS_OF_IMPORTS):
        own = line.values[reading.industry_at]
        with_it = reading.by_industry(EARNINGS | ON_PRODUCTION) + own
        is_inside = any(size(total - with_it) < 0.2 * size(own) for total in totals)
        if is_inside and line.heading not in stated and line.why is not UNCLEAR:
            line.kind, line.why = Kind.PRODUCTION_TAX, BY_SUMS


def check_against_totals(reading: TableReading, stated: Stated) -> None:
    """Compares what was read with the printed value added, output and intermediate use."""
    if reading.has_wide_gaps or any(line.why is UNCLEAR for line in reading.lines):
        return
    industries = reading.industry_at

    def agrees_with_incomes(total: AccountLine) -> bool:
        optional = [line.values[industries] for line in reading.having(Part.INPUT, ON_PRODUCTION | ON_PRODUCTS)][:8]
        if is_net(total.heading):
            optional += [-line.values[industries] for line in reading.having(Part.INPUT, {Kind.CAPITAL})][:3]
        return _explains(total.values[industries], reading.by_industry(EARNINGS), optional)

    value_added = _printed_value_added(reading, stated)
    incomes = reading.by_industry(EARNINGS | ON_PRODUCTION)
    _require_one(reading, value_added, list(filter(agrees_with_incomes, value_added)), incomes)

    outputs = [line for line in _printed_rows(reading, stated) if is_output(line.heading)]
    optional = [-line.values[industries] for line in reading.having(Part.INPUT, SUPPLY_SIDE | ROWS_OF_IMPORTS)][:8]
    agreeing = [line for line in outputs if _explains(line.values[industries], reading.costs(), optional)]
    _require_one(reading, outputs, agreeing, reading.costs())
    if reading.make is None and not reading.problems:
        _check_own_use(reading, stated)


def _check_own_use(reading: TableReading, stated: Stated) -> None:
    """A wrong cell on the diagonal of a symmetric table leaves it balanced. Only the printed totals show it."""
    rows, count = set(reading.use.rows), len(reading.industry_at)
    of_rows = [reading.intermediate.sum(axis=0), reading.costs()]
    of_columns = [reading.intermediate.sum(axis=1), reading.home_output_used()]
    for line in reading.lines:
        if line.kind is not Kind.TOTAL or line.heading in stated:
            continue
        printed = line.values[reading.industry_at] if line.heading in rows else line.values[:count]
        for sums in of_rows if line.heading in rows else of_columns:
            misses = np.abs(printed - sums[:count])
            others = misses.sum() - misses.max()
            is_lone = count > 2 and others < min(0.02 * misses.max(), _PRINTED_WITHIN * size(printed))
            if is_lone and misses.max() > max(1e-3 * size(reading.costs()), 4 * last_digit(reading.flows)):
                _refuse_total(reading, line, printed, sums[:count])
                return


def _require_one(reading: TableReading, totals: list[AccountLine], agreeing: list[AccountLine], sums: Floats) -> None:
    for line in agreeing:
        line.kind, line.why = Kind.TOTAL, _CONFIRMS
    if totals and not agreeing:
        _refuse_total(reading, totals[0], totals[0].values[reading.industry_at], sums)


def _refuse_total(reading: TableReading, total: AccountLine, printed: Floats, sums: Floats) -> None:
    worst = int(np.abs(printed - sums).argmax())
    total.why = CONTRADICTS
    reading.problems.append(
        Message(
            '{place}: "{heading}" is {printed} for {industry}, but what was read adds up to {read}. Correct the '
            "table, or the kind of a row or a column. If this is no such total, give it the kind skip.",
            place=total.heading.place,
            heading=total.heading.name,
            printed=amount(printed[worst]),
            industry=reading.industries[worst].name,
            read=amount(sums[worst]),
        )
    )


def judge_gaps(reading: TableReading, accept_gaps: bool) -> None:
    """Refuses gaps that are wider than rounding, and a reading that lacks what every economy has."""
    gaps = reading.gaps()
    # A wrong cell of a make table leaves a gap in both a product and an industry, and is counted once.
    share = max(map(size, np.split(gaps, [len(reading.products)]))) / (size(reading.costs()) or 1)
    if reading.has_wide_gaps and share <= _MOST_REVISION and _scale_make_table(reading):
        reading.notes.append(_REVISED.format(share=share))
        reading.has_wide_gaps = False
        for line in reading.lines:
            line.why = NOT_NEEDED if line.why is UNCLEAR else line.why
    for line in reading.lines:
        line.kind = None if line.why is UNCLEAR else line.kind
    if reading.has_wide_gaps and accept_gaps:
        reading.notes.append(_ACCEPTED.format(share=share))
    elif reading.has_wide_gaps:
        names = [*reading.products, *reading.industries]
        widest = [at for at in np.argsort(-np.abs(gaps), kind="stable")[:4] if abs(gaps[at]) > 1e-6 * size(gaps)]
        reading.problems.append(
            Message(
                "{place}: supply and use differ by {share:.2%} of output, most for {names}. Correct the table, or "
                "the kind of a row or a column.",
                place=reading.place,
                share=share,
                names=some(f"{names[at].name} ({amount(gaps[at])})" for at in widest),
            )
        )
    if not any(line.kind is None for line in reading.lines):
        _require_an_economy(reading)
    _note_stray_numbers(reading)


def _scale_make_table(reading: TableReading) -> bool:
    """Fits a make table from another revision to a use table that is sound by itself. Returns whether it could."""
    costs, needed, make = reading.costs(), reading.home_output_used(), reading.make
    use = reading.use
    outputs = [use.values[at, reading.industry_at] for at, row in enumerate(use.rows) if is_output(row)]
    is_sound = any(agree(output, costs, _SLIGHT) for output in outputs)
    if make is None or not is_sound or abs(needed.sum() - costs.sum()) > _SLIGHT * size(costs) / 10:
        return False
    reading.make = scaled_to(make, needed, costs)
    if is_rounding(reading):
        return True
    reading.make = make
    return False


def _require_an_economy(reading: TableReading) -> None:
    homes = reading.having(Part.FINAL_USE, {Kind.HOUSEHOLD}) or reading.having(Part.FINAL_USE, {Kind.NPISH})
    if sum(line.values.sum() for line in homes) <= 0:
        reading.problems.append(
            Message(
                "{place}: no column of household consumption was found, or it adds up to zero or less. Give that "
                "column the kind household.",
                place=reading.use.place,
            )
        )
    if reading.by_industry(EARNINGS).sum() <= 0:
        reading.problems.append(
            Message(
                "{place}: no row of wages or of operating surplus was found. Give those rows the kinds labour and "
                "capital.",
                place=reading.use.place,
            )
        )
    margins = reading.by_product(Part.SUPPLY, {Kind.MARGIN})
    if abs(margins.sum()) > 0.005 * size(margins):
        reading.problems.append(
            Message(
                "{place}: the margins add up to {total}, not to zero. Give the trade and transport services their "
                "margins as negative numbers.",
                place=reading.place,
                total=amount(margins.sum()),
            )
        )


def _note_stray_numbers(reading: TableReading) -> None:
    """Names the numbers that stand where a row of costs crosses a column of imports or taxes."""
    use = reading.use
    buyers = {*reading.industry_at, *(line.at for line in reading.having(Part.FINAL_USE))}
    totals = {line.heading for line in reading.lines if line.kind is Kind.TOTAL}
    columns = [
        at
        for at, column in enumerate(use.columns)
        if at not in buyers and column not in totals and SUPPLY_SIDE.intersection(suggested_kinds(column))
    ]
    cells = [
        f"{line.heading.name} / {use.columns[at].name} ({amount(use.values[line.at, at])})"
        for line in reading.having(Part.INPUT, EARNINGS | ON_PRODUCTS | ON_PRODUCTION)
        for at in columns
        if use.values[line.at, at]
    ]
    if cells:
        reading.notes.append(_STRAY.format(cells=some(cells)))
