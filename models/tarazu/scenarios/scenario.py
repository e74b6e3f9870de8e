"""A scenario, the setup that all the scenarios of a run share, and the experiment that the two make together."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from typing import Any

from tarazu.frame.additions import Additions
from tarazu.frame.economy import Economy
from tarazu.frame.experiment import OWN, RUN_WIDE, Experiment, Release, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.gauges import Gauge
from tarazu.frame.indices import includes
from tarazu.frame.parameters import ChangeKind, Setting, Settings
from tarazu.sam.matrix import Sam
from tarazu.solve.solver import Solver
from tarazu.support.arrays import Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold, fold_word

Change = Setting | Shock
Instruments = Callable[["Scenario"], Sequence[Shock]]
"""Gives the paths that a scenario's freed values take."""

BASE = "base"
BASELINE_NAMES = tuple(map(fold, (BASE, "baseline", "پایه", "مسیر پایه", "خط پایه")))
"""The names by which other tables may refer to the baseline, unless a scenario has that name."""
_USUAL_BASELINE_NAMES = (*BASELINE_NAMES, "bau", "businessasusual", "reference")
SHOCK = "shock"
"""In a run without scenarios, the shocks that were set form a scenario of this name."""
_MOST_BUILT = 8
_ON_TOP_OF_SHARE = Message(
    "{place}: {shock} has no value to start from, since every scenario has {share}. Move that share to [baseline]."
)


def settings_among(changes: Iterable[Change]) -> list[Setting]:
    return [change for change in changes if isinstance(change, Setting)]


def shocks_among(changes: Iterable[Change]) -> list[Shock]:
    return [change for change in changes if isinstance(change, Shock)]


def without_layers(changes: Iterable[Change]) -> list[Change]:
    """The changes in a form that is equal whether they are a scenario's own or inherited."""
    return [replace(change, layer=OWN) if isinstance(change, Shock) else change for change in changes]


def unsolved_instruments(scenario: "Scenario") -> list[Shock]:
    """Before a solve, the path of each freed value is NaN."""
    return [
        Shock(release.name, release.index, release.start, release.end, release.place, values=(math.nan,))
        for release in scenario.instruments
    ]


def _is_share_of_gdp(shock: Shock) -> bool:
    return shock.kind is ChangeKind.SHARE_OF_GDP


def _amount_freed(share: Shock) -> Release:
    """An amount that is a share of GDP is a target on itself: the solver chooses it so that it has that share."""
    return Release(share.name, share.index, share.start, share.end, share.place, together=True, paired=True)


def _shares_in_force(shocks: Sequence[Shock], periods: Ints) -> Iterator[Shock]:
    """The shares of GDP among the shocks, each cut down to the spells in which no later shock takes over."""
    for position, share in enumerate(shocks):
        # A share that is inherited is held no longer. The path that it gave is inherited in its place.
        if not _is_share_of_gdp(share) or RUN_WIDE < share.layer < OWN:
            continue
        during = share.during(periods)
        shares = dict(zip(periods[during].tolist(), share.numbers(periods)[:, 0].tolist()))
        for later in shocks[position + 1 :]:
            if later.name == share.name and includes(later.index, share.index):
                taken_over = shares.keys() & periods[later.during(periods)].tolist()
                if taken_over and later.kind.is_relative and later.layer > share.layer:
                    raise InputError(_ON_TOP_OF_SHARE.format(place=later.place, shock=later, share=share))
                shares = {year: value for year, value in shares.items() if year not in taken_over}
        if len(shares) == during.sum():
            yield share
            continue
        starts = [year for year in shares if year - 1 not in shares]
        ends = [year for year in shares if year + 1 not in shares]
        for start, end in zip(starts, ends):
            values = tuple(shares[year] for year in range(start, end + 1))
            yield replace(share, start=start, end=end, values=values if len(set(values)) > 1 else values[:1])


def _lowered(changes: Iterable[Change], depth: int) -> list[Change]:
    """The changes of a scenario that lies `depth` parents back."""
    return [
        replace(change, layer=change.layer - depth) if depth and isinstance(change, Shock) else change
        for change in changes
    ]


