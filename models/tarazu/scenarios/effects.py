"""What each change does to the values that an economy takes as given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.parameters import ChangeKind, Scope, Setting, Settings
from tarazu.scenarios.scenario import Change, settings_among
from tarazu.support.arrays import Flags, Floats, Ints, Key
from tarazu.support.errors import InputError


@dataclass(frozen=True)
class ShockEffect:
    """Each array has a row for each period and a column for each key. NaN is a value that only a solve can give."""

    shock: Shock
    periods: Ints
    keys: list[Key]
    before: Floats
    """The values without this layer's shocks."""
    after: Floats
    cells: Flags
    """Where the shock applies and no later line takes over."""

    @property
    def rows(self) -> Ints:
        return np.flatnonzero(self.cells.any(axis=1))

    @property
    def members(self) -> list[int]:
        return np.flatnonzero(self.cells.any(axis=0)).tolist()

    @property
    def moves_nothing(self) -> bool:
        return bool(np.allclose(self.before[self.cells], self.after[self.cells], rtol=1e-12, atol=0))

    def rows_shown(self, member: int) -> Ints:
        """The periods to quote: one for each value of a list, or else the first that has the whole change."""
        rows = np.flatnonzero(self.cells[:, member])
        if len(self.shock.values) > 1:
            return rows[: len(self.shock.values)]
        phasing_in = rows[rows < self.shock.during(self.periods).argmax() + self.shock.phase_in]
        complete = rows[max(len(phasing_in) - 1, 0) :]
        moving = complete[self.before[complete, member] != self.after[complete, member]]
        return (moving if len(moving) else complete)[:1]


@dataclass(frozen=True)
class SettingEffect:
    """The settings that one table gives one parameter, and the value that each replaced."""

    settings: list[Setting]
    before: list[float | str]

    @property
    def name(self) -> str:
        return self.settings[0].name

    @property
    def moves_nothing(self) -> bool:
        return self.before == [setting.value for setting in self.settings]


def setting_effects(settings: Settings, own: Sequence[Setting]) -> list[SettingEffect]:
    """The effects of those `own` settings that no later one overrides."""
    in_force = {id(setting) for name in {setting.name for setting in own} for setting in settings.stated(name)}
    position = {id(setting): number for number, setting in enumerate(settings.given)}
    effects = []
    for _, alike in groupby((setting for setting in own if id(setting) in in_force), _origin):
        group = list(alike)
        first = position[id(group[0])]
        while first and _is_part_of(group[0], settings.given[first - 1]):
            first -= 1
        earlier = Settings(settings.parameters, settings.given[:first])
        before = [_value_before(earlier, setting) for setting in group]
        effects.append(SettingEffect(group, [np.nan if value is None else value for value in before]))
    return effects


def _value_before(earlier: Settings, setting: Setting) -> float | str | None:
    """At a new age or year, an interpolated parameter had a value on a line that only its economy can work out."""
    parameter = earlier.parameters[setting.name]
    if parameter.is_interpolated and len(setting.index) == len(parameter.index):
        return next((stated.value for stated in earlier.stated(setting.name) if stated.index == setting.index), None)
    return earlier.value(setting.name, setting.index)


def _origin(setting: Setting) -> tuple[object, ...]:
    """Neighbouring settings with the same origin are told in one sentence."""
    relative_change = None if setting.kind is ChangeKind.LEVEL else setting.typed
    return setting.name, setting.source, bool(setting.index), relative_change


def _is_part_of(member: Setting, whole: Setting) -> bool:
    """A relative change for all accounts becomes one setting for all, and one for each that had its own value."""
    is_same_line = (member.name, member.place, member.typed) == (whole.name, whole.place, whole.typed)
    return is_same_line and member.kind is not ChangeKind.LEVEL and bool(member.index) and not whole.index


class Effects:
    """Finds what a change does by setting an experiment against the same experiment without it. Nothing is solved."""

    def __init__(self, economy: Economy, experiment: Experiment) -> None:
        self.economy = economy
        self.experiment = experiment

    def _without(self, changes: Sequence[Change]) -> Experiment:
        # Equal changes may stand in several layers, so these are told apart by identity.
        left_out = set(map(id, changes))
        shocks = tuple(shock for shock in self.experiment.shocks if id(shock) not in left_out)
        settings = self.experiment.settings.without(settings_among(changes))
        return replace(self.experiment, settings=settings, shocks=shocks)

    def of_layer(self, layer: int) -> list[ShockEffect]:
        """The effect of each shock in one layer."""
        by_name: dict[str, list[Shock]] = {}
        for shock in self.experiment.shocks:
            if shock.layer == layer:
                by_name.setdefault(shock.name, []).append(shock)
        effects = []
        for name, after in self.economy.paths(self.experiment, list(by_name)).items() if by_name else ():
            shocks = by_name[name]
            before = self.economy.paths(self._without(shocks), [name])[name]
            last_shock = np.full(after.values.shape, -1)
            for number, shock in enumerate(shocks):
                last_shock[shock.cells(after.periods, after.keys)] = number
            for number, shock in enumerate(shocks):
                cells = last_shock == number
                effects.append(ShockEffect(shock, after.periods, after.keys, before.values, after.values, cells))
        return effects

    def freed(self, name: str, periods: Ints, keys: Sequence[Key]) -> Flags:
        """Where the scenario leaves a parameter to the solver, in a table of periods by keys."""
        cells = np.zeros((len(periods), len(keys)), dtype=bool)
        for release in self.experiment.releases:
            if self.economy.symbol(release.name) == self.economy.symbol(name):
                cells |= self.experiment.freed(release, periods, keys)
        return cells

    @cached_property
    def _inputs(self) -> list[Floats] | None:
        return self.economy.inputs(self.experiment)

    def is_idle(self, changes: Sequence[Change]) -> bool:
        """Whether the solver would get the very same numbers without these changes, which are of one parameter."""
        economy, experiment, name = self.economy, self.experiment, changes[0].name
        if not economy.uses(name, experiment.settings):
            return not any(part.name == name for part in (*experiment.releases, *experiment.holds))
        parameter = economy.parameters.get(name)
        if parameter is None or parameter.scope is Scope.RUN:
            return False
        if self._inputs is None or any(np.isnan(values).any() for values in self._inputs):
            return False
        without = self._without(changes)
        try:
            is_same_model = economy.structure(without) == economy.structure(experiment)
            return is_same_model and all(map(np.array_equal, self._inputs, economy.inputs(without) or []))
        except InputError:
            # The other values are valid only with this change.
            return False

    def is_idle_setting(self, effect: SettingEffect) -> bool:
        """A setting that repeats the value before it is harmless, and does not count."""
        return not effect.moves_nothing and self.is_idle(effect.settings)

    def closure_shift(self, name: str) -> str | None:
        """The variable that the closure adds to all the rates of this name, if the solver is free to move it."""
        shift = self.economy.shifted.get(name)
        if shift is None:
            return None
        is_freed = any(release.name == shift for release in self.experiment.releases)
        is_held = shift in self.economy.system.given or any(hold.name == shift for hold in self.experiment.holds)
        return shift if is_freed or not is_held else None
