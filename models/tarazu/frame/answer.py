"""Plain sentences about results, made by rule: when a change begins, how far it goes, and where it ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tarazu.arrays import Floats, Ints, Key
from tarazu.exhibits import CHANGE, Table, format_number
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.comparison import titled
from tarazu.measures import DEVIATION, RATE, RELATIVE_GAIN
from tarazu.text import Phrase, Text, join, numeral

TOLD_ONE_BY_ONE = 4
"""More scenarios than this are told by their range."""
IN_PERCENT, IN_POINTS = Text("{value}%", "{value} درصد"), Text("{value} points", "{value} واحد درصد")
_IN_UNITS = Text("{value} ({unit})", "{value} ({unit})")
_STILL = Text("{name} does not change.", "{name} تغییری نمی‌کند.")
_AT = Text("{value} in {when}", "{value} در {when}")
_PEAK = Text("a peak of {value} in {when}", "اوج {value} در {when}")
_TROUGH = Text("a trough of {value} in {when}", "حضیض {value} در {when}")
_RANGE = Text(
    '{name} in {when}: from {low} under "{lowest}" to {high} under "{highest}".',
    "{name} در {when}: از {low} در «{lowest}» تا {high} در «{highest}».",
)
_ALIKE = Text("{name} in {when}: {value} in every scenario.", "{name} در {when}: {value} در همه سناریوها.")
_ON_THE_WAY = Text(
    'On the way it reaches {value} under "{label}", in {when}.',
    "در میانه راه، در «{label}» به {value} در {when} می‌رسد.",
)
_HOW_SURE = Text(
    "How sure: of {count} numerical parameters, {assumed} are assumed and {fitted} fitted. These "
    "figures carry no range; "
    "a sensitivity study gives one.",
    "میزان اطمینان: از {count} پارامتر عددی، {assumed} مورد فرضی و {fitted} مورد برازش‌شده است. این ارقام بازه اطمینان "
    "ندارند؛ مطالعه حساسیت آن را می‌دهد.",
)
LONG_RUN = Text("the long run", "بلندمدت")
_NOISE = 5e-5


def signed(value: float) -> Text:
    """Two decimals, or two digits of a change that they would hide."""
    size = abs(value)
    decimals = (
        0 if size >= 1000 else 1 if size >= 10 else 2 if size >= 0.1 or size < _NOISE else 3 if size >= 0.01 else 4
    )
    return numeral(("+" if value >= _NOISE else "") + format_number(value, decimals))


def period_name(findings: Findings, period: int) -> Text:
    if period > 1000:
        return Text(str(period), f"سال {period}")
    return (Text("period {n}", "دوره {n}") if findings.against_start else Text("year {n}", "سال {n}")).format(n=period)


@dataclass(frozen=True)
class Course:
    """A result's change from its comparison, period by period, in the unit in which it is told."""

    name: Phrase
    periods: Ints
    values: Floats
    form: Text
    ends_at_rest: bool = False

    def told(self, at: int) -> Text:
        return self.form.format(value=signed(float(self.values[at])))

    def when(self, findings: Findings, at: int) -> Text:
        is_last = at % len(self.periods) == len(self.periods) - 1
        return LONG_RUN if is_last and self.ends_at_rest else period_name(findings, int(self.periods[at]))

    @property
    def peak(self) -> int:
        return int(np.abs(np.nan_to_num(self.values)).argmax())

    @property
    def impact(self) -> int:
        return int((np.abs(np.nan_to_num(self.values)) >= max(_NOISE, 1e-3 * abs(self.values[self.peak]))).argmax())

    @property
    def moves(self) -> bool:
        return bool(abs(self.values[self.peak]) >= _NOISE)


def course_of(findings: Findings, scenario: ScenarioResult, variable: str, key: Key = ()) -> Course | None:
    series = scenario.series.get(variable)
    if series is None or key not in series.column or (changes := findings.change(scenario, variable)) is None:
        return None
    unit, values = findings.quantities[variable].unit, changes[:, series.column[key]]
    form = IN_POINTS if unit == RATE else IN_PERCENT
    if unit in (RATE, RELATIVE_GAIN, DEVIATION):
        values = 100 * values
    elif unit.by_difference:
        form = _IN_UNITS.format(value="{value}", unit=findings.unit(variable).escaped)
    return Course(findings.label(variable, key), series.periods, values, form, findings.ends_at_rest)