def is_unsolved(change: Change) -> bool:
    """Whether the change stands for a value that only a solve can give."""
    value = change.values[0] if isinstance(change, Shock) else change.value
    return not isinstance(value, str) and math.isnan(value)


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    label: Message
    changes: tuple[Change, ...] = ()
    holds: tuple[Shock, ...] = ()
    """The goals of its targets."""
    releases: tuple[Release, ...] = ()
    """The instruments of its targets."""
    parent: "Scenario | None" = None
    """The scenario that it extends."""
    comparison: "Scenario | None" = None
    names_comparison: bool = False
    """Whether the user chose the comparison."""
    adopted: tuple[Change, ...] = ()
    """Another scenario's behaviour. It replaces all that this scenario and its parents say of those parameters."""
    stands_for: str = ""
    """The name of the original, if this is a copy with adopted behaviour."""
    shared: tuple[Change, ...] = ()
    """A study's values, which its parents and comparisons have too."""
    is_baseline: bool = False
    """Whether it is the run's baseline, which every other scenario extends."""

    @property
    def compare_to(self) -> str | None:
        return self.comparison.name if self.comparison else None

    @property
    def original_name(self) -> str:
        """The name that the user gave it, even if this is a copy."""
        return self.stands_for or self.name

    @property
    def is_empty(self) -> bool:
        return not (self.changes or self.holds or self.releases or self.parent or self.adopted)

    @property
    def adds_nothing(self) -> bool:
        """Whether it is the same as the base, with or without a baseline."""
        extends_baseline = self.parent is not None and self.parent.is_baseline
        return (replace(self, parent=None) if extends_baseline else self).is_empty

    @property
    def instruments(self) -> tuple[Release, ...]:
        """All that it leaves to the solver: its targets' instruments, and the amounts that are shares of GDP."""
        shares = filter(_is_share_of_gdp, shocks_among(self.changes))
        return (*self.releases, *map(_amount_freed, shares))

    @cached_property
    def names(self) -> frozenset[str]:
        """All that it, its parents and its comparisons set, hold or free."""
        others = [hold.other for hold in self.holds if hold.other]
        own = frozenset(change.name for change in (*self.changes, *self.holds, *self.releases, *others))
        return own.union(*(relative.names for relative in (self.parent, self.comparison) if relative))

    @cached_property
    def content(self) -> str:
        """A digest of all that decides the solution. Two scenarios with the same content need only one solve."""
        own = self.changes, self.holds, self.releases, self.adopted, self.shared
        # The comparison matters only to a target, whose goal may be measured from it.
        relatives = (self.parent, self.comparison if self.holds else None)
        inherited = [relative.content if relative and not relative.is_empty else None for relative in relatives]
        return sha256(repr((own, inherited)).encode()).hexdigest()

    def lineage(self) -> list["Scenario"]:
        """The scenario, its parent, that scenario's parent, and so on."""
        found = [self]
        while parent := found[-1].parent:
            found.append(parent)
        return found

    def layered(self, instruments: Instruments = unsolved_instruments) -> list[Change]:
        """Its own changes, after its parent's changes and the paths of its parent's instruments."""
        changes: list[Change] = []
        for depth, scenario in reversed(list(enumerate(self.lineage()))):
            changes += _lowered(scenario.changes, depth)
            if replaced := {change.name for change in scenario.adopted}:
                changes = [change for change in changes if change.name not in replaced]
                changes += _lowered(scenario.adopted, depth)
            if depth:
                changes += _lowered(instruments(scenario), depth)
        return changes

    def comparisons(self) -> Iterator["Scenario"]:
        """Its comparison, that scenario's comparison, and so on."""
        comparison = self.comparison
        while comparison:
            yield comparison
            comparison = comparison.comparison

    def with_relatives(self, edit: Callable[["Scenario"], "Scenario"]) -> "Scenario":
        """Applies `edit` to its parent and its comparison. If neither changes, the result is this very object."""
        parent = edit(self.parent) if self.parent else None
        comparison = parent
        if self.comparison is not self.parent:
            comparison = edit(self.comparison) if self.comparison else None
        if parent is self.parent and comparison is self.comparison:
            return self
        return replace(self, parent=parent, comparison=comparison)

    def sharing(self, *changes: Change) -> "Scenario":
        """A copy in which it and all its relatives have these changes."""
        scenario = self.with_relatives(lambda relative: relative.sharing(*changes))
        return replace(scenario, shared=(*self.shared, *changes))

    def surprised_by(self, *changes: Change) -> "Scenario":
        """Like `sharing`, but the changes come on top of the solved baseline, whose targets would else undo them."""
        shared = (*self.shared, *changes)
        if self.is_baseline:
            return Scenario(self.name, self.label, parent=self, shared=shared)
        scenario = self.with_relatives(lambda relative: relative.surprised_by(*changes))
        extends_baseline = self.parent is not None and self.parent.is_baseline
        return replace(scenario, parent=self.parent if extends_baseline else scenario.parent, shared=shared)

    def described(self) -> list[str]:
        """Its lines, much as a run file would have them."""
        lines: list[str] = [Message("extends {parent}", parent=self.parent.name)] if self.parent else []
        lines += map(str, self.changes)
        lines += [str(change) for change in self.adopted if change not in self.changes]
        lines += [Message("target {goal}", goal=hold) for hold in self.holds]
        return [*lines, *map(str, self.releases)]

    def unshocked(self) -> "Scenario":
        return replace(UNSHOCKED, shared=self.shared)

    def with_changes(self, *changes: Change) -> "Scenario":
        return replace(self, changes=(*self.changes, *changes))


