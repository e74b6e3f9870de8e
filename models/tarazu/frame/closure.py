"""Which values are given and which unknown in each period, once targets and swaps are counted in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tarazu.frame.economy import Baseline, Economy
from tarazu.frame.experiment import OWN, Experiment, Release, Shock, Timed
from tarazu.frame.gauges import Gauge
from tarazu.frame.parameters import ChangeKind, Range
from tarazu.solve.diagnosis import closure_faults
from tarazu.solve.equation_system import EquationSystem, Tie
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, Ints, spell
from tarazu.support.errors import InputError, InputErrors, SolveError
from tarazu.support.messages import Message, counted, join
from tarazu.support.text import some, suggest

_KNOWN_IN_ADVANCE = Message(
    "{place}: {name} must be known in advance, so it cannot adjust. Free another value, or try its values in a grid."
)
_DERIVED = Message(
    "{place}: {name} is worked out from parameters, so a value for it would have no effect. For what can be set, "
    "see: tarazu describe"
)
_ALREADY_FREE = Message("{place}: {name} is already free. Free a fixed value.")
_NO_COMPARISON = Message("{place}: the comparison has no path for {name}. Give the value itself.")
_NO_VARIABLE = Message("{place}: {name} is no variable of the equations, so it cannot be held or freed. {suggestion}")
_OUTSIDE_THE_RUN = Message("{place}: {shock} lies outside the run, which ends in {last}. Change either.")
_NO_RATIOS = Message("{place}: {goal} cannot be held in this economy. Give the value itself.")
_GROWS_FROM_UNKNOWN = Message(
    "{place}: {shock} would start from a value that the solver chooses. Put the growth in a scenario that extends "
    "this one."
)
_SHOCKED_AND_HELD = Message("{place}: {name} is shocked, and also held at a value. Keep one.")
_SHOCKED_AND_FREED = Message("{place}: {name} is shocked, and also freed for a target. Keep one.")
_ENDOGENOUS = Message(
    "{place}: the closure leaves {name} to the model, so it cannot be shocked. {how_to_hold}, or make it a target."
)
_NOT_SQUARE = Message("{place}: the model is not square in period {period}. Held: {held}. Freed: {freed}. {remedy}")
_OUT_OF_RANGE = Message(
    "the target needs {name} between {low:.4g} and {high:.4g}, but it must be {valid}. "
    "Choose a nearer target, or another instrument."
)


@dataclass
class Closure:
    """Each field has a row for each period. `held` has the targets' goals, and is NaN elsewhere."""

    unknown: Flags
    held: Floats
    ties: list[list[Tie]]
    growth: Floats
    """The rates of the goals that grow from the period before, and NaN elsewhere."""

    def grow_targets(self, row: int, period_before: Floats) -> None:
        """Works out the row's goals that grow, once the values of the period before are known."""
        grows = ~np.isnan(self.growth[row])
        self.held[row, grows] = period_before[grows] * (1 + self.growth[row, grows])

    def with_targets(self, values: Floats, row: int | slice = slice(None)) -> Floats:
        """These values, with the targets' goals put in."""
        return np.where(np.isnan(self.held[row]), values, self.held[row])


def close(economy: Economy, experiment: Experiment, periods: Ints, baseline: Baseline | None) -> Closure:
    """The experiment's closure, which must be square. Without a baseline, goals that depend on it are left at zero."""
    unknown = economy.unknowns(experiment, periods)
    closure = Closure(unknown, np.full(unknown.shape, np.nan), [[] for _ in periods], np.full(unknown.shape, np.nan))
    problems = InputErrors()
    for release in experiment.releases:
        with problems.gather():
            _free(economy, experiment, closure, release, periods)
    for hold in experiment.holds:
        with problems.gather():
            _hold(economy, closure, hold, periods, baseline)
    problems.raise_if_any()
    for shock in experiment.shocks:
        with problems.gather():
            _require_effect(economy, experiment, closure, shock, periods)
    problems.raise_if_any()
    _require_square(economy, experiment, closure, periods)
    return closure


