"""Amounts that are a share of GDP, and goals that are another result."""

import pytest

import tarazu
from helpers import IRAN, write_run, write_sheets

SETTINGS = {"years": 3, "foreign_closure": "flexible-rate"}
SET = "[set]\nyears = 3\nforeign_closure = 'flexible-rate'\n"


def share(results, name="government_purchases", scenario=None):
    return (results.path(name, scenario) / results.path("gdp", scenario)).tolist()


@pytest.fixture(scope="module")
def shared_model():
    return tarazu.load(IRAN, set=SETTINGS)


@pytest.fixture
def model(shared_model):
    shared_model.reset()
    return shared_model


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("15% of GDP", [0.15] * 3),
        ("۱۵ درصد از تولید ناخالص داخلی", [0.15] * 3),
        ({"share_of_gdp": [0.15, 0.16]}, [0.15, 0.16, 0.16]),
        ({1: "14% of GDP", 3: "18% of GDP"}, [0.14, 0.16, 0.18]),
        ([{"share_of_gdp": 0.15}, {"share_of_gdp": 0.2, "from": 2, "to": 2}], [0.15, 0.2, 0.15]),
    ],
)
def test_the_total_at_current_prices_is_that_share(model, value, expected):
    model.set("government_consumption", value)
    assert share(model.solve()) == pytest.approx(expected)


def test_a_later_spell_takes_over_and_an_account_of_its_own_stays(model):
    model.set("government_consumption", [{"share_of_gdp": 0.15}, {"value": "+0%", "from": 3}])
    model.set("government_consumption[c-oil]", 1000, end=2)
    results = model.solve()
    assert share(results)[:2] == pytest.approx([0.15, 0.15])
    assert results.path("government_consumption[c-oil]")[2] == pytest.approx(1000)
    assert results.level("real_government_purchases") == pytest.approx(
        results.level("real_government_purchases", "base")
    )


def test_a_foreign_amount_is_valued_at_the_years_exchange_rate(model):
    model.set("foreign_saving", "-2% of GDP")
    assert share(model.solve(), "foreign_saving_at_home") == pytest.approx([-0.02] * 3)


def test_a_goal_may_be_a_share_of_gdp(model):
    model.target("government_saving", "direct_tax_shift", "8% of GDP")
    assert share(model.solve(), "government_saving") == pytest.approx([0.08] * 3)


def test_a_goal_may_be_another_result(model):
    model.set("sales_tax_rate", "+1 point")
    model.target("cash_transfer_value", "cash_transfer", "sales_taxes")
    results = model.solve()
    assert results.path("cash_transfer_value").tolist() == pytest.approx(results.path("sales_taxes").tolist())
    assert results.level("cash_transfer_value") > 0


def test_a_scenario_inherits_the_baselines_quantities_and_not_its_share(tmp_path):
    sheets = {
        "Baseline": [("name", "value"), ("government_consumption", "15% of GDP")],
        "Scenarios": [("scenario", "name", "value"), ("slump", "productivity", "-10%")],
    }
    results = tarazu.load(write_sheets(tmp_path / "job.xlsx", sheets, IRAN), set=SETTINGS).run()
    assert share(results, scenario="base") == pytest.approx([0.15] * 3)
    bought = [results.path("real_government_purchases", name).tolist() for name in ("base", "slump")]
    assert bought[1] == pytest.approx(bought[0])
    assert min(share(results, scenario="slump")) > 0.155


def test_a_share_under_set_holds_in_every_scenario(tmp_path):
    lines = SET + "government_consumption = '15% of GDP'\n[scenarios.slump]\nproductivity = '-10%'\n"
    assert share(tarazu.load(write_run(tmp_path, lines)).run(), scenario="slump") == pytest.approx([0.15] * 3)
    with pytest.raises(tarazu.InputError, match="Move that share to"):
        tarazu.load(write_run(tmp_path, lines + "government_consumption = '+5%'\n")).run()


def test_a_study_varies_a_share(model):
    model.set("government_consumption", "15% of GDP")
    vary = {"government_consumption": ["12% of GDP", {"share_of_gdp": 0.18}]}
    results = model.study("grid", vary=vary, outcomes=["government_purchases", "gdp"], jobs=1)
    assert [share(results, scenario=name)[-1] for name in results.scenarios] == pytest.approx([0.12, 0.18])
    spread = model.study("sensitivity", vary=vary, outcomes=["government_purchases"], draws=3, jobs=1)
    changes = spread.level("change_in_government_purchases")
    assert (
        changes["government_consumption low"] < changes["p5"] < changes["p95"] < changes["government_consumption high"]
    )


def test_a_share_of_gdp_for_a_ratio_to_gdp_is_its_level(model):
    model.target("deficit_to_gdp", "direct_tax_shift", "-7% of GDP")
    assert model.solve().path("deficit_to_gdp").tolist() == pytest.approx([-0.07] * 3)
