"""Values, accounts and dates in words, in both languages."""

import math
from collections.abc import Sequence

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Release, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.indices import ANY, Group, Index
from tarazu.frame.parameters import ChangeKind, Setting
from tarazu.frame.results import Sentence
from tarazu.frame.units import LEVEL, RATE, Unit
from tarazu.sam.matrix import Sam
from tarazu.scenarios.effects import SettingEffect, ShockEffect
from tarazu.scenarios.scenario import Scenario
from tarazu.support.arrays import Floats, Ints, Key, spell
from tarazu.support.messages import Label, Message, join, numeral, say
from tarazu.support.text import some

MOST_NAMED = 4
_FROM_TO = Message("{before} to {after}")
_STAYS = Message("stays {after}")
_BECOMES = Message("becomes {after}")
_BETWEEN = Message("between {low} and {high}")
_SPREAD = Message("{before} before, {after} after")
_IN = Message("in {first}")
_FOR = Message("{values} for {account}")


def _digits(value: float, figures: int) -> str:
    if abs(value) >= 10_000 or (abs(value) > 3000 and value % 1 == 0):
        return f"{value:,.0f}"
    # A value that is short as it stands was probably typed, and is not rounded.
    is_short = math.isclose(float(f"{value:.6g}"), value, rel_tol=1e-12, abs_tol=1e-13)
    rounded = float(f"{round(value, 12):.{6 if is_short else max(figures, len(f'{abs(value):.0f}'))}g}")
    return f"{rounded + 0.0:.10g}"


def shown(value: float | str, unit: Unit = LEVEL, figures: int = 3) -> Message:
    if isinstance(value, str):
        return Label(value, value)
    digits = _digits(100 * value, figures) if unit is RATE else _digits(value, figures + 1)
    return Message("{value}%", value=numeral(digits)) if unit is RATE else numeral(digits)


def more_or_less(number: float, kind: ChangeKind, unit: Unit) -> Message:
    size: str = shown(abs(number), RATE if kind is ChangeKind.PERCENT else unit)
    if kind is ChangeKind.ADD and unit is RATE:
        points = shown(100 * abs(number))
        size = Message("{size} point", size=points) if points == "1" else Message("{size} points", size=points)
    return (Message("{size} less") if number < 0 else Message("{size} more")).format(size=size)


def listed(phrases: Sequence[str]) -> Message:
    """Of a long run of values, the first and the last."""
    between = "; " if any("," in say(phrase) for phrase in phrases) else ", "
    return join([*phrases[:3], "...", phrases[-1]] if len(phrases) > 5 else phrases, between)


def moved(before: float | str, after: Sequence[float | str], unit: Unit) -> Message:
    """From one value to another, or to one for each period."""
    is_unknown = isinstance(before, float) and math.isnan(before)
    if is_unknown or all(_is_same(before, value) for value in after):
        return (_BECOMES if is_unknown else _STAYS).format(after=listed([shown(v, unit) for v in dict.fromkeys(after)]))
    figures = next((n for n in range(3, 9) if any(shown(before, unit, n) != shown(v, unit, n) for v in after)), 9)
    return _FROM_TO.format(before=shown(before, unit, figures), after=listed([shown(v, unit, figures) for v in after]))


def _is_same(one: float | str, other: float | str) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return math.isclose(one, other, rel_tol=1e-10, abs_tol=1e-13)


class Words:
    """The labels of one economy and its accounts."""

    def __init__(self, economy: type[Economy], sam: Sam | None) -> None:
        self._economy, self._accounts = economy, economy.labels(sam)

    def label(self, name: str, as_result: bool = False) -> Message:
        parameter, result = self._economy.parameters.get(name), self._economy.quantities.get(name)
        declared = (result or parameter) if as_result else (parameter or result)
        return declared.label if declared else Label(name)

    def unit(self, name: str) -> Unit:
        declared = self._economy.parameters.get(name) or self._economy.quantities.get(name)
        return declared.unit if declared else LEVEL

    def account(self, key: Key) -> Message:
        return join((Message("all") if one == ANY else self._accounts.get(one, one) for one in key), " / ")

    def whom(self, index: Index, keys: Sequence[Key]) -> Message:
        """The accounts that were really reached."""
        groups = [part.name for part in index if isinstance(part, Group) and not part.is_list and part.name != ANY]
        if len(keys) <= MOST_NAMED:
            accounts = join(map(self.account, keys), "; ")
        elif set(index) <= {ANY}:
            return Message("{count} accounts", count=len(keys))
        else:
            accounts = some((",".join(key) for key in keys), 24)
        return join([", ".join(groups), bracketed(accounts)]) if groups else accounts

    def about(self, name: str, index: Index, keys: Sequence[Key], as_result: bool = False) -> Message:
        label = self.label(name, as_result)
        if list(keys) == [()]:
            return label
        return Message("{label}, for {whom}", label=label, whom=self.whom(index, keys))

    def values(
        self,
        name: str,
        index: Index,
        keys: Sequence[Key],
        before: Sequence[float | str],
        after: Sequence[Sequence[float | str]],
        remarks: Sequence[str] = (),
    ) -> Message:
        """What, for whom, and from which value to which. `after` has each key's values, in order of time."""
        unit = self.unit(name)
        moves = [moved(old, new, unit) for old, new in zip(before, after)]
        aside = [bracketed(join(remarks, ", "))] if remarks else []
        if len(set(moves)) == 1:
            return join([self.about(name, index, keys), join([moves[0], *aside])], ": ")
        if len(keys) <= MOST_NAMED:
            each = (_FOR.format(values=move, account=self.account(key)) for move, key in zip(moves, keys))
            return join([join([self.label(name), *aside]), join(each, "; ")], ": ")
        spread = _SPREAD.format(before=_span(before, unit), after=_span([v for new in after for v in new], unit))
        return join([self.about(name, index, keys), join([spread, *aside])], ": ")

    def when(self, periods: Ints, during: Ints, steps: int = 1) -> list[Message]:
        """Nothing for a run of one period."""
        if len(periods) == 1:
            return []
        first, last = (self.period(int(period)) for period in during[[0, -1]])
        if during[-1] == periods[-1] and len(during) > 1:
            dates = Message("from {first}")
        else:
            dates = Message("from {first} to {last}") if len(during) > 1 else _IN
        phase = Message("reached in {steps} steps", steps=steps)
        return [dates.format(first=first, last=last), *([phase] if steps > 1 else [])]

    def period(self, period: int) -> Message:
        if self._economy.has_base:
            return Message("{year}", year=period) if period > 999 else Message("year {n}", n=period)
        return Message("period {n}", n=period)


def _span(values: Sequence[float | str], unit: Unit) -> Message:
    if any(isinstance(value, str) for value in values):
        return join(map(shown, dict.fromkeys(values)), ", ")
    low, high = (shown(end(values), unit) for end in (min, max))
    return low if low == high else _BETWEEN.format(low=low, high=high)


def bracketed(phrase: str) -> Message:
    return join(["(", phrase, ")"], "")


def sentence(*parts: str) -> Message:
    return join([join(parts, ", "), "."], "")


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
