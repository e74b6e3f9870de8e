"""SAM multipliers."""

import openpyxl
import pytest

import tarazu
from helpers import IRAN, sam_of, saved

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


def test_multipliers_refuse_a_transposed_sam_and_a_repeated_injection(cli):
    assert "transposed" in cli("sam", "multipliers", IRAN, "--transpose").err
    assert "twice" in cli("sam", "multipliers", IRAN, "--inject", "c-oil=1", "--inject", "c-oil=2").err
