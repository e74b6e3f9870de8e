import json
import pickle
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress

import numpy as np
import psutil
import pytest
from distributed import LocalCluster

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, read_values, write_run
from tarazu.cli import run_command
from tarazu.studies import pool
from tarazu.studies.frontier import efficient
from tarazu.studies.oil_prices import OilPrices

RISK = ["run", str(RUNS / "oil-price-risk.toml"), "--set", "years=12", "--set", "study.paths=30"]


@pytest.fixture(scope="module")
def in_one_process(tmp_path_factory):
    folder = tmp_path_factory.mktemp("risk") / "out"
    assert run_command([*RISK, "--jobs", "1", "--out", str(folder)]) == 0
    return read_values(folder / "results.csv")


def study_of(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["study"]


def wait_for_runs(checkpoint, count):
    for _ in range(6000):
        with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{checkpoint}?mode=ro", uri=True)) as database:
            if database.execute("SELECT count(*) FROM answers").fetchone()[0] >= count:
                return
        time.sleep(0.02)
    pytest.fail("the study made no progress")


@contextmanager
def started(tmp_path, *arguments):
    with subprocess.Popen(
        [sys.executable, "-m", "tarazu", *RISK, "--out", "out", *arguments], cwd=tmp_path, stderr=subprocess.DEVNULL
    ) as process:
        try:
            wait_for_runs(tmp_path / "out.unfinished", 8)
            yield process
        finally:
            process.kill()


def test_two_processes_give_the_same_numbers_though_one_is_killed(tmp_path, in_one_process):
    with started(tmp_path, "--jobs", "2") as process:
        workers = [
            child for child in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(child.cmdline())
        ]
        workers[0].kill()
        assert process.wait() == 0
    assert read_values(tmp_path / "out/results.csv") == in_one_process
    assert study_of(tmp_path / "out")["failed"] == 0


def test_a_dask_cluster_gives_the_same_numbers_though_a_worker_is_killed(cli, tmp_path, in_one_process):
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as cluster:
        victim = psutil.Process(cluster.workers[0].pid)
        killer = threading.Thread(target=lambda: (wait_for_runs(tmp_path / "out.unfinished", 8), victim.kill()))
        killer.start()
        assert cli(*RISK, "--scheduler", cluster.scheduler_address, "--out", "out").status == 0
        killer.join()
    assert read_values(tmp_path / "out/results.csv") == in_one_process


def test_a_cluster_without_its_last_worker_ends_the_run(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "_WORKERS_RETURN_WITHIN_SECONDS", 1)
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as cluster:
        killer = threading.Thread(target=lambda: (wait_for_runs(tmp_path / "out.unfinished", 4), cluster.scale(0)))
        killer.start()
        done = cli(*RISK, "--set", "study.paths=3000", "--scheduler", cluster.scheduler_address, "--out", "out")
        killer.join()
    assert done.status == 2
    assert "last worker has died" in done.err
    assert (tmp_path / "out.unfinished").exists()


def test_what_is_sent_to_a_worker_holds_no_path(cli, tmp_path, monkeypatch):
    sent = []

    def submit(self, batch):
        sent.append(pickle.dumps((self._arguments, batch)))
        raise tarazu.InputError("seen")

    monkeypatch.setattr(pool.Pool, "_submit", submit)
    cli(*RISK, "--jobs", "2")
    assert sent
    assert b"pathlib" not in sent[0]


def test_a_killed_study_resumes(cli, tmp_path, in_one_process):
    with started(tmp_path, "--jobs", "1"):
        pass
    assert not (tmp_path / "out").exists()
    assert cli(*RISK, "--jobs", "1", "--out", "out").status == 0
    assert 8 <= study_of(tmp_path / "out")["resumed"] < 90
    assert read_values(tmp_path / "out/results.csv") == in_one_process
    assert not (tmp_path / "out.unfinished").exists()


def test_changed_inputs_are_never_resumed(tmp_path, iran):
    def resumed(sam=IRAN, seed=1, **settings):
        model = tarazu.load(sam, parameters=IRAN_PARAMETERS, set={"years": 3, **settings})
        return study_of(
            model.study("oil-prices", paths=2, seed=seed, checkpoint=tmp_path / "kept").write(tmp_path / "out")
        )["resumed"]

    tarazu.write_sam(iran.with_values(2 * iran.values), tmp_path / "other.xlsx")
    assert [resumed(), resumed(), resumed(seed=2), resumed(armington=3), resumed(tmp_path / "other.xlsx")] == [
        0,
        2,
        0,
        0,
        0,
    ]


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
