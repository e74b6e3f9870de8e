"""How an economy names the assumptions that most often decide its answer, and the results on which that shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from tarazu.frame.experiment import Release, Shock, Timed
from tarazu.frame.parameters import Setting, Settings
from tarazu.frame.units import Series
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Key
from tarazu.support.messages import Message


@dataclass(frozen=True)
class OtherValues:
    """Other values for some parameters, in a scenario and its comparison alike.

    Each value is multiplied by its parameter's factor, and then `added` is added. It stays within its valid range.
    """

    label: Message
    """Words that can follow "with", such as "trade elasticities halved"."""
    factors: Mapping[str, float]
    added: float = 0.0


@dataclass(frozen=True)
class Question:
    """One scenario of a run, as an economy needs to know it in order to give it another closure."""

    system: TranslatedModel
    settings: Settings
    policy: Sequence[Setting | Timed]
    """All that the scenario holds or frees, and all that it sets and its comparison does not."""
    comparison: Mapping[str, Series]


class Swaps(NamedTuple):
    """What another closure holds and frees. It is empty if that is the scenario's own closure."""

    holds: tuple[Shock, ...] = ()
    releases: tuple[Release, ...] = ()
    clashes: tuple[str, ...] = ()
    """The names, in the scenario or its closure, that rule the other closure out."""
    changes: tuple[Setting | Shock, ...] = ()
    """Lines to add to the scenario, for what a target cannot hold."""


@dataclass(frozen=True)
class OtherClosure:
    """Another closure. What it holds follows the comparison's solved path, so the comparison itself stays as it is."""

    label: Message
    swaps: Callable[[Question], Swaps]


Assumption = OtherValues | OtherClosure


class Better(Enum):
    """Which way a result must go for a scenario to rank first. The value is the sign of an improvement."""

    HIGHER = 1
    LOWER = -1


class When(Enum):
    """The period in which a result is judged."""

    ON_IMPACT = "on impact"
    """This is the first period in which every scenario that moves the result has begun to."""
    AT_THE_END = "at the end"


@dataclass(frozen=True)
class Claim:
    """A result on which the answer rests. Its sign is tested, and so is the ranking if one direction is `better`."""

    name: str
    label: Message
    """Its name as it stands within a sentence."""
    when: When | int = When.AT_THE_END
    """A number counts the periods after the first."""
    better: Better | None = None
    key: Key = ()
    decided_by: tuple[str, ...] = field(default=(), kw_only=True)
    """The result is not tested where it is held, or where one of these is, which all but holds it."""
    is_level: bool = field(default=False, kw_only=True)
    """Whether scenarios are ranked by its level. It then has no sign to test."""
