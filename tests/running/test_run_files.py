"""Run files and tables of parameters: what they mean, and how their mistakes are told."""

import openpyxl
import pytest

import tarazu
from helpers import IRAN, RUNS, saved, write_run


def test_an_unbalanced_sam_is_refused_with_the_cell(cli, iran, tmp_path):
    done = cli("run", saved(iran.with_cell("c-tradable", "households", 266828.7), tmp_path, "iran.xlsx"))
    assert done.status == 2
    for part in (
        "iran.xlsx, sheet SAM: 2 accounts do not balance",
        "receives 564,537.4   pays 574,537.4   gap 10,000.0",
        "cell J7 (households -> c-tradable)",
        "tarazu sam balance",
    ):
        assert part in done.err


def test_all_problems_come_at_once_with_their_places(cli, tmp_path):
    (tmp_path / "p.csv").write_text(
        "name,index,value\narmingtn,,2\ncet,c-tradible,2\ndepreciation,,4.2\nfrisch,,\ntop_elasticity,,0,5\n"
    )
    body = 'sheeet = "SAM"\n[set]\nforeign_closure = "fixed"\n'
    body += '[scenarios.a]\ntariff_rate = "5%"\nyears = 3\nproductivity = { value = 2, from = 9 }\ncompare_to = "b"'
    done = cli("run", write_run(tmp_path, body, parameters="p.csv"), "--set", "cet=-1")
    assert done.status == 2
    for part in (
        "p.csv, cell C2: there is no parameter armingtn. Did you mean armington?",
        "cell C3: there is no commodity c-tradible. Did you mean c-tradable?",
        "cell C4: depreciation is 4.2, but it must be from 0 to 1. For 4.2%, write 0.042.",
        "cell C5: frisch has no value",
        "cell C6: this row has more cells than the headings",
        "run.toml: there is no key sheeet. Did you mean sheet?",
        "[set]: foreign_closure cannot be 'fixed'. Did you mean fixed-rate?",
        '[scenarios.a]: "5%" could be a level or a change',
        "years is the same in every scenario",
        "'from 9' is not within the run",
        "compare_to: run has no scenario b",
        "--set: cet is -1, but it must be from 0 to 100",
    ):
        assert part in done.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model = cge", "line 1"),
        ("sam = 'x.csv'", "the model is missing"),
        ("model = 'cgee'", "Did you mean cge?"),
        ("model = 'cge'", "needs a SAM"),
        ("model = 'cge'\nsam = 'nowhere.csv'", "no such file"),
        ("model = 'life-cycle'\nformat = 99", "later tarazu"),
        ("model = 'life-cycle'\nset = 3", "set must be a table"),
        ("model = 'life-cycle'\n[set]\nperiods = nan", "not a number"),
        ("model = 'life-cycle'\n[set]\nperiods = \"__import__('os').getpid()\"", "not a number"),
        ("model = 'life-cycle'\n[scenarios.a]\ncompare_to = 'a'", "circle"),
        ("model = 'pension-fund'\n[scenarios.a]\nmoney_shock = '+5%'", "changes nothing"),
    ],
)
def test_a_bad_run_file_exits_with_2(cli, tmp_path, text, message):
    (tmp_path / "run.toml").write_text(text)
    done = cli("run", "run.toml")
    assert done.status == 2
    assert message in done.err


def test_the_command_line_overrides_the_run_file_which_overrides_the_table(cli, tmp_path):
    (tmp_path / "p.csv").write_text(
        "name;index;value\narmington;c-oil;۷\narmington;;0,5\ncet;c-tradable;7\ntop_elasticity;;0,2\n", encoding="utf-8"
    )
    run = write_run(
        tmp_path, '[set]\n"top_elasticity[a-oil]" = 0.9\ncet = 3\n"factor_elasticity[a-oil]" = 5', parameters="p.csv"
    )
    assert cli("run", run, "--set", "factor_elasticity=0.8").status == 0
    results = tarazu.load_results("results/run")
    assert [list(results.level(name)) for name in ("armington", "cet", "top_elasticity", "factor_elasticity")] == [
        [0.5, 0.5, 7], [3, 3, 3], [0.2, 0.2, 0.9], [0.8, 0.8, 0.8]
    ]  # fmt: skip


def with_scenarios(tmp_path, iran, *rows):
    book = openpyxl.load_workbook(saved(iran, tmp_path, "sam.xlsx"))
    sheet = book.create_sheet("Scenarios")
    for row in (["scenario", "name", "index", "value", "from", "to"], *rows):
        sheet.append(row)
    for cell in sheet["D"]:
        cell.number_format = "0%" if isinstance(cell.value, float) and abs(cell.value) < 1 else "General"
    book.save(tmp_path / "sam.xlsx")
    return tmp_path / "sam.xlsx"


def test_a_parameter_table_without_rows_is_pointed_out(cli, tmp_path):
    (tmp_path / "p.csv").write_text("name,index,value\n")
    assert "p.csv holds no parameters" in cli("run", IRAN, "--parameters", "p.csv").out


def test_comparison_tables_give_rates_in_points_and_no_change_in_what_is_zero(cli, tmp_path):
    assert cli("run", RUNS / "tariff-cut.toml", "--set", "years=3", "--out", "out").status == 0
    book = openpyxl.load_workbook(tmp_path / "out" / "results.xlsx", data_only=True)
    assert "Transfers by the government" not in [cell.value for cell in book["Government budget"]["A"]]
    heading, first = list(book["Targets and instruments"].values)[6:8]
    assert heading[5] == "Change, points"
    assert first[5] == pytest.approx(first[4] - first[1]) and first[5] > 0


def test_a_scenarios_sheet_means_what_a_run_file_does(tmp_path, iran):
    rows = [
        ["s", "sales_tax_rate", None, -0.5],
        [None, "world_import_price", "c-oil", 0.3, 2, 2],
        [None, "productivity", None, 1.1],
    ]
    body = '[scenarios.s]\nsales_tax_rate = "-50%"\n'
    body += '"world_import_price[c-oil]" = { value = 1.3, from = 2, to = 2 }\nproductivity = 1.1'
    sheet, file = (
        tarazu.load(path, set={"years": 3}).run()
        for path in (with_scenarios(tmp_path, iran, *rows), write_run(tmp_path, body))
    )
    assert sheet.path("price").to_numpy() == pytest.approx(file.path("price").to_numpy())


def test_a_percentage_that_could_be_a_rate_or_a_rise_is_refused(tmp_path, iran):
    with pytest.raises(tarazu.InputError, match="sheet Scenarios, cell D2: 10% could be the new tariff_rate or a rise"):
        tarazu.load(with_scenarios(tmp_path, iran, ["s", "tariff_rate", None, 0.1]))
