"""The tables that CGE analysts publish."""

import numpy as np

from tarazu.economies.cge.answer import in_words, main_courses, welfare_chart
from tarazu.economies.cge.blocks.accounts import TAX_TOTALS
from tarazu.economies.cge.oil_presentation import oil_sections
from tarazu.economies.cge.policy_presentation import policy_sections
from tarazu.exhibits import Chart, Line, Section
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.answer import at_a_glance, compared, period_name
from tarazu.frame.charts import by_colour, path_charts
from tarazu.frame.comparison import MOST_LINES, PERCENT, SUMMARY, comparison_tables
from tarazu.text import Phrase, Text, join

_HEADLINE = (
    "real_gdp real_private_spending real_investment exports imports government_revenue government_saving "
    "foreign_saving exchange_rate cpi wage"
).split()
# Each topic's title, its variables, and those of them that are totals.
_TOPICS = (
    (
        Text("GDP by spending", "تولید ناخالص به روش هزینه"),
        "real_private_spending real_government_purchases real_investment real_stock_change exports imports real_gdp "
        "private_spending government_purchases investment_value stock_value export_value import_value gdp",
        "real_gdp gdp",
    ),
    (
        Text("GDP by activity", "تولید ناخالص به تفکیک فعالیت"),
        "real_gdp_by_activity real_gdp_at_factor_cost gdp_by_activity gdp_at_factor_cost "
        "indirect_taxes gdp_from_incomes",
        "real_gdp_at_factor_cost gdp_at_factor_cost gdp_from_incomes",
    ),
    (
        Text("Output, prices and trade", "ستانده، قیمت‌ها و تجارت"),
        "activity_output activity_price price export_volume re_exports import_volume",
        "",
    ),
    (Text("Factors", "عوامل تولید"), "factor_price real_factor_price factor_supply factor_income", ""),
    (Text("Households", "خانوارها"), "income consumption equivalent_variation", ""),
    (
        Text("Government budget", "بودجه دولت"),
        " ".join(TAX_TOTALS.values())
        + " government_oil_income government_property_income government_transfers_received "
        "government_revenue government_purchases government_transfers_paid government_saving "
        "cash_transfer direct_tax_shift",
        "government_revenue government_saving",
    ),
    (
        Text("Savings and investment", "پس‌انداز و سرمایه‌گذاری"),
        "household_saving firm_saving government_saving foreign_saving_at_home fund_lending_at_home total_saving "
        "investment_value stock_value saving_shift",
        "total_saving",
    ),
    (
        Text("Balance of payments", "تراز پرداخت‌ها"),
        "export_earnings import_bill receipts_from_abroad payments_abroad fund_inflow foreign_saving exchange_rate",
        "foreign_saving",
    ),
)
_CLOSURES = {
    "flexible-rate": Text(
        "Foreign saving is fixed, and the exchange rate adjusts.", "پس‌انداز خارجی ثابت است و نرخ ارز تعدیل می‌شود."
    ),
    "fixed-rate": Text(
        "The exchange rate is fixed, and foreign saving adjusts.", "نرخ ارز ثابت است و پس‌انداز خارجی تعدیل می‌شود."
    ),
    "savings-driven": Text("Investment follows saving.", "سرمایه‌گذاری تابع پس‌انداز است."),
    "investment-driven": Text(
        "Real investment is fixed, and saving rates adjust.",
        "سرمایه‌گذاری حقیقی ثابت است و نرخ‌های پس‌انداز تعدیل می‌شوند.",
    ),
    "balanced": Text(
        "Investment and government consumption keep their shares of absorption, and saving rates adjust.",
        "سهم سرمایه‌گذاری و مصرف دولت از جذب ثابت است و نرخ‌های پس‌انداز تعدیل می‌شوند.",
    ),
    "flexible-saving": Text(
        "Tax rates are fixed, and government saving adjusts.", "نرخ‌های مالیات ثابت‌اند و پس‌انداز دولت تعدیل می‌شود."
    ),
    "direct-tax": Text(
        "Government saving is fixed, and direct tax rates adjust.",
        "پس‌انداز دولت ثابت است و نرخ‌های مالیات مستقیم تعدیل می‌شوند.",
    ),
    "fixed-saving-share": Text(
        "The government saves a fixed share of revenue, and spends the rest.",
        "دولت سهم ثابتی از درآمد را پس‌انداز و بقیه را خرج می‌کند.",
    ),
    "mobile": Text("Fully employed and mobile: {factors}.", "با اشتغال کامل و متحرک: {factors}."),
    "specific": Text("Fixed in each activity within a year: {factors}.", "ثابت در هر فعالیت طی سال: {factors}."),
    "wage-curve": Text("With unemployment, on a wage curve: {factors}.", "دارای بیکاری، روی منحنی دستمزد: {factors}."),
    "unemployed": Text("In surplus, at a fixed real price: {factors}.", "دارای مازاد، با قیمت حقیقی ثابت: {factors}."),
}
_NUMERAIRE = Text("Prices are relative to: {price}.", "قیمت‌ها نسبت به این شمارنده‌اند: {price}.")
_MAIN = Text("Main results", "نتایج اصلی")
_BARS_TOGETHER = 3
_MOVERS_SHOWN = 24


