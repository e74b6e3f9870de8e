"""The fund's rules that best trade the volatility of revenue against its mean, under random oil prices."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tarazu.frame.comparison import SCENARIO, SUMMARY
from tarazu.frame.exhibits import Chart, Entry, Line, Section, Table
from tarazu.frame.units import FOREIGN, NUMBER, VALUE, Quantity
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.oil_prices import (
    FINAL_BALANCE,
    MEAN_REVENUE,
    PRICE_KEYS,
    REVENUE_AND_FUND,
    VOLATILITY,
    OilPrices,
    Performance,
    fund_rule,
)
from tarazu.studies.study import Study
from tarazu.studies.tasks import Outcome, Task
from tarazu.studies.variants import between, latin_hypercube
from tarazu.support.arrays import Flags
from tarazu.support.messages import Label, Message, join

_SEARCH_STREAM, _TEST_STREAM, _STEP_STREAM = range(3)
"""The search's prices, the test's prices and the second round's steps each have random numbers of their own."""
_STEP = 0.12
"""The standard deviation of a step in the second round, as a share of each range."""
_FAILED = Performance(np.nan, np.nan, np.nan)
_MEASURES = {
    "mean_revenue": Quantity(MEAN_REVENUE, VALUE),
    "revenue_volatility": Quantity(VOLATILITY, NUMBER),
    "final_fund_balance": Quantity(FINAL_BALANCE, FOREIGN),
}
_SEARCH = Message("Search paths")
_ON_FRONTIER = Message("On the frontier")
_PATH_NAMES = {
    _SEARCH_STREAM: Message("{rule}, search path {number}"),
    _TEST_STREAM: Message("{rule}, test path {number}"),
}
_STEADIEST = Message(
    "The steadiest rule is: {rule}. Revenue averages {mean}, and its growth has a standard deviation of {spread} "
    "points."
)
_RICHEST = Message(
    "The rule with most revenue is: {rule}. It averages {mean}, with a standard deviation of {spread} points."
)
_HOLDS = Message(
    "Of the {found} rules that the search put on the frontier, {still} stay there on price paths that it did not see."
)
_TABLE_NOTE = Message(
    "Amounts are in {money}. The first figures are from price paths that the search did not see. Mean revenue leaves "
    "out what is still in the fund at the end."
)


@dataclass(frozen=True, eq=False)
class _Candidate:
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


_Scores = dict[_Candidate, Performance]


def efficient(scores: ArrayLike) -> Flags:
    """Which rows no other row beats both on mean revenue (the first column) and on volatility (the second)."""
    mean, volatility, *_ = np.transpose(scores)
    costs = np.column_stack([-mean, volatility])
    # Sorted from the highest mean down, a row is efficient if it is steadier than all before it.
    distinct, rank = np.unique(np.where(np.isfinite(costs), costs, np.inf), axis=0, return_inverse=True)
    _, sorted_volatility = distinct.T
    steadiest_before = np.minimum.accumulate(np.concatenate([[np.inf], sorted_volatility[:-1]]))
    return (sorted_volatility < steadiest_before)[rank.ravel()]


def _on_frontier(scores: _Scores) -> list[_Candidate]:
    return [candidate for candidate, is_efficient in zip(scores, efficient(list(scores.values()))) if is_efficient]


