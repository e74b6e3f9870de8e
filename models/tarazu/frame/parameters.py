"""How an economy declares its parameters, and the values that a run gives them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from tarazu.frame.indices import ANY, covers
from tarazu.frame.units import CHOICE, DEVIATION, RATE, Unit
from tarazu.sam.matrix import Sam
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.messages import Message, join

NO_LIMIT = "none"
"""The setting that removes a limit, such as a ceiling. As a number it is infinite."""


class Scope(Enum):
    """Where a parameter may be changed."""

    RUN = Message("for the whole run")
    SCENARIO = Message("by scenario")
    TIMED = Message("by scenario and period")


class ChangeKind(Enum):
    """What a number says: the new value itself, a change in it, or its ratio to something else."""

    LEVEL = "level"
    PERCENT = "percent"
    ADD = "add"
    GROWTH = "growth"
    """The value is the period before's, times one plus the number."""
    SHARE_OF_GDP = "share_of_gdp"
    """The total of the amounts, at current prices, is that share of the same year's GDP."""
    MULTIPLE = "multiple"
    """A target's outcome is that many times another result of the same period."""

    @property
    def is_relative(self) -> bool:
        """Whether the number is measured from the value without the change."""
        return self in (ChangeKind.PERCENT, ChangeKind.ADD)

    def applied(self, number: Floats | float, base: Floats | float) -> Floats:
        if self is ChangeKind.PERCENT:
            return np.asarray(base * (1 + number))
        return np.asarray(base + number if self is ChangeKind.ADD else number)

    def written(self, number: float) -> str:
        """The number as a run file would have it."""
        if number == math.inf:
            return NO_LIMIT
        if self is ChangeKind.PERCENT:
            return f"{100 * number:+.10g}%"
        if self is ChangeKind.GROWTH:
            return Message("{percent}% a year", percent=f"{100 * number:.10g}")
        if self is ChangeKind.SHARE_OF_GDP:
            return Message("{percent}% of GDP", percent=f"{100 * number:.10g}")
        return f"{number:+.10g}" if self is ChangeKind.ADD else f"{number:.10g}"


@dataclass(frozen=True)
class Range:
    """The numbers that a parameter may take."""

    low: float = -math.inf
    high: float = math.inf
    above: bool = False
    """Whether `low` itself is left out."""
    whole: bool = False
    or_none: bool = False
    """Whether the parameter is a limit, which `NO_LIMIT` removes."""
    or_word: str = ""
    """A setting in place of a number, which asks the economy to work the number out."""

    def holds(self, values: Floats | float) -> bool:
        """Whether all these values are in the range."""
        numbers = np.asarray(values)
        if self.or_none:
            numbers = numbers[numbers != math.inf]
        inside = (numbers > self.low if self.above else numbers >= self.low) & (numbers <= self.high)
        return bool((inside & np.isfinite(numbers)).all() and not (self.whole and (numbers % 1).any()))

    def __str__(self) -> str:
        has_low, has_high = self.low > -math.inf, self.high < math.inf
        if has_low and has_high and self.above:
            limits = Message("above {low:g} and at most {high:g}", low=self.low, high=self.high)
        elif has_low and has_high:
            limits = Message("from {low:g} to {high:g}", low=self.low, high=self.high)
        elif has_low:
            limits = (Message("above {low:g}") if self.above else Message("at least {low:g}")).format(low=self.low)
        elif has_high:
            limits = Message("at most {high:g}", high=self.high)
        else:
            return Message("a whole number") if self.whole else Message("any number")
        if self.or_word:
            return Message("{limits}, or {word}", limits=limits, word=self.or_word)
        if self.or_none:
            return Message("{limits}, or none", limits=limits)
        return Message("a whole number {limits}", limits=limits) if self.whole else limits


SHARE = Range(0, 1)
POSITIVE = Range(0, above=True)
ASSUMED = Message("assumed (the default)")
FLAG = ("false", "true")


@dataclass(frozen=True)
class Parameter:
    """A value that a user may give, with its label, default, range and source."""

    name: str
    label: Message
    default: float | str | None
    """The default is None where the value comes from the SAM or from other parameters."""
    valid: Range | tuple[str, ...]
    """A range, or the words to choose from; `<factor>` stands for any account of that set."""
    unit: Unit = CHOICE
    index: tuple[str, ...] = ()
    scope: Scope = Scope.TIMED
    source: str = ASSUMED
    symbol: str = ""
    """Its name in the Pyomo model, if a variable there has the parameter's own name."""
    one_off: bool = False
    """Whether a shock without an end lasts for one period rather than for ever."""
    is_behaviour: bool = False
    """Whether it describes how people respond, and not a policy. A scenario's comparison then takes its value too."""
    present_in: Callable[[Sam], list[str]] | None = None
    """Finds the accounts that have this flow in the SAM. A change without an index applies to those alone."""
    short_index: bool = False
    """Whether its first index alone may be given, for a total."""
    defaults: Mapping[Key, float] = field(default_factory=dict, compare=False)
    """A default for each index, in place of a single one."""
    names_members: bool = False
    """Whether the indices that a user gives it define the members of their set, as with groups' shares."""
    is_interpolated: bool = False
    """Whether its last index is an age or a year, and its value moves in a straight line between those given."""
    is_shared_by_size: bool = False
    """Whether a group of it that is freed moves in proportion, from sizes that the economy gives, although it is 0."""
    shorthands: Mapping[str, str] = field(default_factory=dict, compare=False)
    """Words that may stand for its value. Each means that the parameter named beside it is 1."""

    @property
    def has_default(self) -> bool:
        return self.default is not None or bool(self.defaults)

    @property
    def choices(self) -> str:
        """Its valid values, in words."""
        if isinstance(self.valid, tuple):
            any_member = Message("any {member}")
            words = (any_member.format(member=word[1:-1]) if word.startswith("<") else word for word in self.valid)
            return join(words, ", ")
        return str(self.valid)

    @property
    def is_rate(self) -> bool:
        return self.unit in (RATE, DEVIATION)

    @property
    def has_sign(self) -> bool:
        """Whether it is like a growth rate, whose level people write with a plus or a minus."""
        return self.default is not None and isinstance(self.valid, Range) and self.valid.low < 0

    @property
    def in_model(self) -> str:
        """Its name in the Pyomo model."""
        return self.symbol or self.name


