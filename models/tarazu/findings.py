"""Everything that a run found, with what is needed to present it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tarazu.arrays import Floats, Key
from tarazu.exhibits import Section
from tarazu.measures import SAM_UNITS, Check, Quantity, Series, change
from tarazu.text import Phrase, Text, join


@dataclass(frozen=True)
class Stated:
    """A parameter's value, and where it comes from."""

    name: str
    index: str
    value: float | str
    label: Text
    unit: Text
    source: str
    note: Phrase = ""


@dataclass(frozen=True)
class Sentence:
    """One change as it was understood, and the name by which it is typed."""

    text: Text
    name: str


@dataclass
class ScenarioResult:
    name: str
    label: Text
    series: dict[str, Series]
    compare_to: str | None = None
    changes: list[str] = field(default_factory=list)
    settings: dict[str, float | str] = field(default_factory=dict)
    """Each parameter as this scenario starts with it, indexed ones as `name[index]`."""
    checks: list[Check] = field(default_factory=list)
    understood: list[Sentence] = field(default_factory=list)
    stands_for: str = ""
    """The scenario of which this is a copy, with the behaviour of one that is compared with it."""

    def path(self, variable: str, *key: str) -> Floats:
        if variable not in self.series:
            return np.full(len(next(iter(self.series.values())).periods), np.nan)
        return self.series[variable].of(*key)


@dataclass
class Findings:
    model: str
    title: Text
    scenarios: dict[str, ScenarioResult]
    quantities: dict[str, Quantity]
    parameters: list[Stated] = field(default_factory=list)
    accounts: dict[str, Text] = field(default_factory=dict)
    money: Text = SAM_UNITS
    notes: list[Phrase] = field(default_factory=list)
    provenance: dict[str, Any] = field(default_factory=dict)
    language: str = "en"
    against_start: bool = False
    """Whether a scenario with no comparison is compared with its own first period."""
    understood: list[Sentence] = field(default_factory=list)
    """What holds for every scenario."""
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The analyst's groups of accounts, for subtotals."""
    make_sections: Callable[[], list[Section]] = list

    @property
    def ends_at_rest(self) -> bool:
        """Whether the last period is a new steady state."""
        return any("walras_gap" in one.series and "periods" in one.settings for one in self.scenarios.values())

    @property
    def follows_a_paper(self) -> bool:
        return any(one.source.startswith("paper") for one in self.parameters)

    @cached_property
    def sections(self) -> list[Section]:
        """Made when they are first shown, which a script's loop may never ask for."""
        return self.make_sections()

    def label(self, variable: str, key: Key = ()) -> Text:
        name = self.quantities[variable].label if variable in self.quantities else Text(variable)
        return join([name, self.key_label(key)], ": ") if key else name

    def key_label(self, key: Key) -> Text:
        return join((self.accounts.get(account, account) for account in key), ", ")

    def unit(self, variable: str) -> Text:
        return self.quantities[variable].unit.text.format(money=self.money)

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
