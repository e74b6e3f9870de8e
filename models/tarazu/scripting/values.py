"""Turns a script's NumPy and pandas values into what a run file would hold."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from tarazu.scenarios.parsing import Assignment, ByAccount, ByYear, is_by_account, is_year
from tarazu.support.arrays import Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

SOURCE = Message("set in a script")


def _has_labels(value: Any) -> bool:
    """Whether this is a pandas object whose index says something."""
    return hasattr(value, "iloc") and (value.index.name == "period" or list(value.index) != list(range(len(value))))


def plain(value: Any) -> Any:
    """Turns NumPy's and pandas' containers into lists and dicts."""
    if _has_labels(value):
        raise InputError(Message("The labels of this pandas Series would be lost. Give a list."))
    if isinstance(value, Mapping):
        return {key: plain(part) for key, part in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, range) else value


def written(value: Any, periods: Ints | None = None, dates: Mapping[str, int | None] | None = None) -> Any:
    """A value with its dates, as a run file would write it.

    A Series that is labelled by period keeps its dates. Any other Series, or a DataFrame, is read by account. The keys
    of a dict are read as in a run file.
    """
    dates = {key: when for key, when in (dates or {}).items() if when is not None}
    if isinstance(value, Mapping) and value and all(map(is_year, value)):
        # Only the economy can tell whether these keys are years, or ages or other accounts.
        numbered = {str(key): written(part, periods) for key, part in value.items()}
        return dates | {"value": numbered} if dates else numbered
    is_by_period = _has_labels(value) and all(isinstance(label, Integral) for label in value.index)
    if hasattr(value, "columns") or (_has_labels(value) and not is_by_period) or is_by_account(value):
        accounts = [",".join(map(str, key)) if isinstance(key, tuple) else str(key) for key, _ in value.items()]
        if len(set(accounts)) < len(accounts):
            raise InputError(Message("An account appears twice among these values. Give each one value."))
        return ByAccount(zip(accounts, (written(part, periods, dates) for _, part in value.items())))
    if is_by_period:
        labels = sorted(value.index) if periods is None else periods.tolist()
        wanted = [period for period in labels if period in value.index and period >= (dates.get("from") or 0)]
        if wanted and wanted[-1] - wanted[0] >= len(wanted) and value.index.is_unique:
            return dates | {"value": ByYear(zip(value.index.tolist(), value.tolist()))}
        if not wanted or not value.index.is_unique:
            raise InputError(
                Message(
                    "A pandas Series must be labelled by accounts, or by distinct periods within {first} to "
                    "{last}. Accounts that are numbers, such as ages, are written as text.",
                    first=labels[0],
                    last=labels[-1],
                )
            )
        value, dates = value.loc[wanted].to_numpy(), dates | {"from": wanted[0]}
    value = plain(value)
    if isinstance(value, dict) and (twice := dates.keys() & value.keys()):
        raise InputError(Message("{twice} is given twice. Keep one.", twice=min(twice)))
    if not dates:
        return value
    return dates | (value if isinstance(value, dict) else {"value": value})


def assignments(values: Mapping[str, Any], place: str) -> list[Assignment]:
    return [Assignment(name, written(value), place, SOURCE) for name, value in values.items()]
