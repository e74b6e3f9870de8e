"""Every change is measured against the right thing, in runs, studies and scripts."""

import numpy as np
import pandas as pd
import pytest
from pyomo.core import Constraint, Param

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, write_run

SIX = RUNS / "replacement-rate.toml"
CHAINED = f"""model = "life-cycle"
parameters = "{(RUNS.parent / "data" / "six-cohorts.csv").as_posix()}"
[scenarios.ageing]
population_growth = -0.1
[scenarios.cut]
compare_to = "ageing"
population_growth = -0.1
replacement_rate = 0.7
"""


def chained(folder, growth="-0.1"):
    (folder / "run.toml").write_text(CHAINED.replace("-0.1", growth))
    return tarazu.load(folder / "run.toml")


def summary_rows(results):
    return results._run_result.sections[0].items[1].rows


def test_faster_productivity_growth_is_a_gain_for_those_who_are_born_with_it():
    model = tarazu.load(SIX)
    model.set("productivity_growth", 0.05)
    found = model.solve()
    consumption, hours = (found.path(name).to_numpy() for name in ("consumption", "hours"))
    born, ages = 10, np.arange(6)

    def utility(spent, worked):
        return -(0.98**ages / ((spent + 0.001) * (1 - worked) ** 2)).sum()

    gain = found.level(f"welfare_gain[{born}]")
    new = utility(1.05**born * consumption[born + ages, ages], hours[born + ages, ages])
    assert gain > 0.3
    assert utility((1 + gain) * consumption[0], hours[0]) == pytest.approx(new, rel=1e-9)
    assert "productivity_level" in found.notes[0]


def test_a_welfare_gain_is_its_own_change(tmp_path):
    body = "[scenarios.a]\nproductivity=1.1\n[scenarios.b]\ncompare_to='a'\nproductivity=1.2\n[scenarios.base]"
    found, name = tarazu.load(write_run(tmp_path, body)).run(), "equivalent_variation[households]"
    assert found.change(name, "b") == found.level(name, "b") > 0


def test_a_grid_varies_a_line_that_the_comparison_shares_in_both(tmp_path):
    grid = chained(tmp_path).study("grid", vary={"population_growth": [0.1]}, outcomes=["capital"], jobs=1)
    assert summary_rows(grid)[-1][-1] == pytest.approx(chained(tmp_path, "0.1").run().change("capital", "cut"))


def test_a_grid_sets_a_moment_against_the_economy_without_the_change():
    model, name = tarazu.load(RUNS / "minimum-wage.toml"), "standard_deviation[output]"
    before = model.level(name)
    model.set("wage_indexation", 1)
    *_, level, change = summary_rows(model.study("grid", vary={"wage_indexation": [1]}, outcomes=[name], jobs=1))[0]
    assert change == pytest.approx(level - before)
    assert abs(change) > 1e-5


def test_a_grid_may_vary_the_horizon_and_says_what_changes_nothing(tmp_path):
    model = tarazu.load(SIX)
    model.reset("cut")
    grid = model.study("grid", vary={"periods": [30, 40], "risk_aversion": [2, 3]}, outcomes=["capital"], jobs=1)
    assert len(tarazu.load_results(grid.write(tmp_path / "out")).scenarios) == 4
    assert [note.split()[0] for note in grid.notes if "changes none" in note] == ["periods"]


def test_reset_keeps_the_scenarios_comparison(tmp_path):
    model = chained(tmp_path)
    model.reset("cut")
    assert model.solve().change("capital") == pytest.approx(model.run().change("capital", "cut"))


def test_solving_a_name_again_leaves_what_was_compared_with_it_whole():
    model = tarazu.load(SIX)
    model.set("replacement_rate", 0.7)
    model.solve("a")
    model.set("replacement_rate", 0.5)
    before = model.solve("b", compare_to="a").change("capital")
    model.set("replacement_rate", 0.8)
    model.solve("a")
    assert model.results().change("capital", "b") == before
    assert model.results().scenarios == ["a", "b", "a (earlier 1)"]


def test_what_a_swap_holds_can_then_be_shocked():
    model = tarazu.load(SIX)
    model.swap(fix="contribution_rate", free="replacement_rate")
    model.set("contribution_rate", 0.2, start=3)
    assert model.solve().path("contribution_rate")[[2, 3]].tolist() == pytest.approx([0.9 / 2.9, 0.2])


def test_a_series_keeps_its_dates():
    model = tarazu.load(SIX)
    model.set("replacement_rate", pd.Series([0.8, 0.7], index=[5, 6]))
    path = model.solve().path("replacement_rate")
    assert path[[4, 5, 6, 7]].tolist() == pytest.approx([0.9, 0.8, 0.7, 0.7])
    model.set("replacement_rate", path)
    assert model.solve().path("replacement_rate").tolist() == pytest.approx(path.tolist())


