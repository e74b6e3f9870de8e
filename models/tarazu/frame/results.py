"""Everything that a run found, with what is needed to present it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tarazu.frame.exhibits import Section
from tarazu.frame.solved_path import SolvedPath
from tarazu.frame.units import SAM_UNITS, Check, Quantity, Series, change
from tarazu.frame.verdict import Verdict
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import SolveError
from tarazu.support.messages import Label, Message, join


@dataclass(frozen=True)
class StatedParameter:
    """A parameter's value, and where it comes from."""

    name: str
    index: str
    value: float | str
    label: Message
    unit: Message
    source: str
    note: str = ""


@dataclass(frozen=True)
class Sentence:
    """One change as it was understood, and the name by which it is typed."""

    text: str
    name: str


@dataclass
class ScenarioResult:
    """One solved scenario. An economy gives its series, checks and notes; the run adds the rest."""

    series: dict[str, Series]
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    solved_path: SolvedPath | None = field(default=None, repr=False)
    """The solution as the solver saw it. Results that were read from a folder have none."""
    name: str = ""
    label: Message = field(default=Label(""))
    compare_to: str | None = None
    changes: list[str] = field(default_factory=list)
    settings: dict[str, float | str] = field(default_factory=dict)
    """Each parameter as this scenario starts with it, indexed ones as `name[index]`."""
    understood: list[Sentence] = field(default_factory=list)
    stands_for: str = ""
    """If this is a comparison solved again with a scenario's behavioural parameters, the name of its original."""
    is_baseline: bool = False
    """Whether it is a path to compare with, and no policy. It is told in levels, never as a change."""
    held_prices: set[str] = field(default_factory=set)
    """The prices that its closure holds in every period, each spelt as `name[index]`."""
    idle_settings: set[str] = field(default_factory=set)
    """The parameters that were set for the whole run, and have no effect in this scenario."""

    def verified(self) -> "ScenarioResult":
        """This result, if it passes every check."""
        failed = [
            Message(
                "{check}: off by {error:.2g} (limit {tolerance:g})",
                check=check.name,
                error=check.error,
                tolerance=check.tolerance,
            )
            for check in self.checks
            if not check.passed
        ]
        if failed:
            heading = Message("a solution was found, but it fails its checks and is not reported.")
            advice = Message(
                "Look for an added equation, or a freed value, that breaks a budget. In the CGE, add a tax or a "
                "transfer with model.add_payment, which enters both budgets and the solved SAM."
            )
            raise SolveError(join([heading, *failed, advice], "\n  "))
        return self

    def path(self, variable: str, *key: str) -> Floats:
        """One member's values by period. They are NaN if this scenario has no such result."""
        if variable not in self.series:
            return np.full(len(next(iter(self.series.values())).periods), np.nan)
        return self.series[variable].of(*key)


@dataclass
class RunResult:
    """The solved scenarios of a run, with the labels, units and sources that a report needs."""

    model: str
    title: Message
    scenarios: dict[str, ScenarioResult]
    quantities: dict[str, Quantity]
    parameters: list[StatedParameter] = field(default_factory=list)
    accounts: dict[str, Message] = field(default_factory=dict)
    money: Message = SAM_UNITS
    notes: list[str] = field(default_factory=list)
    provenance: dict[str, Any] = field(default_factory=dict)
    language: str = "en"
    against_start: bool = False
    """Whether a scenario with no comparison is compared with its own first period."""
    understood: list[Sentence] = field(default_factory=list)
    """The sentences that hold for every scenario."""
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The analyst's groups of accounts, for subtotals."""
    robustness: Verdict = field(default_factory=Verdict)
    """Whether the answer holds under other assumptions."""
    make_sections: Callable[[], list[Section]] = list

    @property
    def ends_at_rest(self) -> bool:
        """Whether the last period is a new steady state."""
        if own_model := self.provenance.get("own_model"):
            return bool(own_model["timing"] == "foresight")
        return any("walras_gap" in result.series and "periods" in result.settings for result in self.scenarios.values())

    @property
    def counts_years(self) -> bool:
        """Whether periods are called years. Only its author knows how long a period of a user's model is."""
        return not self.against_start and "own_model" not in self.provenance

    @property
    def follows_a_paper(self) -> bool:
        return any(parameter.source.startswith("paper") for parameter in self.parameters)

    @cached_property
    def sections(self) -> list[Section]:
        """The tables and charts. They are made when first asked for, which a script's loop may never do."""
        return self.make_sections()

    def label(self, variable: str, key: Key = ()) -> Message:
        name = self.quantities[variable].label if variable in self.quantities else Label(variable)
        return join([name, self.key_label(key)], ": ") if key else name

    def key_label(self, key: Key) -> Message:
        return join((self.accounts.get(account, account) for account in key), ", ")

    def unit(self, variable: str) -> Message:
        return self.quantities[variable].unit.text.format(money=self.money)

    def is_held(self, scenario: ScenarioResult, variable: str, key: Key = ()) -> bool:
        """Whether a price has no change only because the closure holds it. It is then shown as held, not as zero."""
        if spell(variable, key) not in scenario.held_prices or (changes := self.change(scenario, variable)) is None:
            return False
        return bool(np.abs(changes[:, scenario.series[variable].column[key]]).max() < 1e-6)

    def change(self, scenario: ScenarioResult, variable: str) -> Floats | None:
        """The change from the scenario's comparison, if it has one."""
        series = scenario.series[variable]
        if scenario.compare_to is not None:
            other = self.scenarios[scenario.compare_to].series.get(variable)
            if other is None or not np.array_equal(other.periods, series.periods):
                return None
            before = other.like(series)
        elif self.against_start and len(series.periods) > 1:
            before = series.values[:1]
        else:
            return None
        return change(series.values, before, self.quantities[variable].unit)
