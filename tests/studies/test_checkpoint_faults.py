"""A study finishes though its file of finished runs is full, shared or held open."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from helpers import IRAN, read_values
from tarazu.studies import store
from tarazu.support import paths


@pytest.fixture
def study(cli, tmp_path):
    (tmp_path / "study.toml").write_text(
        f'model = "cge"\nsam = "{IRAN.as_posix()}"\n[scenarios.a]\ngovernment_consumption = "+1%"\n'
        '[study]\nkind = "grid"\nvary.armington = [1, 2, 3, 4, 5, 6]\n'
    )
    return lambda out="out": cli("run", "study.toml", "--jobs", "1", "--out", out)


def test_a_study_goes_on_when_the_disk_is_full(study, tmp_path, monkeypatch):
    study("whole")
    put = store.Store.put

    def put_without_room(self, tasks, results):
        # SQLite then fails just as it does on a full disk.
        self._database.execute("PRAGMA max_page_count = 1")
        put(self, tasks, results)

    monkeypatch.setattr(store.Store, "put", put_without_room)
    done = study()
    assert (done.status, "disk is full" in done.out) == (0, True)
    assert read_values(tmp_path / "out/results.csv") == read_values(tmp_path / "whole/results.csv")


def test_a_study_that_ends_leaves_the_file_to_another_that_is_using_it(study, tmp_path):
    checkpoint = tmp_path / "out.unfinished"
    with closing(store.Store(checkpoint, "another study")):
        assert study().status == 0
        assert checkpoint.exists()
    assert study().status == 0
    assert not checkpoint.exists()


def test_a_study_goes_on_when_another_program_locks_the_file(study, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_SECONDS_TO_WAIT_FOR_A_LOCK", 0)
    put = store.Store.put
    with closing(sqlite3.connect(tmp_path / "out.unfinished")) as other:

        def put_while_locked(self, tasks, results):
            if not other.in_transaction:
                other.execute("BEGIN IMMEDIATE")
            put(self, tasks, results)

        monkeypatch.setattr(store.Store, "put", put_while_locked)
        done = study()
    assert (done.status, "database is locked" in done.out) == (0, True)


def test_a_file_that_windows_will_not_delete_does_no_harm(study, monkeypatch):
    def held_open(path, missing_ok=False):
        raise PermissionError(13, "used by another process")

    monkeypatch.setattr(paths, "_PAUSES_IN_SECONDS", ())
    monkeypatch.setattr(Path, "unlink", held_open)
    done = study()
    assert (done.status, "Solved and verified" in done.out) == (0, True)
