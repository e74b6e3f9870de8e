"""The labelled arrays of a GAMS or GEMPACK file."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from tarazu.support.errors import InputError
from tarazu.support.messages import Message


@dataclass(frozen=True)
class Symbol:
    """One array. Each value has a key, which holds one label for each dimension."""

    sets: list[str]
    """The name of each dimension."""
    keys: list[tuple[str, ...]]
    values: list[float]
    texts: Mapping[str, str] | None = None
    """The labels' explanatory texts."""


@dataclass(frozen=True)
class Symbols:
    """The arrays of one file. `form` is the type of the file, such as GDX."""

    form: str
    readers: Mapping[str, Callable[[], Symbol]]
    """For each array of two dimensions or more, the function that reads it."""
    roles: Mapping[str, str] | None = None
    """The accounts' roles, if tarazu wrote the file."""


def distinct(names: list[str]) -> list[str]:
    """Gives each dimension a name of its own: its set's, or else its number."""
    return [
        name if names.count(name) == 1 and name not in ("", "*") else str(index) for index, name in enumerate(names, 1)
    ]


@contextmanager
def needing(extra: str, packages: str, what: str) -> Iterator[None]:
    """Turns a failed import into an error that says which packages to install, and for what."""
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
