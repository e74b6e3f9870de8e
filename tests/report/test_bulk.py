"""Rows written in bulk are what XlsxWriter writes a cell at a time."""

import re
import zipfile

import numpy as np
import openpyxl
import xlsxwriter
from python_calamine import CalamineWorkbook

from tarazu.report.bulk import Book

NUMBERS = np.array([1.5, np.nan, -2e-300, 1e22, 0.0, np.inf, 7.0])


def written(book):
    sheet, style = book.add_worksheet("S"), book.add_format({"num_format": "0.00"})
    sheet.write_string(0, 0, "a < b", style)
    if isinstance(book, Book):
        sheet.write_numbers(0, 2, NUMBERS, style)
    else:
        for at in np.flatnonzero(np.isfinite(NUMBERS)):
            sheet.write_number(0, 2 + int(at), NUMBERS[at], style)
    sheet.write_number(1, 1, 0.25, style)
    sheet.write_formula(1, 2, '=IF(C1<2,C1,"")', style, 1.5)
    chart = book.add_chart({"type": "line"})
    chart.add_series({"values": ["S", 0, 2, 0, 8]})
    sheet.insert_chart(3, 0, chart)
    book.close()
    if isinstance(book, Book):
        book.pack()
    return book.filename


def read(path):
    cells = [
        [(c.coordinate, c.value, c.number_format) for row in sheet for c in row if c.value is not None]
        for options in ({}, {"data_only": True}, {"read_only": True})
        for sheet in openpyxl.load_workbook(path, **options)
    ]
    points = re.findall(r'idx="(\d)"><c:v>([^<]+)', zipfile.ZipFile(path).read("xl/charts/chart1.xml").decode())
    return (
        cells,
        CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(),
        [(at, float(x)) for at, x in points],
    )


def test_every_reader_finds_the_same_cells_and_chart(tmp_path):
    assert read(written(Book(tmp_path / "bulk.xlsx"))) == read(written(xlsxwriter.Workbook(tmp_path / "plain.xlsx")))
