"""Profiles by age, paths of the totals, one cohort's life, and the gain by cohort."""

from itertools import product

import numpy as np

from tarazu.arrays import Floats
from tarazu.economies.life_cycle.answer import beside_the_paper, departures, growth_factor, in_words
from tarazu.exhibits import CHANGE, Chart, Entry, Line, Section, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.answer import at_a_glance, courses_of
from tarazu.frame.charts import families, path_charts, scenario_charts
from tarazu.frame.comparison import (
    MOST_LINES,
    OLD_STEADY_STATE,
    PERCENT,
    PERIOD,
    SUMMARY,
    comparison_tables,
)
from tarazu.text import Phrase, Text, join

_TOTALS = (
    "capital labour output output_per_head total_consumption capital_per_effective_worker wage interest_rate "
    "mean_hours contribution_rate replacement_rate pension income_tax dependency_ratio working_years"
).split()
_ON_THE_WAY = ("output_per_head", "total_consumption", "capital", "income_tax", "contribution_rate")
_GROWING_PERIODS = 61
_PROFILES = ("assets", "hours", "consumption")
_AGE = Text("Age, in periods", "سن، بر حسب دوره")
_BIRTH = Text("Period of birth", "دوره تولد")


def present(findings: Findings) -> list[Section]:
    scenarios = list(findings.scenarios.values())[: MOST_LINES - 1]
    timing = Text(
        "Period 0 is the old steady state. Every change, even a later one, becomes known at the start of period 1.",
        "دوره 0 وضعیت پایدار اولیه است. همه تغییرها، حتی تغییرهای دیرتر، در آغاز دوره 1 اعلام می‌شوند.",
    )
    size = Text(
        "Ages are counted from the start of working life. Totals are measured against the youngest cohort and its "
        "productivity, so they rise when births slow down; to compare living standards, read output per head.",
        "سن از آغاز زندگی کاری شمرده می‌شود. مقادیر کل نسبت به جوان‌ترین نسل و بهره‌وری آن سنجیده شده‌اند و با کاهش "
        "زادوولد بالا می‌روند؛ برای مقایسه سطح زندگی، تولید سرانه را ببینید.",
    )
    every = [*_TOTALS, "productivity_level"]
    moving = [name for name in every if any(np.ptp(s.path(name)) > 1e-9 for s in scenarios)] or ["capital"]
    shown = [name for name in every if name in _TOTALS or name in moving]
    courses = [courses_of(findings, name) for name in _ON_THE_WAY]
    gains, window = _gains(findings, scenarios), _while_moving(scenarios)
    items = [
        *gains.items[:1],
        *at_a_glance(findings, courses),
        *comparison_tables(findings, Text("Main results", "نتایج اصلی"), shown),
    ]
    transition = [chart for name in moving for chart in path_charts(findings, name, window)]
    return [
        Section(
            SUMMARY,
            [*items, *beside_the_paper(findings)],
            [timing, size],
            lead=in_words(findings),
            warnings=departures(findings),
        ),
        gains,
        Section(Text("Transition", "مسیر گذار"), [*transition]),
        _growing_levels(findings, window),
        _profiles(findings, scenarios),
        _one_life(findings, scenarios),
    ]


def _growing_levels(findings: Findings, window: slice) -> Section:
    """The totals with the growth of population and productivity put back."""
    scenarios, charts = findings.scenarios.values(), []
    periods = next(iter(scenarios)).series["capital"].periods[window][:_GROWING_PERIODS]
    for name in ("capital", "output", "total_consumption"):
        for family in families(findings) or [list(findings.scenarios)]:
            own = [findings.scenarios[one] for one in family][: MOST_LINES - 1]
            lines = [Line(one.label, (one.path(name) * one.path("trend_level"))[periods].tolist()) for one in own]
            old = own[0].path(name)[0] * growth_factor(own[0]) ** periods
            lines.append(Line(OLD_STEADY_STATE, old.tolist(), colour=MOST_LINES - 1))
            charts.append(Chart(findings.label(name), "line", periods.tolist(), lines, PERIOD, findings.unit(name)))
    return Section(Text("Growing levels", "سطوح رشدیابنده"), [*charts])


