"""The folder of results: written whole or not at all, with a manifest that programs can read."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import tarazu
from helpers import IRAN, ROOT, RUNS, read_rows, saved, write_run
from tarazu.report import page

FILES = ["manifest.json", "report.html", "results.csv", "results.xlsx"]
FIXTURES = ROOT / "tests" / "fixtures"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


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
    assert [entry["file"] for entry in manifest["inputs"]] == [
        "oil-fund.toml",
        "iran-1380.xlsx",
        "iran-1380.csv",
        "oil-fund-figures.csv",
    ]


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

    def interrupt(run_result):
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


def read_manifest(folder):
    return json.loads((folder / "manifest.json").read_text("utf-8"))


def types_in(value):
    """The JSON types of a value's parts. All numbers are alike, and so are the items of a list."""
    if isinstance(value, dict):
        return {(key, *path) for key, part in value.items() for path in types_in(part)}
    if isinstance(value, list):
        return {("item", *path) for part in value for path in types_in(part)}
    return {("float" if type(value) is int else type(value).__name__,)}


def test_what_programs_read_in_the_manifest_keeps_its_type(cli, tmp_path):
    released = FIXTURES / "second-release"
    assert cli("run", released / "job.xlsx", "--set", "years=3", "--out", "out").status == 0
    before, now = read_manifest(released / "stored"), read_manifest(tmp_path / "out")
    for manifest in (before, now):
        manifest["parameters"] = manifest.pop("presentation")["parameters"]
        del manifest["variables"]
        for scenario in manifest["scenarios"].values():
            del scenario["understood"]
    assert types_in(before) - types_in(now) == set()
    assert {type(parameter["source"]) for parameter in now["parameters"]} == {str}


def test_results_that_are_read_back_keep_their_persian(cli, tmp_path):
    (tmp_path / "p.csv").write_text("name,value,source\ncet,3,Real GDP\n")
    assert cli("run", IRAN, "--parameters", "p.csv", "--set", "armington=2", "--out", "out").status == 0
    report = (tarazu.load_results("out").write("again", language="fa") / "report.html").read_text("utf-8")
    assert "تعیین‌شده با --set" in report
    assert "Real GDP" in report


@pytest.mark.parametrize("release", ["format-1", "second-release"])
def test_a_releases_results_are_written_again_in_each_language(tmp_path, release):
    stored = tarazu.load_results(FIXTURES / release / "stored")
    for language, direction in (("en", "ltr"), ("fa", "rtl")):
        folder = stored.write(tmp_path / language, language=language)
        assert f'dir="{direction}"' in (folder / "report.html").read_text("utf-8")
        again = tarazu.load_results(folder)
        assert again.notes == stored.notes
        assert again.to_frame().equals(stored.to_frame())
