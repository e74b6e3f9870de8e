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
from tarazu.support.messages import QUOTED, Message, counted, join, listed, numeral

TOLD_ONE_BY_ONE = 4
"""With more scenarios than this, the answer gives only their range."""
IN_PERCENT, IN_POINTS = Message("{value}%"), Message("{value} points")
_IN_UNITS = Message("{value} ({unit})")
_STILL = Message("{name} does not change.")
_AT = Message("{value} in {when}")
_PEAK = Message("a peak of {value} in {when}")
_TROUGH = Message("a trough of {value} in {when}")
_RANGE = Message('{name} in {when}: from {low} under "{lowest}" to {high} under "{highest}".')
_ALIKE = Message("{name} in {when}: {value} in every scenario.")
_ALIKE_IN_SOME = Message("{name} in {when}: {value} under {labels}.")
_ON_THE_WAY = Message('On the way it reaches {value} under "{label}", in {when}.')
LONG_RUN = Message("the long run")
_NOISE = 5e-5
_DECIMALS = ((1000, 0), (10, 1), (0.1, 2), (0.01, 3), (0, 4))
"""The number of decimals for a change of at least each size."""


def signed(value: float) -> Message:
    """A change with its sign. It has two decimals, fewer if it is large, and more if two would hide it."""
    size = abs(value)
    decimals = 2 if size < _NOISE else next(decimals for least, decimals in _DECIMALS if size >= least)
    return numeral(("+" if value >= _NOISE else "") + format_number(value, decimals))


def period_name(run_result: RunResult, period: int) -> Message:
    if period > 1000:
        return Message("{year}", year=period)
    return (Message("year {n}") if run_result.counts_years else Message("period {n}")).format(n=period)


@dataclass(frozen=True)
class ChangePath:
    """A result's change from its comparison, period by period, in the unit that a sentence uses."""

    name: str
    periods: Ints
    values: Floats
    form: Message
    unit_name: Message
    ends_at_rest: bool = False

    def told(self, at: int) -> Message:
        """The change in one period, with its unit."""
        return self.form.format(value=signed(float(self.values[at])), unit=self.unit_name)

    def when(self, run_result: RunResult, at: int) -> Message:
        is_last = at % len(self.periods) == len(self.periods) - 1
        return LONG_RUN if is_last and self.ends_at_rest else period_name(run_result, int(self.periods[at]))

    @property
    def peak(self) -> int:
        """The position of the largest change, of either sign."""
        return int(np.abs(np.nan_to_num(self.values)).argmax())

    @property
    def impact(self) -> int:
        """The position of the first change that can be noticed."""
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


def tell(run_result: RunResult, path: ChangePath) -> Message:
    """A sentence with the change on impact, any peak or trough that neither end shows, and the change at the end."""
    if not path.moves:
        return _STILL.format(name=path.name)
    values, first, last = np.nan_to_num(path.values), path.impact, len(path.values) - 1
    ends, noticeable = values[[first, last]], 0.1 * abs(values[path.peak])
    highest, lowest = int(values.argmax()), int(values.argmin())
    stops = {first: _AT}
    if highest > first and values[highest] - ends.max() > noticeable:
        stops[highest] = _PEAK
    if lowest > first and ends.min() - values[lowest] > noticeable:
        stops[lowest] = _TROUGH
    stops[last] = _AT
    parts = [stops[at].format(value=path.told(at), when=path.when(run_result, at)) for at in sorted(stops)]
    return Message("{name}: {parts}.", name=path.name, parts=join(parts, "; "))


def range_sentences(
    run_result: RunResult, paths: Sequence[tuple[ScenarioResult, ChangePath]], at: int = -1
) -> list[Message]:
    """A sentence with the lowest and the highest scenario in one period, and one on any much larger change."""
    ordered = [paths[number] for number in np.argsort([path.values[at] for _, path in paths], kind="stable")]
    (lowest, low), (highest, high) = ordered[0], ordered[-1]
    if not any(path.moves for _, path in paths):
        return [_STILL.format(name=low.name)]
    alike = _ALIKE if len(paths) == len(compared(run_result)) else _ALIKE_IN_SOME
    text = (alike if low.told(at) == high.told(at) else _RANGE).format(
        labels=quoted_labels([scenario for scenario, _ in paths]),
        name=low.name,
        when=low.when(run_result, at),
        value=low.told(at),
        low=low.told(at),
        high=high.told(at),
        lowest=lowest.label,
        highest=highest.label,
    )
    owner, most = paths[int(np.nan_to_num([abs(path.values[path.peak]) for _, path in paths]).argmax())]
    if abs(most.values[most.peak]) > 1.25 * max(abs(low.values[at]), abs(high.values[at])):
        when = most.when(run_result, most.peak)
        return [text, _ON_THE_WAY.format(value=most.told(most.peak), label=owner.label, when=when)]
    return [text]


