"""Opening a file of tables. Its first bytes say what it is, whatever its name."""

import glob
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from tarazu.support.errors import InputError
from tarazu.support.faults import fault_of_the_computer
from tarazu.support.messages import Message
from tarazu.support.paths import reachable
from tarazu.support.text import fold, suggest
from tarazu.tables import special_cells
from tarazu.tables.delimited import decode, read_delimited
from tarazu.tables.gams_text import find_tables
from tarazu.tables.grid import (
    DATE,
    MOST_CELLS,
    UNSAVED_FORMULA,
    Cell,
    Grid,
    Percent,
    Window,
    error_cell,
    require_small_file,
    require_small_sheet,
)
from tarazu.tables.har import is_har, read_har
from tarazu.tables.symbols import Symbols

_SMALL_SHEET_BYTES = 500_000
_BYTES_SEARCHED_FOR_TABLE = 2_000_000
# In UTF-16, a zero byte stands between the letters.
_WORD_TABLE = re.compile(rb"(?i)t\0?a\0?b\0?l\0?e")
_TABLE_TAG = re.compile(r"\s*(?=<).*?<(?:ss:)?table[\s>]", re.IGNORECASE | re.DOTALL)
_BYTES_SEARCHED_FOR_DIMENSION = 10_000
_DIMENSION_TAG = re.compile(rb"<(?:\w+:)?dimension\b[^>]*?(?:/>|>\s*</(?:\w+:)?dimension>)")
_ZIP_SIGNATURE, _XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_bytes(path: Path) -> bytes:
    try:
        require_small_file(path.name, reachable(path).stat().st_size)
        return reachable(path).read_bytes()
    except FileNotFoundError:
        neighbours = [other.name for other in reachable(path.parent).glob("*") if other.is_file()]
        hint = suggest(path.name, neighbours) if neighbours else Message("Check the path.")
        if in_subfolder := next(reachable(path.parent).glob(f"*/{glob.escape(path.name)}"), None):
            hint = Message("Did you mean {spelling}?", spelling=path.parent / in_subfolder.parent.name / path.name)
        raise InputError(Message("{path}: there is no such file. {hint}", path=path, hint=hint)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            Message("{path} cannot be read: {reason}. Name a file that you can open.", path=path, reason=reason)
        ) from None


def _is_markup(data: bytes) -> bool:
    # Without its zero bytes and its byte order mark, UTF-16 shows its tags as any other encoding does.
    return bool(_TABLE_TAG.match(data[:_BYTES_SEARCHED_FOR_TABLE].decode("ascii", "ignore").replace("\0", "")))


