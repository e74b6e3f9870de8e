"""Each change as a sentence: what changes, for whom, from which value to which, and when."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Release, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.indices import ANY, Group, Index
from tarazu.frame.parameters import NO_LIMIT, ChangeKind, Setting
from tarazu.frame.results import Sentence
from tarazu.frame.units import LEVEL, RATE, Unit
from tarazu.sam.matrix import Sam
from tarazu.scenarios.effects import SettingEffect, ShockEffect
from tarazu.scenarios.scenario import Scenario
from tarazu.support.arrays import Floats, Ints, Key, spell
from tarazu.support.messages import Label, Message, join, numeral
from tarazu.support.text import some

_MOST_NAMED = 4
"""For more accounts than this, a sentence gives the range of their values."""

Value = float | str


def shown(value: Value, unit: Unit = LEVEL, figures: int = 3) -> Message:
    """A value for a sentence. A rate is in per cent, to so many `figures`; any other number gets one figure more."""
    if value in (NO_LIMIT, math.inf):
        return Message("none")
    if isinstance(value, str):
        return Label(value, value)
    if unit is RATE:
        return Message("{value}%", value=numeral(_digits(100 * value, figures)))
    return numeral(_digits(value, figures + 1))


def _digits(value: float, figures: int) -> str:
    # A whole number up to 3000 may be a year, which takes no comma.
    if abs(value) >= 10_000 or (abs(value) > 3000 and value % 1 == 0):
        return f"{value:,.0f}"
    # A value that is short as it stands was probably typed, and is not rounded.
    is_short = math.isclose(float(f"{value:.6g}"), value, rel_tol=1e-12, abs_tol=1e-13)
    figures = 6 if is_short else max(figures, len(f"{abs(value):.0f}"))
    rounded = float(f"{round(value, 12):.{figures}g}")
    # Adding zero turns -0.0 into 0.0.
    return f"{rounded + 0.0:.10g}"


def more_or_less(number: float, kind: ChangeKind, unit: Unit) -> Message:
    """A relative change in words, such as "10% more" or "2 points less"."""
    if kind is ChangeKind.ADD and unit is RATE:
        points = shown(100 * abs(number))
        size = Message("{size} point", size=points) if points == "1" else Message("{size} points", size=points)
    else:
        size = shown(abs(number), RATE if kind is ChangeKind.PERCENT else unit)
    return Message("{size} less", size=size) if number < 0 else Message("{size} more", size=size)


def _listed(phrases: Sequence[str]) -> Message:
    """Of a long list, only the first three and the last are given."""
    separator = "; " if any("," in phrase for phrase in phrases) else ", "
    return join([*phrases[:3], "...", phrases[-1]] if len(phrases) > 5 else phrases, separator)


def _relative_change(shock: Shock, unit: Unit) -> Message:
    return _listed([more_or_less(value, shock.kind, unit) for value in shock.values])


def _ratios(shock: Shock) -> Message:
    """Rates of growth or shares of GDP in words, such as "3%, 4%, 5% a year"."""
    rates = _listed([shown(value, RATE) for value in shock.values])
    if shock.kind is ChangeKind.GROWTH:
        return Message("{rates} a year", rates=rates)
    return Message("{shares} of GDP at current prices", shares=rates)


def _move(before: Value, after: Sequence[Value], unit: Unit) -> Message:
    """The move from one value to another, or to a value for each period."""
    distinct = _listed([shown(value, unit) for value in dict.fromkeys(after)])
    if isinstance(before, float) and math.isnan(before):
        return Message("becomes {after}", after=distinct)
    if all(_is_same(before, value) for value in after):
        return Message("stays {after}", after=distinct)
    # A small move gets as many figures as it takes to show it.
    for figures in range(3, 10):
        old = shown(before, unit, figures)
        new = [shown(value, unit, figures) for value in after]
        if set(new) != {old}:
            break
    return Message("{before} to {after}", before=old, after=_listed(new))


def _is_same(first: Value, second: Value) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return first == second
    return math.isclose(first, second, rel_tol=1e-10, abs_tol=1e-13)


def _range(values: Sequence[Value], unit: Unit) -> Message:
    if any(isinstance(value, str) for value in values):
        return join(map(shown, dict.fromkeys(values)), ", ")
    low, high = shown(min(values), unit), shown(max(values), unit)
    return low if low == high else Message("between {low} and {high}", low=low, high=high)


def _with_remarks(phrase: str, remarks: Sequence[str]) -> Message:
    """The phrase, followed by the remarks in brackets."""
    return join([phrase, " (", join(remarks, ", "), ")"] if remarks else [phrase], "")


def _sentence(*phrases: str) -> Message:
    return join(phrases, ", ") + "."


def table_sentence(table: str, settings: Sequence[Setting]) -> Sentence:
    """All the plain values of one parameter table."""
    by_name: dict[str, list[Setting]] = {}
    for setting in settings:
        by_name.setdefault(setting.name, []).append(setting)
    entries: list[str] = []
    for name, own in by_name.items():
        entries += [Message("{name} ({count} values)", name=name, count=len(own))] if len(own) > 3 else map(str, own)
    return Sentence(Message("From {table}: {values}.", table=table, values=join(entries, "; ")), "")


def parent_sentence(parent: Scenario, child_name: str) -> Sentence:
    if parent.name == child_name:
        phrases = [Message("Starts from the earlier solve of this name")]
    else:
        phrases = [Message('Starts from "{label}"', label=parent.label)]
    if parent.instruments:
        names = some(dict.fromkeys(release.name for release in parent.instruments))
        phrases.append(Message("with its solved path of {names} and without its targets", names=names))
    return Sentence(_sentence(*phrases), "extends")


class SentenceWriter:
    """Makes the sentences that need the labels of an economy and its accounts."""

    def __init__(self, economy: type[Economy], sam: Sam | None) -> None:
        self._economy = economy
        self._account_labels = economy.labels(sam)

    def settings(self, effect: SettingEffect) -> Sentence:
        first = effect.settings[0]
        keys = [setting.index for setting in effect.settings]
        after = [[setting.value] for setting in effect.settings]
        remarks = [first.typed] if first.kind is not ChangeKind.LEVEL and first.typed else []
        text = _sentence(self._moves(first.name, first.index, keys, effect.before, after, remarks))
        return Sentence(text, spell(first.name, first.index) if len(keys) == 1 else first.name)

    def shock(self, effect: ShockEffect, shifted: Floats | None, is_freed: bool = False) -> Sentence:
        """`shifted` holds the values that apply once the closure has shifted them, if it does.

        If the scenario also frees these values, the shock only says where they start from.
        """
        grows = effect.shock.kind is ChangeKind.GROWTH and effect.members
        sentence = self._growth(effect) if grows else self._new_values(effect, shifted)
        if is_freed:
            return replace(sentence, text=join([sentence.text, Message("This is before it adjusts, as told below.")]))
        return sentence

    def _growth(self, effect: ShockEffect) -> Sentence:
        """The sentence gives the value from which growth starts, and the last that it reaches."""
        shock, members = effect.shock, effect.members
        keys = [effect.keys[member] for member in members]
        first_row, last_row = max(int(effect.rows[0]) - 1, 0), int(effect.rows[-1])
        origin = (effect.after if effect.rows[0] else effect.before)[first_row, members]
        reached = effect.after[last_row, members]
        what = Message("grows by {rates}", rates=_ratios(shock))
        if np.isnan(origin).any() or np.isnan(reached).any():
            text = join([self._subject(shock.name, shock.index, keys), what], ": ")
        else:
            remarks = [what, Message("reached in {period}", period=self._period(int(effect.periods[last_row])))]
            text = self._moves(shock.name, shock.index, keys, origin.tolist(), reached[:, None].tolist(), remarks)
        when = self._when(effect.periods, effect.periods[effect.rows])
        return Sentence(_sentence(text, *when), spell(shock.name, shock.index))

    def _new_values(self, effect: ShockEffect, shifted: Floats | None) -> Sentence:
        shock, members = effect.shock, effect.members
        name, unit = spell(shock.name, shock.index), self._unit(shock.name)
        if not members:
            text = Message("{label}: other lines take over from this one everywhere", label=self._label(shock.name))
            return Sentence(_sentence(text), name)
        keys = [effect.keys[member] for member in members]
        rows = {member: effect.rows_shown(member) for member in members}
        before = [float(effect.before[rows[member][0], member]) for member in members]
        after = [effect.after[rows[member], member].tolist() for member in members]
        when = self._when(effect.periods, effect.periods[effect.rows], shock.phase_in)
        remarks = []
        if shock.kind is not ChangeKind.LEVEL:
            remarks.append(_relative_change(shock, unit))
            if np.isnan(before).any():
                change = Message("{change} than it would have been", change=_relative_change(shock, unit))
                text = join([self._subject(shock.name, shock.index, keys), change], ": ")
                return Sentence(_sentence(text, *when), name)
        quoted_rows = rows[members[0]]
        if quoted_rows[0] != effect.rows[0] and (effect.before[:, members] != effect.before[0, members]).any():
            remarks.append(Message("values of {period}", period=self._period(int(effect.periods[quoted_rows[-1]]))))
        text = _sentence(self._moves(shock.name, shock.index, keys, before, after, remarks), *when)
        if shifted is not None:
            paid = dict.fromkeys(shown(float(shifted[rows[member][0], member]), unit) for member in members)
            text = _with_remarks(text, [Message("with the closure's shift it is {values}", values=_listed(list(paid)))])
        return Sentence(text, name)

    def target(self, hold: Shock, keys: Sequence[Key], periods: Ints, comparison: str) -> Sentence:
        unit = self._unit(hold.name)
        other = Message("its starting value") if hold.of_start else comparison
        if hold.kind is ChangeKind.LEVEL:
            goal = Message("at {values}", values=_listed([shown(value, unit) for value in hold.values]))
        elif hold.other:
            label = self._label(hold.other.name, as_result=True)
            whose = [",".join(map(str, hold.other.index))] if hold.other.index else []
            goal = Message('equal to "{result}"', result=_with_remarks(label, whose))
        elif hold.kind is ChangeKind.GROWTH:
            goal = Message("to growth of {rates}", rates=_ratios(hold))
        elif hold.kind is ChangeKind.SHARE_OF_GDP:
            is_total = len(hold.members(keys)) > 1
            goal = (Message("at a total of {values}") if is_total else Message("at {values}")).format(
                values=_ratios(hold)
            )
        elif any(hold.values):
            goal = Message('at {change} than in "{other}"', change=_relative_change(hold, unit), other=other)
        elif hold.of_start:
            goal = Message("at {values}", values=other)
        else:
            goal = Message('as in "{other}"', other=other)
        what = self._subject(hold.name, hold.index, [keys[member] for member in hold.members(keys)], as_result=True)
        if hold.long_run:
            when = [Message("in the long run")]
        else:
            when = self._when(periods, periods[hold.during(periods)], hold.phase_in)
        text = _sentence(Message("Target: {what}, held {goal}", what=what, goal=goal), *when)
        return Sentence(text, spell(hold.name, hold.index))

    def instrument(self, release: Release, effect: ShockEffect, by_points: bool) -> Sentence:
        """Once the scenario is solved, the sentence gives the instrument's values in its last period."""
        last_row = int(effect.rows[-1])
        members = np.flatnonzero(effect.cells[last_row]).tolist()
        keys = [effect.keys[member] for member in members]
        left_out = [effect.keys[member] for member in release.members(effect.keys) if member not in members]
        before, after = effect.before[last_row, members], effect.after[last_row, members]
        if np.isnan(after).any():
            what = self._subject(release.name, release.index, keys)
        else:
            what = self._moves(release.name, release.index, keys, before.tolist(), after[:, None].tolist())
            if not release.long_run:
                what = join([what, *self._when(effect.periods, effect.periods[[last_row]])])
        if release.together and len(members) > 1:
            manner = Message("all in proportion")
            if by_points:
                is_rate = self._unit(release.name) is RATE
                manner = Message("all by the same points") if is_rate else Message("all by the same amount")
            what = join([what, manner], ", ")
        if left_out:
            accounts = some(map(self._account, left_out))
            what = join([what, Message("except for what the scenario sets ({accounts})", accounts=accounts)], ", ")
        text = Message("Adjusts to meet it: {what}") if release.paired else Message("Left to the model: {what}")
        return Sentence(_sentence(text.format(what=what)), spell(release.name, release.index))

    def fit(self, fit: Fit, before: Sequence[float], after: Sequence[float]) -> Sentence:
        """`before` and `after` have a value for each of the fitted members."""
        keys = fit.parameter_keys
        index = keys[0] if len(keys) == 1 else ()
        if math.isnan(after[0]):
            what = self._subject(fit.parameter, index, keys)
        else:
            what = self._moves(fit.parameter, index, keys, before, [[value] for value in after])
        if len(keys) > 1:
            what = join([what, Message("all in proportion")], ", ")
        text = Message(
            "Fitted: {what}, so that in the old steady state {outcome} is {goal}.",
            what=what,
            outcome=self._subject(fit.outcome, fit.outcome_key, [fit.outcome_key], as_result=True),
            goal=shown(fit.goal, self._unit(fit.outcome)),
        )
        return Sentence(text, spell(fit.parameter, index))

    def _label(self, name: str, as_result: bool = False) -> Message:
        """A name may be both a parameter's and a result's, with a label for each."""
        parameter, result = self._economy.parameters.get(name), self._economy.quantities.get(name)
        declared = (result or parameter) if as_result else (parameter or result)
        return declared.label if declared else Label(name)

    def _unit(self, name: str) -> Unit:
        declared = self._economy.parameters.get(name) or self._economy.quantities.get(name)
        return declared.unit if declared else LEVEL

    def _account(self, key: Key) -> Message:
        return join((Message("all") if name == ANY else self._account_labels.get(name, name) for name in key), " / ")

    def _subject(self, name: str, index: Index, keys: Sequence[Key], as_result: bool = False) -> Message:
        """What changes, and for whom. `index` is what was asked for, and `keys` are the accounts that it reached."""
        label = self._label(name, as_result)
        if list(keys) == [()]:
            return label
        if len(keys) <= _MOST_NAMED:
            whom = join(map(self._account, keys), "; ")
        elif set(index) <= {ANY}:
            whom = Message("{count} accounts", count=len(keys))
        else:
            whom = some((",".join(key) for key in keys), 24)
        if groups := [part.name for part in index if isinstance(part, Group) and not part.is_list and part.name != ANY]:
            whom = _with_remarks(", ".join(groups), [whom])
        return Message("{label}, for {whom}", label=label, whom=whom)

    def _moves(
        self,
        name: str,
        index: Index,
        keys: Sequence[Key],
        before: Sequence[Value],
        after: Sequence[Sequence[Value]],
        remarks: Sequence[str] = (),
    ) -> Message:
        """What changes, for whom, and from which value to which. `after` has each key's values in order of time."""
        unit = self._unit(name)
        moves = [_move(old, new, unit) for old, new in zip(before, after)]
        if len(set(moves)) == 1:
            summary = moves[0]
        elif len(keys) > _MOST_NAMED:
            all_after = [value for values in after for value in values]
            # A parameter that has no value until it is given has none to quote.
            given_before = [value for value in before if isinstance(value, str) or not math.isnan(value)]
            summary = Message("becomes {after}", after=_range(all_after, unit))
            if given_before:
                moved = Message("{before} before, {after} after")
                summary = moved.format(before=_range(given_before, unit), after=_range(all_after, unit))
        else:
            each = [
                Message("{values} for {account}", values=move, account=self._account(key))
                for move, key in zip(moves, keys)
            ]
            return join([_with_remarks(self._label(name), remarks), join(each, "; ")], ": ")
        return join([self._subject(name, index, keys), _with_remarks(summary, remarks)], ": ")

    def _when(self, periods: Ints, during: Ints, steps: int = 1) -> list[Message]:
        """The phrases that date a change. A run of one period needs none."""
        if len(periods) == 1:
            return []
        first, last = self._period(int(during[0])), self._period(int(during[-1]))
        if len(during) == 1:
            dates = Message("in {first}", first=first)
        elif during[-1] == periods[-1]:
            dates = Message("from {first}", first=first)
        else:
            dates = Message("from {first} to {last}", first=first, last=last)
        return [dates, Message("reached in {steps} steps", steps=steps)] if steps > 1 else [dates]

    def _period(self, period: int) -> Message:
        if not self._economy.has_base or self._economy.origin:
            return Message("period {n}", n=period)
        return Message("{year}", year=period) if period > 999 else Message("year {n}", n=period)
