"""Balancing a SAM, by cross-entropy and by GRAS."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import tarazu
from helpers import sam_of, saved
from random_sams import random_sam
from small_sam import CELLS

METHODS = st.sampled_from(["cross-entropy", "gras"])

SEEDS = st.integers(0, 10_000)


def noisy(seed, size=0.1):
    sam = random_sam(seed)
    return sam.with_values(sam.values * np.random.default_rng(seed).uniform(1 - size, 1 + size, sam.values.shape))


@given(SEEDS, METHODS)
def test_balancing_balances_and_keeps_zeros_and_signs(seed, method):
    sam = noisy(seed)
    balanced = tarazu.balance_sam(sam, method)
    assert np.abs(balanced.sam.gaps).max() < 1e-7
    assert np.array_equal(np.sign(balanced.sam.values), np.sign(sam.values))
    sizes = [abs(cell.change) for cell in balanced.changes]
    assert sizes == sorted(sizes, reverse=True)


@given(SEEDS, METHODS)
def test_balancing_leaves_a_balanced_sam_alone(seed, method):
    assert tarazu.balance_sam(random_sam(seed), method).changes == []


def test_cross_entropy_gives_a_circle_its_geometric_mean():
    balanced = tarazu.balance_sam(sam_of({"a<b": 2, "b<c": 4, "c<a": 27})).sam
    assert [balanced["a", "b"], balanced["b", "c"], balanced["c", "a"]] == pytest.approx([6, 6, 6])


@pytest.mark.parametrize("method", ["cross-entropy", "gras"])
def test_both_methods_equal_a_direct_minimisation(method):
    prior = np.array([[1.0, 7, 3], [6, 2, -1], [5, -2, 4]])
    totals = (prior.sum(axis=0) + prior.sum(axis=1)) / 2

    def misses(z):
        cells = z.reshape(3, 3) * prior
        gaps = (cells.sum(axis=0) - cells.sum(axis=1))[:2]
        return np.concatenate([gaps, cells.sum(axis=1) - totals]) if method == "gras" else gaps

    direct = minimize(
        lambda z: np.abs(prior).ravel() @ (z * np.log(z) - z),
        np.ones(9),
        bounds=[(0.01, None)] * 9,
        constraints={"type": "eq", "fun": misses},
        tol=1e-14,
    )
    assert tarazu.balance_sam(tarazu.Sam("xyz", prior), method).sam.values == pytest.approx(
        direct.x.reshape(3, 3) * prior, rel=1e-5
    )


@pytest.mark.parametrize("method", ["cross-entropy", "gras"])
def test_held_cells_and_totals_stay(iran, method):
    sam = iran.with_cell("c-tradable", "households", 266828.7)
    result = tarazu.balance_sam(
        sam, method, hold_cells=[("c-tradable", "households")], hold_totals={"government": 252000}
    )
    assert (result.sam.is_balanced, result.notes) == (True, [])
    assert result.sam["c-tradable", "households"] == 266828.7
    assert result.sam.receipts[sam.position("government")] == pytest.approx(252000)


def test_what_cannot_balance_is_refused():
    with pytest.raises(tarazu.InputError, match="cannot be balanced"):
        tarazu.balance_sam(sam_of({"a<b": 2, "b<a": 3}), hold_cells=[("a", "b"), ("b", "a")])


def test_a_one_sided_account_is_emptied_and_listed(cli, tmp_path):
    path = saved(sam_of({"a<b": 2, "b<a": 8, "lost<a": 1}), tmp_path)
    done = cli("sam", "balance", path, "--out", "new.xlsx")
    assert "lost has entries on one side only" in done.out
    assert tarazu.read_sam("new.xlsx").values == pytest.approx(np.array([[0, 4, 0], [4, 0, 0], [0, 0, 0]]))
    assert [row[:2] for row in openpyxl.load_workbook("new.xlsx")["Changes"].values][2:5] == [
        ("b", "a"),
        ("a", "b"),
        ("lost", "a"),
    ]
    assert "never overwritten" in cli("sam", "balance", path, "--out", path).err


def test_a_run_balances_only_when_told_to_and_records_it(cli, tmp_path):
    path = saved(noisy(1, 0.01), tmp_path)
    assert cli("run", path).status == 2
    assert cli("run", path, "--balance").status == 0
    assert "Balancing" in openpyxl.load_workbook("results/sam/results.xlsx").sheetnames
    assert json.loads((tmp_path / "results/sam/manifest.json").read_text(encoding="utf-8"))["balancing"]


def test_balancing_keeps_the_sheets_that_a_run_reads(cli):
    book = openpyxl.load_workbook(saved(sam_of(CELLS), Path(), "own.xlsx"))
    sheets = {
        "Parameters": [("name", "value"), ("armington", 0.5)],
        "Scenarios": [("scenario", "name", "value"), ("cut", "tariff_rate", -0.5)],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book["Scenarios"]["C2"].number_format = "0%"
    book.save("own.xlsx")
    cli("sam", "balance", "own.xlsx", "--out", "new.xlsx")
    old, new = (tarazu.load(name).run().change("imports") for name in ("own.xlsx", "new.xlsx"))
    assert new == pytest.approx(old)
    assert "Parameters is not in new.csv" in cli("sam", "balance", "own.xlsx", "--out", "new.csv").out


def test_a_subtotal_is_named_and_never_balanced_away(cli, iran):
    at = iran.position("capital") + 1
    values = np.insert(iran.values, at, iran.values[at - 2 : at].sum(axis=0), axis=0)
    values = np.insert(values, at, values[:, at - 2 : at].sum(axis=1), axis=1)
    path = saved(tarazu.Sam([*iran.accounts[:at], "factors", *iran.accounts[at:]], values), Path())
    done = cli("run", path, "--balance")
    assert (done.status, "factors is the sum of labour, capital" in done.err) == (2, True)


def test_balancing_warns_of_gaps_beyond_rounding(iran):
    slips = [iran.with_cell("c-tradable", "households", iran["c-tradable", "households"] + slip) for slip in (2, 9e4)]
    assert ["more than rounding" in "".join(tarazu.balance_sam(sam).notes) for sam in slips] == [False, True]
