"""Splitting a sector, a factor or a household."""

from dataclasses import replace

import pytest

import tarazu
from helpers import IRAN, assert_runs_smoothly, cells_of, outside, saved

HALVES = {"one": 0.5, "two": 0.5}
AGGREGATES = ("real_gdp", "exports", "imports", "cpi", "wage", "government_revenue", "private_spending")


def aggregates_after_a_shock(sam, folder):
    model = tarazu.load(saved(sam, folder, "run.xlsx"), set={"years": 3})
    model.set("world_import_price", "+20%")
    results = model.solve()
    return [value for name in AGGREGATES for value in results.path(name, results.scenarios[-1]).to_numpy().ravel()]


def merged_again(split, sam):
    """Each part stands where its account stood, and the old name is a group of the parts."""
    gone = [account for account in sam.accounts if account not in split.accounts]
    return tarazu.aggregate_sam(split, {part: account for account in gone for part in split.groups[account]})


@pytest.mark.parametrize("account", ["a-tradable", "c-tradable", "tradable", "labour", "capital", "households"])
def test_an_even_split_changes_no_aggregate_and_merges_back(iran, tmp_path, account):
    split = tarazu.split_sam(iran, account, HALVES)
    assert split.is_balanced
    back = merged_again(split, iran)
    assert (back.accounts, back.roles, back.groups) == (iran.accounts, iran.roles, iran.groups)
    assert back.values == pytest.approx(iran.values)
    assert aggregates_after_a_shock(split, tmp_path) == pytest.approx(aggregates_after_a_shock(iran, tmp_path), 1e-7)


def test_roles_labels_and_groups_follow_into_the_workbook(cli, iran, tmp_path):
    path = saved(replace(iran, groups={"open": ("c-tradable", "c-oil")}), tmp_path, "sam.xlsx")
    assert cli("sam", "split", path, "a-tradable,c-tradable", "farm=1/4", "mill=75%").status == 0
    split = tarazu.read_sam("sam-split.xlsx")
    assert [split.stated_roles[name] for name in ("a-farm", "c-mill")] == ["activity", "commodity"]
    assert split.labels["a-farm"].fa == f"{iran.labels['a-tradable'].fa} (farm)"
    assert split.groups["open"] == ("c-farm", "c-mill", "c-oil")
    assert split.groups["a-tradable"] == ("a-farm", "a-mill")
    assert [split["a-farm", "c-farm"], split["a-farm", "c-mill"]] == pytest.approx(
        [iran["a-tradable", "c-tradable"] / 4, 0]
    )


def test_given_cells_are_kept_and_the_rest_makes_room(cli, iran, tmp_path):
    (tmp_path / "cells.csv").write_text("row,column,value\nlabour,a-farm,30000\nworld,c-farm,10%\n")
    assert cli("sam", "split", IRAN, "tradable", "farm=0.3", "mill=0.7", "--cells", "cells.csv").status == 0
    split = tarazu.read_sam("iran-1380-split.xlsx")
    assert split.is_balanced
    assert [split["labour", "a-farm"], split["world", "c-farm"]] == pytest.approx(
        [3e4, 0.1 * iran["world", "c-tradable"]]
    )
    assert split.receipts[split.position("a-farm")] == pytest.approx(0.3 * iran.receipts[iran.position("a-tradable")])
    assert cells_of(merged_again(split, iran)) == pytest.approx(cells_of(iran))
    assert_runs_smoothly("iran-1380-split.xlsx")


def test_one_household_may_borrow_and_own_no_capital(iran):
    cells = {("investment", "poor"): -1000, ("poor", "firms"): 0}
    split = tarazu.split_sam(iran, "households", {"poor": 0.1, "rich": 0.9}, cells)
    assert split.is_balanced
    assert split["investment", "rich"] == pytest.approx(iran["investment", "households"] + 1000)
    assert split["rich", "firms"] == pytest.approx(iran["households", "firms"])


def test_cells_that_settle_a_whole_row_must_agree_with_the_shares(iran):
    def cells(share):
        return {("one", activity): share for activity in ("a-tradable", "a-nontradable", "a-oil")}

    assert tarazu.split_sam(iran, "labour", HALVES, cells("50.001%")).is_balanced
    with pytest.raises(tarazu.InputError, match="No balanced SAM has these cells and these shares: one has a total"):
        tarazu.split_sam(iran, "labour", HALVES, cells("60%"))


@pytest.mark.parametrize(
    ("account", "shares", "cells", "words"),
    [
        ("labour", {"one": 0.5, "two": 0.4}, None, "add up to 0.9, and must add up to 1"),
        ("labour", {"one": 1.5, "two": -0.5}, None, "share of two is -0.5"),
        ("labour", {"one": 1}, None, "two parts or more"),
        ("labour", {"one": 0.5, "Capital": 0.5}, None, "'Capital' is not free"),
        ("labor", HALVES, None, "Did you mean labour"),
        ("government", HALVES, None, "Only a sector"),
        ("a-oil,c-tradable", HALVES, None, "a commodity that it makes"),
        ("labour", HALVES, {("one", "a-oil"): 1e6}, "must add up to that"),
        ("labour", HALVES, {("a-oil", "one"): 5}, "column pays the row"),
        ("labour", HALVES, {("capital", "a-oil"): 5}, "Name a part"),
    ],
)
def test_bad_splits_are_refused(iran, account, shares, cells, words):
    with pytest.raises(tarazu.InputError, match=words):
        tarazu.split_sam(iran, account, shares, cells)


def test_a_published_sam_with_short_prefixes_is_split():
    sam = tarazu.read_sam(outside("002_IFPRI_SAM_KEN_2019_SAM.csv"))
    split = tarazu.split_sam(sam, "maiz", {"whit": 70, "yell": 30})
    assert split.is_balanced
    assert [split.roles["awhit"], split.roles["cyell"]] == ["activity", "commodity"]
