"""Charts of results over time. No scenario is drawn so that an unrelated one flattens it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tarazu.frame.comparison import MOST_LINES, PERCENT, PERIOD, POINTS, YEAR, shown_in
from tarazu.frame.exhibits import Chart, Line
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats, Ints, Key
from tarazu.support.messages import Message, join

_FLATTENS = 3
_CHANGE = Message("Change")


def by_colour(run_result: RunResult) -> list[ScenarioResult]:
    """A base has no change to show. It comes last, so that the others have one colour in every chart."""
    return sorted(
        run_result.scenarios.values(), key=lambda one: one.compare_to is None and not run_result.against_start
    )


def _subjects(run_result: RunResult, scenario: ScenarioResult) -> set[str]:
    own = {change.partition(" ")[0].partition("[")[0] for change in scenario.changes}
    parents = (
        run_result.scenarios.get(one.removeprefix("extends ")) for one in scenario.changes if one.startswith("extends ")
    )
    return own.union(*(_subjects(run_result, parent) for parent in parents if parent and parent is not scenario))


def families(run_result: RunResult) -> list[list[str]]:
    """Scenarios that change some of the same things."""
    found: list[tuple[set[str], list[str]]] = []
    for scenario in by_colour(run_result):
        own = _subjects(run_result, scenario)
        kin = [family for family in found if family[0] & own]
        found = [family for family in found if not family[0] & own]
        found.append(
            (own.union(*(subjects for subjects, _ in kin)), [*(n for _, names in kin for n in names), scenario.name])
        )
    return [names for subjects, names in found if subjects]


def scenario_charts(
    run_result: RunResult, title: str, x: Ints, paths: Mapping[str, Floats], x_label: str, y_label: str
) -> list[Chart]:
    """One chart of the scenarios' paths; or more, where some would flatten those of another family."""
    colours = {one.name: at for at, one in enumerate(by_colour(run_result))}
    groups = [own for family in families(run_result) if (own := [name for name in family if name in paths])]
    common = [name for name in paths if not any(name in group for group in groups)]

    def span(names: list[str]) -> float:
        return float(np.ptp(np.nan_to_num([paths[name] for name in (*names, *common)])))

    together: list[list[str]] = []
    for group in groups:
        alike = (
            one
            for one in together
            if max(span(one), span(group)) <= _FLATTENS * min(span(one), span(group))
            or min(span(one), span(group)) < 1e-9
        )
        if home := next(alike, None):
            home += group
        else:
            together.append(group)
    charts = []
    for group in together or [[]]:
        names = sorted([*group, *common], key=colours.__getitem__)
        for part in (names[at : at + MOST_LINES] for at in range(0, len(names), MOST_LINES)):
            lines = [Line(run_result.scenarios[n].label, paths[n].tolist(), colour=colours[n]) for n in part]
            charts.append(Chart(title, "line", x.tolist(), lines, x_label, y_label))
    return [
        replace(one, title=join([title, one.lines[0].name], ": ")) if len(one.lines) == 1 < len(charts) else one
        for one in charts
    ]


def y_label_of(run_result: RunResult, variable: str, as_change: bool) -> Message:
    scale, unit = shown_in(run_result, variable)
    change = POINTS if scale > 1 else unit if run_result.quantities[variable].unit.by_difference else PERCENT
    return join([_CHANGE, change], ", ") if as_change else unit


def path_charts(
    run_result: RunResult, variable: str, shown: slice = slice(None), as_change: bool = False, key: Key = ()
) -> list[Chart]:
    """A result's path in each scenario, or its change from the comparison."""
    scale, paths, periods = shown_in(run_result, variable)[0], {}, np.zeros(0, dtype=int)
    for scenario in run_result.scenarios.values():
        if (series := scenario.series.get(variable)) and key in series.column:
            values = run_result.change(scenario, variable) if as_change else series.values
            if values is not None:
                paths[scenario.name], periods = scale * values[shown, series.column[key]], series.periods[shown]
    unit = y_label_of(run_result, variable, as_change)
    return scenario_charts(
        run_result, run_result.label(variable, key), periods, paths, PERIOD if run_result.against_start else YEAR, unit
    )
