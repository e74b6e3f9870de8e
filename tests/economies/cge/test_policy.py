"""The CGE's optional blocks: against a separate implementation, and against what must be true of each."""

import numpy as np
import pandas as pd
import pytest

import tarazu
from helpers import CASES, IRAN, IRAN_1395, RELEASED_IRAN, ROOT, RUNS, outside, read_rows, read_values, saved, write_run
from random_sams import random_sam

PARAMETERS = RELEASED_IRAN / "data" / "iran-1395.csv"
SMALL = CASES / "sams" / "base.csv"
FUELS = {"energy[c-refining,c-gas]": True, "implicit_subsidy[c-refining]": 0.75}


def solved(changes, sam=IRAN, targets=(), **settings):
    model = tarazu.load(
        sam, set=settings.pop("more", {}) | settings, parameters=PARAMETERS if sam == IRAN_1395 else None
    )
    for name, value in changes.items():
        model.set(name, value)
    for target in targets:
        model.target(*target)
    return model.solve()


def assert_alike(one, other, names=("real_gdp", "government_saving", "exchange_rate", "equivalent_variation")):
    for name in names:
        assert one.path(name).to_numpy() == pytest.approx(other.path(name).to_numpy(), rel=1e-8, abs=1e-4), name


def test_a_separate_implementation_is_matched(cli, tmp_path):
    body = """
    [set]
    top_elasticity = 0.2
    "energy[CIND,CIMP]" = true
    energy_elasticity = 0.4
    fuel_elasticity = 0.8
    base_emissions = { CIND = 300, CIMP = 100 }
    "factor_closure[LAB]" = "wage-curve"
    "unemployment_rate[LAB]" = 0.1
    "export_demand_elasticity[CIND]" = 5
    cash_share = { HRUR = 0.7, HURB = 0.3 }
    quota_owner = "ENT"
    [scenarios]
    carbon = { carbon_price = 0.001 }
    dividend = { carbon_price = 0.001, targets = [{ hold = "government_saving", free = "cash_transfer" }] }
    user-tax = { "user_tax_rate[CIND,HURB]" = 0.2, "user_tax_rate[CIND,AIND]" = -0.05 }
    quota = { "import_quota[CIND]" = 0.8 }
    """
    assert cli("run", write_run(tmp_path, body, outside("ifpri_test.csv")), "--out", "out").status == 0
    expected, found = read_values(ROOT / "tests/expected/cge-policy.csv"), read_values("out/results.csv")
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-6, abs=1e-7)


def test_a_run_without_blocks_has_none_of_their_results():
    assert not {"emissions", "quota_premium", "unemployment", "welfare_gain"} & set(
        solved({"tariff_rate": 0}).variables
    )


@pytest.mark.parametrize("slack", [{"import_quota": 3}, {"real_wage_floor": 0.5}, {"official_rate": 0.5}])
def test_what_does_not_bind_changes_nothing(slack):
    assert_alike(solved({"tariff_rate": 0} | slack, years=3), solved({"tariff_rate": 0}, years=3))


def test_a_quota_whose_rent_goes_to_the_budget_is_a_tariff():
    quota = solved({"import_quota[c-tradable]": "-20%"}, years=2)
    assert quota.level("import_volume[c-tradable]") == pytest.approx(
        0.8 * 1.02 * quota.level("import_volume[c-tradable]", "base", 1)
    )
    assert_alike(
        quota, solved({"tariff_rate[c-tradable]": {"add": quota.path("quota_premium[c-tradable]").tolist()}}, years=2)
    )


def test_an_official_rate_without_leakage_is_a_lower_tariff_and_leakage_is_a_transfer():
    official = {"official_rate": 0.6, "official_share[c-tradable]": 0.25}
    assert_alike(solved(official), solved({"tariff_rate[c-tradable]": "-10 points"}))
    leaking = solved(official | {"official_leakage": 1}, quota_owner="firms")
    assert leaking.level("official_rent") == pytest.approx(0.1 * leaking.sam()["world", "c-tradable"])
    assert_alike(leaking, solved({"government_transfer[firms]": {"add": leaking.level("official_rent")}}))


