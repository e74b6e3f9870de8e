"""Brings the Persian catalogue into step with the source, and compiles it.

Run `python docs/make_catalogue.py` after changing a message or its translation. It lists what still lacks its Persian.
"""

import ast
import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

PACKAGE = Path(__file__).resolve().parent.parent / "models" / "tarazu"
CATALOGUE = PACKAGE / "locale" / "fa" / "LC_MESSAGES" / "tarazu.po"
COMPILED = CATALOGUE.with_suffix(".mo")

# Babel stamps a catalogue with the present time unless it is given one, which would change the file at every run.
_STAMP = datetime(2026, 12, 24, tzinfo=UTC)
_HEADER = """\
# The Persian of tarazu. It is model-translated, and no native speaker has reviewed it.
# Keep every {blank} as it is written, in any order. Then run: python docs/make_catalogue.py"""
_BLANK = re.compile(r"\{[^{}]*\}")
_ONLY_PERSIAN_HAS_WORDS = {", ", "; ", "%", "{value}%", "{percentile}%", "{year}", "{year_of_birth}"}

Template = str | tuple[str, str]
"""A message's English, or its singular and its plural."""


def written_out(node: ast.expr) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def templates_in(source: str) -> Iterator[Template]:
    """Those of `Message`, `Note` and `counted`, and the `doc` of each Pyomo component.

    Babel's own extractor misses a message that stands within another message's arguments, so the syntax tree is read.
    """
    for call in ast.walk(ast.parse(source)):
        if not isinstance(call, ast.Call):
            continue
        function = getattr(call.func, "id", "")
        texts = [written_out(argument) for argument in call.args]
        if function in ("Message", "Note") and texts and texts[0]:
            yield texts[0]
        if function == "counted" and texts[1] and texts[2]:
            yield texts[1], texts[2]
        for keyword in call.keywords:
            if keyword.arg == "doc" and (doc := written_out(keyword.value)):
                yield doc


def needs_translation(template: Template) -> bool:
    """A template of blanks and marks alone is the same in Persian, unless it has a comma, a semicolon or quotes."""
    if isinstance(template, tuple) or template in _ONLY_PERSIAN_HAS_WORDS:
        return True
    return bool(re.search(r'[A-Za-z"]|[,;] ', _BLANK.sub("", template)))


def read_catalogue() -> Catalog:
    with CATALOGUE.open("rb") as file:
        return read_po(file)


def updated(old: Catalog) -> Catalog:
    """Every template of the source, in the order of the files, with the Persian that it has so far."""
    new = Catalog(
        locale="fa",
        project="tarazu",
        version="",
        header_comment=_HEADER,
        msgid_bugs_address="none",
        last_translator="none",
        language_team="none",
        creation_date=_STAMP,
        revision_date=_STAMP,
        fuzzy=False,
    )
    for path in sorted(PACKAGE.rglob("*.py"), key=lambda path: path.parts):
        for template in filter(needs_translation, templates_in(path.read_text("utf-8"))):
            persian = old[template].string if template in old else ""
            new.add(template, persian, locations=[(path.relative_to(PACKAGE).as_posix(), None)])
    for message in new:
        # Babel takes a per cent sign for a blank of Python's older kind of format.
        message.flags -= {"python-format", "python-brace-format"}
    return new


def compiled(catalogue: Catalog) -> bytes:
    file = io.BytesIO()
    write_mo(file, catalogue)
    return file.getvalue()


def untranslated(catalogue: Catalog) -> list[Template]:
    return [message.id for message in catalogue if message.id and not any(message.string)]


def write(catalogue: Catalog) -> None:
    with CATALOGUE.open("wb") as file:
        write_po(file, catalogue, width=120, include_lineno=False)
    COMPILED.write_bytes(compiled(catalogue))


if __name__ == "__main__":
    catalogue = updated(read_catalogue())
    write(catalogue)
    for template in untranslated(catalogue):
        print(f"No Persian yet: {template!r}")
