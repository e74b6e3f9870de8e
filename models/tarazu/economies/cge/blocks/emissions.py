"""Emissions from what activities and households buy, and a price on them."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, Expression

from tarazu.arrays import spell
from tarazu.economies.cge.base import Base, Pairs, grouped, totals
from tarazu.economies.cge.block import (
    Block,
)
from tarazu.errors import Problems
from tarazu.frame.experiment import Experiment
from tarazu.frame.indices import covers
from tarazu.frame.parameters import Parameter, Range, Settings, Use, declare
from tarazu.frame.variables import add_given, level
from tarazu.measures import (
    COUNT,
    NUMBER,
    VALUE,
    Series,
    quantities,
)
from tarazu.solve.functions import Relation
from tarazu.text import Text, amount

PARAMETERS = declare(
    Parameter(
        "base_emissions",
        Text("Emissions in the base year", "انتشار آلاینده در سال پایه"),
        None,
        Range(0),
        COUNT,
        ("commodity", "buyer"),
        Use.RUN,
        source="none",
        short_index=True,
    ),
    Parameter(
        "carbon_price",
        Text("Price of a unit of emissions, at base prices", "قیمت هر واحد انتشار، به قیمت پایه"),
        0,
        Range(),
        NUMBER,
    ),
)
RESULTS = quantities(
    COUNT,
    total_emissions=("Total emissions", "کل انتشار آلاینده"),
    emissions=("Emissions, by good", "انتشار به تفکیک کالا"),
    emissions_by_buyer=("Emissions, by good and buyer", "انتشار به تفکیک کالا و خریدار"),
) | quantities(VALUE, carbon_revenue=("Revenue from the carbon price", "درآمد قیمت‌گذاری کربن"))

_NOT_THE_TOTAL = Text(
    "Some buyers have base_emissions of their own, so those of {good} add up to {total}, not to the {given} given.",
    "برخی خریداران base_emissions جداگانه دارند؛ پس جمع انتشار {good} برابر {total} است، نه {given}.",
)
_NEGATIVE = Text(
    "The carbon price is below zero in some year, so it is a subsidy. A cap that does not bind needs no price.",
    "قیمت کربن در برخی سال‌ها منفی، یعنی یارانه، است. سقفی که محدودکننده نیست به قیمت نیاز ندارد.",
)


def _totals(base: Base, settings: Settings) -> dict[str, float]:
    stated = [one for one in settings.stated("base_emissions") if len(one.index) < 2]
    return {c: float(one.value) for one in stated for c in totals(base.bought, 0) if covers(one.index, (c,))}


def _factors(base: Base, settings: Settings) -> Pairs:
    """Emissions for each unit that is bought."""
    bought, problems = base.bought, Problems()
    by_good, given = totals(bought, 0), _totals(base, settings)
    factors = {(c, buyer): given[c] / by_good[c] for c, buyer in bought if given.get(c) and by_good[c] > 0}
    for one in settings.stated("base_emissions"):
        if len(one.index) == 2:
            factors |= {pair: float(one.value) / v for pair, v in bought.items() if v > 0 and covers(one.index, pair)}
        if one.value and not any(covers(one.index, pair) for pair in factors):
            problems.add(
                f"{one.place}: {spell(one.name, one.index)} has no purchase to fall on. Only what activities and "
                "households buy can emit. Leave it out."
            )
    problems.raise_if_any()
    return {pair: factor for pair, factor in factors.items() if factor}


def add_variables(m: ConcreteModel, base: Base, settings: Settings) -> None:
    bought = base.bought
    by_good = totals({pair: factor * bought[pair] for pair, factor in _factors(base, settings).items()}, 0)
    m.emissions = level(by_good)
    m.total_emissions = level(sum(by_good.values()))
    add_given(m, carbon_price=0.0)
    m.typical_size["carbon_price"] = 0.01 * base.gdp / (sum(by_good.values()) or 1)


def amend(m: ConcreteModel, base: Base, settings: Settings) -> None:
    for pair, factor in _factors(base, settings).items():
        m.terms.surcharge(pair, factor * m.carbon_price * m.cpi)


def add_equations(m: ConcreteModel, base: Base, settings: Settings) -> None:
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


def refusals(m: ConcreteModel, base: Base, experiment: Experiment) -> Iterator[str]:
    if not len(m.emissions):
        yield 'carbon_price and emissions need base_emissions. Add to [set]: "base_emissions[c-fuel]" = 300'


def after_solving(series: dict[str, Series], base: Base, experiment: Experiment) -> Iterator[Text]:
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
