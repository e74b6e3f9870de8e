"""The command line. Each command's code is imported only when it is run, so that --help is quick."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from tarazu._version import __version__
from tarazu.support.errors import TarazuError
from tarazu.support.faults import faults_explained
from tarazu.support.messages import LANGUAGES, Message, say
from tarazu.support.signals import is_the_command, stop_in_good_order, stop_silently, uninterrupted
from tarazu.support.streams import ForgivingStream

INTERRUPTED = 130
"""The exit status after Ctrl-C, by the shell's convention."""
_EXIT_STATUS = (
    "Exit status: 0 for success, 1 for a fault of the computer, 2 for bad input, 3 if there is no verified solution, "
    "130 after Ctrl-C."
)
_NOT_PRINTED = Message("The output could not be printed: {reason}. Files that the command writes are not affected.")
_PARAMETER_TABLE = "a table of parameters, with the columns name, index and value"


def build_parser(with_sam_commands: bool = True) -> argparse.ArgumentParser:
    """The commands under `sam` are half of the work, so they may be left out where they are not asked for."""
    parser = argparse.ArgumentParser(
        prog="tarazu",
        description="Economy-wide policy models: a spreadsheet in, a verified workbook out. "
        "To begin, run tarazu init. For a command's options, run tarazu COMMAND --help.",
        epilog=_EXIT_STATUS,
    )
    parser.add_argument("--version", action="version", version=f"tarazu {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    _add_starting_commands(commands)
    _add_running_commands(commands)
    _add_result_commands(commands)
    purpose = "Build, check, balance, mend, update, split, aggregate and compare social accounting matrices (SAMs)."
    sam = commands.add_parser("sam", help=purpose, description=purpose)
    if with_sam_commands:
        sam_commands = sam.add_subparsers(required=True, metavar="COMMAND")
        _add_sam_correcting_commands(sam_commands)
        _add_sam_build_command(sam_commands)
        _add_sam_reshaping_commands(sam_commands)
        _add_sam_analysing_commands(sam_commands)
    return parser


def _add_command(commands: Any, name: str, module: str, purpose: str) -> argparse.ArgumentParser:
    """Adds a command that the function of the same name, in that module of tarazu.commands, carries out."""
    command = commands.add_parser(name, help=purpose, description=purpose, epilog=_EXIT_STATUS)
    command.add_argument("--language", choices=LANGUAGES, help="English or Persian, for what is printed and written")
    command.set_defaults(handler=f"{module}.{name}")
    return command


def _add_repeatable(command: argparse.ArgumentParser, flag: str, metavar: str, purpose: str) -> None:
    command.add_argument(flag, action="append", default=[], metavar=metavar, help=f"{purpose}; may be repeated")


def _add_starting_commands(commands: Any) -> None:
    init = _add_command(
        commands, "init", "workspace", "Copy the example SAMs, tables, run files and scripts to a folder."
    )
    init.add_argument(
        "folder",
        nargs="?",
        default=".",
        metavar="DIR",
        help="the folder (default: the current one); files that exist are kept",
    )

    new = _add_command(
        commands, "new", "new", "Write one workbook that holds a whole job: SAM, settings, scenarios and targets."
    )
    new.add_argument("file", nargs="?", metavar="SAM", help="the file that holds the SAM; only the CGE needs one")
    new.add_argument(
        "--model", metavar="NAME", help="cge (the default), pension-system, life-cycle, pension-fund or minimum-wage"
    )
    new.add_argument("--out", metavar="FILE", help="the workbook to write (default: SAM-job.xlsx, or MODEL-job.xlsx)")
    new.add_argument("--parameters", metavar="FILE", help=f"{_PARAMETER_TABLE}, to copy into the workbook")
    new.add_argument("--balance", action="store_true", help="allow runs of the workbook to balance its SAM")
    _add_reading_options(new)


def _add_running_commands(commands: Any) -> None:
    run = _add_command(
        commands, "run", "run", "Solve a run file, a workbook or a SAM, and write a workbook and a report."
    )
    _add_run_options(run, "solve only this scenario, and what it is compared with; may be repeated")
    run.add_argument("--out", metavar="DIR", help="the folder for the results (default: results/RUN)")
    run.add_argument("--dry-run", action="store_true", help="say how the inputs were understood, and solve nothing")
    run.add_argument("--verbose", action="store_true", help="also print what was understood, the tables and every note")
    run.add_argument("--open", action="store_true", help="open the report in the browser")
    run.add_argument("--watch", action="store_true", help="run again whenever an input is saved, until Ctrl-C")
    run.add_argument(
        "--robustness",
        action=argparse.BooleanOptionalAction,
        help="test whether the answer holds under other assumptions, or do not (default: as the run says)",
    )
    run.add_argument(
        "--jobs",
        type=int,
        metavar="N",
        help="how many processes a study or --robustness uses (default: one for each core)",
    )
    run.add_argument("--scheduler", metavar="ADDRESS", help="run a study on the Dask cluster with this scheduler")

    launch = _add_command(
        commands, "launch", "launch", "What the launcher does: run a job, and open its report or show its error."
    )
    launch.add_argument("jobs_given", nargs="*", metavar="RUN", help="the jobs (default: the one that was saved last)")
    launch.add_argument("--folder", default=".", metavar="DIR", help="where to look for it (default: the current one)")
    launch.set_defaults(run_defaults=run.parse_args(["RUN"]))

    verify = _add_command(
        commands, "verify", "run", "Test the model on a run's data: base replication, Walras's law, homogeneity, GDP."
    )
    _add_run_options(verify, "test only this scenario, and what it is compared with; may be repeated")

    describe = _add_command(commands, "describe", "run", "List a run's parameters, variables and equations.")
    _add_run_options(describe, "show this scenario's values (default: the values before any scenario)")

    _add_command(
        commands, "doctor", "doctor", "Say which IPOPT solvers are found, whether they work, and how to get one."
    )


def _add_result_commands(commands: Any) -> None:
    compare = _add_command(
        commands, "compare", "stored_results", "List the values in which two folders of results differ."
    )
    compare.add_argument("before", metavar="DIR1", help="a folder that tarazu run wrote")
    compare.add_argument("after", metavar="DIR2", help="another such folder; a difference is DIR2 less DIR1")
    compare.add_argument("--out", metavar="FILE", help="write every difference to this .xlsx or .csv file")

    export = _add_command(
        commands, "export", "stored_results", "Write a folder of results as a GDX file, or its charts as pictures."
    )
    export.add_argument("folder", metavar="DIR", help="a folder that tarazu run wrote")
    export.add_argument(
        "--out", required=True, metavar="PATH", help="the .gdx file to write or, with --charts, a folder"
    )
    export.add_argument("--charts", choices=("svg", "png"), help="save every chart in this format, and no GDX file")


def _add_run_options(command: argparse.ArgumentParser, scenario_help: str) -> None:
    command.add_argument("file", metavar="RUN", help="a run file (.toml), a workbook from tarazu new, or a SAM")
    command.add_argument("--scenario", action="append", default=[], metavar="NAME", help=scenario_help)
    _add_repeatable(command, "--set", "NAME=VALUE", "give a parameter a value for the whole run, like armington=1.5")
    command.add_argument("--parameters", metavar="FILE", help=_PARAMETER_TABLE)
    command.add_argument("--figures", metavar="FILE", help="figures to compare with, in place of the run file's")
    command.add_argument("--survey", metavar="FILE", help="a household survey, from which the CGE measures poverty")
    _add_repeatable(
        command, "--population-table", "FILE", "population and death rates by age and year, for a pension system"
    )
    command.add_argument("--balance", action="store_true", help="balance the SAM if needed, and list the changed cells")
    command.add_argument(
        "--solver",
        choices=("embedded", "executable"),
        default="embedded",
        help="the IPOPT that comes with tarazu (the default), or an ipopt program that you installed",
    )
    _add_reading_options(command)


def _add_reading_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading the SAM", "Give these only if the SAM is not found, or is misread.")
    group.add_argument("--sheet", metavar="NAME", help="the sheet that holds the SAM")
    group.add_argument("--symbol", metavar="NAME", help="the array that holds the SAM, in a GAMS, GDX or HAR file")
    group.add_argument(
        "--where", metavar="KEY=VALUE", help="pick one of several SAMs in a list or an array, like region=North"
    )
    group.add_argument("--range", metavar="CELLS", help="the cells that hold the SAM, like B7:GN202")
    group.add_argument("--accounts", metavar="FILE", help="a table with the columns account, role and label")
    _add_text_options(group)
    group.add_argument("--transpose", action="store_true", help="in this file, the rows pay the columns")


def _add_text_options(command: Any) -> None:
    command.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help='the decimal mark, "." or ",", if the numbers leave doubt'
    )
    command.add_argument("--encoding", metavar="NAME", help="the encoding of a text file, like windows-1256")


