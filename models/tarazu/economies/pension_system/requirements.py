"""Rules that cannot be, and runs that are too large.

A value that a fit has still to choose is NaN, and passes every test here.
"""

from collections.abc import Iterator

import numpy as np

from tarazu.economies.pension_system.careers import Careers, cumulated
from tarazu.economies.pension_system.rules import Rules
from tarazu.support.arrays import Flags
from tarazu.support.errors import InputError
from tarazu.support.memory import available_memory
from tarazu.support.messages import Message
from tarazu.support.text import some

_RETIREMENT_OUTSIDE_LIFE = Message(
    "retirement_age runs from {lowest:g} to {highest:g}, but it must be from a year after first_age "
    "({first_age}) to last_age ({last_age}). Change one."
)
_LEAVES_TOO_SOON = Message(
    "The group {group} would leave work at {age:.4g} in {year}, but it must work for a year from first_age "
    "({first_age}). Raise required_service or cohort_delay."
)
_NEVER_LEAVES = Message(
    "The group {group} would leave work at {age:.4g} in {year}, which is beyond last_age ({last_age}). Lower "
    "cohort_delay or life_expectancy_link."
)
_NO_SERVICE = Message(
    "The group {group} would retire before it joins the scheme at its entry_age of {age:g}, and so have no service. "
    "Lower entry_age, or let the group retire later."
)
_NO_INCOME = Message(
    "The group {group} would have no income: its employment is zero at every age before retirement, for those born "
    "in {year}. Give it some employment."
)
_NO_WORKERS = Message("Nobody would be in work in {year}. Raise employment.")
_NO_CEILING_TO_FREE = Message("{place}: earnings_ceiling is none, so it cannot adjust. Give it a number to start from.")
_TOO_LARGE = Message(
    "This run needs about {needed:.1f} GB of memory for {groups} groups, {ages} ages and {years} years, and only "
    "{available:.1f} GB is free. Use fewer groups, or fewer periods, or a larger machine."
)
_BYTES_FOR_EACH_COHORT_YEAR = 7_000
"""The peak memory of a run grows by this for each group, age and year. `benchmarks/pensions.py` measures it."""
_ALWAYS_FITS = 300e6


def require_enough_memory(rules: Rules) -> None:
    years, groups, ages = rules.shape
    needed = _BYTES_FOR_EACH_COHORT_YEAR * years * groups * ages
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        sizes = {"groups": groups, "ages": ages, "years": years - 2}
        raise InputError(_TOO_LARGE.format(needed=needed / 1e9, available=available / 1e9, **sizes))


def require_sound_rules(rules: Rules) -> None:
    """Refuses the faults that can be seen in the parameters themselves."""
    if problems := [*_faults_of_ages(rules), *_faults_of_groups(rules), *_faults_of_instruments(rules)]:
        raise InputError(*problems)


def require_sound_careers(careers: Careers) -> None:
    """Refuses rules that together leave a group without work, retirement, service or income."""
    if problems := list(_faults_of_leaving(careers)) or list(_faults_of_income(careers)):
        raise InputError(*problems)


def _faults_of_ages(rules: Rules) -> Iterator[Message]:
    settings, retirement_age = rules.settings, rules["retirement_age"]
    first_age, last_age = int(settings.number("first_age")), int(settings.number("last_age"))
    if last_age <= first_age or retirement_age.min() < first_age + 1 or retirement_age.max() > last_age:
        yield _RETIREMENT_OUTSIDE_LIFE.format(
            lowest=retirement_age.min(), highest=retirement_age.max(), first_age=first_age, last_age=last_age
        )
    if settings.number("peak_age") <= first_age:
        yield Message("peak_age must be above first_age ({first_age}). Raise it.", first_age=first_age)


def _faults_of_groups(rules: Rules) -> Iterator[Message]:
    settings, groups = rules.settings, rules.groups
    total_share = sum(settings.by_account("group_share", groups).values())
    if abs(total_share - 1) > 1e-3:
        yield Message(
            "group_share adds up to {total:g} over {groups}. Give every group's, adding up to 1.",
            total=total_share,
            groups=some(groups),
        )
    for name in ("group_wage", "coverage"):
        if missing := [group for group in groups if settings.value(name, (group,)) is None]:
            yield Message(
                "{name} is missing for {missing}. Give it for each group that group_share names.",
                name=name,
                missing=some(missing),
            )


def _faults_of_instruments(rules: Rules) -> Iterator[Message]:
    for release in rules.experiment.releases:
        if (
            release.name == "earnings_ceiling"
            and np.isinf(rules[release.name][1:][release.during(rules.years[1:])]).any()
        ):
            yield _NO_CEILING_TO_FREE.format(place=release.place)


def _faults_of_leaving(careers: Careers) -> Iterator[Message]:
    rules = careers.rules
    limits = {"first_age": rules.ages[0], "last_age": rules.ages[-1]}
    for year, group in _first_years(careers.works[:, :, 0] < 1):
        age = careers.leaves[year, group, 0]
        yield _LEAVES_TOO_SOON.format(group=rules.groups[group], age=age, year=rules.years[year], **limits)
    for year, group in _first_years(careers.works[:, :, -1] > 0):
        age = careers.leaves[year, group, -1]
        yield _NEVER_LEAVES.format(group=rules.groups[group], age=age, year=rules.years[year], **limits)


def _faults_of_income(careers: Careers) -> Iterator[Message]:
    rules = careers.rules
    for _, group in _first_years(careers.service[:, :, -1] == 0):
        yield _NO_SERVICE.format(group=rules.groups[group], age=rules.entry_age()[0, group, 0])
    without_income = list(_first_years(cumulated(careers.in_work)[:, :, -1] == 0))
    for year, group in without_income:
        yield _NO_INCOME.format(group=rules.groups[group], year=rules.years[year] - rules.ages[-1])
    has_no_workers = careers.in_work.sum(axis=(1, 2)) == 0
    if has_no_workers.any() and not without_income:
        yield _NO_WORKERS.format(year=rules.years[has_no_workers.argmax()])


def _first_years(is_faulty: Flags) -> Iterator[tuple[int, int]]:
    """For each group that has a fault, the position of the first year with it, and the group's position."""
    for group in np.flatnonzero(is_faulty.any(axis=0)):
        yield int(is_faulty[:, group].argmax()), int(group)
