"""Notes on input that is valid, but may not be what its author meant. Each could change a conclusion."""

from collections.abc import Iterator, Sequence

import numpy as np

from tarazu.frame.economy import Economy, largest
from tarazu.frame.experiment import OWN, RUN_WIDE, Experiment, Release, Shock, Timed
from tarazu.frame.indices import includes
from tarazu.frame.parameters import ChangeKind, Parameter, Range, Setting
from tarazu.frame.units import INDEX, LEVEL, PRICE, RATE
from tarazu.scenarios.effects import Effects, SettingEffect, ShockEffect
from tarazu.scenarios.scenario import (
    Change,
    Scenario,
    Setup,
    is_unsolved,
    only_behaviour_differs,
    shocks_among,
    without_layers,
)
from tarazu.scenarios.wording import shown
from tarazu.support.arrays import Flags, Ints, spell
from tarazu.support.messages import Message, Note, Severity, as_note, join
from tarazu.support.text import amount, some
from tarazu.tables.numbers import has_percent_sign

_SMALL_PERCENTAGE = 0.05
"""Up to this size, a percentage of a rate is more often meant as points."""
_HUGE_RATIOS = {ChangeKind.GROWTH: 1, ChangeKind.SHARE_OF_GDP: 3}
"""From this size on, a rate of growth or a share of GDP was probably meant in per cent."""
_MOST_NOTES_A_LINE = 3
_MOST_TESTED_SINGLY = 6
"""Testing each shock of a parameter by itself takes time, so it is done only for a few."""

# These notes are about values that look like slips.
_FLIPS_SIGN = Note(
    "{change} is a level, and flips the sign: {before} becomes {after}. For that much less, which gives {other}, "
    "write {{ add = {number} }}."
)
_PLUS_DROPPED = Note(
    "{typed} without quotation marks is a level, so {name} goes from {before} to {after}. For that much more, "
    'which gives {other}, write "{typed}".'
)
_HUGE_RATE = Note("{change} is a rate of {percent}%. Rates are fractions: for {number}%, write {fraction}.")
_HUGE_INDEX = Note(
    "{change} is {times} times what it would have been, as the base is 1, not 100. For {number}% of the base, "
    'write {fraction}; for a rise of {number}%, write "+{number}%".'
)
_FAR_BELOW = Note(
    '{change} is a level, and the base has {before}. For a change, write it like "+10%", or {{ add = {number} }} '
    "to add that amount."
)
_READ_AS_RISE = Note(
    "{place}: {typed} was read as a rise in {name}, from {before} to {after}. For the level, type {number} in a "
    "cell of General format."
)
_READ_AS_LEVEL = Note(
    "{place}: {typed} was read as the level of {name}, {after}. For a rise from {before} to {other}, type '+{typed}."
)
_PERCENT_OF_RATE = Note(
    "{change} is a share of the rate itself, and takes it from {before} to {after}. For {other}, write "
    '"{percent} points".'
)
_NO_PERCENT = Note('"{typed}" leaves {name} as it would have been. For a level of zero, write 0.')
_WHOLE_STEPS = Note(
    "{name} is a whole number, so it moves only when a whole step is reached. Its value, with the period: {steps}."
)
_CUT_SHORT = Note("The run ends before {shock} is complete. To see all of it, raise years.")
_ENDS_EARLY = Note("{shock} ends before all its values or steps are used. End it later, or give fewer.")
_INSTRUMENT_FLIPS = Note(
    "To meet the target, {name} goes from {before} to {after} in period {period}. Check that a rate of this "
    "sign, a subsidy in place of a tax for instance, is what you meant."
)
_AMOUNT_FLIPS = Note(
    "To meet the target, {name} goes from {before} to {after} in period {period}. Check that a value of this "
    "sign, a levy in place of a transfer for instance, is what you meant."
)
_HUGE_RATIO = Note("{change} may be a slip. Rates and shares are fractions: for {number}%, write {fraction}.")
_GROWTH_ENDS = Note(
    "After {end}, {name} returns to what it would have been without the growth. To keep the level that it has "
    "reached, leave out to, and end the rates with zero, like {{ growth = [0.05, 0.05, 0] }}."
)
_REPLACES_TREND = Note(
    "{shock} takes the place of the path that {name} inherits, and does not add to its growth. For a change from "
    'that path, give percentages by year, like {{ {first} = "+0%", {last} = "-10%" }}.'
)
_GOAL_READ_AS_RISE = Note(
    '{place}: {typed} was read as that much more {name} than in the comparison. For growth, write "{typed} a year"; '
    'for a share of GDP, "{typed} of GDP".'
)
LIKE_A_BASELINE = Note(
    "{name} is taken for a baseline, so the first page does not tell it as a policy. Put its lines under [baseline], "
    "or on a sheet Baseline, and every scenario will extend it."
)

