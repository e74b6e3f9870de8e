"""Writing a command's SAM. If it came from a job workbook, the result is that workbook with the new SAM in it."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from tarazu.commands.console import CONSOLE, tell
from tarazu.frame.exhibits import Section
from tarazu.report.gdx_files import is_gdx
from tarazu.report.sam_workbook import add_accounts, add_sam, save_roles, save_sam, save_sections
from tarazu.report.sheet_swap import can_swap_sheets, sheets_that_refer_to, swap_sheets
from tarazu.report.sheets import SectionWriter
from tarazu.report.workbook import Workbook, new_workbook
from tarazu.running.sheet_headings import LAYOUTS, SETTINGS
from tarazu.sam import assumptions
from tarazu.sam.matrix import Sam
from tarazu.sam.reading import ACCOUNT_SHEETS, has_accounts_table
from tarazu.support.files import backed_up, new_file
from tarazu.support.messages import Message
from tarazu.support.text import fold, some
from tarazu.tables.book import Book
from tarazu.tables.grid import Grid, address
from tarazu.tables.records import find_records

_LISTS = "Lists"
_KEYS_OF_THE_OLD_SAM = ("sam", "range", "transpose", "where", "accounts")
_PUNCTUATION = re.compile(r"[,،;؛\[\]{}=\"']")


def inputs_of(*sams: Sam) -> list[Path]:
    return [path for sam in sams for path in sam.origin.digests]


def write_with_sheets(
    sam: Sam, out: Path, source: Sam | None = None, sections: Sequence[Section] = (), inputs: Sequence[Path] = ()
) -> Path:
    """Writes a SAM that was made from `source`, over none of the inputs. Returns the file that has the `sections`."""
    source = source or sam
    inputs = [*inputs, *inputs_of(source, sam)]
    book = _job_workbook(source)
    is_workbook = out.suffix.lower() == ".xlsx"
    kept = _other_sheets(book, source) if book else []
    with backed_up(out, tell):
        if book and is_workbook and can_swap_sheets(book.path):
            _swap_sam(book, source, sam, out, inputs, sections)
        else:
            save_sam(sam, out, inputs, sections, copied=[book.grid(sheet) for sheet in kept] if book else ())
            _mention_losses(kept, out)
    if book and is_workbook:
        for warning in (*_names_that_are_gone(book, source, sam), *_stale_settings(book, out)):
            tell(warning)
    if is_workbook or not sections:
        return out
    listing = out.with_name(f"{out.stem}-changes{'.csv' if is_gdx(out) else out.suffix}")
    with backed_up(listing, tell):
        save_sections(sections, listing, inputs, CONSOLE.language)
    return listing


def write_roles(sam: Sam, out: Path) -> None:
    """Writes the table of roles. A job workbook gets it in a copy of itself."""
    book = _job_workbook(sam)
    with backed_up(out, tell):
        if not book or out.suffix.lower() != ".xlsx" or not can_swap_sheets(book.path):
            save_roles(sam, out, inputs_of(sam))
            return
        with new_file(out, inputs_of(sam)) as draft:
            new_sheets = draft.with_name(f"new-{draft.name}")
            with new_workbook(new_sheets) as workbook:
                add_accounts(workbook, sam)
            swap_sheets(book.path, new_sheets, draft, _own_sheets(book, sam), lambda xml: xml)


def _job_workbook(sam: Sam) -> Book | None:
    """Returns the SAM's workbook if it has a sheet that a run reads, or is laid out as tarazu writes one."""
    if sam.origin.path is None or sam.origin.sheet is None:
        return None
    book = Book(sam.origin.path)
    is_job = any(book.find(*layout.sheets) for layout in LAYOUTS) or sam.origin.sheet == book.find("SAM")
    return book if is_job and _other_sheets(book, sam) else None


def _own_sheets(book: Book, sam: Sam) -> dict[str, str]:
    """Returns the sheets that hold the SAM and what belongs to it, by the names that tarazu gives them."""
    found = {
        "SAM": sam.origin.sheet,
        "Accounts": book.find(*ACCOUNT_SHEETS) if has_accounts_table(book) else None,
        assumptions.SHEET: book.find(assumptions.SHEET) if assumptions.read_assumptions(book) else None,
    }
    return {name: sheet for name, sheet in found.items() if sheet}


def _other_sheets(book: Book, sam: Sam) -> list[str]:
    own = _own_sheets(book, sam).values()
    return [sheet for sheet in book.sheets if sheet not in own]


def _mention_losses(sheets: Sequence[str], out: Path) -> None:
    if out.suffix.lower() != ".xlsx":
        for sheet in sheets:
            if sheet != _LISTS:
                tell(
                    Message(
                        "The sheet {sheet} is not in {out}, so a run of that file does without it.",
                        sheet=sheet,
                        out=out,
                    )
                )
    elif sheets:
        tell(
            Message(
                "Only the values of these sheets were copied: {sheets}. To keep their lists and formats too, first "
                "save the workbook as .xlsx.",
                sheets=some(sheets),
            )
        )


