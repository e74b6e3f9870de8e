"""Notes on values that are valid, but may not be what their author meant."""

from collections.abc import Iterator

import numpy as np

from tarazu.frame.experiment import Release, Shock
from tarazu.frame.parameters import ChangeKind, Parameter, Range
from tarazu.frame.units import INDEX, PRICE, RATE
from tarazu.scenarios.effects import ShockEffect
from tarazu.scenarios.scenario import Change
from tarazu.scenarios.wording import shown
from tarazu.support.arrays import spell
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
