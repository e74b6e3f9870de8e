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
        last = results.scenarios[-1]
        return lambda name, scenario=last: (results.path(name, "base"), results.path(name, scenario))

    return run


def test_a_baseline_meets_the_forecasts(cooked):
    paths = cooked("A baseline from growth forecasts")
    assert list(paths("real_gdp")[0].pct_change().dropna()) == pytest.approx([0.03, 0.04] + [0.05] * 7)
    assert list(paths("government_purchases")[0] / paths("gdp")[0]) == pytest.approx([0.13] * 10)
    assert paths("population_index[urban-1]")[0][1404] == pytest.approx(1.02**9)
    assert paths("population_index[rural-1]")[0][1404] == 1


def test_a_project_builds_capital_repays_its_loan_and_has_a_present_value(cooked):
    paths = cooked("A project with its present value")
    before, after = paths("activity_output[a-agriculture]", "irrigation")
    assert after[1400] > 1.01 * before[1400]
    owed = paths("closing_foreign_loan_balance", "irrigation")[1]
    assert owed[1412] == pytest.approx(0, abs=1e-9 * owed.max()) and owed[1411] > 0.01 * owed.max()
    results = tarazu.load_results("results/recipe")
    assert results.level("present_value_gain", "irrigation") > 0
    # Capital earns a gross 20% in this economy, and 5% of it wears out.
    assert 0.08 < results.level("internal_rate_of_return", "own-return") < 0.25
    assert "Present value at 8%" in Path("results/recipe/report.html").read_text("utf-8")


def test_a_debt_goal_is_reached_in_equal_steps(cooked):
    paths = cooked("A debt goal")
    assert list(paths("closing_debt_to_gdp")[1].loc[1397:]) == pytest.approx([0.45 - 0.15 * n / 7 for n in range(8)])
    assert paths("direct_tax_shift")[1][1404] > 0


def test_a_carbon_tax_lowers_emissions_and_is_paid_back(cooked):
    paths = cooked("A carbon tax, paid back")
    before, after = paths("total_emissions")
    assert after[1399] < 0.95 * before[1399]
    assert list(paths("cash_transfer_value")[1]) == pytest.approx(list(paths("carbon_revenue")[1]))
    assert paths("cost_push")[1][1399] > 0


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
