"""tarazu new"""

from argparse import Namespace
from pathlib import Path

import numpy as np

from tarazu.commands.console import tell
from tarazu.commands.sam import read_named_sam
from tarazu.economies import economy_named, model_names
from tarazu.frame.economy import Economy
from tarazu.frame.parameters import Settings
from tarazu.running.job_workbook import Row, write_template
from tarazu.running.sheet_headings import LAYOUTS, PARAMETERS
from tarazu.running.sheets import read_parameter_table
from tarazu.sam.matrix import Sam
from tarazu.sam.options import READING_OPTIONS
from tarazu.scenarios.assembly import add_groups, add_settings
from tarazu.scenarios.names import Names, split_name
from tarazu.scenarios.parsing import Assignment, read_numeral
from tarazu.scenarios.scenario import Setup
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.files import backed_up, new_file
from tarazu.support.messages import Message
from tarazu.support.text import some
from tarazu.tables.book import Book
from tarazu.tables.numbers import looks_numeric

_FOR_A_SAM = ("file", *READING_OPTIONS, "balance")
_ROUNDING = 1e-3
"""A gap up to this share of the largest account is taken for rounding."""


def new(arguments: Namespace) -> None:
    economy = _economy(arguments)
    sam = read_named_sam(arguments) if economy.needs_sam else None
    out = Path(arguments.out or f"{Path(arguments.file).stem if sam else economy.name}-job.xlsx")
    if out.suffix.lower() != ".xlsx":
        raise InputError(Message("{out}: a job is a workbook. Give it the ending .xlsx.", out=out))
    if out.exists() and not arguments.out:
        raise InputError(Message("{out} exists, and you may have edited it. Choose another name with --out.", out=out))
    notes: list[str] = list(sam.origin.cautions) if sam else []
    source = Book(Path(arguments.file), arguments.encoding) if sam else None
    table = Book(Path(arguments.parameters)) if arguments.parameters else None
    table = table or (source if source and source.find(*PARAMETERS.sheets) else None)
    given = _given(Setup(economy, Settings(economy.parameters), sam), table, notes) if table else []
    keys = {"model": economy.name, "title": out.stem, "language": arguments.language or "en"}
    if sam:
        keys["balance"] = str(_may_balance(sam, arguments.balance, notes)).lower()
    for sheet in [source.find(*layout.sheets) for layout in LAYOUTS] if source else ():
        if sheet and source and sheet not in source.used:
            notes.append(Message("The sheet {sheet} of {source} was not copied.", sheet=sheet, source=source.name))
    inputs = [*(sam.origin.digests if sam else ()), *([table.path] if table else [])]
    with backed_up(out, notes.append), new_file(out, inputs) as draft:
        write_template(draft, economy, sam, keys, given, keys["language"])
    if sam and sam.doubtful:
        notes.append(
            Message(
                "Check these roles in the sheet Accounts, where they are marked unsure: {doubtful}.",
                doubtful=some(sam.doubtful),
            )
        )
    tell(
        *(Message("Note: {note}", note=note) for note in notes),
        Message("Wrote {out}. Edit its sheets, then: tarazu run {typed}", out=out, typed=_typed(out)),
        sep="\n",
    )


def _typed(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


def _economy(arguments: Namespace) -> type[Economy]:
    economy = economy_named(arguments.model or "cge")
    if economy.needs_sam and not arguments.file:
        others = ", ".join(name for name in model_names() if name != economy.name)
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


def _given(setup: Setup, table: Book, notes: list[str]) -> list[Row]:
    """A parameter table's rows, once they are known to be sound."""
    problems = InputErrors()
    written = read_parameter_table(table, problems, notes)[0]
    add_groups(setup, [], setup.settings, problems)
    add_settings(setup, [written], problems)
    problems.raise_if_any()
    return [_row(Names(setup, setup.settings).known(one.name), one) for one in written]


def _row(name: str, written: Assignment) -> Row:
    cells = written.value if isinstance(written.value, dict) else {"value": written.value}
    value = cells["value"]
    if looks_numeric(value):
        # Written anew, as its table may have another decimal mark.
        numeral = read_numeral(value, written.style)
        size = f"{abs(numeral.size) * (100 if numeral.is_percent else 1):.15g}"
        whole, _, decimals = size.partition(".")
        could_be_thousands = len(decimals) == 3 and whole != "0"
        value = numeral.sign + size + "0" * could_be_thousands + "%" * numeral.is_percent
    remarks = {"source": written.source, "note": written.note}
    return {**cells, "name": name, "index": split_name(written.name)[1], "value": value, **remarks}
