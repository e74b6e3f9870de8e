"""A fund's rule, and how it does on average over many paths of the oil price."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tarazu.frame.units import FOREIGN, NUMBER, VALUE, VOLUME, Quantity
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.oil_prices import (
    FINAL_BALANCE,
    MEAN_REVENUE,
    REVENUE_AND_FUND,
    VOLATILITY,
    OilPrices,
    Performance,
    fund_rule,
)
from tarazu.studies.study import Study
from tarazu.studies.tasks import Outcome, Task
from tarazu.support.arrays import Flags, Floats
from tarazu.support.messages import Label, Message, join

SEARCH_STREAM, TEST_STREAM, STEP_STREAM = range(3)
"""The search's prices, the test's prices and the second round's steps each have random numbers of their own."""
LASTING_REVENUE = Message("Lasting revenue")
_FOR_LASTING_REVENUE = (Outcome("closing_fund_loans"), Outcome("exchange_rate"), Outcome("cpi"))
_RULES_THAT_USE = {
    "draw_share": ("reserve",),
    "reserve_account_return": ("reserve",),
    "fund_return": ("saving", "share"),
    "fund_share": ("share",),
    "oil_ceiling": ("reserve", "saving"),
    "ceiling_growth": ("reserve", "saving"),
}
_MEASURES = {
    "mean_revenue": Quantity(MEAN_REVENUE, VALUE),
    "revenue_volatility": Quantity(VOLATILITY, NUMBER),
    "final_fund_balance": Quantity(FINAL_BALANCE, FOREIGN),
    "lasting_revenue": Quantity(LASTING_REVENUE, VOLUME),
}
_PATH_NAMES = {
    SEARCH_STREAM: Message("{rule}, search path {number}"),
    TEST_STREAM: Message("{rule}, test path {number}"),
}


@dataclass(frozen=True, eq=False)
class Candidate:
    """A scenario, with values for the parameters of its fund's rule."""

    scenario: Scenario
    position: tuple[float, ...]
    """Where it lies in each range, from 0 to 1. This is empty for the scenario as it was given."""
    values: dict[str, Any]

    @property
    def name(self) -> str:
        listed = ", ".join(f"{name}={value}" for name, value in self.values.items())
        return f"{self.scenario.name} | {listed}" if listed else self.scenario.name

    @property
    def label(self) -> Message:
        return self.scenario.label if self.values else join([self.scenario.label, Message("as given")], ", ")


class Score(NamedTuple):
    """A rule's performance. Its lasting revenue is None unless the study counts the final balance."""

    performance: Performance
    lasting_revenue: float | None = None

    @property
    def revenue(self) -> float:
        """The revenue by which rules are ranked."""
        return self.performance.mean_revenue if self.lasting_revenue is None else self.lasting_revenue

    @property
    def volatility(self) -> float:
        return self.performance.revenue_volatility

    @property
    def measures(self) -> list[float]:
        """The figures for results.csv, in the order of `_MEASURES`."""
        return [value for value in (*self.performance, self.lasting_revenue) if value is not None]


Scores = dict[Candidate, Score]


def lasting_revenue(revenue: Floats, final_assets: float, discount_rate: float) -> float:
    """The constant revenue with the same present value as these revenues and the last year's closing assets."""
    discount_factors = (1 + discount_rate) ** -np.arange(len(revenue), dtype=float)
    return float((discount_factors @ revenue + discount_factors[-1] * final_assets) / discount_factors.sum())


def counts_balance(study: Study) -> bool:
    return study.flag("count_final_balance")


def efficient(scores: ArrayLike) -> Flags:
    """Which rows no other row beats both on mean revenue (the first column) and on volatility (the second)."""
    mean, volatility, *_ = np.transpose(scores)
    costs = np.column_stack([-mean, volatility])
    # Sorted from the highest mean down, a row is efficient if it is steadier than all before it.
    distinct, rank = np.unique(np.where(np.isfinite(costs), costs, np.inf), axis=0, return_inverse=True)
    _, sorted_volatility = distinct.T
    steadiest_before = np.minimum.accumulate(np.concatenate([[np.inf], sorted_volatility[:-1]]))
    return (sorted_volatility < steadiest_before)[rank.ravel()]


def on_frontier(scores: Scores) -> list[Candidate]:
    flags = efficient([(score.revenue, score.volatility) for score in scores.values()])
    return [candidate for candidate, is_efficient in zip(scores, flags) if is_efficient]


def uses(rule: str, parameter: str) -> bool:
    return parameter not in _RULES_THAT_USE or rule in _RULES_THAT_USE[parameter]


def score_all(study: Study, prices: OilPrices, candidates: list[Candidate], path_count: int, stream: int) -> Scores:
    """Every candidate meets the same price paths. If it fails on any of them, its score is NaN."""
    variants = [study.variant(candidate.scenario, candidate.values) for candidate in candidates]
    with_balance = counts_balance(study)
    outcomes = (*REVENUE_AND_FUND, *_FOR_LASTING_REVENUE) if with_balance else REVENUE_AND_FUND

    def task_at(number: int) -> Task:
        candidate_number, path_number = divmod(number, path_count)
        name = _PATH_NAMES[stream].format(rule=candidates[candidate_number].name, number=path_number + 1)
        scenario = prices.applied(variants[candidate_number], path_number, stream)
        return Task(name, scenario, outcomes, reports_outcomes=False)

    results = study.solve(len(candidates) * path_count, task_at)
    scores = {}
    for candidate in candidates:
        solved = [result.paths for result in islice(results, path_count) if result]
        if len(solved) < path_count:
            scores[candidate] = Score(Performance(np.nan, np.nan, np.nan), np.nan if with_balance else None)
            continue
        performance = Performance.mean([Performance.of(revenue, balance) for revenue, balance, *_ in solved])
        scores[candidate] = Score(performance, _mean_lasting_revenue(study, solved) if with_balance else None)
    return scores


def _mean_lasting_revenue(study: Study, solved: list[tuple[Floats, ...]]) -> float:
    """The fund owns its balance and the loans that it is owed, both in foreign currency."""
    discount_rate = study.run.settings.number("discount_rate")
    amounts = []
    for revenue, balance, loans, exchange_rate, cpi in solved:
        assets = (balance + loans) * exchange_rate / cpi
        amounts.append(lasting_revenue(revenue / cpi, assets[-1], discount_rate))
    return float(np.mean(amounts))


def without_fund(study: Study, scores: Scores) -> Candidate | None:
    """The first scenario that has no fund, if there is one and it was solved."""
    found = (candidate for candidate in scores if fund_rule(study, candidate.scenario) == "none")
    return next((candidate for candidate in found if np.isfinite(scores[candidate].revenue)), None)


def record(study: Study, searched: Scores, tested: Scores) -> None:
    study.run_result.quantities |= _MEASURES
    last_year = study.run.economy.periods(study.run.settings)[-1:].tolist()
    for candidate in searched:
        # Two positions may round to the same rule.
        if candidate.name in study.run_result.scenarios:
            continue
        variant = study.variant(candidate.scenario, candidate.values)
        scenario = replace(variant, name=candidate.name, label=Label(candidate.name))
        for sample, scores in {"search": searched, "test": tested}.items():
            measures = scores[candidate].measures if candidate in scores else []
            for measure, value in zip(_MEASURES, measures):
                study.record(scenario, Outcome(measure, (sample,)), last_year, [value])