def _free(economy: Economy, experiment: Experiment, closure: Closure, release: Release, periods: Ints) -> None:
    system, name = economy.system, economy.symbol(release.name)
    is_outside_equations = name in economy.parameters and name not in system.spans
    if name in economy.not_instruments or economy.is_derived(name) or is_outside_equations:
        raise InputError(_KNOWN_IN_ADVANCE.format(place=release.place, name=name))
    positions = positions_of(system, name, release)
    if not system.fixed[positions].all():
        problem = _ALREADY_FREE.format(place=release.place, name=spell(name, release.index))
        raise InputError(join(filter(None, [problem, economy.instead_of(name, experiment.settings)])))
    span = system.spans[name]
    by_points = moves_by_points(economy, release)
    for row, is_freed in enumerate(experiment.freed(release, periods, span.keys)):
        freed = (span.at.start + np.flatnonzero(is_freed)).tolist()
        if release.together and len(freed) > 1:
            closure.ties[row].append(Tie(tuple(freed), by_points))
        else:
            closure.unknown[row, freed] = True


def _hold(economy: Economy, closure: Closure, hold: Shock, periods: Ints, baseline: Baseline | None) -> None:
    system, gauge = economy.system, Gauge.of(hold)
    if gauge in economy.gauges:
        span = system.spans[economy.gauges[gauge]]
        positions, keys = list(span.position.values()), span.keys
    elif gauge.is_ratio:
        raise InputError(_NO_RATIOS.format(place=hold.place, goal=hold))
    else:
        positions = positions_of(system, hold.name, hold)
        span = system.spans[hold.name]
        keys = [span.keys[at - span.at.start] for at in positions]
    base: Floats = np.zeros((len(periods), len(positions)))
    if baseline and (hold.kind.is_relative or hold.phase_in > 1):
        series = baseline().series.get((hold.of_start and hold.opening) or hold.name)
        if series is None:
            raise InputError(_NO_COMPARISON.format(place=hold.place, name=hold.name))
        rows = [0] * len(periods) if hold.of_start else slice(-len(periods), None)
        base = np.array([series.of(*key)[rows] for key in keys]).T
    cells = np.ix_(np.flatnonzero(hold.during(periods)).tolist(), positions)
    # The gauge of a goal that is another result is the gap between the two.
    closure.held[cells] = 0 if hold.other else hold.applied(base, periods)
    closure.growth[cells] = hold.numbers(periods) if hold.kind is ChangeKind.GROWTH else np.nan
    closure.unknown[cells] = False


def moves_by_points(economy: Economy, release: Release) -> bool:
    """Whether values that move together do so by the same amount, and not in proportion.

    Rates and balances do. So do values of which one is zero, since it would otherwise stay zero.
    """
    name = economy.symbol(release.name)
    if name in economy.parameters and economy.parameters[name].is_shared_by_size:
        return False
    start = economy.system.start[positions_of(economy.system, name, release)]
    declared = economy.declared().get(name)
    return declared is None or declared.unit.by_difference or not start.all()


def positions_of(system: TranslatedModel, symbol: str, wanted: Timed) -> list[int]:
    """Where the wanted members of a symbol stand among a period's values."""
    if symbol not in system.spans:
        known = [name for name, span in system.spans.items() if span.keys]
        raise InputError(_NO_VARIABLE.format(place=wanted.place, name=symbol, suggestion=suggest(symbol, known)))
    span = system.spans[symbol]
    return [span.at.start + member for member in wanted.members(span.keys)]


