"""Welfare over time: against a table that was worked out separately, and against its definition."""

import re

import numpy as np
import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RELEASED_IRAN, read_values, write_run
from tarazu.economies.cge.reporting.present_value import GainsOverTime

POLICIES = ("floating", "official-rate", "quotas")
BOTH_HELD = ("--set", "saving_closure=investment-driven", "--set", "government_closure=direct-tax")


@pytest.mark.parametrize(
    ("options", "first_year", "lasting"),
    [
        ((), [-3.15, -1.58, -2.13], [-13.18, -13.89, -15.73]),
        (BOTH_HELD, [-13.59, -13.82, -17.74], [-9.80, -9.94, -12.44]),
    ],
)
def test_the_lasting_gain_ranks_the_answers_to_sanctions_alike_under_both_closures(cli, options, first_year, lasting):
    printed = cli("run", RELEASED_IRAN / "runs" / "sanctions.toml", "--out", "out", *options).out
    results = tarazu.load_results("out")
    spending = results.level("private_spending", "base", 1397)
    welfare = [100 * results.level("equivalent_variation", name, 1397).sum() / spending for name in POLICIES]
    assert welfare == pytest.approx(first_year, abs=0.005)
    assert [100 * results.level("lasting_gain", name, 1404) for name in POLICIES] == pytest.approx(lasting, abs=0.005)
    assert re.search(r"^A floating rate\. Lasting gain: .* in 1397, the first year that differs", printed, re.M)
    assert sum("underground" in note for note in results.notes) == 1


def solved(changes, **settings):
    model = tarazu.load(IRAN, parameters=IRAN_PARAMETERS, set={"years": 6} | settings)
    for name, value in changes.items():
        model.set(name, value)
    return model.solve("changed")


@pytest.mark.parametrize("interest", [0, 0.03])
def test_the_present_value_charges_what_is_borrowed_abroad_and_counts_the_fund_and_the_stocks(interest):
    changes = {"foreign_saving": {"add": 20000}, "stock_change": "+50%", "government_consumption": "+5%"}
    settings = {"foreign_closure": "flexible-rate", "oil_fund": "saving", "foreign_interest_rate": interest}
    results = solved(changes | {"oil_ceiling": 0.6}, discount_rate=0.08, numeraire="dpi", **settings)
    cpi, exchange_rate = (results.path(name, "base").to_numpy() for name in ("cpi", "exchange_rate"))
    discount = 1.08 ** -np.arange(6)

    def wealth(scenario):
        owed = 0
        for borrowed in results.path("foreign_saving", scenario):
            owed = owed * (1 if interest else 1.08) + borrowed
        at_home = results.level("closing_capital", scenario).sum() + results.path("real_stock_change", scenario).sum()
        return at_home + exchange_rate[-1] / cpi[-1] * (results.level("fund_balance", scenario) - owed)

    government = results.path("real_government_purchases") - results.path("real_government_purchases", "base")
    gain = results.path("equivalent_variation").sum(axis=1) / cpi + government
    present_value = discount @ gain + discount[-1] * (wealth("changed") - wealth("base"))
    assert results.level("present_value_gain") == pytest.approx(present_value)
    spending = discount @ (results.path("private_spending", "base") / cpi)
    assert results.level("lasting_gain") == pytest.approx(present_value / spending)


def test_the_lasting_gain_does_not_depend_on_the_numeraire():
    changes, floating = {"tariff_rate": 0, "foreign_saving": {"add": 9000}}, {"foreign_closure": "flexible-rate"}
    usual, other = solved(changes, **floating), solved(changes, numeraire="dpi", numeraire_level=3, **floating)
    assert other.level("lasting_gain") == pytest.approx(usual.level("lasting_gain"))


def test_a_project_has_no_present_value_at_its_rate_of_return():
    project = {"public_investment": {"value": "+20%", "from": 1381, "to": 1381}}
    settings = {"public_investment_share": 0.2, "saving_closure": "investment-driven", "years": 10}
    changes = project | {"real_investment": {"value": "+4%", "from": 1381, "to": 1381}}
    results = solved(changes, **settings)
    at_that_rate = solved(changes, discount_rate=results.level("internal_rate_of_return"), **settings)
    assert results.level("present_value_gain") > 100
    assert at_that_rate.level("present_value_gain") == pytest.approx(0, abs=1e-3)
    assert "internal_rate_of_return" not in solved({"tariff_rate": 0}).variables


@pytest.mark.parametrize(
    ("amounts", "rates", "is_a_return"),
    [
        ([1e-12, -100, 0, 121], [0.1], True),
        ([100, -110], [0.1], False),
        ([-100, 230, -132], [0.1, 0.2], False),
        ([1, 2, 3], [], False),
        ([0, 0, 0], [], False),
    ],
)
def test_a_rate_of_return_is_given_only_if_it_is_the_only_one_and_the_costs_come_first(amounts, rates, is_a_return):
    none = np.zeros(len(amounts))
    gains = GainsOverTime(np.array(amounts, float), none, 0, 0, none, none == 0, none + 1000)
    assert gains.break_even_rates() == pytest.approx(rates)
    assert gains.internal_rate_of_return() == (pytest.approx(0.1) if is_a_return else None)


def test_a_study_follows_the_lasting_gain_over_discount_rates(cli, tmp_path):
    body = """
    [set]
    years = 6
    [study]
    kind = "grid"
    outcomes = ["lasting_gain", "cost_push", "cpi"]
    vary = { discount_rate = [0.02, 0.1] }
    [scenarios.cut]
    tariff_rate = 0
    """
    printed = cli("run", write_run(tmp_path, body, parameters=IRAN_PARAMETERS), "--out", "out").out
    alone = solved({"tariff_rate": 0}, discount_rate=0.1)
    values = read_values("out/results.csv")
    for name in ("lasting_gain", "cost_push"):
        assert values["cut | discount_rate=0.1", name, "", 1385] == pytest.approx(alone.level(name))
    assert "cpi is held by the closure" in printed
    table = tarazu.load_results("out")._run_result.sections[0].items[1]
    assert [row[-1] for row in table.rows] == ["held", "held"]


def test_a_discount_rate_in_a_run_of_one_year_is_said_to_do_nothing():
    results = solved({"tariff_rate": 0}, years=1, discount_rate=0.1)
    assert any("discount_rate" in note and "no effect" in note for note in results.notes)