class Book:
    """The sheets of a workbook, each read when it is asked for. A text file has one sheet, without a name."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self.name = path.name
        data = read_bytes(path)
        self.digest = sha256(data).hexdigest()
        self._grids: dict[str | None, Grid] = {}
        self.sheets: list[str] = []
        self.used: set[str | None] = set()
        """The sheets whose tables were taken, so that a run can point out the others."""
        self.symbols: Symbols | None = None
        """The arrays of a GAMS or GEMPACK file, which has no sheets."""
        self._reader: _ZippedWorkbook | _XlsWorkbook
        if data.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE)):
            with self._damage_explained():
                self._reader = (
                    _ZippedWorkbook(self.name, data)
                    if data.startswith(_ZIP_SIGNATURE)
                    else _XlsWorkbook(self.name, data)
                )
            self.sheets = self._reader.sheets
        elif path.suffix.lower() == ".dta":
            self._grids[None] = _read_stata(self.name, data)
        elif b"GAMSGDX" in data[:40]:
            # The readers of rare formats are imported only for such a file, which keeps every run's start short.
            from tarazu.tables.gdx import read_gdx

            self.symbols = read_gdx(self.name, data)
        elif is_har(path, data):
            self.symbols = read_har(self.name, data)
        elif _is_markup(data):
            from tarazu.tables.markup import read_markup

            self._grids[None] = read_markup(self.name, data, encoding)
        elif _WORD_TABLE.search(data[:_BYTES_SEARCHED_FOR_TABLE]) and (
            tables := find_tables(self.name, decode(self.name, data, encoding).text)
        ):
            self.symbols = tables
        else:
            self._grids[None] = read_delimited(self.name, data, encoding)

    def find(self, *names: str) -> str | None:
        """Returns the first sheet that has one of these names, in any spelling, or None."""
        wanted = [fold(name) for name in names]
        return next((sheet for sheet in self.sheets if fold(sheet) in wanted), None)

    def grid(self, sheet: str | None) -> Grid:
        """Returns the cells of a sheet. None stands for the single sheet of a text file."""
        if sheet not in self._grids:
            if not self.sheets:
                raise InputError(
                    Message(
                        "{name} is a text file, and has no sheet {sheet}. Leave the sheet out.",
                        name=self.name,
                        sheet=sheet,
                    )
                )
            found = self.find(sheet or "")
            if found is None:
                raise InputError(
                    Message(
                        "{name} has no sheet {sheet}. {suggestion}",
                        name=self.name,
                        sheet=sheet,
                        suggestion=suggest(sheet or "", self.sheets),
                    )
                )
            with self._damage_explained():
                self._grids[sheet] = self._reader.read(found)
        return self._grids[sheet]

    def is_small(self, sheet: str) -> bool:
        """Whether a sheet is no larger than a table that people type, and so is quick to read."""
        with self._damage_explained():
            return isinstance(self._reader, _XlsWorkbook) or self._reader.size(sheet) < _SMALL_SHEET_BYTES

    def grids(self) -> list[Grid]:
        if self.symbols:
            raise InputError(
                Message(
                    "{name} is a {form} file, which is read as a SAM only. Save this table as .xlsx or .csv.",
                    name=self.name,
                    form=self.symbols.form,
                )
            )
        return [self.grid(sheet) for sheet in self.sheets] or list(self._grids.values())

    @contextmanager
    def _damage_explained(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # Calamine's panics are not Exceptions.
            if fault_of_the_computer(error):
                raise
            raise InputError(
                Message(
                    "{name} cannot be opened as a workbook ({error}). It may be damaged or have a password: open "
                    "it in Excel, and save it as .xlsx without one.",
                    name=self.name,
                    error=error,
                )
            ) from None


class _ZippedWorkbook:
    """Reads xlsx, xlsm and ods files, which are zip archives, through Calamine."""

    def __init__(self, name: str, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._name = name
        self._archive = ZipFile(io.BytesIO(data))
        require_small_file(name, sum(member.file_size for member in self._archive.infolist()), is_unpacked=True)
        self._ods_sheets = (
            special_cells.ods_special_cells(self._archive) if "content.xml" in self._archive.namelist() else {}
        )
        for sheet, found in self._ods_sheets.items():
            require_small_sheet(Message("{file}, sheet {sheet}", file=name, sheet=sheet), found.rows, found.columns)
        self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(_without_wrong_extents(self._archive) or data))
        self.sheets = [entry.name for entry in self._workbook.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        self._hidden = {
            entry.name for entry in self._workbook.sheets_metadata if entry.visible != SheetVisibleEnum.Visible
        }

    def size(self, sheet: str) -> int:
        return (
            0 if self._ods_sheets else self._archive.getinfo(special_cells.xlsx_member(self._archive, sheet)).file_size
        )

    def read(self, sheet: str) -> Grid:
        grid = Grid(self._name, sheet, [])
        found = self._ods_sheets.get(sheet) or special_cells.xlsx_special_cells(self._archive, sheet)
        require_small_sheet(grid.place, found.rows, found.columns)
        content = self._workbook.get_sheet_by_name(sheet)
        grid.rows = [_as_cells(row) for row in content.to_python(skip_empty_area=False)]
        grid.merged = [Window(*first, last[0] + 1, last[1] + 1) for first, last in content.merged_cell_ranges or []]
        grid.merged += found.merged
        grid.hidden_rows, grid.hidden_columns = found.hidden_rows, found.hidden_columns
        grid.is_hidden = sheet in self._hidden
        for place, fault in found.faults.items():
            grid.put(*place, fault)
        for place in found.percents:
            if isinstance(cell := grid.cell(*place), float):
                grid.put(*place, Percent(cell))
        return grid


def _without_wrong_extents(archive: ZipFile) -> bytes | None:
    """Returns a copy without the sheets' dimension tags if one is wrong, which Excel ignores and Calamine does not."""

    def has_wrong_extent(member: str) -> bool:
        with archive.open(member) as content:
            tag = _DIMENSION_TAG.search(content.read(_BYTES_SEARCHED_FOR_DIMENSION))
        if not tag:
            return False
        stated = re.search(r"ref=.([^\"']*)", tag[0].decode("latin-1"))
        block = stated[1] if stated else ""
        block = block if ":" in block else f"{block}:{block}"
        try:
            extent = Window.parse(block)
        except InputError:
            return True
        return str(extent) != block or extent.bottom * extent.right > MOST_CELLS

    sheets = [member for member in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member)]
    if not any(map(has_wrong_extent, sheets)):
        return None
    copy = io.BytesIO()
    with ZipFile(copy, "w") as target:
        for member in archive.namelist():
            content = archive.read(member)
            target.writestr(member, _DIMENSION_TAG.sub(b"", content, 1) if member in sheets else content)
    return copy.getvalue()