def _require_effect(economy: Economy, experiment: Experiment, closure: Closure, shock: Shock, periods: Ints) -> None:
    """Refuses a shock that would be lost, because it is outside the run or the solver chooses its value."""
    if not shock.during(periods).any():
        raise InputError(_OUTSIDE_THE_RUN.format(place=shock.place, shock=shock, last=periods[-1]))
    if economy.is_derived(shock.name):
        raise InputError(_DERIVED.format(place=shock.place, name=shock.name))
    symbol, parameter = economy.symbol(shock.name), economy.parameters.get(shock.name)
    span = economy.system.spans.get(symbol)
    if span is None or (parameter and len(parameter.index) != len(span.keys[0] if span.keys else ())):
        # Such a parameter reaches the equations only through values that are worked out from it.
        return
    cells = np.ix_(np.flatnonzero(shock.during(periods)).tolist(), positions_of(economy.system, symbol, shock))
    own_releases = [release for release in experiment.releases if release.name == shock.name]
    is_freed = bool(own_releases)
    if shock.kind is ChangeKind.GROWTH and shock.layer == OWN:
        period_before = max(int(shock.during(periods).argmax()) - 1, 0)
        for release in own_releases:
            if experiment.freed(release, periods, span.keys)[period_before, shock.members(span.keys)].any():
                raise InputError(_GROWS_FROM_UNKNOWN.format(place=shock.place, shock=shock))
    if shock.layer < OWN and is_freed:
        # A scenario may free a value whose shock it inherits.
        return
    name = spell(shock.name, shock.index)
    if shock.layer >= OWN and not np.isnan(closure.held[cells]).any():
        raise InputError(_SHOCKED_AND_HELD.format(place=shock.place, name=name))
    if closure.unknown[cells].all():
        if is_freed:
            raise InputError(_SHOCKED_AND_FREED.format(place=shock.place, name=name))
        raise InputError(_ENDOGENOUS.format(place=shock.place, name=name, how_to_hold=economy.how_to_hold(shock.name)))


def _require_square(economy: Economy, experiment: Experiment, closure: Closure, periods: Ints) -> None:
    """Explains a miscount by the user's own holds and releases. The solver reports any other fault in the equations."""
    system, parts = economy.system, (*experiment.holds, *experiment.releases)
    surplus = closure.unknown.sum(axis=1) + [len(ties) for ties in closure.ties] - system.equations.size
    if system.model.component("lead") is not None and not surplus[:-1].sum():
        # Where all periods are solved at once, a value that is freed in one may meet a target in another.
        surplus[:-1] = 0
    if not parts or not surplus.any():
        return
    row = int(np.flatnonzero(surplus)[0])
    held = [hold for hold in experiment.holds if hold.during(periods)[row]]
    freed = [release for release in experiment.releases if release.during(periods)[row]]
    count = abs(int(surplus[row]))
    if surplus[row] < 0:
        remedy = counted(count, "Free {count:,} value more, or hold less.", "Free {count:,} values more, or hold less.")
    else:
        remedy = counted(count, "Hold {count:,} value more, or free less.", "Hold {count:,} values more, or free less.")
    heading = _NOT_SQUARE.format(
        place=parts[-1].place, period=periods[row], held=_listed(held), freed=_listed(freed), remedy=remedy
    )
    unmatched: Sequence[Timed] = held if surplus[row] < 0 else freed
    advice = dict.fromkeys(economy.instead_of(part.name, experiment.settings) for part in unmatched)
    faults = closure_faults(EquationSystem(system, closure.unknown[row], closure.ties[row]), only_small=True)
    raise InputError(join([heading, *("  " + line for line in advice if line), *faults], "\n"))


def _listed(parts: Sequence[Timed]) -> Message:
    return some(dict.fromkeys(spell(part.name, part.index) for part in parts)) or Message("nothing")


def require_instruments_in_range(economy: Economy, experiment: Experiment, path: Floats) -> None:
    """Refuses a solution in which a freed parameter has a value that a user could not have given it."""
    for release in experiment.releases:
        parameter = economy.parameters.get(release.name)
        if parameter is not None and isinstance(valid := parameter.valid, Range):
            values = path[:, economy.system.spans[parameter.in_model].at]
            if not valid.holds(values):
                raise SolveError(
                    _OUT_OF_RANGE.format(name=release.name, low=values.min(), high=values.max(), valid=valid)
                )
