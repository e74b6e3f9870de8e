"""The frontier in words, in a table and in charts."""

from dataclasses import replace
from typing import Any

import numpy as np

from tarazu.frame.answer import IN_PERCENT, signed
from tarazu.frame.comparison import SCENARIO, SUMMARY
from tarazu.frame.exhibits import Chart, Entry, FirstPage, Line, Section, Table
from tarazu.scenarios.scenario import Scenario
from tarazu.studies.frontier.scores import (
    LASTING_REVENUE,
    Candidate,
    Score,
    Scores,
    counts_balance,
    on_frontier,
    uses,
    without_fund,
)
from tarazu.studies.oil_prices import (
    FINAL_BALANCE,
    MEAN_REVENUE,
    VOLATILITY,
    OilPrices,
    fund_rule,
    returns_in_words,
)
from tarazu.studies.study import Study
from tarazu.support.messages import QUOTED, Message, Note, join, listed

_SEARCH = Message("Search paths")
_ON_FRONTIER = Message("On the frontier")
_TITLE = Message("The frontier, from the steadiest rule")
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
_STEADIEST_IN_SHORT = Message("Revenue is steadiest under this rule: {rule}.")
_RICHEST_IN_SHORT = Message("{revenue} is highest under this rule: {rule}.")
_DURING_THE_RUN = Message(
    "That level counts what the fund owns at the end: during the run, the budget's revenue changes by {change}."
)
_ONLY_REVENUE = Message("Rules are judged by the government's revenue alone, and not by what households gain.")
_AT_AN_END = Note(
    "The best rules lie at an end of the range that was searched for {names}. Better ones may lie beyond it."
)
_LASTING_REVENUE_IS = Message(
    "Lasting revenue is the yearly amount, at base prices, that is worth as much as all the revenue and what the fund "
    "owns at the end. The discount rate is {rate:g}%."
)
_UNSEEN = Message("Amounts are in {money}. The figures are from price paths that the search did not see.")
_MEAN_REVENUE_IS = Message("Mean revenue leaves out what is still in the fund at the end.")
_AGAINST_NO_FUND = Message(
    "Against no fund, the steadiest rule changes the volatility of revenue by {volatility}, and its level by {revenue}."
)
_HOLDS = Message(
    "Rules that the search put on the frontier, and that stay there on price paths it did not see: {still} of {found}."
)


def sections(
    study: Study, vary: dict[str, list[Any]], prices: OilPrices, searched: Scores, tested: Scores
) -> list[Section]:
    """The `tested` rules are in order, from the steadiest."""
    steadiest = next(iter(tested))
    richest = max(tested, key=lambda candidate: np.nan_to_num(tested[candidate].revenue, nan=-np.inf))
    templates = (_STEADIEST_LASTING, _RICHEST_LASTING) if counts_balance(study) else (_STEADIEST, _RICHEST)
    lead: list[str] = [
        template.format(
            rule=_rule(study, rule), mean=f"{tested[rule].revenue:,.0f}", spread=f"{tested[rule].volatility:.2f}"
        )
        for template, rule in zip(templates, (steadiest, richest))
    ]
    beside_no_fund = _beside_no_fund(study, tested)
    lead += [*beside_no_fund, stay_on_frontier(searched, tested), prices.description]
    _note_ends_of_ranges(study, vary, [steadiest, richest])
    charts = [_chart(study, _SEARCH, searched), _chart(study, Message("Unseen paths"), tested)]

    answer = [_STEADIEST_IN_SHORT.format(rule=_rule(study, steadiest)), *beside_no_fund]
    answer += [_RICHEST_IN_SHORT.format(revenue=_revenue_label(study), rule=_rule(study, richest)), _ONLY_REVENUE]
    as_given = [candidate.scenario for candidate in tested if not candidate.position]
    varies_returns = not vary.keys().isdisjoint(("fund_return", "reserve_account_return"))
    assumed = [prices.description, *([] if varies_returns else returns_in_words(study, as_given))]
    chart = replace(charts[-1], title=Message("Revenue and its volatility under each rule"))
    page = FirstPage([*answer], _page_table(study, list(vary), tested), [chart], [*assumed])
    summary = Section(SUMMARY, [charts[-1], _table(study, list(vary), searched, tested)], lead=lead, first_page=page)
    return [summary, Section(Message("The frontier"), [*charts])]


def _revenue_label(study: Study) -> Message:
    return LASTING_REVENUE if counts_balance(study) else MEAN_REVENUE


def _rule(study: Study, candidate: Candidate) -> Message:
    values = (study.setting_in_words(name, value) for name, value in candidate.values.items())
    return join([candidate.label, *values], "; ")


def _percent_above(value: float, reference: float) -> float:
    return 100 * (value / reference - 1)


def against_no_fund(score: Score, no_fund: Score) -> dict[str, Message]:
    """The blanks of a sentence."""
    return {
        "volatility": IN_PERCENT.format(value=signed(_percent_above(score.volatility, no_fund.volatility))),
        "revenue": IN_PERCENT.format(value=signed(_percent_above(score.revenue, no_fund.revenue))),
    }


