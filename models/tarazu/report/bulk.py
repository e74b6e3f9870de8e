"""Long rows of numbers or formulas, put into a workbook's XML in one step.

XlsxWriter handles one cell at a time, which for a large run takes as long as solving the model. So it writes only a
placeholder at each end of such a row, and none for the rows below it that hold nothing but numbers. `fill_rows` then
copies the finished file, with the numbers in their place. It relies on the file format alone: ECMA-376, part 1, which
defines a sheet's cells and a chart's `numCache`.
"""

import re
from collections.abc import Mapping
from functools import cache
from html import escape, unescape
from pathlib import Path
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
import orjson
from xlsxwriter.utility import xl_col_to_name

from tarazu.support.arrays import Floats


class Formulas(NamedTuple):
    """Some cells of one row, from left to right. A formula has no equals sign, and only Excel 2007's functions."""

    columns: list[int]
    texts: list[str]
    values: Floats
    """They are saved with the formulas, for programs that do not calculate."""


class AfterCopies(NamedTuple):
    """A whole row: first some cells of text that earlier rows have in the same columns, and then its own numbers."""

    source_rows: list[int]
    """For each of the first columns, the row whose cell is copied."""
    values: Floats


Rows = dict[int, Floats | Formulas | AfterCopies]
"""A sheet's rows of numbers, by row number. The first row is 1, as in Excel. A matrix is a row and those below it."""

# The placeholders are the only logical values in our workbooks: TRUE opens a row of numbers, and FALSE closes it.
_PLACEHOLDERS = re.compile(
    rb'<c r="(?P<column>[A-Z]+)(?P<row>\d+)"(?P<style> s="\d+"|) t="b"><v>1</v></c><c [^>]* t="b"><v>0</v></c>'
)
_TEXT_CELL = re.compile(rb'<c r="([A-Z]+\d+)"([^>]* t="s"><v>\d+</v></c>)')
_CHART_CACHE = re.compile(
    rb"(?P<reference><c:f>(?P<sheet>[^<]+)!\$[A-Z]+\$(?P<row>\d+):[^<]+</c:f>)(?:<c:numCache>.*?</c:numCache>)?"
)
_QUICKEST_COMPRESSION = 1


def numerals(values: Any, kind: type = float) -> bytes:
    """The shortest digits that give each number back, with commas between. What is not finite becomes `null`."""
    return orjson.dumps(np.ascontiguousarray(values, dtype=kind).ravel(), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]


def numerals_by_row(values: Floats) -> list[bytes]:
    """The numerals of each row of a matrix, with a comma before every number."""
    if len(values) == 1:
        return [b"," + numerals(values)]
    text = orjson.dumps(np.ascontiguousarray(values, dtype=float), option=orjson.OPT_SERIALIZE_NUMPY)
    text = text.replace(b"[", b",")
    # NumPy finds the brackets several times as fast as `split` does.
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("]")).tolist()[:-1]
    return [text[before + 2 : end] for before, end in zip([-1, *ends], ends)]


def write_placeholders(sheet: Any, row: int, first_column: int, last_column: int, style: Any) -> None:
    """Marks both ends of a row, so that XlsxWriter records the sheet's true extent and the row's format."""
    sheet.write_boolean(row, first_column, True, style)
    sheet.write_boolean(row, last_column, False)


def fill_rows(draft: IO[bytes], path: Path, rows_by_sheet: Mapping[str, Rows]) -> None:
    """Copies the workbook `draft` to `path`, with numbers for its placeholders. Every sheet is given, in order."""
    rows_by_part = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in enumerate(rows_by_sheet.values(), 1)}
    with ZipFile(draft) as source, ZipFile(path, "w") as target:
        for part in source.infolist():
            xml = source.read(part)
            if rows := rows_by_part.pop(part.filename, None):
                xml = _with_cells(xml, rows)
            elif part.filename.startswith("xl/charts/chart"):
                xml = _with_chart_caches(xml, rows_by_sheet)
            target.writestr(ZipInfo(part.filename, part.date_time), xml, ZIP_DEFLATED, _QUICKEST_COMPRESSION)
    assert not rows_by_part, "XlsxWriter has named its sheets' parts in a new way."


def _with_cells(sheet_xml: bytes, rows: Rows) -> bytes:
    has_copies = any(isinstance(row, AfterCopies) for row in rows.values())
    text_cells = dict(_TEXT_CELL.findall(sheet_xml)) if has_copies else {}

    def cells(placeholders: re.Match[bytes]) -> bytes:
        column, row, style = placeholders.group("column", "row", "style")
        top, values = int(row), rows[int(row)]
        if isinstance(values, Formulas):
            return _formula_cells(values, top, style.decode())
        copies = b""
        if isinstance(values, AfterCopies):
            *letters, column = _column_letters(len(values.source_rows) + 1)
            sources = (text_cells[b"%b%d" % address] for address in zip(letters, values.source_rows))
            copies = b"".join(b'<c r="%b%d"%b' % (letter, top, source) for letter, source in zip(letters, sources))
            values = values.values
        first, *below = [numerals(values)] if values.ndim == 1 else [line[1:] for line in numerals_by_row(values)]
        template = b'<c r="%b%%d"%b><v>%%b</v></c>' % (column, style)
        # XlsxWriter has opened the first row, and its closing tag serves for the last.
        further = b'</row><row r="%d">' + template
        lines = [template % (top, first), *(further % (at, at, line) for at, line in enumerate(below, top + 1))]
        # A cell without an address follows the one before it.
        return copies + b"".join(lines).replace(b",", b"</v></c><c%b><v>" % style).replace(b"<v>null</v>", b"")

    filled, count = _PLACEHOLDERS.subn(cells, sheet_xml)
    assert count == len(rows), "A row of numbers has lost its placeholders."
    return filled


@cache
def _column_letters(count: int) -> list[bytes]:
    return [xl_col_to_name(column).encode() for column in range(count)]


def _formula_cells(formulas: Formulas, row: int, style: str) -> bytes:
    values = numerals(formulas.values).decode().split(",")
    cells = (
        f'<c r="{xl_col_to_name(column)}{row}"{style}><f>{escape(text, quote=False)}</f><v>{value}</v></c>'
        for column, text, value in zip(formulas.columns, formulas.texts, values)
    )
    return "".join(cells).replace("<v>null</v>", "").encode()


def _with_chart_caches(chart_xml: bytes, rows_by_sheet: Mapping[str, Rows]) -> bytes:
    """A chart keeps a copy of its numbers, which viewers that do not calculate will draw."""

    def with_cache(found: re.Match[bytes]) -> bytes:
        sheet_name = unescape(found["sheet"].decode()).strip("'").replace("''", "'")
        values = rows_by_sheet[sheet_name].get(int(found["row"]))
        if not isinstance(values, np.ndarray):
            return found[0]
        points = b"".join(
            b'<c:pt idx="%d"><c:v>%b</c:v></c:pt>' % (position, numeral)
            for position, numeral in enumerate(numerals(values).split(b","))
            if numeral != b"null"
        )
        opening = b'<c:numCache><c:formatCode>General</c:formatCode><c:ptCount val="%d"/>' % len(values)
        return found["reference"] + opening + points + b"</c:numCache>"

    return _CHART_CACHE.sub(with_cache, chart_xml)
