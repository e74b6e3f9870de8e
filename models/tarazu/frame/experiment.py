"""What is asked of an economy: its settings, the shocks, and what is held or freed besides the closure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tarazu.frame.indices import Group, Index, covers
from tarazu.frame.parameters import ChangeKind, Range, Settings
from tarazu.support.arrays import Flags, Floats, Ints, Key, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

RUN_WIDE, OWN, ON_TOP = -1000, 0, 1
"""Layers of shocks. What a scenario inherits lies between the first two."""


@dataclass(frozen=True)
class Timed:
    """Some members of a variable, in some periods."""

    name: str
    index: Index = ()
    start: int | None = None
    end: int | None = None
    place: str = field(default="", compare=False, repr=False)
    long_run: bool = False
    """For a target and its instrument: the target is met in the new steady state alone."""

    def members(self, keys: Sequence[Key]) -> list[int]:
        found = [at for at, key in enumerate(keys) if len(self.index) <= len(key) and covers(self.index, key)]
        missing = [] if found else [spell(self.name, self.index)]
        for place, part in enumerate(self.index if found else ()):
            if isinstance(part, Group) and part.is_list:
                having = {keys[at][place] for at in found}
                missing += [f"{self.name} for {account}" for account in part.members if account not in having]
        if missing:
            others = (
                Message("It exists for: {keys}.", keys=some(",".join(key) for key in keys))
                if keys
                else Message("Leave it out.")
            )
            advice = Message("It takes no index.") if list(keys) == [()] else others
            raise InputError(
                Message(
                    "{place}: this economy has no {missing}. {advice}",
                    place=self.place,
                    missing=some(missing),
                    advice=advice,
                )
            )
        return found

    def during(self, periods: Ints) -> Flags:
        last = periods[-1] if self.end is None else self.end
        return (periods >= (periods[0] if self.start is None else self.start)) & (periods <= last)

    def cells(self, periods: Ints, keys: Sequence[Key]) -> Flags:
        """Where it applies, in a table of periods by keys."""
        return np.outer(self.during(periods), [covers(self.index, key) for key in keys]).astype(bool)

    def _when(self) -> str:
        if self.end is not None and self.end == self.start:
            return Message(" in period {end}", end=self.end)
        if self.start is None:
            return "" if self.end is None else Message(" until period {end}", end=self.end)
        return f" from {self.start}" + ("" if self.end is None else f" to {self.end}")


@dataclass(frozen=True)
class Shock(Timed):
    """New values from `start` on; the last one lasts. Among an experiment's `holds`, it is a target's goal."""

    values: tuple[float, ...] = ()
    """Not-a-number stands for a value that only a solve will give."""
    kind: ChangeKind = ChangeKind.LEVEL
    phase_in: int = 1
    of_start: bool = False
    """For a goal: whether it is measured against the comparison's first period, not against its path."""
    layer: int = OWN
    """What a value would have been is what the lower layers leave."""
    typed: str = field(default="", compare=False, repr=False)
    """The value as text, if it was written so."""

    def applied(self, base: Floats, periods: Ints, so_far: Floats | None = None) -> Floats:
        """The shocked values, for the periods `during` which it lasts. A phase-in sets out from those `so_far`."""
        since = periods - (periods[0] if self.start is None else self.start)
        during = self.during(periods)
        value = np.array(self.values)[np.minimum(since[during], len(self.values) - 1), None]
        goal = self.kind.applied(value, base[during])
        weight = np.minimum((since[during, None] + 1) / self.phase_in, 1)
        origin, before = base[during], int(during.argmax()) - 1
        if so_far is not None and before >= 0:
            origin = origin + (so_far[before] - base[before])
        return np.where(weight == 1, goal, origin + weight * (goal - origin))

    def __str__(self) -> str:
        words = some(map(self.kind.written, self.values), 4)
        if self.kind is ChangeKind.PERCENT and not any(self.values):
            words = Message("as at the start") if self.of_start else Message("as in the comparison")
        phase = Message(", phased in over {phase_in} periods", phase_in=self.phase_in) if self.phase_in > 1 else ""
        when = Message(" in the long run") if self.long_run else self._when()
        value = f"{{ add = {words} }}" if self.kind is ChangeKind.ADD else words
        return f"{spell(self.name, self.index)} = {value}{when}{phase}"


