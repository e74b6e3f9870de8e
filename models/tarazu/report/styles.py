"""A workbook whose cells are written by type, so that text never becomes a formula, a link or a number."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from xlsxwriter.exceptions import FileCreateError

from tarazu.frame.exhibits import SCIENTIFIC, Entry, usual_decimals
from tarazu.report.bulk import Book
from tarazu.support.files import seal
from tarazu.support.messages import Message, say

MOST_ROWS = 1_000_000
"""Of a table in one sheet. Excel has 1,048,576, and XlsxWriter drops the rest without a word."""
INK = "#1F3A5F"
TINT = "#EAF0F7"
COLOURS = ("#1F5FA8", "#D9731A", "#2E8B57", "#B03A48", "#7454A6", "#8A6D3B", "#3A9BAF", "#6B7280")
CarryOut = Callable[[Callable[[], None]], object]

_PERSIAN_LETTER = re.compile("[\\u0621-\\u06d3]")
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "wrapped": {"text_wrap": True},
    "strong": {"bold": True, "bg_color": TINT},
    "title": {"bold": True, "font_size": 14, "font_color": INK},
    "question": {"bold": True, "font_size": 14, "font_color": INK, "text_wrap": True},
    "heading": {"bold": True, "font_size": 12, "font_color": INK},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": INK, "text_wrap": True, "valign": "vcenter"},
    "note": {"font_color": "#4B5563", "text_wrap": True},
    "lead": {"text_wrap": True, "font_size": 11},
    "warning": {"bg_color": "#FFF4D6", "text_wrap": True},
    "typed": {"bg_color": "#FFF9E5", "border": 1, "border_color": "#D9D2B6", "num_format": "@"},
    "remark": {"font_color": "#4B5563"},
    "input": {"bg_color": "#FFF9E5", "border": 1},
}


class Workbook:
    def __init__(self, path: Path, language: str) -> None:
        self.language = language
        self.book = Book(path)
        self._formats: dict[tuple[object, ...], Any] = {}
        self._names: set[str] = set()
        self.reserved = {"table data"}
        """Names that formulas use before their sheets are made."""

    def say(self, phrase: object) -> str:
        return say(phrase, self.language)

    def sheet(self, title: str) -> Any:
        stem = re.sub(r"[\[\]:*?/\\]", " ", self.say(title)).strip("' ")[:31] or "Sheet"
        taken = self._names | (self.reserved if isinstance(title, Message) else set())
        names = chain([stem], (f"{stem[:27]} {number}" for number in range(2, 999)))
        name = next(one for one in names if one.lower() not in taken)
        self._names.add(name.lower())
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        if self.language == "fa":
            sheet.right_to_left()
        return sheet

    def style(self, look: str = "plain", decimals: int | None = None, align: str = "", text: str = "") -> Any:
        """`align` is start, indented, end or center. The `text` to be shown sets the direction of reading."""
        is_persian = self.language == "fa" and bool(_PERSIAN_LETTER.search(text))
        key = (look, decimals, align, is_persian)
        if key not in self._formats:
            options = {"valign": "top"} | _LOOKS[look]
            if decimals is not None:
                options["num_format"] = (
                    "0.0E+00" if decimals == SCIENTIFIC else "#,##0" + "." * (decimals > 0) + "0" * decimals
                )
            if align:
                start = "right" if self.language == "fa" else "left"
                options["align"] = {"start": start, "indented": start, "end": "right"}.get(align, align)
                options["indent"] = int(align == "indented")
            if self.language == "fa":
                options |= {"font_name": "Tahoma", "font_size": options.get("font_size", 10)}
                options["reading_order"] = 2 if is_persian else 1
            self._formats[key] = self.book.add_format(options)
        return self._formats[key]

    def write(
        self,
        sheet: Any,
        row: int,
        column: int,
        entry: Entry,
        look: str = "plain",
        decimals: int | None = None,
        align: str = "",
    ) -> None:
        if isinstance(entry, float) and math.isfinite(entry):
            decimals = usual_decimals(entry) if decimals is None else decimals
            # Rounding noise would show as -0.00.
            shown = 0.0 if abs(entry) < 1e-11 and decimals != SCIENTIFIC else entry
            sheet.write_number(row, column, shown, self.style(look, decimals, "end"))
        elif isinstance(entry, int):
            sheet.write_number(row, column, entry, self.style(look, None, align or "end"))
        elif entry is None or isinstance(entry, float) or entry == "":
            if look not in ("plain", "wrapped"):
                sheet.write_blank(row, column, None, self.style(look))
        else:
            text = self.say(entry)
            # XlsxWriter would take this for the markup of rich text.
            text += " " * (text.startswith("<r>") and text.endswith("</r>"))
            sheet.write_string(row, column, text, self.style(look, None, align or "start", text))


@contextmanager
def new_workbook(path: Path, language: str = "en", carry_out: CarryOut = operator.call) -> Iterator[Workbook]:
    workbook = Workbook(path, language)
    yield workbook
    try:
        workbook.book.close()
    except FileCreateError as error:
        raise error.args[0] from None

    def finish() -> None:
        workbook.book.pack()
        seal(path)

    carry_out(finish)
