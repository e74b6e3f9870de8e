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
_MOST_LINES = 27
_FIXED_LINES = 5
"""These are the question, two empty lines, the verdict, and the line that says where the files are."""
_FEWEST_ROWS, _MOST_ROWS, _ROWS_IN_FULL = 4, 10, 24
_MOST_LESSER_NOTES = 3
_RESUMED = Message("{count} runs were taken from an earlier, unfinished attempt with the same inputs.")


def print_answer(run_result: RunResult, notes_on_writing: list[str]) -> None:
    """The answer, whether it holds, every warning, and as much of the table as there is room for."""
    page = finished_page(run_result)
    warnings = first_page_warnings(run_result)
    notes = [*warnings, *_lesser_notes(run_result, warnings), *notes_on_writing]
    tell(page.question)
    if page.answer:
        tell(*page.answer, sep="\n")
    tell()
    if page.table:
        table = replace(page.table, note="")
        lines_without_rows = len(render_table(table, 0, language=CONSOLE.language).splitlines())
        room = _MOST_LINES - _FIXED_LINES - len(page.answer) - len(notes) - lines_without_rows
        # The line that counts the rows left out takes the place of a row.
        rows = len(table.rows) if len(table.rows) <= room + 1 else max(room, _FEWEST_ROWS)
        rows = min(rows, _MOST_ROWS)
        tell(render_table(table, rows, language=CONSOLE.language), end="\n\n")
    if page.verdict:
        tell(join(page.verdict))
    _print_notes(run_result, notes)


def _lesser_notes(run_result: RunResult, warnings: list[str]) -> list[str]:
    notes = [note for note in run_result.notes if note not in warnings]
    if len(notes) <= _MOST_LESSER_NOTES:
        return notes
    count = counted(
        len(notes),
        "{count} more note cannot change the answer. --verbose prints it.",
        "{count} more notes cannot change the answer. --verbose prints them.",
    )
    return [count]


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