def _beside_no_fund(study: Study, tested: Scores) -> list[Message]:
    steadiest, no_fund = next(iter(tested)), without_fund(study, tested)
    if no_fund is None or no_fund is steadiest:
        return []
    sentences = [_AGAINST_NO_FUND.format(**against_no_fund(tested[steadiest], tested[no_fund]))]
    if counts_balance(study):
        change = _percent_above(tested[steadiest].performance.mean_revenue, tested[no_fund].performance.mean_revenue)
        sentences.append(_DURING_THE_RUN.format(change=IN_PERCENT.format(value=signed(change))))
    return sentences


def stay_on_frontier(searched: Scores, tested: Scores) -> Message:
    found = set(on_frontier(searched))
    return _HOLDS.format(found=len(found), still=len(found.intersection(on_frontier(tested))))


def _note_ends_of_ranges(study: Study, vary: dict[str, list[Any]], best: list[Candidate]) -> None:
    """An end of the range is worth a note only if the parameter could go beyond it."""
    names = []
    for name, ends in vary.items():
        valid = study.parameter(name).valid
        limits = () if isinstance(valid, tuple) else (valid.low, valid.high)
        open_ends = [end for end in ends if end not in limits]
        if any(candidate.values.get(name) in open_ends for candidate in best):
            names.append(QUOTED.format(label=study.parameter_label(name)))
    if names:
        study.run_result.notes.append(_AT_AN_END.format(names=listed(names)))


def _values_as_given(study: Study, scenario: Scenario, names: list[str]) -> dict[str, Any]:
    rule, given = fund_rule(study, scenario), study.run.experiment(scenario).settings.flat()
    return {name: float(given[name]) for name in names if rule != "none" and name in given and uses(rule, name)}


def _opening_cells(study: Study, candidate: Candidate, names: list[str]) -> list[Entry]:
    values = candidate.values or _values_as_given(study, candidate.scenario, names)
    return [candidate.label, *map(values.get, names)]


def _places(scores: Scores) -> dict[Candidate, Message]:
    """Whether each rule is on the frontier."""
    best = on_frontier(scores)
    places = {}
    for candidate, score in scores.items():
        if np.isnan(score.revenue):
            places[candidate] = Message("no solution on some path")
        else:
            places[candidate] = Message("yes") if candidate in best else Message("no")
    return places


def _note(study: Study) -> Message:
    rate = 100 * study.run.settings.number("discount_rate")
    revenue_is = _LASTING_REVENUE_IS.format(rate=rate) if counts_balance(study) else _MEAN_REVENUE_IS
    return join([_UNSEEN.format(money=study.run_result.money), revenue_is])


def _page_table(study: Study, names: list[str], tested: Scores) -> Table:
    """Revenue is given against no fund, if the study has such a scenario."""
    revenues = {_revenue_label(study): {candidate: score.revenue for candidate, score in tested.items()}}
    revenues[MEAN_REVENUE] = {candidate: score.performance.mean_revenue for candidate, score in tested.items()}
    if no_fund := without_fund(study, tested):
        revenues = {
            Message("{revenue} against no fund, %", revenue=heading): {
                candidate: _percent_above(amount, amounts[no_fund]) for candidate, amount in amounts.items()
            }
            for heading, amounts in revenues.items()
        }
    places = _places(tested)
    rows: list[list[Entry]] = []
    for candidate, score in tested.items():
        amounts = [by_candidate[candidate] for by_candidate in revenues.values()]
        rows.append([*_opening_cells(study, candidate, names), score.volatility, *amounts, places[candidate]])
    columns: list[str] = [SCENARIO, *map(study.parameter_label, names), VOLATILITY, *revenues, _ON_FRONTIER]
    return study.with_rates_in_percent(Table(_TITLE, columns, rows, _note(study)), names)


def _table(study: Study, names: list[str], searched: Scores, tested: Scores) -> Table:
    no_fund = without_fund(study, tested)
    places_in_test, places_in_search = _places(tested), _places(searched)
    rows: list[list[Entry]] = []
    for candidate, in_test in tested.items():
        row = [*_opening_cells(study, candidate, names), in_test.revenue]
        if no_fund:
            row.append(_percent_above(in_test.revenue, tested[no_fund].revenue))
        row += [in_test.volatility, in_test.performance.final_fund_balance, places_in_test[candidate]]
        row += [searched[candidate].revenue, searched[candidate].volatility, places_in_search[candidate]]
        rows.append(row)
    columns: list[str] = [SCENARIO, *map(study.parameter_label, names)]
    revenue = _revenue_label(study)
    beside_no_fund = [Message("Against no fund, %")] if no_fund else []
    columns += [revenue, *beside_no_fund, VOLATILITY, FINAL_BALANCE, _ON_FRONTIER]
    columns += [join([_SEARCH, heading], ": ") for heading in (revenue, VOLATILITY, _ON_FRONTIER)]
    decimals = [None] + [3] * len(names) + [0] + [1] * len(beside_no_fund) + [2, 0, None, 0, 2]
    return Table(_TITLE, columns, rows, _note(study), decimals)


def _chart(study: Study, title: Message, scores: Scores) -> Chart:
    best = on_frontier(scores)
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
