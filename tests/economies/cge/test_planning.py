"""What must be true of growth, jobs, projects, the fund's rules and border prices."""

import numpy as np
import pytest

import tarazu
from helpers import IRAN, IRAN_1395, ROOT, RUNS, outside, write_run

TRADABLE = "a-tradable"


def iran(years=1, **settings):
    return tarazu.load(RUNS / "oil-fund-flexible.toml", set={"years": years, "oil_shock": 0, **settings})


def deciles(years=1, **settings):
    return tarazu.load(IRAN_1395, parameters=ROOT / "data" / "iran-1395.csv", set={"years": years, **settings})


def path(results, name, scenario="scenario"):
    return results.path(name, scenario).to_numpy()


def by_activity(results, name, factor, scenario="scenario"):
    return results.path(name, scenario).filter(like=factor).to_numpy()


def notes(results):
    return " ".join(results.notes)


def test_a_uniform_payroll_tax_equals_a_factor_tax_under_fixed_employment():
    model = iran(2)
    model.set("payroll_tax_rate", 0.25)
    on_employers = model.solve()
    model.reset()
    model.set("factor_tax_rate[labour]", 0.2)
    on_workers = model.solve()
    for name in ("activity_output", "price", "consumption", "government_revenue", "oil_rent", "gdp"):
        assert path(on_employers, name) == pytest.approx(path(on_workers, name), rel=1e-8)
    assert path(on_employers, "payroll_taxes") == pytest.approx(path(on_workers, "factor_taxes"), rel=1e-8)
    assert "payroll_tax_rate" in notes(on_workers)


def test_a_cut_in_payroll_tax_raises_employment_where_labour_is_in_surplus():
    model = iran(**{"factor_closure[labour]": "unemployed", "base_jobs[labour]": 16e6})
    model.set("payroll_tax_rate[labour]", "-10 points")
    results = model.solve()
    assert path(results, "total_jobs", "base") == pytest.approx(16e6)
    assert path(results, "total_jobs") > 17e6


def test_workers_move_one_for_one_between_activities_that_pay_differently():
    model = iran(**{"base_jobs[labour]": 1000, f"base_jobs[labour,{TRADABLE}]": 700})
    model.set(f"wage_premium[labour,{TRADABLE}]", "+20%")
    results = model.solve()
    wages = by_activity(results, "factor_demand", "labour", "base").sum()
    own_wages = path(results, f"factor_demand[labour,{TRADABLE}]", "base")
    assert path(results, f"wage_premium[labour,{TRADABLE}]", "base") == pytest.approx(own_wages / 700 / (wages / 1000))
    assert path(results, f"factor_rent[labour,{TRADABLE}]") == pytest.approx(1.2 * path(results, "wage"))
    assert path(results, f"jobs_by_activity[{TRADABLE}]") < 690
    assert path(results, "total_jobs") == pytest.approx(1000, rel=1e-9)


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ({f"base_jobs[labour,{TRADABLE}]": 700}, "base_jobs is missing for"),
        ({"base_jobs[labour]": 600, f"base_jobs[labour,{TRADABLE}]": 700}, "does not fit"),
    ],
)
def test_jobs_that_are_incomplete_or_disagree_are_refused(jobs, message):
    with pytest.raises(tarazu.InputError, match=message):
        iran(**jobs).solve()


def test_a_shock_to_pay_names_the_wage_premium():
    with pytest.raises(tarazu.InputError, match="wage_premium"):
        iran().set(f"factor_rent[labour,{TRADABLE}]", "+20%")


def test_moving_a_factor_keeps_its_total_and_has_no_first_order_effect():
    model, losses = tarazu.load(IRAN), []
    for step in ("+2%", "+0.2%"):
        model.set(f"factor_allocation[capital,{TRADABLE}]", step)
        results = model.solve()
        used, before = (by_activity(results, "factor_demand", "capital", name) for name in ("scenario", "base"))
        assert used.sum() == pytest.approx(before.sum(), rel=1e-10)
        assert by_activity(results, "factor_allocation", "capital").sum() == pytest.approx(1)
        losses += list(1 - path(results, "real_gdp_at_factor_cost") / path(results, "real_gdp_at_factor_cost", "base"))
    assert losses[0] / losses[1] == pytest.approx(100, rel=0.05)
    assert "the others lose" in notes(results)

    model.reset()
    model.target(f"activity_output[{TRADABLE}]", f"factor_allocation[capital,{TRADABLE}]", at="+1%")
    assert by_activity(model.solve(), "factor_demand", "capital").sum() == pytest.approx(before.sum(), rel=1e-10)
    model.reset()
    model.set("factor_allocation", "+10%")
    with pytest.raises(tarazu.InputError, match=r"add up to 1\.1"):
        model.solve()


