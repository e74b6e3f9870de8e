"""What commands print, in the language that was asked for."""

import sys
from typing import TextIO

from tarazu.support.messages import join, say


class Console:
    language = "en"

    def tell(self, *phrases: str, sep: str = " ", end: str = "\n", file: TextIO | None = None) -> None:
        print(say(join(phrases, sep), self.language), end=end, file=file or sys.stdout)


CONSOLE = Console()
tell = CONSOLE.tell