@dataclass(frozen=True)
class Release(Timed):
    """A value that the solver may choose. Members that move `together` count as one unknown."""

    together: bool = False
    paired: bool = False
    """Whether it is freed in place of a value that is held, by a target or a swap."""

    def __str__(self) -> str:
        return f"{spell(self.name, self.index)} adjusts{self._when()}"


@dataclass(frozen=True)
class Experiment:
    settings: Settings
    shocks: tuple[Shock, ...] = ()
    holds: tuple[Shock, ...] = ()
    releases: tuple[Release, ...] = ()
    mentioned: frozenset[str] = frozenset()
    """What the run's other scenarios name. All then have the same results, and can be compared."""
    tables: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The economy's own data, such as a survey."""

    @property
    def names(self) -> set[str]:
        """All that it sets, shocks, holds or frees."""
        return {one.name for one in self.settings.given} | {
            one.name for one in (*self.shocks, *self.holds, *self.releases)
        }

    def shocks_to(self, name: str) -> list[Shock]:
        return [shock for shock in self.shocks if shock.name == name]

    def shocked(self, name: str, periods: Ints, keys: Sequence[Key]) -> Flags:
        """Where a value is given or freed, in a table of periods by keys."""
        cells = [one.cells(periods, keys) for one in (*self.shocks, *self.releases) if one.name == name]
        return np.any([np.zeros((len(periods), len(keys)), dtype=bool), *cells], axis=0)

    def path(self, name: str, periods: Ints, keys: Sequence[Key] = ((),), base: Floats | None = None) -> Floats:
        """A parameter by period and key: `base`, or else its setting, with the shocks on top."""
        base = self.settings.numbers(name, keys) if base is None else base
        base = np.broadcast_to(base, (len(periods), len(keys)))
        values, layer = base.copy(), RUN_WIDE
        for shock in self.shocks_to(name):
            if shock.layer != layer:
                base, layer = values.copy(), shock.layer
            members, during = shock.members(keys), shock.during(periods)
            shocked = shock.applied(base[:, members], periods, values[:, members])
            parameter = self.settings.parameters.get(name)
            if parameter is not None and isinstance(parameter.valid, Range):
                before = values[max(int(during.argmax()) - 1, 0), members]
                shocked = _within(shocked, parameter.valid, shock, base[during][:, members], before)
            values[np.flatnonzero(during)[:, None], members] = shocked
        return values


def _within(shocked: Floats, valid: Range, shock: Shock, base: Floats, before: Floats) -> Floats:
    if valid.whole and shock.phase_in > 1:
        # A count moves in whole steps, each when it is reached.
        shocked = before + np.trunc(np.round(shocked - before, 9))
    if (
        shock.kind is ChangeKind.PERCENT
        and not shock.index
        and len(base.T) == 1
        and not base.any()
        and any(shock.values)
    ):
        raise InputError(
            Message(
                "{place}: {shock} changes nothing, as {shock_2} is zero. Give the new value itself.",
                place=shock.place,
                shock=shock,
                shock_2=shock.name,
            )
        )
    # A value that the SAM itself has is never out of range.
    if not valid.holds(moved := shocked[(shocked != base) & ~np.isnan(shocked)]):
        worst = next(value for value in moved if not valid.holds(value))
        raise InputError(
            Message(
                "{place}: {shock} gives {worst:.6g}, but {shock_2} must be {valid}.",
                place=shock.place,
                shock=shock,
                worst=worst,
                shock_2=shock.name,
                valid=valid,
            )
        )
    return shocked
