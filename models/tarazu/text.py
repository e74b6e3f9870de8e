"""Text in two languages, and names as people type them."""

import csv
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from tarazu.persian import QUOTED, translated

LANGUAGES = ("en", "fa")

INVISIBLE = dict.fromkeys(
    [0x200B, 0x200E, 0x200F, 0x061C, 0xFEFF, 0xAD, *range(0x202A, 0x202F), *range(0x2066, 0x206A)]
)
LATIN_DIGITS = str.maketrans("۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩", "0123456789" * 2)
_SAME_LETTER = str.maketrans(
    {"ي": "ی", "ى": "ی", "ك": "ک", "ـ": None, "\u200c": None, "\u200d": None} | dict.fromkeys("‐‑‒–—−", "-")
)


@dataclass(frozen=True)
class Text:
    """A phrase in English and in Persian."""

    en: str
    fa: str = ""

    def format(self, **values: object) -> "Text":
        def fill(language: str) -> str:
            return say(self, language).format(**{name: _part(one, language) for name, one in values.items()})

        has_message = any(isinstance(one, Message) for one in values.values())
        return (Message if has_message else type(self))(fill("en"), fill("fa"))

    @property
    def escaped(self) -> "Text":
        """For a part of a text that will be formatted again."""
        return Text(*(part.replace("{", "{{").replace("}", "}}") for part in (self.en, self.fa)))

    @property
    def stripped(self) -> "Text":
        return Text(self.en.strip(" ()"), self.fa.strip(" ()"))


class Aside(Text):
    """A note that cannot change a conclusion, and so does not stand on the first page."""


class Message(Text):
    """A note or an error with parts in English alone. They are translated when its Persian is shown."""

    @classmethod
    def of(cls, phrase: "Phrase") -> "Message":
        return cls(phrase.en, phrase.fa) if isinstance(phrase, Text) else cls(phrase)


Phrase = Text | str


def say(phrase: object, language: str = "en") -> str:
    """The phrase in one language; English stands in where there is no Persian."""
    if language == "fa" and isinstance(phrase, Message):
        return translated(phrase.fa or phrase.en)
    if isinstance(phrase, Text):
        return phrase.fa if language == "fa" and phrase.fa else phrase.en
    return str(phrase)


def _part(value: object, language: str) -> str:
    """A message is translated only when the whole is shown."""
    return (value.fa if language == "fa" and value.fa else value.en) if isinstance(value, Text) else str(value)


def in_message(phrase: Phrase) -> str:
    """The English, for a message that may be translated later."""
    if isinstance(phrase, Text) and phrase.fa:
        QUOTED[phrase.en] = phrase.fa
    return say(phrase)


def join(phrases: Iterable[Phrase], separator: str = " ") -> Text:
    parts = list(phrases)
    persian_separator = separator.replace(",", "،").replace(";", "؛")
    return Text(separator.join(say(p) for p in parts), persian_separator.join(say(p, "fa") for p in parts))


def tidy(text: str) -> str:
    """The text without direction marks and stray spaces."""
    return " ".join(text.translate(INVISIBLE).split())


@lru_cache(maxsize=65536)
def fold(name: str) -> str:
    """What two spellings of one name have in common: no case, spaces, or Arabic letter forms."""
    plain = unicodedata.normalize("NFKC", tidy(name)).translate(LATIN_DIGITS).translate(_SAME_LETTER)
    return plain.casefold().replace(" ", "")


@lru_cache(maxsize=4096)
def fold_word(word: str) -> str:
    """Like `fold`, for our own keywords, where hyphens and underscores do not matter either."""
    return re.sub(r"[-_]", "", fold(word))


def split_names(text: str) -> list[str]:
    """Names separated by commas. One that holds a comma stands in double quotation marks."""
    plain = re.sub(r'("[^"]*")|،', lambda found: found[1] or ",", tidy(text))
    return [part.strip() for part in next(csv.reader([plain], skipinitialspace=True), [])]


def suggest(name: str, known: Iterable[str], advice: str = "") -> str:
    """A sentence that points to the nearest known name, or else the advice and a list of some."""
    spelling = {fold(candidate): candidate for candidate in known}
    if close := get_close_matches(fold(name), spelling, n=1):
        return f"Did you mean {spelling[close[0]]}?"
    choices = f"Choose from: {some(spelling.values(), 12)}." if spelling else "There is none to choose from."
    return f"{advice} {choices}".lstrip()


def some(names: Iterable[str], most: int = 6) -> str:
    """A list in words, cut short when it is long."""
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def amount(value: float) -> str:
    """A SAM entry for a message: one decimal when it is large, and never rounded to nothing."""
    return f"{value:,.1f}" if abs(value) >= 100 or value == 0 else f"{value:.6g}"


def quoted(argument: str) -> str:
    """As a shell takes it for one argument, on Windows too."""
    return argument if re.fullmatch(r"[\w@%+=:./-]+", argument) else '"' + argument.replace('"', '\\"') + '"'


def numeral(text: str) -> Text:
    """A formatted number. The mark keeps its sign on its left in a right-to-left line."""
    return Text(text, "\u200e" + text.replace("-", "−") if text.startswith(("-", "+")) else text)
