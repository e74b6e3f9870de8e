"""tarazu new: writes a workbook that holds a whole job."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from tarazu.commands.console import tell
from tarazu.commands.sam import read_named_sam
from tarazu.economies import economy_named, model_names
from tarazu.frame.economy import Economy
from tarazu.frame.parameters import Settings
from tarazu.running.job_workbook import SheetRow, write_job_workbook
from tarazu.running.sheet_headings import LAYOUTS, PARAMETERS
from tarazu.running.sheets import read_parameter_table
from tarazu.sam.matrix import Sam
from tarazu.sam.options import READING_OPTIONS
from tarazu.scenarios.assembly import add_groups, add_settings
from tarazu.scenarios.names import Names, split_name
from tarazu.scenarios.parsing import Assignment, ByYear, as_spell, ratio_words, read_numeral
from tarazu.scenarios.scenario import Setup
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.files import backed_up, new_file
from tarazu.support.messages import Message, join
from tarazu.support.paths import reachable
from tarazu.support.text import some, tidy
from tarazu.tables.book import Book
from tarazu.tables.numbers import NumberStyle, looks_numeric

_FOR_A_SAM = ("file", *READING_OPTIONS, "balance")
_ROUNDING = 1e-3
"""A gap up to this share of the largest account is taken for rounding."""


def new(arguments: Namespace) -> None:
    economy = _economy(arguments)
    sam = read_named_sam(arguments) if economy.needs_sam else None
    out = Path(arguments.out or f"{Path(arguments.file).stem if sam else economy.name}-job.xlsx")
    if out.suffix.lower() != ".xlsx":
        raise InputError(Message("{out}: a job is a workbook. Give it the ending .xlsx.", out=out))
    if reachable(out).exists() and not arguments.out:
        raise InputError(Message("{out} exists, and you may have edited it. Choose another name with --out.", out=out))
    notes: list[str] = list(sam.origin.cautions) if sam else []
    source = Book(Path(arguments.file), arguments.encoding) if sam else None
    table = Book(Path(arguments.parameters)) if arguments.parameters else None
    if not table and source and source.find(*PARAMETERS.sheets):
        table = source
    setup = Setup(economy, Settings(economy.parameters), sam)
    given = _parameter_rows(setup, table, notes) if table else []
    keys = {"model": economy.name, "title": out.stem, "language": arguments.language or "en"}
    if sam:
        keys["balance"] = str(_may_balance(sam, arguments.balance, notes)).lower()
    if source:
        notes += _uncopied_sheets(source)
    inputs = list(sam.origin.digests) if sam else []
    if table:
        inputs.append(table.path)
    with backed_up(out, notes.append), new_file(out, inputs) as draft:
        write_job_workbook(draft, economy, sam, keys, given, keys["language"], setup.settings)
    if sam and sam.doubtful:
        unsure = Message("Check these roles in the sheet Accounts, where they are marked unsure: {doubtful}.")
        notes.append(unsure.format(doubtful=some(sam.doubtful)))
    for note in notes:
        tell(Message("Note: {note}", note=note))
    typed = f'"{out}"' if " " in str(out) else out
    tell(Message("Wrote {out}. Edit its sheets, then: tarazu run {typed}", out=out, typed=typed))


def _uncopied_sheets(source: Book) -> list[Message]:
    """A note on each sheet of a run, such as Scenarios, that the SAM's workbook has and the job will not."""
    sheets = (source.find(*layout.sheets) for layout in LAYOUTS)
    uncopied = Message("The sheet {sheet} of {source} was not copied.")
    return [uncopied.format(sheet=sheet, source=source.name) for sheet in sheets if sheet and sheet not in source.used]


def _economy(arguments: Namespace) -> type[Economy]:
    economy = economy_named(arguments.model or "cge")
    if economy.needs_sam and not arguments.file:
        others = join((name for name in model_names() if name != economy.name), ", ")
        raise InputError(
            Message(
                "The CGE needs a SAM: tarazu new SAM --out FILE.xlsx. Or choose a --model from: {others}.",
                others=others,
            )
        )
    if not economy.needs_sam and any(getattr(arguments, name) for name in _FOR_A_SAM):
        raise InputError(
            Message("{economy} has no SAM. Leave out the SAM and the options for reading it.", economy=economy.name)
        )
    return economy


def _may_balance(sam: Sam, is_asked: bool, notes: list[str]) -> bool:
    """Whether the job may balance its SAM. Gaps that look like rounding are balanced without being asked for."""
    if sam.is_balanced or is_asked:
        return is_asked
    gap = float(np.abs(sam.gaps).max())
    if gap <= _ROUNDING * np.abs(sam.receipts).max():
        notes.append(
            Message(
                "The SAM has gaps of up to {gap:.3g}, which look like rounding, so balance is true in Settings.",
                gap=gap,
            )
        )
        return True
    notes.append(Message("The SAM does not balance. Close the gaps in its sheet, or set balance to true in Settings."))
    return False


def _parameter_rows(setup: Setup, table: Book, notes: list[str]) -> list[SheetRow]:
    """A parameter table's rows, once they are known to be sound."""
    problems = InputErrors()
    written, _ = read_parameter_table(table, problems, notes)
    add_groups(setup, [], setup.settings, problems)
    add_settings(setup, [written], problems)
    problems.raise_if_any()
    return [_row(Names(setup, setup.settings).known(assignment.name), assignment) for assignment in written]


def _row(name: str, written: Assignment) -> SheetRow:
    cells = dict(as_spell(written.value))
    value = cells.pop("value")
    by_heading = value if isinstance(value, ByYear) else {"value": value}
    cells |= {str(heading): _as_cell(cell, written.style) for heading, cell in by_heading.items()}
    row = {**cells, "name": name, "index": split_name(written.name)[1], "source": written.source}
    if isinstance(written.note, Message):
        return row | {"note": written.note.en, "note_fa": written.note.fa}
    return row | {"note": written.note}


def _as_cell(value: Any, style: NumberStyle) -> Any:
    if words := ratio_words(value):
        _, number = words
        return tidy(value).replace(number, _with_decimal_point(number, style))
    return _with_decimal_point(value, style) if looks_numeric(value) else value


def _with_decimal_point(cell: Any, style: NumberStyle) -> str:
    """A number as the job's sheet has it. Its own table may have had another decimal mark."""
    numeral = read_numeral(cell, style)
    digits = f"{abs(numeral.size) * (100 if numeral.is_percent else 1):.15g}"
    whole, _, decimals = digits.partition(".")
    if len(decimals) == 3 and whole != "0":
        # The point in 1.125 could be taken for a thousands mark, and that in 1.1250 cannot.
        digits += "0"
    return numeral.sign + digits + ("%" if numeral.is_percent else "")
