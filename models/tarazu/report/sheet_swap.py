"""Putting new sheets into a copy of a user's workbook, whose other sheets stay exactly as they are.

A library that loads and saves a workbook drops its charts and the saved values of its formulas, and a run needs those
values. So the other parts of the file are copied untouched. This relies on the file format alone: ECMA-376, part 1.
"""

import posixpath
import re
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from xml.dom.minidom import Document, Element, parseString
from zipfile import ZIP_DEFLATED, ZipFile

from tarazu.support.files import seal
from tarazu.tables.special_cells import xlsx_member

_BOOK, _RELATIONS, _TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
_STYLES, _STRINGS, _CALCULATION_ORDER = "xl/styles.xml", "xl/sharedStrings.xml", "xl/calcChain.xml"
_RELATION_NAMESPACE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_BOOK_TYPE = b"spreadsheetml.sheet.main+xml"
_STYLE_LISTS = "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst".split()
"""In the order that the format demands."""
_FIRST_CUSTOM_FORMAT = 164


def can_swap_sheets(path: Path) -> bool:
    """Whether a file is a plain .xlsx workbook, and not one with macros or in another format."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return False
    with ZipFile(path) as archive:
        has_parts = {_BOOK, _RELATIONS, _TYPES, _STYLES} <= set(archive.namelist())
        return has_parts and _BOOK_TYPE in archive.read(_TYPES) and _SHEET_NAMESPACE.encode() in archive.read(_BOOK)


def sheets_that_refer_to(path: Path, sheets: list[str], targets: list[str]) -> list[str]:
    """Returns those of the sheets whose formulas take a cell from one of the `targets`."""
    names = "|".join(re.escape(target) for target in targets)
    reference = re.compile(rf"<(?:\w+:)?f\b[^>]*>[^<]*(?<!\w)(?:{names})(?:'|&apos;)?!")
    with ZipFile(path) as archive:
        return [sheet for sheet in sheets if reference.search(archive.read(xlsx_member(archive, sheet)).decode())]


def swap_sheets(
    original: Path, new: Path, path: Path, replacing: Mapping[str, str], edit_kept: Callable[[bytes], bytes]
) -> None:
    """Copies `original` to `path`, with all the sheets of the workbook `new`, which XlsxWriter wrote.

    Args:
        original: The user's workbook.
        new: The workbook of new sheets.
        path: The file to write.
        replacing: For a new sheet, the user's sheet whose place and name it takes. The others go at the end.
        edit_kept: Is applied to the XML of each sheet that is kept.
    """
    with ZipFile(original) as source, ZipFile(new) as donor:
        parts = {name: source.read(name) for name in source.namelist()}
        book, relations, types, styles = (parseString(parts[name]) for name in (_BOOK, _RELATIONS, _TYPES, _STYLES))
        for name in parts:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                parts[name] = edit_kept(parts[name])
        first_style, first_condition = _add_styles(styles, parseString(donor.read(_STYLES)))
        strings = re.findall(rb"<si>(.*?)</si>", donor.read(_STRINGS), re.DOTALL)
        for sheet in (entry.getAttribute("name") for entry in _all(parseString(donor.read(_BOOK)), "sheet")):
            if sheet in replacing:
                member = xlsx_member(source, replacing[sheet])
                # The old sheet's comments and drawings belong to cells that have gone.
                folder, file = posixpath.split(member)
                parts.pop(f"{folder}/_rels/{file}.rels", None)
            else:
                member = next(name for number in count(1) if (name := f"xl/worksheets/sheet{number}.xml") not in parts)
                _register(book, relations, types, sheet, member)
            parts[member] = _standing_alone(
                donor.read(xlsx_member(donor, sheet)), strings, first_style, first_condition
            )
    # Excel calls a file damaged if this list names a formula that has gone, and makes the list again if it is missing.
    parts.pop(_CALCULATION_ORDER, None)
    for entry in (*_all(relations, "Relationship"), *_all(types, "Override")):
        if "calcChain" in entry.getAttribute("Target") + entry.getAttribute("PartName") and entry.parentNode:
            entry.parentNode.removeChild(entry)
    for name, document in ((_BOOK, book), (_RELATIONS, relations), (_TYPES, types), (_STYLES, styles)):
        parts[name] = document.toxml("UTF-8")
    with ZipFile(path, "w", ZIP_DEFLATED) as target:
        for name, content in parts.items():
            target.writestr(name, content)
    seal(path)


def _all(document: Document, tag: str) -> list[Element]:
    return list(document.getElementsByTagNameNS("*", tag))


def _children(element: Element) -> list[Element]:
    return [child for child in element.childNodes if isinstance(child, Element)]


def _append(document: Document, parent_tag: str, tag: str, attributes: Mapping[str, str]) -> None:
    parent = _all(document, parent_tag)[0]
    element = document.createElementNS(parent.namespaceURI, f"{parent.prefix}:{tag}" if parent.prefix else tag)
    for name, value in attributes.items():
        element.setAttribute(name, value)
    parent.appendChild(element)


def _register(book: Document, relations: Document, types: Document, name: str, member: str) -> None:
    """Makes a new sheet known in the three lists that a workbook keeps, under a name that is still free."""
    sheets = _all(book, "sheet")
    taken = {sheet.getAttribute("name").lower() for sheet in sheets}
    names = (f"{name} {number}" if number > 1 else name for number in count(1))
    identities = {entry.getAttribute("Id") for entry in _all(relations, "Relationship")}
    identity = next(f"rId{number}" for number in count(1) if f"rId{number}" not in identities)
    attributes = {
        "name": next(free for free in names if free.lower() not in taken),
        "sheetId": str(1 + max(int(sheet.getAttribute("sheetId")) for sheet in sheets)),
        "xmlns:r": _RELATION_NAMESPACE,
        "r:id": identity,
    }
    _append(book, "sheets", "sheet", attributes)
    relation = {"Id": identity, "Type": f"{_RELATION_NAMESPACE}/worksheet", "Target": member.removeprefix("xl/")}
    _append(relations, "Relationships", "Relationship", relation)
    _append(types, "Types", "Override", {"PartName": f"/{member}", "ContentType": _SHEET_TYPE})


def _style_list(styles: Document, tag: str) -> Element:
    """Returns one of the lists of a workbook's styles, which is added in its place if it is missing."""
    root = _all(styles, "styleSheet")[0]
    present = {child.localName: child for child in _children(root)}
    if tag in present:
        return present[tag]
    element = styles.createElementNS(root.namespaceURI, f"{root.prefix}:{tag}" if root.prefix else tag)
    later = [present[name] for name in _STYLE_LISTS[_STYLE_LISTS.index(tag) :] if name in present]
    root.insertBefore(element, later[0] if later else None)
    return element