def tell(findings: Findings, course: Course) -> Text:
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
    parts = [stops[at].format(value=course.told(at), when=course.when(findings, at)) for at in sorted(stops)]
    return Text("{name}: {parts}.", "{name}: {parts}.").format(name=course.name, parts=join(parts, "; "))


def tell_range(findings: Findings, courses: Sequence[tuple[ScenarioResult, Course]], at: int = -1) -> Text:
    """The lowest and the highest scenario in one period, and a larger change before it."""
    ordered = sorted(courses, key=lambda pair: pair[1].values[at])
    (lowest, low), (highest, high) = ordered[0], ordered[-1]
    if not any(course.moves for _, course in courses):
        return _STILL.format(name=low.name)
    text = (_ALIKE if low.told(at) == high.told(at) else _RANGE).format(
        name=low.name,
        when=low.when(findings, at),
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
                _ON_THE_WAY.format(value=most.told(most.peak), label=owner.label, when=most.when(findings, most.peak)),
            ]
        )
    return text


def compared(findings: Findings) -> list[ScenarioResult]:
    return [
        one
        for one in findings.scenarios.values()
        if (one.compare_to or (findings.against_start and one.changes)) and not one.stands_for
    ]


class Labelled(Protocol):
    @property
    def label(self) -> Text: ...


def headed(scenario: Labelled, sentences: Sequence[Phrase]) -> Text:
    return Text("{label}. {sentences}", "{label}. {sentences}").format(label=scenario.label, sentences=join(sentences))


def tell_all(findings: Findings, courses: Sequence[dict[str, Course]]) -> list[Phrase]:
    """Each of several results has a course for each scenario that has one, by the scenario's name."""
    scenarios = [one for one in compared(findings) if any(one.name in course for course in courses)]
    if len(scenarios) <= TOLD_ONE_BY_ONE:
        return [headed(one, [tell(findings, own[one.name]) for own in courses if one.name in own]) for one in scenarios]
    return [
        tell_range(findings, [(findings.scenarios[name], one) for name, one in own.items()]) for own in courses if own
    ]


def courses_of(findings: Findings, variable: str, key: Key = ()) -> dict[str, Course]:
    return {one.name: own for one in compared(findings) if (own := course_of(findings, one, variable, key))}


def at_a_glance(findings: Findings, courses: Sequence[dict[str, Course]]) -> list[Table]:
    """For each result and scenario the impact, the largest change and the end, in a table for each unit."""
    when = Text("When", "زمان")
    columns: list[Phrase] = ["", Text("On impact", "اثر آنی"), when, Text("Peak or trough", "اوج یا حضیض"), when]
    columns.append(Text("In the long run", "در بلندمدت") if findings.ends_at_rest else Text("At the end", "در پایان"))
    tables: dict[Text, Table] = {}
    for own in [own for own in courses if any(course.moves for course in own.values())]:
        first = next(iter(own.values()))
        title = titled(
            Text("Changes from the comparison", "تغییر نسبت به مبنای مقایسه"), first.form.format(value="").stripped
        )
        table = tables.setdefault(title, Table(title, columns, [], decimals=[None, CHANGE, None, CHANGE, None, CHANGE]))
        table.strong_rows.append(len(table.rows))
        table.rows.append([first.name, *[None] * 5])
        for name, course in own.items():
            dated = [
                x for at in (course.impact, course.peak) for x in (float(course.values[at]), int(course.periods[at]))
            ]
            table.rows.append([findings.scenarios[name].label, *dated, float(course.values[-1])])
    return list(tables.values())


def how_sure(findings: Findings) -> Text:
    sources = {one.name: one.source for one in findings.parameters if not isinstance(one.value, str)}
    assumed, fitted = (sum(source.startswith(word) for source in sources.values()) for word in ("assumed", "fitted"))
    return _HOW_SURE.format(count=len(sources), assumed=assumed, fitted=fitted)
