"""A SAM for an analyst to edit: live totals and gaps, and a sheet of roles and labels."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from os import PathLike
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from tarazu.frame.exhibits import Entry, Section, Table, usual_decimals
from tarazu.report.bulk import Formulas
from tarazu.report.gdx_files import is_gdx, write_sam_gdx
from tarazu.report.sheets import SectionWriter
from tarazu.report.workbook import Workbook, new_workbook, write_text
from tarazu.sam import assumptions
from tarazu.sam.matrix import BALANCED_WITHIN, Sam
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.files import new_file, write_csv
from tarazu.support.messages import Label, Message, say
from tarazu.tables.grid import Grid, Percent, address

TOTAL = Message("Total")
_GAP = Message("Gap")
_ACCOUNT_HEADINGS = ("account", "role", "label", "label_fa", "unsure", "group")


def write_sam(sam: Sam, path: str | PathLike[str]) -> None:
    """Writes a SAM to a file that `read_sam` and `tarazu run` can read.

    Args:
        sam: The SAM to write, balanced or not.
        path: The file. An .xlsx workbook gets live totals and gaps, the roles and labels, and any assumptions.
            A .gdx file is for GAMS. A .csv or .tsv file gets the bare matrix, without roles.

    Raises:
        InputError: The path is the file from which the SAM was read, or it has another ending.
    """
    save_sam(sam, Path(path), list(sam.origin.digests))


def is_workbook(path: Path) -> bool:
    """True for a workbook, and False for a text table. Any other ending is refused."""
    if path.suffix.lower() not in (".xlsx", ".csv", ".tsv"):
        raise InputError(
            Message("{path}: tarazu writes .xlsx, .csv and .tsv. Give the file one of these endings.", path=path)
        )
    return path.suffix.lower() == ".xlsx"


def save_sam(
    sam: Sam,
    path: Path,
    inputs: Sequence[Path],
    more: Sequence[Section] = (),
    title: str = "",
    copied: Sequence[Grid] = (),
) -> None:
    """Writes a SAM over none of the `inputs`. A workbook also gets the sheets `copied` and the sections `more`."""
    as_workbook = not is_gdx(path) and is_workbook(path)
    with new_file(path, inputs) as draft:
        if is_gdx(path):
            write_sam_gdx(sam, draft)
            return
        if not as_workbook:
            rows = (
                [account, *(value or None for value in row.tolist())] for account, row in zip(sam.accounts, sam.values)
            )
            write_csv(draft, [["", *sam.accounts], *rows])
            return
        with new_workbook(draft) as workbook:
            add_sam(workbook, sam, title)
            for grid in copied:
                _add_copy(workbook, grid)
            writer = SectionWriter(workbook)
            for section in more:
                writer.add(section)


def add_sam(workbook: Workbook, sam: Sam, title: str = "") -> None:
    """Adds the sheets SAM and Accounts, and Assumptions if there are any."""
    sheet = workbook.sheet("SAM")
    workbook.write(sheet, 0, 0, title or "Social accounting matrix: the column pays the row", "title")
    add_matrix(workbook, sheet, 2, sam.accounts, sam.values)
    add_accounts(workbook, sam)
    if sam.assumptions:
        _add_assumptions(workbook, sam)


def _add_assumptions(workbook: Workbook, sam: Sam) -> None:
    sheet = workbook.sheet(assumptions.SHEET)
    wrapped, persian = (
        workbook.book.add_format({"text_wrap": True, "valign": "top", "reading_order": order}) for order in (1, 2)
    )
    for column, heading in enumerate(assumptions.HEADINGS):
        workbook.write(sheet, 0, column, heading, "header")
        sheet.set_column(column, column, 70 if column < 2 else 16)
    rows = list(assumptions.rows_of(sam.assumptions))
    sizes = [abs(entry) for entries in rows for entry in entries if isinstance(entry, float)]
    number = workbook.style("plain", max(2, usual_decimals(max(sizes, default=1.0))))
    for row, entries in enumerate(rows, 1):
        sheet.set_row(row, 15 * (1 + max(len(str(entry)) for entry in entries) // 68))
        for column, entry in enumerate(entries):
            if isinstance(entry, str):
                write_text(sheet, row, column, entry, persian if column == 1 else wrapped)
            elif entry is not None:
                sheet.write_number(row, column, entry, number)
    sheet.freeze_panes(1, 0)


def add_matrix(
    workbook: Workbook,
    sheet: Any,
    top: int,
    names: Sequence[str],
    values: Floats,
    formulas: Mapping[tuple[int, int], str] | None = None,
) -> None:
    """Writes a SAM below the row `top`, with formulas for its totals and gaps.

    `formulas`, by row and column of the matrix, take the place of its numbers. Each formula's value is saved with it,
    for programs that do not calculate.
    """
    count, receipts, payments = len(names), values.sum(axis=1), values.sum(axis=0)
    decimals = max(1, usual_decimals(median(np.abs(values[values != 0]).tolist())))
    plain, strong = workbook.style("plain", decimals), workbook.style("strong", decimals)
    for column, heading in enumerate([None, *names, TOTAL, _GAP]):
        workbook.write(sheet, top, column, heading, "header", align="center")
    if formulas is None:
        for row, column in np.argwhere(values).tolist():
            sheet.write_number(top + 1 + row, 1 + column, float(values[row, column]), plain)
    else:
        for row, cells in groupby(sorted(formulas), itemgetter(0)):
            columns = [column for _, column in cells]
            texts = [formulas[row, column].removeprefix("=") for column in columns]
            in_row = Formulas([1 + column for column in columns], texts, values[row, columns])
            workbook.write_formulas(sheet, top + 1 + row, in_row, plain)
    total_row, total_column, gap_column = top + count + 1, count + 1, count + 2
    workbook.write(sheet, total_row, 0, TOTAL, "strong")
    for account, name in enumerate(names):
        row, column = top + 1 + account, 1 + account
        workbook.write(sheet, row, 0, name, "strong")
        row_sum = f"=SUM({address(row, 1)}:{address(row, count)})"
        column_sum = f"=SUM({address(top + 1, column)}:{address(total_row - 1, column)})"
        gap = f"=ROUND({address(row, total_column)}-{address(total_row, column)},{decimals + 3})"
        # Adding zero turns -0.0 into 0.0.
        gap_value = round(receipts[account] - payments[account], decimals + 3) + 0.0
        sheet.write_formula(row, total_column, row_sum, strong, receipts[account])
        sheet.write_formula(total_row, column, column_sum, strong, payments[account])
        sheet.write_formula(row, gap_column, gap, strong, gap_value)
    too_wide = f"=ABS({address(top + 1, gap_column)})>{BALANCED_WITHIN:f}*ABS({address(top + 1, total_column)})"
    red = workbook.book.add_format({"bg_color": "#F8D0D0", "font_color": "#9C0006"})
    sheet.conditional_format(
        top + 1, gap_column, total_row - 1, gap_column, {"type": "formula", "criteria": too_wide, "format": red}
    )
    longest = max(len(workbook.say(name)) for name in names)
    sheet.set_column(0, 0, min(max(longest + 3, 12), 45))
    sheet.set_column(1, gap_column, max(14, len(f"{np.abs(receipts).max():,.{decimals}f}") + 3))
    sheet.set_row(top, 15 * min(1 + longest // 14, 5) + 2)
    sheet.freeze_panes(top + 1, 1)


def _account_rows(sam: Sam) -> list[list[Entry]]:
    labels, doubtful = [sam.labels.get(account, Label("")) for account in sam.accounts], set(sam.doubtful)
    groups = {
        account: ", ".join(name for name, members in sam.groups.items() if account in members)
        for account in sam.accounts
    }
    return [
        [account, role.value, label.en, label.fa, f"{role}?" if account in doubtful else "", groups[account]]
        for (account, role), label in zip(sam.roles.items(), labels)
    ]


def add_accounts(workbook: Workbook, sam: Sam) -> None:
    sheet, rows = workbook.sheet("Accounts"), _account_rows(sam)
    for row, entries in enumerate([_ACCOUNT_HEADINGS, *rows]):
        for column, entry in enumerate(entries):
            workbook.write(sheet, row, column, entry, "plain" if row else "header")
    # A list typed into a validation may have 255 characters; the roles need more, so they get a column.
    for row, entry in enumerate(["roles to choose from", *map(str, Role)]):
        workbook.write(sheet, row, 7, entry, "note" if row else "strong")
    sheet.data_validation(1, 1, len(rows), 1, {"validate": "list", "source": f"=$H$2:$H${len(Role) + 1}"})
    for column, width in enumerate((24, 18, 36, 32, 18, 18, 3, 22)):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 1)


def _add_copy(workbook: Workbook, grid: Grid) -> None:
    """Copies a sheet's values. A percentage keeps its format, which is part of its meaning."""
    sheet, percent = workbook.sheet(grid.sheet or ""), workbook.book.add_format({"num_format": "0.00%"})
    sheet.set_column(0, grid.extent.right, 20)
    for row, cells in enumerate(grid.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, float):
                sheet.write_number(row, column, cell, percent if isinstance(cell, Percent) else None)
            else:
                workbook.write(sheet, row, column, str(cell))


def save_roles(sam: Sam, path: Path, inputs: Sequence[Path]) -> None:
    as_workbook = is_workbook(path)
    with new_file(path, inputs) as draft:
        if as_workbook:
            with new_workbook(draft) as workbook:
                add_accounts(workbook, sam)
        else:
            write_csv(draft, [_ACCOUNT_HEADINGS, *_account_rows(sam)])


def save_sections(sections: Sequence[Section], path: Path, inputs: Sequence[Path], language: str) -> None:
    """Writes a workbook of all the sections, or a text file of the first one's first table."""
    as_workbook = is_workbook(path)
    with new_file(path, inputs) as draft:
        if as_workbook:
            with new_workbook(draft, language) as workbook:
                writer = SectionWriter(workbook)
                for section in sections:
                    writer.add(section)
                writer.finish()
        else:
            table = next(item for item in sections[0].items if isinstance(item, Table))
            rows: list[Sequence[Entry]] = [table.columns, *table.rows]
            write_csv(
                draft, ([say(cell, language) if isinstance(cell, Message) else cell for cell in row] for row in rows)
            )
