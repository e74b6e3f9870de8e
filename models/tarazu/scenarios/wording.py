"""Values, accounts and dates in words, in both languages."""

import math
from collections.abc import Sequence

from tarazu.frame.economy import Economy
from tarazu.frame.indices import ANY, Group, Index
from tarazu.frame.parameters import ChangeKind
from tarazu.frame.units import LEVEL, RATE, Unit
from tarazu.sam.matrix import Sam
from tarazu.support.arrays import Ints, Key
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
