"""Run files, parameter tables and scenario sheets as people save them."""

from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt

import tarazu
from helpers import IRAN, write_sheets

HALVED = {"tariff_rate": "-50%"}


@pytest.fixture(autouse=True)
def tables(workspace, monkeypatch):
    monkeypatch.chdir(workspace / "tables")


def test_a_signed_percentage_in_a_table_is_a_change():
    cut = tarazu.load("sam.csv", parameters="signed-percent.csv").run()
    assert cut.change("government_revenue") == pytest.approx(-2.67, abs=0.005)
    more = tarazu.load("sam.csv", parameters="signed-percent-elasticity.csv", set=HALVED).run()
    assert (more.level("armington[c-farm]"), more.change("imports")) == pytest.approx((3, 5.29), abs=0.005)


@pytest.mark.parametrize(
    ("value", "level"), [("-1%", -0.01), ("+3%", 0.03), ("+0.03", 0.03), ("4%", 0.04), ("+1pp", 0.03)]
)
def test_a_growth_rate_in_a_table_is_a_level(value, level):
    Path("p.csv").write_text(f"name,value\nyears,2\nlabour_growth,{value}\n")
    supply = tarazu.load("sam.csv", parameters="p.csv").run().path("factor_supply[labour]")
    assert supply[2] / supply[1] - 1 == pytest.approx(level)


def test_a_formula_that_was_never_calculated_is_refused_and_a_calculated_one_is_read():
    with pytest.raises(tarazu.InputError, match="cell C2 holds a formula that was never calculated"):
        tarazu.load("uncalculated-parameter.xlsx")
    with xlsxwriter.Workbook("p.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "value"])
        sheet.write(1, 0, "cet")
        sheet.write_formula(1, 1, "=6/2", None, 3)
    assert tarazu.load("sam.csv", parameters="p.xlsx").level("cet[c-farm]") == 3
    old = xlwt.Workbook()
    sheet = old.add_sheet("Scenarios")
    for row, cells in enumerate([("scenario", "name", "value", "from"), ("a", "cet", 3, xlwt.Formula("1+1"))]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    old.save("s.xls")
    Path("run.toml").write_text("model='cge'\nsam='sam.csv'\nscenario_table='s.xls'")
    with pytest.raises(tarazu.InputError, match="cell D2 holds a formula with no saved value"):
        tarazu.load("run.toml")


def test_a_merged_cell_counts_in_each_row_of_an_ods_sheet():
    assert tarazu.load("merged-cells.toml").run().change("real_gdp") == pytest.approx(-2.98, abs=0.005)


@pytest.mark.parametrize(
    ("file", "note"),
    [
        ("elasticities-sheet.xlsx", "the sheet Elasticities was not read"),
        ("hidden-row.xlsx", "hidden was read like the rest (row 3)"),
        ("80-percent.xlsx", "cell D2: 80% was read as a rise in world_export_price, from 1 to 1.8"),
    ],
)
def test_what_a_workbook_hides_or_leaves_open_is_pointed_out(file, note):
    assert note in " ".join(tarazu.load(file).run().notes)


def test_a_hidden_column_and_a_sheet_that_another_table_replaces_are_pointed_out():
    sheets = {
        "Parameters": [("name", "value"), ("cet", 3)],
        "Scenarios": [("scenario", "name", "value", "from"), ("a", "productivity", 1.1, 1)],
    }
    book = openpyxl.load_workbook(write_sheets("job.xlsx", sheets, IRAN))
    book["Scenarios"].column_dimensions["D"].hidden = True
    book.save("job.xlsx")
    notes = " ".join(tarazu.load("job.xlsx", parameters="signed-percent-elasticity.csv").run().notes)
    assert "(the column from)" in notes and "the sheet Parameters was not read" in notes


@pytest.mark.parametrize("units", [",(text),(text),(fraction),(year)", ",,,%,year", "-,-,-,number,year"])
def test_a_row_of_units_a_total_and_a_footnote_are_passed_over_with_a_note(units):
    rows = ["scenario,name,index,value,from", units, "a,cet,,3,1", ",productivity,,1.1,1", "Total,,,4.1,", "Source: us"]
    Path("s.csv").write_text("\n".join(rows))
    Path("p.csv").write_text("name,value\n,(number)\nyears,2\nجمع,2", "utf-8")
    Path("run.toml").write_text("model='cge'\nsam='sam.csv'\nscenario_table='s.csv'\nparameters='p.csv'")
    model = tarazu.load("run.toml")
    assert model.scenarios == ["base", "a"]
    assert sum("was passed over" in note for note in model.run().notes) == 5


def test_a_unit_is_never_taken_for_part_of_the_value(cli):
    assert "3,5 would be 3" in cli("run", "sam.csv", "--parameters", "../economies/decimal-comma.csv").err
    Path("p.csv").write_text("name,value,unit\ntariff_rate,0.5,%\n")
    assert "the unit % is only a remark" in cli("run", "sam.csv", "--parameters", "p.csv", "--dry-run").out


def test_a_name_may_hold_a_persian_comma():
    for index in ('"نان، برنج",households', "نان، برنج,households", "نان, برنج، households"):
        model = tarazu.load("persian-comma.csv", set={f"income_elasticity[{index}]": 1.2})
        assert model.level(f"marginal_share[{index}]") == pytest.approx(1.2 * 3540 / (1.2 * 3540 + 2080))


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("smart-quotes.toml", "(50% less)"),
        ("nbsp.toml", "No change"),
        ("persian-digits.toml", "1 to 3"),
        ("persian-name.toml", "کاهش | Compared with"),
        ("backslash.toml", "No change"),
    ],
)
def test_a_run_file_is_read_where_its_meaning_is_plain(cli, file, words):
    assert words in cli("run", file, "--dry-run").out


