"""The command line. Each command's code is imported only when it is run, so that --help is quick."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from tarazu._version import __version__
from tarazu.support.errors import TarazuError
from tarazu.support.messages import Message

INTERRUPTED = 130
_EXITS = "Exit status: 0 solved and verified, 2 bad input, 3 no solution."


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tarazu",
        description="Economy-wide policy models: a spreadsheet in, a verified workbook out.",
        epilog=_EXITS,
    )
    parser.add_argument("--version", action="version", version=f"tarazu {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, handler: str, purpose: str) -> argparse.ArgumentParser:
        return _command(commands.add_parser(name, help=purpose, description=purpose, epilog=_EXITS), handler)

    init = add("init", "workspace.init", "Copy the example SAM, parameter tables, run files and scripts to a folder.")
    init.add_argument("folder", nargs="?", default=".", metavar="DIR")

    new = add("new", "new.new", "Write one workbook that holds a whole job: SAM, settings, scenarios and targets.")
    new.add_argument("file", nargs="?", metavar="SAM", help="for the CGE")
    new.add_argument("--model", metavar="NAME", help="an economy without a SAM, such as life-cycle")
    new.add_argument("--out", metavar="FILE", help="the workbook (default: SAM-job.xlsx, or MODEL-job.xlsx)")
    new.add_argument("--parameters", metavar="FILE", help="a table of name, index, value to start from")
    new.add_argument("--balance", action="store_true", help="let runs balance the SAM")
    _reading_arguments(new)

    run = add("run", "run.run", "Solve a run file, a workbook or a SAM, and write a workbook and a report.")
    _run_arguments(run)
    run.add_argument("--out", metavar="DIR", help="the folder for the results (default: results/RUN)")
    run.add_argument("--dry-run", action="store_true", help="say what was understood, and solve nothing")
    run.add_argument("--watch", action="store_true", help="run again whenever an input is saved")
    run.add_argument("--jobs", type=int, metavar="N", help="processes for a study (default: every core)")
    run.add_argument("--scheduler", metavar="ADDRESS", help="run a study on this Dask cluster")

    _run_arguments(add("verify", "run.verify", "Test a run: base replication, Walras's law, homogeneity, GDP."))
    _run_arguments(add("describe", "describe.describe", "List a run's parameters, variables and equations."))
    add("doctor", "doctor.doctor", "Say which IPOPTs are found, whether they work, and how to get one.")

    compare = add("compare", "compare.compare", "Compare two folders of results.")
    compare.add_argument("before", metavar="DIR1")
    compare.add_argument("after", metavar="DIR2")
    compare.add_argument("--out", metavar="FILE", help="write every difference to an .xlsx or .csv file")

    export = add("export", "export.export", "Write a folder of results as a GDX file, or its charts as pictures.")
    export.add_argument("folder", metavar="DIR")
    export.add_argument("--out", required=True, metavar="PATH", help="a .gdx file, or a folder for the charts")
    export.add_argument("--charts", choices=("svg", "png"), help="save every chart in this format")

    _sam_commands(commands.add_parser("sam", help="Build, check, balance, mend, aggregate and compare SAMs."))
    return parser


def _command(parser: argparse.ArgumentParser, handler: str) -> argparse.ArgumentParser:
    if not parser.get_default("handler"):
        parser.add_argument("--language", choices=("en", "fa"), help="of messages, and of the results")
    parser.set_defaults(handler=handler)
    return parser


def _run_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="RUN", help="a run file (.toml), a workbook from tarazu new, or a SAM")
    parser.add_argument(
        "--scenario", action="append", default=[], metavar="NAME", help="only this one and its comparison"
    )
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter")
    parser.add_argument("--parameters", metavar="FILE", help="a table of name, index, value")
    parser.add_argument("--survey", metavar="FILE", help="households' records, for poverty in the CGE")
    parser.add_argument("--population-table", metavar="FILE", help="people and death rates, for a pension system")
    parser.add_argument("--balance", action="store_true", help="balance the SAM if it needs it, and record the changes")
    parser.add_argument("--solver", choices=("embedded", "executable"), default="embedded", help="which IPOPT to use")
    _reading_arguments(parser)


def _reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the SAM")
    group.add_argument("--sheet", metavar="NAME", help="the sheet that holds it")
    group.add_argument("--symbol", metavar="NAME", help="the array that holds it, in a GAMS, GDX or HAR file")
    group.add_argument("--where", metavar="KEY=VALUE", help="one of several SAMs in a list or array, like region=North")
    group.add_argument("--range", metavar="CELLS", help="the cells that hold it, like B7:GN202")
    group.add_argument("--accounts", metavar="FILE", help="a table of account, role, label")
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help='"." or ",", where the numbers leave doubt'
    )
    group.add_argument("--encoding", metavar="NAME", help="of a text file, like windows-1256")
    group.add_argument("--transpose", action="store_true", help="the file's rows pay its columns")


def _sam_commands(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, purpose: str, out: str = "", required: bool = False) -> argparse.ArgumentParser:
        command = _command(commands.add_parser(name, help=purpose, description=purpose), f"sam.{name}")
        command.add_argument("file", metavar="DIR" if name == "solved" else "FILE")
        if out:
            command.add_argument(
                "--out", required=required, metavar="NEW", help=f"{out} (.xlsx, .csv or .tsv; a SAM also .gdx)"
            )
        if name != "solved":
            _reading_arguments(command)
        return command

    check = add("check", "Show what was read, the roles, the gaps and their likely causes. Exits with 2 if unbalanced.")
    check.add_argument("--json", action="store_true", help="print JSON, and nothing else")
    add("roles", "Write the guessed roles as a table to edit.", "the table; by default FILE-roles.csv")

    balance = add("balance", "Balance a SAM with the least change.", "the balanced SAM; by default FILE-balanced.xlsx")
    balance.add_argument("--method", choices=("cross-entropy", "gras"), default="cross-entropy")
    balance.add_argument("--hold", action="append", default=[], metavar="ROW,COLUMN", help="keep this cell; * for all")
    balance.add_argument(
        "--total", action="append", default=[], metavar="ACCOUNT=VALUE", help="give an account this total"
    )

    mend = add("mend", "Correct cells, and balance and merge until a CGE can run.", "by default FILE-mended.xlsx")
    mend.add_argument("--cell", action="append", default=[], metavar="ROW,COLUMN=VALUE", help="set this cell first")
    _command(mend, "sam_building.mend")
    purpose = "Build a SAM from an input-output table, or from supply and use tables."
    _build_arguments(_command(commands.add_parser("build", help=purpose, description=purpose), "sam_building.build"))

    aggregate = add("aggregate", "Merge accounts by a table of account, group.", "the aggregated SAM", required=True)
    aggregate.add_argument("table", nargs="?", metavar="MAPPING")
    aggregate.add_argument("--mapping", metavar="FILE", help="another way to name the mapping")

    multipliers = add("multipliers", "SAM multipliers, linkages, and the effect of an injection.", "the tables")
    multipliers.add_argument("--exogenous", action="append", metavar="NAMES", help="accounts or roles, comma-separated")
    multipliers.add_argument("--inject", action="append", default=[], metavar="ACCOUNT=VALUE")

    diff = add("diff", "List the cells in which two SAMs differ.", "every difference")
    diff.add_argument("other", metavar="OTHER")
    diff.add_argument("--other-sheet", metavar="NAME", help="the sheet of the second SAM")
    diff.add_argument("--other-symbol", metavar="NAME", help="the array of the second SAM")

    solved = add("solved", "Write the solved SAM of one year from a folder of results.", "the SAM", required=True)
    solved.add_argument("--scenario", metavar="NAME")
    solved.add_argument("--year", type=int, help="by default the last")


def _build_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--out", metavar="NEW", help="the SAM; by default FILE-sam.xlsx")
    parser.add_argument("--national-accounts", metavar="FILE", help="a table of name, index, value: taxes, owners")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of the table, or of the supply table")
    parser.add_argument("--use", metavar="NAME", help="the sheet or the file of the use table")
    parser.add_argument("--year", type=int, help="the year in the sheets' names; by default the latest")
    for side in ("row", "column"):
        parser.add_argument(f"--{side}", action="append", default=[], metavar="NAME=KIND", help=f"what a {side} holds")
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help='"." or ",", where numbers leave doubt')
    parser.add_argument("--encoding", metavar="NAME", help="of a text file, like windows-1256")
    parser.add_argument("--source", metavar="TEXT", help="whom to credit for the table")


def run_command(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    module, function = arguments.handler.split(".")
    console = import_module("tarazu.commands.console").CONSOLE
    console.language = arguments.language or "en"
    try:
        return getattr(import_module(f"tarazu.commands.{module}"), function)(arguments) or 0
    except TarazuError as error:
        console.tell(str(error), file=sys.stderr)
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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", line_buffering=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return run_command()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    finally:
        gc.freeze()
