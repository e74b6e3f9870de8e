"""The fund's accounts, and both groups' consumption and welfare."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tarazu.frame.answer import ChangePath, at_a_glance, compared, courses_of, tell_all
from tarazu.frame.charts import by_colour, fullest, path_charts
from tarazu.frame.comparison import MOST_LINES, PERCENT, SUMMARY, comparison_tables
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.first_page import headline_of, headline_table, main_scenarios, tell_results
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message

_FUND = "liabilities_to_assets fund_assets fund_liabilities contributions pensions contribution_rate".split()
_PEOPLE = "worker_consumption retiree_consumption consumption_per_retiree worker_welfare retiree_welfare".split()
_ECONOMY = "output output_per_head capital wage worker_hours".split()
_AT_A_GLANCE = ("liabilities_to_assets", "output", "output_per_head", "inflation", "worker_welfare", "retiree_welfare")
_CONSUMPTION = ("worker_consumption", "consumption_per_retiree")
# Output per worker would fall just because later retirement counts more people as workers.
_ON_FIRST_PAGE = (
    "liabilities_to_assets",
    "output_per_head",
    *_CONSUMPTION,
    "worker_welfare",
    "retiree_welfare",
    "wage",
    "contribution_rate",
)
_NOT_REPRODUCED = Message(
    "The paper's levels are not reproduced. Its printed equations do not close, and its equation 55 prints the "
    "factor shares the other way round; ours are corrected."
)


def present(run_result: RunResult) -> list[Section]:
    timing = Message(
        "A period is a year. Quantities are per worker, and have no trend. Period 0 is the old steady state; "
        "every change becomes known in period 1."
    )
    welfare = Message(
        "Welfare is comparable only between equal lengths of remaining life: with an intertemporal elasticity below 1, "
        "this utility ranks a shorter life higher."
    )
    horizon = len(next(iter(run_result.scenarios.values())).path("output")) - 1
    century, first_years = slice(0, min(101, horizon)), slice(0, min(21, horizon))

    def charts(names: Sequence[str], shown: slice, as_change: bool = True) -> list[Table | Chart]:
        return [chart for name in names for chart in path_charts(run_result, name, shown, as_change)]

    changes = {name: _comparable_changes(run_result, name) for name in _AT_A_GLANCE}
    told = [changes[name] for name in ("liabilities_to_assets", "output_per_head", "worker_welfare", "retiree_welfare")]
    summary: list[Table | Chart] = [
        max(path_charts(run_result, "liabilities_to_assets", century), key=lambda chart: len(chart.lines)),
        *at_a_glance(run_result, list(changes.values())),
        *comparison_tables(run_result, Message("Main results"), [*_FUND, *_PEOPLE, *_ECONOMY, "retirees"]),
    ]
    short_run = ("inflation", "output", "liabilities_to_assets", "investment")
    warnings: list[str] = [_NOT_REPRODUCED] if run_result.follows_a_paper else []
    opening = Section(SUMMARY, summary, [welfare], lead=[*tell_all(run_result, told), timing], warnings=warnings)
    if compared(run_result):
        opening.first_page = _first_page(run_result, century, [timing, welfare])
    return [
        opening,
        Section(Message("The fund"), charts(_FUND, century, as_change=False)),
        Section(Message("Workers and retirees"), charts(_PEOPLE, century)),
        Section(Message("The first years"), charts(short_run, first_years)),
    ]


def _first_page(run_result: RunResult, century: slice, assumed: list[str]) -> FirstPage:
    changes = {name: _comparable_changes(run_result, name) for name in _ON_FIRST_PAGE}
    answer = tell_results(run_result, list(changes.values()))[:MOST_SENTENCES]
    lasting = [scenario.name for scenario in main_scenarios(run_result, list(changes.values()))]
    headlines = [
        headline_of(paths) for paths in changes.values() if any(paths[name].moves for name in lasting if name in paths)
    ]
    table = headline_table(run_result, Message("What changes in the long run"), headlines)
    bars = [
        Line(scenario.label, [float(changes[name][scenario.name].values[-1]) for name in _CONSUMPTION], colour=colour)
        for colour, scenario in enumerate(by_colour(run_result)[:MOST_LINES])
        if scenario.name in lasting
    ]
    groups: list[Entry] = [run_result.label(name) for name in _CONSUMPTION]
    who_gains = Chart(Message("Who gains in the long run"), "bar", groups, bars, y_label=PERCENT)
    over_time = fullest(path_charts(run_result, "liabilities_to_assets", century))
    return FirstPage(answer, table, [*over_time, who_gains], assumed)


def _comparable_changes(run_result: RunResult, name: str) -> dict[str, ChangePath]:
    """A result's changes by scenario. Welfare is left out where the life that remains changes its length."""

    def keeps_length_of_life(scenario: ScenarioResult) -> bool:
        comparison = run_result.scenarios.get(scenario.compare_to or "")
        years_before = _years_of_life(comparison, -1) if comparison else _years_of_life(scenario, 0)
        years_after = _years_of_life(scenario, -1)
        # A retiree has only the years of retirement left, so later retirement shortens that life.
        if name == "retiree_welfare":
            return math.isclose(years_after.retired, years_before.retired)
        return math.isclose(sum(years_after), sum(years_before))

    changes = courses_of(run_result, name)
    if not name.endswith("_welfare"):
        return changes
    return {scenario: changes[scenario] for scenario in changes if keeps_length_of_life(run_result.scenarios[scenario])}


class _ExpectedYears(NamedTuple):
    working: float
    retired: float


def _years_of_life(scenario: ScenarioResult, period: int) -> _ExpectedYears:
    working, retired, delay = (
        float(scenario.path(name)[period] if name in scenario.series else scenario.settings[name])
        for name in ("working_years", "retired_years", "retirement_delay")
    )
    return _ExpectedYears(round(working + delay, 9), round(retired - delay, 9))
