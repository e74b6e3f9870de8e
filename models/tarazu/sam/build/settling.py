"""Reading one use table, with or without a supply table: the sums settle what the headings leave in doubt."""

from collections.abc import Sequence

import numpy as np

from tarazu.sam.build.block import Heading
from tarazu.sam.build.checks import check_against_totals, is_rounding, judge_gaps, settle_by_value_added
from tarazu.sam.build.core import Stated, TableCore, by_product, find_core
from tarazu.sam.build.guesses import BY_SUMS, STATED, UNCLEAR, LineGuess, OpenLine, open_lines
from tarazu.sam.build.joining import JoinedTable
from tarazu.sam.build.kinds import EARNINGS, ROWS_OF_IMPORTS, Kind, Side
from tarazu.sam.build.sums import agree, choose, size
from tarazu.sam.build.table_reading import AccountLine, Part, TableReading
from tarazu.sam.build.vocabulary import is_output, is_total, suggested_kinds
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import quoted

_FEW_BALANCES = 10
_HAS_VALUE_ADDED = Message("it has value added")
_HAS_USES = Message("it is sold to industries or to final buyers")
_IN_BOTH = Message("it is in both tables")
_IMPORTED = Message("a second block of the same products")
_NOT_A_PRODUCT = Message("it is no product of the use table")
_ESTIMATED_MAKE = Message(
    "The supply table does not say which industry makes which product. Each industry is assumed to make as much "
    "of its own product as it can, and the rest is shared in proportion."
)


def read_tables(use: JoinedTable, supply: JoinedTable | None, stated: Stated, accept_gaps: bool) -> TableReading:
    """Returns the best reading, with its problems if it has any. Tables of the wrong shape raise an InputError."""
    core = find_core(use, supply, stated)
    imported = by_product(core, use.values, core.imported)
    products = [use.rows[at] for at in core.products]
    reading = TableReading(use, supply, products, core.industries, use.values[core.products] + imported, None)
    if supply:
        reading.make = _make_table(reading, supply, core)
    lines = open_lines(use, supply, core, reading.flows, stated)
    if any(line.guesses[0].line.kind is Kind.IMPORTS and line.part is not Part.INPUT for line in lines):
        # A column gives the imports of each product, so the second block has nothing to add to its supply.
        imported[:] = 0
    _settle(reading, lines, imported)
    _ask_about_final_rows(reading, lines)
    _doubt_large_tariffs(reading)
    settle_by_value_added(reading, stated)
    _place_rows_of_supply(reading)
    check_against_totals(reading, stated)
    judge_gaps(reading, accept_gaps)
    reading.problems += [_question(line.heading) for line in reading.lines if line.kind is None]
    reading.lines += _core_lines(reading, core, stated)
    return reading


def _make_table(reading: TableReading, supply: JoinedTable, core: TableCore) -> Floats:
    supplied = by_product(core, supply.values, core.supplied)
    if core.makers:
        return supplied[:, core.makers]
    # Some offices keep the make table secret, and publish only each product's and each industry's output.
    use = reading.use
    for made in (supplied[:, at] for at, column in enumerate(supply.columns) if is_output(column)):
        for output in (use.values[at, core.industries] for at, row in enumerate(use.rows) if is_output(row)):
            if len(made) == len(output) and abs(made.sum() - output.sum()) <= 1e-3 * output.sum():
                own = np.minimum(made, output)
                reading.notes.append(_ESTIMATED_MAKE)
                return np.asarray(np.diag(own) + np.outer(made - own, output - own) / ((output - own).sum() or 1))
    raise InputError(
        Message(
            "{place} has no column for {missing}, which the use table has. Head them alike.",
            place=supply.place,
            missing=reading.industries[0].name,
        )
    )