def choice(
    name: str, label: Message, *words: str, scope: Scope = Scope.SCENARIO, index: tuple[str, ...] = ()
) -> Parameter:
    """A setting in words; the first is its default."""
    return Parameter(name, label, words[0], words, index=index, scope=scope)


def declare(*parameters: Parameter) -> dict[str, Parameter]:
    return {parameter.name: parameter for parameter in parameters}


@dataclass(frozen=True)
class Setting:
    """A value that a parameter has from the first period on, and where it was given."""

    name: str
    index: Key
    value: float | str
    source: str = field(default="", compare=False, repr=False)
    note: str = field(default="", compare=False, repr=False)
    place: str = field(default="", compare=False, repr=False)
    typed: str = field(default="", compare=False, repr=False)
    """The value as text, if it was written so."""
    kind: ChangeKind = field(default=ChangeKind.LEVEL, compare=False, repr=False)
    """How that text was read. `value` is always the level that it gave."""
    table: str = field(default="", compare=False, repr=False)
    """The parameter table that gave just this value, if one did."""
    doubt: str = field(default="", compare=False, repr=False)
    """A note on another way in which it could have been read."""

    def __str__(self) -> str:
        value = self.value if isinstance(self.value, str) else f"{self.value:.10g}"
        return f"{spell(self.name, self.index)} = {value}"


def _as_number(value: float | str) -> float:
    """A word other than `NO_LIMIT` stands for a number that the economy works out, and is NaN until then."""
    if isinstance(value, str):
        return math.inf if value == NO_LIMIT else math.nan
    return float(value)


class Settings:
    """Values in the order in which they were given: a later one overrides an earlier."""

    def __init__(self, parameters: Mapping[str, Parameter], given: Iterable[Setting] = ()) -> None:
        self.parameters = parameters
        self.given = tuple(given)
        self._by_name: dict[str, dict[Key, Setting]] = {}
        for setting in self.given:
            earlier = self._by_name.setdefault(setting.name, {})
            if not setting.index:
                earlier.clear()
            earlier.pop(setting.index, None)
            earlier[setting.index] = setting

    def with_more(self, more: Iterable[Setting]) -> "Settings":
        return Settings(self.parameters, [*self.given, *more])

    def stated(self, name: str) -> list[Setting]:
        """The values that were given for a parameter, and that no later one overrides."""
        return list(self._by_name.get(name, {}).values())

    def value(self, name: str, key: Key = ()) -> float | str | None:
        for setting in reversed(self._by_name.get(name, {}).values()):
            if len(setting.index) <= len(key) and covers(setting.index, key):
                return setting.value
        return self.parameters[name].defaults.get(key, self.parameters[name].default)

    def word(self, name: str, key: Key = ()) -> str:
        return str(self.value(name, key) or "")

    def number(self, name: str, key: Key = ()) -> float:
        value = self.value(name, key)
        return math.nan if value is None else _as_number(value)

    def numbers(self, name: str, keys: Sequence[Key]) -> Floats:
        """A parameter's value for each key. It is NaN where there is neither a value nor a default."""
        if self.parameters[name].defaults:
            return np.array([self.number(name, key) for key in keys])
        stated = self.stated(name)
        values = np.full(len(keys), self.number(name))
        position = {key: at for at, key in enumerate(keys)} if any(setting.index for setting in stated) else {}
        for setting in stated:
            if ANY in setting.index:
                values[[at for key, at in position.items() if covers(setting.index, key)]] = _as_number(setting.value)
            elif setting.index in position:
                values[position[setting.index]] = _as_number(setting.value)
        return values

    def by_account(self, name: str, accounts: Iterable[str]) -> dict[str, float]:
        return dict(zip(accounts, self.numbers(name, [(account,) for account in accounts]).tolist()))

    def without(self, left_out: Iterable[Setting]) -> "Settings":
        identities = set(map(id, left_out))
        return Settings(self.parameters, (setting for setting in self.given if id(setting) not in identities))

    def signature(self, *names: str) -> tuple[object, ...]:
        """What was given for these parameters, in a form that can be a dict's key."""
        return tuple(tuple((setting.index, setting.value) for setting in self.stated(name)) for name in names)

    def flat(self) -> dict[str, float | str]:
        """Every default and given value by name. An indexed one is named `name[index]`."""
        defaults = {
            name: parameter.default for name, parameter in self.parameters.items() if parameter.default is not None
        }
        return defaults | {
            spell(setting.name, setting.index): setting.value for name in self._by_name for setting in self.stated(name)
        }
