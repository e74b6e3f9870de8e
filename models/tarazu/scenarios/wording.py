"""Values, accounts and dates in words, in both languages."""

import math
from collections.abc import Sequence

from tarazu.arrays import Ints, Key
from tarazu.frame.economy import Economy
from tarazu.frame.indices import ANY, Group, Index
from tarazu.frame.parameters import Kind
from tarazu.measures import LEVEL, RATE, Unit
from tarazu.sam.matrix import Sam
from tarazu.text import Phrase, Text, join, say, some

MOST_NAMED = 4
_FROM_TO = Text("{before} to {after}", "از {before} به {after}")
_STAYS = Text("stays {after}", "{after} می‌ماند")
_BECOMES = Text("becomes {after}", "{after} می‌شود")
_BETWEEN = Text("between {low} and {high}", "بین {low} و {high}")
_SPREAD = Text("{before} before, {after} after", "پیش از تغییر {before}، پس از آن {after}")
_IN = Text("in {first}", "در {first}")
_FOR = Text("{values} for {account}", "{values} برای {account}")


def _digits(value: float, figures: int) -> str:
    if abs(value) >= 10_000 or (abs(value) > 3000 and value % 1 == 0):
        return f"{value:,.0f}"
    # A value that is short as it stands was probably typed, and is not rounded.
    is_short = math.isclose(float(f"{value:.6g}"), value, rel_tol=1e-12, abs_tol=1e-13)
    rounded = float(f"{round(value, 12):.{6 if is_short else max(figures, len(f'{abs(value):.0f}'))}g}")
    return f"{rounded + 0.0:.10g}"


def shown(value: float | str, unit: Unit = LEVEL, figures: int = 3) -> Text:
    if isinstance(value, str):
        return Text(value, value)
    digits = _digits(100 * value, figures) if unit is RATE else _digits(value, figures + 1)
    # The mark keeps a minus on the left of its number in a right-to-left line.
    persian = digits.replace("-", "\u200e−", digits.startswith("-"))
    return Text(f"{digits}%", f"{persian} درصد") if unit is RATE else Text(digits, persian)


def more_or_less(number: float, kind: Kind, unit: Unit) -> Text:
    size: Phrase = shown(abs(number), RATE if kind is Kind.PERCENT else unit)
    if kind is Kind.ADD and unit is RATE:
        points = shown(100 * abs(number))
        size = Text("{size} point" + "s" * (points.en != "1"), "{size} واحد درصد").format(size=points)
    return (Text("{size} less", "{size} کمتر") if number < 0 else Text("{size} more", "{size} بیشتر")).format(size=size)


def listed(phrases: Sequence[Phrase]) -> Text:
    """Of a long run of values, the first and the last."""
    between = "; " if any("," in say(phrase) for phrase in phrases) else ", "
    return join([*phrases[:3], "...", phrases[-1]] if len(phrases) > 5 else phrases, between)


def moved(before: float | str, after: Sequence[float | str], unit: Unit) -> Text:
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

    def label(self, name: str, as_result: bool = False) -> Text:
        parameter, result = self._economy.parameters.get(name), self._economy.quantities.get(name)
        declared = (result or parameter) if as_result else (parameter or result)
        return declared.label if declared else Text(name)

    def unit(self, name: str) -> Unit:
        declared = self._economy.parameters.get(name) or self._economy.quantities.get(name)
        return declared.unit if declared else LEVEL

    def account(self, key: Key) -> Text:
        return join((Text("all", "همه") if one == ANY else self._accounts.get(one, one) for one in key), " / ")

    def whom(self, index: Index, keys: Sequence[Key]) -> Text:
        """The accounts that were really reached."""
        groups = [part.name for part in index if isinstance(part, Group) and not part.is_list and part.name != ANY]
        if len(keys) <= MOST_NAMED:
            accounts = join(map(self.account, keys), "; ")
        elif set(index) <= {ANY}:
            return Text("{count} accounts", "{count} حساب").format(count=len(keys))
        else:
            accounts = Text(some((",".join(key) for key in keys), 24))
        return join([", ".join(groups), bracketed(accounts)]) if groups else accounts

    def about(self, name: str, index: Index, keys: Sequence[Key], as_result: bool = False) -> Text:
        label = self.label(name, as_result)
        if list(keys) == [()]:
            return label
        return Text("{label}, for {whom}", "{label}، برای {whom}").format(label=label, whom=self.whom(index, keys))

    def values(
        self,
        name: str,
        index: Index,
        keys: Sequence[Key],
        before: Sequence[float | str],
        after: Sequence[Sequence[float | str]],
        remarks: Sequence[Phrase] = (),
    ) -> Text:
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

    def when(self, periods: Ints, during: Ints, steps: int = 1) -> list[Text]:
        """Nothing for a run of one period."""
        if len(periods) == 1:
            return []
        first, last = (self.period(int(period)) for period in during[[0, -1]])
        if during[-1] == periods[-1] and len(during) > 1:
            dates = Text("from {first}", "از {first}")
        else:
            dates = Text("from {first} to {last}", "از {first} تا {last}") if len(during) > 1 else _IN
        phase = Text("reached in {steps} steps", "در {steps} گام").format(steps=steps)
        return [dates.format(first=first, last=last), *([phase] if steps > 1 else [])]

    def period(self, period: int) -> Text:
        if self._economy.has_base:
            return Text(str(period) if period > 999 else f"year {period}", f"سال {period}")
        return Text(f"period {period}", f"دوره {period}")


def _span(values: Sequence[float | str], unit: Unit) -> Text:
    if any(isinstance(value, str) for value in values):
        return join(map(shown, dict.fromkeys(values)), ", ")
    low, high = (shown(end(values), unit) for end in (min, max))
    return low if low == high else _BETWEEN.format(low=low, high=high)


def bracketed(phrase: Phrase) -> Text:
    return join(["(", phrase, ")"], "")


def sentence(*parts: Phrase) -> Text:
    return join([join(parts, ", "), "."], "")