def _add_command_on_sam(commands: Any, name: str, purpose: str, module: str = "sam") -> argparse.ArgumentParser:
    command = _add_command(commands, name, module, purpose)
    command.add_argument("file", metavar="FILE", help="the file that holds the SAM")
    _add_reading_options(command)
    return command


def _add_output(command: argparse.ArgumentParser, content: str, default: str = "", required: bool = False) -> None:
    formats = ".xlsx, .csv, .tsv or .gdx" if content.endswith("SAM") else ".xlsx, .csv or .tsv"
    purpose = f"write {content} to this {formats} file" + (f" (default: {default})" if default else "")
    command.add_argument("--out", required=required, metavar="NEW", help=purpose)


def _add_sam_correcting_commands(commands: Any) -> None:
    check = _add_command_on_sam(
        commands,
        "check",
        "Show what was read, the roles, the gaps and their likely causes. Exits with 2 if unbalanced.",
    )
    check.add_argument("--json", action="store_true", help="print the findings as JSON, and nothing else")

    roles = _add_command_on_sam(commands, "roles", "Write each account's guessed role as a table to edit.")
    _add_output(roles, "the table", "FILE-roles.csv")

    balance = _add_command_on_sam(commands, "balance", "Balance a SAM with the least change.")
    _add_output(balance, "the balanced SAM", "FILE-balanced.xlsx")
    balance.add_argument(
        "--method",
        choices=("cross-entropy", "gras"),
        default="cross-entropy",
        help="cross-entropy (the default) leaves each account's total free; gras aims at the mean of its row and "
        "column sums",
    )
    _add_repeatable(balance, "--hold", "ROW,COLUMN", "leave this cell as it is, where * stands for every account")
    _add_repeatable(balance, "--total", "ACCOUNT=VALUE", "give an account this total")

    mend = _add_command_on_sam(
        commands, "mend", "Correct cells, then balance and merge accounts until a CGE can run.", "sam_building"
    )
    _add_output(mend, "the mended SAM", "FILE-mended.xlsx")
    _add_repeatable(mend, "--cell", "ROW,COLUMN=VALUE", "give a cell this value first")


