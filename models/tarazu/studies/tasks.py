"""One run of a study, and the code that carries it out in any process."""

import pickle
import threading
from dataclasses import dataclass
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path

import numpy as np

from tarazu.frame.results import ScenarioResult
from tarazu.frame.units import Check
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import Scenario
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import InputError, TarazuError
from tarazu.support.messages import Message, say
from tarazu.support.text import suggest
from tarazu.support.work import Work

Wanted = tuple[tuple[str, Key], ...]


@dataclass(frozen=True)
class Task:
    name: str
    scenario: Scenario
    wanted: Wanted
    with_reference: bool = False

    @cached_property
    def digest(self) -> str:
        contents = [one.content for one in (self.scenario, *self.scenario.comparisons())]
        return sha256(repr((contents, self.wanted, self.with_reference)).encode()).hexdigest()


@dataclass(frozen=True)
class TaskResult:
    """For each wanted outcome, its path, and the path that it is compared with."""

    periods: tuple[tuple[int, ...], ...] = ()
    paths: tuple[Floats, ...] = ()
    references: tuple[Floats, ...] = ()
    checks: tuple[Check, ...] = ()
    notes: tuple[tuple[str, str], ...] = ()
    """In English and in Persian."""
    failure: str = ""
    is_bad_input: bool = False


@cache
def code_digest() -> str:
    """Differs between any two versions of tarazu, released or not."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.parts)
    return sha256(
        b"".join(path.read_bytes().replace(b"\r", b"") for path in files if "_workspace" not in path.parts)
    ).hexdigest()


def answer_all(runner: Runner, tasks: list[Task]) -> list[TaskResult]:
    runner.solve_ahead([task.scenario for task in tasks])
    return [answer(runner, task) for task in tasks]


def answer(runner: Runner, task: Task) -> TaskResult:
    try:
        result = _result_with(runner, task.scenario, task.wanted)
        paths = _paths(result, task.wanted)
        references: tuple[Floats, ...] = ()
        if task.with_reference:
            references = tuple(_reference(runner, task, wanted, path) for wanted, path in zip(task.wanted, paths))
    except TarazuError as error:
        return TaskResult(failure=str(error), is_bad_input=isinstance(error, InputError))
    periods = tuple(tuple(result.series[name].periods.tolist()) for name, _ in task.wanted)
    return TaskResult(
        periods, paths, references, tuple(result.checks), tuple((say(note), say(note, "fa")) for note in result.notes)
    )


def _reference(runner: Runner, task: Task, wanted: tuple[str, Key], path: Floats) -> Floats:
    """Without a comparison, a path through time is set against its start, and a moment against the plain economy."""
    run, scenario = runner.run, task.scenario
    if scenario.comparison is None and not run.economy.has_base:
        horizon = len(run.economy.periods(run.experiment(scenario).settings))
        if len(path) == horizon + 2:
            return np.full_like(path, path[0])
    return _paths(_result_with(runner, scenario.comparison or scenario.unshocked(), (wanted,)), (wanted,))[0]


def _result_with(runner: Runner, scenario: Scenario, wanted: Wanted) -> ScenarioResult:
    """Welfare is worked out only if it is wanted."""
    result = runner.result(scenario)
    return result if all(name in result.series for name, _ in wanted) else runner.compared(scenario)


def _paths(result: ScenarioResult, wanted: Wanted) -> tuple[Floats, ...]:
    for name, key in wanted:
        if name not in result.series or key not in result.series[name].column:
            known = (
                [spell(name, other) for other in result.series[name].keys] if name in result.series else result.series
            )
            raise InputError(
                Message(
                    "[study], outcomes: there is no result {name}. {suggestion}",
                    name=spell(name, key),
                    suggestion=suggest(spell(name, key), known),
                )
            )
    return tuple(result.series[name].of(*key).copy() for name, key in wanted)


_runners: dict[bytes, Runner] = {}
_one_at_a_time = threading.Lock()


def work(packed_run: bytes, solver: str, code: str, tasks: list[Task]) -> tuple[list[TaskResult], Work]:
    """Answers tasks in a worker, and counts the solver's work. The model is built for the first task, and kept."""
    if code != code_digest():
        raise InputError(Message("A worker has another version of tarazu. Install the same one on every machine."))
    with _one_at_a_time:
        key = packed_run + solver.encode()
        if key not in _runners:
            _runners.clear()
            _runners[key] = Runner(pickle.loads(packed_run), solver, in_bulk=True)
        runner = _runners[key]
        runner.solver.work = Work()
        return answer_all(runner, tasks), runner.solver.work
