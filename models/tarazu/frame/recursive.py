"""Economies that do not look ahead: each period is solved by itself, after the one before it.

Period 0 is not solved. It holds the variables' starting values, which are the lags of period 1.
"""

from abc import abstractmethod

import numpy as np

from tarazu.frame.closure import close, require_instruments_in_range
from tarazu.frame.economy import RESIDUALS, Baseline, Economy
from tarazu.frame.experiment import Experiment
from tarazu.frame.results import ScenarioResult
from tarazu.frame.solved_path import SolvedPath
from tarazu.frame.units import Check, Series
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.solver import TOLERANCE, Solution
from tarazu.support.arrays import Floats
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message


class Recursive(Economy):
    """An economy whose model has `m.lag` and no `m.lead`. If no equation has a lag, it is static."""

    has_base = True
    looks_ahead = False

    @abstractmethod
    def solve_first_period(self, equations: EquationSystem, planned: Floats) -> Solution:
        """Solves a period that has no earlier solution to start from."""

    def check(self, experiment: Experiment) -> None:
        close(self, experiment, self.periods(experiment.settings), None)
        self.inputs(experiment)

    def inputs(self, experiment: Experiment) -> list[Floats]:
        return [self.given_in(self.periods(experiment.settings), experiment)]

    def simulate(self, experiment: Experiment, baseline: Baseline) -> ScenarioResult:
        periods, system = self.periods(experiment.settings), self.system
        closure = close(self, experiment, periods, baseline)
        rows = self.given_in(periods, experiment)
        # An expression may be lagged by a script's own equation, and period 0 is then its own past.
        system.carry(rows[0], rows[0])
        residual = 0.0
        for row, period in enumerate(periods.tolist()):
            last, given = rows[row], rows[row + 1]
            system.carry(last, given)
            closure.grow_targets(row, last)
            start = last if row else self.guessed(given, closure.unknown[row])
            planned = np.where(closure.unknown[row], start, closure.with_targets(given, row))
            equations = self.equation_systems.get(closure.unknown[row], closure.ties[row])
            try:
                if row:
                    solution = self.solver.solve(equations, planned, last)
                else:
                    solution = self.solve_first_period(equations, planned)
            except SolveError as error:
                if len(periods) == 1:
                    raise
                raise SolveError(Message("period {period}: {error}", period=period, error=error.message)) from None
            rows[row + 1], residual = solution.values, max(residual, solution.residual)
            self.on_progress((row + 1) / len(periods))
        require_instruments_in_range(self, experiment, rows[1:])
        series = self.collect(rows[1:], periods)
        checks = [Check(RESIDUALS, residual, TOLERANCE), *self.walras_checks(rows[1:], series)]
        if system.has_lags:
            series = self._with_period_zero(series, rows[0])
        solved_path = SolvedPath(periods, rows[1:], closure.unknown, closure.ties)
        series = self.without_constants(series, experiment)
        return ScenarioResult(series, checks, self.scenario_notes(experiment), solved_path).verified()

    def _with_period_zero(self, series: dict[str, Series], start: Floats) -> dict[str, Series]:
        """A variable without a starting value has no value in period 0, and nor has what needs it or a lag."""
        known = start.copy()
        known[[member.value is None for member in self.system.members]] = np.nan
        with np.errstate(all="ignore"):
            before = self.collect(known[None], np.zeros(1, int))
        return {
            name: Series(path.keys, np.append(0, path.periods), np.vstack([before[name].values, path.values]))
            for name, path in series.items()
        }
