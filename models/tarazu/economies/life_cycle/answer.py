"""A life-cycle run's answer in words, and what a reader of its paper must know."""

import numpy as np

from tarazu.frame.answer import (
    IN_PERCENT,
    TOLD_ONE_BY_ONE,
    change_path,
    compared,
    courses_of,
    headed,
    signed,
    tell,
    tell_all,
)
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join, numeral

_YEARS_OF_ADULT_LIFE = 57
_SMALLEST_GAIN_TOLD = 1e-4
_WORST_COHORT = Message(
    "Those born in period {born} fare worst, with {worst} of consumption; in the long run a cohort has {last}."
)
_WORST_IN_THE_LONG_RUN = Message("Those born in the long run fare worst, with {last} of consumption.")
_FIFTY_FIVE_COHORT_DEPARTURE = Message(
    "Several of the paper's figures are uncertain readings, and the time preference is fitted to its first capital "
    "stock. Its experiment is that in which earlier rights are lost; the rule for honouring them is ours."
)


def first_scenario(run_result: RunResult) -> ScenarioResult:
    return next(iter(run_result.scenarios.values()))


def growth_factor(scenario: ScenarioResult) -> float:
    """The factor by which totals grow in each period of the old steady state."""
    return (1 + float(scenario.settings["population_growth"])) * (1 + float(scenario.settings["productivity_growth"]))


def years_per_period(scenario: ScenarioResult) -> float:
    usual = max(round(_YEARS_OF_ADULT_LIFE / float(scenario.settings["cohorts"])), 1)
    return float(scenario.settings.get("years_per_period", usual))


def in_words(run_result: RunResult) -> list[str]:
    reforms = compared(run_result)
    paragraphs: list[str] = [headed(reform, _about_reform(run_result, reform)) for reform in reforms]
    if len(reforms) > TOLD_ONE_BY_ONE:
        changes = [courses_of(run_result, name) for name in ("output_per_head", "capital", "income_tax")]
        paragraphs = tell_all(run_result, changes)
    return [*paragraphs, about_time(first_scenario(run_result))]


def about_time(scenario: ScenarioResult) -> Message:
    years = years_per_period(scenario)
    length = Message("A period is 1 year.") if years == 1 else Message("A period is {years:g} years.", years=years)
    rate = numeral(f"{100 * (growth_factor(scenario) - 1):.1f}")
    return join([length, Message("In the old steady state, totals grow by {rate}% a period.", rate=rate)])


def _about_reform(run_result: RunResult, reform: ScenarioResult) -> list[Message]:
    """Tells of output, of the rate that moves most, and of the cohort that fares worst."""
    sentences = []
    if output := change_path(run_result, reform, "output_per_head"):
        sentences.append(tell(run_result, output))
    rates = (change_path(run_result, reform, name) for name in ("income_tax", "contribution_rate", "replacement_rate"))
    if moving := [rate for rate in rates if rate and rate.moves]:
        sentences.append(tell(run_result, max(moving, key=lambda rate: abs(rate.values[rate.peak]))))

    welfare = reform.series["welfare_gain"]
    gains = 100 * np.nan_to_num(welfare.values[0])
    if np.abs(gains).max() > _SMALLEST_GAIN_TOLD:
        worst = IN_PERCENT.format(value=signed(gains.min()))
        last = IN_PERCENT.format(value=signed(gains[-1]))
        (born,) = welfare.keys[int(gains.argmin())]
        sentence = _WORST_IN_THE_LONG_RUN if worst == last else _WORST_COHORT
        sentences.append(sentence.format(born=numeral(born), worst=worst, last=last))
    return sentences


def departures(run_result: RunResult) -> list[str]:
    """Warns a reader of the 55-cohort paper, if the run has its table and makes its reform."""
    has_reform = any(
        scenario.settings["cohorts"] == 55 and scenario.path("funded_share")[-1] == 1
        for scenario in run_result.scenarios.values()
    )
    return [_FIFTY_FIVE_COHORT_DEPARTURE] if run_result.follows_a_paper and has_reform else []
