"""Our own number for a figure, and whether the two agree."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import DEVIATION, LEVEL, NUMBER, RATE, RELATIVE_GAIN, Series, Unit, change, growth
from tarazu.running.figures.given import Direction, FigureToCompare, Measure, require_enough_periods
from tarazu.scenarios.names import split_index, split_name
from tarazu.scenarios.parsing import Numeral
from tarazu.scenarios.scenario import BASE, BASELINE_NAMES
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import fold, fold_word, some, suggest

NEAR_ENOUGH = 0.1
"""Unless a figure has its own tolerance, our number agrees if it is within this share of the figure."""
_ROUNDING = 1e-8
"""A smaller relative difference than this is the solver's rounding, and neither a rise nor a fall."""
_NEGLIGIBLE = 1e-12
_FRACTIONS = (RATE, RELATIVE_GAIN, DEVIATION)
_RESPONSE = "impulse_response"

NO_SUCH_RESULT = Message("There is no result {name}. {suggestion}")
NO_SUCH_PERIOD = Message("there is no period {period}. Choose one from {first} to {last}, or make the run longer.")
_NO_SCENARIO = Message("the run has no scenario {name}. {suggestion}")
_WHICH_SCENARIO = Message("say which scenario this figure is about. Choose from: {scenarios}.")
_UNUSED_PART = Message("this run has no result {name}. It belongs to a part of the model that the run does not use.")
_NO_COMPARISON = Message("{name} is compared with nothing. Under against, name a scenario or a period to measure from.")
_AGAINST_ITSELF = Message("{name} would be compared with itself. Choose another name.")
_PERCENT_OF_A_RATE = Message(
    'the change in {name} is a difference, not a percentage. Write it as a plain number, or like "2 points".'
)
_NO_NUMBER = Message("{name} has no such number in this run: it is missing, or would need a division by zero.")

Comparisons = Mapping[str, str | None]
"""For each scenario's name, that of its comparison."""


class Scale(Enum):
    """What a figure's number and ours are measured in."""

    OWN_UNIT = auto()
    PER_CENT = auto()
    """The number is a percentage, as growth is: 3 means 3%."""
    FRACTION = auto()
    """The number is a fraction, which the tables show in per cent or in points."""


@dataclass(frozen=True)
class ComparedFigure:
    """A figure with our number beside it. For a direction, ours is the change whose sign is compared."""

    given: FigureToCompare
    scenario: str
    label: Message
    unit: Unit
    periods: range
    origin: str | int | None
    """The scenario or the period that ours is measured from, if any."""
    scale: Scale
    ours: float
    is_fitted: bool = False
    """Whether anything in the run was chosen to meet this figure, which then cannot test it."""

    def _in_our_scale(self, numeral: Numeral) -> float:
        is_written_as_fraction = numeral.is_percent or numeral.is_points
        return (
            round(100 * numeral.size, 12) if is_written_as_fraction and self.scale is Scale.PER_CENT else numeral.size
        )

    @property
    def value(self) -> float:
        """The figure in the same scale as ours. It is NaN for a direction."""
        return self._in_our_scale(self.given.value) if isinstance(self.given.value, Numeral) else math.nan

    @property
    def tolerance(self) -> float:
        given = self.given.tolerance
        if given is None:
            return max(NEAR_ENOUGH * abs(self.value), _ROUNDING)
        return given.size * abs(self.value) if given.is_percent else self._in_our_scale(given)

    @property
    def gap(self) -> float:
        """Ours less the figure, as a share of the figure. Zero has no shares, so its tolerance then counts as 10%."""
        size = abs(self.value) or (self.tolerance / NEAR_ENOUGH if self.given.tolerance else 1)
        return (self.ours - self.value) / size

    @property
    def agrees(self) -> bool:
        if self.given.is_direction:
            return self.ours > 0 if self.given.value is Direction.RISES else self.ours < 0
        return abs(self.ours - self.value) <= self.tolerance * (1 + _ROUNDING)

    @property
    def has_other_sign(self) -> bool:
        return self.ours != 0 if self.given.is_direction and not self.agrees else self.ours * self.value < 0


