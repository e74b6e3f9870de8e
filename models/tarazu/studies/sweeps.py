"""Grids of parameter values, and the sensitivity of a result to ranges of them."""

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from tarazu.frame.comparison import MOST_LINES, SCENARIO, SUMMARY, titled
from tarazu.frame.exhibits import CHANGE, Chart, Entry, Line, Section, Table
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.goals import START, read_goal, where_goal_is_met
from tarazu.studies.study import Study
from tarazu.studies.tasks import Task, Wanted
from tarazu.studies.variants import between, latin_hypercube
from tarazu.support.arrays import Floats
from tarazu.support.messages import Label, Message, join

_STATISTICS = {
    "central": Message("Central"),
    "mean": Message("Mean"),
    "p5": Message("5th percentile"),
    "p95": Message("95th percentile"),
}
_MOST_TOLD = 6
_GRID = Message("{name} in {when}: from {low} ({lowest}) to {high} ({highest}).")
_RANGE = Message(
    "{label}. {name} in {when}: {central}, and from {low} to {high} in nine draws of ten. {sign} It depends most "
    "on: {parameter}."
)
_SIGNS = (Message("Its sign is not sure."), Message("Its sign holds."))


def _task(study: Study, scenario: Scenario, values: dict[str, Any], wanted: Wanted) -> Task:
    words = ", ".join(
        f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}" for name, value in values.items()
    )
    return Task(
        f"{scenario.name} | {words}" if values else scenario.name,
        study.variant(scenario, values),
        wanted,
        with_reference=True,
    )


def grid(study: Study) -> list[Section]:
    study.allow("vary", "outcomes", "period", "goal")
    vary, wanted, scenarios = study.varied(pairs=False), study.wanted(), study.scenarios()
    shape = (len(scenarios), *map(len, vary.values()))

    def point(number: int) -> tuple[Scenario, dict[str, Any]]:
        first, *others = np.unravel_index(number, shape)
        return scenarios[first], {name: values[at] for (name, values), at in zip(vary.items(), others)}

    rows: list[list[Entry]] = []
    effects, goals = [], []
    goal = read_goal(study, vary)
    for number, answer in enumerate(study.solve(math.prod(shape), lambda number: _task(study, *point(number), wanted))):
        (scenario, values), task = point(number), _task(study, *point(number), wanted)
        effects.append(study.effects(answer, wanted))
        goals.append(goal if goal != START else float(answer.references[0][0]) if answer else math.nan)
        rows.append(
            [
                scenario.label,
                *(v if isinstance(v, int | float) else str(v) for v in values.values()),
                *effects[-1].ravel().tolist(),
            ]
        )
        for (name, key), periods, path in zip(wanted, answer.periods, answer.paths) if answer else ():
            study.record(replace(task.scenario, name=task.name, label=Label(task.name)), name, key, periods, path)
    for axis, name in enumerate(vary, 1):
        study.note_if_idle(name, np.moveaxis(np.reshape(effects, (*shape, -1)), axis, 0))
    labels = [study.run_result.label(*outcome) for outcome in wanted]
    headings = [heading for label, (name, _) in zip(labels, wanted) for heading in (label, study.change_unit(name))]
    decimals = [None] * (1 + len(vary)) + [None, CHANGE] * len(wanted)
    table = Table(
        study.dated(Message("Every combination")),
        [SCENARIO, *map(study.parameter_label, vary), *headings],
        rows,
        decimals=decimals,
    )
    lead = _grid_in_words(study, wanted, rows, np.array(effects), vary)
    every = Section(SUMMARY, [table, *_grid_charts(study, wanted, rows, np.array(effects), vary)], lead=lead)
    if goal is None:
        return [every]
    found = where_goal_is_met(study, scenarios, vary, wanted[0], np.array(effects)[:, 0, 0], np.array(goals))
    return [found, replace(every, title=Message("Every combination"), lead=[])]


def _grid_in_words(
    study: Study, wanted: Wanted, rows: list[list[Entry]], effects: Floats, vary: dict[str, list[Any]]
) -> list[str]:
    told: list[str] = []
    for number, outcome in enumerate(wanted[:_MOST_TOLD]):
        is_change = bool(np.nan_to_num(effects[:, number, 1]).any())
        if np.isfinite(values := effects[:, number, int(is_change)]).any():
            ends = int(np.nanargmin(values)), int(np.nanargmax(values))
            low, high = (study.told(outcome[0], values[at], is_change) for at in ends)
            lowest, highest = (
                join([cast(Message, rows[at][0]), *(f"{n} = {v}" for n, v in zip(vary, rows[at][1:]))], ", ")
                for at in ends
            )
            told.append(
                _GRID.format(
                    name=study.run_result.label(*outcome),
                    when=study.when(),
                    low=low,
                    high=high,
                    lowest=lowest,
                    highest=highest,
                )
            )
    return told