def test_a_binding_wage_floor_is_a_fixed_real_wage():
    floor = solved({"real_wage_floor": 1.05})
    fixed = solved({"factor_closure[labour]": "unemployed", "real_factor_price[labour]": 1.05})
    assert_alike(floor, fixed)
    assert floor.level("unemployment[labour]") == pytest.approx(-fixed.change("factor_supply[labour]") / 100)


def test_the_wage_curve_follows_its_trend_yields_to_a_floor_and_warns_without_a_trend():
    curve = {"factor_closure[labour]": "wage-curve", "unemployment_rate": 0.12, "years": 8, "productivity_growth": 0.03}
    assert "real_wage_growth" in " ".join(solved({}, more=curve).notes)
    found = solved({"real_wage_floor": {"value": 1.5, "from": 8}}, more=curve, real_wage_growth=0.03)
    wage, rate = found.path("real_factor_price[labour]").to_numpy(), found.path("unemployment[labour]").to_numpy()
    assert wage == pytest.approx([*(1.03 ** np.arange(7) * (rate[:7] / 0.12) ** -0.1), 1.5])


def test_an_implicit_subsidy_leaves_the_base_alone_and_goes_in_one_step():
    plain = solved({}, IRAN_1395, years=1)
    reform = solved({"sales_tax_rate[c-refining]": 0}, IRAN_1395, more=FUELS, years=1, oil_supply="output")
    for name in ("gdp", "government_saving"):
        assert reform.level(name, "base") == pytest.approx(plain.level(name, "base"), rel=1e-9)
    assert reform.level("sales_tax_rate[c-refining]", "base") < -2
    assert reform.change("price[c-refining]") > 100 and reform.change("oil_exports") > 0
    assert reform.change("commodity_output[c-oil]") == pytest.approx(0, abs=1e-7)


def test_a_75_per_cent_subsidy_goes_in_one_step_on_89_activities(tmp_path):
    sam = saved(tarazu.build_sam(outside("iran_io_1395.csv")), tmp_path, "sam.xlsx")
    settings = {"oil_activity": "a-s05", "energy[c-s23,c-s42,c-s43]": True, "implicit_subsidy[c-s23,c-s43]": 0.75}
    assert solved({"sales_tax_rate[c-s23,c-s43]": 0}, sam, more=settings).change("price[c-s23]") > 100


def test_an_administered_price_is_held_by_the_sales_tax():
    held = solved({"administered_price[c-tradable]": {"value": 1.1, "from": 2}}, years=3, numeraire="labour")
    assert (held.path("price[c-tradable]") / held.path("cpi")).tolist() == pytest.approx([1, 1.1, 1.1])
    rates = held.path("sales_tax_rate[c-tradable]").tolist()
    assert_alike(held, solved({"sales_tax_rate[c-tradable]": rates}, years=3, numeraire="labour"))


@pytest.mark.parametrize("rule", ["reserve", "saving"])
def test_the_fund_works_on_the_years_own_revenue(rule):
    settings = {"oil_activity": "a-oil", "oil_fund": rule, "oil_shock": 0.5, "oil_shock_year": 2, "years": 6}
    own = solved({}, more=settings, oil_supply="output")
    given = solved({"oil_exports": own.path("oil_exports").tolist()}, more=settings)
    assert_alike(own, given, ("fund_balance", "fund_lending", "government_saving", "real_gdp"))


def test_debts_add_up_and_bear_interest_once():
    settings = {"public_debt": 2e5, "foreign_debt": 5e4, "debt_interest_rate": 0.04, "foreign_interest_rate": 0.06}
    found = solved(
        {"public_investment": "+50%"}, more=settings, years=4, public_investment_share=0.2, numeraire="labour"
    )
    debt, foreign, deficit, cpi, rate = (
        found.path(name).to_numpy()
        for name in ("public_debt", "foreign_debt", "government_deficit", "cpi", "exchange_rate")
    )
    assert debt == pytest.approx(2e5 + np.cumsum([0, *(deficit / cpi)[:-1]]))
    assert foreign == pytest.approx(5e4 + np.cumsum([0, *found.path("foreign_saving")[:-1]]))
    trend = 1.02 ** np.arange(4)
    assert found.path("foreign_interest").to_numpy() == pytest.approx(0.06 * (foreign - 5e4 * trend))
    at_home = cpi * (debt - 2e5 * trend) - rate * (foreign - 5e4 * trend)
    assert found.path("debt_interest").to_numpy() == pytest.approx(0.04 * at_home)


