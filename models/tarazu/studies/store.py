"""Finished runs on disk, so that memory stays flat and a killed study resumes."""

import json
import sqlite3
from contextlib import suppress
from pathlib import Path

import numpy as np

from tarazu.frame.units import Check
from tarazu.studies.tasks import Task, TaskResult
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message


class Store:
    """An answer is filed under all that decides it, so changed inputs never find a stale one."""

    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path, self._fingerprint = path, fingerprint
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(path, timeout=60)
            self._database.execute("PRAGMA synchronous = NORMAL")
            self._database.execute(
                "CREATE TABLE IF NOT EXISTS answers (run TEXT, task TEXT, answer TEXT, PRIMARY KEY (run, task))"
            )
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                Message(
                    "{path}, which keeps a study's finished runs, cannot be used: {error}. Delete it, or choose "
                    "another --out.",
                    path=path,
                    error=error,
                )
            ) from None

    def is_empty(self) -> bool:
        query = "SELECT 1 FROM answers WHERE run = ? LIMIT 1"
        return self._database.execute(query, (self._fingerprint,)).fetchone() is None

    def has(self, task: Task) -> bool:
        return self._fetch(task) is not None

    def _fetch(self, task: Task) -> tuple[str] | None:
        query = "SELECT answer FROM answers WHERE run = ? AND task = ?"
        return self._database.execute(query, (self._fingerprint, task.digest)).fetchone()

    def put(self, tasks: list[Task], answers: list[TaskResult]) -> None:
        rows = [(self._fingerprint, task.digest, _packed(answer)) for task, answer in zip(tasks, answers)]
        with self._database:
            self._database.executemany("INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", rows)

    def get(self, task: Task) -> TaskResult:
        row = self._fetch(task)
        assert row is not None, "a task is run before it is read"
        fields = json.loads(row[0])
        fields |= {name: tuple(map(np.array, fields[name])) for name in ("paths", "references")}
        fields["checks"] = tuple(
            Check(Label(en, fa), error, tolerance) for en, fa, error, tolerance in fields["checks"]
        )
        return TaskResult(**fields)

    def close(self) -> None:
        is_empty = self._database.execute("SELECT 1 FROM answers LIMIT 1").fetchone() is None
        self._database.close()
        if is_empty:
            with suppress(OSError):
                self.path.unlink()


def _packed(answer: TaskResult) -> str:
    checks = [(check.name.en, check.name.fa, check.error, check.tolerance) for check in answer.checks]
    return json.dumps(vars(answer) | {"checks": checks}, default=np.ndarray.tolist)
