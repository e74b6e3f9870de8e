"""The `table` statements of GAMS text. A number belongs to the heading above which it stands. Nothing is executed."""

import re
from functools import partial

from tarazu.support.errors import InputErrors
from tarazu.support.messages import Message, join
from tarazu.tables.symbols import Symbol, Symbols, distinct

_TABLE = re.compile(r"^[ \t]*table\s+(\w+)\s*\(([^)\n]*)\)([^\n]*)", re.IGNORECASE | re.MULTILINE)
_LABEL = r"""(?:"[^"]*"|'[^']*'|[^\s."',]+)"""
_WORD = re.compile(rf"{_LABEL}(?:\.{_LABEL}|\.)*|\.[^\s,]+")
_COMMENTS = re.compile(r"^\$ontext.*?^\$offtext[^\n]*|^[*$][^\n]*", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?")
_UNDER_SEVERAL = Message("{place}: {word} stands under {headings}. Line it up with one.")


def find_tables(name: str, text: str) -> Symbols | None:
    text = re.sub(r"\r\n?", "\n", text)
    has_commas = bool(re.search(r"^\$ondelim", text, re.IGNORECASE | re.MULTILINE))
    # Blanked, and not cut, so that lines keep their numbers.
    text = _COMMENTS.sub(lambda found: "\n" * found[0].count("\n"), text)
    tables = {one[1]: partial(_read, name, text, one, has_commas) for one in _TABLE.finditer(text) if "," in one[2]}
    return Symbols(Message("GAMS table"), tables) if tables else None


def _parts(label: str) -> tuple[str, ...]:
    return tuple(part.strip("\"'") for part in re.findall(_LABEL, label))


def _words(line: str, has_commas: bool) -> list[tuple[str, int, int]]:
    """Each with the places that it covers. Between commas, those are the fields' numbers."""
    if has_commas:
        return [(field.strip(), at, at + 1) for at, field in enumerate(line.split(",")) if field.strip()]
    return [(word[0], word.start(), word.end()) for word in _WORD.finditer(line.expandtabs(8))]


def _read(name: str, text: str, table: re.Match[str], has_commas: bool) -> Symbol:
    sets, problems = [part.strip() for part in table[2].split(",")], InputErrors()
    body = text[table.end() :].partition(";")[0]
    following = _TABLE.search(body)
    cells: dict[tuple[str, ...], float] = {}
    headings: list[tuple[str, int, int]] = []
    for number, line in enumerate(
        body[: following.start() if following else None].split("\n"), text.count("\n", 0, table.end()) + 1
    ):
        if line.lstrip().startswith("+") and not _NUMBER.match(line.lstrip()):
            headings, line = [], line.replace("+", " ", 1)
        words = _words(line, has_commas)
        if not headings:
            headings = [word for word in words if word[1] or not has_commas]
            continue
        for word, start, end in words[1:]:
            place = Message("{name}, line {number}", name=name, number=number)
            above = [heading for heading, first, last in headings if start < last and first < end]
            key = _parts(words[0][0]) + _parts(above[0]) if above else ()
            if not above:
                problems.add(
                    Message("{place}: {word} stands under no heading. Line it up with one.", place=place, word=word)
                )
            elif len(above) > 1:
                problems.add(_UNDER_SEVERAL.format(place=place, word=word, headings=join(above, Message(" and "))))
            elif not _NUMBER.fullmatch(word) and word.lower() != "eps":
                problems.add(
                    Message(
                        "{place}: {word} is not a number. Type one, or leave the place empty.", place=place, word=word
                    )
                )
            elif len(key) != len(sets):
                problems.add(
                    Message(
                        "{place}: {key} has {labels} labels, and the table {sets} sets. Correct either.",
                        place=place,
                        key=".".join(key),
                        labels=len(key),
                        sets=len(sets),
                    )
                )
            elif key in cells:
                problems.add(Message("{place}: {key} is given twice. Keep one.", place=place, key=".".join(key)))
            else:
                cells[key] = 0.0 if word.lower() == "eps" else float(word.lower().replace("d", "e"))
    problems.raise_if_any()
    return Symbol(distinct(sets), list(cells), list(cells.values()))
