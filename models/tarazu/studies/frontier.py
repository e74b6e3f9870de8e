"""The fund's rules that best trade the volatility of revenue against its mean, under random oil prices."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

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
    steadiness,
)
from tarazu.studies.study import Study
from tarazu.studies.tasks import Task
from tarazu.studies.variants import between, latin_hypercube
from tarazu.support.arrays import Flags, Floats
from tarazu.support.messages import Label, Message, join

_MEASURES = {
    "mean_revenue": Quantity(MEAN_REVENUE, VALUE),
    "revenue_volatility": Quantity(VOLATILITY, NUMBER),
    "final_fund_balance": Quantity(FINAL_BALANCE, FOREIGN),
}
_SEARCH, _TEST = Message("Search paths"), Message("Unseen paths")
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
_TODAY = Message("Rule as given")
_ON_FRONTIER = Message("On the frontier")


@dataclass(frozen=True)
class _Candidate:
    scenario: Scenario
    place: tuple[float, ...] = ()
    """Where it lies in each range, from 0 to 1; empty for the scenario as it is."""


def efficient(scores: Floats) -> Flags:
    """Those that no other beats on both the mean (column 0) and the volatility (column 1)."""
    distinct, place = np.unique(
        np.where(np.isfinite(scores[:, :2]), scores[:, :2] * [-1, 1], np.inf), axis=0, return_inverse=True
    )
    steadiest_so_far = np.minimum.accumulate(np.concatenate([[np.inf], distinct[:-1, 1]]))
    return (distinct[:, 1] < steadiest_so_far)[place.ravel()]


def frontier(study: Study) -> list[Section]:
    study.allow(*PRICE_KEYS, "vary", "candidates", "test_paths")
    prices, vary, scenarios = OilPrices.of(study), study.varied(pairs=True), study.scenarios(with_bases=True)
    count, paths, test_paths = (
        study.whole("candidates", 24, 2),
        study.whole("paths", 20),
        study.whole("test_paths", 50),
    )
    funds = [s for s in scenarios if study.run.experiment(s).settings.word("oil_fund") != "none"] or scenarios
    study.require_few((len(scenarios) + len(funds) * count) * paths, Message("candidates or paths"))
    study.require_few((len(scenarios) + 1) * test_paths, "test_paths")

    def values(candidate: _Candidate) -> dict[str, Any]:
        fund = study.run.experiment(candidate.scenario).settings.word("oil_fund")
        return {
            name: round_off(between(low, high, u))
            for (name, (low, high)), u in zip(vary.items(), candidate.place)
            if _uses(fund, name)
        }

    def score(candidates: list[_Candidate], paths: int, stream: int) -> Floats:
        """Every candidate meets the same paths. One that fails on any has no score."""
        variants = [study.variant(candidate.scenario, values(candidate)) for candidate in candidates]

        def task(number: int) -> Task:
            at, path = divmod(number, paths)
            name = (
                f"{candidates[at].scenario.name} {values(candidates[at])}, {('search', 'test')[stream]} path {path + 1}"
            )
            return Task(name, prices.applied(variants[at], path, stream), REVENUE_AND_FUND)

        measures = [
            steadiness(*answer.paths) if answer else [np.nan] * 3
            for answer in study.solve(len(candidates) * paths, task)
        ]
        return np.reshape(measures, (len(candidates), paths, 3)).mean(axis=1)

    cube = latin_hypercube(count, len(vary), prices.seed).tolist()
    candidates = [
        *map(_Candidate, scenarios),
        *(_Candidate(scenario, tuple(place)) for scenario in funds for place in cube),
    ]
    searched = score(candidates, paths, 0)
    # A second round looks around the first frontier.
    if best := [candidates[at] for at in np.flatnonzero(efficient(searched)) if candidates[at].place]:
        random = np.random.default_rng([prices.seed, 2])
        near = [best[at * len(best) // count] for at in range(count)]
        near = [
            replace(c, place=tuple(np.clip(c.place + random.normal(0, 0.12, len(vary)), 0, 1).tolist())) for c in near
        ]
        known = set(candidates)
        if near := [c for c in dict.fromkeys(near) if c not in known]:
            candidates, searched = candidates + near, np.vstack([searched, score(near, paths, 0)])
    on_frontier = efficient(searched)
    kept = [int(at) for at in np.argsort(searched[:, 1], kind="stable") if on_frontier[at] or not candidates[at].place]
    tested = score([candidates[at] for at in kept], test_paths, 1)
    return _present(study, prices, candidates, [values(c) for c in candidates], searched, kept, tested)


def _uses(fund: str, name: str) -> bool:
    return name != "draw_share" or fund == "reserve"


def _rule_as_given(study: Study, scenario: Scenario, names: list[str]) -> dict[str, Any]:
    settings = study.run.experiment(scenario).settings
    fund, given = settings.word("oil_fund"), settings.flat()
    return {name: float(given[name]) for name in names if fund != "none" and name in given and _uses(fund, name)}


def round_off(value: float | str) -> float | str:
    """A rule is tried as it is reported."""
    return value if isinstance(value, str) else float(f"{value:.3g}")


def _present(
    study: Study,
    prices: OilPrices,
    candidates: list[_Candidate],
    values: list[dict[str, Any]],
    searched: Floats,
    kept: list[int],
    tested: Floats,
) -> list[Section]:
    names, run_result = list(study.keys["vary"]), study.run_result
    run_result.quantities |= _MEASURES
    last_year = study.run.economy.periods(study.run.settings)[-1:].tolist()
    on_frontier, still = efficient(searched), efficient(tested)
    test_of = dict(zip(kept, tested))
    rows: list[list[Entry]] = []
    for at, candidate in enumerate(candidates):
        scenario = study.variant(candidate.scenario, values[at])
        name = " | ".join(
            [scenario.name, *([", ".join(f"{n}={v}" for n, v in values[at].items())] if values[at] else [])]
        )
        if name not in run_result.scenarios:
            for sample, scores in (("search", searched[at]), *([("test", test_of[at])] if at in test_of else [])):
                for measure, value in zip(_MEASURES, scores):
                    study.record(
                        replace(scenario, name=name, label=Label(name)), measure, (sample,), last_year, [value]
                    )
    yes, no = Message("yes"), Message("no")
    for number, at in enumerate(kept):
        label = (
            candidates[at].scenario.label
            if values[at]
            else join([candidates[at].scenario.label, Message("as given")], ", ")
        )
        rule = values[at] or _rule_as_given(study, candidates[at].scenario, names)
        rows.append(
            [
                label,
                *map(rule.get, names),
                *tested[number].tolist(),
                yes if still[number] else no,
                *searched[at, :2].tolist(),
                yes if on_frontier[at] else no,
            ]
        )
    columns: list[str] = [
        SCENARIO,
        *map(study.parameter_label, names),
        MEAN_REVENUE,
        VOLATILITY,
        FINAL_BALANCE,
        _ON_FRONTIER,
    ]
    columns += [join([_SEARCH, heading], ": ") for heading in (MEAN_REVENUE, VOLATILITY, _ON_FRONTIER)]
    note = Message(
        "Amounts are in {money}. The first figures are from price paths that the search did not see. Mean "
        "revenue leaves out what is still in the fund at the end."
    )
    decimals = [None] + [3] * len(names) + [None, 2, None, None, None, 2]
    table = Table(
        Message("The frontier, from the steadiest rule"),
        columns,
        rows,
        note.format(money=run_result.money),
        decimals,
    )
    given = np.array([not candidate.place for candidate in candidates])

    def chart(title: Message, scores: Floats, best: Flags, is_given: Flags) -> Chart:
        groups = (
            (_ON_FRONTIER, best & ~is_given),
            (_TODAY, is_given),
            (Message("Other rules"), ~best & ~is_given),
        )
        lines = [
            Line(name, scores[chosen, 0].tolist(), scores[chosen, 1].tolist())
            for name, members in groups
            if (chosen := members & np.isfinite(scores[:, 0])).any()
        ]
        return Chart(title, "scatter", [], lines, VOLATILITY, join([MEAN_REVENUE, run_result.money], ", "))

    charts: list[Table | Chart] = [
        chart(_SEARCH, searched, on_frontier, given),
        chart(_TEST, tested, still, given[kept]),
    ]
    lead: list[str] = []
    for words, scores in ((_STEADIEST, -tested[:, 1]), (_RICHEST, tested[:, 0])):
        best = int(np.nan_to_num(scores, nan=-np.inf).argmax())
        name_of_rule = join(
            [cast(Message, rows[best][0]), *(f"{n} = {v}" for n, v in values[kept[best]].items())], ", "
        )
        lead.append(words.format(rule=name_of_rule, mean=f"{tested[best, 0]:,.0f}", spread=f"{tested[best, 1]:.2f}"))
    lead.append(_HOLDS.format(found=int(on_frontier.sum()), still=int((still & on_frontier[kept]).sum())))
    return [
        Section(SUMMARY, [charts[1], table], lead=[*lead, prices.description]),
        Section(Message("The frontier"), charts),
    ]
