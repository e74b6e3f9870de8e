"""The fund's rules that best trade the volatility of revenue against its mean, under random oil prices."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tarazu.frame.answer import IN_PERCENT, signed
from tarazu.frame.comparison import SCENARIO, SUMMARY
from tarazu.frame.exhibits import Chart, Entry, FirstPage, Line, Section, Table
from tarazu.frame.units import FOREIGN, NUMBER, VALUE, VOLUME, Quantity
from tarazu.frame.verdict import Verdict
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
from tarazu.support.arrays import Flags, Floats
from tarazu.support.messages import Label, Message, join

_SEARCH_STREAM, _TEST_STREAM, _STEP_STREAM = range(3)
"""The search's prices, the test's prices and the second round's steps each have random numbers of their own."""
_STEP = 0.12
"""The standard deviation of a step in the second round, as a share of each range."""
_LASTING_REVENUE = Message("Lasting revenue")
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
    "lasting_revenue": Quantity(_LASTING_REVENUE, VOLUME),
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
_STEADIEST_LASTING = Message(
    "The steadiest rule is: {rule}. Its lasting revenue is {mean}, and the growth of revenue has a standard deviation "
    "of {spread} points."
)
_RICHEST_LASTING = Message(
    "The rule with most lasting revenue is: {rule}. It has {mean}, with a standard deviation of {spread} points."
)
_STEADIEST_IN_SHORT = Message(
    "Revenue is steadiest, with a standard deviation of its growth of {spread} points, under this rule: {rule}."
)
_RICHEST_IN_SHORT = Message(
    "Revenue is highest, with a standard deviation of {spread} points, under this rule: {rule}."
)
_AGAINST_NO_FUND = Message(
    "Against no fund, the steadiest rule changes the volatility of revenue by {volatility}, and its level by {revenue}."
)
_LASTING_TABLE_NOTE = Message(
    "Amounts are in {money}. The first figures are from price paths that the search did not see. Lasting revenue is "
    "the yearly amount, at base prices, that is worth as much as all the revenue and what the fund owns at the end. "
    "The discount rate is {rate:g}%."
)
_HOLDS = Message(
    "Rules that the search put on the frontier, and that stay there on price paths it did not see: {still} of {found}."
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


class _Score(NamedTuple):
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


_Scores = dict[_Candidate, _Score]


def lasting_revenue(revenue: Floats, final_assets: float, discount_rate: float) -> float:
    """The constant revenue with the same present value as these revenues and the last year's closing assets."""
    discount_factors = (1 + discount_rate) ** -np.arange(len(revenue), dtype=float)
    return float((discount_factors @ revenue + discount_factors[-1] * final_assets) / discount_factors.sum())


def _counts_balance(study: Study) -> bool:
    return study.flag("count_final_balance")


def _revenue_label(study: Study) -> Message:
    return _LASTING_REVENUE if _counts_balance(study) else MEAN_REVENUE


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
    flags = efficient([(score.revenue, score.volatility) for score in scores.values()])
    return [candidate for candidate, is_efficient in zip(scores, flags) if is_efficient]


def frontier(study: Study) -> list[Section]:
    """Searches the ranges in two rounds, and then tests the best rules on price paths that the search did not see."""
    study.allow(*PRICE_KEYS, "vary", "candidates", "test_paths", "count_final_balance")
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
    finalists.sort(key=lambda candidate: np.nan_to_num(searched[candidate].volatility, nan=np.inf))
    tested = _score(study, prices, finalists, test_paths, _TEST_STREAM)
    _record(study, searched, tested)
    charts = [_chart(study, _SEARCH, searched), _chart(study, Message("Unseen paths"), tested)]
    findings, table = _in_words(study, searched, tested), _table(study, list(vary), searched, tested)
    summary = Section(SUMMARY, [charts[-1], table], lead=[*findings, prices.description])
    summary.first_page = _first_page(findings, table, charts[-1], prices.description)
    study.run_result.robustness = Verdict([findings[-1]])
    return [summary, Section(Message("The frontier"), [*charts])]


def _first_page(findings: list[Message], table: Table, chart: Chart, prices: Message) -> FirstPage:
    """The page has the rules on unseen paths alone, and leaves amounts to its table."""
    steadiest, richest, *against_no_fund, _ = findings
    answer: list[str] = [
        _STEADIEST_IN_SHORT.format(**steadiest.arguments),
        *against_no_fund,
        _RICHEST_IN_SHORT.format(**richest.arguments),
    ]
    count = table.columns.index(_ON_FRONTIER) + 1
    unseen = replace(table, columns=table.columns[:count], rows=[row[:count] for row in table.rows])
    return FirstPage(answer, unseen, [chart], [prices])


def _uses(rule: str, parameter: str) -> bool:
    return parameter not in _RULES_THAT_USE or rule in _RULES_THAT_USE[parameter]


def _rounded(value: float | str) -> float | str:
    """A rule is tried with the three figures with which it is reported."""
    return value if isinstance(value, str) else float(f"{value:.3g}")


def _score(study: Study, prices: OilPrices, candidates: list[_Candidate], path_count: int, stream: int) -> _Scores:
    """Every candidate meets the same price paths. If it fails on any of them, its score is NaN."""
    variants = [study.variant(candidate.scenario, candidate.values) for candidate in candidates]
    counts_balance = _counts_balance(study)
    outcomes = (*REVENUE_AND_FUND, *_FOR_LASTING_REVENUE) if counts_balance else REVENUE_AND_FUND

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
            scores[candidate] = _Score(Performance(np.nan, np.nan, np.nan), np.nan if counts_balance else None)
            continue
        performance = Performance.mean([Performance.of(revenue, balance) for revenue, balance, *_ in solved])
        scores[candidate] = _Score(performance, _mean_lasting_revenue(study, solved) if counts_balance else None)
    return scores


def _mean_lasting_revenue(study: Study, solved: list[tuple[Floats, ...]]) -> float:
    """The fund owns its balance and the loans that it is owed, both in foreign currency."""
    discount_rate = study.run.settings.number("discount_rate")
    amounts = []
    for revenue, balance, loans, exchange_rate, cpi in solved:
        assets = (balance + loans) * exchange_rate / cpi
        amounts.append(lasting_revenue(revenue / cpi, assets[-1], discount_rate))
    return float(np.mean(amounts))


def _without_fund(study: Study, scores: _Scores) -> _Score | None:
    """The score of the first scenario that has no fund, if there is one and it was solved."""
    found = (score for candidate, score in scores.items() if fund_rule(study, candidate.scenario) == "none")
    return next((score for score in found if np.isfinite(score.revenue)), None)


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
            measures = scores[candidate].measures if candidate in scores else []
            for measure, value in zip(_MEASURES, measures):
                study.record(scenario, Outcome(measure, (sample,)), last_year, [value])


def _in_words(study: Study, searched: _Scores, tested: _Scores) -> list[Message]:
    steadiest = min(tested, key=lambda candidate: np.nan_to_num(tested[candidate].volatility, nan=np.inf))
    richest = max(tested, key=lambda candidate: np.nan_to_num(tested[candidate].revenue, nan=-np.inf))
    sentences = []
    templates = (_STEADIEST_LASTING, _RICHEST_LASTING) if _counts_balance(study) else (_STEADIEST, _RICHEST)
    for template, candidate in zip(templates, (steadiest, richest)):
        values = [join([study.parameter_label(name), str(value)], " ") for name, value in candidate.values.items()]
        score = tested[candidate]
        rule = join([candidate.label, *values], "; ")
        sentences.append(template.format(rule=rule, mean=f"{score.revenue:,.0f}", spread=f"{score.volatility:.2f}"))
    no_fund = _without_fund(study, tested)
    if no_fund and no_fund is not tested[steadiest]:
        volatility = IN_PERCENT.format(value=signed(100 * (tested[steadiest].volatility / no_fund.volatility - 1)))
        revenue = IN_PERCENT.format(value=signed(100 * (tested[steadiest].revenue / no_fund.revenue - 1)))
        sentences.append(_AGAINST_NO_FUND.format(volatility=volatility, revenue=revenue))
    found = set(_on_frontier(searched))
    return [*sentences, _HOLDS.format(found=len(found), still=len(found.intersection(_on_frontier(tested))))]


def _values_as_given(study: Study, scenario: Scenario, names: list[str]) -> dict[str, Any]:
    rule, given = fund_rule(study, scenario), study.run.experiment(scenario).settings.flat()
    return {name: float(given[name]) for name in names if rule != "none" and name in given and _uses(rule, name)}


def _table(study: Study, names: list[str], searched: _Scores, tested: _Scores) -> Table:
    best_in_search, best_in_test = _on_frontier(searched), _on_frontier(tested)
    yes, no = Message("yes"), Message("no")
    no_fund = _without_fund(study, tested)
    rows: list[list[Entry]] = []
    for candidate, in_test in tested.items():
        values = candidate.values or _values_as_given(study, candidate.scenario, names)
        in_search = searched[candidate]
        row: list[Entry] = [candidate.label, *map(values.get, names)]
        row.append(in_test.revenue)
        if no_fund:
            row.append(100 * (in_test.revenue / no_fund.revenue - 1))
        verdict = yes if candidate in best_in_test else no
        if np.isnan(in_test.revenue):
            verdict = Message("no solution on some path")
        row += [in_test.volatility, in_test.performance.final_fund_balance, verdict]
        row += [in_search.revenue, in_search.volatility, yes if candidate in best_in_search else no]
        rows.append(row)
    columns: list[str] = [SCENARIO, *map(study.parameter_label, names)]
    revenue = _revenue_label(study)
    against_no_fund = [Message("Against no fund, %")] if no_fund else []
    columns += [revenue, *against_no_fund, VOLATILITY, FINAL_BALANCE, _ON_FRONTIER]
    columns += [join([_SEARCH, heading], ": ") for heading in (revenue, VOLATILITY, _ON_FRONTIER)]
    decimals = [None] + [3] * len(names) + [0] + [1] * len(against_no_fund) + [2, 0, None, 0, 2]
    note = _TABLE_NOTE.format(money=study.run_result.money)
    if _counts_balance(study):
        rate = 100 * study.run.settings.number("discount_rate")
        note = _LASTING_TABLE_NOTE.format(money=study.run_result.money, rate=rate)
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
        if np.isfinite(score.revenue):
            line.values.append(score.revenue)
            line.x.append(score.volatility)
    lines = [line for line in (efficient_rules, given_rules, other_rules) if line.values]
    return Chart(title, "scatter", [], lines, VOLATILITY, join([_revenue_label(study), study.run_result.money], ", "))
