"""The tables that CGE analysts publish."""

import numpy as np

from tarazu.economies.cge.blocks.accounts import TAX_TOTALS
from tarazu.economies.cge.reporting.answer import in_words, main_courses, welfare_chart
from tarazu.economies.cge.reporting.oil import oil_sections
from tarazu.economies.cge.reporting.policy import policy_sections
from tarazu.frame.answer import at_a_glance, compared, period_name
from tarazu.frame.charts import by_colour, path_charts
from tarazu.frame.comparison import MOST_LINES, PERCENT, SUMMARY, comparison_tables
from tarazu.frame.exhibits import Chart, Line, Section
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

_HEADLINE = (
    "real_gdp real_private_spending real_investment exports imports government_revenue government_saving "
    "foreign_saving exchange_rate cpi wage"
).split()
# Each topic's title, its variables, and those of them that are totals.
_TOPICS = (
    (
        Message("GDP by spending"),
        "real_private_spending real_government_purchases real_investment real_stock_change exports imports real_gdp "
        "private_spending government_purchases investment_value stock_value export_value import_value gdp",
        "real_gdp gdp",
    ),
    (
        Message("GDP by activity"),
        "real_gdp_by_activity real_gdp_at_factor_cost gdp_by_activity gdp_at_factor_cost "
        "indirect_taxes gdp_from_incomes",
        "real_gdp_at_factor_cost gdp_at_factor_cost gdp_from_incomes",
    ),
    (
        Message("Output, prices and trade"),
        "activity_output activity_price price export_volume re_exports import_volume",
        "",
    ),
    (Message("Factors"), "factor_price real_factor_price factor_supply factor_income", ""),
    (Message("Households"), "income consumption equivalent_variation", ""),
    (
        Message("Government budget"),
        " ".join(TAX_TOTALS.values())
        + " government_oil_income government_property_income government_transfers_received "
        "government_revenue government_purchases government_transfers_paid government_saving "
        "cash_transfer direct_tax_shift",
        "government_revenue government_saving",
    ),
    (
        Message("Savings and investment"),
        "household_saving firm_saving government_saving foreign_saving_at_home fund_lending_at_home total_saving "
        "investment_value stock_value saving_shift",
        "total_saving",
    ),
    (
        Message("Balance of payments"),
        "export_earnings import_bill receipts_from_abroad payments_abroad fund_inflow foreign_saving exchange_rate",
        "foreign_saving",
    ),
)
_CLOSURES = {
    "flexible-rate": Message("Foreign saving is fixed, and the exchange rate adjusts."),
    "fixed-rate": Message("The exchange rate is fixed, and foreign saving adjusts."),
    "savings-driven": Message("Investment follows saving."),
    "investment-driven": Message("Real investment is fixed, and saving rates adjust."),
    "balanced": Message(
        "Investment and government consumption keep their shares of absorption, and saving rates adjust."
    ),
    "flexible-saving": Message("Tax rates are fixed, and government saving adjusts."),
    "direct-tax": Message("Government saving is fixed, and direct tax rates adjust."),
    "fixed-saving-share": Message("The government saves a fixed share of revenue, and spends the rest."),
    "mobile": Message("Fully employed and mobile: {factors}."),
    "specific": Message("Fixed in each activity within a year: {factors}."),
    "wage-curve": Message("With unemployment, on a wage curve: {factors}."),
    "unemployed": Message("In surplus, at a fixed real price: {factors}."),
}
_NUMERAIRE = Message("Prices are relative to: {price}.")
_MAIN = Message("Main results")
_BARS_TOGETHER = 3
_MOVERS_SHOWN = 24


