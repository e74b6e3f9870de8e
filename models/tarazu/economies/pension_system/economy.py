"""The pension system: demography, careers and an actuary's figures around the model of one year."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from tarazu.economies.pension_system import careers, demography, notes
from tarazu.economies.pension_system.actuarial import Accounts
from tarazu.economies.pension_system.demography import ages_of
from tarazu.economies.pension_system.model import build_model
from tarazu.economies.pension_system.parameters import AGE_GROUPS, GROUPS, PARAMETERS
from tarazu.economies.pension_system.population_table import read_population_table
from tarazu.economies.pension_system.presentation import present
from tarazu.economies.pension_system.quantities import QUANTITIES
from tarazu.economies.pension_system.start import starting_values
from tarazu.economies.pension_system.welfare import gains_by_birth
from tarazu.frame.economy import Baseline
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment
from tarazu.frame.foresight import Foresight
from tarazu.frame.parameters import Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import Check, Series
from tarazu.sam.matrix import Sam
from tarazu.solve.solver import Solution, Solver
from tarazu.support.arrays import Flags, Floats, Ints, Key
from tarazu.support.errors import InputErrors, SolveError
from tarazu.support.messages import Message
from tarazu.support.text import some

_USUAL_LAST_AGE_AT_WORK = 70
"""Hours exist up to this age at least, so that most scenarios share one model."""
_DERIVED = ("people", "workers", "adults", "basic_pensioners", "gets_basic", "experience", "newest")


class PensionSystem(Foresight):
    name = "pension-system"
    title = Message("Pension system")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = ("pension_deficit", "pension_spending", "consumption_tax", "output_per_head")
    internal = _DERIVED
    not_instruments = ("coverage", "group_share", "group_wage", "discount_factor", "risk_aversion", "hours_elasticity")
    tables: ClassVar = {"population_table": read_population_table}
    has_base = True

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self._require_consistent(experiment)
        groups, ages, working_ages = self._shape(experiment)
        self._groups: list[Key] = [(g,) for g in groups]
        self.model = build_model(list(groups), ages, working_ages)
        self.translate()

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        return {
            "group": [one.index[0] for one in settings.stated("group_share") if one.index] or list(GROUPS),
            "age group": list(map(str, AGE_GROUPS)),
            "year": list(map(str, range(min(int(settings.number("base_year")), 1950), demography.LAST_PROJECTED + 1))),
        }

    @classmethod
    def labels(cls, sam: Sam | None) -> dict[str, Message]:
        return dict(
            zip(
                GROUPS,
                (
                    Message("Low earners"),
                    Message("Middle earners"),
                    Message("High earners"),
                ),
            )
        )

    @classmethod
    def members_with_values(cls, name: str, settings: Settings) -> list[Key]:
        by_year = cls.parameters[name].index == ("year",)
        return demography.years_given(name, settings) if by_year else super().members_with_values(name, settings)

    @classmethod
    def switched_off(cls, experiment: Experiment) -> set[str]:
        table = experiment.tables.get("population_table")
        return {"initial_population", "total_fertility", *["life_expectancy"] * table.has_rates} if table else set()

    @classmethod
    def periods(cls, settings: Settings) -> Ints:
        return int(settings.number("base_year")) + super().periods(settings)

    @classmethod
    def structure(cls, experiment: Experiment) -> Hashable:
        return cls._shape(experiment)

    @classmethod
    def _shape(cls, experiment: Experiment) -> tuple[tuple[str, ...], range, range]:
        ages, latest = ages_of(experiment.settings), np.nanmax(cls.over_time(experiment, "retirement_age"))
        until = min(max(math.ceil(latest), _USUAL_LAST_AGE_AT_WORK), ages.stop)
        return tuple(cls.sets(None, experiment.settings)["group"]), ages, range(ages.start, until)

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, str | int]]:
        later, balanced = Message("Later retirement"), Message("Lower pensions")
        return [
            {"scenario": "later", "name": "retirement_age", "value": "+5", "phase_in": 15, "label": later},
            {"scenario": "lower", "name": "indexation", "value": "0", "label": balanced},
            {"scenario": "lower", "hold": "pension_deficit", "at": "start", "free": "benefit_scale"},
        ]

    @classmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        return present(run_result)

    @classmethod
    def _require_consistent(cls, experiment: Experiment) -> None:
        settings, problems = experiment.settings, InputErrors()
        ages, groups = ages_of(settings), cls.sets(None, settings)["group"]
        retirement = cls.over_time(experiment, "retirement_age")
        if len(ages) < 2 or retirement.min() < ages[0] + 1 or retirement.max() > ages[-1]:
            problems.add(
                Message(
                    "retirement_age runs from {min:g} to {max:g}, but it must be from a year after first_age "
                    "({start}) to last_age ({stop}). Change one.",
                    min=retirement.min(),
                    max=retirement.max(),
                    start=ages.start,
                    stop=ages.stop - 1,
                )
            )
        if settings.number("peak_age") <= ages.start:
            problems.add(Message("peak_age must be above first_age ({start}). Raise it.", start=ages.start))
        if abs((total := sum(settings.by_account("group_share", groups).values())) - 1) > 1e-3:
            problems.add(
                Message(
                    "group_share adds up to {total:g} over {groups}. Give every group's, adding up to 1.",
                    total=total,
                    groups=some(groups),
                )
            )
        for name in ("group_wage", "coverage"):
            if missing := [g for g, value in settings.by_account(name, groups).items() if math.isnan(value)]:
                problems.add(
                    Message(
                        "{name} is missing for {missing}. Give it for each group that group_share names.",
                        name=name,
                        missing=some(missing),
                    )
                )
        problems.raise_if_any()

    def _of(self, path: Any, name: str) -> Any:
        return path[..., self.system.spans[name].at]

    def derive(self, given: Floats, experiment: Experiment) -> None:
        self._require_consistent(experiment)
        settings, ages = experiment.settings, ages_of(experiment.settings)
        people, survival = demography.people_and_survival(experiment)
        people = people / people[0].sum()
        works = careers.at_work(self.over_time(experiment, "retirement_age"), ages)
        accrual = self.over_time(experiment, "accrual_rate") * self._of(given, "coverage")
        accrual[0] *= settings.number("initial_rights")
        gets_basic = np.clip(np.array(ages) + 1 - self.over_time(experiment, "basic_pension_age"), 0, 1)
        years, peak = np.arange(len(self.model.experience)), settings.number("peak_age") - ages.start
        derived = {
            "group_share": self._of(given, "group_share") / self._of(given[0], "group_share").sum(),
            "people": people,
            "survival": survival,
            "works": works,
            "gets_basic": gets_basic,
            "adults": people.sum(axis=1),
            "workers": (people * works).sum(axis=1),
            "basic_pensioners": (people * gets_basic).sum(axis=1),
            "newest": careers.newest_weight(works, self.over_time(experiment, "reference_years"))[:, years],
            "entitlement": careers.entitlements(works, accrual),
        }
        for name, values in derived.items():
            self._of(given, name)[:] = values.reshape(len(given), -1)
        self._of(given, "experience")[:] = np.exp(
            settings.number("experience_return") * (years - years**2 / (2 * peak))
        )

    def inputs(self, experiment: Experiment) -> list[Floats]:
        return [*super().inputs(experiment), np.array(experiment.settings.number("reserves"))]

    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        failures = []
        for start in starting_values(self.system, given):
            try:
                return self.solver.solve(self.equation_systems.get(unknown), start)
            except SolveError as error:
                failures.append(error)
        raise failures[0]

    def to_settle(self) -> Flags:
        return super().to_settle() & self.system.stand_alone()[1]

    def ending(self) -> tuple[Ints, Ints]:
        """With consumption given instead, a life of interest and mortality would compound any gap into old age."""
        assets, consumption = (
            self._of(np.arange(self.system.size), name).reshape(len(self._groups), -1)
            for name in ("closing_assets", "consumption")
        )
        return assets.ravel(), consumption[:, 1:].ravel()

    def advice(self, given: Floats) -> str:
        return Message(
            "Ageing may ask more than the instrument can give: beyond some point a tax or a contribution "
            "raises no more. Lower the pensions that are promised, or let the consumption tax pay."
        )

    def notes(self, experiment: Experiment) -> list[Message]:
        return [*notes.about_inputs(experiment, self.switched_off(experiment)), notes.about_population(experiment)]

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        accounts = Accounts(lambda name: self._of(path, name), len(self._groups), series["hours"].values)
        years, reserves = series["output"].periods, experiment.settings.number("reserves")
        results = {
            "population": replace(series["people"], values=demography.people_and_survival(experiment)[0]),
            "retirement_age": Series([()], years, self.over_time(experiment, "retirement_age")),
            "replacement_rate": Series(self._groups, years, accounts.replacement_rates()),
            "accrued_rights": Series([()], years, accounts.accrued_rights()[:, None]),
            "balancing_rise": Series([()], years[:1], np.array([[accounts.balancing_rise(reserves)]])),
            "reserves_run_out": Series([()], years[:1], np.array([[years[0] + accounts.years_of_reserves(reserves)]])),
        }
        # So that a scenario which moves one of these can be compared with one that does not.
        results |= {
            name: series[name]
            for name in ("foreign_assets", "benefit_scale", "contribution_rate", "productivity_growth")
        }
        return ScenarioResult(results, [])

    def without_constants(self, series: dict[str, Series], experiment: Experiment) -> dict[str, Series]:
        kept = super().without_constants(series, experiment)
        return kept | {name: one for name, one in series.items() if name in experiment.mentioned}

    def further_checks(self, experiment: Experiment, outcome: ScenarioResult) -> list[Check]:
        """With the base year's people frozen, the path must not leave it."""
        old = self._start(self.without_reform(experiment), self._close(self.without_reform(experiment), None))[0]
        return [self.stays_put(old.values, len(self.periods(experiment.settings)))]

    def welfare(self, experiment: Experiment, outcome: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        new, old = outcome.series, baseline().series
        progress = 1 + new["productivity_growth"].values[:, 0], 1 + old["productivity_growth"].values[:, 0]
        return {"welfare_gain": gains_by_birth(new, old, experiment.settings, progress)}


ECONOMY = PensionSystem
