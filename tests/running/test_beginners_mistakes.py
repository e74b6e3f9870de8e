"""Slips that a newcomer makes in the tutorials. Each error or note names the right place and the remedy."""

import openpyxl
import pytest

from helpers import IRAN, IRAN_1395, write_run

HEADINGS = ["scenario", "name", "index", "value", "from"]


def job(cli, folder, **sheets):
    cli("new", IRAN, "--out", "job.xlsx")
    book = openpyxl.load_workbook(folder / "job.xlsx")
    for name, rows in {"Targets": [["scenario", "hold", "free"]], **sheets}.items():
        del book[name]
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "job.xlsx")
    return cli("run", "job.xlsx", "--dry-run")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (["tax", "sales_tax", None, 0.1], "cell B2"),
        (["tax", "sales_tax_rate", "c-nothing", 0.1], "cell C2"),
        (["tax", "sales_tax_rate", None, "much"], "cell D2"),
        (["tax", "sales_tax_rate", None, 0.1, 1397], "cell E2"),
        (["tax", "sales_tax_rate", None, 0.1, 1397], "set base_year"),
    ],
)
def test_an_error_names_the_cell_that_holds_the_mistake(cli, tmp_path, row, said):
    done = job(cli, tmp_path, Scenarios=[HEADINGS, row])
    assert done.status == 2 and said in done.err


def test_a_target_for_a_scenario_that_is_nowhere_else_is_pointed_out(cli, tmp_path):
    targets = [["scenario", "hold", "free"], ["rebate", "government_saving", "direct_tax_rate"]]
    done = job(cli, tmp_path, Scenarios=[HEADINGS, ["paid-back", "tariff_rate", None, 0.1]], Targets=targets)
    assert "cell A2: rebate is not among the scenarios (paid-back)" in done.out


@pytest.mark.parametrize("language", ["en", "fa"])
def test_an_example_has_no_second_label_that_would_outlive_it(cli, tmp_path, language):
    cli("new", IRAN, "--out", "job.xlsx", "--language", language)
    rows = list(openpyxl.load_workbook(tmp_path / "job.xlsx")["Scenarios"].values)
    headings = next(row for row in rows if "label_fa" in row)
    examples = [dict(zip(headings, row)) for row in rows[rows.index(headings) + 1 :] if row[0]]
    assert any(example["label"] for example in examples) and not any(example["label_fa"] for example in examples)


def pension_fit(cli, folder, *fits):
    lines = ", ".join(f"{{ hold = '{hold}', at = {at}, free = '{free}' }}" for hold, at, free in fits)
    (folder / "run.toml").write_text(f"model = 'pension-system'\nfit = [{lines}]\n")
    return cli("run", "run.toml").err


def test_an_amount_without_gdp_asks_for_gdp(cli, tmp_path):
    assert "needs the parameter gdp" in pension_fit(cli, tmp_path, ("spending_amount", 50, "other_benefits"))


def test_a_fit_names_the_figure_that_is_out_of_reach(cli, tmp_path):
    said = pension_fit(
        cli, tmp_path, ("capital_output_ratio", 3, "discount_factor"), ("contributors", 12e6, "coverage")
    )
    assert "contributors" in said and "capital_output_ratio" not in said


def test_a_script_or_a_file_in_a_subfolder_gets_the_command_that_works(cli, tmp_path):
    (tmp_path / "food.py").write_text("raise SystemExit")
    assert "python food.py" in cli("run", "food.py").err
    (tmp_path / "sam").mkdir()
    (tmp_path / "sam" / "mine.xlsx").write_bytes(b"")
    assert "Did you mean sam" in cli("run", "mine.xlsx").err


def test_a_sales_tax_from_zero_says_where_the_sams_own_product_taxes_are(cli, tmp_path):
    done = cli("run", write_run(tmp_path, "[scenarios.tax]\nsales_tax_rate = '+2%'", IRAN_1395), "--dry-run")
    assert '"+2 points"' in done.out and "product-tax collects from buyers" in done.out
