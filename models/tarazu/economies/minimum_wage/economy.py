"""The minimum-wage economy: responses, simulation and moments from its first-order solution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tarazu.economies.minimum_wage.assumptions import ASSUMPTIONS, CLAIMS
from tarazu.economies.minimum_wage.model import build_model
from tarazu.economies.minimum_wage.parameters import PARAMETERS, SHOCKS, SPENDING_SHARES
from tarazu.economies.minimum_wage.presentation import present
from tarazu.economies.minimum_wage.quantities import MAIN, QUANTITIES, VARIABLES
from tarazu.economies.minimum_wage.ranking import JUDGED
from tarazu.frame.additions import Additions
from tarazu.frame.assumptions import Claim
from tarazu.frame.economy import Baseline
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment
from tarazu.frame.first_order import FirstOrder
from tarazu.frame.parameters import Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import DeferredSeries, Series
from tarazu.sam.matrix import Sam
from tarazu.solve.dynamics.linear import LinearSolution
from tarazu.solve.dynamics.moments import require_stationary
from tarazu.solve.solver import TOLERANCE, Solver
from tarazu.support.arrays import Floats, Ints, spell
from tarazu.support.messages import Message, join

_SHARES_DO_NOT_ADD_UP = Message("The spending shares of output add up to {total}, not 1. Adjust one of: {names}.")

_OWN_PERSISTENCE = Message(
    "persistence[depreciation] has no effect: that shock lasts through currency_smoothing. Set that instead."
)


class MinimumWage(FirstOrder):
    name = "minimum-wage"
    title = Message("The minimum wage in an oil exporter")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = tuple(f"standard_deviation[{name}]" for name in ("output", "inflation", "employment"))
    assumptions = ASSUMPTIONS

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self.model = build_model()
        self._has_own_equations = False
        self.translate()
        self._built_in = set(self.system.spans)

    def take(self, additions: Additions) -> None:
        super().take(additions)
        self._has_own_equations = True

    def shock_positions(self) -> dict[str, int]:
        return {shock: at for (shock,), at in self.system.spans["innovation"].position.items()}

    def reported_positions(self) -> dict[str, int]:
        spans = self.system.spans
        return {
            spell(name, key): at
            for name in (*VARIABLES, *(name for name in spans if name not in self._built_in))
            for key, at in spans[name].position.items()
            if not self.system.fixed[at]
        }

    def responding(self, reported: Sequence[str]) -> Sequence[str]:
        """The main variables, and any that a script has added."""
        return [*MAIN, *(name for name in reported if name not in VARIABLES)]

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

    @classmethod
    def claims(cls, settings: Settings) -> Sequence[Claim]:
        return CLAIMS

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

    def extras(self, solution: LinearSolution, path: Floats, series: dict[str, Series]) -> ScenarioResult:
        require_stationary(solution)
        price_level = np.cumsum(series["inflation"].values, axis=0)
        nominal = {"price_level": replace(series["inflation"], values=price_level)}
        for name in ("wage", "minimum_wage"):
            nominal[f"nominal_{name}"] = replace(series[name], values=series[name].values + price_level)
        return ScenarioResult(nominal, [])

    def welfare(self, experiment: Experiment, result: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        """Rules are judged by the volatility that they leave. Like the moments, it is worked out when it is read."""
        deviations = result.series["standard_deviation"]

        def total_variance() -> Floats:
            return np.sum([deviations.of(name) ** 2 for name in JUDGED], axis=0)[:, None]

        return {"total_variance": DeferredSeries([()], deviations.periods, total_variance)}


ECONOMY = MinimumWage
