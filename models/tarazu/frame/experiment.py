"""What is asked of an economy: its settings, the shocks, and what is held or freed besides the closure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tarazu.frame.indices import Group, Index, covers
from tarazu.frame.parameters import ChangeKind, Range, Settings
from tarazu.support.arrays import Flags, Floats, Ints, Key, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import some

RUN_WIDE, OWN, ON_TOP = -1000, 0, 1
"""The layers of shocks. The shocks that a scenario inherits lie between the run's and its own."""

_FOR = Message("{name} for {account}")
_MISSING = Message("{place}: this economy has no {missing}. {advice}")
_PERCENT_OF_ZERO = Message("{place}: {shock} changes nothing, as {name} is zero. Give the new value itself.")
_FROM_NO_LIMIT = Message(
    "{place}: {shock} cannot be measured from none, or phased in from or to it. Give the value itself, without "
    "phase_in; or give {name} a number first."
)
_OUT_OF_RANGE = Message("{place}: {shock} gives {value:.6g}, but {name} must be {valid}.")


@dataclass(frozen=True)
class Timed:
    """Some members of a variable, in some periods."""

    name: str
    index: Index = ()
    start: int | None = None
    end: int | None = None
    place: str = field(default="", compare=False, repr=False)
    long_run: bool = False
    """Whether this is the goal or the instrument of a target that is met in the new steady state alone."""

    def members(self, keys: Sequence[Key]) -> list[int]:
        """The positions of the keys that the index covers. It must cover one, and each account that it lists.

        Where a result has a total beside its members, as a poverty rate has, its name alone means the total.
        """
        if not self.index and () in keys:
            return [list(keys).index(())]
        found = [at for at, key in enumerate(keys) if len(self.index) <= len(key) and covers(self.index, key)]
        missing = [] if found else [spell(self.name, self.index)]
        for place, part in enumerate(self.index if found else ()):
            if isinstance(part, Group) and part.is_list:
                having = {keys[at][place] for at in found}
                missing += [_FOR.format(name=self.name, account=name) for name in part.members if name not in having]
        if not missing:
            return found
        if list(keys) == [()]:
            advice = Message("It takes no index.")
        elif keys:
            advice = Message("It exists for: {keys}.", keys=some(",".join(key) for key in keys))
        else:
            advice = Message("Leave it out.")
        raise InputError(_MISSING.format(place=self.place, missing=some(missing), advice=advice))

    def during(self, periods: Ints) -> Flags:
        """Whether it applies in each of these periods."""
        last = periods[-1] if self.end is None else self.end
        return (periods >= (periods[0] if self.start is None else self.start)) & (periods <= last)

    def cells(self, periods: Ints, keys: Sequence[Key]) -> Flags:
        """Where it applies, in a table of periods by keys."""
        return np.outer(self.during(periods), [covers(self.index, key) for key in keys]).astype(bool)

    def _dated(self, change: str) -> Message:
        if self.start is None and self.end is None:
            return join([change])
        if self.start is None:
            return Message("{change} until period {end}", change=change, end=self.end)
        if self.end is None:
            return Message("{change} from {start}", change=change, start=self.start)
        if self.start == self.end:
            return Message("{change} in period {end}", change=change, end=self.end)
        return Message("{change} from {start} to {end}", change=change, start=self.start, end=self.end)


