"""The commands that load a run: tarazu run, tarazu verify and tarazu describe."""

from argparse import Namespace
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from tarazu.commands.browser import open_page
from tarazu.commands.console import CONSOLE, progress_bar, tell
from tarazu.commands.summary import NOTE, print_answer, print_everything
from tarazu.frame.results import RunResult
from tarazu.report.closing_sections import checks_table
from tarazu.report.terminal import render_sentences, render_table
from tarazu.running.describe import describe_run
from tarazu.running.loading import load_run
from tarazu.running.results_folder import REPORT, WORKBOOK, require_writable, rescue, write_folder
from tarazu.running.run import Run
from tarazu.running.run_result import run_result_of
from tarazu.running.runfile import as_paths, read_run_file
from tarazu.running.runner import Runner
from tarazu.running.shared_solving import TwoCoreRunner
from tarazu.running.understood import dry_run
from tarazu.scenarios.parsing import Assignment
from tarazu.scenarios.scenario import UNSHOCKED
from tarazu.support.errors import InputError, InputErrors, SolveError, TarazuError
from tarazu.support.faults import faults_explained
from tarazu.support.messages import LANGUAGES, Message, Note, Severity, join
from tarazu.support.signals import ended_at_once
from tarazu.support.text import some

if TYPE_CHECKING:
    from tarazu.running.kept_work import KeptWork

_PASSED_ON = ("sheet", "symbol", "where", "range", "decimal", "encoding", "transpose", "balance", "language")
FILE_OPTIONS = ("accounts", "parameters", "survey", "population_table", "figures")
_LARGE_SAM = 200
"""With more accounts than this, one step of the solver takes so long that Ctrl-C must not wait for it."""
_REPEATED = Message("--set {name}={value} is not used, as a later --set gives it {last}.")
_MOSTLY_FAILED = Message(
    "Most of the study failed: {failed} of {runs} runs. Do not quote its figures, which leave those out. The reasons "
    "are in {workbook}, under Failed runs."
)
_IN_USE = Message(
    "a file in {folder} is locked, perhaps by Excel or by another run, so that folder keeps its earlier results."
)
_RESCUED = Message("The run was solved and verified, and its results were saved in {place}. Move them to a safe place.")
_FINISHED_SAVED = Message(
    "These scenarios had been solved and verified, and their results were saved in {place}: {names}."
)
_NO_STUDY = Note("--{option} is not used: it serves studies and robustness only.", Severity.DETAIL)


def load(arguments: Namespace, kept: "KeptWork | None" = None) -> Run:
    """Loads the run that the command line names, and sets the console to its language."""
    if malformed := [text for text in arguments.set if "=" not in text]:
        advice = Message("--set {text}: write NAME=VALUE, like armington=1.5")
        raise InputError(*(advice.format(text=text) for text in malformed))
    pairs = [_name_and_value(text) for text in arguments.set]
    # As with any option, the last of a repeated one counts.
    last = dict(pairs)
    options = {key: getattr(arguments, key, None) for key in _PASSED_ON}
    options |= {key: as_paths(name) for key in FILE_OPTIONS if (name := getattr(arguments, key))}
    overrides = [Assignment(name, value, "--set", Message("set with --set")) for name, value in last.items()]
    try:
        loaded = load_run(Path(arguments.file), overrides, options, kept)
    except InputError:
        CONSOLE.language = _language_asked(arguments)
        raise
    CONSOLE.language = _language_asked(arguments, loaded.language)
    loaded.notes += [
        _REPEATED.format(name=name, value=value, last=last[name]) for name, value in pairs if value != last[name]
    ]
    if (robustness := getattr(arguments, "robustness", None)) is not None:
        loaded.robustness = robustness
    if not loaded.study and not loaded.robustness:
        loaded.notes += [_NO_STUDY.format(option=key) for key in ("jobs", "scheduler") if getattr(arguments, key, None)]
    return loaded


def _language_asked(arguments: Namespace, stated: str = "") -> str:
    """The language of the command line, or else that of the run itself, even if the run has mistakes."""
    with suppress(InputError):
        stated = stated or read_run_file(Path(arguments.file), InputErrors()).keys.get("language", "")
    return arguments.language or (stated if stated in LANGUAGES else CONSOLE.language)


def _name_and_value(text: str) -> tuple[str, str]:
    """Splits NAME=VALUE. An account in the name's brackets may itself hold an equals sign."""
    has_index = "[" in text.partition("=")[0]
    at = text.find("]=") + 1 if has_index and "]=" in text else text.find("=")
    return text[:at].strip(), text[at + 1 :].strip().strip('"')


def run(arguments: Namespace) -> None:
    if arguments.watch:
        from tarazu.commands.watch import watch

        watch(arguments)
    else:
        Job(arguments).run()


