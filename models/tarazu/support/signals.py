"""Ctrl-C and termination, held back where they would do harm."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_STOPS = (signal.SIGINT, signal.SIGTERM)


def is_the_command() -> bool:
    """Whether this process was started as `tarazu` or `python -m tarazu`, and not as a user's script."""
    python_and_program = sys.orig_argv[: len(sys.orig_argv) - len(sys.argv) + 1]
    return len(python_and_program) > 1 and Path(python_and_program[-1]).name in ("tarazu", "tarazu.exe")


def stop_silently() -> None:
    """Lets Ctrl-C end the process without a traceback, for as long as the command line cannot catch it."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def stop_in_good_order() -> None:
    """Lets Ctrl-C and termination raise `KeyboardInterrupt`, so that drafts are removed and workers are ended."""
    for number in _STOPS:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def starting_workers() -> Iterator[None]:
    """Processes that start within this step never see Ctrl-C, which would else break their imports with a traceback."""
    if sys.platform == "win32":
        import ctypes

        # A new process inherits whether its parent ignores Ctrl-C.
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        from multiprocessing import resource_tracker

        # The tracker unblocks signals when it starts, so it must not start along with the first worker.
        resource_tracker.ensure_running()
        with uninterrupted(even_if_fatal=False):
            blocked_before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            try:
                yield
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, blocked_before)


@contextmanager
def ended_at_once() -> Iterator[None]:
    """Lets a signal end the process at once. It is for long steps in compiled code, where Python's handlers wait.

    The enclosed step must write nothing.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    handled = [number for number in _STOPS if in_main_thread and signal.getsignal(number) is signal.default_int_handler]
    for number in handled:
        signal.signal(number, signal.SIG_DFL)
    try:
        yield
    finally:
        for number in handled:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def uninterrupted(even_if_fatal: bool = True) -> Iterator[None]:
    """A signal takes effect once the enclosed step is done.

    Without `even_if_fatal`, a signal that no Python handler catches still ends the process at once.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    # A handler that Python did not install could not be put back.
    present = {number: handler for number in _STOPS if (handler := signal.getsignal(number)) is not None}
    numbers = [number for number, handler in present.items() if even_if_fatal or callable(handler)]
    handlers = {number: signal.signal(number, lambda caught, _: received.append(caught)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in received:
            signal.raise_signal(caught)