def compared(run_result: RunResult) -> list[ScenarioResult]:
    """The scenarios that have a change to report."""
    return [
        scenario
        for scenario in run_result.scenarios.values()
        if scenario.compare_to or (run_result.against_start and scenario.changes)
        if not scenario.stands_for and not scenario.is_baseline
    ]


class Labelled(Protocol):
    @property
    def label(self) -> Message: ...


def quoted_labels(scenarios: Sequence[Labelled]) -> Message:
    return listed([QUOTED.format(label=scenario.label) for scenario in scenarios])


def headed(scenario: Labelled, sentences: Sequence[str]) -> Message:
    return Message("{label}. {sentences}", label=scenario.label, sentences=join(sentences))


def tell_all(run_result: RunResult, results: Sequence[dict[str, ChangePath]]) -> list[str]:
    """Sentences on several results, each of which has its paths by the scenarios' names."""
    scenarios = [scenario for scenario in compared(run_result) if any(scenario.name in paths for paths in results)]
    if len(scenarios) <= TOLD_ONE_BY_ONE:
        return [
            headed(scenario, [tell(run_result, paths[scenario.name]) for paths in results if scenario.name in paths])
            for scenario in scenarios
        ]
    return [
        join(range_sentences(run_result, [(run_result.scenarios[name], path) for name, path in paths.items()]))
        for paths in results
        if paths
    ]


def courses_of(run_result: RunResult, variable: str, key: Key = ()) -> dict[str, ChangePath]:
    """A result's change in each scenario that has one, by the scenario's name."""
    paths = {scenario.name: change_path(run_result, scenario, variable, key) for scenario in compared(run_result)}
    return {name: path for name, path in paths.items() if path}


def at_a_glance(run_result: RunResult, results: Sequence[dict[str, ChangePath]]) -> list[Table]:
    """A table for each unit, with each result's change on impact, at its largest, and at the end."""
    when = Message("When")
    columns: list[str] = ["", Message("On impact"), when, Message("Peak or trough"), when]
    columns.append(Message("In the long run") if run_result.ends_at_rest else Message("At the end"))
    tables: dict[Message, Table] = {}
    for paths in [paths for paths in results if any(path.moves for path in paths.values())]:
        first = next(iter(paths.values()))
        title = titled(Message("Changes from the comparison"), first.unit_name)
        table = tables.setdefault(title, Table(title, columns, [], decimals=[None, CHANGE, None, CHANGE, None, CHANGE]))
        table.strong_rows.append(len(table.rows))
        table.rows.append([first.name, *[None] * 5])
        for name, path in paths.items():
            impact, peak = ([float(path.values[at]), int(path.periods[at])] for at in (path.impact, path.peak))
            table.rows.append([run_result.scenarios[name].label, *impact, *peak, float(path.values[-1])])
    return list(tables.values())


def how_sure(run_result: RunResult) -> Message:
    """A sentence that counts the parameters that are assumed or fitted."""
    # A parameter counts once for all its members, except that each fitted value counts by itself.
    sources = {
        (stated.name, stated.index if stated.source.startswith("fitted") else ""): stated.source
        for stated in run_result.parameters
        if not isinstance(stated.value, str)
    }
    assumed, fitted = (sum(source.startswith(word) for source in sources.values()) for word in ("assumed", "fitted"))
    return counted(
        assumed,
        "How sure: of {total} numerical parameters, {count} is assumed and {fitted} fitted.",
        "How sure: of {total} numerical parameters, {count} are assumed and {fitted} fitted.",
        total=len(sources),
        fitted=fitted,
    )