def _named(name: str, comparisons: Comparisons) -> str | None:
    spellings = dict.fromkeys(BASELINE_NAMES, BASE) if BASE in comparisons else {}
    return (spellings | {fold(known): known for known in comparisons}).get(fold(name))


def scenario_of(figure: FigureToCompare, comparisons: Comparisons, has_base: bool) -> str:
    """The scenario that a figure is about. One that names none is about the base, or else the only change."""
    if figure.scenario:
        if name := _named(figure.scenario, comparisons):
            return name
        raise InputError(_NO_SCENARIO.format(name=figure.scenario, suggestion=suggest(figure.scenario, comparisons)))
    compared = [name for name, other in comparisons.items() if other]
    is_a_change = figure.is_direction or figure.measure is Measure.CHANGE
    uncompared = [name for name in comparisons if name not in compared]
    candidates = compared if is_a_change and compared else uncompared
    # Without a base, a figure of the old steady state is the same in every scenario. The solution must confirm that.
    if len(candidates) == 1 or not (has_base or is_a_change):
        return candidates[0]
    raise InputError(_WHICH_SCENARIO.format(scenarios=some(comparisons, 12)))


def against_of(figure: FigureToCompare, comparisons: Comparisons) -> str | int | None:
    """The scenario or the period in the column `against`. A scenario's name wins, should it be a number."""
    if not figure.against:
        return None
    if name := _named(figure.against, comparisons):
        return name
    if fold(figure.against).isdecimal():
        return int(fold(figure.against))
    raise InputError(_NO_SCENARIO.format(name=figure.against, suggestion=suggest(figure.against, comparisons)))


@dataclass(frozen=True)
class _ResultPath:
    """One member of a result, or the ratio of two, in one scenario."""

    label: Message
    unit: Unit
    periods: range
    values: Floats

    def over(self, periods: range) -> Floats:
        for period in (periods[0], periods[-1]):
            if period not in self.periods:
                raise InputError(NO_SUCH_PERIOD.format(period=period, first=self.periods[0], last=self.periods[-1]))
        return self.values[self.periods.index(periods[0]) :][: len(periods)]

    def measured(self, measure: Measure, periods: range) -> float:
        """Growth runs from the first of the periods to the last. For one period, it is that from the period before."""
        require_enough_periods(measure, len(periods))
        if measure.is_of_growth:
            values = growth(self.over(periods if len(periods) > 1 else range(periods[0] - 1, periods.stop)))
        else:
            values = self.over(periods)
        return float(values.std(ddof=1) if measure in (Measure.SD, Measure.SD_GROWTH) else values.mean())


def member_of(results: Mapping[str, Series], text: str, declared: Mapping[str, object]) -> tuple[str, Key]:
    """The result and the member that a text names, whatever its case and spaces."""
    typed, index = split_name(text)
    name = next((name for name in (*results, *declared) if fold_word(name) == fold_word(typed)), typed)
    if name not in results:
        unknown = NO_SUCH_RESULT.format(name=name, suggestion=suggest(name, results))
        raise InputError(_UNUSED_PART.format(name=name) if name in declared else unknown)
    keys = results[name].keys
    wanted = tuple(map(fold, split_index(index, {account for key in keys for account in key}))) if index else ()
    for key in keys:
        if tuple(map(fold, key)) == wanted:
            return name, key
    raise InputError(NO_SUCH_RESULT.format(name=text, suggestion=suggest(text, (spell(name, key) for key in keys))))


def _path(run_result: RunResult, scenario: ScenarioResult, results: tuple[str, ...]) -> _ResultPath:
    paths = []
    for text in results:
        name, key = member_of(scenario.series, text, run_result.quantities)
        series = scenario.series[name]
        periods = range(int(series.periods[0]), int(series.periods[-1]) + 1)
        values = np.full(len(periods), np.nan)
        values[series.periods - periods[0]] = series.of(*key)
        paths.append(_ResultPath(run_result.label(name, key), run_result.quantities[name].unit, periods, values))
    if len(paths) == 1:
        return paths[0]
    numerator, denominator = paths
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = numerator.values / denominator.over(numerator.periods)
    return _ResultPath(join([numerator.label, denominator.label], " / "), NUMBER, numerator.periods, ratio)


