"""What `tarazu run` prints of its results: the first page in short, or with --verbose all of it and more."""

from dataclasses import replace

from tarazu.commands.console import CONSOLE, tell
from tarazu.frame.exhibits import Table
from tarazu.frame.results import RunResult
from tarazu.report.closing_sections import first_page_warnings
from tarazu.report.first_page import UNDERSTOOD, finished_page
from tarazu.report.terminal import render_sentences, render_table
from tarazu.running.run_result import TARGETS
from tarazu.support.messages import Message, counted, join

NOTE = Message("Note: {note}")
_ROWS_IN_SHORT, _ROWS_IN_FULL = 10, 24
_MOST_LESSER_NOTES = 3
_RESUMED = Message("{count} runs were taken from an earlier, unfinished attempt with the same inputs.")


def print_answer(run_result: RunResult, notes_on_writing: list[str]) -> None:
    """The answer, its table, whether it holds, and every warning."""
    page = finished_page(run_result)
    tell(page.question, end="\n\n")
    if page.answer:
        tell(*page.answer, sep="\n", end="\n\n")
    if page.table:
        tell(render_table(replace(page.table, note=""), _ROWS_IN_SHORT, language=CONSOLE.language), end="\n\n")
    if page.verdict:
        tell(join(page.verdict))
    warnings = first_page_warnings(run_result)
    lesser_notes = [note for note in run_result.notes if note not in warnings]
    if len(lesser_notes) > _MOST_LESSER_NOTES:
        lesser_notes = [
            counted(
                len(lesser_notes),
                "{count} more note cannot change the answer. --verbose prints it.",
                "{count} more notes cannot change the answer. --verbose prints them.",
            )
        ]
    _print_notes(run_result, [*warnings, *lesser_notes, *notes_on_writing])


def print_everything(run_result: RunResult, notes_on_writing: list[str]) -> None:
    """What was understood, the main tables, the targets, the findings, and every note."""
    summary = run_result.sections[0]
    targets = [section for section in run_result.sections if section.title == TARGETS]
    tell(run_result.title, end="\n\n")
    for table in [item for section in (summary, *targets) for item in section.items if isinstance(item, Table)]:
        if table.title == UNDERSTOOD:
            tell(render_sentences(table, CONSOLE.language), end="\n\n")
        else:
            tell(render_table(table, _ROWS_IN_FULL, language=CONSOLE.language), end="\n\n")
    for sentence in summary.lead:
        tell(sentence)
    tell()
    _print_notes(run_result, [*summary.warnings, *run_result.notes, *notes_on_writing])


def _print_notes(run_result: RunResult, notes: list[str]) -> None:
    if resumed := run_result.provenance.get("study", {}).get("resumed"):
        tell(NOTE.format(note=_RESUMED.format(count=resumed)))
    for note in notes:
        tell(NOTE.format(note=note))
