"""Entries as a page or a chart shows them, in one language."""

import re

from tarazu.frame.exhibits import Entry
from tarazu.support.messages import say

PERSIAN_LETTER = re.compile("[\u0621-\u06d3]")
_PERSIAN_DIGITS = str.maketrans("0123456789,.-", "۰۱۲۳۴۵۶۷۸۹٬٫−")
_FREE_NUMBER = re.compile(r"(?<![\w.\-\[=:/])(?<!= )\d+(?:[.,]\d+)*(?![\w\]]|[.,]\d)", re.ASCII)
"""A number in a sentence, but not one in a name, an index, a path or a setting that the reader may have to type."""


class TextFormatter:
    def __init__(self, language: str) -> None:
        self.language = language

    def digits(self, number: str) -> str:
        """A formatted number in the language's own digits. A power of ten keeps the Latin ones."""
        return number.translate(_PERSIAN_DIGITS) if self.language == "fa" and "e" not in number else number

    def is_translated(self, entry: Entry) -> bool:
        """Whether the entry is shown in other words than its English. A user's plain text never is."""
        return self.language != "en" and isinstance(entry, str) and say(entry, self.language) != entry

    def words(self, entry: Entry) -> str:
        """The entry as plain text. Numbers get Persian digits only in a text that is translated."""
        text = "" if entry is None else say(entry, self.language)
        if isinstance(entry, int):
            return self.digits(text)
        return _FREE_NUMBER.sub(lambda number: self.digits(number[0]), text) if self.is_translated(entry) else text
