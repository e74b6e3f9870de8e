"""Tables and charts that set scenarios beside what they are compared with."""

from collections.abc import Iterable, Sequence

import numpy as np

from tarazu.arrays import Key
from tarazu.exhibits import CHANGE, Chart, Entry, Line, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.measures import RATE, Unit, change
from tarazu.text import Phrase, Text, join

SUMMARY = Text("Summary", "خلاصه")
SCENARIO = Text("Scenario", "سناریو")
YEAR = Text("Year", "سال")
PERIOD = Text("Period", "دوره")
UNIT = Text("Unit", "واحد")
PERCENT = Text("%", "درصد")
OLD_STEADY_STATE = Text("Old steady state", "وضعیت پایدار اولیه")
_CHANGE = Text("Change", "تغییر")
_CHANGE_IN = Text("Change in", "نوع تغییر")
_CHANGE_FROM = Text("Change from: {other}", "تغییر نسبت به: {other}")
_DIFFERENCE = Text("same unit", "همان واحد")
_POINTS = Text("points", "واحد درصد")
MOST_LINES = 8


def in_order(findings: Findings) -> list[ScenarioResult]:
    """Each scenario after the one that it is compared with."""
    ordered: dict[str, ScenarioResult] = {}

    def visit(parent: str | None) -> None:
        for scenario in findings.scenarios.values():
            if scenario.compare_to == parent:
                ordered[scenario.name] = scenario
                visit(scenario.name)

    visit(None)
    return list(ordered.values())


def comparison_table(
    findings: Findings,
    title: Phrase,
    variables: Iterable[str],
    at: int = -1,
    strong: Sequence[str] = (),
    note: Phrase = "",
) -> Table:
    """One period's levels and changes. An indexed variable gets a heading and a row for each account.

    What is zero in every scenario is left out.
    """
    scenarios = in_order(findings)
    columns: list[Phrase] = ["", UNIT, _CHANGE_IN, *([OLD_STEADY_STATE] if findings.against_start else [])]
    decimals: list[int | None] = [None] * len(columns)
    compared = [scenario for scenario in scenarios if scenario.compare_to or findings.against_start]
    for scenario in scenarios:
        columns.append(scenario.label)
        decimals.append(None)
        if any(scenario is one for one in compared):
            has_one_base = all(one.compare_to == scenario.compare_to for one in compared)
            columns.append(_CHANGE if has_one_base else _CHANGE_FROM.format(other=comparison_label(findings, scenario)))
            decimals.append(CHANGE)
    table = Table(title, columns, [], note, decimals)
    for variable in variables:
        keys = list(dict.fromkeys(key for s in scenarios if variable in s.series for key in s.series[variable].keys))
        rows = [row for key in keys if (row := _row(findings, scenarios, variable, key, at))]
        if rows and (keys != [()] or variable in strong):
            table.strong_rows.append(len(table.rows))
        if rows and keys != [()]:
            table.rows.append([findings.label(variable), *rows[0][1:3], *[None] * (len(columns) - 3)])
            rows = [[row[0], None, None, *row[3:]] for row in rows]
        table.rows += rows
    if not compared:
        del table.columns[2]
        for cells in table.rows:
            del cells[2]
    return table


def comparison_label(findings: Findings, scenario: ScenarioResult) -> Phrase:
    if scenario.compare_to:
        return findings.scenarios[scenario.compare_to].label
    return OLD_STEADY_STATE if findings.against_start else ""


