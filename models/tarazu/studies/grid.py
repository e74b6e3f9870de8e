"""A grid: every combination of some parameters' values, and where among them an outcome meets a goal."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY
from tarazu.frame.exhibits import Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.units import RATE
from tarazu.scenarios.scenario import Scenario
from tarazu.scenarios.wording import shown
from tarazu.studies.study import MOST_SENTENCES, Study
from tarazu.studies.tasks import Outcome, Task
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message, join

_START = "start"
"""As a goal, this is the value with which the outcome's comparison starts."""
_MOST_BARS = 25
_MOST_MIXES_NAMED = 12
_EVERY_COMBINATION = Message("Every combination")
_RANGE = Message("{name} in {when}: from {low} ({lowest}) to {high} ({highest}).")
_GOAL_NEEDS_NUMBERS = Message("{place}: goal is met by the last parameter under vary. Give {name} two or more numbers.")
_MET = Message('"{outcome}" is {goal} in {period} with each of these: {mixes}.')
_UNMET = Message('No value of "{name}" from {low} to {high} meets the goal with: {others}.')
_ONLY_THEN = Message("The goal is met in {period} alone. Before and after that, it may be missed.")
_INTERPOLATED = Message("These values lie on straight lines between solved points, and are not solved themselves.")

Vary = dict[str, list[Any]]


@dataclass(frozen=True)
class _GridPoint:
    scenario: Scenario
    values: dict[str, Any]

    @property
    def entries(self) -> list[Entry]:
        """The cells with which its row of a table begins."""
        values = [value if isinstance(value, int | float) else str(value) for value in self.values.values()]
        return [self.scenario.label, *values]

    def label(self, study: Study, names: list[str]) -> Message:
        return join([self.scenario.label, *(study.setting_in_words(name, self.values[name]) for name in names)], ", ")


def _points(scenarios: list[Scenario], vary: Vary) -> list[_GridPoint]:
    """Every combination. The last parameter changes fastest."""
    return [_GridPoint(scenario, dict(zip(vary, values))) for scenario, *values in product(scenarios, *vary.values())]


def grid(study: Study) -> list[Section]:
    study.allow("vary", "outcomes", "period", "goal")
    vary = study.varied(as_ranges=False)
    outcomes = study.outcomes()
    scenarios = study.scenarios()
    goal = _read_goal(study, vary)
    points = _points(scenarios, vary)

    def task_at(number: int) -> Task:
        return study.variant_task(points[number].scenario, points[number].values, outcomes)

    levels, changes = np.empty((2, len(points), len(outcomes)))
    starts = np.full(len(points), np.nan)
    for number, result in enumerate(study.solve(len(points), task_at)):
        levels[number], changes[number] = study.reported(result, outcomes)
        if result:
            starts[number] = result.references[0][0]
            task = task_at(number)
            for outcome, periods, path in zip(outcomes, result.periods, result.paths):
                study.record(replace(task.scenario, name=task.name, label=Label(task.name)), outcome, periods, path)

    figures = np.stack([levels, changes], axis=-1).reshape(len(points), -1)
    by_parameter = figures.reshape(len(scenarios), *map(len, vary.values()), -1)
    for axis, name in enumerate(vary, 1):
        study.note_if_idle(name, np.moveaxis(by_parameter, axis, 0))
    columns: list[str] = [SCENARIO, *map(study.parameter_label, vary)]
    decimals: list[int | None] = [None] * len(columns)
    for outcome in outcomes:
        columns += [study.run_result.label(*outcome), study.change_unit(outcome.name)]
        decimals += [None, study.change_decimals(outcome.name)]
    rows = [point.entries for point in points]
    for row, own_levels, own_changes in zip(rows, levels.tolist(), changes.tolist()):
        for outcome, level, change in zip(outcomes, own_levels, own_changes):
            row += [level, study.change_entry(outcome, change)]
    table = Table(study.dated(_EVERY_COMBINATION), columns, rows, decimals=decimals)
    charts: list[Chart] = []

    any_change = bool(np.nan_to_num(changes).any())
    lead: list[str] = []
    for outcome, own_levels, own_changes in zip(outcomes, levels.T, changes.T):
        charts.append(_chart(study, vary, points, outcome, own_changes if any_change else own_levels, any_change))
        is_change = bool(np.nan_to_num(own_changes).any())
        values = own_changes if is_change else own_levels
        if np.isfinite(values).any():
            lead.append(_range_in_words(study, points, outcome, values, is_change))
    items: list[Table | Chart] = [table, *charts]
    if goal is None:
        page = FirstPage(lead, _page_table(study, vary, points, outcomes, levels, changes), charts)
        return [Section(SUMMARY, items, lead=lead[:MOST_SENTENCES], first_page=page)]
    goals = starts if goal == _START else np.full(len(points), goal)
    return [_goal_section(study, scenarios, vary, outcomes[0], levels[:, 0], goals), Section(_EVERY_COMBINATION, items)]