def present(run_result: RunResult) -> list[Section]:
    first = next(iter(run_result.scenarios.values()))
    years = first.series["real_gdp"].periods
    closure = _closures_in_words(run_result)

    scenarios, headline = run_result.scenarios.values(), comparison_tables(run_result, _MAIN, _HEADLINE)
    has_fund = any(scenario.settings["oil_fund"] != "none" for scenario in scenarios)
    price_moves = "oil_price" in first.series and any(np.ptp(s.path("oil_price")) for s in scenarios)
    glance = at_a_glance(run_result, main_courses(run_result)) if len(years) > 1 else []
    about_oil = (has_fund or price_moves) and len(years) > 2
    if about_oil:
        sections = oil_sections(run_result, closure)
        sections.append(Section(Message("The economy"), [*headline, *glance]))
    else:
        sections = [
            Section(SUMMARY, [*welfare_chart(run_result), *glance, *headline], closure, lead=in_words(run_result))
        ]
        if charts := [chart for chart in _charts(run_result, len(years)) if chart.lines]:
            sections.append(Section(Message("Charts"), [*charts]))
    sections += policy_sections(run_result)
    for title, variables, totals in _TOPICS:
        if tables := comparison_tables(run_result, title, variables.split(), strong=totals.split()):
            sections.append(Section(title, [*tables], in_report=not about_oil))
    return sections


def _charts(run_result: RunResult, years: int) -> list[Chart]:
    shown = compared(run_result)
    parts = [shown[at : at + _BARS_TOGETHER] for at in range(0, min(len(shown), MOST_LINES), _BARS_TOGETHER)]
    charts = [_movers(run_result, part, variable) for variable in ("activity_output", "consumption") for part in parts]
    if years > 1:
        charts += path_charts(run_result, "real_gdp")
        for name in ("real_private_spending", "government_revenue", "real_gdp")[: 2 + bool(shown)]:
            charts += path_charts(run_result, name, as_change=bool(shown))
    return charts


def _movers(run_result: RunResult, compared: list[ScenarioResult], variable: str) -> Chart:
    """The accounts that change most in the last year."""
    keys = next(iter(run_result.scenarios.values())).series[variable].keys
    found = [(scenario, run_result.change(scenario, variable)) for scenario in compared]
    changes = np.array([values[-1] for _, values in found if values is not None]).reshape(-1, len(keys))
    largest = np.argsort(-np.abs(changes).max(axis=0, initial=0))[:_MOVERS_SHOWN]
    shown = np.sort(largest)
    title = Message("{name}: change") if len(keys) <= _MOVERS_SHOWN else Message("{name}: the largest changes")
    colours = [one.name for one in by_colour(run_result)]
    lines = [
        Line(one.label, own[shown].tolist(), colour=colours.index(one.name)) for one, own in zip(compared, changes)
    ]
    periods = compared[0].series[variable].periods
    title = join([title, period_name(run_result, int(periods[-1]))], ", ") if len(periods) > 1 else title
    return Chart(
        title.format(name=run_result.label(variable)),
        "bar",
        [run_result.key_label(keys[at]) for at in shown],
        lines,
        y_label=PERCENT,
    )


def _closures_in_words(run_result: RunResult) -> list[str]:
    users: dict[Message, list[Message]] = {}
    for scenario in run_result.scenarios.values():
        users.setdefault(_closure_in_words(run_result, scenario), []).append(scenario.label)
    if len(users) == 1:
        return [Message("Closure. {words}", words=next(iter(users)))]
    opening = Message("Closure in {names}. {words}")
    return [opening.format(names=join(labels, ", "), words=words) for words, labels in users.items()]


def _closure_in_words(run_result: RunResult, scenario: ScenarioResult) -> Message:
    settings = scenario.settings
    sentences = [_CLOSURES[str(settings[f"{name}_closure"])] for name in ("foreign", "saving", "government")]
    specific = (
        {key[0] for key in scenario.series["factor_allocation"].keys}
        if "factor_allocation" in scenario.series
        else set()
    )
    groups: dict[str, list[Message]] = {}
    for (f,) in scenario.series["factor_supply"].keys:
        stated = settings.get(f"factor_closure[{f}]", settings.get("factor_closure"))
        kind = "specific" if f in specific else str(stated or "mobile")
        groups.setdefault(kind, []).append(run_result.key_label((f,)))
    sentences += [_CLOSURES[kind].format(factors=join(labels, "; ")) for kind, labels in groups.items()]
    numeraire = str(settings["numeraire"])
    price = (
        run_result.label(numeraire) if numeraire in ("cpi", "dpi") else run_result.label("factor_price", (numeraire,))
    )
    sentences.append(_NUMERAIRE.format(price=price))
    if any(" adjusts" in change for change in scenario.changes):
        sentences.append(Message("The scenario's targets override this."))
    return join(sentences)
