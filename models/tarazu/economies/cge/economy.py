"""The CGE as an economy: it builds the model, works out each scenario's given values, solves and checks."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import ClassVar

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.assumptions import ASSUMPTIONS, claims
from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.soundness import require_sound
from tarazu.economies.cge.checks import homogeneity_checks, path_checks, replication_check
from tarazu.economies.cge.equations.closures import SWAPS
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions import OIL_SECTOR, POLICIES
from tarazu.economies.cge.extensions.deficit import Deficit
from tarazu.economies.cge.extensions.oil import has_oil
from tarazu.economies.cge.extensions.poverty import Poverty
from tarazu.economies.cge.extensions.poverty_meter import PovertyMeter
from tarazu.economies.cge.extensions.survey import read_survey
from tarazu.economies.cge.given import FACTOR_SUPPLIES, GivenValues
from tarazu.economies.cge.goal_search import IndirectGoal
from tarazu.economies.cge.nominal import CpiLink, numeraire_notes
from tarazu.economies.cge.own_payments import add_own_payments, payment_faults
from tarazu.economies.cge.reporting import cost_push, present_value
from tarazu.economies.cge.reporting.examples import examples_for
from tarazu.economies.cge.reporting.held_prices import held_prices
from tarazu.economies.cge.reporting.presentation import closure_of_accounts, present
from tarazu.economies.cge.reporting.welfare import GAINS, equivalent_variation, sources_of_gain, total_gain
from tarazu.economies.cge.simulation import RecursiveSimulation, Stocks, solve_side_by_side
from tarazu.economies.cge.standard import StandardModel
from tarazu.economies.cge.targets import closing_value, readings_of
from tarazu.economies.cge.trends import labour_keys, years_of
from tarazu.frame.additions import Additions, ScriptPayment
from tarazu.frame.assumptions import Claim
from tarazu.frame.closure import Closure, close, require_instruments_in_range
from tarazu.frame.economy import RESIDUALS, Baseline, Economy
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import OWN, RUN_WIDE, Experiment, Shock, Timed
from tarazu.frame.gauges import Gauge, add_gauge
from tarazu.frame.parameters import Parameter, Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.solved_path import SolvedPath
from tarazu.frame.units import Check, Quantity, Series
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, PRIVATE, PRODUCERS, Role
from tarazu.solve.dynamics.neighbours import add_lags
from tarazu.solve.newton.batch import MOST_UNKNOWNS
from tarazu.solve.solver import TOLERANCE, Solver
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, Ints, Key, spell
from tarazu.support.errors import InputError, TarazuError
from tarazu.support.messages import Message, join

_PARTS: tuple[type[Extension], ...] = (StandardModel, *OIL_SECTOR, *POLICIES, Deficit)
_OPENING_STOCKS = {
    opening: closing for part in _PARTS for opening, closing in part.stocks.items() if closing in part.results
}
_ALWAYS_THERE = {name for part in _PARTS if part not in POLICIES for name in part.parameters}
_BRINGING_POLICIES = {name for part in POLICIES for name in (*part.parameters, *part.results, *part.brought_by)}
_NOTED_IN_ALL_SCENARIOS = {"quota_owner", "oil_price"}
_SETS = {
    "activity": PRODUCERS,
    "commodity": GOODS,
    "factor": FACTORS,
    "kind of labour": {Role.LABOUR},
    "household": {Role.HOUSEHOLD},
    "institution": PRIVATE,
    "buyer": PRODUCERS | {Role.HOUSEHOLD, Role.GOVERNMENT, Role.INVESTMENT},
    "owner": PRIVATE | {Role.GOVERNMENT},
    "account": PRIVATE | FACTORS | {Role.GOVERNMENT},
}


class Cge(Economy):
    name = "cge"
    title = Message("Computable general equilibrium model")
    parameters: ClassVar[dict[str, Parameter]] = {
        name: parameter for part in _PARTS for name, parameter in part.parameters.items()
    } | present_value.PARAMETERS
    quantities: ClassVar[dict[str, Quantity]] = (
        {name: result for part in _PARTS for name, result in part.results.items()}
        | GAINS
        | present_value.RESULTS
        | cost_push.RESULTS
    )
    internal = tuple(name for part in _PARTS for name in part.unreported)
    not_instruments = ("rental_rate",)
    self_contained = frozenset(_ALWAYS_THERE - _BRINGING_POLICIES - _NOTED_IN_ALL_SCENARIOS)
    measured_from_comparison = frozenset({"border_price_ratio"})
    shifted: ClassVar[dict[str, str]] = {"direct_tax_rate": "direct_tax_shift", "saving_rate": "saving_shift"}
    headline = ("real_gdp", "real_private_spending", "government_revenue", "wage", "lasting_gain")
    assumptions = ASSUMPTIONS
    tables: ClassVar = {"survey": read_survey}
    needs_sam = has_base = True
    looks_ahead = False

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self._built_for = experiment
        self._build(experiment)
        self.translate()

        # The SAM is replicated by the equations as they were built, although a script may go on to change them.
        self._as_built = self.system
        self._equations_as_built = self.equation_systems
        self._replication: Check | None = None

    def _build(self, experiment: Experiment, payments: Sequence[ScriptPayment] = ()) -> None:
        assert self.sam is not None
        settings = experiment.settings
        used = [part for part in _PARTS if part.is_used(experiment)]
        self.calibration = Calibration(self.sam, settings)
        require_sound(self.calibration)
        for kind in used:
            self.calibration = kind.prepare(self.calibration, settings)

        self.model = ConcreteModel("cge")
        add_lags(self.model)
        self._parts = [kind(self.model, self.calibration) for kind in used]
        for part in self._parts:
            part.add_variables(self.model, settings)
        add_own_payments(self.model, payments)
        for part in self._parts:
            part.add_equations(self.model, settings)
        # A SAM without capital has no closing values for it.
        self._closing_of = {
            opening: closing
            for part in used
            for opening, closing in part.stocks.items()
            if self.model.component(closing) is not None
        }

    def translate(self) -> None:
        super().translate()
        self._stocks = Stocks(self.system, self._closing_of)

    def gauges_for(self, holds: Sequence[Shock]) -> tuple[Gauge, ...]:
        gauges = dict.fromkeys(map(Gauge.of, holds))
        return tuple(gauge for gauge in gauges if gauge.is_ratio or gauge.result.name not in self.system.spans)

    def add_gauges(self, gauges: Sequence[Gauge], experiment: Experiment) -> None:
        declared = self.declared()
        for gauge in gauges:
            name = gauge.result.name
            if _is_held_indirectly(gauge):
                meter = self._poverty_meter(experiment)
                keys = [meter.keys[member] for member in gauge.result.members(meter.keys)]
                readings = {key: meter.stand_in(name, key) for key in keys}
            else:
                readings = readings_of(self.model, gauge, declared)
            is_amount = name in declared and declared[name].unit.size_degree and not gauge.is_share_of_gdp
            least_size = 1e-3 * self.calibration.gdp if is_amount else 1.0
            self.gauges[gauge] = add_gauge(self.model, gauge, readings, least_size)
        self.translate()

    def _poverty_meter(self, experiment: Experiment) -> PovertyMeter:
        return next(part for part in self._parts if isinstance(part, Poverty)).meter(experiment)

    def _indirect_goals(self, experiment: Experiment) -> dict[int, IndirectGoal]:
        """The measures of poverty and inequality that the scenario holds, by the positions of their stand-ins."""
        goals = {}
        for gauge in filter(_is_held_indirectly, self.gauges):
            name, meter = gauge.result.name, self._poverty_meter(experiment)
            for key, at in self.system.spans[self.gauges[gauge]].position.items():
                measure = partial(self._measure, meter, name, key, self.periods(experiment.settings))
                goals[at] = IndirectGoal(spell(name, key), measure, meter.largest_step(name, key))
        return goals

    def _measure(self, meter: PovertyMeter, name: str, key: Key, years: Ints, row: Floats, t: int) -> float:
        series = self.collect(row[None], years[t : t + 1])
        measured = meter.gini(series) if name == "gini" else meter.poverty(series)[name]
        return float(measured.of(*key)[0])

    def goal_tolerance(self, name: str, experiment: Experiment) -> float:
        goals = self._indirect_goals(experiment).values() if name in Poverty.results else ()
        return max((goal.step for goal in goals), default=0.0)

    def keys_of(self, name: str, settings: Settings) -> list[Key]:
        if name in Poverty.results:
            return [(), *((h,) for h in self.model.consumers)]
        if name == "population_growth" and self.model.component("all_households") is not None:
            return [(h,) for h in self.model.all_households]
        return labour_keys(self.model) if name == "labour_growth" else super().keys_of(name, settings)

    def unknowns(self, experiment: Experiment, periods: Ints) -> Flags:
        unknown, spans = super().unknowns(experiment, periods), self.system.spans
        for part in self._parts:
            for name, departure in part.ruled.items():
                is_overruled = experiment.shocked(name, periods, spans[name].keys)
                unknown[:, spans[name].at], unknown[:, spans[departure].at] = ~is_overruled, is_overruled
        return unknown

    def take(self, additions: Additions) -> None:
        # Named expressions are translated when they are first read. For the model as built, that must happen before a
        # script replaces any of them.
        self._as_built.reports(self._as_built.start[None])
        if additions.payments:
            self._build(self._built_for, additions.payments)
        super().take(additions)

    @classmethod
    def payment_faults(cls, sam: Sam | None, payment: ScriptPayment) -> list[Message]:
        assert sam is not None
        return list(payment_faults(sam, payment))

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        assert sam is not None
        sets = {
            name: [account for account, role in sam.roles.items() if role in roles] for name, roles in _SETS.items()
        }
        # An activity that no commodity pays makes a good of its own name.
        sells = sam.values[:, sam.having(GOODS)].any(axis=1)
        sets["commodity"] += [sam.accounts[at] for at in np.flatnonzero(sam.having({Role.ACTIVITY}) & ~sells)]
        return sets

    @classmethod
    def labels(cls, sam: Sam | None) -> dict[str, Message]:
        return {account: sam.label(account) for account in sam.accounts} if sam else {}

    @classmethod
    def require_fit(cls, sam: Sam) -> None:
        require_sound(Calibration(sam, Settings(cls.parameters)))

    @classmethod
    def uses(cls, name: str, settings: Settings) -> bool:
        if name == "discount_rate":
            return settings.number("years") > 1
        return has_oil(settings) or not any(name in part.parameters for part in OIL_SECTOR)

    @classmethod
    def switched_off(cls, experiment: Experiment) -> set[str]:
        return {name for part in POLICIES if not part.is_used(experiment) for name in part.parameters}

    @classmethod
    def how_to_move(cls, name: str) -> str:
        if name in ("factor_rent", "factor_price", "wage"):
            return Message(
                "To change what one activity pays, such as civil-service pay, shock wage_premium[factor,activity]."
            )
        return ""

    @classmethod
    def closing_value(cls, held: Timed, instrument: str, settings: Settings) -> str:
        return closing_value(held, instrument, settings, _OPENING_STOCKS)

    @classmethod
    def instead_of(cls, name: str, settings: Settings) -> str:
        if name == settings.word("numeraire"):
            return Message("{name} is the numeraire, so it is already held. Shock numeraire_level instead.", name=name)
        closing = next((part.stocks[name] for part in _PARTS if name in part.stocks), None)
        if closing and name not in FACTOR_SUPPLIES:
            return Message(
                "{name} is known at the start of a year. Hold {closing}, or a flow that adds to it.",
                name=name,
                closing=closing,
            )
        if name == "foreign_saving" and settings.word("foreign_closure") == "fixed-rate":
            return Message(
                "Under foreign_closure = fixed-rate, foreign_saving adjusts to hold the exchange rate. To use it for "
                "a target, choose flexible-rate."
            )
        if others := [other for pair in SWAPS if name in pair for other in pair if other != name]:
            return Message(
                "{name} usually trades places with {partners}.", name=name, partners=join(others, Message(" or "))
            )
        return ""

    @classmethod
    def structure(cls, experiment: Experiment) -> Hashable:
        return tuple(part.is_used(experiment) and experiment.settings.signature(*part.structural) for part in _PARTS)

    @classmethod
    def periods(cls, settings: Settings) -> Ints:
        return years_of(settings)

    @classmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        return present(run_result)

    @classmethod
    def closure_in_words(cls, settings: Mapping[str, float | str]) -> list[Message]:
        return closure_of_accounts(settings)

    @classmethod
    def claims(cls, settings: Settings) -> Sequence[Claim]:
        return claims(settings)

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, str | int]]:
        assert sam is not None
        return examples_for(sam)

    def _base_year(self, system: TranslatedModel, experiment: Experiment) -> Floats:
        """The SAM's values, with the scenario's behaviour and none of its policy."""
        given = GivenValues(system, experiment, self.periods(experiment.settings)[:1], system.start)
        given.take_settings(given.parameters_with_defaults(of_behaviour=True))
        for part in self._parts:
            part.calibrate(given)
        return given.rows[0]

    def _given(self, experiment: Experiment, base_year: Floats | None = None) -> GivenValues:
        """Trends first, then shocks, then what follows from both. Stocks are copied in as the years are solved."""
        if base_year is None:
            base_year = self._base_year(self.system, experiment)
        given = GivenValues(self.system, experiment, self.periods(experiment.settings), base_year)
        given.take_settings(given.parameters_with_defaults(of_behaviour=False))
        for part in self._parts:
            part.follow_trends(given)
        given.take_shocks()
        for part in self._parts:
            part.follow_shocks(given)
        return given

    def _close(self, experiment: Experiment, baseline: Baseline | None) -> Closure:
        if refusals := [why for part in self._parts for why in part.refusals(experiment)]:
            raise InputError(*refusals)
        return close(self, experiment, self.periods(experiment.settings), baseline)

    def check(self, experiment: Experiment) -> None:
        self._close(experiment, None)
        self.inputs(experiment)

    def notes(self, experiment: Experiment) -> list[Message]:
        notes = [note for part in self._parts for note in part.notes(experiment)]
        return [*notes, *numeraire_notes(self.calibration, experiment, self.declared())]

    def paths(self, experiment: Experiment, names: Iterable[str]) -> dict[str, Series]:
        given = self._given(experiment)
        found = {}
        for name in names:
            if name in given.parameter_paths:
                found[name] = Series(self.keys_of(name, experiment.settings), given.years, given.parameter_paths[name])
            elif name in FACTOR_SUPPLIES:
                # After the first year, only a solve can tell the supply of capital.
                keys, supplies = given.keys(name), given[name].copy()
                supplies[1:, [f in self.model.capital_kinds for f, *_ in keys]] = np.nan
                found[name] = Series(keys, given.years, experiment.path(name, given.years, keys, supplies))
            elif name in self.system.spans:
                found[name] = Series(given.keys(name), given.years, given[name])
            else:
                found |= super().paths(experiment, [name])
        return found

    def as_given(self, name: str, result: ScenarioResult) -> Series | None:
        solved = super().as_given(name, result)
        if name != "government_saving" or solved is None:
            return solved
        # Government saving that the closure holds moves with the CPI, whatever the numeraire.
        real = solved.values * result.series["numeraire_level"].values / result.series["cpi"].values
        return Series(solved.keys, solved.periods, real)

    def inputs(self, experiment: Experiment) -> list[Floats]:
        given = self._given(experiment)
        for name in FACTOR_SUPPLIES:
            given[name] = experiment.path(name, given.years, given.keys(name), given[name])
        for part in self._parts:
            part.clear_unused(given)
        return [given.rows]

    def _simulation(self, experiment: Experiment, baseline: Baseline | None) -> RecursiveSimulation:
        closure = self._close(experiment, baseline)
        base_year = self._base_year(self.system, experiment)
        given = self._given(experiment, base_year)
        for part in self._parts:
            if baseline:
                part.follow_comparison(given, partial(self._results_without, experiment, baseline))
            part.change_closure(closure, given)
        cpi_link = CpiLink(self.system, experiment.settings)
        return RecursiveSimulation(
            base_year,
            given,
            closure,
            cpi_link,
            self._stocks,
            self._require_possible,
            self._advice_on_failure,
            self._indirect_goals(experiment),
        )

    def _results_without(self, experiment: Experiment, baseline: Baseline, shock: Shock) -> dict[str, Series]:
        """The comparison's results. For a shock that is inherited, they are those of the economy it was added to."""
        if shock.layer >= OWN:
            return baseline().series
        earlier = (
            other
            for other in experiment.shocks
            if other.layer < shock.layer or (other.layer == RUN_WIDE and other.name != shock.name)
        )
        holds = tuple(hold for hold in experiment.holds if hold.layer == RUN_WIDE)
        releases = tuple(release for release in experiment.releases if release.place in {hold.place for hold in holds})
        return self.simulate(
            replace(experiment, shocks=tuple(earlier), holds=holds, releases=releases), baseline
        ).series

    def _advice_on_failure(self, solved: GivenValues, t: int, reason: str) -> list[Message]:
        return [advice for part in self._parts for advice in part.advice_on_failure(solved, t, reason)]

    def _require_possible(self, solved: GivenValues, years: slice) -> None:
        for part in self._parts:
            part.require_possible(solved, years)

    def simulate(self, experiment: Experiment, baseline: Baseline) -> ScenarioResult:
        # A study's results must not depend on which runs happened to be solved together.
        if self.solver.in_bulk and (result := self.simulate_together([experiment])[0]):
            return result
        simulation = self._simulation(experiment, baseline)
        return self._result(simulation, simulation.solve(self))

    def simulate_together(self, experiments: Sequence[Experiment]) -> list[ScenarioResult | None]:
        results: list[ScenarioResult | None] = [None] * len(experiments)
        if self.solver.name != "embedded" or self.system.equations.size > MOST_UNKNOWNS:
            return results
        # Whatever fails here is left at None. It is then solved alone, which also says why it fails.
        by_length: dict[int, dict[int, RecursiveSimulation]] = defaultdict(dict)
        for number, experiment in enumerate(experiments):
            with suppress(TarazuError):
                if experiment.holds:
                    continue
                simulation = self._simulation(experiment, None)
                if simulation.fits_a_batch(
                    self, self.unknowns(Experiment(experiment.settings), simulation.given.years)
                ):
                    by_length[len(simulation.given.years)][number] = simulation
        for batch in by_length.values():
            with suppress(RuntimeError):
                residuals = solve_side_by_side(self, self._stocks, list(batch.values()))
                for (number, simulation), residual in zip(batch.items(), residuals.tolist()):
                    with suppress(TarazuError):
                        if not math.isnan(residual):
                            self._require_possible(simulation.given, slice(None))
                            results[number] = self._result(simulation, residual)
        return results

    def _result(self, simulation: RecursiveSimulation, residual: float) -> ScenarioResult:
        solved, closure = simulation.given, simulation.closure
        experiment = solved.experiment
        require_instruments_in_range(self, experiment, solved.rows)
        unreported = {*self.internal, *self.gauges.values()}
        series = {
            name: path for name, path in self.collect(solved.rows, solved.years).items() if name not in unreported
        }
        checks = [
            self._replicated(experiment),
            Check(RESIDUALS, residual, TOLERANCE),
            *path_checks(self.calibration.sam, series),
        ]
        solved_path = SolvedPath(solved.years, solved.rows, closure.unknown, closure.ties, stocks=self._closing_of)
        result = ScenarioResult(series, checks, self.scenario_notes(experiment), solved_path=solved_path).verified()
        result.notes += [note for part in self._parts for note in part.after_solving(series, experiment)]
        result.held_prices = held_prices(self.system, closure, experiment.settings, self.declared())
        return result

    def _replicated(self, experiment: Experiment) -> Check:
        if self._replication is None:
            system = self._as_built
            start = self._base_year(system, experiment)
            solution = self.solver.solve(self._equations_as_built.get(~system.fixed), start, start)
            span = system.report_spans["sam_cell"]
            year = self.periods(experiment.settings)[:1]
            cells = Series(span.keys, year, system.reports(solution.values[None])[:, span.at])
            self._replication = replication_check(self.calibration.sam, cells)
        return self._replication

    def welfare(self, experiment: Experiment, result: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        gain = equivalent_variation(result.series, baseline().series)
        found = {"equivalent_variation": gain, "total_welfare_gain": total_gain(gain, baseline().series)}
        names_deficit = not experiment.named_in_run.isdisjoint(Deficit.results)
        if names_deficit or any(isinstance(part, POLICIES) for part in self._parts):
            found |= sources_of_gain(self.calibration, result.series, baseline().series, gain)
        found |= present_value.present_values(result.series | found, baseline().series, experiment.settings)
        return found | {"cost_push": self._price_model.series(experiment, result.series, baseline().series)}

    def welfare_notes(self, experiment: Experiment, result: ScenarioResult, baseline: Baseline) -> list[Message]:
        return list(present_value.oil_notes(result.series, baseline().series, experiment))

    @cached_property
    def _price_model(self) -> cost_push.PriceModel:
        return cost_push.PriceModel(self.model)

    def further_checks(self, experiment: Experiment, result: ScenarioResult) -> list[Check]:
        assert result.solved_path is not None
        last_year = result.solved_path.values[-1]
        equations = self.equation_systems.get(~self.system.fixed)
        return homogeneity_checks(self.solver, equations, last_year, self.declared(), left_out=self.gauges.values())


def _is_held_indirectly(gauge: Gauge) -> bool:
    return gauge.result.name in Poverty.results and not gauge.is_ratio


ECONOMY = Cge
