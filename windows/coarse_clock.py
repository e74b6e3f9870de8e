"""Gives Python under Wine the clock of Windows. .ci/windows installs this file as sitecustomize, for the tests alone.

On Windows, time.time() moves 64 times a second, and Dask waits at its start until five readings are equal. Wine's
clock is much finer, so Dask would wait for ever.
"""

import time

_TICKS_IN_A_SECOND = 64
_fine_time = time.time


class _CoarseClock:
    """It is no plain function, since a class that keeps time.time as an attribute would turn that into a method."""

    def __call__(self) -> float:
        return int(_fine_time() * _TICKS_IN_A_SECOND) / _TICKS_IN_A_SECOND


time.time = _CoarseClock()