def frontier(study: Study) -> list[Section]:
    """Searches the ranges in two rounds, and then tests the best rules on price paths that the search did not see."""
    study.allow(*PRICE_KEYS, "vary", "candidates", "test_paths")
    prices = OilPrices.of(study)
    vary = study.varied(as_ranges=True)
    scenarios = study.scenarios(with_bases=True)
    count = study.whole("candidates", 24, 2)
    search_paths = study.whole("paths", 20)
    test_paths = study.whole("test_paths", 50)
    with_funds = [scenario for scenario in scenarios if fund_rule(study, scenario) != "none"] or scenarios
    study.require_few((len(scenarios) + len(with_funds) * count) * search_paths, Message("candidates or paths"))
    study.require_few((len(scenarios) + 1) * test_paths, "test_paths")

    def candidate_at(scenario: Scenario, position: tuple[float, ...]) -> _Candidate:
        rule = fund_rule(study, scenario)
        values = {
            name: _rounded(between(low, high, share))
            for (name, (low, high)), share in zip(vary.items(), position)
            if _uses(rule, name)
        }
        return _Candidate(scenario, position, values)

    positions = latin_hypercube(count, len(vary), prices.seed).tolist()
    candidates = [_Candidate(scenario, (), {}) for scenario in scenarios]
    candidates += [candidate_at(scenario, tuple(position)) for scenario in with_funds for position in positions]
    searched = _score(study, prices, candidates, search_paths, _SEARCH_STREAM)

    # The second round takes random steps from the rules on the first frontier.
    best = [candidate for candidate in _on_frontier(searched) if candidate.position]
    random = np.random.default_rng([prices.seed, _STEP_STREAM])
    tried = {(candidate.scenario, candidate.position) for candidate in candidates}
    neighbours = []
    for number in range(count if best else 0):
        origin = best[number * len(best) // count]
        position = tuple(np.clip(origin.position + random.normal(0, _STEP, len(vary)), 0, 1).tolist())
        if (origin.scenario, position) not in tried:
            tried.add((origin.scenario, position))
            neighbours.append(candidate_at(origin.scenario, position))
    if neighbours:
        searched |= _score(study, prices, neighbours, search_paths, _SEARCH_STREAM)

    best = _on_frontier(searched)
    finalists = [candidate for candidate in searched if candidate in best or not candidate.position]
    finalists.sort(key=lambda candidate: np.nan_to_num(searched[candidate].revenue_volatility, nan=np.inf))
    tested = _score(study, prices, finalists, test_paths, _TEST_STREAM)
    _record(study, searched, tested)
    charts: list[Table | Chart] = [_chart(study, _SEARCH, searched), _chart(study, Message("Unseen paths"), tested)]
    lead = [*_in_words(searched, tested), prices.description]
    summary = Section(SUMMARY, [charts[-1], _table(study, list(vary), searched, tested)], lead=lead)
    return [summary, Section(Message("The frontier"), charts)]


def _uses(rule: str, parameter: str) -> bool:
    return parameter != "draw_share" or rule == "reserve"


def _rounded(value: float | str) -> float | str:
    """A rule is tried with the three figures with which it is reported."""
    return value if isinstance(value, str) else float(f"{value:.3g}")


def _score(study: Study, prices: OilPrices, candidates: list[_Candidate], path_count: int, stream: int) -> _Scores:
    """Every candidate meets the same price paths. If it fails on any of them, its score is NaN."""
    variants = [study.variant(candidate.scenario, candidate.values) for candidate in candidates]

    def task_at(number: int) -> Task:
        candidate_number, path_number = divmod(number, path_count)
        name = _PATH_NAMES[stream].format(rule=candidates[candidate_number].name, number=path_number + 1)
        return Task(name, prices.applied(variants[candidate_number], path_number, stream), REVENUE_AND_FUND)

    results = study.solve(len(candidates) * path_count, task_at)
    performances = (Performance.of(*result.paths) if result else _FAILED for result in results)
    return {candidate: Performance.mean(list(islice(performances, path_count))) for candidate in candidates}


def _record(study: Study, searched: _Scores, tested: _Scores) -> None:
    study.run_result.quantities |= _MEASURES
    last_year = study.run.economy.periods(study.run.settings)[-1:].tolist()
    for candidate in searched:
        # Two positions may round to the same rule.
        if candidate.name in study.run_result.scenarios:
            continue
        variant = study.variant(candidate.scenario, candidate.values)
        scenario = replace(variant, name=candidate.name, label=Label(candidate.name))
        for sample, scores in {"search": searched, "test": tested}.items():
            for measure, value in zip(_MEASURES, scores.get(candidate, ())):
                study.record(scenario, Outcome(measure, (sample,)), last_year, [value])


def _in_words(searched: _Scores, tested: _Scores) -> list[str]:
    steadiest = min(tested, key=lambda candidate: np.nan_to_num(tested[candidate].revenue_volatility, nan=np.inf))
    richest = max(tested, key=lambda candidate: np.nan_to_num(tested[candidate].mean_revenue, nan=-np.inf))
    sentences: list[str] = []
    for template, candidate in ((_STEADIEST, steadiest), (_RICHEST, richest)):
        rule = join([candidate.label, *(f"{name} = {value}" for name, value in candidate.values.items())], ", ")
        sentences.append(template.format(rule=rule, **tested[candidate].blanks()))
    found = set(_on_frontier(searched))
    return [*sentences, _HOLDS.format(found=len(found), still=len(found.intersection(_on_frontier(tested))))]


def _values_as_given(study: Study, scenario: Scenario, names: list[str]) -> dict[str, Any]:
    rule, given = fund_rule(study, scenario), study.run.experiment(scenario).settings.flat()
    return {name: float(given[name]) for name in names if rule != "none" and name in given and _uses(rule, name)}


def _table(study: Study, names: list[str], searched: _Scores, tested: _Scores) -> Table:
    best_in_search, best_in_test = _on_frontier(searched), _on_frontier(tested)
    yes, no = Message("yes"), Message("no")
    rows: list[list[Entry]] = []
    for candidate, in_test in tested.items():
        values = candidate.values or _values_as_given(study, candidate.scenario, names)
        in_search = searched[candidate]
        row: list[Entry] = [candidate.label, *map(values.get, names)]
        row += [*in_test, yes if candidate in best_in_test else no]
        row += [in_search.mean_revenue, in_search.revenue_volatility, yes if candidate in best_in_search else no]
        rows.append(row)
    columns: list[str] = [SCENARIO, *map(study.parameter_label, names)]
    columns += [MEAN_REVENUE, VOLATILITY, FINAL_BALANCE, _ON_FRONTIER]
    columns += [join([_SEARCH, heading], ": ") for heading in (MEAN_REVENUE, VOLATILITY, _ON_FRONTIER)]
    decimals = [None] + [3] * len(names) + [None, 2, None, None, None, 2]
    note = _TABLE_NOTE.format(money=study.run_result.money)
    return Table(Message("The frontier, from the steadiest rule"), columns, rows, note, decimals)


def _chart(study: Study, title: Message, scores: _Scores) -> Chart:
    best = _on_frontier(scores)
    efficient_rules = Line(_ON_FRONTIER, [])
    given_rules = Line(Message("Rule as given"), [])
    other_rules = Line(Message("Other rules"), [])
    for candidate, score in scores.items():
        line = efficient_rules if candidate in best else other_rules
        if not candidate.position:
            line = given_rules
        if np.isfinite(score.mean_revenue):
            line.values.append(score.mean_revenue)
            line.x.append(score.revenue_volatility)
    lines = [line for line in (efficient_rules, given_rules, other_rules) if line.values]
    return Chart(title, "scatter", [], lines, VOLATILITY, join([MEAN_REVENUE, study.run_result.money], ", "))
