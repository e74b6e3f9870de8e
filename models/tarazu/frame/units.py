"""What a result is and how it is measured."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tarazu.support.arrays import Floats, Ints, Key
from tarazu.support.messages import Message


@dataclass(frozen=True)
class Unit:
    """How a result is measured. `{money}` in the text stands for the SAM's unit.

    If all prices are multiplied by p, the result is multiplied by p ** price_degree, and `size_degree` says the same
    of the economy's size. Rates, and balances that may change sign, are compared `by_difference` and not in per cent.
    A result that `is_change`, such as a gain in welfare, is already a comparison.
    """

    text: Message
    price_degree: int = 0
    size_degree: int = 0
    by_difference: bool = False
    is_change: bool = False


VALUE = Unit(Message("{money}"), 1, 1)
BALANCE = Unit(VALUE.text, 1, 1, by_difference=True)
GAIN = Unit(VALUE.text, 1, 1, by_difference=True, is_change=True)
VOLUME = Unit(Message("{money}, base prices"), 0, 1)
REAL_BALANCE = Unit(VOLUME.text, 0, 1, by_difference=True)
FOREIGN = Unit(Message("{money}, base exchange rate"), 0, 1, by_difference=True)
PRICE = Unit(Message("index, base = 1"), 1, 0)
INDEX = Unit(PRICE.text)
RATE = Unit(Message("fraction"), by_difference=True)
RELATIVE_GAIN = Unit(RATE.text, by_difference=True, is_change=True)
LEVEL = Unit(Message("model units"))
STOCK = Unit(LEVEL.text, by_difference=True)
COUNT = Unit(Message("your unit"), 0, 1)
NUMBER = Unit(Message("number"))
YEARS = Unit(Message("years"), by_difference=True)
PERIODS = Unit(Message("periods"), by_difference=True)
DEVIATION = Unit(Message("log deviation"), by_difference=True)
CHOICE = Unit(Message(""))

SAM_UNITS = Message("SAM units")


@dataclass(frozen=True)
class Quantity:
    label: Message
    unit: Unit


def quantities(unit: Unit, **labels: Message) -> dict[str, Quantity]:
    """Declares results that share a unit, each with its label."""
    return {name: Quantity(label, unit) for name, label in labels.items()}


@dataclass(frozen=True, eq=False)
class Series:
    """One variable: a row of `values` for each period, and a column for each key."""

    keys: list[Key]
    periods: Ints
    values: Floats

    @cached_property
    def column(self) -> dict[Key, int]:
        return {key: at for at, key in enumerate(self.keys)}

    def of(self, *key: str) -> Floats:
        """One member's path. It is NaN if there is no such member."""
        return self.values[:, self.column[key]] if key in self.column else np.full(len(self.periods), np.nan)

    def like(self, other: "Series") -> Floats:
        """These values, laid out as the other's are."""
        if self.keys == other.keys:
            return self.values
        return np.array([self.of(*key) for key in other.keys]).reshape(-1, len(self.periods)).T


class DeferredSeries(Series):
    """A series whose values are worked out when they are first read."""

    def __init__(self, keys: list[Key], periods: Ints, work_out: Callable[[], Floats]) -> None:
        vars(self).update(keys=keys, periods=periods, work_out=work_out)

    @cached_property
    def values(self) -> Floats:
        return vars(self)["work_out"]()


def change(new: Floats, old: Floats, unit: Unit) -> Floats:
    """The change as a difference or in per cent, as suits the unit. A percentage of zero is NaN."""
    if unit.is_change:
        return new
    if unit.by_difference:
        return new - old
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(old == 0, np.where(new == 0, 0.0, np.nan), 100 * (new - old) / np.abs(old))


@dataclass(frozen=True)
class Check:
    """A property that a right solution has, and by how much this one misses it."""

    name: Message
    error: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return bool(self.error <= self.tolerance)


def growth(path: Floats) -> Floats:
    """Growth from each period to the next, in per cent."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 100 * (path[1:] / path[:-1] - 1)
