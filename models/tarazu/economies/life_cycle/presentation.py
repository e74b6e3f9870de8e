"""Profiles by age, paths of the totals, one cohort's life, and the gain by cohort."""

from itertools import product

import numpy as np

from tarazu.economies.life_cycle.answer import beside_the_paper, departures, growth_factor, in_words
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
from tarazu.frame.exhibits import CHANGE, Chart, Entry, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, join

_TOTALS = (
    "capital labour output output_per_head total_consumption capital_per_effective_worker wage interest_rate "
    "mean_hours contribution_rate replacement_rate pension income_tax dependency_ratio working_years"
).split()
_ON_THE_WAY = ("output_per_head", "total_consumption", "capital", "income_tax", "contribution_rate")
_GROWING_PERIODS = 61
_PROFILES = ("assets", "hours", "consumption")
_AGE = Message("Age, in periods")
_BIRTH = Message("Period of birth")


def present(run_result: RunResult) -> list[Section]:
    scenarios = list(run_result.scenarios.values())[: MOST_LINES - 1]
    timing = Message(
        "Period 0 is the old steady state. Every change, even a later one, becomes known at the start of period 1."
    )
    size = Message(
        "Ages are counted from the start of working life. Totals are measured against the youngest cohort and "
        "its productivity, so they rise when births slow down; to compare living standards, read output per head."
    )
    every = [*_TOTALS, "productivity_level"]
    moving = [name for name in every if any(np.ptp(s.path(name)) > 1e-9 for s in scenarios)] or ["capital"]
    shown = [name for name in every if name in _TOTALS or name in moving]
    courses = [courses_of(run_result, name) for name in _ON_THE_WAY]
    gains, window = _gains(run_result, scenarios), _while_moving(scenarios)
    items = [
        *gains.items[:1],
        *at_a_glance(run_result, courses),
        *comparison_tables(run_result, Message("Main results"), shown),
    ]
    transition = [chart for name in moving for chart in path_charts(run_result, name, window)]
    return [
        Section(
            SUMMARY,
            [*items, *beside_the_paper(run_result)],
            [timing, size],
            lead=in_words(run_result),
            warnings=departures(run_result),
        ),
        gains,
        Section(Message("Transition"), [*transition]),
        _growing_levels(run_result, window),
        _profiles(run_result, scenarios),
        _one_life(run_result, scenarios),
    ]


def _growing_levels(run_result: RunResult, window: slice) -> Section:
    """The totals with the growth of population and productivity put back."""
    scenarios, charts = run_result.scenarios.values(), []
    periods = next(iter(scenarios)).series["capital"].periods[window][:_GROWING_PERIODS]
    for name in ("capital", "output", "total_consumption"):
        for family in families(run_result) or [list(run_result.scenarios)]:
            own = [run_result.scenarios[one] for one in family][: MOST_LINES - 1]
            lines = [Line(one.label, (one.path(name) * one.path("trend_level"))[periods].tolist()) for one in own]
            old = own[0].path(name)[0] * growth_factor(own[0]) ** periods
            lines.append(Line(OLD_STEADY_STATE, old.tolist(), colour=MOST_LINES - 1))
            charts.append(Chart(run_result.label(name), "line", periods.tolist(), lines, PERIOD, run_result.unit(name)))
    return Section(Message("Growing levels"), [*charts])


def _while_moving(scenarios: list[ScenarioResult]) -> slice:
    """Up to a little after capital has come within 1% of the end of its way."""
    paths = np.array([scenario.path("capital") for scenario in scenarios])
    distance = np.abs(paths - paths[:, -1:])
    far = np.flatnonzero((distance > 0.01 * distance.max() + 1e-12).any(axis=0))
    return slice(0, min(int(1.2 * far.max(initial=8)) + 2, paths.shape[1] - 1))


def _ages(scenario: ScenarioResult) -> list[Entry]:
    return [int(age) for (age,) in scenario.series["consumption"].keys]


def _by_age(run_result: RunResult, scenarios: list[ScenarioResult], name: str, profiles: list[Floats]) -> Chart:
    """The old steady state comes last, so that a scenario has one colour in every chart."""
    lines = [Line(scenario.label, profile.tolist()) for scenario, profile in zip(scenarios, profiles)]
    lines.append(Line(OLD_STEADY_STATE, scenarios[0].series[name].values[0].tolist()))
    return Chart(run_result.label(name), "line", _ages(scenarios[0]), lines, _AGE, run_result.unit(name))


def _profiles(run_result: RunResult, scenarios: list[ScenarioResult]) -> Section:
    charts = [
        _by_age(run_result, scenarios, name, [s.series[name].values[-1] for s in scenarios]) for name in _PROFILES
    ]
    words = Message("The old steady state, and each scenario's new one.")
    return Section(Message("Profiles by age"), [*charts], [words])


def _one_life(run_result: RunResult, scenarios: list[ScenarioResult]) -> Section:
    ages = np.arange(len(_ages(scenarios[0])))
    settings = scenarios[0].settings
    born = int(settings.get("cohort_shown", 1 - int(settings["working_years"]) // 2))
    charts = []
    for name, family in product(_PROFILES, families(run_result) or [[scenarios[0].name]]):
        own = [run_result.scenarios[one] for one in family][: MOST_LINES - 1]
        lives = [one.series[name].values[np.clip(born + ages, 0, len(one.path("output")) - 1), ages] for one in own]
        charts.append(_by_age(run_result, own, name, lives))
    words = Message("The cohort born in period {born}. For another, run with --set cohort_shown=PERIOD.")
    return Section(Message("One cohort's life"), [*charts], [words.format(born=born)])


def _gains(run_result: RunResult, scenarios: list[ScenarioResult]) -> Section:
    births = [int(birth) for (birth,) in scenarios[0].series["welfare_gain"].keys]
    gains = 100 * np.array([scenario.series["welfare_gain"].values[0] for scenario in scenarios])
    lives = len(_ages(scenarios[0]))
    shown = min(len(births), lives + _while_moving(scenarios).stop)
    title = Message("Gain, as a share of consumption for the rest of life")
    paths = {scenario.name: gain[:shown] for scenario, gain in zip(scenarios, gains)}
    first_age = int(scenarios[0].settings["first_age"])
    picked = [*range(0, min(2 * lives, len(births) - 1), max(1, lives // 9)), len(births) - 1]
    rows: list[list[Entry]] = [
        [births[at], first_age + 1 - births[at] if births[at] <= 1 else None, *gains[:, at].tolist()] for at in picked
    ]
    rows[-1][0] = Message("Long run")
    columns: list[str] = [
        _BIRTH,
        Message("Age in period 1"),
        *(join([s.label, PERCENT], ", ") for s in scenarios),
    ]
    note = Message("Each scenario is set against what it is compared with. A loss is negative.")
    table = Table(title, columns, rows, note, [None, None] + [CHANGE] * len(scenarios))
    return Section(
        Message("Winners and losers"),
        [*scenario_charts(run_result, title, np.array(births[:shown]), paths, _BIRTH, PERCENT), table],
    )
