"""A run as it is understood: a model, its data and settings, and its scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tarazu.running.figures.given import FigureToCompare
from tarazu.running.own_tables import TableRequest
from tarazu.scenarios.parsing import Assignment, WrittenScenario
from tarazu.scenarios.scenario import BASELINE_NAMES, Scenario, Setup, with_like_behaviour
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold, suggest

if TYPE_CHECKING:
    from tarazu.sam.balance import Balanced


@dataclass(kw_only=True)
class Run(Setup):
    """All that was read from the inputs. Its scenarios are also kept as written, to be read again by `recalibrated`."""

    name: str
    title: Message
    money: Message
    """The unit of the SAM's amounts."""
    language: str = "en"
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    study: dict[str, Any] = field(default_factory=dict)
    robustness: bool = False
    """Whether the run is repeated under other assumptions, to test its answer."""
    inputs: dict[Path, str] = field(default_factory=dict)
    """Each file that was read, with its SHA-256."""
    balanced: "Balanced | None" = None
    notes: list[str] = field(default_factory=list)
    input_notes: Sequence[str] = ()
    """The notes that no change of settings outdates."""
    drafts: Sequence[WrittenScenario] = ()
    requested_tables: Sequence[TableRequest] = ()
    written_fits: Sequence[Assignment] = ()
    figures: Sequence[FigureToCompare] = ()
    is_overridden: bool = False
    """Whether the command line or a script has changed its values, so that some of its figures may no longer apply."""

    def scenario(self, name: str) -> Scenario:
        """The scenario of that name, whatever its case and spaces."""
        for known, scenario in self.scenarios.items():
            if fold(known) == fold(name):
                return scenario
        if self.baseline and fold(name) in BASELINE_NAMES:
            return self.baseline
        raise InputError(
            Message(
                "{run} has no scenario {name}. {suggestion}",
                run=self.name,
                name=name,
                suggestion=suggest(name, self.scenarios),
            )
        )

    def chosen(self, names: Sequence[str] = ()) -> list[Scenario]:
        """The named scenarios, or all, with those that they are compared with."""
        named = [self.scenario(name) for name in names] or list(self.scenarios.values())
        found: dict[str, Scenario] = {}
        for scenario in named:
            matched = with_like_behaviour(self, scenario)
            for needed in (*reversed(list(matched.comparisons())), matched):
                found.setdefault(needed.name, needed)
        order = list(self.scenarios)
        return sorted(found.values(), key=lambda scenario: order.index(scenario.stands_for or scenario.name))
