"""Sections as sheets: tables with frozen headers, notes, and Excel's own charts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tarazu.frame.exhibits import Chart, Dated, Entry, Section, Table
from tarazu.report.sheet_charts import WIDTH, Charts, height_of
from tarazu.report.sheet_periods import Periods
from tarazu.report.workbook import MOST_ROWS, Workbook
from tarazu.support.messages import Message, join

_GOES_ON = Message("The table goes on in the next sheet.")
_WIDEST, _PROSE, _TEXT_WIDTH = 52, 70, 110
_LINE_HEIGHT = 15
_ROW_PIXELS = 20
_LANDSCAPE, _PORTRAIT = (988, 650), (660, 978)
"""What A4 has room for, in pixels."""


class SectionWriter:
    """Call `finish` last: it adds the sheets that hold the numbers of charts and of other years."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self._charts, self._periods = Charts(workbook), Periods(workbook)

    def add(self, section: Section, title: str = "", warnings: Sequence[str] = ()) -> None:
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
        self._add_sheet(replace(section, items=sheets[0]), title, warnings)
        for items in sheets[1:]:
            self._add_sheet(Section(section.title, items), "", ())

    def _add_sheet(self, section: Section, title: str, warnings: Sequence[str]) -> None:
        sheet = self.workbook.sheet(section.title)
        sheet.hide_gridlines(2)
        tables = [item for item in section.items if isinstance(item, Table)]
        charts, widths = [item for item in section.items if isinstance(item, Chart)], self._widths(tables)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        is_upright = bool(section.lead) and sum(widths) < 170
        across, down = _PORTRAIT if is_upright else _LANDSCAPE
        if is_upright:
            sheet.set_portrait()
        used = max(7 * max(sum(widths), _TEXT_WIDTH), 0 if is_upright or len(charts) < 2 else 2 * WIDTH + 20)
        self._page, row = _Page(sheet, down * max(used / across, 1)), 0
        if title or not tables:
            row = self._paragraphs(sheet, [title or section.title], 0, widths, "question")
        if section.lead:
            row = self._paragraphs(sheet, section.lead, row, widths, "lead")
            row = self._place_charts(sheet, charts[:1], row, self._page, 1)
            charts = charts[1:]
        row = self._paragraphs(sheet, warnings, row, widths, "warning") + bool(warnings or section.lead)
        for table in tables:
            if table.periods and not self._periods.is_current(sheet, table):
                self._periods.offer(sheet, row, table)
                row += 1
            if table is tables[0] and not section.lead:
                sheet.freeze_panes(row + 2 if len(tables) == 1 else row, int(len(table.columns) > 6))
                if len(section.items) == 1:
                    sheet.repeat_rows(row + 1)
            row = self._table(sheet, table, row, widths)
            row = self._paragraphs(sheet, [table.note] if table.note else [], row, widths, "note") + 1
        row = self._paragraphs(sheet, section.paragraphs, row, widths, "note")
        self._place_charts(sheet, charts, row + 1, self._page, 1 if is_upright else 2)

    def _widths(self, tables: list[Table]) -> list[float]:
        widths = [9.0] * max([len(table.columns) for table in tables], default=0)
        for table in tables:
            for column, heading in enumerate(table.columns):
                words = self.workbook.say(heading)
                needed = [len(words) / 2.5, *map(len, words.split())]
                if not self._spans(table, column, len(widths)):
                    needed += [
                        len(table.formatted(column, row[column], self.workbook.language)) for row in table.rows[:2000]
                    ]
                widths[column] = max(widths[column], min(max(needed) + 3, _WIDEST))
        for table, last in ((table, len(table.columns) - 1) for table in tables):
            if self._spans(table, last, len(widths)) and (lacking := _PROSE - sum(widths[last:])) > 5:
                widths += [lacking] * any(len(self.workbook.say(row[last])) > _PROSE for row in table.rows)
        return widths

    def _spans(self, table: Table, column: int, columns: int) -> bool:
        """A last column of text takes the room that a wider table on the sheet leaves."""
        is_last = column == len(table.columns) - 1 < columns - 1
        return is_last and not any(isinstance(row[column], int | float) for row in table.rows)

    def _table(self, sheet: Any, table: Table, row: int, widths: list[float]) -> int:
        book, last = self.workbook, len(table.columns) - 1
        spans = self._spans(table, last, len(widths))
        room = [*widths[:last], sum(widths[last:]) if spans else widths[last]]
        numeric = table.numeric_columns()
        aligns = [
            "start",
            *("end" if own else "indented" if before else "start" for before, own in pairwise(numeric)),
        ]
        book.write(sheet, row, 0, table.title, "heading")
        self._page.set_row(row, 20)
        strong = set(table.strong_rows)
        rows: list[Sequence[Entry]] = [table.columns, *table.rows]
        for number, cells in enumerate(rows, -1):
            row += 1
            texts = [(book.say(cell), width) for cell, width in zip(cells, room) if isinstance(cell, str)]
            lines = max([_lines(text, width) for text, width in texts], default=1)
            look = "header" if number < 0 else "strong" if number in strong else "wrapped" if lines > 1 else "plain"
            if lines > 1 and look != "strong":
                self._page.set_row(row, _LINE_HEIGHT * lines + 2)
            if spans:
                sheet.merge_range(row, last, row, len(widths) - 1, "", book.style(look))
            for column, cell in enumerate(cells):
                decimals = table.decimals_of(column, cell) if isinstance(cell, float) and math.isfinite(cell) else None
                if isinstance(cell, Dated):
                    style, value = book.style(look, table.decimals_of(column), "end"), float(cell)
                    sheet.write_formula(
                        row, column, self._periods.formula(cell), style, "" if math.isnan(value) else round(value, 11)
                    )
                else:
                    book.write(sheet, row, column, cell, look, decimals, aligns[column])
        return row + 1

    def _paragraphs(self, sheet: Any, paragraphs: Sequence[str], row: int, widths: list[float], look: str) -> int:
        padded, columns = [*widths, *[8.5] * 16], 2
        while sum(padded[:columns]) < _TEXT_WIDTH:
            columns += 1
        for paragraph in paragraphs:
            sheet.merge_range(row, 0, row, columns - 1, "", self.workbook.style(look))
            self.workbook.write(sheet, row, 0, paragraph, look)
            size = 1.4 if look == "question" else 1
            lines = _lines(self.workbook.say(paragraph), sum(padded[:columns]) / size)
            self._page.set_row(row, size * _LINE_HEIGHT * lines + 5)
            row += 1
        return row

    def _place_charts(self, sheet: Any, charts: list[Chart], row: int, page: "_Page", across: int) -> int:
        for side_by_side in (charts[at : at + across] for at in range(0, len(charts), across)):
            rows = math.ceil(max(map(height_of, side_by_side)) / _ROW_PIXELS) + 1
            page.keep_together(row, rows)
            for number, chart in enumerate(side_by_side):
                width = WIDTH if across > 1 else _PORTRAIT[0] - 20
                self._charts.insert(sheet, chart, row, number * (WIDTH + 12), width)
            row += rows
        return row

    def finish(self) -> None:
        self._charts.finish()
        self._periods.finish()


class _Page:
    """Breaks printed pages so that none cuts a chart."""

    def __init__(self, sheet: Any, room: float) -> None:
        self._sheet, self._room = sheet, 0.94 * room
        self.heights: dict[int, float] = {}
        self._breaks = [0]

    def set_row(self, row: int, points: float) -> None:
        self.heights[row] = points * _ROW_PIXELS / _LINE_HEIGHT
        self._sheet.set_row(row, points)

    def keep_together(self, first: int, rows: int) -> None:
        for row in range(first, first + rows):
            # A hair off the default, so that it is saved and no program refits it to its font.
            self.set_row(row, _LINE_HEIGHT + 0.05)
        if (
            sum(self.heights.get(row, _ROW_PIXELS) for row in range(self._breaks[-1], first + rows)) > self._room
            and first > 2
        ):
            self._breaks.append(first)
            self._sheet.set_h_pagebreaks(self._breaks[1:])


def _lines(text: str, width: float) -> int:
    lines, used = 1, 0
    for word in text.split():
        lines, used = (
            (lines + 1, len(word))
            if used and used + 1 + len(word) > width - 1
            else (lines, used + bool(used) + len(word))
        )
    return lines
