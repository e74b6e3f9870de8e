"""Figures by year, age and sex, as the UN and statistical offices lay them out: long, or with ages or years across."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, Note, Severity, join
from tarazu.support.text import LATIN_DIGITS, some
from tarazu.tables.book import Book
from tarazu.tables.grid import Fault, Grid
from tarazu.tables.numbers import NumberStyle, looks_numeric

PEOPLE = Message("population")
RATE = Message("death rate")
PROBABILITY = Message("probability of dying")
DEATHS = Message("deaths")
BOTH = Message("both sexes")
MALE = Message("men")
FEMALE = Message("women")
Figures = dict[tuple[str, str], dict[tuple[int, int], float]]
"""The numbers of a table, first by measure and sex, and then by year and age."""

# These patterns are matched against lower-case words with a space on either side. The first that fits counts.
# The empty name stands for measures that are not read, such as fertility.
_MEASURES = {
    "": r"fertil|birth|migra|expectan|densit|growth|ratio |باروری|مهاجر| (asfr|ex|lx|px|dx|tx|sx|ax) ",
    PROBABILITY: r"probabilit| n?qx |احتمال",
    RATE: r"death ?rate|mortalit|mort ?rate| n?mx |نرخ مرگ|میزان مرگ",
    DEATHS: r"deaths?|فوت|مرگ",
    PEOPLE: r" pop|persons|people|جمعیت",
}
_SEXES: dict[str, str] = {
    BOTH: r"both|total| (all|t|b) |هر ?دو|جمع | کل ",
    FEMALE: r"female|wom[ae]n| f | زن",
    MALE: r"male| m[ae]n | m |مرد",
}
_YEAR_HEADING = re.compile(r" (year|years|time|time period|period|reference date.*|سال) ")
_AGE_HEADING = re.compile(
    r" (age|ages|age ?(grp|group|years)( start)?|age x|age in years|single age|age start|سن|گروه سنی) "
)
_VALUE_HEADING = re.compile(r" (value|obs value|number|count|n|مقدار|تعداد) ")
_AGE = re.compile(
    r"(?:age[d _]*|y|a)?(\d{1,3})(?: ?(?:years?( old)?|yrs?|ساله|سال))?"
    r"(?P<open> ?(?:[-–_]|to|تا) ?\d+.*| ?\+.*| (?:and|or|&|و) .*)?"
)
_YEAR = re.compile(r"(?:year[ _]*|[yx])?([12]\d{3})(?:-0[17]-01| ?\(.*\)|\*)?")
_HEADER_WITHIN, _SAMPLE = 40, 12
_SHEET_NOT_USED = Note("The sheet {sheet} holds no figures by year and age, and was not used.", Severity.DETAIL)
_TWICE = Message("{place}: the {measure} at age {age} in {year}, for {sex}, is also in {earlier}.")
_ROWS_DIFFER = Message("The rows differ in {differing}. Keep the rows of one.")


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower().replace("ي", "ی").replace("ك", "ک")
    return " " + " ".join(re.findall(r"[^\W_]+", spaced)) + " "


def _first_match(patterns: dict[str, str], *texts: str) -> str | None:
    """Returns the name of the first pattern that fits, trying the texts in order."""
    return next(
        (name for text in texts for name, pattern in patterns.items() if re.search(pattern, _words(text))), None
    )


def _normalised(text: str) -> str:
    """Returns the text in lower case and Latin digits, without the ".0" that some programs add to numbers."""
    return text.translate(LATIN_DIGITS).lower().removesuffix(".0")


def _year(text: str) -> int | None:
    return int(found[1]) if (found := _YEAR.fullmatch(_normalised(text))) else None


def _age(text: str) -> int | None:
    """Returns the age in a label. A five-year group counts as its first age, and an open one, like 100+, as none."""
    found = _AGE.fullmatch(_normalised(text))
    return (
        int(found[1])
        if found and (not found["open"] or re.search(r"\d", found["open"])) and int(found[1]) < 150
        else None
    )


class _FigureCell(NamedTuple):
    measure: str
    sex: str
    year: int
    age: int
    row: int
    column: int
    scale: float


class _AgeTable:
    """A sheet as it reads if `header` is its row of headings. `is_table` says whether that makes sense."""

    def __init__(self, grid: Grid, header: int) -> None:
        self.grid, self.header = grid, header
        self.headings = [grid.text(header, column) for column in range(len(grid.rows[header]))]
        self.year_at, self.age_at = (
            next((column for column, text in enumerate(self.headings) if pattern.fullmatch(_words(text))), None)
            for pattern in (_YEAR_HEADING, _AGE_HEADING)
        )
        years, ages = (
            {column: number for column, text in enumerate(self.headings) if (number := read(text)) is not None}
            for read in (_year, _age)
        )
        self.years_across = years if self.year_at is None else {}
        self.ages_across = ages if self.age_at is None and not years else {}
        # A corner that is empty, or says "age / year", leaves the first column to the other of the two.
        if (
            self.years_across
            and self.age_at is None
            and min(years)
            and _age(grid.text(header + 2, min(years) - 1)) is not None
        ):
            self.age_at = min(years) - 1
        if len(self.ages_across) > 2 and self.year_at is None and _year(grid.text(header + 1, min(ages) - 1)):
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

    def _is_of_words(self, column: int, rows: range) -> bool:
        """Whether most of a column is words. A stray word among numbers is only a fault of its cell."""
        numeric = [looks_numeric(self.grid.cell(row, column)) for row in rows if self.grid.text(row, column)]
        return 2 * sum(numeric) < len(numeric)

    def figures(self) -> Iterator[_FigureCell]:
        """Yields what each number of the table means, and where it stands."""
        grid, across = self.grid, self.years_across | self.ages_across
        others = [column for column in range(len(self.headings)) if column not in (self.year_at, self.age_at, *across)]
        body = range(self.header + 1, len(grid.rows))
        labels = [column for column in others if self._is_of_words(column, body[:_SAMPLE])]
        describing = [
            column
            for column in labels
            if not re.search(r"loc|countr|area|region|variant|iso|note|type|کشور", _words(self.headings[column]))
        ]
        title = " ".join(grid.text(row, column) for row in range(self.header) for column in range(len(grid.rows[row])))
        values = list(across) or [
            column
            for column in others
            if column not in labels
            and not _words(self.headings[column]).endswith(" id ")
            and (
                _VALUE_HEADING.fullmatch(_words(self.headings[column]))
                or _first_match(_MEASURES | _SEXES, self.headings[column])
            )
        ]
        known: dict[tuple[str, int], tuple[str, str, float]] = {}
        for row in body:
            year, age = (
                None if column is None else read(grid.text(row, column))
                for column, read in ((self.year_at, _year), (self.age_at, _age))
            )
            label = " ".join(grid.text(row, column) for column in describing)
            for column in values:
                cell_year = self.years_across.get(column, year)
                cell_age = self.ages_across.get(column, age)
                if cell_year is None or cell_age is None or grid.cell(row, column) == "":
                    continue
                if (label, column) not in known:
                    texts = [
                        "" if across else self.headings[column],
                        label,
                        self._above(column),
                        grid.sheet or "",
                        title,
                    ]
                    measure = _first_match(_MEASURES, *texts)
                    per_thousand = any(
                        re.search(r"per (1 ?000|thousand|mille)|در هزار", _words(text)) for text in texts
                    )
                    scale = 1e-3 if per_thousand and measure in (RATE, PROBABILITY) else 1.0
                    known[label, column] = (
                        PEOPLE if measure is None else measure,
                        _first_match(_SEXES, *texts) or BOTH,
                        scale,
                    )
                measure, sex, scale = known[label, column]
                if measure:
                    yield _FigureCell(measure, sex, cell_year, cell_age, row, column, scale)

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


def read_figures(book: Book, notes: list[str]) -> Figures:
    """Reads all the figures by year and age in a file. Sheets that hold none are mentioned in `notes`."""
    found: Figures = defaultdict(dict)
    errors = InputErrors()
    places = dict[tuple[str, str, int, int], tuple[_AgeTable, int, int]]()
    usual_sheet = book.find("population_table")
    for grid in [book.grid(usual_sheet)] if usual_sheet else book.grids():
        sheets = (_AgeTable(grid, row) for row in range(min(_HEADER_WITHIN, len(grid.rows))))
        if (sheet := next((candidate for candidate in sheets if candidate.is_table), None)) is None:
            if grid.sheet:
                notes.append(_SHEET_NOT_USED.format(sheet=grid.sheet))
            continue
        book.used.add(grid.sheet)
        figures = list(sheet.figures())
        style = NumberStyle((grid.cell(figure.row, figure.column) for figure in figures), grid.decimal)
        for measure, sex, year, age, row, column, scale in figures:
            number = style.read(grid.cell(row, column))
            earlier, earlier_row, earlier_column = places.setdefault((measure, sex, year, age), (sheet, row, column))
            if (earlier, earlier_row, earlier_column) != (sheet, row, column):
                differing = sheet.differing(row, earlier_row) if earlier is sheet else ""
                twice = _TWICE.format(
                    place=grid.at(row, column),
                    measure=measure,
                    age=age,
                    year=year,
                    sex=sex,
                    earlier=earlier.grid.at(earlier_row, earlier_column),
                )
                remedy = _ROWS_DIFFER.format(differing=differing) if differing else Message("Keep one.")
                raise InputError(join([twice, remedy]))
            if isinstance(number, Fault):
                errors.add(number.at(grid.at(row, column)))
            elif number < 0:
                errors.add(Message("{place} is below zero. Correct it.", place=grid.at(row, column)))
            else:
                found[measure, sex][year, age] = scale * number
    errors.raise_if_any()
    if not found:
        raise InputError(
            Message(
                "{file}: no figures by year and age were found. Give the columns year, age, population and "
                "death_rate; or years or ages across, with the other in a column.",
                file=book.name,
            )
        )
    return dict(found)
