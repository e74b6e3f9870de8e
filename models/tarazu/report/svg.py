"""Charts as SVG, each whole with its title and legend."""

import math
import textwrap
from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

from tarazu.frame.exhibits import Chart, format_number
from tarazu.report.words import PERSIAN_LETTER, TextFormatter
from tarazu.support.arrays import Floats

COLOURS = ("#1F5FA8", "#D9731A", "#2E8B57", "#B03A48", "#7454A6", "#8A6D3B", "#3A9BAF", "#6B7280")
# Lengths are in pixels.
WIDTH, _PLOT_HEIGHT, _LETTER_WIDTH, _LINE_HEIGHT = 520, 280, 6.4, 17
FONTS = "Segoe UI,Noto Sans,DejaVu Sans,Arial,Tahoma,Noto Sans Arabic,Liberation Sans,FreeSans,sans-serif"
_DASHES = ("none", "7 3", "2 3", "9 3 2 3")
"""Lines differ in more than colour, for print and for lines that lie on each other."""
_MARKS = ("m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "m-3.5-3.5h7v7h-7z", "m0-4.5l4.5 8h-9z", "m0-5l5 5-5 5-5-5z")
"""A circle, a square, a triangle and a diamond. They are hollow, so that one does not hide another."""

Drawing = tuple[int, list[str]]
"""The height of one part of a chart, and its SVG elements."""


class _Axis:
    """Round ticks that cover the values. Calling it gives a value's place between the pixels `start` and `end`.

    An axis of periods has whole numbers as ticks, and ends at the first and the last period instead of at a tick.
    """

    def __init__(self, values: Iterable[float], start: float, end: float, of_periods: bool = False) -> None:
        self.start, self.end = start, end
        finite = [value for value in values if math.isfinite(value)] or [0.0]
        low, high = min(finite), max(finite)
        if high - low <= 1e-9 * max(abs(low), abs(high), 1e-3):
            # A flat line gets some room above and below it.
            margin = 0.1 * abs(low) if abs(low) > 1e-9 else 1
            low, high = low - margin, high + margin
        power = 10.0 ** math.floor(math.log10((high - low) / 5))
        step = next(size * power for size in (1, 2, 5, 10) if (high - low) / (size * power) <= 6)
        if of_periods:
            step = max(step, 1)
            first, last = math.ceil(low / step), math.floor(high / step)
            self._low, self._high = low, high
        else:
            first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
            self._low, self._high = first * step, last * step
        self.ticks = [number * step for number in range(first, last + 1)]
        self.decimals = max(0, -math.floor(math.log10(step) + 1e-9))

    def __call__(self, value: float) -> float:
        return round(self._tenths_of_pixels(value)) / 10

    def places(self, values: Floats) -> list[float]:
        return (np.rint(self._tenths_of_pixels(values)) / 10).tolist()

    def _tenths_of_pixels(self, value: Any) -> Any:
        return 10 * (self.start + (value - self._low) / (self._high - self._low) * (self.end - self.start))

    def label(self, tick: float) -> str:
        return format_number(tick, self.decimals)


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    # The invisible marks keep a Persian label's order of words inside a left-to-right chart.
    isolated = f"\u2067{text}\u2069" if PERSIAN_LETTER.search(text) else text
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(isolated)}</text>'


def _rule(x1: float, y1: float, x2: float, y2: float, is_zero: bool) -> str:
    return f'<path d="M{x1} {y1}L{x2} {y2}" stroke="{"#8a94a3" if is_zero else "#e2e6ec"}"/>'


def _colour(chart: Chart, number: int) -> str:
    return COLOURS[0 if chart.kind == "fan" else chart.colour_of(number) % len(COLOURS)]


def _dashes(chart: Chart, number: int) -> str:
    return _DASHES[0 if chart.kind == "fan" else chart.colour_of(number) % len(_DASHES)]


def _mark(chart: Chart, number: int, x: float, y: float) -> str:
    shape = _MARKS[chart.colour_of(number) % len(_MARKS)]
    return f'<path d="M{x} {y}{shape}" fill="none" stroke="{_colour(chart, number)}" stroke-width="1.6"/>'


def _points(points: list[tuple[float, float]]) -> str:
    return " ".join(f"{x},{y}" for x, y in points)


