"""Tables in HTML, or in Excel 2003's XML. Statistical offices' websites often save both with the ending .xls."""

import re
from html.parser import HTMLParser

from tarazu.support.messages import Message
from tarazu.tables.delimited import decode
from tarazu.tables.grid import Grid, Window, require_small_sheet

_DECLARED_ENCODING = re.compile(rb"<(?:meta|\?xml)[^>]*(?:charset|encoding)=[\"']?([\w-]+)", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")
_UNSHOWN = ("script", "style", "comment", "sup")
"""Tags whose text is no part of a cell's value. A raised footnote mark would else join the digits before it."""


def read_markup(name: str, data: bytes, encoding: str | None) -> Grid:
    """Returns all the file's tables on one sheet, with an empty row after each."""
    declared = _DECLARED_ENCODING.search(data[:4096])
    decoded = decode(name, data, encoding or (declared[1].decode() if declared else None))
    form = Message("a web page's table, in {encoding}", encoding=decoded.encoding)
    parser = _TableParser(Grid(name, None, [], form=form, encoding_note=decoded.note))
    parser.feed(decoded.text)
    parser.close()
    parser.end_cell()
    return parser.grid


class _TableParser(HTMLParser):
    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self.grid = grid
        self._row = -1
        self._table_top = 0
        self._next_column = 0
        self._cell: Window | None = None
        self._texts: list[str] = []
        self._stored_number = ""
        self._is_number = False
        self._is_shown = True
        self._from_above: list[Window] = []
        """The merged cells that reach down into this row."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        attributes = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        counts = {key: int(value) for key, value in attributes.items() if re.fullmatch(r"[0-9]{1,7}", value)}
        if tag == "table":
            self.end_cell()
            self._row += bool(self.grid.rows)
            self._table_top = self._row + 1
        elif tag in ("tr", "row"):
            self.end_cell()
            self._row = max(self._row + 1, self._table_top + counts.get("index", 0) - 1)
            self._next_column = 0
            self._from_above = [block for block in self._from_above if block.bottom > self._row]
        elif tag in ("td", "th", "cell"):
            self.end_cell()
            self._start_cell(counts)
            # Excel keeps a number's full value here, and shows it rounded.
            self._stored_number = attributes.get("x:num", "")
        elif tag == "data":
            self._is_number = attributes.get("type") == "Number"
        elif tag in ("br", "p", "div"):
            self._texts.append(" ")
        elif tag in _UNSHOWN:
            self._is_shown = False

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in ("td", "th", "cell", "tr", "row", "table"):
            self.end_cell()
        elif tag in _UNSHOWN:
            self._is_shown = True

    def handle_data(self, data: str) -> None:
        if self._cell and self._is_shown:
            self._texts.append(data)

    def _start_cell(self, counts: dict[str, int]) -> None:
        row = max(self._row, 0)
        column = max(self._next_column, counts.get("index", 0) - 1)
        for block in sorted(self._from_above, key=lambda block: block.left):
            if block.left <= column < block.right:
                column = block.right
        height = counts.get("rowspan") or 1 + counts.get("mergedown", 0)
        width = counts.get("colspan") or 1 + counts.get("mergeacross", 0)
        require_small_sheet(self.grid.file, row + height, column + width)
        self._cell = Window(row, column, row + height, column + width)
        self._next_column = column + width
        self._texts = []
        self._is_number = False
        self._is_shown = True
        if height > 1 or width > 1:
            self.grid.merged.append(self._cell)
        if height > 1:
            self._from_above.append(self._cell)

    def end_cell(self) -> None:
        """Stores the cell that is open, if any. HTML need not close a cell before the next begins."""
        if self._cell:
            text = " ".join("".join(self._texts).split())
            number = text if self._is_number else self._stored_number
            self.grid.put(self._cell.top, self._cell.left, float(number) if _PLAIN_NUMBER.fullmatch(number) else text)
            self._cell = None
