"""Which scenario's rules give the least volatility, and how far that depends on the sizes of the shocks."""

import numpy as np

from tarazu.economies.minimum_wage.parameters import SHOCKS
from tarazu.frame.answer import IN_PERCENT
from tarazu.frame.comparison import SCENARIO
from tarazu.frame.exhibits import Entry, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, join

_JUDGED = ("output", "inflation", "employment")
_DRAWS, _SPREAD = 2000, 3


_BEST = Message(
    '"{best}" is the steadiest: output, inflation and employment have standard deviations of {low}. The least '
    'steady is "{worst}", with {high}.'
)
_HOW_OFTEN = Message("With other sizes of the shocks, it comes first in {share}% of the draws.")


def _spreads(run_result: RunResult) -> Floats:
    return np.array(
        [[one.path("standard_deviation", name)[0] for name in _JUDGED] for one in run_result.scenarios.values()]
    )


def ranking_in_words(run_result: RunResult) -> list[Message]:
    if not (tables := ranking_tables(run_result)):
        return []
    scenarios, spread = list(run_result.scenarios.values()), _spreads(run_result)
    best, worst = np.argsort((spread**2).sum(axis=1), kind="stable")[[0, -1]]
    low, high = (
        join((IN_PERCENT.format(value=f"{100 * one:.2f}") for one in spread[at]), ", ") for at in (best, worst)
    )
    first = _BEST.format(best=scenarios[best].label, worst=scenarios[worst].label, low=low, high=high)
    return [first, _HOW_OFTEN.format(share=tables[1].formatted(1, tables[1].rows[best][1]))]


def ranking_tables(run_result: RunResult) -> list[Table]:
    """None unless the scenarios differ in volatility."""
    scenarios, spread = list(run_result.scenarios.values()), _spreads(run_result)
    if not np.ptp(spread, axis=0).any():
        return []
    # Variances by scenario, variable and shock. They add up, so other shock sizes only reweight them.
    shares = np.array(
        [[[s.path("variance_share", name, shock)[0] for shock in SHOCKS] for name in _JUDGED] for s in scenarios]
    )
    parts = np.nan_to_num(shares) * spread[:, :, None] ** 2
    coverage = np.array([float(scenario.settings["unskilled_share"]) for scenario in scenarios])
    return [
        _ranking(run_result, scenarios, spread),
        _chances(run_result, scenarios, parts, coverage),
        _by_shock(run_result, scenarios, parts),
    ]


def _ranking(run_result: RunResult, scenarios: list[ScenarioResult], spread: Floats) -> Table:
    loss = (spread**2).sum(axis=1)
    ranks = 1 + (spread[:, None] > spread * (1 + 1e-12)).sum(axis=1)
    rows: list[list[Entry]] = [
        [
            scenarios[at].label,
            1 + int((loss[at] > loss * (1 + 1e-12)).sum()),
            *(x for pair in zip((100 * spread[at]).tolist(), ranks[at].tolist()) for x in pair),
        ]
        for at in np.argsort(loss, kind="stable")
    ]
    rank = Message("Rank")
    columns: list[str] = [
        SCENARIO,
        Message("Overall rank"),
        *(x for name in _JUDGED for x in (run_result.label(name), rank)),
    ]
    note = Message(
        "Rank 1 is the steadiest. The overall rank is by the sum of the three variances, with equal weights."
    )
    return Table(
        Message("Volatility: standard deviations, %"),
        columns,
        rows,
        note,
        [None, None] + [3, None] * 3,
    )


def _chances(run_result: RunResult, scenarios: list[ScenarioResult], parts: Floats, coverage: Floats) -> Table:
    scale = _SPREAD ** np.random.default_rng(0).uniform(-1, 1, (len(SHOCKS), _DRAWS))
    variances = parts @ scale**2
    variances = np.concatenate([variances.sum(axis=1, keepdims=True), variances], axis=1)
    rows: list[list[Entry]] = []
    for at, scenario in enumerate(scenarios):
        among_all = (variances[at, 0] <= variances[:, 0].min(axis=0)).mean()
        among_peers = (variances[at] <= variances[coverage == coverage[at]].min(axis=0)).mean(axis=1)
        rows.append([scenario.label, 100 * float(among_all), *(100 * among_peers).tolist()])
    peers = Message("at its coverage")
    overall = Message("Overall")
    columns: list[str] = [
        SCENARIO,
        join([overall, Message("of all")], ", "),
        *(join([name, peers], ", ") for name in (overall, *map(run_result.label, _JUDGED))),
    ]
    note = Message("In {draws} draws, each shock's size was multiplied by a random factor from 1/{spread} to {spread}.")
    title = Message("How often each is the steadiest under other shock sizes, %")
    return Table(title, columns, rows, note.format(draws=_DRAWS, spread=_SPREAD), [None] + [0] * 5)


def _by_shock(run_result: RunResult, scenarios: list[ScenarioResult], parts: Floats) -> Table:
    rows: list[list[Entry]] = [
        [label, *(scenarios[at].label for at in parts[:, :, number].argmin(axis=0))]
        for number, label in enumerate(SHOCKS.values())
        if parts[:, :, number].any()
    ]
    title = Message("The steadiest scenario if one shock acted alone")
    return Table(title, [Message("Shock"), *map(run_result.label, _JUDGED)], rows)
