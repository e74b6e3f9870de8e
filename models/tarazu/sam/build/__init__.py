"""A balanced SAM from an input-output table, or from supply and use tables.

`block` finds the tables on a sheet, and `choosing` tries them in pairs. For each pair, `core` finds the products and
industries, `guesses` lists what the other lines may be, `settling` keeps the guesses with which the table adds up, and
`checks` tests the result. `goods` and `incomes` then make the SAM.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tarazu.sam.build import national
from tarazu.sam.build.block import Heading, NumberBlock
from tarazu.sam.build.choosing import Choice, TableChooser
from tarazu.sam.build.draft import INVESTMENT, WORLD, SamDraft
from tarazu.sam.build.gdp import GdpApproach, gdp_with_parts
from tarazu.sam.build.goods import add_goods, close_gaps, fit_output_to_the_model
from tarazu.sam.build.incomes import add_incomes
from tarazu.sam.build.kinds import CORE, LEFT_OUT, Kind
from tarazu.sam.build.layout import GivenLayout, LayoutRow, read_layout, stated_in_layout
from tarazu.sam.build.record import layout_rows
from tarazu.sam.build.sources import (
    BuildOptions,
    Sources,
    Statement,
    find_sources,
    open_books,
    require_agreement,
    stated_in_options,
)
from tarazu.sam.build.table_reading import TableReading
from tarazu.sam.matrix import Assumption, Origin, Sam
from tarazu.sam.standard import standardise
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some
from tarazu.tables.book import Book

_FROM = Message("Built from: {source}.")
_REGION = Message(
    "This economy lends {share:.0%} of its GDP abroad, as a region may. A run that holds so large a sum fixed soon has "
    "no solution, so use foreign_closure = fixed-rate. The workbook of tarazu sam build sets it."
)
_MOST_LENT_ABROAD = 0.4


@dataclass(frozen=True)
class BuiltSam:
    sam: Sam
    layout: list[LayoutRow]
    gdp: list[GdpApproach]
    settings: dict[str, str]
    """What a run of this SAM needs in place of the defaults."""


class UnsettledLayoutError(InputError):
    """A refusal that a corrected layout may answer. It brings the layout as far as it was understood."""

    def __init__(self, problems: Sequence[str], layout: list[LayoutRow], inputs: list[Path]) -> None:
        super().__init__(*problems)
        self.layout, self.inputs = layout, inputs


def build_from_tables(options: BuildOptions) -> BuiltSam:
    """Reads the tables, tests the reading, and builds the SAM."""
    if options.decimal not in (None, ".", ","):
        raise InputError(
            Message('decimal: "{decimal}" is no decimal mark. Choose "." or ",".', decimal=options.decimal)
        )
    books = open_books(options)
    layout_book = Book(Path(options.layout)) if options.layout else None
    given = read_layout(layout_book, books, options.decimal, options.encoding) if layout_book else GivenLayout()
    if given.tables:
        require_agreement(options, books, given.tables)
    sources = Sources(list(given.tables), None, []) if given.tables else find_sources(options, books)
    blocks = [*sources.blocks, *(sources.use_blocks or ())]
    in_layout = stated_in_layout(given, blocks, books)
    in_options = stated_in_options(options, blocks)
    statements = [*_without_contradiction(in_layout), *in_options]
    stated = {heading: kind for _, headings, kind in statements for heading in headings}

    def choose(kinds: dict[Heading, Kind]) -> Choice:
        chooser = TableChooser(kinds, given.accepts_gaps)
        return chooser.as_given(given.tables) if given.tables else chooser.among(sources.blocks, sources.use_blocks)

    choice = choose(stated)
    layout = layout_rows(choice, blocks, books, stated, given.accepts_gaps)
    inputs = [*books, *([layout_book] if layout_book else [])]
    problems = _unread_cells(choice, blocks) or choice.problems or _about_rivals(choice, options)
    if choice.reading is None or problems:
        hints = _what_would_add_up(choose({}), stated) if stated and choice.problems else []
        raise UnsettledLayoutError([*problems, *hints], layout, [book.path for book in inputs])
    # A layout may list a product or a total once for each of the sheets over which its table is spread.
    counted = [(place, headings, kind) for place, headings, kind in in_layout if kind not in CORE | LEFT_OUT]
    _require_used([*counted, *in_options], choice.reading)
    return _assembled(options, choice.reading, sources.notes, inputs, layout)


def _without_contradiction(statements: list[Statement]) -> list[Statement]:
    earlier: dict[Heading, tuple[str, Kind]] = {}
    for place, headings, kind in statements:
        for heading in headings:
            other_place, other_kind = earlier.setdefault(heading, (place, kind))
            if other_kind is not kind:
                raise InputError(
                    Message("{place}: this is also given in {earlier}. Keep one.", place=place, earlier=other_place)
                )
    return statements


def _unread_cells(choice: Choice, blocks: Sequence[NumberBlock]) -> list[str]:
    """The cells that hold no number, unless the table does without their row or column."""
    lines = choice.reading.lines if choice.reading else []
    left_out = {line.heading for line in lines if line.kind in LEFT_OUT and not choice.problems}
    cells = [cell for block in choice.tables or blocks for cell in block.unread if cell.row.text and cell.column.text]
    return [cell.problem for cell in cells if not {cell.row, cell.column} & left_out]


def _about_rivals(choice: Choice, options: BuildOptions) -> list[str]:
    if not choice.rivals:
        return []
    places = [rival.reading.place for rival in (choice, *choice.rivals) if rival.reading]
    problems: list[str] = [
        Message(
            "Several tables add up, each to another GDP: {places}. The layout takes the first; the others have the "
            "kind skip there.",
            places=some(places, 3),
        )
    ]
    sheets = [block.sheet for rival in (choice, *choice.rivals) for block in rival.tables]
    if len(choice.tables) == 1 and not options.sheet and sheets[0] and sheets.count(sheets[0]) == 1:
        problems.append(
            Message("To choose a sheet, run: {command}", command=replace(options, sheet=sheets[0]).command())
        )
    return problems


def _what_would_add_up(unaided: Choice, stated: dict[Heading, Kind]) -> list[str]:
    """If the table adds up without the user's kinds, names those that differ."""
    if unaided.problems or unaided.reading is None:
        return []
    return [
        Message(
            '{place}: the table adds up if "{heading}" has the kind {kind}, and not {stated}.',
            place=line.heading.place,
            heading=line.heading.name,
            kind=str(line.kind),
            stated=stated[line.heading].value,
        )
        for line in unaided.reading.lines
        if stated.get(line.heading, line.kind) is not line.kind and not {stated[line.heading], line.kind} <= LEFT_OUT
    ]


