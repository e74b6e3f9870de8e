"""Poverty and inequality, from a survey or from a lognormal in each account. They follow from the solved years."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions.inequality import Distribution, Lognormal, gini, poverty, sample_of
from tarazu.economies.cge.extensions.survey import Sample
from tarazu.economies.cge.parameters import BY_HOUSEHOLD
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import POSITIVE, Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import COUNT, NUMBER, RATE, Series, quantities
from tarazu.support.arrays import Floats, Key
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import some

PARAMETERS = declare(
    Parameter(
        "population",
        Message("Population in the base year"),
        None,
        POSITIVE,
        COUNT,
        BY_HOUSEHOLD,
        Scope.RUN,
        "none",
    ),
    Parameter(
        "within_gini",
        Message("Gini within a household account"),
        0.25,
        Range(0, 0.9),
        RATE,
        BY_HOUSEHOLD,
        Scope.RUN,
    ),
    Parameter(
        "poverty_line",
        Message("Poverty line, a head"),
        None,
        POSITIVE,
        NUMBER,
        scope=Scope.RUN,
        source="none",
    ),
    Parameter(
        "base_poverty_rate",
        Message("Poverty rate that sets the line"),
        None,
        Range(0, 0.99, above=True),
        RATE,
        scope=Scope.RUN,
        source="none",
    ),
)
RESULTS = quantities(
    RATE,
    poverty_rate=Message("Poverty rate"),
    poverty_gap=Message("Poverty gap"),
    poverty_severity=Message("Severity of poverty"),
    gini=Message("Gini coefficient"),
)
_LOGNORMAL = Message(
    "There is no survey, so consumption within each household account is assumed to be lognormal, with a Gini of "
    "{gini} (within_gini)."
)
_NO_LINE = Note(
    "Poverty needs poverty_line or base_poverty_rate; without them only the Gini is reported.", Severity.DETAIL
)
_SURVEY_WINS = Message("With a survey, within_gini has no effect.")
_POVERTY_MEASURES = ("poverty_rate", "poverty_gap", "poverty_severity")
_BISECTIONS = 70


class Poverty(Extension):
    parameters = PARAMETERS
    results = RESULTS
    brought_by = ("survey",)

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        settings = experiment.settings
        if settings.stated("poverty_line") and settings.stated("base_poverty_rate"):
            yield Message("poverty_line and base_poverty_rate both set the line. Keep one.")
        population = settings.by_account("population", self.calibration.spending)
        missing = some(h for h, people in population.items() if math.isnan(people))
        if missing and settings.stated("population"):
            yield Message("population is missing for {missing}. Give every household's.", missing=missing)
        elif missing and _is_asked(experiment) and "survey" not in experiment.tables:
            yield Message(
                "population is missing for {missing}. Give every household's, or name a survey.", missing=missing
            )

    def notes(self, experiment: Experiment) -> Iterator[Message]:
        settings = experiment.settings
        if not _is_asked(experiment):
            return
        if "survey" not in experiment.tables:
            ginis = sorted(set(settings.by_account("within_gini", self.calibration.spending).values()))
            yield _LOGNORMAL.format(gini=some(f"{coefficient:g}" for coefficient in ginis))
        elif settings.stated("within_gini"):
            yield _SURVEY_WINS
        if not settings.stated("poverty_line") and not settings.stated("base_poverty_rate"):
            yield _NO_LINE

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterable[Message]:
        if not _is_asked(experiment):
            return ()
        by_account = self._distributions(experiment)
        distributions = list(by_account.values())
        samples = [sample_of(distribution) for distribution in distributions]
        people = np.array([sample.weights.sum() for sample in samples])
        means = np.array([sample.weights @ sample.consumption for sample in samples]) / people

        # Cash is equal per head within an account, and the rest of the change is proportional.
        ratios, from_cash = self._consumption_ratios(series, experiment, list(by_account))
        changes = list(zip(ratios - from_cash, from_cash * means))
        years = series["cpi"].periods
        keys: list[Key] = [(), *((h,) for h in by_account)]

        line = _poverty_line(distributions, people, experiment.settings)
        if line > 0:
            measures = np.array([_poverty(distributions, people, scales, cash, line) for scales, cash in changes])
            for number, name in enumerate(_POVERTY_MEASURES):
                series[name] = Series(keys, years, measures[:, :, number])
        series["gini"] = Series(keys, years, np.array([_ginis(samples, scales, cash) for scales, cash in changes]))
        return ()

    def _distributions(self, experiment: Experiment) -> dict[str, Distribution]:
        spending = self.calibration.spending
        if "survey" in experiment.tables:
            return {h: sample for h, sample in experiment.tables["survey"].items() if h in spending}
        people = experiment.settings.by_account("population", spending)
        ginis = experiment.settings.by_account("within_gini", spending)
        return {h: Lognormal(people[h], spent / people[h], ginis[h]) for h, spent in spending.items()}

    def _consumption_ratios(
        self, series: dict[str, Series], experiment: Experiment, households: list[str]
    ) -> tuple[Floats, Floats]:
        """By year and account: real consumption a head over the base year's, and the part of that which is cash."""

        def by_household(name: str) -> Floats:
            return np.array([series[name].of(h) for h in households]).T

        years = series["cpi"].periods
        growth = experiment.path("labour_growth", years)
        growth[0] = 0
        population = np.cumprod(1 + growth, axis=0)

        real = by_household("spare_spending") / by_household("cost_of_living")
        for name in ("subsistence", "home_subsistence"):
            if name in series:
                is_own = np.array([[owner == h for h in households] for *_, owner in series[name].keys])
                real += series[name].values @ is_own
        ratios = real / (population * [self.calibration.spending[h] for h in households])
        if "cash_transfer" not in series:
            return ratios, np.zeros_like(ratios)
        cash = series["cpi"].values * series["cash_transfer"].values * by_household("cash_share")
        return ratios, ratios * cash / by_household("income")


def _is_asked(experiment: Experiment) -> bool:
    """A population alone does not ask for poverty, since it may only serve to share out cash."""
    return "survey" in experiment.tables or not experiment.names.isdisjoint(PARAMETERS.keys() - {"population"})


def _poverty_line(distributions: list[Distribution], people: Floats, settings: Settings) -> float:
    """The line that is given, or that gives the base poverty rate. It is not-a-number if there is neither."""
    if not settings.stated("base_poverty_rate"):
        return settings.number("poverty_line")
    low = 0.0
    high = 10 * max(float(sample_of(distribution).consumption.max()) for distribution in distributions)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        rates = [poverty(distribution, 1, 0, middle)[0] for distribution in distributions]
        if people @ rates / people.sum() <= settings.number("base_poverty_rate"):
            low = middle
        else:
            high = middle
    return low


def _poverty(distributions: list[Distribution], people: Floats, scales: Floats, cash: Floats, line: float) -> Floats:
    """One year's three measures: a row for the nation, and then a row for each account."""
    by_account = np.array([poverty(*changed, line) for changed in zip(distributions, scales, cash)])
    return np.vstack([people @ by_account / people.sum(), by_account])


def _ginis(samples: list[Sample], scales: Floats, cash: Floats) -> list[float]:
    """One year's Gini coefficient for the nation, and then for each account."""
    weights = [sample.weights for sample in samples]
    consumption = [scale * sample.consumption + extra for sample, scale, extra in zip(samples, scales, cash)]
    return [gini(np.concatenate(weights), np.concatenate(consumption)), *map(gini, weights, consumption)]
