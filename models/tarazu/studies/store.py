"""Finished runs on disk, so that memory stays flat and a killed study resumes."""

import json
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from tarazu.frame.units import Check
from tarazu.studies.tasks import Outcome, Task, TaskResult
from tarazu.support.drafts import may_be_running, this_process
from tarazu.support.errors import InputError
from tarazu.support.messages import Label, Message, Note, Severity, as_note, say, severity_of
from tarazu.support.paths import patiently, reachable

_UNUSABLE = Message(
    "{path}, which keeps a study's finished runs, cannot be used: {error}. Delete it, or choose another --out."
)
_KEPT_IN_MEMORY = Note(
    "Some finished runs could not be saved in {file} ({error}), and were kept in memory. The results are complete.",
    Severity.DETAIL,
)
_SECONDS_TO_WAIT_FOR_A_LOCK = 60


class Store:
    """A result is filed under the run's fingerprint and the task's digest, so changed inputs never find a stale one.

    Several studies may share the file. If it can no longer be written, as on a full disk, the study goes on in memory.
    """

    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path = path
        self.notes: list[str] = []
        self._fingerprint = fingerprint
        self._unsaved: dict[str, str] = {}
        try:
            reachable(path.parent).mkdir(parents=True, exist_ok=True)
            self._database = _connect(path)
            with self._database:
                self._database.execute("PRAGMA synchronous = NORMAL")
                self._database.execute("BEGIN IMMEDIATE")
                self._database.execute(
                    "CREATE TABLE IF NOT EXISTS answers (run TEXT, task TEXT, answer TEXT, PRIMARY KEY (run, task))"
                )
                self._database.execute("CREATE TABLE IF NOT EXISTS users (process TEXT, since REAL)")
                user = self._database.execute("INSERT INTO users VALUES (?, ?)", (this_process(), time.time()))
        except (OSError, sqlite3.Error) as error:
            raise InputError(_UNUSABLE.format(path=path, error=error)) from None
        self._user_row = user.lastrowid

    def _first_value(self, query: str, *values: str) -> str | None:
        try:
            row = self._database.execute(query, values).fetchone()
        except sqlite3.Error as error:
            raise InputError(_UNUSABLE.format(path=self.path, error=error)) from None
        return row[0] if row else None

    def is_empty(self) -> bool:
        query = "SELECT task FROM answers WHERE run = ? LIMIT 1"
        return not self._unsaved and self._first_value(query, self._fingerprint) is None

    def has(self, task: Task) -> bool:
        return self._fetch(task) is not None

    def _fetch(self, task: Task) -> str | None:
        query = "SELECT answer FROM answers WHERE run = ? AND task = ?"
        return self._unsaved.get(task.digest) or self._first_value(query, self._fingerprint, task.digest)

    def put(self, tasks: list[Task], results: list[TaskResult]) -> None:
        # After one failure, trying again for each batch could mean a long wait for a lock each time.
        has_failed = bool(self._unsaved)
        self._unsaved |= {task.digest: _to_json(result) for task, result in zip(tasks, results)}
        if not has_failed:
            self._save()

    def _save(self) -> None:
        rows = [(self._fingerprint, digest, answer) for digest, answer in self._unsaved.items()]
        try:
            with self._database:
                self._database.executemany("INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", rows)
            self._unsaved.clear()
        except sqlite3.Error as error:
            self.notes = [_KEPT_IN_MEMORY.format(file=self.path.name, error=error)]

    def get(self, task: Task) -> TaskResult:
        answer = self._fetch(task)
        assert answer is not None, "a task is run before it is read"
        return _from_json(answer)

    def close(self) -> None:
        if self._unsaved:
            self._save()
        is_empty = False
        with suppress(sqlite3.Error), closing(self._database), self._database:
            self._database.execute("DELETE FROM users WHERE rowid = ?", (self._user_row,))
            is_empty = self._database.execute("SELECT 1 FROM answers LIMIT 1").fetchone() is None
        if is_empty:
            discard_checkpoint(self.path)


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(reachable(path), timeout=_SECONDS_TO_WAIT_FOR_A_LOCK)


def discard_checkpoint(path: Path) -> None:
    """Deletes the file of finished runs, unless another study is using it. If it is held open, it does no harm."""
    with suppress(OSError, sqlite3.Error):
        if reachable(path).exists():
            with closing(_connect(path)) as database:
                users = database.execute("SELECT process, since FROM users").fetchall()
            if not any(may_be_running(process, since) for process, since in users):
                patiently(reachable(path).unlink)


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
