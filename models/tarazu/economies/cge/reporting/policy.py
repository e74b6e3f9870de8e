"""The tables and charts of policy studies: who gains and from what, poverty, emissions, debt, and rents."""

from tarazu.economies.cge.reporting.answer import OF_SPENDING, household_chart, telling_year
from tarazu.economies.cge.reporting.welfare import GAINS
from tarazu.frame.answer import compared, period_name
from tarazu.frame.charts import path_charts
from tarazu.frame.comparison import MOST_LINES, comparison_tables
from tarazu.frame.exhibits import Chart, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join

# Each topic's title, its variables, and those of them that are charted over time.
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
        "government_deficit deficit_to_gdp public_debt public_debt_to_gdp debt_interest "
        "foreign_debt foreign_debt_to_gdp "
        "foreign_interest public_investment private_investment public_capital",
        "public_debt_to_gdp deficit_to_gdp foreign_debt_to_gdp public_capital private_investment",
    ),
    (
        Message("Quotas and the official rate"),
        "quota_premium quota_rent official_gap official_rent",
        "",
    ),
    (Message("Employment"), "unemployment employment", ""),
)
_SPLIT = Message(
    "The gain is the equivalent variation, and its three sources add up to it. Earnings and transfers are "
    "deflated by the CPI, so the part from prices shows only how a household's basket differs from the average."
)
_BARS_TOGETHER = 3
_SOURCES = (Message("Prices"), Message("Earnings"), Message("Transfers"))


def policy_sections(run_result: RunResult) -> list[Section]:
    sections, first = _who_gains(run_result), next(iter(run_result.scenarios.values())).series
    for title, variables, charted in _TOPICS:
        if tables := comparison_tables(run_result, title, variables.split()):
            names = [name for name in charted.split() if name in first and len(first[name].periods) > 1]
            sections.append(
                Section(title, [*tables, *(chart for name in names for chart in path_charts(run_result, name))])
            )
    return sections


def _who_gains(run_result: RunResult) -> list[Section]:
    scenarios = [one for one in compared(run_result) if "welfare_gain" in one.series]
    if not scenarios:
        return []
    title = Message("Who gains")
    items: list[Table | Chart] = [*comparison_tables(run_result, title, GAINS, note=_SPLIT)]
    if len(scenarios[0].series["welfare_gain"].keys) > 1:
        starts = range(0, len(scenarios), _BARS_TOGETHER)
        items += [household_chart(run_result, scenarios[at : at + _BARS_TOGETHER]) for at in starts]
    return [Section(title, [*items, *(_sources_chart(run_result, one) for one in scenarios[:MOST_LINES])])]


def _sources_chart(run_result: RunResult, scenario: ScenarioResult) -> Chart:
    series, at = scenario.series["welfare_gain"], telling_year(run_result, scenario)
    lines = [
        Line(label, (100 * scenario.series[name].values[at]).tolist()) for label, name in zip(_SOURCES, list(GAINS)[1:])
    ]
    parts: list[str] = [Message("Sources of gain"), scenario.label]
    parts += [period_name(run_result, int(series.periods[at]))] * (len(series.periods) > 1)
    return Chart(
        join(parts, ", "), "bar", [run_result.key_label(key) for key in series.keys], lines, y_label=OF_SPENDING
    )
