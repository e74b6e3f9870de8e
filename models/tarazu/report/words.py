"""Entries as a page or a chart shows them, in one language."""

import re

from tarazu.frame.exhibits import Entry
from tarazu.support.messages import Message, say

_PERSIAN_DIGITS = str.maketrans("0123456789,.-", "۰۱۲۳۴۵۶۷۸۹٬٫−")
_FREE_NUMBER = re.compile(r"(?<![\w.\-\[=:/])(?<!= )\d+(?:[.,]\d+)*(?![\w\]]|[.,]\d)", re.ASCII)


class Wording:
    def __init__(self, language: str) -> None:
        self.language = language

    def digits(self, number: str) -> str:
        return number.translate(_PERSIAN_DIGITS) if self.language == "fa" and "e" not in number else number

    def words(self, entry: Entry) -> str:
        text = "" if entry is None else say(entry, self.language)
        if isinstance(entry, int):
            return self.digits(text)
        # Only our own Persian phrases get Persian digits; a user's text stays as it is.
        is_ours = self.language == "fa" and isinstance(entry, Message) and text != entry.en
        return _FREE_NUMBER.sub(lambda match: self.digits(match[0]), text) if is_ours else text
