"""Charts as SVG, each whole with its title and legend."""

import math
import textwrap
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import numpy as np

from tarazu.frame.exhibits import Chart, Entry, format_number
from tarazu.report.words import PERSIAN_LETTER, Wording
from tarazu.support.arrays import Floats

COLOURS = ("#1F5FA8", "#D9731A", "#2E8B57", "#B03A48", "#7454A6", "#8A6D3B", "#3A9BAF", "#6B7280")
_WIDTH, _HEIGHT, _LETTER = 520, 280, 6.4
_FONTS = "Segoe UI,Noto Sans,DejaVu Sans,Arial,Tahoma,Noto Sans Arabic,sans-serif"
_DASHES = ("", "7 3", "2 3", "9 3 2 3")
Words = Callable[[Entry], str]


class _Axis:
    """Round ticks that cover the values, and the place of a value between two pixel positions."""

    def __init__(self, values: Iterable[float], start: float, end: float, tight: bool = False) -> None:
        finite = [value for value in values if math.isfinite(value)] or [0.0]
        low, high = min(finite), max(finite)
        if high - low <= 1e-9 * max(abs(low), abs(high), 1e-3):
            low, high = low - (margin := 0.1 * abs(low) if abs(low) > 1e-9 else 1), high + margin
        power = 10.0 ** math.floor(math.log10((high - low) / 5))
        step = next(size * power for size in (1, 2, 5, 10) if (high - low) / (size * power) <= 6)
        step = max(step, 1) if tight else step
        first, last = (
            (math.ceil(low / step), math.floor(high / step))
            if tight
            else (math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9))
        )
        self.ticks = [number * step for number in range(first, last + 1)]
        self.decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        self._low, self._high = (low, high) if tight else (self.ticks[0], self.ticks[-1])
        self.start, self.end = start, end

    def __call__(self, value: float) -> float:
        return round(self._tenths(value)) / 10

    def places(self, values: Floats) -> list[float]:
        return (np.rint(self._tenths(values)) / 10).tolist()

    def _tenths(self, value: Any) -> Any:
        return 10 * (self.start + (value - self._low) / (self._high - self._low) * (self.end - self.start))

    def label(self, tick: float) -> str:
        return format_number(tick, self.decimals)


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    # Isolated, so that a Persian label keeps its own order of words inside a left-to-right chart.
    isolated = f"\u2067{text}\u2069" if PERSIAN_LETTER.search(text) else text
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(isolated)}</text>'


def _rule(x1: float, y1: float, x2: float, y2: float, is_zero: bool) -> str:
    return f'<path d="M{x1} {y1}L{x2} {y2}" stroke="{"#8a94a3" if is_zero else "#e2e6ec"}"/>'


def line_colour(chart: Chart, number: int) -> str:
    return COLOURS[0 if chart.kind == "fan" else chart.colour_of(number) % len(COLOURS)]


def render_chart(chart: Chart, wording: Wording) -> str:
    words, is_rtl = wording.words, wording.language == "fa"
    height, parts = (_bars if chart.kind == "bar" else _curves)(chart, words, wording.digits)
    title = textwrap.wrap(words(chart.title), 66)
    top, (below, legend) = 6 + 17 * len(title), _legend(chart, words, is_rtl)
    heading = (
        _text(*((_WIDTH - 2, 14 + 17 * at, line, "end") if is_rtl else (2, 14 + 17 * at, line, "start")))
        for at, line in enumerate(title)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {top + height + below}" role="img" '
        f'direction="ltr" font-size="12" font-family="{_FONTS}" fill="#374151" '
        f'aria-label="{escape(words(chart.title))}"><rect width="100%" height="100%" fill="#fff"/>'
        f'<g font-size="13.5" font-weight="bold" fill="#1b2430">{"".join(heading)}</g>'
        f'<g transform="translate(0 {top})">{"".join(parts)}</g>'
        f'<g transform="translate(0 {top + height})">{legend}</g></svg>'
    )


def _legend(chart: Chart, words: Words, is_rtl: bool) -> tuple[int, str]:
    middle, x, y, parts = len(chart.lines) // 2, 2.0, 12, []
    for number, line in enumerate(chart.lines[: middle + 1] if chart.kind == "fan" else chart.lines):
        name, look = words(line.name)[:72], 'stroke-width="10"'
        if chart.kind == "fan" and number < middle:
            name += f" – {words(chart.lines[-1 - number].name)}"
            look += f' stroke-opacity="{0.2 + 0.16 * number:.2f}"'
        elif chart.kind in ("fan", "line"):
            dashes = dash_pattern(chart.colour_of(number)) if chart.kind == "line" else ""
            look = f'stroke-width="2.5" stroke-dasharray="{dashes or "none"}"'
        width = 44 + _LETTER * len(name)
        x, y = (2.0, y + 17) if x > 2 and x + width > _WIDTH else (x, y)
        left = _WIDTH - x - 26 if is_rtl else x
        key = f'<path d="M{left:.0f} {y - 4}h26" stroke="{line_colour(chart, number)}" {look}/>'
        parts += [key, _text(_WIDTH - x - 31, y, name, "end") if is_rtl else _text(x + 31, y, name, "start")]
        x += width
    return y + 6, "".join(parts)


