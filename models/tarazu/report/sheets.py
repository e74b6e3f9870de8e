"""Sections as sheets: tables with frozen headers, notes, and Excel's own charts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tarazu.frame.comparison import SUMMARY
from tarazu.frame.exhibits import Chart, Dated, Entry, Section, Table
from tarazu.frame.verdict import DOES_IT_HOLD
from tarazu.report.first_page import WHAT_IS_ASSUMED, FinishedPage
from tarazu.report.sheet_charts import WIDTH, ChartWriter, height_of
from tarazu.report.sheet_periods import PeriodPicker
from tarazu.report.workbook import MOST_ROWS, Workbook
from tarazu.support.messages import Message, join, say

_GOES_ON = Message("The table goes on in the next sheet.")
# Widths are in characters.
_WIDEST_COLUMN, _LONG_TEXT_WIDTH, _PARAGRAPH_WIDTH, _WIDEST_UPRIGHT_SHEET = 52, 70, 110, 170
_FIRST_PAGE_WIDTH = 140
"""It has room for two charts side by side."""
_DEFAULT_WIDTH = 8.5
_ROWS_MEASURED = 2000
_CHARACTER_PIXELS, _ROW_PIXELS, _ROW_POINTS = 7, 20, 15
_A4_LANDSCAPE_PIXELS, _A4_PORTRAIT_PIXELS = (988, 650), (660, 978)


class SectionWriter:
    """Writes each section on a sheet. Call `finish` last: it adds the numbers of charts and of other years."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self._charts, self._periods = ChartWriter(workbook), PeriodPicker(workbook)

    def add_first_page(self, page: FinishedPage) -> None:
        """The first sheet, which prints on one upright page."""
        widths = _column_widths([page.table], self.workbook.language) if page.table else []
        widths = widths if len(widths) > 1 else [1.0, 1.0]
        widths = [width * max(_FIRST_PAGE_WIDTH / sum(widths), 1) for width in widths]
        sheet = self.workbook.sheet(SUMMARY)
        layout = _SheetInProgress(sheet, widths, is_upright=True, charts_across=2)
        sheet.fit_to_pages(1, 1)
        sheet.set_margins(0.5, 0.5, 0.5, 0.5)

        def write(paragraphs: Sequence[str], look: str) -> None:
            self._write_paragraphs(layout, paragraphs, look, len(widths))

        write([page.question], "question")
        write(page.answer, "lead")
        layout.row += 1
        if page.table:
            self._write_table(layout, page.table)
            write([page.table.note] if page.table.note else [], "note")
            layout.row += 1
        width = min(WIDTH, int(_CHARACTER_PIXELS * sum(widths) / 2) - 10)
        for number, chart in enumerate(page.charts):
            self._charts.insert(sheet, chart, layout.row, number * (width + 8), width)
        for _ in range(math.ceil(max(map(height_of, page.charts), default=0) / _ROW_PIXELS)):
            # The rows get their height here, since the default differs with the font.
            layout.next_row(points=_ROW_POINTS + 0.5)
        for heading, sentences in ((DOES_IT_HOLD, page.verdict), (WHAT_IS_ASSUMED, page.assumed)):
            if sentences:
                write([heading], "heading")
                write(sentences, "wrapped")
        write(page.warnings, "warning")

    def add(self, section: Section, title: str = "") -> None:
        """Rows that a sheet has no room for go on in further sheets."""
        sheets: list[list[Table | Chart]] = [[]]
        room = MOST_ROWS
        for item in section.items:
            while isinstance(item, Table) and len(item.rows) > room:
                note = join([item.note, _GOES_ON]) if item.note else _GOES_ON
                sheets[-1].append(replace(item, rows=item.rows[:room], note=note))
                item = replace(item, rows=item.rows[room:], strong_rows=[row - room for row in item.strong_rows])
                sheets.append([])
                room = MOST_ROWS
            sheets[-1].append(item)
            room -= len(item.rows) if isinstance(item, Table) else 0
        self._add_sheet(replace(section, items=sheets[0]), title)
        for items in sheets[1:]:
            self._add_sheet(Section(section.title, items), "")

    def finish(self) -> None:
        self._charts.finish()
        self._periods.finish()

    def _add_sheet(self, section: Section, title: str) -> None:
        tables = [item for item in section.items if isinstance(item, Table)]
        charts = [item for item in section.items if isinstance(item, Chart)]
        widths = _column_widths(tables, self.workbook.language)
        is_upright = bool(section.lead) and sum(widths) < _WIDEST_UPRIGHT_SHEET
        charts_across = 1 if is_upright else 2
        sheet = self.workbook.sheet(section.title)
        layout = _SheetInProgress(sheet, widths, is_upright, min(charts_across, len(charts)))

        if title or section.lead or not tables:
            self._write_paragraphs(layout, [title or section.title], "question")
        self._write_paragraphs(layout, section.warnings, "warning")
        if section.lead:
            self._write_paragraphs(layout, section.lead, "lead")
            self._place_charts(layout, charts[:1], 1)
            charts = charts[1:]
            layout.row += 1
        for table in tables:
            if table.periods and not self._periods.serves(sheet, table):
                self._periods.offer(sheet, layout.row, table)
                layout.row += 1
            if table is tables[0] and not section.lead:
                # A single table keeps its title and headings in view. Several keep only the choice of the period.
                frozen_rows = layout.row + 2 if len(tables) == 1 else layout.row
                sheet.freeze_panes(frozen_rows, 1 if len(table.columns) > 6 else 0)
                if len(section.items) == 1:
                    sheet.repeat_rows(layout.row + 1)
            self._write_table(layout, table)
            self._write_paragraphs(layout, [table.note] if table.note else [], "note")
            layout.row += 1
        self._write_paragraphs(layout, section.paragraphs, "note")
        layout.row += 1
        self._place_charts(layout, charts, charts_across)

    def _write_table(self, layout: "_SheetInProgress", table: Table) -> None:
        workbook, sheet, last = self.workbook, layout.sheet, len(table.columns) - 1
        spans = _last_column_spans(table, len(layout.widths))
        widths = [*layout.widths[:last], sum(layout.widths[last:])] if spans else layout.widths
        alignments = ["start"]
        for follows_numbers, has_numbers in pairwise(table.numeric_columns()):
            alignments.append("end" if has_numbers else "indented" if follows_numbers else "start")
        workbook.write(sheet, layout.row, 0, table.title, "heading")
        layout.next_row(points=20)
        looks = {-1: "header"} | dict.fromkeys((row for row in table.strong_rows if row >= 0), "strong")
        rows: list[Sequence[Entry]] = [table.columns, *table.rows]
        for number, entries in enumerate(rows, -1):
            texts = [(workbook.say(entry), width) for entry, width in zip(entries, widths) if isinstance(entry, str)]
            lines = max([_line_count(text, width) for text, width in texts], default=1)
            look = looks.get(number, "wrapped" if lines > 1 else "plain")
            if spans:
                sheet.merge_range(layout.row, last, layout.row, len(layout.widths) - 1, "", workbook.style(look))
            for column, entry in enumerate(entries):
                if isinstance(entry, Dated):
                    style = workbook.style(look, table.decimals_of(column), "end")
                    # Rounding noise would show as -0.00.
                    value = "" if math.isnan(entry) else round(float(entry), 11)
                    sheet.write_formula(layout.row, column, self._periods.formula(entry), style, value)
                elif isinstance(entry, float) and math.isfinite(entry):
                    workbook.write(sheet, layout.row, column, entry, look, table.decimals_of(column, entry))
                else:
                    workbook.write(sheet, layout.row, column, entry, look, align=alignments[column])
            layout.next_row(points=_ROW_POINTS * lines + 2 if lines > 1 and look != "strong" else None)

    def _write_paragraphs(
        self, layout: "_SheetInProgress", paragraphs: Sequence[str], look: str, columns: int = 2
    ) -> None:
        """Each paragraph fills merged cells, for which Excel does not find the height by itself."""
        widths = [*layout.widths, *[_DEFAULT_WIDTH] * 16]
        while sum(widths[:columns]) < _PARAGRAPH_WIDTH:
            columns += 1
        font_scale = 1.4 if look == "question" else 1
        for paragraph in paragraphs:
            layout.sheet.merge_range(layout.row, 0, layout.row, columns - 1, "", self.workbook.style(look))
            self.workbook.write(layout.sheet, layout.row, 0, paragraph, look)
            lines = _line_count(self.workbook.say(paragraph), sum(widths[:columns]) / font_scale)
            layout.next_row(points=font_scale * _ROW_POINTS * lines + 5)

    def _place_charts(self, layout: "_SheetInProgress", charts: list[Chart], across: int) -> None:
        page_width, _ = _A4_PORTRAIT_PIXELS
        width = WIDTH if across > 1 else page_width - 20
        for first in range(0, len(charts), across):
            side_by_side = charts[first : first + across]
            for number, chart in enumerate(side_by_side):
                self._charts.insert(layout.sheet, chart, layout.row, number * (WIDTH + 12), width)
            layout.keep_together(math.ceil(max(map(height_of, side_by_side)) / _ROW_PIXELS) + 1)


