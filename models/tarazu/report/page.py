"""report.html: one file that opens offline and prints. Its script only picks years and scenarios, and saves charts."""

import re
from collections.abc import Sequence
from html import escape
from itertools import groupby
from pathlib import Path

import numpy as np
import orjson

from tarazu.frame.exhibits import Chart, Dated, Entry, Section, Table
from tarazu.frame.results import RunResult
from tarazu.report.common import closing_sections, first_page_warnings
from tarazu.report.svg import render_chart
from tarazu.report.words import Wording
from tarazu.support.messages import Message, say

_MOST_ROWS, _MOST_VALUES_SHOWN = 400, 10
_REST = Message("The workbook has the remaining rows.")
_SHOW = Message("Scenarios in the tables:")
_SAVE = Message("Save as")


def _own_file(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def render_report(run_result: RunResult) -> str:
    page = Page(run_result.language, run_result)
    first, *others = (one for one in (*run_result.sections, *closing_sections(run_result)) if one.in_report)
    links = " ".join(f'<a href="#s{at}">{page.html(section.title)}</a>' for at, section in enumerate(others, 1))
    body = [
        page.first_page(first, first_page_warnings(run_result)),
        *(page.section(*one) for one in enumerate(others, 1)),
    ]
    direction = "rtl" if run_result.language == "fa" else "ltr"
    return (
        f'<!DOCTYPE html>\n<html lang="{run_result.language}" dir="{direction}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(page.words(run_result.title))}</title><style>{_own_file('page.css')}</style></head>\n"
        f"<body><h1>{page.html(run_result.title)}</h1><nav>{links}</nav>\n"
        + "\n".join(body)
        + f"\n<script>{_own_file('page.js')}</script></body></html>\n"
    )


class Page(Wording):
    def __init__(self, language: str, run_result: RunResult | None = None) -> None:
        """Without run_result, tables have no controls."""
        super().__init__(language)
        self._scenarios = list(run_result.scenarios.values()) if run_result else []
        self._by_name = {one.name: at for at, one in enumerate(self._scenarios)}
        self._by_label: dict[object, int] = {one.label: at for at, one in enumerate(self._scenarios)}

    def html(self, entry: Entry) -> str:
        text = escape(self.words(entry))
        if not text or self.language != "fa":
            return text
        # A Persian sentence may begin with a name in Latin letters.
        return (
            f'<bdi dir="rtl">{text}</bdi>'
            if isinstance(entry, Message) and say(entry, "fa") != entry.en
            else f"<bdi>{text}</bdi>"
        )

    def paragraphs(self, phrases: Sequence[str], kind: str = "") -> str:
        return "".join(
            f'<p class="{kind}">{self.html(one)}</p>' if kind else f"<p>{self.html(one)}</p>" for one in phrases
        )

    def first_page(self, section: Section, warnings: Sequence[str]) -> str:
        key = next((item for item in section.items if isinstance(item, Chart)), None) if section.lead else None
        chart, told = self.chart(key) if key else "", "".join(map(self._told, section.lead))
        answer = f'<div class="answer" id="s0"><div>{told}</div>{chart}</div>'
        items = [item for item in section.items if item is not key]
        parts = [
            answer,
            self.paragraphs(warnings, "warning"),
            self.items(items[:1], ""),
            self._picker(),
            self.items(items[1:], ""),
        ]
        return "\n".join([*parts, self.paragraphs(section.paragraphs, "note")])

    def _told(self, paragraph: str) -> str:
        """One that opens with a scenario's label has it in bold, and a line for each sentence."""
        text = self.words(paragraph)
        for label in (self.words(one.label) for one in self._scenarios):
            if text.startswith(f"{label}. "):
                sentences = re.split(r"(?<=\.) (?=[^a-z\d])", text.removeprefix(f"{label}. "))
                lines = "".join(f"<li>{escape(one)}</li>" for one in sentences)
                return f"<strong>{escape(label)}</strong><ul>{lines}</ul>"
        return self.paragraphs([paragraph])

    def _picker(self) -> str:
        if not 1 < len(self._scenarios) <= 40:
            return ""
        boxes = (
            f'<label><input type="checkbox" value="{at}" checked autocomplete="off"> {self.html(one.label)}</label>'
            for at, one in enumerate(self._scenarios)
        )
        return f'<div class="picker">{self.html(_SHOW)} {"".join(boxes)}</div>'

    def section(self, number: int, section: Section) -> str:
        heading = f'<h2 id="s{number}">{self.html(section.title)}</h2>'
        return "\n".join(
            [heading, self.items(section.items, section.title), self.paragraphs(section.paragraphs, "note")]
        )

    def items(self, items: Sequence[Table | Chart], section_title: str) -> str:
        parts = []
        for is_chart, alike in groupby(items, lambda item: isinstance(item, Chart)):
            drawn = "".join(
                self.chart(one) if isinstance(one, Chart) else self.table(one, section_title) for one in alike
            )
            parts.append(f'<div class="charts">{drawn}</div>' if is_chart else drawn)
        return "\n".join(parts)

    @staticmethod
    def _owned(number: int | None) -> str:
        return "" if number is None else f' data-scenario="{number}"'

    def table(self, table: Table, section_title: str = "") -> str:
        owners = [self._by_name.get(name) for name in table.owners] or [
            self._by_label.get(one) for one in table.columns
        ]
        marks = [
            ' class="number"' * numeric + self._owned(owner) for numeric, owner in zip(table.numeric_columns(), owners)
        ]
        head = "".join(f"<th{mark}>{self.html(heading)}</th>" for mark, heading in zip(marks, table.columns))
        shown, strong = table.rows[:_MOST_ROWS], set(table.strong_rows)
        rows = [
            "<tr"
            + ' class="strong"' * (number in strong)
            + f"{self._owned(self._row_owner(table, row))}>"
            + "".join(f"<td{marks[at]}{self.cell(table, at, entry)}</td>" for at, entry in enumerate(row))
            + "</tr>"
            for number, row in enumerate(shown)
        ]
        notes = [*([table.note] if table.note else []), *[_REST] * (len(table.rows) > _MOST_ROWS)]
        body = "\n".join(rows)
        return (
            f'<div class="table">{self._title(table, section_title, shown)}<div class="scroll"><table>'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>{self.paragraphs(notes, 'note')}</div>"
        )

    def _row_owner(self, table: Table, row: list[Entry]) -> int | None:
        is_figure = any(isinstance(cell, float) for cell in row)
        return self._by_label.get(row[0]) if is_figure and not table.owners else None

    def _title(self, table: Table, section_title: str, rows: list[list[Entry]]) -> str:
        if not table.periods or not self._scenarios:
            return "" if table.dated_title == section_title else f"<h3>{self.html(table.dated_title)}</h3>"
        chosen = table.shown % len(table.periods)
        options = "".join(
            f"<option{' selected' * (at == chosen)}>{escape(self.words(table.period_name(at)))}</option>"
            for at in range(len(table.periods))
        )
        paths = [
            cell.path.round(table.decimals_of(at))
            for row in rows
            for at, cell in enumerate(row)
            if isinstance(cell, Dated)
        ]
        numbers = orjson.dumps(np.array(paths), option=orjson.OPT_SERIALIZE_NUMPY).decode()
        return (
            f'<h3>{self.html(table.title)} <select class="period" autocomplete="off" '
            f'aria-label="{escape(self.words(table.period_word))}">{options}</select>'
            f'</h3><script type="application/json">{numbers}</script>'
        )

    def cell(self, table: Table, column: int, entry: Entry) -> str:
        """From the end of its opening tag."""
        if isinstance(entry, float):
            mark = f' data-decimals="{table.decimals_of(column)}"' if isinstance(entry, Dated) else ""
            return f"{mark}>{self.digits(table.formatted(column, entry))}"
        if isinstance(entry, Message) and entry.en.count(" = ") > _MOST_VALUES_SHOWN:
            source = self.words(entry).partition(": ")[0]
            return f"><details><summary>{escape(source)}</summary>{self.html(entry)}</details>"
        is_short = isinstance(entry, Message) and " " in (words := self.words(entry)) and len(words) <= 16
        return f'><span class="whole">{self.html(entry)}</span>' if is_short else f">{self.html(entry)}"

    def chart(self, chart: Chart) -> str:
        buttons = "".join(f'<button value="{kind}">{kind.upper()}</button>' for kind in ("svg", "png"))
        return f'<figure>{render_chart(chart, self)}<div class="save">{self.html(_SAVE)} {buttons}</div></figure>'
