"""tarazu launch: runs a job for someone who has no terminal, and shows the report or the error in the browser."""

import filecmp
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from tarazu.commands.browser import open_page
from tarazu.commands.console import CONSOLE, tell
from tarazu.commands.run import run
from tarazu.commands.workspace import shipped_workspace
from tarazu.report.error_page import render_error
from tarazu.running.sheet_headings import SCENARIOS, SETTINGS
from tarazu.support.errors import InputError, TarazuError
from tarazu.support.faults import faults_explained
from tarazu.support.files import is_sealed, new_file
from tarazu.support.messages import Message
from tarazu.support.paths import reachable, resolved
from tarazu.tables.book import Book

_RUNS = "runs"
_FIRST_EXAMPLE = "oil-fund.toml"
_WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")


def launch(arguments: Namespace) -> int:
    """Returns the worst exit status among the jobs. The launcher waits for a key unless it is 0."""
    jobs = [Path(name).absolute() for name in arguments.jobs_given] or [_last_saved_job(Path(arguments.folder))]
    status = max(_run_and_show(job, arguments) for job in jobs)
    if status:
        tell(Message("Press Enter to close this window."))
    return status


def _run_and_show(job: Path, arguments: Namespace) -> int:
    # The results lie beside the job, so that two jobs of one name in different folders keep their own.
    home = job.parent.parent if job.parent.name == _RUNS else job.parent
    folder, error_page = home / "results" / job.stem, home / "results" / f"{job.stem}-error.html"
    chosen = {"file": str(job), "out": str(folder), "language": arguments.language, "open": True}
    CONSOLE.language = arguments.language or "en"
    tell(f"tarazu: {job}")
    try:
        with faults_explained():
            run(Namespace(**(vars(arguments.run_defaults) | chosen)))
    except TarazuError as error:
        tell(error.message, file=sys.stderr)
        # The console of Windows cannot join Persian letters, or write from right to left. A browser can.
        with suppress(TarazuError), faults_explained():
            with new_file(error_page) as draft:
                draft.write_text(render_error(job.name, error.message, CONSOLE.language), encoding="utf-8")
            open_page(error_page)
        return error.exit_status
    with suppress(OSError):
        reachable(error_page).unlink()
    return 0


def _last_saved_job(folder: Path) -> Path:
    """The job that the user saved last, in the folder or in its `runs`. If there is none, the first example."""
    folder = resolved(folder)
    files = [path for place in (folder, folder / _RUNS) for path in place.glob("*") if reachable(path).is_file()]
    newest_first = sorted(files, key=lambda path: reachable(path).stat().st_mtime_ns, reverse=True)
    job = next((path for path in newest_first if _is_users_job(path)), folder / _RUNS / _FIRST_EXAMPLE)
    if not reachable(job).exists():
        advice = Message("{folder} holds no job. Drop a workbook or a run file on the launcher.", folder=folder)
        raise InputError(advice)
    return job


def _is_users_job(path: Path) -> bool:
    """Whether the file is a run file or a job workbook, and not an example that is still as it came."""
    file, is_among_examples = reachable(path), path.parent.name == _RUNS
    # Excel and LibreOffice keep such files beside a workbook that is open.
    if path.name.startswith(("~$", ".")):
        return False
    if path.suffix.lower() == ".toml":
        example = shipped_workspace() / _RUNS / path.name
        return not (is_among_examples and example.is_file() and filecmp.cmp(file, example, shallow=False))
    if path.suffix.lower() not in _WORKBOOK_ENDINGS or (is_among_examples and is_sealed(file)):
        return False
    try:
        return Book(path).find(*SETTINGS.sheets, *SCENARIOS.sheets) is not None
    except InputError:
        # It may be the job, so its error is shown. Running an older job in its place would mislead.
        return True