def _as_cells(row: list[Any]) -> list[Cell]:
    """Turns Calamine's values into numbers and text. Whatever is neither of them is a date or a time."""
    if set(map(type, row)) <= {str, float}:
        return row
    convert: dict[type, Any] = {str: str, float: float, int: float, bool: lambda flag: str(flag).upper()}
    return [convert[type(cell)](cell) if type(cell) in convert else DATE for cell in row]


class _XlsWorkbook:
    """Reads the old xls format through xlrd, which, unlike Calamine, tells error cells from empty ones."""

    def __init__(self, name: str, data: bytes) -> None:
        import xlrd

        self._name = name
        self._workbook = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        self.sheets: list[str] = self._workbook.sheet_names()

    def read(self, sheet: str) -> Grid:
        content = self._workbook.sheet_by_name(sheet)
        rows = [[self._cell(cell) for cell in row] for row in content.get_rows()]
        merged = [Window(top, left, bottom, right) for top, bottom, left, right in content.merged_cells]
        grid = Grid(self._name, sheet, rows, merged, is_hidden=bool(content.visibility))
        grid.hidden_rows = {row for row, info in content.rowinfo_map.items() if info.hidden}
        grid.hidden_columns = {column for column, info in content.colinfo_map.items() if info.hidden}
        return grid

    def _cell(self, cell: Any) -> Cell:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = self._workbook.format_map.get(self._workbook.xf_list[cell.xf_index].format_key)
            is_percent = style is not None and special_cells.is_percent_format(style.format_str or "")
            return Percent(cell.value) if is_percent else cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        # xlwt, which leaves its files unsigned, stores every formula as empty text.
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and self._workbook.user_name.strip() in ("", "None"):
            return UNSAVED_FORMULA
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        return DATE if cell.ctype == xlrd.XL_CELL_DATE else cell.value


def _read_stata(name: str, data: bytes) -> Grid:
    """Reads a Stata file as a table under its variables' names. Coded values are given by their labels."""
    import pandas as pd

    try:
        frame = pd.read_stata(io.BytesIO(data))
    except Exception as error:
        if fault_of_the_computer(error):
            raise
        raise InputError(
            Message(
                "{name} cannot be opened as a Stata file ({error}). Save it again, or as CSV.", name=name, error=error
            )
        ) from None
    filled = frame.astype(object).where(frame.notna(), "")
    rows: list[list[Cell]] = [
        [float(value) if isinstance(value, int | float) else str(value) for value in row]
        for row in filled.to_numpy().tolist()
    ]
    return Grid(name, None, [list(map(str, frame.columns)), *rows], decimal=".")
