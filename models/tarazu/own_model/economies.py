"""How a user's model is solved: each timing takes one kind of economy from the frame, and finds it a start."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import cycle
from typing import ClassVar

import numpy as np

from tarazu.frame.additions import Additions
from tarazu.frame.closure import Closure, positions_of
from tarazu.frame.economy import IDENTITY_TOLERANCE, WALRAS, Baseline, Economy, largest
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment, Shock, Timed
from tarazu.frame.first_order import FirstOrder
from tarazu.frame.foresight import Foresight
from tarazu.frame.gauges import Gauge, add_gauge
from tarazu.frame.indices import covers
from tarazu.frame.parameters import Setting, Settings
from tarazu.frame.recursive import Recursive
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import STOCK, Check, Quantity, Series
from tarazu.own_model.blueprint import Blueprint
from tarazu.own_model.presentation import present
from tarazu.own_model.search import Search
from tarazu.own_model.shocks import IMMUTABLE, REALISED, is_reported
from tarazu.sam.matrix import Sam
from tarazu.solve.dynamics.linear import LinearSolution
from tarazu.solve.dynamics.moments import stationary_part
from tarazu.solve.dynamics.roots import UnstableError, require_one_path
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.functions import Term
from tarazu.solve.solver import Solution, Solver
from tarazu.solve.translation.calls import BufferedFunction
from tarazu.solve.translation.to_casadi import Translation
from tarazu.support.arrays import Flags, Floats, Ints, Key, key_of, spell
from tarazu.support.errors import InputError, InputErrors, SolveError
from tarazu.support.messages import Message, Note, join
from tarazu.support.text import some

_MOST_CORRELATED = 100
_MOST_ENDINGS = 12

_NOT_A_PARAMETER = Message("{place}: {name} is no parameter. The members that can be set are: {members}.")
_OTHER_MEMBERS = Message("{place}: {name} has other members than the result that is held. Name one of them.")
_WRITTEN_OUT = Message(
    "{names} is written out in your model's equations, so it cannot be changed here. Change your model, and load it "
    "again."
)
_HOW_TO_START = Message(
    "Give starting values nearer to the solution, with Var(initialize=...), and check these equations."
)
_NO_STEADY_STATE = Message("no steady state was found, and a model with leads or shocks needs one.")
_HOW_TO_REST = Message(
    "If a variable grows or drifts for ever, divide it by its trend or use its growth rate. Otherwise give starting "
    "values nearer to the steady state, with Var(initialize=...)."
)
_HOW_TO_STABILISE = Message(
    "Check the parameters that decide these roots, such as a policy rule's, and the timing: a stock that is chosen in "
    "this period is m.k, and the one in use is m.lag.k. A variable that grows for ever must be divided by its "
    "trend."
)
_UNIT_ROOT = Note("The model has a unit root, and so many steady states. In period 0, {names} has its starting value.")
_NO_MOMENTS = Note(
    "These have a unit root, so their variances are infinite, and only their HP-filtered moments are given: {names}."
)
_NO_ENDING = Message(
    "the model has a unit root, and no steady state was found at which the path of {names} comes to rest. Raise "
    "periods, or add a force that brings it back, such as an interest rate that rises with debt."
)


class OwnEconomy(Economy):
    """What all users' models share. `economy_of` makes a subclass for each, with its declarations."""

    blueprint: ClassVar[Blueprint]
    own_sets: ClassVar[dict[str, list[str]]]
    own_labels: ClassVar[dict[str, Message]]
    taken: ClassVar[frozenset[str]]
    """The model's own names, which none of ours may have."""

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self.model = self.blueprint.build()
        self.translate()

    def translate(self) -> None:
        super().translate()
        self.search = Search(self)

    def take(self, additions: Additions) -> None:
        edited = (added.name for added in additions.expressions if added.name in self.quantities)
        if names := some(dict.fromkeys(edited)):
            raise InputError(_WRITTEN_OUT.format(names=names))
        super().take(additions)

    def gauges_for(self, holds: Sequence[Shock]) -> tuple[Gauge, ...]:
        """A target may hold a named expression, or one result at a multiple of another."""
        gauges = (gauge for gauge in dict.fromkeys(map(Gauge.of, holds)) if self.has_targets)
        return tuple(
            gauge
            for gauge in gauges
            if gauge.other or (gauge.result.name in self.system.report_spans and not gauge.is_share_of_gdp)
        )

    def add_gauges(self, gauges: Sequence[Gauge], experiment: Experiment) -> None:
        self.model.typical_size = {}
        for gauge in gauges:
            readings = self._terms(gauge.result)
            if gauge.other:
                others = list(self._terms(gauge.other).values())
                if len(others) not in (1, len(readings)):
                    raise InputError(_OTHER_MEMBERS.format(place=gauge.result.place, name=gauge.other.name))
                readings = {key: readings[key] - gauge.multiple * other for key, other in zip(readings, cycle(others))}
            self.gauges[gauge] = add_gauge(self.model, gauge, readings, 1.0)
        self.translate()

    def _terms(self, result: Timed) -> dict[Key, Term]:
        """The members of a variable or a named expression that a target names."""
        if result.name not in self.system.report_spans:
            positions_of(self.system, result.name, result)
        terms = {key_of(index): term for index, term in self.model.component(result.name).items()}
        keys = list(terms)
        return {keys[member]: terms[keys[member]] for member in result.members(keys)}

    @classmethod
    def renamed(cls, name: str) -> str:
        return name_beside(name, cls.taken)

    @classmethod
    def periods(cls, settings: Settings) -> Ints:
        return np.arange(1, int(settings.number(cls.renamed("periods"))) + 1)

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        return cls.own_sets

    @classmethod
    def labels(cls, sam: Sam | None) -> dict[str, Message]:
        return cls.own_labels

    @classmethod
    def members_with_values(cls, name: str, settings: Settings) -> list[Key]:
        return list(cls.parameters[name].defaults)

    @classmethod
    def uses(cls, name: str, settings: Settings) -> bool:
        return name in cls.blueprint.used or name not in cls.taken

    @classmethod
    def why_no_parameter(cls, name: str) -> str:
        return IMMUTABLE.format(name=name) if name in cls.blueprint.constants else ""

    @classmethod
    def how_to_hold(cls, name: str) -> str:
        return Message("Hold it with swap")

    @classmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        return present(run_result, cls.blueprint, cls.renamed)

    def without_constants(self, series: dict[str, Series], experiment: Experiment) -> dict[str, Series]:
        """A parameter is reported even if it never moves, so that any scenario can be compared with any other."""
        unused = (self.blueprint.symbols.keys() & self.system.given) - self.blueprint.used
        unused |= set(self.gauges.values())
        return {name: path for name, path in series.items() if name not in unused and not name.endswith(REALISED)}

    def solution_at_defaults(self) -> Floats | None:
        return self.search.at_defaults(self.equation_systems.get(~self.system.fixed))

    def measured(self) -> dict[str, Quantity]:
        """A percentage of zero means nothing, so what is zero in the model as written is compared by its difference."""
        quantities, values = self.declared(), self.solution_at_defaults()
        if values is None:
            return quantities
        for name, series in self.collect(values[None], np.zeros(1, int)).items():
            span = self.system.spans.get(name)
            is_zero = np.abs(series.values) <= 1e-9 * (self.system.least_size[span.at] if span else 1.0)
            is_noise = is_zero & (series.values != 0)
            if name in quantities and (is_zero.all() or is_noise.any()):
                quantities[name] = Quantity(quantities[name].label, STOCK)
        return quantities

    def walras_checks(self, path: Floats, series: dict[str, Series]) -> list[Check]:
        """The model's units may be large, so the gap is measured against the largest amount that makes it up."""
        system = self.system
        if "walras_gap" not in series:
            return []
        gaps = np.abs(series["walras_gap"].values)
        is_variable = "walras_gap" in system.spans
        if is_variable:
            translation, at = system.equations, system.spans["walras_gap"].at
            own_entries = (translation.columns >= at.start) & (translation.columns < at.stop)
            entries = np.flatnonzero(np.isin(translation.rows, translation.rows[own_entries]))
        else:
            translation = Translation(list(self.model.walras_gap.values()), system.position, len(system.source))
            entries = np.arange(len(translation.columns))
        evaluate, sizes = BufferedFunction(translation.derivatives(entries.tolist())), []
        for values in path:
            symbols = values[system.source]
            terms = evaluate(symbols)[translation.size :] * symbols[translation.columns[entries]]
            sizes.append(max(largest(np.nan_to_num(terms)), 1.0))
        return [Check(WALRAS, largest(gaps / np.array(sizes)[:, None]), IDENTITY_TOLERANCE)]

    def require_parameters(self, experiment: Experiment) -> None:
        """A variable may be fixed for some members only, and a parameter may lack some members."""
        problems = InputErrors()
        changes: list[Setting | Shock] = [*experiment.settings.given, *experiment.shocks]
        for change in changes:
            parameter, span = self.parameters.get(change.name), self.system.spans.get(change.name)
            is_freed = any(release.name == change.name for release in experiment.releases)
            if parameter and span and parameter.defaults and not is_freed:
                keys = [key for key in span.keys if covers(change.index, key)]
                if not keys or not parameter.defaults.keys() >= set(keys):
                    members = some(spell(change.name, key) for key in parameter.defaults)
                    name = spell(change.name, change.index)
                    problems.add(_NOT_A_PARAMETER.format(place=change.place, name=name, members=members))
        problems.raise_if_any()

    def rest(self, equations: EquationSystem, given: Floats, known: Floats | None) -> Solution:
        """A steady state, on the branch of a known one if there is one."""
        try:
            return self.search.solve(equations, given, known)
        except SolveError as error:
            raise SolveError(join([_NO_STEADY_STATE, _HOW_TO_REST, error.message], "\n  ")) from None

    def unit_root_notes(self, steady_state: Floats) -> list[str]:
        drifting = self.search.drifting(self.equation_systems.get(~self.system.fixed), steady_state)
        if drifting is None or not drifting.size:
            return []
        return [_UNIT_ROOT.format(names=some(map(self.system.variable_name, drifting.tolist())))]


