"""Which members of an indexed name are meant: one account, a group of them, or all."""

import math
from dataclasses import dataclass
from itertools import product

from tarazu.support.arrays import Key

ANY = "*"
"""In an index, every account."""


@dataclass(frozen=True)
class Group:
    """Several accounts in one place of an index, under the name by which they were asked for."""

    name: str
    members: tuple[str, ...]
    is_list: bool = False
    """Whether each was named, so that none may be passed over."""

    def __str__(self) -> str:
        return self.name


Index = tuple[str | Group, ...]
"""An empty or short index leaves the other places open."""


def _accounts(part: str | Group) -> tuple[str, ...]:
    return part.members if isinstance(part, Group) else (part,)


def covers(index: Index, key: Key) -> bool:
    """Whether the index takes in this member."""
    return all(part == ANY or account in _accounts(part) for part, account in zip(index, key))


def includes(index: Index, other: Index) -> bool:
    """Whether the index takes in all that the other does."""
    padded = (*other, *[ANY] * len(index))
    return all(part == ANY or set(_accounts(inner)) <= set(_accounts(part)) for part, inner in zip(index, padded))


def overlap(index: Index, other: Index) -> bool:
    """Whether some member is in both."""
    return all(
        ANY in (part, other_part) or not set(_accounts(part)).isdisjoint(_accounts(other_part))
        for part, other_part in zip(index, other)
    )


def is_open(index: Index) -> bool:
    """Whether it is written so as to stand for several accounts."""
    return any(part == ANY or isinstance(part, Group) for part in index)


def breadth(index: Index) -> tuple[float, int]:
    """A key for sorting, which is larger for an index that includes another."""
    if not index:
        return math.inf, 0
    return sum(str(part) == ANY for part in index), math.prod(len(_accounts(part)) for part in index)


def expanded(index: Index) -> list[Key]:
    """The index once for each member of its groups."""
    return list(product(*map(_accounts, index)))
