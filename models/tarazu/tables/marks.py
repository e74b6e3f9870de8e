"""What a fast workbook reader passes over: error cells, unsaved formulas, percentages and a sheet's size.

Calamine reads the first two as empty cells, which a SAM would take for zeros.
"""

import posixpath
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from tarazu.tables.grid import UNSAVED_FORMULA, Fault, column_number, error_cell


@dataclass
class Marks:
    rows: int = 0
    columns: int = 0
    faults: dict[tuple[int, int], Fault] = field(default_factory=dict)
    percents: list[tuple[int, int]] = field(default_factory=list)


def _plain(element: ElementTree.Element) -> tuple[str, dict[str, str]]:
    """The tag and attributes without their namespaces."""
    return element.tag.rpartition("}")[2], {key.rpartition("}")[2]: v for key, v in element.attrib.items()}


def _elements(root: ElementTree.Element, tag: str) -> list[dict[str, str]]:
    return [_plain(element)[1] for element in root.iterfind(f".//{{*}}{tag}")]


def xlsx_marks(archive: ZipFile, sheet: str) -> Marks:
    relations = _elements(ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels")), "Relationship")
    sheets = _elements(ElementTree.fromstring(archive.read("xl/workbook.xml")), "sheet")
    identity = next(entry["id"] for entry in sheets if entry["name"] == sheet)
    target = next(entry["Target"] for entry in relations if entry["Id"] == identity)
    xml = archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))
    percent_styles = _percent_styles(archive)
    marks = Marks()
    row = column = -1
    letters_to_number: dict[bytes, int] = {}
    for tag in re.finditer(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", xml, re.DOTALL):
        row_attributes, attributes, body = tag.groups()
        if row_attributes is not None:
            number = re.search(rb"\br=[\"'](\d+)", row_attributes)
            row, column = int(number[1]) - 1 if number else row + 1, -1
            continue
        if reference := _REFERENCE.search(attributes):
            if reference[1] not in letters_to_number:
                letters_to_number[reference[1]] = column_number(reference[1].decode())
            row, column = int(reference[2]) - 1, letters_to_number[reference[1]]
        else:
            column += 1
        if not body:
            continue
        marks.rows, marks.columns = max(marks.rows, row + 1), max(marks.columns, column + 1)
        if b'"e"' in attributes or b"'e'" in attributes:
            marks.faults[row, column] = error_cell(match[1].decode() if (match := _VALUE.search(body)) else "#N/A")
        elif b"f" in body and _FORMULA.search(body) and not _VALUE.search(body):
            # A formula that gave empty text was calculated.
            if b'"str"' not in attributes or not re.search(rb"<(\w+:)?v\b", body):
                marks.faults[row, column] = UNSAVED_FORMULA
        elif percent_styles and (style := _STYLE.search(attributes)) and int(style[1]) in percent_styles:
            marks.percents.append((row, column))
    return marks


_REFERENCE = re.compile(rb"\br=[\"']([A-Z]+)(\d+)")
_STYLE = re.compile(rb"\bs=[\"'](\d+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_VALUE = re.compile(rb"<(?:\w+:)?[vt](?:\s[^>/]*)?>([^<]+)<")


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


def _percent_styles(archive: ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    built_in = {"9", "10"}
    own = {entry["numFmtId"] for entry in _elements(styles, "numFmt") if is_percent_format(entry["formatCode"])}
    cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {number for number, style in enumerate(cells) if style.get("numFmtId") in built_in | own}


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    sheets: dict[str, Marks] = {}
    marks, row = Marks(), 0
    with archive.open("content.xml") as content:
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if event == "start" and element.tag.endswith("}table"):
                marks, row = sheets.setdefault(_plain(element)[1].get("name", ""), Marks()), 0
            elif event == "end" and element.tag.endswith("}table-row"):
                height = int(_plain(element)[1].get("number-rows-repeated", 1))
                _mark_ods_row(marks, element, row, height)
                row += height
                element.clear()
    return sheets


def _mark_ods_row(marks: Marks, cells: ElementTree.Element, row: int, height: int) -> None:
    column = 0
    for cell in cells:
        attributes = _plain(cell)[1]
        width = int(attributes.get("number-columns-repeated", 1))
        if "value-type" in attributes or "formula" in attributes:
            marks.rows, marks.columns = max(marks.rows, row + height), max(marks.columns, column + width)
            kinds = [kind for key, kind in cell.attrib.items() if key.endswith("}value-type")]
            # The first cells of a long run of one fault are enough to refuse it.
            block = [
                (row + down, column + across) for down in range(min(height, 100)) for across in range(min(width, 100))
            ]
            if "error" in kinds:
                marks.faults |= dict.fromkeys(block, error_cell("".join(cell.itertext())))
            elif "formula" in attributes and len(cell) == 0 and "value" not in attributes:
                marks.faults |= dict.fromkeys(block, UNSAVED_FORMULA)
            elif "percentage" in kinds:
                marks.percents += block
        column += width
