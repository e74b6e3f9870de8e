"""A study gives the same numbers in any process, and survives the loss of one."""

import json
import pickle
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import replace

import psutil
import pytest
from distributed import LocalCluster

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, read_values
from tarazu.cli import run_command
from tarazu.studies import pool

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
        # Loky starts a worker from popen_loky_posix or popen_loky_win32.
        children = psutil.Process(process.pid).children(recursive=True)
        workers = [child for child in children if "popen_loky" in " ".join(child.cmdline())]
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


def test_a_changed_survey_or_population_table_is_never_resumed():
    run = tarazu.load(IRAN)._run
    first, same, other = (pool._fingerprint(replace(run, tables={"survey": [size]}), "") for size in (1, 1, 2))
    assert first == same != other
