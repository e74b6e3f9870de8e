"""Notes on values that are valid, but may not be what their author meant."""

from collections.abc import Iterator

import numpy as np

from tarazu.arrays import spell
from tarazu.frame.experiment import Release, Shock
from tarazu.frame.parameters import Kind, Parameter, Range
from tarazu.measures import INDEX, PRICE, RATE
from tarazu.scenarios.effects import ShockEffect
from tarazu.scenarios.scenario import Change
from tarazu.scenarios.wording import shown
from tarazu.tables.numbers import has_percent_sign
from tarazu.text import Text, amount, join, some

_FLIPS_SIGN = Text(
    "{change} is a level, and flips the sign: {before} becomes {after}. For that much less, which gives {other}, "
    "write {{ add = {number} }}.",
    "{change} یک سطح است و علامت را برمی‌گرداند: {before} به {after} می‌رسد. برای کاهش به این اندازه، که {other} "
    "می‌دهد، بنویسید: {{ add = {number} }}",
)
_PLUS_DROPPED = Text(
    "{typed} without quotation marks is a level, so {name} goes from {before} to {after}. For that much more, which "
    'gives {other}, write "{typed}".',
    "{typed} بدون گیومه یک سطح است؛ پس {name} از {before} به {after} می‌رسد. برای افزایش به این اندازه، که {other} "
    'می‌دهد، بنویسید: "{typed}"',
)
_HUGE_RATE = Text(
    "{change} is a rate of {percent}%. Rates are fractions: for {number}%, write {fraction}.",
    "{change} یعنی نرخ {percent} درصد. نرخ‌ها کسری‌اند: برای {number} درصد بنویسید {fraction}.",
)
_HUGE_INDEX = Text(
    "{change} is {times} times what it would have been, as the base is 1, not 100. For {number}% of the base, write "
    '{fraction}; for a rise of {number}%, write "+{number}%".',
    "{change} یعنی {times} برابرِ آنچه می‌بود، زیرا پایه 1 است، نه 100. برای {number} درصدِ پایه بنویسید {fraction}؛ "
    'برای افزایش {number} درصدی بنویسید "+{number}%".',
)
_FAR_BELOW = Text(
    '{change} is a level, and the base has {before}. For a change, write it like "+10%", '
    "or {{ add = {number} }} to add that amount.",
    '{change} یک سطح است و مقدار پایه {before} است. برای تغییر، مانند "+10%" یا {{ add = {number} }} بنویسید.',
)
_READ_AS_RISE = Text(
    "{place}: {typed} was read as a rise in {name}, from {before} to {after}. For the level, "
    "type {number} in a cell of "
    "General format.",
    "{place}: مقدار {typed} افزایش {name} خوانده شد، از {before} به {after}. برای خودِ سطح، {number} را در خانه‌ای با "
    "قالب General بنویسید.",
)
_READ_AS_LEVEL = Text(
    "{place}: {typed} was read as the level of {name}, {after}. For a rise from {before} to {other}, type '+{typed}.",
    "{place}: مقدار {typed} سطح {name} خوانده شد، یعنی {after}. برای افزایش از {before} به {other} بنویسید: '+{typed}",
)
_PERCENT_OF_RATE = Text(
    "{change} is a share of the rate itself, and takes it from {before} to {after}. For {other}, "
    'write "{percent} points".',
    "{change} سهمی از خودِ نرخ است و آن را از {before} به {after} می‌برد. برای رسیدن به {other} بنویسید: "
    '"{percent} points"',
)
_FOR_THE_LEVEL = Text("For {level}, write {number}.", "برای {level} بنویسید: {number}")
_NO_PERCENT = Text(
    '"{typed}" leaves {name} as it would have been. For a level of zero, write 0.',
    '"{typed}" مقدار {name} را تغییر نمی‌دهد. برای سطح صفر بنویسید 0.',
)
_WHOLE_STEPS = Text(
    "{name} is a whole number, so it moves only when a whole step is reached. Its value, with the period: {steps}.",
    "{name} عدد صحیح است و تنها با رسیدن به یک گام کامل تغییر می‌کند. مقدار و دوره آن: {steps}.",
)
_CUT_SHORT = Text(
    "The run ends before {shock} is complete. To see all of it, raise years.",
    "اجرا پیش از کامل شدن {shock} پایان می‌یابد. برای دیدن همه آن، years را افزایش دهید.",
)
_ENDS_EARLY = Text(
    "{shock} ends before all its values or steps are used. End it later, or give fewer.",
    "{shock} پیش از به‌کاررفتن همه مقادیر یا گام‌هایش پایان می‌یابد. پایان آن را دیرتر کنید، یا مقادیر کمتری بدهید.",
)
_INSTRUMENT_FLIPS = Text(
    "To meet the target, {name} goes from {before} to {after} in period {period}. Check that a rate of this sign, a "
    "subsidy in place of a tax for instance, is what you meant.",
    "برای رسیدن به هدف، {name} در دوره {period} از {before} به {after} می‌رسد. بررسی کنید که نرخی با این علامت، "
    "مثلاً یارانه به جای مالیات، منظور شما باشد.",
)
_SMALL_PERCENTAGE = 0.05
"""Up to this, a percentage of a rate is more often meant as points."""


def about_value(change: Change, parameter: Parameter, number: float, before: float) -> Iterator[Text]:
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
    if kind is Kind.PERCENT:
        if is_bare_percent and number > 0:
            yield _READ_AS_RISE.format(**values)
        elif is_bare_percent and number == 0 and "-" not in typed and len(getattr(change, "values", ())) < 2:
            yield _NO_PERCENT.format(**values)
        elif unit is RATE and before and 0 < abs(number) <= _SMALL_PERCENTAGE:
            offer = _PERCENT_OF_RATE.format(**values, other=added, percent=f"{100 * number:+.10g}")
            level = _FOR_THE_LEVEL.format(level=shown(number, unit), number=values["number"])
            yield join([offer, level]) if number > 0 or parameter.has_sign else offer
    elif kind is Kind.ADD:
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


def about_whole_steps(effect: ShockEffect, parameter: Parameter) -> Iterator[Text]:
    if isinstance(parameter.valid, Range) and parameter.valid.whole and effect.shock.phase_in > 1:
        path = effect.after[:, effect.members[0]]
        moves = np.flatnonzero(np.diff(path, prepend=effect.before[0, effect.members[0]]))
        if len(moves) == 1:
            steps = some(f"{path[at]:g} ({effect.periods[at]})" for at in moves)
            yield _WHOLE_STEPS.format(name=parameter.name, steps=steps)


def about_dates(shock: Shock, first: int, last: int) -> Iterator[Text]:
    complete = (first if shock.start is None else shock.start) + max(shock.phase_in, len(shock.values)) - 1
    if shock.end is not None and shock.end < min(complete, last):
        yield _ENDS_EARLY.format(shock=shock)
    elif complete > last:
        yield _CUT_SHORT.format(shock=shock)


def about_instrument(release: Release, key: tuple[str, ...], period: int, before: float, after: float) -> Text:
    name = spell(release.name, key)
    return _INSTRUMENT_FLIPS.format(name=name, period=period, before=shown(before, RATE), after=shown(after, RATE))
