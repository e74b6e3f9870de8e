"""One run of a study, and the code that carries it out in any process."""

import pickle
import threading
from dataclasses import dataclass
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tarazu.frame.results import ScenarioResult
from tarazu.frame.units import Check
from tarazu.running.runner import Runner
from tarazu.scenarios.scenario import Scenario
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import InputError, TarazuError
from tarazu.support.messages import Message
from tarazu.support.text import suggest
from tarazu.support.work import Work

_NO_RESULT = Message("[study], outcomes: there is no result {name}. {suggestion}")
_HELD = Message(
    "{name} is held by the closure, so its change is an assumption and no result. For consumer prices, follow "
    "cost_push."
)


class Outcome(NamedTuple):
    """A result that a study reports, such as consumption[households]."""

    name: str
    key: Key = ()


@dataclass(frozen=True)
class Task:
    name: str
    scenario: Scenario
    outcomes: tuple[Outcome, ...]
    with_reference: bool = False
    """Whether the paths of the scenario's comparison are needed too."""
    reports_outcomes: bool = True
    """Whether the outcomes are shown. If they only enter a sum, a held price among them needs no note."""

    @cached_property
    def digest(self) -> str:
        contents = [scenario.content for scenario in (self.scenario, *self.scenario.comparisons())]
        return sha256(repr((contents, self.outcomes, self.with_reference, self.reports_outcomes)).encode()).hexdigest()


@dataclass(frozen=True)
class TaskResult:
    """For each outcome of a task: its periods, its path, and the path that it is compared with."""

    periods: tuple[tuple[int, ...], ...] = ()
    paths: tuple[Floats, ...] = ()
    references: tuple[Floats, ...] = ()
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()
    held: tuple[Outcome, ...] = ()
    """The outcomes that are prices which the closure holds."""
    failure: str = ""
    """Why the task has no solution. This is empty if it has one."""
    is_bad_input: bool = False


@cache
def code_digest() -> str:
    """A digest of tarazu's source, which differs between any two versions, released or not."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.parts)
    source = b"".join(path.read_bytes() for path in files if "_workspace" not in path.parts)
    return sha256(source.replace(b"\r", b"")).hexdigest()


def solve_tasks(runner: Runner, tasks: list[Task]) -> list[TaskResult]:
    # A draw of an elasticity has a comparison of its own, which is much quicker to solve in the same batch.
    comparisons = {task.scenario.comparison for task in tasks if task.with_reference}
    own_comparisons = [comparison for comparison in comparisons if comparison] if len(comparisons) > 1 else []
    runner.solve_ahead([*(task.scenario for task in tasks), *own_comparisons])
    return [_solve_task(runner, task) for task in tasks]


def _solve_task(runner: Runner, task: Task) -> TaskResult:
    try:
        result = _result_with(runner, task.scenario, task.outcomes)
        paths = tuple(_path(result, outcome) for outcome in task.outcomes)
        references: tuple[Floats, ...] = ()
        if task.with_reference:
            references = tuple(
                _reference(runner, task.scenario, outcome, path) for outcome, path in zip(task.outcomes, paths)
            )
    except TarazuError as error:
        return TaskResult(failure=error.message, is_bad_input=isinstance(error, InputError))
    periods = tuple(tuple(result.series[outcome.name].periods.tolist()) for outcome in task.outcomes)
    held = tuple(outcome for outcome in task.outcomes if spell(*outcome) in result.held_prices)
    notes = (*result.notes, *(_HELD.format(name=spell(*outcome)) for outcome in held if task.reports_outcomes))
    return TaskResult(periods, paths, references, tuple(result.checks), notes, held)


def _reference(runner: Runner, scenario: Scenario, outcome: Outcome, path: Floats) -> Floats:
    """Without a comparison, a transition is set against its start, and anything else against the unshocked economy."""
    run = runner.run
    if scenario.is_baseline:
        return path
    if scenario.comparison is None and not run.economy.has_base:
        # A transition has a value for each period, and one for the steady state at each end.
        horizon = len(run.economy.periods(run.experiment(scenario).settings))
        if len(path) == horizon + 2:
            return np.full_like(path, path[0])
    return _path(_result_with(runner, scenario.comparison or scenario.unshocked(), (outcome,)), outcome)


def _result_with(runner: Runner, scenario: Scenario, outcomes: tuple[Outcome, ...]) -> ScenarioResult:
    """Welfare is worked out only if it may be among the outcomes."""
    result = runner.result(scenario)
    return result if all(outcome.name in result.series for outcome in outcomes) else runner.compared(scenario)


def _path(result: ScenarioResult, outcome: Outcome) -> Floats:
    series = result.series.get(outcome.name)
    if series is None or outcome.key not in series.column:
        known = list(result.series) if series is None else [spell(outcome.name, key) for key in series.keys]
        raise InputError(_NO_RESULT.format(name=spell(*outcome), suggestion=suggest(spell(*outcome), known)))
    return series.of(*outcome.key).copy()


_runners: dict[bytes, Runner] = {}
_one_at_a_time = threading.Lock()


def work(packed_run: bytes, solver: str, code: str, tasks: list[Task]) -> tuple[list[TaskResult], Work]:
    """Solves tasks in a worker, and counts the solver's work. The model is built for the first task, and kept."""
    if code != code_digest():
        raise InputError(Message("A worker has another version of tarazu. Install the same one on every machine."))
    with _one_at_a_time:
        key = packed_run + solver.encode()
        if key not in _runners:
            _runners.clear()
            _runners[key] = Runner(pickle.loads(packed_run), solver, in_bulk=True)
        runner = _runners[key]
        runner.solver.work = Work()
        return solve_tasks(runner, tasks), runner.solver.work
