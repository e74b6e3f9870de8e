"""Finished runs on disk, so that memory stays flat and a killed study resumes."""

import json
import sqlite3
from contextlib import suppress
from pathlib import Path

import numpy as np

from tarazu.frame.units import Check
from tarazu.studies.tasks import Outcome, Task, TaskResult
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message, Severity, as_note, say, severity_of

_UNUSABLE = Message(
    "{path}, which keeps a study's finished runs, cannot be used: {error}. Delete it, or choose another --out."
)


class Store:
    """A result is filed under the run's fingerprint and the task's digest, so changed inputs never find a stale one."""

    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path = path
        self._fingerprint = fingerprint
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(path, timeout=60)
            self._database.execute("PRAGMA synchronous = NORMAL")
            self._database.execute(
                "CREATE TABLE IF NOT EXISTS answers (run TEXT, task TEXT, answer TEXT, PRIMARY KEY (run, task))"
            )
        except (OSError, sqlite3.Error) as error:
            raise InputError(_UNUSABLE.format(path=path, error=error)) from None

    def is_empty(self) -> bool:
        query = "SELECT 1 FROM answers WHERE run = ? LIMIT 1"
        return self._database.execute(query, (self._fingerprint,)).fetchone() is None

    def has(self, task: Task) -> bool:
        return self._fetch(task) is not None

    def _fetch(self, task: Task) -> tuple[str] | None:
        query = "SELECT answer FROM answers WHERE run = ? AND task = ?"
        return self._database.execute(query, (self._fingerprint, task.digest)).fetchone()

    def put(self, tasks: list[Task], results: list[TaskResult]) -> None:
        rows = [(self._fingerprint, task.digest, _to_json(result)) for task, result in zip(tasks, results)]
        with self._database:
            self._database.executemany("INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", rows)

    def get(self, task: Task) -> TaskResult:
        row = self._fetch(task)
        assert row is not None, "a task is run before it is read"
        return _from_json(row[0])

    def close(self) -> None:
        is_empty = self._database.execute("SELECT 1 FROM answers LIMIT 1").fetchone() is None
        self._database.close()
        if is_empty:
            with suppress(OSError):
                self.path.unlink()


def _to_json(result: TaskResult) -> str:
    """Each message is stored in both languages. JSON is used since reading it can execute nothing."""
    messages = {
        "checks": [(_in_both_languages(check.name), check.error, check.tolerance) for check in result.checks],
        "notes": [(_in_both_languages(note), severity_of(note).value) for note in result.notes],
        "failure": _in_both_languages(result.failure),
    }
    return json.dumps(vars(result) | messages, default=np.ndarray.tolist)


def _in_both_languages(message: str) -> tuple[str, str]:
    return say(message), say(message, "fa")


def _from_json(text: str) -> TaskResult:
    stored = json.loads(text)
    return TaskResult(
        periods=tuple(map(tuple, stored["periods"])),
        paths=tuple(map(np.array, stored["paths"])),
        references=tuple(map(np.array, stored["references"])),
        checks=tuple(Check(Label(*name), error, tolerance) for name, error, tolerance in stored["checks"]),
        notes=tuple(as_note(Label(*note), Severity(severity)) for note, severity in stored["notes"]),
        held=tuple(Outcome(name, tuple(key)) for name, key in stored["held"]),
        failure=Label(*stored["failure"]),
        is_bad_input=stored["is_bad_input"],
    )
