"""The tables and charts of policy studies: who gains and from what, poverty, emissions, debt, and rents."""

from tarazu.economies.cge.reporting.answer import (
    OF_SPENDING,
    dated_title,
    first_scenario,
    household_chart,
    year_of_largest_effect,
)
from tarazu.economies.cge.reporting.welfare import GAINS
from tarazu.frame.answer import compared
from tarazu.frame.charts import path_charts
from tarazu.frame.comparison import MOST_LINES, comparison_tables
from tarazu.frame.exhibits import Chart, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

# A topic has a title, its variables, and those of them that are charted over time.
_TOPICS = (
    (
        Message("Poverty and inequality"),
        "poverty_rate poverty_gap poverty_severity gini",
        "poverty_rate gini",
    ),
    (
        Message("Energy and emissions"),
        "total_emissions emissions carbon_price carbon_revenue fuel_use",
        "total_emissions",
    ),
    (
        Message("Debt and public capital"),
        "government_deficit deficit_to_gdp public_debt public_debt_to_gdp closing_debt_to_gdp debt_interest "
        "foreign_debt foreign_debt_to_gdp "
        "foreign_interest public_investment private_investment public_capital public_capital_return "
        "private_capital_return",
        "public_debt_to_gdp deficit_to_gdp foreign_debt_to_gdp public_capital private_investment",
    ),
    (
        Message("Quotas and the official rate"),
        "quota_premium quota_rent official_gap official_rent",
        "",
    ),
    (
        Message("Projects and loans"),
        "directed_investment foreign_loan foreign_loan_repayment foreign_loan_interest closing_foreign_loan_balance",
        "closing_foreign_loan_balance",
    ),
    (Message("Employment"), "total_jobs jobs_by_factor jobs_by_activity unemployment employment", "total_jobs"),
    (Message("Population"), "population_index", ""),
)
_IN_EVERY_RUN = {"government_deficit", "deficit_to_gdp"}
"""These alone do not bring their topic."""
_HOW_GAINS_ARE_SPLIT = Message(
    "The gain is the equivalent variation, and its three sources add up to it. Earnings and transfers are "
    "deflated by the CPI, so the part from prices shows only how a household's basket differs from the average."
)
BARS_TOGETHER = 3
"""The most scenarios in one bar chart."""
_SOURCES_OF_GAIN = {
    "gain_from_prices": Message("Prices"),
    "gain_from_earnings": Message("Earnings"),
    "gain_from_transfers": Message("Transfers"),
}


def policy_sections(run_result: RunResult) -> list[Section]:
    """A section for each topic of which the run has results."""
    sections, series = _who_gains(run_result), first_scenario(run_result).series
    for title, variables, charted in _TOPICS:
        has_topic = any(name in series for name in set(variables.split()) - _IN_EVERY_RUN)
        if has_topic and (tables := comparison_tables(run_result, title, variables.split())):
            names = [name for name in charted.split() if name in series and len(series[name].periods) > 1]
            charts = [chart for name in names for chart in path_charts(run_result, name)]
            sections.append(Section(title, [*tables, *charts]))
    return sections


def _who_gains(run_result: RunResult) -> list[Section]:
    scenarios = [scenario for scenario in compared(run_result) if "welfare_gain" in scenario.series]
    if not scenarios:
        return []
    title = Message("Who gains")
    items: list[Table | Chart] = [*comparison_tables(run_result, title, GAINS, note=_HOW_GAINS_ARE_SPLIT)]
    households = scenarios[0].series["welfare_gain"].keys
    if len(households) > 1:
        for first in range(0, len(scenarios), BARS_TOGETHER):
            items.append(household_chart(run_result, scenarios[first : first + BARS_TOGETHER]))
    items += [_sources_chart(run_result, scenario) for scenario in scenarios[:MOST_LINES]]
    return [Section(title, items)]


def _sources_chart(run_result: RunResult, scenario: ScenarioResult) -> Chart:
    series, year = scenario.series["welfare_gain"], year_of_largest_effect(run_result, scenario)
    bars = [
        Line(label, (100 * scenario.series[name].values[year]).tolist()) for name, label in _SOURCES_OF_GAIN.items()
    ]
    title = dated_title(run_result, join([Message("Sources of gain"), scenario.label], ", "), series.periods, year)
    return Chart(title, "bar", [run_result.key_label(key) for key in series.keys], bars, y_label=OF_SPENDING)