def _settle(reading: TableReading, lines: Sequence[OpenLine], imported: Floats) -> None:
    """Gives the reading the lines with which the table adds up, and marks those that a person must name."""

    def adopt(chosen: Sequence[AccountLine]) -> Floats:
        reading.lines = list(chosen)
        if imported.any():
            buyers = reading.industry_at + [line.at for line in chosen if line.part is Part.FINAL_USE]
            unheaded = Heading((), Side.ROW, reading.products[0].path, None, "", reading.products[0].table, "")
            total = imported[:, buyers].sum(axis=1)
            reading.lines.append(AccountLine(unheaded, Kind.IMPORTS, _IMPORTED, total, -1, Part.SUPPLY))
        return reading.gaps()

    base = adopt([])
    scale = size(reading.flows) + size(reading.use.values[:, reading.industry_at]) / 10

    def best(guesses: Sequence[Sequence[LineGuess]]) -> list[AccountLine]:
        effects = [np.array([adopt([guess.line]) - base for guess in options]) for options in guesses]
        choice = choose(base, effects, [[guess.doubt for guess in options] for options in guesses], scale)
        return [options[at].line for options, at in zip(guesses, choice)]

    known = best([line.guesses for line in lines])
    gap = size(adopt(known))
    unknown = [line for line in lines if line.is_unknown]
    if unknown and gap > 1e-6 * scale:
        widened = best([[*line.guesses, *_unnamed_uses(line)] if line.is_unknown else line.guesses for line in lines])
        if size(adopt(widened)) < 0.3 * gap and is_rounding(reading):
            _name_by_elimination(reading, [chosen for line, chosen in zip(lines, widened) if line.is_unknown])
            return
    adopt(known)
    if not is_rounding(reading) or _may_be_chance(lines, known, gap, len(base), scale):
        likeliest = [line.guesses[0].line for line in lines]
        # If no reading adds up, the plain one shows best where the table is wrong.
        is_near = gap < 0.04 * size(reading.costs()) and not _may_be_chance(lines, known, gap, len(base), scale)
        is_near = is_near and bool(reading.having(Part.INPUT, EARNINGS))
        adopt(known if is_near and gap < 0.5 * size(adopt(likeliest)) else likeliest)
        reading.has_wide_gaps = True
        for line, chosen in zip(lines, reading.lines):
            if line.is_unknown and line.heading.text:
                chosen.why = UNCLEAR


def _may_be_chance(
    lines: Sequence[OpenLine], chosen: Sequence[AccountLine], gap: float, balances: int, scale: float
) -> bool:
    """Among a few balances, leaving out some line may nearly close a gap that has quite another cause."""
    dropped = [
        size(line.values)
        for line, reading in zip(lines, chosen)
        if reading.part is Part.NONE and line.guesses[0].line.part is not Part.NONE
    ]
    return balances < _FEW_BALANCES and gap > max(0.05 * min(dropped, default=np.inf), 1e-6 * scale)


def _unnamed_uses(line: OpenLine) -> list[LineGuess]:
    """An unknown line may count with either sign. Until it is named, it stands in for a kind on its side."""
    kind = {Part.FINAL_USE: Kind.STOCKS, Part.SUPPLY: Kind.IMPORTS, Part.INPUT: Kind.CAPITAL}[line.part]
    return [LineGuess(line.read_as(kind, UNCLEAR, sign * line.values), 1.0) for sign in (1, -1)]


def _name_by_elimination(reading: TableReading, unknown: Sequence[AccountLine]) -> None:
    """Names each needed line that can be only one thing. The others are left unclear."""
    needed = [line for line in unknown if line.part is not Part.NONE]
    kinds = {line.kind for line in reading.lines if line not in needed and line.values.any()}
    buyers = [line.at for line in reading.having(Part.FINAL_USE)]
    found: dict[AccountLine, Kind] = {}
    for line in needed:
        supplied = -line.values if line.part is Part.FINAL_USE else line.values
        if line.part is Part.SUPPLY and abs(supplied.sum()) < 1e-3 * size(supplied):
            found[line] = Kind.MARGIN
        elif line.part is Part.INPUT and not line.values[buyers].any():
            found[line] = Kind.CAPITAL
        elif supplied.min() >= -1e-3 * size(supplied):
            found[line] = Kind.IMPORTS
    is_missing = {
        Kind.CAPITAL: Kind.CAPITAL not in kinds and Kind.LABOUR in kinds,
        Kind.IMPORTS: not kinds & ROWS_OF_IMPORTS and Kind.EXPORTS in kinds,
    }
    for line in needed:
        kind = found.get(line)
        if kind is Kind.MARGIN or (kind and is_missing[kind] and list(found.values()).count(kind) == 1):
            if line.part is Part.FINAL_USE:
                line.part, line.values = Part.SUPPLY, -line.values
            line.kind, line.why = kind, BY_SUMS


def _ask_about_final_rows(reading: TableReading, lines: Sequence[OpenLine]) -> None:
    """No balance tests a row that only final buyers pay, so it is never left out on a guess."""
    buyers = [line.at for line in reading.having(Part.FINAL_USE)]
    for line, chosen in zip(lines, reading.lines):
        is_untested = line.part is Part.INPUT and line.is_unknown and not line.values[reading.industry_at].any()
        if is_untested and line.heading.text and line.values[buyers].any():
            chosen.kind, chosen.why = None, UNCLEAR


def _doubt_large_tariffs(reading: TableReading) -> None:
    """No balance tells imports from the duties on them, but duties do not exceed imports."""
    buyers = reading.industry_at + [line.at for line in reading.having(Part.FINAL_USE)]

    def total(line: AccountLine) -> float:
        return float((line.values[buyers] if line.part is Part.INPUT else line.values).sum())

    counted = [line for line in reading.lines if line.part is not Part.NONE and line.why is not UNCLEAR]
    imports = sum(total(line) for line in counted if line.kind in ROWS_OF_IMPORTS)
    if any(line.kind is Kind.NET_EXPORTS for line in counted):
        return
    for line in counted:
        may_be_imports = line.kind is Kind.TARIFF or (
            line.kind is Kind.PRODUCT_TAX and Kind.IMPORTS in suggested_kinds(line.heading)
        )
        if may_be_imports and line.why is not STATED and total(line) > imports:
            line.why = UNCLEAR


