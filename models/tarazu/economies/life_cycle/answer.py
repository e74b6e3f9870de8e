"""A life-cycle run's answer in words, and how it stands beside its paper."""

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
from tarazu.frame.exhibits import Entry, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.messages import Message, join, numeral

_YEARS_OF_ADULT_LIFE = 57
_SMALLEST_GAIN_TOLD = 1e-4
_WORST_COHORT = Message(
    "Those born in period {born} fare worst, with {worst} of consumption; in the long run a cohort has {last}."
)
_WORST_IN_THE_LONG_RUN = Message("Those born in the long run fare worst, with {last} of consumption.")
_SIX_COHORT_DEPARTURE = Message(
    "The paper's table 2 has an interest rate of 17% a year; this run has {ours}%. Its parameters are used per "
    "ten-year period, as printed."
)
_FIFTY_FIVE_COHORT_DEPARTURE = Message(
    "Several of the paper's figures are uncertain readings, and time_preference is fitted to its first capital "
    "stock. Its experiment is that in which earlier rights are lost; the rule for honouring them is ours."
)
_BESIDE_THE_PAPER = Message("Beside the paper")
_PAPER, _THIS_RUN = Message("Paper"), Message("This run")
# These are the 55-cohort paper's steady states, before and after funding.
_PRINTED = {
    "capital_per_effective_worker": (185.4, 207.25),
    "interest_rate": (0.074, 0.071),
    "income_tax": (0.342, 0.342),
}


def first_scenario(run_result: RunResult) -> ScenarioResult:
    return next(iter(run_result.scenarios.values()))


def growth_factor(scenario: ScenarioResult) -> float:
    """The factor by which totals grow in each period of the old steady state."""
    return (1 + float(scenario.settings["population_growth"])) * (1 + float(scenario.settings["productivity_growth"]))


def _years_per_period(scenario: ScenarioResult) -> float:
    usual = max(round(_YEARS_OF_ADULT_LIFE / float(scenario.settings["cohorts"])), 1)
    return float(scenario.settings.get("years_per_period", usual))


def _yearly_interest_in_percent(scenario: ScenarioResult) -> float:
    return 100 * ((1 + float(scenario.path("interest_rate")[0])) ** (1 / _years_per_period(scenario)) - 1)


def in_words(run_result: RunResult) -> list[str]:
    reforms = compared(run_result)
    paragraphs: list[str] = [headed(reform, _about_reform(run_result, reform)) for reform in reforms]
    if len(reforms) > TOLD_ONE_BY_ONE:
        changes = [courses_of(run_result, name) for name in ("output_per_head", "capital", "income_tax")]
        paragraphs = tell_all(run_result, changes)
    return [*paragraphs, _about_time(first_scenario(run_result))]


def _about_time(scenario: ScenarioResult) -> Message:
    years = _years_per_period(scenario)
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
    """Says where a run on a paper's table departs from that paper."""
    if not run_result.follows_a_paper:
        return []
    first = first_scenario(run_result)
    if first.settings["cohorts"] == 6:
        return [_SIX_COHORT_DEPARTURE.format(ours=f"{_yearly_interest_in_percent(first):.1f}")]
    return [_FIFTY_FIVE_COHORT_DEPARTURE] if _fully_funded(run_result) else []


def _fully_funded(run_result: RunResult) -> ScenarioResult | None:
    """The first scenario that makes the 55-cohort paper's reform."""
    for scenario in run_result.scenarios.values():
        if scenario.settings["cohorts"] == 55 and scenario.path("funded_share")[-1] == 1:
            return scenario
    return None


def beside_the_paper(run_result: RunResult) -> list[Table]:
    if not run_result.follows_a_paper:
        return []
    first = first_scenario(run_result)
    if first.settings["cohorts"] == 6:
        return [_beside_the_six_cohort_paper(first)]
    if funded := _fully_funded(run_result):
        return [_beside_the_fifty_five_cohort_paper(run_result, funded)]
    return []


def _beside_the_six_cohort_paper(scenario: ScenarioResult) -> Table:
    rows: list[list[Entry]] = [
        [_PAPER, 17.0, 30.0],
        [_THIS_RUN, _yearly_interest_in_percent(scenario), 100 * float(scenario.path("contribution_rate")[0])],
    ]
    columns: list[str] = ["", Message("Interest rate, % a year"), Message("Contribution rate, %")]
    return Table(_BESIDE_THE_PAPER, columns, rows, decimals=[None, 1, 1])


def _beside_the_fifty_five_cohort_paper(run_result: RunResult, funded: ScenarioResult) -> Table:
    rows: list[list[Entry]] = []
    for end, when in ((0, Message("before")), (-1, Message("funded"))):
        rows.append([join([_PAPER, when], ", "), *(printed[end] for printed in _PRINTED.values())])
        rows.append([join([_THIS_RUN, when], ", "), *(float(funded.path(name)[end]) for name in _PRINTED)])
    return Table(_BESIDE_THE_PAPER, ["", *map(run_result.label, _PRINTED)], rows, decimals=[None, 2, 4, 4])
