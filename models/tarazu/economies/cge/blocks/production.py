"""Activities: what they hire and buy, and what they make."""

from collections import defaultdict

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration, grouped
from tarazu.economies.cge.block import (
    BY_ACTIVITY,
    BY_COMMODITY,
    GROWTH,
    TAX,
    Block,
    elasticity,
    from_sam,
)
from tarazu.economies.cge.flows import buyer_price, value_added_nest
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.nests import price_index
from tarazu.frame.parameters import POSITIVE, Parameter, Settings, declare
from tarazu.frame.units import (
    INDEX,
    PRICE,
    RATE,
    VOLUME,
    quantities,
)
from tarazu.frame.variables import add_given, level, price
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation
from tarazu.support.messages import Message

PARAMETERS = declare(
    elasticity(
        "top_elasticity",
        0,
        BY_ACTIVITY,
        Message("Substitution of value added for intermediates"),
    ),
    elasticity("factor_elasticity", 1, BY_ACTIVITY, Message("Substitution between factors")),
    elasticity(
        "aggregation_elasticity",
        6,
        BY_COMMODITY,
        Message("Substitution between a good's makers"),
    ),
    from_sam("productivity", POSITIVE, INDEX, BY_ACTIVITY, Message("Productivity of factors")),
    Parameter("productivity_growth", Message("Growth of productivity"), 0, GROWTH, RATE, BY_ACTIVITY),
    from_sam("activity_tax_rate", TAX, RATE, BY_ACTIVITY, Message("Activity tax, as a share of output")),
    from_sam("value_added_tax_rate", TAX, RATE, BY_ACTIVITY, Message("Value-added tax rate")),
)


