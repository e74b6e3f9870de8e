"""The commands that give a SAM a later year or finer accounts: tarazu sam update and tarazu sam split."""

from argparse import Namespace
from pathlib import Path

from tarazu.commands.console import CONSOLE, tell
from tarazu.commands.sam import output_path, read_named_sam
from tarazu.commands.sam_output import write_with_sheets
from tarazu.economies import economy_named
from tarazu.frame.exhibits import Section
from tarazu.report.sam_sections import coefficients_table, parts_table, totals_table
from tarazu.report.terminal import render_table
from tarazu.sam.matrix import Sam
from tarazu.sam.split import split_sam
from tarazu.sam.standard import standardise
from tarazu.sam.update import update_sam
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import fold, quoted


def update(arguments: Namespace) -> None:
    sam, out = read_named_sam(arguments), output_path(arguments, "-updated.xlsx", of_sam=True)
    result = update_sam(sam, arguments.gdp, arguments.to, year=arguments.year)
    totals = totals_table(result.totals, join(result.notes))
    coefficients = coefficients_table(result.changes)
    sections = [Section(coefficients.title, [coefficients]), Section(totals.title, [totals])]
    tell(render_table(totals_table(result.totals), 40, language=CONSOLE.language), end="\n\n")
    tell(
        render_table(coefficients, 10, language=CONSOLE.language)
        if result.changes
        else Message("No input coefficient changed.")
    )
    tell(*result.notes, *_refusal_by_a_run(sam, result.sam, out), sep="\n")
    listing = write_with_sheets(result.sam, out, sam, sections if result.changes else sections[1:])
    tell(
        Message("Wrote {out}.", out=out),
        Message("It lists the changes.")
        if listing == out
        else Message("{listing} lists the changes.", listing=listing),
        Message("Set base_year, and any parameter that is an amount, for the new year."),
    )


def split(arguments: Namespace) -> None:
    sam, out = read_named_sam(arguments), output_path(arguments, "-split.xlsx", of_sam=True)
    shares: dict[str, float | str] = {}
    for text in arguments.parts:
        name, _, share = text.rpartition("=")
        if not name.strip() or fold(name) in map(fold, shares):
            raise InputError(Message("{text}: write each part once, as NEW=SHARE, like skilled=0.3", text=text))
        shares[name] = share
    finer = split_sam(sam, arguments.account, shares, arguments.cells)
    parts = [account for account in finer.accounts if account not in sam.accounts or account in shares]
    tell(render_table(parts_table(finer, parts), 40, language=CONSOLE.language))
    tell(*finer.origin.notes, *_refusal_by_a_run(sam, finer, out), sep="\n")
    write_with_sheets(finer, out, sam)
    tell(Message("Wrote {out}.", out=out))


def _refusal_by_a_run(old: Sam, new: Sam, out: Path) -> list[str]:
    """Returns a warning if the CGE takes the old SAM and not the new one."""

    def fault_of(sam: Sam) -> str:
        try:
            economy_named("cge").require_fit(standardise(sam)[0])
        except InputError as error:
            return error.problems[0]
        return ""

    if not (fault := fault_of(new)) or fault_of(old):
        return []
    warning = Message("A CGE will refuse the new SAM. {reason} Change the figures, or run: tarazu sam mend {file}")
    return [warning.format(reason=fault, file=quoted(str(out)))]
