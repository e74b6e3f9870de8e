"""Hidden folders in which outputs are written until they are whole, and what a killed run leaves of them."""

import os
import platform
import re
import shutil
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.paths import patiently, reachable

SET_ASIDE = "-earlier"
"""Ends the name of a folder that holds the old files while the new ones move in."""
_NAME = re.compile(rf"\.tarazu-[0-9a-f]{{8}}(?:-(?P<process>[0-9a-f]{{8}}-\d+))?(?:{SET_ASIDE})?")
_ABANDONED_AFTER_SECONDS = 24 * 3600


class WriteError(InputError):
    """A folder cannot be written: the disk is full, has gone, or may only be read."""


def _machine() -> str:
    """Tells this computer's drafts from another's, in a shared folder."""
    return f"{zlib.crc32(platform.node().encode()):08x}"


def this_process() -> str:
    """A name for this process, by which others can tell whether it is still running."""
    return f"{_machine()}-{os.getpid()}"


@contextmanager
def drafts_in(parent: Path) -> Iterator[Path]:
    """Yields a new hidden folder in `parent`, and removes what is left of it afterwards."""
    # mkdtemp is not used, since its private permissions would pass to the results.
    drafts = reachable(parent) / f".tarazu-{os.urandom(4).hex()}-{this_process()}"
    try:
        clear_abandoned(drafts.parent)
        drafts.mkdir(parents=True)
        yield drafts
    except OSError as error:
        raise WriteError(
            Message(
                "Cannot write in {folder}: {reason}. Choose another --out.",
                folder=parent.absolute(),
                reason=error.strerror or error,
            )
        ) from None
    finally:
        remove_folder(drafts)


def remove_folder(folder: Path) -> None:
    """Removes one of our hidden folders if it can. A later run clears what stays."""
    with suppress(OSError):
        patiently(shutil.rmtree, folder)


def is_changed_by_another_run(folder: Path) -> bool:
    """Whether another process is in the middle of replacing this folder's files."""
    names = (_NAME.fullmatch(entry.name) for entry in folder.glob(f".tarazu-*{SET_ASIDE}"))
    return any(name and name["process"] != this_process() for name in names)


def clear_abandoned(parent: Path) -> None:
    """Removes the drafts of runs that were killed, and puts back the old files that such a run had set aside."""
    for folder in parent.glob(".tarazu-*"):
        with suppress(OSError):
            name = _NAME.fullmatch(folder.name)
            if not name or folder.is_symlink() or may_be_running(name["process"], folder.stat().st_mtime):
                continue
            if folder.name.endswith(SET_ASIDE):
                for file in list(folder.iterdir()):
                    if not (parent / file.name).exists():
                        file.replace(parent / file.name)
            shutil.rmtree(folder)


def may_be_running(process: str | None, last_seen: float) -> bool:
    """Whether the process that `this_process` named may still be running. Another computer's is given a day."""
    if not process or time.time() - last_seen > _ABANDONED_AFTER_SECONDS:
        return False
    machine, _, number = process.partition("-")
    if machine != _machine():
        return True
    import psutil

    try:
        return psutil.Process(int(number)).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)
