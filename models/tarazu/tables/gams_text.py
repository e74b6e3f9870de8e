"""The `table` statements of GAMS text. A number belongs to the heading above which it stands. Nothing is executed."""

import re
from functools import partial
from typing import NamedTuple

from tarazu.support.errors import InputErrors
from tarazu.support.messages import Message, join
from tarazu.tables.symbols import Symbol, Symbols, distinct

_TABLE = re.compile(r"^[ \t]*table\s+(\w+)\s*\(([^)\n]*)\)([^\n]*)", re.IGNORECASE | re.MULTILINE)
_LABEL = r"""(?:"[^"]*"|'[^']*'|[^\s."',]+)"""
_WORD = re.compile(rf"{_LABEL}(?:\.{_LABEL}|\.)*|\.[^\s,]+")
_COMMENTS = re.compile(r"^\$ontext.*?^\$offtext[^\n]*|^[*$][^\n]*", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?")
_UNDER_SEVERAL = Message("{place}: {word} stands under {headings}. Line it up with one.")


class _Word(NamedTuple):
    """A word and the part of its line that it covers: characters, or fields if commas separate the words."""

    text: str
    start: int
    end: int


def find_tables(name: str, text: str) -> Symbols | None:
    """Finds the tables of two sets or more, or returns None. Each is read only when it is asked for."""
    text = re.sub(r"\r\n?", "\n", text)
    has_commas = bool(re.search(r"^\$ondelim", text, re.IGNORECASE | re.MULTILINE))
    # Comments are emptied rather than removed, so that the lines keep their numbers.
    text = _COMMENTS.sub(lambda found: "\n" * found[0].count("\n"), text)
    tables = {
        table[1]: partial(_read, name, text, table, has_commas) for table in _TABLE.finditer(text) if "," in table[2]
    }
    return Symbols(Message("GAMS table"), tables) if tables else None


def _split_label(label: str) -> tuple[str, ...]:
    return tuple(part.strip("\"'") for part in re.findall(_LABEL, label))


def _words(line: str, has_commas: bool) -> list[_Word]:
    if has_commas:
        return [_Word(field.strip(), index, index + 1) for index, field in enumerate(line.split(",")) if field.strip()]
    return [_Word(word[0], word.start(), word.end()) for word in _WORD.finditer(line.expandtabs(8))]


def _read(name: str, text: str, table: re.Match[str], has_commas: bool) -> Symbol:
    sets = [part.strip() for part in table[2].split(",")]
    errors = InputErrors()
    body = text[table.end() :].partition(";")[0]
    following = _TABLE.search(body)
    cells: dict[tuple[str, ...], float] = {}
    headings: list[_Word] = []
    if following:
        body = body[: following.start()]
    first_line = text.count("\n", 0, table.end()) + 1
    for number, line in enumerate(body.split("\n"), first_line):
        # A plus at the start of a line continues the table under new headings.
        if line.lstrip().startswith("+") and not _NUMBER.match(line.lstrip()):
            headings, line = [], line.replace("+", " ", 1)
        words = _words(line, has_commas)
        if not headings:
            headings = [word for word in words if word.start or not has_commas]
            continue
        for word, start, end in words[1:]:
            place = Message("{name}, line {number}", name=name, number=number)
            above = [heading.text for heading in headings if start < heading.end and heading.start < end]
            key = _split_label(words[0].text) + _split_label(above[0]) if above else ()
            if not above:
                errors.add(
                    Message("{place}: {word} stands under no heading. Line it up with one.", place=place, word=word)
                )
            elif len(above) > 1:
                errors.add(_UNDER_SEVERAL.format(place=place, word=word, headings=join(above, Message(" and "))))
            elif not _NUMBER.fullmatch(word) and word.lower() != "eps":
                errors.add(
                    Message(
                        "{place}: {word} is not a number. Type one, or leave the place empty.", place=place, word=word
                    )
                )
            elif len(key) != len(sets):
                errors.add(
                    Message(
                        "{place}: {key} has {labels} labels, and the table {sets} sets. Correct either.",
                        place=place,
                        key=".".join(key),
                        labels=len(key),
                        sets=len(sets),
                    )
                )
            elif key in cells:
                errors.add(Message("{place}: {key} is given twice. Keep one.", place=place, key=".".join(key)))
            else:
                cells[key] = 0.0 if word.lower() == "eps" else float(word.lower().replace("d", "e"))
    errors.raise_if_any()
    return Symbol(distinct(sets), list(cells), list(cells.values()))
