"""Plain sentences about results, made by rule: when a change begins, how far it goes, and where it ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tarazu.frame.comparison import titled
from tarazu.frame.exhibits import CHANGE, Table, format_number
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import DEVIATION, RATE, RELATIVE_GAIN
from tarazu.support.arrays import Floats, Ints, Key
from tarazu.support.messages import Message, join, numeral

TOLD_ONE_BY_ONE = 4
"""More scenarios than this are told by their range."""
IN_PERCENT, IN_POINTS = Message("{value}%"), Message("{value} points")
_IN_UNITS = Message("{value} ({unit})")
_STILL = Message("{name} does not change.")
_AT = Message("{value} in {when}")
_PEAK = Message("a peak of {value} in {when}")
_TROUGH = Message("a trough of {value} in {when}")
_RANGE = Message('{name} in {when}: from {low} under "{lowest}" to {high} under "{highest}".')
_ALIKE = Message("{name} in {when}: {value} in every scenario.")
_ON_THE_WAY = Message('On the way it reaches {value} under "{label}", in {when}.')
_HOW_SURE = Message(
    "How sure: of {count} numerical parameters, {assumed} are assumed and {fitted} fitted. These figures carry "
    "no range; a sensitivity study gives one."
)
LONG_RUN = Message("the long run")
_NOISE = 5e-5


def signed(value: float) -> Message:
    """Two decimals, or two digits of a change that they would hide."""
    size = abs(value)
    decimals = (
        0 if size >= 1000 else 1 if size >= 10 else 2 if size >= 0.1 or size < _NOISE else 3 if size >= 0.01 else 4
    )
    return numeral(("+" if value >= _NOISE else "") + format_number(value, decimals))


def period_name(run_result: RunResult, period: int) -> Message:
    if period > 1000:
        return Message("{year}", year=period)
    return (Message("period {n}") if run_result.against_start else Message("year {n}")).format(n=period)


@dataclass(frozen=True)
class ChangePath:
    """A result's change from its comparison, period by period, in the unit in which it is told."""

    name: str
    periods: Ints
    values: Floats
    form: Message
    unit_name: Message
    ends_at_rest: bool = False

    def told(self, at: int) -> Message:
        return self.form.format(value=signed(float(self.values[at])), unit=self.unit_name)

    def when(self, run_result: RunResult, at: int) -> Message:
        is_last = at % len(self.periods) == len(self.periods) - 1
        return LONG_RUN if is_last and self.ends_at_rest else period_name(run_result, int(self.periods[at]))

    @property
    def peak(self) -> int:
        return int(np.abs(np.nan_to_num(self.values)).argmax())

    @property
    def impact(self) -> int:
        return int((np.abs(np.nan_to_num(self.values)) >= max(_NOISE, 1e-3 * abs(self.values[self.peak]))).argmax())

    @property
    def moves(self) -> bool:
        return bool(abs(self.values[self.peak]) >= _NOISE)


def change_path(run_result: RunResult, scenario: ScenarioResult, variable: str, key: Key = ()) -> ChangePath | None:
    series = scenario.series.get(variable)
    if series is None or key not in series.column or (changes := run_result.change(scenario, variable)) is None:
        return None
    unit, values = run_result.quantities[variable].unit, changes[:, series.column[key]]
    form, unit_name = (IN_POINTS, Message("points")) if unit == RATE else (IN_PERCENT, Message("%"))
    if unit in (RATE, RELATIVE_GAIN, DEVIATION):
        values = 100 * values
    elif unit.by_difference:
        form, unit_name = _IN_UNITS, run_result.unit(variable)
    return ChangePath(run_result.label(variable, key), series.periods, values, form, unit_name, run_result.ends_at_rest)


def tell(run_result: RunResult, course: ChangePath) -> Message:
    """The impact, a peak or a trough that neither end shows, and the end."""
    if not course.moves:
        return _STILL.format(name=course.name)
    values, peak, last = np.nan_to_num(course.values), course.peak, len(course.values) - 1
    first = course.impact
    stops = {first: _AT}
    for at, words in ((int(values.argmax()), _PEAK), (int(values.argmin()), _TROUGH)):
        beyond = (
            min(values[at] - values[end] for end in (first, last))
            if words is _PEAK
            else min(values[end] - values[at] for end in (first, last))
        )
        if at > first and beyond > 0.1 * abs(values[peak]):
            stops[at] = words
    stops[last] = _AT
    parts = [stops[at].format(value=course.told(at), when=course.when(run_result, at)) for at in sorted(stops)]
    return Message("{name}: {parts}.", name=course.name, parts=join(parts, "; "))


