"""The layout as it was read, for the analyst to check and correct."""

from collections.abc import Sequence

from tarazu.sam.build.block import Heading, NumberBlock
from tarazu.sam.build.checks import CONTRADICTS
from tarazu.sam.build.choosing import Choice
from tarazu.sam.build.core import Stated
from tarazu.sam.build.guesses import STATED, UNCLEAR
from tarazu.sam.build.kinds import CORE, LEFT_OUT
from tarazu.sam.build.layout import ACCEPT, GAPS, REFUSE, TABLE, UNDECIDED, LayoutRow, TableKind, name_in_layout
from tarazu.sam.build.table_reading import AccountLine, Part, TableReading
from tarazu.support.messages import Message
from tarazu.tables.book import Book

_ABOUT_GAPS = Message(
    "With accept, the gaps are put into stocks and the surplus. Use it only if the table itself has them."
)


def layout_rows(
    choice: Choice, blocks: Sequence[NumberBlock], books: Sequence[Book], stated: Stated, accepts_gaps: bool
) -> list[LayoutRow]:
    """The tables come first, then the unclear lines, and the products and industries come last."""

    def row(heading: Heading, kind: str, why: str, total: float | None = None) -> LayoutRow:
        file = name_in_layout(heading.path, books)
        neighbours = [block for block in choice.tables if (block.path, block.sheet) == (heading.path, heading.sheet)]
        at = heading.first_cell if len(neighbours) > 1 else heading.position
        return LayoutRow(heading.side.value, heading.name, str(kind), why, total, at, heading.sheet or "", file)

    rows = []
    for block in sorted(blocks, key=lambda block: block not in choice.tables):
        kind, file = choice.tables.get(block, TableKind.SKIP).value, name_in_layout(block.path, books)
        rows.append(
            LayoutRow(
                TABLE, block.title[:100], kind, _why(block, choice), None, str(block.window), block.sheet or "", file
            )
        )
    reading = choice.reading
    if reading is None:
        headings = [heading for block in choice.tables for heading in (*block.columns, *block.rows)]
        return rows + [
            row(heading, stated.get(heading, UNDECIDED), STATED if heading in stated else UNCLEAR)
            for heading in headings
        ]
    if reading.has_wide_gaps:
        rows.append(
            LayoutRow(GAPS, "", ACCEPT if accepts_gaps else REFUSE, _ABOUT_GAPS, float(abs(reading.gaps()).sum()))
        )
    lines = sorted(reading.lines, key=lambda line: (line.kind is not None, line.kind in CORE, line.kind in LEFT_OUT))
    return rows + [
        row(
            line.heading,
            line.kind if line.kind and line.why is not CONTRADICTS else UNDECIDED,
            line.why,
            _sum(reading, line),
        )
        for line in lines
        if line.heading.position
    ]


def _why(block: NumberBlock, choice: Choice) -> Message:
    if any(block in rival.tables for rival in choice.rivals) and block not in choice.tables:
        return Message("it adds up too, to another GDP")
    if block not in choice.tables:
        return Message("the other tables do not need it")
    return Message("the best fit") if choice.problems else Message("it adds up")


def _sum(reading: TableReading, line: AccountLine) -> float:
    """A row's sum is over the industries and final uses, without the table's own totals."""
    if line.at >= 0 and line.part is not Part.SUPPLY and line.heading in reading.use.rows:
        buyers = reading.industry_at + [final.at for final in reading.lines if final.part is Part.FINAL_USE]
        return float(line.values[buyers].sum())
    return float(line.values.sum())
