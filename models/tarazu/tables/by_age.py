"""Figures by year, age and sex, as the UN and statistical offices lay them out: long, or with ages or years across."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from tarazu.support.calendars import as_gregorian
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, Note, Severity, join
from tarazu.support.text import some
from tarazu.tables.age_labels import (
    BOTH,
    DEATHS,
    MEASURES,
    PEOPLE,
    SEXES,
    AgeGroup,
    ages_in,
    first_match,
    unit_of,
    widened,
    words,
    years_in,
)
from tarazu.tables.book import Book, read_bytes
from tarazu.tables.delimited import decode
from tarazu.tables.grid import Fault, Grid, Percent
from tarazu.tables.numbers import NumberStyle, has_percent_sign, looks_numeric
from tarazu.tables.spaced import read_spaced

ByYearAndGroup = dict[tuple[int, AgeGroup], float]

_YEAR_HEADING = re.compile(r" (year|years|time|time period|period|calendar year|reference date.*|سال) ")
_AGE_HEADING = re.compile(
    r" (age|ages|age ?(grp|group|years)( start)?|age x|age in years|single age|age start|age class|"
    r"سن|گروه سنی|گروه های سنی) "
)
_VALUE_HEADING = re.compile(r" (value|obs value|number|count|n|مقدار|تعداد) ")
_BLANKS = ("", ".", "..", "...", "…", ":", "NA")
"""The ways in which offices and their programs write that there is no figure."""
_HEADER_WITHIN, _SAMPLE = 40, 12
_SHEET_NOT_USED = Note("The sheet {sheet} holds no figures by year and age, and was not used.", Severity.DETAIL)
_TWICE = Message("{place}: the {measure} at age {age} in {year}, for {sex}, is also in {earlier}.")
_ROWS_DIFFER = Message("The rows differ in {differing}. Keep the rows of one.")
_NOT_READ = Note("{place}: the figures for {labels} were not used, as that is no year or age. Correct it if it is one.")
_NO_FIGURES = Message(
    "{file}: no figures by year and age were found. Give the columns year, age, population and "
    "death_rate; or years or ages across, with the other in a column."
)


@dataclass
class Figures:
    """The numbers of one or more files. Counts are of persons, rates are for each person, and years are Gregorian."""

    values: dict[tuple[str, str], ByYearAndGroup] = field(default_factory=lambda: defaultdict(dict))
    """By measure and sex."""
    units: dict[str, float] = field(default_factory=dict)
    """The unit in which a measure was written, if its labels named one."""
    first_years: dict[str, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    """For each measure, the files that give it, and the first year of each in its own calendar."""


class _Meaning(NamedTuple):
    measure: str
    sex: str
    unit: float | None


class _FigureCell(NamedTuple):
    meaning: _Meaning
    years: range
    ages: AgeGroup
    row: int
    column: int


class _AgeTable:
    """A sheet as it reads if `header` is its row of headings. `is_table` says whether that makes sense."""

    def __init__(self, grid: Grid, header: int) -> None:
        self.grid, self.header = grid, header
        self.headings = [grid.text(header, column) for column in range(len(grid.rows[header]))]
        self.year_at, self.age_at = (
            next((column for column, text in enumerate(self.headings) if pattern.fullmatch(words(text))), None)
            for pattern in (_YEAR_HEADING, _AGE_HEADING)
        )
        years = {column: found for column, text in enumerate(self.headings) if (found := years_in(text))}
        ages = {column: group for column, text in enumerate(self.headings) if (group := ages_in(text))}
        self.unread: dict[str, None] = {}
        """The labels that stand where a year or an age should, and are neither."""
        self.years_across = years if self.year_at is None else {}
        self.ages_across = ages if self.age_at is None and not years else {}
        # A corner that is empty, or says "age / year", leaves the first column to the other of the two.
        if (
            self.years_across
            and self.age_at is None
            and min(years)
            and ages_in(grid.text(header + 2, min(years) - 1)) is not None
        ):
            self.age_at = min(years) - 1
        if len(self.ages_across) > 2 and self.year_at is None and years_in(grid.text(header + 1, min(ages) - 1)):
            self.year_at = min(ages) - 1

    @property
    def is_table(self) -> bool:
        return (self.year_at is not None or bool(self.years_across)) and (
            self.age_at is not None or bool(self.ages_across)
        )

    def _above(self, column: int) -> str:
        """Returns the heading above a column's own. One that covers several columns stands over the first of them."""
        across = [index for index in (*self.years_across, *self.ages_across) if index <= column] or [column]
        return next((text for index in across[::-1] if (text := self.grid.text(self.header - 1, index))), "")

    def _below(self, column: int) -> str:
        """Returns the words under a column's heading, where some tables have a row of units."""
        row = self.header + 1
        has_label = self.age_at is not None and ages_in(self.grid.text(row, self.age_at))
        return "" if has_label or looks_numeric(self.grid.cell(row, column)) else self.grid.text(row, column)

    def _is_of_words(self, column: int, rows: range) -> bool:
        """Whether most of a column is words. A stray word among numbers is only a fault of its cell."""
        filled = [row for row in rows if self.grid.text(row, column) not in _BLANKS]
        numeric = [looks_numeric(self.grid.cell(row, column)) for row in filled]
        return 2 * sum(numeric) < len(numeric)

    def figures(self, file_name: str) -> Iterator[_FigureCell]:
        """Yields what each number of the table means, and where it stands. `file_name` is the last hint at that."""
        grid, across = self.grid, dict.fromkeys([*self.years_across, *self.ages_across])
        others = [column for column in range(len(self.headings)) if column not in (self.year_at, self.age_at, *across)]
        body = range(self.header + 1, len(grid.rows))
        labels = [column for column in others if self._is_of_words(column, body[:_SAMPLE])]
        describing = [
            column
            for column in labels
            if not re.search(r"loc|countr|area|region|variant|iso|note|type|کشور", words(self.headings[column]))
        ]
        title = " ".join(grid.text(row, column) for row in range(self.header) for column in range(len(grid.rows[row])))
        values = list(across) or [
            column
            for column in others
            if column not in labels
            and not words(self.headings[column]).endswith(" id ")
            and (
                _VALUE_HEADING.fullmatch(words(self.headings[column]))
                or first_match(MEASURES | SEXES, self.headings[column])
            )
        ]
        for column in others:
            if across and column > min(across) and column not in labels:
                self._not_read(self.headings[column])

        @cache
        def meaning_of(label: str, column: int) -> _Meaning:
            texts = ["" if across else self.headings[column], label, self._above(column), grid.sheet or "", title]
            measure = first_match(MEASURES, *texts, file_name)
            measure = PEOPLE if measure is None else measure
            unit = unit_of(measure, self._below(column), *texts, file_name)
            return _Meaning(measure, first_match(SEXES, *texts, file_name) or BOTH, unit)

        read_years, read_ages = cache(years_in), cache(ages_in)
        for row in body:
            year_text = "" if self.year_at is None else grid.text(row, self.year_at)
            age_text = "" if self.age_at is None else grid.text(row, self.age_at)
            label = " ".join(grid.text(row, column) for column in describing)
            for column in values:
                cell = grid.cell(row, column)
                meaning = meaning_of(label, column)
                if not meaning.measure or (isinstance(cell, str) and cell.strip() in _BLANKS):
                    continue
                years = self.years_across.get(column) or read_years(year_text)
                ages = self.ages_across.get(column) or read_ages(age_text)
                if years and ages:
                    yield _FigureCell(meaning, years, ages, row, column)
                elif looks_numeric(cell) and first_match(SEXES, age_text) != BOTH:
                    self._not_read((age_text if years else year_text) or Message("row {row}", row=row + 1))

    def _not_read(self, label: str) -> None:
        # A total is no loss, since it can be worked out from the rest.
        if label and first_match(SEXES, label) != BOTH:
            self.unread[label] = None

    def differing(self, row: int, other: int) -> str:
        """Lists the headings under which two rows have different labels."""
        texts = (
            (heading, self.grid.text(row, column), self.grid.text(other, column))
            for column, heading in enumerate(self.headings)
        )
        return some(
            f"{heading} ({other_label}, {label})"
            for heading, label, other_label in texts
            if label != other_label and not looks_numeric(label)
        )