def _page_table(
    study: Study, vary: Vary, points: list[_GridPoint], outcomes: tuple[Outcome, ...], levels: Floats, changes: Floats
) -> Table:
    """Each outcome has one column: its change, or its level if nothing changes it."""
    columns: list[str] = [SCENARIO, *map(study.parameter_label, vary)]
    rows = [point.entries for point in points]
    for outcome, own_levels, own_changes in zip(outcomes, levels.T, changes.T):
        is_change = bool(np.nan_to_num(own_changes).any()) or study.is_held(outcome)
        scale, unit = study.scale_and_unit(outcome.name, is_change)
        columns.append(join([study.run_result.label(*outcome), unit], ", "))
        for row, value in zip(rows, (scale * (own_changes if is_change else own_levels)).tolist()):
            row.append(study.change_entry(outcome, value))
    return study.with_rates_in_percent(Table(study.dated(_EVERY_COMBINATION), columns, rows), list(vary))


def _range_in_words(
    study: Study, points: list[_GridPoint], outcome: Outcome, values: Floats, is_change: bool
) -> Message:
    lowest, highest = int(np.nanargmin(values)), int(np.nanargmax(values))
    names = list(points[0].values)
    return _RANGE.format(
        name=study.run_result.label(*outcome),
        when=study.when(outcome.name),
        low=study.in_words(outcome.name, values[lowest], is_change),
        high=study.in_words(outcome.name, values[highest], is_change),
        lowest=points[lowest].label(study, names),
        highest=points[highest].label(study, names),
    )


def _chart(
    study: Study, vary: Vary, points: list[_GridPoint], outcome: Outcome, values: Floats, is_change: bool
) -> Chart:
    """The last parameter runs along the chart. Each combination of the others is a series."""
    *others, last = vary
    bars: list[Entry] = [study.setting_in_words(last, value) for value in vary[last][:_MOST_BARS]]
    lines = [
        Line(points[first].label(study, others), values[first : first + len(bars)].tolist())
        for first in range(0, len(points), len(vary[last]))[:MOST_LINES]
    ]
    unit = study.change_unit(outcome.name) if is_change else study.run_result.unit(outcome.name)
    return Chart(study.run_result.label(*outcome), "bar", bars, lines, y_label=unit)


def _read_goal(study: Study, vary: Vary) -> float | str | None:
    if "goal" not in study.keys:
        return None
    *_, last = vary
    if len(vary[last]) < 2 or not all(isinstance(value, int | float) for value in vary[last]):
        raise InputError(_GOAL_NEEDS_NUMBERS.format(place=study.place, name=last))
    return _START if study.keys["goal"] == _START else study.number("goal", 0, -np.inf, np.inf)


def _crossing(values: Floats, gaps: Floats) -> float:
    """The first value at which the gap from the goal is zero, by linear interpolation. It is NaN if there is none."""
    for (low, gap_at_low), (high, gap_at_high) in pairwise(zip(values, gaps)):
        if gap_at_low * gap_at_high <= 0:
            return float(low + (high - low) * gap_at_low / ((gap_at_low - gap_at_high) or 1))
    return math.nan


def _goal_section(
    study: Study, scenarios: list[Scenario], vary: Vary, outcome: Outcome, levels: Floats, goals: Floats
) -> Section:
    """For each mix of the other parameters, the value of the last one at which the outcome meets its goal."""
    *others, last = vary
    label, unit = study.parameter_label(last), study.parameter(last).unit
    order = np.argsort(vary[last])
    tried = np.array(vary[last], dtype=float)[order]
    mixes = _points(scenarios, {name: vary[name] for name in others})
    crossings = [_crossing(tried, gaps[order]) for gaps in (levels - goals).reshape(len(mixes), -1)]
    met: list[Message] = []
    unmet: list[Message] = []
    rows: list[list[Entry]] = []
    for mix, crossing in zip(mixes, crossings):
        phrases = [mix.scenario.label] if len(scenarios) > 1 or not others else []
        for name, value in mix.values.items():
            phrases.append(study.setting_in_words(name, value))
        if math.isnan(crossing):
            unmet.append(join(phrases, ", "))
            rows.append([*mix.entries, Message("none in this range")])
        else:
            met.append(join([*phrases, study.setting_in_words(last, float(f"{crossing:.3g}"))], ", "))
            rows.append([*mix.entries, crossing])
    lead: list[str] = []
    if met:
        goal = shown(float(np.nanmean(goals)), study.unit(outcome.name))
        named = join(met[:_MOST_MIXES_NAMED], "; ")
        lead.append(
            _MET.format(
                outcome=study.run_result.label(*outcome), goal=goal, period=study.when(outcome.name), mixes=named
            )
        )
    if unmet:
        named = join(unmet[:_MOST_MIXES_NAMED], "; ")
        lead.append(_UNMET.format(name=label, low=shown(tried[0], unit), high=shown(tried[-1], unit), others=named))
    title = Message("What meets the goal")
    table = Table(title, [SCENARIO, *map(study.parameter_label, vary)], rows, _INTERPOLATED)
    charts = []
    if len(others) == 1 and met:
        scale, label = (100, join([label, PERCENT], ", ")) if unit == RATE else (1, label)
        by_scenario = (scale * np.reshape(crossings, (len(scenarios), -1))).tolist()
        lines = [Line(scenario.label, values) for scenario, values in zip(scenarios, by_scenario)]
        charts.append(Chart(title, "line", vary[others[0]], lines, study.parameter_label(others[0]), label))
    only_then = _ONLY_THEN.format(period=study.when(outcome.name))
    page = FirstPage(lead, study.with_rates_in_percent(table, list(vary)), charts, [only_then])
    return Section(SUMMARY, [table, *charts], lead=lead, first_page=page)
