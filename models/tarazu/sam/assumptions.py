"""The sheet that lists what was assumed in building a SAM, and each cell that was changed."""

from collections.abc import Sequence

from tarazu.sam.matrix import Assumption, Sam
from tarazu.support.messages import Label, Message, Note, Severity, join
from tarazu.support.text import amount
from tarazu.tables.book import Book
from tarazu.tables.records import find_records

SHEET = "Assumptions"
HEADINGS = ("assumption", "assumption_fa", "row", "column", "change")
_BUILT = Message("This SAM was built with assumptions, which its sheet Assumptions lists. {summary}")
_CHANGED = Note("What was assumed changed {count} of the SAM's cells, the most by {size}.", Severity.DETAIL)


def read_assumptions(book: Book) -> list[Assumption]:
    """Reads the sheet Assumptions. One with other headings than ours is the user's own, and is left alone."""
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
    """Returns the rows of the sheet, in the order of `HEADINGS`."""
    return [
        [
            assumption.text.en,
            assumption.text.fa,
            *(assumption.cell or (None, None)),
            assumption.change if assumption.cell else None,
        ]
        for assumption in assumptions
    ]


def mention(sam: Sam) -> list[Message]:
    """Returns a warning that the SAM has assumptions, if it has any, and a note on the cells that they changed."""
    if not sam.assumptions:
        return []
    parts = [assumption.text for assumption in sam.assumptions if not assumption.cell][:1]
    notes = [_BUILT.format(summary=join(parts))]
    if changes := [assumption for assumption in sam.assumptions if assumption.cell]:
        largest = max(abs(assumption.change) for assumption in changes)
        notes.append(_CHANGED.format(count=len({assumption.cell for assumption in changes}), size=amount(largest)))
    return notes
