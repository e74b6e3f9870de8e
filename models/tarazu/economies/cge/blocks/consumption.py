"""What households buy: a linear expenditure system."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel, Expression, exp, log

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import Block
from tarazu.economies.cge.flows import baskets, buyer_price
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import SHARE, Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import GAIN, NUMBER, PRICE, RATE, REAL_BALANCE, VALUE, VOLUME, quantities
from tarazu.frame.variables import add_given, level
from tarazu.solve.functions import Relation
from tarazu.support.arrays import Floats, Ints, Key, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import some

PARAMETERS = declare(
    Parameter(
        "income_elasticity",
        Message("Income elasticity of demand"),
        1,
        Range(0, 10),
        NUMBER,
        ("commodity", "household"),
        Scope.RUN,
    ),
    Parameter("frisch", Message("Frisch parameter"), -1, Range(-20, -0.5), NUMBER, ("household",), Scope.RUN),
    Parameter(
        "home_share",
        Message("A good's share of home consumption"),
        None,
        SHARE,
        RATE,
        ("activity", "commodity", "household"),
        Scope.RUN,
        source=Message("the activity's output mix"),
    ),
)


RESULTS = (
    quantities(
        VOLUME,
        consumption=Message("Real consumption"),
        household_demand=Message("Household purchases"),
        home_consumption=Message("Home consumption"),
    )
    | quantities(
        REAL_BALANCE,
        subsistence=Message("Subsistence quantity"),
        home_subsistence=Message("Subsistence quantity, home-made"),
    )
    | quantities(
        VALUE,
        household_spending=Message("Consumer spending"),
        spare_spending=Message("Spending beyond subsistence"),
    )
    | quantities(GAIN, equivalent_variation=Message("Equivalent variation"))
    | quantities(PRICE, cost_of_living=Message("Marginal cost of living"))
    | quantities(
        RATE,
        marginal_share=Message("Marginal budget share"),
        home_marginal_share=Message("Marginal budget share, home-made"),
    )
)


_RESCALED = Note(
    "A household's income elasticities must average 1, weighted by its spending, so those given were rescaled. "
    "The values used: {used}.",
    Severity.DETAIL,
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.household_spending = level(base.spending)
    m.spare_spending = level(base.spending)
    m.consumption = level(base.spending)
    m.household_demand = level(base.consumption)
    m.home_consumption = level(base.home_consumption)
    # Cobb-Douglas, until `calibrate` is applied.
    add_given(
        m,
        subsistence=dict.fromkeys(base.consumption, 0.0),
        home_subsistence=dict.fromkeys(base.home_consumption, 0.0),
        marginal_share={key: value / base.spending[key[-1]] for key, value in base.consumption.items()},
        home_marginal_share={key: value / base.spending[key[-1]] for key, value in base.home_consumption.items()},
    )


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    basket = baskets(m, base)

    @m.Constraint(list(base.spending), doc="Consumption takes its base share of a household's outlay.")
    def consumption_budget(m: ConcreteModel, h: str) -> Relation:
        return m.household_spending[h] == base.spending[h] / base.outlay[h] * m.outlay[h]

    @m.Constraint(list(base.spending), doc="Spare spending is what is left once subsistence is paid for.")
    def beyond_subsistence(m: ConcreteModel, h: str) -> Relation:
        needs = sum(price * least for price, _, least, _ in basket[h])
        return m.spare_spending[h] == m.household_spending[h] - needs

    @m.Constraint(list(base.consumption), doc="A household buys its subsistence, and a fixed share of spare spending.")
    def market_consumption(m: ConcreteModel, c: str, h: str) -> Relation:
        extra = m.marginal_share[c, h] * m.spare_spending[h] / buyer_price(m, base, c, h)
        return m.household_demand[c, h] == m.subsistence[c, h] + extra

    @m.Constraint(list(base.home_consumption), doc="Home-made goods are chosen likewise, at the activity's own prices.")
    def own_consumption(m: ConcreteModel, a: str, c: str, h: str) -> Relation:
        extra = m.home_marginal_share[a, c, h] * m.spare_spending[h] / m.product_price[a, c]
        return m.home_consumption[a, c, h] == m.home_subsistence[a, c, h] + extra

    @m.Constraint(list(base.spending), doc="Real consumption is the basket at base prices.")
    def real_consumption(m: ConcreteModel, h: str) -> Relation:
        return m.consumption[h] == sum(quantity for _, quantity, _, _ in basket[h])

    costs = {h: exp(sum(share * log(price) for price, _, _, share in basket[h])) for h in base.spending}
    m.cost_of_living = Expression(list(costs), initialize=costs)


def _purchases(base: Calibration, settings: Settings) -> tuple[Ints, Floats, Floats]:
    """For each purchase, the marketed ones first: its household's number, its base value and its income elasticity."""
    households = {h: number for number, h in enumerate(base.spending)}
    keys: list[Key] = [*base.consumption, *base.home_consumption]
    owner = np.array([households[key[-1]] for key in keys])
    bought = np.array([*base.consumption.values(), *base.home_consumption.values()])
    stated = np.ones(len(keys))
    stated[: len(base.consumption)] = settings.numbers("income_elasticity", keys[: len(base.consumption)])
    weight = np.bincount(owner, bought * stated)
    if (weight <= 0).any():
        h = list(households)[int(weight.argmin())]
        raise InputError(
            Message("income_elasticity[*,{h}] leaves {h} nothing to spend more on. Raise it for some good.", h=h)
        )
    return owner, bought, stated * (np.bincount(owner, bought) / weight)[owner]


def calibrate(given: GivenValues, base: Calibration) -> None:
    settings, marketed = given.experiment.settings, len(base.consumption)
    owner, bought, elasticities = _purchases(base, settings)
    spending = np.array(list(base.spending.values()))
    shares = bought * elasticities / spending[owner]
    spare = spending / -settings.numbers("frisch", [(h,) for h in base.spending])
    given["marginal_share"], given["home_marginal_share"] = np.split(shares, [marketed])
    given["subsistence"], given["home_subsistence"] = np.split(bought - shares * spare[owner], [marketed])
    given["spare_spending"] = spare


def notes(base: Calibration, experiment: Experiment) -> Iterator[Message]:
    if experiment.settings.stated("income_elasticity"):
        keys: list[Key] = list(base.consumption)
        stated, used = experiment.settings.numbers("income_elasticity", keys), _purchases(base, experiment.settings)[2]
        moved = sorted(np.flatnonzero(np.abs(used[: len(keys)] - stated) > 0.005), key=lambda at: stated[at] == 1)
        if moved:
            pairs = (f"{spell('income_elasticity', keys[at])} = {used[at]:.2f} ({stated[at]:g})" for at in moved)
            yield _RESCALED.format(used=some(pairs))


BLOCK = Block(
    50,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    structural=("home_share",),
    calibrate=calibrate,
    growing=("subsistence", "home_subsistence"),
    notes=notes,
)
