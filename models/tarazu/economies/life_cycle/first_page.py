"""A life-cycle run's first page: the long run, and the cohorts that pay on the way to it."""

import numpy as np

from tarazu.economies.life_cycle.answer import about_time, first_scenario, years_per_period
from tarazu.frame.answer import IN_PERCENT, compared, courses_of, quoted_labels, signed
from tarazu.frame.charts import fullest, path_charts
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, FirstPage
from tarazu.frame.first_page import (
    Headline,
    headline_of,
    headline_table,
    if_moving,
    label_of_comparison,
    main_scenarios,
    rivals,
    tell_results,
)
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message

_IN_TABLE = ("output_per_head", "wage", "replacement_rate", "contribution_rate", "income_tax")
_TOLD = ("output_per_head", "replacement_rate", "contribution_rate", "income_tax", "wage")
_SMALLEST_LOSS_TOLD = 0.005
_LONG_RUN = Message('Under "{label}", the welfare of those born in the long run changes by {gain} of consumption.')
_LONG_RUN_ALIKE = Message("The welfare of those born in the long run changes by {gain} of consumption under {labels}.")
_LONG_RUN_RANGE = Message(
    'Against "{comparison}", those born in the long run fare best under "{best}" ({high} of their consumption), and '
    'worst under "{worst}" ({low}).'
)
_AT_WORK_LOSE = Message(
    'On the way, those who started work {years:g} years before the change lose most, under "{label}": {loss} of '
    "consumption."
)
_YOUNG_LOSE = Message(
    'On the way, those who start work in year {years:g} of the change lose most, under "{label}": {loss} of '
    "consumption."
)
_UNWORKED = Message(
    'Under "{label}", people choose to work almost no hours in the added years, so their pensions only start later.'
)
_FEW_HOURS = 0.05
"""Hours below this share of the mean count as almost none."""
_CLOSED = Message(
    "The economy is closed, so more saving for each worker raises wages. How much rests on capital's share of output, "
    "which is {share:.0%}. Children cost nothing."
)

Gains = dict[str, Floats]
"""Each scenario's gains by period of birth, in per cent of consumption. The last is that of the long run."""


def first_page(run_result: RunResult, window: slice, by_cohort: list[Chart], timing: Message) -> FirstPage:
    """`window` has the periods of the transition, and `by_cohort` the charts of the gain by period of birth."""
    gains = {
        reform.name: 100 * np.nan_to_num(reform.series["welfare_gain"].values[0]) for reform in compared(run_result)
    }
    told = [courses_of(run_result, name) for name in _TOLD]
    reforms = main_scenarios(run_result, told)
    answer: list[str] = [_long_run(run_result, reforms, gains), *_on_the_way(reforms, gains)]
    answer += [_long_run(run_result, added, gains) for added in rivals(run_result)[1:2]]
    answer += [_UNWORKED.format(label=reform.label) for reform in compared(run_result) if _adds_idle_years(reform)][:1]
    answer += tell_results(run_result, told)

    headlines = [
        Headline(Message("Gain in the long run, % of consumption"), {name: float(gains[name][-1]) for name in gains}),
        Headline(
            Message("Cohort that fares worst, % of consumption"), {name: float(gains[name].min()) for name in gains}
        ),
        *(headline_of(if_moving(courses_of(run_result, name))) for name in _IN_TABLE),
        # Totals are measured against the youngest cohort, so capital itself would rise just because births fall.
        headline_of(if_moving(courses_of(run_result, "capital_per_effective_worker"))),
    ]
    table = headline_table(run_result, Message("What changes in the long run"), headlines)
    charts = [*fullest(path_charts(run_result, "output_per_head", window, as_change=True)), *fullest(by_cohort)]
    first = first_scenario(run_result)
    assumed: list[str] = [timing, about_time(first), _CLOSED.format(share=float(first.settings["capital_share"]))]
    return FirstPage(answer[:MOST_SENTENCES], table, charts, assumed)


def _long_run(run_result: RunResult, reforms: list[ScenarioResult], gains: Gains) -> Message:
    """A sentence on reforms that have one comparison."""
    best = max(reforms, key=lambda reform: gains[reform.name][-1])
    worst = min(reforms, key=lambda reform: gains[reform.name][-1])
    high, low = (IN_PERCENT.format(value=signed(gains[reform.name][-1])) for reform in (best, worst))
    if len(reforms) == 1:
        return _LONG_RUN.format(label=best.label, gain=high)
    if high == low:
        return _LONG_RUN_ALIKE.format(gain=high, labels=quoted_labels(reforms))
    comparison = label_of_comparison(run_result, best)
    return _LONG_RUN_RANGE.format(comparison=comparison, best=best.label, high=high, worst=worst.label, low=low)


def _adds_idle_years(reform: ScenarioResult) -> bool:
    """Whether the reform raises the retirement age, to ages at which people do not want to work."""
    before, after = reform.path("working_years")[[0, -1]]
    added_hours = reform.series["hours"].values[-1, int(before) : int(np.ceil(after))]
    return bool(after > before and added_hours.mean() < _FEW_HOURS * reform.path("mean_hours")[0])


def _on_the_way(reforms: list[ScenarioResult], gains: Gains) -> list[Message]:
    """A sentence, if some cohort loses more than those born in the long run."""
    hardest = min(reforms, key=lambda reform: gains[reform.name].min())
    by_birth = gains[hardest.name]
    if by_birth.min() >= min(by_birth[-1], 0) - _SMALLEST_LOSS_TOLD:
        return []
    (born,) = hardest.series["welfare_gain"].keys[int(by_birth.argmin())]
    years_later = (int(born) - 1) * years_per_period(hardest)
    loss = IN_PERCENT.format(value=signed(by_birth.min()))
    if years_later < 0:
        return [_AT_WORK_LOSE.format(years=-years_later, label=hardest.label, loss=loss)]
    return [_YOUNG_LOSE.format(years=years_later + 1, label=hardest.label, loss=loss)]
