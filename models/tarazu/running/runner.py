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
from tarazu.frame.fitting import Fit
from tarazu.frame.foresight import Foresight
from tarazu.frame.parameters import Setting
from tarazu.frame.results import ScenarioResult
from tarazu.frame.units import Check
from tarazu.running.run import Run
from tarazu.scenarios.scenario import UNSHOCKED, Scenario, settings_among
from tarazu.scenarios.understanding import Understood, understand, understand_setup
from tarazu.scenarios.verification import require_borne_out
from tarazu.solve.solver import Solver
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, InputErrors, SolveError
from tarazu.support.messages import Message, join

Progress = Callable[[float, int], None]
"""A function that is told how many tasks are done, and how many there are."""

_MOST_REMEMBERED = 8
_NOTHING_MOVES = Message(
    "No result differs from the comparison's: these changes are already in it, cancel out, or set a limit that never "
    "binds."
)
_STAYS_PUT = Message("The economy does not move: with its other settings, these changes have no effect.")
_IN_SCENARIO = Message("Scenario {name}: {reason}")


def no_progress(done: float, total: int) -> None:
    pass


class Runner:
    """Solves a run's scenarios. It remembers the latest results, since other scenarios often need them."""

    def __init__(self, run: Run, solver: str = "embedded", in_bulk: bool = False) -> None:
        self.solver = Solver(solver, in_bulk)
        self._on_progress: Callable[[float], None] = lambda share: None
        self.finished: dict[Scenario, ScenarioResult] = {}
        """The scenarios that the latest call of `solve` has finished, even if it then failed."""
        self.use(run)

    def use(self, run: Run) -> None:
        """Takes new settings for the same SAM. Built models are kept, and results are forgotten."""
        self.run = run
        self.pinned = WeakKeyDictionary[Scenario, ScenarioResult]()
        """A script's earlier results, which stand even if its equations have changed since."""
        self.forget()

    def forget(self) -> None:
        """Drops all that was worked out, except the pinned results."""
        self._recent: dict[Hashable, ScenarioResult] = {}
        self._solved_ahead: dict[Hashable, ScenarioResult] = {}
        self._inherited_paths = WeakKeyDictionary[Scenario, list[Shock]]()
        self._fitted: dict[Hashable, list[Setting]] = {}
        self._setup_understood: Understood | None = None

    def economy(self, experiment: Experiment) -> Economy:
        """The economy that is built for this experiment, ready to solve."""
        economy = self.run.build(experiment)
        economy.solver = self.solver
        economy.on_progress = self._on_progress
        return economy

    def experiment(self, scenario: Scenario) -> Experiment:
        """The scenario's experiment, with the fitted parameters and the paths that its parents' instruments took."""
        fitted: Sequence[Setting] = ()
        if self.run.fits:
            plain = Experiment(self.run.shared_settings(scenario), tables=self.run.tables)
            fitted = _recall(self._fitted, scenario.shared, lambda: self.economy(plain).fit(self.run.fits, plain))
        return self.run.experiment(scenario, self._instrument_paths, fitted)

    def _instrument_paths(self, scenario: Scenario) -> list[Shock]:
        """What the scenario's instruments were solved to be, as shocks for a scenario that extends it."""
        if scenario in self._inherited_paths:
            return self._inherited_paths[scenario]
        economy = self.run.economy
        shocks = []
        for release in scenario.instruments:
            series = self.result(scenario).series[economy.symbol(release.name)]
            # No shock reaches a period before the first, such as the old steady state.
            first_period = economy.periods(self.run.experiment(scenario).settings)[0]
            rows = release.during(series.periods) & (series.periods >= first_period)
            name = economy.parameter_name(release.name)
            place = Message("{place}, inherited", place=release.place)
            for column in release.members(series.keys):
                values = tuple(series.values[rows, column].tolist())
                shocks.append(Shock(name, series.keys[column], release.start, release.end, place, values=values))
        # The paths outlast the results, so that a long chain of scenarios does not solve its first links again.
        self._inherited_paths[scenario] = shocks
        return shocks

    def baseline(self, scenario: Scenario) -> Baseline:
        """A function that solves what the scenario is compared with, if that turns out to be needed."""
        return lambda: self.result(scenario.comparison or scenario.unshocked())

    def solve_ahead(self, scenarios: Sequence[Scenario]) -> None:
        """Solves a study's scenarios in batches, for `result` to find. One that fails here is tried alone there."""
        self._solved_ahead = {}
        if not self.run.economy.needs_sam or len(scenarios) < 2 or self.pinned:
            return
        batches: dict[Economy, dict[Hashable, Experiment]] = defaultdict(dict)
        for scenario in scenarios:
            with suppress(InputError, SolveError):
                experiment = self.experiment(scenario)
                batches[self.economy(experiment)][scenario.content] = experiment
        for economy, experiments in batches.items():
            results = economy.simulate_together(list(experiments.values()))
            self._solved_ahead |= {content: result for content, result in zip(experiments, results) if result}

    def result(self, scenario: Scenario) -> ScenarioResult:
        """The scenario's verified series. It is solved unless it is remembered."""

        def solve() -> ScenarioResult:
            experiment = self.experiment(scenario)
            # A scenario with settings of its own has its own old steady state, of which a fit says nothing.
            has_own_start = self.run.fits and settings_among(scenario.layered())
            fits = () if has_own_start else self.run.fits
            if result := self._solved_ahead.get(scenario.content):
                require_borne_out(self.economy(experiment), experiment, result, self.baseline(scenario), fits)
                return result
            return self.verified_solution(experiment, self.baseline(scenario), fits)

        if scenario in self.pinned:
            return self.pinned[scenario]
        reads_comparison = scenario.holds or scenario.names & self.run.economy.measured_from_comparison
        comparisons = list(scenario.comparisons()) if reads_comparison else []
        # A result that rests on a pinned one depends on more than its own changes, so it cannot be remembered.
        if any(other in self.pinned for other in (scenario.parent, *comparisons[:1]) if other):
            return solve()
        contents = tuple(comparison.content for comparison in comparisons)
        return _recall(self._recent, (scenario.content, contents), solve)

    def verified_solution(self, experiment: Experiment, comparison: Baseline, fits: tuple[Fit, ...]) -> ScenarioResult:
        """Solves an experiment, and checks that the solution has the shocks, goals and fits that were asked for."""
        economy = self.economy(experiment)
        result = economy.simulate(experiment, comparison)
        require_borne_out(economy, experiment, result, comparison, fits)
        return result

    def compared(self, scenario: Scenario, experiment: Experiment | None = None) -> ScenarioResult:
        """The result with its welfare measures, which need the comparison too."""
        result = self.result(scenario)
        experiment = experiment or self.experiment(scenario)
        # A baseline is no change from anything, so it gains nothing.
        comparison = (lambda: result) if scenario.is_baseline else self.baseline(scenario)
        return self.with_welfare(experiment, result, comparison)

    def with_welfare(self, experiment: Experiment, result: ScenarioResult, comparison: Baseline) -> ScenarioResult:
        economy = self.economy(experiment)
        compared = replace(result, series=result.series | economy.welfare(experiment, result, comparison))
        return replace(compared, notes=[*result.notes, *economy.welfare_notes(experiment, compared, comparison)])

    def explained(self, scenario: Scenario) -> ScenarioResult:
        """The result with its welfare measures, its settings, and what was understood of its changes."""
        experiment = self.experiment(scenario)
        try:
            result = self.compared(scenario, experiment)
        except SolveError as error:
            raise SolveError(join([error.message, *self._likely_mistakes(scenario, experiment)], "\n  ")) from None
        understood = understand(self.run, scenario, experiment, result)
        notes = understood.notes or self._notes_if_nothing_moves(scenario, experiment, result)
        return replace(
            result,
            settings=experiment.settings.flat(),
            understood=understood.sentences,
            notes=[*notes, *result.notes],
            idle_settings=understood.idle_in_run,
        )

    def _likely_mistakes(self, scenario: Scenario, experiment: Experiment) -> list[str]:
        """The warnings on the input, which often say why a scenario has no solution."""
        with suppress(InputError, SolveError):
            return [*self.setup_understood().notes, *understand(self.run, scenario, experiment).notes]
        return []

    def _notes_if_nothing_moves(self, scenario: Scenario, experiment: Experiment, result: ScenarioResult) -> list[str]:
        if scenario.stands_for or scenario.is_baseline or not (scenario.changes or scenario.holds):
            return []
        if scenario.comparison:
            return [_NOTHING_MOVES] if self._are_alike(experiment, result, self.baseline(scenario)()) else []
        return [_STAYS_PUT] if not result.notes and self._stays_put(experiment, result) else []

    def _are_alike(self, experiment: Experiment, result: ScenarioResult, other: ScenarioResult) -> bool:
        # A given value, such as the switch of a quota that never binds, is no result of the change. A gain is left out
        # since it is a difference, whose rounding has no level to be measured against.
        results = {name for name, quantity in self.run.economy.quantities.items() if not quantity.unit.is_change}
        results -= self.economy(experiment).system.given
        shared = results & result.series.keys() & other.series.keys()
        pairs = ((result.series[name].values, other.series[name].values) for name in shared)
        return all(ours.shape == theirs.shape and _is_negligible(ours - theirs, theirs) for ours, theirs in pairs)

    def _stays_put(self, experiment: Experiment, result: ScenarioResult) -> bool:
        """Whether an economy with foresight stays in its old steady state, in spite of the shocks."""
        if not issubclass(self.run.economy, Foresight) or not experiment.shocks:
            return False
        system = self.economy(experiment).system
        endogenous = system.spans.keys() - system.given
        paths = (series.values for name, series in result.series.items() if name in endogenous)
        return all(_is_negligible(path - path[0], path) for path in paths)

    def setup_understood(self) -> Understood:
        """What was understood of the settings that hold in every scenario."""
        if self._setup_understood is None:
            self._setup_understood = understand_setup(self.run, self.experiment(UNSHOCKED))
        return self._setup_understood

    def solve(self, names: Sequence[str] = (), progress: Progress = no_progress) -> dict[Scenario, ScenarioResult]:
        """Solves the named scenarios, or all. It goes on after a failure, so as to report every failure at once."""
        scenarios = self.run.chosen(names)
        check_all(self.run, scenarios)
        solved: dict[str, ScenarioResult] = {}
        self.finished = {}
        problems = InputErrors()
        first_to_fail: dict[str, str] = {}
        for done, scenario in enumerate(in_solving_order(scenarios)):
            self._on_progress = lambda share, done=done: progress(done + share, len(scenarios))  # type: ignore[misc]
            self._on_progress(0)
            if all(other.name in solved for other in scenario.comparisons()):
                try:
                    with problems.gather():
                        solved[scenario.name] = self.finished[scenario] = self.explained(scenario)
                except SolveError as error:
                    first_to_fail.setdefault(error.message, scenario.name)
        problems.raise_if_any()
        if first_to_fail:
            failures = (_IN_SCENARIO.format(name=name, reason=reason) for reason, name in first_to_fail.items())
            raise SolveError(join(failures, "\n"))
        return {scenario: solved[scenario.name] for scenario in scenarios}

    def verify(self, names: Sequence[str] = (), progress: Progress = no_progress) -> dict[str, list[Check]]:
        """Each scenario's checks, with the slower ones that an ordinary run leaves out."""
        scenarios = self.run.chosen(names)
        checks = {}
        for done, scenario in enumerate(scenarios):
            progress(done, len(scenarios))
            try:
                result = self.result(scenario)
                experiment = self.experiment(scenario)
                checks[scenario.name] = result.checks + self.economy(experiment).further_checks(experiment, result)
            except SolveError as error:
                raise SolveError(_IN_SCENARIO.format(name=scenario.name, reason=error.message)) from None
        return checks