def compare_figure(
    figure: FigureToCompare, run_result: RunResult, name: str, against: str | int | None
) -> ComparedFigure:
    """Works out our number in the scenario of that name."""
    scenario = run_result.scenarios[name]
    path = _path(run_result, scenario, figure.results)
    periods = figure.periods or (path.periods[-1:] if figure.measure.is_of_one_period else path.periods)
    origin = against if against is not None else _usual_origin(figure, run_result, scenario, path, periods)
    if origin == name:
        raise InputError(_AGAINST_ITSELF.format(name=name))
    if against is None and isinstance(origin, int) and not run_result.against_start:
        # With nothing to compare with, a result rises if it ends above where it began.
        periods = periods[-1:]
    in_per_cent = _is_change_in_per_cent(figure, path, origin)
    if origin is None:
        ours = path.measured(figure.measure, periods)
    else:
        ours = _difference(figure, run_result, path, periods, origin, in_per_cent)
    if not math.isfinite(ours):
        raise InputError(_NO_NUMBER.format(name=" / ".join(figure.results)))
    if figure.is_direction and abs(ours) < _NEGLIGIBLE:
        ours = 0.0
    scale = Scale.OWN_UNIT
    if in_per_cent or figure.measure.is_of_growth:
        scale = Scale.PER_CENT
    elif _is_written_as_fraction(figure.value) or (figure.is_direction and path.unit in _FRACTIONS):
        scale = Scale.FRACTION
    return ComparedFigure(figure, name, path.label, path.unit, periods, origin, scale, ours)


def _is_written_as_fraction(value: Numeral | Direction) -> bool:
    return isinstance(value, Numeral) and (value.is_percent or value.is_points)


def _usual_origin(
    figure: FigureToCompare, run_result: RunResult, scenario: ScenarioResult, path: _ResultPath, periods: range
) -> str | int | None:
    """What a change or a direction is measured from, if the figure does not say. None stands for zero."""
    # A response to an impulse has no period 0: like a gain in welfare, it is already a change.
    is_response = split_name(figure.results[0])[0] == _RESPONSE
    if not figure.is_comparison or path.unit.is_change or is_response:
        return None
    if scenario.compare_to:
        return scenario.compare_to
    if figure.is_direction and figure.measure is Measure.MEAN_GROWTH:
        return None
    if len(path.periods) > 1 and figure.measure in (Measure.LEVEL, Measure.CHANGE, Measure.MEAN):
        if run_result.against_start:
            return path.periods[0]
        if figure.is_direction and figure.measure.is_of_one_period:
            if figure.periods is None:
                return path.periods[0]
            return periods[0] if len(periods) > 1 else periods[0] - 1
    raise InputError(_NO_COMPARISON.format(name=scenario.name))


def _is_change_in_per_cent(figure: FigureToCompare, path: _ResultPath, origin: str | int | None) -> bool:
    """As everywhere, a change is in per cent, but that of a rate or a balance is a difference. So is one in points."""
    if origin is None:
        return False
    if isinstance(figure.value, Direction):
        return figure.measure.is_of_one_period and not path.unit.by_difference
    if figure.measure is not Measure.CHANGE:
        return False
    if figure.value.is_percent and path.unit.by_difference and path.unit != DEVIATION and not path.unit.is_change:
        raise InputError(_PERCENT_OF_A_RATE.format(name=figure.results[0]))
    return not (path.unit.by_difference or figure.value.is_points)


def _difference(
    figure: FigureToCompare,
    run_result: RunResult,
    path: _ResultPath,
    periods: range,
    origin: str | int,
    in_per_cent: bool,
) -> float:
    """Ours, less the same measure in another scenario or period. A change in per cent is the mean over the periods."""
    if isinstance(origin, int):
        other, other_periods = path, range(origin, origin + 1)
    else:
        other, other_periods = _path(run_result, run_result.scenarios[origin], figure.results), periods
    new, old = path.measured(figure.measure, periods), other.measured(figure.measure, other_periods)
    if abs(new - old) <= _ROUNDING * abs(old):
        return 0.0
    if in_per_cent:
        return float(change(path.over(periods), other.over(other_periods), LEVEL).mean())
    return new - old
