"""What a reader must know about a run's scheme and its rules."""

from collections.abc import Iterator

import numpy as np

from tarazu.economies.pension_system.careers import Careers
from tarazu.economies.pension_system.rules import Rules
from tarazu.economies.pension_system.schedules import members_with_values
from tarazu.support.arrays import spell
from tarazu.support.messages import Message, Note, Severity

_TOO_MANY_MEMBERS = Note(
    "In the group {group}, {share:.0f}% of those aged {age} in {year} would have a pension, which cannot be. The group "
    "contributes for more years than a typical member's service allows, so pensioners, the minimum pension and the "
    "cap are overstated. Lower coverage, initial_rights or entry_age, or raise density."
)
_JOINS_EARLY = Note(
    "The group {group} has an entry_age of {age:g}, but no service before first_age ({first_age}) earns a pension. "
    "To count it, lower first_age."
)
_ONLY_POINTS_COUNT = Note("{setting} is not used, as {name} is also given by age for that group. Give it at an age.")
_YOUNG_SCHEME = Note(
    "As initial_rights is below 1, fewer people were covered in the past than now. That fades as the scheme matures, "
    "so spending would rise for some decades even without ageing.",
    Severity.SETTING,
)
_SHRUNK_SCHEME = Note(
    "As initial_rights is above 1, more people were covered in the past than now. That fades as the scheme matures, "
    "so spending would fall for some decades if there were no ageing.",
    Severity.SETTING,
)


def about_rules(careers: Careers) -> Iterator[Message]:
    rules = careers.rules
    yield from _about_members(careers)
    for group, age in zip(rules.groups, rules.entry_age().ravel()):
        if age < rules.ages[0]:
            yield _JOINS_EARLY.format(group=group, age=age, first_age=rules.ages[0])
    yield from _about_unused_employment(rules)
    initial_rights = rules.settings.number("initial_rights")
    if initial_rights < 1:
        yield _YOUNG_SCHEME
    elif initial_rights > 1:
        yield _SHRUNK_SCHEME


def _about_members(careers: Careers) -> Iterator[Message]:
    """Warns where more than a whole cohort would draw a pension."""
    rules = careers.rules
    retired_members = np.where(careers.works < 1, careers.members, 0)
    for number, group in enumerate(rules.groups):
        members = retired_members[:, number]
        if members.max() > 1 + 1e-9:
            year, age = np.argwhere(members > members.max() - 1e-9)[0]
            yield _TOO_MANY_MEMBERS.format(
                group=group, share=np.ceil(100 * members.max() - 1e-7), age=rules.ages[age], year=rules.years[year]
            )


def _about_unused_employment(rules: Rules) -> Iterator[Message]:
    """A group's values by age replace an earlier value for all its ages."""
    stated = rules.settings.stated("employment")
    in_use = members_with_values("employment", rules.groups, rules.settings)
    for number, setting in enumerate(stated):
        is_replaced = any(later.index[:1] == setting.index for later in stated[number + 1 :])
        if len(setting.index) == 1 and setting.index not in in_use and is_replaced and not setting.typed:
            yield _ONLY_POINTS_COUNT.format(setting=str(setting), name=spell(setting.name, ()))
