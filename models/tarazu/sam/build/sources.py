"""The files, sheets and years that a user's options name, and the kinds that they state."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from tarazu.sam.build import national
from tarazu.sam.build.block import Heading, NumberBlock, find_blocks
from tarazu.sam.build.kinds import Kind, Side, kind_named
from tarazu.sam.build.layout import SHEET, TableKind
from tarazu.sam.build.long_form import set_out
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import LATIN_DIGITS, fold, quoted, some, suggest
from tarazu.tables.book import Book

_YEAR = re.compile(r"(?<![\d=])(?:19[5-9]|20[0-9]|13[4-9]|14[01])\d(?!\d)")
_LATEST = Message("The file has tables for {years}; those for {year} were used.")

Statement = tuple[str, list[Heading], Kind]
"""The option or the cell in which a user states a kind, the headings that it may mean, and the kind."""


@dataclass(frozen=True)
class BuildOptions:
    """The arguments of `build_sam`, which explains them."""

    path: str | PathLike[str]
    use: str | PathLike[str] | None = None
    national_accounts: str | PathLike[str] | None = None
    sheet: str | None = None
    year: int | None = None
    rows: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    source: str | None = None
    layout: str | PathLike[str] | None = None

    def command(self) -> str:
        """The command that has these options."""
        words = ["tarazu sam build", quoted(str(self.path))]
        for name in ("use", "national_accounts", "sheet", "year", "decimal", "encoding", "source", "layout"):
            if (value := getattr(self, name)) is not None:
                words += ["--" + name.replace("_", "-"), quoted(str(value))]
        for side, kinds in ((Side.ROW, self.rows), (Side.COLUMN, self.columns)):
            words += [f"--{side} " + quoted(f"{name}={kind}") for name, kind in kinds.items()]
        return " ".join(words)


@dataclass
class Sources:
    """The tables among which to choose."""

    blocks: list[NumberBlock]
    use_blocks: list[NumberBlock] | None
    """Those that --use names, if it is given."""
    notes: list[Message]


def open_books(options: BuildOptions) -> list[Book]:
    """Returns the first file, and then the use table's, if that is another file."""
    first = Book(Path(options.path), options.encoding)
    if not options.use or first.find(str(options.use)):
        return [first]
    if first.sheets and not Path(options.use).exists() and not Path(options.use).suffix:
        first.grid(str(options.use))
    return [first, Book(Path(options.use), options.encoding)]


def _years(text: str | None) -> list[str]:
    return _YEAR.findall((text or "").translate(LATIN_DIGITS))


def _years_of(block: NumberBlock) -> list[str]:
    return _years(block.sheet) or _years(block.title)


def find_sources(options: BuildOptions, books: Sequence[Book]) -> Sources:
    def sheets_of(book: Book) -> list[str | None]:
        if not book.sheets:
            return [grid.sheet for grid in book.grids()]
        return [name for name in book.sheets if name != book.find(*national.SHEETS) and name != SHEET]

    first, use_sheet = books[0], books[0].find(str(options.use or ""))
    sides = [(first, [first.grid(options.sheet).sheet] if options.sheet else sheets_of(first))]
    if options.use:
        sides = [(first, [name for name in sides[0][1] if options.sheet or not use_sheet or name != use_sheet])]
        sides.append((first, [use_sheet]) if use_sheet else (books[1], sheets_of(books[1])))
    dated = [years for _, names in sides if (years := {year for name in names for year in _years(name)})]
    common = sorted(set.intersection(*dated)) if dated else []
    if dated and not common:
        raise InputError(
            Message(
                "{file}: the supply table and the use table are for different years. Name tables of one year.",
                file=first.name,
            )
        )
    year, notes = str(options.year or (common[-1] if common else "")), []
    if common and year not in common:
        raise _no_such_year(first, year, common)
    if options.year is None and any(len(years) > 1 for years in dated):
        notes.append(_LATEST.format(years=some(common, 20), year=year))
    found = []
    for book, names in sides:
        if any(map(_years, names)) and (options.year or len({year for name in names for year in _years(name)}) > 1):
            names = [name for name in names if year in _years(name)]
        found.append(
            [block for name in names for block in find_blocks(book.path, set_out(book.grid(name)), options.decimal)]
        )
    in_titles = sorted({year for blocks in found for block in blocks for year in _years_of(block)})
    if options.year and not common:
        if year not in in_titles:
            raise _no_such_year(first, year, in_titles)
        found = [[block for block in blocks if year in (_years_of(block) or [year])] for blocks in found]
    for (book, _), blocks in zip(sides, found):
        if not blocks:
            raise InputError(
                Message(
                    "{file}: no table of numbers with headings above and beside it was found. Check the file or "
                    "--sheet.",
                    file=book.name,
                )
            )
    return Sources(found[0], found[1] if options.use else None, notes)


def _no_such_year(book: Book, year: str, years: Sequence[str]) -> InputError:
    known = Message("Choose from: {years}.", years=some(years, 30)) if years else Message("Leave the year out.")
    return InputError(
        Message("{file}: no sheet has {year} in its name or its title. {known}", file=book.name, year=year, known=known)
    )


def require_agreement(options: BuildOptions, books: Sequence[Book], tables: Mapping[NumberBlock, TableKind]) -> None:
    """An option that chooses tables must choose those that the layout names, or one of the two would be ignored."""
    used = [block for block, kind in tables.items() if kind is not TableKind.SKIP]
    uses = [block for block in used if tables[block] is TableKind.USE]
    use_sheet = books[0].find(str(options.use or ""))
    years = {year for block in used for year in _years_of(block)}
    agrees = {
        quoted(str(options.path)): any(block.path == books[0].path for block in used),
        "--sheet": not options.sheet or any(fold(block.sheet or "") == fold(options.sheet) for block in used),
        "--use": not options.use
        or any(block.sheet == use_sheet if use_sheet else block.path == books[1].path for block in uses),
        "--year": not options.year or str(options.year) in years,
    }
    conflict = Message("{layout} names other tables than {option} does. Change one of the two.")
    if problems := [conflict.format(layout=options.layout, option=option) for option in agrees if not agrees[option]]:
        raise InputError(*problems)


def stated_in_options(options: BuildOptions, blocks: Sequence[NumberBlock]) -> list[Statement]:
    found, problems = [], InputErrors()
    for side, kinds in ((Side.ROW, options.rows), (Side.COLUMN, options.columns)):
        headings = [heading for block in blocks for heading in (block.rows if side is Side.ROW else block.columns)]
        for name, kind in kinds.items():
            with problems.gather(f"--{side} {name}"):
                named = [heading for heading in headings if fold(name) in heading.spellings]
                found.append((f"--{side} {name}", named, kind_named(kind, side)))
                if not named:
                    if side is Side.ROW:
                        missing = Message("the table has no such row. {advice}")
                    else:
                        missing = Message("the table has no such column. {advice}")
                    raise InputError(missing.format(advice=suggest(name, (heading.name for heading in headings))))
    problems.raise_if_any()
    return found
