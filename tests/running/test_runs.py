"""Run files, bad input, and the safety of outputs."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, read_rows, saved, write_run
from tarazu.report import page

FILES = ["manifest.json", "report.html", "results.csv", "results.xlsx"]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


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


def test_a_chosen_scenario_brings_its_comparison_and_the_manifest_says_what_was_run(cli, tmp_path):
    assert (
        cli("run", RUNS / "oil-fund.toml", "--scenario", "saving-boom", "--set", "years=6", "--out", "here").status == 0
    )
    manifest = json.loads((tmp_path / "here/manifest.json").read_text(encoding="utf-8"))
    assert sorted(contents("here")) == FILES
    assert (manifest["format_version"], list(manifest["scenarios"]), manifest["settings"]["years"]) == (
        1,
        ["saving-base", "saving-boom"],
        6,
    )
    assert [entry["file"] for entry in manifest["inputs"]] == ["oil-fund.toml", "iran-1380.xlsx", "iran-1380.csv"]


def test_persian_output_runs_from_right_to_left(cli, tmp_path):
    assert cli("run", IRAN, "--set", "world_import_price=1.1", "--language", "fa", "--out", "fa").status == 0
    book = openpyxl.load_workbook("fa/results.xlsx")
    assert book.sheetnames[0] == "خلاصه"
    assert all(sheet.sheet_view.rightToLeft for sheet in book)
    report = (tmp_path / "fa/report.html").read_text(encoding="utf-8")
    assert 'dir="rtl"' in report
    assert "فعالیت نفت" in report


def test_users_text_stays_text_in_every_output(cli, iran, tmp_path):
    names = [{"a-tradable": "=1+1", "a-oil": "<b>x</b>"}.get(name, name) for name in iran.accounts]
    path = saved(tarazu.Sam(names, iran.values), tmp_path)
    run = write_run(tmp_path, 'title = "<script>"\n[scenarios."=2+2"]\n"productivity[=1+1]" = 1.1', path)
    for command in (
        ["run", run, "--out", "."],
        ["sam", "balance", path, "--out", "b.xlsx"],
        ["sam", "multipliers", path, "--out", "m.xlsx"],
        ["sam", "roles", path],
    ):
        assert cli(*command).status == 0
    for name in ("results.xlsx", "b.xlsx", "m.xlsx"):
        cells = [
            cell
            for sheet in openpyxl.load_workbook(name)
            for row in sheet.iter_rows()
            for cell in row
            if cell.value in ("=1+1", "=2+2")
        ]
        assert cells
        assert {cell.data_type for cell in cells} == {"s"}
    for name in ("results.csv", "sam-roles.csv", "sam.csv"):
        assert not [cell for row in read_rows(name) for cell in row.values() if cell.startswith("=")]
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in report
    assert "<b>" not in report
    assert report.count("<script>") == 1
    assert tarazu.load_results(tmp_path).level("productivity[=1+1]", "=2+2") == 1.1


@pytest.fixture
def earlier(cli, tmp_path):
    assert cli("run", IRAN, "--out", "out").status == 0
    (tmp_path / "out/my-notes.txt").write_text("mine")
    return contents("out")


def test_a_rerun_replaces_the_results_and_nothing_else(cli, earlier):
    assert cli("run", IRAN, "--out", "out", "--set", "years=2").status == 0
    assert [name for name, data in sorted(contents("out").items()) if data != earlier[name]] == FILES


def test_a_failed_or_interrupted_run_leaves_earlier_results(cli, earlier, monkeypatch):
    assert cli("run", IRAN, "--out", "out", "--set", "government_consumption=+900%").status == 3

    def interrupt(findings):
        raise KeyboardInterrupt

    monkeypatch.setattr(page, "render_report", interrupt)
    assert cli("run", IRAN, "--out", "out", "--set", "years=2").status == 130
    assert contents("out") == earlier


def test_a_workbook_that_excel_has_locked_loses_nothing(cli, earlier, monkeypatch):
    replace = Path.replace

    def as_on_windows(source, target):
        if Path("out/results.xlsx") in (source, target):
            raise PermissionError(13, "used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    done = cli("run", IRAN, "--out", "out", "--set", "years=2")
    assert (done.status, contents("out"), sorted(contents("out-2"))) == (0, earlier, FILES)
    assert "out-2" in done.out


def test_an_input_is_never_overwritten(cli, tmp_path):
    shutil.copy(IRAN, "results.xlsx")
    assert "never overwritten" in cli("run", "results.xlsx", "--out", ".").err
    assert (tmp_path / "results.xlsx").read_bytes() == IRAN.read_bytes()


def test_init_keeps_edited_files(cli, tmp_path):
    assert cli("init", "work").status == 0
    (tmp_path / "work/runs/oil-fund.toml").write_text("mine")
    assert cli("init", "work").status == 0
    assert (tmp_path / "work/runs/oil-fund.toml").read_text() == "mine"
    assert (tmp_path / "work/data/iran-1380.csv").read_bytes() == IRAN_PARAMETERS.read_bytes()


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_watch_reruns_on_each_save_and_outlives_a_mistake(tmp_path):
    table = tmp_path / "p.csv"
    table.write_text("name,value\nyears,1\n")
    command = [sys.executable, "-m", "tarazu", "run", write_run(tmp_path, "", parameters="p.csv"), "--watch"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as process:

        def next_round():
            return "".join(iter(lambda: "" if (line := process.stdout.readline()).startswith("Watching") else line, ""))

        try:
            assert "Solved" in next_round()
            table.write_text("name,value\nyeers,3\n")
            assert "Did you mean years?" in next_round()
            table.write_text("name,value\nyears,3\n")
            assert "Solved" in next_round()
        finally:
            process.send_signal(signal.SIGTERM)
    assert len(tarazu.load_results(tmp_path / "results/run").path("real_gdp")) == 3


def test_the_solved_sam_of_any_year_can_be_written(cli):
    assert cli("run", IRAN, "--set", "years=3", "--out", "out").status == 0
    assert cli("sam", "solved", "out", "--year", "2", "--out", "second.xlsx").status == 0
    assert tarazu.check_sam(tarazu.read_sam("second.xlsx")).gdp["spending"] == pytest.approx(
        tarazu.load_results("out").level("gdp", period=2)
    )
