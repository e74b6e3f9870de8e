"""A workbook that holds a whole job, ready to run and to edit: what `tarazu new` writes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tarazu.frame.economy import Economy
from tarazu.frame.exhibits import Entry
from tarazu.frame.foresight import Foresight
from tarazu.frame.parameters import Parameter, Range, Scope, Settings
from tarazu.report.sam_workbook import add_sam
from tarazu.report.workbook import Workbook, new_workbook
from tarazu.running.figures.given import Measure
from tarazu.running.own_tables import FORMS
from tarazu.running.sheet_headings import (
    BASELINE,
    FIGURES,
    FITS,
    GROUPS,
    PARAMETERS,
    SCENARIOS,
    SETTINGS,
    TABLES,
    TARGETS,
)
from tarazu.sam.matrix import Sam
from tarazu.support.messages import LANGUAGES, Message, join
from tarazu.tables.grid import address

_SPARE_ROWS = 150
"""The empty rows that also offer a list to pick from."""
_LEAST_YEARS = 20
"""The Baseline sheet has columns for at least so many years, since a run is often made longer later."""
_HELP_WIDTH = 110
_HEADING_ROW = 2
"""The row of a sheet's headings, under its title and one line of help."""
_WIDTHS = {"name": 27, "index": 18, "value": 16, "meaning": 62, "unit": 30, "default": 30, "valid": 34, "source": 24}
_WIDTHS |= {"scenario": 18, "label": 34, "label_fa": 30, "hold": 26, "free": 26, "hold_index": 16, "free_index": 16}
_WIDTHS |= {"extends": 15, "compare_to": 15, "at": 12, "group": 18, "accounts": 60, "note": 30, "note_fa": 30}
_WIDTHS |= {"table": 28, "result": 28, "scenarios": 22, "years": 18, "periods": 14, "measure": 14}
_TYPED_AS_TEXT = ("value", "at", "years", "periods")
_TITLES = {
    "Settings": Message("Settings"),
    "Parameters": Message("Parameters"),
    "Baseline": Message("Baseline"),
    "Scenarios": Message("Scenarios"),
    "Targets": Message("Targets"),
    "Groups": Message("Groups"),
    "Tables": Message("Tables"),
    "Figures": Message("Figures to compare with"),
    "Fit": Message("Fit"),
}
"""A sheet's name and its columns' headings are keys that the run reads, and so stay English in a Persian workbook."""
_HELP = {
    "Settings": Message("What the job is. Run it with: tarazu run {file}"),
    "Parameters": Message(
        "The economy itself, in every scenario. An empty value means the default. For one account, add a row "
        "with its index."
    ),
    "Baseline": Message(
        "The path that every scenario starts from. Give one value, like 5% a year or 15% of GDP, or values under some "
        "years. With something to free, a row is a target: real_gdp, 5% a year, productivity. Set base_year and years "
        "in Parameters, and retype the years here to match."
    ),
    "Scenarios": Message(
        "A row for each change: 0.05 is a level; -50%, +2 points and +5000 are changes. An index is an account, "
        "a role, a group or a pattern; empty means all. A row without a scenario continues the one above."
    ),
    "Targets": Message(
        "A target holds a result at a level, at a change, or at base (as in the comparison), and frees a value "
        "to do so."
    ),
    "Groups": Message("Name several accounts at once, with commas between them. The name then serves as an index."),
    "Tables": Message(
        "Tables of your own, a row for each result. Years are like 1396, 1400-1404; as is levels, changes or "
        "shares (of GDP). An empty index, scenarios or years means all."
    ),
    "Figures": Message(
        "What a paper printed or what history did, to stand beside the results. A value is a number, or rises, or "
        "falls. Periods are like 1396 or 1396-1402. An empty scenario means the base."
    ),
    "Fit": Message("Frees a parameter, for all scenarios, so that a result of the old steady state meets a figure."),
}
_MEANING_OF_KEY = {
    "model": Message("The model to run"),
    "title": Message("The report's title"),
    "title_fa": Message("The title in Persian"),
    "language": Message("The language of the results: en or fa"),
    "unit": Message("The SAM's unit, such as billion rials"),
    "unit_fa": Message("The unit in Persian"),
    "balance": Message("Whether a run may balance the SAM: true or false"),
    "robustness": Message("Whether to test the answer under other assumptions, which takes longer: true or false"),
}
_MEANING_OF_TABLE_KEY = {
    "survey": Message("Optional: a file of households' records, for poverty"),
    "population_table": Message(
        "Optional: a file of people and death rates by age and year, or several with ; between"
    ),
}
_FOR_A_SAM = ("unit", "unit_fa", "balance")

SheetRow = Mapping[str, Entry]


