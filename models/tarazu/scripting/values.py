"""A script's values as a run file would hold them."""

from collections.abc import Mapping
from typing import Any

from tarazu.arrays import Ints
from tarazu.errors import InputError
from tarazu.study.changes import Line

SOURCE = "set in a script"


def _has_labels(value: Any) -> bool:
    """Whether this is a pandas Series whose index says something."""
    return hasattr(value, "iloc") and (value.index.name == "period" or list(value.index) != list(range(len(value))))


def plain(value: Any) -> Any:
    """NumPy's and pandas' containers as Python's own."""
    if _has_labels(value):
        raise InputError("The labels of this pandas Series would be lost. Give one account at a time, or a list.")
    if isinstance(value, Mapping):
        return {key: plain(part) for key, part in value.items()}
    return value.tolist() if hasattr(value, "tolist") else list(value) if isinstance(value, range) else value


def dated(value: Any, start: int | None, periods: Ints) -> tuple[Any, int | None]:
    """The value and its first period. A Series that is labelled by period keeps its dates."""
    if _has_labels(value):
        wanted = [period for period in periods.tolist() if period in value.index and period >= (start or 0)]
        if not wanted or wanted[-1] - wanted[0] >= len(wanted):
            raise InputError(
                f"A pandas Series must be labelled by consecutive periods, within {periods[0]} to {periods[-1]}. "
                "For values by account, give one account at a time."
            )
        return value.loc[wanted].to_numpy().tolist(), wanted[0]
    return plain(value), start


def timed(value: Any, periods: Ints, start: int | None, end: int | None, phase_in: int | None = None) -> Any:
    value, start = dated(value, start, periods)
    timing = {key: when for key, when in (("from", start), ("to", end), ("phase_in", phase_in)) if when is not None}
    return timing | {"value": value} if timing else value


def lines(values: Mapping[str, Any], place: str) -> list[Line]:
    return [Line(name, plain(value), place, SOURCE) for name, value in values.items()]
