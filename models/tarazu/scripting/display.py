"""Models and results in a notebook, and their charts as files."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tarazu.frame.charts import y_label_of
from tarazu.frame.comparison import PERIOD, YEAR, shown_in
from tarazu.frame.exhibits import Chart, Line, Table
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


def results_html(run_result: RunResult) -> str:
    summary = run_result.sections[0]
    paragraphs = [*summary.lead, *first_page_warnings(run_result)]
    return render_for_notebook(run_result.title, paragraphs, summary.items, run_result.language)


def model_html(run_result: RunResult, changes: Table) -> str:
    tables = [changes, *parameters_section(run_result).items]
    return render_for_notebook(run_result.title, [], tables, run_result.language)


class _Drawn(NamedTuple):
    scenario: Message
    account: Message
    values: list[float]


def figure_of(
    run_result: RunResult, name: str, key: Key | None, scenarios: Sequence[str], change: bool, language: str
) -> Figure:
    """A result's chart. Without a key, each account has a line. A result of one period is drawn as bars."""
    scale, _ = shown_in(run_result, name)
    paths = []
    for scenario in (run_result.scenarios[chosen] for chosen in scenarios):
        series = scenario.series[name]
        values = run_result.change(scenario, name) if change else series.values
        if values is not None:
            for member in series.keys if key is None else [key]:
                path = scale * values[:, series.column[member]]
                paths.append(_Drawn(scenario.label, run_result.key_label(member), path.tolist()))
    if not paths:
        raise InputError(Message("{name} is compared with nothing in these scenarios. Plot its level.", name=name))
    title, unit = run_result.label(name, key or ()), y_label_of(run_result, name, change)
    if len(series.periods) == 1:
        labels = dict.fromkeys(path.scenario for path in paths)
        accounts = dict.fromkeys(path.account for path in paths)
        bars = [Line(label, [path.values[0] for path in paths if path.scenario == label]) for label in labels]
        return Figure(Chart(title, "bar", list(accounts), bars, y_label=unit), language)
    if len(paths) > _MOST_LINES:
        raise InputError(_TOO_MANY_LINES.format(name=name, count=len(paths), account=series.keys[0][0]))

    def legend(path: _Drawn) -> Message:
        if key is not None:
            return path.scenario
        return join([path.account, path.scenario], ", ") if len(scenarios) > 1 else path.account

    lines = [Line(legend(path), path.values) for path in paths]
    x_label = PERIOD if run_result.against_start else YEAR
    return Figure(Chart(title, "line", series.periods.tolist(), lines, x_label, unit), language)


def save_charts(run_result: RunResult, folder: Path, format: str, language: str) -> list[Path]:
    charts = {id(item): item for section in run_result.sections for item in section.items if isinstance(item, Chart)}
    saved = []
    for number, figure in enumerate((Figure(chart, language) for chart in charts.values()), 1):
        words = "-".join(re.findall(r"\w+", figure.title))[:60]
        with backed_up(path := folder / f"{number:02}-{words}.{format}", print):
            saved.append(figure.save(path))
    return saved
