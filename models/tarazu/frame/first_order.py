"""Economies with unforeseen shocks, solved to first order around one steady state.

Period 0 is that steady state. A path is the response to the innovations that a scenario sets, or a random simulation.
"""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from tarazu.frame.economy import IDENTITY_TOLERANCE, RESIDUALS, Baseline, Economy, largest
from tarazu.frame.experiment import Experiment
from tarazu.frame.instability import blamed
from tarazu.frame.moments import RESPONSE_PERIODS, MomentRequest, moment_series
from tarazu.frame.parameters import Parameter, Range, Scope, Settings
from tarazu.frame.results import ScenarioResult
from tarazu.frame.solved_path import SolvedPath, SteadyState
from tarazu.frame.units import NUMBER, Check, Series
from tarazu.solve.dynamics.linear import Linearisation, LinearSolution
from tarazu.solve.dynamics.paths import solve_path
from tarazu.solve.dynamics.roots import UnstableError
from tarazu.solve.solver import TOLERANCE
from tarazu.support.arrays import Floats, Ints, Key
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

SEED = Parameter(
    "seed",
    Message("Seed for random innovations; 0 for none"),
    0,
    Range(0, 2**32, whole=True),
    NUMBER,
    scope=Scope.SCENARIO,
)
HP_SMOOTHING = Parameter(
    "hp_smoothing", Message("Smoothing of the Hodrick-Prescott filter"), 1600, Range(1, 1e6), NUMBER, scope=Scope.RUN
)

_SAME_PATH = Message("The responses equal IPOPT's stacked path")
_ONE_STEADY_STATE = Message(
    "{place}: this economy is solved around one steady state, so {change} cannot be held, "
    "freed or moved. Set a parameter or an innovation."
)


