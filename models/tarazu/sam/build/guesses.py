"""The ways in which each row and column around the products and industries could be read, the likeliest first."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from tarazu.sam.build.block import Heading
from tarazu.sam.build.core import Stated, TableCore, by_product
from tarazu.sam.build.joining import JoinedTable
from tarazu.sam.build.kinds import (
    CONSUMERS,
    EARNINGS,
    FINAL_USES,
    LEFT_OUT,
    ON_PRODUCTION,
    ON_PRODUCTS,
    ROWS_OF_IMPORTS,
    SUBSIDIES,
    SUPPLY_SIDE,
    TOURISM,
    Kind,
)
from tarazu.sam.build.sums import find_subtotals, size
from tarazu.sam.build.table_reading import AccountLine, Part
from tarazu.sam.build.vocabulary import (
    is_compensation,
    is_consumption,
    is_depreciation,
    is_total,
    kind_of_group,
    suggested_kinds,
)
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

STATED = Message("as you stated")
BY_HEADING = Message("by its heading")
BY_SUMS = Message("by the table's sums")
UNCLEAR = Message("unclear")
NOT_NEEDED = Message("the table adds up without it")
_SUBTOTAL = Message("the sum of {first}:{last}")
_REPEATS = Message("it repeats {other}")
_PART_OF = Message("a part of {total}")
_HEADED_AS_TOTAL = Message("headed as a total, and the table adds up without it")
_MEMORANDUM = Message("a memorandum item, and the table adds up without it")
_EMPTY = Message("it has no numbers for the products or industries")
_VALUATION = Message("it changes exports and imports alike")
_REMAINDER = Message("what remains of it is the income that has no row")
_AS_COLUMN = {
    Kind.PRODUCTION_TAX: Kind.PRODUCT_TAX,
    Kind.PRODUCTION_SUBSIDY: Kind.PRODUCT_SUBSIDY,
    Kind.COMPETING_IMPORTS: Kind.IMPORTS,
}


@dataclass(frozen=True, eq=False)
class LineGuess:
    """One way to read a line."""

    line: AccountLine
    doubt: float = 0.0


@dataclass(eq=False)
class OpenLine:
    """A row or a column whose kind is still to be settled."""

    heading: Heading
    at: int
    values: Floats
    part: Part
    """INPUT for a row, SUPPLY for a column of the supply table, and FINAL_USE for a column of the use table."""
    kinds: list[Kind]
    why: Message = BY_HEADING
    is_stated: bool = False
    parts: list["OpenLine"] = field(default_factory=list)
    """The other open lines that it adds up, if it is a subtotal."""
    why_a_total: Message | None = None
    guesses: list[LineGuess] = field(default_factory=list)

    @property
    def is_unknown(self) -> bool:
        return not self.kinds and not self.why_a_total and bool(self.values.any())

    def read_as(self, kind: Kind | None, why: Message, values: Floats | None = None) -> AccountLine:
        part = self.part
        if kind in LEFT_OUT:
            part = Part.NONE
        elif part is Part.FINAL_USE and kind in SUPPLY_SIDE:
            part = Part.SUPPLY
        return AccountLine(self.heading, kind, why, self.values if values is None else values, self.at, part)


def open_lines(
    use: JoinedTable, supply: JoinedTable | None, core: TableCore, flows: Floats, stated: Stated
) -> list[OpenLine]:
    """Returns the columns of the supply table, and the columns and rows of the use table, each with its guesses."""
    tables = [_lines(use.columns, flows.T, core.industries, Part.FINAL_USE, stated)]
    if supply:
        supplied = by_product(core, supply.values, core.supplied)
        tables.insert(0, _lines(supply.columns, supplied.T, core.makers, Part.SUPPLY, stated))
    _settle_consumers(tables[-1])
    for columns in tables:
        is_deducted = sum(line.values.sum() for line in columns if line.kinds[:1] == [Kind.IMPORTS]) < 0
        for line in columns:
            line.guesses = _guesses(line, -1 if is_deducted else 1)
    rows = _lines(use.rows, use.values, [*core.products, *core.imported], Part.INPUT, stated)
    for line in rows:
        _notice_imports(line, tables[-1], core)
        line.guesses = _guesses(line, 1)
    _let_value_added_stand_in(rows, core.industries)
    return [line for lines in (*tables, rows) for line in lines]


def _lines(headings: list[Heading], values: Floats, core: list[int], part: Part, stated: Stated) -> list[OpenLine]:
    allowed = {Part.SUPPLY: SUPPLY_SIDE, Part.FINAL_USE: SUPPLY_SIDE | FINAL_USES, Part.INPUT: frozenset(Kind)}[part]
    lines = {}
    for at in sorted(set(range(len(headings))) - set(core)):
        heading = headings[at]
        kinds = [stated[heading]] if heading in stated else list(suggested_kinds(heading))
        kinds = [kind if part is Part.INPUT else _AS_COLUMN.get(kind, kind) for kind in kinds]
        kinds = [kind for kind in kinds if kind in allowed | LEFT_OUT]
        if heading in stated and (not kinds or kinds[0] in (Kind.PRODUCT, Kind.INDUSTRY)):
            raise InputError(
                Message(
                    '{place}: "{heading}" cannot be of the kind {kind} in this table. Give it another kind.',
                    place=heading.place,
                    heading=heading.name,
                    kind=stated[heading].value,
                )
            )
        why = STATED if heading in stated else BY_HEADING
        lines[at] = OpenLine(heading, at, values[at], part, kinds, why, heading in stated)
        if is_total(heading):
            lines[at].why_a_total = None if kinds else _HEADED_AS_TOTAL
    net = {at for at, line in lines.items() if line.kinds[:1] == [Kind.NET_EXPORTS] and not line.is_stated}
    if any(line.kinds[:1] == [Kind.IMPORTS] for line in lines.values()):
        for at in net:
            lines[at].why_a_total = NOT_NEEDED
    for at, parts in find_subtotals(values, [is_total(heading) for heading in headings]).items():
        if (
            at in lines
            and not lines[at].is_stated
            and not any(other in net and lines[other].why_a_total for other in parts)
        ):
            first, last = headings[parts[0]].position, headings[parts[-1]].position
            is_single = len(parts) == 1
            lines[at].why_a_total = (
                _REPEATS.format(other=first) if is_single else _SUBTOTAL.format(first=first, last=last)
            )
            lines[at].parts = [lines[other] for other in parts if other in lines]
            if len(lines[at].parts) == len(parts):
                _hand_down(lines[at])
    return list(lines.values())


def _hand_down(total: OpenLine) -> None:
    """The parts of a known subtotal are of its kind, unless their own headings say better."""
    if not total.kinds or total.kinds[0] in (Kind.VALUE_ADDED, Kind.SKIP, Kind.NET_EXPORTS):
        return
    kind = total.kinds[0]
    if kind is Kind.IMPORTS and any(line.kinds[:1] == [kind] and not line.why_a_total for line in total.parts):
        # What an office adds to imports in such a total may be the duties on them, which are part of GDP.
        return
    for line in total.parts:
        # The parts of investment are often named after who invests, and those of trade after the goods' use.
        is_investor = kind is Kind.INVESTMENT and line.kinds[:1] and line.kinds[0] in CONSUMERS
        is_traded = (
            kind in (Kind.EXPORTS, Kind.IMPORTS) and line.kinds[:1] and line.kinds[0] in CONSUMERS | {Kind.INVESTMENT}
        )
        if not line.is_stated and (not line.kinds or is_investor or is_traded):
            line.kinds, line.why_a_total = [kind], None
            line.why = _PART_OF.format(total=total.heading.name)
        elif not line.is_stated and line.kinds[0] is kind:
            line.why = _PART_OF.format(total=total.heading.name)


def _settle_consumers(columns: list[OpenLine]) -> None:
    """Reads the columns that name a buyer without its purpose, or consumption without its buyer."""
    if not any(line.kinds[:1] == [Kind.HOUSEHOLD] for line in columns):
        # The households' only column may mention the tourists that it includes.
        for line in [line for line in columns if Kind.HOUSEHOLD in line.kinds and line.kinds[0] in TOURISM][:1]:
            line.kinds = [Kind.HOUSEHOLD]
    consumers = [line for line in columns if line.kinds and line.kinds[0] in CONSUMERS]
    consuming = {line.kinds[0] for line in consumers if kind_of_group(line.heading) is not Kind.INVESTMENT}
    for line in consumers:
        is_unsaid = not line.is_stated and not is_consumption(line.heading)
        if is_unsaid and kind_of_group(line.heading) is Kind.INVESTMENT and line.kinds[0] in consuming:
            line.kinds, line.why = [Kind.INVESTMENT], _PART_OF.format(total=line.heading.group)
    states = [line for line in consumers if line.kinds[0] is Kind.GOVERNMENT and line.why is BY_HEADING]
    if any(is_consumption(line.heading) and not line.why_a_total for line in states):
        # Beside the government's consumption, another column of the government may be anything that it buys.
        for line in states:
            line.kinds = line.kinds if is_consumption(line.heading) or line.why_a_total else []
    for group, run in groupby(columns, key=lambda line: line.heading.group):
        members = list(run)
        kind = kind_of_group(members[0].heading)
        if kind in FINAL_USES and members[0].kinds[:1] == [kind]:
            for line in members:
                if line.is_unknown:
                    line.kinds, line.why = members[0].kinds[:1], _PART_OF.format(total=group)
                elif line.kinds[:1] != members[0].kinds[:1]:
                    break
    unnamed = [line for line in columns if line.is_unknown and is_consumption(line.heading)]
    if len(unnamed) == 1 and not consuming & {Kind.HOUSEHOLD, Kind.NPISH}:
        unnamed[0].kinds = [Kind.HOUSEHOLD]


def _notice_imports(row: OpenLine, columns: list[OpenLine], core: TableCore) -> None:
    """A row that the column of imports cancels is bought abroad, whatever its heading says."""
    imports = [line.at for line in columns if line.guesses[0].line.kind is Kind.IMPORTS]
    buyers = core.industries + [line.at for line in columns if line.guesses[0].line.part is Part.FINAL_USE]
    bought, imported = abs(row.values[buyers].sum()), abs(row.values[imports].sum())
    may_be = not row.is_stated and not row.why_a_total and row.kinds[:1] and row.kinds[0] in ON_PRODUCTS | ON_PRODUCTION
    if may_be and imported and abs(bought - imported) < 0.02 * imported:
        row.kinds, row.why = [Kind.IMPORTED_INPUTS], BY_SUMS


def _signs(line: OpenLine, kind: Kind, usual: int) -> list[int]:
    """Offices print imports, subsidies, and all that they deduct, with either sign."""
    positive = -1 if line.values.sum() < 0 else 1
    if kind in ROWS_OF_IMPORTS:
        return [positive]
    if kind in SUBSIDIES:
        return [-positive, positive]
    return [usual, -usual] if kind in SUPPLY_SIDE and line.part is not Part.INPUT else [1]


def _guesses(line: OpenLine, usual_sign: int) -> list[LineGuess]:
    first = line.kinds[0] if line.kinds else None
    if first in LEFT_OUT and line.is_stated:
        return [LineGuess(line.read_as(first, STATED))]
    if first is Kind.CIF and line.part is Part.INPUT:
        return [LineGuess(AccountLine(line.heading, first, _VALUATION, line.values, line.at))]
    is_empty_buyer = first in FINAL_USES - {Kind.HOUSEHOLD, Kind.NPISH} and not line.why_a_total
    if not line.values.any() and not line.is_stated and not is_empty_buyer:
        return [LineGuess(line.read_as(Kind.SKIP, _EMPTY))]
    readings = [
        line.read_as(kind, BY_SUMS if rank else line.why, sign * line.values)
        for rank, kind in enumerate(line.kinds)
        if kind is not Kind.SKIP and kind is not Kind.VALUE_ADDED and (kind is not Kind.CIF or not rank)
        for sign in _signs(line, kind, usual_sign)
    ]
    counted = [LineGuess(reading, rank and 1 + rank / 20) for rank, reading in enumerate(readings)]
    if line.is_stated and counted:
        return counted
    if line.why_a_total or first in (None, Kind.SKIP, Kind.VALUE_ADDED):
        why = line.why_a_total or (_MEMORANDUM if first is Kind.SKIP else NOT_NEEDED)
        is_sum = line.why_a_total or first is Kind.VALUE_ADDED
        unlikely = [] if first is Kind.VALUE_ADDED else [LineGuess(guess.line, guess.doubt + 1.5) for guess in counted]
        return [LineGuess(line.read_as(Kind.TOTAL if is_sum else Kind.SKIP, why)), *unlikely]
    # Of two lines that say the same, the one that is headed as a total goes, and else the later one.
    doubt = 0.4 if is_total(line.heading) else 1 - line.at / 1e4
    return [*counted, LineGuess(line.read_as(Kind.TOTAL if is_total(line.heading) else Kind.SKIP, NOT_NEEDED), doubt)]


def _let_value_added_stand_in(rows: list[OpenLine], industries: list[int]) -> None:
    """Where wages or the surplus have no row, they are what the other rows leave of value added."""

    def having(kinds: frozenset[Kind] | set[Kind]) -> list[AccountLine]:
        return [row.guesses[0].line for row in rows if row.guesses[0].line.kind in kinds]

    has_surplus = any(not is_depreciation(line.heading) for line in having({Kind.CAPITAL}))
    totals = [row for row in rows if row.kinds[:1] == [Kind.VALUE_ADDED] and row.values[industries].any()]
    totals = [row for row in totals if row.is_stated] or totals
    if (has_surplus and having({Kind.LABOUR})) or any(part.is_unknown for row in totals for part in row.parts):
        return
    _leave_out_parts_of_wages(rows, industries)
    inside = [having(EARNINGS | ON_PRODUCTION), having(EARNINGS), having(EARNINGS | ON_PRODUCTION | ON_PRODUCTS)]
    for rank, row in enumerate(sorted(totals, key=lambda row: -size(row.values[industries]))):
        guesses = []
        for doubt, lines in enumerate(inside):
            remainder = np.zeros_like(row.values)
            remainder[industries] = (row.values - sum(line.values for line in lines))[industries]
            guesses.append(LineGuess(row.read_as(Kind.VALUE_ADDED, _REMAINDER, remainder), (doubt + rank) / 4))
        left_out = LineGuess(row.guesses[0].line, 0 if rank else 1)
        row.guesses = [left_out, *guesses] if rank else [*guesses, left_out]


def _leave_out_parts_of_wages(rows: list[OpenLine], industries: list[int]) -> None:
    """Without a surplus, no sum can show that "Wages and salaries" is inside "Compensation". Its size does."""
    wages = [row for row in rows if row.guesses[0].line.kind is Kind.LABOUR]
    whole = [row for row in wages if is_compensation(row.heading)]
    for row in wages if len(whole) == 1 else ():
        if row is not whole[0] and not row.is_stated and all(row.values[industries] <= whole[0].values[industries]):
            row.guesses = [LineGuess(row.read_as(Kind.SKIP, _PART_OF.format(total=whole[0].heading.name)))]