def test_a_rule_of_ones_own_replaces_a_given_value_and_is_never_dropped():
    model = tarazu.load(SIX)
    m = model.pyomo
    assert model.run().scenarios == ["cut"]
    m.rule = Constraint(expr=m.replacement_rate == 0.9 - 2 * (m.contribution_rate - 0.9 / 2.9))
    model.free("replacement_rate")
    model.set("population_growth", -0.05)
    found = model.solve()
    rate, paid = (found.path(name).to_numpy() for name in ("replacement_rate", "contribution_rate"))
    assert rate == pytest.approx(0.9 - 2 * (paid - 0.9 / 2.9))
    assert rate[-1] < rate[0] == pytest.approx(0.9)
    with pytest.raises(tarazu.InputError, match="replacement_rate is shocked, and also freed"):
        model.run()


def test_a_bound_of_ones_own_is_never_broken():
    model = tarazu.load(IRAN)
    model.pyomo.exchange_rate.setub(1.01)
    model.set("world_export_price", "-20%")
    with pytest.raises(tarazu.SolveError, match="upper limit: exchange_rate"):
        model.solve()


def test_welfare_under_a_rule_of_ones_own_is_set_against_that_rules_steady_state():
    model = tarazu.load(SIX)
    m = model.pyomo
    m.share = Param(initialize=0.1, mutable=True)
    m.rule = Constraint(expr=m.transfer_share == m.share * m.contribution_rate)
    model.free("transfer_share")
    model.solve()
    m.share = 0.3
    found = model.solve()
    assert found.level("transfer_share", period=0) == pytest.approx(0.3 * 0.9 / 2.9)
    assert found.level("welfare_gain").to_numpy() == pytest.approx(0, abs=1e-9)


def test_a_scripts_study_keeps_the_scenarios_comparison():
    model = tarazu.load(RUNS / "oil-fund.toml", set={"years": 6})
    model.reset("reserve-boom")
    grid = model.study("grid", vary={"cet": [2]}, outcomes=["government_revenue"], jobs=1)
    assert summary_rows(grid)[0][-1] == pytest.approx(model.solve().change("government_revenue"))


@pytest.mark.parametrize(
    ("lines", "name", "value"),
    [
        ("productivity='+5%'\n'productivity[a-tradable]'='-10%'", "productivity", "+5%"),
        ("oil_price=[{value=1.5, from=1381, to=1381}, {value=1.5, from=1383}]", "oil_price", 1.5),
        ("tariff_rate={value='-50%', from=1383}", "tariff_rate[c-tradable]", "-50%"),
    ],
)
def test_a_grid_at_the_scenarios_own_value_is_the_scenario(tmp_path, lines, name, value):
    model = tarazu.load(write_run(tmp_path, f"[set]\nyears=5\n[scenarios.a]\n{lines}", parameters=IRAN_PARAMETERS))
    grid = model.study("grid", vary={name: [value]}, outcomes=["real_gdp"], jobs=1)
    assert grid.path("real_gdp").tolist() == pytest.approx(model.run().path("real_gdp").tolist())


def test_random_prices_without_volatility_are_the_scenarios_own(tmp_path):
    body = "[set]\nyears=4\n[scenarios.a]\noil_price=[{value='+50%'}, {value='-20%', from=1382}]"
    model = tarazu.load(write_run(tmp_path, body, parameters=IRAN_PARAMETERS))
    found = model.study("oil-prices", paths=2, volatility=0, jobs=1)
    assert found.path("oil_price[mean]", "a").tolist() == pytest.approx([1.5, 1.5, 0.8, 0.8])


def test_a_shock_that_is_given_to_load_is_solved_until_reset():
    model = tarazu.load(IRAN, set={"world_import_price": 1.5})
    assert model.solve().level("imports") == model.run().level("imports") < 1e5
    model.reset()
    assert model.level("imports") == pytest.approx(149013.2)


def test_a_later_target_replaces_only_its_own_periods():
    model = tarazu.load(RUNS / "oil-fund.toml", set={"years": 5})
    model.target("real_gdp", "productivity", ["+1%", "+2%", "+3%", "+4%"], start=1381)
    model.target("real_gdp", "productivity", "+9%", start=1382, end=1382)
    found = model.solve()
    assert [found.change("real_gdp", period=year) for year in range(1380, 1385)] == pytest.approx(
        [0, 1, 9, 3, 4], abs=1e-8
    )


def test_calibrate_reads_earlier_changes_again_or_changes_nothing():
    late, early = (tarazu.load(RUNS / "minimum-wage.toml", set=given) for given in ({}, {"habit": 0.3}))
    for model in (late, early):
        model.set("habit", "+10%")
    late.calibrate(habit=0.3)
    assert late.solve().level("standard_deviation[output]") == early.solve().level("standard_deviation[output]")
    model = tarazu.load(SIX)
    model.set("replacement_rate", 0.5, start=10, phase_in=30)
    with pytest.raises(tarazu.InputError, match="beyond period 20"):
        model.calibrate(periods=20)
    assert model.solve().level("replacement_rate", period=41) == pytest.approx(0.5)


def test_a_later_set_overrules_a_value_given_through_pyomo():
    model = tarazu.load(RUNS / "oil-fund.toml", set={"years": 1})
    model.pyomo.exchange_rate.fix(1.1)
    model.solve()
    model.set("exchange_rate", 1.3)
    assert model.solve().level("exchange_rate") == 1.3
