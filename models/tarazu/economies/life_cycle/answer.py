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
from tarazu.support.messages import Message, numeral

_ADULT_YEARS = 57
_COHORTS = Message(
    "Those born in period {born} fare worst, with {worst} of consumption; in the long run a cohort has {last}."
)
_LATEST = Message("Those born in the long run fare worst, with {last} of consumption.")
_TIME = Message("A period is {years} year{plural}. In the old steady state, totals grow by {rate}% a period.")
_SIX = Message(
    "The paper's table 2 has an interest rate of 17% a year; this run has {ours}%. Its parameters are used per "
    "ten-year period, as printed."
)
_FIFTY_FIVE = Message(
    "Several of the paper's figures are uncertain readings, and time_preference is fitted to its first capital "
    "stock. Its experiment is that in which earlier rights are lost; the rule for honouring them is ours."
)
# The 55-cohort paper's steady states, before and after funding.
_PRINTED = {
    "capital_per_effective_worker": (185.4, 207.25),
    "interest_rate": (0.074, 0.071),
    "income_tax": (0.342, 0.342),
}


def _first(run_result: RunResult) -> ScenarioResult:
    return next(iter(run_result.scenarios.values()))


def growth_factor(scenario: ScenarioResult) -> float:
    return (1 + float(scenario.settings["population_growth"])) * (1 + float(scenario.settings["productivity_growth"]))


def _years(scenario: ScenarioResult) -> float:
    return float(
        scenario.settings.get("years_per_period", max(round(_ADULT_YEARS / float(scenario.settings["cohorts"])), 1))
    )


def _yearly_interest(scenario: ScenarioResult) -> float:
    return 100 * ((1 + float(scenario.path("interest_rate")[0])) ** (1 / _years(scenario)) - 1)


def in_words(run_result: RunResult) -> list[str]:
    scenarios, first = compared(run_result), _first(run_result)
    told: list[str] = [headed(one, _about(run_result, one)) for one in scenarios]
    if len(scenarios) > TOLD_ONE_BY_ONE:
        told = tell_all(
            run_result, [courses_of(run_result, name) for name in ("output_per_head", "capital", "income_tax")]
        )
    years, rate = _years(first), numeral(f"{100 * (growth_factor(first) - 1):.1f}")
    return [*told, _TIME.format(years=f"{years:g}", plural="s" * (years != 1), rate=rate)]


def _about(run_result: RunResult, scenario: ScenarioResult) -> list[Message]:
    """Output, the rate that moves most, and the cohorts."""
    output, *rates = (
        change_path(run_result, scenario, name)
        for name in ("output_per_head", "income_tax", "contribution_rate", "replacement_rate")
    )
    moving = sorted((one for one in rates if one and one.moves), key=lambda one: -abs(one.values[one.peak]))
    series = scenario.series["welfare_gain"]
    gains = 100 * np.nan_to_num(series.values[0])
    worst, last = (IN_PERCENT.format(value=signed(gain)) for gain in (gains.min(), gains[-1]))
    cohorts = (_LATEST if worst == last else _COHORTS).format(
        born=numeral(series.keys[int(gains.argmin())][0]), worst=worst, last=last
    )
    return [
        *(tell(run_result, one) for one in (output, *moving[:1]) if one),
        *[cohorts] * bool(np.abs(gains).max() > 1e-4),
    ]


def departures(run_result: RunResult) -> list[str]:
    first = _first(run_result)
    if run_result.follows_a_paper and first.settings["cohorts"] == 6:
        return [_SIX.format(ours=f"{_yearly_interest(first):.1f}")]
    return [_FIFTY_FIVE] if run_result.follows_a_paper and _funded(run_result) else []


def _funded(run_result: RunResult) -> ScenarioResult | None:
    having = (one for one in run_result.scenarios.values() if one.settings["cohorts"] == 55)
    return next((one for one in having if one.path("funded_share")[-1] == 1), None)


def beside_the_paper(run_result: RunResult) -> list[Table]:
    title, paper, ours = (
        Message("Beside the paper"),
        Message("Paper"),
        Message("This run"),
    )
    first, funded = _first(run_result), _funded(run_result)
    if run_result.follows_a_paper and first.settings["cohorts"] == 6:
        rows: list[list[Entry]] = [
            [paper, 17.0, 30.0],
            [ours, _yearly_interest(first), 100 * float(first.path("contribution_rate")[0])],
        ]
        columns: list[str] = [
            "",
            Message("Interest rate, % a year"),
            Message("Contribution rate, %"),
        ]
        return [Table(title, columns, rows, decimals=[None, 1, 1])]
    if not run_result.follows_a_paper or not funded:
        return []
    rows = []
    for at, when in ((0, Message("before")), (-1, Message("funded"))):
        whose = Message("{whose}, {when}")
        rows.append([whose.format(whose=paper, when=when), *(printed[at] for printed in _PRINTED.values())])
        rows.append([whose.format(whose=ours, when=when), *(float(funded.path(name)[at]) for name in _PRINTED)])
    return [Table(title, ["", *map(run_result.label, _PRINTED)], rows, decimals=[None, 2, 4, 4])]
