"""The tutorials, followed step by step: their commands are run, and their tables typed into the workbook."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

import tarazu
from helpers import IRAN_1395, ROOT

STEP = re.compile(r"^```sh\n(?P<commands>.*?)^```|sheet `(?P<sheet>\w+)`|(?P<table>(?:^\|[^\n]*\n)+)", re.M | re.S)


def tutorial(heading):
    page = (ROOT / "docs" / "tutorials.md").read_text("utf-8")
    return page.split(f"\n## {heading}\n")[1].partition("\n## ")[0]


def type_in(job, title, table):
    """Parameters are filled in where they stand; on other sheets the rows replace the examples."""
    headings, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in table.splitlines())
    book = openpyxl.load_workbook(job)
    sheet = book[title]
    top = next(row for row in sheet.rows if set(headings) <= {cell.value for cell in row})
    column, first = {cell.value: cell.column for cell in top}, top[0].row + 1
    if title != "Parameters":
        sheet.delete_rows(first, sheet.max_row)
    names = [cell.value for cell in sheet["A"]]
    for number, row in enumerate(rows, first):
        for heading, text in zip(headings, row):
            sheet.cell(names.index(row[0]) + 1 if title == "Parameters" else number, column[heading], text)
    book.save(job)


def follow(cli, heading, job):
    for step in STEP.finditer(tutorial(heading)):
        if step["sheet"]:
            title = step["sheet"]
        elif step["table"]:
            type_in(job, title, step["table"])
        else:
            done = cli(*shlex.split(step["commands"])[1:])
            assert done.status == 0, done.err
    return tarazu.load_results(Path("results", Path(job).stem))


def test_excel_only(cli):
    shutil.copy(IRAN_1395, "my-sam.xlsx")
    results = follow(cli, "A CGE with Excel only", "job.xlsx")
    assert results.scenarios == ["base", "saved", "paid-back"]
    assert results.change("consumption[rural-1]", "saved", 1397) < 0
    assert results.change("consumption[rural-1]", "paid-back", 1397) > 0
    assert "Who pays" in openpyxl.load_workbook("results/job/results.xlsx", read_only=True).sheetnames


def test_gams_scripts(cli):
    cli("init", ".")
    pieces = re.findall(r"^```python\n(.*?)^```", tutorial("Scripts for GAMS users"), re.M | re.S)
    Path("script.py").write_text("".join(pieces), "utf-8")
    cases = runpy.run_path("script.py")["cases"]
    assert cases[40].level("world_import_price[c-food]") == pytest.approx(1.4)
    written = tarazu.load_results("results/food-prices")
    assert written.change("exchange_rate", "food-40-pegged") == pytest.approx(0, abs=1e-8)
    assert abs(written.change("foreign_saving", "food-40-pegged")) > 1
    assert Path("food-prices.xlsx").exists() and Path("consumption.png").exists()


def test_pensions(cli):
    results = follow(cli, "A pension reform", "pensions.xlsx")
    assert results.level("pension_spending", "base", 2025) == pytest.approx(0.05)
    assert results.level("pension_deficit", "shared", 2050) == pytest.approx(
        results.level("pension_deficit", "base", 2025)
    )
    assert results.change("pension_deficit", "later", 2050) < 0
