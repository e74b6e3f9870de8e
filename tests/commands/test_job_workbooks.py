"""A SAM command on a job workbook keeps all the rest of it."""

from zipfile import ZipFile

import openpyxl
import pytest

from helpers import IRAN, IRAN_PARAMETERS, write_sheets
from tarazu.report.sam_workbook import add_sam
from tarazu.report.workbook import new_workbook

COMMANDS = {
    "balance": ["--total", "labour=154000"],
    "update": ["--gdp", "1e6"],
    "split": ["labour", "skilled=0.3", "unskilled=0.7"],
    "aggregate": ["mapping.csv"],
    "mend": ["--cell", "labour,a-oil=3300"],
    "roles": [],
}


@pytest.fixture
def job(cli, tmp_path):
    cli("new", IRAN, "--parameters", IRAN_PARAMETERS, "--out", "job.xlsx")
    (tmp_path / "mapping.csv").write_text("account,group\na-tradable,a-rest\na-nontradable,a-rest\n")
    return write_sheets(tmp_path / "job.xlsx", {"My notes": [["See a-oil"], ["a-tradable", 5]]}, tmp_path / "job.xlsx")


def looks(sheet):
    cells = [(cell.value, cell.number_format, cell.fill.fgColor.rgb) for row in sheet.iter_rows() for cell in row]
    return cells, [str(rule.sqref) for rule in sheet.data_validations.dataValidation], sheet.sheet_state


@pytest.mark.parametrize("command", COMMANDS)
def test_other_sheets_lists_and_formats_are_kept(cli, job, command):
    before = job.read_bytes()
    assert "is an input" in cli("sam", command, job, *COMMANDS[command], "--out", job).err
    assert cli("sam", command, job, *COMMANDS[command], "--out", "new.xlsx").status == 0
    assert job.read_bytes() == before
    old, new = openpyxl.load_workbook(job), openpyxl.load_workbook("new.xlsx")
    assert new.sheetnames[: len(old.sheetnames)] == old.sheetnames
    for name in set(old.sheetnames) - {"SAM", "Accounts", "Lists"}:
        assert looks(new[name]) == looks(old[name])
    assert new["Accounts"]["A1"].font.bold
    assert new["Accounts"].data_validations.count == 1
    assert cli("run", "new.xlsx", "--dry-run").status == 0


def test_lists_offer_the_new_accounts_and_the_job_runs(cli, job):
    cli("sam", "split", job, "tradable", "farm=0.3", "mill=0.7")
    book = openpyxl.load_workbook("job-split.xlsx")
    sources = [rule.formula1.partition("!")[2] for rule in book["Scenarios"].data_validations.dataValidation]
    offered = [cell.value for source in sources for (cell,) in book["Lists"][source.replace("$", "")]]
    assert {"a-farm", "c-mill", "a-oil"} <= set(offered)
    assert book["Lists"].sheet_state == "hidden"
    assert cli("run", "job-split.xlsx", "--set", "years=6").status == 0


def test_an_account_that_is_gone_is_pointed_out(cli, job):
    out = cli("sam", "aggregate", job, "mapping.csv", "--out", "small.xlsx").out
    assert "My notes names a-tradable in A2. That account is gone" in out
    out = cli("sam", "split", job, "oil", "crude=0.5", "gas=0.5").out
    assert "Parameters names a-oil" in out


def test_charts_and_the_saved_values_of_formulas_are_kept(cli, iran, tmp_path):
    with new_workbook(tmp_path / "own.xlsx") as workbook:
        add_sam(workbook, iran)
        sheet = workbook.sheet("Parameters")
        sheet.write_row(0, 0, ["name", "value"])
        sheet.write_row(1, 0, ["armington"])
        sheet.write_formula(1, 1, "=3/2", None, 1.5)
        notes = workbook.sheet("Changes")
        notes.write_formula(0, 0, "=SAM!E4", None, iran["a-tradable", "c-tradable"])
        chart = workbook.book.add_chart({"type": "line"})
        chart.add_series({"values": "=Parameters!$B$2:$B$2"})
        notes.insert_chart("C3", chart)
    out = cli("sam", "balance", "own.xlsx", "--total", "labour=154000").out
    assert "Formulas in the sheets Changes take cells" in out
    assert "xl/charts/chart1.xml" in ZipFile("own-balanced.xlsx").namelist()
    book = openpyxl.load_workbook("own-balanced.xlsx", data_only=True)
    assert book.sheetnames == ["SAM", "Accounts", "Parameters", "Changes", "Changes 2"]
    assert book["Parameters"]["B2"].value == 1.5
    assert cli("run", "own-balanced.xlsx", "--dry-run").status == 0
