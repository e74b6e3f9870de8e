"""A user's table of people and death rates by year and age. Errors name the years and ages that it lacks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from tarazu.economies.pension_system import single_ages
from tarazu.economies.pension_system.single_ages import ByYear
from tarazu.sam.matrix import Sam
from tarazu.support.arrays import Flags, Floats
from tarazu.support.calendars import as_gregorian, in_calendar_of
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import some
from tarazu.tables.age_labels import BOTH, DEATHS, FEMALE, MALE, OLDEST, PEOPLE, PROBABILITY, RATE, AgeGroup
from tarazu.tables.book import Book
from tarazu.tables.by_age import ByYearAndGroup, Figures, read_figures

ByYearAndAge = dict[tuple[int, int], float]
BySex = dict[str, ByYearAndGroup]

_OLDEST_WITH_LOW_MORTALITY = 79
_HIGHEST_CRUDE_DEATH_RATE = 0.2
_LOWEST_CRUDE_DEATH_RATE = 0.0005


@dataclass(frozen=True)
class PopulationTable:
    """The people and death rates in a user's files, for both sexes together, by Gregorian year and single age."""

    file: str
    """The files that give the people."""
    counts: ByYearAndAge
    rates: ByYearAndAge
    rates_file: str
    last_year_of_rates: int
    """The last year for which the files themselves give death rates."""
    first_years: dict[str, int]
    """Each file's first year, in its own calendar."""

    @property
    def has_rates(self) -> bool:
        return bool(self.rates)

    def years(self, base_year: int) -> set[int]:
        """The years that have people, in the calendar of the base year."""
        return {in_calendar_of(year, base_year) for year in {year for year, _ in self.counts}}

    def years_from(self, base_year: int) -> range:
        last_year = max(self.years(base_year))
        if base_year > last_year:
            raise InputError(
                Message(
                    "{file} has the years {spans}, and not the base_year {base_year}. Change either.",
                    file=self.file,
                    spans=_as_spans(self.years(base_year)),
                    base_year=base_year,
                )
            )
        return range(base_year, last_year + 1)

    def people(self, years: range, ages: range) -> Floats:
        people = self._as_array(self.counts, "population", years, ages)
        if people[-1, 0] <= 0:
            raise InputError(
                Message(
                    "{file}: nobody is aged {age} in {year}, the last year. Correct it, or delete that year.",
                    file=self.file,
                    age=ages[0],
                    year=years[-1],
                )
            )
        return people

    def death_rates(self, years: range, ages: range) -> Floats:
        if not self.rates:
            raise InputError(
                Message(
                    "{file} has no death rates. Add a column death_rate, or a sheet of them; or give life_expectancy.",
                    file=self.file,
                )
            )
        # Nobody lives beyond the last age, so the table need not give its rate.
        rates = self._as_array(self.rates, "death_rate", years, ages[:-1])
        return np.hstack([rates, rates[:, -1:]])

    def life_expectancy(self, year: int, age: int) -> float:
        """The years left at an age, on one year's death rates. It is NaN if the table lacks any of them."""
        rates = [self.rates.get((as_gregorian(year), older), np.nan) for older in range(age, OLDEST + 1)]
        return float(np.exp(-np.cumsum(rates)).sum() + 0.5)

    def _as_array(self, figures: ByYearAndAge, heading: str, years: range, ages: range) -> Floats:
        """The figures by year and age. If any is missing, the error says which."""
        values = np.array([[figures.get((year, age), np.nan) for age in ages] for year in map(as_gregorian, years)])
        is_missing = np.isnan(values)
        if not is_missing.any():
            return values
        remedy = Message("Add them, or change base_year, first_age or last_age.")
        file = self.file if figures is self.counts else self.rates_file
        gaps = _gaps_in_words(is_missing, years, ages)
        fault = Message("{file}: {heading} is missing for {gaps}.", file=file, heading=heading, gaps=gaps)
        raise InputError(join([fault, remedy]))