def present(findings: Findings) -> list[Section]:
    first = next(iter(findings.scenarios.values()))
    years = first.series["real_gdp"].periods
    closure = _closures_in_words(findings)

    scenarios, headline = findings.scenarios.values(), comparison_tables(findings, _MAIN, _HEADLINE)
    has_fund = any(scenario.settings["oil_fund"] != "none" for scenario in scenarios)
    price_moves = "oil_price" in first.series and any(np.ptp(s.path("oil_price")) for s in scenarios)
    glance = at_a_glance(findings, main_courses(findings)) if len(years) > 1 else []
    about_oil = (has_fund or price_moves) and len(years) > 2
    if about_oil:
        sections = oil_sections(findings, closure)
        sections.append(Section(Text("The economy", "اقتصاد کلان"), [*headline, *glance]))
    else:
        sections = [Section(SUMMARY, [*welfare_chart(findings), *glance, *headline], closure, lead=in_words(findings))]
        if charts := [chart for chart in _charts(findings, len(years)) if chart.lines]:
            sections.append(Section(Text("Charts", "نمودارها"), [*charts]))
    sections += policy_sections(findings)
    for title, variables, totals in _TOPICS:
        if tables := comparison_tables(findings, title, variables.split(), strong=totals.split()):
            sections.append(Section(title, [*tables], in_report=not about_oil))
    return sections


def _charts(findings: Findings, years: int) -> list[Chart]:
    shown = compared(findings)
    parts = [shown[at : at + _BARS_TOGETHER] for at in range(0, min(len(shown), MOST_LINES), _BARS_TOGETHER)]
    charts = [_movers(findings, part, variable) for variable in ("activity_output", "consumption") for part in parts]
    if years > 1:
        charts += path_charts(findings, "real_gdp")
        for name in ("real_private_spending", "government_revenue", "real_gdp")[: 2 + bool(shown)]:
            charts += path_charts(findings, name, as_change=bool(shown))
    return charts


def _movers(findings: Findings, compared: list[ScenarioResult], variable: str) -> Chart:
    """The accounts that change most in the last year."""
    keys = next(iter(findings.scenarios.values())).series[variable].keys
    found = [(scenario, findings.change(scenario, variable)) for scenario in compared]
    changes = np.array([values[-1] for _, values in found if values is not None]).reshape(-1, len(keys))
    largest = np.argsort(-np.abs(changes).max(axis=0, initial=0))[:_MOVERS_SHOWN]
    shown = np.sort(largest)
    title = (
        Text("{name}: change", "{name}: تغییر")
        if len(keys) <= _MOVERS_SHOWN
        else Text("{name}: the largest changes", "{name}: بزرگ‌ترین تغییرها")
    )
    colours = [one.name for one in by_colour(findings)]
    lines = [
        Line(one.label, own[shown].tolist(), colour=colours.index(one.name)) for one, own in zip(compared, changes)
    ]
    periods = compared[0].series[variable].periods
    title = join([title, period_name(findings, int(periods[-1]))], ", ") if len(periods) > 1 else title
    return Chart(
        title.format(name=findings.label(variable)),
        "bar",
        [findings.key_label(keys[at]) for at in shown],
        lines,
        y_label=PERCENT,
    )


def _closures_in_words(findings: Findings) -> list[Phrase]:
    users: dict[Text, list[Text]] = {}
    for scenario in findings.scenarios.values():
        users.setdefault(_closure_in_words(findings, scenario), []).append(scenario.label)
    if len(users) == 1:
        return [Text("Closure. {words}", "قواعد بستن مدل: {words}").format(words=next(iter(users)))]
    opening = Text("Closure in {names}. {words}", "قواعد بستن مدل در {names}: {words}")
    return [opening.format(names=join(labels, ", "), words=words) for words, labels in users.items()]


def _closure_in_words(findings: Findings, scenario: ScenarioResult) -> Text:
    settings = scenario.settings
    sentences = [_CLOSURES[str(settings[f"{name}_closure"])] for name in ("foreign", "saving", "government")]
    specific = (
        {key[0] for key in scenario.series["factor_allocation"].keys}
        if "factor_allocation" in scenario.series
        else set()
    )
    groups: dict[str, list[Text]] = {}
    for (f,) in scenario.series["factor_supply"].keys:
        stated = settings.get(f"factor_closure[{f}]", settings.get("factor_closure"))
        kind = "specific" if f in specific else str(stated or "mobile")
        groups.setdefault(kind, []).append(findings.key_label((f,)))
    sentences += [_CLOSURES[kind].format(factors=join(labels, "; ")) for kind, labels in groups.items()]
    numeraire = str(settings["numeraire"])
    price = findings.label(numeraire) if numeraire in ("cpi", "dpi") else findings.label("factor_price", (numeraire,))
    sentences.append(_NUMERAIRE.format(price=price))
    if any(" adjusts" in change for change in scenario.changes):
        sentences.append(Text("The scenario's targets override this.", "هدف‌های سناریو بر این قواعد مقدم‌اند."))
    return join(sentences)
