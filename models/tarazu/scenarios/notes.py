"""Notes on input that is valid, but may not be what its author meant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import OWN, Experiment, Release, Shock, Timed
from tarazu.frame.indices import includes
from tarazu.frame.parameters import ChangeKind, Parameter, Range, Scope, Setting
from tarazu.frame.units import INDEX, PRICE, RATE
from tarazu.scenarios.effects import ShockEffect, without
from tarazu.scenarios.scenario import Change, Scenario, Setup, only_behaviour_differs
from tarazu.scenarios.wording import shown
from tarazu.support.arrays import Floats, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import amount, some
from tarazu.tables.numbers import has_percent_sign

_FLIPS_SIGN = Message(
    "{change} is a level, and flips the sign: {before} becomes {after}. For that much less, which gives {other}, "
    "write {{ add = {number} }}."
)
_PLUS_DROPPED = Message(
    "{typed} without quotation marks is a level, so {name} goes from {before} to {after}. For that much more, "
    'which gives {other}, write "{typed}".'
)
_HUGE_RATE = Message("{change} is a rate of {percent}%. Rates are fractions: for {number}%, write {fraction}.")
_HUGE_INDEX = Message(
    "{change} is {times} times what it would have been, as the base is 1, not 100. For {number}% of the base, "
    'write {fraction}; for a rise of {number}%, write "+{number}%".'
)
_FAR_BELOW = Message(
    '{change} is a level, and the base has {before}. For a change, write it like "+10%", or {{ add = {number} }} '
    "to add that amount."
)
_READ_AS_RISE = Message(
    "{place}: {typed} was read as a rise in {name}, from {before} to {after}. For the level, type {number} in a "
    "cell of General format."
)
_READ_AS_LEVEL = Message(
    "{place}: {typed} was read as the level of {name}, {after}. For a rise from {before} to {other}, type '+{typed}."
)
_PERCENT_OF_RATE = Message(
    "{change} is a share of the rate itself, and takes it from {before} to {after}. For {other}, write "
    '"{percent} points".'
)
_FOR_THE_LEVEL = Message("For {level}, write {number}.")
_NO_PERCENT = Message('"{typed}" leaves {name} as it would have been. For a level of zero, write 0.')
_WHOLE_STEPS = Message(
    "{name} is a whole number, so it moves only when a whole step is reached. Its value, with the period: {steps}."
)
_CUT_SHORT = Message("The run ends before {shock} is complete. To see all of it, raise years.")
_ENDS_EARLY = Message("{shock} ends before all its values or steps are used. End it later, or give fewer.")
_INSTRUMENT_FLIPS = Message(
    "To meet the target, {name} goes from {before} to {after} in period {period}. Check that a rate of this "
    "sign, a subsidy in place of a tax for instance, is what you meant."
)
_SMALL_PERCENTAGE = 0.05
"""Up to this, a percentage of a rate is more often meant as points."""


def about_value(change: Change, parameter: Parameter, number: float, before: float) -> Iterator[Message]:
    """For one number of a change, as it was read, and one value that it replaces."""
    kind, typed, unit = change.kind, change.typed, parameter.unit
    after = float(kind.applied(number, before))
    values = {
        "change": change if isinstance(change, Shock) or not typed else f"{spell(change.name, change.index)} = {typed}",
        "place": change.place,
        "name": spell(change.name, change.index),
        "typed": typed,
        "number": f"{number:.10g}",
        "fraction": f"{number / 100:.10g}",
        "before": shown(before, unit),
        "after": shown(after, unit),
    }
    added, is_bare_percent = shown(before + number, unit), has_percent_sign(typed) and "+" not in typed
    is_plain_setting = parameter.has_sign and not is_bare_percent and not isinstance(change, Shock)
    if kind is ChangeKind.PERCENT:
        if is_bare_percent and number > 0:
            yield _READ_AS_RISE.format(**values)
        elif is_bare_percent and number == 0 and "-" not in typed and len(getattr(change, "values", ())) < 2:
            yield _NO_PERCENT.format(**values)
        elif unit is RATE and before and 0 < abs(number) <= _SMALL_PERCENTAGE:
            offer = _PERCENT_OF_RATE.format(**values, other=added, percent=f"{100 * number:+.10g}")
            level = _FOR_THE_LEVEL.format(level=shown(number, unit), number=values["number"])
            yield join([offer, level]) if number > 0 or parameter.has_sign else offer
    elif kind is ChangeKind.ADD:
        if unit is RATE and abs(number) >= 1:
            yield _HUGE_RATE.format(**values, percent=f"{100 * after:.4g}")
    elif number < 0 < before and ((typed and not is_plain_setting) or not parameter.has_default):
        yield _FLIPS_SIGN.format(**values, other=added)
    elif typed.startswith("+") and before and not parameter.has_sign:
        yield _PLUS_DROPPED.format(**values, other=added)
    elif is_bare_percent and not parameter.is_rate:
        yield _READ_AS_LEVEL.format(**values, other=shown(before * (1 + number), unit))
    elif parameter.is_rate and not is_bare_percent and _is_huge_rate(parameter, number, before):
        yield _HUGE_RATE.format(**values, percent=f"{100 * number:g}")
    elif unit in (INDEX, PRICE) and number >= 5 * (usual := 1.0 if np.isnan(before) else before) > 0:
        yield _HUGE_INDEX.format(**values, times=shown(number / usual))
    elif not parameter.has_default and not parameter.is_rate and 0 < abs(number) <= 0.2 * abs(before):
        yield _FAR_BELOW.format(**values | {"before": amount(before)})


def _is_huge_rate(parameter: Parameter, number: float, before: float) -> bool:
    is_share = isinstance(parameter.valid, Range) and parameter.valid.high <= 1
    return not is_share and abs(number) > max(1, 2 * abs(np.nan_to_num(before)))


def about_whole_steps(effect: ShockEffect, parameter: Parameter) -> Iterator[Message]:
    if isinstance(parameter.valid, Range) and parameter.valid.whole and effect.shock.phase_in > 1:
        path = effect.after[:, effect.members[0]]
        moves = np.flatnonzero(np.diff(path, prepend=effect.before[0, effect.members[0]]))
        if len(moves) == 1:
            steps = some(f"{path[at]:g} ({effect.periods[at]})" for at in moves)
            yield _WHOLE_STEPS.format(name=parameter.name, steps=steps)


def about_dates(shock: Shock, first: int, last: int) -> Iterator[Message]:
    complete = (first if shock.start is None else shock.start) + max(shock.phase_in, len(shock.values)) - 1
    if shock.end is not None and shock.end < min(complete, last):
        yield _ENDS_EARLY.format(shock=shock)
    elif complete > last:
        yield _CUT_SHORT.format(shock=shock)


def about_instrument(release: Release, key: tuple[str, ...], period: int, before: float, after: float) -> Message:
    name = spell(release.name, key)
    return _INSTRUMENT_FLIPS.format(name=name, period=period, before=shown(before, RATE), after=shown(after, RATE))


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


_NOT_INHERITED = Message(
    "{name} is compared with {other}, but does not inherit from it: {changes}. Its results include undoing that. "
    'To build on it, add extends = "{other}"; in a script, call rebase() after solving it.'
)
_OTHER_FOOTING = Message(
    "{shock} is measured from what the value would be without {other}, which sets it otherwise ({theirs}). To "
    'measure it from {other}, add extends = "{other}"; in a script, call rebase() after solving it.'
)
_OTHER_CLOSURE = Message(
    "{name} and {other} differ in {closures}. That alone parts their paths over the years, so the changes are "
    "not only the shocks' effect. To give both one closure, put it under [set]."
)
_OTHER_PRICES = Message(
    "{name} and {other} have different numeraires, so their prices and values are not comparable. Put numeraire "
    "under [set]."
)
_ONLY_BEHAVIOUR = Message(
    "{name} changes only behaviour, which its comparison takes too, so nothing differs. To see what the "
    'behaviour itself does, add compare_to = "{other}".'
)
_BEHAVIOUR_COMPARED = Message(
    "{name} differs from {other} only in behaviour. Its changes show how much that assumption matters; they are "
    "no policy's effect."
)


def about_comparison(
    setup: Setup, economy: Economy, scenario: Scenario, experiment: Experiment, effects: Sequence[ShockEffect]
) -> Iterator[Message]:
    if (other := scenario.comparison) is None:
        return
    names = {"name": scenario.name, "other": other.stands_for or other.name}
    if only_behaviour_differs(setup, scenario) and not scenario.stands_for:
        yield (_ONLY_BEHAVIOUR if other.stands_for else _BEHAVIOUR_COMPARED).format(**names)
    mine = scenario.layered()
    theirs: list[Setting | Shock | Release] = [*other.layered(), *other.releases]
    said: list[Timed] = [*(one for one in mine if isinstance(one, Shock)), *scenario.holds, *scenario.releases]
    periods = economy.periods(experiment.settings)

    def is_said(change: Setting | Shock | Release) -> bool:
        if isinstance(change, Setting):
            return any(one.name == change.name and includes(one.index, change.index) for one in mine)
        if not (namesakes := [one for one in said if one.name == change.name]):
            return False
        keys = economy.keys_of(change.name, experiment.settings)
        covered = np.any([one.cells(periods, keys) for one in namesakes], axis=0)
        return bool(covered[change.cells(periods, keys)].all())

    if lacking := [_named(change) for change in theirs if not is_said(change)]:
        yield _NOT_INHERITED.format(**names, changes=some(dict.fromkeys(lacking), 8))
    inherited = [one for one in mine if isinstance(one, Shock) and one.layer < OWN]
    for effect in [effect for effect in effects if effect.shock.kind is not ChangeKind.LEVEL]:
        for change in theirs:
            if _sets_the_level(change, effect) and not any(_is_from(one, change) for one in inherited):
                yield _OTHER_FOOTING.format(shock=effect.shock, other=names["other"], theirs=_named(change))
                break
    if setup.economy.needs_sam:
        own, compared = experiment.settings.flat(), setup.experiment(other).settings.flat()
        closures = [name for name in own | compared if "_closure" in name and own.get(name) != compared.get(name)]
        if closures and len(periods) > 1:
            yield _OTHER_CLOSURE.format(**names, closures=some(closures))
        if own["numeraire"] != compared["numeraire"]:
            yield _OTHER_PRICES.format(**names)


def _named(change: Setting | Shock | Release) -> str:
    is_solved_for = isinstance(change, Release) or (isinstance(change, Shock) and np.isnan(change.values[0]))
    return (
        Message("the path of {name} that a target gave", name=spell(change.name, change.index))
        if is_solved_for
        else str(change)
    )


def _sets_the_level(change: Setting | Shock | Release, effect: ShockEffect) -> bool:
    """Two percentages of one base are alternatives; a percentage beside a level or a target is likely meant on top."""
    if isinstance(change, Setting) or change.name != effect.shock.name:
        return False
    is_level = isinstance(change, Release) or change.kind is ChangeKind.LEVEL
    return is_level and bool((change.cells(effect.periods, effect.keys) & effect.cells).any())


def _is_from(inherited: Shock, change: Setting | Shock | Release) -> bool:
    if isinstance(change, Shock) and not np.isnan(change.values[0]):
        return replace(inherited, layer=OWN) == replace(change, layer=OWN)
    return (inherited.name, inherited.index) == (change.name, change.index) and bool(np.isnan(inherited.values[0]))