# These are about changes that do nothing.
NO_EFFECT = Note(
    "{name} has no effect with this run's other settings. Another value may overrule it; or it may belong to "
    "another rule or closure, to accounts that have no such choice, or to years in which it is not used."
)
_ALREADY_ZERO = Note(
    "{shock} changes nothing, as the value is zero in the base. To add to a rate, write points, like "
    '"+2 points"; or give the new value itself. If it should not be zero, check the accounts\' roles and '
    "commodity_tax."
)
_SHIFTED_BACK = Note(
    "The closure cancels {name}: it adds {shift} to all these rates, to hold a total, so a shock to them only "
    "moves that total between accounts, or changes nothing. Choose another closure, or shock the total."
)

# These are about ways in which a scenario differs from its comparison without saying so.
_NOT_INHERITED = Note(
    "{name} is compared with {other}, but does not inherit from it: {changes}. Its results include undoing that. "
    'To build on it, add extends = "{other}"; in a script, call rebase() after solving it.'
)
_OTHER_FOOTING = Note(
    "{shock} is measured from what the value would be without {other}, which sets it otherwise ({theirs}). To "
    'measure it from {other}, add extends = "{other}"; in a script, call rebase() after solving it.'
)
_OTHER_CLOSURE = Note(
    "{name} and {other} differ in {closures}. That alone parts their paths over the years, so the changes are "
    "not only the shocks' effect. To give both one closure, put it under [set]."
)
_OTHER_PRICES = Note(
    "{name} and {other} have different numeraires, so their prices and values are not comparable. Put numeraire "
    "under [set]."
)
_ONLY_BEHAVIOUR = Note(
    "{name} changes only behaviour, which its comparison takes too, so nothing differs. To see what the "
    'behaviour itself does, add compare_to = "{other}".'
)
_BEHAVIOUR_COMPARED = Note(
    "{name} differs from {other} only in behaviour. Its changes show how much that assumption matters; they are "
    "no policy's effect."
)


def about_settings(effect: SettingEffect, parameter: Parameter) -> list[Note]:
    notes = [as_note(doubt, Severity.WARNING) for doubt in {setting.doubt for setting in effect.settings} if doubt]
    for setting, before in zip(effect.settings, effect.before):
        if setting.kind is ChangeKind.SHARE_OF_GDP:
            continue
        if isinstance(setting.value, str) or isinstance(before, str) or setting.value == before:
            continue
        # A setting holds the level that it gave, so the number that was typed is worked out again.
        number = setting.value
        if setting.kind is ChangeKind.ADD:
            number -= before
        elif setting.kind is ChangeKind.PERCENT:
            number = round(number / (before or 1) - 1, 12)
        notes += _about_value(setting, parameter, number, before)
    return notes[:_MOST_NOTES_A_LINE]


def about_shock(effect: ShockEffect, economy: Economy) -> Iterator[Note]:
    shock = effect.shock
    parameter = economy.parameters.get(shock.name)
    yield from _about_form(shock, effect.periods)
    if parameter and effect.cells.any() and shock.kind is not ChangeKind.GROWTH:
        yield from _about_whole_steps(effect, parameter)
        first_row = effect.rows[0]
        before = float(max(effect.before[first_row, effect.cells[first_row]], key=abs))
        if shock.kind is ChangeKind.PERCENT:
            yield from _about_value(shock, parameter, max(shock.values, key=abs), before)
        elif not effect.moves_nothing:
            yield from _about_value(shock, parameter, shock.values[0], before)
    yield from about_dates(shock, effect.periods, economy)


