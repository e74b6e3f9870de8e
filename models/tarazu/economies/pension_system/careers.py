"""Who works, and the pension that each cohort has earned. Arrays are by year, group and age.

All of this follows from the rules by arithmetic, before the model is solved.
"""

from functools import cached_property

import numpy as np

from tarazu.economies.pension_system import demography
from tarazu.economies.pension_system.groups import a_year_earlier, along_group_lives
from tarazu.economies.pension_system.rules import Rules
from tarazu.frame.parameters import Settings
from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

_AGE_OF_LINK = 60
"""`life_expectancy_link` follows the life expectancy at this age."""


class Careers:
    """The careers of every cohort. Each array is worked out when it is first read."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules

    @cached_property
    def leaves(self) -> Floats:
        """The age at which a cohort leaves work: by age or by service, whichever comes first, and then any delay."""
        rules = self.rules
        service_complete = rules.entry_age() + rules["required_service"] / rules["density"]
        leaves = np.minimum(rules["retirement_age"], service_complete) + rules.cohort_delay()
        if (link := rules["life_expectancy_link"]).any():
            leaves += link * self._gain_in_life_expectancy()[:, None, None]
        return leaves

    def _gain_in_life_expectancy(self) -> Floats:
        """The gain since the base year, on each year's own death rates up to the last age."""
        if self.rules.ages[-1] < _AGE_OF_LINK:
            raise InputError(Message("life_expectancy_link needs the death rates from the age of 60. Raise last_age."))
        _, survival = demography.people_and_survival(self.rules.experiment)
        survivors = np.cumprod(survival[:, self.rules.ages >= _AGE_OF_LINK], axis=1)
        years_lived = 0.5 + survivors.sum(axis=1) - 0.5 * survivors[:, -1]
        return years_lived - years_lived[0]

    @cached_property
    def works(self) -> Floats:
        """The share of the year before a cohort retires. A later retirement calls nobody back to work."""
        allowed = np.clip(self.leaves - self.rules.ages, 0, 1)

        def a_year_older(worked: Floats, previous_year: Ints, age: int) -> Floats:
            return np.minimum(allowed[:, :, age], worked)

        return along_group_lives(allowed.shape, allowed[:, :, 0], a_year_older)

    @cached_property
    def in_work(self) -> Floats:
        return self.rules.employment() * self.works

    @cached_property
    def contributing(self) -> Floats:
        return self.rules["coverage"] * self.in_work

    @cached_property
    def service(self) -> Floats:
        """A typical member's years of contributions, at the start of the year."""
        has_joined = np.clip(self.rules.ages - self.rules.entry_age(), 0, 1)
        return cumulated(self.rules["density"] * a_year_earlier(self.works) * has_joined)

    @cached_property
    def insured(self) -> Floats:
        """The years of contributions per head of the whole cohort, at the start of the year."""
        return self._rights_from(self.contributing)

    @cached_property
    def entitlement(self) -> Floats:
        """The pension earned per head of the whole cohort, as a share of reference earnings."""
        return self._rights_from(self.rules["accrual_rate"] * self.contributing)

    def _rights_from(self, gained_in_year: Floats) -> Floats:
        """Adds up a cohort's earlier years. The base year stands for all of the past, which `initial_rights` scales."""
        gained = gained_in_year.copy()
        gained[0] *= self.rules.settings.number("initial_rights")
        return cumulated(a_year_earlier(gained))

    @cached_property
    def members(self) -> Floats:
        """The share of a cohort that has a pension, if each of them has the typical member's service."""
        return np.divide(self.insured, self.service, out=np.zeros(self.rules.shape), where=self.service != 0)

    @cached_property
    def capped_entitlement(self) -> Floats:
        """A cohort keeps for life the cap that held when it retired."""
        cap_of_year = self.rules["replacement_cap"][:, :, 0]
        if np.isinf(cap_of_year).all():
            return self.entitlement
        was_working = a_year_earlier(self.works) > 0

        def a_year_older(cap: Floats, previous_year: Ints, age: int) -> Floats:
            return np.where(was_working[:, :, age], cap_of_year, cap)

        cap = along_group_lives(self.rules.shape, cap_of_year, a_year_older)
        most = np.multiply(cap, self.members, out=np.full(cap.shape, np.inf), where=~np.isinf(cap))
        return np.minimum(self.entitlement, most)

    @cached_property
    def floor_share(self) -> Floats:
        """The share of the minimum pension that is owed per head. A short service earns only a part of it."""
        return self.members * np.minimum(1, self.service / self.rules["full_service"])

    @cached_property
    def newest(self) -> Floats:
        """The weight of this year's earnings in the reference earnings."""
        return self.works / np.minimum(self.rules["reference_years"], cumulated(self.works))


def cumulated(gained: Floats) -> Floats:
    """The sum along each cohort's life, up to and with each age."""

    def a_year_older(total: Floats, previous_year: Ints, age: int) -> Floats:
        return total + gained[:, :, age]

    return along_group_lives(gained.shape, gained[:, :, 0], a_year_older)


def experience(years_worked: Ints, settings: Settings) -> Floats:
    """Productivity beside that of the first year at work. Its log is a parabola, which is highest at `peak_age`."""
    years_to_peak = settings.number("peak_age") - settings.number("first_age")
    return np.exp(settings.number("experience_return") * (years_worked - years_worked**2 / (2 * years_to_peak)))
