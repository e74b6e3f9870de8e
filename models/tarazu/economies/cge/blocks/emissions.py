"""Emissions from what activities and households buy, and a price on them."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.base import Calibration, Pairs, grouped, totals
from tarazu.economies.cge.block import (
    Block,
)
from tarazu.frame.experiment import Experiment
from tarazu.frame.indices import covers
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import (
    COUNT,
    NUMBER,
    VALUE,
    Series,
    quantities,
)
from tarazu.frame.variables import add_given, level
from tarazu.solve.functions import Relation
from tarazu.support.arrays import spell
from tarazu.support.errors import InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import amount

PARAMETERS = declare(
    Parameter(
        "base_emissions",
        Message("Emissions in the base year"),
        None,
        Range(0),
        COUNT,
        ("commodity", "buyer"),
        Scope.RUN,
        source="none",
        short_index=True,
    ),
    Parameter(
        "carbon_price",
        Message("Price of a unit of emissions, at base prices"),
        0,
        Range(),
        NUMBER,
    ),
)
RESULTS = quantities(
    COUNT,
    total_emissions=Message("Total emissions"),
    emissions=Message("Emissions, by good"),
    emissions_by_buyer=Message("Emissions, by good and buyer"),
) | quantities(VALUE, carbon_revenue=Message("Revenue from the carbon price"))

_NOT_THE_TOTAL = Message(
    "Some buyers have base_emissions of their own, so those of {good} add up to {total}, not to the {given} given."
)
_NEGATIVE = Message(
    "The carbon price is below zero in some year, so it is a subsidy. A cap that does not bind needs no price."
)


def _totals(base: Calibration, settings: Settings) -> dict[str, float]:
    stated = [one for one in settings.stated("base_emissions") if len(one.index) < 2]
    return {c: float(one.value) for one in stated for c in totals(base.bought, 0) if covers(one.index, (c,))}


def _factors(base: Calibration, settings: Settings) -> Pairs:
    """Emissions for each unit that is bought."""
    bought, problems = base.bought, InputErrors()
    by_good, given = totals(bought, 0), _totals(base, settings)
    factors = {(c, buyer): given[c] / by_good[c] for c, buyer in bought if given.get(c) and by_good[c] > 0}
    for one in settings.stated("base_emissions"):
        if len(one.index) == 2:
            factors |= {pair: float(one.value) / v for pair, v in bought.items() if v > 0 and covers(one.index, pair)}
        if one.value and not any(covers(one.index, pair) for pair in factors):
            problems.add(
                Message(
                    "{place}: {name} has no purchase to fall on. Only what activities and households buy can "
                    "emit. Leave it out.",
                    place=one.place,
                    name=spell(one.name, one.index),
                )
            )
    problems.raise_if_any()
    return {pair: factor for pair, factor in factors.items() if factor}


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    bought = base.bought
    by_good = totals({pair: factor * bought[pair] for pair, factor in _factors(base, settings).items()}, 0)
    m.emissions = level(by_good)
    m.total_emissions = level(sum(by_good.values()))
    add_given(m, carbon_price=0.0)
    m.typical_size["carbon_price"] = 0.01 * base.gdp / (sum(by_good.values()) or 1)


def amend(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    for pair, factor in _factors(base, settings).items():
        m.terms.surcharge(pair, factor * m.carbon_price * m.cpi)


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    emitted = {pair: factor * m.terms.purchases[pair] for pair, factor in _factors(base, settings).items()}
    m.emissions_by_buyer = Expression(list(emitted), initialize=emitted)
    m.carbon_revenue = Expression(expr=m.carbon_price * m.cpi * m.total_emissions)
    buyers = grouped(emitted, 0)

    @m.Constraint(list(m.emissions), doc="Each unit that is bought emits a fixed amount.")
    def emitting(m: ConcreteModel, c: str) -> Relation:
        return m.emissions[c] == sum(buyers[c].values())

    @m.Constraint(doc="Emissions from all goods.")
    def emissions_in_all(m: ConcreteModel) -> Relation:
        return m.total_emissions == sum(m.emissions.values())


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    if not len(m.emissions):
        yield Message('carbon_price and emissions need base_emissions. Add to [set]: "base_emissions[c-fuel]" = 300')


def after_solving(series: dict[str, Series], base: Calibration, experiment: Experiment) -> Iterator[Message]:
    bought = base.bought
    used = totals({pair: factor * bought[pair] for pair, factor in _factors(base, experiment.settings).items()}, 0)
    for c, given in _totals(base, experiment.settings).items():
        if abs(used.get(c, 0.0) - given) > 1e-9 * given:
            yield _NOT_THE_TOTAL.format(good=c, total=amount(used.get(c, 0.0)), given=amount(given))
    if (series["carbon_revenue"].values < -1e-9 * base.gdp).any():
        yield _NEGATIVE


BLOCK = Block(
    130,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    is_optional=True,
    amend=amend,
    structural=("base_emissions",),
    after_solving=after_solving,
    refusals=refusals,
)
