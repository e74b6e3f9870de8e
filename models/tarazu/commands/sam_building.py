"""The commands that make a SAM fit for a run: tarazu sam build and tarazu sam mend."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tarazu.commands.console import tell
from tarazu.commands.sam import amounts, output_path, read_named_sam, write_with_sheets
from tarazu.economies import economy_named
from tarazu.sam.build import build_sam
from tarazu.sam.check import gdp_three_ways, refuse_if_transposed
from tarazu.sam.matrix import Assumption, Sam
from tarazu.sam.mend import merged_away, with_cells, without_cells
from tarazu.sam.roles import Role
from tarazu.sam.standard import standardise
from tarazu.sam.unfit import UnfitSamError
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, counted
from tarazu.support.text import amount, split_names

_CHANGES_SHOWN = 5


def _kinds(texts: Sequence[str], option: str) -> dict[str, str]:
    pairs = [text.rpartition("=") for text in texts]
    if not all(name and kind for name, _, kind in pairs):
        raise InputError(Message('{option}: write NAME=KIND, like {option} "Row 91=labour"', option=option))
    return {name.strip(): kind.strip() for name, _, kind in pairs}


def build(arguments: Namespace) -> None:
    out = output_path(arguments, "-sam.xlsx", of_sam=True)
    options = {
        name: getattr(arguments, name) for name in "use national_accounts sheet year decimal encoding source".split()
    }
    sam = build_sam(
        arguments.file, rows=_kinds(arguments.row, "--row"), columns=_kinds(arguments.column, "--column"), **options
    )
    write_with_sheets(sam, out)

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
    sam = _fit_for_a_run(sam)
    write_with_sheets(sam, out, given)
    _report(sam.assumptions[len(given.assumptions) :], out)


def _fit_for_a_run(sam: Sam) -> Sam:
    """Mends a SAM until the CGE accepts it. Each round leaves out a cell or an account, so the loop ends."""
    while True:
        standard, steps = standardise(sam)
        try:
            economy_named("cge").require_fit(standard)
        except UnfitSamError as fault:
            standard = replace(standard, assumptions=[*sam.assumptions, *map(Assumption, steps)])
            sam = without_cells(standard, fault.cells) if fault.cells else merged_away(standard, fault.accounts[0])
        else:
            return sam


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