def _row(findings: Findings, scenarios: list[ScenarioResult], variable: str, key: Key, at: int) -> list[Entry]:
    unit = findings.quantities[variable].unit
    levels = {scenario.name: scenario.path(variable, *key) for scenario in scenarios}
    noise = 1e-12 * (unit == RATE)
    if not any((np.abs(path[[0, at]]) > noise).any() for path in levels.values()):
        return []
    label = findings.key_label(key) if key else findings.label(variable)
    scale, change_in = _change_unit(unit)
    row: list[Entry] = [label, findings.unit(variable), change_in]
    if findings.against_start:
        row.append(float(levels[scenarios[0].name][0]))
    for scenario in scenarios:
        path = levels[scenario.name]
        row.append(float(path[at]))
        if scenario.compare_to or findings.against_start:
            before = levels[scenario.compare_to][at] if scenario.compare_to else path[0]
            row.append(scale * float(change(path[at], before, unit)))
    return row


def path_chart(findings: Findings, variable: str, shown: slice = slice(None), as_change: bool = False) -> Chart:
    """A scalar's path in each scenario, or its change from the comparison."""
    lines, periods = [], []
    having = [scenario for scenario in findings.scenarios.values() if variable in scenario.series]
    # A base has no change to show. It comes last, so that the others have one colour in every chart.
    for scenario in sorted(having[:MOST_LINES], key=lambda s: s.compare_to is None and not findings.against_start):
        values = findings.change(scenario, variable) if as_change else scenario.series[variable].values
        if values is not None:
            lines.append(Line(scenario.label, values[shown, 0].tolist()))
            periods = scenario.series[variable].periods[shown].tolist()
    in_percent = as_change and not findings.quantities[variable].unit.by_difference
    unit = PERCENT if in_percent else findings.unit(variable)
    y_label = join([_CHANGE, unit], ", ") if as_change else unit
    x_label = PERIOD if findings.against_start else YEAR
    return Chart(findings.label(variable), "line", list(periods), lines, x_label, y_label)


def on_the_way(findings: Findings, variables: Sequence[str]) -> list[Table]:
    """The impact and the largest change, of those results whose last period would hide them."""
    rows: list[list[Entry]] = []
    for scenario in findings.scenarios.values():
        changes = {name: findings.change(scenario, name) for name in variables if name in scenario.series}
        paths = {name: values[:, 0] for name, values in changes.items() if values is not None}
        moving = {name: np.abs(path) > _noise(findings, scenario, name) for name, path in paths.items()}
        first = min((int(moves.argmax()) for moves in moving.values() if moves.any()), default=0)
        for name, path in paths.items():
            peak = int(np.abs(np.nan_to_num(path)).argmax())
            turns = path[first] * path[-1] < 0 and abs(path[first]) > 0.05 * abs(path[peak])
            if moving[name][peak] and (turns or abs(path[peak]) > 1.25 * abs(path[-1])):
                scale, change_in = _change_unit(findings.quantities[name].unit)
                periods, shown = scenario.series[name].periods.tolist(), (scale * path).tolist()
                dated = [entry for at in (first, peak) for entry in (shown[at], periods[at])]
                unit = findings.unit(name) if change_in is _DIFFERENCE else change_in
                rows.append([scenario.label, findings.label(name), unit, *dated, shown[-1]])
    when = PERIOD if findings.against_start else YEAR
    columns: list[Phrase] = [SCENARIO, Text("Result", "متغیر"), _CHANGE_IN, Text("On impact", "اثر آنی"), when]
    columns += [Text("Peak or trough", "اوج یا حضیض"), when, Text("At the end", "در پایان")]
    title = Text("Changes that the end of the run does not show", "تغییرهایی که در پایان اجرا دیده نمی‌شوند")
    return [Table(title, columns, rows, decimals=[None] * 3 + [CHANGE, None] * 2 + [CHANGE])] if rows else []


def _noise(findings: Findings, scenario: ScenarioResult, name: str) -> float:
    """The size of a change that is only the solver's rounding."""
    if findings.quantities[name].unit.by_difference:
        return 1e-7 * max(float(np.abs(scenario.series[name].values).max()), 1e-2)
    return 1e-5


def _change_unit(unit: Unit) -> tuple[int, Text]:
    return (100, _POINTS) if unit == RATE else (1, _DIFFERENCE if unit.by_difference else PERCENT)
