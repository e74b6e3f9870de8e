"""Who works, and the pension that each cohort has earned. Arrays are by year, and then by age."""

import numpy as np

from tarazu.frame.cohorts import along_lives
from tarazu.frame.parameters import Settings
from tarazu.support.arrays import Floats, Ints


def at_work(retirement_age: Floats, ages: range) -> Floats:
    """The share of the year that a cohort works. A higher retirement age calls nobody back to work."""
    allowed = np.clip(retirement_age - np.array(ages), 0, 1)

    def a_year_older(worked: Floats, previous_year: Ints, age: int) -> Floats:
        return np.minimum(allowed[:, age], worked)

    return along_lives(allowed.shape, allowed[:, 0], a_year_older)


def experience(years_worked: Ints, settings: Settings) -> Floats:
    """Productivity beside that of the first year at work. Its log is a parabola, which is highest at `peak_age`."""
    years_to_peak = settings.number("peak_age") - settings.number("first_age")
    return np.exp(settings.number("experience_return") * (years_worked - years_worked**2 / (2 * years_to_peak)))


def newest_weight(works: Floats, reference_years: Floats) -> Floats:
    """The weight of this year's earnings in the reference earnings."""

    def a_year_older(service: Floats, previous_year: Ints, age: int) -> Floats:
        return service + works[:, age]

    years_of_service = along_lives(works.shape, works[:, 0], a_year_older)
    return works / np.minimum(reference_years, years_of_service)


def entitlements(works: Floats, accrual: Floats) -> Floats:
    """The pension earned, as a share of reference earnings, by year, group and age. `accrual` is by year and group."""
    accrued_in_year = works[:, :, None] * accrual[:, None, :]

    def a_year_older(earned: Floats, previous_year: Ints, age: int) -> Floats:
        return earned + accrued_in_year[previous_year, age - 1]

    return along_lives(accrued_in_year.shape, 0.0, a_year_older).transpose(0, 2, 1)
