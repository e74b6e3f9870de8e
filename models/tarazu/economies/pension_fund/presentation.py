"""The fund's accounts, both groups' consumption and welfare, and the paper's table beside ours."""

import math
from collections.abc import Sequence

from tarazu.exhibits import Chart, Entry, Section, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.answer import Course, at_a_glance, course_of, courses_of, tell_all
from tarazu.frame.charts import path_charts
from tarazu.frame.comparison import (
    OLD_STEADY_STATE,
    SCENARIO,
    SUMMARY,
    comparison_tables,
)
from tarazu.text import Phrase, Text, join

_FUND = "liabilities_to_assets fund_assets fund_liabilities contributions pensions contribution_rate".split()
_PEOPLE = "worker_consumption retiree_consumption worker_welfare retiree_welfare".split()
_ECONOMY = "output capital wage worker_hours".split()
_ON_THE_WAY = ("liabilities_to_assets", "output", "inflation", "worker_welfare", "retiree_welfare")
_IN_PAPER = ("liabilities_to_assets", "worker_consumption_share", "retiree_consumption_share", "worker_hours")
# The paper's steady states, by years of work and of retirement.
_PAPER = {
    (23.05, 18.05): (0.705, 0.35, 0.32, 0.59),
    (28.05, 13.05): (0.701, 0.40, 0.27, 0.58),
    (28.05, 15.05): (0.705, 0.39, 0.28, 0.58),
    (28.05, 11.05): (0.68, 0.41, 0.26, 0.58),
}
_LATER = (28.05, 13.05)
_DEPARTS = Text(
    "The paper's levels are not reproduced. Its printed equations do not close, and its equation 55 prints the factor "
    "shares the other way round; ours are corrected.",
    "سطوح مقاله بازتولید نشده است. معادلات چاپ‌شده آن کامل نیستند و معادله 55 آن سهم عوامل را وارونه آورده است؛ معادلات "
    "ما اصلاح شده‌اند.",
)
_WHO_GAINS = Text(
    "In the paper, retirees gain about 1% from later retirement and workers lose. Here, in the "
    "long run, the welfare of "
    "retirees changes by {retirees} and that of workers by {workers}.",
    "در مقاله، بازنشستگان از بازنشستگی دیرتر حدود 1 درصد سود می‌برند و شاغلان زیان می‌کنند. در اینجا، در بلندمدت، رفاه "
    "بازنشستگان {retirees} و رفاه شاغلان {workers} تغییر می‌کند.",
)


def present(findings: Findings) -> list[Section]:
    summary = comparison_tables(findings, Text("Main results", "نتایج اصلی"), [*_FUND, *_PEOPLE, *_ECONOMY, "retirees"])
    courses = {name: _comparable(findings, name) for name in _ON_THE_WAY}
    timing = Text(
        "A period is a year. Quantities are per worker, and have no trend. Period 0 is the old "
        "steady state; every change becomes known in period 1.",
        "هر دوره یک سال است. مقادیر به ازای هر شاغل و بدون روند است. دوره 0 وضعیت پایدار اولیه "
        "است و همه تغییرها در دوره 1 اعلام می‌شوند.",
    )
    welfare = Text(
        "Welfare is comparable only between equal lengths of life: with an intertemporal elasticity below 1, "
        "this utility ranks a shorter life higher.",
        "رفاه تنها با طول عمر برابر مقایسه‌پذیر است: با کشش بین‌دوره‌ای کمتر از 1، این تابع مطلوبیت به عمر کوتاه‌تر "
        "عدد بزرگ‌تری می‌دهد.",
    )
    horizon = len(next(iter(findings.scenarios.values())).path("output")) - 1
    long, short = slice(0, min(101, horizon)), slice(0, min(21, horizon))

    def charts(names: Sequence[str], shown: slice, as_change: bool = True) -> list[Table | Chart]:
        return [chart for name in names for chart in path_charts(findings, name, shown, as_change)]

    fund = charts(_FUND, long, as_change=False)
    lead = [*tell_all(findings, [courses[name] for name in (_FUND[0], "output", *_PEOPLE[2:])]), timing]
    key = max(path_charts(findings, _FUND[0], long), key=lambda chart: len(chart.lines))
    sections = [
        Section(
            SUMMARY,
            [key, *at_a_glance(findings, list(courses.values())), *summary],
            [welfare],
            lead=lead,
            warnings=_departures(findings),
        ),
        Section(Text("The fund", "صندوق"), fund),
        Section(Text("Workers and retirees", "شاغلان و بازنشستگان"), charts(_PEOPLE, long)),
        Section(Text("The first years", "سال‌های نخست"), charts(("inflation", "output", _FUND[0], "investment"), short)),
    ]
    if (table := _beside_the_paper(findings)).rows:
        sections.append(Section(table.title, [table]))
    return sections


def _comparable(findings: Findings, name: str) -> dict[str, Course]:
    """Welfare says nothing where the length of life changes."""

    def same_life(scenario: ScenarioResult) -> bool:
        other = findings.scenarios.get(scenario.compare_to or "")
        return math.isclose(sum(_years(scenario, -1)), sum(_years(other, -1) if other else _years(scenario, 0)))

    courses = courses_of(findings, name)
    return {one: own for one, own in courses.items() if "welfare" not in name or same_life(findings.scenarios[one])}


def _departures(findings: Findings) -> list[Phrase]:
    if not findings.follows_a_paper:
        return []
    found: list[Phrase] = [_DEPARTS]
    for scenario in [one for one in findings.scenarios.values() if _years(one, -1) == _LATER][:1]:
        retirees, workers = (course_of(findings, scenario, f"{name}_welfare") for name in ("retiree", "worker"))
        found += (
            [_WHO_GAINS.format(retirees=retirees.told(-1), workers=workers.told(-1))] if retirees and workers else []
        )
    return found


def _years(scenario: ScenarioResult, at: int) -> tuple[float, float]:
    """Of work, and of retirement."""
    working, retired, delay = (
        float(scenario.path(name)[at] if name in scenario.series else scenario.settings[name])
        for name in ("working_years", "retired_years", "retirement_delay")
    )
    return round(working + delay, 9), round(retired - delay, 9)


def _beside_the_paper(findings: Findings) -> Table:
    first = next(iter(findings.scenarios.values()))
    rows: dict[tuple[float, ...], list[Entry]] = {}
    for label, scenario, at in [(OLD_STEADY_STATE, first, 0), *((s.label, s, -1) for s in findings.scenarios.values())]:
        years = _years(scenario, at)
        if printed := _PAPER.get(years):
            pairs = [(theirs, float(scenario.path(name)[at])) for name, theirs in zip(_IN_PAPER, printed)]
            rows.setdefault(years, [label, *(value for pair in pairs for value in pair)])
    whose = (Text("paper", "مقاله"), Text("this run", "این اجرا"))
    columns: list[Phrase] = [
        SCENARIO,
        *(join([findings.label(name), one], ": ") for name in _IN_PAPER for one in whose),
    ]
    note = Text(
        "The paper's printed equations do not close. "
        "The corrected ones do not reproduce its levels, and were not tuned to.",
        "معادلات چاپ‌شده مقاله کامل نیستند. معادلات اصلاح‌شده سطوح آن را بازتولید نمی‌کنند و برای این کار تنظیم نشده‌اند.",
    )
    return Table(Text("Beside the paper", "مقایسه با مقاله"), columns, list(rows.values()), note, [None] + [3] * 8)