def name_beside(name: str, taken: frozenset[str]) -> str:
    """One of our names, which gives way to the user's own: `periods` becomes `run_periods`."""
    while name in taken:
        name = f"run_{name}"
    return name


@contextmanager
def _advising_on_instability() -> Iterator[None]:
    try:
        yield
    except UnstableError as error:
        raise UnstableError(*error.args, "  " + _HOW_TO_STABILISE) from None


class OwnRecursive(OwnEconomy, Recursive):
    def simulate(self, experiment: Experiment, baseline: Baseline) -> ScenarioResult:
        self.require_parameters(experiment)
        return super().simulate(experiment, baseline)

    def solve_first_period(self, equations: EquationSystem, planned: Floats) -> Solution:
        try:
            return self.search.solve(equations, planned, self.solution_at_defaults())
        except SolveError as error:
            if self.solution_at_defaults() is not None:
                raise
            raise SolveError(join([error.message, _HOW_TO_START], "\n  ")) from None


class OwnForesight(OwnEconomy, Foresight):
    def simulate(self, experiment: Experiment, baseline: Baseline, skip_at_rest: bool = True) -> ScenarioResult:
        self.require_parameters(experiment)
        with _advising_on_instability():
            return super().simulate(experiment, baseline, skip_at_rest)

    def notes_at_rest(self, equations: EquationSystem, steady_state: Floats) -> list[str]:
        """Nobody has checked a user's model before, so one without a single path is refused even without a shock."""
        require_one_path(equations, steady_state)
        return []

    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        equations = self.equation_systems.get(unknown)
        return self.rest(equations, given, self.search.at_defaults(equations))

    def next_steady_state(self, equations: EquationSystem, given: Floats, old: Floats) -> tuple[Solution, list[str]]:
        if self.search.drifting(self.equation_systems.get(~self.system.fixed), old) is None:
            with suppress(SolveError):
                return super().next_steady_state(equations, given, old)
        return self.rest(equations, given, old), []

    def solve_transition(
        self, closure: Closure, given: Floats, old: Floats, new: Solution
    ) -> tuple[Solution, Solution]:
        """With a unit root, the path decides where the economy ends. Newton's method finds that steady state."""
        equations = self.equation_systems.get(closure.unknown[-1], closure.ties[-1])
        drifting, solve = self.search.drifting(equations, new.values), super().solve_transition
        if drifting is None or not drifting.size:
            return solve(closure, given, old, new)

        def ending_at(levels: Floats) -> tuple[Solution, Solution]:
            end = self.search.holding(equations, new.values, drifting, levels)
            return solve(closure, np.vstack([given[:-1], end.values]), old, end)

        def gap(path: Solution) -> Floats:
            return path.values[-2, drifting] - path.values[-1, drifting]

        levels = new.values[drifting]
        for _ in range(_MOST_ENDINGS):
            path, end = ending_at(levels)
            sizes = equations.size_of(np.abs(path.values).max(axis=0))[drifting]
            if largest(gap(path) / sizes) < 1e-10:
                return path, end
            nudges = np.diag(1e-5 * equations.size_of(end.values)[drifting])
            slopes = np.array([(gap(ending_at(levels + nudge)[0]) - gap(path)) / nudge.sum() for nudge in nudges])
            correction = np.linalg.lstsq(slopes.T, gap(path), rcond=None)[0]
            if largest(correction / sizes) < 1e-11 and largest(gap(path) / sizes) < 1e-6:
                return path, end
            levels = levels - correction
        raise SolveError(_NO_ENDING.format(names=some(map(self.system.variable_name, drifting.tolist()))))

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        return ScenarioResult({}, [], self.unit_root_notes(path[0]))