class _SheetInProgress:
    """A sheet that is filled from the top: its columns, the next free row, and page breaks that cut no chart."""

    def __init__(self, sheet: Any, widths: list[float], is_upright: bool, charts_across: int) -> None:
        self.sheet, self.widths, self.row = sheet, widths, 0
        self._row_pixels: dict[int, float] = {}
        self._page_starts = [0]
        sheet.hide_gridlines(2)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        if is_upright:
            sheet.set_portrait()
        # A sheet is shrunk to the paper's width, so a wider one has more rows on a page.
        paper_width, paper_height = _A4_PORTRAIT_PIXELS if is_upright else _A4_LANDSCAPE_PIXELS
        used_width = max(_CHARACTER_PIXELS * max(sum(widths), _PARAGRAPH_WIDTH), charts_across * (WIDTH + 10))
        self._page_pixels = 0.94 * paper_height * max(used_width / paper_width, 1)

    def next_row(self, points: float | None) -> None:
        """Leaves the present row, with a height of so many points unless that is None."""
        if points is not None:
            self._row_pixels[self.row] = points * _ROW_PIXELS / _ROW_POINTS
            self.sheet.set_row(self.row, points)
        self.row += 1

    def keep_together(self, rows: int) -> None:
        """Passes over so many rows, and starts a new page above them if the present one has no room."""
        first = self.row
        self.row += rows
        filled = sum(self._row_pixels.get(row, _ROW_PIXELS) for row in range(self._page_starts[-1], self.row))
        if filled > self._page_pixels and first > 2:
            self._page_starts.append(first)
            self.sheet.set_h_pagebreaks(self._page_starts[1:])