def _add_styles(styles: Document, new: Document) -> tuple[int, int]:
    """Adds the new styles after the user's. Returns the numbers of the first new cell style and conditional style."""
    first = {tag: len(_children(_style_list(styles, tag))) for tag in ("fonts", "fills", "borders", "cellXfs", "dxfs")}
    used_formats = [int(entry.getAttribute("numFmtId")) for entry in _all(styles, "numFmt")]
    format_shift = max([_FIRST_CUSTOM_FORMAT, *used_formats]) + 1 - _FIRST_CUSTOM_FORMAT
    shifts = {"fontId": first["fonts"], "fillId": first["fills"], "borderId": first["borders"]}
    for tag in ("numFmts", *first):
        entries = _style_list(styles, tag)
        for entry in _children(_style_list(new, tag)):
            is_custom = int(entry.getAttribute("numFmtId") or 0) >= _FIRST_CUSTOM_FORMAT
            for attribute, shift in (shifts | {"numFmtId": format_shift if is_custom else 0}).items():
                if entry.hasAttribute(attribute):
                    entry.setAttribute(attribute, str(int(entry.getAttribute(attribute)) + shift))
            if entries.prefix:
                entry.setAttribute("xmlns", _SHEET_NAMESPACE)
            entries.appendChild(styles.importNode(entry, True))
        entries.setAttribute("count", str(len(_children(entries))))
    return first["cellXfs"], first["dxfs"]


def _standing_alone(sheet: bytes, strings: list[bytes], first_style: int, first_condition: int) -> bytes:
    """Returns a new sheet's XML with its styles' new numbers, and with its texts in its cells."""

    def shifted(shift: int) -> Callable[[re.Match[bytes]], bytes]:
        return lambda found: b'%b"%d"' % (found[1], int(found[2]) + shift)

    sheet = re.sub(rb'(<(?:c|row|col) [^>]*?\b(?:s|style)=)"(\d+)"', shifted(first_style), sheet)
    sheet = re.sub(rb'(<cfRule [^>]*?dxfId=)"(\d+)"', shifted(first_condition), sheet)
    sheet = sheet.replace(b' tabSelected="1"', b"")
    return re.sub(rb't="s"><v>(\d+)</v>', lambda found: b't="inlineStr"><is>%b</is>' % strings[int(found[1])], sheet)
