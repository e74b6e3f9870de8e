"""The fund's accounts, both groups' consumption and welfare, and the paper's table beside ours."""

import math
from collections.abc import Sequence

from tarazu.frame.answer import ChangePath, at_a_glance, change_path, courses_of, tell_all
from tarazu.frame.charts import path_charts
from tarazu.frame.comparison import (
    OLD_STEADY_STATE,
    SCENARIO,
    SUMMARY,
    comparison_tables,
)
from tarazu.frame.exhibits import Chart, Entry, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

_FUND = "liabilities_to_assets fund_assets fund_liabilities contributions pensions contribution_rate".split()
_PEOPLE = "worker_consumption retiree_consumption worker_welfare retiree_welfare".split()
_ECONOMY = "output capital wage worker_hours".split()
_ON_THE_WAY = ("liabilities_to_assets", "output", "inflation", "worker_welfare", "retiree_welfare")
_IN_PAPER = ("liabilities_to_assets", "worker_consumption_share", "retiree_consumption_share", "worker_hours")
# The paper's steady states, by years of work and of retirement.
_PAPER = {
    (23.05, 18.05): (0.705, 0.35, 0.32, 0.59),
    (28.05, 13.05): (0.701, 0.40, 0.27, 0.58),
    (28.05, 15.05): (0.705, 0.39, 0.28, 0.58),
    (28.05, 11.05): (0.68, 0.41, 0.26, 0.58),
}
_LATER = (28.05, 13.05)
_DEPARTS = Message(
    "The paper's levels are not reproduced. Its printed equations do not close, and its equation 55 prints the "
    "factor shares the other way round; ours are corrected."
)
_WHO_GAINS = Message(
    "In the paper, retirees gain about 1% from later retirement and workers lose. Here, in the long run, the "
    "welfare of retirees changes by {retirees} and that of workers by {workers}."
)


def present(run_result: RunResult) -> list[Section]:
    summary = comparison_tables(run_result, Message("Main results"), [*_FUND, *_PEOPLE, *_ECONOMY, "retirees"])
    courses = {name: _comparable(run_result, name) for name in _ON_THE_WAY}
    timing = Message(
        "A period is a year. Quantities are per worker, and have no trend. Period 0 is the old steady state; "
        "every change becomes known in period 1."
    )
    welfare = Message(
        "Welfare is comparable only between equal lengths of life: with an intertemporal elasticity below 1, "
        "this utility ranks a shorter life higher."
    )
    horizon = len(next(iter(run_result.scenarios.values())).path("output")) - 1
    long, short = slice(0, min(101, horizon)), slice(0, min(21, horizon))

    def charts(names: Sequence[str], shown: slice, as_change: bool = True) -> list[Table | Chart]:
        return [chart for name in names for chart in path_charts(run_result, name, shown, as_change)]

    fund = charts(_FUND, long, as_change=False)
    lead = [*tell_all(run_result, [courses[name] for name in (_FUND[0], "output", *_PEOPLE[2:])]), timing]
    key = max(path_charts(run_result, _FUND[0], long), key=lambda chart: len(chart.lines))
    sections = [
        Section(
            SUMMARY,
            [key, *at_a_glance(run_result, list(courses.values())), *summary],
            [welfare],
            lead=lead,
            warnings=_departures(run_result),
        ),
        Section(Message("The fund"), fund),
        Section(Message("Workers and retirees"), charts(_PEOPLE, long)),
        Section(Message("The first years"), charts(("inflation", "output", _FUND[0], "investment"), short)),
    ]
    if (table := _beside_the_paper(run_result)).rows:
        sections.append(Section(table.title, [table]))
    return sections


def _comparable(run_result: RunResult, name: str) -> dict[str, ChangePath]:
    """Welfare says nothing where the length of life changes."""

    def same_life(scenario: ScenarioResult) -> bool:
        other = run_result.scenarios.get(scenario.compare_to or "")
        return math.isclose(sum(_years(scenario, -1)), sum(_years(other, -1) if other else _years(scenario, 0)))

    courses = courses_of(run_result, name)
    return {one: own for one, own in courses.items() if "welfare" not in name or same_life(run_result.scenarios[one])}


def _departures(run_result: RunResult) -> list[str]:
    if not run_result.follows_a_paper:
        return []
    found: list[str] = [_DEPARTS]
    for scenario in [one for one in run_result.scenarios.values() if _years(one, -1) == _LATER][:1]:
        retirees, workers = (change_path(run_result, scenario, f"{name}_welfare") for name in ("retiree", "worker"))
        found += (
            [_WHO_GAINS.format(retirees=retirees.told(-1), workers=workers.told(-1))] if retirees and workers else []
        )
    return found


def _years(scenario: ScenarioResult, at: int) -> tuple[float, float]:
    """Of work, and of retirement."""
    working, retired, delay = (
        float(scenario.path(name)[at] if name in scenario.series else scenario.settings[name])
        for name in ("working_years", "retired_years", "retirement_delay")
    )
    return round(working + delay, 9), round(retired - delay, 9)


def _beside_the_paper(run_result: RunResult) -> Table:
    first = next(iter(run_result.scenarios.values()))
    rows: dict[tuple[float, ...], list[Entry]] = {}
    for label, scenario, at in [
        (OLD_STEADY_STATE, first, 0),
        *((s.label, s, -1) for s in run_result.scenarios.values()),
    ]:
        years = _years(scenario, at)
        if printed := _PAPER.get(years):
            pairs = [(theirs, float(scenario.path(name)[at])) for name, theirs in zip(_IN_PAPER, printed)]
            rows.setdefault(years, [label, *(value for pair in pairs for value in pair)])
    whose = (Message("paper"), Message("this run"))
    columns: list[str] = [
        SCENARIO,
        *(join([run_result.label(name), one], ": ") for name in _IN_PAPER for one in whose),
    ]
    note = Message(
        "The paper's printed equations do not close. The corrected ones do not reproduce its levels, and were "
        "not tuned to."
    )
    return Table(Message("Beside the paper"), columns, list(rows.values()), note, [None] + [3] * 8)
