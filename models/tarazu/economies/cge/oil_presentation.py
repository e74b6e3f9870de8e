"""How steady government revenue is under each rule for the oil fund."""

from collections.abc import Callable

import numpy as np

from tarazu.arrays import Floats
from tarazu.economies.cge.answer import growth_in_words, main_courses, welfare_chart
from tarazu.exhibits import Chart, Entry, Line, Section, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.answer import Course, at_a_glance, compared, courses_of, tell_all
from tarazu.frame.charts import path_charts
from tarazu.frame.comparison import MOST_LINES, PERCENT, SCENARIO, SUMMARY, YEAR
from tarazu.measures import growth
from tarazu.text import Phrase, Text, join

_GROWTH = Text("Growth of government revenue", "رشد درآمد دولت")


_STEADIEST = Text(
    '{path}: revenue is steadiest under "{best}", where its growth has a standard deviation of {low} points, and least '
    'steady under "{worst}", with {high}.',
    "{path}: درآمد در «{best}» باثبات‌ترین است، با انحراف معیار رشد {low} واحد درصد، و در "
    "«{worst}» بی‌ثبات‌ترین، با {high}.",
)
_OFFSET = Text(
    "With a fixed exchange rate, foreign saving offsets most of what the fund holds back, so a rule changes the budget "
    "and hardly real GDP. For effects on the real economy, choose foreign_closure = flexible-rate.",
    "با نرخ ارز ثابت، پس‌انداز خارجی بیشترِ آنچه را صندوق نگه می‌دارد جبران می‌کند؛ پس قاعده صندوق بودجه را تغییر "
    "می‌دهد و بر تولید حقیقی اثر چندانی ندارد. برای دیدن اثر بر بخش حقیقی، نرخ ارز شناور را انتخاب کنید.",
)
_BESIDE_PAPER = Text(
    "The paper prints few parameter values. The assumed ones were chosen to come near its table "
    "2, so nearness to it is "
    "no evidence. Without a fund, our revenue is more volatile than the paper's.",
    "مقاله مقدار بیشتر پارامترها را نیاورده است. مقادیر فرضی چنان برگزیده شده‌اند که به جدول 2 آن نزدیک شوند؛ پس این "
    "نزدیکی گواه درستی نیست. بدون صندوق، درآمد در مدل ما پرنوسان‌تر از مقاله است.",
)
_REAL_EFFECTS = ("exchange_rate", "real_investment", "real_gdp")


def oil_sections(findings: Findings, closure: list[Phrase]) -> list[Section]:
    """Under a fixed rate the question is the budget; under a flexible one, the economy too."""
    scenarios, groups = findings.scenarios.values(), [group for group in _by_price_path(findings) if len(group) > 1]
    is_pegged = all(one.settings["foreign_closure"] == "fixed-rate" for one in scenarios)
    has_fund = any(one.settings["oil_fund"] != "none" for one in scenarios)
    shocked = [group for group in groups if np.ptp(group[0].path("oil_price"))] or groups
    lead: list[Phrase] = [_steadiest(group) for group in shocked[:4]]
    charts = oil_charts(findings)
    key = next(
        (chart for chart in charts if shocked and chart.title == join([_path_name(shocked[0][0]), _GROWTH], ": ")),
        charts[0],
    )
    items: list[Table | Chart] = [key, revenue_table(findings)]
    if is_pegged and lead:
        lead += growth_in_words(findings)
    else:
        real = [courses_of(findings, name) for name in _REAL_EFFECTS if not is_pegged or name != "exchange_rate"]
        courses = [*real, _hardest_hit(findings), main_courses(findings)[1]] if compared(findings) else []
        lead = [*tell_all(findings, courses), *lead, *growth_in_words(findings)]
        items = [*welfare_chart(findings)[:1], *at_a_glance(findings, courses), items[1]]
        charts += [chart for name in _REAL_EFFECTS for chart in path_charts(findings, name, as_change=True)]
    warnings: list[Phrase] = [
        *[_OFFSET] * (has_fund and is_pegged),
        *[_BESIDE_PAPER] * (findings.follows_a_paper and is_pegged),
    ]
    return [
        Section(SUMMARY, items, closure, lead=lead, warnings=warnings),
        Section(Text("Oil and the fund", "نفت و صندوق"), [*charts]),
    ]


def _hardest_hit(findings: Findings) -> dict[str, Course]:
    """Dutch disease shows in the exports other than oil."""
    first = next(iter(findings.scenarios.values())).series
    others = [
        key
        for key in first["export_volume"].keys
        if not np.allclose(first["export_volume"].of(*key), first["oil_exports"].of())
    ]
    return (
        courses_of(findings, "export_volume", max(others, key=lambda key: first["export_volume"].of(*key)[0]))
        if others
        else {}
    )


def _steadiest(group: list[ScenarioResult]) -> Text:
    spreads = [float(growth(one.path("government_revenue")).std(ddof=1)) for one in group]
    best, worst = (group[spreads.index(end(spreads))].label for end in (min, max))
    return _STEADIEST.format(
        path=_path_name(group[0]), best=best, worst=worst, low=f"{min(spreads):.2f}", high=f"{max(spreads):.2f}"
    )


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
