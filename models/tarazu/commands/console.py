"""What commands print, in the language that was asked for: messages, and the progress of long work."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from tarazu.support.messages import Message, join, say

_SECONDS_BEFORE_BAR = 0.5
_SECONDS_BETWEEN_LOG_LINES = 10
_BAR = Message("{desc}: {n:.0f} of {total} |{bar}| {elapsed}, {remaining} left")
"""Its blanks are named and filled by tqdm."""


class Console:
    language = "en"

    def tell(self, *messages: str, sep: str = " ", end: str = "\n", file: TextIO | None = None) -> None:
        """Like `print`, but each message is translated first."""
        print(say(join(messages, sep), self.language), end=end, file=file or sys.stdout)


CONSOLE = Console()
tell = CONSOLE.tell


@contextmanager
def progress_bar(what: Message) -> Iterator[Callable[[float, int], None]]:
    """Yields a function that takes how many are done, and of how many. A terminal gets a bar, and a log some lines."""
    bar: Any = None
    quiet_since = time.monotonic()

    def show(done: float, total: int) -> None:
        nonlocal bar, quiet_since
        if not sys.stderr.isatty():
            if time.monotonic() - quiet_since > _SECONDS_BETWEEN_LOG_LINES:
                quiet_since = time.monotonic()
                tell(Message("{what}: {done} of {total}", what=what, done=int(done), total=total), file=sys.stderr)
        elif bar is not None:
            bar.total = total
            bar.update(done - bar.n)
        elif time.monotonic() - quiet_since > _SECONDS_BEFORE_BAR:
            from tqdm import tqdm

            title, layout = say(what, CONSOLE.language), say(_BAR, CONSOLE.language)
            bar = tqdm(desc=title, total=total, initial=done, leave=False, bar_format=layout)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