def _about_value(change: Change, parameter: Parameter, number: float, before: float) -> Iterator[Note]:
    """Gives at most one note on a `number` of the change, as it was read. `before` is a value that it replaces."""
    if np.isinf(number):
        return
    typed, unit = change.typed, parameter.unit
    name = spell(change.name, change.index)
    is_shock = isinstance(change, Shock)
    after = float(change.kind.applied(number, before))
    blanks = {
        "change": change if is_shock or not typed else f"{name} = {typed}",
        "place": change.place,
        "name": name,
        "typed": typed,
        "number": f"{number:.10g}",
        "fraction": f"{number / 100:.10g}",
        "before": shown(before, unit),
        "after": shown(after, unit),
    }
    if_added = shown(before + number, unit)
    is_bare_percent = has_percent_sign(typed) and "+" not in typed
    if change.kind is ChangeKind.PERCENT:
        is_list = isinstance(change, Shock) and len(change.values) > 1
        if is_bare_percent and number > 0:
            yield _READ_AS_RISE.format(**blanks)
        elif is_bare_percent and number == 0 and "-" not in typed and not is_list:
            yield _NO_PERCENT.format(**blanks)
        elif unit is RATE and before and 0 < abs(number) <= _SMALL_PERCENTAGE:
            note = _PERCENT_OF_RATE.format(**blanks, other=if_added, percent=f"{100 * number:+.10g}")
            as_level = Message("For {level}, write {number}.", level=shown(number, unit), number=blanks["number"])
            yield as_note(join([note, as_level]), note.severity) if number > 0 or parameter.has_sign else note
        return
    if change.kind is ChangeKind.ADD:
        if unit is RATE and abs(number) >= 1:
            yield _HUGE_RATE.format(**blanks, percent=f"{100 * after:.4g}")
        return
    # A setting such as a growth rate is often negative on purpose.
    is_signed_setting = parameter.has_sign and not is_bare_percent and not is_shock
    usual_index = 1.0 if np.isnan(before) else before
    if number < 0 < before and ((typed and not is_signed_setting) or not parameter.has_default):
        yield _FLIPS_SIGN.format(**blanks, other=if_added)
    elif typed.startswith("+") and before and not parameter.has_sign:
        yield _PLUS_DROPPED.format(**blanks, other=if_added)
    elif is_bare_percent and not parameter.is_rate:
        yield _READ_AS_LEVEL.format(**blanks, other=shown(before * (1 + number), unit))
    elif parameter.is_rate and not is_bare_percent and _is_huge_rate(parameter, number, before):
        yield _HUGE_RATE.format(**blanks, percent=f"{100 * number:g}")
    elif unit in (INDEX, PRICE) and number >= 5 * usual_index > 0:
        yield _HUGE_INDEX.format(**blanks, times=shown(number / usual_index))
    elif not parameter.has_default and not parameter.is_rate and 0 < abs(number) <= 0.2 * abs(before):
        yield _FAR_BELOW.format(**blanks | {"before": amount(before)})


def _is_huge_rate(parameter: Parameter, number: float, before: float) -> bool:
    is_share = isinstance(parameter.valid, Range) and parameter.valid.high <= 1
    usual = abs(np.nan_to_num(before))
    # A ratio that is near one by default, such as a ceiling, may well be several times as large.
    is_near_one = isinstance(parameter.default, float | int) and parameter.default >= 0.5
    return not is_share and abs(number) > max(1, (10 if is_near_one else 2) * usual)


def _about_whole_steps(effect: ShockEffect, parameter: Parameter) -> Iterator[Note]:
    """A whole number that is phased in may still move in one jump."""
    if isinstance(parameter.valid, Range) and parameter.valid.whole and effect.shock.phase_in > 1:
        member = effect.members[0]
        path = effect.after[:, member]
        jumps = np.flatnonzero(np.diff(path, prepend=effect.before[0, member]))
        if len(jumps) == 1:
            yield _WHOLE_STEPS.format(name=parameter.name, steps=f"{path[jumps[0]]:g} ({effect.periods[jumps[0]]})")


def about_dates(shock: Shock, periods: Ints, economy: Economy) -> Iterator[Note]:
    """Says if the shock, or the run, ends before all the shock's values or steps are used."""
    # Where people look ahead, the new steady state follows the last period.
    last = periods[-1] + 1 if economy.looks_ahead else periods[-1]
    start = periods[0] if shock.start is None else shock.start
    complete = start + max(shock.phase_in, len(shock.values)) - 1
    if shock.end is not None and shock.end < min(complete, last):
        yield _ENDS_EARLY.format(shock=shock)
    elif complete > last:
        yield _CUT_SHORT.format(shock=shock)


