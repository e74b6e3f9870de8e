"""The first page, what follows it, and what the terminal prints."""

import openpyxl
import pytest

import tarazu
from helpers import IRAN_1395, ROOT, RUNS, write_run
from tarazu.frame.exhibits import Table
from tarazu.report.first_page import finished_page, later_sections
from tarazu.support.messages import Message, say

TARIFFS = RUNS / "tariff-cut.toml"


def page_of(folder, body, *sam):
    return finished_page(tarazu.load(write_run(folder, body, *sam)).run()._run_result)


def test_the_terminal_is_short_unless_it_is_verbose(cli):
    short, verbose = (cli("run", TARIFFS, "--out", "out", brief=brief).out for brief in (True, False))
    assert len(short.splitlines()) <= 25 < len(verbose.splitlines())
    assert "households lose" in short and "results.xlsx" in short
    assert "What was understood" in verbose and "What was understood" not in short


def test_the_short_terminal_keeps_a_warning_with_the_name_that_was_typed(cli, tmp_path):
    run = write_run(tmp_path, "[scenarios.s]\ntariff_rate = 5")
    warnings = [line for line in cli("run", run).out.splitlines() if line.startswith("Note:")]
    assert warnings and set(warnings) <= set(cli("run", run, brief=True).out.splitlines())


def test_a_scenario_without_cost_push_counts_in_its_range(tmp_path):
    page = page_of(tmp_path, "[scenarios.tax]\nworld_import_price = '+5%'\n[scenarios.skill]\nproductivity = '+1%'")
    [prices] = [sentence for sentence in page.answer if sentence.startswith("Cost push")]
    assert 'from 0.00% under "skill"' in prices


def test_a_shock_that_has_passed_is_shown_at_its_worst(tmp_path):
    body = "[set]\nyears = 6\n[scenarios.drought]\nproductivity = { value = '-10%', from = 3, to = 3 }"
    table = page_of(tmp_path, body).table
    assert table.title == "What changes in year 3"
    assert table.rows[0][table.columns.index("Real GDP, %")] < -9


def test_scenarios_with_different_comparisons_are_not_ranked_together(tmp_path):
    body = "[scenarios.base]\n[scenarios.a]\ncompare_to = 'base'\nsales_tax_rate = 0.05\n"
    body += "[scenarios.b]\nextends = 'a'\ncompare_to = 'a'\nworld_import_price = '+5%'"
    page = page_of(tmp_path, body)
    assert page.answer[0].startswith(f'Against "{page.table.rows[0][1]}", households')
    assert any(sentence.startswith('Against "a", households lose from "b"') for sentence in page.answer)
    assert [row[1].lower() for row in page.table.rows] == ["base", "a"]


def test_what_scenarios_share_is_said_once():
    run_result = tarazu.load(TARIFFS).run()._run_result
    [table] = later_sections(run_result)[0].items
    assert [row[0] for row in table.rows if row[2] == "tariff_rate"] == ["Every scenario that changes something"]
    [in_full] = [item for item in run_result.sections[0].items if item.title == table.title]
    assert {row[3] for row in in_full.rows} <= {row[3] for row in table.rows}


def test_a_value_that_was_not_given_before_is_told_in_words(cli, tmp_path):
    body = '[scenarios.s]\ncash_transfer = 1e8\ncash_share = { "urban-?" = 5.91, "rural-?" = 2.07 }'
    printed = cli("run", write_run(tmp_path, body, IRAN_1395), "--dry-run").out
    assert "becomes between 2.07 and 5.91" in printed and " nan" not in printed


def test_large_amounts_are_given_in_millions_or_more():
    run_result = tarazu.load(TARIFFS).run()._run_result
    run_result.sections[0].first_page.table = Table("", ["", Message("Value")], [["a", 19_515_797_276.0]])
    table = finished_page(run_result).table
    assert (table.columns[1], table.formatted(1, table.rows[0][1])) == ("Value, billions", "19.5")
    assert say(table.columns[1], "fa").endswith("میلیارد")


def test_compare_leads_with_the_effects_side_by_side(cli):
    effects = []
    for folder, elasticity in (("low", 1.5), ("high", 4)):
        cli("run", TARIFFS, "--set", f"armington={elasticity}", "--out", folder)
        results = tarazu.load_results(folder)
        effects.append(results.change("real_gdp", results.scenarios[1]))
    printed = cli("compare", "low", "high").out
    assert printed.startswith("Headline effects")
    gdp = next(line for line in printed.splitlines() if "Real GDP" in line).split()
    assert [float(number) for number in gdp[-4:-2]] == pytest.approx(effects, abs=0.0051)


@pytest.mark.parametrize("manifest", sorted((ROOT / "tests" / "fixtures").glob("*/stored/**/manifest.json")))
def test_results_of_earlier_releases_get_a_first_page(tmp_path, manifest):
    folder = tarazu.load_results(manifest.parent).write(tmp_path / "again")
    sheet = openpyxl.load_workbook(folder / "results.xlsx").worksheets[0]
    assert any(isinstance(cell, float) for row in sheet.values for cell in row)
    assert '<div class="first-page"' in (folder / "report.html").read_text("utf-8")