def tell_range(run_result: RunResult, courses: Sequence[tuple[ScenarioResult, ChangePath]], at: int = -1) -> Message:
    """The lowest and the highest scenario in one period, and a larger change before it."""
    ordered = sorted(courses, key=lambda pair: pair[1].values[at])
    (lowest, low), (highest, high) = ordered[0], ordered[-1]
    if not any(course.moves for _, course in courses):
        return _STILL.format(name=low.name)
    text = (_ALIKE if low.told(at) == high.told(at) else _RANGE).format(
        name=low.name,
        when=low.when(run_result, at),
        value=low.told(at),
        low=low.told(at),
        high=high.told(at),
        lowest=lowest.label,
        highest=highest.label,
    )
    owner, most = max(courses, key=lambda pair: abs(pair[1].values[pair[1].peak]))
    if abs(most.values[most.peak]) > 1.25 * max(abs(low.values[at]), abs(high.values[at])):
        return join(
            [
                text,
                _ON_THE_WAY.format(
                    value=most.told(most.peak), label=owner.label, when=most.when(run_result, most.peak)
                ),
            ]
        )
    return text


def compared(run_result: RunResult) -> list[ScenarioResult]:
    return [
        one
        for one in run_result.scenarios.values()
        if (one.compare_to or (run_result.against_start and one.changes)) and not one.stands_for
    ]


class Labelled(Protocol):
    @property
    def label(self) -> Message: ...


def headed(scenario: Labelled, sentences: Sequence[str]) -> Message:
    return Message("{label}. {sentences}", label=scenario.label, sentences=join(sentences))


def tell_all(run_result: RunResult, courses: Sequence[dict[str, ChangePath]]) -> list[str]:
    """Each of several results has a course for each scenario that has one, by the scenario's name."""
    scenarios = [one for one in compared(run_result) if any(one.name in course for course in courses)]
    if len(scenarios) <= TOLD_ONE_BY_ONE:
        return [
            headed(one, [tell(run_result, own[one.name]) for own in courses if one.name in own]) for one in scenarios
        ]
    return [
        tell_range(run_result, [(run_result.scenarios[name], one) for name, one in own.items()])
        for own in courses
        if own
    ]


def courses_of(run_result: RunResult, variable: str, key: Key = ()) -> dict[str, ChangePath]:
    return {one.name: own for one in compared(run_result) if (own := change_path(run_result, one, variable, key))}


def at_a_glance(run_result: RunResult, courses: Sequence[dict[str, ChangePath]]) -> list[Table]:
    """For each result and scenario the impact, the largest change and the end, in a table for each unit."""
    when = Message("When")
    columns: list[str] = ["", Message("On impact"), when, Message("Peak or trough"), when]
    columns.append(Message("In the long run") if run_result.ends_at_rest else Message("At the end"))
    tables: dict[Message, Table] = {}
    for own in [own for own in courses if any(course.moves for course in own.values())]:
        first = next(iter(own.values()))
        title = titled(Message("Changes from the comparison"), first.unit_name)
        table = tables.setdefault(title, Table(title, columns, [], decimals=[None, CHANGE, None, CHANGE, None, CHANGE]))
        table.strong_rows.append(len(table.rows))
        table.rows.append([first.name, *[None] * 5])
        for name, course in own.items():
            dated = [
                x for at in (course.impact, course.peak) for x in (float(course.values[at]), int(course.periods[at]))
            ]
            table.rows.append([run_result.scenarios[name].label, *dated, float(course.values[-1])])
    return list(tables.values())


def how_sure(run_result: RunResult) -> Message:
    sources = {one.name: one.source for one in run_result.parameters if not isinstance(one.value, str)}
    assumed, fitted = (sum(source.startswith(word) for source in sources.values()) for word in ("assumed", "fitted"))
    return _HOW_SURE.format(count=len(sources), assumed=assumed, fitted=fitted)
