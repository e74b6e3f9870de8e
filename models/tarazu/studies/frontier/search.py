"""The fund's rules that best trade the volatility of revenue against its mean, under random oil prices."""

from dataclasses import replace

import numpy as np

from tarazu.frame.exhibits import Section
from tarazu.frame.verdict import NOTHING_ELSE_TESTED, Verdict
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.frontier.exhibits import against_no_fund, sections, stay_on_frontier
from tarazu.studies.frontier.scores import (
    SEARCH_STREAM,
    STEP_STREAM,
    TEST_STREAM,
    Candidate,
    Scores,
    on_frontier,
    record,
    score_all,
    uses,
    without_fund,
)
from tarazu.studies.oil_prices import (
    PRICE_KEYS,
    OilPrices,
    fund_rule,
)
from tarazu.studies.study import Study
from tarazu.studies.variants import between, latin_hypercube
from tarazu.support.messages import Message

_STEP = 0.12
"""The standard deviation of a step in the second round, as a share of each range."""
_OTHER_CLOSURES = {
    "flexible-saving": ("fixed-saving-share", Message("If government spending follows revenue")),
    "fixed-saving-share": (
        "flexible-saving",
        Message("If government spending is given, so that investment follows revenue"),
    ),
}
"""What gives way when money goes into the fund decides whether the fund adds to revenue."""
_WITH_OTHER_CLOSURE = Message(
    '{closure}, "{rule}" changes the volatility of revenue by {volatility}, and its level by {revenue}.'
)
_NO_SOLUTION = Message('{closure}, "{rule}" has no solution on some price paths.')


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

    def candidate_at(scenario: Scenario, position: tuple[float, ...]) -> Candidate:
        rule = fund_rule(study, scenario)
        values = {
            name: _rounded(between(low, high, share))
            for (name, (low, high)), share in zip(vary.items(), position)
            if uses(rule, name)
        }
        return Candidate(scenario, position, values)

    positions = latin_hypercube(count, len(vary), prices.seed).tolist()
    candidates = [Candidate(scenario, (), {}) for scenario in scenarios]
    candidates += [candidate_at(scenario, tuple(position)) for scenario in with_funds for position in positions]
    searched = score_all(study, prices, candidates, search_paths, SEARCH_STREAM)

    # The second round takes random steps from the rules on the first frontier.
    best = [candidate for candidate in on_frontier(searched) if candidate.position]
    random = np.random.default_rng([prices.seed, STEP_STREAM])
    tried = {(candidate.scenario, candidate.position) for candidate in candidates}
    neighbours = []
    for number in range(count if best else 0):
        origin = best[number * len(best) // count]
        position = tuple(np.clip(origin.position + random.normal(0, _STEP, len(vary)), 0, 1).tolist())
        if (origin.scenario, position) not in tried:
            tried.add((origin.scenario, position))
            neighbours.append(candidate_at(origin.scenario, position))
    if neighbours:
        searched |= score_all(study, prices, neighbours, search_paths, SEARCH_STREAM)

    best = on_frontier(searched)
    finalists = [candidate for candidate in searched if candidate in best or not candidate.position]
    tested = score_all(study, prices, finalists, test_paths, TEST_STREAM)
    tested = dict(sorted(tested.items(), key=lambda pair: np.nan_to_num(pair[1].volatility, nan=np.inf)))
    record(study, searched, tested)
    verdict: list[str] = [stay_on_frontier(searched, tested)]
    if study.run.robustness:
        verdict += _with_other_closure(study, prices, tested, test_paths)
    study.run_result.robustness = Verdict([*verdict, NOTHING_ELSE_TESTED] if len(verdict) == 1 else verdict)
    return sections(study, vary, prices, searched, tested)


def _with_other_closure(study: Study, prices: OilPrices, tested: Scores, path_count: int) -> list[Message]:
    """Sets the steadiest rule, and the steadiest as given, against no fund with the budget closed in the other way."""
    steadiest, no_fund = next(iter(tested)), without_fund(study, tested)
    closure = study.run.experiment(steadiest.scenario).settings.word("government_closure")
    if no_fund is None or no_fund is steadiest or closure not in _OTHER_CLOSURES:
        return []
    labels = {steadiest: Message("The steadiest rule")}
    as_given = next(candidate for candidate in tested if not candidate.position)
    if as_given is not no_fund:
        labels[as_given] = as_given.label
    other, in_words = _OTHER_CLOSURES[closure]
    rules = [replace(rule, values=rule.values | {"government_closure": other}) for rule in (no_fund, *labels)]
    without, *with_rules = score_all(study, prices, rules, path_count, TEST_STREAM).values()
    sentences = []
    for label, score in zip(labels.values(), with_rules):
        if np.isnan(score.revenue + without.revenue):
            sentences.append(_NO_SOLUTION.format(closure=in_words, rule=label))
        else:
            sentences.append(
                _WITH_OTHER_CLOSURE.format(closure=in_words, rule=label, **against_no_fund(score, without))
            )
    return sentences


def _rounded(value: float | str) -> float | str:
    """A rule is tried with the three figures with which it is reported."""
    return value if isinstance(value, str) else float(f"{value:.3g}")
