"""Each recipe of the manual does what its heading says."""

import re
from pathlib import Path

import pytest

import tarazu
from helpers import ROOT

RECIPES = dict(
    re.findall(r"^## (.*?)\n\n```toml\n(.*?)^```", (ROOT / "docs" / "recipes.md").read_text("utf-8"), re.M | re.S)
)


@pytest.fixture
def cooked(cli):
    def run(heading):
        cli("init", ".")
        Path("runs/recipe.toml").write_text(RECIPES[heading], "utf-8")
        assert cli("run", "runs/recipe.toml").status == 0
        results = tarazu.load_results("results/recipe")
        return lambda name: (results.path(name, "base"), results.path(name, results.scenarios[-1]))

    return run


def test_a_vat_spares_food_and_is_paid_back(cooked):
    paths = cooked("A VAT, paid back as cash")
    before, after = paths("user_tax_rate[c-machinery,urban-1]")
    assert list(after - before) == pytest.approx([0.05] * 10)
    before, after = paths("user_tax_rate[c-food,urban-1]")
    assert list(after) == pytest.approx(list(before))
    before, after = paths("government_saving")
    assert list(after) == pytest.approx(list(before))
    assert (paths("cash_transfer")[1] > 0).all()


def test_a_drought_passes(cooked):
    before, after = cooked("A drought")("activity_output[a-agriculture]")
    loss = 1 - after / before
    assert loss[1396] == pytest.approx(0, abs=1e-9)
    assert min(loss[1397], loss[1398]) > 0.05 > 0.01 > abs(loss[1404])


def test_the_end_of_a_subsidy_saves_fuel_and_pays_cash(cooked):
    paths = cooked("Ending a fuel subsidy")
    assert paths("sales_tax_rate[c-refining]")[1][1399] == 0
    before, after = paths("household_demand[c-refining,urban-10]")
    assert after[1399] < 0.8 * before[1399]
    assert paths("cash_transfer")[1][1399] > 0


def test_a_devaluation_raises_exports_and_lowers_foreign_saving(cooked):
    paths = cooked("A devaluation")
    assert list(paths("exchange_rate")[1].loc[1396:1397]) == pytest.approx([1, 1.1])
    for name, sign in (("exports", 1), ("foreign_saving", -1)):
        before, after = paths(name)
        assert sign * (after[1397] - before[1397]) > 0


def test_later_retirement_lowers_the_deficit(cooked):
    paths = cooked("Later retirement")
    assert list(paths("retirement_age")[1][[2029, 2041]]) == pytest.approx([58, 62])
    before, after = paths("pension_deficit")
    assert after[2050] < before[2050] - 0.01
