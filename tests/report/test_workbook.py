"""Cells and sheets of a workbook. Rows written in bulk must be what XlsxWriter writes a cell at a time."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from tarazu.frame.exhibits import Dated, Section, Table
from tarazu.report.bulk import Formulas
from tarazu.report.sheets import SectionWriter
from tarazu.report.workbook import new_workbook
from tarazu.support.messages import Label

ROWS = [
    [1.5, np.nan, -2e-300, 1e22, 0.0, np.inf, 7.0],
    [np.nan, 1.0, 0.0, np.nan],
    [1.0, 0.0],
    [3.0],
    [np.nan],
    [],
    list(range(40)),
]


def write_in_bulk(workbook, sheet, row, left, values, style):
    workbook.write_numbers(sheet, row, left, values, style)


def write_cell_by_cell(workbook, sheet, row, left, values, style):
    for position in np.flatnonzero(np.isfinite(values)).tolist():
        sheet.write_number(row, left + position, values[position], style)


def written(path, title, write_row):
    with new_workbook(path) as workbook:
        front, sheet = workbook.sheet("Front"), workbook.sheet(title)
        chart = workbook.book.add_chart({"type": "line"})
        for row, values in enumerate(ROWS):
            workbook.write(sheet, row, 0, '<c r="C1" t="b"><v>1</v></c>')
            style = None if row % 2 else workbook.style("plain", 2)
            write_row(workbook, sheet, row, 2, np.array(values, dtype=float), style)
            if values:
                cells = [title, row, 2, row, 1 + len(values)]
                chart.add_series({"name": [title, row, 0], "values": cells})
        front.insert_chart(3, 0, chart)
    return path


def read(path):
    cells = [
        [(cell.coordinate, cell.value, cell.number_format) for row in sheet for cell in row if cell.value is not None]
        for options in ({}, {"data_only": True}, {"read_only": True})
        for sheet in openpyxl.load_workbook(path, **options)
    ]
    with zipfile.ZipFile(path) as archive:
        caches = re.findall(r"<c:val>.*?</c:val>", archive.read("xl/charts/chart1.xml").decode())
    points = [{int(at): float(value) for at, value in re.findall(r'idx="(\d+)"><c:v>([^<]+)', xml)} for xml in caches]
    return cells, CalamineWorkbook.from_path(path).get_sheet_by_index(1).to_python(), points


@pytest.mark.parametrize("title", ["Data", "Tom's <R&D>! data", "داده‌های نمودار"])
def test_every_reader_finds_the_same_cells_and_chart(tmp_path, title):
    cells, values, points = read(written(tmp_path / "bulk.xlsx", title, write_in_bulk))
    assert (cells, values, points) == read(written(tmp_path / "plain.xlsx", title, write_cell_by_cell))
    assert points[0] == {0: 1.5, 2: -2e-300, 3: 1e22, 4: 0.0, 6: 7.0}


def test_a_long_title_may_have_an_apostrophe_where_it_is_cut(tmp_path):
    with new_workbook(tmp_path / "book.xlsx") as workbook:
        for _ in range(2):
            workbook.sheet("x" * 30 + "'s income")
    assert openpyxl.load_workbook(tmp_path / "book.xlsx").sheetnames == ["x" * 30, "x" * 27 + " 2"]


@pytest.mark.parametrize("title", ["Table data", Label("table DATA")])
def test_a_users_table_does_not_take_the_name_of_the_hidden_sheet(tmp_path, title):
    table = Table(title, ["Result", "Value"], [["GDP", Dated(2.0, np.array([1.0, 2.0]))]], periods=[1395, 1396])
    with new_workbook(tmp_path / "book.xlsx") as workbook:
        writer = SectionWriter(workbook)
        writer.add(Section(title, [table]))
        writer.finish()
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book.sheetnames == [f"{title} 2", "Table data"]
    assert [cell.value for cell in book["Table data"][2]][:2] == [1, 2]


@pytest.mark.parametrize("shape", [(0, 3), (1, 3), (2, 2), (3, 1), (5, 4)])
def test_a_block_of_numbers_stands_between_the_rows_around_it(tmp_path, shape):
    values = np.arange(np.prod(shape)).reshape(shape) / 7 - 1.5
    values[1:2, :1] = np.nan
    with new_workbook(tmp_path / "block.xlsx") as workbook:
        sheet = workbook.sheet("Block")
        workbook.write(sheet, 0, 0, "above")
        workbook.write_block(sheet, 1, values)
        workbook.write(sheet, 1 + len(values), 0, "below")
    by_calamine = CalamineWorkbook.from_path(str(tmp_path / "block.xlsx")).get_sheet_by_index(0).to_python()
    by_openpyxl = list(openpyxl.load_workbook(tmp_path / "block.xlsx").active.values)
    for above, *rows, below in (by_calamine, by_openpyxl):
        assert (above[0], below[0]) == ("above", "below")
        found = [[np.nan if cell in ("", None) else cell for cell in row] for row in rows]
        np.testing.assert_allclose(np.reshape(found, shape), values, rtol=1e-15)


@pytest.mark.parametrize("columns", [[2], [1, 2], [1, 5, 27]])
def test_a_row_of_formulas_keeps_their_places_values_and_format(tmp_path, columns):
    texts = [f'IF(A1<"<&,>",{column}/8,0)' for column in columns]
    with new_workbook(tmp_path / "formulas.xlsx") as workbook:
        sheet = workbook.sheet("Formulas")
        workbook.write_formulas(sheet, 3, Formulas(columns, texts, np.array(columns) / 8), workbook.style("plain", 3))
        workbook.write(sheet, 3, 30, "after")
    typed, saved = (openpyxl.load_workbook(tmp_path / "formulas.xlsx", data_only=only).active for only in (False, True))
    found = {cell.column - 1: cell.value for cell in typed[4] if cell.value is not None}
    assert found == {column: f"={text}" for column, text in zip(columns, texts)} | {30: "after"}
    assert [saved[4][column].value for column in columns] == [column / 8 for column in columns]
    assert {typed[4][column].number_format for column in columns} == {"#,##0.000"}
