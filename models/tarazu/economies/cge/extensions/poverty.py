"""Poverty and inequality, from a survey or from a lognormal in each account. They follow from the solved years."""

import math
from collections.abc import Iterable, Iterator

from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions.poverty_meter import POVERTY_MEASURES, PovertyMeter
from tarazu.economies.cge.parameters import BY_HOUSEHOLD
from tarazu.economies.cge.trends import years_of
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import POSITIVE, Parameter, Range, Scope, declare
from tarazu.frame.units import COUNT, NUMBER, RATE, Series, quantities
from tarazu.support.errors import InputError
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
_POPULATION_ALONE = Message(
    "population has no effect by itself. It serves poverty, the shares of a cash transfer, and population_growth."
)
_SURVEY_WINS = Message("With a survey, within_gini has no effect.")
_HELD_WITHOUT_LINE = Message("{place}: {name} needs a line. Give poverty_line or base_poverty_rate.")


class Poverty(Extension):
    parameters = PARAMETERS
    results = RESULTS
    brought_by = ("survey",)

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        settings = experiment.settings
        if settings.stated("poverty_line") and settings.stated("base_poverty_rate"):
            yield Message("poverty_line and base_poverty_rate both set the line. Keep one.")
        if not settings.stated("poverty_line") and not settings.stated("base_poverty_rate"):
            held = (hold for hold in experiment.holds if hold.name in POVERTY_MEASURES)
            yield from (_HELD_WITHOUT_LINE.format(place=hold.place, name=hold.name) for hold in held)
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
            is_typed = any(not setting.table for setting in settings.stated("population"))
            if is_typed and all(self.model.component(name) is None for name in ("cash_transfer", "population_index")):
                yield _POPULATION_ALONE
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
        meter = self.meter(experiment)
        if meter.line > 0:
            series |= meter.poverty(series)
        series["gini"] = meter.gini(series)
        return ()

    def meter(self, experiment: Experiment) -> PovertyMeter:
        if refusals := list(self.refusals(experiment)):
            raise InputError(*refusals)
        return PovertyMeter(self.model, self.calibration, experiment, years_of(experiment.settings))


def _is_asked(experiment: Experiment) -> bool:
    """A population alone does not ask for poverty, since it may only serve to share out cash."""
    is_held = not RESULTS.keys().isdisjoint(experiment.names | experiment.mentioned)
    is_set = not experiment.names.isdisjoint(PARAMETERS.keys() - {"population"})
    return "survey" in experiment.tables or is_held or is_set
