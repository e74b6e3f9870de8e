"""The life-cycle economy: demography and pension rights around the cohort model."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from tarazu.economies.life_cycle import cohorts
from tarazu.economies.life_cycle.assumptions import ASSUMPTIONS, claims
from tarazu.economies.life_cycle.model import DERIVED, ages_of, build_model
from tarazu.economies.life_cycle.parameters import PARAMETERS
from tarazu.economies.life_cycle.presentation import present
from tarazu.economies.life_cycle.quantities import QUANTITIES
from tarazu.economies.life_cycle.start import starting_values
from tarazu.economies.life_cycle.welfare import gains_by_birth
from tarazu.frame.assumptions import Claim
from tarazu.frame.economy import IDENTITY_TOLERANCE, Baseline, largest
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment
from tarazu.frame.foresight import Foresight
from tarazu.frame.parameters import Setting, Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import Check, Series
from tarazu.sam.matrix import Sam
from tarazu.solve.dynamics.roots import has_one_path
from tarazu.solve.solver import Solution, Solver
from tarazu.support.arrays import Flags, Floats
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message

_PENSION_BUDGET_BALANCES = Message("The pension budget balances")
_NEW_TREND = Message(
    "Productivity leaves its old trend, and every amount is per unit of it: to compare living standards, "
    "multiply by productivity_level. The gains by cohort include it; the last one is that of the cohort born at "
    "the horizon."
)
_USED_UNDER = {
    "intertemporal_elasticity": ("preferences", "ces"),
    "leisure_elasticity": ("preferences", "ces"),
    "risk_aversion": ("preferences", "cobb-douglas"),
    "consumption_floor": ("preferences", "cobb-douglas"),
    "contribution_rate": ("pension_closure", "fixed-contribution"),
    "replacement_rate": ("pension_closure", "fixed-benefit"),
}
"""Parameters that have an effect only if a setting has a certain word."""


class LifeCycle(Foresight):
    name = "life-cycle"
    title = Message("Life-cycle pension economy")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = ("capital", "output", "interest_rate", "contribution_rate")
    assumptions = ASSUMPTIONS
    internal = tuple(DERIVED)
    not_instruments = ("funded_share",)

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self.model = build_model(experiment.settings, int(self._working_years(experiment).max()))
        self.translate()

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        return {"age": [str(age) for age in ages_of(settings)]}

    @classmethod
    def uses(cls, name: str, settings: Settings) -> bool:
        if name not in _USED_UNDER:
            return True
        setting, word = _USED_UNDER[name]
        return settings.word(setting) == word

    @classmethod
    def how_to_hold(cls, name: str) -> str:
        if name not in _USED_UNDER:
            return super().how_to_hold(name)
        setting, word = _USED_UNDER[name]
        return Message('Put {setting} = "{word}" and its old value under [set]', setting=setting, word=word)

    @classmethod
    def structure(cls, experiment: Experiment) -> Hashable:
        settings = experiment.settings.signature("cohorts", "first_age", "preferences", "pension_closure")
        return settings, cls._working_years(experiment).max()

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, str | int]]:
        ageing, later = Message("Fewer births"), Message("With later retirement")
        return [
            {"scenario": "ageing", "name": "population_growth", "value": "-1 point", "phase_in": 10, "label": ageing},
            {
                "scenario": "later",
                "name": "working_years",
                "value": "+1",
                "from": 5,
                "extends": "ageing",
                "label": later,
            },
        ]

    @classmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        return present(run_result)

    @classmethod
    def claims(cls, settings: Settings) -> Sequence[Claim]:
        return claims(settings)

    @classmethod
    def _path_of(cls, experiment: Experiment, name: str) -> Floats:
        return cls.over_time(experiment, name)[:, 0]

    @classmethod
    def _working_years(cls, experiment: Experiment) -> Floats:
        working_years = cls._path_of(experiment, "working_years")
        life = experiment.settings.number("cohorts")
        if working_years.max() >= life:
            raise InputError(
                Message(
                    "working_years is {longest:g}, which leaves no retirement in a life of {life:g} periods. Lower "
                    "it, or raise cohorts.",
                    longest=working_years.max(),
                    life=life,
                )
            )
        return working_years

    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        """With public debt there may be two steady states. The stable one is preferred."""
        equations = self.equation_systems.get(unknown)
        unstable, failures = [], []
        for start in starting_values(self.system, given):
            try:
                solution = self.solver.solve(equations, start)
            except SolveError as error:
                failures.append(error)
                continue
            if has_one_path(equations, solution.values):
                return solution
            unstable.append(solution)
        if not unstable:
            raise failures[0]
        return unstable[0]

    def derive(self, given: Floats, experiment: Experiment) -> None:
        cohort_count = len(ages_of(experiment.settings))
        shown = experiment.settings.number("cohort_shown")
        earliest, latest = 2 - cohort_count, len(given) - 1
        if shown < earliest or shown > latest:
            raise InputError(
                Message(
                    "cohort_shown is {shown:g}, but it must be from {earliest} to {latest}.",
                    shown=shown,
                    earliest=earliest,
                    latest=latest,
                )
            )
        population_growth = self._path_of(experiment, "population_growth")
        productivity_growth = self._path_of(experiment, "productivity_growth")
        heads = cohorts.relative_sizes(population_growth, cohort_count)
        if experiment.settings.word("population") == "per-head":
            heads /= heads[0].sum()
        works = cohorts.at_work(self._working_years(experiment), cohort_count)
        derived = {
            "heads": heads,
            "weight": heads * cohorts.relative_sizes(productivity_growth, cohort_count),
            "works": works,
            "growth": (1 + population_growth) * (1 + productivity_growth),
            "workers": (heads * works).sum(axis=1),
            "retirees": (heads * (1 - works)).sum(axis=1),
            "legacy_pension": np.zeros_like(heads),
        }
        for name, values in derived.items():
            self._columns(given, name)[:] = values.reshape(len(given), -1)

    def _columns(self, path: Floats, name: str) -> Floats:
        """A view of one variable's values, with a row for each period."""
        return path[:, self.system.spans[name].at]

    def inherit(self, given: Floats, experiment: Experiment) -> None:
        """The old steady state hands on its assets, and the rights to its pension."""

        def old(name: str) -> Floats:
            return self._columns(given, name)[0]

        contributions = old("contribution_rate") * (1 - old("income_tax")) * old("wage") * old("labour")
        pension = contributions / old("retirees") * old("heads") / old("weight")
        rights = cohorts.unfunded_rights(self._columns(given, "works"), self._columns(given, "funded_share")[:, 0])
        self._columns(given, "legacy_pension")[:] = experiment.settings.number("rights_honoured") * rights * pension
        old("closing_assets")[:] *= experiment.settings.number("initial_assets")

    def advice(self, given: Floats) -> str:
        if not self._columns(given, "legacy_pension").any():
            return ""
        return Message(
            "Earlier pension rights are paid from the income tax, and beyond some rate it raises no more, as "
            "people work less. Lower rights_honoured, or phase funded_share in."
        )

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        def columns(name: str) -> Floats:
            return self._columns(path, name)

        def as_series(values: Floats) -> Series:
            return replace(series["wage"], values=values.reshape(-1, 1))

        # The model has hours only at working ages, and the results have them at every age.
        by_age = series["consumption"]
        working_ages = slice(len(self.model.working_ages))
        hours, net_earnings = np.zeros((2, *by_age.values.shape))
        hours[:, working_ages] = columns("hours")
        after_tax = 1 - columns("income_tax")
        net_earnings[:, working_ages] = after_tax * columns("wage") * columns("wage_profile") * columns("hours")
        account = cohorts.accounts(
            contributions=columns("funded_share") * columns("contribution_rate") * net_earnings,
            net_return=(columns("interest_rate") * after_tax)[:, 0],
            works=columns("works"),
            initial_assets=experiment.settings.number("initial_assets"),
        )
        productivity_growth = 1 + self._path_of(experiment, "productivity_growth")
        results = {
            "productivity_level": as_series(np.cumprod(productivity_growth / productivity_growth[0])),
            "trend_level": as_series(np.cumprod(columns("growth")) / columns("growth")[0]),
            "hours": replace(by_age, values=hours),
            "working_years": as_series(columns("works").sum(axis=1)),
            "account": replace(by_age, values=account),
        }
        check = Check(_PENSION_BUDGET_BALANCES, largest(series["pension_gap"].values), IDENTITY_TOLERANCE)
        return ScenarioResult(results, [check], [_NEW_TREND] if np.ptp(productivity_growth) else [])

    def without_reform(self, experiment: Experiment) -> Experiment:
        return Experiment(experiment.settings.with_more([Setting("initial_assets", (), 1.0)]))

    def welfare(self, experiment: Experiment, scenario: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        return {"welfare_gain": gains_by_birth(scenario.series, baseline().series, experiment.settings)}


ECONOMY = LifeCycle
