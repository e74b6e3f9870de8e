"""Finds what Calamine passes over in a workbook: error cells, unsaved formulas, percentages and hidden rows.

Calamine reads the first two as empty cells, which a SAM would take for zeros.
"""

import posixpath
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from tarazu.tables.grid import UNCALCULATED_FORMULA, UNSAVED_FORMULA, Fault, Window, column_number, error_cell


@dataclass
class SpecialCells:
    """The special cells of one sheet. `rows` and `columns` say how far its filled cells reach."""

    rows: int = 0
    columns: int = 0
    faults: dict[tuple[int, int], Fault] = field(default_factory=dict)
    percents: list[tuple[int, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Window] = field(default_factory=list)
    """The merged cells of an ods sheet. Calamine itself finds those of an xlsx sheet."""


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """Returns an element's attributes, named without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def _elements(root: ElementTree.Element, tag: str) -> list[dict[str, str]]:
    return [_attributes(element) for element in root.iterfind(f".//{{*}}{tag}")]


def xlsx_member(archive: ZipFile, sheet: str) -> str:
    """Returns the name of the XML file, within the zip archive, that holds a sheet."""
    relations = _elements(ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels")), "Relationship")
    sheets = _elements(ElementTree.fromstring(archive.read("xl/workbook.xml")), "sheet")
    identity = next(entry["id"] for entry in sheets if entry["name"] == sheet)
    target = next(entry["Target"] for entry in relations if entry["Id"] == identity)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def xlsx_special_cells(archive: ZipFile, sheet: str) -> SpecialCells:
    """Scans a sheet's XML with regular expressions, which is much faster than parsing it."""
    xml = archive.read(xlsx_member(archive, sheet))
    percent_styles = _percent_styles(archive)
    # Libraries that cannot calculate store 0 for a formula, and ask Excel to work it out on opening.
    is_uncalculated = bool(re.search(rb"fullCalcOnLoad=[\"'](1|true)", archive.read("xl/workbook.xml")))
    special = SpecialCells()
    for found in re.finditer(rb"<(?:\w+:)?col\b[^>]*>", xml):
        ends = [re.search(rb"\b" + end + rb"=[\"'](\d+)", found[0]) for end in (b"min", b"max")]
        if _HIDDEN.search(found[0]) and ends[0] and ends[1]:
            special.hidden_columns |= set(range(int(ends[0][1]) - 1, min(int(ends[1][1]), _MOST_HIDDEN)))
    row = column = -1
    letters_to_number: dict[bytes, int] = {}
    for tag in re.finditer(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", xml, re.DOTALL):
        row_attributes, attributes, body = tag.groups()
        if row_attributes is not None:
            number = re.search(rb"\br=[\"'](\d+)", row_attributes)
            row, column = int(number[1]) - 1 if number else row + 1, -1
            if _HIDDEN.search(row_attributes):
                special.hidden_rows.add(row)
            continue
        if reference := _REFERENCE.search(attributes):
            if reference[1] not in letters_to_number:
                letters_to_number[reference[1]] = column_number(reference[1].decode())
            row, column = int(reference[2]) - 1, letters_to_number[reference[1]]
        else:
            column += 1
        if not body:
            continue
        special.rows = max(special.rows, row + 1)
        special.columns = max(special.columns, column + 1)
        if b'"e"' in attributes or b"'e'" in attributes:
            special.faults[row, column] = error_cell(match[1].decode() if (match := _VALUE.search(body)) else "#N/A")
        elif b"f" in body and _FORMULA.search(body) and not _VALUE.search(body):
            # A formula that gave empty text was calculated.
            if b'"str"' not in attributes or not re.search(rb"<(\w+:)?v\b", body):
                special.faults[row, column] = UNSAVED_FORMULA
        elif is_uncalculated and b"f" in body and _STORED_ZERO.search(body):
            special.faults[row, column] = UNCALCULATED_FORMULA
        elif percent_styles and (style := _STYLE.search(attributes)) and int(style[1]) in percent_styles:
            special.percents.append((row, column))
    return special


_REFERENCE = re.compile(rb"\br=[\"']([A-Z]+)(\d+)")
_STYLE = re.compile(rb"\bs=[\"'](\d+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
# The cells of a solved SAM are formulas too, and tarazu stores their true values.
_STORED_ZERO = re.compile(rb"<(?:\w+:)?f\b[^>]*>(?!INDEX\('SAM cells).*?<(?:\w+:)?v>0(?:\.0*)?<", re.DOTALL)
_HIDDEN = re.compile(rb"\bhidden=[\"'](?:1|true)")
_MOST_HIDDEN = 10_000
_VALUE = re.compile(rb"<(?:\w+:)?[vt](?:\s[^>/]*)?>([^<]+)<")


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


def _percent_styles(archive: ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    built_in = {"9", "10"}
    custom = {entry["numFmtId"] for entry in _elements(styles, "numFmt") if is_percent_format(entry["formatCode"])}
    cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {number for number, style in enumerate(cells) if style.get("numFmtId") in built_in | custom}


def ods_special_cells(archive: ZipFile) -> dict[str, SpecialCells]:
    """Returns the special cells of each sheet, by its name."""
    sheets: dict[str, SpecialCells] = {}
    special = SpecialCells()
    row = 0
    column = 0
    with archive.open("content.xml") as content:
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if event == "start" and element.tag.endswith("}table"):
                special = sheets.setdefault(_attributes(element).get("name", ""), SpecialCells())
                row = 0
                column = 0
            elif event == "end" and element.tag.endswith("}table-column"):
                width = int(_attributes(element).get("number-columns-repeated", 1))
                special.hidden_columns |= _hidden(element, column, width)
                column += width
            elif event == "end" and element.tag.endswith("}table-row"):
                height = int(_attributes(element).get("number-rows-repeated", 1))
                _scan_ods_row(special, element, row, height)
                special.hidden_rows |= _hidden(element, row, height)
                row += height
                element.clear()
    return sheets


def _hidden(element: ElementTree.Element, first: int, count: int) -> set[int]:
    is_hidden = _attributes(element).get("visibility", "visible") != "visible"
    return set(range(first, first + min(count, _MOST_HIDDEN))) if is_hidden else set()


def _scan_ods_row(special: SpecialCells, cells: ElementTree.Element, row: int, height: int) -> None:
    column = 0
    for cell in cells:
        attributes = _attributes(cell)
        width = int(attributes.get("number-columns-repeated", 1))
        down, across = (int(attributes.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down > 1 or across > 1:
            special.merged.append(Window(row, column, row + down, column + across))
        if "value-type" in attributes or "formula" in attributes:
            special.rows = max(special.rows, row + height)
            special.columns = max(special.columns, column + width)
            kinds = [kind for key, kind in cell.attrib.items() if key.endswith("}value-type")]
            # The first cells of a long run of one fault are enough to refuse it.
            block = [
                (row + down, column + across) for down in range(min(height, 100)) for across in range(min(width, 100))
            ]
            if "error" in kinds:
                special.faults |= dict.fromkeys(block, error_cell("".join(cell.itertext())))
            elif "formula" in attributes and len(cell) == 0 and "value" not in attributes:
                special.faults |= dict.fromkeys(block, UNSAVED_FORMULA)
            elif "percentage" in kinds:
                special.percents += block
        column += width
