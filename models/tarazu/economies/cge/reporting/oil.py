"""How steady government revenue is under each rule for the oil fund."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tarazu.economies.cge.reporting.answer import (
    OF_SPENDING,
    WELFARE,
    cost_push_paths,
    first_scenario,
    lasting_gains,
    lasting_gains_first,
    welfare_paths,
)
from tarazu.economies.cge.reporting.baseline import growth_in_words
from tarazu.economies.cge.reporting.over_time import discount_rate, range_of_lasting_gains
from tarazu.economies.cge.reporting.present_value import GainsOverTime
from tarazu.economies.cge.reporting.welfare import equivalent_variation
from tarazu.frame.answer import ChangePath, at_a_glance, compared, courses_of
from tarazu.frame.charts import path_charts, scenario_charts
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR
from tarazu.frame.exhibits import Chart, Entry, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import growth
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, join

_REVENUE_GROWTH = Message("Growth of government revenue")
_STEADIEST = Message(
    '{path}: revenue is steadiest under "{best}", where its growth has a standard deviation of {low} points, and '
    'least steady under "{worst}", with {high}.'
)
_FUND_IS_OFFSET = Message(
    "With a fixed exchange rate, foreign saving offsets most of what the fund holds back, so a rule changes the "
    "budget and hardly real GDP. For effects on the real economy, let the rate float "
    "(foreign_closure = flexible-rate)."
)
_BESIDE_PAPER = Message(
    "The paper prints few parameter values. Several of ours were chosen to come near its table 2, so a match "
    "does not validate the model."
)
_REAL_EFFECTS = ("exchange_rate", "real_investment", "real_gdp")


def oil_sections(run_result: RunResult, closure: list[str]) -> list[Section]:
    """The first page and the charts of a run about oil.

    Under a fixed exchange rate the question is the budget. Under a flexible one, it is the real economy too.
    """
    scenarios = run_result.scenarios.values()
    is_pegged = all(scenario.settings["foreign_closure"] == "fixed-rate" for scenario in scenarios)
    has_fund = any(scenario.settings["oil_fund"] != "none" for scenario in scenarios)
    groups = rules_at_same_prices(run_result)
    ranked = groups_to_rank(groups)
    lead: list[str] = [steadiest(group) for group in ranked[:4]]
    charts = _oil_charts(run_result)
    items: list[Table | Chart]
    if is_pegged and ranked:
        title = join([_path_name(ranked[0][0]), _REVENUE_GROWTH], ": ")
        items = [next((chart for chart in charts if chart.title == title), charts[0])]
        if scenarios_compared := compared(run_result):
            lead.append(range_of_lasting_gains(scenarios_compared))
        items += [_revenue_table(run_result), *lasting_gains(run_result)]
    else:
        paths = _real_effects(run_result, is_pegged)
        lead = [*lasting_gains_first(run_result, paths), *lead]
        items = [*_welfare_chart(run_result), *lasting_gains(run_result), *at_a_glance(run_result, paths)]
        items += [*_table_against_no_fund(groups), _revenue_table(run_result)]
        charts += [chart for name in _REAL_EFFECTS for chart in path_charts(run_result, name, as_change=True)]
    lead += growth_in_words(run_result)
    warnings: list[str] = []
    if is_pegged and has_fund:
        warnings.append(_FUND_IS_OFFSET)
    if is_pegged and run_result.follows_a_paper:
        warnings.append(_BESIDE_PAPER)
    return [
        Section(SUMMARY, items, closure, lead=lead, warnings=warnings),
        Section(Message("Oil and the fund"), [*charts]),
    ]


def _welfare_chart(run_result: RunResult) -> list[Chart]:
    """The rules share one chart, although each shock is compared with the base of its own rule."""
    paths = {name: path.values for name, path in list(welfare_paths(run_result).items())[:MOST_LINES]}
    years = first_scenario(run_result).series["real_gdp"].periods
    return scenario_charts(run_result, WELFARE, years, paths, YEAR, OF_SPENDING)[:1] if paths else []


def _real_effects(run_result: RunResult, is_pegged: bool) -> list[dict[str, ChangePath]]:
    if not compared(run_result):
        return []
    paths = [courses_of(run_result, name) for name in _REAL_EFFECTS if not (is_pegged and name == "exchange_rate")]
    return [*paths, _largest_other_export(run_result), welfare_paths(run_result), cost_push_paths(run_result)]


def _largest_other_export(run_result: RunResult) -> dict[str, ChangePath]:
    """Dutch disease shows in the exports other than oil."""
    series = first_scenario(run_result).series
    exports = series["export_volume"]
    others = [key for key in exports.keys if not np.allclose(exports.of(*key), series["oil_exports"].of())]
    if not others:
        return {}
    return courses_of(run_result, "export_volume", max(others, key=lambda key: exports.of(*key)[0]))


def rules_at_same_prices(run_result: RunResult) -> list[list[ScenarioResult]]:
    """Rules can be compared only among scenarios with the same oil prices."""
    return [group for group in by_price_path(run_result) if len(group) > 1]


def groups_to_rank(groups: list[list[ScenarioResult]]) -> list[list[ScenarioResult]]:
    """Rules are best ranked where the oil price moves. If it moves nowhere, every group serves."""
    return [group for group in groups if np.ptp(group[0].path("oil_price"))] or groups


def spread_of_revenue_growth(scenario: ScenarioResult) -> float:
    """The standard deviation of the growth of government revenue, in percentage points."""
    return float(growth(scenario.path("government_revenue")).std(ddof=1))


def steadiest(group: list[ScenarioResult]) -> Message:
    spreads = np.array([spread_of_revenue_growth(scenario) for scenario in group])
    return _STEADIEST.format(
        path=_path_name(group[0]),
        best=group[spreads.argmin()].label,
        worst=group[spreads.argmax()].label,
        low=f"{spreads.min():.2f}",
        high=f"{spreads.max():.2f}",
    )


class AgainstNoFund(NamedTuple):
    """A rule beside no fund at the same oil prices. A boom's effect under a rule leaves out the rule's own cost."""

    scenario: ScenarioResult
    no_fund: ScenarioResult
    lasting_gain: float
    """In per cent of spending."""


def against_no_fund(groups: list[list[ScenarioResult]]) -> Iterator[AgainstNoFund]:
    for group in groups:
        without_fund = [scenario for scenario in group if scenario.settings["oil_fund"] == "none"]
        with_fund = [scenario for scenario in group if scenario.settings["oil_fund"] != "none"]
        # Of several scenarios without a fund, none is the obvious one to compare with.
        if len(without_fund) != 1:
            continue
        (no_fund,) = without_fund
        for scenario in with_fund:
            welfare = {"equivalent_variation": equivalent_variation(scenario.series, no_fund.series)}
            gains = GainsOverTime.of(scenario.series | welfare, no_fund.series)
            yield AgainstNoFund(scenario, no_fund, 100 * gains.lasting_gain(discount_rate(scenario)))


def _table_against_no_fund(groups: list[list[ScenarioResult]]) -> list[Table]:
    rows: list[list[Entry]] = []
    for scenario, no_fund, lasting_gain in against_no_fund(groups):
        gdp_change = scenario.path("real_gdp")[-1] / no_fund.path("real_gdp")[-1] - 1
        rows.append([scenario.label, no_fund.label, lasting_gain, 100 * float(gdp_change)])
    columns: list[str] = [
        SCENARIO,
        Message("Compared with"),
        Message("Lasting gain, % of spending"),
        Message("Real GDP in the last year, % change"),
    ]
    return [Table(Message("Each rule against no fund"), columns, rows, decimals=[None, None, 2, 2])] if rows else []


def _revenue_table(run_result: RunResult) -> Table:
    rows: list[list[Entry]] = []
    for group in by_price_path(run_result):
        for scenario in group:
            revenue = scenario.path("government_revenue")
            moments = [revenue.mean(), revenue.std(ddof=1), growth(revenue).mean(), growth(revenue).std(ddof=1)]
            last_values = [scenario.path(name)[-1] for name in ("fund_balance", "real_gdp")]
            rows.append([scenario.label, *map(float, moments + last_values)])
    columns: list[str] = [
        SCENARIO,
        Message("Revenue: mean"),
        Message("Revenue: standard deviation"),
        Message("Growth: mean, %"),
        Message("Growth: standard deviation, points"),
        Message("Fund balance, last year"),
        Message("Real GDP, last year"),
    ]
    years = first_scenario(run_result).series["real_gdp"].periods
    title = Message("Government revenue, {first} to {last}", first=years[0], last=years[-1])
    note = Message(
        "Amounts are in {money}. The lower the standard deviation of growth, the steadier the revenue.",
        money=run_result.money,
    )
    return Table(title, columns, rows, note, [None, None, None, 2, 2])


def _oil_charts(run_result: RunResult) -> list[Chart]:
    """A chart of the paths of the oil price. For each path, charts of revenue, its growth, and the fund follow."""
    groups = by_price_path(run_result)[:MOST_LINES]
    years: list[Entry] = first_scenario(run_result).series["real_gdp"].periods.tolist()
    prices = [Line(_path_name(group[0]), group[0].path("oil_price").tolist()) for group in groups]
    charts = [Chart(run_result.label("oil_price"), "line", years, prices, YEAR, run_result.unit("oil_price"))]

    def chart(group: list[ScenarioResult], title: str, unit: str, paths: list[Floats]) -> Chart:
        lines = [Line(scenario.label, path.tolist()) for scenario, path in zip(group[:MOST_LINES], paths)]
        return Chart(join([_path_name(group[0]), title], ": "), "line", years, lines, YEAR, unit)

    for group in groups:
        revenues = [scenario.path("government_revenue") for scenario in group]
        growth_rates = [np.concatenate([[np.nan], growth(revenue)]) for revenue in revenues]
        balances = [scenario.path("fund_balance") for scenario in group]
        charts += [
            chart(group, run_result.label("government_revenue"), run_result.unit("government_revenue"), revenues),
            chart(group, _REVENUE_GROWTH, PERCENT, growth_rates),
            chart(group, run_result.label("fund_balance"), run_result.unit("fund_balance"), balances),
        ]
    return charts


def by_price_path(run_result: RunResult) -> list[list[ScenarioResult]]:
    """The scenarios, in groups that have the same path of the oil price."""
    groups: dict[bytes, list[ScenarioResult]] = {}
    for scenario in run_result.scenarios.values():
        groups.setdefault(scenario.path("oil_price").tobytes(), []).append(scenario)
    return list(groups.values())


def _path_name(scenario: ScenarioResult) -> Message:
    moves = 100 * (scenario.path("oil_price") - 1)
    peak = float(moves[np.abs(moves).argmax()])
    if peak == 0:
        return Message("No shock")
    if moves.max() > 0 > moves.min():
        return Message("Prices of: {name}", name=scenario.label)
    name = Message("Boom of {size}%") if peak > 0 else Message("Bust of {size}%")
    return name.format(size=f"{abs(peak):.3g}")