UNSHOCKED = Scenario(BASE, Message("Base"))
BASELINE_LABEL = Message("Baseline")


@dataclass
class Setup:
    """What all the scenarios of a run share."""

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
    """What a script holds and frees in every scenario, so that it has as many equations as unknowns."""
    mentioned: frozenset[str] = frozenset()
    """All that any scenario names."""
    baseline: Scenario | None = None
    tables: dict[str, Any] = field(default_factory=dict)
    converted_years: dict[int, int] = field(default_factory=dict)
    """The dates that were typed in the other calendar, solar or Gregorian, and how each was read."""
    built: dict[Hashable, Economy] = field(default_factory=dict)
    """The models built so far, by their structure. A copy with other settings shares them."""

    def __getstate__(self) -> dict[str, Any]:
        # A worker process builds its own models.
        return vars(self) | {"built": {}}

    @property
    def shared_names(self) -> frozenset[str]:
        """The names in any scenario that bear on all the others. Under --watch, a new one has them all solved again."""
        return self.mentioned - self.economy.self_contained

    def shared_settings(self, scenario: Scenario) -> Settings:
        return self.settings.with_more(settings_among(scenario.shared))

    def experiment(
        self, scenario: Scenario, instruments: Instruments = unsolved_instruments, fitted: Sequence[Setting] = ()
    ) -> Experiment:
        """Lays the scenario over the setup. Fitted values and inherited instruments are NaN unless they are given."""
        fitted = fitted or [setting for fit in self.fits for setting in fit.settings(math.nan, self.settings)]
        changes = [*scenario.shared, *fitted, *scenario.layered(instruments)]
        settings = self.settings.with_more(settings_among(changes))
        shocks = sorted([*self.common_shocks, *shocks_among(changes)], key=lambda shock: shock.layer)
        shares = list(_shares_in_force(shocks, self.economy.periods(settings)))
        return Experiment(
            settings,
            tuple(shock for shock in shocks if not _is_share_of_gdp(shock)),
            (*self.own_holds, *scenario.holds, *shares),
            (*self.own_releases, *scenario.releases, *map(_amount_freed, shares)),
            self.shared_names,
            self.tables,
            self.baseline.holds if self.baseline else (),
            self._baseline_shocks,
        )

    @property
    def _baseline_shocks(self) -> tuple[Shock, ...]:
        shocks = shocks_among(self.baseline.changes) if self.baseline else ()
        return tuple(shock for shock in shocks if not _is_share_of_gdp(shock))

    def without_changes(self) -> Scenario:
        """A new scenario, which starts from the baseline if there is one."""
        return replace(UNSHOCKED, parent=self.baseline, comparison=self.baseline) if self.baseline else UNSHOCKED

    def build(self, experiment: Experiment) -> Economy:
        """The model for an experiment. The models that were used most recently are kept."""
        economy = self._build(experiment, ())
        gauges = economy.gauges_for(experiment.holds)
        return self._build(experiment, gauges) if gauges else economy

    def _build(self, experiment: Experiment, gauges: tuple[Gauge, ...]) -> Economy:
        key = self.economy.structure(experiment), self.additions, gauges
        economy = self.built.pop(key, None)
        if economy is None:
            settings = experiment.settings.without(filter(is_unsolved, experiment.settings.given))
            economy = self.economy(self.sam, replace(experiment, settings=settings), Solver())
            if self.additions:
                economy.take(self.additions)
            if gauges:
                economy.add_gauges(gauges, experiment)
        self.built[key] = economy
        while len(self.built) > _MOST_BUILT:
            del self.built[next(iter(self.built))]
        return economy

    def model(self, settings: Settings) -> Economy:
        """A model without shocks, in which to look up names and values."""
        goals = self.baseline.holds if self.baseline else ()
        plain = Experiment(settings, mentioned=self.shared_names, tables=self.tables)
        return self.build(replace(plain, baseline_holds=goals, baseline_shocks=self._baseline_shocks))

    def is_behaviour(self, change: Change) -> bool:
        """Whether the change says how people respond, as an elasticity does, and so is no policy."""
        parameter = self.economy.parameters.get(change.name)
        is_instrument = isinstance(change, Shock) and is_unsolved(change)
        return parameter is not None and parameter.is_behaviour and not is_instrument


