"""A workbook whose cells are written by type, so that text never becomes a formula, a link or a number."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path
from typing import Any

import xlsxwriter

from tarazu.frame.exhibits import SCIENTIFIC, Entry, usual_decimals
from tarazu.report.bulk import AfterCopies, Formulas, Rows, fill_rows, write_placeholders
from tarazu.report.words import PERSIAN_LETTER, fit_for_xml
from tarazu.support.arrays import Floats
from tarazu.support.files import seal
from tarazu.support.messages import Message, say

MOST_ROWS = 1_000_000
"""The most rows of a table in one sheet. Excel has 1,048,576, and XlsxWriter drops the rest without a word."""
ROUNDING_NOISE = 1e-11
"""A smaller number is written as zero, since it would show as -0.00."""

_INK, _TINT = "#1F3A5F", "#EAF0F7"
_A4 = 9
_LEFT_TO_RIGHT, _RIGHT_TO_LEFT = 1, 2
_LONGEST_SHEET_NAME = 31
_EXCELS_OWN_SHEETS = ("History",)
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "wrapped": {"text_wrap": True},
    "strong": {"bold": True, "bg_color": _TINT},
    "title": {"bold": True, "font_size": 14, "font_color": _INK},
    "question": {"bold": True, "font_size": 14, "font_color": _INK, "text_wrap": True},
    "heading": {"bold": True, "font_size": 12, "font_color": _INK},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": _INK, "text_wrap": True, "valign": "vcenter"},
    "note": {"font_color": "#4B5563", "text_wrap": True},
    "lead": {"text_wrap": True, "font_size": 11},
    "warning": {"bg_color": "#FFF4D6", "text_wrap": True},
    "typed": {"bg_color": "#FFF9E5", "border": 1, "border_color": "#D9D2B6", "num_format": "@"},
    "remark": {"font_color": "#4B5563"},
    "input": {"bg_color": "#FFF9E5", "border": 1},
}


class Workbook:
    """A workbook in one language. `book` is XlsxWriter's own workbook, and the sheets are XlsxWriter's too."""

    def __init__(self, language: str) -> None:
        self.language = language
        self._draft = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._draft, {"in_memory": True})
        self._formats: dict[tuple[object, ...], Any] = {}
        self._rows_by_sheet: dict[str, Rows] = {}
        self._rows_of_texts: dict[str, dict[tuple[int, str], int]] = {}
        self.reserved_names: set[str] = set()
        """Formulas use these names before their sheets are made, so a user's table must not take one."""

    def say(self, phrase: object) -> str:
        return say(phrase, self.language)

    def sheet(self, title: str) -> Any:
        """A new sheet, with the nearest name that Excel allows and that is still free."""
        words = re.sub(r"[\[\]:*?/\\\t\n\r]", " ", fit_for_xml(self.say(title))).lstrip("' ") or "Sheet"
        taken = {_without_case(name) for name in (*self._rows_by_sheet, *self.reserved_names, *_EXCELS_OWN_SHEETS)}
        numbered = (f"{_cut(words, _LONGEST_SHEET_NAME - 4)} {number}" for number in count(2))
        names = chain([_cut(words, _LONGEST_SHEET_NAME)], numbered)
        sheet = self.book.add_worksheet(next(name for name in names if _without_case(name) not in taken))
        self._rows_by_sheet[sheet.get_name()] = {}
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        if self.language == "fa":
            sheet.right_to_left()
        return sheet

    def style(self, look: str = "plain", decimals: int | None = None, align: str = "", text: str = "") -> Any:
        """A cell format. `align` is start, indented, end or center. The `text` sets the direction of reading."""
        is_persian = self.language == "fa" and bool(PERSIAN_LETTER.search(text))
        key = (look, decimals, align, is_persian)
        if key not in self._formats:
            options = {"valign": "top"} | _LOOKS[look]
            if decimals is not None:
                options["num_format"] = number_format(decimals)
            if align:
                start = "right" if self.language == "fa" else "left"
                options["align"] = {"start": start, "indented": start, "end": "right"}.get(align, align)
                options["indent"] = int(align == "indented")
            if self.language == "fa":
                options |= {"font_name": "Tahoma", "font_size": options.get("font_size", 10)}
                options["reading_order"] = _RIGHT_TO_LEFT if is_persian else _LEFT_TO_RIGHT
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
        """Writes one cell. A number that is not finite leaves it empty."""
        if isinstance(entry, float) and math.isfinite(entry):
            decimals = usual_decimals(entry) if decimals is None else decimals
            shown = 0.0 if abs(entry) < ROUNDING_NOISE and decimals != SCIENTIFIC else entry
            sheet.write_number(row, column, shown, self.style(look, decimals, "end"))
        elif isinstance(entry, int):
            sheet.write_number(row, column, entry, self.style(look, None, align or "end"))
        elif isinstance(entry, Message) or (isinstance(entry, str) and entry):
            # An empty message is written too, which keeps the text beside it from running over into its cell.
            text = self.say(entry)
            write_text(sheet, row, column, text, self.style(look, None, align or "start", text))
        elif look not in ("plain", "wrapped"):
            sheet.write_blank(row, column, None, self.style(look))

    def write_numbers(self, sheet: Any, row: int, left: int, values: Floats, style: Any = None) -> None:
        """Writes the rest of a row quickly, from the column `left`. What is not finite leaves its cell empty."""
        if len(values) > 1:
            write_placeholders(sheet, row, left, left + len(values) - 1, style)
            self._rows_by_sheet[sheet.get_name()][row + 1] = values
        elif len(values) and math.isfinite(values[0]):
            sheet.write_number(row, left, float(values[0]), style)

    def write_labelled(self, sheet: Any, row: int, labels: Sequence[str], values: Floats, style: Any) -> None:
        """Writes a row of texts and then numbers. It is quickest if each text stands further up in its column too."""
        rows_of_texts = self._rows_of_texts.setdefault(sheet.get_name(), {})
        texts = [(column, self.say(label)) for column, label in enumerate(labels)]
        if all(text in rows_of_texts for text in texts) and len(values):
            write_placeholders(sheet, row, 0, len(labels) + len(values) - 1, style)
            self._rows_by_sheet[sheet.get_name()][row + 1] = AfterCopies(
                [rows_of_texts[text] for text in texts], values
            )
            return
        for column, text in texts:
            write_text(sheet, row, column, text, self.style("plain", None, "start", text))
            rows_of_texts[column, text] = row + 1
        self.write_numbers(sheet, row, len(labels), values, style)

    def write_formulas(self, sheet: Any, row: int, formulas: Formulas, style: Any) -> None:
        """Writes one or more formulas quickly. The cells between them must stay empty."""
        first, last = formulas.columns[0], formulas.columns[-1]
        if first < last:
            write_placeholders(sheet, row, first, last, style)
            self._rows_by_sheet[sheet.get_name()][row + 1] = formulas
        else:
            sheet.write_formula(row, first, formulas.texts[0], style, float(formulas.values[0]))

    def write_block(self, sheet: Any, top: int, values: Floats) -> None:
        """Writes a matrix quickly, from the first column. Its rows must hold nothing else, and serve no chart."""
        count, width = values.shape
        one_by_one = range(count)
        if count > 1 and width > 1:
            write_placeholders(sheet, top, 0, width - 1, None)
            self._rows_by_sheet[sheet.get_name()][top + 1] = values[:-1]
            # The last row is written by itself, so that XlsxWriter records how far the sheet reaches.
            one_by_one = one_by_one[-1:]
        for row in one_by_one:
            self.write_numbers(sheet, top + row, 0, values[row])

    def save(self, path: Path) -> None:
        self.book.close()
        fill_rows(self._draft, path, self._rows_by_sheet)
        seal(path)


def _cut(name: str, length: int) -> str:
    """The start of a sheet's name. Excel counts an emoji as two letters, and allows no apostrophe at the end."""
    return name.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore").rstrip("' ")


def _without_case(name: str) -> str:
    return name.upper().casefold()


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for the markup of rich text.
        text += " "
    sheet.write_string(row, column, text, style)


def reference(sheet_name: str, cells: str) -> str:
    """Cells of another sheet, as a formula names them."""
    quoted = sheet_name.replace("'", "''")
    return f"'{quoted}'!{cells}"


def number_format(decimals: int) -> str:
    """Excel's code for a number with so many decimals."""
    if decimals == SCIENTIFIC:
        return "0.0E+00"
    return "#,##0." + "0" * decimals if decimals > 0 else "#,##0"


@contextmanager
def new_workbook(path: Path, language: str = "en") -> Iterator[Workbook]:
    """A workbook that is saved when the block ends without an error."""
    workbook = Workbook(language)
    yield workbook
    workbook.save(path)
