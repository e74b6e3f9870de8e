"""Merging accounts into groups."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tarazu
from helpers import IRAN
from random_sams import random_sam

SEEDS = st.integers(0, 10_000)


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


def test_merging_an_activity_with_its_commodity_is_pointed_out(iran):
    merged = tarazu.aggregate_sam(iran, {"a-tradable": "tradable", "c-tradable": "tradable"})
    assert "its own output of 639,861.2" in " ".join(merged.origin.notes)
