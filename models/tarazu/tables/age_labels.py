"""What the labels of a table by age mean: its years, ages, measures, sexes and units."""

import re
from itertools import pairwise
from typing import NamedTuple, TypeVar

from tarazu.support.messages import Message
from tarazu.support.text import LATIN_DIGITS

Name = TypeVar("Name")

PEOPLE = Message("population")
RATE = Message("death rate")
PROBABILITY = Message("probability of dying")
DEATHS = Message("deaths")
BOTH = Message("both sexes")
MALE = Message("men")
FEMALE = Message("women")

# These patterns are matched against lower-case words with a space on either side. The first that fits counts.
# The empty name stands for measures that are not read, such as fertility.
MEASURES = {
    "": r"fertil|birth|migra|expectan|densit|growth|ratio |باروری|مهاجر| (asfr|ex|lx|px|dx|tx|sx|ax) ",
    PROBABILITY: r"probabilit| n?qx |احتمال",
    RATE: r"death ?rate|mortalit|mort ?rate| n?mx | asdr |deaths? per (1|thous|mill|hundred|person|capita)|"
    r"نرخ مرگ|میزان مرگ|(فوت|مرگ) در (\w+ )?هزار",
    DEATHS: r"deaths?|فوت|مرگ",
    PEOPLE: r" pop|persons|people|exposure|جمعیت",
}
SEXES: dict[str, str] = {
    BOTH: r"both|total| (all|t|b) |هر ?دو|جمع | کل ",
    FEMALE: r"female|wom[ae]n| f | زن",
    MALE: r"male| m[ae]n | m |مرد",
}
_DENOMINATORS = {
    1e6: r" per (1 ?000 ?000|(1 )?million) |در (هر )?(یک )?میلیون",
    1e5: r" per (100 ?000|100k|(100|hundred) thousand) |در (هر )?((یک ?)?صد ?هزار|100 ?000|100 ?هزار)",
    1e4: r" per (10 ?000|10k|(10|ten) thousand) |در (هر )?(ده ?هزار|10 ?000|10 ?هزار)",
    1e3: r" per (1 ?000|thousand|mille) |در (هر )?(هزار|1 ?000)",
    1e2: r" per ?(100|cent|hundred) |در ?صد ",
}
_MULTIPLES = {
    1e6: r" (millions?|mn|mln) |میلیون",
    1e4: r" (10 ?000s?|(ten|tens of) thousands?) |ده ?هزار",
    1e3: r" (thousands?|1?000s?|ths) |هزار",
}

OLDEST = 110
"""An open group, such as 85+, reaches this age."""
_AGE = re.compile(
    r"(?:age[d _]*|y|a)?(?P<first>\d{1,3})(?: ?(?:years?( old)?|yrs?|ساله|سال))?"
    r"(?: ?(?:[-–—_]|to|تا) ?y?(?P<last>\d+).*|(?P<open> ?\+.*| ?plus| (?:and|or|&|و|به) .*))?"
)
_AGE_BELOW = re.compile(r"(?:under|less than|<|y_lt|کمتر از|زیر) ?(\d{1,2})\D*")
_AGE_FROM = re.compile(r"(?:>=|≥|y_ge|\+) ?(\d{2,3})\D*")
# Offices mark projected and provisional years. The Human Mortality Database marks with + a year's new borders.
_YEAR = re.compile(
    r"(?:year[ _]*|سال |mid[- ]|[yx])?(?P<first>[12]\d{3})"
    r"(?:[-/]0?[17][-/]0?1| ?[-–/] ?(?P<last>\d{4}|\d\d))?"
    r"(?: ?[(\[].*[)\]]| ?[*+†]+|[ _]?(?:[pefr]|(?:proj|prov|prel|est|forecast)[a-z]*)\.?)?"
)


class AgeGroup(NamedTuple):
    """The ages from `first` to `last`, both included."""

    first: int
    last: int

    @property
    def ages(self) -> range:
        return range(self.first, self.last + 1)

    @property
    def is_open(self) -> bool:
        return self.last == OLDEST


def words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower().replace("ي", "ی").replace("ك", "ک")
    return " " + " ".join(re.findall(r"[^\W_]+", spaced.translate(LATIN_DIGITS))) + " "


def first_match(patterns: dict[Name, str], *texts: str) -> Name | None:
    """Returns the name of the first pattern that fits, trying the texts in order."""
    return next((name for text in texts for name, pattern in patterns.items() if re.search(pattern, words(text))), None)


def unit_of(measure: str, *texts: str) -> float | None:
    """What a figure of 1 stands for, if the texts say: 0.001 for a rate per 1000, and 1000 for people in thousands."""
    if measure in (RATE, PROBABILITY):
        spelled = [text.replace("‰", " per mille ").replace("%", " per cent ") for text in texts]
        denominator = first_match(_DENOMINATORS, *spelled)
        return 1 / denominator if denominator else None
    # In a title, "per thousand" is about the table's rates, and not about its counts.
    return first_match(_MULTIPLES, *(re.sub("|".join(_DENOMINATORS.values()), " ", words(text)) for text in texts))


def _normalised(text: str) -> str:
    """Returns the text in lower case and Latin digits, without the ".0" that some programs add to numbers."""
    return re.sub(r"[.,]0+$", "", text.translate(LATIN_DIGITS).lower())


def years_in(text: str) -> range | None:
    """The years that a label covers. The UN's 2020-2025 and others' 2020-2024 are both five years."""
    if not (found := _YEAR.fullmatch(_normalised(text))):
        return None
    first = int(found["first"])
    distance = (int(found["last"]) - first) % 100 if found["last"] else 0
    return range(first, first + (distance + 1 if distance in (4, 9) else max(distance, 1))) if distance <= 10 else None


def ages_in(text: str) -> AgeGroup | None:
    """The ages that a label covers."""
    text = _normalised(text)
    if found := _AGE.fullmatch(text):
        first = int(found["first"])
        last = OLDEST if found["open"] else int(found["last"] or first)
        return AgeGroup(first, max(first, min(last, OLDEST))) if first < 150 else None
    if found := _AGE_BELOW.fullmatch(text):
        return AgeGroup(0, max(int(found[1]) - 1, 0))
    if found := _AGE_FROM.fullmatch(text):
        return AgeGroup(int(found[1]), max(int(found[1]), OLDEST))
    return None


def widened(groups: set[AgeGroup]) -> dict[AgeGroup, AgeGroup]:
    """What each label means. Among 0, 5, 10 and so on, or 0, 1, 5, 10, an age stands for the group that it begins."""
    starts = sorted({group.first for group in groups} - {1})
    meanings = {group: group for group in groups}
    if len(starts) < 3 or any(age % 5 for age in starts):
        return meanings
    width = min(later - earlier for earlier, later in pairwise(starts))
    has_infants_apart = any(group.first == 1 for group in groups)
    for group in groups:
        if group.first != group.last or (group.first == 0 and has_infants_apart):
            continue
        is_oldest = group.first == starts[-1] and group.first >= 75
        last = OLDEST if is_oldest else group.first // width * width + width - 1
        meanings[group] = AgeGroup(group.first, max(last, group.first))
    return meanings
