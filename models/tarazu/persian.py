"""Messages in Persian. They are written in English where they arise, and `persian.toml` has each one's pattern."""

import re
import tomllib
from functools import cache, partial
from pathlib import Path

_VARIES = r"((?:(?!\. [A-Z])[^\n])*?)"
"""Anything within one sentence."""
_NOUN = "# "
QUOTED: dict[str, str] = {}
"""The Persian of phrases whose English went into a message."""


@cache
def catalogue() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def _patterns() -> list[tuple[list[str], str, str]]:
    """Those with most words first, so that a sentence is met before a phrase within it."""
    found = []
    for english, persian in sorted(catalogue().items(), key=lambda pair: -len(pair[0].replace("{}", ""))):
        parts = english.removeprefix(_NOUN).split("{}")
        before = r"(?<=\d )" if english.startswith(_NOUN) else r"(?<![\w\-/\\])" * english[0].isalpha()
        after = r"(?!\S)" if english[-1] in ".?" else r"(?![\w\-/\\]|\.\w)" * english[-1].isalpha()
        plural = "s?" * english.startswith(_NOUN)
        found.append((parts, before + _VARIES.join(map(re.escape, parts)) + plural + after, persian))
    return found


def _filled(persian: str, found: re.Match[str]) -> str:
    return re.sub(r"\{(\d)\}", lambda place: found[int(place[1]) + 1], persian)


def translated(message: str) -> str:
    """What is no message of ours, such as a name, stays as it is."""
    for english in sorted(QUOTED, key=len, reverse=True):
        message = message.replace(english, QUOTED[english])
    for parts, pattern, persian in _patterns():
        if all(part in message for part in parts):
            message = re.sub(pattern, partial(_filled, persian), message)
    return message
