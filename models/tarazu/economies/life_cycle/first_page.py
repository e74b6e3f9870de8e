"""A life-cycle run's first page: the long run, and the cohorts that pay on the way to it."""

import numpy as np

from tarazu.economies.life_cycle.answer import about_time, first_scenario
from tarazu.frame.answer import IN_PERCENT, compared, courses_of, signed
from tarazu.frame.charts import fullest, path_charts
from tarazu.frame.exhibits import MOST_SENTENCES, Chart, FirstPage
from tarazu.frame.first_page import Headline, headline_of, headline_table, if_moving, main_scenarios, tell_results
from tarazu.frame.results import RunResult
from tarazu.support.messages import Message, join, numeral

_IN_TABLE = ("output_per_head", "capital", "wage", "interest_rate", "contribution_rate", "income_tax")
_TOLD = ("output_per_head", "contribution_rate", "income_tax", "capital")
_SMALLEST_LOSS_TOLD = 0.005
_LONG_RUN = Message('Under "{label}", those born in the long run have a gain of {gain} of their consumption.')
_LONG_RUN_ALIKE = Message("Those born in the long run have a gain of {gain} of their consumption in each of: {labels}.")
_LONG_RUN_RANGE = Message(
    'Those born in the long run fare best under "{best}" ({high} of their consumption), and worst under "{worst}" '
    "({low})."
)
_ON_THE_WAY = Message('On the way, those born in period {born} lose most, under "{label}": {loss} of consumption.')


def first_page(run_result: RunResult, window: slice, by_cohort: list[Chart], timing: Message) -> FirstPage:
    """`window` has the periods of the transition, and `by_cohort` the charts of the gain by period of birth."""
    gains = {
        reform.name: 100 * np.nan_to_num(reform.series["welfare_gain"].values[0]) for reform in compared(run_result)
    }
    told = [courses_of(run_result, name) for name in _TOLD]
    reforms = main_scenarios(run_result, told)
    best = max(reforms, key=lambda reform: gains[reform.name][-1])
    worst = min(reforms, key=lambda reform: gains[reform.name][-1])
    high, low = (IN_PERCENT.format(value=signed(gains[reform.name][-1])) for reform in (best, worst))
    answer: list[str] = [_LONG_RUN.format(label=best.label, gain=high)]
    if len(reforms) > 1 and high == low:
        answer = [_LONG_RUN_ALIKE.format(gain=high, labels=join((reform.label for reform in reforms), "; "))]
    elif len(reforms) > 1:
        answer = [_LONG_RUN_RANGE.format(best=best.label, high=high, worst=worst.label, low=low)]
    hardest = min(reforms, key=lambda reform: gains[reform.name].min())
    by_birth = gains[hardest.name]
    if by_birth.min() < min(by_birth[-1], 0) - _SMALLEST_LOSS_TOLD:
        (born,) = hardest.series["welfare_gain"].keys[int(by_birth.argmin())]
        loss = IN_PERCENT.format(value=signed(by_birth.min()))
        answer.append(_ON_THE_WAY.format(born=numeral(born), label=hardest.label, loss=loss))
    answer += tell_results(run_result, told)

    headlines = [
        Headline(Message("Gain in the long run, % of consumption"), {name: float(gains[name][-1]) for name in gains}),
        Headline(
            Message("Cohort that fares worst, % of consumption"), {name: float(gains[name].min()) for name in gains}
        ),
        *(headline_of(if_moving(courses_of(run_result, name))) for name in _IN_TABLE),
    ]
    table = headline_table(run_result, Message("What changes in the long run"), headlines)
    charts = [*fullest(path_charts(run_result, "output_per_head", window, as_change=True)), *fullest(by_cohort)]
    return FirstPage(answer[:MOST_SENTENCES], table, charts, [timing, about_time(first_scenario(run_result))])
