import numpy as np
import openpyxl
import pytest

import tarazu
from helpers import IRAN_PARAMETERS, RUNS, assert_agrees_with_expected, cells_of, saved
from tarazu.cli import run_command

OIL_FUND = RUNS / "oil-fund.toml"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oil") / "out"
    assert run_command(["run", str(OIL_FUND), "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return tarazu.load_results(folder)


def boom(sam_file=None, **settings):
    model = tarazu.load(
        sam_file or OIL_FUND, parameters=IRAN_PARAMETERS, set={"years": 8, "numeraire": "cpi", **settings}
    )
    model.set("oil_fund", "saving")
    model.set("oil_shock", 0.5)
    return model.solve()


def test_the_run_agrees_with_a_separate_implementation(folder, cli, tmp_path):
    assert_agrees_with_expected(folder, "oil-fund-dpi")
    assert cli("run", OIL_FUND, "--set", "numeraire=cpi", "--out", "held").status == 0
    assert_agrees_with_expected(tmp_path / "held", "oil-fund")


def test_the_base_year_reproduces_every_cell(results, iran):
    assert cells_of(results.sam("none-base", 1380)) == pytest.approx(cells_of(iran), rel=1e-10)


def test_savings_equal_investment_and_the_sam_balances_in_every_year(results):
    for scenario in results.scenarios:
        spent = results.path("investment_value", scenario) + results.path("stock_value", scenario)
        assert list(results.path("total_saving", scenario)) == pytest.approx(list(spent), rel=1e-8)
        assert all(results.sam(scenario, year).is_balanced for year in range(1380, 1410))


def test_the_funds_flows_add_up_to_a_balance_that_is_never_negative(results):
    for scenario in results.scenarios:
        fund = {
            name: results.path(f"fund_{name}", scenario).to_numpy()
            for name in "balance deposit repayments interest cover draw loans".split()
        }
        kept_interest = fund["interest"] * scenario.startswith("reserve")
        flows = fund["deposit"] + fund["repayments"] + kept_interest - fund["cover"] - fund["draw"] - fund["loans"]
        assert flows.cumsum() == pytest.approx(fund["balance"], abs=1e-6)
        assert fund["balance"].min() >= 0
    assert results.path("fund_balance", "saving-boom").max() > 0


@pytest.mark.parametrize("closure", ["fixed-rate", "flexible-rate"])
def test_doubling_the_numeraire_doubles_prices_and_moves_no_quantity(closure):
    once, twice = boom(foreign_closure=closure), boom(foreign_closure=closure, numeraire_level=2)
    for name, factor in {
        "price": 2,
        "wage": 2,
        "exchange_rate": 2,
        "government_revenue": 2,
        "activity_output": 1,
        "real_gdp": 1,
        "fund_balance": 1,
    }.items():
        assert twice.path(name).to_numpy() == pytest.approx(factor * once.path(name).to_numpy(), rel=1e-8)


@pytest.mark.parametrize("scale", [1e9, 1e-3, 1e-9])
def test_the_sams_unit_changes_no_percentage(iran, tmp_path, scale):
    usual, scaled = boom(), boom(saved(iran.with_values(iran.values * scale), tmp_path))
    for name in ("real_gdp", "government_revenue", "wage", "imports"):
        assert scaled.change(name) == pytest.approx(usual.change(name), abs=1e-6)
    assert scaled.level("fund_balance") == pytest.approx(scale * usual.level("fund_balance"))


@pytest.mark.parametrize(
    ("name", "value"),
    [(name, value) for name in ("top_elasticity", "armington", "cet") for value in (0, 1)] + [("factor_elasticity", 1)],
)
def test_elasticities_of_zero_and_one_are_the_limits_of_their_neighbours(name, value):
    exact, near = (
        boom(**{name: elasticity}).path("activity_output").to_numpy() for elasticity in (value, value + 1e-6)
    )
    assert exact == pytest.approx(near, rel=1e-5)


def test_fixed_factor_proportions_work_where_labour_is_in_surplus():
    use = boom(factor_elasticity=0, **{"factor_closure[labour]": "unemployed"}).path("factor_demand")
    assert np.ptp(use["labour,a-tradable"] / use["capital,a-tradable"]) < 1e-9


@pytest.mark.parametrize("closure", ["fixed-rate", "flexible-rate"])
@pytest.mark.parametrize("shock", [-0.9, 3])
def test_extreme_oil_prices_solve_or_say_why_not(cli, closure, shock):
    done = cli(
        "run", OIL_FUND, "--scenario", "none-base", "--set", f"oil_shock={shock}", "--set", f"foreign_closure={closure}"
    )
    if done.status == 0:
        assert tarazu.load_results("results/oil-fund").level("oil_price", period=1384) == pytest.approx(1 + shock)
    else:
        assert done.status == 3
        assert "year 13" in done.err
        assert "could be reached" in done.err


def test_an_oil_shock_after_the_last_year_is_pointed_out(cli):
    done = cli("run", RUNS / "oil-fund.toml", "--set", "years=4", "--scenario", "none-boom")
    assert "No fund, boom: The run ends before oil_shock_year" in done.out


def test_a_changed_and_rebalanced_cell_changes_the_results(iran, tmp_path):
    for row, column, change in (
        ("government", "households", 5000),
        ("investment", "households", -5000),
        ("investment", "government", 5000),
    ):
        iran = iran.with_cell(row, column, iran[row, column] + change)
    assert boom(saved(iran, tmp_path, "edited.xlsx")).level("government_revenue", period=1380) == pytest.approx(
        boom().level("government_revenue", period=1380) + 5000
    )


def test_the_summary_has_the_moments_of_revenue_and_the_charts_are_there(folder):
    book = openpyxl.load_workbook(folder / "results.xlsx", data_only=True)
    summary = book["Details"]
    row = next(row for row in summary.values if row[0] == "No fund, boom")
    assert (round(row[1]), round(row[3], 1), round(row[4], 2)) == (514461, 4.5, 5.53)
    assert len(book["Oil and the fund"]._charts) == 10
    assert (folder / "report.html").read_text(encoding="utf-8").count("<figure>") > 10


def test_the_workbooks_solved_sam_is_the_solution(folder, results):
    shown = tarazu.read_sam(folder / "results.xlsx", sheet="Solved SAM")
    assert shown.values == pytest.approx(results.sam("saving-bust", 1409).values, abs=1e-6)
