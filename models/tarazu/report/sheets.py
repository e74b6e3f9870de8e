"""Sections as sheets: tables with frozen headers, notes, and Excel's own charts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tarazu.exhibits import Chart, Entry, Section, Table
from tarazu.report import styles
from tarazu.report.styles import COLOURS, Workbook
from tarazu.text import Phrase, Text, join

_GOES_ON = Text("The table goes on in the next sheet.", "ادامه جدول در برگه بعد است.")
_WIDEST = 52
_LINE_HEIGHT = 15
_CHART_SIZE = (500, 335)
_DASHES = ("solid", "dash", "square_dot", "dash_dot")


class SectionWriter:
    """Call `finish` last: it adds the sheet that holds the charts' numbers."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self._charts: list[tuple[Chart, Any]] = []

    def add(self, section: Section, title: Phrase = "", warnings: Sequence[Phrase] = ()) -> None:
        """Rows that a sheet has no room for go on in further sheets."""
        sheets: list[list[Table | Chart]] = [[]]
        room = styles.MOST_ROWS
        for item in section.items:
            while isinstance(item, Table) and len(item.rows) > room:
                note = join([item.note, _GOES_ON]) if item.note else _GOES_ON
                sheets[-1].append(replace(item, rows=item.rows[:room], note=note))
                item = replace(item, rows=item.rows[room:], strong_rows=[row - room for row in item.strong_rows])
                sheets.append([])
                room = styles.MOST_ROWS
            sheets[-1].append(item)
            room -= len(item.rows) if isinstance(item, Table) else 0
        self._add_sheet(replace(section, items=sheets[0]), title, warnings)
        for items in sheets[1:]:
            self._add_sheet(Section(section.title, items), "", ())

    def _add_sheet(self, section: Section, title: Phrase, warnings: Sequence[Phrase]) -> None:
        book, sheet = self.workbook, self.workbook.sheet(section.title)
        sheet.hide_gridlines(2)
        tables = [item for item in section.items if isinstance(item, Table)]
        widths = self._widths(tables)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        row = 0
        if title or not tables:
            book.write(sheet, 0, 0, title or section.title, "title")
            sheet.set_row(0, 28)
            row = 1
        row = self._paragraphs(sheet, section.lead, row, widths, "wrapped")
        for table in tables:
            if table is tables[0] and not section.lead:
                sheet.freeze_panes(row + 2, int(len(table.columns) > 6))
                if len(section.items) == 1:
                    sheet.repeat_rows(row + 1)
            row = self._table(sheet, table, row, widths)
            row = self._paragraphs(sheet, [table.note] if table.note else [], row, widths, "note")
            if table is tables[0]:
                row = self._paragraphs(sheet, warnings, row, widths, "warning")
            row += 1
        row = self._paragraphs(sheet, section.paragraphs, row, widths, "note")
        self._place_charts(sheet, [item for item in section.items if isinstance(item, Chart)], row)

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
        sheet.set_row(row, 20)
        strong = set(table.strong_rows)
        rows: list[Sequence[Entry]] = [table.columns, *table.rows]
        for number, cells in enumerate(rows, -1):
            row += 1
            texts = [(book.say(cell), width) for cell, width in zip(cells, room) if isinstance(cell, str | Text)]
            lines = max([_lines(text, width) for text, width in texts], default=1)
            look = "header" if number < 0 else "strong" if number in strong else "wrapped" if lines > 1 else "plain"
            if lines > 1 and look != "strong":
                sheet.set_row(row, _LINE_HEIGHT * lines + 2)
            if spans:
                sheet.merge_range(row, last, row, len(widths) - 1, "", book.style(look))
            for column, cell in enumerate(cells):
                decimals = table.decimals_of(column, cell) if isinstance(cell, float) and math.isfinite(cell) else None
                book.write(sheet, row, column, cell, look, decimals, aligns[column])
        return row + 1

    def _paragraphs(self, sheet: Any, paragraphs: Sequence[Phrase], row: int, widths: list[float], look: str) -> int:
        padded, columns = [*widths, *[8.5] * 16], 2
        while sum(padded[:columns]) < 110:
            columns += 1
        for paragraph in paragraphs:
            sheet.merge_range(row, 0, row, columns - 1, "", self.workbook.style(look))
            self.workbook.write(sheet, row, 0, paragraph, look)
            sheet.set_row(row, _LINE_HEIGHT * _lines(self.workbook.say(paragraph), sum(padded[:columns])) + 4)
            row += 1
        return row

    def _place_charts(self, sheet: Any, charts: list[Chart], row: int) -> None:
        width, height = _CHART_SIZE
        for number, chart in enumerate(charts):
            drawing = self.workbook.book.add_chart(_chart_type(chart))
            drawing.set_size({"width": width, "height": height})
            down, across = divmod(number, 2)
            sheet.insert_chart(
                row + 1 + 18 * down, 0, drawing, {"x_offset": 4 + across * (width + 12), "object_position": 3}
            )
            self._charts.append((chart, drawing))
        # In print, four charts fill a page, and they start a new one after a table.
        sheet.set_h_pagebreaks([row + 1 + 36 * page for page in range(int(row < 6), (len(charts) + 3) // 4)])

    def finish(self) -> None:
        if not self._charts:
            return
        book, sheet, row = self.workbook, self.workbook.sheet(Text("Chart data", "داده نمودارها")), 0
        sheet.set_column(0, 0, 44)
        sheet.set_column(1, 310, 12)
        sheet.freeze_panes(0, 1)
        for chart, drawing in self._charts:
            top = row
            self._data_row(sheet, row, chart.title, chart.x, "strong")
            self._data_row(sheet, row + 1, chart.x_label, [], "plain")
            self._data_row(sheet, row + 2, chart.y_label, [], "plain")
            row += 3
            for number, line in enumerate(chart.lines):
                self._data_row(sheet, row, line.name, line.values, "plain")
                if line.x:
                    self._data_row(sheet, row + 1, chart.x_label, line.x, "plain")
                across = row + 1 if line.x else top
                series = {
                    "name": [sheet.name, row, 0],
                    "categories": [sheet.name, across, 1, across, len(line.values)],
                    "values": [sheet.name, row, 1, row, len(line.values)],
                }
                drawing.add_series(series | _series_look(chart, number))
                row += 1 + bool(line.x)
            _dress(chart, drawing, [[sheet.name, top + offset, 0] for offset in range(3)], book.language)
            row += 1

    def _data_row(self, sheet: Any, row: int, name: Phrase, entries: Sequence[Entry], look: str) -> None:
        for column, entry in enumerate([name, *entries]):
            self.workbook.write(sheet, row, column, entry, look)


def _lines(text: str, width: float) -> int:
    lines, used = 1, 0
    for word in text.split():
        lines, used = (
            (lines + 1, len(word))
            if used and used + 1 + len(word) > width - 1
            else (lines, used + bool(used) + len(word))
        )
    return lines


def _chart_type(chart: Chart) -> dict[str, str]:
    """Lines are joined points on a numeric axis, whose labels do not crowd as a line chart's do."""
    return {"type": chart.kind} if chart.kind in ("bar", "scatter") else {"type": "scatter", "subtype": "straight"}


def _period_axis(chart: Chart) -> dict[str, Any]:
    periods = [x for x in chart.x if isinstance(x, int | float)]
    first, last = min(periods, default=0), max(periods, default=0)
    step = next(size for size in (1, 2, 5, 10, 20, 50, 100, 200, 500, last - first) if last - first <= 10 * size)
    # Labels count from the axis's start, which is therefore round.
    start = first - first % step
    return {"min": start, "max": max(last, first + 1), "major_unit": step, "num_format": "0", "crossing": "min"}


def _series_look(chart: Chart, number: int) -> dict[str, Any]:
    colour = COLOURS[number % len(COLOURS)]
    if chart.kind == "bar":
        return {"fill": {"color": colour}, "gap": 60}
    if chart.kind == "scatter":
        return {"marker": {"type": "circle", "size": 7, "fill": {"color": colour}, "border": {"none": True}}}
    if chart.kind == "fan":
        out = abs(number - len(chart.lines) // 2)
        return {"line": {"color": (COLOURS[0], "#6F9BCB", "#B3CAE4")[min(out, 2)], "width": 1.5 if out else 2.5}}
    return {"line": {"color": colour, "width": 2, "dash_type": _DASHES[number % len(_DASHES)]}}


def _dress(chart: Chart, drawing: Any, titles: list[list[Any]], language: str) -> None:
    """Titles refer to cells: XlsxWriter would read a title that looks like a reference as one."""
    small = {"size": 9, "bold": False} | ({"name": "Tahoma"} if language == "fa" else {})
    grid = {"visible": True, "line": {"color": "#E2E6EC"}}
    finite = [value for line in chart.lines for value in line.values if math.isfinite(value)]
    number_format = "#,##0" if max(map(abs, finite), default=0) >= 1000 else "General"
    values = {"name_font": small, "num_font": small, "major_gridlines": grid, "num_format": number_format}
    categories: dict[str, Any] = {"name_font": small, "num_font": small, "label_position": "low"}
    values |= {"name": titles[2]} if chart.y_label else {}
    categories |= {"name": titles[1]} if chart.x_label else {}
    if chart.kind == "bar":
        drawing.set_y_axis(categories | {"reverse": True, "interval_unit": 1})
        drawing.set_x_axis(values | {"label_position": "high"})
    else:
        drawing.set_x_axis(categories | ({} if chart.kind == "scatter" else _period_axis(chart)))
        drawing.set_y_axis(values)
    drawing.set_title({"name": titles[0], "name_font": small | {"size": 11, "bold": True}})
    drawing.set_legend({"position": "bottom", "font": small})