def render_chart(chart: Chart, formatter: TextFormatter) -> str:
    """The chart as one `svg` element, in which every text is escaped."""
    title = formatter.words(chart.title)
    x, anchor = (WIDTH - 2, "end") if formatter.language == "fa" else (2, "start")
    heading = [_text(x, 14 + _LINE_HEIGHT * row, line, anchor) for row, line in enumerate(textwrap.wrap(title, 66))]
    top = 6 + _LINE_HEIGHT * len(heading)
    draw = {"bar": _bars, "dots": _dots}.get(chart.kind, _curves)
    plot_height, plot = draw(chart, formatter)
    legend_height, legend = _legend(chart, formatter)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {top + plot_height + legend_height}" '
        f'role="img" direction="ltr" font-size="12" font-family="{FONTS}" fill="#374151" '
        f'aria-label="{escape(title)}"><rect width="100%" height="100%" fill="#fff"/>'
        f'<g font-size="13.5" font-weight="bold" fill="#1b2430">{"".join(heading)}</g>'
        f'<g transform="translate(0 {top})">{"".join(plot)}</g>'
        f'<g transform="translate(0 {top + plot_height})">{"".join(legend)}</g></svg>'
    )


def _legend(chart: Chart, formatter: TextFormatter) -> Drawing:
    """A fan has a key for each band between two quantiles, and one for its median."""
    median, is_rtl = len(chart.lines) // 2, formatter.language == "fa"
    x, y, elements = 2.0, 12, []
    for number, line in enumerate(chart.lines[: median + 1] if chart.kind == "fan" else chart.lines):
        name, look = formatter.words(line.name)[:72], 'stroke-width="10"'
        if chart.kind == "fan" and number < median:
            name += f" – {formatter.words(chart.lines[-1 - number].name)}"
            look += f' stroke-opacity="{0.2 + 0.16 * number:.2f}"'
        elif chart.kind in ("fan", "line"):
            look = f'stroke-width="2.5" stroke-dasharray="{_dashes(chart, number)}"'
        width = 52 + _LETTER_WIDTH * len(name)
        if x > 2 and x + width > WIDTH:
            x, y = 2.0, y + _LINE_HEIGHT
        left = WIDTH - x - 26 if is_rtl else x
        if chart.kind == "dots":
            elements.append(_mark(chart, number, round(left) + 13, y - 4))
        else:
            elements.append(f'<path d="M{left:.0f} {y - 4}h26" stroke="{_colour(chart, number)}" {look}/>')
        elements.append(_text(WIDTH - x - 31, y, name, "end") if is_rtl else _text(x + 31, y, name, "start"))
        x += width
    return y + 6, elements


def _curves(chart: Chart, formatter: TextFormatter) -> Drawing:
    """The plot of a line, fan or scatter chart."""
    is_scatter = chart.kind == "scatter"
    y_axis = _Axis((value for line in chart.lines for value in line.values), _PLOT_HEIGHT - 42, 26)
    left = 14 + 7 * max(len(y_axis.label(tick)) for tick in y_axis.ticks)
    shared_x = [float(x if isinstance(x, int | float) else position) for position, x in enumerate(chart.x)]
    x_axis = _Axis(shared_x or [x for line in chart.lines for x in line.x], left, WIDTH - 24, of_periods=not is_scatter)
    elements = [
        _text(2, 12, formatter.words(chart.y_label), "start"),
        _text((left + x_axis.end) / 2, _PLOT_HEIGHT - 6, formatter.words(chart.x_label)),
    ]
    for tick in y_axis.ticks:
        elements.append(_rule(left, y_axis(tick), x_axis.end, y_axis(tick), tick == 0))
        elements.append(_text(left - 6, y_axis(tick) + 4, formatter.digits(y_axis.label(tick)), "end"))
    for tick in x_axis.ticks:
        label = x_axis.label(tick) if is_scatter else f"{tick:.0f}"
        elements.append(_text(x_axis(tick), y_axis.start + _LINE_HEIGHT, formatter.digits(label)))
    curves = []
    for line in chart.lines:
        xs, ys = np.array(line.x or shared_x, dtype=float), np.array(line.values, dtype=float)
        drawn = np.flatnonzero(np.isfinite(ys[: len(xs)]))
        curves.append(list(zip(x_axis.places(xs[drawn]), y_axis.places(ys[drawn]))))
    median = len(curves) // 2
    for number, points in enumerate(curves):
        colour = _colour(chart, number)
        if is_scatter or len(points) == 1:
            elements += [f'<circle cx="{x}" cy="{y}" r="4" fill="{colour}" fill-opacity=".8"/>' for x, y in points]
        elif chart.kind == "fan" and number < median:
            # A band runs along a low quantile, and back along the matching high one.
            band = points + curves[-1 - number][::-1]
            elements.append(f'<polygon points="{_points(band)}" fill="{colour}" fill-opacity=".2"/>')
        elif chart.kind != "fan" or number == median:
            elements.append(
                f'<polyline points="{_points(points)}" fill="none" stroke="{colour}" stroke-width="2" '
                f'stroke-dasharray="{_dashes(chart, number)}"/>'
            )
    return _PLOT_HEIGHT, elements