@dataclass(frozen=True)
class Shock(Timed):
    """New values from `start` on, of which the last one lasts. In an experiment's `holds`, it is a target's goal."""

    values: tuple[float, ...] = ()
    """NaN stands for a value that only a solve will give."""
    kind: ChangeKind = ChangeKind.LEVEL
    phase_in: int = 1
    of_start: bool = False
    """Whether a goal is measured against the comparison's first period, not against its path."""
    layer: int = OWN
    """A relative shock applies to the value after the shocks of all lower layers."""
    typed: str = field(default="", compare=False, repr=False)
    """The value as text, if it was written so."""
    other: Timed | None = None
    """The result of which a goal is a multiple."""
    opening: str = ""
    """The opening stock that a target named, if this is the same goal for the closing stock of the year before."""
    doubt: str = field(default="", compare=False, repr=False)
    """A note on another way in which it could have been read."""

    def numbers(self, periods: Ints) -> Floats:
        """A column with its number for each of the periods `during` which it lasts."""
        since = periods[self.during(periods)] - (periods[0] if self.start is None else self.start)
        return np.array(self.values)[np.minimum(since, len(self.values) - 1), None]

    def applied(self, base: Floats, periods: Ints, so_far: Floats | None = None) -> Floats:
        """The shocked values, for the periods `during` which the shock lasts.

        Growth and a phase-in start from the values `so_far`, which earlier shocks of the same layer have left.
        """
        since = periods - (periods[0] if self.start is None else self.start)
        during = self.during(periods)
        if self.kind is ChangeKind.GROWTH:
            period_before = max(int(during.argmax()) - 1, 0)
            return (base if so_far is None else so_far)[period_before] * np.cumprod(1 + self.numbers(periods), axis=0)
        goal = self.kind.applied(self.numbers(periods), base[during])
        if self.phase_in == 1:
            return np.broadcast_to(goal, base[during].shape).copy()
        weight = np.minimum((since[during, None] + 1) / self.phase_in, 1)
        origin, before = base[during], int(during.argmax()) - 1
        if so_far is not None and before >= 0:
            origin = origin + (so_far[before] - base[before])
        return np.where(weight == 1, goal, origin + weight * (goal - origin))

    def __str__(self) -> str:
        value = some(map(self.kind.written, self.values), 4)
        if self.kind is ChangeKind.PERCENT and not any(self.values):
            value = Message("as at the start") if self.of_start else Message("as in the comparison")
        elif self.other:
            value = join([spell(self.other.name, self.other.index)])
        elif self.kind is ChangeKind.ADD:
            value = "{ add = " + value + " }"
        change = join([spell(self.name, self.index), value], " = ")
        change = Message("{change} in the long run", change=change) if self.long_run else self._dated(change)
        if self.phase_in > 1:
            return Message("{change}, phased in over {count} periods", change=change, count=self.phase_in)
        return change


@dataclass(frozen=True)
class Release(Timed):
    """A value that the solver may choose. Members that move `together` count as one unknown."""

    together: bool = False
    paired: bool = False
    """Whether it is freed in place of a value that is held, by a target or a swap."""

    def __str__(self) -> str:
        return self._dated(Message("{name} adjusts", name=spell(self.name, self.index)))


