"""What commands print, in the language that was asked for."""

import sys
from typing import TextIO

from tarazu.persian import translated
from tarazu.text import Phrase, say


class Console:
    language = "en"

    def tell(self, *phrases: Phrase, sep: str = " ", end: str = "\n", file: TextIO | None = None) -> None:
        text = sep.join(say(phrase, self.language) for phrase in phrases)
        print(translated(text) if self.language == "fa" else text, end=end, file=file or sys.stdout)


CONSOLE = Console()
tell = CONSOLE.tell
