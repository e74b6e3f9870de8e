"""Economies under perfect foresight: an old steady state, a new one, and the path between them.

Period 0 is the old steady state, and one past the horizon the new. All that a scenario will change
becomes known at the start of period 1.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from tarazu.frame.closure import Closure, close, positions_of, require_instruments_in_range
from tarazu.frame.economy import IDENTITY_TOLERANCE, RESIDUALS, Baseline, Economy, largest
from tarazu.frame.experiment import Experiment
from tarazu.frame.fitting import Fit, fit_parameters
from tarazu.frame.instability import blamed
from tarazu.frame.parameters import Setting, Settings
from tarazu.frame.results import ScenarioResult
from tarazu.frame.solved_path import SolvedPath, SteadyState
from tarazu.frame.units import Check, Series
from tarazu.solve.dynamics.paths import SETTLED_WITHIN, distance_from_rest, solve_path
from tarazu.solve.dynamics.roots import UnstableError, has_one_path, require_one_path
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.solver import TOLERANCE, Solution, require_square
from tarazu.support.arrays import Flags, Floats, Ints, Key, spell
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message, join
from tarazu.support.text import suggest

_TOO_SHORT = Message(
    "The horizon is too short: in period {last}, {variable} is still {gap}% from its new steady state. Raise periods."
)
_UNSTABLE = Message("This steady state has no single stable path around it, so any shock to it would be refused.")
_ANOTHER_STEADY_STATE = Message(
    "The old steady state ceases to exist at {share}% of this change, and the economy moves to one of another "
    "kind. Results near such a point are very sensitive."
)
_NO_FIGURE = Message("{place}: the steady state has no {wanted}. {suggestion}")
_STAYS_PUT = Message("With no reform, the economy stays put")


class Foresight(Economy):
    """An economy whose model has `m.lag`, `m.lead` and the expression `walras_gap`."""

    @classmethod
    def periods(cls, settings: Settings) -> Ints:
        return np.arange(1, int(settings.number("periods")) + 1)

    @classmethod
    def with_the_end(cls, settings: Settings) -> Ints:
        """The periods, and the one after them, which is the new steady state."""
        periods = cls.periods(settings)
        return np.append(periods, periods[-1] + 1)

    @classmethod
    def over_time(cls, experiment: Experiment, name: str, keys: Sequence[Key] = ((),)) -> Floats:
        """A parameter's values from the old steady state to the new one, by period and key."""
        later = experiment.path(name, cls.with_the_end(experiment.settings), keys)
        return np.vstack([experiment.settings.numbers(name, keys), later])

    def translate(self) -> None:
        super().translate()
        self._old_steady_states: dict[bytes, Solution] = {}

    @abstractmethod
    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        """Finds the steady state for one row of given values, without starting values from the user."""

    def derive(self, given: Floats, experiment: Experiment) -> None:
        """Fills in the given values that follow from the parameters."""

    def inherit(self, given: Floats, experiment: Experiment) -> None:
        """Fills in what later periods inherit from the old steady state, which is in row 0."""

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        """The economy's further results, checks and notes, which are worked out from the solved path."""
        return ScenarioResult({}, [])

    def to_settle(self) -> Flags:
        """The values that must have come near the new steady state by the horizon."""
        return ~self.system.fixed

    def ending(self) -> tuple[Ints, Ints] | None:
        """The stocks that the last period must leave at their new steady state, and the leads freed for that."""
        return None

    def advice(self, given: Floats) -> str:
        """The likely economic cause, in case no path is found for these given values."""
        return ""

    def given_values(self, experiment: Experiment) -> Floats:
        """The given values, in periods 0 to one past the horizon."""
        given = self.given_in(self.with_the_end(experiment.settings), experiment)
        self.derive(given, experiment)
        return given

    def check(self, experiment: Experiment) -> None:
        self._close(experiment, None)
        self.given_values(experiment)

    def inputs(self, experiment: Experiment) -> list[Floats]:
        given = self.given_values(experiment)
        self.inherit(given, experiment)
        return [given]

    def fit(self, fits: Sequence[Fit], plain: Experiment) -> list[Setting]:
        def figures(trial: Settings) -> Floats:
            experiment = replace(plain, settings=trial)
            old = self._old_steady_state(self.given_values(experiment)[0], ~self.system.fixed)
            series = self.figures_to_fit(old.values, experiment)
            for fit in fits:
                if fit.outcome not in series or fit.outcome_key not in series[fit.outcome].column:
                    known = [spell(name, key) for name, path in series.items() for key in path.keys]
                    wanted = spell(fit.outcome, fit.outcome_key)
                    suggestion = suggest(wanted, known)
                    raise InputError(_NO_FIGURE.format(place=fit.place, wanted=wanted, suggestion=suggestion))
            return np.array([series[fit.outcome].of(*fit.outcome_key)[0] for fit in fits])

        return fit_parameters(fits, plain.settings, figures)

    def figures_to_fit(self, steady_state: Floats, experiment: Experiment) -> dict[str, Series]:
        """The results of the old steady state that a fit may hold."""
        return self.collect(steady_state[None], np.zeros(1, int))

    def _old_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        """The latest one is kept, since most scenarios of a run share it."""
        deciding = given.tobytes() + unknown.tobytes()
        if deciding not in self._old_steady_states:
            with _during(Message("the old steady state")):
                old = self.find_steady_state(given, unknown)
                if self.guesses:
                    old = self.solver.solve(self.equation_systems.get(unknown), self.guessed(old.values, unknown))
            self._old_steady_states = {deciding: old}
        return self._old_steady_states[deciding]

    def _start(self, experiment: Experiment, closure: Closure) -> tuple[Solution, Floats]:
        """The old steady state, and every period's given values with it as their starting point."""
        given, at_rest = self.given_values(experiment), self._unknown_in_old_steady_state(experiment)
        old = self._old_steady_state(given[0], at_rest)
        given[:] = np.where(at_rest, old.values, given)
        self.inherit(given, experiment)
        for row in range(len(given) - 1):
            closure.grow_targets(row, given[row])
            given[row + 1] = closure.with_targets(given[row + 1], row)
        return old, given

    def _new_steady_state(self, closure: Closure, given: Floats, old: Floats) -> tuple[Solution, list[str]]:
        equations = self.equation_systems.get(closure.unknown[-1], closure.ties[-1])
        with _during(Message("the new steady state")):
            require_square(equations)
            return self.next_steady_state(equations, given, old)

    def next_steady_state(self, equations: EquationSystem, given: Floats, old: Floats) -> tuple[Solution, list[str]]:
        """The steady state that the old one turns into, as the change grows from nothing. A note says if none does."""
        start, reached = self.solver.follow(equations, old, given)
        new = self.solver.solve(equations, start if reached == 1 else given, old)
        is_apart = reached < 1 and equations.at(old, given).error <= TOLERANCE
        return new, [_ANOTHER_STEADY_STATE.format(share=int(100 * reached))] if is_apart else []

    def notes_at_rest(self, equations: EquationSystem, steady_state: Floats) -> list[str]:
        """What to say of a scenario that stays in its old steady state."""
        return [] if has_one_path(equations, steady_state) else [_UNSTABLE]

    def solve_transition(
        self, closure: Closure, given: Floats, old: Floats, new: Solution
    ) -> tuple[Solution, Solution]:
        """The path, and the steady state in which it ends. That is `new`, unless the path itself decides it."""
        unknown, ties = np.vstack([closure.unknown[:1], closure.unknown]), [[], *closure.ties]
        return solve_path(self.solver, self.equation_systems, given, unknown, ties, old, self.ending()), new

    def _lasting_equations(self, experiment: Experiment) -> EquationSystem:
        """The equations under the closure that lasts, in which the instrument of a long-run target is given."""
        holds = tuple(hold for hold in experiment.holds if not hold.long_run)
        releases = tuple(release for release in experiment.releases if not release.long_run)
        closure = self._close(replace(experiment, holds=holds, releases=releases), None)
        return self.equation_systems.get(closure.unknown[-1], closure.ties[-1])

    def _require_one_path(self, experiment: Experiment, baseline: Baseline, new: Floats) -> None:
        """Refuses a new steady state that has no single stable path, and names the likely cause."""

        def is_sound(trial: Experiment) -> bool:
            if self.structure(trial) != self.structure(experiment):
                return False
            closure = self._close(trial, baseline)
            old, given = self._start(trial, closure)
            steady_state, _ = self._new_steady_state(closure, given[-1], old.values)
            return has_one_path(self._lasting_equations(trial), steady_state.values)

        try:
            require_one_path(self._lasting_equations(experiment), new)
        except UnstableError as error:
            raise blamed(error, experiment, is_sound) from None

    def simulate(self, experiment: Experiment, baseline: Baseline, skip_at_rest: bool = True) -> ScenarioResult:
        closure = self._close(experiment, baseline)
        old, given = self._start(experiment, closure)
        self.on_progress(0.2)
        if skip_at_rest and not experiment.holds and not experiment.releases and (given == old.values).all():
            notes = self.notes_at_rest(self._lasting_equations(experiment), old.values)
            solved_path = self._solved_path(experiment, closure, given, old, old)
            return self._result(experiment, solved_path, old.residual, notes)
        new, notes = self._new_steady_state(closure, given[-1], old.values)
        self._require_one_path(experiment, baseline, new.values)
        given[-1] = new.values
        for release in [release for release in experiment.releases if release.long_run]:
            # The instrument of a long-run target has its final value from its first period on.
            positions = positions_of(self.system, self.symbol(release.name), release)
            first = 1 + int(release.during(self.with_the_end(experiment.settings)).argmax())
            given[first:, positions] = new.values[positions]
        with _during(Message("the path"), self.advice(given)):
            solved, new = self.solve_transition(closure, given, old.values, new)
        require_instruments_in_range(self, experiment, solved.values)
        solved_path = self._solved_path(experiment, closure, solved.values, old, new)
        return self._result(experiment, solved_path, max(old.residual, new.residual, solved.residual), notes)

    def _solved_path(
        self, experiment: Experiment, closure: Closure, path: Floats, old: Solution, new: Solution
    ) -> SolvedPath:
        periods = self.periods(experiment.settings)[0] - 1 + np.arange(len(path))
        old_steady_state = SteadyState(old.values, self._unknown_in_old_steady_state(experiment))
        new_steady_state = SteadyState(new.values, closure.unknown[-1], closure.ties[-1])
        # Period 0 names the old steady state even where periods are calendar years.
        steady_states = {0: old_steady_state, int(periods[0]): old_steady_state, int(periods[-1]): new_steady_state}
        unknown = np.vstack([closure.unknown[:1], closure.unknown])
        return SolvedPath(periods, path, unknown, [[], *closure.ties], steady_states, ending=self.ending())

    def _unknown_in_old_steady_state(self, experiment: Experiment) -> Flags:
        """A script's own rule holds before period 1 too, so what was freed for that rule is unknown there."""
        unknown = ~self.system.fixed
        has_own_rule = unknown.sum() < self.system.equations.size
        for release in experiment.releases:
            if has_own_rule and not release.paired:
                unknown[positions_of(self.system, self.symbol(release.name), release)] = True
        if unknown.sum() > self.system.equations.size and experiment.holds:
            raise InputError(
                Message(
                    "It is not clear which freed value your own equation sets. Free that one alone, and use swap "
                    "or target for what is freed in place of a fixed value."
                )
            )
        return unknown

    def _close(self, experiment: Experiment, baseline: Baseline | None) -> Closure:
        """A long-run target and its instrument enter the closure of the new steady state alone."""
        periods = self.with_the_end(experiment.settings)
        last = int(periods[-1])
        holds = tuple(replace(hold, start=last) if hold.long_run else hold for hold in experiment.holds)
        releases = tuple(
            replace(release, start=last) if release.long_run else release for release in experiment.releases
        )
        return close(self, replace(experiment, holds=holds, releases=releases), periods, baseline)

    def _result(self, experiment: Experiment, solved: SolvedPath, residual: float, notes: list[str]) -> ScenarioResult:
        periods, path = solved.periods, solved.values.copy()
        path[-1] = solved.steady_states[periods[-1]].values
        reports = self.system.reports(path)
        path[0] = solved.steady_states[0].values
        # The two steady states are their own past and future.
        reports[[0, -1]] = [self.system.reports(path[at][None])[0] for at in (0, -1)]
        series = self.collect(path, periods, reports)
        extras = self.extras(path, series, experiment)
        checks = [Check(RESIDUALS, residual, TOLERANCE), *self.walras_checks(path, series)]
        notes = self.scenario_notes(experiment) + notes
        distance, variable = distance_from_rest(self.system, path, self.to_settle())
        if distance > SETTLED_WITHIN:
            notes.append(_TOO_SHORT.format(last=periods[-2], variable=variable, gap=f"{100 * distance:.2g}"))
        series = self.without_constants(series, experiment) | extras.series
        return ScenarioResult(series, checks + extras.checks, notes + extras.notes, solved).verified()

    def stays_put(self, at_rest: Floats, periods: int) -> Check:
        """Checks that a path with a steady state's given values returns to that state, from a start 1% off it."""
        unknown = np.tile(~self.system.fixed, (periods + 2, 1))
        unknown[[0, -1]] = False
        path = self.solver.solve(self.equation_systems.get(unknown), at_rest * (1 + 0.01 * unknown)).values
        return Check(_STAYS_PUT, largest((path - at_rest) / self.system.family_sizes(at_rest)), IDENTITY_TOLERANCE)

    def without_reform(self, experiment: Experiment) -> Experiment:
        return Experiment(experiment.settings, tables=experiment.tables)

    def further_checks(self, experiment: Experiment, result: ScenarioResult) -> list[Check]:
        unreformed = self.simulate(self.without_reform(experiment), lambda: result, skip_at_rest=False).series
        drift = max(
            largest((series.values - series.values[0]) / max(largest(series.values), 1))
            for name, series in unreformed.items()
            if name in self.system.spans or name in self.system.report_spans
        )
        return [Check(_STAYS_PUT, drift, IDENTITY_TOLERANCE)]


@contextmanager
def _during(stage: str, advice: str = "") -> Iterator[None]:
    """Adds to a failure the stage at which it happened."""
    try:
        yield
    except SolveError as error:
        message = join([stage, error.message], ": ")
        raise SolveError(join([message, advice], "\n  ") if advice else message) from None