def test_directed_investment_leaves_the_law_of_the_total_stock_alone():
    model = iran(3)
    model.set(f"directed_investment[{TRADABLE}]", 20_000, end=1380)
    model.set("directed_public_share", 0.5)
    results = model.solve()
    opening, closing = (path(results, name).sum(axis=1) for name in ("opening_capital", "closing_capital"))
    invested = path(results, "real_investment")
    assert closing == pytest.approx((1 - 0.042) * opening + invested, rel=1e-9)
    usual = path(results, f"new_capital[capital,{TRADABLE}]", "base")[0]
    assert path(results, f"new_capital[capital,{TRADABLE}]")[0] == pytest.approx(
        usual * (1 - 20_000 / invested[0]) + 20_000
    )
    assert path(results, "government_deficit")[0] - path(results, "government_deficit", "base")[0] == pytest.approx(1e4)

    model.set(f"directed_investment[{TRADABLE}]", 1e6)
    with pytest.raises(tarazu.SolveError, match="exceeds the investment"):
        model.solve()


def test_a_share_of_gdp_for_several_activities_is_shared_by_their_capital():
    model = iran(2)
    model.set("directed_investment", "1% of GDP")
    results = model.solve()
    directed, capital = path(results, "directed_investment"), path(results, "capital_stock")
    assert directed[:, 0] / directed[:, 1] == pytest.approx(capital[0, 0] / capital[0, 1])
    price = path(results, "investment_value") / path(results, "real_investment")
    assert price * directed.sum(axis=1) == pytest.approx(0.01 * path(results, "gdp"))


def test_a_loan_is_repaid_in_full_and_bears_interest_once():
    model = iran(7, foreign_loan_years=3, foreign_loan_grace=1, public_debt=1000, debt_interest_rate=0.1)
    model.set("foreign_loan", [9000, 3000, 0])
    results = model.solve()
    owed = np.array([0, 9000, 12_000, 9000, 5000, 1000, 0])
    assert path(results, "foreign_loan_repayment") == pytest.approx([0, 0, 3000, 4000, 4000, 1000, 0])
    assert path(results, "foreign_loan_balance") == pytest.approx(owed, abs=1e-6)
    assert path(results, "foreign_loan_interest") == pytest.approx(0.04 * owed, abs=1e-6)
    excess = path(results, "cpi") * (path(results, "public_debt") - path(results, "public_debt_trend"))
    assert path(results, "debt_interest") == pytest.approx(0.1 * (excess - path(results, "exchange_rate") * owed))
    assert path(results, "real_investment")[0] > path(results, "real_investment", "base")[0] + 5000


def test_foreign_saving_offsets_a_loan_under_a_fixed_rate():
    model = iran(foreign_closure="fixed-rate")
    model.set("foreign_loan", 9000)
    results = model.solve()
    assert path(results, "foreign_saving") == pytest.approx(path(results, "foreign_saving", "base") - 9000)
    assert "adds nothing to investment" in notes(results)


def test_dearer_debt_and_faster_wear_have_their_cost():
    rates = {"debt_interest_rate": 0.04, "foreign_interest_rate": 0.03}
    model = iran(3, public_investment_share=0.25, public_debt=2e5, foreign_debt=1e5, **rates)
    for name in (*rates, "public_depreciation"):
        model.set(name, "+10 points")
    results = model.solve()
    assert path(results, "debt_interest")[0] == pytest.approx(0.1 * 2e5 * path(results, "cpi")[0])
    assert path(results, "foreign_interest")[0] == pytest.approx(0.1 * 1e5)
    assert path(results, "public_capital_trend") == pytest.approx(path(results, "public_capital", "base"))
    assert path(results, "real_gdp")[2] < 0.985 * path(results, "real_gdp", "base")[2]
    assert "public_capital_elasticity = 0.1" in notes(results)
    assert "falls on the whole of public_debt" in notes(results)