def _swap_sam(book: Book, old: Sam, new: Sam, out: Path, inputs: Sequence[Path], sections: Sequence[Section]) -> None:
    replacing = _own_sheets(book, old)
    lists = _lists_with_new_accounts(book, old, new)
    with new_file(out, inputs) as draft:
        new_sheets = draft.with_name(f"new-{draft.name}")
        with new_workbook(new_sheets) as workbook:
            add_sam(workbook, new)
            writer = SectionWriter(workbook)
            for section in sections:
                writer.add(section)
            if lists:
                _add_lists(workbook, lists)
        swap_sheets(book.path, new_sheets, draft, replacing | {_LISTS: _LISTS}, partial(_with_list_ends, lists))
    if referring := sheets_that_refer_to(book.path, _other_sheets(book, old), list(replacing.values())):
        tell(
            Message(
                "Formulas in the sheets {sheets} take cells from sheets that were written anew. They still hold "
                "their old values, and the cells may have moved: check them in Excel, and save the file.",
                sheets=some(referring),
            )
        )


def _lists_with_new_accounts(book: Book, old: Sam, new: Sam) -> list[list[str]]:
    """Returns the columns of the hidden sheet of drop-down lists, or none if they need no change."""
    if _LISTS not in book.sheets or old.accounts == new.accounts or not book.grid(_LISTS).is_hidden:
        return []
    grid, lists = book.grid(_LISTS), []
    added = [account for account in new.accounts if account not in old.accounts]
    for column in range(grid.extent.right):
        heading, *entries = (grid.text(row, column) for row in range(len(grid.rows)))
        if heading == "accounts" or heading.startswith("values"):
            roles = {old.roles[entry] for entry in entries if entry in old.roles}
            still_named = {*new.accounts, *(role.value for role in new.roles.values())}
            if heading == "accounts":
                still_named |= set(new.groups)
            entries = [entry for entry in entries if entry not in old.roles or entry in still_named]
            entries += [account for account in added if new.roles[account] in roles]
        lists.append([heading, *filter(None, entries)])
    return lists


def _add_lists(workbook: Workbook, lists: list[list[str]]) -> None:
    sheet = workbook.sheet(_LISTS)
    for column, entries in enumerate(lists):
        for row, entry in enumerate(entries):
            workbook.write(sheet, row, column, entry)


def _with_list_ends(lists: list[list[str]], sheet: bytes) -> bytes:
    """Lets each drop-down list of a sheet reach the new end of its column."""
    for column, entries in enumerate(lists):
        letters = address(0, column)[:-1]
        start = f"{_LISTS}!${letters}$2:${letters}$".encode()
        sheet = re.sub(re.escape(start) + rb"\d+", start + b"%d" % len(entries), sheet)
    return sheet


def _cells_naming(grid: Grid, account: str) -> list[str]:
    return [
        address(row, column)
        for row, cells in enumerate(grid.rows)
        for column, cell in enumerate(cells)
        if isinstance(cell, str) and fold(account) in map(fold, [cell, *_PUNCTUATION.split(cell)])
    ]


def _lists_changes(grid: Grid) -> bool:
    """Whether a sheet is an earlier command's list of changes, whose old names need no correction."""
    return find_records(grid, dict.fromkeys(("row", "column", "before", "after"), ()), {}) is not None


def _names_that_are_gone(book: Book, old: Sam, new: Sam) -> Iterator[Message]:
    """Points to the cells that name an account which is gone."""
    remaining, groups = set(map(fold, new.accounts)), set(map(fold, new.groups))
    gone = [account for account in old.accounts if fold(account) not in remaining]
    for sheet in _other_sheets(book, old) if gone else ():
        if sheet == _LISTS or not book.is_small(sheet) or _lists_changes(book.grid(sheet)):
            continue
        for account in gone:
            if not (cells := _cells_naming(book.grid(sheet), account)):
                continue
            if fold(account) in groups:
                text = Message(
                    "The sheet {sheet} names {account} in {cells}. That account is gone, and its name is now a group: "
                    "a rate there applies to each member, and so does an amount. Where one account is needed, name one."
                )
            else:
                text = Message(
                    "The sheet {sheet} names {account} in {cells}. That account is gone: correct these cells."
                )
            yield text.format(sheet=sheet, account=account, cells=some(cells))


def _stale_settings(book: Book, out: Path) -> Iterator[Message]:
    sheet = book.find(*SETTINGS.sheets)
    for record in (find_records(book.grid(sheet), SETTINGS.required, SETTINGS.optional) if sheet else None) or ():
        if fold(str(record.cell("name"))) in _KEYS_OF_THE_OLD_SAM and record.cell("value") != "":
            yield Message(
                "In {out}, the setting {key} on the sheet {sheet} describes the old SAM. Delete it before a run.",
                out=out,
                key=record.text("name"),
                sheet=sheet,
            )
