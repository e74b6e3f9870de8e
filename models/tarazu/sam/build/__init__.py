"""A balanced SAM from an input-output table, or from supply and use tables."""

import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from tarazu.sam.build import national
from tarazu.sam.build.block import NumberBlock, read_block
from tarazu.sam.build.draft import SamDraft
from tarazu.sam.build.goods import add_goods
from tarazu.sam.build.incomes import add_incomes
from tarazu.sam.build.kinds import Kind, Kinds
from tarazu.sam.build.layout import find_layout
from tarazu.sam.matrix import Assumption, Origin, Sam
from tarazu.sam.standard import standardise
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, join
from tarazu.support.text import some
from tarazu.tables.book import Book
from tarazu.tables.grid import Grid

_YEAR = re.compile(r"(?<!\d)(?:19|20|13|14)\d\d(?!\d)")
_LATEST = Message("The file has tables for {years}; those for {year} were used.")
_FROM = Message("Built from: {source}.")


def build_sam(
    path: str | PathLike[str],
    *,
    use: str | PathLike[str] | None = None,
    national_accounts: str | PathLike[str] | None = None,
    sheet: str | None = None,
    year: int | None = None,
    rows: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    source: str | None = None,
) -> Sam:
    """Builds a balanced SAM, with roles, from an input-output table or from supply and use tables.

    Args:
        path: The workbook or CSV file with the input-output table, or with the supply table.
        use: The use table's file or sheet, if it is not found beside the supply table.
        national_accounts: A table of name and value with what the tables do not give, such as direct taxes and who
            owns the factors. By default the workbook's sheet National accounts is used, if there is one.
        sheet: The sheet with the table, if several may hold it.
        year: The year, if the sheets are named by year. By default it is the latest.
        rows: The kinds of rows whose headings are not understood, such as `{"Row 91": "labour"}`.
        columns: The same for columns, such as `{"Private use": "household"}`. The kind "skip" leaves one out.
        decimal: The decimal mark, "." or ",", of numbers that are stored as text.
        encoding: The encoding of a text file, such as "windows-1256".
        source: Where the tables come from. It is recorded among the assumptions.

    Returns:
        The SAM. Its `assumptions` list what was assumed, and each cell that was changed.

    Example:
        tarazu.write_sam(tarazu.build_sam("supply.xlsx", use="use.xlsx"), "sam.xlsx")
    """
    if decimal not in (None, ".", ","):
        raise InputError(Message('decimal: "{decimal}" is no decimal mark. Choose "." or ",".', decimal=decimal))
    problems, draft, books = InputErrors(), SamDraft(), [Book(Path(path), encoding)]
    row_kinds, column_kinds = Kinds("row", rows or {}, problems), Kinds("column", columns or {}, problems)
    problems.raise_if_any()
    grids = _sheets(books[0], sheet, year, draft)
    if use and books[0].find(str(use)):
        grids = [*(grid for grid in grids if grid.sheet != books[0].find(str(use))), books[0].grid(str(use))]
    elif use:
        books.append(Book(Path(use), encoding))
        grids += _sheets(books[-1], None, year, draft)
    blocks = [block for grid in grids if (block := read_block(grid, decimal))]
    row_kinds.require_found([row for block in blocks for row in block.rows], problems)
    column_kinds.require_found([column for block in blocks for column in block.columns], problems)
    problems.raise_if_any()
    table = find_layout(*_use_and_supply(books[0].name, blocks, row_kinds), row_kinds, column_kinds)
    add_goods(draft, table)
    books += [Book(Path(national_accounts))] if national_accounts else []
    totals = books[-1] if national_accounts else books[0] if books[0].find(*national.SHEETS) else None
    of_goods, draft.assumptions = draft.assumptions, []
    add_incomes(draft, national.read_figures(totals, draft) if totals else [])
    sam, steps = standardise(draft.sam())
    said = [*draft.assumptions, *of_goods, *map(Assumption, [*steps, _FROM.format(source=source or table.place)])]
    return replace(
        sam,
        assumptions=sorted(dict.fromkeys(said), key=lambda one: (one.cell is not None, -abs(one.change))),
        origin=Origin(
            name=Message("the SAM built from {name}", name=books[0].name),
            digests={book.path: book.digest for book in books},
        ),
    )


def _sheets(book: Book, sheet: str | None, year: int | None, draft: SamDraft) -> list[Grid]:
    if sheet:
        return [book.grid(sheet)]
    names = [name for name in book.sheets if name != book.find(*national.SHEETS)]
    years = sorted({found for name in names for found in _YEAR.findall(name)})
    if year is not None and str(year) not in years:
        known = (
            Message("Choose from: {years}.", years=some(years))
            if years
            else Message("Leave the year out, and choose a sheet with --sheet.")
        )
        raise InputError(
            Message("{file}: no sheet has {year} in its name. {known}", file=book.name, year=year, known=known)
        )
    if year is None and len(years) > 1:
        draft.assume(_LATEST.format(years=some(years, 20), year=years[-1]))
    if year is not None or len(years) > 1:
        names = [name for name in names if str(year or years[-1]) in name]
    return [book.grid(name) for name in names] if book.sheets else book.grids()


def _use_and_supply(file: str, blocks: list[NumberBlock], rows: Kinds) -> tuple[NumberBlock, NumberBlock | None]:
    """A use table has rows of value added beneath its products, and a supply table has none."""

    def has_incomes(block: NumberBlock) -> bool:
        lower = block.rows[max(len(block.rows) - 15, len(block.rows) // 4) :]
        return any(rows.of(row) in (Kind.LABOUR, Kind.CAPITAL, Kind.VALUE_ADDED) for row in lower)

    named = [block for block in blocks if re.search(r"supply|make|ressources|oferta|عرضه|ساخت", block.title.lower())]
    named = [block for block in named if not re.search(r"\buse\b|emplois|utiliza|مصرف|جذب", block.title.lower())]
    uses = [
        block for block in blocks if has_incomes(block) and not (len(blocks) > 1 and any(block is b for b in named))
    ]
    uses = uses or blocks
    if len(uses) != 1:
        places = join((block.place for block in uses), "; ")
        raise InputError(
            Message(
                "{file}: several sheets may hold the table ({places}). Choose one with --sheet; or the supply "
                "table with --sheet, and the use table with --use.",
                file=file,
                places=places,
            )
            if uses
            else Message(
                "{file}: no table of numbers with headings above and beside it was found. Check the file or --sheet.",
                file=file,
            )
        )
    products = set().union(*(row.spellings for row in uses[0].rows))
    supplies = [
        block
        for block in named or (blocks if len(blocks) == 2 else [])
        if block is not uses[0] and 2 * sum(bool(row.spellings & products) for row in block.rows) > len(block.rows)
    ]
    if len(supplies) > 1:
        raise InputError(
            Message(
                "{file}: several sheets may hold the supply table. Name it with --sheet, and the use table with --use.",
                file=file,
            )
        )
    return uses[0], supplies[0] if supplies else None