def about_inherited_trend(effect: ShockEffect, experiment: Experiment) -> Iterator[Note]:
    """A rate of growth replaces an inherited path, although it is easily meant as a change from that path."""
    shock = effect.shock
    if shock.kind is not ChangeKind.GROWTH or shock.layer != OWN or not effect.cells.any():
        return
    inherited = [earlier for earlier in experiment.shocks_to(shock.name) if RUN_WIDE < earlier.layer < OWN]
    moves = (np.diff(effect.before[:, effect.members], axis=0) != 0).any()
    if inherited and moves:
        first, last = effect.periods[[max(effect.rows[0] - 1, 0), -1]].tolist()
        yield _REPLACES_TREND.format(shock=shock, name=shock.name, first=first, last=last)


def about_goal(hold: Shock, periods: Ints, economy: Economy) -> Iterator[Note]:
    is_bare_percent = has_percent_sign(hold.typed) and not hold.typed.startswith(("+", "-"))
    if hold.kind is ChangeKind.PERCENT and is_bare_percent and hold.values[0] > 0:
        yield _GOAL_READ_AS_RISE.format(place=hold.place, typed=hold.typed, name=spell(hold.name, hold.index))
    yield from _about_form(hold, periods)
    yield from about_dates(hold, periods, economy)


def _about_form(shock: Shock, periods: Ints) -> Iterator[Note]:
    """Notes on keys that could be years, on rates of growth, and on shares of GDP."""
    if shock.doubt:
        yield as_note(shock.doubt, Severity.WARNING)
    number = max(shock.values, key=abs)
    if (
        abs(number) >= _HUGE_RATIOS.get(shock.kind, np.inf)
        and np.isfinite(number)
        and not has_percent_sign(shock.typed)
    ):
        yield _HUGE_RATIO.format(change=shock, number=f"{number:.10g}", fraction=f"{number / 100:.10g}")
    if shock.kind is ChangeKind.GROWTH and shock.end is not None and shock.end < periods[-1]:
        yield _GROWTH_ENDS.format(end=shock.end, name=spell(shock.name, shock.index))


def about_instrument(effect: ShockEffect, economy: Economy) -> Iterator[Note]:
    """Says if a freed value has changed its sign. One that was zero counts as positive, as a tax or a transfer is."""
    name = effect.shock.name
    declared = economy.declared().get(economy.symbol(name))
    unit = declared.unit if declared else LEVEL
    noise = 1e-9 * max(1.0, largest(np.nan_to_num(effect.after)))
    turns_negative = (effect.before >= -noise) & (effect.after < -noise)
    turns_positive = (effect.before < -noise) & (effect.after > noise)
    flips = effect.cells & (turns_negative | turns_positive)
    if flips.any():
        row, member = np.unravel_index(np.where(flips, np.abs(effect.after), 0).argmax(), effect.after.shape)
        yield (_INSTRUMENT_FLIPS if unit is RATE else _AMOUNT_FLIPS).format(
            name=spell(name, effect.keys[member]),
            period=int(effect.periods[row]),
            before=shown(float(effect.before[row, member]), unit),
            after=shown(float(effect.after[row, member]), unit),
        )


def about_idle_shocks(effects: Effects, shock_effects: Sequence[ShockEffect]) -> Iterator[Note]:
    """Names the shocks that other lines, the closure or the settings cancel."""
    for name in dict.fromkeys(effect.shock.name for effect in shock_effects):
        lines = [effect for effect in shock_effects if effect.shock.name == name]
        # A zero beside a freed group is an exemption.
        is_freed = any(release.name == name for release in effects.experiment.releases)
        for effect in lines:
            if not effect.cells.any():
                yield NO_EFFECT.format(name=effect.shock)
            elif _acts_on_zero(effect, is_only_line=len(lines) == 1 and not is_freed):
                yield _ALREADY_ZERO.format(shock=effect.shock)
        moving = [effect.shock for effect in lines if not effect.moves_nothing]
        if not moving:
            continue
        if shift := effects.closure_shift(name):
            yield _SHIFTED_BACK.format(name=name, shift=shift)
        elif effects.is_idle(moving):
            yield NO_EFFECT.format(name=name)
        elif 1 < len(moving) <= _MOST_TESTED_SINGLY:
            for shock in moving:
                if effects.is_idle([shock]):
                    yield NO_EFFECT.format(name=spell(shock.name, shock.index))