def test_line_ends_paths_and_names_as_they_are_typed(cli):
    Path("new").mkdir()
    Path("sam.csv").rename("new/table.csv")
    lines = ["model = ‘cge’", r'sam = ".\new\table.csv"', "balance = True", "[scenarios.a b]"]
    Path("run.toml").write_bytes("\r".join([*lines, "tariff_rate[c-farm] = { value = .۲۵ }"]).encode())
    assert tarazu.load("run.toml").run().level("tariff_rate[c-farm]", "a b") == 0.25


def test_each_line_that_cannot_be_read_gets_its_own_cause(cli):
    lines = ["model = cge", "[set]", "years = 2", "years = 3", "cet = 1,5", "armington: 2", 'title = "x', "frisch ="]
    Path("run.toml").write_text("\n".join([*lines, "[scenarios.a]", "tariff_rate = { value = -50% }", "[scenarios.a]"]))
    err = cli("run", "run.toml").err
    for cause in (
        'line 1: model = cge\n  Words, paths and percentages stand in quotation marks: model = "cge"',
        "years is given twice, here and in line 3",
        "line 5: cet = 1,5\n  A number has a point",
        "line 6: armington: 2\n  A line is name = value",
        'line 7: title = "x\n  A quotation mark is not closed',
        "frisch has no value",
        'value = "-50%"',
        "[scenarios.a] is given twice",
    ):
        assert cause in err


def test_two_spellings_of_one_name_may_not_disagree(cli):
    assert "Tariff_Rate is given twice" in cli("run", "twice.toml").err
    assert "given twice" in cli("run", "sam.csv", "--set", "cet=1", "--set", "CET=3").err


def test_a_damaged_character_is_named_and_garbles_nothing(cli):
    Path("run.toml").write_bytes("model='cge'\nsam='sam.csv'\ntitle='عنوان گزارش".encode() + b"\xe9'")
    assert "line 3: a character is damaged" in cli("run", "run.toml").err
