"""Standard output and error that never stop a command. If they cannot be written, the work still goes to its files."""

import errno
import io
import os
from typing import TextIO

_READER_HAS_GONE = (errno.EPIPE, errno.EINVAL)
"""Windows reports a closed pipe as an invalid argument."""


class ForgivingStream(io.TextIOWrapper):
    """Writes UTF-8 in the place of a standard stream. After a failure, it notes the reason and writes nowhere."""

    failure: OSError | None = None

    def __init__(self, stream: TextIO | None) -> None:
        # A program that is started without a console has no streams at all.
        binary = stream.buffer if stream else io.BytesIO()
        super().__init__(binary, encoding="utf-8", errors="replace", line_buffering=True)

    @property
    def has_lost_its_reader(self) -> bool:
        """Whether a program such as `head` has read enough. That calls for no message."""
        return self.failure is not None and self.failure.errno in _READER_HAS_GONE

    def write(self, text: str) -> int:
        try:
            super().write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            super().flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.failure = self.failure or error
        # What is still in the buffer would else fail again when Python flushes it at exit.
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, self.fileno())
        os.close(nowhere)
