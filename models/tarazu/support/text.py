"""Names as people type them, and lists of them in messages."""

import csv
import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from tarazu.support.messages import Message, join

INVISIBLE = dict.fromkeys(
    [0x200B, 0x200E, 0x200F, 0x061C, 0xFEFF, 0xAD, *range(0x202A, 0x202F), *range(0x2066, 0x206A)]
)
LATIN_DIGITS = str.maketrans("۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩", "0123456789" * 2)
_SAME_LETTER = str.maketrans(
    {"ي": "ی", "ى": "ی", "ك": "ک", "ـ": None, "\u200c": None, "\u200d": None} | dict.fromkeys("‐‑‒–—−", "-")
)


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
    spellings = {fold(candidate): candidate for candidate in known}
    if close := get_close_matches(fold(name), spellings, n=1):
        return Message("Did you mean {spelling}?", spelling=spellings[close[0]])
    if spellings:
        choices = Message("Choose from: {values}.", values=some(spellings.values(), 12))
    else:
        choices = Message("There is none to choose from.")
    return join([advice, choices]) if advice else choices


def some(names: Iterable[str], most: int = 6) -> Message:
    """The names with commas between them. Beyond the first `most`, they are only counted."""
    listed = list(names)
    shown = join(listed[:most], ", ")
    if len(listed) <= most:
        return shown
    return Message("{names} and {count} more", names=shown, count=len(listed) - most)


def amount(value: float) -> str:
    """A SAM entry for a message: one decimal when it is large, and never rounded to nothing."""
    return f"{value:,.1f}" if abs(value) >= 100 or value == 0 else f"{value:.6g}"


def quoted(argument: str) -> str:
    """The text as one argument of a command, quoted if a shell would split it. It works on Windows too."""
    return argument if re.fullmatch(r"[\w@%+=:./-]+", argument) else '"' + argument.replace('"', '\\"') + '"'
