"""report.html, which opens offline and prints, and the HTML that a notebook shows.

The markup is in the Jinja2 templates of the folder `templates`, which escape every text. This file decides what they
show. The report's script only picks years and scenarios, saves charts, and fits the first page to the paper.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
import orjson

from tarazu.frame.exhibits import Chart, Dated, Entry, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.verdict import DOES_IT_HOLD
from tarazu.report.closing_sections import closing_sections
from tarazu.report.first_page import WHAT_IS_ASSUMED, finished_page, later_sections
from tarazu.report.svg import render_chart
from tarazu.report.words import TextFormatter, replace_outside_names
from tarazu.support.messages import Message

if TYPE_CHECKING:
    from jinja2 import Environment

_MOST_ROWS = 400
_MOST_SCENARIOS_TO_PICK = 40
_MOST_SETTINGS_UNFOLDED = 10
_LONGEST_UNBROKEN_TEXT = 16
_SENTENCE_END = re.compile(r"(?<=\.) (?=[^a-z\d])")

Attributes = dict[str, str | int | None]
"""The attributes of an HTML tag. Those that are None are left out."""


def render_report(run_result: RunResult) -> str:
    """The whole text of report.html."""
    sections = (*later_sections(run_result), *closing_sections(run_result))
    template = _templates().get_template("report.html")
    return template.render(
        page=Page(run_result.language, list(run_result.scenarios.values())),
        first_page=finished_page(run_result),
        sections=[section for section in sections if section.in_report],
    )


def render_for_notebook(title: str, paragraphs: Sequence[str], items: Sequence[Table | Chart], language: str) -> str:
    """A title, some paragraphs and the tables among the items, without controls."""
    tables = [item for item in items if isinstance(item, Table)]
    template = _templates().get_template("notebook.html")
    return template.render(page=Page(language), title=title, paragraphs=paragraphs, tables=tables)


@cache
def _templates() -> "Environment":
    # Jinja2 is imported here, so that a script that shows no page does not wait for it.
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    from tarazu.report.template_cache import TemplateCache

    return Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        bytecode_cache=TemplateCache(),
    )


class CellView(NamedTuple):
    kind: Literal["number", "text", "short", "folded"]
    """A number is already formatted. A short text stays on one line, and a folded one opens on a click."""
    entry: Entry
    decimals: int | None = None
    """Given only for a number that changes with the period that the reader picks."""


class RowView(NamedTuple):
    attributes: Attributes
    cells: list[CellView]


class TableView(NamedTuple):
    title: str
    headings: list[str]
    column_attributes: list[Attributes]
    rows: list[RowView]
    notes: list[str]
    periods: list[str]
    """The periods that the reader can pick. A table without that choice has none."""
    period_word: str
    shown_period: int
    paths_json: str
    """For each number that changes with the period, its value in every period."""


class Page(TextFormatter):
    """What the templates ask about a page. Without scenarios, its tables have no controls."""

    PICK_SCENARIOS = Message("Scenarios in the tables:")
    SAVE_AS = Message("Save as")
    DOES_IT_HOLD, WHAT_IS_ASSUMED = DOES_IT_HOLD, WHAT_IS_ASSUMED

    def __init__(self, language: str, scenarios: Sequence[ScenarioResult] = ()) -> None:
        super().__init__(language)
        self._scenarios = scenarios
        self._number_by_name = {scenario.name: number for number, scenario in enumerate(scenarios)}
        self._number_by_label = {
            (scenario.label.en, scenario.label.fa): number for number, scenario in enumerate(scenarios)
        }
        self.scenarios_to_pick = scenarios if 1 < len(scenarios) <= _MOST_SCENARIOS_TO_PICK else ()

    def scenario_sentences(self, paragraph: str) -> tuple[str, list[str]]:
        """The scenario's label with which a paragraph opens, and its sentences. Other paragraphs give no label."""
        text = self.words(paragraph)
        for scenario in self._scenarios:
            label = self.words(scenario.label)
            if text.startswith(f"{label}. "):
                sentences = text.removeprefix(f"{label}. ")
                return label, replace_outside_names(_SENTENCE_END, lambda _: "\n", sentences, paragraph).split("\n")
        return "", []

    @staticmethod
    def grouped(items: Sequence[Table | Chart]) -> Iterator[tuple[bool, Iterator[Table | Chart]]]:
        """Charts that follow each other share a grid. Each group comes with whether it holds charts."""
        return groupby(items, lambda item: isinstance(item, Chart))

    def svg(self, chart: Chart) -> str:
        return render_chart(chart, self)

    def table_view(self, table: Table) -> TableView:
        rows = table.rows[:_MOST_ROWS]
        notes = [table.note] if table.note else []
        if len(table.rows) > _MOST_ROWS:
            notes.append(Message("The workbook has the remaining rows."))
        periods = range(len(table.periods) if self._scenarios else 0)
        return TableView(
            title=table.title if periods else table.dated_title,
            headings=table.columns,
            column_attributes=self._column_attributes(table),
            rows=[self._row_view(table, number) for number in range(len(rows))],
            notes=notes,
            periods=[self.words(table.period_name(position)) for position in periods],
            period_word=self.words(table.period_word),
            shown_period=periods[table.shown] if periods else 0,
            paths_json=_paths_json(table, rows) if periods else "",
        )

    def _scenario_labelled(self, entry: Entry) -> int | None:
        """Both languages must match, so that a scenario called "Exports" does not hide our own row of that name."""
        return self._number_by_label.get((entry.en, entry.fa)) if isinstance(entry, Message) else None

    def _column_attributes(self, table: Table) -> list[Attributes]:
        if table.owners:
            scenarios = [self._number_by_name.get(name) for name in table.owners]
        else:
            scenarios = [self._scenario_labelled(heading) for heading in table.columns]
        return [
            {"class": "number" if is_numeric else None, "data-scenario": scenario}
            for is_numeric, scenario in zip(table.numeric_columns(), scenarios)
        ]

    def _row_view(self, table: Table, number: int) -> RowView:
        row = table.rows[number]
        attributes: Attributes = {"class": "strong"} if number in table.strong_rows else {}
        if not table.owners and any(isinstance(entry, float) for entry in row):
            attributes["data-scenario"] = self._scenario_labelled(row[0])
        return RowView(attributes, [self._cell_view(table, column, entry) for column, entry in enumerate(row)])

    def _cell_view(self, table: Table, column: int, entry: Entry) -> CellView:
        if isinstance(entry, float):
            decimals = table.decimals_of(column) if isinstance(entry, Dated) else None
            return CellView("number", self.digits(table.formatted(column, entry)), decimals)
        if isinstance(entry, Message):
            if entry.count(" = ") > _MOST_SETTINGS_UNFOLDED:
                return CellView("folded", entry)
            words = self.words(entry)
            if " " in words and len(words) <= _LONGEST_UNBROKEN_TEXT:
                return CellView("short", entry)
        return CellView("text", entry)


def _paths_json(table: Table, rows: list[list[Entry]]) -> str:
    dated = [(column, entry.path) for row in rows for column, entry in enumerate(row) if isinstance(entry, Dated)]
    columns, paths = np.array([column for column, _ in dated]), np.array([path for _, path in dated])
    for column in set(columns.tolist()):
        paths[columns == column] = paths[columns == column].round(table.decimals_of(column))
    return orjson.dumps(paths, option=orjson.OPT_SERIALIZE_NUMPY).decode()
