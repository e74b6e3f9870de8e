"""The CGE from year to year."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from typing import ClassVar

import numpy as np

from tarazu.economies.cge import nominal
from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import Yearly
from tarazu.economies.cge.blocks import find_blocks
from tarazu.economies.cge.blocks.closures import SWAPS
from tarazu.economies.cge.checks import homogeneity_checks, path_checks, replication_check
from tarazu.economies.cge.given import FACTOR_STOCKS, GivenValues
from tarazu.economies.cge.model import base_year, build_model, over_the_years
from tarazu.economies.cge.reporting.examples import examples_for
from tarazu.economies.cge.reporting.presentation import present
from tarazu.economies.cge.reporting.welfare import GAINS, equivalent_variation, sources_of_gain
from tarazu.economies.cge.simulation import RecursiveSimulation, solve_side_by_side
from tarazu.economies.cge.soundness import require_sound
from tarazu.economies.cge.survey import read_survey
from tarazu.frame.closure import Closure, close, require_instruments_in_range
from tarazu.frame.economy import RESIDUALS, Baseline, Economy
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import Check, Quantity, Series
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, PRIVATE, PRODUCERS, Role
from tarazu.solve.newton.batch import MOST_UNKNOWNS
from tarazu.solve.solver import TOLERANCE, Solver
from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import InputError, TarazuError
from tarazu.support.messages import Message

_BLOCKS = find_blocks()
_SETS = {
    "activity": PRODUCERS,
    "commodity": GOODS,
    "factor": FACTORS,
    "household": {Role.HOUSEHOLD},
    "institution": PRIVATE,
    "buyer": PRODUCERS | {Role.HOUSEHOLD, Role.GOVERNMENT, Role.INVESTMENT},
    "owner": PRIVATE | {Role.GOVERNMENT},
    "account": PRIVATE | FACTORS | {Role.GOVERNMENT},
}


class Cge(Economy):
    name = "cge"
    title = Message("Computable general equilibrium model")
    parameters: ClassVar[dict[str, Parameter]] = {n: p for block in _BLOCKS for n, p in block.parameters.items()}
    quantities: ClassVar[dict[str, Quantity]] = {n: q for block in _BLOCKS for n, q in block.results.items()} | GAINS
    shifted: ClassVar[dict[str, str]] = {rate: shift for block in _BLOCKS for rate, shift in block.shifted.items()}
    headline = ("real_gdp", "real_private_spending", "government_revenue", "wage")
    tables: ClassVar = {"survey": read_survey}
    needs_sam = has_base = True

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        assert sam is not None
        self._blocks = [block for block in _BLOCKS if block.is_in(experiment)]
        self.base = Calibration(sam, experiment.settings)
        require_sound(self.base)
        for block in self._blocks:
            self.base = block.prepare(self.base, experiment.settings)
        self.model = build_model(self._blocks, self.base, experiment.settings)
        self.translate()
        # Kept, as a script may translate the model again with equations of its own.
        self._as_built, self._replication = self.equation_systems, list[Check]()

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        assert sam is not None
        sets = {
            name: [account for account, role in sam.roles.items() if role in roles] for name, roles in _SETS.items()
        }
        # An activity that pays out to no commodity makes a good of its own name.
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
        about_oil = name.startswith(("oil_", "ceiling_", "draw_", "loan_", "fund_"))
        return not about_oil or settings.word("oil_activity") not in ("", "none")

    @classmethod
    def switched_off(cls, experiment: Experiment) -> set[str]:
        return {name for block in _BLOCKS if not block.is_in(experiment) for name in block.parameters}

    @classmethod
    def instead_of(cls, name: str, settings: Settings) -> str:
        if name == settings.word("numeraire"):
            return Message("{name} is the numeraire, so it is already held. Shock numeraire_level instead.", name=name)
        if name in ("public_debt", "foreign_debt", "public_capital"):
            return Message(
                "{name} is known at the start of a year. Hold what adds to it, such as government_deficit.", name=name
            )
        partners = [other for pair in SWAPS if name in pair for other in pair if other != name]
        return (
            Message("{name} usually trades places with {partners}.", name=name, partners=" or ".join(partners))
            if partners
            else ""
        )

    @classmethod
    def structure(cls, experiment: Experiment) -> Hashable:
        return tuple(block.is_in(experiment) and experiment.settings.signature(*block.structural) for block in _BLOCKS)

    @classmethod
    def periods(cls, settings: Settings) -> Ints:
        return int(settings.number("base_year")) + np.arange(int(settings.number("years")))

    @classmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        return present(run_result)

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, str | int]]:
        assert sam is not None
        return examples_for(sam)

    def _base_year(self, experiment: Experiment) -> Floats:
        return base_year(self._blocks, self.system, self.base, experiment, self.periods(experiment.settings))

    def _given(self, experiment: Experiment, start: Floats | None = None) -> GivenValues:
        start = self._base_year(experiment) if start is None else start
        given = GivenValues(self.system, experiment, self.periods(experiment.settings), start)
        return over_the_years(self._blocks, self.base, given)

    def _close(self, experiment: Experiment, baseline: Baseline | None) -> Closure:
        if refused := [why for block in self._blocks for why in block.refusals(self.model, self.base, experiment)]:
            raise InputError(*refused)
        return close(self, experiment, self.periods(experiment.settings), baseline)

    def check(self, experiment: Experiment) -> None:
        self._close(experiment, None)
        self.inputs(experiment)

    def notes(self, experiment: Experiment) -> list[Message]:
        own = (note for block in self._blocks for note in block.notes(self.base, experiment))
        return [*own, *nominal.notes(self.base, experiment, self.declared())]

    def paths(self, experiment: Experiment, names: Iterable[str]) -> dict[str, Series]:
        given, found = self._given(experiment), {}
        for name in names:
            if (path := (given.results | given.asked).get(name)) is not None:
                found[name] = Series([()], given.years, path[:, None])
            elif name in FACTOR_STOCKS:
                keys, stocks = given.keys(name), given[name].copy()
                stocks[1:, [self.base.sam.roles[key[0]] is Role.CAPITAL for key in keys]] = np.nan
                found[name] = Series(keys, given.years, experiment.path(name, given.years, keys, stocks))
            elif name in self.system.spans:
                found[name] = Series(given.keys(name), given.years, given[name])
            else:
                found |= super().paths(experiment, [name])
        return found

    def inputs(self, experiment: Experiment) -> list[Floats]:
        given = self._given(experiment)
        for name in FACTOR_STOCKS:
            given[name] = experiment.path(name, given.years, given.keys(name), given[name])
        for block in self._blocks:
            for name, accounts in block.without_choice(self.base).items():
                given[name][:, [account in accounts for (account,) in given.keys(name)]] = 0
        return [given.rows, *given.results.values(), *(part for one in self._yearly(given) for part in one.inputs())]

    def _yearly(self, given: GivenValues) -> list[Yearly]:
        return [one for block in self._blocks if (one := block.yearly(given, self.base))]

    def _replicated(self, experiment: Experiment) -> list[Check]:
        if not self._replication:
            system, years = self._as_built.system, self.periods(experiment.settings)
            start = base_year(self._blocks, system, self.base, experiment, years)
            solved = self.solver.solve(self._as_built.get(~system.fixed), start, start)
            span = system.report_spans["sam_cell"]
            cells = Series(span.keys, years[:1], system.reports(solved.values[None])[:, span.at])
            self._replication.append(replication_check(self.base.sam, cells))
        return self._replication

    def _course(self, experiment: Experiment, baseline: Baseline | None) -> RecursiveSimulation:
        closure, start = self._close(experiment, baseline), self._base_year(experiment)
        given = self._given(experiment, start)
        for block in self._blocks:
            block.reclose(closure, given)
        link = nominal.CpiLink(self.system, [name for block in self._blocks for name in block.indexed], experiment)
        return RecursiveSimulation(start, given, closure, self._yearly(given), link)

    def simulate(self, experiment: Experiment, baseline: Baseline) -> ScenarioResult:
        # A study's results must not depend on which runs happened to be solved together.
        if self.solver.in_bulk and (outcome := self.simulate_together([experiment])[0]):
            return outcome
        course = self._course(experiment, baseline)
        return self._outcome(course.given, course.solve(self))

    def simulate_together(self, experiments: Sequence[Experiment]) -> list[ScenarioResult | None]:
        outcomes: list[ScenarioResult | None] = [None] * len(experiments)
        by_length: dict[int, dict[int, RecursiveSimulation]] = defaultdict(dict)
        is_quick = self.solver.name == "embedded" and self.system.equations.size <= MOST_UNKNOWNS
        for number, experiment in enumerate(experiments if is_quick else ()):
            with suppress(TarazuError):
                if not experiment.holds and (course := self._course(experiment, None)).is_plain(self):
                    by_length[len(course.given.years)][number] = course
        for courses in by_length.values():
            with suppress(RuntimeError):
                for number, residual in zip(courses, solve_side_by_side(self, list(courses.values())).tolist()):
                    with suppress(TarazuError):
                        outcomes[number] = self._outcome(courses[number].given, residual) if residual >= 0 else None
        return outcomes

    def _outcome(self, given: GivenValues, residual: float) -> ScenarioResult:
        experiment, years, rows = given.experiment, given.years, given.rows
        require_instruments_in_range(self, experiment, rows)
        series = self.collect(rows, years) | {n: Series([()], years, v[:, None]) for n, v in given.results.items()}
        checks = [*self._replicated(experiment), Check(RESIDUALS, residual, TOLERANCE)]
        outcome = ScenarioResult(
            series, checks + path_checks(self.base.sam, series), self.scenario_notes(experiment)
        ).verified()
        outcome.notes += [note for block in self._blocks for note in block.after_solving(series, self.base, experiment)]
        return outcome

    def welfare(self, experiment: Experiment, outcome: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        found = {"equivalent_variation": equivalent_variation(outcome.series, baseline().series)}
        if any(block.is_optional for block in self._blocks):
            found |= sources_of_gain(self.base, outcome.series, baseline().series, found["equivalent_variation"])
        return found

    def further_checks(self, experiment: Experiment, outcome: ScenarioResult) -> list[Check]:
        solved = self.system.start.copy()
        for name, span in self.system.spans.items():
            if span.keys:
                solved[span.at] = outcome.series[name].values[-1]
        problem = self.equation_systems.get(~self.system.fixed)
        return homogeneity_checks(self.solver, problem, solved, self.declared())


ECONOMY = Cge