def _add_sam_build_command(commands: Any) -> None:
    build = _add_command(
        commands, "build", "sam_building", "Build a SAM from an input-output table, or from supply and use tables."
    )
    build.add_argument("file", metavar="FILE", help="the file that holds the input-output table, or the supply table")
    _add_output(build, "the SAM", "FILE-sam.xlsx")
    build.add_argument(
        "--national-accounts",
        metavar="FILE",
        help="figures that the table lacks, such as taxes, with the columns name, index and value",
    )
    build.add_argument("--sheet", metavar="NAME", help="the sheet of the input-output table, or of the supply table")
    build.add_argument("--use", metavar="NAME", help="the sheet or the file of the use table")
    build.add_argument("--year", type=int, help="the year to take, if sheets are named by year (default: the latest)")
    build.add_argument("--layout", metavar="FILE", help="a corrected layout, which says what each row and column holds")
    _add_repeatable(build, "--row", "NAME=KIND", "say what a row holds, like Wages=labour; skip leaves it out")
    _add_repeatable(build, "--column", "NAME=KIND", "say what a column holds, like FOB=exports; skip leaves it out")
    _add_text_options(build)
    build.add_argument("--source", metavar="TEXT", help="whom to credit for the table")


def _add_sam_reshaping_commands(commands: Any) -> None:
    update = _add_command_on_sam(
        commands, "update", "Move a SAM to a later year's totals, keeping its input coefficients near.", "sam_reshaping"
    )
    update.add_argument("--gdp", metavar="N", help="the new GDP at market prices; alone, it scales every cell alike")
    update.add_argument(
        "--to",
        metavar="TOTALS",
        help="a table with the columns name, index and value: gdp, consumption, government_consumption, investment, "
        "exports, imports, value_added by sector, or any account's name for its total",
    )
    update.add_argument(
        "--year", type=int, help="the column of TOTALS to take, if it has one for each of several years"
    )
    _add_output(update, "the updated SAM", "FILE-updated.xlsx")

    split = _add_command_on_sam(
        commands, "split", "Split a sector, a factor or a household into parts.", "sam_reshaping"
    )
    split.add_argument(
        "account", metavar="ACCOUNT", help="the account, or an activity and its commodity, like a-farm,c-farm"
    )
    split.add_argument(
        "parts", nargs="+", metavar="NEW=SHARE", help="each part and its share of the total, like wheat=0.3 rice=0.7"
    )
    split.add_argument(
        "--cells",
        metavar="FILE",
        help="the cells that differ between the parts, with the columns row, column and value (or share)",
    )
    _add_output(split, "the new SAM", "FILE-split.xlsx")


