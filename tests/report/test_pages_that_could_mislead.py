"""First pages whose numbers are right, and which would still leave a wrong belief without one more sentence."""

import re

import pytest
from pyomo.core import Constraint, Param, Var

import tarazu
from helpers import RUNS
from tarazu.report.first_page import finished_page

SMALL_FRONTIER = {"years": 6, "study.candidates": 2, "study.paths": 1, "study.test_paths": 1}


def page_of(run, scenarios=(), robustness=False, **settings):
    results = tarazu.load(RUNS / f"{run}.toml", set=settings).run(*scenarios, robustness=robustness)
    return results, finished_page(results._run_result)


def test_a_lasting_loss_says_where_it_lies_and_at_which_discount_rate_it_turns():
    _, page = page_of("tariff-cut")
    verdict, years, discounting, *_ = page.answer
    assert "lose over the run in every scenario" in verdict
    assert "gain in 7 of the 10 years; the loss lies in the smaller capital stock" in years
    turning_rate = int(re.search(r"at (\d+)%", discounting)[1]) / 100
    below, at = (page_of("tariff-cut", discount_rate=rate)[0] for rate in (turning_rate - 0.01, turning_rate))
    assert below.level("lasting_gain", "neutral") < 0 < at.level("lasting_gain", "neutral")


def test_the_oil_page_names_the_returns_that_decide_its_gains():
    _, page = page_of("oil-fund", years=8)
    assert "0% on the reserve account, 7% on the fund" in page.answer[-1]
    results, _ = page_of("oil-fund", years=8, fund_return=0.05, reserve_account_return=0.05)
    gains = [results.level("lasting_gain", f"{rule}-boom") for rule in ("none", "reserve", "saving")]
    assert gains == pytest.approx([gains[0]] * 3, rel=0.01)


def test_a_quota_has_no_cost_push_and_its_rents_are_not_charted():
    results, page = page_of("sanctions", years=3)
    column = page.table.columns.index("Prices (cost push), %")
    assert [row[column] is None for row in page.table.rows] == [False, False, True]
    from_prices = results.level("gain_from_prices[urban-10]", results.scenarios[-1])
    chart = page.charts[1]
    assert chart.lines[-1].values[chart.x.index("Urban decile 10")] == pytest.approx(100 * from_prices)


def test_years_that_nobody_works_are_no_longer_career():
    results, page = page_of("ageing", periods=200)
    assert results.level("hours[32]", "later-retirement") == pytest.approx(0, abs=1e-6)
    assert any("almost no hours in the added years" in sentence for sentence in page.answer)
    # Total capital rises by 57%, but only because it is measured against ever fewer births.
    assert "Capital, %" not in page.table.columns


def test_a_ranking_of_rules_says_how_much_is_due_to_coverage():
    results, page = page_of("indexation")
    losses = {name: results.level("total_variance", name) for name in results.scenarios}
    at_55 = [loss for name, loss in losses.items() if name.endswith("55")]
    spreads = [round(100 * (max(group) / min(group) - 1)) for group in (losses.values(), at_55)]
    assert [int(spread) for spread in re.findall(r"(\d+)%", page.answer[1])] == spreads


def test_the_frontier_says_what_the_budget_gives_up_and_tries_the_other_closure():
    _, page = page_of("oil-fund-frontier", robustness=True, **SMALL_FRONTIER)
    assert re.search(r"during the run, the budget's revenue changes by -\d", page.answer[2])
    other, _ = page_of("oil-fund-frontier", government_closure="flexible-saving", **SMALL_FRONTIER)
    label, change = re.search(r'"(.+), as given" changes .* its level by (.+)%', page.verdict[-1]).groups()
    [rule] = [name for name in ("reserve", "saving", "share") if name in label.lower()]
    with_rule, without = (other.level("lasting_revenue[test]", name) for name in (rule, "base"))
    assert float(change) == pytest.approx(100 * (with_rule / without - 1), abs=0.005)


def test_a_stochastic_model_of_your_own_sets_its_scenarios_side_by_side():
    m = tarazu.period_model("noise")
    m.rho, m.e, m.y = Param(initialize=0.6, mutable=True), Param(initialize=0, mutable=True), Var(initialize=0)
    m.law = Constraint(expr=m.y == m.rho * m.lag.y + m.e)
    model = tarazu.load(m, shocks={"e": 1})
    model.solve("slow")
    model.set("rho", 0)
    model.solve("quick")
    page = finished_page(model.results()._run_result)
    assert page.answer == ['The standard deviation of y runs from 1 under "quick" to 1.25 under "slow".']
    assert "turn on robustness" not in " ".join(page.verdict)
