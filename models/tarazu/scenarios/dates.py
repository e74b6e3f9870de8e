"""When a change applies: `from`, `to` and `phase_in`."""

from collections.abc import Mapping
from typing import Any

from tarazu.scenarios.numerals import read_whole
from tarazu.support.arrays import Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

DATE_KEYS = ("from", "to", "phase_in")


def read_dates(
    table: Mapping[str, Any], periods: Ints, looks_ahead: bool, values: int = 1
) -> tuple[int | None, int | None, int]:
    """The first period, the last, and the number of steps, for a change with so many values."""
    start, end = (None if table.get(key) is None else read_whole(table[key], key) for key in ("from", "to"))
    phase_in = 1 if table.get("phase_in") is None else read_whole(table["phase_in"], "phase_in", 1)
    first, last = periods[[0, -1]].tolist()
    begins = first if start is None else start
    if not first <= begins <= last or (end is not None and end < begins):
        when = " ".join(f"{key} {period}" for key, period in (("from", start), ("to", end)) if period is not None)
        raise InputError(
            Message(
                "'{when}' is not within the run, whose periods are {first} to {last}. Change either.",
                when=when,
                first=first,
                last=last,
            )
        )
    # Those who look ahead would react to what lies beyond the horizon, so it may not be cut off.
    if looks_ahead and max(end or 0, begins + max(phase_in, values) - 1) > last:
        raise InputError(
            Message("the change goes on beyond period {last}. Raise periods, or end it sooner.", last=last)
        )
    return start, end, phase_in
