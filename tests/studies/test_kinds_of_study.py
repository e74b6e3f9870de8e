"""Each kind of study gives the numbers of the single runs that it is made of."""

import json

import numpy as np
import pytest

import tarazu
from helpers import IRAN, RUNS, write_run
from tarazu.studies.frontier.scores import efficient
from tarazu.studies.oil_prices import OilPrices


def study_of(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["study"]


def test_a_grid_gives_single_runs_numbers_and_counts_its_failures(cli, tmp_path):
    body = '[study]\nkind = "grid"\n[study.vary]\narmington = [1, 3]\ngovernment_consumption = ["+10%", "+900%"]'
    done = cli("run", write_run(tmp_path, body))
    assert "2 of 4 runs failed" in done.out
    assert "real_investment" in study_of(tmp_path / "results/run")["failures"][0][1]
    model = tarazu.load(IRAN, set={"armington": 3})
    model.set("government_consumption", "+10%")
    found = tarazu.load_results("results/run").level("wage", "base | armington=3, government_consumption=+10%")
    assert found == pytest.approx(model.solve().level("wage"))


def test_sensitivity_varies_the_base_with_the_scenario():
    def effect(armington):
        model = tarazu.load(IRAN, set={"years": 3, "armington": armington, "commodity_tax": "tariff"})
        model.set("tariff_rate", 0)
        return model, model.solve().change("imports")

    found = (
        effect(2)[0]
        .study("sensitivity", vary={"armington": [1, 4]}, outcomes=["imports"], draws=8)
        .level("change_in_imports")
    )
    assert [found["armington low"], found["central"], found["armington high"]] == pytest.approx(
        [effect(value)[1] for value in (1, 2, 4)]
    )
    assert found["armington low"] < found["p5"] < found["p95"] < found["armington high"]


@pytest.mark.parametrize(
    ("run", "vary"), [("replacement-rate", {"replacement_rate": [0.5, 0.8]}), ("minimum-wage", {"habit": [0.3, 0.6]})]
)
def test_the_other_economies_are_swept_alike(tmp_path, run, vary):
    model = tarazu.load(RUNS / f"{run}.toml")
    results = model.study("grid", vary=vary)
    (name, values), outcome = *vary.items(), results.variables[0]
    model.reset(model.scenarios[-1])
    model.set(name, values[-1])
    assert set(np.atleast_1d(results.level(outcome, results.scenarios[-1])).round(9)) <= set(
        np.atleast_1d(model.solve().level(outcome)).round(9)
    )
    assert (results.write(tmp_path / "out") / "results.xlsx").exists()


def test_the_parts_of_a_decomposition_add_up_to_the_whole(tmp_path):
    model = tarazu.load(RUNS / "three-shocks.toml", set={"years": 6})
    parts = tarazu.load_results(model.run().write(tmp_path / "out")).path("effect_on_real_gdp")
    model.reset("all-three")
    whole = model.solve()
    expected = whole.path("real_gdp") - whole.path("real_gdp", "base")
    assert list(parts.drop(columns="total").sum(axis=1)) == pytest.approx(list(expected), abs=1e-3)
    assert list(parts["oil_shock = -0.3"].loc[:1383]) == pytest.approx([0] * 4, abs=1e-6)


@pytest.mark.parametrize("persistence", [0.8, 1.0])
def test_random_prices_have_the_stated_mean_and_spread(persistence):
    paths = np.array([OilPrices(6, 0.2, persistence, 1, None).path(number) for number in range(4000)])
    assert paths.mean(axis=0) == pytest.approx(1, abs=0.02)
    assert np.log(paths[:, 5]).std() == pytest.approx(
        0.2 * sum(persistence ** (2 * t) for t in range(5)) ** 0.5, rel=0.03
    )


def test_without_volatility_the_fan_is_the_plain_run_and_a_bust_drains_the_fund():
    model = tarazu.load(RUNS / "oil-fund.toml", set={"years": 10})
    model.reset("reserve-bust")
    fan = model.study("oil-prices", paths=2, volatility=0)
    plain = model.solve()
    assert list(fan.path("government_revenue[p95]")) == pytest.approx(list(plain.path("government_revenue")))
    assert list(fan.path("chance_fund_ran_dry")) == list((plain.path("fund_balance") == 0).cummax())


def test_the_frontier_is_what_nothing_beats_and_is_tried_on_other_paths(tmp_path):
    assert list(efficient(np.array([[1, 1], [2, 2], [1.5, 3], [np.nan, np.nan]]))) == [True, True, False, False]
    small = {"years": 6, "study.candidates": 3, "study.paths": 2, "study.test_paths": 2}
    small["study.count_final_balance"] = False
    results = tarazu.load_results(tarazu.load(RUNS / "oil-fund-frontier.toml", set=small).run().write(tmp_path / "out"))
    scores = np.array(
        [
            [results.level(f"{name}[search]", s) for name in ("mean_revenue", "revenue_volatility")]
            for s in results.scenarios
        ]
    )
    for scenario in np.array(results.scenarios)[efficient(scores)]:
        assert results.level("mean_revenue[test]", scenario) != results.level("mean_revenue[search]", scenario)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ('kind = "gird"', "Did you mean grid?"),
        ('kind = "grid"\nvary = { armingtn = [1] }', "Did you mean armington?"),
        ('kind = "grid"\noutcomes = ["real_gpd"]\nvary = { cet = [1] }', "Did you mean real_gdp?"),
        ('kind = "sensitivity"\nvary = { cet = [1, 2, 3] }', "lowest and highest"),
        ('kind = "oil-prices"', "oil_activity"),
    ],
)
def test_a_bad_study_exits_with_2(cli, tmp_path, study, message):
    done = cli("run", write_run(tmp_path, f"[study]\n{study}"))
    assert done.status == 2
    assert message in done.err