def _grid_charts(
    study: Study, wanted: Wanted, rows: list[list[Entry]], effects: Floats, vary: dict[str, list[Any]]
) -> list[Chart]:
    """The last parameter runs along the chart; each combination of the others is a series."""
    last, values = list(vary.items())[-1]
    starts = range(0, len(rows), len(values))[:MOST_LINES]
    names = [
        join([cast(Message, rows[at][0]), *(f"{n}={v}" for n, v in zip(list(vary)[:-1], rows[at][1:]))], ", ")
        for at in starts
    ]
    measure = int(np.nan_to_num(effects[:, :, 1]).any())
    return [
        Chart(
            study.run_result.label(*outcome),
            "bar",
            [f"{last} = {row[len(vary)]}" for row in rows[: min(len(values), 25)]],
            [
                Line(name, effects[at : at + min(len(values), 25), number, measure].tolist())
                for name, at in zip(names, starts)
            ],
            y_label=study.change_unit(outcome[0]) if measure else study.run_result.unit(outcome[0]),
        )
        for number, outcome in enumerate(wanted)
    ]


def sensitivity(study: Study) -> list[Section]:
    """Each parameter at its two ends for the tornado; all together, uniformly, for the intervals."""
    study.allow("vary", "outcomes", "period", "draws", "seed")
    vary, wanted, scenarios = study.varied(pairs=True), study.wanted(), study.scenarios()
    count, ends = study.whole("draws", 100, 2), [{name: end} for name, pair in vary.items() for end in pair]
    points = 1 + len(ends) + count
    study.require_few(len(scenarios) * points, "draws")
    draws = latin_hypercube(count, len(vary), study.whole("seed", 1, 0))

    def point(number: int) -> dict[str, Any]:
        if number <= len(ends):
            return ends[number - 1] if number else {}
        shares = draws[number - 1 - len(ends)].tolist()
        return {name: between(low, high, share) for (name, (low, high)), share in zip(vary.items(), shares)}

    answers = study.solve(
        len(scenarios) * points, lambda n: _task(study, scenarios[n // points], point(n % points), wanted)
    )
    rows: dict[Message, list[list[Entry]]] = {}
    charts: list[Table | Chart] = []
    tried, lead = [], list[str]()
    for scenario in scenarios:
        own = [next(answers) for _ in range(points)]
        effects = np.array([study.effects(answer, wanted) for answer in own])
        tried.append(effects[1 : 1 + len(ends)])
        solved = next((answer for answer in own if answer), None)
        for number, outcome in enumerate(wanted if solved else ()):
            # Where nothing is compared, it is the level that is uncertain.
            is_change = bool(np.nan_to_num(effects[:, number, 1]).any())
            values = effects[:, number, int(is_change)]
            central, at_ends, drawn = values[0], values[1 : 1 + len(ends)], values[1 + len(ends) :]
            drawn = drawn[np.isfinite(drawn)]
            statistics = [central, *([drawn.mean(), *np.percentile(drawn, [5, 95])] if len(drawn) else [np.nan] * 3)]
            unit = study.change_unit(outcome[0]) if is_change else study.run_result.unit(outcome[0])
            label = study.run_result.label(*outcome)
            rows.setdefault(unit, []).append([scenario.label, label, *map(float, statistics)])
            told = dict(
                zip(("central", "mean", "low", "high"), (study.told(outcome[0], one, is_change) for one in statistics))
            )
            most = list(vary)[int(np.nan_to_num(np.ptp(at_ends.reshape(-1, 2), axis=1)).argmax())]
            sign, parameter = _SIGNS[int(statistics[2] * statistics[3] > 0)], study.parameter_label(most)
            lead.append(
                _RANGE.format(
                    label=scenario.label, name=label, when=study.when(), sign=sign, parameter=parameter, **told
                )
            )
            charts.append(
                _tornado(study, join([scenario.label, label], ": "), unit, vary, at_ends.reshape(-1, 2) - central)
            )
            assert solved is not None
            period = solved.periods[number][study.at(solved.periods[number])]
            names = [*_STATISTICS, *(f"{name} {end}" for name in vary for end in ("low", "high"))]
            for statistic, value in zip(names, [*statistics, *at_ends]):
                study.record_statistic(scenario, outcome, is_change, statistic, [period], [value])
    for name, at_both_ends in zip(vary, np.stack(tried, axis=1).reshape(len(vary), 2, -1)):
        study.note_if_idle(name, at_both_ends)
    columns: list[str] = [SCENARIO, Message("Outcome"), *_STATISTICS.values()]
    note = Message("The percentiles are of {count} draws, uniform within each range.")
    title = study.dated(Message("How sure the results are"))
    tables = [
        Table(titled(title, unit), columns, own, decimals=[None] * 2 + [CHANGE] * 4) for unit, own in rows.items()
    ]
    summary = Section(SUMMARY, [*charts[:1], *tables], [note.format(count=len(draws))], lead=lead[:_MOST_TOLD])
    return [summary, Section(Message("Tornado charts"), charts)]


def _tornado(study: Study, title: Message, unit: Message, vary: dict[str, list[Any]], moves: Floats) -> Chart:
    order = np.argsort(-np.abs(np.nan_to_num(moves)).max(axis=1), kind="stable")
    names = [join([study.parameter_label(name), f"({low}\u00a0…\u00a0{high})"]) for name, (low, high) in vary.items()]
    lines = [
        Line(name, moves[order, at].tolist()) for at, name in enumerate((Message("Low value"), Message("High value")))
    ]
    axis = Message("distance from the central result, in {unit}", unit=unit)
    return Chart(title, "bar", [names[at] for at in order], lines, y_label=axis)
