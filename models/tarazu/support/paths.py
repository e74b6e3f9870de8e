"""What Windows asks of paths: a special form for long ones, and patience when a file is moved."""

import ntpath
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

_LONGEST_PLAIN_PATH = 180
"""Windows refuses a plain path beyond 260 characters. The rest is room for the drafts and files inside a folder."""
_EXTENDED = "\\\\?\\"
_PAUSES_IN_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


def reachable(path: Path) -> Path:
    """The path in a form that the system accepts at any length. Messages should show the plain path."""
    return Path(extended_if_long(str(path))) if sys.platform == "win32" else path


def extended_if_long(path: str) -> str:
    """A long Windows path in its extended form, which has no limit and needs no administrator's setting."""
    # In the extended form, Windows no longer resolves ".." or "/", so the path must be made whole first.
    whole = ntpath.abspath(path)
    if max(len(whole), len(path)) <= _LONGEST_PLAIN_PATH or whole.startswith((_EXTENDED, "\\\\.\\")):
        return path
    is_on_a_server = whole.startswith("\\\\")
    return f"{_EXTENDED}UNC{whole[1:]}" if is_on_a_server else f"{_EXTENDED}{whole}"


def resolved(path: Path) -> Path:
    """The whole path without links. Some drives cannot tell where a link leads, and there it is only made whole."""
    try:
        return path.resolve()
    except OSError:
        return Path(os.path.normpath(path.absolute()))


def patiently(step: Callable[..., object], *arguments: object) -> None:
    """Tries a move or a deletion again for a while, since a virus scanner holds each new file for a moment."""
    for pause in _PAUSES_IN_SECONDS:
        try:
            step(*arguments)
            return
        except PermissionError:
            time.sleep(pause)
    step(*arguments)
