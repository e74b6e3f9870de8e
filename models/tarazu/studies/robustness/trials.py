"""Solving a run's scenarios under each of its economy's assumptions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tarazu.frame.assumptions import Assumption, Claim, OtherClosure, OtherValues
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import change
from tarazu.running.run import Run
from tarazu.running.runner import Runner
from tarazu.scenarios.names import Names
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.pool import Pool
from tarazu.studies.robustness.variants import (
    fitted_among,
    in_use,
    own_schedules,
    swaps_for,
    with_other_closure,
    with_other_values,
)
from tarazu.studies.tasks import Outcome, Task, TaskResult
from tarazu.support.arrays import Floats
from tarazu.support.errors import TarazuError
from tarazu.support.messages import Label, Message, join

_CLASHES = Message('It clashes with the targets, shocks or closure of "{scenario}": {names}.')
_FITTED = Message("The run fits this to a figure: {names}.")
_IDLE = Message("It changes nothing here: the run assumes it already, or has nothing for it to act on.")


@dataclass
class Trial:
    """A run under one other assumption. Its scenarios stand under their names."""

    assumption: Assumption
    changes: dict[str, dict[Outcome, Floats]] = field(default_factory=dict)
    """The change from the comparison in each period, in the units of `Results.change`."""
    levels: dict[str, dict[Outcome, Floats]] = field(default_factory=dict)
    held: dict[str, set[str]] = field(default_factory=dict)
    """What each scenario holds, by its own targets or by the assumption."""
    clash: str = ""
    """Why the assumption is left out of the whole run, if it is."""
    failures: dict[str, str] = field(default_factory=dict)
    """Why a scenario has no solution under the assumption."""

    @property
    def is_idle(self) -> bool:
        return self.clash == _IDLE


def scenarios_to_test(run_result: RunResult, solved: Iterable[Scenario]) -> list[Scenario]:
    """The scenarios that have something to be compared with, and are not there only to serve as a comparison."""
    return [
        scenario
        for scenario in solved
        if scenario.comparison or run_result.against_start
        if not scenario.stands_for and not run_result.scenarios[scenario.name].is_baseline
    ]


def headlines_of(run: Run, claims: Sequence[Claim]) -> list[Outcome]:
    """The results that get a range: those of the economy's claims, and those that its studies follow."""
    names = Names(run, run.settings)
    followed = (Outcome(*names.result(name)) for name in run.economy.headline)
    return list(dict.fromkeys([*(Outcome(claim.name, claim.key) for claim in claims), *followed]))


def own_path(
    run_result: RunResult, scenario: ScenarioResult, outcome: Outcome, is_level: bool = False
) -> Floats | None:
    """The run's own change in a result, or its level, if the scenario has one."""
    series = scenario.series.get(outcome.name)
    if series is None or outcome.key not in series.column:
        return None
    is_gain = run_result.quantities[outcome.name].unit.is_change
    values = series.values if is_level or is_gain else run_result.change(scenario, outcome.name)
    return None if values is None else values[:, series.column[outcome.key]]


def run_trials(
    runner: Runner,
    pool: Pool,
    run_result: RunResult,
    scenarios: Sequence[Scenario],
    headlines: Sequence[Outcome],
    claims: Sequence[Claim],
) -> list[Trial]:
    """A trial for each assumption that means something in this run."""
    run = runner.run
    in_levels = {Outcome(claim.name, claim.key) for claim in claims if claim.is_level}
    outcomes = {
        scenario.name: tuple(
            outcome
            for outcome in headlines
            if own_path(run_result, run_result.scenarios[scenario.name], outcome, outcome in in_levels) is not None
        )
        for scenario in scenarios
    }
    trials: list[Trial] = []
    planned: list[tuple[Trial, Task]] = []
    for assumption in run.economy.assumptions:
        if isinstance(assumption, OtherValues) and not (assumption := in_use(run, assumption)).factors:
            continue
        trial = Trial(assumption)
        trials.append(trial)
        # The tasks of one assumption stand together, so that they share the solve of their comparison.
        for name, variant in _variants(run, run_result, scenarios, trial).items():
            planned.append((trial, Task(name, variant, outcomes[name], with_reference=True)))

    for (trial, task), result in zip(planned, _solved(pool, [task for _, task in planned])):
        if result.failure:
            trial.failures[task.name] = result.failure
            continue
        trial.held.setdefault(task.name, set()).update(hold.name for hold in task.scenario.holds)
        trial.levels[task.name] = dict(zip(task.outcomes, result.paths))
        trial.changes[task.name] = {
            outcome: change(path, reference, run_result.quantities[outcome.name].unit)
            for outcome, path, reference in zip(task.outcomes, result.paths, result.references)
        }
    for trial in trials:
        # An assumption that changes nothing is no test, and must not be counted as one.
        if trial.levels and not trial.failures and _has_own_levels(run_result, trial):
            trial.clash, trial.changes, trial.levels = _IDLE, {}, {}
    return trials


def _has_own_levels(run_result: RunResult, trial: Trial) -> bool:
    return all(
        np.allclose(path, run_result.scenarios[name].path(outcome.name, *outcome.key), 1e-8, 1e-10, equal_nan=True)
        for name, levels in trial.levels.items()
        for outcome, path in levels.items()
    )


def _variants(run: Run, run_result: RunResult, scenarios: Sequence[Scenario], trial: Trial) -> Mapping[str, Scenario]:
    """Each scenario under the trial's assumption. If that clashes with any, the trial is told, and there are none.

    Scenarios that differ in how they are paid for would otherwise be compared under different assumptions.
    """
    assumption = trial.assumption
    if not isinstance(assumption, OtherClosure):
        if fitted := fitted_among(run, assumption):
            trial.clash = _FITTED.format(names=_labels(run, run_result, fitted))
            return {}
        for scenario in scenarios:
            if names := own_schedules(run, scenario, assumption):
                trial.clash = _CLASHES.format(scenario=scenario.label, names=_labels(run, run_result, names))
                return {}
        return {scenario.name: with_other_values(run, scenario, assumption) for scenario in scenarios}
    all_swaps = {scenario: swaps_for(run, run_result, scenario, assumption) for scenario in scenarios}
    for scenario, swaps in all_swaps.items():
        if swaps.clashes:
            trial.clash = _CLASHES.format(scenario=scenario.label, names=_labels(run, run_result, swaps.clashes))
            return {}
    if not any(swaps.holds for swaps in all_swaps.values()):
        trial.clash = _IDLE
        return {}
    trial.held = {scenario.name: {change.name for change in swaps.changes} for scenario, swaps in all_swaps.items()}
    return {scenario.name: with_other_closure(scenario, swaps) for scenario, swaps in all_swaps.items()}


def _labels(run: Run, run_result: RunResult, names: Sequence[str]) -> Message:
    return join((run_result.label(run.economy.symbol(name)) for name in dict.fromkeys(names)), "; ")


def _solved(pool: Pool, tasks: Sequence[Task]) -> list[TaskResult]:
    """A result for each task. Whatever stops the pool, the run's own results are still worth writing."""
    unfinished = TaskResult()
    try:
        pool.run(len(tasks), tasks.__getitem__)
    except TarazuError as error:
        unfinished = TaskResult(failure=error.message)
    except (ArithmeticError, MemoryError, OSError, RuntimeError, np.linalg.LinAlgError) as error:
        unfinished = TaskResult(failure=Label(repr(error)))
    return [pool.store.get(task) if pool.store.has(task) else unfinished for task in tasks]
