"""The pension system: demography, careers and an actuary's figures around the model of one year."""

import math
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from tarazu.economies.pension_system import careers, demography, notes
from tarazu.economies.pension_system.actuarial import ActuarialValuation
from tarazu.economies.pension_system.demography import ages_of
from tarazu.economies.pension_system.model import DERIVED, build_model
from tarazu.economies.pension_system.parameters import AGE_GROUP, AGE_GROUPS, GROUPS, PARAMETERS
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
_ALWAYS_REPORTED = ("foreign_assets", "benefit_scale", "contribution_rate", "productivity_growth")
"""These are reported even if constant, so that a scenario which moves one can be compared with one that does not."""


class PensionSystem(Foresight):
    name = "pension-system"
    title = Message("Pension system")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = ("pension_deficit", "pension_spending", "consumption_tax", "output_per_head")
    internal = tuple(DERIVED)
    not_instruments = ("coverage", "group_share", "group_wage", "discount_factor", "risk_aversion", "hours_elasticity")
    tables: ClassVar = {"population_table": read_population_table}
    has_base = True

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self._require_consistent(experiment)
        groups, ages, working_ages = self.structure(experiment)
        self.model = build_model(list(groups), ages, working_ages)
        self.translate()

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        first_year = min(int(settings.number("base_year")), 1950)
        return {
            "group": _groups_of(settings),
            AGE_GROUP: [str(age) for age in AGE_GROUPS],
            "year": [str(year) for year in range(first_year, demography.LAST_PROJECTED + 1)],
        }

    @classmethod
    def labels(cls, sam: Sam | None) -> dict[str, Message]:
        return {"low": Message("Low earners"), "middle": Message("Middle earners"), "high": Message("High earners")}

    @classmethod
    def members_with_values(cls, name: str, settings: Settings) -> list[Key]:
        if cls.parameters[name].index == ("year",):
            return demography.years_given(name, settings)
        return super().members_with_values(name, settings)

    @classmethod
    def switched_off(cls, experiment: Experiment) -> set[str]:
        table = experiment.tables.get("population_table")
        if not table:
            return set()
        replaced = {"initial_population", "total_fertility"}
        if table.has_rates:
            replaced.add("life_expectancy")
        return replaced

    @classmethod
    def periods(cls, settings: Settings) -> Ints:
        return int(settings.number("base_year")) + super().periods(settings)

    @classmethod
    def structure(cls, experiment: Experiment) -> tuple[tuple[str, ...], range, range]:
        """The groups, the ages, and the ages at which anyone may work."""
        ages = ages_of(experiment.settings)
        latest_retirement = math.ceil(np.nanmax(cls.over_time(experiment, "retirement_age")))
        end_of_work = min(max(latest_retirement, _USUAL_LAST_AGE_AT_WORK), ages.stop)
        return tuple(_groups_of(experiment.settings)), ages, range(ages.start, end_of_work)

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, str | int]]:
        later, lower = Message("Later retirement"), Message("Lower pensions")
        return [
            {"scenario": "later", "name": "retirement_age", "value": "+5", "phase_in": 15, "label": later},
            {"scenario": "lower", "name": "indexation", "value": "0", "label": lower},
            {"scenario": "lower", "hold": "pension_deficit", "at": "start", "free": "benefit_scale"},
        ]

    @classmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        return present(run_result)

    @classmethod
    def _require_consistent(cls, experiment: Experiment) -> None:
        settings = experiment.settings
        ages, groups = ages_of(settings), _groups_of(settings)
        errors = InputErrors()
        retirement_age = cls.over_time(experiment, "retirement_age")
        if len(ages) < 2 or retirement_age.min() < ages[0] + 1 or retirement_age.max() > ages[-1]:
            errors.add(
                Message(
                    "retirement_age runs from {lowest:g} to {highest:g}, but it must be from a year after first_age "
                    "({first_age}) to last_age ({last_age}). Change one.",
                    lowest=retirement_age.min(),
                    highest=retirement_age.max(),
                    first_age=ages.start,
                    last_age=ages.stop - 1,
                )
            )
        if settings.number("peak_age") <= ages.start:
            errors.add(Message("peak_age must be above first_age ({first_age}). Raise it.", first_age=ages.start))
        total_share = sum(settings.by_account("group_share", groups).values())
        if abs(total_share - 1) > 1e-3:
            errors.add(
                Message(
                    "group_share adds up to {total:g} over {groups}. Give every group's, adding up to 1.",
                    total=total_share,
                    groups=some(groups),
                )
            )
        for name in ("group_wage", "coverage"):
            if missing := [group for group, value in settings.by_account(name, groups).items() if math.isnan(value)]:
                errors.add(
                    Message(
                        "{name} is missing for {missing}. Give it for each group that group_share names.",
                        name=name,
                        missing=some(missing),
                    )
                )
        errors.raise_if_any()

    def _columns(self, path: Floats, name: str) -> Floats:
        """A view of one variable's values, with a row for each year."""
        return path[:, self.system.spans[name].at]

    def derive(self, given: Floats, experiment: Experiment) -> None:
        self._require_consistent(experiment)
        settings = experiment.settings
        ages = ages_of(settings)
        people, survival = demography.people_and_survival(experiment)
        people = people / people[0].sum()
        works = careers.at_work(self.over_time(experiment, "retirement_age"), ages)
        accrual = self.over_time(experiment, "accrual_rate") * self._columns(given, "coverage")
        accrual[0] *= settings.number("initial_rights")
        gets_basic = np.clip(np.array(ages) + 1 - self.over_time(experiment, "basic_pension_age"), 0, 1)
        years_worked = np.arange(len(self.model.working_ages))
        group_share = self._columns(given, "group_share")
        derived = {
            "group_share": group_share / group_share[0].sum(),
            "people": people,
            "survival": survival,
            "works": works,
            "gets_basic": gets_basic,
            "adults": people.sum(axis=1),
            "workers": (people * works).sum(axis=1),
            "basic_pensioners": (people * gets_basic).sum(axis=1),
            "newest": careers.newest_weight(works, self.over_time(experiment, "reference_years"))[:, years_worked],
            "entitlement": careers.entitlements(works, accrual),
        }
        for name, values in derived.items():
            self._columns(given, name)[:] = values.reshape(len(given), -1)
        self._columns(given, "experience")[:] = careers.experience(years_worked, settings)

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
        """In the last year, people save what they would in the new steady state.

        If their next year's consumption were given instead, interest and mortality would compound any gap over a life.
        """
        positions = np.arange(self.system.size)
        closing_assets = positions[self.system.spans["closing_assets"].at]
        consumption = positions[self.system.spans["consumption"].at].reshape(len(self.model.groups), -1)
        return closing_assets, consumption[:, 1:].ravel()

    def advice(self, given: Floats) -> str:
        return Message(
            "Ageing may ask more than the instrument can give: beyond some point a tax or a contribution "
            "raises no more. Lower the pensions that are promised, or let the consumption tax pay."
        )

    def notes(self, experiment: Experiment) -> list[Message]:
        return [*notes.about_inputs(experiment, self.switched_off(experiment)), notes.about_population(experiment)]

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        groups: list[Key] = [(group,) for group in self.model.groups]
        valuation = ActuarialValuation(partial(self._columns, path), len(groups), series["hours"].values)
        years = series["output"].periods
        reserves = experiment.settings.number("reserves")
        population, _ = demography.people_and_survival(experiment)

        def in_base_year(value: float) -> Series:
            return Series([()], years[:1], np.array([[value]]))

        results = {
            "population": replace(series["people"], values=population),
            "retirement_age": Series([()], years, self.over_time(experiment, "retirement_age")),
            "replacement_rate": Series(groups, years, valuation.replacement_rates()),
            "accrued_rights": Series([()], years, valuation.accrued_rights()[:, None]),
            "balancing_rise": in_base_year(valuation.balancing_rise(reserves)),
            "reserves_run_out": in_base_year(years[0] + valuation.years_of_reserves(reserves)),
        }
        return ScenarioResult(results | {name: series[name] for name in _ALWAYS_REPORTED}, [])

    def without_constants(self, series: dict[str, Series], experiment: Experiment) -> dict[str, Series]:
        mentioned = {name: series[name] for name in series if name in experiment.mentioned}
        return super().without_constants(series, experiment) | mentioned

    def further_checks(self, experiment: Experiment, scenario: ScenarioResult) -> list[Check]:
        """If the population stays as it is in the base year, the path must stay in that year's steady state."""
        unreformed = self.without_reform(experiment)
        base_year, _ = self._start(unreformed, self._close(unreformed, None))
        return [self.stays_put(base_year.values, len(self.periods(experiment.settings)))]

    def welfare(self, experiment: Experiment, scenario: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        return {"welfare_gain": gains_by_birth(scenario.series, baseline().series, experiment.settings)}


def _groups_of(settings: Settings) -> list[str]:
    """The indices of `group_share` name the income groups."""
    return [setting.index[0] for setting in settings.stated("group_share") if setting.index] or list(GROUPS)


ECONOMY = PensionSystem
