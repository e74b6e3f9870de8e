"""How steady government revenue is under each rule for the oil fund."""

from collections.abc import Callable

import numpy as np

from tarazu.arrays import Floats
from tarazu.exhibits import Chart, Entry, Line, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, YEAR
from tarazu.measures import growth
from tarazu.text import Phrase, Text, join

_GROWTH = Text("Growth of government revenue", "رشد درآمد دولت")


def revenue_table(findings: Findings) -> Table:
    rows: list[list[Entry]] = []
    for group in _by_price_path(findings):
        for scenario in group:
            revenue = scenario.path("government_revenue")
            moments = [(path.mean(), path.std(ddof=1)) for path in (revenue, growth(revenue))]
            ends = [scenario.path(name)[-1] for name in ("fund_balance", "real_gdp")]
            rows.append([scenario.label, *map(float, (*moments[0], *moments[1], *ends))])
    columns: list[Phrase] = [
        SCENARIO,
        Text("Revenue: mean", "درآمد: میانگین"),
        Text("Revenue: standard deviation", "درآمد: انحراف معیار"),
        Text("Growth: mean, %", "رشد: میانگین، درصد"),
        Text("Growth: standard deviation, points", "رشد: انحراف معیار، واحد درصد"),
        Text("Fund balance, last year", "موجودی صندوق، سال آخر"),
        Text("Real GDP, last year", "تولید ناخالص حقیقی، سال آخر"),
    ]
    years = next(iter(findings.scenarios.values())).series["real_gdp"].periods
    title = Text("Government revenue, {first} to {last}", "درآمد دولت، {first} تا {last}")
    note = Text(
        "Amounts are in {money}. The lower the standard deviation of growth, the steadier the revenue.",
        "مبالغ به {money} است. هرچه انحراف معیار رشد کمتر باشد، درآمد باثبات‌تر است.",
    )
    return Table(
        title.format(first=years[0], last=years[-1]),
        columns,
        rows,
        note.format(money=findings.money),
        [None, None, None, 2, 2],
    )


def oil_charts(findings: Findings) -> list[Chart]:
    groups = _by_price_path(findings)[:MOST_LINES]
    names = [_path_name(group[0]) for group in groups]
    years: list[Entry] = groups[0][0].series["real_gdp"].periods.tolist()
    prices = [Line(name, group[0].path("oil_price").tolist()) for name, group in zip(names, groups)]
    charts = [Chart(findings.label("oil_price"), "line", years, prices, YEAR, findings.unit("oil_price"))]
    views: list[tuple[Text, Text, Callable[[ScenarioResult], Floats]]] = [
        (
            findings.label("government_revenue"),
            findings.unit("government_revenue"),
            lambda s: s.path("government_revenue"),
        ),
        (_GROWTH, PERCENT, lambda s: np.concatenate([[np.nan], growth(s.path("government_revenue"))])),
        (findings.label("fund_balance"), findings.unit("fund_balance"), lambda s: s.path("fund_balance")),
    ]
    for name, group in zip(names, groups):
        for title, unit, path in views:
            lines = [Line(scenario.label, path(scenario).tolist()) for scenario in group[:MOST_LINES]]
            charts.append(Chart(join([name, title], ": "), "line", years, lines, YEAR, unit))
    return charts


def _by_price_path(findings: Findings) -> list[list[ScenarioResult]]:
    groups: dict[bytes, list[ScenarioResult]] = {}
    for scenario in findings.scenarios.values():
        groups.setdefault(scenario.path("oil_price").tobytes(), []).append(scenario)
    return list(groups.values())


def _path_name(scenario: ScenarioResult) -> Text:
    moves = 100 * (scenario.path("oil_price") - 1)
    peak = float(moves[np.abs(moves).argmax()])
    if peak == 0:
        return Text("No shock", "بدون تکانه")
    if moves.max() > 0 > moves.min():
        return Text("Prices of: {name}", "قیمت‌های {name}").format(name=scenario.label)
    name = Text("Boom of {size}%", "رونق {size} درصدی") if peak > 0 else Text("Bust of {size}%", "رکود {size} درصدی")
    return name.format(size=f"{abs(peak):.3g}")
