"""A table of people and death rates by year and age, with what is missing from it named."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tarazu.arrays import Floats
from tarazu.errors import InputError
from tarazu.sam.matrix import Sam
from tarazu.tables.book import Book
from tarazu.tables.by_age import BOTH, DEATHS, FEMALE, MALE, PEOPLE, PROBABILITY, RATE, Figures, read_figures
from tarazu.text import Phrase, Text, some

_READ = Text(
    "{file} gives the population, from {first} to {last}. After that, death rates and the number who come of age stay "
    "as they are.",
    "جمعیت از {first} تا {last} از {file} خوانده شد. پس از آن، نرخ مرگ و شمار تازه‌واردان ثابت می‌ماند.",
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
    def remark(self) -> Text:
        years = [year for year, _ in self.counts]
        return _READ.format(file=self.file, first=min(years), last=max(years))

    def years_from(self, base_year: int) -> range:
        known = {year for year, _ in self.counts}
        if base_year > max(known):
            raise InputError(
                f"{self.file} has the years {_spans(known)}, and not the base_year {base_year}. Change either."
            )
        return range(base_year, max(known) + 1)

    def people(self, years: range, ages: range) -> Floats:
        people = self._filled(self.counts, "population", years, ages)
        if not people[-1, 0] > 0:
            raise InputError(
                f"{self.file}: nobody is aged {ages[0]} in {years[-1]}, the last year. Correct it, or delete that year."
            )
        return people

    def death_rates(self, years: range, ages: range) -> Floats:
        if not self.rates:
            raise InputError(
                f"{self.file} has no death rates. Add a column death_rate, or a sheet of them; or give life_expectancy."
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
        parts = [f"the years {_spans(np.array(years)[no_year].tolist())}"] if no_year.any() else []
        parts += [f"the ages {_spans(np.array(ages)[no_age].tolist())}"] if no_age.any() else []
        parts += [some(f"age {ages[age]} in {years[year]}" for year, age in cells)] if cells else []
        in_fives = all(age % 5 == 0 or age == 1 for _, age in figures) or (
            no_year.any() and all(y % 5 == 0 for y, _ in figures) and len(years) > 5
        )
        raise InputError(
            f"{self.file}: {what} is missing for {'; '.join(parts)}. "
            + (
                "This table is in five-year groups, and the model needs every single age and year. Get those, or leave "
                "the table out and give initial_population, total_fertility and life_expectancy."
                if in_fives
                else "Add them, or change base_year, first_age or last_age."
            )
        )


def read_population_table(book: Book, sam: Sam | None, notes: list[Phrase]) -> PopulationTable:
    figures = read_figures(book, notes)
    people: dict[str, ByYearAndAge] = defaultdict(
        dict, {sex: own for (what, sex), own in figures.items() if what == PEOPLE}
    )
    counts = _summed(people)
    if not counts:
        lack = "has the population of one sex only" if any(people.values()) else "has no population"
        raise InputError(f"{book.name} {lack}. Give both, under the headings year, age, population and death_rate.")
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
            raise InputError(f"{file} has death rates by sex, but not the population. Give both by sex, or neither.")
        weights = [people.get(sex, {}).get(key, 0.0) + 1e-12 for sex in (MALE, FEMALE)]
        apart[key] = float(np.average([by_sex[MALE][key], by_sex[FEMALE][key]], weights=weights))
    rates = apart | by_sex[BOTH]
    if high := [key for key, rate in rates.items() if key[1] < 80 and rate > 1]:
        year, age = min(high)
        raise InputError(
            f"{file}: the death rate at age {age} in {year} is {rates[year, age]:g}. Give deaths for each person, like "
            "0.012, or write per 1000 in the heading."
        )
    return rates
