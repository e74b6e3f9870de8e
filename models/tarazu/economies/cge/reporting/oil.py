"""How steady government revenue is under each rule for the oil fund."""

from collections.abc import Callable

import numpy as np

from tarazu.economies.cge.reporting.answer import growth_in_words, main_courses, welfare_chart
from tarazu.frame.answer import ChangePath, at_a_glance, compared, courses_of, tell_all
from tarazu.frame.charts import path_charts
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR
from tarazu.frame.exhibits import Chart, Entry, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import growth
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, join

_GROWTH = Message("Growth of government revenue")


_STEADIEST = Message(
    '{path}: revenue is steadiest under "{best}", where its growth has a standard deviation of {low} points, and '
    'least steady under "{worst}", with {high}.'
)
_OFFSET = Message(
    "With a fixed exchange rate, foreign saving offsets most of what the fund holds back, so a rule changes the "
    "budget and hardly real GDP. For effects on the real economy, choose foreign_closure = flexible-rate."
)
_BESIDE_PAPER = Message(
    "The paper prints few parameter values. The assumed ones were chosen to come near its table 2, so nearness "
    "to it is no evidence. Without a fund, our revenue is more volatile than the paper's."
)
_REAL_EFFECTS = ("exchange_rate", "real_investment", "real_gdp")


def oil_sections(run_result: RunResult, closure: list[str]) -> list[Section]:
    """Under a fixed rate the question is the budget; under a flexible one, the economy too."""
    scenarios, groups = run_result.scenarios.values(), [group for group in _by_price_path(run_result) if len(group) > 1]
    is_pegged = all(one.settings["foreign_closure"] == "fixed-rate" for one in scenarios)
    has_fund = any(one.settings["oil_fund"] != "none" for one in scenarios)
    shocked = [group for group in groups if np.ptp(group[0].path("oil_price"))] or groups
    lead: list[str] = [_steadiest(group) for group in shocked[:4]]
    charts = oil_charts(run_result)
    key = next(
        (chart for chart in charts if shocked and chart.title == join([_path_name(shocked[0][0]), _GROWTH], ": ")),
        charts[0],
    )
    items: list[Table | Chart] = [key, revenue_table(run_result)]
    if is_pegged and lead:
        lead += growth_in_words(run_result)
    else:
        real = [courses_of(run_result, name) for name in _REAL_EFFECTS if not is_pegged or name != "exchange_rate"]
        courses = [*real, _hardest_hit(run_result), main_courses(run_result)[1]] if compared(run_result) else []
        lead = [*tell_all(run_result, courses), *lead, *growth_in_words(run_result)]
        items = [*welfare_chart(run_result)[:1], *at_a_glance(run_result, courses), items[1]]
        charts += [chart for name in _REAL_EFFECTS for chart in path_charts(run_result, name, as_change=True)]
    warnings: list[str] = [
        *[_OFFSET] * (has_fund and is_pegged),
        *[_BESIDE_PAPER] * (run_result.follows_a_paper and is_pegged),
    ]
    return [
        Section(SUMMARY, items, closure, lead=lead, warnings=warnings),
        Section(Message("Oil and the fund"), [*charts]),
    ]


def _hardest_hit(run_result: RunResult) -> dict[str, ChangePath]:
    """Dutch disease shows in the exports other than oil."""
    first = next(iter(run_result.scenarios.values())).series
    others = [
        key
        for key in first["export_volume"].keys
        if not np.allclose(first["export_volume"].of(*key), first["oil_exports"].of())
    ]
    return (
        courses_of(run_result, "export_volume", max(others, key=lambda key: first["export_volume"].of(*key)[0]))
        if others
        else {}
    )


def _steadiest(group: list[ScenarioResult]) -> Message:
    spreads = [float(growth(one.path("government_revenue")).std(ddof=1)) for one in group]
    best, worst = (group[spreads.index(end(spreads))].label for end in (min, max))
    return _STEADIEST.format(
        path=_path_name(group[0]), best=best, worst=worst, low=f"{min(spreads):.2f}", high=f"{max(spreads):.2f}"
    )


def revenue_table(run_result: RunResult) -> Table:
    rows: list[list[Entry]] = []
    for group in _by_price_path(run_result):
        for scenario in group:
            revenue = scenario.path("government_revenue")
            moments = [(path.mean(), path.std(ddof=1)) for path in (revenue, growth(revenue))]
            ends = [scenario.path(name)[-1] for name in ("fund_balance", "real_gdp")]
            rows.append([scenario.label, *map(float, (*moments[0], *moments[1], *ends))])
    columns: list[str] = [
        SCENARIO,
        Message("Revenue: mean"),
        Message("Revenue: standard deviation"),
        Message("Growth: mean, %"),
        Message("Growth: standard deviation, points"),
        Message("Fund balance, last year"),
        Message("Real GDP, last year"),
    ]
    years = next(iter(run_result.scenarios.values())).series["real_gdp"].periods
    title = Message("Government revenue, {first} to {last}")
    note = Message("Amounts are in {money}. The lower the standard deviation of growth, the steadier the revenue.")
    return Table(
        title.format(first=years[0], last=years[-1]),
        columns,
        rows,
        note.format(money=run_result.money),
        [None, None, None, 2, 2],
    )


def oil_charts(run_result: RunResult) -> list[Chart]:
    groups = _by_price_path(run_result)[:MOST_LINES]
    names = [_path_name(group[0]) for group in groups]
    years: list[Entry] = groups[0][0].series["real_gdp"].periods.tolist()
    prices = [Line(name, group[0].path("oil_price").tolist()) for name, group in zip(names, groups)]
    charts = [Chart(run_result.label("oil_price"), "line", years, prices, YEAR, run_result.unit("oil_price"))]
    views: list[tuple[Message, Message, Callable[[ScenarioResult], Floats]]] = [
        (
            run_result.label("government_revenue"),
            run_result.unit("government_revenue"),
            lambda s: s.path("government_revenue"),
        ),
        (_GROWTH, PERCENT, lambda s: np.concatenate([[np.nan], growth(s.path("government_revenue"))])),
        (run_result.label("fund_balance"), run_result.unit("fund_balance"), lambda s: s.path("fund_balance")),
    ]
    for name, group in zip(names, groups):
        for title, unit, path in views:
            lines = [Line(scenario.label, path(scenario).tolist()) for scenario in group[:MOST_LINES]]
            charts.append(Chart(join([name, title], ": "), "line", years, lines, YEAR, unit))
    return charts


def _by_price_path(run_result: RunResult) -> list[list[ScenarioResult]]:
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
