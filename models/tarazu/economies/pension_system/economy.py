"""The pension system: demography, careers and an actuary's figures around the model of one year."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import ClassVar

import numpy as np

from tarazu.economies.pension_system import actuarial, demography, notes, requirements, schedules
from tarazu.economies.pension_system.assumptions import ASSUMPTIONS, CLAIMS
from tarazu.economies.pension_system.careers import Careers
from tarazu.economies.pension_system.given import derived_values
from tarazu.economies.pension_system.model import DERIVED, STEPS, Structure, build_model
from tarazu.economies.pension_system.parameters import AGE_GROUP, AGE_GROUPS, PARAMETERS
from tarazu.economies.pension_system.population_table import read_population_table
from tarazu.economies.pension_system.presentation import present
from tarazu.economies.pension_system.quantities import QUANTITIES
from tarazu.economies.pension_system.results import needless_details, worked_out_results
from tarazu.economies.pension_system.rule_notes import about_rules
from tarazu.economies.pension_system.rules import Rules, groups_of
from tarazu.economies.pension_system.start import starting_values
from tarazu.economies.pension_system.welfare import gains_by_birth
from tarazu.frame.assumptions import Claim
from tarazu.frame.economy import Baseline
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment
from tarazu.frame.fitting import Fit
from tarazu.frame.foresight import Foresight
from tarazu.frame.parameters import Setting, Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import Check, Series
from tarazu.sam.matrix import Sam
from tarazu.solve.solver import Solution, Solver
from tarazu.support.arrays import Flags, Floats, Ints, Key
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message

_USUAL_LAST_AGE_AT_WORK = 70
"""Hours exist up to this age at least, so that most scenarios share one model."""
_NEEDS_GDP = Message("{place}: {name} is an amount, which needs the parameter gdp. Give gdp in the same unit.")
_SHORTEST_PATH = Setting("periods", (), 2)


class PensionSystem(Foresight):
    name = "pension-system"
    title = Message("Pension system")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = ("public_pension_cost", "pension_deficit", "pension_spending", "consumption_tax", "output_per_head")
    assumptions = ASSUMPTIONS
    internal = tuple(DERIVED)
    derived_results = tuple(
        "works survival entitlement group_works group_survival in_work contributors pensioners".split()
    )
    not_instruments = ("coverage", "group_share", "group_wage", "discount_factor", "risk_aversion", "hours_elasticity")
    tables: ClassVar = {"population_table": read_population_table}
    money = Message("the unit of gdp")
    has_base = True

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self._structure = self.structure(experiment)
        requirements.require_enough_memory(Rules(experiment))
        self.model = build_model(self._structure)
        self.translate()

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        return {
            "group": groups_of(settings),
            AGE_GROUP: [str(age) for age in AGE_GROUPS],
            "year": demography.years_of(settings),
            **schedules.point_sets(settings),
        }

    @classmethod
    def labels(cls, sam: Sam | None) -> dict[str, Message]:
        return {
            "low": Message("Low earners"),
            "middle": Message("Middle earners"),
            "high": Message("High earners"),
            "men": Message("Men"),
            "women": Message("Women"),
            "hazardous": Message("Workers in hazardous jobs"),
        }

    @classmethod
    def members_with_values(cls, name: str, settings: Settings) -> list[Key]:
        if cls.parameters[name].index == ("year",):
            return demography.years_given(name, settings)
        if cls.parameters[name].is_interpolated:
            return schedules.members_with_values(name, groups_of(settings), settings)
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
    def structure(cls, experiment: Experiment) -> Structure:
        rules = Rules(experiment)
        requirements.require_sound_rules(rules)
        ages = demography.ages_of(experiment.settings)
        # `fmax` passes over NaN, which stands for a value that a fit has still to choose.
        latest_leaving = np.fmax.reduce(Careers(rules).leaves, axis=None, initial=_USUAL_LAST_AGE_AT_WORK)
        is_floor_freed = any(release.name == "minimum_pension" for release in experiment.releases)
        return Structure(
            tuple(rules.groups),
            ages,
            working_ages=range(ages.start, min(math.ceil(latest_leaving), ages.stop)),
            has_floor=is_floor_freed or bool(rules["minimum_pension"].any()),
            has_ceiling=not np.isinf(rules["earnings_ceiling"]).all(),
        )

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
    def claims(cls, settings: Settings) -> Sequence[Claim]:
        return CLAIMS

    def derive(self, given: Floats, experiment: Experiment) -> None:
        careers = Careers(Rules(experiment))
        requirements.require_sound_rules(careers.rules)
        requirements.require_sound_careers(careers)
        for name, values in derived_values(careers, self._structure).items():
            given[:, self.system.spans[name].at] = values.reshape(len(given), -1)

    def check(self, experiment: Experiment) -> None:
        requirements.require_enough_memory(Rules(experiment))
        super().check(experiment)

    def paths(self, experiment: Experiment, names: Iterable[str]) -> dict[str, Series]:
        """A value that is given at some ages or years of birth is also shown at those between."""
        rules, found = Rules(experiment), {}
        for name in names:
            if name in self.parameters and self.parameters[name].is_interpolated:
                points = schedules.point_sets(rules.settings)[self.parameters[name].index[-1]]
                values = rules.schedule(name).at_points(points)
                keys: list[Key] = list(product(rules.groups, points))
                found[name] = Series(keys, rules.years[1:-1], values[1:-1].reshape(-1, len(keys)))
            else:
                found |= super().paths(experiment, [name])
        return found

    def as_given(self, name: str, result: ScenarioResult) -> Series | None:
        """The groups' shares reach the equations only through the population that is worked out from them."""
        return None if name == "group_share" else super().as_given(name, result)

    def inputs(self, experiment: Experiment) -> list[Floats]:
        settings = experiment.settings
        # A setting without a value is NaN, which would make any two sets of inputs differ.
        outside_equations = np.nan_to_num([settings.number(name) for name in actuarial.SETTINGS], nan=np.inf)
        return [*super().inputs(experiment), outside_equations]

    def fit(self, fits: Sequence[Fit], plain: Experiment) -> list[Setting]:
        """A fit needs the base year alone, so the later years are not worked out for each of its trials."""
        amounts = [fit for fit in fits if fit.outcome.endswith("_amount")]
        if amounts and plain.settings.value("gdp") is None:
            raise InputError(*(_NEEDS_GDP.format(place=fit.place, name=fit.outcome) for fit in amounts))
        return super().fit(fits, replace(plain, settings=plain.settings.with_more([_SHORTEST_PATH])))

    def figures_to_fit(self, steady_state: Floats, experiment: Experiment) -> dict[str, Series]:
        """A fit may also hold a result that is worked out after the solve, if the base year alone decides it."""
        careers = Careers(Rules(experiment))
        if careers.works[0, :, len(self._structure.working_ages) :].any():
            raise SolveError(Message("the fit needs a later retirement than it started from. Start from a later one."))
        years = careers.rules.years
        series = self.collect(np.tile(steady_state, (len(years), 1)), years)
        results = worked_out_results(series, careers)
        return series | {name: results[name] for name in results if name.endswith(("_amount", "replacement_rate"))}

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
        return [
            *notes.about_inputs(experiment, self.switched_off(experiment)),
            notes.about_population(experiment),
            *about_rules(Careers(Rules(experiment))),
        ]

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        return ScenarioResult(worked_out_results(series, Careers(Rules(experiment))), [])

    def without_constants(self, series: dict[str, Series], experiment: Experiment) -> dict[str, Series]:
        mentioned = {name: series[name] for name in series if name in experiment.mentioned}
        reported = super().without_constants(series, experiment) | mentioned
        left_out = {*STEPS, *needless_details(series, experiment)}
        return {name: path for name, path in reported.items() if name not in left_out}

    def further_checks(self, experiment: Experiment, scenario: ScenarioResult) -> list[Check]:
        """If the population stays as it is in the base year, the path must stay in that year's steady state."""
        unreformed = self.without_reform(experiment)
        base_year, _ = self._start(unreformed, self._close(unreformed, None))
        return [self.stays_put(base_year.values, len(self.periods(experiment.settings)))]

    def welfare(self, experiment: Experiment, scenario: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        return {"welfare_gain": gains_by_birth(scenario.series, baseline().series, Careers(Rules(experiment)))}


ECONOMY = PensionSystem
