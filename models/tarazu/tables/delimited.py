"""CSV and TSV files, in whichever encoding and with whichever delimiter they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from tarazu.support.errors import InputError
from tarazu.support.files import unguard_text
from tarazu.support.messages import Message, Note
from tarazu.tables.code_pages import guess_code_page, note_on_guess
from tarazu.tables.grid import Cell, Grid, require_small_sheet

_DELIMITERS = {
    "\t": Message("tabs"),
    ";": Message("semicolons"),
    "؛": Message("Persian semicolons"),
    ",": Message("commas"),
    "|": Message("bars"),
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class DecodedText(NamedTuple):
    text: str
    encoding: str
    note: Note | None
    """What the user should know if the encoding was guessed."""


def decode(name: str, data: bytes, encoding: str | None = None) -> DecodedText:
    """Returns a file's text, and the encoding in which it was read. A byte order mark overrules `encoding`."""
    encoding = next((found for mark, found in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and b"\0" in data[:4096]:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    note = None
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding:
                raise
            _refuse_damaged_utf8(name, data, error.start)
            encoding = guess_code_page(data)
            text = data.decode(encoding)
            note = note_on_guess(name, text, encoding)
    except LookupError:
        raise InputError(
            Message(
                "{name}: there is no encoding named {encoding}. Try utf-8 or windows-1256.",
                name=name,
                encoding=encoding,
            )
        ) from None
    except UnicodeError:
        raise InputError(
            Message("{name} is not text in {encoding}. Save it again, as UTF-8.", name=name, encoding=encoding)
        ) from None
    return DecodedText(text.removesuffix("\x1a"), (encoding or "utf-8").removesuffix("-sig"), note)


def _refuse_damaged_utf8(name: str, data: bytes, offset: int) -> None:
    """Refuses UTF-8 with a stray byte, which would otherwise make the whole file be read in a code page."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", text)) - damaged > 4 * damaged:
        line = data.count(b"\n", 0, offset) + 1
        raise InputError(
            Message(
                "{name}, line {line}: a character is damaged. Type it again, and save the file as UTF-8.",
                name=name,
                line=line,
            )
        )


def read_delimited(name: str, data: bytes, encoding: str | None) -> Grid:
    text, encoding, note = decode(name, data, encoding)
    if re.search(r"[\x00-\x08]", text[:4096]):
        raise InputError(Message("{name} is neither a workbook nor text. Save the table as .xlsx or .csv.", name=name))
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda mark: _regularity(text[:500_000], mark))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[Cell]] = []
    widest, has_guards = 0, "'" in text
    try:
        for row in reader:
            rows.append(list(map(unguard_text, row) if has_guards else row))
            widest = max(widest, len(row))
            require_small_sheet(name, len(rows), widest)
    except csv.Error as error:
        raise InputError(
            Message(
                "{file}, line {line}: {error}. Look for an unclosed quotation mark.",
                file=name,
                line=reader.line_num,
                error=error,
            )
        ) from None
    form = Message(
        "{encoding}, with {delimiter}", encoding=encoding, delimiter=_DELIMITERS.get(delimiter, repr(delimiter))
    )
    # Spreadsheets put commas between cells only where the decimal mark is a point.
    return Grid(name, None, rows, decimal="." if delimiter == "," else None, form=form, encoding_note=note)


def _regularity(sample: str, delimiter: str) -> float:
    """Scores a delimiter: high if it cuts the rows to one width and leaves no tabs or semicolons inside cells."""
    if delimiter not in sample:
        return 0.0
    try:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows = [row for row in islice(reader, 200) if row]
    except csv.Error:
        return 0.0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0.0
    filled = [cell for row in rows for cell in row if cell]
    uncut = sum("\t" in cell or ";" in cell for cell in filled) / max(len(filled), 1)
    return (max(widths.values()) + sum(widths.values())) / len(rows) * (1 - uncut)