def _while_moving(scenarios: list[ScenarioResult]) -> slice:
    """Up to a little after capital has come within 1% of the end of its way."""
    paths = np.array([scenario.path("capital") for scenario in scenarios])
    distance = np.abs(paths - paths[:, -1:])
    far = np.flatnonzero((distance > 0.01 * distance.max() + 1e-12).any(axis=0))
    return slice(0, min(int(1.2 * far.max(initial=8)) + 2, paths.shape[1] - 1))


def _ages(scenario: ScenarioResult) -> list[Entry]:
    return [int(age) for (age,) in scenario.series["consumption"].keys]


def _by_age(findings: Findings, scenarios: list[ScenarioResult], name: str, profiles: list[Floats]) -> Chart:
    """The old steady state comes last, so that a scenario has one colour in every chart."""
    lines = [Line(scenario.label, profile.tolist()) for scenario, profile in zip(scenarios, profiles)]
    lines.append(Line(OLD_STEADY_STATE, scenarios[0].series[name].values[0].tolist()))
    return Chart(findings.label(name), "line", _ages(scenarios[0]), lines, _AGE, findings.unit(name))


def _profiles(findings: Findings, scenarios: list[ScenarioResult]) -> Section:
    charts = [_by_age(findings, scenarios, name, [s.series[name].values[-1] for s in scenarios]) for name in _PROFILES]
    words = Text(
        "The old steady state, and each scenario's new one.", "وضعیت پایدار اولیه و وضعیت پایدار جدید هر سناریو."
    )
    return Section(Text("Profiles by age", "نیمرخ سنی"), [*charts], [words])


def _one_life(findings: Findings, scenarios: list[ScenarioResult]) -> Section:
    ages = np.arange(len(_ages(scenarios[0])))
    settings = scenarios[0].settings
    born = int(settings.get("cohort_shown", 1 - int(settings["working_years"]) // 2))
    charts = []
    for name, family in product(_PROFILES, families(findings) or [[scenarios[0].name]]):
        own = [findings.scenarios[one] for one in family][: MOST_LINES - 1]
        lives = [one.series[name].values[np.clip(born + ages, 0, len(one.path("output")) - 1), ages] for one in own]
        charts.append(_by_age(findings, own, name, lives))
    words = Text(
        "The cohort born in period {born}. For another, run with --set cohort_shown=PERIOD.",
        "نسل متولد دوره ({born}). برای نسل دیگر، پارامتر cohort_shown را تغییر دهید.",
    )
    return Section(Text("One cohort's life", "زندگی یک نسل"), [*charts], [words.format(born=born)])


def _gains(findings: Findings, scenarios: list[ScenarioResult]) -> Section:
    births = [int(birth) for (birth,) in scenarios[0].series["welfare_gain"].keys]
    gains = 100 * np.array([scenario.series["welfare_gain"].values[0] for scenario in scenarios])
    lives = len(_ages(scenarios[0]))
    shown = min(len(births), lives + _while_moving(scenarios).stop)
    title = Text("Gain, as a share of consumption for the rest of life", "سود رفاهی، معادل سهمی از مصرف باقی عمر")
    paths = {scenario.name: gain[:shown] for scenario, gain in zip(scenarios, gains)}
    first_age = int(scenarios[0].settings["first_age"])
    picked = [*range(0, min(2 * lives, len(births) - 1), max(1, lives // 9)), len(births) - 1]
    rows: list[list[Entry]] = [
        [births[at], first_age + 1 - births[at] if births[at] <= 1 else None, *gains[:, at].tolist()] for at in picked
    ]
    rows[-1][0] = Text("Long run", "بلندمدت")
    columns: list[Phrase] = [
        _BIRTH,
        Text("Age in period 1", "سن در دوره 1"),
        *(join([s.label, PERCENT], ", ") for s in scenarios),
    ]
    note = Text(
        "Each scenario is set against what it is compared with. A loss is negative.",
        "هر سناریو با مبنای مقایسه خود سنجیده شده است. زیان با عدد منفی نشان داده می‌شود.",
    )
    table = Table(title, columns, rows, note, [None, None] + [CHANGE] * len(scenarios))
    return Section(
        Text("Winners and losers", "برندگان و بازندگان"),
        [*scenario_charts(findings, title, np.array(births[:shown]), paths, _BIRTH, PERCENT), table],
    )