def _table_in(grid: Grid) -> _AgeTable | None:
    candidates = (_AgeTable(grid, row) for row in range(min(_HEADER_WITHIN, len(grid.rows))))
    return next((candidate for candidate in candidates if candidate.is_table), None)


def _tables_in(book: Book, notes: list[str]) -> Iterator[_AgeTable]:
    usual_sheet = book.find("population_table")
    for grid in [book.grid(usual_sheet)] if usual_sheet else book.grids():
        table = _table_in(grid)
        if table is None and grid.form:
            text = decode(book.name, read_bytes(book.path)).text
            table = _table_in(read_spaced(book.name, text))
        if table:
            book.used.add(grid.sheet)
            yield table
        elif grid.sheet:
            notes.append(_SHEET_NOT_USED.format(sheet=grid.sheet))


class _Collector:
    """Gathers the figures of several tables, and refuses any that is given twice."""

    def __init__(self) -> None:
        self.figures = Figures()
        self.errors = InputErrors()
        self._places: dict[tuple[str, str, int, AgeGroup], tuple[_AgeTable, _FigureCell]] = {}

    def add(self, table: _AgeTable, cells: list[_FigureCell]) -> None:
        grid = table.grid
        style = NumberStyle((grid.cell(cell.row, cell.column) for cell in cells), grid.decimal)
        labels: dict[_Meaning, set[AgeGroup]] = defaultdict(set)
        for cell in cells:
            labels[cell.meaning].add(cell.ages)
        groups = {meaning: widened(ages) for meaning, ages in labels.items()}
        for cell in cells:
            measure, sex, unit = cell.meaning
            group = groups[cell.meaning][cell.ages]
            self._require_new(table, cell, group)
            written = grid.cell(cell.row, cell.column)
            number = style.read(written)
            if isinstance(number, Fault):
                self.errors.add(number.at(grid.at(cell.row, cell.column)))
                continue
            if number < 0:
                self.errors.add(Message("{place} is below zero. Correct it.", place=grid.at(cell.row, cell.column)))
            # A cell that shows its own percent sign is already a fraction.
            if unit and not isinstance(written, Percent) and not has_percent_sign(grid.text(cell.row, cell.column)):
                number *= unit
                self.figures.units.setdefault(measure, unit)
            self.figures.first_years[measure].setdefault(grid.file, cell.years[0])
            # People are counted at the start of a period. Its deaths are spread over its years.
            for year in cell.years[:1] if measure == PEOPLE else cell.years:
                yearly = number / len(cell.years) if measure == DEATHS else number
                self.figures.values[measure, sex][as_gregorian(year), group] = yearly

    def _require_new(self, table: _AgeTable, cell: _FigureCell, group: AgeGroup) -> None:
        measure, sex, _ = cell.meaning
        year = cell.years[0]
        earlier_table, earlier = self._places.setdefault((measure, sex, as_gregorian(year), group), (table, cell))
        if earlier is cell:
            return
        twice = _TWICE.format(
            place=table.grid.at(cell.row, cell.column),
            measure=measure,
            age=group.first,
            year=year,
            sex=sex,
            earlier=earlier_table.grid.at(earlier.row, earlier.column),
        )
        differing = table.differing(cell.row, earlier.row) if earlier_table is table else ""
        raise InputError(join([twice, _ROWS_DIFFER.format(differing=differing) if differing else Message("Keep one.")]))


def read_figures(books: Sequence[Book], notes: list[str]) -> Figures:
    """Reads all the figures by year and age in some files. What is left out is mentioned in `notes`."""
    collector = _Collector()
    for book in books:
        has_figures = False
        for table in _tables_in(book, notes):
            # Among several files, a name such as deaths-women.csv may be all that tells them apart.
            cells = list(table.figures(book.path.stem if len(books) > 1 else ""))
            collector.add(table, cells)
            has_figures = has_figures or bool(cells)
            if table.unread:
                notes.append(_NOT_READ.format(place=table.grid.place, labels=some(table.unread)))
        if not has_figures:
            collector.errors.add(_NO_FIGURES.format(file=book.name))
    collector.errors.raise_if_any()
    return collector.figures
