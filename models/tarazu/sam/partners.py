"""Pairing a row with a column whose name is spelt a little differently."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher

from tarazu.sam.names import suggested_roles
from tarazu.sam.roles import Role
from tarazu.support.messages import Message
from tarazu.support.text import fold

PAIRED = Message(
    "The row {row} and the column {column} were taken for one account. If they are not, spell each alike on both sides."
)
_MOST_TRIED = 400
_ONE_OF_ITS_ROLE = {Role.INVESTMENT, Role.STOCKS, Role.WORLD, Role.GOVERNMENT, Role.HOUSEHOLD, Role.FIRM, Role.LABOUR}


def _likeness(row: str, column: str) -> float:
    one, other = (re.sub(r"[\W_]", "", fold(name)) for name in (row, column))
    if [int(n) for n in re.findall(r"[0-9]+", one)] != [int(n) for n in re.findall(r"[0-9]+", other)]:
        return 0.0
    # An activity is not its commodity.
    if one[1:] == other[1:] and one[:1] != other[:1]:
        return 0.0
    roles = suggested_roles(row)[:1]
    is_same_role = roles == suggested_roles(column)[:1] and bool(_ONE_OF_ITS_ROLE.intersection(roles))
    is_short_form = min(len(one), len(other)) >= 3 and (one.startswith(other) or other.startswith(one))
    return max(SequenceMatcher(None, one, other).ratio(), 0.8 * (is_same_role or is_short_form))


def find_partners(rows: Mapping[int, str], columns: Mapping[int, str]) -> dict[int, int]:
    """Of names that lack a partner, those that are each other's one best match."""
    if len(rows) > _MOST_TRIED or len(columns) > _MOST_TRIED:
        return {}
    scores = {
        (r, c): score
        for r, row in rows.items()
        for c, name in columns.items()
        if (score := _likeness(row, name)) >= 0.8
    }
    return {
        r: c
        for (r, c), score in scores.items()
        if all(rival < score for (x, y), rival in scores.items() if (x == r) != (y == c))
    }
