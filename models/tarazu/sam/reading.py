"""From a file to a SAM with its roles and labels."""

from dataclasses import replace
from itertools import islice
from os import PathLike
from pathlib import Path

from tarazu.sam.assumptions import read_assumptions
from tarazu.sam.from_symbols import read_symbol
from tarazu.sam.locate import find_corners
from tarazu.sam.long import find_list, read_list
from tarazu.sam.matrix import Sam
from tarazu.sam.options import Reading
from tarazu.sam.roles import parse_role
from tarazu.sam.square import read_square
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message, join
from tarazu.support.text import fold, split_names
from tarazu.tables.book import Book
from tarazu.tables.grid import Fault, Grid, Window
from tarazu.tables.records import Records, find_records, read_records

ACCOUNT_SHEETS = ("Accounts", "Roles", "حساب‌ها")
_ACCOUNT_COLUMNS = {"account": ("code", "حساب", "کد"), "role": ("نقش",)}
_LABEL_COLUMNS = {
    "label": ("label_en", "english label", "english", "description", "برچسب", "شرح"),
    "label_fa": ("persian label", "persian", "farsi", "برچسب فارسی"),
    "unsure": (),
    "group": ("groups", "گروه"),
}
_NO_HEADINGS = Message("The sheet {sheet} has no headings account and role, so it was not used.")
_REPLACED = Message("The sheet {sheet} was not used, as {table} takes its place.")


