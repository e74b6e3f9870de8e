"""Plain sentences about results, made by rule: when a change begins, how far it goes, and where it ends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tarazu.arrays import Floats, Ints, Key
from tarazu.exhibits import CHANGE, Entry, Table, format_number
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.comparison import SCENARIO
from tarazu.measures import DEVIATION, RATE, RELATIVE_GAIN
from tarazu.text import Phrase, Text, join

TOLD_ONE_BY_ONE = 3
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
LONG_RUN = Text("the long run", "بلندمدت")
_NOISE = 5e-5


def signed(value: float) -> str:
    """Two decimals, or two digits of a change that they would hide."""
    size = abs(value)
    decimals = (
        0 if size >= 1000 else 1 if size >= 10 else 2 if size >= 0.1 or size < _NOISE else 3 if size >= 0.01 else 4
    )
    return ("+" if value >= _NOISE else "") + format_number(value, decimals)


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
    first = int((np.abs(values) >= max(_NOISE, 1e-3 * abs(values[peak]))).argmax())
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
        one for one in findings.scenarios.values() if (one.compare_to or findings.against_start) and not one.stands_for
    ]


def headed(scenario: ScenarioResult, sentences: Sequence[Phrase]) -> Text:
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


def at_a_glance(findings: Findings, courses: Sequence[dict[str, Course]]) -> Table:
    """A row for each scenario and result: the impact, the largest change, and the end."""
    rows: list[list[Entry]] = []
    strong = []
    for own in [own for own in courses if any(course.moves for course in own.values())]:
        first = next(iter(own.values()))
        strong.append(len(rows))
        rows.append([first.name, first.form.format(value="").stripped, *[None] * 5])
        for name, course in own.items():
            impact = int((np.abs(np.nan_to_num(course.values)) >= _NOISE).argmax())
            dated = [
                entry for at in (impact, course.peak) for entry in (float(course.values[at]), int(course.periods[at]))
            ]
            rows.append([findings.scenarios[name].label, None, *dated, float(course.values[-1])])
    when = Text("When", "زمان")
    columns: list[Phrase] = [SCENARIO, Text("Change in", "نوع تغییر"), Text("On impact", "اثر آنی"), when]
    columns += [Text("Peak or trough", "اوج یا حضیض"), when]
    columns.append(Text("In the long run", "در بلندمدت") if findings.ends_at_rest else Text("At the end", "در پایان"))
    title = Text("Impact, peak and end", "اثر آنی، اوج و پایان")
    return Table(title, columns, rows, decimals=[None, None, CHANGE, None, CHANGE, None, CHANGE], strong_rows=strong)
