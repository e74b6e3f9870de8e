"""A progress bar for work that turns out to be long."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tarazu.running.runner import Progress

_SECONDS_BETWEEN_LOG_LINES = 10


@contextmanager
def progress_bar(what: str) -> Iterator[Progress]:
    """On a terminal it appears after half a second; a log gets a line now and then."""
    bar: Any = None
    last = time.monotonic()

    def show(done: float, total: int) -> None:
        nonlocal bar, last
        if not sys.stderr.isatty():
            if time.monotonic() - last > _SECONDS_BETWEEN_LOG_LINES:
                last = time.monotonic()
                print(f"{what}: {int(done)} of {total}", file=sys.stderr)
        elif bar is not None:
            bar.total = total
            bar.update(done - bar.n)
        elif time.monotonic() - last > 0.5:
            from tqdm import tqdm

            layout = "{desc}: {n:.0f} of {total} |{bar}| {elapsed}, {remaining} left"
            bar = tqdm(desc=what, total=total, initial=done, leave=False, bar_format=layout)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