def read_sam(
    path: str | PathLike[str],
    *,
    sheet: str | None = None,
    range: str | None = None,
    accounts: str | PathLike[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    transpose: bool = False,
    symbol: str | None = None,
    where: str | None = None,
) -> Sam:
    """Reads a SAM from a workbook (xlsx, xlsm, xls, ods), CSV or TSV, GAMS text, GDX or HAR.

    The SAM may be square, or a list of row, column and value. Titles and totals around it are left out. The options
    are needed only where the file leaves a doubt, and the error then says which one to give.

    Args:
        path: The file.
        sheet: The sheet, if several hold a matrix.
        range: The block of cells, such as "B7:GN202", if the sheet holds several matrices.
        accounts: A file with the columns account and role, and perhaps label, label_fa and group. By default the
            workbook's sheet Accounts is used. Roles that are not given are guessed.
        decimal: The decimal mark, "." or ",", of numbers that are stored as text.
        encoding: The encoding of a text file, such as "windows-1256".
        transpose: True if the rows pay the columns in the file. In a SAM the column pays the row.
        symbol: The array to read from a GAMS, GDX or HAR file.
        where: The part to read from a list or an array that holds several SAMs, such as "region=North,year=2019".

    Returns:
        The SAM as it is in the file, balanced or not. `check_sam` tells which.

    Raises:
        InputError: The file holds no clear SAM. The message names each place and its remedy.

    Example:
        sam = tarazu.read_sam("sam/iran-1380.xlsx")
    """
    table = None if accounts is None else Path(accounts)
    return read_book(
        Book(Path(path), encoding), Reading(sheet, range, table, decimal, encoding, transpose, symbol, where)
    )


def _read_matrix(book: Book, reading: Reading) -> Sam:
    if reading.decimal not in (None, ".", ","):
        raise InputError(
            Message('decimal: "{decimal}" is no decimal mark. Choose "." or ",".', decimal=reading.decimal)
        )
    if book.symbols:
        if reading.sheet or reading.range or reading.decimal:
            raise InputError(
                Message(
                    "{file} is a {form} file. Leave out sheet, range and decimal; use --symbol.",
                    file=book.name,
                    form=book.symbols.form,
                )
            )
        return read_symbol(book.name, book.symbols, reading.symbol, reading.wanted)
    if reading.symbol:
        raise InputError(
            Message(
                "{file} is no GAMS or GEMPACK file, so it has no symbol. Leave it out, or use --sheet.", file=book.name
            )
        )
    window = Window.parse(reading.range) if reading.range else None
    grid = book.grid(reading.sheet) if reading.sheet else _only_sheet_with_a_sam(book, window)
    sam = _read_grid(grid, window or grid.extent, reading)
    if sam.origin.marks_assumed and sam.values.any() and not sam.is_balanced:
        _refuse_if_marks_mislead(sam, grid, window or grid.extent, reading)
    if grid.encoding_note and grid.encoding_note not in sam.origin.notes:
        return sam.with_cautions(grid.encoding_note)
    return sam


def read_book(book: Book, reading: Reading) -> Sam:
    """Reads the SAM of an open file, with its assumptions and its table of accounts."""
    sam = _read_matrix(book, reading)
    accounts = reading.accounts
    transpose = reading.transpose
    origin = replace(
        sam.origin, path=book.path, digests={book.path: book.digest}, transposed=transpose, flags=reading.flags
    )
    if not sam.values.any():
        raise InputError(
            Message(
                "{place}: every cell of the SAM is zero. Enter its values, or name another sheet.", place=origin.place
            )
        )
    sam = replace(sam, assumptions=read_assumptions(book))
    sam = replace(sam, origin=origin, values=sam.values.T.copy() if transpose else sam.values)
    accounts_sheet = book.find(*ACCOUNT_SHEETS)
    accounts_sheet = None if accounts_sheet == origin.sheet else accounts_sheet
    book.used |= {origin.sheet, accounts_sheet}
    if accounts is not None:
        table = Book(accounts)
        sam = replace(sam, origin=replace(origin, digests={**origin.digests, accounts: table.digest}))
        if accounts_sheet and table.digest != book.digest:
            sam = sam.with_cautions(_REPLACED.format(sheet=accounts_sheet, table=table.name))
        return _with_accounts(sam, read_records(table, ACCOUNT_SHEETS, _ACCOUNT_COLUMNS, _LABEL_COLUMNS))
    if accounts_sheet and (records := find_records(book.grid(accounts_sheet), _ACCOUNT_COLUMNS, _LABEL_COLUMNS)):
        return _with_accounts(sam, records)
    return sam.with_cautions(_NO_HEADINGS.format(sheet=accounts_sheet)) if accounts_sheet else sam


def has_accounts_table(book: Book) -> bool:
    """Whether a workbook's sheet Accounts is a table of roles, and not a sheet of the user's own with that name."""
    sheet = book.find(*ACCOUNT_SHEETS)
    return bool(sheet and find_records(book.grid(sheet), _ACCOUNT_COLUMNS, _LABEL_COLUMNS))


def _only_sheet_with_a_sam(book: Book, window: Window | None) -> Grid:
    def holds_a_sam(grid: Grid) -> bool:
        return bool(find_list(grid, window or grid.extent) or find_corners(grid, window or grid.extent))

    if len(book.sheets) <= 1:
        return book.grids()[0]
    if (usual := book.find("SAM")) and holds_a_sam(book.grid(usual)):
        return book.grid(usual)
    found = [grid for grid in book.grids() if holds_a_sam(grid)]
    found = found or [grid for grid in book.grids() if find_corners(mirror := grid.mirrored(), mirror.extent)]
    if len(found) > 1:
        names = join((f'"{grid.sheet}"' for grid in found), ", ")
        raise InputError(
            Message(
                "{file}: the sheets {names} each hold a matrix. Choose one with --sheet, or sheet = in a run file.",
                file=book.name,
                names=names,
            )
        )
    if not found:
        raise _no_sam(book.name, book.grids())
    return found[0]


def _read_grid(grid: Grid, window: Window, reading: Reading) -> Sam:
    if records := find_list(grid, window):
        return read_list(records, reading.decimal, reading.wanted)
    if reading.where:
        raise InputError(
            Message(
                "{place} is no list of row, column and value, so where has nothing to choose. Leave it out.",
                place=grid.place,
            )
        )
    corners = find_corners(grid, window)
    if not corners:
        # A Persian table on a left-to-right sheet has its names on the right.
        width, grid = grid.extent.right, grid.mirrored()
        window = Window(window.top, max(width - window.right, 0), window.bottom, width - window.left)
        corners = find_corners(grid, window)
        if len(corners) != 1:
            raise _no_sam(grid.place, [grid])
    if len(corners) > 1:
        raise InputError(
            Message(
                "{place} holds several matrices, at {ranges}. Choose one with --range, or range = in a run file.",
                place=grid.place,
                ranges=join(map(str, corners), ", "),
            )
        )
    return read_square(grid, window, corners[0], reading.decimal)


def _refuse_if_marks_mislead(sam: Sam, grid: Grid, window: Window, reading: Reading) -> None:
    """Refuses a SAM whose decimal mark was assumed, if the other mark would balance it far better."""

    def imbalance(read: Sam) -> float:
        return float(abs(read.gaps).sum() / abs(read.values).sum())

    if (as_read := imbalance(sam)) <= 1e-3:
        return
    for mark in ".,":
        if imbalance(_read_grid(grid, window, replace(reading, decimal=mark))) < 0.1 * as_read:
            raise InputError(
                Message(
                    "{place}: numbers such as 1.500 or 1,500 can be read in two ways, and the SAM is far nearer "
                    'to balance if "{mark}" is the decimal mark. Add --decimal "{mark}", or decimal = "{mark}" '
                    "in a run file.",
                    place=grid.place,
                    mark=mark,
                )
            )


def _no_sam(place: str, grids: list[Grid]) -> InputError:
    faults = (
        cell.at(grid.at(row, column))
        for grid in grids
        for row, cells in enumerate(grid.rows[:50])
        for column, cell in enumerate(cells)
        if isinstance(cell, Fault)
    )
    return InputError(
        Message(
            "{place}: no SAM was found. A SAM has the same account names above its columns and beside its rows, "
            "or three columns headed row, column, value. Its numbers carry no currency signs or units. For an "
            "input-output table, or supply and use tables, see: tarazu sam build",
            place=place,
        ),
        *islice(faults, 3),
    )


def _with_accounts(sam: Sam, records: Records) -> Sam:
    """Returns the SAM with the roles, labels and groups that a table of accounts gives."""
    errors = InputErrors()
    roles = {}
    labels = dict(sam.labels)
    seen: dict[str, str] = {}
    unsure = []
    groups = dict[str, list[str]]()
    notes = list[str]()
    for record in records.body(notes):
        with errors.gather():
            name, role = record.text("account"), record.text("role")
            english, persian = record.text("label"), record.text("label_fa")
            if not role and not english and not persian and not record.text("group"):
                continue
            with errors.gather(record.at("account")):
                account = sam.accounts[sam.position(name)]
                if seen.setdefault(account, record.at("account")) != record.at("account"):
                    raise InputError(
                        Message(
                            "{account} is also in {earlier}. Keep one row for it.",
                            account=account,
                            earlier=seen[account],
                        )
                    )
                for group in filter(None, split_names(record.text("group").replace(";", ",").replace("؛", ","))):
                    groups.setdefault(
                        next((known for known in groups if fold(known) == fold(group)), group), []
                    ).append(account)
                if english or persian:
                    labels[account] = Label(english or sam.label(account).en, persian)
                with errors.gather(record.at("role")):
                    if role:
                        roles[account] = parse_role(role)
                        # The mark names the guess, so a corrected role is no longer in doubt.
                        if record.text("unsure") == f"{roles[account]}?":
                            unsure.append(account)
    errors.raise_if_any()
    sam = replace(
        sam,
        labels=labels,
        stated_roles={**sam.stated_roles, **roles},
        groups={name: tuple(members) for name, members in groups.items()},
    )
    return replace(sam, origin=replace(sam.origin, unsure=tuple(unsure))).with_cautions(*notes)
