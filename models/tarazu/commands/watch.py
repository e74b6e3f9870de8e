"""tarazu run --watch: running again after each save, with all that the save did not touch."""

import gc
import sys
import tempfile
import time
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tarazu.commands.browser import open_page
from tarazu.commands.console import tell
from tarazu.commands.live_report import LiveReport
from tarazu.commands.run import FILE_OPTIONS, Job
from tarazu.frame.results import RunResult
from tarazu.running.kept_work import KeepingRunner, KeptWork
from tarazu.running.results_folder import FILES
from tarazu.running.run import Run
from tarazu.running.runfile import as_paths, read_run_file
from tarazu.running.runner import Runner
from tarazu.support.errors import InputError, InputErrors, TarazuError
from tarazu.support.faults import faults_explained
from tarazu.support.messages import Message
from tarazu.support.paths import reachable

_POLL_SECONDS = 0.02
_SECONDS_FOR_A_FILE_TO_RETURN = 2.0
_IDLE_SECONDS_BEFORE_TIDYING = 2.0
_WATCHING = Message("Watching the inputs; save one to run again. Ctrl-C stops.")
_KEPT = Message("Scenarios solved again: {solved}. Unchanged, and kept from the last run: {kept}.")


class _Stamp(NamedTuple):
    """What changes when a file is saved."""

    time_of_change: int
    size: int
    identity: int


_Stamps = dict[Path, _Stamp | None]


def watch(arguments: Namespace) -> None:
    with suppress(KeyboardInterrupt), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        job = WatchedJob(arguments, Path(scratch))
        with job.report.kept_alive():
            while True:
                seen = _stamps_of_inputs(arguments)
                try:
                    with faults_explained():
                        job.run()
                except TarazuError as error:
                    # A file that was read in the middle of a save seems damaged, which is no mistake of the user's.
                    if _stamps(list(seen)) == seen:
                        job.show_error(error)
                tell(_WATCHING)
                sys.stdout.flush()
                _wait_for_a_save(seen)


class WatchedJob(Job):
    """A job that is run many times. It keeps its work from run to run, and tells the open report."""

    kept: KeptWork

    def __init__(self, arguments: Namespace, scratch: Path) -> None:
        super().__init__(arguments)
        self.kept = KeptWork()
        self.report = LiveReport(self.folder, Path(arguments.file).name)
        self._scratch = scratch
        self._runner: KeepingRunner | None = None
        self._folders = [self.folder]
        """The results' own folder, and those that took its place while it was locked."""

    def run(self) -> None:
        self.report.show_solving()
        super().run()
        self.kept.keep_only_the_latest()
        if self._runner and self._runner.taken_over:
            tell(_KEPT.format(solved=self._runner.solved_anew, kept=self._runner.taken_over))

    def runner(self, loaded: Run) -> Runner:
        # A study's runs are too many to keep in memory.
        self._runner = None if loaded.study else self.kept.runner(loaded, self.arguments.solver)
        return self._runner or super().runner(loaded)

    def file_of_repeats(self, loaded: Run) -> Path:
        return self._scratch / self.kept.digest_of_setup(loaded)

    def write(self, run_result: RunResult, folder: Path, loaded: Run, script: str = "") -> tuple[Path, list[str]]:
        # While results.xlsx is open in Excel, one other folder serves every save.
        folder = next((folder for folder in self._folders if not _is_locked(folder)), folder)
        written, notes = super().write(run_result, folder, loaded, self.report.script_for_next_report())
        if written not in self._folders:
            self._folders.append(written)
        self.report.show_report(written)
        return written, notes

    def show_error(self, error: TarazuError) -> None:
        tell(error.message, file=sys.stderr)
        needs_a_page = self.is_to_open and not self.arguments.dry_run
        if (page := self.report.show_error(error.message, needs_a_page)) and self.is_to_open:
            self.is_to_open = False
            open_page(page)


def _is_locked(folder: Path) -> bool:
    """Whether a program such as Excel holds one of the results. Windows then lets no one else open it for writing."""
    for name in FILES:
        try:
            reachable(folder / name).open("r+b").close()
        except OSError as error:
            if not isinstance(error, FileNotFoundError):
                return True
    return False


def _stamps_of_inputs(arguments: Namespace) -> _Stamps:
    """The stamps are taken before the files are read, so that a save during the run is not missed."""
    paths = [Path(arguments.file)]
    for key in FILE_OPTIONS:
        named = as_paths(getattr(arguments, key) or [])
        paths += named if isinstance(named, list) else [named]
    stamps = _stamps(paths)
    with suppress(InputError):
        stamps = _stamps(read_run_file(paths[0], InputErrors()).files()) | stamps
    return stamps


def _stamps(paths: list[Path]) -> _Stamps:
    stamps: _Stamps = dict.fromkeys(paths)
    for path in paths:
        with suppress(OSError, ValueError):
            status = reachable(path).stat()
            stamps[path] = _Stamp(status.st_mtime_ns, status.st_size, status.st_ino)
    return stamps


def _wait_for_a_save(seen: _Stamps) -> None:
    """Returns once a file has changed, and has then stayed the same for a moment."""
    paths = list(seen)
    tidy_at: float | None = time.monotonic() + _IDLE_SECONDS_BEFORE_TIDYING
    while (now := _stamps(paths)) == seen:
        time.sleep(_POLL_SECONDS)
        if tidy_at and time.monotonic() > tidy_at:
            # The command seldom collects its garbage while it works, and now no one is waiting.
            gc.collect()
            tidy_at = None
    # Excel saves in several steps, between which the file is missing or empty.
    patient_until = time.monotonic() + _SECONDS_FOR_A_FILE_TO_RETURN
    while True:
        time.sleep(_POLL_SECONDS)
        before, now = now, _stamps(paths)
        is_incomplete = any(stamp != seen[path] and not (stamp and stamp.size) for path, stamp in now.items())
        if now == before and (not is_incomplete or time.monotonic() > patient_until):
            return
