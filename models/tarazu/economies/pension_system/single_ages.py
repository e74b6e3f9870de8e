"""From age groups, and from years that lie apart, to single ages and years. NaN stands for what is not known."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from tarazu.support.arrays import Floats, Ints
from tarazu.support.messages import Note, Severity
from tarazu.tables.age_labels import OLDEST, AgeGroup
from tarazu.tables.by_age import ByYearAndGroup

ByYear = dict[int, Floats]
"""For each year, a figure for every age from 0 to `OLDEST`."""
ByGroup = dict[AgeGroup, float]

_AGES = np.arange(OLDEST + 1)
MORTALITY_SHAPE = 0.00001 * np.exp(0.11 * (_AGES + 0.5)) + 0.0003 + 0.005 * (_AGES == 0)
"""A Gompertz curve, with a constant risk and the extra risk of the first year of life added to it."""
_SURVIVORS = np.exp(-np.cumsum(MORTALITY_SHAPE))
_WIDEST_GROUP = _LONGEST_STEP = 10
_YOUNGEST_OPEN_GROUP = 60
_OLD_AGE = 80
"""Death rates that reach this age are complete: older ages keep the last one."""
_CENTENARIANS = AgeGroup(100, 104)


def split_groups(boundaries: Sequence[int], totals: Sequence[float]) -> Floats:
    """Splits the totals between these ages into single ages, by a monotone spline through their cumulated sum."""
    widths = np.diff(boundaries)
    per_age = np.array(totals) / widths
    slopes = _monotone_slopes(widths, per_age)
    by_age = []
    for width, mean, first_slope, last_slope in zip(widths, per_age, slopes[:-1], slopes[1:]):
        part = np.arange(width + 1) / width
        bend = part * (1 - part) * ((first_slope - mean) * (1 - part) - (last_slope - mean) * part)
        by_age.append(mean + width * np.diff(bend))
    return np.maximum(np.concatenate(by_age), 0)


def _monotone_slopes(widths: Ints, secants: Floats) -> Floats:
    """The slopes of PCHIP at the boundaries, for secants that are not negative.

    SciPy has this spline, and a test compares the two. To import it would add a quarter to the time of a whole run.
    """
    if len(secants) == 1:
        return np.repeat(secants, 2)
    before, after = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    with np.errstate(divide="ignore"):
        harmonic_means = (before + after) / (before / secants[:-1] + after / secants[1:])

    def at_end(end: int, inner: int) -> float:
        slope = max(secants[end] + (secants[end] - secants[inner]) * widths[end] / (widths[end] + widths[inner]), 0)
        return float(slope)

    return np.array([at_end(0, 1), *harmonic_means, at_end(-1, -2)])


def people_by_year(counts: ByYearAndGroup) -> ByYear:
    by_year = {year: _people_by_age(groups) for year, groups in _finest_groups(counts).items()}
    for earlier, later in _steps(list(by_year)):
        for year in range(earlier + 1, later):
            by_year[year] = _along_cohorts(by_year[earlier], by_year[later], year - earlier, later - year)
    return by_year


def death_rates_by_year(rates: ByYearAndGroup, last_year: int) -> ByYear:
    """A year's rates last until the next year that has any, and the last ones until `last_year`."""
    by_year = {year: _rates_by_age(groups) for year, groups in _finest_groups(rates).items()}
    if not by_year:
        return {}
    for earlier, later in [*_steps(list(by_year)), (max(by_year), last_year + 1)]:
        by_year |= dict.fromkeys(range(earlier + 1, later), by_year[earlier])
    return by_year


def notes_on_filling(file: str, counts: ByYearAndGroup) -> Iterator[Note]:
    """Says which of the people were not in the file, but were worked out."""
    by_year = _finest_groups(counts)
    groups = {group for of_year in by_year.values() for group in of_year}
    if any(len(group.ages) > 1 and not group.is_open for group in groups):
        yield Note("{file}: age groups are split into single ages by a smooth curve.", Severity.DETAIL, file=file)
    if open_ages := [group.first for group in groups if group.is_open and group.first < _CENTENARIANS.first]:
        yield Note(
            "{file}: the people of {age} and over are spread over their ages by a standard curve of survival.",
            Severity.WARNING if min(open_ages) < _OLD_AGE else Severity.DETAIL,
            file=file,
            age=min(open_ages),
        )
    if _steps(list(by_year)):
        yield Note("{file}: the years between those given are interpolated along cohorts.", Severity.DETAIL, file=file)


