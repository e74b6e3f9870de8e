"""Doing one step on a second core, in a copy of this process.

Threads cannot share work in Python, and a new process would spend longer on imports than the step takes. Only Linux can
copy a process safely. Anywhere else, and if the copy fails for any reason, this process does the step itself. So the
step's results and errors are the same either way.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import BinaryIO, NoReturn, TypeVar

from tarazu.support.signals import is_the_command, uninterrupted

_Result = TypeVar("_Result")
_MOST_KILOBYTES = 300_000
"""A copy may come to need as much memory again, so a larger process is not copied."""


def has_second_core() -> bool:
    """A user's script is never copied, and nor is a process with threads, whose locks the copy could never get."""
    if sys.platform != "linux" or not is_the_command() or threading.active_count() > 1:
        return False
    import resource

    return len(os.sched_getaffinity(0)) > 1 and resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < _MOST_KILOBYTES


@contextmanager
def on_second_core(step: Callable[[], _Result]) -> Iterator[Callable[[], _Result]]:
    """Starts the step, and yields a function that waits for its result. What it changes in objects may be lost."""
    if not has_second_core():
        yield cache(step)
        return
    reading_end, writing_end = os.pipe()
    copy = None
    with os.fdopen(reading_end, "rb") as from_copy, os.fdopen(writing_end, "wb") as to_original:

        @cache
        def result() -> _Result:
            try:
                return pickle.load(from_copy)
            except (EOFError, pickle.UnpicklingError):
                return step()

        try:
            with uninterrupted(), suppress(OSError):
                if (copy := os.fork()) == 0:
                    from_copy.close()
                    _work_and_end(step, to_original)
            to_original.close()
            yield result
        finally:
            if copy:
                os.kill(copy, signal.SIGKILL)
                os.waitpid(copy, 0)


def _work_and_end(step: Callable[[], object], to_original: BinaryIO) -> NoReturn:
    """The copy never returns, prints or tidies up. All of that is left to the original."""
    try:
        threading.Thread(target=_end_with_original, args=[to_original], daemon=True).start()
        pickle.dump(step(), to_original, pickle.HIGHEST_PROTOCOL)
        to_original.flush()
    finally:
        os._exit(0)


def _end_with_original(to_original: BinaryIO) -> None:
    """The pipe reports an error as soon as the original is gone, even if that was killed."""
    import select

    watch = select.poll()
    watch.register(to_original, 0)
    watch.poll()
    os._exit(0)
