"""The tables and charts of policy studies: who gains and from what, poverty, emissions, debt, and rents."""

from tarazu.economies.cge.answer import OF_SPENDING, household_chart, telling_year
from tarazu.economies.cge.welfare import GAINS
from tarazu.exhibits import Chart, Line, Section, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.answer import compared, period_name
from tarazu.frame.charts import path_charts
from tarazu.frame.comparison import MOST_LINES, comparison_tables
from tarazu.text import Phrase, Text, join

# Each topic's title, its variables, and those of them that are charted over time.
_TOPICS = (
    (
        Text("Poverty and inequality", "فقر و نابرابری"),
        "poverty_rate poverty_gap poverty_severity gini",
        "poverty_rate gini",
    ),
    (
        Text("Energy and emissions", "انرژی و آلاینده‌ها"),
        "total_emissions emissions carbon_price carbon_revenue fuel_use",
        "total_emissions",
    ),
    (
        Text("Debt and public capital", "بدهی و سرمایه دولتی"),
        "government_deficit deficit_to_gdp public_debt public_debt_to_gdp debt_interest "
        "foreign_debt foreign_debt_to_gdp "
        "foreign_interest public_investment private_investment public_capital",
        "public_debt_to_gdp deficit_to_gdp foreign_debt_to_gdp public_capital private_investment",
    ),
    (
        Text("Quotas and the official rate", "سهمیه‌ها و نرخ ارز رسمی"),
        "quota_premium quota_rent official_gap official_rent",
        "",
    ),
    (Text("Employment", "اشتغال"), "unemployment employment", ""),
)
_SPLIT = Text(
    "The gain is the equivalent variation, and its three sources add up to it. Earnings and transfers are deflated by "
    "the CPI, so the part from prices shows only how a household's basket differs from the average.",
    "منفعت همان تغییرات معادل است و جمع سه منبع آن با آن برابر است. درآمدها و انتقالات با شاخص قیمت مصرف‌کننده تعدیل "
    "شده‌اند؛ پس سهم قیمت‌ها تنها تفاوت سبد هر خانوار با میانگین را نشان می‌دهد.",
)
_BARS_TOGETHER = 3
_SOURCES = (Text("Prices", "قیمت‌ها"), Text("Earnings", "درآمد عوامل"), Text("Transfers", "انتقالات"))


def policy_sections(findings: Findings) -> list[Section]:
    sections, first = _who_gains(findings), next(iter(findings.scenarios.values())).series
    for title, variables, charted in _TOPICS:
        if tables := comparison_tables(findings, title, variables.split()):
            names = [name for name in charted.split() if name in first and len(first[name].periods) > 1]
            sections.append(
                Section(title, [*tables, *(chart for name in names for chart in path_charts(findings, name))])
            )
    return sections


def _who_gains(findings: Findings) -> list[Section]:
    scenarios = [one for one in compared(findings) if "welfare_gain" in one.series]
    if not scenarios:
        return []
    title = Text("Who gains", "چه کسی سود می‌برد")
    items: list[Table | Chart] = [*comparison_tables(findings, title, GAINS, note=_SPLIT)]
    if len(scenarios[0].series["welfare_gain"].keys) > 1:
        starts = range(0, len(scenarios), _BARS_TOGETHER)
        items += [household_chart(findings, scenarios[at : at + _BARS_TOGETHER]) for at in starts]
    return [Section(title, [*items, *(_sources_chart(findings, one) for one in scenarios[:MOST_LINES])])]


def _sources_chart(findings: Findings, scenario: ScenarioResult) -> Chart:
    series, at = scenario.series["welfare_gain"], telling_year(findings, scenario)
    lines = [
        Line(label, (100 * scenario.series[name].values[at]).tolist()) for label, name in zip(_SOURCES, list(GAINS)[1:])
    ]
    parts: list[Phrase] = [Text("Sources of gain", "منابع منفعت"), scenario.label]
    parts += [period_name(findings, int(series.periods[at]))] * (len(series.periods) > 1)
    return Chart(join(parts, ", "), "bar", [findings.key_label(key) for key in series.keys], lines, y_label=OF_SPENDING)
