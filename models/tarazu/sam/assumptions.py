"""The sheet that lists what was assumed in building a SAM, and each cell that was changed."""

from collections.abc import Sequence

from tarazu.sam.matrix import Assumption, Sam
from tarazu.support.messages import Label, Message, join
from tarazu.support.text import amount
from tarazu.tables.book import Book
from tarazu.tables.records import find_records

SHEET = "Assumptions"
HEADINGS = ("assumption", "assumption_fa", "row", "column", "change")
_BUILT = Message("This SAM was built with assumptions, which its sheet Assumptions lists. {summary}")
_CHANGED = Message("Cells changed: {count}, the most by {size}.")


def read_assumptions(book: Book) -> list[Assumption]:
    """A sheet of that name with other headings is the user's own."""
    sheet = book.find(SHEET)
    records = find_records(book.grid(sheet), dict.fromkeys(HEADINGS, ()), {}) if sheet else None
    found = []
    for record in records or ():
        book.used.add(sheet)
        cell, change = (record.text("row"), record.text("column")), record.cell("change")
        text = Label(record.text("assumption"), record.text("assumption_fa"))
        found.append(Assumption(text, cell, change) if all(cell) and isinstance(change, float) else Assumption(text))
    return found


def rows_of(assumptions: Sequence[Assumption]) -> list[list[str | float | None]]:
    return [
        [one.text.en, one.text.fa, *(one.cell or (None, None)), one.change if one.cell else None] for one in assumptions
    ]


def mention(sam: Sam) -> list[Message]:
    if not sam.assumptions:
        return []
    parts = [one.text for one in sam.assumptions if not one.cell][:1]
    if changes := [one for one in sam.assumptions if one.cell]:
        largest = max(abs(one.change) for one in changes)
        parts.append(_CHANGED.format(count=len({one.cell for one in changes}), size=amount(largest)))
    return [_BUILT.format(summary=join(parts))]
