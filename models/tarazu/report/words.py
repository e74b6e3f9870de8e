"""Entries as a page or a chart shows them, in one language."""

import re
from collections.abc import Callable

from tarazu.frame.exhibits import Entry
from tarazu.support.messages import say, verbatim_parts

# The gap leaves out digits and their separators, so that a number still reads from left to right.
PERSIAN_LETTER = re.compile("[\u0621-\u065f\u066e-\u06d3]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PERSIAN_DIGITS = str.maketrans("0123456789,.-", "۰۱۲۳۴۵۶۷۸۹٬٫−")
_FREE_NUMBER = re.compile(r"(?<![\w.\-\[=:/])(?<!= )\d+(?:[.,]\d+)*(?![\w\]]|[.,]\d)", re.ASCII)
"""A number in a sentence, but not one in a name, an index, a path or a setting that the reader may have to type."""


def fit_for_xml(text: str) -> str:
    """The text with a space for each character that XML forbids, such as the line break that Word pastes."""
    return _NOT_IN_XML.sub(" ", text)


def replace_outside_names(pattern: re.Pattern[str], replacement: Callable[[str], str], text: str, entry: Entry) -> str:
    """Replaces each match in the entry's `text`, unless it lies within a user's name, such as "U.S. Plan 2"."""

    def replace(match: re.Match[str]) -> str:
        for name in verbatim_parts(entry):
            nearby = text[max(match.end() - len(name), 0) : match.start() + len(name)]
            if name in nearby and any(map(str.isalpha, name)):
                return match[0]
        return replacement(match[0])

    return pattern.sub(replace, text)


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
        text = "" if entry is None else fit_for_xml(say(entry, self.language))
        if isinstance(entry, int):
            return self.digits(text)
        return replace_outside_names(_FREE_NUMBER, self.digits, text, entry) if self.is_translated(entry) else text
