"""Firms and saving rates in the national accounts of `sam build`."""

import pytest

import tarazu
from helpers import assert_runs_smoothly, saved, write_sheets

TABLE = [
    ["", "Farming", "Services", "Rural households", "Urban households", "Government", "Investment"],
    ["Farming", 10, 10, 20, 30, 0, 30],
    ["Services", 10, 10, 10, 30, 20, 20],
    ["Compensation of employees", 30, 30],
    ["Operating surplus", 50, 50],
]
FIRMS = [["capital_share", "firms", 0.8], ["direct_tax", "firms", 8], ["direct_tax", None, 12]]


def built(tmp_path, figures):
    sheets = {"IO": TABLE, "National accounts": [["name", "index", "value"], *figures]}
    return tarazu.build_sam(write_sheets(tmp_path / "table.xlsx", sheets))


def test_households_save_their_rates_and_firms_the_rest(tmp_path):
    sam = built(tmp_path, [*FIRMS, ["saving_rate", None, 0], ["saving_rate", "Urban households", "25%"]])
    assert sam.is_balanced
    savers = ("rural-households", "urban-households", "firms")
    assert [sam["investment", saver] for saver in savers] == pytest.approx([0, 20, 30])
    assert [sam["firms", "capital"], sam["direct-tax", "firms"]] == pytest.approx([80, 8])
    results = assert_runs_smoothly(saved(sam, tmp_path))
    assert results.level("saving_rate[urban-households]", "base", 1) == pytest.approx(0.25)


def test_without_saving_rates_firms_pay_nothing_out(tmp_path):
    sam = built(tmp_path, FIRMS[:2])
    assert sam.is_balanced and sam["investment", "firms"] == pytest.approx(72)
    assert sam["government", "direct-tax"] == pytest.approx(20)


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ([["saving_rate", None, 0.1]], "Give more of the capital income to firms"),
        ([*FIRMS, ["saving_rate", None, 0.9]], "Lower the rates"),
        ([*FIRMS, ["saving_rate", "Urban households", 0.1]], "missing for rural-households"),
        ([*FIRMS, ["saving_rate", None, 30]], "For 30%, write 0.3"),
        ([["direct_tax", "firms", 8]], "Give them a capital_share"),
    ],
)
def test_figures_that_cannot_be_met_are_refused(tmp_path, figures, message):
    with pytest.raises(tarazu.InputError, match=message):
        built(tmp_path, figures)
