"""A pension run's first page: what each reform does to the public cost, and which cohorts pay for it."""

import numpy as np

from tarazu.frame.answer import IN_PERCENT, IN_POINTS, compared, courses_of, signed
from tarazu.frame.comparison import MOST_LINES
from tarazu.frame.exhibits import Chart, FirstPage, Line
from tarazu.frame.first_page import Headline, headline_of, headline_table, if_moving, rivals
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message

_IN_TABLE = ("consumption_tax", "contribution_rate", "benefit_scale", "output_per_head")
_SMALLEST_GAIN_TOLD = 0.005
_COST = Message('In {year}, "{label}" changes that cost by {change} of output.')
_COST_RANGE = Message('In {year}, that cost changes by between {low} under "{lowest}" and {high} under "{highest}".')
_LOSE_MOST = Message('The largest loss falls on {group} born in {born}, under "{label}": {gain} of their consumption.')
_GAIN_MOST = Message('The largest gain goes to {group} born in {born}, under "{label}": {gain} of their consumption.')


def first_page(run_result: RunResult, years: list[int], row: int, base_in_words: Message, cost: Chart) -> FirstPage:
    """`years` are those that are shown, and `row` is the position among them of the year that the table has."""
    reforms = compared(run_result)
    answer: list[str] = [base_in_words]
    if reforms:
        main = rivals(run_result)[0]
        answer += [_cost_in_words(run_result, main, years[row], row), *_extremes(run_result, main, years[-1])]
    scenarios = [scenario for scenario in run_result.scenarios.values() if not scenario.stands_for]
    levels = {scenario.name: 100 * float(scenario.path("public_pension_cost")[row]) for scenario in scenarios}
    headlines = [
        Headline(Message("Public cost, level, % of output"), levels),
        headline_of(courses_of(run_result, "public_pension_cost"), row, Message("Change in that cost")),
        *(headline_of(if_moving(courses_of(run_result, name)), row) for name in _IN_TABLE),
        Headline(
            Message("Cohort that fares worst, % of consumption"),
            {reform.name: float(_gains(reform, years[-1]).min()) for reform in reforms},
        ),
    ]
    table = headline_table(run_result, Message("What changes in {when}", when=years[row]), headlines)
    return FirstPage(answer, table, [cost, *_who_gains(run_result, years)])


def _gains(reform: ScenarioResult, last_birth: int) -> Floats:
    """In per cent of consumption, by year of birth and group."""
    welfare = reform.series["welfare_gain"]
    return 100 * np.nan_to_num(welfare.values[welfare.periods <= last_birth])


def _cost_in_words(run_result: RunResult, reforms: list[ScenarioResult], year: int, row: int) -> Message:
    changes = courses_of(run_result, "public_pension_cost")
    ordered = sorted(reforms, key=lambda reform: changes[reform.name].values[row])
    lowest, highest = ordered[0], ordered[-1]
    low, high = (IN_POINTS.format(value=signed(changes[reform.name].values[row])) for reform in (lowest, highest))
    if lowest is highest:
        return _COST.format(year=year, label=lowest.label, change=low)
    return _COST_RANGE.format(year=year, low=low, lowest=lowest.label, high=high, highest=highest.label)


def _extremes(run_result: RunResult, reforms: list[ScenarioResult], last_birth: int) -> list[Message]:
    gains = np.array([_gains(reform, last_birth) for reform in reforms])
    welfare, sentences = reforms[0].series["welfare_gain"], []
    for sentence, sign in ((_LOSE_MOST, -1), (_GAIN_MOST, 1)):
        reform, cohort, group = np.unravel_index((sign * gains).argmax(), gains.shape)
        if sign * (gain := gains[reform, cohort, group]) > _SMALLEST_GAIN_TOLD:
            sentences.append(
                sentence.format(
                    group=run_result.key_label(welfare.keys[group]),
                    born=welfare.periods[cohort],
                    label=reforms[reform].label,
                    gain=IN_PERCENT.format(value=signed(gain)),
                )
            )
    return sentences


def _who_gains(run_result: RunResult, years: list[int]) -> list[Chart]:
    """One reform has a line for each group. Several have a line each, for the group that they affect most."""
    reforms = compared(run_result)[: MOST_LINES - 1]
    if not reforms:
        return []
    welfare = reforms[0].series["welfare_gain"]
    gains = np.array([_gains(reform, years[-1]) for reform in reforms])
    groups = [run_result.key_label(key) for key in welfare.keys]
    if len(reforms) == 1:
        subject, lines = reforms[0].label, [Line(group, path.tolist()) for group, path in zip(groups, gains[0].T)]
    else:
        group = int(np.abs(gains).max(axis=(0, 1)).argmax())
        subject, lines = (
            groups[group],
            [Line(reform.label, path[:, group].tolist()) for reform, path in zip(reforms, gains)],
        )
    title = Message("Gain by year of birth: {subject}", subject=subject)
    births = welfare.periods[: gains.shape[1]].tolist()
    return [Chart(title, "line", births, lines, Message("Year of birth"), Message("% of consumption"))]
