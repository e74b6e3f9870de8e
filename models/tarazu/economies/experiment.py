"""What is asked of an economy: its settings, the shocks, and what is held or freed besides the closure."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tarazu.arrays import Flags, Floats, Ints, Key, spell
from tarazu.economies.parameters import Range, Settings, covers
from tarazu.errors import InputError
from tarazu.text import some


@dataclass(frozen=True)
class Timed:
    """Some members of a variable, in some periods."""

    name: str
    index: Key = ()
    start: int | None = None
    end: int | None = None
    place: str = field(default="", compare=False, repr=False)
    long_run: bool = False
    """For a target and its instrument: the target is met in the new steady state alone."""

    def members(self, keys: Sequence[Key]) -> list[int]:
        found = [at for at, key in enumerate(keys) if covers(self.index, key)]
        if not found:
            others = f"It exists for: {some(','.join(key) for key in keys)}." if keys else "Leave it out."
            raise InputError(f"{self.place}: this economy has no {spell(self.name, self.index)}. {others}")
        return found

    def during(self, periods: Ints) -> Flags:
        last = periods[-1] if self.end is None else self.end
        return (periods >= (periods[0] if self.start is None else self.start)) & (periods <= last)

    def _when(self) -> str:
        if self.end is not None and self.end == self.start:
            return f" in period {self.end}"
        if self.start is None:
            return "" if self.end is None else f" until period {self.end}"
        return f" from {self.start}" + ("" if self.end is None else f" to {self.end}")


@dataclass(frozen=True)
class Shock(Timed):
    """New values from `start` on; the last one lasts. Relative values are fractions of what would have been."""

    values: tuple[float, ...] = ()
    relative: bool = False
    phase_in: int = 1
    of_start: bool = False
    """For a relative target: whether it is measured against the baseline's first period, not against its path."""
    underlying: bool = False
    """Whether it is set for the whole run, so that a scenario's own shocks are relative to what it leaves."""
    on_top: bool = False
    """Whether it is relative to what all earlier shocks leave."""

    def applied(self, base: Floats, periods: Ints, so_far: Floats | None = None) -> Floats:
        """The shocked values, for the periods `during` which it lasts. A phase-in sets out from those `so_far`."""
        since = periods - (periods[0] if self.start is None else self.start)
        during = self.during(periods)
        value = np.array(self.values)[np.minimum(since[during], len(self.values) - 1), None]
        goal = base[during] * (1 + value) if self.relative else value
        weight = np.minimum((since[during, None] + 1) / self.phase_in, 1)
        origin, before = base[during], int(during.argmax()) - 1
        if so_far is not None and before >= 0:
            origin = origin + (so_far[before] - base[before])
        return np.where(weight == 1, goal, origin + weight * (goal - origin))

    def __str__(self) -> str:
        words = [f"{100 * value:+.10g}%" if self.relative else f"{value:.10g}" for value in self.values]
        if self.relative and not any(self.values):
            words = ["as at the start" if self.of_start else "as in the comparison"]
        phase = f", phased in over {self.phase_in} periods" if self.phase_in > 1 else ""
        when = " in the long run" if self.long_run else self._when()
        return f"{spell(self.name, self.index)} = {some(words, 4)}{when}{phase}"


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

    def shocks_to(self, name: str) -> list[Shock]:
        return [shock for shock in self.shocks if shock.name == name]

    def path(self, name: str, periods: Ints, keys: Sequence[Key] = ((),), base: Floats | None = None) -> Floats:
        """A parameter by period and key: `base`, or else its setting, with the shocks on top."""
        base = self.settings.numbers(name, keys) if base is None else base
        base = np.broadcast_to(base, (len(periods), len(keys)))
        values, is_beneath = base.copy(), False
        for shock in self.shocks_to(name):
            if shock.on_top or (is_beneath and not shock.underlying):
                base = values.copy()
            is_beneath, members = shock.underlying, shock.members(keys)
            shocked = shock.applied(base[:, members], periods, values[:, members])
            parameter = self.settings.parameters.get(name)
            if parameter is not None and isinstance(parameter.valid, Range):
                before = values[max(int(shock.during(periods).argmax()) - 1, 0), members]
                shocked = _within(shocked, parameter.valid, shock, base[shock.during(periods)][:, members], before)
            values[np.flatnonzero(shock.during(periods))[:, None], members] = shocked
        return values


def _within(shocked: Floats, valid: Range, shock: Shock, base: Floats, before: Floats) -> Floats:
    if valid.whole and shock.phase_in > 1:
        # A count moves in whole steps, each when it is reached.
        shocked = before + np.trunc(np.round(shocked - before, 9))
    if shock.relative and not shock.index and len(base.T) == 1 and not base.any() and any(shock.values):
        raise InputError(f"{shock.place}: {shock} changes nothing, as {shock.name} is zero. Give the new value itself.")
    # A value that the SAM itself has is never out of range.
    if not valid.holds(moved := shocked[shocked != base]):
        worst = next(value for value in moved if not valid.holds(value))
        raise InputError(f"{shock.place}: {shock} gives {worst:.6g}, but {shock.name} must be {valid}.")
    return shocked
