"""A whole job in one workbook."""

from pathlib import Path

import openpyxl
import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, read_values, saved, write_run, write_sheets
from random_sams import random_sam
from tarazu.economies import economy_named


def edit(path, sheet, first_cell, **cells):
    """Fills cells, by their headings, in the row that starts so, or else in a new row."""
    book = openpyxl.load_workbook(path)
    rows = list(book[sheet].values)
    headings = rows[0 if sheet == "Accounts" else 2]
    row = next((at for at, cells in enumerate(rows, 1) if cells[0] == first_cell), len(rows) + 1)
    for heading, value in {headings[0]: first_cell, **cells}.items():
        book[sheet].cell(row, headings.index(heading) + 1, value)
    book.save(path)


@pytest.mark.parametrize("model", ["life-cycle", "pension-fund", "minimum-wage"])
def test_a_new_workbook_runs_as_it_is_for_every_economy(cli, model):
    assert cli("new", "--model", model).status == 0
    done = cli("run", f"{model}-job.xlsx")
    notes = [line for line in done.out.splitlines() if line.startswith("Note:") and "paper" not in line]
    assert (done.status, notes) == (0, [])
    assert len(tarazu.load_results(f"results/{model}-job").scenarios) == 2
    sheet = openpyxl.load_workbook(f"{model}-job.xlsx")["Parameters"]
    assert [row[0] for row in sheet.values][3:] == list(economy_named(model).parameters)


@pytest.mark.parametrize("seed", range(3))
def test_a_new_workbook_runs_on_any_sam_and_offers_its_accounts(cli, seed):
    sam = random_sam(seed)
    assert cli("new", saved(sam, Path()), "--out", "job.xlsx", "--language", ("en", "fa")[seed % 2]).status == 0
    assert tarazu.load("job.xlsx").run().scenarios == ["base", "growth", "dear-imports", "rebate"]
    book = openpyxl.load_workbook("job.xlsx")
    lists = {column[0]: column[1:] for column in book["Lists"].iter_cols(values_only=True)}
    assert {"hhd-0", "c-1", "household"} <= set(lists["accounts"]) and "tariff_rate" in lists["shocks"]
    assert len(book["Scenarios"].data_validations.dataValidation) == 2
    assert book["Scenarios"].column_dimensions["D"].number_format == "@"


def test_a_new_workbook_starts_from_a_table_of_parameters(cli, tmp_path):
    cli("new", IRAN, "--parameters", IRAN_PARAMETERS, "--out", "job.xlsx")
    job, plain = tarazu.load("job.xlsx"), tarazu.load(IRAN, parameters=IRAN_PARAMETERS)
    assert job.level("real_gdp") == plain.level("real_gdp")
    assert "paper" in {one.source for one in job.results()._run_result.parameters}


def test_the_sheets_say_all_that_a_run_file_does(cli, tmp_path):
    sam = saved(random_sam(3, households=3), tmp_path)
    cli("new", sam, "--out", "job.xlsx")
    scenarios = [
        ("scenario", "name", "index", "value", "from", "extends"),
        ("rebate", "sales_tax_rate", "goods", "+2 points", 2021),
        ("drought", "productivity", "a-*", "-5%", 2022, "rebate"),
    ]
    targets = [
        ("scenario", "hold", "free", "free_index"),
        ("rebate", "government_saving", "government_transfer", "poor"),
    ]
    write_sheets("job.xlsx", {"Scenarios": scenarios, "Targets": targets}, "job.xlsx")
    edit("job.xlsx", "Settings", "title", value="A rebate")
    edit("job.xlsx", "Settings", "unit", value="shillings")
    edit("job.xlsx", "Settings", "base_year", value=2020)
    edit("job.xlsx", "Parameters", "years", value="3")
    edit("job.xlsx", "Groups", "goods", accounts="c-0, c-1")
    for account in ("hhd-0", "hhd-1"):
        edit("job.xlsx", "Accounts", account, group="poor")
    body = """[groups]
    poor = ["hhd-0", "hhd-1"]
    [set]
    years = 3
    base_year = 2020
    rental_rate = "balanced"
    [scenarios.rebate]
    "sales_tax_rate[c-0,c-1]" = { value = "+2pp", from = 2021 }
    targets = [{ hold = "government_saving", free = "government_transfer[poor]" }]
    [scenarios.drought]
    extends = "rebate"
    productivity = { value = "-5%", from = 2022 }
    """
    done = cli("run", "job.xlsx", "--out", "sheets")
    assert done.out.startswith("A rebate") and "shillings" in done.out
    cli("run", write_run(tmp_path, body, sam), "--out", "file")
    assert read_values("sheets/results.csv") == pytest.approx(read_values("file/results.csv"))
    cli("sam", "balance", "job.xlsx", "--out", "copy.xlsx")
    assert tarazu.load("copy.xlsx").run().change("real_gdp") == pytest.approx(
        tarazu.load_results("file").change("real_gdp")
    )


def test_a_workbook_may_fit_parameters_and_ask_for_a_study(cli):
    cli("new", "--model", "life-cycle", "--parameters", RUNS.parent / "data" / "six-cohorts.csv", "--out", "job.xlsx")
    scenarios = [("scenario", "name", "value"), ("cut", "replacement_rate", 0.7)]
    write_sheets("job.xlsx", {"Scenarios": scenarios}, "job.xlsx")
    edit("job.xlsx", "Fit", "interest_rate", at="120%", free="discount_factor")
    for name, value in (("kind", "grid"), ("vary.risk_aversion", "[1.8, 2]"), ("outcomes", "interest_rate")):
        edit("job.xlsx", "Settings", f"study.{name}", value=value)
    found = tarazu.load("job.xlsx").run(jobs=1)
    assert [found.level("interest_rate", name, 0) for name in found.scenarios] == pytest.approx([1.2, 1.2])


def test_a_value_typed_over_a_default_is_not_lost(cli):
    cli("new", IRAN, "--out", "job.xlsx")
    edit("job.xlsx", "Parameters", "armington", default=4)
    assert "4 is not the default of armington" in cli("run", "job.xlsx").err


def test_new_loses_nothing(cli):
    assert cli("new", IRAN).status == 0
    edit("iran-1380-job.xlsx", "Settings", "title", value="Mine")
    mine = Path("iran-1380-job.xlsx").read_bytes()
    assert cli("new", IRAN).status == 2
    assert "never overwritten" in cli("new", "iran-1380-job.xlsx", "--out", "iran-1380-job.xlsx").err
    assert "kept as" in cli("new", IRAN, "--out", "iran-1380-job.xlsx").out
    assert Path("iran-1380-job-earlier-1.xlsx").read_bytes() == mine


def test_a_persian_workbook_explains_itself_in_persian_and_keeps_both_notes(cli, tmp_path):
    (tmp_path / "p.csv").write_text("name,value,note,note_fa\ncet,3,a guess,حدس\n", encoding="utf-8")
    assert cli("new", IRAN, "--parameters", "p.csv", "--language", "fa", "--out", "job.xlsx").status == 0
    book = openpyxl.load_workbook("job.xlsx")
    for name in ("Settings", "Scenarios", "Targets", "Groups", "Tables", "Parameters"):
        assert not book[name]["A1"].value.isascii()
        assert not book[name]["A2"].value.isascii()
    assert next(row for row in book["Parameters"].values if row[0] == "cet")[-2:] == ("a guess", "حدس")
    assert cli("run", "job.xlsx", "--dry-run").status == 0