def _gaps_in_words(is_missing: Flags, years: range, ages: range) -> Message:
    """Names the years and the ages that are missing altogether, and then any other missing cell."""
    lacks_year = np.asarray(is_missing.all(axis=1))
    lacks_age = np.asarray(is_missing.all(axis=0)) & ~lacks_year.all()
    other_cells = np.argwhere(is_missing & ~lacks_year[:, None] & ~lacks_age).tolist()
    gaps = []
    if lacks_year.any():
        gaps.append(Message("the years {spans}", spans=_as_spans(compress(years, lacks_year))))
    if lacks_age.any():
        gaps.append(Message("the ages {spans}", spans=_as_spans(compress(ages, lacks_age))))
    if other_cells:
        gaps.append(
            some(Message("age {age} in {year}", age=ages[column], year=years[row]) for row, column in other_cells)
        )
    return join(gaps, "; ")


def _as_spans(numbers: Iterable[int]) -> Message:
    """Lists whole numbers briefly, as in "2025 to 2030, 2035"."""
    ordered = sorted(set(numbers))
    starts = [number for number in ordered if number - 1 not in ordered]
    ends = [number for number in ordered if number + 1 not in ordered]
    spans = [
        str(start) if start == end else Message("{low} to {high}", low=start, high=end)
        for start, end in zip(starts, ends)
    ]
    return some(spans, 8)


def read_population_table(book: Book, sam: Sam | None, notes: list[str], *more_books: Book) -> PopulationTable:
    """Reads the files that a run names as its `population_table`, and adds to `notes` what was assumed about them."""
    books = [book, *more_books]
    figures = read_figures(books, notes)
    file = join(figures.first_years[PEOPLE] or [book.name for book in books], ", ")
    rate_files = (name for measure in (RATE, PROBABILITY, DEATHS) for name in figures.first_years[measure])
    rates_file = join(dict.fromkeys(rate_files), ", ")

    people = _People(file, _by_sex(figures, PEOPLE))
    rates = _death_rates(rates_file, figures, people, notes)
    counts = people.by_sex[BOTH]
    notes += single_ages.notes_on_filling(file, people.given[BOTH])
    # Results stay in the unit in which the people were written, such as thousands.
    unit = figures.units.get(PEOPLE, 1)
    return PopulationTable(
        file,
        _by_year_and_age({year: by_age / unit for year, by_age in counts.items()}),
        _by_year_and_age(single_ages.death_rates_by_year(rates, max(counts))),
        rates_file,
        max((year for year, _ in rates), default=0),
        {name: year for by_file in figures.first_years.values() for name, year in by_file.items()},
    )


def _by_year_and_age(by_year: ByYear) -> ByYearAndAge:
    return {
        (year, age): value
        for year, by_age in by_year.items()
        for age, value in enumerate(by_age.tolist())
        if not math.isnan(value)
    }


def _by_sex(figures: Figures, measure: str) -> BySex:
    return {sex: figures.values.get((measure, sex), {}) for sex in (BOTH, MALE, FEMALE)}


def _both_sexes(counts: BySex) -> ByYearAndGroup:
    """The table's own total where it has one, and else the sum of men and women."""
    men, women = counts[MALE], counts[FEMALE]
    return {cell: men[cell] + women[cell] for cell in men if cell in women} | counts[BOTH]


class _People:
    """The people of each sex, as they were given, and in single ages and years."""

    def __init__(self, file: str, given: BySex) -> None:
        self.given = given | {BOTH: _both_sexes(given)}
        self.by_sex = {sex: single_ages.people_by_year(counts) for sex, counts in self.given.items()}
        if self.given[BOTH] and not all(np.isnan(by_age).all() for by_age in self.by_sex[BOTH].values()):
            return
        if bool(given[MALE]) != bool(given[FEMALE]):
            fault = Message("{file} has the population of one sex only.", file=file)
        else:
            fault = Message("{file} has no population.", file=file)
        remedy = Message("Give it for both sexes, under the headings year, age, population and death_rate.")
        raise InputError(join([fault, remedy]))

    def nearest_year(self, year: int) -> int:
        years = self.by_sex[BOTH]
        return year if year in years else min(years, key=lambda known: abs(known - year))

    def count(self, sex: str, year: int, group: AgeGroup) -> float:
        """The people of an age group, even if the table groups them otherwise. It is NaN if they are not known."""
        if (year, group) in self.given[sex]:
            return self.given[sex][year, group]
        by_age = self.by_sex[sex].get(year)
        if by_age is None or group.first > OLDEST or np.isnan(by_age[group.first]):
            return math.nan
        return float(np.nansum(by_age[group.ages]))


