"""The first page as both outputs and the terminal show it, and the order of the sections that follow it."""

import math
import re
from dataclasses import dataclass, replace

from tarazu.frame.answer import how_sure
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, Entry, FirstPage, Section, Table
from tarazu.frame.results import RunResult
from tarazu.frame.verdict import NOTHING_ELSE_TESTED, Verdict
from tarazu.report.closing_sections import first_page_warnings
from tarazu.report.plain_words import PlainWords
from tarazu.report.shared_changes import with_shared_once
from tarazu.support.messages import Message, counted, join

UNDERSTOOD = Message("What was understood")
WHAT_IS_ASSUMED = Message("What is assumed")
_DETAILS = Message("Details")
_FIGURES = Message("Figures to compare with")
_MOST_ROWS, _MOST_CHARTS = 12, 2
_SENTENCE_END = re.compile(r"\.(?: (?=[^a-z\d])|$)")
_SMALLEST_SHOWN = 5e-5
_DECIMALS = ((100, 0), (10, 1), (0.1, 2), (_SMALLEST_SHOWN, 4), (0, 2))
"""The decimals of a column whose largest number has at least each size."""
_SCALES = ((1e12, Message("trillions")), (1e9, Message("billions")), (1e6, Message("millions")))


@dataclass(frozen=True)
class FinishedPage:
    """Everything on the first page, from top to bottom. It is short enough for one sheet of paper."""

    question: str
    answer: list[str]
    table: Table | None
    charts: list[Chart]
    verdict: list[str]
    assumed: list[str]
    warnings: list[str]


def finished_page(run_result: RunResult) -> FinishedPage:
    summary = run_result.sections[0]
    page = summary.first_page or _opening_of(summary)
    # The count of figures that agree opens their section. It is evidence on the assumptions, and no warning.
    agreement = [section.paragraphs[0] for section in run_result.sections if section.title == _FIGURES][:1]
    has_question = any(scenario.changes for scenario in run_result.scenarios.values())
    counts = [how_sure(run_result), *(count for count in agreement if count in summary.warnings)]
    warnings = [warning for warning in first_page_warnings(run_result) if warning not in agreement]
    in_plain_words = PlainWords(run_result)
    return FinishedPage(
        question=run_result.title,
        answer=[*map(in_plain_words, page.answer[:MOST_SENTENCES])],
        table=_rounded(_shortened(page.table)) if page.table else None,
        charts=[chart for chart in page.charts if chart.lines][:_MOST_CHARTS],
        verdict=_verdict(run_result) if has_question else [],
        assumed=[*map(in_plain_words, page.assumed), *counts],
        warnings=[*map(in_plain_words, warnings)],
    )


def later_sections(run_result: RunResult) -> list[Section]:
    """What was understood, then the findings in full, and then the run's other sections."""
    summary, *others = run_result.sections
    tables = (item for item in summary.items if isinstance(item, Table))
    understood: list[Table | Chart] = [with_shared_once(table) for table in tables if table.title == UNDERSTOOD]
    findings = [item for item in summary.items if item.title != UNDERSTOOD]
    # The first page puts labels for the names of parameters, so an analyst finds those names here.
    in_plain_words = PlainWords(run_result)
    with_names = [warning for warning in first_page_warnings(run_result) if in_plain_words(warning) != warning]
    details = replace(summary, title=_DETAILS, items=findings, warnings=with_names)
    return [Section(UNDERSTOOD, understood), details, *others] if understood else [details, *others]


def _verdict(run_result: RunResult) -> list[str]:
    """A study cannot be run with robustness, so the advice to turn it on would mislead."""
    if "study" in run_result.provenance and run_result.robustness == Verdict():
        return [NOTHING_ELSE_TESTED]
    return run_result.robustness.sentences


def _opening_of(summary: Section) -> FirstPage:
    """The start of a summary that brings no first page, such as one that an earlier release stored."""
    answer: list[str] = []
    sentence_count = 0
    for paragraph in summary.lead:
        sentence_count += len(_SENTENCE_END.findall(paragraph))
        if sentence_count > MOST_SENTENCES and answer:
            break
        answer.append(paragraph)
    tables = (item for item in summary.items if isinstance(item, Table) and item.title != UNDERSTOOD)
    charts = [item for item in summary.items if isinstance(item, Chart)]
    return FirstPage(answer, next(tables, None), charts, summary.paragraphs)


def _shortened(table: Table) -> Table:
    """The table's first rows, in the one period that it shows."""
    notes = [table.note] if table.note else []
    if (left_out := len(table.rows) - _MOST_ROWS) > 0:
        notes.append(counted(left_out, "{count} more row is in the details.", "{count} more rows are in the details."))
    rows = [[float(entry) if isinstance(entry, float) else entry for entry in row] for row in table.rows[:_MOST_ROWS]]
    return replace(table, title=table.dated_title, rows=rows, note=join(notes) if notes else "", periods=[])


def _rounded(table: Table) -> Table:
    """Each column gets about three digits. One of very large amounts is given in millions or more."""
    columns, decimals = list(table.columns), []
    rows: list[list[Entry]] = [list(row) for row in table.rows]
    for column, heading in enumerate(table.columns):
        numbers = {number: entry for number, row in enumerate(rows) if isinstance(entry := row[column], float)}
        largest = max((abs(value) for value in numbers.values() if math.isfinite(value)), default=0)
        scale, scale_name = next(((size, name) for size, name in _SCALES if largest >= 10 * size), (1, None))
        if scale_name:
            columns[column] = join([heading, scale_name], ", ")
        for number, value in numbers.items():
            # Excel would show a tiny loss as -0.00.
            rows[number][column] = 0.0 if abs(value) < _SMALLEST_SHOWN <= 1e-3 * largest else value / scale
            if largest / scale >= 10_000 and math.isfinite(value):
                rows[number][column] = round(value / scale, 2 - math.floor(math.log10(largest / scale)))
        decimals.append(next(count for least, count in _DECIMALS if largest / scale >= least))
    return replace(table, columns=columns, rows=rows, decimals=decimals)
