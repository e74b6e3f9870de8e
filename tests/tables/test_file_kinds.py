"""Files that are not what their names say, text in old code pages, and GEMPACK's header arrays."""

import re
import struct
from zipfile import ZipFile

import numpy as np
import pytest

import tarazu
from helpers import CASES
from tarazu.support.messages import Severity, severity_of


@pytest.mark.parametrize(
    ("encoding", "names", "severity"),
    [
        ("windows-1251", ("Хлеб", "Сельское хозяйство"), Severity.WARNING),
        ("windows-1254", ("Tarım", "İçecek"), Severity.WARNING),
        ("windows-1250", ("Przemysł", "Zemědělství"), Severity.WARNING),
        ("gbk", ("农业", "工业"), Severity.WARNING),
        ("windows-1256", ("كشاورزي", "نفت و گاز"), Severity.DETAIL),
        ("windows-1252", ("Ménages", "Öl"), Severity.DETAIL),
    ],
)
def test_a_code_page_is_guessed_and_named(tmp_path, encoding, names, severity):
    (tmp_path / "sam.csv").write_bytes(",{0},{1}\n{0},,5\n{1},5,\n".format(*names).encode(encoding))
    sam = tarazu.read_sam(tmp_path / "sam.csv")
    assert sam.accounts == names
    (note,) = sam.origin.cautions
    assert "--encoding" in note
    assert severity_of(note) is severity
    assert tarazu.read_sam(tmp_path / "sam.csv", encoding=encoding).origin.cautions == ()


def test_an_unknown_code_page_gets_a_warning(tmp_path):
    (tmp_path / "sam.csv").write_bytes(",Γεωργία,Εργασία\nΓεωργία,,5\nΕργασία,5,\n".encode("windows-1253"))
    assert severity_of(*tarazu.read_sam(tmp_path / "sam.csv").origin.cautions) is Severity.WARNING


@pytest.mark.parametrize("name", ["html-table.xls", "rows-only-dimension.xlsx"])
def test_files_that_excel_opens_are_read(name):
    sam = tarazu.read_sam(CASES / "sams" / name)
    assert (len(sam.accounts), sam.values.sum()) == (12, 1210)


@pytest.mark.parametrize("extent", ["A:M", "M13:A1", "A1:XFD1048576", "A0:B0", ""])
def test_any_wrong_dimension_is_ignored(tmp_path, extent):
    with ZipFile(CASES / "sams" / "rows-only-dimension.xlsx") as source, ZipFile(tmp_path / "s.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(b'ref="1:13"', f'ref="{extent}"'.encode(), source.read(name)))
    assert tarazu.read_sam(tmp_path / "s.xlsx").values.sum() == 1210


PAGE = """<html><head><meta charset="windows-1251"><style>td {color: red}</style></head><table><tr><td>Menu</table>
<TABLE><tr><td colspan=3>SAM<tr><td rowspan=2><td colspan=2>pays<tr><th>Хлеб<th>R&amp;D
<tr><td>Хлеб<td>&nbsp;<td x:num="1234.5">1,235<tr><td>R&amp;D<td><b>1,234.5</b><sup>1</sup><td></TABLE>"""
XML = """<?xml version="1.0" encoding="windows-1251"?><Workbook><Worksheet ss:Name="SAM"><Table>
<Row><Cell ss:Index="2"><Data ss:Type="String">Хлеб</Data></Cell>
<Cell><Data ss:Type="String">R&amp;D</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">Хлеб</Data></Cell><Cell/><Cell><Data ss:Type="Number">1234.5</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">R&amp;D</Data></Cell><Cell><Data ss:Type="Number">1234.5</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


@pytest.mark.parametrize("text", [PAGE, XML], ids=["html", "xml"])
@pytest.mark.parametrize("encoding", ["windows-1251", "utf-16"])
def test_markup_saved_as_xls(tmp_path, text, encoding):
    (tmp_path / "sam.xls").write_bytes(text.encode(encoding))
    sam = tarazu.read_sam(tmp_path / "sam.xls")
    assert (sam.accounts, sam.values.tolist()) == (("Хлеб", "R&D"), [[0, 1234.5], [1234.5, 0]])


VALUES = np.array([[0, 0, 7], [5, 0, 0], [2, 5, 0]], dtype="<f4")


def integers(*numbers):
    return struct.pack(f"<{len(numbers)}i", *numbers)


def har_records(storage):
    """One header, whose labels and whose full array are each spread over two records."""
    sizes, cells = (7, 3, 3, 1, 1, 1, 1, 1), VALUES.ravel(order="F")
    records = [
        (b"RE" + storage).ljust(76) + integers(*sizes),
        integers(1, 1, 2) + b"SAM".ljust(12) + integers(1) + b"ACC".ljust(12) * 2 + b"kk" + integers(0, 0, 0),
        integers(2, 3, 2) + b"goods".ljust(12) + b"labour".ljust(12),
        integers(1, 3, 1) + b"households".ljust(12),
    ]
    if storage == b"SPSE":
        places = np.flatnonzero(cells)
        records += [integers(4, 4, 4) + b" " * 80, integers(1, 4, 4, *(places + 1)) + cells[places].tobytes()]
    else:
        records += [integers(5, *sizes), integers(4, 1, 3, 1, 2, *[1] * 10), integers(3) + cells[:6].tobytes()]
        records += [integers(2, 1, 3, 3, 3, *[1] * 10), integers(1) + cells[6:].tobytes()]
    return [b"SAM ", *(b"    " + record for record in records)]


def fortran_file(records):
    return b"".join(integers(len(record)) + record + integers(len(record)) for record in records)


def lahey_file(records):
    def length(count):
        return bytes([count << 2]) if count < 64 else struct.pack("<H", count << 2 | 1)

    opened = [length(len(record)) + record for record in records]
    return b"\xfd" + b"".join(record + length(len(record))[::-1] for record in opened)


@pytest.mark.parametrize("storage", [b"FULL", b"SPSE"])
@pytest.mark.parametrize("file_of", [fortran_file, lahey_file])
def test_header_arrays_are_read_whole_or_refused(tmp_path, storage, file_of):
    path, records = tmp_path / "sam.har", har_records(storage)
    path.write_bytes(file_of(records))
    sam, names = tarazu.read_sam(path), ("goods", "labour", "households")
    assert [[sam[row, column] for column in names] for row in names] == VALUES.tolist()
    for damaged in (file_of(records)[:-9], file_of(records[:-1])):
        path.write_bytes(damaged)
        with pytest.raises(tarazu.InputError, match="not a whole HAR file"):
            tarazu.read_sam(path)
