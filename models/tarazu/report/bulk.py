"""XlsxWriter, with rows of numbers that go to XML in one step, and not a cell at a time.

This leans on inner parts of XlsxWriter and zipfile, so tests/report/test_bulk.py compares it with the plain writer.
"""

import zipfile
from functools import cache, partial
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import orjson
import xlsxwriter
from isal import isal_zlib
from xlsxwriter.packager import Packager
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from tarazu.support.arrays import Floats

_letters = cache(xl_col_to_name)


def numerals(values: Any, kind: type = float) -> bytes:
    """The shortest digits that give each number back, with commas between; null for what is not finite."""
    return orjson.dumps(np.ascontiguousarray(values, dtype=kind).ravel(), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]


def numerals_by_row(values: Floats) -> list[bytes]:
    """The same for each row of a matrix, with a comma before every number."""
    text = orjson.dumps(np.ascontiguousarray(values, dtype=float), option=orjson.OPT_SERIALIZE_NUMPY)
    text = text.replace(b"[", b",")
    # NumPy finds the brackets several times as fast as `split` does.
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("]")).tolist()[:-1]
    return [text[before + 2 : end] for before, end in zip([-1, *ends], ends)]


class _Numbers(NamedTuple):
    values: Floats
    format: Any


class _Ready(NamedTuple):
    xml: str
    format: Any


class Sheet(Worksheet):  # type: ignore[misc]
    def write_numbers(self, row: int, left: int, values: Floats, style: Any = None) -> None:
        """What is not finite is left empty. Nothing else may be written in these cells."""
        if (
            len(values)
            and not self._check_dimensions(row, left)
            and not self._check_dimensions(row, left + len(values) - 1)
        ):
            self.table[row][left] = _Numbers(values, style)

    def write_number_formula(self, row: int, column: int, formula: str, style: Any, value: float) -> None:
        """For many at a time. The formula has no equals sign, and nothing that XML would escape."""
        if not self._check_dimensions(row, column):
            self.table[row][column] = _Ready(f"<f>{formula}</f><v>{value}</v></c>", style)

    def _prepare_formula(self, formula: str, *_: Any, **__: Any) -> str:
        """Ours use no function that needs a prefix."""
        return formula.removeprefix("=")

    def _write_rows(self) -> None:
        """XlsxWriter's own would try every column of every row. We write no comments, and spans are optional."""
        for row in sorted({*self.table, *self.row_info}):
            if row in self.row_info:
                self._write_row(row, None, self.row_info[row])
            else:
                self.fh.write(f'<row r="{row + 1}">')
            for column, cell in sorted(self.table[row].items()):
                self._write_cell(row, column, cell)
            self.fh.write("</row>")

    def _write_cell(self, row: int, column: int, cell: Any) -> None:
        kind = cell.__class__.__name__
        style = f' s="{cell.format.xf_index or cell.format._get_xf_index()}"' if cell.format else ""
        opening = f'<c r="{_letters(column)}{row + 1}"{style}'
        if kind == "_Ready":
            self.fh.write(f"{opening}>{cell.xml}")
        elif kind == "_Numbers":
            # A cell without an address follows the one before it.
            cells = numerals(cell.values).decode().replace(",", f"</v></c><c{style}><v>")
            self.fh.write(f"{opening}><v>{cells}</v></c>".replace("<v>null</v>", ""))
        elif kind == "Number" and style:
            self.fh.write(f"{opening}><v>{cell.number:.16G}</v></c>")
        elif kind == "String" and style:
            self.fh.write(f'{opening} t="s"><v>{cell.string}</v></c>')
        elif kind == "Formula" and style and isinstance(cell.value, float):
            self.fh.write(f"{opening}><f>{escape(cell.formula, False)}</f><v>{cell.value}</v></c>")
        else:
            super()._write_cell(row, column, cell)

    def _get_range_data(self, row: int, left: int, *end: int) -> list[Any]:
        if isinstance(cell := self.table[row].get(left), _Numbers):
            return [None if one == "null" else one for one in numerals(cell.values).decode().split(",")]
        return super()._get_range_data(row, left, *end)


def _write_points(chart: Any, numbers: list[Any] | None) -> None:
    numbers = numbers or []
    points = "".join([f'<c:pt idx="{at}"><c:v>{one}</c:v></c:pt>' for at, one in enumerate(numbers) if one is not None])
    chart.fh.write(
        f'<c:numCache><c:formatCode>General</c:formatCode><c:ptCount val="{len(numbers)}"/>{points}</c:numCache>'
    )


class _Parts(Packager):  # type: ignore[misc]
    def _create_package(self) -> list[Any]:
        self.parts = super()._create_package()
        return []


class Book(xlsxwriter.Workbook):  # type: ignore[misc]
    worksheet_class = Sheet

    def __init__(self, path: Path) -> None:
        super().__init__(path, {"in_memory": True})
        self._parts = _Parts()

    def add_chart(self, options: dict[str, str]) -> Any:
        chart = super().add_chart(options)
        chart._write_num_cache = partial(_write_points, chart)
        return chart

    def _get_packager(self) -> _Parts:
        return self._parts

    def pack(self) -> None:
        """Call it after `close`. It needs no lock on Python, so it may go on beside other work."""
        with zipfile.ZipFile(self.filename, "w") as archive:
            for part, name, is_binary in self._parts.parts:
                data = part.getvalue() if is_binary else part.getvalue().encode()
                entry = zipfile.ZipInfo(name, (1980, 1, 1, 0, 0, 0))
                entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, len(data)
                file: Any
                with archive.open(entry, "w") as file:
                    # ISA-L deflates three times as fast as zlib's quickest level, and as tightly.
                    file._compressor = isal_zlib.compressobj(2, wbits=-15)
                    file.write(data)