@dataclass(frozen=True)
class Experiment:
    """All that an economy needs in order to solve one scenario."""

    settings: Settings
    shocks: tuple[Shock, ...] = ()
    holds: tuple[Shock, ...] = ()
    releases: tuple[Release, ...] = ()
    mentioned: frozenset[str] = frozenset()
    """The names that the run's other scenarios use, so that all have the same results and can be compared."""
    tables: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The economy's own data, such as a survey."""
    baseline_holds: tuple[Shock, ...] = ()
    """The goals of the run's baseline, on which the calibration of every scenario may depend."""
    baseline_shocks: tuple[Shock, ...] = ()
    """The shocks of the run's baseline, likewise."""

    @property
    def names(self) -> set[str]:
        """Every name that it sets, shocks, holds or frees."""
        parts = (*self.shocks, *self.holds, *self.releases, *(hold.other for hold in self.holds if hold.other))
        return {setting.name for setting in self.settings.given} | {part.name for part in parts}

    @cached_property
    def named_in_run(self) -> frozenset[str]:
        """Its own names, tables and settings in words, and the names that the run's other scenarios use."""
        words = (setting.value for setting in self.settings.given if isinstance(setting.value, str))
        return frozenset({*self.names, *self.mentioned, *self.tables, *words})

    def without_policy(self) -> "Experiment":
        """The same settings, with only the shocks that every scenario of the run has."""
        run_wide = (shock for shock in self.shocks if shock.layer == RUN_WIDE)
        return Experiment(self.settings, (*run_wide, *self.baseline_shocks))

    def shocks_to(self, name: str) -> list[Shock]:
        return [shock for shock in self.shocks if shock.name == name]

    def shocked(self, name: str, periods: Ints, keys: Sequence[Key]) -> Flags:
        """Where a value is shocked or freed, in a table of periods by keys."""
        cells = [part.cells(periods, keys) for part in (*self.shocks, *self.releases) if part.name == name]
        return np.any([np.zeros((len(periods), len(keys)), dtype=bool), *cells], axis=0)

    def freed(self, release: Release, periods: Ints, keys: Sequence[Key]) -> Flags:
        """Where a release lets the solver choose, in a table of periods by keys.

        An account that the scenario itself sets is left out of a group that moves together, unless that empties it.
        """
        group = release.cells(periods, keys)
        if not release.together:
            return group
        others = group.copy()
        for shock in self.shocks_to(release.name):
            if shock.layer == OWN:
                is_set = shock.cells(periods, keys)
                # A value for the whole group singles out no account. It only says where the group starts from.
                singles_out = (group & ~is_set).any(axis=1, keepdims=True)
                others &= ~(is_set & singles_out)
        return np.where(others.any(axis=1, keepdims=True), others, group)

    def path(self, name: str, periods: Ints, keys: Sequence[Key] = ((),), base: Floats | None = None) -> Floats:
        """A parameter by period and key: `base`, or else its setting, with the shocks on top."""
        base = self.settings.numbers(name, keys) if base is None else base
        base = np.broadcast_to(base, (len(periods), len(keys)))
        values, layer = base.copy(), RUN_WIDE
        for shock in self.shocks_to(name):
            if shock.layer != layer:
                base, layer = values.copy(), shock.layer
            members, during = shock.members(keys), shock.during(periods)
            _require_numbers(shock, base[during][:, members], values[max(int(during.argmax()) - 1, 0), members])
            shocked = shock.applied(base[:, members], periods, values[:, members])
            parameter = self.settings.parameters.get(name)
            if parameter is not None and isinstance(parameter.valid, Range):
                before = values[max(int(during.argmax()) - 1, 0), members]
                shocked = _within(shocked, parameter.valid, shock, base[during][:, members], before)
            values[np.flatnonzero(during)[:, None], members] = shocked
        return values


def _require_numbers(shock: Shock, base: Floats, before: Floats) -> None:
    """A limit that is none is infinite, so no percentage of it, and no step toward it, has a meaning."""
    is_relative = shock.kind is not ChangeKind.LEVEL and np.isinf(base).any()
    has_endless_steps = shock.phase_in > 1 and any(np.isinf(part).any() for part in (base, before, shock.values))
    if is_relative or has_endless_steps:
        raise InputError(_FROM_NO_LIMIT.format(place=shock.place, shock=shock, name=shock.name))


def _within(shocked: Floats, valid: Range, shock: Shock, base: Floats, before: Floats) -> Floats:
    """The shocked values of a parameter, if they are in its range and the shock can move it."""
    if valid.whole and shock.phase_in > 1:
        # A count moves in whole steps, each when it is reached.
        shocked = before + np.trunc(np.round(shocked - before, 9))
    # Growth starts from the year before, which an earlier shock may have raised from zero.
    start = before if shock.kind is ChangeKind.GROWTH else base
    is_single_zero = not shock.index and base.shape[1] == 1 and not start.any()
    if is_single_zero and shock.kind in (ChangeKind.PERCENT, ChangeKind.GROWTH) and any(shock.values):
        raise InputError(_PERCENT_OF_ZERO.format(place=shock.place, shock=shock, name=shock.name))
    # A value that the SAM itself has is never out of range.
    moved = shocked[(shocked != base) & ~np.isnan(shocked)]
    if not valid.holds(moved):
        value = next(value for value in moved if not valid.holds(value))
        raise InputError(
            _OUT_OF_RANGE.format(place=shock.place, shock=shock, value=value, name=shock.name, valid=valid)
        )
    return shocked