def _acts_on_zero(effect: ShockEffect, is_only_line: bool) -> bool:
    """Whether a shock scales or abolishes what is zero, such as the tariffs of a SAM whose roles show none."""
    shock = effect.shock
    if shock.kind is ChangeKind.GROWTH:
        return not effect.before[effect.cells].any() and not effect.after[effect.cells].any()
    scales = shock.kind is ChangeKind.PERCENT and any(shock.values)
    abolishes = shock.kind is ChangeKind.LEVEL and not any(shock.values) and is_only_line
    return (scales or abolishes) and not effect.before[effect.cells].any()


def about_comparison(
    setup: Setup, scenario: Scenario, effects: Effects, shock_effects: Sequence[ShockEffect]
) -> Iterator[Note]:
    """Says where the changes from the comparison will be more than the effect of the scenario's own lines."""
    comparison = scenario.comparison
    if comparison is None:
        return
    names = {"name": scenario.name, "other": comparison.original_name}
    if only_behaviour_differs(setup, scenario) and not scenario.stands_for:
        yield (_ONLY_BEHAVIOUR if comparison.stands_for else _BEHAVIOUR_COMPARED).format(**names)

    # A scenario inherits all that its parents do, so only another comparison can have more.
    theirs: list[Change | Release] = []
    if comparison not in scenario.lineage():
        theirs = [*comparison.layered(), *comparison.releases]
    if undone := [_in_words(change) for change in _left_out(scenario, theirs, effects.economy, effects.experiment)]:
        yield _NOT_INHERITED.format(**names, changes=some(dict.fromkeys(undone), 8))

    inherited = [shock for shock in shocks_among(scenario.layered()) if shock.layer < OWN] if theirs else []
    for effect in shock_effects:
        for change in theirs:
            if _seems_meant_on_top(effect, change) and not any(_stems_from(shock, change) for shock in inherited):
                yield _OTHER_FOOTING.format(**names, shock=effect.shock, theirs=_in_words(change))
                break

    if setup.economy.needs_sam:
        settings = effects.experiment.settings
        own, compared = settings.flat(), setup.experiment(comparison).settings.flat()
        closures = [name for name in own | compared if "_closure" in name and own.get(name) != compared.get(name)]
        if closures and len(setup.economy.periods(settings)) > 1:
            yield _OTHER_CLOSURE.format(**names, closures=some(closures))
        if own["numeraire"] != compared["numeraire"]:
            yield _OTHER_PRICES.format(**names)


def _left_out(
    scenario: Scenario, changes: Sequence[Change | Release], economy: Economy, experiment: Experiment
) -> Iterator[Change | Release]:
    """Those changes that reach an account or a period of which the scenario says nothing."""
    own = scenario.layered()
    own_dated: list[Timed] = [*shocks_among(own), *scenario.holds, *scenario.releases]
    periods = economy.periods(experiment.settings)
    covered_by_name: dict[str, Flags] = {}
    for change in changes:
        if isinstance(change, Setting):
            is_covered = any(line.name == change.name and includes(line.index, change.index) for line in own)
        elif lines := [line for line in own_dated if line.name == change.name]:
            keys = economy.keys_of(change.name, experiment.settings)
            if change.name not in covered_by_name:
                covered_by_name[change.name] = np.any([line.cells(periods, keys) for line in lines], axis=0)
            is_covered = bool(covered_by_name[change.name][change.cells(periods, keys)].all())
        else:
            is_covered = False
        if not is_covered:
            yield change


def _is_instrument(change: Change | Release) -> bool:
    return isinstance(change, Release) or (isinstance(change, Shock) and is_unsolved(change))


def _in_words(change: Change | Release) -> str:
    if _is_instrument(change):
        return Message("the path of {name} that a target gave", name=spell(change.name, change.index))
    return str(change)


def _seems_meant_on_top(effect: ShockEffect, change: Change | Release) -> bool:
    """Two percentages of one base are alternatives. A percentage beside a level or a target is likely meant on top."""
    if not effect.shock.kind.is_relative or isinstance(change, Setting) or change.name != effect.shock.name:
        return False
    is_level = isinstance(change, Release) or not change.kind.is_relative
    return is_level and bool((change.cells(effect.periods, effect.keys) & effect.cells).any())


def _stems_from(inherited: Shock, change: Change | Release) -> bool:
    if isinstance(change, Shock) and not is_unsolved(change):
        return without_layers([inherited]) == without_layers([change])
    return (inherited.name, inherited.index) == (change.name, change.index) and is_unsolved(inherited)
