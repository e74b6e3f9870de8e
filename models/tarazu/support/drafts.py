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
    return f"{zlib.crc32(platform.node().encode()):08x}"


@contextmanager
def drafts_in(parent: Path) -> Iterator[Path]:
    # Not mkdtemp: its private permissions would pass to the results.
    drafts = parent / f".tarazu-{uuid.uuid4().hex[:8]}-{_machine()}-{os.getpid()}"
    try:
        clear_abandoned(parent)
        drafts.mkdir(parents=True)
        yield drafts
    except OSError as error:
        raise InputError(
            Message(
                "Cannot write in {absolute}: {strerror}. Choose another --out.",
                absolute=parent.absolute(),
                strerror=error.strerror or error,
            )
        ) from None
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


def clear_abandoned(parent: Path) -> None:
    for folder in parent.glob(".tarazu-*"):
        with suppress(OSError):
            if (name := _NAME.fullmatch(folder.name)) and not folder.is_symlink() and not _is_in_use(folder, name):
                for file in list(folder.iterdir()) if folder.name.endswith(SET_ASIDE) else ():
                    if not (parent / file.name).exists():
                        file.replace(parent / file.name)
                shutil.rmtree(folder)


def _is_in_use(folder: Path, name: re.Match[str]) -> bool:
    if not name["process"] or time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
        return False
    if name["machine"] != _machine():
        return True
    import psutil

    try:
        return psutil.Process(int(name["process"])).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)
