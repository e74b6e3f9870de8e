"""Faults of the computer, in words: the memory, the disk, or a library that does not load."""

import errno
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from tarazu.support.errors import TarazuError
from tarazu.support.messages import Message

_SIGNS_OF_NO_MEMORY = ("bad_alloc", "bad allocation", "can't start new thread", "Not enough memory", "MALLOC fails")
"""CasADi, SciPy's SuperLU and Python's threads report a lack of memory as other errors, with these words."""
_PAGING_FILE_IS_FULL = 1455
"""The number of the error with which Windows refuses memory."""
_MISSING_PLUGIN = re.compile(r"Plugin '\w+' is not found")
_NO_MEMORY = Message(
    "The computer has too little free memory for this. Close other programs, or ask for fewer years, scenarios or "
    "--jobs. Earlier results, and a study's finished runs, are kept."
)
_LIBRARY_FAILS = Message(
    "The library {library} does not load ({error}). The fault is in the installation, and not in your files. Install "
    "tarazu again; tarazu doctor lists what is broken."
)
_SYSTEM_REFUSES = Message(
    "The system refused a step: {error}. Check that the disk has room and is connected, and that you may write to it."
)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error, and those that led to it."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _library_that_failed(error: BaseException) -> str:
    """The library that was being imported. A broken one may raise any error, such as OSError for a missing DLL."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    modules = [frame.f_globals.get("__name__", "") for frame in frames if frame.f_code.co_name == "<module>"]
    if isinstance(error, ImportError):
        modules.append(error.name or "?")
    libraries = (module.partition(".")[0] for module in modules)
    return next((library for library in libraries if library not in ("tarazu", "__main__")), "")


def _lacks_memory(error: BaseException) -> bool:
    if isinstance(error, RuntimeError):
        return any(sign in str(error) for sign in _SIGNS_OF_NO_MEMORY)
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM or getattr(error, "winerror", None) == _PAGING_FILE_IS_FULL
    return isinstance(error, MemoryError)


def fault_of_the_computer(error: BaseException) -> Message | None:
    """Explains a lack of memory or a broken library. No file of the user's is to blame for these."""
    if any(map(_lacks_memory, _causes(error))):
        return _NO_MEMORY
    if isinstance(error, RuntimeError) and (missing := _MISSING_PLUGIN.search(str(error))):
        return _LIBRARY_FAILS.format(library="casadi", error=missing[0])
    if library := _library_that_failed(error):
        return _LIBRARY_FAILS.format(library=library, error=str(error).strip().rpartition("\n")[2])
    return None


@contextmanager
def faults_explained() -> Iterator[None]:
    """Turns a fault of the computer into a `TarazuError`. A mistake in tarazu itself keeps its traceback."""
    try:
        yield
    except Exception as error:
        # Compiled libraries pass Ctrl-C on inside errors of their own.
        if any(isinstance(cause, KeyboardInterrupt) for cause in _causes(error)):
            raise KeyboardInterrupt from None
        if isinstance(error, TarazuError):
            raise
        if explanation := fault_of_the_computer(error):
            raise TarazuError(explanation) from None
        if isinstance(error, OSError):
            raise TarazuError(_SYSTEM_REFUSES.format(error=error)) from None
        raise
