"""A run as it is understood: a model, its data and settings, and its scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tarazu.arrays import spell
from tarazu.economies import economy_named
from tarazu.economies.economy import Economy
from tarazu.economies.experiment import Experiment, Release, Shock
from tarazu.economies.parameters import Setting, Settings
from tarazu.errors import InputError
from tarazu.sam.balance import Balanced
from tarazu.sam.matrix import Sam
from tarazu.text import Phrase, Text, fold, suggest

Change = Setting | Shock
BASE = "base"
SHOCK = "shock"
"""The scenario that a run without any makes of the shocks that are set for it."""


def describe(change: Change) -> str:
    if isinstance(change, Shock):
        return str(change)
    value = change.value if isinstance(change.value, str) else f"{change.value:.10g}"
    return f"{spell(change.name, change.index)} = {value}"


@dataclass(frozen=True)
class Scenario:
    name: str
    label: Text
    compare_to: str | None = None
    changes: tuple[Change, ...] = ()
    holds: tuple[Shock, ...] = ()
    releases: tuple[Release, ...] = ()
    settings: tuple[Setting, ...] = ()
    """A study's own values for the run's settings."""

    @property
    def content(self) -> tuple[object, ...]:
        """What decides the solution, whatever the scenario is called."""
        return self.changes, self.holds, self.releases, self.settings

    def described(self) -> list[str]:
        return [*map(describe, self.changes), *(f"target {hold}" for hold in self.holds), *map(str, self.releases)]

    def unshocked(self) -> "Scenario":
        return replace(UNSHOCKED, settings=self.settings)

    def with_changes(self, *changes: Change) -> "Scenario":
        return replace(self, changes=(*self.changes, *changes))


UNSHOCKED = Scenario(BASE, Text("Base", "پایه"))


@dataclass
class Run:
    name: str
    model: str
    title: Text
    money: Text
    sam: Sam | None
    settings: Settings
    scenarios: dict[str, Scenario]
    common_shocks: tuple[Shock, ...] = ()
    study: dict[str, Any] = field(default_factory=dict)
    inputs: dict[Path, str] = field(default_factory=dict)
    """Each file that was read, with its SHA-256."""
    notes: list[Phrase] = field(default_factory=list)
    balanced: Balanced | None = None
    language: str = "en"
    drafts: Sequence[Any] = ()
    """The scenarios as they were written."""
    input_notes: Sequence[Phrase] = ()
    """The notes that no change of settings outdates."""

    @property
    def economy(self) -> type[Economy]:
        return economy_named(self.model)

    def experiment(self, scenario: Scenario) -> Experiment:
        own = [change for change in scenario.changes if isinstance(change, Setting)]
        settings = self.settings.with_more([*scenario.settings, *own])
        shocks = (*self.common_shocks, *(change for change in scenario.changes if isinstance(change, Shock)))
        return Experiment(settings, shocks, scenario.holds, scenario.releases)

    def scenario(self, name: str) -> Scenario:
        for known, scenario in self.scenarios.items():
            if fold(known) == fold(name):
                return scenario
        raise InputError(f"{self.name} has no scenario {name}. {suggest(name, self.scenarios)}")

    def comparisons(self, scenario: Scenario) -> list[Scenario]:
        """The scenario, the one that it is compared with, and so on."""
        chain = [scenario]
        while chain[-1].compare_to is not None:
            chain.append(self.scenarios[chain[-1].compare_to])
        return chain

    def chosen(self, names: list[str]) -> list[Scenario]:
        """The named scenarios, or all, with those that they are compared with."""
        wanted = {other.name for name in names for other in self.comparisons(self.scenario(name))}
        return [scenario for name, scenario in self.scenarios.items() if name in wanted or not names]
