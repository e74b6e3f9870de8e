"""What the trials show: each headline's range, the signs that turn, and the scenarios that change places."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tarazu.frame.answer import LONG_RUN, period_name
from tarazu.frame.assumptions import Claim, When
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import DEVIATION, RATE, RELATIVE_GAIN, Quantity, Series, Unit
from tarazu.frame.verdict import HIGHEST_CHANGE, LOWEST_CHANGE
from tarazu.studies.robustness.trials import Trial, own_path
from tarazu.studies.tasks import Outcome
from tarazu.support.arrays import Floats, spell
from tarazu.support.messages import Message

FRACTIONS = (RATE, RELATIVE_GAIN, DEVIATION)
_NOISE = 5e-6
"""An effect of less than this share has no sign, and two effects that differ by less are a tie."""
_AS_ITS_CHANGE = Unit(Message("%, or a difference for rates and balances"), by_difference=True, is_change=True)
_RANGES = {
    LOWEST_CHANGE: Quantity(Message("Lowest change under any assumption"), _AS_ITS_CHANGE),
    HIGHEST_CHANGE: Quantity(Message("Highest change under any assumption"), _AS_ITS_CHANGE),
}


class TurnedSign(NamedTuple):
    assumption: Message
    scenario: ScenarioResult


class Overtaking(NamedTuple):
    """Under the assumption, the `winner` ranks above the `loser`. In the run itself it ranks below."""

    assumption: Message
    winner: ScenarioResult
    loser: ScenarioResult


@dataclass(frozen=True)
class Finding:
    """One claim in the period in which it is judged. Each array has a value for each of the `scenarios`."""

    claim: Claim
    when: Message | None
    """The period in words, unless the run has just one, or the result stands for all of them."""
    scenarios: list[ScenarioResult]
    own: Floats
    others: dict[Message, Floats]
    """The values under each other assumption. They are NaN where there is no solution, or the result is held."""
    noise: float
    rivals: list[tuple[int, int]]
    """The positions of each two scenarios that the run ranks, the better one first. The best pairs come first."""

    @property
    def has_signs(self) -> bool:
        """Whether some scenario has an effect, and was solved under some other assumption."""
        moves = np.abs(self.own) > self.noise
        return not self.claim.is_level and any(np.isfinite(values[moves]).any() for values in self.others.values())

    @property
    def has_ranking(self) -> bool:
        return any(np.isfinite(values[list(pair)]).all() for values in self.others.values() for pair in self.rivals)

    @property
    def leader(self) -> ScenarioResult | None:
        """The scenario that the run itself ranks above all the others."""
        best, _ = self.rivals[0]
        beaten = sum(better == best for better, _ in self.rivals)
        return self.scenarios[best] if beaten == len(self.scenarios) - 1 else None

    def turned_signs(self) -> list[TurnedSign]:
        if self.claim.is_level:
            return []
        signs = np.where(np.abs(self.own) > self.noise, np.sign(self.own), 0)
        return [
            TurnedSign(assumption, self.scenarios[at])
            for assumption, values in self.others.items()
            for at in np.flatnonzero(signs * values < -self.noise)
        ]

    def overtakings(self) -> list[Overtaking]:
        direction = self.claim.better.value if self.claim.better else 0
        return [
            Overtaking(assumption, self.scenarios[worse], self.scenarios[better])
            for assumption, values in self.others.items()
            for better, worse in self.rivals
            if direction * (values[worse] - values[better]) > self.noise
        ]

    def main_overtaking(self, assumption: Message) -> Overtaking | None:
        """The best scenario that is overtaken under the assumption, with the best of those that overtake it."""
        overtakings = [overtaking for overtaking in self.overtakings() if overtaking.assumption == assumption]
        if not overtakings or not self.claim.better:
            return None
        names = [scenario.name for scenario in self.scenarios]
        merit = dict(zip(names, self.claim.better.value * self.others[assumption]))
        of_the_best = [overtaking for overtaking in overtakings if overtaking.loser is overtakings[0].loser]
        return max(of_the_best, key=lambda overtaking: merit[overtaking.winner.name])


def findings_of(
    run_result: RunResult, scenarios: Sequence[ScenarioResult], trials: Sequence[Trial], claims: Sequence[Claim]
) -> list[Finding]:
    """A finding for each claim on which the run has a sign or a ranking to test."""
    findings = (_finding(run_result, scenarios, trials, claim) for claim in claims)
    return [finding for finding in findings if finding and (finding.has_signs or finding.has_ranking)]


def _finding(
    run_result: RunResult, scenarios: Sequence[ScenarioResult], trials: Sequence[Trial], claim: Claim
) -> Finding | None:
    outcome = Outcome(claim.name, claim.key)
    paths = {
        scenario.name: path
        for scenario in scenarios
        if (path := own_path(run_result, scenario, outcome, claim.is_level)) is not None
    }
    having = [scenario for scenario in scenarios if scenario.name in paths]
    if not having:
        return None
    series = having[0].series[claim.name]
    noise = _noise(run_result.quantities[claim.name].unit, series.of(*claim.key), claim.is_level)
    row = _row(claim, list(paths.values()), noise)
    own = np.array([path[row] for path in paths.values()])
    others = {}
    for trial in trials:
        found = trial.levels if claim.is_level else trial.changes
        tested = [name for name in found if trial.held[name].isdisjoint([claim.name, *claim.decided_by])]
        if tested:
            values = [found[name][outcome][row] if name in tested else np.nan for name in paths]
            others[trial.assumption.label] = np.array(values)
    when = None
    if len(series.periods) > 1:
        is_long_run = run_result.ends_at_rest and row == len(series.periods) - 1
        when = LONG_RUN if is_long_run else period_name(run_result, int(series.periods[row]))
    return Finding(claim, when, having, own, others, noise, list(_rivals(claim, having, own, noise)))


def _noise(unit: Unit, levels: Floats, is_level: bool) -> float:
    """The least change that counts, in the units of the result's change."""
    if is_level or (unit.by_difference and unit not in FRACTIONS):
        return _NOISE * float(np.abs(np.nan_to_num(levels)).max())
    return _NOISE if unit.by_difference else 100 * _NOISE


