"""A target can hold any result of a year: an expression, a share of GDP, a stock, or a measure of poverty."""

import numpy as np
import pytest

import tarazu
from helpers import IRAN, IRAN_1395, ROOT

DEBT = 300_000


def indebted(**settings):
    return tarazu.load(IRAN, set={"years": 3, "public_debt": DEBT, **settings})


def deciles(years, **options):
    return tarazu.load(IRAN_1395, parameters=ROOT / "data" / "iran-1395.csv", set={"years": years}, **options)


def path(results, name, scenario="scenario"):
    return results.path(name, scenario).to_numpy()


def test_an_expression_is_held_in_some_years_and_left_alone_in_the_others():
    model = indebted(public_investment_share=0.25)
    model.target("private_investment", "foreign_saving", at="+5%", start=2, end=2)
    results = model.solve()
    assert path(results, "private_investment")[:2] == pytest.approx(
        [1, 1.05] * path(results, "private_investment", "base")[:2]
    )
    assert path(results, "foreign_saving")[2] == path(results, "foreign_saving", "base")[2]
    assert not [name for name in results.variables if name.startswith("held_")]


def test_shares_of_gdp_are_at_current_prices_whatever_the_numeraire():
    model = indebted(numeraire="labour", public_investment_share=0.25)
    for name, share in (("government_consumption", 15), ("foreign_saving", 2), ("public_investment", 6)):
        model.set(name, f"{share}% of GDP")
    model.target("closing_debt_to_gdp", "direct_tax_shift", at=0.4)
    results = model.solve()
    gdp, investment_price = path(results, "gdp"), path(results, "investment_value") / path(results, "real_investment")
    assert path(results, "government_purchases") == pytest.approx(0.15 * gdp)
    assert path(results, "exchange_rate") * path(results, "foreign_saving") == pytest.approx(0.02 * gdp)
    assert investment_price * path(results, "public_investment") == pytest.approx(0.06 * gdp)
    assert path(results, "cpi") * path(results, "closing_public_debt") == pytest.approx(0.4 * gdp)


@pytest.mark.parametrize(
    ("goal", "debt"), [("start", [1, 1, 1]), ("4% a year", [1, 1.04, 1.04**2]), (0.5 * DEBT, [1, 0.5, 0.5])]
)
def test_a_target_on_an_opening_stock_frees_its_instrument_a_year_earlier(goal, debt):
    model = indebted()
    model.target("public_debt", "direct_tax_shift", at=goal, start=2)
    results = model.solve()
    assert path(results, "public_debt") == pytest.approx(DEBT * np.array(debt))
    assert path(results, "direct_tax_shift")[0] != 0
    assert "holds closing_public_debt of the year before" in " ".join(results.notes)
    assert "give public_investment_share" in " ".join(results.notes)


def test_a_target_on_an_activitys_capital_is_met_by_the_year_befores_investment():
    model, stock = indebted(), "capital_stock[capital,a-tradable]"
    model.target(stock, "foreign_saving", at="+2%", start=2)
    results = model.solve()
    assert path(results, stock) == pytest.approx([1, 1.02, 1.02] * path(results, stock, "base"))


@pytest.mark.parametrize(
    ("held", "options", "message"),
    [
        ("public_debt_to_gdp", {"at": 0.3}, "Hold closing_debt_to_gdp"),
        ("public_debt", {"at": 0.3, "start": 1}, "known at the start of 1"),
        ("equivalent_variation", {"at": 0}, "worked out after the solve"),
        ("poverty_rate", {"at": 0.1}, "poverty_rate needs a line"),
        ("private_spendings", {}, "Did you mean private_spending"),
    ],
)
def test_what_cannot_be_held_is_refused_with_the_true_reason(held, options, message):
    model = indebted(population=1000)
    with pytest.raises(tarazu.InputError, match=message):
        model.target(held, "direct_tax_shift", **options)
        model.solve()


def test_a_script_holds_its_own_expression():
    from pyomo.core import Expression

    model = tarazu.load(IRAN)
    m = model.pyomo
    m.openness = Expression(expr=(m.export_value + m.import_value) / m.gdp)
    model.target("openness", "foreign_saving", at="+1%")
    results = model.solve()
    assert path(results, "openness") == pytest.approx(1.01 * path(results, "openness", "base"))


def test_a_vat_pays_for_the_cash_that_lowers_poverty():
    model = deciles(2)
    model.target("poverty_rate", "cash_transfer", at=0.15, start=1396)
    model.target("government_saving", "user_tax_rate[*,household]", start=1396)
    results = model.solve()
    assert path(results, "poverty_rate") == pytest.approx([0.2, 0.15], abs=1e-8)
    assert path(results, "government_saving") == pytest.approx(path(results, "government_saving", "base"))


def test_the_gini_and_one_accounts_poverty_are_held_together():
    model = deciles(1)
    model.target("gini", "cash_transfer", at="-1 points")
    model.target("poverty_gap[rural-1]", "government_transfer[rural-1]", at="-50%")
    results = model.solve()
    assert path(results, "gini") == pytest.approx(path(results, "gini", "base") - 0.01)
    assert path(results, "poverty_gap[rural-1]") == pytest.approx(0.5 * path(results, "poverty_gap[rural-1]", "base"))


def test_a_surveys_poverty_rate_is_met_to_within_one_record(tmp_path):
    records = np.random.default_rng(1).lognormal(size=200)
    survey = tmp_path / "survey.csv"
    survey.write_text("household,weight,consumption\n" + "".join(f"households,1,{amount}\n" for amount in records))
    model = tarazu.load(IRAN, survey=survey, set={"years": 2, "base_poverty_rate": 0.3})
    model.target("poverty_rate", "cash_transfer", at=[0.2512, 0.2])
    assert path(model.solve(), "poverty_rate") == pytest.approx([0.2512, 0.2], abs=1 / 200)
