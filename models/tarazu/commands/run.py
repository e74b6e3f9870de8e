"""tarazu run and tarazu verify"""

import sys
import time
from argparse import Namespace
from contextlib import nullcontext, suppress
from pathlib import Path

from tarazu.commands.console import CONSOLE, tell
from tarazu.commands.progress import progress_bar
from tarazu.frame.exhibits import Table
from tarazu.report.closing_sections import checks_table
from tarazu.report.terminal import render_sentences, render_table
from tarazu.running.loading import load_run
from tarazu.running.results_folder import require_writable, write_folder
from tarazu.running.run import Run
from tarazu.running.run_result import TARGETS, run_result_of
from tarazu.running.runfile import read_run_file
from tarazu.running.runner import Runner
from tarazu.running.understood import UNDERSTOOD, dry_run
from tarazu.scenarios.parsing import Assignment
from tarazu.support.errors import InputError, InputErrors, SolveError, TarazuError
from tarazu.support.messages import Message, Note, Severity, say
from tarazu.support.signals import ended_at_once

_PASSED_ON = ("sheet", "symbol", "where", "range", "decimal", "encoding", "transpose", "balance", "language")
_FILE_OPTIONS = ("accounts", "parameters", "survey", "population_table")
_POLL_SECONDS = 0.3
_LARGE_SAM = 200
_NOTE = Message("Note: {note}")
_REPEATED = Message("--set {name}={value} is not used, as a later --set gives it {last}.")
_NO_STUDY = Note("--{option} is not used: it serves studies only.", Severity.DETAIL)


def load(arguments: Namespace) -> Run:
    if malformed := [text for text in arguments.set if "=" not in text]:
        raise InputError(
            *(Message("--set {text}: write NAME=VALUE, like armington=1.5", text=text) for text in malformed)
        )
    pairs = [_split(text) for text in arguments.set]
    # As with any option, the last of a repeated one counts.
    last = dict(pairs)
    options = {key: getattr(arguments, key, None) for key in _PASSED_ON}
    options |= {key: Path(name) for key in _FILE_OPTIONS if (name := getattr(arguments, key))}
    overrides = [Assignment(name, value, "--set", Message("set with --set")) for name, value in last.items()]
    try:
        loaded = load_run(Path(arguments.file), overrides, options)
    except InputError:
        CONSOLE.language = _language_asked(arguments)
        raise
    CONSOLE.language = _language_asked(arguments, loaded.language)
    loaded.notes += [
        _REPEATED.format(name=name, value=value, last=last[name]) for name, value in pairs if value != last[name]
    ]
    if not loaded.study:
        loaded.notes += [_NO_STUDY.format(option=key) for key in ("jobs", "scheduler") if getattr(arguments, key, None)]
    return loaded


def _language_asked(arguments: Namespace, stated: str = "") -> str:
    """On the command line, or else in the run itself, even if that has faults."""
    with suppress(InputError):
        stated = stated or read_run_file(Path(arguments.file), InputErrors()).keys.get("language", "")
    return arguments.language or ("fa" if stated == "fa" else CONSOLE.language)


def _split(text: str) -> tuple[str, str]:
    """An account in brackets may itself hold an equals sign."""
    at = text.find("=", max(text.find("]="), 0) if "[" in text.partition("=")[0] else 0)
    return text[:at].strip(), text[at + 1 :].strip().strip('"')


def run(arguments: Namespace) -> None:
    if arguments.watch:
        _watch(arguments)
    else:
        _run_once(arguments)


def _run_once(arguments: Namespace) -> None:
    loaded = load(arguments)
    if arguments.dry_run:
        table, notes = dry_run(loaded, arguments.scenario)
        print(say(loaded.title, CONSOLE.language), end="\n\n")
        tell(render_sentences(table, CONSOLE.language), end="\n\n")
        tell(*(_NOTE.format(note=note) for note in notes), Message("Nothing was solved or written."), sep="\n")
        return
    folder = Path(arguments.out or Path("results") / loaded.name)
    require_writable(folder, loaded.inputs)
    runner = Runner(loaded, arguments.solver)
    if loaded.study:
        from tarazu.studies import checkpoint_for, run_study

        with progress_bar("Runs") as progress:
            run_result = run_study(
                runner, arguments.scenario, checkpoint_for(folder), arguments.jobs, arguments.scheduler, progress
            )
    else:
        is_large = loaded.sam is not None and len(loaded.sam.accounts) > _LARGE_SAM
        with progress_bar("Scenarios") as progress, ended_at_once() if is_large else nullcontext():
            run_result = run_result_of(runner, runner.solve(arguments.scenario, progress))
    written, kept = write_folder(run_result, folder, loaded.inputs)
    if loaded.study:
        checkpoint_for(folder).unlink(missing_ok=True)
    language, summary = CONSOLE.language, run_result.sections[0]
    print(say(run_result.title, language), end="\n\n")
    shown = [summary, *(section for section in run_result.sections if section.title == TARGETS)]
    for table in [item for section in shown for item in section.items if isinstance(item, Table)]:
        is_prose = table.title == UNDERSTOOD
        tell(render_sentences(table, language) if is_prose else render_table(table, 24, language=language), end="\n\n")
    print(*(f"{say(sentence, language)}\n" for sentence in summary.lead), sep="")
    if resumed := run_result.provenance.get("study", {}).get("resumed"):
        tell(
            Message(
                "Note: {resumed} runs were taken from an earlier, unfinished attempt with the same inputs.",
                resumed=resumed,
            )
        )
    for note in (*summary.warnings, *run_result.notes, *kept):
        tell(_NOTE.format(note=note))
    if written != folder:
        tell(
            Message(
                "Note: a file in {folder} is locked, perhaps by Excel, so that folder keeps its earlier results.",
                folder=folder,
            )
        )
    tell(
        Message(
            "Solved and verified. Open {written} or {written_2}",
            written=written / "results.xlsx",
            written_2=written / "report.html",
        )
    )


def _watch(arguments: Namespace) -> None:
    with suppress(KeyboardInterrupt):
        while True:
            seen = _stamps(arguments)
            try:
                _run_once(arguments)
            except TarazuError as error:
                tell(str(error), file=sys.stderr)
            tell(Message("Watching the inputs; save one to run again. Ctrl-C stops."))
            while (now := _stamps(arguments)) == seen:
                time.sleep(_POLL_SECONDS)
            # Excel saves in several steps.
            while now != seen:
                time.sleep(_POLL_SECONDS)
                seen, now = now, _stamps(arguments)


def _stamps(arguments: Namespace) -> dict[Path, tuple[int, int]]:
    paths = [Path(name) for key in ("file", *_FILE_OPTIONS) if (name := getattr(arguments, key))]
    with suppress(InputError):
        paths += read_run_file(paths[0], InputErrors()).files()
    stamps = {}
    for path in paths:
        with suppress(OSError):
            stamps[path] = (status := path.stat()).st_mtime_ns, status.st_size
    return stamps


def verify(arguments: Namespace) -> None:
    with progress_bar("Scenarios") as progress:
        checks = Runner(load(arguments), arguments.solver).verify(arguments.scenario, progress)
    tell(render_table(checks_table(checks), fit=False, language=CONSOLE.language))
    if not all(check.passed for found in checks.values() for check in found):
        raise SolveError(Message("The run does not pass. Do not use its results."))
    tell(Message("Every check passed, in: {checks}.", checks=", ".join(checks)))