def test_the_share_rule_deposits_its_share_and_covers_no_shortfall():
    model = iran(3, oil_fund="share", loan_share=0, base_oil_price=25)
    model.set("fund_share", [0.2, 0.3])
    model.set("oil_price", [25, 12.5])
    results = model.solve()
    oil = path(results, "oil_revenue")
    assert oil == pytest.approx(path(results, "oil_exports") * [1, 0.5, 0.5])
    deposits = oil * [0.2, 0.3, 0.3]
    assert path(results, "fund_balance") == pytest.approx(deposits.cumsum())
    assert path(results, "oil_budget") == pytest.approx(oil - deposits + 0.07 * (deposits.cumsum() - deposits))


def test_a_reserve_account_keeps_its_return_and_the_oil_shock_builds_up():
    shock = {"oil_shock": 0.6, "oil_shock_year": 2, "oil_shock_phase_in": 3, "oil_shock_persistence": 0.5}
    results = iran(5, oil_fund="reserve", reserve_account_return=0.1, loan_share=0, draw_share=0, **shock).solve()
    assert path(results, "oil_price") == pytest.approx([1, 1.2, 1.4, 1.6, 1.3])
    balance = path(results, "fund_balance")
    assert balance[1:] == pytest.approx(1.1 * balance[:-1] + path(results, "fund_deposit")[1:])


@pytest.mark.parametrize("flow", ["fund_to_budget", "fund_lending"])
def test_a_flow_of_the_fund_can_be_freed_and_comes_out_of_its_balance(flow):
    model = iran(2, oil_fund="reserve")
    model.target("real_investment", flow, at="+3%", end=1380)
    results = model.solve()
    extra = path(results, flow)[0] - path(results, flow, "base")[0]
    assert extra > 0
    assert path(results, "fund_balance")[0] == pytest.approx(path(results, "fund_balance", "base")[0] - extra)
    assert path(results, f"extra_{flow}") == pytest.approx([extra, 0])


def test_a_script_gives_the_fund_its_own_flow_to_the_budget():
    from pyomo.core import Constraint

    model = iran()
    m = model.pyomo
    m.fund_to_budget.unfix()
    m.own_rule = Constraint(expr=m.fund_to_budget == -0.1 * m.oil_revenue)
    results = model.solve()
    assert path(results, "oil_budget") == pytest.approx(0.9 * path(results, "oil_revenue"))


def test_a_border_price_is_the_export_price_or_else_the_unsubsidised_one():
    model = tarazu.load(IRAN_1395, set={"years": 2, "factor_closure[capital]": "mobile"})
    exported, unexported = "c-agriculture", "c-housing"
    model.set(f"administered_price[{unexported}]", 0.97)
    model.solve("subsidy")
    model.rebase()
    model.set(f"administered_price[{exported},{unexported}]", "border")
    results = model.solve()
    with_tax = path(results, f"home_price[{exported}]") / (1 - path(results, f"sales_tax_rate[{exported}]"))
    assert with_tax == pytest.approx(path(results, f"export_price[{exported}]"))
    unsubsidised = 0.97 * (1 - path(results, f"sales_tax_rate[{unexported}]", "subsidy"))
    assert path(results, f"relative_price[{unexported}]") == pytest.approx(unsubsidised)

    model.rebase()
    model.set("productivity", "+1%")
    assert path(model.solve("later"), f"relative_price[{unexported}]", "later") == pytest.approx(unsubsidised)


def test_balanced_capital_first_grows_with_labour_and_its_productivity():
    model = tarazu.load(IRAN, set={"years": 2, "rental_rate": "balanced", "productivity_growth": 0.01})
    model.set("labour_growth", 0.05)
    results = model.solve()
    labour_share = path(results, "factor_supply[labour]")[0] / path(results, "gdp_at_factor_cost")[0]
    for scenario in ("base", "scenario"):
        capital = path(results, "total_capital", scenario)
        assert capital[1] / capital[0] - 1 == pytest.approx(0.02 + 0.01 / labour_share)

    model = tarazu.load(IRAN, set={"years": 2, "rental_rate": "balanced", "public_investment_share": 0.3})
    model.baseline(targets=[{"hold": "real_gdp", "at": "5% a year", "free": "productivity"}])
    capital = path(model.solve(), "total_capital")
    assert capital[1] / capital[0] == pytest.approx(1.05)


def test_capital_that_shrinks_beside_public_investment_is_noted():
    results = iran(3, rental_rate=0.1, public_investment_share=0.4).solve()
    assert path(results, "total_capital")[1] < path(results, "total_capital")[0]
    assert 'rental_rate = "balanced"' in notes(results)


