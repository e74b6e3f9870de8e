import numpy as np
import pytest

import tarazu
from helpers import RUNS, assert_agrees_with_expected
from tarazu.economies.pension_fund.economy import PensionFund
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.parameters import Range, Settings
from tarazu.solve.dynamics.linear import Linearisation
from tarazu.solve.solver import Solver


@pytest.mark.parametrize("run", ["retirement-age", "retirement-age-statute"])
def test_the_runs_agree_with_a_separate_implementation_and_clear_the_goods_market(cli, tmp_path, run):
    assert cli("run", RUNS / f"{run}.toml", "--out", "out").status == 0
    assert_agrees_with_expected(tmp_path / "out", run)
    results = tarazu.load_results("out")
    for scenario in results.scenarios:
        spent = sum(
            results.path(name, scenario) for name in ("worker_consumption", "retiree_consumption", "investment")
        )
        assert list(spent) == pytest.approx(list(results.path("output", scenario)), rel=1e-8)
    assert "Figures to compare with" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_qz_responses_equal_the_stacked_path_for_a_small_shock():
    settings, size = Settings(PensionFund.parameters), 1e-5
    experiment = Experiment(settings, (Shock("money_shock", start=1, end=1, values=(size,)),))
    economy = PensionFund(None, experiment, Solver())
    stacked, spans = economy.simulate(experiment, None).series, economy.system.spans
    steady = economy.find_steady_state(economy.given_values(experiment)[0], ~economy.system.fixed).values
    solution = Linearisation(economy.system, [spans["money_shock"].at.start]).solve(steady)
    responses = solution.respond(np.eye(30, 1))
    for name in ("output", "inflation", "fund_assets", "worker_consumption"):
        linear = responses[:, list(solution.variables).index(spans[name].at.start)]
        path = stacked[name].of()
        assert (path[1:31] - path[0]) / size == pytest.approx(linear, abs=1e-3 * np.abs(linear).max())


def test_a_reform_can_be_phased_in():
    model = tarazu.load(RUNS / "retirement-age.toml")
    model.reset("later")
    at_once = model.solve("at-once")
    model.set("working_years", 28.05, phase_in=10)
    model.set("retired_years", 13.05, phase_in=10)
    phased = model.solve("phased")
    assert phased.level("working_years", period=4) == pytest.approx(25.05)
    assert phased.level("retirees", period=5) > at_once.level("retirees", period=5)
    assert phased.level("output") == pytest.approx(at_once.level("output"))


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_parameters_a_fifth_away_solve_or_say_why_not(factor):
    model, solved = tarazu.load(RUNS / "retirement-age.toml", set={"periods": 60}), []
    numbers = {
        name: p.default
        for name, p in PensionFund.parameters.items()
        if isinstance(p.valid, Range) and p.default and name != "periods"
    }
    model.set("money_shock", 0.01, start=1, end=1)
    for name, value in numbers.items():
        model.calibrate(numbers | {name: factor * value})
        try:
            solved.append(model.solve().level("output", period=0))
        except tarazu.SolveError as error:
            assert "could be reached" in str(error) or "singular" in str(error)
    assert len(solved) >= len(numbers) - 2


def test_retirees_save_optimally_through_an_announced_change_in_their_productivity():
    model = tarazu.load(RUNS / "retirement-age-statute.toml", set={"periods": 100})
    model.set("retiree_productivity", 0.8, start=5)
    found = model.solve()
    share, gross, wage, skill, money = (
        found.path(name).to_numpy()[1:12]
        for name in ("retiree_propensity", "gross_return", "wage", "retiree_productivity", "money_cost")
    )
    settings = found._run_result.scenarios["scenario"].settings
    sigma, survival = settings["intertemporal_elasticity"], 1 - 1 / settings["retired_years"]
    # Spending grows as the budget makes it, and that must be the growth that the Euler equation asks for.
    growth = share[1:] / share[:-1] * (1 - share[:-1]) * gross[1:] / survival
    price = (skill * wage) ** settings["leisure_weight"] * money ** settings["money_weight"]
    euler = (settings["discount_factor"] * gross[1:]) ** sigma * (price[1:] / price[:-1]) ** (1 - sigma)
    assert growth == pytest.approx(euler, rel=1e-8)
