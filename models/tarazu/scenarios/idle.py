"""Changes that the closure or the settings cancel."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import ChangeKind, Scope
from tarazu.scenarios.effects import ShockEffect, without
from tarazu.scenarios.scenario import Change
from tarazu.support.arrays import Floats, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

NO_EFFECT = Message(
    "{name} has no effect with this run's other settings. Another value may overrule it; or it may belong to "
    "another rule or closure, to accounts that have no such choice, or to years in which it is not used."
)
_ALREADY_ZERO = Message(
    "{shock} changes nothing, as the value is zero in the base. If it should not be, check the accounts' roles "
    "and commodity_tax; or give the new value itself."
)
_SHIFTED_BACK = Message(
    "The closure cancels {name}: it adds {shift} to all these rates, to hold a total, so a shock to them only "
    "moves that total between accounts, or changes nothing. Choose another closure, or shock the total."
)
_TESTED_ONE_BY_ONE = 6


class IdleTest:
    """A change is idle if the solver would get the very same numbers without it."""

    def __init__(self, economy: Economy, experiment: Experiment) -> None:
        self._economy, self._experiment = economy, experiment

    @cached_property
    def _inputs(self) -> list[Floats] | None:
        return self._economy.inputs(self._experiment)

    def is_idle(self, changes: Sequence[Change]) -> bool:
        economy, experiment, name = self._economy, self._experiment, changes[0].name
        if not economy.uses(name, experiment.settings):
            return not any(one.name == name for one in (*experiment.releases, *experiment.holds))
        parameter, other = economy.parameters.get(name), without(experiment, changes)
        if parameter is None or parameter.scope is Scope.RUN:
            return False
        if self._inputs is None or any(np.isnan(part).any() for part in self._inputs):
            return False
        try:
            is_same_model = economy.structure(other) == economy.structure(experiment)
            return is_same_model and all(map(np.array_equal, self._inputs, economy.inputs(other) or []))
        except InputError:
            # The other values need this change.
            return False

    def about_shocks(self, effects: Sequence[ShockEffect]) -> Iterator[Message]:
        for name in dict.fromkeys(effect.shock.name for effect in effects):
            own = [effect for effect in effects if effect.shock.name == name]
            moving = [effect.shock for effect in own if not effect.moves_nothing]
            yield from (NO_EFFECT.format(name=effect.shock) for effect in own if not effect.cells.any())
            yield from (_ALREADY_ZERO.format(shock=effect.shock) for effect in own if _is_of_zero(effect, len(own)))
            if moving and self.is_shifted(name):
                yield _SHIFTED_BACK.format(name=name, shift=self._economy.shifted[name])
            elif moving and self.is_idle(moving):
                yield NO_EFFECT.format(name=name)
            elif 1 < len(moving) <= _TESTED_ONE_BY_ONE:
                idle = (shock for shock in moving if self.is_idle([shock]))
                yield from (NO_EFFECT.format(name=spell(shock.name, shock.index)) for shock in idle)

    def is_shifted(self, name: str) -> bool:
        shift, system = self._economy.shifted.get(name), self._economy.system
        if shift is None:
            return False
        is_held = any(hold.name == shift for hold in self._experiment.holds)
        is_freed = any(release.name == shift for release in self._experiment.releases)
        return is_freed or (shift not in system.given and not is_held)


def _is_of_zero(effect: ShockEffect, lines: int) -> bool:
    """Whether a shock scales or abolishes what is zero, such as the tariffs of a SAM whose roles show none."""
    shock = effect.shock
    scales = shock.kind is ChangeKind.PERCENT and any(shock.values)
    abolishes = shock.kind is ChangeKind.LEVEL and not any(shock.values) and lines == 1
    return (scales or abolishes) and bool(effect.cells.any()) and not effect.before[effect.cells].any()
