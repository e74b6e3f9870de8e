"""A table of people and death rates by year and age, with what is missing from it named."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some
from tarazu.tables.book import Book
from tarazu.tables.by_age import BOTH, DEATHS, FEMALE, MALE, PEOPLE, PROBABILITY, RATE, Figures, read_figures

_READ = Message(
    "{file} gives the population, from {first} to {last}. After that, death rates and the number who come of age "
    "stay as they are."
)
ByYearAndAge = dict[tuple[int, int], float]


def _spans(numbers: Iterable[int]) -> str:
    ordered = sorted(set(numbers))
    starts, ends = ([n for n in ordered if n + step not in ordered] for step in (-1, 1))
    return some((str(start) if start == end else f"{start} to {end}" for start, end in zip(starts, ends)), 8)


@dataclass(frozen=True)
class PopulationTable:
    file: str
    counts: ByYearAndAge
    rates: ByYearAndAge

    @property
    def has_rates(self) -> bool:
        return bool(self.rates)

    @property
    def remark(self) -> Message:
        years = [year for year, _ in self.counts]
        return _READ.format(file=self.file, first=min(years), last=max(years))

    def years_from(self, base_year: int) -> range:
        known = {year for year, _ in self.counts}
        if base_year > max(known):
            raise InputError(
                Message(
                    "{file} has the years {spans}, and not the base_year {base_year}. Change either.",
                    file=self.file,
                    spans=_spans(known),
                    base_year=base_year,
                )
            )
        return range(base_year, max(known) + 1)

    def people(self, years: range, ages: range) -> Floats:
        people = self._filled(self.counts, "population", years, ages)
        if not people[-1, 0] > 0:
            raise InputError(
                Message(
                    "{file}: nobody is aged {ages} in {years}, the last year. Correct it, or delete that year.",
                    file=self.file,
                    ages=ages[0],
                    years=years[-1],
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
        # Nobody lives beyond the last age, whatever its rate.
        rates = self._filled(self.rates, "death_rate", years, ages[:-1])
        return np.hstack([rates, rates[:, -1:]])

    def _filled(self, figures: ByYearAndAge, what: str, years: range, ages: range) -> Floats:
        values = np.array([[figures.get((year, age), np.nan) for age in ages] for year in years])
        missing = np.isnan(values)
        if not missing.any():
            return values
        no_year = missing.all(axis=1)
        no_age = missing.all(axis=0) & ~no_year.all()
        cells = np.argwhere(missing & ~no_year[:, None] & ~no_age).tolist()
        parts = [Message("the years {spans}", spans=_spans(np.array(years)[no_year].tolist()))] if no_year.any() else []
        parts += [Message("the ages {spans}", spans=_spans(np.array(ages)[no_age].tolist()))] if no_age.any() else []
        parts += (
            [some(Message("age {ages} in {years}", ages=ages[age], years=years[year]) for year, age in cells)]
            if cells
            else []
        )
        in_fives = all(age % 5 == 0 or age == 1 for _, age in figures) or (
            no_year.any() and all(y % 5 == 0 for y, _ in figures) and len(years) > 5
        )
        raise InputError(
            Message("{file}: {what} is missing for {parts}. ", file=self.file, what=what, parts="; ".join(parts))
            + (
                Message(
                    "This table is in five-year groups, and the model needs every single age and year. Get "
                    "those, or leave the table out and give initial_population, total_fertility and "
                    "life_expectancy."
                )
                if in_fives
                else Message("Add them, or change base_year, first_age or last_age.")
            )
        )


def read_population_table(book: Book, sam: Sam | None, notes: list[str]) -> PopulationTable:
    figures = read_figures(book, notes)
    people: dict[str, ByYearAndAge] = defaultdict(
        dict, {sex: own for (what, sex), own in figures.items() if what == PEOPLE}
    )
    counts = _summed(people)
    if not counts:
        lack = Message("has the population of one sex only") if any(people.values()) else Message("has no population")
        raise InputError(
            Message(
                "{book} {lack}. Give both, under the headings year, age, population and death_rate.",
                book=book.name,
                lack=lack,
            )
        )
    return PopulationTable(book.name, counts, _rates(book.name, figures, people | {BOTH: counts}))


def _summed(by_sex: dict[str, ByYearAndAge]) -> ByYearAndAge:
    men, women = by_sex.get(MALE, {}), by_sex.get(FEMALE, {})
    return {key: men[key] + women[key] for key in men.keys() & women.keys()} | by_sex.get(BOTH, {})


def _rates(file: str, figures: Figures, people: dict[str, ByYearAndAge]) -> ByYearAndAge:
    """The sexes' rates are weighted by their numbers."""
    by_sex: dict[str, ByYearAndAge] = {}
    for sex in (BOTH, MALE, FEMALE):
        deaths = (
            _summed({own: found for (what, own), found in figures.items() if what == DEATHS}) if sex == BOTH else {}
        )
        by_sex[sex] = {key: value / people[BOTH][key] for key, value in deaths.items() if people[BOTH].get(key)}
        by_sex[sex] |= {key: -float(np.log(max(1 - q, 1e-9))) for key, q in figures.get((PROBABILITY, sex), {}).items()}
        by_sex[sex] |= figures.get((RATE, sex), {})
    apart: ByYearAndAge = {}
    for key in (by_sex[MALE].keys() & by_sex[FEMALE].keys()) - by_sex[BOTH].keys():
        if key in people[BOTH] and not all(key in people.get(sex, {}) for sex in (MALE, FEMALE)):
            raise InputError(
                Message(
                    "{file} has death rates by sex, but not the population. Give both by sex, or neither.", file=file
                )
            )
        weights = [people.get(sex, {}).get(key, 0.0) + 1e-12 for sex in (MALE, FEMALE)]
        apart[key] = float(np.average([by_sex[MALE][key], by_sex[FEMALE][key]], weights=weights))
    rates = apart | by_sex[BOTH]
    if high := [key for key, rate in rates.items() if key[1] < 80 and rate > 1]:
        year, age = min(high)
        raise InputError(
            Message(
                "{file}: the death rate at age {age} in {year} is {rates:g}. Give deaths for each person, like "
                "0.012, or write per 1000 in the heading.",
                file=file,
                age=age,
                year=year,
                rates=rates[year, age],
            )
        )
    return rates