def _place_rows_of_supply(reading: TableReading) -> None:
    """Tells the rows that say what each buyer pays from those that add to the supply of each column's product."""
    buyers = [line.at for line in reading.having(Part.FINAL_USE)]
    first_earning = min((line.at for line in reading.having(Part.INPUT, EARNINGS)), default=0)
    use, industries = reading.use, reading.industry_at
    outputs = [use.values[at, industries] for at, row in enumerate(use.rows) if is_output(row)]

    def add_to_supply(line: AccountLine) -> None:
        line.part, line.values = Part.SUPPLY, reading.for_products(line.values[industries])

    def may_be_supply(line: AccountLine) -> bool:
        return reading.make is None and not line.values[buyers].any()

    costs = reading.costs()
    for line in reading.having(Part.INPUT, ROWS_OF_IMPORTS):
        if line.kind is Kind.IMPORTS and line.why is not UNCLEAR:
            is_outside_output = any(agree(output, costs - line.values[industries]) for output in outputs)
            is_beneath = line.at > first_earning and not any(agree(output, costs) for output in outputs)
            competes = may_be_supply(line) and (is_outside_output or is_beneath)
            line.kind = Kind.COMPETING_IMPORTS if competes else Kind.IMPORTED_INPUTS
        if line.kind is Kind.COMPETING_IMPORTS and may_be_supply(line):
            add_to_supply(line)
        elif line.kind is Kind.COMPETING_IMPORTS:
            reading.problems.append(
                Message(
                    "{place}: competing-imports are by product, in a symmetric table, and no final buyer has any. "
                    "Give this row the kind imported-inputs.",
                    place=line.heading.place,
                )
            )
    first_import = min((line.at for line in reading.having(Part.SUPPLY, {Kind.COMPETING_IMPORTS})), default=None)
    for line in reading.having(Part.INPUT, {Kind.MARGIN, Kind.TARIFF, Kind.PRODUCT_TAX, Kind.PRODUCT_SUBSIDY}):
        own = line.values[industries]
        is_margin = line.kind is Kind.MARGIN and abs(own.sum()) <= 0.01 * size(own)
        is_beside_imports = first_import is not None and (line.at > first_import or line.kind is Kind.TARIFF)
        if may_be_supply(line) and (is_margin or is_beside_imports):
            add_to_supply(line)


def _question(heading: Heading) -> Message:
    if not heading.name:
        return Message("{place}: this heading is empty. Type one, or give its kind in the layout.", place=heading.place)
    return Message(
        '{place}: it is not clear what "{heading}" is. Add --{option} {setting}, or give its kind in the layout.',
        place=heading.place,
        heading=heading.name,
        option=heading.side.value,
        setting='"' + quoted(f"{heading.name}=KIND").strip('"') + '"',
    )


def _core_lines(reading: TableReading, core: TableCore, stated: Stated) -> list[AccountLine]:
    """The products and industries of both tables, and the supply table's other rows, for the record."""
    use, supply = reading.use, reading.supply

    def line(heading: Heading, kind: Kind, why: Message, values: Floats) -> AccountLine:
        if heading in stated:
            kind, why = stated[heading], STATED
        return AccountLine(heading, kind, why, values, -1)

    buyers = core.industries + [final.at for final in reading.having(Part.FINAL_USE)]
    found = [
        line(use.columns[at], Kind.INDUSTRY, _HAS_VALUE_ADDED, cost)
        for at, cost in zip(core.industries, reading.costs())
    ]
    found += [line(use.rows[at], Kind.PRODUCT, _HAS_USES, use.values[at, buyers]) for at in core.products]
    found += [line(use.rows[at], Kind.IMPORTED_PRODUCT, _IMPORTED, use.values[at, buyers]) for at in core.imported]
    if supply:
        rows = list(core.supplied)
        found += [line(supply.columns[at], Kind.INDUSTRY, _IN_BOTH, supply.values[rows, at]) for at in core.makers]
        for at, row in enumerate(supply.rows):
            if at in core.supplied:
                found.append(line(row, Kind.PRODUCT, _IN_BOTH, supply.values[at, core.makers]))
                continue
            found.append(
                line(row, Kind.TOTAL if is_total(row) else Kind.SKIP, _NOT_A_PRODUCT, supply.values[at, core.makers])
            )
            if found[-1].kind not in (Kind.TOTAL, Kind.SKIP, Kind.CIF, Kind.ABROAD, Kind.VISITORS):
                reading.problems.append(
                    Message(
                        '{place}: the use table has no product "{heading}". Head them alike, or give it the kind skip.',
                        place=row.place,
                        heading=row.name,
                    )
                )
    return found