def _row(claim: Claim, paths: Sequence[Floats], noise: float) -> int:
    """The position of the period in which the claim is judged."""
    last = len(paths[0]) - 1
    if claim.when is When.ON_IMPACT:
        return max(int((np.abs(path) > noise).argmax()) for path in paths)
    return last if isinstance(claim.when, When) else min(claim.when, last)


def _rivals(claim: Claim, scenarios: Sequence[ScenarioResult], own: Floats, noise: float) -> Iterator[tuple[int, int]]:
    """A change from another policy says what is added to that policy, so it is ranked only beside others like it."""
    if claim.better is None:
        return
    names = {scenario.name for scenario in scenarios}
    added_to = [scenario.compare_to if scenario.compare_to in names else None for scenario in scenarios]
    merit = claim.better.value * own
    for better, worse in combinations(np.argsort(-merit, kind="stable").tolist(), 2):
        if merit[better] - merit[worse] > noise and (claim.is_level or added_to[better] == added_to[worse]):
            yield better, worse


def add_ranges(
    run_result: RunResult, scenarios: Sequence[ScenarioResult], trials: Sequence[Trial], headlines: Sequence[Outcome]
) -> None:
    """Gives each scenario the lowest and the highest change of each headline, the run's own included."""
    for scenario in scenarios:
        own = {outcome: path for outcome in headlines if (path := own_path(run_result, scenario, outcome)) is not None}
        if not own:
            continue
        solved = [trial.changes[scenario.name] for trial in trials if scenario.name in trial.changes]
        periods = np.unique(np.concatenate([scenario.series[outcome.name].periods for outcome in own]))
        lowest, highest = np.full((2, len(periods), len(own)), np.nan)
        for column, (outcome, path) in enumerate(own.items()):
            rows = np.searchsorted(periods, scenario.series[outcome.name].periods)
            every_path = [path, *(changes[outcome] for changes in solved)]
            lowest[rows, column], highest[rows, column] = np.fmin.reduce(every_path), np.fmax.reduce(every_path)
        keys = [(spell(*outcome),) for outcome in own]
        ranges = {LOWEST_CHANGE: Series([*keys], periods, lowest), HIGHEST_CHANGE: Series([*keys], periods, highest)}
        # The runner still remembers the dict that the scenario has now, so that one is left as it is.
        scenario.series = scenario.series | ranges
        run_result.quantities |= _RANGES
