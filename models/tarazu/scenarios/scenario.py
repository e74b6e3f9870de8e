"""A scenario as it is understood, with the scenarios that it starts from and is compared with."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tarazu.frame.additions import Additions
from tarazu.frame.economy import Economy
from tarazu.frame.experiment import OWN, Experiment, Release, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.parameters import Setting, Settings
from tarazu.sam.matrix import Sam
from tarazu.solve.solver import Solver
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


_MOST_BUILT = 8


@dataclass
class Setup:
    economy: type[Economy]
    settings: Settings
    sam: Sam | None = None
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    common_shocks: tuple[Shock, ...] = ()
    fits: tuple[Fit, ...] = ()
    additions: Additions = field(default_factory=Additions)
    """A script's own equations."""
    own_holds: tuple[Shock, ...] = ()
    own_releases: tuple[Release, ...] = ()
    """With `own_holds`, what makes them square."""
    mentioned: frozenset[str] = frozenset()
    """All that any scenario names."""
    tables: dict[str, Any] = field(default_factory=dict)
    built: dict[Hashable, Economy] = field(default_factory=dict)
    """By structure. A copy with other settings shares them."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"built": {}}

    def shared_settings(self, scenario: Scenario) -> Settings:
        return self.settings.with_more(one for one in scenario.shared if isinstance(one, Setting))

    def experiment(
        self, scenario: Scenario, instruments: Instruments = unsolved_instruments, fitted: Sequence[Setting] = ()
    ) -> Experiment:
        """What only a solve can give is not-a-number, unless it is handed in."""
        fitted = fitted or [fit.setting(math.nan) for fit in self.fits]
        changes = [*scenario.shared, *fitted, *scenario.layered(instruments)]
        settings = self.settings.with_more(one for one in changes if isinstance(one, Setting))
        shocks = sorted([*self.common_shocks, *(one for one in changes if isinstance(one, Shock))], key=_layer)
        holds, releases = (*self.own_holds, *scenario.holds), (*self.own_releases, *scenario.releases)
        return Experiment(settings, tuple(shocks), holds, releases, self.mentioned, self.tables)

    def build(self, experiment: Experiment) -> Economy:
        """Each structure is built once."""
        key = self.economy.structure(experiment), self.additions
        if key in self.built:
            economy = self.built.pop(key)
        else:
            unfitted = (one for one in experiment.settings.given if one.value != one.value)
            economy = self.economy(
                self.sam, replace(experiment, settings=experiment.settings.without(unfitted)), Solver()
            )
            if self.additions:
                economy.take(self.additions)
        self.built[key] = economy
        while len(self.built) > _MOST_BUILT:
            del self.built[next(iter(self.built))]
        return economy

    def model(self, settings: Settings) -> Economy:
        """One in which to look a name up."""
        return self.build(Experiment(settings, mentioned=self.mentioned, tables=self.tables))


def _layer(shock: Shock) -> int:
    return shock.layer


_AS_IN = Message("{label}, behaving as in: {other}")


def with_like_behaviour(setup: Setup, scenario: Scenario) -> Scenario:
    """Its parent and comparison take its behaviour, as if that stood under [set]. They are copied for that."""
    scenario = scenario.with_relatives(lambda one: with_like_behaviour(setup, one))
    behaviour = tuple(one for one in scenario.layered() if _is_behaviour(setup, one))
    names = {change.name for change in behaviour}

    def differs(other: Scenario) -> bool:
        return _unlayered(one for one in other.layered() if one.name in names) != _unlayered(behaviour)

    def adopt(other: Scenario) -> Scenario:
        if not differs(other):
            return other
        return replace(
            other.with_relatives(adopt),
            name=Message(
                "{stands_for} (as in {scenario})", stands_for=other.stands_for or other.name, scenario=scenario.name
            ),
            label=_AS_IN.format(label=other.label, other=scenario.label),
            stands_for=other.stands_for or other.name,
            adopted=(*(one for one in other.adopted if one.name not in names), *behaviour),
        )

    if scenario.comparison is None or scenario.stands_for or not differs(scenario.comparison):
        return scenario
    if only_behaviour_differs(setup, scenario) and (scenario.names_comparison or not setup.economy.has_base):
        # Then behaviour is the question.
        return scenario
    return replace(scenario.with_relatives(adopt), adopted=behaviour)


def only_behaviour_differs(setup: Setup, scenario: Scenario) -> bool:
    def policy(one: Scenario) -> list[object]:
        return [*_unlayered(c for c in one.layered() if not _is_behaviour(setup, c)), *one.holds, *one.releases]

    other = scenario.comparison
    if other is None or not any(_is_behaviour(setup, change) for change in scenario.changes):
        return False
    if scenario.parent is other:
        return not policy(replace(scenario, parent=None))
    return policy(scenario) == policy(other)


def _is_behaviour(setup: Setup, change: Change) -> bool:
    parameter = setup.economy.parameters.get(change.name)
    is_solved_for = isinstance(change, Shock) and math.isnan(change.values[0])
    return parameter is not None and parameter.is_behaviour and not is_solved_for


def _unlayered(changes: Iterable[Change]) -> list[Change]:
    return [replace(one, layer=OWN) if isinstance(one, Shock) else one for one in changes]