def _column_widths(tables: list[Table], language: str) -> list[float]:
    """Widths that suit all the tables of one sheet."""
    widths = [9.0] * max([len(table.columns) for table in tables], default=0)
    for table in tables:
        spans = _last_column_spans(table, len(widths))
        for column, heading in enumerate(table.columns):
            words = say(heading, language)
            # A heading may wrap over up to three lines, but not within a word.
            needed = [len(words) / 2.5, *(len(word) + 1 for word in words.split())]
            if not (spans and column == len(table.columns) - 1):
                needed += [len(table.formatted(column, row[column], language)) for row in table.rows[:_ROWS_MEASURED]]
            widths[column] = max(widths[column], min(max(needed) + 3, _WIDEST_COLUMN))
    # Long texts in a last column get one more column to spread into.
    for table in tables:
        lacking = _LONG_TEXT_WIDTH - sum(widths[len(table.columns) - 1 :])
        has_long_text = any(
            isinstance(row[-1], str) and len(say(row[-1], language)) > _LONG_TEXT_WIDTH for row in table.rows
        )
        if lacking > 5 and _last_column_spans(table, len(widths)) and has_long_text:
            widths.append(lacking)
    return widths


def _last_column_spans(table: Table, sheet_columns: int) -> bool:
    """A last column of text takes the room that a wider table on the sheet leaves."""
    return len(table.columns) < sheet_columns and not any(isinstance(row[-1], int | float) for row in table.rows)


def _line_count(text: str, width: float) -> int:
    """The number of lines over which Excel wraps a text."""
    lines, used = 1, 0
    for word in text.split():
        if used and used + 1 + len(word) > width - 1:
            lines, used = lines + 1, 0
        used += len(word) + 1 if used else len(word)
    return lines
