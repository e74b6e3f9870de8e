"""The tables that CGE analysts publish."""

from collections.abc import Mapping

import numpy as np

from tarazu.economies.cge.reporting.answer import (
    change_charts,
    cost_push_paths,
    dated_title,
    first_scenario,
    has_several_years,
    headline_paths,
    in_words,
    lasting_gains,
    scenario_bars,
    welfare_chart,
)
from tarazu.economies.cge.reporting.baseline import baseline_exhibits, baseline_sections, baselines
from tarazu.economies.cge.reporting.first_page import first_page
from tarazu.economies.cge.reporting.oil import oil_sections
from tarazu.economies.cge.reporting.oil_page import oil_page
from tarazu.economies.cge.reporting.over_time import WELFARE_OVER_TIME, comparison_of, parts_of_present_values
from tarazu.economies.cge.reporting.policy import BARS_TOGETHER, policy_sections
from tarazu.economies.cge.results import TAX_TOTALS
from tarazu.frame.answer import at_a_glance, compared, courses_of
from tarazu.frame.charts import path_charts, y_label_of
from tarazu.frame.comparison import MOST_LINES, PERCENT, SUMMARY, comparison_tables
from tarazu.frame.exhibits import Chart, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Ints
from tarazu.support.messages import Message, join

_HEADLINE = (
    "real_gdp real_private_spending real_investment exports imports government_revenue government_saving "
    "foreign_saving exchange_rate cpi wage"
).split()
# A topic has a title, its variables, and those of them that are totals.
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
        " ".join(TAX_TOTALS) + " added_taxes government_oil_income government_property_income "
        "government_transfers_received government_revenue government_purchases government_transfers_paid "
        "government_saving government_deficit cash_transfer direct_tax_shift",
        "government_revenue government_saving",
    ),
    (
        Message("Savings and investment"),
        "household_saving firm_saving government_saving foreign_saving_at_home foreign_loan_at_home "
        "fund_lending_at_home total_saving investment_value stock_value saving_shift",
        "total_saving",
    ),
    (
        Message("Balance of payments"),
        "export_earnings import_bill receipts_from_abroad payments_abroad fund_inflow foreign_loan_inflow "
        "foreign_saving exchange_rate",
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
_NO_MONEY = Message(
    "The model has no money, so it cannot say what inflation will be. The closure holds consumer prices, and other "
    "prices are relative to them. For the rise that taxes, subsidies and world prices cause, read cost_push."
)
_COST_PUSH = Message(
    "This is the rise in consumer prices if the scenario's taxes, subsidies, world prices and set prices were passed "
    "on in full, while wages, rents, the exchange rate and all proportions stayed as in the comparison. It leaves "
    "out the scarcity that a quota or a drought causes. It is a rise in the level, and no rate of inflation."
)
_MOST_BARS = 24


def present(run_result: RunResult) -> list[Section]:
    """The first page, and then a section for each topic."""
    closure = _closures_in_words(run_result)
    main_closure: list[str] = [
        Message("Closure. {words}", words=_closure_in_words(run_result, first_scenario(run_result)))
    ]
    if len(closure) > 1 or _has_targets(first_scenario(run_result)):
        main_closure[0] += " " + Message("Some scenarios have targets or other closures, which the details give.")
    headline = comparison_tables(run_result, Message("Main results"), _HEADLINE)
    if any("cpi" in scenario.held_prices for scenario in compared(run_result)):
        headline[-1].note = _NO_MONEY
    glance = at_a_glance(run_result, headline_paths(run_result)) if has_several_years(run_result) else []
    about_oil = _is_about_oil(run_result)
    if about_oil:
        sections = [*oil_sections(run_result, closure), Section(Message("The economy"), [*headline, *glance])]
        sections[0].first_page = oil_page(run_result, sections, main_closure)
    else:
        items: list[Table | Chart] = [*welfare_chart(run_result), *lasting_gains(run_result), *glance]
        if not compared(run_result):
            items = [item for baseline in baselines(run_result) for item in baseline_exhibits(run_result, baseline)]
        sections = [Section(SUMMARY, [*items, *headline], closure, lead=in_words(run_result))]
        sections[0].first_page = first_page(run_result, main_closure)
        if charts := _charts(run_result):
            sections.append(Section(Message("Charts"), [*charts]))
    sections += baseline_sections(run_result)
    if compared(run_result) and has_several_years(run_result):
        sections.append(Section(WELFARE_OVER_TIME, [parts_of_present_values(run_result, compared(run_result))]))
    if cost_push_paths(run_result):
        title = Message("Cost push")
        sections.append(Section(title, [*comparison_tables(run_result, title, ["cost_push"], note=_COST_PUSH)]))
    sections += policy_sections(run_result)
    for title, variables, totals in _TOPICS:
        if tables := comparison_tables(run_result, title, variables.split(), strong=totals.split()):
            sections.append(Section(title, [*tables], in_report=not about_oil))
    return sections


def _years(run_result: RunResult) -> Ints:
    return first_scenario(run_result).series["real_gdp"].periods


def _is_about_oil(run_result: RunResult) -> bool:
    """Such a run is judged by the standard deviation of revenue's growth, which needs three years."""
    scenarios = run_result.scenarios.values()
    has_fund = any(scenario.settings["oil_fund"] != "none" for scenario in scenarios)
    has_oil = "oil_price" in first_scenario(run_result).series
    price_moves = has_oil and any(np.ptp(scenario.path("oil_price")) for scenario in scenarios)
    if baselines(run_result) and not any(_changes_oil(run_result, scenario) for scenario in compared(run_result)):
        # A baseline's fund and its forecast of the oil price are only the background of the question.
        return False
    return (has_fund or price_moves) and len(_years(run_result)) > 2


def _changes_oil(run_result: RunResult, scenario: ScenarioResult) -> bool:
    comparison = comparison_of(run_result, scenario)
    has_same_price = np.allclose(scenario.path("oil_price"), comparison.path("oil_price"), equal_nan=True)
    return not has_same_price or scenario.settings["oil_fund"] != comparison.settings["oil_fund"]


def _charts(run_result: RunResult) -> list[Chart]:
    scenarios = compared(run_result)
    charts = [
        _largest_changes_chart(run_result, scenarios[first : first + BARS_TOGETHER], variable)
        for variable in ("activity_output", "consumption")
        for first in range(0, min(len(scenarios), MOST_LINES), BARS_TOGETHER)
    ]
    if has_several_years(run_result):
        charts += path_charts(run_result, "real_gdp")
        for name in ("real_private_spending", "government_revenue", "real_gdp"):
            if scenarios:
                unit = y_label_of(run_result, name, as_change=True)
                charts += change_charts(run_result, courses_of(run_result, name), unit)
            elif name != "real_gdp":
                charts += path_charts(run_result, name)
    return [chart for chart in charts if chart.lines]


def _largest_changes_chart(run_result: RunResult, scenarios: list[ScenarioResult], variable: str) -> Chart:
    """The accounts that change most in the last year."""
    keys = first_scenario(run_result).series[variable].keys
    last_changes = [
        (scenario, changes[-1])
        for scenario in scenarios
        if (changes := run_result.change(scenario, variable)) is not None
    ]
    sizes = np.abs([changes for _, changes in last_changes]).reshape(-1, len(keys)).max(axis=0, initial=0)
    shown = np.sort(np.argsort(-sizes)[:_MOST_BARS])
    title = Message("{name}: change") if len(keys) <= _MOST_BARS else Message("{name}: the largest changes")
    title = title.format(name=run_result.label(variable))
    title = dated_title(run_result, title, scenarios[0].series[variable].periods, -1)
    bars = [scenario_bars(run_result, scenario, changes[shown]) for scenario, changes in last_changes]
    return Chart(title, "bar", [run_result.key_label(keys[position]) for position in shown], bars, y_label=PERCENT)


def _closures_in_words(run_result: RunResult) -> list[str]:
    """A paragraph for each closure that the run uses."""
    labels_by_closure: dict[Message, list[Message]] = {}
    for scenario in run_result.scenarios.values():
        labels_by_closure.setdefault(_closure_with_targets(run_result, scenario), []).append(scenario.label)
    if len(labels_by_closure) == 1:
        return [Message("Closure. {words}", words=words) for words in labels_by_closure]
    return [
        Message("Closure in {names}. {words}", names=join(labels, ", "), words=words)
        for words, labels in labels_by_closure.items()
    ]


def closure_of_accounts(settings: Mapping[str, float | str]) -> list[Message]:
    """What balances the foreign account, saving and investment, and the budget."""
    return [_CLOSURES[str(settings[f"{name}_closure"])] for name in ("foreign", "saving", "government")]


def _closure_with_targets(run_result: RunResult, scenario: ScenarioResult) -> Message:
    closure = _closure_in_words(run_result, scenario)
    return join([closure, Message("The scenario's targets override this.")]) if _has_targets(scenario) else closure


def _has_targets(scenario: ScenarioResult) -> bool:
    """A target frees an instrument, which the scenario's list of changes gives in English as "NAME adjusts"."""
    return any(" adjusts" in change for change in scenario.changes)


def _closure_in_words(run_result: RunResult, scenario: ScenarioResult) -> Message:
    settings = scenario.settings
    sentences = closure_of_accounts(settings)
    allocation = scenario.series.get("factor_allocation")
    specific_factors = {factor for factor, *_ in allocation.keys} if allocation else set()
    factors_by_closure: dict[str, list[Message]] = {}
    for (factor,) in scenario.series["factor_supply"].keys:
        stated = settings.get(f"factor_closure[{factor}]", settings.get("factor_closure"))
        closure = "specific" if factor in specific_factors else str(stated or "mobile")
        factors_by_closure.setdefault(closure, []).append(run_result.key_label((factor,)))
    for closure, labels in factors_by_closure.items():
        sentences.append(_CLOSURES[closure].format(factors=join(labels, "; ")))
    numeraire = str(settings["numeraire"])
    is_index = numeraire in ("cpi", "dpi")
    price = run_result.label(numeraire) if is_index else run_result.label("factor_price", (numeraire,))
    sentences.append(Message("Prices are relative to: {price}.", price=price))
    return join(sentences)