def in_solving_order(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """Comparisons come first. Scenarios without targets go together, since they share what the solver has set up."""
    return sorted(scenarios, key=lambda scenario: (len(list(scenario.comparisons())), bool(scenario.releases)))


def check_all(run: Run, scenarios: Sequence[Scenario]) -> None:
    """Refuses, before anything is solved, all that can be seen to be wrong."""
    problems = InputErrors()
    for scenario in scenarios:
        try:
            experiment = run.experiment(scenario)
            run.build(experiment).check(experiment)
        except InputError as error:
            # A change that is sound in a parent may fail under the closure of a scenario that extends it.
            place = ""
            if parent := scenario.parent:
                place = Message("In {scenario}, which extends {parent}", scenario=scenario.name, parent=parent.name)
            new = [problem for problem in error.problems if problem not in problems.found]
            problems.found += [join([place, problem], ": ") if place else problem for problem in new]
    problems.raise_if_any()


def _is_negligible(differences: Floats, values: Floats) -> bool:
    return largest(np.nan_to_num(differences)) <= 1e-9 * max(largest(np.nan_to_num(values)), 1)


def _recall(memory: dict[Hashable, Any], key: Hashable, make: Callable[[], Any]) -> Any:
    """The remembered value, or else a new one. The value that was used longest ago is forgotten first."""
    value = memory.pop(key) if key in memory else make()
    memory[key] = value
    while len(memory) > _MOST_REMEMBERED:
        del memory[next(iter(memory))]
    return value