class Job:
    """One run, from its inputs to its folder of results. Under --watch, a subclass runs it again and again."""

    kept: "KeptWork | None" = None

    def __init__(self, arguments: Namespace) -> None:
        self.arguments = arguments
        self.folder = Path(arguments.out or Path("results") / Path(arguments.file).stem)
        self.is_to_open: bool = arguments.open

    def run(self) -> None:
        arguments, folder = self.arguments, self.folder
        loaded = load(arguments, self.kept)
        if arguments.dry_run:
            table, notes = dry_run(loaded, arguments.scenario)
            tell(loaded.title, render_sentences(table, CONSOLE.language), sep="\n\n", end="\n\n")
            tell(*(NOTE.format(note=note) for note in notes), Message("Nothing was solved or written."), sep="\n")
            if arguments.open:
                tell(NOTE.format(note=Message("--open is not used, since --dry-run writes no report.")))
            return
        require_writable(folder, loaded.inputs)
        runner = self.runner(loaded)
        if loaded.study:
            from tarazu.studies import checkpoint_for, run_study
            from tarazu.studies.store import discard_checkpoint

            checkpoint = checkpoint_for(folder)
            with progress_bar(Message("Runs")) as progress:
                run_result = run_study(
                    runner, arguments.scenario, checkpoint, arguments.jobs, arguments.scheduler, progress
                )
        else:
            run_result = self.solve(runner)
        written, notes = self.write(run_result, folder, loaded)
        if loaded.study:
            discard_checkpoint(checkpoint)
        if written != folder:
            notes.append(_IN_USE.format(folder=folder))
        print_summary = print_everything if arguments.verbose else print_answer
        print_summary(run_result, notes)
        if self.is_to_open:
            self.is_to_open = False
            open_page(written / REPORT)
        study = run_result.provenance.get("study", {})
        if 2 * study.get("failed", 0) > study.get("runs", 0):
            raise SolveError(
                _MOSTLY_FAILED.format(failed=study["failed"], runs=study["runs"], workbook=written / WORKBOOK)
            )
        finished = Message("Solved and verified. Open {workbook} or {report}")
        tell(finished.format(workbook=written / WORKBOOK, report=written / REPORT))

    def solve(self, runner: Runner) -> RunResult:
        """Solves the scenarios. If the computer fails on the way, the error says where the finished ones were saved."""
        try:
            with faults_explained():
                return self._solve(runner)
        except (InputError, SolveError):
            raise
        except TarazuError as error:
            fault = _let_go(error)
        finished, place = runner.finished, None
        with suppress(TarazuError), faults_explained():
            place = rescue(run_result_of(runner, finished)) if finished else None
        if place:
            saved = _FINISHED_SAVED.format(place=place, names=some(scenario.name for scenario in finished))
            raise TarazuError(join([fault.message, saved], "\n"))
        raise fault

    def _solve(self, runner: Runner) -> RunResult:
        arguments, loaded = self.arguments, runner.run
        is_large = loaded.sam is not None and len(loaded.sam.accounts) > _LARGE_SAM
        with progress_bar(Message("Scenarios")) as progress, ended_at_once() if is_large else nullcontext():
            if not loaded.robustness:
                return run_result_of(runner, runner.solve(arguments.scenario, progress))
            from tarazu.studies.robustness import run_with_robustness

            repeats = self.file_of_repeats(loaded)
            return run_with_robustness(
                runner, arguments.scenario, arguments.jobs, arguments.scheduler, progress, repeats
            )

    def runner(self, loaded: Run) -> Runner:
        return (Runner if loaded.study else TwoCoreRunner)(loaded, self.arguments.solver)

    def file_of_repeats(self, loaded: Run) -> Path | None:
        """Where the repeats that test robustness are kept for a later run, if there is to be one."""
        return None

    def write(self, run_result: RunResult, folder: Path, loaded: Run, script: str = "") -> tuple[Path, list[str]]:
        """Writes the results. If the disk or the memory fails, the error says where else they were saved."""
        try:
            with faults_explained():
                return write_folder(run_result, folder, loaded.inputs, script)
        except TarazuError as error:
            fault = _let_go(error)
        if place := rescue(run_result):
            raise type(fault)(join([fault.message, _RESCUED.format(place=place)], "\n"))
        raise fault


def _let_go(error: TarazuError) -> TarazuError:
    """The error without its hold on what the failed attempt had built, since memory may be what was lacking."""
    error.__context__ = None
    return error.with_traceback(None)


def verify(arguments: Namespace) -> None:
    runner = Runner(load(arguments), arguments.solver)
    with progress_bar(Message("Scenarios")) as progress:
        checks = runner.verify(arguments.scenario, progress)
    tell(render_table(checks_table(checks), fit=False, language=CONSOLE.language))
    if not all(check.passed for of_scenario in checks.values() for check in of_scenario):
        raise SolveError(Message("The run does not pass. Do not use its results."))
    tell(Message("Every check passed, in: {scenarios}.", scenarios=join(checks, ", ")))


def describe(arguments: Namespace) -> None:
    loaded = load(arguments)
    if len(arguments.scenario) > 1:
        raise InputError(Message("describe shows one scenario's values. Give --scenario once."))
    chosen = loaded.scenario(arguments.scenario[0]) if arguments.scenario else UNSHOCKED
    tell(loaded.title, Message("(model: {name})", name=loaded.economy.name))
    for scenario in loaded.scenarios.values():
        tell(f"  {scenario.name}:", join(scenario.described(), "; ") or Message("no change"))
    parameters, *others = describe_run(Runner(loaded, arguments.solver), chosen)
    tell("", parameters.title, sep="\n")
    # A table of parameters is too wide for a terminal, so each row takes two lines.
    for row in parameters.rows:
        name, meaning, value, unit, valid, scope, source = (
            parameters.formatted(0, cell, CONSOLE.language) for cell in row
        )
        assignment = f"{name} = {value}" if value else name
        tell(f"  {assignment}: {meaning} ({unit})" if unit else f"  {assignment}: {meaning}")
        tell(" " * 5, Message("valid: {valid}; set {scope}; source: {source}", valid=valid, scope=scope, source=source))
    for table in others:
        tell("", render_table(table, fit=False, language=CONSOLE.language), sep="\n")