def with_like_behaviour(setup: Setup, scenario: Scenario) -> Scenario:
    """Gives a scenario's behaviour to copies of its parent and its comparison, as if it stood under [set].

    Otherwise the effect of a policy would be mixed with that of, for example, another elasticity.
    """
    parameters = setup.economy.parameters
    if not any(name in parameters and parameters[name].is_behaviour for name in scenario.names):
        return scenario
    scenario = scenario.with_relatives(lambda relative: with_like_behaviour(setup, relative))
    behaviour = tuple(filter(setup.is_behaviour, scenario.layered()))
    names = {change.name for change in behaviour}

    def differs(other: Scenario) -> bool:
        return without_layers(change for change in other.layered() if change.name in names) != without_layers(behaviour)

    def adopt(other: Scenario) -> Scenario:
        if not differs(other):
            return other
        return replace(
            other.with_relatives(adopt),
            name=Message("{stands_for} (as in {scenario})", stands_for=other.original_name, scenario=scenario.name),
            label=Message("{label}, behaving as in: {other}", label=other.label, other=scenario.label),
            stands_for=other.original_name,
            adopted=(*(change for change in other.adopted if change.name not in names), *behaviour),
        )

    if scenario.comparison is None or scenario.stands_for or not differs(scenario.comparison):
        return scenario
    if only_behaviour_differs(setup, scenario) and (scenario.names_comparison or not setup.economy.has_base):
        # The user is asking what the behaviour itself does, so the comparison keeps its own.
        return scenario
    return replace(scenario.with_relatives(adopt), adopted=behaviour)


def serves_as_baseline(scenario: Scenario, scenarios: Iterable[Scenario]) -> bool:
    """Whether an ordinary scenario is a forecast for others to be compared with, by its name or by its target.

    Productivity is no instrument of policy, so a scenario that frees it is being fitted to a forecast.
    """
    if scenario.is_empty or scenario.parent or scenario.name == BASE:
        return False
    is_forecast = any(release.name == "productivity" for release in scenario.releases)
    if not is_forecast and fold_word(scenario.original_name) not in _USUAL_BASELINE_NAMES:
        return False
    return any(other.compare_to == scenario.name for other in scenarios)


def only_behaviour_differs(setup: Setup, scenario: Scenario) -> bool:
    """Whether the scenario changes behaviour, and has the same policy as its comparison."""

    def policy(owner: Scenario) -> list[object]:
        changes = without_layers(change for change in owner.layered() if not setup.is_behaviour(change))
        return [*changes, *owner.holds, *owner.releases]

    if scenario.comparison is None or not any(map(setup.is_behaviour, scenario.changes)):
        return False
    if scenario.parent is scenario.comparison:
        return not policy(replace(scenario, parent=None))
    return policy(scenario) == policy(scenario.comparison)
