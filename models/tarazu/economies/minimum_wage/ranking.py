"""Which scenario's rules give the least volatility, and how far that depends on the sizes of the shocks."""

from functools import cached_property

import numpy as np

from tarazu.economies.minimum_wage.parameters import SHOCKS
from tarazu.frame.answer import IN_PERCENT, quoted_labels
from tarazu.frame.comparison import SCENARIO
from tarazu.frame.exhibits import Entry, Table
from tarazu.frame.results import RunResult
from tarazu.support.arrays import Floats, Ints
from tarazu.support.messages import Message, join

JUDGED = ("output", "inflation", "employment")
_DRAWS = 2000
_LARGEST_FACTOR = 3
_STEADIEST = Message(
    '"{best}" is the steadiest: output, inflation and employment have standard deviations of {low}; the least '
    'steady is "{worst}", with {high}.'
)
_COVERAGE = Message(
    "The sum of the three variances differs by up to {overall}% between the scenarios, and by up to {within}% "
    "between rules at the same coverage."
)
_STEADIEST_BY_COVERAGE = Message("The steadiest at each coverage are {labels}.")
_HOW_OFTEN = Message("With other sizes of the shocks, the steadiest comes first in {share}% of the draws.")


class VolatilityRanking:
    """Ranks a run's scenarios by the sum of the variances of output, inflation and employment."""

    def __init__(self, run_result: RunResult) -> None:
        self._scenarios = list(run_result.scenarios.values())
        self._labels = [run_result.label(name) for name in JUDGED]
        self._deviations = np.array(
            [[scenario.path("standard_deviation", name)[0] for name in JUDGED] for scenario in self._scenarios]
        )
        self._coverage = np.array([float(scenario.settings["unskilled_share"]) for scenario in self._scenarios])
        self._loss = (self._deviations**2).sum(axis=1)
        self._steadiest_first = np.argsort(self._loss, kind="stable")

    @property
    def has_differences(self) -> bool:
        """Whether the scenarios differ in volatility at all. If they do not, there is nothing to rank."""
        return bool(np.ptp(self._deviations, axis=0).any())

    @cached_property
    def _variance_by_shock(self) -> Floats:
        """By scenario, variable and shock. The parts add up, so other shock sizes only give them other weights."""
        shares = [
            [[scenario.path("variance_share", name, shock)[0] for shock in SHOCKS] for name in JUDGED]
            for scenario in self._scenarios
        ]
        return np.nan_to_num(np.array(shares)) * self._deviations[:, :, None] ** 2

    @cached_property
    def _drawn_variances(self) -> Floats:
        """The variances under random shock sizes, by scenario, variable and draw."""
        factors = _LARGEST_FACTOR ** np.random.default_rng(0).uniform(-1, 1, (len(SHOCKS), _DRAWS))
        return self._variance_by_shock @ factors**2

    def _percent_of_wins(self, position: int) -> float:
        """How often a scenario has the least loss of all, over the draws."""
        losses = self._drawn_variances.sum(axis=1)
        return 100 * float((losses[position] <= losses.min(axis=0)).mean())

    def in_words(self) -> list[Message]:
        def deviations(position: int) -> Message:
            return join((IN_PERCENT.format(value=f"{100 * value:.2f}") for value in self._deviations[position]), ", ")

        best, worst = self._steadiest_first[[0, -1]]
        return [
            _STEADIEST.format(
                best=self._scenarios[best].label,
                low=deviations(best),
                worst=self._scenarios[worst].label,
                high=deviations(worst),
            ),
            *self._rules_beside_coverage(),
            _HOW_OFTEN.format(share=f"{self._percent_of_wins(best):.0f}"),
        ]

    def _rules_beside_coverage(self) -> list[Message]:
        """A ranking of rules misleads if the scenarios differ in coverage too, since that may decide it alone."""
        groups = [np.flatnonzero(self._coverage == share) for share in np.unique(self._coverage)]
        if len(groups) in (1, len(self._scenarios)):
            return []
        at_same_coverage = max(self._loss[group].max() / self._loss[group].min() for group in groups)
        overall = self._loss.max() / self._loss.min()
        steadiest = [self._scenarios[group[self._loss[group].argmin()]] for group in groups]
        return [
            _COVERAGE.format(overall=f"{100 * (overall - 1):.0f}", within=f"{100 * (at_same_coverage - 1):.0f}"),
            _STEADIEST_BY_COVERAGE.format(labels=quoted_labels(steadiest)),
        ]

    def table(self) -> Table:
        overall_ranks, ranks = _ranks(self._loss), _ranks(self._deviations)
        rows: list[list[Entry]] = []
        for position in self._steadiest_first:
            row: list[Entry] = [self._scenarios[position].label, int(overall_ranks[position])]
            for deviation, rank in zip(self._deviations[position], ranks[position]):
                row += [100 * float(deviation), int(rank)]
            rows.append(row)
        columns: list[str] = [SCENARIO, Message("Overall rank")]
        for label in self._labels:
            columns += [label, Message("Rank")]
        note = Message(
            "Rank 1 is the steadiest. The overall rank is by the sum of the three variances, with equal weights."
        )
        return Table(Message("Volatility: standard deviations, %"), columns, rows, note, [None, None] + [3, None] * 3)

    def table_of_wins(self) -> Table:
        """How often each scenario is the steadiest, of all and among those with the same coverage."""
        loss = self._drawn_variances.sum(axis=1, keepdims=True)
        criteria = np.concatenate([loss, self._drawn_variances], axis=1)
        rows: list[list[Entry]] = []
        for position, scenario in enumerate(self._scenarios):
            least_among_peers = criteria[self._coverage == self._coverage[position]].min(axis=0)
            wins_among_peers = 100 * (criteria[position] <= least_among_peers).mean(axis=1)
            rows.append([scenario.label, self._percent_of_wins(position), *wins_among_peers.tolist()])
        columns: list[str] = [SCENARIO, Message("Overall, of all")]
        for criterion in (Message("Overall"), *self._labels):
            columns.append(Message("{criterion}, at its coverage", criterion=criterion))
        note = Message(
            "In {draws} draws, each shock's size was multiplied by a random factor from 1/{spread} to {spread}.",
            draws=_DRAWS,
            spread=_LARGEST_FACTOR,
        )
        title = Message("How often each is the steadiest under other shock sizes, %")
        return Table(title, columns, rows, note, [None] + [0] * 5)

    def table_by_shock(self) -> Table:
        rows: list[list[Entry]] = []
        for number, shock_label in enumerate(SHOCKS.values()):
            variances = self._variance_by_shock[:, :, number]
            if variances.any():
                rows.append([shock_label, *(self._scenarios[best].label for best in variances.argmin(axis=0))])
        title = Message("The steadiest scenario if one shock acted alone")
        return Table(title, [Message("Shock"), *self._labels], rows)


def _ranks(values: Floats) -> Ints:
    """Ranks along the first axis, from 1 for the least. Values that differ only by rounding share a rank."""
    return 1 + (values[:, None] > values * (1 + 1e-12)).sum(axis=1)
