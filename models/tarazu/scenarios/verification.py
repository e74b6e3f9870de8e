"""Checks a solution against what was understood: each given value, and each target's goal.

The equations can all hold in a solution that answers another question, for instance if a value that is said to be
given was moved by the solver. So the statements are worked out again here, and set against the reported results.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from tarazu.frame.economy import Baseline, Economy, largest
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.gauges import Gauge
from tarazu.frame.parameters import ChangeKind
from tarazu.frame.results import ScenarioResult
from tarazu.frame.units import Series
from tarazu.scenarios.effects import Effects
from tarazu.scenarios.scenario import Change
from tarazu.support.arrays import Flags, Floats, Ints, spell
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message, join

_TOLERANCE = 1e-6
"""A result may miss by this share of the largest size that it, or what was said of it, has in any period."""
_NOT_BORNE_OUT = Message("a solution was found, but it is not what was asked for, and is not reported.")
_MISMATCH = Message("{name} should be {said:.8g} in period {period}, but it is {solved:.8g}.")
_ADVICE = Message("Look for another line, target or closure that also sets this value, and keep one.")


def require_borne_out(
    economy: Economy, experiment: Experiment, result: ScenarioResult, comparison: Baseline, fits: Sequence[Fit] = ()
) -> None:
    """Raises a `SolveError` that names each statement which the result contradicts."""
    mismatches = [
        *_of_given_values(economy, experiment, result),
        *_of_targets(economy, experiment, result, comparison),
    ]
    for fit in fits:
        if (solved := result.series.get(fit.outcome)) is not None and fit.outcome_key in solved.column:
            start = Series([fit.outcome_key], solved.periods[:1], solved.of(*fit.outcome_key)[:1, None])
            mismatches += _mismatch(fit.outcome, np.array([[fit.goal]]), start, np.array([[True]]))
    if mismatches:
        raise SolveError(join([_NOT_BORNE_OUT, *mismatches, _ADVICE], "\n  "))


def _of_given_values(economy: Economy, experiment: Experiment, result: ScenarioResult) -> Iterator[Message]:
    """Every value that was set, shocked or inherited must be in the results, wherever it is not freed or held."""
    changes: tuple[Change, ...] = (*experiment.settings.given, *experiment.shocks)
    named = dict.fromkeys(change.name for change in changes)
    solved = {name: series for name in named if (series := economy.as_given(name, result)) is not None}
    effects = Effects(economy, experiment)
    for name, said in economy.paths(experiment, solved).items() if solved else ():
        periods, keys = said.periods, said.keys
        if keys != solved[name].keys:
            continue
        is_stated = experiment.shocked(name, periods, keys)
        if experiment.settings.stated(name) and economy.symbol(name) in economy.system.given:
            # A setting of a stock gives only its first value.
            is_stated[0] |= said.values[0] == experiment.settings.numbers(name, keys)
        is_stated &= ~effects.freed(name, periods, keys)
        for hold in experiment.holds:
            if hold.name == name and hold.kind is not ChangeKind.SHARE_OF_GDP:
                is_stated &= ~hold.cells(periods, keys)
        yield from _mismatch(name, said.values, _in_periods(solved[name], periods), is_stated)


def _of_targets(
    economy: Economy, experiment: Experiment, result: ScenarioResult, comparison: Baseline
) -> Iterator[Message]:
    first_period = economy.periods(experiment.settings)[0]
    for position, hold in enumerate(experiment.holds):
        if hold.kind is ChangeKind.SHARE_OF_GDP:
            yield from _of_share(economy, hold, result)
            continue
        if (reported := result.series.get(hold.name) or economy.as_given(hold.name, result)) is None:
            continue
        periods = reported.periods[reported.periods >= first_period]
        keys = [reported.keys[member] for member in hold.members(reported.keys)]
        solved = Series(keys, reported.periods, reported.values[:, hold.members(reported.keys)])
        applies = _held_cells(hold, periods, solved)
        for later in experiment.holds[position + 1 :]:
            if later.name == hold.name and ChangeKind.SHARE_OF_GDP not in (hold.kind, later.kind):
                applies &= ~_held_cells(later, periods, solved)
        goal = np.full(applies.shape, np.nan)
        goal[hold.during(periods)] = _goal(hold, periods, solved, result, comparison)
        tolerance = economy.goal_tolerance(hold.name, experiment)
        yield from _mismatch(hold.name, goal, _in_periods(solved, periods), applies, tolerance)


def _of_share(economy: Economy, hold: Shock, result: ScenarioResult) -> Iterator[Message]:
    """Only the economy can value an amount at current prices, so its share of GDP is read from the gauge."""
    shares = economy.as_given(economy.gauges[Gauge.of(hold)], result)
    assert shares is not None
    during = _in_periods(shares, shares.periods[hold.during(shares.periods)])
    yield from _mismatch(hold.name, hold.numbers(shares.periods), during, np.ones(during.values.shape, dtype=bool))


def _held_cells(hold: Shock, periods: Ints, solved: Series) -> Flags:
    cells = hold.cells(periods, solved.keys)
    if hold.long_run:
        cells[:-1] = False
    return cells


def _goal(hold: Shock, periods: Ints, solved: Series, result: ScenarioResult, comparison: Baseline) -> Floats:
    """What the target asks of the `solved` members, in the periods during which it lasts."""
    during = periods[hold.during(periods)]
    if hold.kind is ChangeKind.GROWTH:
        before = _in_periods(solved, during - 1).values
        if hold.opening and during[0] == periods[0]:
            before[0] = result.series[hold.opening].like(solved)[0]
        return before * (1 + hold.numbers(periods))
    if hold.other:
        other = _in_periods(result.series[hold.other.name], during)
        return hold.numbers(periods) * other.values[:, hold.other.members(other.keys)]
    measured_from = np.zeros((len(periods), len(solved.keys)))
    if hold.kind.is_relative or hold.phase_in > 1:
        theirs = comparison().series[(hold.of_start and hold.opening) or hold.name].like(solved)
        measured_from[:] = theirs[0] if hold.of_start else theirs[-len(periods) :]
    return hold.applied(measured_from, periods)


def _in_periods(series: Series, periods: Ints) -> Series:
    return Series(series.keys, periods, series.values[np.searchsorted(series.periods, periods)])


def _mismatch(name: str, said: Floats, solved: Series, applies: Flags, tolerance: float = 0) -> Iterator[Message]:
    """Names the largest miss, if there is one. Where nothing could be said before solving, `said` is NaN."""
    applies = applies & np.isfinite(said)
    size = max(largest(said[applies]), largest(solved.values[np.isfinite(solved.values)]), 1)
    misses = np.zeros(said.shape)
    misses[applies] = np.nan_to_num(np.abs(solved.values[applies] - said[applies]), nan=np.inf)
    if largest(misses) > _TOLERANCE * size + tolerance:
        row, member = np.unravel_index(misses.argmax(), misses.shape)
        yield _MISMATCH.format(
            name=spell(name, solved.keys[member]),
            said=float(said[row, member]),
            period=int(solved.periods[row]),
            solved=float(solved.values[row, member]),
        )
