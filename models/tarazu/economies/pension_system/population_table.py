"""A user's table of people and death rates by year and age. Errors name the years and ages that it lacks."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.support.arrays import Flags, Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import some
from tarazu.tables.book import Book
from tarazu.tables.by_age import BOTH, DEATHS, FEMALE, MALE, PEOPLE, PROBABILITY, RATE, Figures, read_figures

ByYearAndAge = dict[tuple[int, int], float]
BySex = dict[str, ByYearAndAge]

_OLDEST_WITH_LOW_MORTALITY = 79


@dataclass(frozen=True)
class PopulationTable:
    """The people and death rates in a user's file, for both sexes together."""

    file: str
    counts: ByYearAndAge
    rates: ByYearAndAge

    @property
    def has_rates(self) -> bool:
        return bool(self.rates)

    @property
    def years(self) -> set[int]:
        return {year for year, _ in self.counts}

    def years_from(self, base_year: int) -> range:
        last_year = max(self.years)
        if base_year > last_year:
            raise InputError(
                Message(
                    "{file} has the years {spans}, and not the base_year {base_year}. Change either.",
                    file=self.file,
                    spans=_as_spans(self.years),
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

    def _as_array(self, figures: ByYearAndAge, heading: str, years: range, ages: range) -> Floats:
        """The figures by year and age. If any is missing, the error says which."""
        values = np.array([[figures.get((year, age), np.nan) for age in ages] for year in years])
        is_missing = np.isnan(values)
        if not is_missing.any():
            return values
        has_five_year_ages = all(age % 5 == 0 or age == 1 for _, age in figures)
        has_every_fifth_year = len(years) > 5 and all(year % 5 == 0 for year, _ in figures)
        if has_five_year_ages or has_every_fifth_year:
            remedy = Message(
                "This table is in five-year groups, and the model needs every single age and year. Get "
                "those, or leave the table out and give initial_population, total_fertility and "
                "life_expectancy."
            )
        else:
            remedy = Message("Add them, or change base_year, first_age or last_age.")
        gaps = _gaps_in_words(is_missing, years, ages)
        fault = Message("{file}: {heading} is missing for {gaps}.", file=self.file, heading=heading, gaps=gaps)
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


def read_population_table(book: Book, sam: Sam | None, notes: list[str]) -> PopulationTable:
    """Reads the file that a run names as its `population_table`, and adds to `notes` what was assumed about it."""
    figures = read_figures(book, notes)
    people = _by_sex(figures, PEOPLE)
    people[BOTH] = _both_sexes(people)
    if people[BOTH]:
        return PopulationTable(book.name, people[BOTH], _death_rates(book.name, figures, people))
    if people[MALE] or people[FEMALE]:
        fault = Message("{file} has the population of one sex only.", file=book.name)
    else:
        fault = Message("{file} has no population.", file=book.name)
    remedy = Message("Give it for both sexes, under the headings year, age, population and death_rate.")
    raise InputError(join([fault, remedy]))


def _by_sex(figures: Figures, measure: str) -> BySex:
    return {sex: figures.get((measure, sex), {}) for sex in (BOTH, MALE, FEMALE)}


def _both_sexes(counts: BySex) -> ByYearAndAge:
    """The table's own total where it has one, and else the sum of men and women."""
    men, women = counts[MALE], counts[FEMALE]
    return {cell: men[cell] + women[cell] for cell in men.keys() & women.keys()} | counts[BOTH]


def _death_rates(file: str, figures: Figures, people: BySex) -> ByYearAndAge:
    """Takes a rate where the table has one, or else a probability of dying, or else a count of deaths."""
    deaths = _both_sexes(_by_sex(figures, DEATHS))
    from_deaths = {cell: count / people[BOTH][cell] for cell, count in deaths.items() if people[BOTH].get(cell)}
    rates: BySex = {BOTH: from_deaths, MALE: {}, FEMALE: {}}
    for sex, rates_of_sex in rates.items():
        for cell, probability in figures.get((PROBABILITY, sex), {}).items():
            rates_of_sex[cell] = -float(np.log(max(1 - probability, 1e-9)))
        rates_of_sex.update(figures.get((RATE, sex), {}))
    combined = _weighted_by_sex(file, rates, people) | rates[BOTH]

    too_high = [(year, age) for (year, age), rate in combined.items() if age <= _OLDEST_WITH_LOW_MORTALITY and rate > 1]
    if too_high:
        year, age = min(too_high)
        raise InputError(
            Message(
                "{file}: the death rate at age {age} in {year} is {rate:g}. Give deaths for each person, like "
                "0.012, or write per 1000 in the heading.",
                file=file,
                age=age,
                year=year,
                rate=combined[year, age],
            )
        )
    return combined


def _weighted_by_sex(file: str, rates: BySex, people: BySex) -> ByYearAndAge:
    """The mean of men's and women's rates, weighted by their numbers, where the table has no rate for both."""
    means: ByYearAndAge = {}
    for cell in (rates[MALE].keys() & rates[FEMALE].keys()) - rates[BOTH].keys():
        if cell in people[BOTH] and not (cell in people[MALE] and cell in people[FEMALE]):
            raise InputError(
                Message(
                    "{file} has death rates by sex, but not the population. Give both by sex, or neither.", file=file
                )
            )
        # The tiny addition gives equal weights at an age where nobody is left.
        weights = [people[sex].get(cell, 0.0) + 1e-12 for sex in (MALE, FEMALE)]
        means[cell] = float(np.average([rates[MALE][cell], rates[FEMALE][cell]], weights=weights))
    return means
