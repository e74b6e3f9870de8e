import numpy as np
import pytest
from scipy.optimize import brentq, minimize

import tarazu
from helpers import RUNS, assert_agrees_with_expected
from tarazu.cli import run_command

SIX, FIFTY_FIVE = RUNS / "replacement-rate.toml", RUNS / "funded-pensions.toml"
FIRST_READING = RUNS.parent / "data" / "fifty-five-cohorts.csv"
SMALL = {"cohorts": 12, "working_years": 8, "periods": 60, "population_growth": 0.08, "time_preference": 0.05}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("funded") / "out"
    assert run_command(["run", str(FIFTY_FIVE), "--parameters", str(FIRST_READING), "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def funded(folder):
    return tarazu.load_results(folder)


def test_six_cohorts_agree_with_a_separate_implementation(cli, tmp_path):
    done = cli("run", SIX)
    assert_agrees_with_expected(tmp_path / "results/replacement-rate", "replacement-rate")
    assert "horizon" not in done.out


def test_fifty_five_cohorts_agree_with_a_separate_implementation(folder, funded):
    assert_agrees_with_expected(folder, "funded-pensions")
    assert funded.notes == []


def test_the_goods_market_clears_in_every_period(funded):
    for scenario in funded.scenarios:
        output, consumed, capital = (
            funded.path(name, scenario).to_numpy() for name in ("output", "total_consumption", "capital")
        )
        invested = 1.02 * 1.01 * capital[2:-1] - capital[1:-2]
        assert consumed[1:-2] + 0.12 * output[1:-2] + invested == pytest.approx(output[1:-2], rel=1e-8)


def test_catching_up_starts_with_half_the_assets(funded):
    assets = funded.path("assets", "catching-up")
    assert list(assets.loc[1]) == pytest.approx(list(assets.loc[0] / 2))
    assert list(assets.loc[251]) == pytest.approx(list(assets.loc[0]))


def test_hours_are_never_negative_and_the_oldest_workers_choose_none(funded):
    assert min(funded.path("hours", scenario).min().min() for scenario in funded.scenarios) == 0
    assert funded.level("hours[29]", "lost", 0) == 0 < funded.level("hours[20]", "lost", 0)


def test_nobody_dies_in_debt(funded):
    for scenario in funded.scenarios:

        def path(name, scenario=scenario):
            return funded.path(name, scenario)

        wealth = (1 + path("interest_rate") * (1 - path("income_tax"))) * path("assets[54]")
        left = wealth + path("pension_received[54]") + path("transfer") * 1.01**54 - path("consumption[54]")
        assert list(left) == pytest.approx([0] * 252, abs=1e-7)


def test_the_pension_budget_balances():
    results = tarazu.load(SIX).run()
    paid_in = results.path("contribution_rate") * results.path("wage") * results.path("labour")
    assert list(results.path("pension") * 2 / 6) == pytest.approx(list(paid_in), rel=1e-9)


@pytest.mark.parametrize("run", [SIX, RUNS / "retirement-age.toml"])
def test_a_path_with_no_reform_stays_put(cli, run):
    done = cli("verify", run)
    assert done.status == 0
    assert "stays put" in done.out


def six_cohort_utility(consumption, hours):
    return 0.98 ** np.arange(len(hours)) @ (1 - 1 / ((consumption + 0.001) * (1 - hours) ** 2))


def test_a_households_plan_maximises_its_utility_at_the_solved_prices(funded):
    """The cohort born in period 3, whose last working years are at the corner."""
    periods, ages = np.arange(3, 58), np.arange(55)
    wage, rate, tax, transfer = (
        funded.path(n, "lost").to_numpy()[periods] for n in ("wage", "interest_rate", "income_tax", "transfer")
    )
    consumption, hours = (funded.path(name, "lost").to_numpy()[periods, ages] for name in ("consumption", "hours"))
    price = 1 / np.cumprod(1 + rate * (1 - tax))
    # The worker takes the contribution for a tax, and what the account pays back for a gift.
    gifts = transfer * 1.01**ages + 0.07 * (1 - tax) * wage * hours

    def loss(plan):
        worked = np.concatenate([plan[:30], np.zeros(25)])
        spent = np.exp(plan[30:])
        spent *= price @ (0.93 * (1 - tax) * wage * worked + gifts) / (price @ spent)
        basket = (spent**-0.25 + 1.4383 * (1 - worked) ** -0.25) ** -4
        return -(1.0114 ** -ages.astype(float)) @ basket ** (1 - 1 / 0.95) / (1 - 1 / 0.95)

    best = minimize(
        loss,
        np.full(85, 0.3),
        jac="3-point",
        bounds=[(0, 0.95)] * 30 + [(None, None)] * 55,
        options={"ftol": 1e-16, "gtol": 1e-9, "maxfun": 10**6},
    ).x
    assert best[:30] == pytest.approx(hours[:30], abs=1e-4)
    assert np.exp(best[30:] - best[30]) == pytest.approx(consumption / consumption[0], rel=1e-3)
    assert (best[:30] == 0).any()


@pytest.mark.parametrize("born", [-3, 0, 2])
def test_a_cohorts_gain_is_the_consumption_that_makes_it_indifferent(born):
    results = tarazu.load(SIX).run()
    ages = np.arange(max(1 - born, 0), 6)
    consumption, hours = (results.path(name).to_numpy() for name in ("consumption", "hours"))
    reformed = six_cohort_utility(consumption[born + ages, ages], hours[born + ages, ages])
    gain = brentq(
        lambda rise: six_cohort_utility((1 + rise) * consumption[0, ages], hours[0, ages]) - reformed, -0.5, 0.5
    )
    assert results.level(f"welfare_gain[{born}]") == pytest.approx(gain, rel=1e-7)


def test_a_reform_that_is_announced_acts_before_it_starts():
    model = tarazu.load(SIX)
    model.set("replacement_rate", 0.7, start=3, phase_in=2)
    results = model.solve()
    assert list(results.path("replacement_rate")[:6]) == pytest.approx([0.9, 0.9, 0.9, 0.8, 0.7, 0.7])
    assert results.level("capital", period=2) > 1.001 * results.level("capital", period=0)


def test_ageing_a_later_retirement_and_a_wage_profile_end_in_their_own_steady_state():
    reform = {"working_years": 10, "population_growth": 0.0, "wage_profile[4]": 1.3}
    model = tarazu.load(FIFTY_FIVE, parameters=FIRST_READING, set=SMALL)
    for name, value in reform.items():
        model.set(name, value, start=2)
    results = model.solve()
    direct = tarazu.load(FIFTY_FIVE, parameters=FIRST_READING, set=SMALL | reform)
    assert list(results.level("consumption")) == pytest.approx(list(direct.level("consumption", period=0)), rel=1e-8)
    assert list(results.path("working_years")[:5]) == [8, 8, 9, 10, 10]


def test_a_move_to_funding_in_steps_keeps_every_budget_and_fills_the_accounts():
    model = tarazu.load(FIFTY_FIVE, parameters=FIRST_READING, set=SMALL)
    model.set("funded_share", 1, start=4, phase_in=5)
    results = model.solve()
    account, legacy = results.path("account[5]"), results.path("legacy_cost")
    assert account[4] == 0 < account[5] < account[20]
    assert legacy[3] == legacy[30] == 0 < legacy[8]


@pytest.mark.parametrize("name", ["leisure_elasticity", "intertemporal_elasticity"])
def test_unit_elasticities_are_the_limits_of_their_neighbours(name):
    def gains(value):
        model = tarazu.load(FIFTY_FIVE, parameters=FIRST_READING, set=SMALL | {name: value})
        model.set("contribution_rate", 0.1)
        return list(model.solve().level("welfare_gain"))

    assert gains(1) == pytest.approx(gains(1.000001), abs=1e-6)


def test_rights_that_no_income_tax_can_pay_for_exit_with_3_and_the_cause(cli):
    settings = "periods=20 contribution_rate=0.6 government_share=0.4 transfer_share=0.2 capital_share=0.3"
    options = [part for setting in settings.split() for part in ("--set", setting)]
    done = cli("run", RUNS / "funded-pensions.toml", "--scenario", "honoured", *options)
    assert done.status == 3
    assert "could be reached" in done.err and "Lower rights_honoured" in done.err


def test_a_short_horizon_is_warned_of(cli):
    assert "horizon is too short" in cli("run", SIX, "--set", "periods=20").out


def test_the_ageing_run_holds_its_target():
    results = tarazu.load(RUNS / "ageing.toml", set={"periods": 80}).run(["higher-contributions"])
    assert np.ptp(results.path("replacement_rate")) < 1e-12
    assert results.level("contribution_rate") > 0.09


def test_the_shipped_reading_comes_near_the_papers_capital():
    capital = tarazu.load(FIFTY_FIVE).run(["lost"]).path("capital_per_effective_worker", "lost").to_numpy()
    assert capital[[0, -1]] == pytest.approx([185.400, 207.085], abs=1e-3)


def test_contributions_that_count_as_wages_raise_capital():
    model = tarazu.load(FIFTY_FIVE, parameters=FIRST_READING)
    model.set("funded_share", 1)
    model.set("contribution_link", 1)
    assert model.solve().path("capital_per_effective_worker").iloc[-1] == pytest.approx(207.633, abs=1e-3)


def test_a_loop_gives_what_a_fresh_model_gives():
    def solved(*rates):
        model = tarazu.load(FIFTY_FIVE, set=SMALL)
        model.reset("honoured")
        for rate in rates:
            model.calibrate(time_preference=rate)
            results = model.solve()
        return results.path("consumption").to_numpy()

    assert solved(0.05, 0.051, 0.052, 0.02, 0.053) == pytest.approx(solved(0.053), rel=1e-8)
