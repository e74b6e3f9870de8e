"""Figures by year, age and sex, as the UN and statistical offices lay them out: long, or with ages or years across."""

import re
from collections import defaultdict
from collections.abc import Iterator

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
BOTH, MALE, FEMALE = Message("both sexes"), Message("men"), Message("women")
Figures = dict[tuple[str, str], dict[tuple[int, int], float]]
"""By measure and sex, and then by year and age."""

# Patterns meet lower-case words with a space on either side. The first that fits counts.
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
_PASSED = Note("The sheet {sheet} holds no figures by year and age, and was not used.", Severity.DETAIL)
_TWICE = Message("{place}: the {measure} at age {age} in {year}, for {sex}, is also in {earlier}.")
_ROWS_DIFFER = Message("The rows differ in {differing}. Keep the rows of one.")


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower().replace("ي", "ی").replace("ك", "ک")
    return " " + " ".join(re.findall(r"[^\W_]+", spaced)) + " "


def _named(patterns: dict[str, str], *texts: str) -> str | None:
    """What the first text that says anything says."""
    return next(
        (name for text in texts for name, pattern in patterns.items() if re.search(pattern, _words(text))), None
    )


def _plain(text: str) -> str:
    """Some programs save every number with a decimal point."""
    return text.translate(LATIN_DIGITS).lower().removesuffix(".0")


def _year(text: str) -> int | None:
    return int(found[1]) if (found := _YEAR.fullmatch(_plain(text))) else None


def _age(text: str) -> int | None:
    """A five-year group counts as its first age, and an open one as none."""
    found = _AGE.fullmatch(_plain(text))
    return (
        int(found[1])
        if found and (not found["open"] or re.search(r"\d", found["open"])) and int(found[1]) < 150
        else None
    )


class _AgeTable:
    def __init__(self, grid: Grid, header: int) -> None:
        self.grid, self.header = grid, header
        self.headings = [grid.text(header, at) for at in range(len(grid.rows[header]))]
        self.year_at, self.age_at = (
            next((at for at, text in enumerate(self.headings) if pattern.fullmatch(_words(text))), None)
            for pattern in (_YEAR_HEADING, _AGE_HEADING)
        )
        years, ages = (
            {at: n for at, text in enumerate(self.headings) if (n := read(text)) is not None} for read in (_year, _age)
        )
        self.years_across, self.ages_across = (
            years if self.year_at is None else {},
            ages if self.age_at is None and not years else {},
        )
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
        """A heading over several columns stands above the first of them."""
        across = [at for at in (*self.years_across, *self.ages_across) if at <= column] or [column]
        return next((text for at in across[::-1] if (text := self.grid.text(self.header - 1, at))), "")

    def _is_of_words(self, column: int, rows: range) -> bool:
        """A stray word among numbers is a fault of its cell."""
        numeric = [looks_numeric(self.grid.cell(row, column)) for row in rows if self.grid.text(row, column)]
        return 2 * sum(numeric) < len(numeric)

    def figures(self) -> Iterator[tuple[str, str, int, int, int, int, float]]:
        """The measure, sex, year, age, row, column and scale of each number."""
        grid, across = self.grid, self.years_across | self.ages_across
        others = [at for at in range(len(self.headings)) if at not in (self.year_at, self.age_at, *across)]
        body = range(self.header + 1, len(grid.rows))
        labels = [at for at in others if self._is_of_words(at, body[:_SAMPLE])]
        about = [
            at
            for at in labels
            if not re.search(r"loc|countr|area|region|variant|iso|note|type|کشور", _words(self.headings[at]))
        ]
        title = " ".join(grid.text(row, at) for row in range(self.header) for at in range(len(grid.rows[row])))
        values = list(across) or [
            at
            for at in others
            if at not in labels
            and not _words(self.headings[at]).endswith(" id ")
            and (_VALUE_HEADING.fullmatch(_words(self.headings[at])) or _named(_MEASURES | _SEXES, self.headings[at]))
        ]
        known: dict[tuple[str, int], tuple[str, str, float]] = {}
        for row in body:
            year, age = (
                None if at is None else read(grid.text(row, at))
                for at, read in ((self.year_at, _year), (self.age_at, _age))
            )
            label = " ".join(grid.text(row, at) for at in about)
            for at in values:
                own_year, own_age = self.years_across.get(at, year), self.ages_across.get(at, age)
                if own_year is None or own_age is None or grid.cell(row, at) == "":
                    continue
                if (label, at) not in known:
                    texts = ["" if across else self.headings[at], label, self._above(at), grid.sheet or "", title]
                    measure = _named(_MEASURES, *texts)
                    per_thousand = any(
                        re.search(r"per (1 ?000|thousand|mille)|در هزار", _words(text)) for text in texts
                    )
                    scale = 1e-3 if per_thousand and measure in (RATE, PROBABILITY) else 1.0
                    known[label, at] = PEOPLE if measure is None else measure, _named(_SEXES, *texts) or BOTH, scale
                measure, sex, scale = known[label, at]
                if measure:
                    yield measure, sex, own_year, own_age, row, at, scale

    def differing(self, row: int, other: int) -> str:
        """The headings under which two rows have different labels."""
        texts = (
            (heading, self.grid.text(row, at), self.grid.text(other, at)) for at, heading in enumerate(self.headings)
        )
        return some(f"{heading} ({two}, {one})" for heading, one, two in texts if one != two and not looks_numeric(one))


def read_figures(book: Book, notes: list[str]) -> Figures:
    found: Figures = defaultdict(dict)
    problems, places = InputErrors(), dict[tuple[str, str, int, int], tuple[_AgeTable, int, int]]()
    own = book.find("population_table")
    for grid in [book.grid(own)] if own else book.grids():
        sheets = (_AgeTable(grid, row) for row in range(min(_HEADER_WITHIN, len(grid.rows))))
        if (sheet := next((one for one in sheets if one.is_table), None)) is None:
            if grid.sheet:
                notes.append(_PASSED.format(sheet=grid.sheet))
            continue
        book.used.add(grid.sheet)
        figures = list(sheet.figures())
        style = NumberStyle((grid.cell(row, at) for *_, row, at, _ in figures), grid.decimal)
        for measure, sex, year, age, row, at, scale in figures:
            number = style.read(grid.cell(row, at))
            earlier, its_row, its_column = places.setdefault((measure, sex, year, age), (sheet, row, at))
            if (earlier, its_row, its_column) != (sheet, row, at):
                differing = sheet.differing(row, its_row) if earlier is sheet else ""
                twice = _TWICE.format(
                    place=grid.at(row, at),
                    measure=measure,
                    age=age,
                    year=year,
                    sex=sex,
                    earlier=earlier.grid.at(its_row, its_column),
                )
                remedy = _ROWS_DIFFER.format(differing=differing) if differing else Message("Keep one.")
                raise InputError(join([twice, remedy]))
            if isinstance(number, Fault):
                problems.add(number.at(grid.at(row, at)))
            elif number < 0:
                problems.add(Message("{place} is below zero. Correct it.", place=grid.at(row, at)))
            else:
                found[measure, sex][year, age] = scale * number
    problems.raise_if_any()
    if not found:
        raise InputError(
            Message(
                "{file}: no figures by year and age were found. Give the columns year, age, population and "
                "death_rate; or years or ages across, with the other in a column.",
                file=book.name,
            )
        )
    return dict(found)
