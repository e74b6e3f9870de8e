"""Iran's shipped SAM of 1395 and the shipped policy runs: each does what its labels say."""

import tomllib

import numpy as np
import pytest

import tarazu
from helpers import IRAN_1395, ROOT, RUNS, read_rows
from tarazu.studies.frontier.scores import lasting_revenue
from tarazu.support.messages import say

PARAMETERS = ROOT / "data" / "iran-1395.csv"
POPULATION = {row["index"]: float(row["value"]) for row in read_rows(PARAMETERS) if row["name"] == "population"}
FUELS = ("c-refining", "c-gas", "c-electricity")


def solved(run, scenarios=(), **settings):
    return tarazu.load(RUNS / f"{run}.toml", set=settings, robustness=False).run(scenarios)


def first_page(results):
    return " ".join(map(say, results._run_result.sections[0].first_page.answer))


def spending(sam, household):
    return sum(sam[account, household] for account in sam.accounts if account not in ("investment", "direct-tax"))


def test_saving_rates_rise_by_decile_and_firms_save_most():
    sam = tarazu.read_sam(IRAN_1395)
    for area in ("urban", "rural"):
        deciles = [f"{area}-{number}" for number in range(1, 11)]
        rates = [sam["investment", h] / (sam["investment", h] + spending(sam, h)) for h in deciles]
        assert np.all(np.diff(rates) > 0) and rates[-1] == pytest.approx(0.25)
    assert sam["investment", "firms"] > sum(sam["investment", h] for h in POPULATION)


def test_the_poorest_are_the_two_fifths_who_consume_least_a_head():
    sam = tarazu.read_sam(IRAN_1395)
    left, poorest = 0.4 * sum(POPULATION.values()), {}
    for household in sorted(POPULATION, key=lambda h: spending(sam, h) / POPULATION[h]):
        if left > 0:
            poorest[household] = min(left, POPULATION[household])
            left -= POPULATION[household]
    scenarios = tomllib.loads((RUNS / "energy-subsidies.toml").read_text(encoding="utf-8"))["scenarios"]
    for name in ("now-poorest", "gradual-poorest"):
        assert scenarios[name]["cash_share"] == pytest.approx(poorest, abs=1e-3)


def test_fuel_reaches_the_border_on_a_baseline_of_observed_growth():
    results = solved("energy-subsidies", ["gradual-saved"])
    observed = [row for row in read_rows(ROOT / "data" / "iran-1395-figures.csv") if row["result"] == "real_gdp"]
    growth = 100 * results.path("real_gdp", "base").pct_change()
    assert [growth[year] for year in range(1396, 1403)] == pytest.approx([float(row["value"]) for row in observed])
    for fuel in FUELS:
        price = results.path(f"home_buyer_price[{fuel}]", "gradual-saved")
        with_tax = price / (1 - results.path(f"sales_tax_rate[{fuel}]", "gradual-saved"))
        border = results.path(f"export_price[{fuel}]", "gradual-saved")
        assert with_tax[1399] < border[1399] and with_tax[1400] == pytest.approx(border[1400])
    power = [results.level(f"emissions_by_buyer[{fuel},a-electricity]", "base", 1395) for fuel in FUELS[:2]]
    assert power == pytest.approx([0.16 * 200.3, 0.33 * 381])
    assert results.level("total_emissions", "base", 1395) == pytest.approx(581.3)


@pytest.mark.parametrize(
    ("shares", "message"),
    [
        ({"emission_share[c-food,a-trade]": 0.2}, "needs a good with a total"),
        ({"emission_share[c-gas,a-metals]": 0.8}, "add up to 1.13"),
    ],
)
def test_shares_of_emissions_that_cannot_be_met_are_refused(shares, message):
    with pytest.raises(tarazu.InputError, match=message):
        tarazu.load(IRAN_1395, parameters=PARAMETERS, set={"years": 1} | shares).solve()


def test_the_vat_without_investment_is_the_same_vat():
    results = solved("public-investment", ["vat", "vat-only"])

    def path(name, scenario):
        return results.path(name, scenario).to_numpy()

    assert path("public_investment", "vat-only") == pytest.approx(path("public_investment", "base"))
    rate = "user_tax_rate[c-food,urban-5]"
    assert path(rate, "vat-only") == pytest.approx(path(rate, "vat"))
    # In the SAM's year, capital earns the rental rate of 20%, and 5% of it wears out.
    assert path("private_capital_return", "base")[0] == pytest.approx(0.15)
    value_added = results.level("value_added", "base", 1395).drop("a-oil").sum()
    public_return = 0.1 * value_added / path("public_capital", "base")[0] - 0.05
    assert path("public_capital_return", "base")[0] == pytest.approx(public_return)


def test_no_decile_is_called_the_winner_for_the_rents_that_it_was_given():
    results = solved("sanctions", ["quotas"], quota_owner="urban-10")
    assert results.level("welfare_gain", "quotas", 1404).idxmax() == "urban-10"
    page = first_page(results)
    assert "depends on who gets its rents, which is assumed" in page and "Urban decile 10 fares best" not in page


def test_saving_at_the_discount_rate_leaves_lasting_revenue_as_it_was():
    assert lasting_revenue(np.array([100.0, 100, 100]), 0, 0.05) == pytest.approx(100)
    assert lasting_revenue(np.array([60.0, 100, 100]), 40 * 1.05**2, 0.05) == pytest.approx(100)


def test_the_frontier_counts_what_the_fund_owns_at_the_end(tmp_path):
    small = {"years": 5, "study.candidates": 2, "study.paths": 1, "study.test_paths": 1, "study.volatility": 0}
    study = tarazu.load(RUNS / "oil-fund-frontier.toml", set=small).run(["base", "share"], jobs=1)
    settings = tomllib.loads((RUNS / "oil-fund-frontier.toml").read_text(encoding="utf-8"))["set"]
    settings |= {"years": 5, "oil_fund": "share"}
    plain = tarazu.load(ROOT / "sam" / "iran-1380.xlsx", parameters=ROOT / "data" / "iran-1380.csv", set=settings)
    plain = plain.solve()
    unpaid = plain.path("fund_loans").to_numpy() @ [0.2, 0.4, 0.6, 0.8, 1]
    owned = (plain.level("fund_balance", period=1384) + unpaid) * plain.level("exchange_rate", period=1384)
    expected = lasting_revenue(plain.path("government_revenue").to_numpy(), owned, 0.05)
    assert unpaid > 0 and study.level("lasting_revenue[test]", "share") == pytest.approx(expected)
    assert "imports 86% of the oil" in " ".join(study.notes)
