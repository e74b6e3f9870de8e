"""Edited outputs are kept, rows are not dropped, and a killed run's drafts are cleared."""

import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import tarazu
from helpers import IRAN, ROOT, write_sheets
from tarazu.report import sheets as sheet_writer
from tarazu.support.drafts import drafts_in

FILES = {"results.xlsx", "report.html", "results.csv", "manifest.json"}


def names(folder):
    return {path.name for path in folder.iterdir()}


def run(cli, tariff):
    return cli("run", IRAN, "--set", f"tariff_rate={tariff}", "--out", "out")


@pytest.mark.parametrize("name", sorted(FILES))
def test_an_edited_result_is_kept_and_the_others_are_replaced(cli, tmp_path, name):
    run(cli, 0.01)
    assert "kept as" not in run(cli, 0.02).out
    path = tmp_path / "out" / name
    if name == "results.xlsx":
        write_sheets(path, {"Mine": [["my work"]]}, path)
    else:
        path.write_bytes(path.read_bytes().replace(b"shock", b"mine", 1))
    edited, copy = path.read_bytes(), path.with_stem(f"{path.stem}-earlier-1")
    assert f"kept as {copy.relative_to(tmp_path)}" in run(cli, 0.03).out
    run(cli, 0.04)
    assert names(path.parent) == FILES | {copy.name}
    assert copy.read_bytes() == edited


def test_results_without_digests_are_kept_and_a_script_says_where(tmp_path):
    old = next((ROOT / "tests" / "fixtures" / "format-1").rglob("manifest.json")).parent
    shutil.copytree(old, tmp_path / "out")
    with pytest.warns(UserWarning, match="kept as"):
        tarazu.load(IRAN).solve().write(tmp_path / "out")
    assert (tmp_path / "out" / "results-earlier-1.csv").read_bytes() == (old / "results.csv").read_bytes()


def test_another_commands_workbook_is_kept_only_if_it_was_edited(cli, tmp_path):
    for _ in range(2):
        cli("sam", "multipliers", IRAN, "--out", "m.xlsx")
    assert names(tmp_path) == {"m.xlsx"}
    write_sheets(tmp_path / "m.xlsx", {"Mine": [[1]]}, tmp_path / "m.xlsx")
    assert "kept as m-earlier-1.xlsx" in cli("sam", "multipliers", IRAN, "--out", "m.xlsx").out
    assert "Mine" in openpyxl.load_workbook(tmp_path / "m-earlier-1.xlsx").sheetnames


def test_roles_are_not_replaced_if_the_copy_fails(cli, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "roles.csv").write_text("my edits")
    monkeypatch.setattr(shutil, "copyfile", full)
    assert cli("sam", "roles", IRAN, "--out", "roles.csv").status == 2
    assert (tmp_path / "roles.csv").read_text() == "my edits"


def test_rows_beyond_a_sheet_go_on_in_the_next(cli, tmp_path, iran, monkeypatch):
    monkeypatch.setattr(sheet_writer, "MOST_ROWS", 10)
    tarazu.write_sam(iran.with_values(2 * iran.values), tmp_path / "double.csv")
    cli("sam", "diff", IRAN, "double.csv", "--out", "d.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "d.xlsx").worksheets
    counts = [sum(isinstance(row[2], int | float) for row in sheet.values) for sheet in sheets]
    assert (max(counts), sum(counts)) == (10, np.count_nonzero(iran.values))


def test_a_run_clears_a_killed_runs_drafts_but_not_a_live_ones(cli, tmp_path):
    run(cli, 0.01)
    script = (
        "import os, pathlib, sys, tarazu.support.drafts as d\nwith d.drafts_in(pathlib.Path(sys.argv[1])): os._exit(9)"
    )
    with drafts_in(tmp_path / "out") as live:
        for folder in ("out", "."):
            subprocess.run([sys.executable, "-c", script, folder])
        assert len(list(tmp_path.rglob(".tarazu-*"))) == 3
        run(cli, 0.02)
        assert list(tmp_path.rglob(".tarazu-*")) == [live]
