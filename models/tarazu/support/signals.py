"""Ctrl-C and termination, held back where they would do harm."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_STOPS = (signal.SIGINT, signal.SIGTERM)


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
    numbers = [number for number in _STOPS if signal.getsignal(number) is not None]
    numbers = [number for number in numbers if even_if_fatal or callable(signal.getsignal(number))]
    handlers = {number: signal.signal(number, lambda caught, _: received.append(caught)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in received:
            signal.raise_signal(caught)
