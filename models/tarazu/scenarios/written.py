"""What an entrance hands over: the user's text, and where it stood."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import suggest
from tarazu.tables.numbers import NumberStyle

SCENARIO_KEYS = ("extends", "compare_to", "label", "label_fa")
TYPED = NumberStyle((), stated=".")


class InputSource(Enum):
    """A spreadsheet drops plus signs and shows fractions as percentages, so it matters where a value stood."""

    TEXT = auto()
    """A run file, --set or a script."""
    SHEET = auto()
    """A table of scenarios or targets."""
    TABLE = auto()
    """A table of parameters."""


@dataclass(frozen=True)
class Assignment:
    """`name = value`. The value is a number, text, a cell, a list, or a dict of dates or of accounts."""

    name: str
    value: Any
    place: str
    source: str = ""
    note: str = ""
    entrance: InputSource = InputSource.TEXT
    style: NumberStyle = TYPED
    """How its table writes numbers."""
    table: str = ""
    """The name of its parameter table."""


class ByAccount(dict[str, Any]):
    """A value for each account, whatever the accounts are called."""


@dataclass
class WrittenScenario:
    """A scenario as it was written. A target is an assignment whose value is its keys."""

    name: str
    place: str
    assignments: list[Assignment] = field(default_factory=list)
    targets: list[Assignment] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)


def require_keys(table: Mapping[str, Any], known: tuple[str, ...], advice: str = "") -> None:
    if unknown := [key for key in table if key not in known]:
        raise InputError(
            *(
                Message("there is no key {key}. {suggestion}", key=key, suggestion=suggest(str(key), known, advice))
                for key in unknown
            )
        )
