"""Poverty and inequality, from a survey or from a lognormal in each account. They follow from the solved years."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import (
    Block,
)
from tarazu.economies.cge.inequality import Distribution, Lognormal, gini, poverty, sample_of
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import POSITIVE, Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import (
    COUNT,
    NUMBER,
    RATE,
    Series,
    quantities,
)
from tarazu.support.arrays import Floats, Key
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import some

BY_HOUSEHOLD = ("household",)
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


def _is_asked(experiment: Experiment) -> bool:
    return "survey" in experiment.tables or not experiment.names.isdisjoint(list(PARAMETERS)[1:])


def _distributions(base: Calibration, experiment: Experiment) -> dict[str, Distribution]:
    if "survey" in experiment.tables:
        return {h: sample for h, sample in experiment.tables["survey"].items() if h in base.spending}
    people, ginis = (experiment.settings.by_account(name, base.spending) for name in ("population", "within_gini"))
    return {h: Lognormal(people[h], spent / people[h], ginis[h]) for h, spent in base.spending.items()}


def _line(groups: list[Distribution], people: Floats, settings: Settings) -> float:
    if not settings.stated("base_poverty_rate"):
        return settings.number("poverty_line")
    low, high = 0.0, 10 * max(float(sample_of(one).consumption.max()) for one in groups)
    for _ in range(70):
        middle = (low + high) / 2
        rate = people @ [poverty(one, 1, 0, middle)[0] for one in groups] / people.sum()
        low, high = (middle, high) if rate <= settings.number("base_poverty_rate") else (low, middle)
    return low


def _changes(
    series: dict[str, Series], base: Calibration, experiment: Experiment, homes: list[str]
) -> tuple[Floats, Floats]:
    """By year and account: real consumption a head over the base year's, and the part of that which is cash."""
    years = series["cpi"].periods
    growth = experiment.path("labour_growth", years)
    people = np.cumprod(1 + growth * (years > years[0])[:, None], axis=0)

    def of(name: str) -> Floats:
        return np.array([series[name].of(h) for h in homes]).T

    real = of("spare_spending") / of("cost_of_living")
    for needs in (series[name] for name in ("subsistence", "home_subsistence") if name in series):
        real += needs.values @ np.array([[key[-1] == h for h in homes] for key in needs.keys])
    ratio = real / (people * [base.spending[h] for h in homes])
    cash = series["cpi"].values * series["cash_transfer"].values * of("cash_share") if "cash_transfer" in series else 0
    return ratio, ratio * cash / of("income")


def after_solving(series: dict[str, Series], base: Calibration, experiment: Experiment) -> list[Message]:
    if not _is_asked(experiment):
        return []
    groups = _distributions(base, experiment)
    samples, years = [sample_of(one) for one in groups.values()], series["cpi"].periods
    people = np.array([one.weights.sum() for one in samples])
    means = np.array([one.weights @ one.consumption for one in samples]) / people
    line = _line(list(groups.values()), people, experiment.settings)
    found, weights = (
        np.zeros((len(RESULTS), len(years), 1 + len(groups))),
        np.concatenate([one.weights for one in samples]),
    )
    for t, (ratio, cash) in enumerate(zip(*_changes(series, base, experiment, list(groups)))):
        scales, extras = ratio - cash, cash * means
        consumption = [scale * one.consumption + extra for one, scale, extra in zip(samples, scales, extras)]
        found[3, t] = [
            gini(weights, np.concatenate(consumption)),
            *map(gini, (one.weights for one in samples), consumption),
        ]
        if line > 0:
            found[:3, t, 1:] = np.array([poverty(*one, line) for one in zip(groups.values(), scales, extras)]).T
            found[:3, t, 0] = found[:3, t, 1:] @ people / people.sum()
    keys: list[Key] = [(), *((h,) for h in groups)]
    series |= {name: Series(keys, years, values) for name, values in zip(RESULTS, found) if line > 0 or name == "gini"}
    return []


def notes(base: Calibration, experiment: Experiment) -> Iterator[Message]:
    settings = experiment.settings
    if "survey" in experiment.tables and settings.stated("within_gini"):
        yield _SURVEY_WINS
    if _is_asked(experiment) and "survey" not in experiment.tables:
        ginis = sorted(set(settings.by_account("within_gini", base.spending).values()))
        yield _LOGNORMAL.format(gini=some(f"{one:g}" for one in ginis))
    if _is_asked(experiment) and not settings.stated("poverty_line") and not settings.stated("base_poverty_rate"):
        yield _NO_LINE


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    settings, has_survey = experiment.settings, "survey" in experiment.tables
    if settings.stated("poverty_line") and settings.stated("base_poverty_rate"):
        yield Message("poverty_line and base_poverty_rate both set the line. Keep one.")
    missing = [h for h, people in settings.by_account("population", base.spending).items() if np.isnan(people)]
    if missing and (settings.stated("population") or (_is_asked(experiment) and not has_survey)):
        other = "" if settings.stated("population") else Message(", or name a survey")
        yield Message(
            "population is missing for {missing}. Give every household's{other}.", missing=some(missing), other=other
        )


BLOCK = Block(
    240,
    PARAMETERS,
    RESULTS,
    is_optional=True,
    brought_by=("survey",),
    after_solving=after_solving,
    refusals=refusals,
    notes=notes,
)