def test_investment_that_falls_to_zero_names_the_closure_that_solves():
    model = iran()
    model.set("government_consumption", "+175%")
    with pytest.raises(tarazu.SolveError, match="saving_closure = investment-driven"):
        model.solve()
    model.set("saving_closure", "investment-driven")
    assert path(model.solve(), "real_investment") > 0


def test_households_that_grow_faster_get_larger_shares():
    model = deciles(2, frisch=-2)
    model.set("population_growth[urban*]", 0.1)
    results = model.solve()
    for name, growth in (("urban-1", 0.1), ("rural-1", model.level("population_index[rural-1]") - 1)):
        for series in (f"subsistence[c-agriculture,{name}]", f"population[{name}]"):
            assert path(results, series)[1] == pytest.approx((1 + growth) * path(results, series)[0])
    wages = [path(results, f"sam_cell[{name},labour]") for name in ("urban-1", "rural-1")]
    assert (wages[0] / wages[1])[1] / (wages[0] / wages[1])[0] == pytest.approx(1.1 / (1 + growth))
    people = results.path("population").iloc[1]
    rates = np.array([model.level(f"poverty_rate[{name}]") for name in people.index])
    assert path(results, "poverty_rate")[1] == pytest.approx(rates @ people / people.sum())


def test_kinds_of_labour_grow_apart_and_given_quantities_follow_their_total():
    model = tarazu.load(outside("pep_SAM-V2_0.xls"), set={"years": 3})
    first, second = model.pyomo.labour_kinds
    model.set(f"labour_growth[{first}]", 0.06)
    results = model.solve()
    supplies = [path(results, f"factor_supply[{f}]") for f in (first, second)]
    assert [supply[2] / supply[0] for supply in supplies] == pytest.approx([1.06**2, 1.02**2])
    purchases = path(results, "real_government_purchases")
    assert purchases / purchases[0] == pytest.approx(sum(supplies) / sum(supplies)[0])


@pytest.mark.parametrize("name", ["ifpri_test.csv", "hosoe_dyncge_japan2005.csv", "002_IFPRI_SAM_KEN_2019_SAM.csv"])
def test_a_balanced_start_runs_fifty_years(name):
    model = tarazu.load(outside(name), balance=True, set={"years": 50, "rental_rate": "balanced"})
    capital = path(model.solve("base"), "total_capital", "base")
    assert capital[1] / capital[0] == pytest.approx(1.02)


def test_hosoes_dynamic_model():
    """Hosoe, Gasawa and Hashimoto's consumption index in the last year: 539570.5027, and 539198.8148 in the base."""
    settings = {"years": 31, "government_closure": "direct-tax", "rental_rate": 0.05, "depreciation": 0.04}
    model = tarazu.load(outside("hosoe_dyncge_adjusted_sam.csv"), set=settings | {"investment_demand": "cobb-douglas"})
    model.set("tariff_rate", 0)
    results = model.solve()
    index = [
        (path(results, "spare_spending", name) / path(results, "cost_of_living", name))[-1]
        for name in ("scenario", "base")
    ]
    assert np.ravel(index) == pytest.approx([539570.5027, 539198.8148], abs=1e-3)
    assert path(results, "equivalent_variation")[-1] == pytest.approx(371.688, abs=1e-3)


def test_walras_law_and_homogeneity_hold_with_every_part(cli, tmp_path):
    body = f"""
        [set]
        years = 3
        oil_activity = "a-oil"
        oil_fund = "share"
        rental_rate = "balanced"
        investment_demand = "cobb-douglas"
        public_debt = 100000
        debt_interest_rate = 0.03
        "base_jobs[labour]" = 1000
        "base_jobs[labour,{TRADABLE}]" = 700
        [baseline]
        government_consumption = "15% of GDP"
        population_growth = 0.03
        [scenarios.all]
        payroll_tax_rate = 0.1
        "wage_premium[labour,{TRADABLE}]" = "+5%"
        "factor_allocation[capital,{TRADABLE}]" = "+5%"
        "directed_investment[{TRADABLE}]" = "1% of GDP"
        directed_public_share = 1
        foreign_loan = "1% of GDP"
        "administered_price[c-tradable]" = "border"
        targets = [{{ hold = "cash_transfer_value", at = "payroll_taxes", free = "cash_transfer" }}]
    """
    done = cli("verify", write_run(tmp_path, body))
    assert done.status == 0, done.err
    assert "Doubling the numeraire" in done.out
