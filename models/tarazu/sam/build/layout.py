"""The layout: a table that says where an office's tables stand, and what each of their rows and columns is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from tarazu.sam.build.block import Heading, NumberBlock, block_in, find_blocks
from tarazu.sam.build.kinds import LEFT_OUT, Kind, Side, kind_named
from tarazu.sam.build.long_form import set_out
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import fold, fold_word, suggest
from tarazu.tables.book import Book
from tarazu.tables.grid import Window
from tarazu.tables.records import Record, read_records

SHEET = "Layout"
HEADINGS = ("what", "heading", "kind", "why", "sum", "at", "sheet", "file")
TABLE, GAPS = "table", "gaps"
UNDECIDED = "?"
REFUSE, ACCEPT = "refuse", "accept"


class TableKind(StrEnum):
    USE = "use"
    """A use table, or a symmetric input-output table."""
    SUPPLY = "supply"
    MAKE = "make"
    """A supply table that has the industries down its side."""
    IMPORTS = "imports"
    """What each column of the use table imports of each product."""
    SKIP = "skip"


@dataclass(frozen=True)
class LayoutRow:
    """One row of the layout, as it is written. Its fields are in the order of `HEADINGS`."""

    what: str
    heading: str
    kind: str
    why: str
    sum: float | None = None
    at: str = ""
    sheet: str = ""
    file: str = ""


@dataclass
class GivenLayout:
    """What a user's layout says. Whatever it does not say is left to be found."""

    tables: dict[NumberBlock, TableKind] = field(default_factory=dict)
    lines: list[Record] = field(default_factory=list)
    accepts_gaps: bool = False


def read_layout(layout: Book, books: list[Book], decimal: str | None, encoding: str | None) -> GivenLayout:
    """Reads a layout. The files that it names are added to `books`."""
    optional = dict.fromkeys(("heading", "at", "sheet", "file"), ())
    records = read_records(layout, (SHEET,), {"what": (), "kind": ()}, optional | {"at": ("range",)})
    given, problems = GivenLayout(), InputErrors()
    for record in records.body([]):
        with problems.gather(record.at("kind")):
            what = _chosen(record.text("what"), [TABLE, *Side, GAPS])
            if what == GAPS:
                given.accepts_gaps = _chosen(record.text("kind") or REFUSE, [REFUSE, ACCEPT]) == ACCEPT
            elif what == TABLE:
                typed = re.sub(r"(?i)^(input.output|io|symmetric)$", TableKind.USE, record.text("kind"))
                kind = TableKind(_chosen(typed, list(TableKind)))
                book = _book_named(record.text("file"), layout.path.parent, books, encoding)
                given.tables[_table(record, book, decimal)] = kind
            elif record.text("kind") not in ("", UNDECIDED):
                kind_named(record.text("kind"), Side(what))
                given.lines.append(record)
    problems.raise_if_any()
    return given


def _chosen(text: str, choices: Sequence[str]) -> str:
    if fold_word(text) not in choices:
        raise InputError(
            Message('"{text}" is not known here. {suggestion}', text=text, suggestion=suggest(text, map(str, choices)))
        )
    return fold_word(text)


def _book_named(name: str, folder: Path, books: list[Book], encoding: str | None) -> Book:
    """A file is one of the command's, or else it is looked for beside the layout, and then in the working folder."""
    if not name:
        return books[0]
    for book in books:
        if _is_same_file(name, book.path, books):
            return book
    books.append(Book(folder / name if (folder / name).exists() else Path(name), encoding))
    return books[-1]


def name_in_layout(path: Path, books: Sequence[Book]) -> str:
    """A file's bare name, unless two of the files have that name."""
    return path.name if sum(book.name == path.name for book in books) == 1 else path.as_posix()


def _is_same_file(name: str, path: Path, books: Sequence[Book]) -> bool:
    return name == name_in_layout(path, books) or Path(name).resolve() == path.resolve()


def _table(record: Record, book: Book, decimal: str | None) -> NumberBlock:
    grids = [book.grid(record.text("sheet"))] if record.text("sheet") else book.grids()
    if len(grids) > 1:
        raise InputError(Message("{file} has several sheets. Name one in the column sheet.", file=book.name))
    grids = [set_out(grids[0])]
    if record.text("at"):
        block = block_in(book.path, grids[0], decimal, Window.parse(record.text("at")))
        blocks = [block] if block else []
    else:
        blocks = find_blocks(book.path, grids[0], decimal)
    if len(blocks) != 1:
        raise InputError(
            Message(
                "{place} has {count} tables there. In the column at, write the range of one, like C6:BX70.",
                place=grids[0].place,
                count=len(blocks),
            )
        )
    return blocks[0]


def stated_in_layout(
    given: GivenLayout, blocks: Sequence[NumberBlock], books: Sequence[Book]
) -> list[tuple[str, list[Heading], Kind]]:
    """For each row or column that the layout names: the place that names it, the headings that fit, and its kind."""
    headings = [heading for block in blocks for heading in (*block.rows, *block.columns)]
    skipped = {
        (block.path, block.sheet, block.window) for block, kind in given.tables.items() if kind is TableKind.SKIP
    }
    found, problems = [], InputErrors()
    files = {
        (name, book.path)
        for name in {r.text("file") for r in given.lines}
        for book in books
        if not name or _is_same_file(name, book.path, books)
    }
    for record in given.lines:
        side = Side(fold_word(record.text("what")))
        kind = kind_named(record.text("kind"), side)
        file, sheet, at, name = record.text("file"), *(fold(record.text(key)) for key in ("sheet", "at", "heading"))
        nearby = [
            heading
            for heading in headings
            if heading.side is side and (file, heading.path) in files and sheet in ("", fold(heading.sheet or ""))
        ]
        fitting = _fitting(nearby, at, name)
        wanted = [heading for heading in fitting if (heading.path, heading.sheet, heading.table) not in skipped]
        if wanted:
            found.append((record.at("kind"), wanted, kind))
        elif not fitting and (kind not in LEFT_OUT or not given.tables):
            problems.add(
                Message(
                    '{place}: the tables have no "{heading}" there. Correct this row of the layout, or delete it.',
                    place=record.at("kind"),
                    heading=record.text("heading") or record.text("at"),
                )
            )
    problems.raise_if_any()
    return found


def _fitting(headings: Sequence[Heading], at: str, name: str) -> list[Heading]:
    """A heading counts before a position, so that a layout still serves when a row has been added to the table."""
    exact = [heading for heading in headings if heading.first_cell.lower() == at]
    if exact := [heading for heading in exact if not name or name in heading.spellings]:
        return exact
    if not name:
        first, _, last = at.partition(":")
        low, high = (len(first), first), (len(last or first), last or first)
        return [heading for heading in headings if low <= (len(heading.position), heading.position.lower()) <= high]
    named = [heading for heading in headings if name in heading.spellings]
    return [heading for heading in named if heading.position.lower() == at] or named
