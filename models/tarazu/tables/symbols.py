"""The labelled arrays of a GAMS or GEMPACK file."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from tarazu.support.errors import InputError
from tarazu.support.messages import Message


@dataclass(frozen=True)
class Symbol:
    sets: list[str]
    """The name of each dimension."""
    keys: list[tuple[str, ...]]
    values: list[float]
    texts: Mapping[str, str] | None = None
    """The labels' explanatory texts."""


@dataclass(frozen=True)
class Symbols:
    form: str
    readers: Mapping[str, Callable[[], Symbol]]
    """Those of two dimensions or more, each read when it is asked for."""
    roles: Mapping[str, str] | None = None
    """From a file that tarazu wrote."""


def distinct(names: list[str]) -> list[str]:
    """A dimension without a name of its own is known by its number."""
    return [name if names.count(name) == 1 and name not in ("", "*") else str(at) for at, name in enumerate(names, 1)]


@contextmanager
def needing(extra: str, packages: str, what: str) -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise InputError(
            Message(
                "{what} needs tarazu's {extra} extra. Install it with: pip install {packages}",
                what=what,
                extra=extra,
                packages=packages,
            )
        ) from None
