"""How a script's set, fix and free change the scenario that is to be solved. A later one wins in its own periods."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from tarazu.frame.experiment import Release, Shock, Timed
from tarazu.frame.indices import includes
from tarazu.scenarios.scenario import Change, Scenario
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

Dated = TypeVar("Dated", bound=Timed)


def within(old: Change | Timed, new: Change | Timed) -> bool:
    """Whether the new one names all the accounts of the old."""
    return old.name == new.name and includes(new.index, old.index)


def _span(change: Change | Timed) -> tuple[float, float]:
    start, end = (getattr(change, side, None) for side in ("start", "end"))
    return -math.inf if start is None else start, math.inf if end is None else end


def replacing(changes: Iterable[Any], new: Sequence[Change]) -> tuple[Any, ...]:
    """The new values, after those old ones that they do not hide altogether."""

    def hides(one: Change, old: Change) -> bool:
        return within(old, one) and _span(one)[0] <= _span(old)[0] and _span(old)[1] <= _span(one)[1]

    return (*(old for old in changes if not any(hides(one, old) for one in new)), *new)


def cleared(scenario: Scenario, new: Timed, first_period: int) -> Scenario:
    """The scenario with nothing held or freed for these accounts in these periods."""
    holds = tuple(part for old in scenario.holds for part in _outside(old, new, first_period))
    releases = tuple(part for old in scenario.releases for part in _outside(old, new, first_period))
    return replace(scenario, holds=holds, releases=releases)


def _outside(old: Dated, new: Timed, first_period: int) -> Iterator[Dated]:
    (begins, ends), (start, end) = _span(old), _span(new)
    begins = max(begins, first_period)
    if not within(old, new) or ends < start or end < begins:
        yield old
    elif not old.long_run:
        if begins < start:
            yield replace(old, end=int(start) - 1)
        if end < ends:
            yield _from_period(old, int(end) + 1, int(end + 1 - begins))


def _from_period(old: Any, start: int, skipped: int) -> Any:
    if not isinstance(old, Shock):
        return replace(old, start=start)
    if old.phase_in > skipped + 1:
        raise InputError(
            Message("{old} is still being phased in. Call reset, and give each spell its own periods.", old=old)
        )
    return replace(old, start=start, values=old.values[skipped:] or old.values[-1:], phase_in=1)


def holding(scenario: Scenario, holds: Sequence[Shock]) -> Scenario:
    return replace(scenario, holds=(*scenario.holds, *holds))


def freeing(scenario: Scenario, release: Release) -> Scenario:
    """A value that is freed altogether loses its shocks."""
    whole = release.start is None and release.end is None and not release.together
    changes = tuple(c for c in scenario.changes if not (whole and isinstance(c, Shock) and within(c, release)))
    return replace(scenario, changes=changes, releases=(*scenario.releases, release))
