import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import tarazu
from helpers import IRAN, read_rows, sam_of, saved
from random_sams import random_sam

METHODS = st.sampled_from(["cross-entropy", "gras"])
SEEDS = st.integers(0, 10_000)


def noisy(seed, size=0.1):
    sam = random_sam(seed)
    return sam.with_values(sam.values * np.random.default_rng(seed).uniform(1 - size, 1 + size, sam.values.shape))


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


def test_roles_are_found_from_flows_where_names_say_nothing_or_mislead():
    sam = random_sam(4, sectors=8, households=3)
    nameless = tarazu.Sam([f"n{number}" for number in range(len(sam.accounts))], sam.values)
    for role in ("activity", "commodity", "household", "government", "world"):
        assert list(nameless.having({role})) == list(sam.having({role}))
    assert nameless.guess.from_flows_alone
    misleading = {"a-0": "Government services", "c-0": "Capital goods", "a-1": "Land transport"}
    renamed = tarazu.Sam([misleading.get(name, name) for name in sam.accounts], sam.values)
    assert list(renamed.roles.values()) == list(sam.roles.values())


def test_roles_are_written_edited_and_read_back(cli, iran, tmp_path):
    path, table = saved(iran, tmp_path), tmp_path / "sam-roles.csv"
    assert cli("sam", "roles", path).status == 0
    table.write_text(table.read_text(encoding="utf-8").replace("capital,capital", "capital,Land"), encoding="utf-8")
    assert cli("sam", "roles", path).status == 2
    assert tarazu.read_sam(path, accounts=table).roles["capital"] == "land"
    table.write_text("account,role\ncapitol,land\nlabour,labur\n")
    with pytest.raises(tarazu.InputError, match=r"(?s)A2.*Did you mean capital.*B3.*Did you mean labour"):
        tarazu.read_sam(path, accounts=table)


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


@given(SEEDS, st.lists(st.sampled_from(["x", "y", "z"]), min_size=12, max_size=12))
def test_aggregation_keeps_totals_and_balance(seed, groups):
    sam = random_sam(seed)
    merged = tarazu.aggregate_sam(sam, dict(zip(sam.accounts, groups)))
    assert merged.is_balanced
    for group in set(groups):
        assert merged.receipts[merged.position(group)] == pytest.approx(
            sam.receipts[:12][np.array(groups) == group].sum()
        )
    assert merged.values.sum() == pytest.approx(sam.values.sum())


def test_aggregating_by_a_table_keeps_roles(cli, tmp_path):
    (tmp_path / "map.csv").write_text("account;group\na-tradable;x\nA-Nontradable;x\n")
    assert cli("sam", "aggregate", IRAN, "map.csv", "--out", "new.xlsx").status == 0
    merged = tarazu.read_sam("new.xlsx")
    assert (len(merged.accounts), merged.roles["x"], merged["labour", "x"]) == (13, "activity", pytest.approx(150078.1))


KEYNES = {
    "labour<goods": 100,
    "households<labour": 100,
    "goods<households": 80,
    "investment<households": 20,
    "goods<investment": 20,
}


def test_the_multiplier_is_one_over_the_saving_rate(cli, tmp_path):
    found = tarazu.sam_multipliers(sam_of(KEYNES))
    assert found.effect({"goods": 2}) == pytest.approx({"goods": 10, "labour": 10, "households": 10})
    assert (found.backward["households"], found.forward["goods"]) == pytest.approx((13, 13))
    done = cli(
        "sam",
        "multipliers",
        saved(sam_of(KEYNES), tmp_path),
        "--exogenous",
        "investment",
        "--inject",
        "goods=2",
        "--out",
        "m.xlsx",
    )
    assert done.status == 0
    assert openpyxl.load_workbook("m.xlsx").sheetnames == ["Multipliers", "Linkages", "Injection"]
    with pytest.raises(tarazu.InputError, match="leaks"):
        tarazu.sam_multipliers(sam_of(KEYNES), [])


def test_diff_lists_the_changed_cells(cli, iran, tmp_path):
    other = saved(iran.with_cell("labour", "a-oil", 3000).with_cell("firms", "world", 900), tmp_path)
    assert cli("sam", "diff", IRAN, other, "--out", "d.csv").status == 0
    assert [(row["Row"], round(float(row["Change"]), 1)) for row in read_rows("d.csv")] == [
        ("firms", 900),
        ("labour", -356.9),
    ]
    assert "Every cell is the same" in cli("sam", "diff", IRAN, IRAN).out
