"""Sharing the scenarios of a large CGE between two cores."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial

from tarazu.frame.results import ScenarioResult
from tarazu.running.run import Run
from tarazu.running.runner import Progress, Runner, check_all, in_solving_order, no_progress
from tarazu.scenarios.scenario import Scenario
from tarazu.support.errors import TarazuError
from tarazu.support.second_core import has_second_core, on_second_core
from tarazu.support.work import Work

_FEWEST_EQUATIONS = 2000
"""A smaller model is solved in less time than the second core takes to get ready."""

_Solved = tuple[dict[Hashable, ScenarioResult], Work]


class TwoCoreRunner(Runner):
    """The second core solves the later half of the scenarios. Any that fails there is solved again here.

    Only the CGE is shared, since its results do not depend on what was solved before them, even in the last digit.
    """

    def __init__(self, run: Run, solver: str) -> None:
        super().__init__(run, solver)
        self._awaited: set[Hashable] = set()
        self._from_second_core: Callable[[], _Solved] = lambda: ({}, Work())

    def solve(self, names: Sequence[str] = (), progress: Progress = no_progress) -> dict[Scenario, ScenarioResult]:
        scenarios = in_solving_order(self.run.chosen(names))
        later_half = scenarios[(len(scenarios) + 1) // 2 :]
        if not (later_half and self.run.economy.needs_sam and has_second_core() and self._is_large(scenarios)):
            return super().solve(names, progress)
        with on_second_core(partial(self._solve_apart, later_half)) as self._from_second_core:
            self._awaited = set(map(_identity, later_half))
            solved = super().solve(names, progress)
            self.solver.work.add(self._from_second_core()[1])
        return solved

    def result(self, scenario: Scenario) -> ScenarioResult:
        if _identity(scenario) in self._awaited:
            results, _ = self._from_second_core()
            if result := results.get(_identity(scenario)):
                return result
        return super().result(scenario)

    def _is_large(self, scenarios: Sequence[Scenario]) -> bool:
        # This builds every model, so that the two cores need not each do that.
        check_all(self.run, scenarios)
        return self.run.build(self.run.experiment(scenarios[0])).system.equations.size > _FEWEST_EQUATIONS

    def _solve_apart(self, scenarios: Sequence[Scenario]) -> _Solved:
        runner = Runner(self.run, self.solver.name)
        results = {}
        for scenario in scenarios:
            with suppress(TarazuError):
                results[_identity(scenario)] = runner.result(scenario)
        return results, runner.solver.work


def _identity(scenario: Scenario) -> Hashable:
    """A scenario's result depends on its own changes, and at most on those of its comparisons."""
    return scenario.content, tuple(comparison.content for comparison in scenario.comparisons())
