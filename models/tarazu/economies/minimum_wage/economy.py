"""The minimum-wage economy: responses, simulation and moments from its first-order solution."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tarazu.economies.minimum_wage.model import build_model
from tarazu.economies.minimum_wage.moments import moment_series
from tarazu.economies.minimum_wage.parameters import PARAMETERS, SHOCKS, SPENDING_SHARES
from tarazu.economies.minimum_wage.presentation import present
from tarazu.economies.minimum_wage.quantities import QUANTITIES, VARIABLES
from tarazu.frame.additions import Additions
from tarazu.frame.economy import IDENTITY_TOLERANCE, RESIDUALS, Baseline, Economy, largest
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment
from tarazu.frame.instability import blamed
from tarazu.frame.parameters import Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.solved_path import SolvedPath, SteadyState
from tarazu.frame.units import Check, Series
from tarazu.sam.matrix import Sam
from tarazu.solve.dynamics.linear import Linearisation, LinearSolution
from tarazu.solve.dynamics.paths import solve_path
from tarazu.solve.dynamics.roots import UnstableError
from tarazu.solve.solver import TOLERANCE, Solver
from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join

_SAME_PATH = Message("The responses equal IPOPT's stacked path")
_SHARES_DO_NOT_ADD_UP = Message("The spending shares of output add up to {total}, not 1. Adjust one of: {names}.")

_OWN_PERSISTENCE = Message(
    "persistence[depreciation] has no effect: that shock lasts through currency_smoothing. Set that instead."
)


class MinimumWage(Economy):
    name = "minimum-wage"
    title = Message("The minimum wage in an oil exporter")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = tuple(f"standard_deviation[{name}]" for name in ("output", "inflation", "employment"))
    has_targets = False

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self.model = build_model()
        self._has_own_equations = False
        self.translate()

    def translate(self) -> None:
        super().translate()
        # A new translation needs a new linearisation, which is made when it is first used.
        vars(self).pop("_linearisation", None)

    def take(self, additions: Additions) -> None:
        super().take(additions)
        self._has_own_equations = True

    @cached_property
    def _linearisation(self) -> Linearisation:
        return Linearisation(self.system, list(self.system.spans["innovation"].position.values()))

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        return {"shock": list(SHOCKS)}

    @classmethod
    def labels(cls, sam: Sam | None) -> dict[str, Message]:
        # These two name both a shock and a variable, so their words must suit either.
        shared = {"money": Message("Money"), "investment": Message("Investment")}
        return SHOCKS | {name: quantity.label for name, quantity in VARIABLES.items()} | shared

    @classmethod
    def periods(cls, settings: Settings) -> Ints:
        return np.arange(1, int(settings.number("periods")) + 1)

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, str | int]]:
        return [
            {"scenario": shock, "name": "innovation", "index": shock, "value": "0.1", "label": SHOCKS[shock]}
            for shock in ("minimum-wage", "oil")
        ]

    @classmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        return present(run_result)

    def steady_state(self, settings: Settings) -> Floats:
        """Every deviation is zero, unless a script's own equations need another steady state."""
        values = self.system.start.copy()
        for name, span in self.system.spans.items():
            if name in PARAMETERS and name != "innovation":
                values[span.at] = settings.numbers(name, span.keys)
        if self._has_own_equations:
            equation_system = self.equation_systems.get(~self.system.fixed)
            is_square = equation_system.unknowns == equation_system.equations
            if is_square and equation_system.at(values, values).error > TOLERANCE:
                return self.solver.solve(equation_system, self.guessed(values, equation_system.free)).values
        return values

    def solve(self, settings: Settings) -> LinearSolution:
        return self._linearisation.solve(self.steady_state(settings))

    def check(self, experiment: Experiment) -> None:
        for change in (*experiment.holds, *experiment.releases, *experiment.shocks):
            if change.name != "innovation" or change not in experiment.shocks:
                raise InputError(
                    Message(
                        "{place}: this economy is solved around one steady state, so {change} cannot be held, "
                        "freed or moved. Set a parameter or an innovation.",
                        place=change.place,
                        change=change.name,
                    )
                )

    def notes(self, experiment: Experiment) -> list[Message]:
        settings = experiment.settings
        notes: list[Message] = []
        if any(setting.index == ("depreciation",) for setting in settings.stated("persistence")):
            notes.append(_OWN_PERSISTENCE)
        total = sum(map(settings.number, SPENDING_SHARES)) - settings.number("import_share")
        if abs(total - 1) > 1e-6:
            names = join([*SPENDING_SHARES, "import_share"], ", ")
            notes.append(_SHARES_DO_NOT_ADD_UP.format(total=f"{total:.4g}", names=names))
        return notes

    def simulate(self, experiment: Experiment, baseline: Baseline) -> ScenarioResult:
        self.check(experiment)
        settings = experiment.settings
        shocks = self.system.spans["innovation"]
        steady = self.steady_state(settings)
        periods = self.periods(settings)
        try:
            solution = self._linearisation.solve(steady)
        except UnstableError as error:
            raise blamed(error, experiment, lambda trial: bool(self.solve(trial.settings))) from None
        self.solver.work.count(solution.method)
        sizes = settings.numbers("shock_size", shocks.keys)
        innovations = experiment.path("innovation", periods, shocks.keys, np.zeros(len(sizes)))
        if seed := int(settings.number("seed")):
            innovations += sizes * np.random.default_rng(seed).standard_normal(innovations.shape)
        path = np.tile(steady, (len(periods) + 2, 1))
        path[1:-1, solution.variables] += solution.respond(innovations)
        path[1:-1, shocks.at] = innovations
        series = self.without_constants(self.collect(path, np.arange(len(path))), experiment)
        price_level = np.cumsum(series["inflation"].values, axis=0)
        series["price_level"] = replace(series["inflation"], values=price_level)
        for name in ("wage", "minimum_wage"):
            series[f"nominal_{name}"] = replace(series[name], values=series[name].values + price_level)
        rows = np.searchsorted(solution.variables, [self.system.spans[name].at.start for name in VARIABLES])
        series |= moment_series(solution, rows, sizes, settings.number("hp_smoothing"))
        if seed:
            deviations = np.array([[series[name].values[1:-1].std() for name in VARIABLES]])
            series["simulated_standard_deviation"] = Series(
                [(name,) for name in VARIABLES], np.zeros(1, int), deviations
            )
        checks = [Check(RESIDUALS, solution.residual, TOLERANCE)]
        solved_path = self._solved_path(solution, path, steady)
        return ScenarioResult(series, checks, self.scenario_notes(experiment), solved_path).verified()

    def _solved_path(self, solution: LinearSolution, path: Floats, steady: Floats) -> SolvedPath:
        """The path with each period's surprise. Its last row is what the last period expects, not the steady state."""
        shocks, variables, unknown = self.system.spans["innovation"].at, solution.variables, ~self.system.fixed
        values = path.copy()
        values[-1, variables] += solution.transition @ (path[-2] - steady)[variables]
        surprises = np.zeros_like(path)
        surprises[1:-1, shocks] = path[1:-1, shocks]
        surprises[:, variables] = surprises[:, shocks] @ solution.impact.T
        count, steady_states = len(path), {0: SteadyState(steady, unknown)}
        unknowns = np.broadcast_to(unknown, path.shape)
        return SolvedPath(np.arange(count), values, unknowns, [()] * count, steady_states, surprises=surprises)

    def further_checks(self, experiment: Experiment, scenario: ScenarioResult) -> list[Check]:
        """Solves the response to every shock at once again, as a perfect-foresight path with the same end."""
        solution, steady = self.solve(experiment.settings), self.steady_state(experiment.settings)
        shocks = self.system.spans["innovation"].at
        path = np.tile(steady, (102, 1))
        path[1, shocks] = 0.01
        path[1:, solution.variables] = solution.respond(path[1:, shocks])
        unknown = np.tile(~self.system.fixed, (len(path), 1))
        stacked = solve_path(self.solver, self.equation_systems, path, unknown, [[]] * len(path), steady).values
        return [Check(_SAME_PATH, largest(stacked - path) / largest(path[:, solution.variables]), IDENTITY_TOLERANCE)]


ECONOMY = MinimumWage
