"""What each change does to the values that an economy takes as given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.parameters import ChangeKind, Setting, Settings
from tarazu.scenarios.scenario import Change
from tarazu.support.arrays import Flags, Floats, Ints, Key


@dataclass(frozen=True)
class ShockEffect:
    """Tables of periods by keys. Not-a-number is a value that only a solve can give."""

    shock: Shock
    periods: Ints
    keys: list[Key]
    before: Floats
    """What the value would have been."""
    after: Floats
    cells: Flags
    """Where no later line takes over."""

    @property
    def rows(self) -> Ints:
        return np.flatnonzero(self.cells.any(axis=1))

    @property
    def members(self) -> Ints:
        return np.flatnonzero(self.cells.any(axis=0))

    @property
    def moves_nothing(self) -> bool:
        return bool(np.allclose(self.before[self.cells], self.after[self.cells], rtol=1e-12, atol=0))

    def rows_shown(self, member: int) -> Ints:
        """The periods that tell most: one for each value of a list, or else the first with all of the change."""
        own = np.flatnonzero(self.cells[:, member])
        if len(self.shock.values) > 1:
            return own[: len(self.shock.values)]
        phasing_in = own[own < self.shock.during(self.periods).argmax() + self.shock.phase_in]
        complete = own[max(len(phasing_in) - 1, 0) :]
        moving = complete[self.before[complete, member] != self.after[complete, member]]
        return (moving if len(moving) else complete)[:1]


@dataclass(frozen=True)
class SettingEffect:
    """The settings that one table gives one parameter."""

    settings: list[Setting]
    before: list[float | str]

    @property
    def moves_nothing(self) -> bool:
        return self.before == [one.value for one in self.settings]


def without(experiment: Experiment, changes: Sequence[Change]) -> Experiment:
    identities = set(map(id, changes))
    settings = experiment.settings.without(one for one in changes if isinstance(one, Setting))
    return replace(experiment, settings=settings, shocks=tuple(s for s in experiment.shocks if id(s) not in identities))


def shock_effects(economy: Economy, experiment: Experiment, layer: int) -> list[ShockEffect]:
    shocks = [shock for shock in experiment.shocks if shock.layer == layer]
    names = list(dict.fromkeys(shock.name for shock in shocks))
    paths, effects = economy.paths(experiment, names) if names else {}, []
    for name, after in paths.items():
        own = [shock for shock in shocks if shock.name == name]
        before = economy.paths(without(experiment, own), [name])[name]
        owner = np.full(after.values.shape, -1)
        for number, shock in enumerate(own):
            owner[shock.cells(after.periods, after.keys)] = number
        effects += [
            ShockEffect(shock, after.periods, after.keys, before.values, after.values, owner == number)
            for number, shock in enumerate(own)
        ]
    return effects


def setting_effects(settings: Settings, own: Sequence[Setting]) -> list[SettingEffect]:
    """Those of `own` that still count, each against the value that it replaced."""
    counting = {id(one) for name in {one.name for one in own} for one in settings.stated(name)}
    position = {id(one): at for at, one in enumerate(settings.given)}
    effects = []
    for _, alike in groupby((one for one in own if id(one) in counting), _line_of):
        group = list(alike)
        first = position[id(group[0])]
        while first and group[0].kind is not ChangeKind.LEVEL and _is_same_change(settings.given[first - 1], group[0]):
            first -= 1
        earlier = Settings(settings.parameters, settings.given[:first])
        before = [earlier.value(one.name, one.index) for one in group]
        effects.append(SettingEffect(group, [np.nan if value is None else value for value in before]))
    return effects


def _line_of(setting: Setting) -> tuple[object, ...]:
    return setting.name, setting.source, bool(setting.index), setting.kind is not ChangeKind.LEVEL and setting.typed


def _is_same_change(one: Setting, other: Setting) -> bool:
    """A change for all accounts becomes one setting for all, and one for each that had a value of its own."""
    return (
        not one.index
        and bool(other.index)
        and (one.name, one.place, one.typed) == (other.name, other.place, other.typed)
    )
