"""Solving a run's scenarios, each after those that it needs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from tarazu.frame.economy import Baseline, Economy, largest
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.foresight import Foresight
from tarazu.frame.parameters import Setting
from tarazu.frame.results import ScenarioResult
from tarazu.frame.units import Check
from tarazu.running.run import Run
from tarazu.scenarios.scenario import UNSHOCKED, Scenario
from tarazu.scenarios.understanding import Understood, understand, understand_setup
from tarazu.solve.solver import Solver
from tarazu.support.errors import InputError, InputErrors, SolveError
from tarazu.support.messages import Message

Progress = Callable[[float, int], None]
"""Is told how much is done, and of how many."""

_KEPT = 8
_NOTHING_MOVES = Message("No result differs from the comparison's: these changes are already in it, or cancel out.")
_STAYS_PUT = Message("The economy does not move: with its other settings, these changes have no effect.")


def no_progress(done: float, total: int) -> None:
    pass


class Runner:
    """Remembers its latest solutions."""

    def __init__(self, run: Run, solver: str = "embedded", in_bulk: bool = False) -> None:
        self.solver = Solver(solver, in_bulk)
        self._on_progress: Callable[[float], None] = lambda share: None
        self.use(run)

    def use(self, run: Run) -> None:
        """Takes new settings for the same SAM. Built models stay; solutions do not."""
        self.run = run
        self.pinned = WeakKeyDictionary[Scenario, ScenarioResult]()
        """A script's earlier solves, which stand even if its equations have changed since."""
        self.forget()

    def forget(self) -> None:
        self._recent: dict[Hashable, ScenarioResult] = {}
        self._ahead: dict[Hashable, ScenarioResult] = {}
        self._fitted: dict[Hashable, list[Setting]] = {}
        self._setup_understood: Understood | None = None

    def economy(self, experiment: Experiment) -> Economy:
        economy = self.run.build(experiment)
        economy.solver, economy.on_progress = self.solver, self._on_progress
        return economy

    def experiment(self, scenario: Scenario) -> Experiment:
        """With the fitted values, and the paths that its parents' instruments took."""
        fitted: Sequence[Setting] = ()
        if self.run.fits:
            plain = Experiment(self.run.shared_settings(scenario), tables=self.run.tables)
            fitted = _recall(self._fitted, scenario.shared, lambda: self.economy(plain).fit(self.run.fits, plain))
        return self.run.experiment(scenario, self._instruments, fitted)

    def _instruments(self, scenario: Scenario) -> list[Shock]:
        economy, shocks = self.run.economy, []
        for release in scenario.releases:
            series = self.result(scenario).series[economy.symbol(release.name)]
            rows = release.during(series.periods) & (economy.needs_sam | (series.periods > series.periods[0]))
            place = f"{release.place}, inherited"
            for at in release.members(series.keys):
                name, values = economy.parameter_name(release.name), tuple(series.values[rows, at].tolist())
                shocks.append(Shock(name, series.keys[at], release.start, release.end, place, values=values))
        return shocks

    def baseline(self, scenario: Scenario) -> Baseline:
        return lambda: self.result(scenario.comparison or scenario.unshocked())

    def solve_ahead(self, scenarios: Sequence[Scenario]) -> None:
        """Solves together what can be, for `result` to find. Faults wait until then."""
        self._ahead = {}
        by_economy: dict[Economy, dict[Hashable, Experiment]] = defaultdict(dict)
        for scenario in scenarios if self.run.economy.needs_sam and len(scenarios) > 1 and not self.pinned else ():
            with suppress(InputError, SolveError):
                experiment = self.experiment(scenario)
                by_economy[self.economy(experiment)][scenario.content] = experiment
        for economy, experiments in by_economy.items():
            results = economy.simulate_together(list(experiments.values()))
            self._ahead |= {content: result for content, result in zip(experiments, results) if result}

    def result(self, scenario: Scenario) -> ScenarioResult:
        def solve() -> ScenarioResult:
            experiment = self.experiment(scenario)
            return self.economy(experiment).simulate(experiment, self.baseline(scenario))

        if scenario in self.pinned:
            return self.pinned[scenario]
        needed = (scenario.parent, scenario.comparison if scenario.holds else None)
        if any(other in self.pinned for other in needed if other):
            return solve()
        content = scenario.content
        return self._ahead.get(content) or _recall(self._recent, content, solve)

    def compared(self, scenario: Scenario, experiment: Experiment | None = None) -> ScenarioResult:
        """The result with its welfare measures."""
        result, experiment = self.result(scenario), experiment or self.experiment(scenario)
        welfare = self.economy(experiment).welfare(experiment, result, self.baseline(scenario))
        return replace(result, series=result.series | welfare)

    def explained(self, scenario: Scenario) -> ScenarioResult:
        """The result with its welfare measures, its settings, and what was understood of its changes."""
        experiment = self.experiment(scenario)
        try:
            result = self.compared(scenario, experiment)
        except SolveError as error:
            raise SolveError("\n  ".join([str(error), *self._likely_slips(scenario, experiment)])) from None
        understood = understand(self.run, scenario, experiment, result)
        is_explained = understood.notes or scenario.stands_for or not (scenario.changes or scenario.holds)
        if scenario.comparison and not is_explained and self._is_alike(result, self.baseline(scenario)()):
            understood.notes.append(_NOTHING_MOVES)
        elif not (scenario.comparison or is_explained or result.notes) and self._stays_put(experiment, result):
            understood.notes.append(_STAYS_PUT)
        return replace(
            result,
            settings=experiment.settings.flat(),
            understood=understood.sentences,
            notes=[*understood.notes, *result.notes],
            idle_settings=understood.idle_in_run,
        )

    def _likely_slips(self, scenario: Scenario, experiment: Experiment) -> list[str]:
        with suppress(InputError, SolveError):
            return [
                note
                for one in (self.setup_understood(), understand(self.run, scenario, experiment))
                for note in one.notes
            ]
        return []

    def _is_alike(self, result: ScenarioResult, other: ScenarioResult) -> bool:
        names = [name for name in self.run.economy.quantities if name in result.series and name in other.series]
        pairs = ((result.series[name].values, other.series[name].values) for name in names)
        return all(
            one.shape == two.shape and largest(np.nan_to_num(one - two)) <= 1e-9 * max(largest(np.nan_to_num(two)), 1)
            for one, two in pairs
        )

    def _stays_put(self, experiment: Experiment, result: ScenarioResult) -> bool:
        if not issubclass(self.run.economy, Foresight) or not experiment.shocks:
            return False
        free = self.economy(experiment).system.spans.keys() - self.economy(experiment).system.given
        paths = (series.values for name, series in result.series.items() if name in free)
        return all(largest(path - path[0]) <= 1e-9 * max(largest(path), 1) for path in paths)

    def setup_understood(self) -> Understood:
        if self._setup_understood is None:
            self._setup_understood = understand_setup(self.run, self.experiment(UNSHOCKED))
        return self._setup_understood

    def solve(self, names: Sequence[str] = (), progress: Progress = no_progress) -> dict[Scenario, ScenarioResult]:
        scenarios = self.run.chosen(names)
        check_all(self.run, scenarios)
        solved: dict[str, ScenarioResult] = {}
        problems, failures = InputErrors(), dict[str, str]()
        for done, scenario in enumerate(sorted(scenarios, key=lambda one: len(list(one.comparisons())))):
            self._on_progress = lambda share, done=done: progress(done + share, len(scenarios))  # type: ignore[misc]
            self._on_progress(0)
            if all(other.name in solved for other in scenario.comparisons()):
                try:
                    with problems.gather():
                        solved[scenario.name] = self.explained(scenario)
                except SolveError as error:
                    failures.setdefault(str(error), scenario.name)
        problems.raise_if_any()
        if failures:
            raise SolveError(
                "\n".join(
                    Message("Scenario {name}: {reason}", name=name, reason=reason) for reason, name in failures.items()
                )
            )
        return {scenario: solved[scenario.name] for scenario in scenarios}

    def verify(self, names: Sequence[str] = (), progress: Progress = no_progress) -> dict[str, list[Check]]:
        scenarios, checks = self.run.chosen(names), {}
        for done, scenario in enumerate(scenarios):
            progress(done, len(scenarios))
            try:
                result, experiment = self.result(scenario), self.experiment(scenario)
                checks[scenario.name] = result.checks + self.economy(experiment).further_checks(experiment, result)
            except SolveError as error:
                raise SolveError(Message("Scenario {scenario}: {error}", scenario=scenario.name, error=error)) from None
        return checks


def check_all(run: Run, scenarios: Sequence[Scenario]) -> None:
    """Refuses, before anything is solved, all that can be seen to be wrong."""
    problems = InputErrors()
    for scenario in scenarios:
        try:
            experiment = run.experiment(scenario)
            run.build(experiment).check(experiment)
        except InputError as error:
            # What is sound in a parent may fail under its heir's closure.
            heir = (
                Message("In {scenario}, which extends {parent}: ", scenario=scenario.name, parent=scenario.parent.name)
                if scenario.parent
                else ""
            )
            problems.found += [heir + one for one in error.problems if one not in problems.found]
    problems.raise_if_any()


def _recall(memory: dict[Hashable, Any], key: Hashable, make: Callable[[], Any]) -> Any:
    memory[key] = found = memory.pop(key) if key in memory else make()
    while len(memory) > _KEPT:
        del memory[next(iter(memory))]
    return found
