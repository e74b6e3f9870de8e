"""What one run leaves to the next under --watch: the SAM, the translated models, and the solved scenarios.

Each is filed under the content of all that decided it, and never under a name or a time. All other inputs are
read and checked anew in every run, and all the outputs are written anew.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from tarazu.frame.economy import Baseline, Economy
from tarazu.frame.experiment import Experiment
from tarazu.frame.fitting import Fit
from tarazu.frame.results import ScenarioResult
from tarazu.running.run import Run
from tarazu.running.runfile import SAM_KEYS, RunFile
from tarazu.running.runner import Runner
from tarazu.sam.matrix import Sam
from tarazu.support.content import content_digest
from tarazu.support.errors import InputError
from tarazu.support.work import Work
from tarazu.tables.book import Book, read_bytes

if TYPE_CHECKING:
    from tarazu.sam.balance import Balanced

_Step = Callable[[Baseline], ScenarioResult]


@dataclass(frozen=True)
class _KeptSam:
    """All that reading a SAM adds to a run."""

    options: str
    files: dict[Path, str]
    """The SAM's file and its table of accounts, each with its SHA-256."""
    sam: Sam | None
    balanced: "Balanced | None"
    notes: list[str]
    sheets: set[str | None]

    def is_as_on_disk(self, book: Book) -> bool:
        try:
            return all(
                digest == (book.digest if path == book.path else sha256(read_bytes(path)).hexdigest())
                for path, digest in self.files.items()
            )
        except InputError:
            return False


@dataclass(frozen=True)
class _KeptResult:
    result: ScenarioResult
    solution: ScenarioResult | None
    """The solution to which it adds the measures of welfare. A solution itself has none."""
    comparison: ScenarioResult | None
    """The comparison's result, if the work asked for it."""
    places: list[str]
    """Where its changes and settings were typed."""
    work: Work

    def still_holds(self, solution: ScenarioResult | None, comparison: Baseline, places: list[str]) -> bool:
        moved = [old for old, new in zip(self.places, places) if old != new]
        if any(place in note for place in moved for note in self.result.notes):
            return False
        # A result that was kept is the very same object, and one that was solved again never is.
        return self.solution is solution and (self.comparison is None or self.comparison is comparison())


@dataclass
class _Calibrated:
    """The models and solutions of one economy, with one SAM, one set of tables and one set of run-wide settings."""

    digest: str = ""
    models: dict[Hashable, Economy] = field(default_factory=dict)
    results: dict[str, list[_KeptResult]] = field(default_factory=dict)
    """One experiment has several results if it is set against different comparisons."""


class KeptWork:
    """Give it to `load_run`, solve with its `runner`, and call `keep_only_the_latest` once the run has succeeded."""

    def __init__(self) -> None:
        self._sam: _KeptSam | None = None
        self._current = self._last_sound = _Calibrated()
        self._used: dict[int, _KeptResult] = {}

    def read_sam(self, run: Run, file: RunFile, book: Book) -> None:
        """Like `read_run_sam`, which it calls unless the files and the options are the same as last time."""
        from tarazu.running.run_sam import read_run_sam

        options = content_digest([book.path, file.file("accounts"), [file.keys.get(key) for key in SAM_KEYS]])
        kept = self._sam
        if kept and kept.options == options and kept.is_as_on_disk(book):
            run.sam, run.balanced = kept.sam, kept.balanced
            run.inputs |= kept.files
            run.notes += kept.notes
            book.used |= kept.sheets
            return
        earlier_notes = len(run.notes)
        read_run_sam(run, file, book)
        self._sam = _KeptSam(
            options, dict(run.inputs), run.sam, run.balanced, run.notes[earlier_notes:], set(book.used)
        )

    def lend_models(self, run: Run) -> None:
        """Gives the run the models that were built for the same data and settings, if there are any."""
        settings = [(setting.name, setting.index, setting.value) for setting in run.settings.given]
        # In a job workbook the SAM shares its file with the scenarios, so the file's own digest must not count.
        sam = run.sam and replace(run.sam, origin=replace(run.sam.origin, digests={}))
        digest = content_digest([run.economy.name, sam, run.tables, settings, run.common_shocks], places={})
        # A mistake in the settings must not cost the work of the last run that was sound.
        known = (calibrated for calibrated in (self._current, self._last_sound) if calibrated.digest == digest)
        self._current = next(known, None) or _Calibrated(digest, run.built)
        run.built = self._current.models

    def runner(self, run: Run, solver: str) -> "KeepingRunner":
        """A runner for the run that was loaded last."""
        self._used = {}
        return KeepingRunner(run, solver, self._current.results, self._used)

    def digest_of_setup(self, run: Run) -> str:
        """A digest of all that decides a scenario's results in the run that was loaded last, apart from itself."""
        baseline = run.baseline and run.baseline.content
        return content_digest([self._current.digest, run.shared_names, run.fits, baseline], places={})

    def keep_only_the_latest(self) -> None:
        """Lets go of all that the latest run did not use, so that memory does not grow from save to save."""
        self._last_sound = self._current
        self._current.results = {
            digest: used
            for digest, candidates in self._current.results.items()
            if (used := [kept for kept in candidates if id(kept) in self._used])
        }