def write_job_workbook(
    path: Path,
    economy: type[Economy],
    sam: Sam | None,
    keys: Mapping[str, str],
    given: Sequence[SheetRow],
    language: str,
    settings: Settings,
) -> None:
    """`keys` are the values for the Settings sheet. `given` are rows for the Parameters sheet, by its headings.

    The `settings` are what those rows amount to.
    """
    with new_workbook(path, language) as workbook:
        writer = _JobWriter(workbook, economy, sam, path.name)
        writer.settings(keys)
        if economy.needs_sam:
            writer.baseline(economy.periods(settings).tolist())
        writer.scenarios()
        writer.groups_and_tables()
        writer.parameters(given)
        if sam:
            add_sam(workbook, sam)
        writer.lists()


class _JobWriter:
    def __init__(self, workbook: Workbook, economy: type[Economy], sam: Sam | None, file: str) -> None:
        self._workbook = workbook
        self._economy = economy
        self._sam = sam
        self._file = file
        self._sets = economy.sets(sam, Settings(economy.parameters))
        accounts = list(dict.fromkeys(member for members in self._sets.values() for member in members))
        roles = [str(sam.roles[account]) for account in accounts] if sam else []
        parameters = economy.parameters
        self._lists: dict[str, Sequence[str]] = {
            "parameters": list(parameters),
            "shocks": [name for name, parameter in parameters.items() if parameter.scope is not Scope.RUN],
            "accounts": list(dict.fromkeys([*accounts, *(sam.groups if sam else ()), *roles])),
            "holdable": list(dict.fromkeys([*economy.headline, *economy.declared()])),
            "results": list(economy.quantities),
            "instruments": [name for name, parameter in parameters.items() if parameter.scope is Scope.TIMED],
        }

    def _sheet(self, name: str, headings: Sequence[str], rows: Sequence[SheetRow], typed: Mapping[str, str]) -> Any:
        """`typed` are the columns to be filled in, each with the list that it offers, if any."""
        book, sheet = self._workbook, self._workbook.sheet(name)
        widths = [_WIDTHS.get(heading, 10) for heading in headings]
        book.write(sheet, 0, 0, _TITLES[name], "title")
        sheet.set_row(0, 24)
        help_columns = next((n for n in range(2, len(widths)) if sum(widths[:n]) >= _HELP_WIDTH), len(widths))
        sheet.merge_range(1, 0, 1, help_columns - 1, "", book.style("note"))
        book.write(sheet, 1, 0, _HELP[name].format(file=self._file), "note")
        sheet.set_row(1, 34 if len(_HELP[name]) < 2 * _HELP_WIDTH else 48)
        for column, heading in enumerate(headings):
            # As text, a cell keeps the plus of +2% and of +5000, which Excel would drop.
            is_text = heading in _TYPED_AS_TEXT or heading.isdecimal()
            spare = book.book.add_format({"num_format": "@", "align": "left"}) if is_text else None
            sheet.set_column(column, column, widths[column], spare)
            book.write(sheet, _HEADING_ROW, column, heading, "header")
            for number, row in enumerate(rows, _HEADING_ROW + 1):
                look = "typed" if is_text else "plain" if heading in typed else "remark"
                book.write(sheet, number, column, row.get(heading), look, align="start")
            if self._lists.get(typed.get(heading, "")):
                self._offer(
                    sheet, (_HEADING_ROW + 1, column, _HEADING_ROW + len(rows) + _SPARE_ROWS, column), typed[heading]
                )
        sheet.freeze_panes(_HEADING_ROW + 1, 1)
        return sheet

    def _offer(self, sheet: Any, cells: tuple[int, int, int, int], name: str) -> None:
        """A list to pick from. Other text is allowed, as groups and patterns cannot all be listed."""
        letters = address(0, list(self._lists).index(name))[:-1]
        source = f"=Lists!${letters}$2:${letters}${len(self._lists[name]) + 1}"
        sheet.data_validation(*cells, {"validate": "list", "source": source, "show_error": False})

    def _choose(self, sheet: Any, row: int, column: int, name: str, words: Sequence[str]) -> None:
        """Offers these words in one cell."""
        self._lists[f"values of {name}"] = words
        self._offer(sheet, (row, column, row, column), f"values of {name}")

    def settings(self, keys: Mapping[str, str]) -> None:
        names = [name for name in _MEANING_OF_KEY if self._sam or name not in _FOR_A_SAM] + list(self._economy.tables)
        rows = [
            {"name": name, "value": keys.get(name), "meaning": (_MEANING_OF_KEY | _MEANING_OF_TABLE_KEY)[name]}
            for name in names
        ]
        sheet = self._sheet(SETTINGS.sheets[0], ("name", "value", "meaning"), rows, {"name": ""})
        sheet.set_column(1, 1, 44)
        for name, words in (("language", LANGUAGES), ("balance", ("true", "false")), ("robustness", ("true", "false"))):
            if name in names:
                self._choose(sheet, _HEADING_ROW + 1 + names.index(name), 1, name, words)

    def baseline(self, periods: Sequence[int]) -> None:
        """An empty Baseline sheet, with the years across."""
        years = [str(periods[0] + number) for number in range(max(len(periods), _LEAST_YEARS))]
        headings = ("name", "index", "value", "free", "free_index", "from", "to", *years)
        lists = {"name": "holdable", "index": "accounts", "free": "instruments", "free_index": "accounts"}
        self._sheet(BASELINE.sheets[0], headings, [], lists)

    def scenarios(self) -> None:
        """The Scenarios sheet with the economy's examples, and the Targets and Fit sheets if it can use them."""
        economy = self._economy
        examples = economy.examples(self._sam)
        dates = ("from", "to", "phase_in")
        headings = ("scenario", "name", "index", "value", *dates, "extends", "compare_to", "label", "label_fa")
        rows = [row for row in examples if "hold" not in row]
        self._sheet(
            SCENARIOS.sheets[0], headings, rows, dict.fromkeys(headings, "") | {"name": "shocks", "index": "accounts"}
        )
        lists = {"hold": "holdable", "free": "instruments", "hold_index": "accounts", "free_index": "accounts"}
        looks_ahead = issubclass(economy, Foresight)
        if economy.has_targets:
            columns = ["scenario", "hold", "hold_index", "at", "free", "free_index", *dates]
            if looks_ahead:
                columns.append("long_run")
            targets = [row for row in examples if "hold" in row]
            self._sheet(TARGETS.sheets[0], columns, targets, dict.fromkeys(columns, "") | lists)
        if looks_ahead:
            self._sheet(FITS.sheets[0], ("hold", "at", "free"), [], {"hold": "results", "free": "parameters"})

    def groups_and_tables(self) -> None:
        if self._sets:
            self._sheet(GROUPS.sheets[0], ("group", "accounts"), [], {"group": "", "accounts": "accounts"})
        self._lists["forms"] = FORMS
        asked = ("table", "result", "index", "scenarios", "years", "as", "title_fa")
        self._sheet(TABLES.sheets[0], asked, [], {"result": "results", "index": "accounts", "as": "forms"})
        self._lists["measures"] = [measure.value for measure in Measure]
        given = ("scenario", "result", "index", "periods", "measure", "value", "source", "fit")
        self._sheet(FIGURES.sheets[0], given, [], {"result": "results", "index": "accounts", "measure": "measures"})

    def parameters(self, given: Sequence[SheetRow]) -> None:
        rows: list[SheetRow] = []
        for name, parameter in self._economy.parameters.items():
            own = [row for row in given if row["name"] == name]
            # Unless a given row is for every account, an empty one shows the default.
            blank: list[SheetRow] = [{"name": name}] if all(row.get("index") for row in own) else []
            if not own and isinstance(parameter.valid, Range) and parameter.valid.or_word:
                # A value that the economy works out from the SAM suits a new job better than the general default.
                blank = [{"name": name, "value": parameter.valid.or_word}]
            rows += [{**self._described(parameter), **row} for row in (*blank, *own)]
        dated = [key for key in ("from", "to", "phase_in") if any(row.get(key) for row in given)]
        headings: tuple[str, ...] = (
            "name",
            "index",
            "value",
            *dated,
            *sorted({heading for row in given for heading in row if heading.isdecimal()}, key=int),
            "meaning",
            "default",
            "unit",
            "valid",
            "source",
            "note",
        )
        if any(row.get("note_fa") for row in given):
            headings += ("note_fa",)
        typed = {"name": "parameters", "index": "accounts", "source": "", "note": "", "note_fa": ""}
        sheet = self._sheet(PARAMETERS.sheets[0], headings, rows, typed)
        for number, row in enumerate(rows, _HEADING_ROW + 1):
            if isinstance(valid := self._economy.parameters[str(row["name"])].valid, tuple):
                words: list[str] = []
                for word in valid:
                    # A word such as <household> stands for each member of that set.
                    words += self._sets[word[1:-1]] if word.startswith("<") else [word]
                self._choose(sheet, number, 2, str(row["name"]), words)

    def _described(self, parameter: Parameter) -> SheetRow:
        default = parameter.source if parameter.default is None else str(parameter.default)
        meaning = parameter.label
        if parameter.index:
            meaning = Message("{label} (by {sets})", label=parameter.label, sets=join(parameter.index, ", "))
        unit = parameter.unit.text.format(money=Message("the SAM's unit"))
        return {"meaning": meaning, "default": default, "unit": unit, "valid": parameter.choices}

    def lists(self) -> None:
        """The hidden sheet that holds the lists to pick from."""
        sheet = self._workbook.sheet("Lists")
        for column, (name, entries) in enumerate(self._lists.items()):
            for row, entry in enumerate([name, *entries]):
                self._workbook.write(sheet, row, column, entry)
        sheet.hide()
