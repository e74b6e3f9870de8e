"""Economies under perfect foresight: an old steady state, a new one, and the path between them.

Period 0 is the old steady state, and one past the horizon the new. All that a scenario will change
becomes known at the start of period 1.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from tarazu.frame.closure import Closure, close, require_instruments_in_range
from tarazu.frame.economy import IDENTITY_TOLERANCE, RESIDUALS, WALRAS, Baseline, Economy, largest
from tarazu.frame.experiment import Experiment
from tarazu.frame.fitting import Fit, fit_parameters
from tarazu.frame.instability import blamed
from tarazu.frame.parameters import Setting, Settings
from tarazu.frame.results import ScenarioResult
from tarazu.frame.units import Check, Series
from tarazu.solve.dynamics.paths import SETTLED_WITHIN, distance_from_rest, solve_path
from tarazu.solve.dynamics.roots import UnstableError, has_one_path, require_one_path
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.newton.branch import follow
from tarazu.solve.solver import TOLERANCE, Solution, require_square
from tarazu.support.arrays import Flags, Floats, Ints, Key, spell
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message
from tarazu.support.text import suggest

_TOO_SHORT = Message(
    "The horizon is too short: in period {last}, {variable} is still {gap}% from its new steady state. Raise periods."
)
_UNSTABLE_REST = Message("This steady state has no single stable path around it, so any shock to it would be refused.")
_ANOTHER_REST = Message(
    "The old steady state ceases to exist at {share}% of this change, and the economy moves to one of another "
    "kind. Results near such a point are very sensitive."
)
_STAYS_PUT = Message("With no reform, the economy stays put")


class Foresight(Economy):
    """The model needs the expression `walras_gap`."""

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
        """A parameter from the old steady state to the new, by period and key."""
        later = experiment.path(name, cls.with_the_end(experiment.settings), keys)
        return np.vstack([experiment.settings.numbers(name, keys), later])

    def translate(self) -> None:
        super().translate()
        self._old: tuple[bytes, Solution] | None = None

    @abstractmethod
    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        """The steady state for one row of given values, with no help from the user."""

    def derive(self, given: Floats, experiment: Experiment) -> None:
        """Fills in the given values that follow from the parameters."""

    def inherit(self, given: Floats, experiment: Experiment) -> None:
        """Sets what the old steady state, in row 0, hands to later periods."""

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        """Further results, checks and notes."""
        return ScenarioResult({}, [])

    def to_settle(self) -> Flags:
        """The values that must have come near the new steady state by the horizon."""
        return ~self.system.fixed

    def ending(self) -> tuple[Ints, Ints] | None:
        """Stocks that the last period leaves as in the new steady state, each with the lead that gives way for it."""
        return None

    def advice(self, given: Floats) -> str:
        """The likely economic cause, should these given values have no path."""
        return ""

    def given_values(self, experiment: Experiment) -> Floats:
        """The given values, in periods 0 to one past the horizon."""
        periods = self.with_the_end(experiment.settings)
        given = np.tile(self.system.start, (len(periods) + 1, 1))
        in_model = {parameter.in_model: name for name, parameter in self.parameters.items()}
        for symbol, span in self.system.spans.items():
            name = in_model.get(symbol, symbol)
            if symbol in in_model and symbol in self.system.given:
                given[:, span.at] = experiment.settings.numbers(name, span.keys)
            if experiment.shocks_to(name) and symbol in self.system.given:
                given[1:, span.at] = experiment.path(name, periods, span.keys, given[1:, span.at])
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
            old = self._old_steady_state(self.given_values(replace(plain, settings=trial))[0], ~self.system.fixed)
            series = self.collect(old.values[None], np.zeros(1, int))
            for fit in fits:
                if fit.outcome not in series or fit.outcome_key not in series[fit.outcome].column:
                    known = [spell(name, key) for name, one in series.items() for key in one.keys]
                    wanted = spell(fit.outcome, fit.outcome_key)
                    raise InputError(
                        Message(
                            "{place}: the steady state has no {wanted}. {suggestion}",
                            place=fit.place,
                            wanted=wanted,
                            suggestion=suggest(wanted, known),
                        )
                    )
            return np.array([series[fit.outcome].of(*fit.outcome_key)[0] for fit in fits])

        return fit_parameters(fits, plain.settings, figures)

    def _old_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        deciding = given.tobytes() + unknown.tobytes()
        if self._old is None or self._old[0] != deciding:
            with _during(Message("the old steady state")):
                old = self.find_steady_state(given, unknown)
                if self.guesses:
                    old = self.solver.solve(self.equation_systems.get(unknown), self.guessed(old.values, unknown))
            self._old = deciding, old
        return self._old[1]

    def _start(self, experiment: Experiment, closure: Closure) -> tuple[Solution, Floats]:
        """The old steady state, and every period's given values with it as their starting point."""
        given, at_rest = self.given_values(experiment), self._unknown_at_rest(experiment)
        old = self._old_steady_state(given[0], at_rest)
        given[:] = np.where(at_rest, old.values, given)
        self.inherit(given, experiment)
        given[1:] = closure.with_targets(given[1:])
        return old, given

    def _new_steady_state(self, closure: Closure, given: Floats, old: Floats) -> tuple[Solution, list[str]]:
        """The one that the old steady state turns into, as the change grows from nothing."""
        problem = self.equation_systems.get(closure.unknown[-1], closure.ties[-1])
        with _during(Message("the new steady state")):
            require_square(problem)
            start, reached = follow(problem, old, given)
            new = self.solver.solve(problem, start if reached == 1 else given, old)
        is_apart = reached < 1 and problem.at(old, given).error <= TOLERANCE
        return new, [_ANOTHER_REST.format(share=int(100 * reached))] if is_apart else []

    def _in_the_end(self, experiment: Experiment) -> EquationSystem:
        """The closure that lasts. The instrument of a long-run target is given along the way."""
        holds = tuple(hold for hold in experiment.holds if not hold.long_run)
        releases = tuple(release for release in experiment.releases if not release.long_run)
        closure = self._close(replace(experiment, holds=holds, releases=releases), None)
        return self.equation_systems.get(closure.unknown[-1], closure.ties[-1])

    def _require_one_path(self, experiment: Experiment, baseline: Baseline, new: Floats) -> None:
        def is_sound(trial: Experiment) -> bool:
            if self.structure(trial) != self.structure(experiment):
                return False
            closure = self._close(trial, baseline)
            old, given = self._start(trial, closure)
            return has_one_path(
                self._in_the_end(trial), self._new_steady_state(closure, given[-1], old.values)[0].values
            )

        try:
            require_one_path(self._in_the_end(experiment), new)
        except UnstableError as error:
            raise blamed(error, experiment, is_sound) from None

    def simulate(self, experiment: Experiment, baseline: Baseline, skip_at_rest: bool = True) -> ScenarioResult:
        closure = self._close(experiment, baseline)
        old, given = self._start(experiment, closure)
        self.on_progress(0.2)
        if skip_at_rest and not experiment.holds and not experiment.releases and (given == old.values).all():
            is_stable = has_one_path(self._in_the_end(experiment), old.values)
            return self._outcome(experiment, given, old.values, old.residual, [] if is_stable else [_UNSTABLE_REST])
        new, notes = self._new_steady_state(closure, given[-1], old.values)
        self._require_one_path(experiment, baseline, new.values)
        given[-1] = new.values
        for release in [release for release in experiment.releases if release.long_run]:
            span = self.system.spans[self.symbol(release.name)]
            at = [span.at.start + member for member in release.members(span.keys)]
            given[1 + int(release.during(self.with_the_end(experiment.settings)).argmax()) :, at] = new.values[at]
        unknown = np.vstack([closure.unknown[:1], closure.unknown])
        with _during(Message("the path"), self.advice(given)):
            ties = [[], *closure.ties]
            solved = solve_path(self.solver, self.equation_systems, given, unknown, ties, old.values, self.ending())
        path = np.vstack([solved.values[:-1], new.values])
        require_instruments_in_range(self, experiment, path)
        return self._outcome(experiment, path, old.values, max(old.residual, new.residual, solved.residual), notes)

    def _unknown_at_rest(self, experiment: Experiment) -> Flags:
        """A script's own rule holds before period 1 too, and so is what it freed for that rule."""
        unknown = ~self.system.fixed
        has_own_rule = unknown.sum() < self.system.equations.size
        for release in experiment.releases:
            if has_own_rule and not release.paired:
                span = self.system.spans[self.symbol(release.name)]
                unknown[[span.at.start + member for member in release.members(span.keys)]] = True
        if unknown.sum() > self.system.equations.size and experiment.holds:
            raise InputError(
                Message(
                    "It is not clear which freed value your own equation sets. Free that one alone, and use swap "
                    "or target for what is freed in place of a fixed value."
                )
            )
        return unknown

    def _close(self, experiment: Experiment, baseline: Baseline | None) -> Closure:
        periods = self.with_the_end(experiment.settings)
        last = int(periods[-1])
        holds = tuple(replace(hold, start=last) if hold.long_run else hold for hold in experiment.holds)
        releases = tuple(replace(one, start=last) if one.long_run else one for one in experiment.releases)
        return close(self, replace(experiment, holds=holds, releases=releases), periods, baseline)

    def _outcome(
        self, experiment: Experiment, path: Floats, old: Floats, residual: float, notes: list[str]
    ) -> ScenarioResult:
        periods = self.periods(experiment.settings)[0] - 1 + np.arange(len(path))
        reports = self.system.reports(path)
        path[0] = old
        # The two steady states are their own past and future.
        reports[[0, -1]] = [self.system.reports(path[at][None])[0] for at in (0, -1)]
        series = self.collect(path, periods, reports)
        extras = self.extras(path, series, experiment)
        checks = [
            Check(RESIDUALS, residual, TOLERANCE),
            Check(WALRAS, largest(series["walras_gap"].values), IDENTITY_TOLERANCE),
        ]
        notes = self.scenario_notes(experiment) + notes
        distance, variable = distance_from_rest(self.system, path, self.to_settle())
        if distance > SETTLED_WITHIN:
            notes.append(_TOO_SHORT.format(last=periods[-2], variable=variable, gap=f"{100 * distance:.2g}"))
        return ScenarioResult(
            self.without_constants(series, experiment) | extras.series, checks + extras.checks, notes + extras.notes
        ).verified()

    def stays_put(self, at_rest: Floats, periods: int) -> Check:
        """Solves a path whose given values are all a steady state's, from a start that is off it."""
        unknown = np.tile(~self.system.fixed, (periods + 2, 1))
        unknown[[0, -1]] = False
        path = self.solver.solve(self.equation_systems.get(unknown), at_rest * (1 + 0.01 * unknown)).values
        return Check(_STAYS_PUT, largest((path - at_rest) / self.system.family_sizes(at_rest)), IDENTITY_TOLERANCE)

    def without_reform(self, experiment: Experiment) -> Experiment:
        return Experiment(experiment.settings, tables=experiment.tables)

    def further_checks(self, experiment: Experiment, outcome: ScenarioResult) -> list[Check]:
        still = self.simulate(self.without_reform(experiment), lambda: outcome, skip_at_rest=False).series
        drift = max(
            largest((s.values - s.values[0]) / max(largest(s.values), 1))
            for name, s in still.items()
            if name in self.system.spans or name in self.system.report_spans
        )
        return [Check(_STAYS_PUT, drift, IDENTITY_TOLERANCE)]


@contextmanager
def _during(stage: str, advice: str = "") -> Iterator[None]:
    try:
        yield
    except SolveError as error:
        raise SolveError(f"{stage}: {error}" + (advice and f"\n  {advice}")) from None
