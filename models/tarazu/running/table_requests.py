"""The tables that an analyst asks for, under [tables] or on a sheet, checked before anything is solved."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from tarazu.frame.indices import Index
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import Assignment, require_keys
from tarazu.scenarios.scenario import Setup
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message
from tarazu.support.text import LATIN_DIGITS, fold, fold_word, split_names, suggest

LEVELS, CHANGES, SHARES = "levels", "changes", "shares"
KEYS = ("results", "scenarios", "years", "as", "title", "title_fa")
_FORMS = (
    dict.fromkeys(("level", "levels", "سطح", "سطوح"), LEVELS)
    | dict.fromkeys(("change", "changes", "تغییر", "تغییرات"), CHANGES)
    | dict.fromkeys(("share", "shares", "shareofgdp", "sharesofgdp", "%ofgdp", "سهم"), SHARES)
)


@dataclass(frozen=True)
class Request:
    title: Message
    place: str
    results: tuple[tuple[str, Index], ...]
    scenarios: tuple[str, ...]
    years: tuple[int, ...]
    form: str


def read_requests(
    setup: Setup, written: Iterable[Assignment], scenarios: Collection[str], problems: InputErrors
) -> list[Request]:
    found = []
    for one in written:
        with problems.gather(one.place):
            if not isinstance(one.value, Mapping) or not one.value.get("results"):
                raise InputError(
                    Message('a table names its results, like results = ["real_gdp", "consumption[poor]"].')
                )
            require_keys(one.value, KEYS)
            found.append(_request(setup, one, scenarios))
    return found


def _listed(value: Any) -> list[str]:
    if isinstance(value, list | tuple):
        return [part for one in value for part in _listed(one)]
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return [part.strip() for part in re.split(r"[,،;](?![^\[]*\])", text) if part.strip()]


def _request(setup: Setup, written: Assignment, scenarios: Collection[str]) -> Request:
    keys, problems, names = written.value, InputErrors(), Names(setup, setup.settings)
    results, chosen, years = [], [], list[int]()
    for text in _listed(keys["results"]):
        with problems.gather():
            results.append(names.results(text))
    known = {fold(name): name for name in scenarios}
    asked = keys.get("scenarios", [])
    for name in ([asked] if fold(asked) in known else split_names(asked)) if isinstance(asked, str) else _listed(asked):
        chosen.append(known.get(fold(name), name))
        if fold(name) not in known:
            problems.add(
                Message("run has no scenario {name}. {suggestion}", name=name, suggestion=suggest(name, scenarios))
            )
    for text in _listed(keys.get("years", [])):
        if span := re.fullmatch(r"(-?\d{1,4})(?: ?(?:[-–:]|to|تا) ?(\d{1,4}))?", text.translate(LATIN_DIGITS)):
            years += sorted({*range(int(span[1]), int(span[2] or span[1])), int(span[2] or span[1]), int(span[1])})
        elif fold(text) != "all":
            problems.add(Message("years: {text} is no year. Write them like 1396, 1400-1404.", text=text))
    if (form := _FORMS.get(fold_word(str(keys.get("as", LEVELS))))) is None:
        problems.add(
            Message(
                "as cannot be '{keys}'. {suggestion}",
                keys=keys["as"],
                suggestion=suggest(str(keys["as"]), (LEVELS, CHANGES, SHARES)),
            )
        )
    problems.raise_if_any()
    title = Label(str(keys.get("title", written.name)), str(keys.get("title_fa", "")))
    return Request(title, written.place, tuple(results), tuple(chosen), tuple(dict.fromkeys(years)), form or LEVELS)
