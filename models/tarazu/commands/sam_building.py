"""The commands that make a SAM fit for a run: tarazu sam build and tarazu sam mend."""

import itertools
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tarazu.commands.console import CONSOLE, tell
from tarazu.commands.sam import amounts, output_path, read_named_sam
from tarazu.commands.sam_output import write_with_sheets
from tarazu.report.built_workbook import gdp_table, layout_table, save_built_sam, save_layout
from tarazu.report.sam_workbook import save_sam
from tarazu.report.terminal import render_table
from tarazu.running.fit_sam import build_for_a_run, fit_for_a_run
from tarazu.sam.build import UnsettledLayoutError
from tarazu.sam.build.sources import BuildOptions
from tarazu.sam.check import gdp_three_ways, refuse_if_transposed
from tarazu.sam.matrix import Assumption
from tarazu.sam.mend import with_cells
from tarazu.sam.roles import Role
from tarazu.support.errors import InputError
from tarazu.support.files import backed_up
from tarazu.support.messages import Message, counted
from tarazu.support.paths import reachable
from tarazu.support.text import amount, fold, quoted, split_names

_CHANGES_SHOWN = 5


def _kinds(texts: Sequence[str], option: str) -> dict[str, str]:
    pairs = [text.rpartition("=") for text in texts]
    if not all(name and kind for name, _, kind in pairs):
        raise InputError(Message('{option}: write NAME=KIND, like {option} "Row 91=labour"', option=option))
    names = [fold(name) for name, _, _ in pairs]
    if twice := [name for name, _, _ in pairs if names.count(fold(name)) > 1]:
        raise InputError(Message("{option} names {name} twice. Give it one kind.", option=option, name=twice[0]))
    return {name.strip(): kind.strip() for name, _, kind in pairs}


def build(arguments: Namespace) -> None:
    out = output_path(arguments, "-sam.xlsx", of_sam=True)
    names = "use national_accounts sheet year decimal encoding source layout".split()
    options = BuildOptions(
        arguments.file,
        rows=_kinds(arguments.row, "--row"),
        columns=_kinds(arguments.column, "--column"),
        **{name: getattr(arguments, name) for name in names},
    )
    try:
        built = build_for_a_run(options)
    except UnsettledLayoutError as refusal:
        raise InputError(*refusal.problems[:30], _hand_over_layout(refusal, options, arguments.out)) from None
    sam = built.sam
    with backed_up(out, tell):
        if out.suffix.lower() == ".xlsx":
            save_built_sam(built, out, CONSOLE.language)
        else:
            save_sam(sam, out, list(sam.origin.digests))
    for table in (layout_table(built.layout), gdp_table(built.gdp)):
        tell(render_table(table, fit=False, language=CONSOLE.language), end="\n\n")

    def count(role: Role) -> int:
        return int(sam.having({role}).sum())

    sizes = Message(
        "Activities: {activities}. Commodities: {commodities}. Households: {households}.",
        activities=count(Role.ACTIVITY),
        commodities=count(Role.COMMODITY),
        households=count(Role.HOUSEHOLD),
    )
    tell(sizes, Message("GDP at market prices: {gdp}.", gdp=amount(gdp_three_ways(sam)["spending"])))
    _report(sam.assumptions, out)
    if out.suffix.lower() == ".xlsx":
        again = replace(options, layout=out, rows={}, columns={}).command()
        advice = Message("If a row or a column was misread, correct the sheet Layout, and run: {command}")
        tell(advice.format(command=f"{again} --out {quoted(str(_free_path(out.with_stem(out.stem + '-corrected'))))}"))


def _free_path(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(candidate for candidate in itertools.chain([path], numbered) if not reachable(candidate).exists())


def _hand_over_layout(refusal: UnsettledLayoutError, options: BuildOptions, out: str | None) -> Message:
    """Shows and writes the layout as far as it was understood, and returns the advice on how to hand it back."""
    # An earlier layout may hold the analyst's corrections, so it is never replaced.
    path = _free_path(Path(out or "").parent / f"{Path(options.path).stem}-layout.xlsx")
    save_layout(refusal.layout, path, refusal.inputs, CONSOLE.language)
    tell(render_table(layout_table(refusal.layout), 80, fit=False, language=CONSOLE.language), end="\n\n")
    # The layout now holds what the options said about tables, rows and columns.
    again = replace(options, layout=path, sheet=None, year=None, rows={}, columns={})
    if options.use and not Path(options.use).is_file():
        again = replace(again, use=None)
    return Message(
        "Wrote {path}, which shows how the table was read. Correct its column kind, and then run: {command}",
        path=path,
        command=again.command() + (f" --out {quoted(out)}" if out else ""),
    )


def mend(arguments: Namespace) -> None:
    given, out = read_named_sam(arguments), output_path(arguments, "-mended.xlsx", of_sam=True)
    cells = {}
    for text, value in amounts(arguments.cell, "--cell").items():
        if len(pair := split_names(text)) != 2:
            raise InputError(
                Message('--cell {text}: write "ROW,COLUMN=VALUE", like "households,labour=1500"', text=text)
            )
        row, column = pair
        cells[row, column] = value
    sam = with_cells(given, cells)
    refuse_if_transposed(sam)
    sam = fit_for_a_run(sam)
    write_with_sheets(sam, out, given)
    _report(sam.assumptions[len(given.assumptions) :], out)


def _report(assumptions: Sequence[Assumption], out: Path) -> None:
    """Prints what was assumed, and the first few of the cells that were changed."""
    for assumption in assumptions:
        if not assumption.cell:
            tell("  " + assumption.text)
    changes = [(assumption.cell, assumption) for assumption in assumptions if assumption.cell]
    for (receiver, payer), assumption in changes[:_CHANGES_SHOWN]:
        change = Message("{payer} -> {receiver}, by {change}: {reason}")
        tell(
            "  "
            + change.format(payer=payer, receiver=receiver, change=amount(assumption.change), reason=assumption.text)
        )
    changed_cells = {cell for cell, _ in changes}
    sentences = [
        Message("Wrote {out}.", out=out),
        counted(len(changed_cells), "{count:,} cell changed.", "{count:,} cells changed."),
    ]
    if assumptions and out.suffix.lower() == ".xlsx":
        sentences.append(Message("Its sheet Assumptions lists all this."))
    elif assumptions:
        sentences.append(Message("Only .xlsx keeps this list."))
    tell(*sentences)