def _curves(chart: Chart, words: Words, digits: Callable[[str], str]) -> tuple[int, list[str]]:
    up = _Axis((value for line in chart.lines for value in line.values), _HEIGHT - 42, 26)
    left = 14 + 7 * max(len(up.label(tick)) for tick in up.ticks)
    shared = [float(x) if isinstance(x, int | float) else float(at) for at, x in enumerate(chart.x)]
    is_scatter = chart.kind == "scatter"
    across = _Axis(shared or [x for line in chart.lines for x in line.x], left, _WIDTH - 24, tight=not is_scatter)
    parts = [
        _text(2, 12, words(chart.y_label), "start"),
        _text((left + across.end) / 2, _HEIGHT - 6, words(chart.x_label)),
    ]
    for tick in up.ticks:
        parts += [
            _rule(left, up(tick), across.end, up(tick), tick == 0),
            _text(left - 6, up(tick) + 4, digits(up.label(tick)), "end"),
        ]
    for tick in across.ticks:
        parts.append(_text(across(tick), up.start + 17, digits(across.label(tick) if is_scatter else f"{tick:.0f}")))
    curves = []
    for line in chart.lines:
        xs, ys = np.array(line.x or shared, dtype=float), np.array(line.values, dtype=float)
        drawn = np.flatnonzero(np.isfinite(ys[: len(xs)]))
        curves.append(list(zip(across.places(xs[drawn]), up.places(ys[drawn]))))
    middle = len(curves) // 2
    for number, points in enumerate(curves):
        colour = line_colour(chart, number)
        if is_scatter:
            parts += [f'<circle cx="{x}" cy="{y}" r="4" fill="{colour}" fill-opacity=".8"/>' for x, y in points]
        elif chart.kind == "fan" and number < middle:
            parts.append(
                f'<polygon points="{_points(points + curves[-1 - number][::-1])}" fill="{colour}" fill-opacity=".2"/>'
            )
        elif chart.kind != "fan" or number == middle:
            dashes = "" if chart.kind == "fan" else dash_pattern(chart.colour_of(number))
            parts.append(
                f'<polyline points="{_points(points)}" fill="none" stroke="{colour}" stroke-width="2" '
                f'stroke-dasharray="{dashes or "none"}"/>'
            )
    return _HEIGHT, parts


def dash_pattern(number: int) -> str:
    """Lines differ in more than colour, for print and for lines that lie on each other."""
    return _DASHES[number % len(_DASHES)]


def _points(points: list[tuple[float, float]]) -> str:
    return " ".join(f"{x},{y}" for x, y in points)


def _bars(chart: Chart, words: Words, digits: Callable[[str], str]) -> tuple[int, list[str]]:
    names = [textwrap.wrap(words(x), 34, max_lines=3, placeholder="…") or [""] for x in chart.x]
    thickness = max(10, 14 // len(chart.lines))
    band = max(thickness * len(chart.lines), 13 * max(map(len, names))) + 8
    bottom = 6 + band * len(names)
    left = 14 + 6.3 * max(len(line) for name in names for line in name)
    has_losses = any(value < 0 for line in chart.lines for value in line.values)
    across = _Axis(
        [0.0, *(value for line in chart.lines for value in line.values)], left + 34 * has_losses, _WIDTH - 44
    )
    decimals = min(across.decimals + 1, 6) if across.ticks[-1] - across.ticks[0] < 100 else 0
    parts = [_text((left + across.end) / 2, bottom + 34, words(chart.y_label))]
    for tick in across.ticks:
        parts += [
            _rule(across(tick), 2, across(tick), bottom, tick == 0),
            _text(across(tick), bottom + 16, digits(across.label(tick))),
        ]
    for row, name in enumerate(names):
        middle = 2 + band * (row + 0.5)
        top = middle - thickness * len(chart.lines) / 2
        parts += [_text(left - 8, middle + 4 + 13 * (at - (len(name) - 1) / 2), x, "end") for at, x in enumerate(name)]
        for number, line in enumerate(chart.lines):
            if math.isfinite(value := line.values[row]):
                start, end = sorted([across(0), across(value)])
                parts.append(
                    f'<rect x="{start}" y="{top + number * thickness}" width="{end - start:.1f}" height="{thickness}" '
                    f'fill="{line_colour(chart, number)}"/>'
                )
                place, anchor = (start - 3, "end") if value < 0 else (end + 3, "start")
                label = _text(
                    round(place, 1),
                    top + (number + 0.5) * thickness + 3.3,
                    digits(format_number(value, decimals)),
                    anchor,
                )
                parts.append(f'<g font-size="9.5">{label}</g>')
    return bottom + 40, parts
