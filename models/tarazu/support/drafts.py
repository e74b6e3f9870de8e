"""Hidden folders in which outputs are written until they are whole, and what a killed run leaves of them."""

import os
import platform
import re
import shutil
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tarazu.support.errors import InputError
from tarazu.support.messages import Message

SET_ASIDE = "-earlier"
"""Ends the name of a folder that holds the old files while the new ones move in."""
_NAME = re.compile(rf"\.tarazu-[0-9a-f]{{8}}(?:-(?P<machine>[0-9a-f]{{8}})-(?P<process>\d+))?(?:{SET_ASIDE})?")
_ABANDONED_AFTER_SECONDS = 24 * 3600


def _machine() -> str:
    """Tells this computer's drafts from another's, in a shared folder."""
    return f"{zlib.crc32(platform.node().encode()):08x}"


@contextmanager
def drafts_in(parent: Path) -> Iterator[Path]:
    """Yields a new hidden folder in `parent`, and removes what is left of it afterwards."""
    # mkdtemp is not used, since its private permissions would pass to the results.
    drafts = parent / f".tarazu-{uuid.uuid4().hex[:8]}-{_machine()}-{os.getpid()}"
    try:
        clear_abandoned(parent)
        drafts.mkdir(parents=True)
        yield drafts
    except OSError as error:
        raise InputError(
            Message(
                "Cannot write in {folder}: {reason}. Choose another --out.",
                folder=parent.absolute(),
                reason=error.strerror or error,
            )
        ) from None
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


def clear_abandoned(parent: Path) -> None:
    """Removes the drafts of runs that were killed, and puts back the old files that such a run had set aside."""
    for folder in parent.glob(".tarazu-*"):
        with suppress(OSError):
            name = _NAME.fullmatch(folder.name)
            if not name or folder.is_symlink() or _is_in_use(folder, name):
                continue
            if folder.name.endswith(SET_ASIDE):
                for file in list(folder.iterdir()):
                    if not (parent / file.name).exists():
                        file.replace(parent / file.name)
            shutil.rmtree(folder)


def _is_in_use(folder: Path, name: re.Match[str]) -> bool:
    """Whether the process that made the folder may still be running."""
    if not name["process"] or time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
        return False
    if name["machine"] != _machine():
        return True
    import psutil

    try:
        return psutil.Process(int(name["process"])).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)
