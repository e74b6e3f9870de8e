"""Profiles by age, paths of the totals, one cohort's life, and the gain by cohort."""

from itertools import product

import numpy as np

from tarazu.economies.life_cycle.answer import departures, first_scenario, growth_factor, in_words
from tarazu.economies.life_cycle.first_page import first_page
from tarazu.frame.answer import at_a_glance, compared, courses_of
from tarazu.frame.charts import families, path_charts, scenario_charts
from tarazu.frame.comparison import MOST_LINES, OLD_STEADY_STATE, PERCENT, PERIOD, SUMMARY, comparison_tables
from tarazu.frame.exhibits import CHANGE, Chart, Entry, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, join

_TOTALS = (
    "capital labour output output_per_head total_consumption capital_per_effective_worker wage interest_rate "
    "mean_hours contribution_rate replacement_rate pension income_tax dependency_ratio working_years"
).split()
_AT_A_GLANCE = ("output_per_head", "total_consumption", "capital", "income_tax", "contribution_rate")
_PERIODS_WITH_GROWTH = 61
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
    totals = [*_TOTALS, "productivity_level"]
    moving = [name for name in totals if any(np.ptp(scenario.path(name)) > 1e-9 for scenario in scenarios)]
    in_table = totals if "productivity_level" in moving else _TOTALS
    window = _transition_window(scenarios)
    winners_and_losers = _winners_and_losers(run_result, scenarios, window)
    summary = [
        *winners_and_losers.items[:1],
        *at_a_glance(run_result, [courses_of(run_result, name) for name in _AT_A_GLANCE]),
        *comparison_tables(run_result, Message("Main results"), in_table),
    ]
    transition = [chart for name in moving or ["capital"] for chart in path_charts(run_result, name, window)]
    opening = Section(SUMMARY, summary, [timing, size], lead=in_words(run_result), warnings=departures(run_result))
    if compared(run_result):
        by_cohort = [item for item in winners_and_losers.items if isinstance(item, Chart)]
        opening.first_page = first_page(run_result, window, by_cohort, timing)
    return [
        opening,
        winners_and_losers,
        Section(Message("Transition"), [*transition]),
        _growing_levels(run_result, window),
        _steady_state_profiles(run_result, scenarios),
        _life_of_one_cohort(run_result, scenarios),
    ]


def _charted(run_result: RunResult, names: list[str]) -> list[ScenarioResult]:
    """As many of these scenarios as fit in a chart beside the old steady state."""
    return [run_result.scenarios[name] for name in names][: MOST_LINES - 1]


def _growing_levels(run_result: RunResult, window: slice) -> Section:
    """The totals with the growth of population and productivity put back."""
    periods = first_scenario(run_result).series["capital"].periods[window][:_PERIODS_WITH_GROWTH]
    charts: list[Table | Chart] = []
    for name in ("capital", "output", "total_consumption"):
        for family in families(run_result) or [list(run_result.scenarios)]:
            scenarios = _charted(run_result, family)
            lines = [
                Line(scenario.label, (scenario.path(name) * scenario.path("trend_level"))[periods].tolist())
                for scenario in scenarios
            ]
            old_trend = scenarios[0].path(name)[0] * growth_factor(scenarios[0]) ** periods
            lines.append(Line(OLD_STEADY_STATE, old_trend.tolist(), colour=MOST_LINES - 1))
            charts.append(Chart(run_result.label(name), "line", periods.tolist(), lines, PERIOD, run_result.unit(name)))
    return Section(Message("Growing levels"), charts)


def _transition_window(scenarios: list[ScenarioResult]) -> slice:
    """The periods until a little after capital has gone 99% of its way."""
    capital = np.array([scenario.path("capital") for scenario in scenarios])
    distance_left = np.abs(capital - capital[:, -1:])
    still_moving = np.flatnonzero((distance_left > 0.01 * distance_left.max() + 1e-12).any(axis=0))
    return slice(0, min(int(1.2 * still_moving.max(initial=8)) + 2, capital.shape[1] - 1))


def _ages(scenario: ScenarioResult) -> list[Entry]:
    return [int(age) for (age,) in scenario.series["consumption"].keys]


def _by_age(run_result: RunResult, scenarios: list[ScenarioResult], name: str, profiles: list[Floats]) -> Chart:
    """The old steady state comes last, so that a scenario has one colour in every chart."""
    lines = [Line(scenario.label, profile.tolist()) for scenario, profile in zip(scenarios, profiles)]
    lines.append(Line(OLD_STEADY_STATE, scenarios[0].series[name].values[0].tolist()))
    return Chart(run_result.label(name), "line", _ages(scenarios[0]), lines, _AGE, run_result.unit(name))


def _steady_state_profiles(run_result: RunResult, scenarios: list[ScenarioResult]) -> Section:
    charts: list[Table | Chart] = []
    for name in _PROFILES:
        new_profiles = [scenario.series[name].values[-1] for scenario in scenarios]
        charts.append(_by_age(run_result, scenarios, name, new_profiles))
    return Section(Message("Profiles by age"), charts, [Message("The old steady state, and each scenario's new one.")])


def _life_of_one_cohort(run_result: RunResult, scenarios: list[ScenarioResult]) -> Section:
    first = scenarios[0]
    ages = np.arange(len(_ages(first)))
    in_mid_career = 1 - int(first.settings["working_years"]) // 2
    born = int(first.settings.get("cohort_shown", in_mid_career))
    period_at_age = np.clip(born + ages, 0, len(first.path("output")) - 1)
    charts: list[Table | Chart] = []
    for name, family in product(_PROFILES, families(run_result) or [[first.name]]):
        charted = _charted(run_result, family)
        lives = [scenario.series[name].values[period_at_age, ages] for scenario in charted]
        charts.append(_by_age(run_result, charted, name, lives))
    words = Message("The cohort born in period {born}. For another, run with --set cohort_shown=PERIOD.", born=born)
    return Section(Message("One cohort's life"), charts, [words])


def _winners_and_losers(run_result: RunResult, scenarios: list[ScenarioResult], window: slice) -> Section:
    title = Message("Gain, as a share of consumption for the rest of life")
    births = [int(birth) for (birth,) in scenarios[0].series["welfare_gain"].keys]
    gains = 100 * np.array([scenario.series["welfare_gain"].values[0] for scenario in scenarios])
    life = len(_ages(scenarios[0]))
    charted = slice(life + window.stop)
    paths = {scenario.name: gain[charted] for scenario, gain in zip(scenarios, gains)}
    charts = scenario_charts(run_result, title, np.array(births[charted]), paths, _BIRTH, PERCENT)

    first_age = int(scenarios[0].settings["first_age"])
    rows: list[list[Entry]] = []
    for cohort in range(0, min(2 * life, len(births) - 1), max(1, life // 9)):
        born = births[cohort]
        age_in_period_1 = first_age + 1 - born if born <= 1 else None
        rows.append([born, age_in_period_1, *gains[:, cohort].tolist()])
    rows.append([Message("Long run"), None, *gains[:, -1].tolist()])
    columns: list[str] = [_BIRTH, Message("Age in period 1")]
    columns += [join([scenario.label, PERCENT], ", ") for scenario in scenarios]
    note = Message("Each scenario is set against what it is compared with. A loss is negative.")
    table = Table(title, columns, rows, note, [None, None] + [CHANGE] * len(scenarios))
    return Section(Message("Winners and losers"), [*charts, table])