RESULTS = quantities(
    VOLUME,
    activity_output=Message("Output"),
    value_added=Message("Value added, with its tax"),
    intermediate_use=Message("Intermediate inputs"),
    factor_demand=Message("Factor use"),
    marketed_output=Message("Output sold, by maker"),
    commodity_output=Message("Marketed output"),
) | quantities(
    PRICE,
    activity_price=Message("Price of output"),
    unit_cost=Message("Unit cost of inputs"),
    value_added_price=Message("Price of value added"),
    intermediate_price=Message("Price of intermediates"),
    factor_cost=Message("Unit cost of factors"),
    factor_rent=Message("Factor return, by activity"),
    product_price=Message("Price of output, by maker"),
    producer_price=Message("Producer price"),
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.activity_output = level(base.output)
    m.activity_price = price(base.output)
    m.unit_cost = price(base.output)
    m.value_added = level(base.value_added)
    m.value_added_price = price(base.value_added)
    if base.oil_activity:
        m.value_added_price[base.oil_activity].setlb(None)
    m.intermediate_use = level(base.intermediate_use)
    m.intermediate_price = price(base.intermediate_use)
    m.factor_cost = price(a for a in base.value_added if a != base.oil_activity)
    m.factor_demand = level(base.factor_use)
    m.factor_rent = price(base.factor_use)
    m.marketed_output = level(base.marketed)
    m.product_price = price(base.made)
    m.commodity_output = level(base.commodity_output)
    m.producer_price = price(base.commodity_output)
    add_given(
        m,
        activity_tax_rate=base.rates(Role.ACTIVITY_TAX, base.output),
        value_added_tax_rate=base.rates(Role.VALUE_ADDED_TAX, base.value_added),
        productivity=dict.fromkeys(m.factor_cost, 1.0),
        top_elasticity=settings.by_account("top_elasticity", base.output),
        factor_elasticity=settings.by_account("factor_elasticity", base.value_added),
        aggregation_elasticity=settings.by_account("aggregation_elasticity", base.commodity_output),
    )


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    inputs_of, factors_of, losses_of = (
        grouped(flows, 1) for flows in (base.intermediate, base.factor_use, base.losses)
    )
    products_of, makers_of = grouped(base.made, 0), grouped(base.marketed, 1)
    nested, eaten_at_home = base.value_added | base.fuel_use, defaultdict(list)
    for a, c, h in base.home_consumption:
        eaten_at_home[a, c].append(h)

    @m.Constraint(base.activities, doc="The value of output, after tax and any operating loss, pays for the inputs.")
    def zero_profit(m: ConcreteModel, a: str) -> Relation:
        kept = 1 - m.activity_tax_rate[a] - sum(losses_of[a].values()) / base.output[a]
        return kept * m.activity_price[a] * base.output[a] == m.unit_cost[a] * base.input_cost[a]

    @m.Constraint(base.activities, doc="The unit cost is a CES index of the prices of value added and intermediates.")
    def input_cost(m: ConcreteModel, a: str) -> Relation:
        parts = [value_added_nest(m, base, a)[::2]] if a in nested else []
        parts += [(base.intermediate_use[a], m.intermediate_price[a])] if a in base.intermediate_use else []
        if a == base.oil_activity:
            return m.unit_cost[a] * base.input_cost[a] == sum(value * price for value, price in parts)
        return price_index(m.unit_cost[a], parts, m.top_elasticity[a])

    @m.Constraint(list(nested), doc="Activities use more value added as it gets cheaper than other inputs.")
    def value_added_demand(m: ConcreteModel, a: str) -> Relation:
        value, quantity, own_price = value_added_nest(m, base, a)
        shift = 1 if a == base.oil_activity else (m.unit_cost[a] / own_price) ** m.top_elasticity[a]
        return quantity == value / base.output[a] * m.activity_output[a] * shift

    @m.Constraint(list(base.intermediate_use), doc="Activities use more intermediates as they get cheaper.")
    def intermediate_demand(m: ConcreteModel, a: str) -> Relation:
        shift = 1 if a == base.oil_activity else (m.unit_cost[a] / m.intermediate_price[a]) ** m.top_elasticity[a]
        return m.intermediate_use[a] == base.intermediate_use[a] / base.output[a] * m.activity_output[a] * shift

    @m.Constraint(list(base.intermediate_use), doc="Intermediates are a bundle in fixed proportions.")
    def intermediate_cost(m: ConcreteModel, a: str) -> Relation:
        total = base.intermediate_use[a]
        return m.intermediate_price[a] == sum(
            value / total * buyer_price(m, base, c, a) for c, value in inputs_of[a].items()
        )

    @m.Constraint(list(m.factor_cost), doc="Value added, after its tax, pays for the factors.")
    def value_added_cost(m: ConcreteModel, a: str) -> Relation:
        after_tax = (1 - m.value_added_tax_rate[a]) * m.value_added_price[a] * base.value_added[a]
        return after_tax * m.productivity[a] * m.terms.productivity == m.factor_cost[a] * base.factor_cost[a]

    @m.Constraint(list(m.factor_cost), doc="The factor cost is a CES index of what each factor earns here.")
    def factor_cost_index(m: ConcreteModel, a: str) -> Relation:
        parts = [(value, m.factor_rent[f, a]) for f, value in factors_of[a].items()]
        return price_index(m.factor_cost[a], parts, m.factor_elasticity[a])

    @m.Constraint(list(base.factor_use), doc="Activities hire more of a factor as it gets cheaper than the others.")
    def factor_hiring(m: ConcreteModel, f: str, a: str) -> Relation:
        needed = base.factor_use[f, a] / base.value_added[a] * m.value_added[a]
        if a == base.oil_activity:
            return m.factor_demand[f, a] == needed
        shift = (m.factor_cost[a] / m.factor_rent[f, a]) ** m.factor_elasticity[a]
        return m.factor_demand[f, a] == needed / (m.productivity[a] * m.terms.productivity) * shift

    @m.Constraint(list(base.made), doc="An activity yields its goods in fixed proportions, for sale or for home use.")
    def product_yield(m: ConcreteModel, a: str, c: str) -> Relation:
        sold = m.marketed_output[a, c] if (a, c) in base.marketed else 0
        kept = sum(m.home_consumption[a, c, h] for h in eaten_at_home[a, c])
        return sold + kept == base.made[a, c] / base.output[a] * m.activity_output[a]

    @m.Constraint(base.activities, doc="An activity's price is the mean of the prices of its goods.")
    def activity_revenue(m: ConcreteModel, a: str) -> Relation:
        return m.activity_price[a] == sum(v / base.output[a] * m.product_price[a, c] for c, v in products_of[a].items())

    @m.Constraint(list(base.commodity_output), doc="A good from several activities has a CES index of their prices.")
    def output_aggregation(m: ConcreteModel, c: str) -> Relation:
        parts = [(value, m.product_price[a, c]) for a, value in makers_of[c].items()]
        return price_index(m.producer_price[c], parts, m.aggregation_elasticity[c])

    @m.Constraint(list(base.marketed), doc="Buyers shift to the activity that makes a good more cheaply.")
    def source_demand(m: ConcreteModel, a: str, c: str) -> Relation:
        shift = (m.producer_price[c] / m.product_price[a, c]) ** m.aggregation_elasticity[c]
        return m.marketed_output[a, c] == base.marketed[a, c] / base.commodity_output[c] * m.commodity_output[c] * shift


def follow_trends(given: GivenValues, base: Calibration) -> None:
    given["productivity"] *= given.compounded("productivity_growth", given.keys("productivity"))


def without_choice(base: Calibration) -> dict[str, set[str]]:
    factors, makers = grouped(base.factor_use, 1), grouped(base.marketed, 1)
    return {
        "top_elasticity": {
            a
            for a in base.output
            if a == base.oil_activity or not (a in base.value_added | base.fuel_use and a in base.intermediate_use)
        },
        "factor_elasticity": {a for a in base.value_added if a == base.oil_activity or len(factors[a]) < 2},
        "aggregation_elasticity": {c for c in base.commodity_output if len(makers[c]) < 2},
    }


BLOCK = Block(
    20, PARAMETERS, RESULTS, add_variables, add_equations, follow_trends=follow_trends, without_choice=without_choice
)