def test_public_capital_raises_productivity_and_crowds_out_private_capital():
    found = solved({"public_investment": "+50%"}, years=2, public_investment_share=0.2)
    usual = 0.2 * found.level("real_investment", "base", 1)
    assert found.path("public_capital").tolist() == pytest.approx([usual / 0.07, 0.95 * usual / 0.07 + 1.5 * usual])
    assert (found.level("capital_stock") - found.level("capital_stock", "base")).sum() == pytest.approx(-0.5 * usual)
    gain = (found.level("public_capital") / found.level("public_capital", "base")) ** 0.1
    changes = {"public_investment": "+50%", "productivity": [1, gain]}
    alike = solved(changes, years=2, public_investment_share=0.2, public_capital_elasticity=0)
    assert_alike(found, alike)


def test_a_cap_on_emissions_is_met_by_a_carbon_price():
    settings = {"base_emissions[c-refining]": 200, "base_emissions[c-gas,a-electricity]": 90, "years": 1}
    found = solved({}, IRAN_1395, [("total_emissions", "carbon_price", "-5%")], more=FUELS | settings)
    assert found.level("total_emissions") == pytest.approx(0.95 * 290) and found.level("carbon_price") > 0
    assert found.level("emissions_by_buyer[c-gas,a-electricity]", "base") == pytest.approx(90)


def test_the_sources_of_a_gain_add_up_and_cash_goes_by_population():
    found = solved({"cash_transfer": 1e8}, IRAN_1395, years=1)
    parts = sum(found.level(f"gain_from_{name}") for name in ("prices", "earnings", "transfers"))
    spending = found.level("household_spending", "base")
    assert parts.to_numpy() == pytest.approx((found.level("equivalent_variation") / spending).to_numpy())
    assert found.level("cash_share[rural-1]") == pytest.approx(2.07 / 79.8)
    assert found.level("poverty_rate", "base") == pytest.approx(0.2) and found.change("poverty_rate") < 0


def survey_of(folder, rows, name="survey.csv"):
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    frame.to_stata(folder / name, write_index=False) if name.endswith("dta") else frame.to_csv(
        folder / name, index=False
    )
    return folder / name


def test_the_world_banks_sample_is_matched(tmp_path):
    sample = [(float(row["weight"]), float(row["welfare"])) for row in read_rows(outside("poverty_sample.csv"))]
    survey = survey_of(tmp_path, [["household", "weight", "consumption"], *(["household", *row] for row in sample)])
    found = tarazu.load(SMALL, survey=survey, set={"poverty_line": np.mean(sample, axis=0)[1]}).solve()
    figures = [found.level(name) for name in ("poverty_rate", "poverty_gap", "poverty_severity", "gini")]
    assert figures == pytest.approx([0.7333513, 0.3957584, 0.2534849, 0.5147999], abs=1e-7)


@pytest.mark.parametrize("name", ["survey.csv", "survey.dta"])
def test_cash_is_equal_a_head_and_the_rest_proportional(tmp_path, name):
    rows = [["household", "weight", "size", "consumption"], ["household", 1, 3, 4.0], ["household", 1, 1, 20.0]]
    model = tarazu.load(SMALL, survey=survey_of(tmp_path, rows, name), set={"poverty_line": 6})
    model.set("cash_transfer", 19)
    found = model.solve()
    ratio = 1 + found.level("equivalent_variation[household]") / 130
    cash = ratio * 19 / found.level("income[household]")
    poor, rich = (y * (ratio - cash) + 8 * cash for y in (4, 20))
    assert found.level("poverty_gap") == pytest.approx(0.75 * (1 - poor / 6))
    assert found.level("gini[household]") == pytest.approx(3 * (rich - poor) / (4 * (3 * poor + rich)))
    assert tarazu.load_results(found.write(tmp_path / "out")).level("poverty_rate", "scenario") == 0.75


