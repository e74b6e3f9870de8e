"""Models and results in a notebook, and their charts as files."""

import re
from collections.abc import Sequence
from pathlib import Path

from tarazu.arrays import Key
from tarazu.errors import InputError
from tarazu.exhibits import Chart, Line, Table
from tarazu.files import backed_up
from tarazu.findings import Findings
from tarazu.frame.charts import y_label_of
from tarazu.frame.comparison import PERIOD, YEAR, shown_in
from tarazu.report.common import first_page_warnings, parameters_section
from tarazu.report.figure import Figure
from tarazu.report.page import Page
from tarazu.text import Phrase, join

_MOST_LINES = 24


def results_html(findings: Findings) -> str:
    page, summary = Page(findings.language), findings.sections[0]
    tables = (page.table(item) for item in summary.items if isinstance(item, Table))
    words = page.paragraphs([*summary.lead, *first_page_warnings(findings)])
    return f'<div dir="auto"><h3>{page.html(findings.title)}</h3>{words}{"".join(tables)}</div>'


def model_html(findings: Findings, changes: Table) -> str:
    page = Page(findings.language)
    parameters = page.items(parameters_section(findings).items, "")
    return f'<div dir="auto"><h3>{page.html(findings.title)}</h3>{page.table(changes)}{parameters}</div>'


def figure_of(
    findings: Findings, name: str, key: Key | None, scenarios: Sequence[str], change: bool, language: str
) -> Figure:
    """Without a key, each account has a line. A result of one period is drawn as bars."""
    scale, paths = shown_in(findings, name)[0], list[tuple[Phrase, Phrase, list[float]]]()
    for scenario in (findings.scenarios[one] for one in scenarios):
        series = scenario.series[name]
        if (values := findings.change(scenario, name) if change else series.values) is not None:
            for own in series.keys if key is None else [key]:
                paths.append(
                    (scenario.label, findings.key_label(own), (scale * values[:, series.column[own]]).tolist())
                )
    if not paths:
        raise InputError(f"{name} is compared with nothing in these scenarios. Plot its level.")
    title, unit = findings.label(name, key or ()), y_label_of(findings, name, change)
    if len(series.periods) == 1:
        labels, accounts = dict.fromkeys(path[0] for path in paths), dict.fromkeys(path[1] for path in paths)
        lines = [Line(label, [own[0] for owner, _, own in paths if owner == label]) for label in labels]
        return Figure(Chart(title, "bar", list(accounts), lines, y_label=unit), language)
    if len(paths) > _MOST_LINES:
        raise InputError(
            f"{name} would have {len(paths)} lines. Name one account, like "
            f"{name}[{series.keys[0][0]}], or one scenario."
        )
    lines = [
        Line(label if key is not None else join([account, label], ", ") if len(scenarios) > 1 else account, own)
        for label, account, own in paths
    ]
    return Figure(
        Chart(title, "line", series.periods.tolist(), lines, PERIOD if findings.against_start else YEAR, unit), language
    )


def save_charts(findings: Findings, folder: Path, format: str, language: str) -> list[Path]:
    charts = {id(item): item for section in findings.sections for item in section.items if isinstance(item, Chart)}
    saved = []
    for number, figure in enumerate((Figure(chart, language) for chart in charts.values()), 1):
        words = "-".join(re.findall(r"\w+", figure.title))[:60]
        with backed_up(path := folder / f"{number:02}-{words}.{format}", print):
            saved.append(figure.save(path))
    return saved
