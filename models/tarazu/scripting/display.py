"""Models and results in a notebook, and their charts as files."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tarazu.frame.charts import y_label_of
from tarazu.frame.comparison import PERIOD, YEAR, shown_in, titled
from tarazu.frame.exhibits import Chart, Entry, Line, Table
from tarazu.frame.results import RunResult
from tarazu.report.closing_sections import first_page_warnings, parameters_section
from tarazu.report.figure import Figure
from tarazu.report.page import render_for_notebook
from tarazu.support.arrays import Key
from tarazu.support.errors import InputError
from tarazu.support.files import backed_up
from tarazu.support.messages import Message, join

_MOST_LINES = 24
_TOO_MANY_LINES = Message("{name} would have {count} lines. Name one account, like {name}[{account}], or one scenario.")
_TOO_MANY_RESULTS = Message("The chart would have {count} lines. Name fewer results, accounts or scenarios.")


def results_html(run_result: RunResult) -> str:
    summary = run_result.sections[0]
    paragraphs = [*summary.lead, *first_page_warnings(run_result)]
    return render_for_notebook(run_result.title, paragraphs, summary.items, run_result.language)


def model_html(run_result: RunResult, changes: Table) -> str:
    tables = [changes, *parameters_section(run_result).items]
    return render_for_notebook(run_result.title, [], tables, run_result.language)


class Plotted(NamedTuple):
    """A result to draw, in the scenarios that have it. Without a key, each account has a line."""

    name: str
    key: Key | None
    scenarios: Sequence[str]


class _Drawn(NamedTuple):
    scenario: Message
    subject: Message
    """The account, or among several results the result."""
    periods: list[Entry]
    values: list[float]


def _paths(run_result: RunResult, plotted: Plotted, change: bool, is_alone: bool) -> list[_Drawn]:
    name, paths = plotted.name, []
    scale, _ = shown_in(run_result, name)
    for scenario in (run_result.scenarios[chosen] for chosen in plotted.scenarios):
        series = scenario.series[name]
        values = run_result.change(scenario, name) if change else series.values
        if values is not None:
            for key in series.keys if plotted.key is None else [plotted.key]:
                subject = run_result.key_label(key) if is_alone else run_result.label(name, key)
                path = scale * values[:, series.column[key]]
                paths.append(_Drawn(scenario.label, subject, series.periods.tolist(), path.tolist()))
    if not paths:
        raise InputError(Message("{name} is compared with nothing in these scenarios. Plot its level.", name=name))
    return paths


def figure_of(run_result: RunResult, results: Sequence[Plotted], change: bool, language: str) -> Figure:
    """A chart of one result, or of several. Results of one period are drawn as bars."""
    first, is_alone = results[0], len(results) == 1
    paths = [path for plotted in results for path in _paths(run_result, plotted, change, is_alone)]
    periods = paths[-1].periods
    if not is_alone and any(path.periods != periods for path in paths):
        raise InputError(Message("These results have different periods. Plot each by itself."))
    units = {plotted.name: y_label_of(run_result, plotted.name, change) for plotted in results}
    unit = join(dict.fromkeys(units.values()), "; ")
    if len(set(units.values())) > 1:
        # One axis serves several units, so each line says which is its own.
        paths = [
            path._replace(subject=titled(path.subject, units[plotted.name]))
            for plotted in results
            for path in _paths(run_result, plotted, change, is_alone)
        ]
    title = join((run_result.label(plotted.name, plotted.key or ()) for plotted in results), "; ")
    scenarios = dict.fromkeys(path.scenario for path in paths)
    if len(periods) == 1:
        subjects = dict.fromkeys(path.subject for path in paths)
        heights = {(path.scenario, path.subject): path.values[0] for path in paths}
        bars = [Line(label, [heights.get((label, subject), math.nan) for subject in subjects]) for label in scenarios]
        return Figure(Chart(title, "bar", list(subjects), bars, y_label=unit), language)
    if len(paths) > _MOST_LINES:
        account = next(iter(run_result.scenarios[first.scenarios[0]].series[first.name].keys[0]), "")
        problem = _TOO_MANY_LINES if is_alone else _TOO_MANY_RESULTS
        raise InputError(problem.format(name=first.name, count=len(paths), account=account))

    def legend(path: _Drawn) -> Message:
        if is_alone and first.key is not None:
            return path.scenario
        return join([path.subject, path.scenario], ", ") if len(first.scenarios) > 1 else path.subject

    lines = [Line(legend(path), path.values) for path in paths]
    return Figure(Chart(title, "line", periods, lines, YEAR if run_result.counts_years else PERIOD, unit), language)


def save_charts(run_result: RunResult, folder: Path, format: str, language: str) -> list[Path]:
    charts = {id(item): item for section in run_result.sections for item in section.items if isinstance(item, Chart)}
    saved = []
    for number, figure in enumerate((Figure(chart, language) for chart in charts.values()), 1):
        words = "-".join(re.findall(r"\w+", figure.title))[:60]
        with backed_up(path := folder / f"{number:02}-{words}.{format}", print):
            saved.append(figure.save(path))
    return saved