class FirstOrder(Economy):
    """An economy with the parameters `shock_size`, `seed` and `hp_smoothing`. Those of its shocks are `one_off`."""

    has_targets = False
    ends_in_steady_state: ClassVar[bool] = True
    """Whether the period after the horizon reports the steady state. If not, it has what the last period expects."""

    @abstractmethod
    def steady_state(self, settings: Settings) -> Floats:
        """The steady state for these parameters."""

    @abstractmethod
    def shock_positions(self) -> dict[str, int]:
        """Where each member of the set `shock` stands among a period's values."""

    @abstractmethod
    def reported_positions(self) -> dict[str, int]:
        """Where each variable that gets moments stands among a period's values."""

    def responding(self, reported: Sequence[str]) -> Sequence[str]:
        """Those of the reported variables whose responses to every shock are reported too."""
        return reported

    def correlated_with(self, reported: Sequence[str]) -> Sequence[str]:
        """Those with which all the reported variables are correlated."""
        return self.responding(reported)

    def response_periods(self, settings: Settings) -> int:
        return RESPONSE_PERIODS

    def extras(self, solution: LinearSolution, path: Floats, series: dict[str, Series]) -> ScenarioResult:
        """The economy's further results, checks and notes."""
        return ScenarioResult({}, [])

    def translate(self) -> None:
        super().translate()
        # A new translation needs a new linearisation, which is made when it is first used.
        vars(self).pop("_linearisation", None)

    @cached_property
    def _linearisation(self) -> Linearisation:
        return Linearisation(self.system, list(self.shock_positions().values()))

    def solve(self, settings: Settings) -> LinearSolution:
        return self._linearisation.solve(self.steady_state(settings))

    def check(self, experiment: Experiment) -> None:
        innovations = {name for name, parameter in self.parameters.items() if parameter.one_off}
        moved = [shock for shock in experiment.shocks if shock.name not in innovations]
        for change in (*experiment.holds, *experiment.releases, *moved):
            raise InputError(_ONE_STEADY_STATE.format(place=change.place, change=change.name))

    def simulate(self, experiment: Experiment, baseline: Baseline) -> ScenarioResult:
        self.check(experiment)
        settings = experiment.settings
        steady = self.steady_state(settings)
        try:
            solution = self._linearisation.solve(steady)
        except UnstableError as error:
            raise blamed(error, experiment, lambda trial: bool(self.solve(trial.settings))) from None
        self.solver.work.count(solution.method)
        request = self._moment_request(solution, settings)
        periods, shocks = self.periods(settings), list(self.shock_positions().values())
        path = self._with_innovations(steady, periods, experiment)
        if seed := int(settings.number(self.renamed("seed"))):
            draws = np.random.default_rng(seed).standard_normal((len(periods), len(shocks)))
            path[1:-1, shocks] += draws * list(request.shock_sizes.values())
        path[1:-1, solution.variables] += solution.respond((path - steady)[1:-1, shocks])
        solved_path = self._solved_path(solution, path, steady)
        path = path if self.ends_in_steady_state else solved_path.values
        series = self.without_constants(self.collect(path, np.arange(len(path))), experiment)
        extras = self.extras(solution, path, series)
        moments = moment_series(solution, request)
        if seed:
            deviations = path[1:-1, list(self.reported_positions().values())].std(axis=0)
            names: list[Key] = [(name,) for name in request.rows]
            moments["simulated_standard_deviation"] = Series(names, np.zeros(1, int), deviations[None])
        series |= extras.series | {self.renamed(name): moment for name, moment in moments.items()}
        checks = [Check(RESIDUALS, solution.residual, TOLERANCE), *extras.checks]
        notes = self.scenario_notes(experiment) + extras.notes
        return ScenarioResult(series, checks, notes, solved_path).verified()

    def _with_innovations(self, steady: Floats, periods: Ints, experiment: Experiment) -> Floats:
        """The steady state in periods 0 to one past the horizon, with the values that the scenario gives its shocks."""
        path = np.tile(steady, (len(periods) + 2, 1))
        for name in dict.fromkeys(shock.name for shock in experiment.shocks):
            span = self.system.spans[name]
            path[1:-1, span.at] = experiment.path(name, periods, span.keys, steady[span.at])
        return path

    def _moment_request(self, solution: LinearSolution, settings: Settings) -> MomentRequest:
        reported, shocks = self.reported_positions(), self.shock_positions()
        rows = np.searchsorted(solution.variables, list(reported.values()))
        return MomentRequest(
            rows=dict(zip(reported, rows.tolist())),
            responding=self.responding(list(reported)),
            correlated_with=self.correlated_with(list(reported)),
            shock_sizes=settings.by_account(self.renamed("shock_size"), shocks),
            hp_smoothing=settings.number(self.renamed("hp_smoothing")),
            response_periods=self.response_periods(settings),
        )

    def _solved_path(self, solution: LinearSolution, path: Floats, steady: Floats) -> SolvedPath:
        """The path with each period's surprise. Its last row is what the last period expects, not the steady state."""
        shocks, variables, unknown = list(self.shock_positions().values()), solution.variables, ~self.system.fixed
        values = path.copy()
        values[-1, variables] += solution.transition @ (path[-2] - steady)[variables]
        surprises = np.zeros_like(path)
        surprises[:, shocks] = (path - steady)[:, shocks]
        surprises[:, variables] = surprises[:, shocks] @ solution.impact.T
        count, steady_states = len(path), {0: SteadyState(steady, unknown)}
        unknowns = np.broadcast_to(unknown, path.shape)
        return SolvedPath(np.arange(count), values, unknowns, [()] * count, steady_states, surprises=surprises)

    def further_checks(self, experiment: Experiment, result: ScenarioResult) -> list[Check]:
        """Solves the response to every shock at once again, as a path with the same end. The model must be linear."""
        solution, steady = self.solve(experiment.settings), self.steady_state(experiment.settings)
        shocks = list(self.shock_positions().values())
        path = np.tile(steady, (102, 1))
        path[1, shocks] += 0.01
        path[1:, solution.variables] += solution.respond((path - steady)[1:, shocks])
        unknown = np.tile(~self.system.fixed, (len(path), 1))
        stacked = solve_path(self.solver, self.equation_systems, path, unknown, [[]] * len(path), steady).values
        response = largest((path - steady)[:, solution.variables])
        return [Check(_SAME_PATH, largest(stacked - path) / response, IDENTITY_TOLERANCE)]