def _add_sam_analysing_commands(commands: Any) -> None:
    aggregate = _add_command_on_sam(commands, "aggregate", "Merge a SAM's accounts into groups.")
    aggregate.add_argument("table", nargs="?", metavar="MAPPING", help="a table with the columns account and group")
    aggregate.add_argument("--mapping", metavar="FILE", help="another way to give MAPPING")
    _add_output(aggregate, "the aggregated SAM", required=True)

    multipliers = _add_command_on_sam(
        commands, "multipliers", "Work out SAM multipliers, linkages, and the effect of an injection."
    )
    _add_output(multipliers, "the tables")
    multipliers.add_argument(
        "--exogenous",
        action="append",
        metavar="NAMES",
        help="the exogenous accounts or roles, with commas between them (default: government, taxes, investment, "
        "stocks and the world)",
    )
    _add_repeatable(multipliers, "--inject", "ACCOUNT=VALUE", "show the effect of this extra payment to an account")

    diff = _add_command_on_sam(commands, "diff", "List the cells in which two SAMs differ.")
    diff.add_argument("other", metavar="OTHER", help="the file that holds the second SAM")
    _add_output(diff, "every difference")
    diff.add_argument("--other-sheet", metavar="NAME", help="the sheet that holds the second SAM")
    diff.add_argument("--other-symbol", metavar="NAME", help="the array that holds the second SAM")

    solved = _add_command(commands, "solved", "sam", "Write the solved SAM of one year from a folder of results.")
    solved.add_argument("file", metavar="DIR", help="a folder that tarazu run wrote for a CGE")
    _add_output(solved, "the SAM", required=True)
    solved.add_argument("--scenario", metavar="NAME", help="the scenario; needed if the results hold several")
    solved.add_argument("--year", type=int, help="the year of the SAM (default: the last)")


def run_command(argv: Sequence[str] | None = None) -> int:
    """Carries out one command, prints any error, and returns the exit status."""
    words = sys.argv[1:] if argv is None else argv
    arguments = build_parser(with_sam_commands="sam" in words).parse_args(words)
    module, function = arguments.handler.split(".")
    console = import_module("tarazu.commands.console").CONSOLE
    console.language = arguments.language or "en"
    try:
        with faults_explained():
            # A library whose import is interrupted may report that it is broken.
            with uninterrupted():
                command = getattr(import_module(f"tarazu.commands.{module}"), function)
            return command(arguments) or 0
    except TarazuError as error:
        console.tell(error.message, file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        console.tell(Message("Stopped. Earlier results are as they were."), file=sys.stderr)
        return INTERRUPTED


def main() -> int:
    """Sets the process up for a short life of its own, and runs the command."""
    # Threads only slow the small dense algebra here, and studies use a process for each core.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Building a model makes millions of objects and almost no garbage.
    gc.set_threshold(500_000)
    # The thread that writes files needs Python's lock often, and briefly.
    sys.setswitchinterval(0.0002)
    statuses: list[int] = []
    if is_the_command():
        # What is registered first is called last, after every library has tidied up.
        atexit.register(_end_without_freeing_memory, statuses)
    sys.stdout = output = ForgivingStream(sys.stdout)
    sys.stderr = ForgivingStream(sys.stderr)
    try:
        stop_in_good_order()
        status = run_command()
    except SystemExit as stop:
        # argparse ends this way, after --help or a mistake in the arguments.
        status = int(stop.code or 0)
    except KeyboardInterrupt:
        status = INTERRUPTED
    finally:
        stop_silently()
        # The process is about to end, so a last collection of garbage would be wasted time.
        gc.freeze()
    output.flush()
    if output.failure and not output.has_lost_its_reader:
        language = import_module("tarazu.commands.console").CONSOLE.language
        print(say(_NOT_PRINTED.format(reason=output.failure.strerror), language), file=sys.stderr)
    statuses.append(status or (TarazuError.exit_status if output.failure else 0))
    return statuses[0]


def _end_without_freeing_memory(statuses: list[int]) -> None:
    """Python would else free every object, one by one. A command that has crashed has no status, and ends as usual."""
    sys.stdout.flush()
    sys.stderr.flush()
    if statuses:
        os._exit(statuses[0])