class OwnStochastic(OwnEconomy, FirstOrder):
    ends_in_steady_state = False

    def simulate(self, experiment: Experiment, baseline: Baseline) -> ScenarioResult:
        self.require_parameters(experiment)
        with _advising_on_instability():
            return super().simulate(experiment, baseline)

    def steady_state(self, settings: Settings) -> Floats:
        given = self.given_in(self.periods(settings)[:1], Experiment(settings))[0]
        known = self.solution_at_defaults()
        if known is not None and np.array_equal(given[self.system.fixed], known[self.system.fixed]):
            return known
        return self.rest(self.equation_systems.get(~self.system.fixed), given, known).values

    def _positions(self) -> dict[str, int]:
        spans = self.system.spans
        return {spell(name, key): at for name, span in spans.items() for key, at in span.position.items()}

    def shock_positions(self) -> dict[str, int]:
        positions = self._positions()
        return {name: positions[name] for name in self.blueprint.shocks}

    def reported_positions(self) -> dict[str, int]:
        return {
            name: at
            for name, at in self._positions().items()
            if not self.system.fixed[at] and is_reported(name.partition("[")[0])
        }

    def correlated_with(self, reported: Sequence[str]) -> Sequence[str]:
        return reported[:_MOST_CORRELATED]

    def response_periods(self, settings: Settings) -> int:
        return int(settings.number(self.renamed("response_periods")))

    def extras(self, solution: LinearSolution, path: Floats, series: dict[str, Series]) -> ScenarioResult:
        notes = self.unit_root_notes(path[0])
        _, has_unit_root = stationary_part(solution)
        if names := some(map(self.system.variable_name, solution.variables[has_unit_root].tolist())):
            notes.append(_NO_MOMENTS.format(names=names))
        return ScenarioResult({}, self.walras_checks(path, series), notes)
