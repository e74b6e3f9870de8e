"""A baseline is told in levels and growth rates. It is never a change, and flattens no chart."""

import openpyxl
import pytest

import tarazu
from helpers import IRAN_PARAMETERS, write_run
from tarazu.frame.exhibits import Chart, Table

BASELINE = """
[set]
years = 14
foreign_closure = "flexible-rate"
[baseline]
oil_price = { 1382 = 1.1, 1390 = 1.5 }
targets = [{ hold = "real_gdp", at = { growth = [0.03, 0.06] }, free = "productivity" }]
"""


def sections_of(cli, run):
    assert cli("run", run, "--out", "out").status == 0
    return tarazu.load_results("out")._run_result.sections


def test_a_baseline_alone_is_told_in_growth_rates_and_levels(cli, tmp_path):
    first_page = sections_of(cli, write_run(tmp_path, BASELINE, parameters=IRAN_PARAMETERS))[0]
    tables = {item.title: item for item in first_page.items if isinstance(item, Table)}
    growth = tables["Baseline: Growth (% a year)"]
    rates = dict(zip(growth.columns, growth.rows[0]))
    mean = 100 * ((1.03 * 1.06**12) ** (1 / 13) - 1)
    assert [rates[year] for year in ("1381", "1382", "1393", "Mean")] == pytest.approx([3, 6, 6, mean])
    assert tables["Baseline: Levels (SAM units, base prices)"].rows[0][1] == pytest.approx(799349, abs=1)
    assert f"real GDP grows by {mean:.1f}% a year" in " ".join(first_page.lead)
    shares = tables["Baseline: Shares of GDP (%)"]
    _, first, *_, last = next(row for row in shares.rows if row[0] == "Government consumption")
    assert f"Government consumption goes from {first:.1f}% of GDP to {last:.1f}%." in " ".join(first_page.lead)
    assert not any("Change" in heading for table in tables.values() for heading in table.columns)


def test_scenarios_on_a_baseline_are_charted_apart_if_one_would_flatten_the_other(cli, tmp_path):
    scenarios = '[scenarios.large]\nproductivity = "-20%"\n[scenarios.small]\ntariff_rate = "-1%"\n'
    first_page = sections_of(cli, write_run(tmp_path, BASELINE + scenarios, parameters=IRAN_PARAMETERS))[0]
    charts = [item for item in first_page.items if isinstance(item, Chart)]
    assert [[line.name for line in chart.lines] for chart in charts] == [["large"], ["small"]]
    assert first_page.lead[0].startswith("large. Lasting gain: -")


def test_a_policy_on_top_of_another_says_so_and_has_its_own_chart(cli, tmp_path):
    scenarios = '[scenarios.dry]\nproductivity = "-5%"\n[scenarios.help]\nextends = "dry"\nproductivity = "+4%"\n'
    first_page = sections_of(cli, write_run(tmp_path, BASELINE + scenarios, parameters=IRAN_PARAMETERS))[0]
    charts = {item.title: [line.name for line in item.lines] for item in first_page.items if isinstance(item, Chart)}
    assert charts == {"Household welfare": ["dry"], "Household welfare, compared with: dry": ["help"]}
    assert ['measured from "dry"' in paragraph for paragraph in first_page.lead[:2]] == [False, True]


def test_a_scenario_that_serves_as_a_baseline_is_in_no_table_or_chart_of_changes(workspace, cli):
    sections = sections_of(cli, "runs/baseline-headline.toml")
    assert sections[0].lead[0].startswith("drought. Lasting gain")
    items = [item for section in sections for item in section.items]
    for chart in (item for item in items if isinstance(item, Chart)):
        if "Change" in chart.y_label or "of spending" in chart.y_label:
            assert "bau" not in [line.name for line in chart.lines]
    for table in (item for item in items if isinstance(item, Table)):
        assert not any(owner == "bau" and "Change" in heading for owner, heading in zip(table.owners, table.columns))
    changes = openpyxl.load_workbook("out/results.xlsx", read_only=True)["Changes"]
    assert {row[0] for row in changes.iter_rows(min_row=2, values_only=True) if row[1]} == {"drought"}
