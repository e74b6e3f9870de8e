"""Solar and Gregorian years. A run has the calendar of its base year, and other years are converted to it."""

from collections.abc import Iterable, Mapping

from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import some

SOLAR_YEARS = range(1200, 1700)
SOLAR_LAG = 621
"""A solar year begins in March of the Gregorian year that is this much larger."""


def as_gregorian(year: int) -> int:
    return year + SOLAR_LAG if year in SOLAR_YEARS else year


def as_solar(year: int) -> int:
    return year - SOLAR_LAG if year - SOLAR_LAG in SOLAR_YEARS else year


def in_calendar_of(year: int, base_year: int) -> int:
    """The year in the base year's calendar. Nothing is converted where periods are merely counted, as from 0."""
    if base_year < SOLAR_YEARS.start:
        return year
    return as_solar(year) if base_year in SOLAR_YEARS else as_gregorian(year)


def in_both_calendars(years: Iterable[int]) -> list[str]:
    """These years and then their equals in the other calendar, as the members of a set."""
    own = list(years)
    return [str(year) for year in dict.fromkeys([*own, *map(as_gregorian, own), *map(as_solar, own)])]


def conversion_note(subject: str, converted: Mapping[int, int]) -> Note:
    """Tells the user how the years of some input were read. `converted` holds them by the year that was given."""
    years = [Message("{given} is {read}", given=given, read=read) for given, read in sorted(converted.items())]
    return Note(
        "{subject}: years are converted to the calendar of base_year, so that {years}.",
        Severity.SETTING,
        subject=subject,
        years=some(years, 4),
    )
