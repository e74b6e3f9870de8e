"""A scenario as it is understood, with the scenarios that it starts from and is compared with."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from tarazu.frame.experiment import Release, Shock
from tarazu.frame.parameters import Setting
from tarazu.support.messages import Message

Change = Setting | Shock
BASE = "base"
SHOCK = "shock"
"""The scenario that a run without any makes of the shocks that are set for it."""

Instruments = Callable[["Scenario"], Sequence[Shock]]
"""The paths that a scenario's freed values take."""


def unsolved_instruments(scenario: "Scenario") -> list[Shock]:
    return [Shock(one.name, one.index, one.start, one.end, one.place, values=(math.nan,)) for one in scenario.releases]


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    label: Message
    changes: tuple[Change, ...] = ()
    holds: tuple[Shock, ...] = ()
    releases: tuple[Release, ...] = ()
    parent: "Scenario | None" = None
    """What it extends."""
    comparison: "Scenario | None" = None
    names_comparison: bool = False
    """Whether the user chose the comparison."""
    adopted: tuple[Change, ...] = ()
    """Another scenario's behaviour, in place of all that this one and its parents say of those parameters."""
    stands_for: str = ""
    """The scenario of which this is a copy, with adopted behaviour."""
    shared: tuple[Change, ...] = ()
    """A study's values, which its parents and comparisons have too."""

    @property
    def compare_to(self) -> str | None:
        return self.comparison.name if self.comparison else None

    @property
    def is_empty(self) -> bool:
        return not (self.changes or self.holds or self.releases or self.parent or self.adopted)

    @property
    def names(self) -> set[str]:
        """All that it and its relatives set, hold or free."""
        own = {one.name for one in (*self.changes, *self.holds, *self.releases)}
        return own.union(*(other.names for other in {self.parent, self.comparison} if other))

    @cached_property
    def content(self) -> tuple[object, ...]:
        """What decides the solution, whatever the scenario is called."""
        others = (self.parent, self.comparison if self.holds else None)
        own = self.changes, self.holds, self.releases, self.adopted, self.shared
        return *own, *(other.content if other and not other.is_empty else None for other in others)

    def layered(self, instruments: Instruments = unsolved_instruments) -> list[Change]:
        """Its changes, above its parent's and the paths of that one's instruments."""
        inherited = [*self.parent.layered(instruments), *instruments(self.parent)] if self.parent else []
        lowered = [replace(one, layer=one.layer - 1) if isinstance(one, Shock) else one for one in inherited]
        replaced = {change.name for change in self.adopted}
        return [*(one for one in (*lowered, *self.changes) if one.name not in replaced), *self.adopted]

    def comparisons(self) -> Iterator["Scenario"]:
        """What it is compared with, what that one is compared with, and so on."""
        if self.comparison:
            yield self.comparison
            yield from self.comparison.comparisons()

    def with_relatives(self, change: Callable[["Scenario"], "Scenario"]) -> "Scenario":
        """With a change made to its parent and its comparison. It is the same object if they stay as they are."""
        parent = change(self.parent) if self.parent else None
        comparison = parent if self.comparison is self.parent else change(self.comparison) if self.comparison else None
        is_same = parent is self.parent and comparison is self.comparison
        return self if is_same else replace(self, parent=parent, comparison=comparison)

    def sharing(self, *changes: Change) -> "Scenario":
        return replace(self.with_relatives(lambda one: one.sharing(*changes)), shared=(*self.shared, *changes))

    def described(self) -> list[str]:
        """As a run file would have it."""
        parent = [f"extends {self.parent.name}"] if self.parent else []
        own = [*self.changes, *(one for one in self.adopted if one not in self.changes)]
        return [*parent, *map(str, own), *(f"target {hold}" for hold in self.holds), *map(str, self.releases)]

    def unshocked(self) -> "Scenario":
        return replace(UNSHOCKED, shared=self.shared)

    def with_changes(self, *changes: Change) -> "Scenario":
        return replace(self, changes=(*self.changes, *changes))


UNSHOCKED = Scenario(BASE, Message("Base"))