def _finest_groups(figures: ByYearAndGroup) -> dict[int, ByGroup]:
    """Each year's groups in order of age, without subtotals such as 15-64, which overlap narrower groups."""
    by_year: dict[int, ByGroup] = defaultdict(dict)
    next_age: dict[int, int] = defaultdict(int)
    for year, group in sorted(figures):
        can_be_split = len(group.ages) <= _WIDEST_GROUP or (group.is_open and group.first >= _YOUNGEST_OPEN_GROUP)
        if can_be_split and next_age[year] <= group.first and group.last <= OLDEST:
            by_year[year][group] = figures[year, group]
            next_age[year] = group.last + 1
    return dict(by_year)


def _spread(totals: ByGroup) -> Floats:
    """Single ages that add up to each group's total. No spline crosses a gap between the groups."""
    unbroken: list[list[AgeGroup]] = []
    for group in totals:
        if not unbroken or unbroken[-1][-1].last + 1 != group.first:
            unbroken.append([])
        unbroken[-1].append(group)
    by_age = np.full(len(_AGES), np.nan)
    for groups in unbroken:
        boundaries = [*(group.first for group in groups), groups[-1].last + 1]
        given = [totals[group] for group in groups]
        are_single = boundaries[-1] - boundaries[0] == len(groups)
        by_age[boundaries[0] : boundaries[-1]] = given if are_single else split_groups(boundaries, given)
    return by_age


def _people_by_age(counts: ByGroup) -> Floats:
    oldest = max(counts)
    if not oldest.is_open:
        return _spread(counts)
    closed = {group: count for group, count in counts.items() if group != oldest}
    if oldest.first == _CENTENARIANS.first and AgeGroup(95, 99) in closed:
        # The built-in projection also takes these people to be under 105.
        by_age = _spread(closed | {_CENTENARIANS: counts[oldest]})
        by_age[_CENTENARIANS.last + 1 :] = 0
        return by_age
    survivors = _SURVIVORS[oldest.ages]
    shares = zip(oldest.ages, survivors / survivors.sum())
    return _spread(closed | {AgeGroup(age, age): counts[oldest] * share for age, share in shares})


def _rates_by_age(rates: ByGroup) -> Floats:
    """Splits the risk that accumulates in each group, so that the chance of surviving the group is the table's."""
    oldest = max(rates)
    risks = {group: rate * len(group.ages) for group, rate in rates.items() if not group.is_open}
    if oldest.is_open:
        # Risk goes on rising within the open group, whose rate is the mean among its people.
        shape = MORTALITY_SHAPE[oldest.ages]
        rising = rates[oldest] * shape / np.average(shape, weights=_SURVIVORS[oldest.ages])
        risks |= {AgeGroup(age, age): rate for age, rate in zip(oldest.ages, rising)}
    by_age = _spread(risks)
    if oldest.last >= _OLD_AGE:
        by_age[oldest.last :] = by_age[oldest.last]
    return by_age


def _steps(years: list[int]) -> list[tuple[int, int]]:
    """The pairs of years between which to fill in. A hole in a yearly table is a mistake, and is left to be named."""
    pairs = list(pairwise(years))
    lengths = [later - earlier for earlier, later in pairs]
    steps = []
    for position, length in enumerate(lengths):
        neighbours = lengths[max(position - 1, 0) : position] + lengths[position + 1 : position + 2]
        is_hole = set(neighbours) == {1} and (len(neighbours) == 2 or length % 5 != 0)
        if 1 < length <= _LONGEST_STEP and not is_hole:
            steps.append(pairs[position])
    return steps


def _along_cohorts(earlier: Floats, later: Floats, years_since: int, years_until: int) -> Floats:
    """The people of a year between two others. Each cohort shrinks or grows at a steady rate from one to the other."""
    start = np.concatenate([np.full(years_since, np.nan), earlier[:-years_since]])
    end = np.concatenate([later[years_until:], np.full(years_until, np.nan)])
    # The youngest and the oldest cohorts are in one of the two years only, so they are interpolated at their age.
    is_in_both = ~np.isnan(start + end)
    start, end = np.where(is_in_both, start, earlier), np.where(is_in_both, end, later)
    weight = years_since / (years_since + years_until)
    return np.where(start * end > 0, start ** (1 - weight) * end**weight, (1 - weight) * start + weight * end)