def _require_used(statements: Sequence[Statement], reading: TableReading) -> None:
    read = {line.heading for line in reading.lines}
    unused = Message(
        "{place}: this is not in the tables that were read ({tables}). Leave it out, or choose other tables."
    )
    if problems := [
        unused.format(place=place, tables=reading.place)
        for place, headings, _ in statements
        if not read.intersection(headings)
    ]:
        raise InputError(*problems)


def _assembled(
    options: BuildOptions, reading: TableReading, notes: list[Message], inputs: list[Book], layout: list[LayoutRow]
) -> BuiltSam:
    draft = SamDraft()
    for note in notes:
        draft.assume(note)
    add_goods(draft, reading)
    gdp = gdp_with_parts(draft, reading)
    fit_output_to_the_model(draft)
    close_gaps(draft)
    totals = next((book for book in inputs if book.find(*national.SHEETS)), None)
    if options.national_accounts:
        totals = Book(Path(options.national_accounts))
    of_goods, draft.assumptions = draft.assumptions, []
    add_incomes(draft, national.read_figures(totals, draft) if totals else [])
    settings = {}
    if (surplus := -draft.cells.get((INVESTMENT, WORLD), 0.0) / gdp[0].total) > _MOST_LENT_ABROAD:
        settings["foreign_closure"] = "fixed-rate"
        draft.assumptions.insert(0, Assumption(_REGION.format(share=surplus)))
    sam, steps = standardise(draft.sam())
    credit = _FROM.format(source=options.source or reading.place)
    said = [*draft.assumptions, *of_goods, *map(Assumption, [*steps, credit])]
    origin = Origin(
        name=Message("the SAM built from {name}", name=inputs[0].name),
        digests={book.path: book.digest for book in (*inputs, totals) if book},
    )
    in_order = sorted(
        dict.fromkeys(said), key=lambda assumption: (assumption.cell is not None, -abs(assumption.change))
    )
    return BuiltSam(replace(sam, assumptions=in_order, origin=origin), layout, gdp, settings)