def _rates_from_deaths(file: str, figures: Figures, people: _People, notes: list[str]) -> ByYearAndGroup:
    deaths = _both_sexes(_by_sex(figures, DEATHS))
    exposed = {cell: count for cell in deaths if (count := people.count(BOTH, *cell)) > 0}
    if not exposed:
        return {}
    crude_rate = sum(deaths[cell] for cell in exposed) / sum(exposed.values())
    is_possible = _LOWEST_CRUDE_DEATH_RATE < crude_rate < _HIGHEST_CRUDE_DEATH_RATE
    # A unit that stands over one column alone is often meant for the other too.
    correction = 1.0
    if not is_possible and (PEOPLE in figures.units) != (DEATHS in figures.units):
        correction = figures.units.get(PEOPLE, 1) / figures.units.get(DEATHS, 1)
        notes.append(Message("{file}: deaths are taken to be in the same unit as the population.", file=file))
    return {cell: correction * deaths[cell] / count for cell, count in exposed.items()}


def _death_rates(file: str, figures: Figures, people: _People, notes: list[str]) -> ByYearAndGroup:
    """Takes a rate where the table has one, or else a probability of dying, or else a count of deaths."""
    rates: BySex = {BOTH: _rates_from_deaths(file, figures, people, notes), MALE: {}, FEMALE: {}}
    for sex, rates_of_sex in rates.items():
        for (year, group), probability in figures.values.get((PROBABILITY, sex), {}).items():
            # Everyone in an open group dies in it, so its probability says nothing.
            if not group.is_open:
                rates_of_sex[year, group] = -float(np.log(max(1 - probability, 1e-9))) / len(group.ages)
        rates_of_sex.update(figures.values.get((RATE, sex), {}))
    combined = _weighted_by_sex(file, rates, people) | rates[BOTH]
    if not combined and (rates[MALE] or rates[FEMALE]):
        raise InputError(Message("{file} has the death rates of one sex only. Give those of both.", file=file))

    too_high = [
        (year, group)
        for (year, group), rate in combined.items()
        if group.first <= _OLDEST_WITH_LOW_MORTALITY and rate > 1
    ]
    if too_high:
        year, group = min(too_high)
        first_year = min(year for by_file in figures.first_years.values() for year in by_file.values())
        raise InputError(
            Message(
                "{file}: the death rate at age {age} in {year} is {rate:g}. Give deaths for each person, like "
                "0.012, or write per 1000 in the heading.",
                file=file,
                age=group.first,
                year=in_calendar_of(year, first_year),
                rate=combined[year, group],
            )
        )
    return combined


def _weighted_by_sex(file: str, rates: BySex, people: _People) -> ByYearAndGroup:
    """The mean of men's and women's rates, weighted by their numbers, where the table has no rate for both."""
    means: ByYearAndGroup = {}
    for cell, rate_of_men in rates[MALE].items():
        if cell in rates[BOTH] or cell not in rates[FEMALE]:
            continue
        year, group = cell
        men, women, both = (people.count(sex, people.nearest_year(year), group) for sex in (MALE, FEMALE, BOTH))
        if math.isnan(men + women) and not math.isnan(both):
            raise InputError(
                Message(
                    "{file} has death rates by sex, but not the population. Give both by sex, or neither.", file=file
                )
            )
        # The sexes have equal weights at an age where nobody is left.
        share_of_men = men / (men + women) if men + women > 0 else 0.5
        means[cell] = share_of_men * rate_of_men + (1 - share_of_men) * rates[FEMALE][cell]
    return means
