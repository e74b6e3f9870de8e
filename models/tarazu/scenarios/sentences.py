"""Each change as a sentence: what, for whom, from which value to which, and when."""

from collections.abc import Sequence

import numpy as np

from tarazu.frame.experiment import Release, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.parameters import ChangeKind, Setting
from tarazu.frame.results import Sentence
from tarazu.frame.units import RATE
from tarazu.scenarios.effects import SettingEffect, ShockEffect
from tarazu.scenarios.scenario import Scenario
from tarazu.scenarios.wording import Words, bracketed, listed, more_or_less, moved, sentence, shown
from tarazu.support.arrays import Floats, Ints, Key, spell
from tarazu.support.messages import Message, join
from tarazu.support.text import some

_OVERRULED = Message("{label}: other lines take over from this one everywhere")
_THAN_OTHERWISE = Message("{change} than it would have been")
_VALUES_OF = Message("values of {period}")
_REALLY = Message("with the closure's shift it is {values}")
_TARGET = Message("Target: {what}, held {goal}")
_LONG_RUN = Message("in the long run")
_BY_POINTS = Message("all by the same points")
_BY_AMOUNT = Message("all by the same amount")
_IN_PROPORTION = Message("all in proportion")
_FREED = Message("Left to the model: {what}")


def of_shock(words: Words, effect: ShockEffect, really: Floats | None) -> Sentence:
    """`really` has the values that apply once the closure has shifted them, if it does."""
    shock, members = effect.shock, effect.members.tolist()
    name, unit = spell(shock.name, shock.index), words.unit(shock.name)
    if not members:
        return Sentence(sentence(_OVERRULED.format(label=words.label(shock.name))), name)
    keys, rows = [effect.keys[at] for at in members], [effect.rows_shown(at) for at in members]
    before = [float(effect.before[own[0], at]) for own, at in zip(rows, members)]
    after = [effect.after[own, at].tolist() for own, at in zip(rows, members)]
    change = listed([more_or_less(value, shock.kind, unit) for value in shock.values])
    when = words.when(effect.periods, effect.periods[effect.rows], shock.phase_in)
    if shock.kind is not ChangeKind.LEVEL and np.isnan(before).any():
        values = join([words.about(shock.name, shock.index, keys), _THAN_OTHERWISE.format(change=change)], ": ")
        return Sentence(sentence(values, *when), name)
    remarks = [] if shock.kind is ChangeKind.LEVEL else [change]
    if rows[0][0] != effect.rows[0] and np.ptp(effect.before[:, members], axis=0).any():
        remarks.append(_VALUES_OF.format(period=words.period(int(effect.periods[rows[0][-1]]))))
    text = sentence(words.values(shock.name, shock.index, keys, before, after, remarks), *when)
    if really is not None:
        paid = listed(list(dict.fromkeys(shown(float(really[own[0], at]), unit) for own, at in zip(rows, members))))
        text = join([text, bracketed(_REALLY.format(values=paid))])
    return Sentence(text, name)


def of_settings(words: Words, effect: SettingEffect) -> Sentence:
    first, keys = effect.settings[0], [one.index for one in effect.settings]
    remarks = [first.typed] if first.kind is not ChangeKind.LEVEL and first.typed else []
    after = [[one.value] for one in effect.settings]
    values = words.values(first.name, first.index, keys, effect.before, after, remarks)
    return Sentence(sentence(values), spell(first.name, first.index) if len(keys) == 1 else first.name)


def of_table(table: str, settings: Sequence[Setting]) -> Sentence:
    """A table's plain values, all in one line."""
    by_name: dict[str, list[Setting]] = {}
    for setting in settings:
        by_name.setdefault(setting.name, []).append(setting)
    entries: list[str] = []
    for name, own in by_name.items():
        many = Message("{name} ({count} values)", name=name, count=len(own))
        entries += [many] if len(own) > 3 else map(str, own)
    return Sentence(Message("From {table}: {values}.", table=table, values=join(entries, "; ")), "")


def of_hold(words: Words, hold: Shock, keys: Sequence[Key], periods: Ints, comparison: str) -> Sentence:
    unit = words.unit(hold.name)
    other = Message("its starting value") if hold.of_start else comparison
    if hold.kind is ChangeKind.LEVEL:
        goal = Message("at {values}", values=listed([shown(v, unit) for v in hold.values]))
    elif any(hold.values):
        change = listed([more_or_less(value, hold.kind, unit) for value in hold.values])
        goal = Message('at {change} than in "{other}"', change=change, other=other)
    elif hold.of_start:
        goal = Message("at {other}", other=other)
    else:
        goal = Message('as in "{other}"', other=other)
    what = words.about(hold.name, hold.index, [keys[at] for at in hold.members(keys)], as_result=True)
    when = [_LONG_RUN] if hold.long_run else words.when(periods, periods[hold.during(periods)], hold.phase_in)
    return Sentence(sentence(_TARGET.format(what=what, goal=goal), *when), spell(hold.name, hold.index))


def of_release(words: Words, effect: ShockEffect, release: Release, by_points: bool) -> Sentence:
    """With the values of its last period, once they are solved."""
    members, row = effect.members.tolist(), int(effect.rows[-1])
    keys, before, after = [effect.keys[at] for at in members], effect.before[row, members], effect.after[row, members]
    parts: list[str] = [words.about(release.name, release.index, keys)]
    if not np.isnan(after).any():
        parts = [words.values(release.name, release.index, keys, before.tolist(), after[:, None].tolist())]
        if len(effect.periods) > 1 and not release.long_run:
            parts = [join([parts[0], *words.when(effect.periods, effect.periods[[row]])])]
    if release.together and len(members) > 1:
        by_equal_steps = _BY_POINTS if words.unit(release.name) is RATE else _BY_AMOUNT
        parts.append(by_equal_steps if by_points else _IN_PROPORTION)
    opening = Message("Adjusts to meet it: {what}") if release.paired else _FREED
    return Sentence(sentence(opening.format(what=join(parts, ", "))), spell(release.name, release.index))


def of_parent(parent: Scenario, heir: str) -> Sentence:
    start = Message('Starts from "{label}"', label=parent.label)
    if parent.name == heir:
        start = Message("Starts from the earlier solve of this name")
    if not parent.releases:
        return Sentence(sentence(start), "extends")
    kept = Message("with its solved path of {names} and without its targets")
    return Sentence(sentence(start, kept.format(names=some(dict.fromkeys(r.name for r in parent.releases)))), "extends")


def of_fit(words: Words, fit: Fit, before: float, after: float) -> Sentence:
    what = words.about(fit.parameter, fit.parameter_key, [fit.parameter_key])
    if not np.isnan(after):
        what = join([what, moved(before, [after], words.unit(fit.parameter))], ": ")
    text = Message(
        "Fitted: {what}, so that in the old steady state {outcome} is {goal}.",
        what=what,
        outcome=words.about(fit.outcome, fit.outcome_key, [fit.outcome_key], as_result=True),
        goal=shown(fit.goal, words.unit(fit.outcome)),
    )
    return Sentence(text, spell(fit.parameter, fit.parameter_key))