def test_a_lognormal_stands_in_for_a_survey():
    found = tarazu.load(SMALL, set={"population": 10, "within_gini": 0.4, "poverty_line": 13}).solve()
    # At the mean, a lognormal's poverty rate is (1 + G') / 2 with G' the Gini at 1 / sqrt(2) of its spread.
    assert (found.level("gini"), found.level("poverty_rate")) == pytest.approx((0.4, 0.644609), abs=2e-6)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["household", "consumption"], ["household", 1]], "no row has the headings household, weight, consumption"),
        (
            [["household", "weight", "consumption"], ["houshold", 1, 1], ["household", -1, 1], ["household", -2, "x"]],
            r"(?s)row 2: the SAM has no household 'houshold'.*row 4: consumption.*row 3, 4: weight is below zero",
        ),
    ],
)
def test_a_faulty_survey_is_refused_with_its_rows(tmp_path, rows, message):
    with pytest.raises(tarazu.InputError, match=message):
        tarazu.load(SMALL, survey=survey_of(tmp_path, rows))


@pytest.mark.parametrize(
    ("changes", "settings", "message"),
    [
        ({"cash_transfer": 1}, {}, "Give each its cash_share"),
        ({"carbon_price": 1}, {}, "need base_emissions"),
        ({"factor_closure[flab-1]": "wage-curve"}, {}, "needs unemployment in the base year"),
        ({"official_leakage": 0.5}, {}, "Set quota_owner"),
        ({"public_investment": 5}, {}, "public_investment_share"),
        ({"oil_production": 5}, {}, "oil_supply = output"),
        ({"administered_price[c-0]": 1.1, "sales_tax_rate": 0}, {}, "sales_tax_rate adjusts"),
        ({}, {"implicit_subsidy": 0.5}, "oil_activity"),
        ({}, {"poverty_line": 3}, "population is missing"),
    ],
)
def test_a_block_that_lacks_an_input_says_which(tmp_path, changes, settings, message):
    with pytest.raises(tarazu.InputError, match=message):
        solved(changes, saved(random_sam(1), tmp_path), more=settings)


BLOCKS = [
    (['"energy[c-0,c-1]" = true'], []),
    (["base_emissions = 10"], ["carbon_price = 0.05"]),
    ([], ['"user_tax_rate[c-1,*]" = 0.1']),
    (['"cash_share[hhd-0]" = 1'], ["cash_transfer = 3"]),
    ([], ['"import_quota[c-0]" = 0.9']),
    (["export_demand_elasticity = 4"], []),
    (['"factor_closure[flab-1]" = "wage-curve"', '"unemployment_rate[flab-1]" = 0.1'], []),
    ([], ["real_wage_floor = 0.98"]),
    ([], ['"administered_price[c-2]" = 0.97']),
    ([], ["official_rate = 0.7", "official_share = 0.4", "official_leakage = 0.3"]),
    (["public_investment_share = 0.05"], ['public_investment = "+30%"']),
    (["public_debt = 50", "debt_interest_rate = 0.05"], []),
    (["foreign_debt = 20", "foreign_interest_rate = 0.05"], []),
    (["population = 5", "base_poverty_rate = 0.3"], []),
]
CLOSURES = ['foreign_closure = "fixed-rate"', 'saving_closure = "balanced"', 'government_closure = "direct-tax"']


@pytest.mark.parametrize("seed", range(12))
def test_random_sams_with_random_blocks_pass_verify(cli, tmp_path, seed):
    random = np.random.default_rng(seed)
    chosen = [block for block in BLOCKS if random.random() < 0.6]
    settings = [line for line in (*CLOSURES, 'numeraire = "dpi"') if random.random() < 0.3]
    lines = ["[set]", "years = 3", 'quota_owner = "ent"', *settings, *(line for block in chosen for line in block[0])]
    lines += ["[scenarios.policy]", 'world_import_price = "+5%"', *(line for block in chosen for line in block[1])]
    run = write_run(tmp_path, "\n".join(lines), saved(random_sam(seed), tmp_path))
    assert [(done.status, done.err) for done in (cli("verify", run), cli("run", run))] == [(0, "")] * 2


def test_a_poverty_figure_can_carry_a_range():
    model = tarazu.load(RUNS / "energy-subsidies.toml", set={"years": 2})
    model.reset("now-all")
    vary = {"energy_elasticity": [0.2, 0.8], "within_gini": [0.1, 0.2], "implicit_subsidy[c-gas]": [0.5, 0.7]}
    frame = model.study("sensitivity", vary=vary, outcomes=["poverty_rate"], draws=4, jobs=1).to_frame()
    figures = dict(zip(frame["index"], frame["value"]))
    assert figures["p5"] < figures["p95"] < 0
