"""The life-cycle economy: demography and pension rights around the cohort model."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from tarazu.economies.life_cycle import cohorts
from tarazu.economies.life_cycle.model import ages_of, build_model
from tarazu.economies.life_cycle.parameters import PARAMETERS
from tarazu.economies.life_cycle.presentation import present
from tarazu.economies.life_cycle.quantities import QUANTITIES
from tarazu.economies.life_cycle.start import starting_values
from tarazu.economies.life_cycle.welfare import gains_by_birth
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

_PENSIONS = Message("The pension budget balances")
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


class LifeCycle(Foresight):
    name = "life-cycle"
    title = Message("Life-cycle pension economy")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = ("capital", "output", "interest_rate", "contribution_rate")
    internal = ("heads", "weight", "works", "legacy_pension", "growth", "workers", "retirees")
    not_instruments = ("funded_share",)

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self.model = build_model(experiment.settings, int(self._careers(experiment).max()))
        self.translate()

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        return {"age": [str(age) for age in ages_of(settings)]}

    @classmethod
    def uses(cls, name: str, settings: Settings) -> bool:
        return name not in _USED_UNDER or settings.word(_USED_UNDER[name][0]) == _USED_UNDER[name][1]

    @classmethod
    def how_to_hold(cls, name: str) -> str:
        setting, word = _USED_UNDER.get(name, ("", ""))
        return (
            Message('Put {setting} = "{word}" and its old value under [set]', setting=setting, word=word)
            if setting
            else super().how_to_hold(name)
        )

    @classmethod
    def structure(cls, experiment: Experiment) -> Hashable:
        settings = experiment.settings.signature("cohorts", "first_age", "preferences", "pension_closure")
        return settings, cls._careers(experiment).max()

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
    def _over_time(cls, experiment: Experiment, name: str) -> Floats:
        return cls.over_time(experiment, name)[:, 0]

    @classmethod
    def _careers(cls, experiment: Experiment) -> Floats:
        careers, lives = cls._over_time(experiment, "working_years"), experiment.settings.number("cohorts")
        if careers.max() >= lives:
            raise InputError(
                Message(
                    "working_years is {max:g}, which leaves no retirement in a life of {lives:g} periods. Lower "
                    "it, or raise cohorts.",
                    max=careers.max(),
                    lives=lives,
                )
            )
        return careers

    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        """With public debt there may be two, of which only one is stable."""
        problem, unstable, failures = self.equation_systems.get(unknown), [], []
        for start in starting_values(self.system, given):
            try:
                solution = self.solver.solve(problem, start)
            except SolveError as error:
                failures.append(error)
                continue
            if has_one_path(problem, solution.values):
                return solution
            unstable.append(solution)
        if not unstable:
            raise failures[0]
        return unstable[0]

    def derive(self, given: Floats, experiment: Experiment) -> None:
        count = len(ages_of(experiment.settings))
        if (shown := experiment.settings.number("cohort_shown")) < 2 - count or shown >= len(given):
            raise InputError(
                Message(
                    "cohort_shown is {shown:g}, but it must be from {count} to {count_2}.",
                    shown=shown,
                    count=2 - count,
                    count_2=len(given) - 1,
                )
            )
        births, progress = (self._over_time(experiment, f"{name}_growth") for name in ("population", "productivity"))
        heads = cohorts.relative_sizes(births, count)
        if experiment.settings.word("population") == "per-head":
            heads /= heads[0].sum()
        works = cohorts.at_work(self._careers(experiment), count)
        derived = {
            "heads": heads,
            "weight": heads * cohorts.relative_sizes(progress, count),
            "works": works,
            "growth": (1 + births) * (1 + progress),
            "workers": (heads * works).sum(axis=1),
            "retirees": (heads * (1 - works)).sum(axis=1),
            "legacy_pension": np.zeros_like(heads),
        }
        for name, values in derived.items():
            given[:, self.system.spans[name].at] = values.reshape(len(given), -1)

    def _of(self, path: Floats, name: str) -> Floats:
        return path[..., self.system.spans[name].at]

    def inherit(self, given: Floats, experiment: Experiment) -> None:
        def old(name: str) -> Floats:
            return self._of(given[0], name)

        per_head = old("contribution_rate") * (1 - old("income_tax")) * old("wage") * old("labour") / old("retirees")
        rights = cohorts.unfunded_rights(self._of(given, "works"), self._of(given, "funded_share")[:, 0])
        honoured = experiment.settings.number("rights_honoured")
        self._of(given, "legacy_pension")[:] = honoured * rights * per_head * old("heads") / old("weight")
        old("closing_assets")[:] *= experiment.settings.number("initial_assets")

    def advice(self, given: Floats) -> str:
        if not self._of(given, "legacy_pension").any():
            return ""
        return Message(
            "Earlier pension rights are paid from the income tax, and beyond some rate it raises no more, as "
            "people work less. Lower rights_honoured, or phase funded_share in."
        )

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        def of(name: str) -> Floats:
            return self._of(path, name)

        by_age = series["consumption"]
        hours, earnings = np.zeros((2, *by_age.values.shape))
        hours[:, : of("hours").shape[1]] = of("hours")
        earnings[:, : of("hours").shape[1]] = (1 - of("income_tax")) * of("wage") * of("wage_profile") * of("hours")
        net_return = (of("interest_rate") * (1 - of("income_tax")))[:, 0]
        paid_in = of("funded_share") * of("contribution_rate") * earnings
        account = cohorts.accounts(paid_in, net_return, of("works"), experiment.settings.number("initial_assets"))
        progress = 1 + self._over_time(experiment, "productivity_growth")
        results = {
            "productivity_level": replace(series["wage"], values=np.cumprod(progress / progress[0])[:, None]),
            "trend_level": replace(series["wage"], values=np.cumprod(of("growth"), axis=0) / of("growth")[0]),
            "hours": replace(by_age, values=hours),
            "working_years": replace(series["wage"], values=of("works").sum(axis=1, keepdims=True)),
            "account": replace(by_age, values=account),
        }
        check = Check(_PENSIONS, largest(series["pension_gap"].values), IDENTITY_TOLERANCE)
        return ScenarioResult(results, [check], [_NEW_TREND] if np.ptp(progress) else [])

    def without_reform(self, experiment: Experiment) -> Experiment:
        return Experiment(experiment.settings.with_more([Setting("initial_assets", (), 1.0)]))

    def welfare(self, experiment: Experiment, outcome: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        return {"welfare_gain": gains_by_birth(outcome.series, baseline().series, experiment.settings)}


ECONOMY = LifeCycle
