"""Checking a SAM: its report, and the cells that explain its gaps."""

import json

import pytest

import tarazu
from helpers import IRAN, read_rows, saved


def test_check_reports_the_sam_as_json(cli, iran):
    done = cli("sam", "check", IRAN, "--json")
    found = json.loads(done.out)
    assert (done.status, found["accounts"], found["roles"]["a-oil"], len(found["negatives"])) == (0, 14, "activity", 3)
    assert found["total"] == pytest.approx(iran.values.sum())
    assert list(found["gdp"].values()) == pytest.approx([799349.2] * 3)


@pytest.mark.parametrize(
    ("row", "column", "typed", "reason"),
    [
        ("c-tradable", "households", 266828.7, "one mistyped digit"),
        ("c-tradable", "households", 265828.7, "swapped digits"),
        ("investment", "world", 47875.1, "a lost minus sign"),
        ("labour", "a-oil", 33569.0, "a misplaced decimal point"),
        ("labour", "world", 500.0, "a stray entry"),
    ],
)
def test_the_mistyped_cell_is_the_first_suspect(iran, row, column, typed, reason):
    first = tarazu.check_sam(iran.with_cell(row, column, typed)).suspects[0]
    assert (first.row, first.column, first.proposed) == (row, column, pytest.approx(iran[row, column]))
    assert first.reason.startswith(reason)


def test_a_transposed_sam_is_noticed_and_can_be_turned(cli, iran, tmp_path):
    path = saved(iran.with_values(iran.values.T), tmp_path)
    assert "transposed" in cli("sam", "check", path).out
    assert cli("run", path).status == 2
    assert tarazu.read_sam(path, transpose=True).values == pytest.approx(iran.values)


def test_diff_lists_the_changed_cells(cli, iran, tmp_path):
    other = saved(iran.with_cell("labour", "a-oil", 3000).with_cell("firms", "world", 900), tmp_path)
    assert cli("sam", "diff", IRAN, other, "--out", "d.csv").status == 0
    assert [(row["Row"], round(float(row["Change"]), 1)) for row in read_rows("d.csv")] == [
        ("firms", 900),
        ("labour", -356.9),
    ]
    assert "Every cell is the same" in cli("sam", "diff", IRAN, IRAN).out
