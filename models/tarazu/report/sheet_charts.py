"""Excel's own charts, and the sheet that holds their numbers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tarazu.frame.exhibits import Chart, Entry, usual_decimals
from tarazu.report.svg import COLOURS
from tarazu.report.workbook import ROUNDING_NOISE, Workbook, number_format
from tarazu.support.messages import Message

WIDTH = 500
_HEIGHT, _TALLEST = 335, 620
_FAN_COLOURS = (COLOURS[0], "#6F9BCB", "#B3CAE4")
"""From the median outwards."""
_DASHES = ("solid", "dash", "square_dot", "dash_dot")
_MARKS = ("circle", "square", "triangle", "diamond")
_DOTS_HEIGHT, _LEGEND_LINE = 400, 30


def height_of(chart: Chart) -> int:
    """The height in pixels. Each bar needs room for its label."""
    if chart.kind == "dots":
        return _DOTS_HEIGHT
    bars = len(chart.x) * max(len(chart.lines) * 11 + 5, 18) if chart.kind == "bar" else 0
    # Long names stand one below the other in the legend, which would else take the plot's room.
    legend = _LEGEND_LINE * max(len(chart.lines) - 3, 0) if chart.kind == "line" else 0
    return min(max(_HEIGHT + legend, 130 + bars), _TALLEST)


class ChartWriter:
    """Places charts on their sheets. They get their numbers in `finish`, which adds the sheet Chart data."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self._charts: list[tuple[Chart, Any]] = []

    def insert(self, sheet: Any, chart: Chart, row: int, offset: int, width: int = WIDTH) -> None:
        drawing = self.workbook.book.add_chart(_chart_type(chart))
        drawing.set_size({"width": width, "height": height_of(chart)})
        sheet.insert_chart(row, 0, drawing, {"x_offset": 4 + offset, "object_position": 3})
        self._charts.append((chart, drawing))

    def finish(self) -> None:
        if not self._charts:
            return
        sheet, row = self.workbook.sheet(Message("Chart data")), 0
        name = sheet.get_name()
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
                x_row = row + 1 if line.x else top
                series = {
                    "name": [name, row, 0],
                    "categories": [name, x_row, 1, x_row, len(line.values)],
                    "values": [name, row, 1, row, len(line.values)],
                }
                drawing.add_series(series | _series_look(chart, number))
                row += 2 if line.x else 1
            _set_titles_and_axes(chart, drawing, name, top, self.workbook.language)
            row += 1

    def _data_row(self, sheet: Any, row: int, name: str, entries: Sequence[Entry], look: str) -> None:
        self.workbook.write(sheet, row, 0, name, look)
        if (kinds := set(map(type, entries))) in ({float}, {int}):
            numbers = np.array(entries, dtype=float)
            decimals = None if kinds == {int} else usual_decimals(float(np.fmax.reduce(np.abs(numbers), initial=0)))
            numbers[np.abs(numbers) < ROUNDING_NOISE] = 0
            self.workbook.write_numbers(sheet, row, 1, numbers, self.workbook.style(look, decimals, "end"))
        else:
            for column, entry in enumerate(entries, 1):
                self.workbook.write(sheet, row, column, entry, look)


def _chart_type(chart: Chart) -> dict[str, str]:
    """Lines are joined points on a numeric axis, whose labels do not crowd as a line chart's do."""
    if chart.kind == "dots":
        return {"type": "line"}
    return {"type": chart.kind} if chart.kind in ("bar", "scatter") else {"type": "scatter", "subtype": "straight"}


def _period_axis(chart: Chart) -> dict[str, Any]:
    periods = [x for x in chart.x if isinstance(x, int | float)]
    first, last = min(periods, default=0), max(periods, default=0)
    step = next(size for size in (1, 2, 5, 10, 20, 50, 100, 200, 500, last - first) if last - first <= 10 * size)
    # Labels count from the axis's start, which is therefore round.
    start = first - first % step
    return {"min": start, "max": max(last, first + 1), "major_unit": step, "num_format": "0", "crossing": "min"}


def _largest_size(chart: Chart) -> float:
    return max((abs(value) for line in chart.lines for value in line.values if math.isfinite(value)), default=1.0)


def _series_look(chart: Chart, number: int) -> dict[str, Any]:
    colour = COLOURS[chart.colour_of(number) % len(COLOURS)]
    if chart.kind == "bar":
        largest = _largest_size(chart)
        decimals = max(usual_decimals(largest) - 2, 1 if largest < 100 else 0)
        labels = {"value": True, "num_format": number_format(decimals), "font": {"size": 7}}
        return {"fill": {"color": colour}, "gap": 40, "data_labels": labels}
    if chart.kind == "dots":
        shape = _MARKS[chart.colour_of(number) % len(_MARKS)]
        marker = {"type": shape, "size": 6, "fill": {"color": colour}, "border": {"color": colour}}
        return {"marker": marker, "line": {"none": True}}
    if chart.kind == "scatter":
        return {"marker": {"type": "circle", "size": 7, "fill": {"color": colour}, "border": {"none": True}}}
    if chart.kind == "fan":
        from_median = abs(number - len(chart.lines) // 2)
        return {"line": {"color": _FAN_COLOURS[min(from_median, 2)], "width": 1.5 if from_median else 2.5}}
    return {"line": {"color": colour, "width": 2, "dash_type": _DASHES[chart.colour_of(number) % len(_DASHES)]}}


def _set_titles_and_axes(chart: Chart, drawing: Any, data_sheet: str, top: int, language: str) -> None:
    """Titles refer to cells: XlsxWriter would read a title that looks like a reference as one."""
    title_cell, x_label_cell, y_label_cell = ([data_sheet, row, 0] for row in range(top, top + 3))
    small = {"size": 9, "bold": False} | ({"name": "Tahoma"} if language == "fa" else {})
    grid = {"visible": True, "line": {"color": "#E2E6EC"}}
    axis_format = "#,##0" if _largest_size(chart) >= 1000 else "General"
    values: dict[str, Any] = {"name_font": small, "num_font": small, "major_gridlines": grid, "num_format": axis_format}
    categories: dict[str, Any] = {"name_font": small, "num_font": small, "label_position": "low"}
    if chart.y_label:
        values["name"] = y_label_cell
    if chart.x_label:
        categories["name"] = x_label_cell
    if chart.kind == "bar":
        drawing.set_y_axis(categories | {"reverse": True, "interval_unit": 1})
        drawing.set_x_axis(values | {"label_position": "high"})
    elif chart.kind == "dots":
        drawing.set_x_axis(categories | {"interval_unit": 1, "num_font": small | {"size": 8, "rotation": -60}})
        drawing.set_y_axis(values)
    else:
        drawing.set_x_axis(categories | ({} if chart.kind == "scatter" else _period_axis(chart)))
        drawing.set_y_axis(values)
    drawing.set_title({"name": title_cell, "name_font": small | {"size": 11, "bold": True}})
    drawing.set_legend({"position": "bottom", "font": small})
