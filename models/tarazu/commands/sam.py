"""The commands that work on one SAM: tarazu sam check, roles, balance, aggregate, multipliers, diff and solved."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from tarazu.commands.console import CONSOLE, tell
from tarazu.commands.sam_output import inputs_of, write_roles, write_with_sheets
from tarazu.frame.exhibits import Section, Table
from tarazu.report.gdx_files import is_gdx
from tarazu.report.sam_sections import changes_table, multiplier_sections
from tarazu.report.sam_workbook import is_workbook, save_sam, save_sections
from tarazu.report.terminal import render_table
from tarazu.sam.aggregate import aggregate_sam
from tarazu.sam.balance import balance_sam
from tarazu.sam.check import SamCheck, check_sam
from tarazu.sam.compare import accounts_only_in, diff_sams
from tarazu.sam.gaps import describe_gaps
from tarazu.sam.matrix import Sam
from tarazu.sam.multipliers import sam_multipliers
from tarazu.sam.options import READING_OPTIONS
from tarazu.sam.reading import read_sam
from tarazu.sam.roles import Role
from tarazu.support.errors import InputError
from tarazu.support.files import backed_up
from tarazu.support.messages import Message, counted, join, say
from tarazu.support.paths import reachable
from tarazu.support.text import amount, fold, some, split_names
from tarazu.tables.grid import Fault
from tarazu.tables.numbers import NumberStyle


def read_named_sam(arguments: Namespace) -> Sam:
    return read_sam(arguments.file, **{name: getattr(arguments, name) for name in READING_OPTIONS})


def output_path(arguments: Namespace, ending: str, of_sam: bool = False) -> Path:
    """Returns the path of --out, or else the input's name with this ending. The latter never replaces a file."""
    path = Path(arguments.out or Path(arguments.file).stem + ending)
    if not arguments.out and reachable(path).exists():
        raise InputError(
            Message("{path} exists, and you may have edited it. To replace it, add: --out {path}", path=path)
        )
    if not (of_sam and is_gdx(path)):
        is_workbook(path)
    return path


def amounts(texts: Sequence[str], option: str) -> dict[str, float]:
    """Reads the values of an option that are written as ACCOUNT=VALUE."""
    found: dict[str, float] = {}
    for text in texts:
        account, _, written = text.rpartition("=")
        number = NumberStyle((), stated=".").read(written)
        if not account or not written.strip() or isinstance(number, Fault):
            raise InputError(
                Message("{option} {text}: write ACCOUNT=VALUE, like households=1500.5", option=option, text=text)
            )
        if fold(account) in map(fold, found):
            raise InputError(
                Message("{option} names {account} twice. Give it one amount.", option=option, account=account)
            )
        found[account] = number
    return found


def check(arguments: Namespace) -> int:
    try:
        sam = read_named_sam(arguments)
    except InputError as error:
        if arguments.json:
            print(json.dumps({"file": arguments.file, "errors": error.problems}, indent=2))
        raise
    found = check_sam(sam)
    if arguments.json:
        print(json.dumps(found.to_dict(), indent=2))
    else:
        tell(_check_in_words(sam, found))
    return 0 if found.balanced else InputError.exit_status


def _check_in_words(sam: Sam, findings: SamCheck) -> str:
    has_guesses = len(sam.stated_roles) < findings.accounts
    lines: list[str] = [
        Message(
            "{place}: {accounts} in {range} ({form}); the cells add up to {total}.",
            place=sam.origin.place,
            accounts=counted(findings.accounts, "{count:,} account", "{count:,} accounts"),
            range=findings.range,
            form=findings.form,
            total=amount(findings.total),
        ),
        *findings.notes,
        "",
        Message("Roles (guessed; to change them: tarazu sam roles)") if has_guesses else Message("Roles"),
    ]
    for role in Role:
        if accounts := [account for account, its_role in sam.roles.items() if its_role is role]:
            lines.append(
                textwrap.fill(
                    ", ".join(accounts),
                    110,
                    initial_indent=f"  {say(role.label, CONSOLE.language):<18} ",
                    subsequent_indent=" " * 21,
                    break_on_hyphens=False,
                )
            )
    negatives = [f"{cell['column']} -> {cell['row']} ({amount(cell['value'])})" for cell in findings.negatives]
    lists = [
        (Message("The names do not settle these roles, so check them: {names}"), findings.roles_from_flows_alone),
        (Message("Empty accounts: {names}"), findings.empty_accounts),
        (Message("Accounts with entries on one side only: {names}"), findings.one_sided_accounts),
        (Message("Negative cells ({count}): {names}"), negatives),
    ]
    lines += ["", *(line.format(names=some(names), count=len(names)) for line, names in lists if names)]
    gdp = {approach: amount(value) for approach, value in findings.gdp.items()}
    lines += [Message("GDP: {production} by production, {income} by income, {spending} by spending", **gdp), ""]
    lines.append(
        Message("The SAM balances; its largest gap is {largest_gap:.2g}.", largest_gap=findings.largest_gap)
        if findings.balanced
        else describe_gaps(sam)
    )
    return join(lines, "\n")


