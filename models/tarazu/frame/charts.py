"""Charts of results over time. No scenario is drawn so that an unrelated one flattens it."""

from collections.abc import Mapping

import numpy as np

from tarazu.frame.comparison import MOST_LINES, PERCENT, PERIOD, POINTS, YEAR, has_changes, shown_in
from tarazu.frame.exhibits import Chart, Line
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats, Ints, Key
from tarazu.support.messages import Message, join

_FLATTENS = 3
"""Paths look flat beside others whose spread is more than this many times as wide."""
_CHANGE = Message("Change")


def by_colour(run_result: RunResult) -> list[ScenarioResult]:
    """A base has no change to show. It comes last, so that the others have one colour in every chart."""
    return sorted(run_result.scenarios.values(), key=lambda scenario: not has_changes(run_result, scenario))


def _subjects(run_result: RunResult, scenario: ScenarioResult) -> set[str]:
    """The names that a scenario changes, itself or through a parent. Each of its changes begins with such a name.

    A baseline has none, since all that it changes is common to the scenarios that extend it.
    """
    subjects = set()
    for change in () if scenario.is_baseline else scenario.changes:
        first_word, _, rest = change.partition(" ")
        parent = run_result.scenarios.get(rest) if first_word == "extends" else None
        if not (parent and parent.is_baseline):
            subjects.add(first_word.partition("[")[0])
        if parent and parent is not scenario:
            subjects |= _subjects(run_result, parent)
    return subjects


def families(run_result: RunResult) -> list[list[str]]:
    """The scenarios' names in groups, such that two that change the same thing are in one group."""
    found: dict[frozenset[str], list[str]] = {}
    for scenario in by_colour(run_result):
        if subjects := frozenset(_subjects(run_result, scenario)):
            related = [others for others in found if others & subjects]
            names = [name for others in related for name in found.pop(others)]
            found[subjects.union(*related)] = [*names, scenario.name]
    return list(found.values())


def scenario_charts(
    run_result: RunResult, title: str, x: Ints, paths: Mapping[str, Floats], x_label: str, y_label: str
) -> list[Chart]:
    """One chart of the scenarios' paths, or several where one family's paths would flatten those of another."""
    colours = {scenario.name: at for at, scenario in enumerate(by_colour(run_result))}
    groups = [names for family in families(run_result) if (names := [name for name in family if name in paths])]
    common = [name for name in paths if not any(name in group for group in groups)]

    def spread(names: list[str]) -> float:
        return float(np.ptp(np.nan_to_num([paths[name] for name in (*names, *common)])))

    def fit_together(first: list[str], second: list[str]) -> bool:
        narrow, wide = sorted([spread(first), spread(second)])
        return wide <= _FLATTENS * narrow or narrow < 1e-9

    together: list[list[str]] = []
    for group in groups:
        if home := next((others for others in together if fit_together(others, group)), None):
            home += group
        else:
            together.append(group)
    charts = []
    for group in together or [[]]:
        names = sorted([*group, *common], key=colours.__getitem__)
        for part in (names[at : at + MOST_LINES] for at in range(0, len(names), MOST_LINES)):
            lines = [
                Line(run_result.scenarios[name].label, paths[name].tolist(), colour=colours[name]) for name in part
            ]
            charts.append(Chart(title, "line", x.tolist(), lines, x_label, y_label))
    for chart in charts:
        if len(charts) > 1 and len(chart.lines) == 1:
            chart.title = join([title, chart.lines[0].name], ": ")
    return charts


def y_label_of(run_result: RunResult, variable: str, as_change: bool) -> Message:
    scale, unit = shown_in(run_result, variable)
    if not as_change:
        return unit
    if scale > 1:
        unit = POINTS
    elif not run_result.quantities[variable].unit.by_difference:
        unit = PERCENT
    return join([_CHANGE, unit], ", ")


def path_charts(
    run_result: RunResult, variable: str, shown: slice = slice(None), as_change: bool = False, key: Key = ()
) -> list[Chart]:
    """A result's path in each scenario, or its change from the comparison."""
    scale, paths, periods = shown_in(run_result, variable)[0], {}, np.zeros(0, dtype=int)
    for scenario in run_result.scenarios.values():
        if as_change and scenario.is_baseline:
            continue
        if (series := scenario.series.get(variable)) and key in series.column:
            values = run_result.change(scenario, variable) if as_change else series.values
            if values is not None:
                paths[scenario.name], periods = scale * values[shown, series.column[key]], series.periods[shown]
    unit = y_label_of(run_result, variable, as_change)
    return scenario_charts(
        run_result, run_result.label(variable, key), periods, paths, YEAR if run_result.counts_years else PERIOD, unit
    )


def fullest(charts: list[Chart]) -> list[Chart]:
    """The one of these charts that has most lines, if there is any."""
    return sorted(charts, key=lambda chart: -len(chart.lines))[:1]
