"""The fund's accounts, both groups' consumption and welfare, and the paper's table beside ours."""

import math
from collections.abc import Sequence

from tarazu.frame.answer import ChangePath, at_a_glance, change_path, courses_of, tell_all
from tarazu.frame.charts import path_charts
from tarazu.frame.comparison import OLD_STEADY_STATE, SCENARIO, SUMMARY, comparison_tables
from tarazu.frame.exhibits import Chart, Entry, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

_FUND = "liabilities_to_assets fund_assets fund_liabilities contributions pensions contribution_rate".split()
_PEOPLE = "worker_consumption retiree_consumption worker_welfare retiree_welfare".split()
_ECONOMY = "output capital wage worker_hours".split()
_AT_A_GLANCE = ("liabilities_to_assets", "output", "inflation", "worker_welfare", "retiree_welfare")
_IN_PAPER = ("liabilities_to_assets", "worker_consumption_share", "retiree_consumption_share", "worker_hours")
# These are the paper's steady states, by the years of work and of retirement.
_PAPER = {
    (23.05, 18.05): (0.705, 0.35, 0.32, 0.59),
    (28.05, 13.05): (0.701, 0.40, 0.27, 0.58),
    (28.05, 15.05): (0.705, 0.39, 0.28, 0.58),
    (28.05, 11.05): (0.68, 0.41, 0.26, 0.58),
}
_PAPERS_REFORM = (28.05, 13.05)
_NOT_REPRODUCED = Message(
    "The paper's levels are not reproduced. Its printed equations do not close, and its equation 55 prints the "
    "factor shares the other way round; ours are corrected."
)
_WHO_GAINS = Message(
    "In the paper, retirees gain about 1% from later retirement and workers lose. Here, in the long run, the "
    "welfare of retirees changes by {retirees} and that of workers by {workers}."
)


def present(run_result: RunResult) -> list[Section]:
    timing = Message(
        "A period is a year. Quantities are per worker, and have no trend. Period 0 is the old steady state; "
        "every change becomes known in period 1."
    )
    welfare = Message(
        "Welfare is comparable only between equal lengths of life: with an intertemporal elasticity below 1, "
        "this utility ranks a shorter life higher."
    )
    horizon = len(next(iter(run_result.scenarios.values())).path("output")) - 1
    century, first_years = slice(0, min(101, horizon)), slice(0, min(21, horizon))

    def charts(names: Sequence[str], shown: slice, as_change: bool = True) -> list[Table | Chart]:
        return [chart for name in names for chart in path_charts(run_result, name, shown, as_change)]

    changes = {name: _comparable_changes(run_result, name) for name in _AT_A_GLANCE}
    told = [changes[name] for name in ("liabilities_to_assets", "output", "worker_welfare", "retiree_welfare")]
    summary: list[Table | Chart] = [
        max(path_charts(run_result, "liabilities_to_assets", century), key=lambda chart: len(chart.lines)),
        *at_a_glance(run_result, list(changes.values())),
        *comparison_tables(run_result, Message("Main results"), [*_FUND, *_PEOPLE, *_ECONOMY, "retirees"]),
    ]
    short_run = ("inflation", "output", "liabilities_to_assets", "investment")
    sections = [
        Section(
            SUMMARY, summary, [welfare], lead=[*tell_all(run_result, told), timing], warnings=_departures(run_result)
        ),
        Section(Message("The fund"), charts(_FUND, century, as_change=False)),
        Section(Message("Workers and retirees"), charts(_PEOPLE, century)),
        Section(Message("The first years"), charts(short_run, first_years)),
    ]
    if (table := _beside_the_paper(run_result)).rows:
        sections.append(Section(table.title, [table]))
    return sections


def _comparable_changes(run_result: RunResult, name: str) -> dict[str, ChangePath]:
    """A result's changes by scenario. Welfare is left out where the length of life changes, as it then says nothing."""

    def keeps_length_of_life(scenario: ScenarioResult) -> bool:
        comparison = run_result.scenarios.get(scenario.compare_to or "")
        years_before = _years_of_life(comparison, -1) if comparison else _years_of_life(scenario, 0)
        return math.isclose(sum(_years_of_life(scenario, -1)), sum(years_before))

    changes = courses_of(run_result, name)
    if not name.endswith("_welfare"):
        return changes
    return {scenario: changes[scenario] for scenario in changes if keeps_length_of_life(run_result.scenarios[scenario])}


def _departures(run_result: RunResult) -> list[str]:
    """Says where a run on the paper's table departs from the paper."""
    if not run_result.follows_a_paper:
        return []
    departures: list[str] = [_NOT_REPRODUCED]
    reforms = [scenario for scenario in run_result.scenarios.values() if _years_of_life(scenario, -1) == _PAPERS_REFORM]
    if reforms:
        retirees = change_path(run_result, reforms[0], "retiree_welfare")
        workers = change_path(run_result, reforms[0], "worker_welfare")
        if retirees and workers:
            departures.append(_WHO_GAINS.format(retirees=retirees.told(-1), workers=workers.told(-1)))
    return departures


def _years_of_life(scenario: ScenarioResult, period: int) -> tuple[float, float]:
    """The expected years of work, and those of retirement."""
    working, retired, delay = (
        float(scenario.path(name)[period] if name in scenario.series else scenario.settings[name])
        for name in ("working_years", "retired_years", "retirement_delay")
    )
    return round(working + delay, 9), round(retired - delay, 9)


def _beside_the_paper(run_result: RunResult) -> Table:
    """It has a row for each of the paper's steady states that the run also has."""
    scenarios = list(run_result.scenarios.values())
    steady_states = [(OLD_STEADY_STATE, scenarios[0], 0), *((scenario.label, scenario, -1) for scenario in scenarios)]
    rows: dict[tuple[float, float], list[Entry]] = {}
    for label, scenario, period in steady_states:
        years = _years_of_life(scenario, period)
        if years in _PAPER and years not in rows:
            rows[years] = [label]
            for name, printed in zip(_IN_PAPER, _PAPER[years]):
                rows[years] += [printed, float(scenario.path(name)[period])]
    columns: list[str] = [SCENARIO]
    for name in _IN_PAPER:
        columns += [join([run_result.label(name), source], ": ") for source in (Message("paper"), Message("this run"))]
    note = Message(
        "The paper's printed equations do not close. The corrected ones do not reproduce its levels, and were "
        "not tuned to."
    )
    return Table(Message("Beside the paper"), columns, list(rows.values()), note, [None] + [3] * 8)
