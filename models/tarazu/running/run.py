"""A run as it is understood: a model, its data and settings, and its scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tarazu.running.table_requests import Request
from tarazu.scenarios.parsing import Assignment, WrittenScenario
from tarazu.scenarios.scenario import Scenario, Setup, with_like_behaviour
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold, suggest

if TYPE_CHECKING:
    from tarazu.sam.balance import Balanced


@dataclass(kw_only=True)
class Run(Setup):
    name: str
    title: Message
    money: Message
    language: str = "en"
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    study: dict[str, Any] = field(default_factory=dict)
    inputs: dict[Path, str] = field(default_factory=dict)
    """Each file that was read, with its SHA-256."""
    balanced: "Balanced | None" = None
    notes: list[str] = field(default_factory=list)
    input_notes: Sequence[str] = ()
    """The notes that no change of settings outdates."""
    drafts: Sequence[WrittenScenario] = ()
    requests: Sequence[Request] = ()
    """The analyst's own tables."""
    written_fits: Sequence[Assignment] = ()

    def scenario(self, name: str) -> Scenario:
        for known, scenario in self.scenarios.items():
            if fold(known) == fold(name):
                return scenario
        raise InputError(
            Message(
                "{name} has no scenario {name_2}. {suggestion}",
                name=self.name,
                name_2=name,
                suggestion=suggest(name, self.scenarios),
            )
        )

    def chosen(self, names: Sequence[str] = ()) -> list[Scenario]:
        """The named scenarios, or all, with those that they are compared with."""
        named = [self.scenario(name) for name in names] or list(self.scenarios.values())
        found: dict[str, Scenario] = {}
        for scenario in (with_like_behaviour(self, one) for one in named):
            for one in (*reversed(list(scenario.comparisons())), scenario):
                found.setdefault(one.name, one)
        order = list(self.scenarios)
        return sorted(found.values(), key=lambda one: order.index(one.stands_for or one.name))