class KeepingRunner(Runner):
    """Solves only the experiments that no earlier run has solved and verified."""

    def __init__(
        self, run: Run, solver: str, results: dict[str, list[_KeptResult]], used: dict[int, _KeptResult]
    ) -> None:
        super().__init__(run, solver)
        self._results, self._used = results, used
        self._whole_work = self.solver.work
        self._solved: dict[int, _KeptResult] = {}
        self._new: set[int] = set()

    def verified_solution(self, experiment: Experiment, comparison: Baseline, fits: tuple[Fit, ...]) -> ScenarioResult:
        solve = partial(super().verified_solution, experiment, fits=fits)
        kept = self._kept(experiment, (fits, self.solver.name), comparison, solve)
        self._solved[id(kept)] = kept
        return kept.result

    def with_welfare(self, experiment: Experiment, result: ScenarioResult, comparison: Baseline) -> ScenarioResult:
        return self._kept(
            experiment, "welfare", comparison, partial(super().with_welfare, experiment, result), result
        ).result

    @property
    def solved_anew(self) -> int:
        return len(self._solved.keys() & self._new)

    @property
    def taken_over(self) -> int:
        return len(self._solved) - self.solved_anew

    def _kept(
        self,
        experiment: Experiment,
        given: object,
        comparison: Baseline,
        step: _Step,
        solution: ScenarioResult | None = None,
    ) -> _KeptResult:
        """The step's result. It depends on the experiment, on what else is `given`, and on any result that it reads."""
        places: dict[str, int] = {}
        # The tables are the same for all the results that are kept together.
        parts = {part.name: getattr(experiment, part.name) for part in fields(experiment) if part.name != "tables"}
        parts["settings"] = experiment.settings.given
        candidates = self._results.setdefault(content_digest([parts, given], places), [])
        kept = next((kept for kept in candidates if kept.still_holds(solution, comparison, list(places))), None)
        if kept is None:
            kept = self._carry_out(step, solution, comparison, list(places))
            candidates.append(kept)
            self._new.add(id(kept))
        elif id(kept) not in self._used:
            # The manifest records the work behind the results, whenever it was done.
            self._whole_work.add(kept.work)
        self._used[id(kept)] = kept
        return kept

    def _carry_out(
        self, step: _Step, solution: ScenarioResult | None, comparison: Baseline, places: list[str]
    ) -> _KeptResult:
        compared_with: ScenarioResult | None = None

        def noted_comparison() -> ScenarioResult:
            nonlocal compared_with
            compared_with = comparison()
            return compared_with

        own_work, outer_work = Work(), self.solver.work
        self.solver.work = own_work
        try:
            result = step(noted_comparison)
        finally:
            self.solver.work = outer_work
            self._whole_work.add(own_work)
        return _KeptResult(result, solution, compared_with, places, own_work)