def roles(arguments: Namespace) -> None:
    sam, out = read_named_sam(arguments), output_path(arguments, "-roles.csv")
    write_roles(sam, out)
    if sam.doubtful:
        tell(Message("Check these first, which are marked as unsure: {accounts}.", accounts=some(sam.doubtful)))
    tell(
        Message(
            'Wrote the roles of {accounts} to {out}. Edit them, then add --accounts "{out}" to a run.',
            accounts=counted(len(sam.accounts), "{count:,} account", "{count:,} accounts"),
            out=out,
        )
    )


def balance(arguments: Namespace) -> None:
    sam, out = read_named_sam(arguments), output_path(arguments, "-balanced.xlsx", of_sam=True)
    cells: list[tuple[str, str]] = []
    for text in arguments.hold:
        if len(pair := split_names(text)) != 2:
            raise InputError(Message("--hold {text}: write ROW,COLUMN, like households,labour", text=text))
        rows, columns = (sam.accounts if name == "*" else (name,) for name in pair)
        cells += product(rows, columns)
    result = balance_sam(sam, arguments.method, hold_cells=cells, hold_totals=amounts(arguments.total, "--total"))
    table = changes_table(
        result.changes,
        Message("Changes"),
        join([Message("Balanced by {method}.", method=result.method), *result.notes]),
    )
    listing = write_with_sheets(result.sam, out, sam, [Section(table.title, [table])])
    tell(
        render_table(table, 10, language=CONSOLE.language)
        if result.changes
        else Message("The SAM was already balanced.")
    )
    tell(
        Message(
            "Wrote {out}. {cells} changed; {listing} lists them.",
            out=out,
            cells=counted(len(result.changes), "{count:,} cell", "{count:,} cells"),
            listing=listing,
        )
    )


def aggregate(arguments: Namespace) -> None:
    if not (mapping := arguments.table or arguments.mapping):
        raise InputError(
            Message("Name the mapping, a table of account and group: tarazu sam aggregate FILE MAPPING --out NEW")
        )
    sam = read_named_sam(arguments)
    merged = aggregate_sam(sam, mapping)
    write_with_sheets(merged, Path(arguments.out), sam, inputs=[Path(mapping)])
    tell(
        *merged.origin.notes,
        Message(
            "Wrote {out}: {before} accounts became {after}.",
            out=arguments.out,
            before=len(sam.accounts),
            after=len(merged.accounts),
        ),
        sep="\n",
    )


def multipliers(arguments: Namespace) -> None:
    sam = read_named_sam(arguments)
    known = set(map(fold, sam.accounts))
    names = [
        name for text in arguments.exogenous or () for name in ([text] if fold(text) in known else split_names(text))
    ]
    sections = multiplier_sections(sam_multipliers(sam, names or None), amounts(arguments.inject, "--inject"))
    if arguments.out:
        with backed_up(Path(arguments.out), tell):
            save_sections(sections, Path(arguments.out), inputs_of(sam), CONSOLE.language)
    tables = [item for section in sections[1:] for item in section.items if isinstance(item, Table)]
    tell("\n\n".join(render_table(table, 40, language=CONSOLE.language) for table in tables))
    tell(
        Message("Wrote {out}.", out=arguments.out)
        if arguments.out
        else Message("For the whole matrix, add: --out multipliers.xlsx")
    )


def diff(arguments: Namespace) -> None:
    before = read_named_sam(arguments)
    try:
        after = read_sam(arguments.other, sheet=arguments.other_sheet, symbol=arguments.other_symbol)
    except InputError:
        if arguments.other_sheet or arguments.other_symbol or not before.origin.flags:
            raise
        # What settled the doubt about the first file may settle it for the second.
        after = read_named_sam(Namespace(**vars(arguments) | {"file": arguments.other}))
    alone = [
        Message("Only in {place}: {names}.", place=sam.origin.place, names=some(names, 20))
        for sam, other in ((before, after), (after, before))
        if (names := accounts_only_in(sam, other))
    ]
    table = changes_table(diff_sams(before, after), Message("Differences"), join(alone))
    if arguments.out:
        with backed_up(Path(arguments.out), tell):
            save_sections(
                [Section(table.title, [table])], Path(arguments.out), inputs_of(before, after), CONSOLE.language
            )
    tell(
        render_table(table, 25, language=CONSOLE.language)
        if table.rows
        else join([Message("Every cell is the same."), *alone])
    )


def solved(arguments: Namespace) -> None:
    from tarazu.scripting.results import load_results

    sam = load_results(arguments.file).sam(arguments.scenario, arguments.year)
    with backed_up(Path(arguments.out), tell):
        save_sam(sam, Path(arguments.out), list(Path(arguments.file).glob("results.*")))
    tell(Message("Wrote {out}.", out=arguments.out))