def _bars(chart: Chart, formatter: TextFormatter) -> Drawing:
    """The plot of a bar chart. Each name has a band, in which its bars lie on their side."""
    names = [textwrap.wrap(formatter.words(x), 34, max_lines=3, placeholder="…") or [""] for x in chart.x]
    thickness = max(10, 14 // len(chart.lines))
    band = max(thickness * len(chart.lines), 13 * max(map(len, names))) + 8
    bottom = 6 + band * len(names)
    left = 14 + 6.3 * max(len(line) for name in names for line in name)
    values = [value for line in chart.lines for value in line.values]
    # The label of a negative bar stands on its left, and needs room there.
    room_for_labels = 34 if any(value < 0 for value in values) else 0
    axis = _Axis([0.0, *values], left + room_for_labels, WIDTH - 44)
    decimals = min(axis.decimals + 1, 6) if axis.ticks[-1] - axis.ticks[0] < 100 else 0
    elements = [_text((left + axis.end) / 2, bottom + 34, formatter.words(chart.y_label))]
    for tick in axis.ticks:
        elements.append(_rule(axis(tick), 2, axis(tick), bottom, tick == 0))
        elements.append(_text(axis(tick), bottom + 16, formatter.digits(axis.label(tick))))
    for row, name in enumerate(names):
        middle = 2 + band * (row + 0.5)
        top = middle - thickness * len(chart.lines) / 2
        for number, part in enumerate(name):
            elements.append(_text(left - 8, middle + 4 + 13 * (number - (len(name) - 1) / 2), part, "end"))
        for number, line in enumerate(chart.lines):
            if math.isfinite(value := line.values[row]):
                start, end = sorted([axis(0), axis(value)])
                elements.append(
                    f'<rect x="{start}" y="{top + number * thickness}" width="{end - start:.1f}" height="{thickness}" '
                    f'fill="{_colour(chart, number)}"/>'
                )
                x, anchor = (start - 3, "end") if value < 0 else (end + 3, "start")
                y = top + (number + 0.5) * thickness + 3.3
                label = _text(round(x, 1), y, formatter.digits(format_number(value, decimals)), anchor)
                elements.append(f'<g font-size="9.5">{label}</g>')
    return bottom + 40, elements


def _dots(chart: Chart, formatter: TextFormatter) -> Drawing:
    """The plot of a dot chart. Each name has one row, on which every series has a mark."""
    names = [textwrap.shorten(formatter.words(x), 30, placeholder="…") for x in chart.x]
    band = max(13, min(24, (_PLOT_HEIGHT - 46) // len(names)))
    bottom = 4 + band * len(names)
    left = 14 + 6.3 * max(map(len, names))
    axis = _Axis([0.0, *(value for line in chart.lines for value in line.values)], left + 6, WIDTH - 20)
    elements = [_text((left + axis.end) / 2, bottom + 34, formatter.words(chart.y_label))]
    middles = [2 + band * (row + 0.5) for row in range(len(names))]
    for name, middle in zip(names, middles):
        elements.append(f'<g font-size="11">{_text(left - 8, middle + 4, name, "end")}</g>')
        elements.append(_rule(axis.start, middle, axis.end, middle, is_zero=False))
    for tick in axis.ticks:
        elements.append(_rule(axis(tick), 2, axis(tick), bottom, tick == 0))
        elements.append(_text(axis(tick), bottom + 16, formatter.digits(axis.label(tick))))
    for number, line in enumerate(chart.lines):
        marked = [(value, middle) for value, middle in zip(line.values, middles) if math.isfinite(value)]
        elements += [_mark(chart, number, axis(value), middle) for value, middle in marked]
    return bottom + 40, elements
