"""Activities: what they hire and buy, and what they make."""

from collections import defaultdict

from pyomo.core import ConcreteModel, Constraint

from tarazu.economies.cge.base import Base, grouped
from tarazu.economies.cge.nests import price_index
from tarazu.solve.functions import Relation, Term


def input_price(m: ConcreteModel, b: Base, account: str) -> Term:
    """An activity buys goods, and in some SAMs the margins on them."""
    return m.margin_price[account] if account in b.margin_accounts else m.price[account]


def add_production(m: ConcreteModel, b: Base) -> None:
    inputs_of, factors_of, losses_of = (grouped(flows, 1) for flows in (b.intermediate, b.factor_use, b.losses))
    products_of, makers_of = grouped(b.made, 0), grouped(b.marketed, 1)
    eaten_at_home = defaultdict(list)
    for a, c, h in b.home_consumption:
        eaten_at_home[a, c].append(h)

    @m.Constraint(b.activities, doc="The value of output, after tax and any operating loss, pays for the inputs.")
    def zero_profit(m: ConcreteModel, a: str) -> Relation:
        kept = 1 - m.activity_tax_rate[a] - sum(losses_of[a].values()) / b.output[a]
        return kept * m.activity_price[a] * b.output[a] == m.unit_cost[a] * b.input_cost[a]

    @m.Constraint(b.activities, doc="The unit cost is a CES index of the prices of value added and intermediates.")
    def input_cost(m: ConcreteModel, a: str) -> Relation:
        nests = ((b.value_added, m.value_added_price), (b.intermediate_use, m.intermediate_price))
        parts = [(base[a], prices[a]) for base, prices in nests if a in base]
        if a == b.oil_activity:
            return m.unit_cost[a] * b.input_cost[a] == sum(value * price for value, price in parts)
        return price_index(m.unit_cost[a], parts, m.top_elasticity[a])

    @m.Constraint(list(b.value_added), doc="Activities use more value added as it gets cheaper than other inputs.")
    def value_added_demand(m: ConcreteModel, a: str) -> Relation:
        shift = 1 if a == b.oil_activity else (m.unit_cost[a] / m.value_added_price[a]) ** m.top_elasticity[a]
        return m.value_added[a] == b.value_added[a] / b.output[a] * m.activity_output[a] * shift

    @m.Constraint(list(b.intermediate_use), doc="Activities use more intermediates as they get cheaper.")
    def intermediate_demand(m: ConcreteModel, a: str) -> Relation:
        shift = 1 if a == b.oil_activity else (m.unit_cost[a] / m.intermediate_price[a]) ** m.top_elasticity[a]
        return m.intermediate_use[a] == b.intermediate_use[a] / b.output[a] * m.activity_output[a] * shift

    @m.Constraint(list(b.intermediate_use), doc="Intermediates are a bundle in fixed proportions.")
    def intermediate_cost(m: ConcreteModel, a: str) -> Relation:
        total = b.intermediate_use[a]
        return m.intermediate_price[a] == sum(value / total * input_price(m, b, c) for c, value in inputs_of[a].items())

    @m.Constraint(list(m.factor_cost), doc="Value added, after its tax, pays for the factors.")
    def value_added_cost(m: ConcreteModel, a: str) -> Relation:
        after_tax = (1 - m.value_added_tax_rate[a]) * m.value_added_price[a] * b.value_added[a]
        return after_tax * m.productivity[a] == m.factor_cost[a] * b.factor_cost[a]

    @m.Constraint(list(m.factor_cost), doc="The factor cost is a CES index of what each factor earns here.")
    def factor_cost_index(m: ConcreteModel, a: str) -> Relation:
        parts = [(value, m.factor_rent[f, a]) for f, value in factors_of[a].items()]
        return price_index(m.factor_cost[a], parts, m.factor_elasticity[a])

    @m.Constraint(list(b.factor_use), doc="Activities hire more of a factor as it gets cheaper than the others.")
    def factor_hiring(m: ConcreteModel, f: str, a: str) -> Relation:
        needed = b.factor_use[f, a] / b.value_added[a] * m.value_added[a]
        if a == b.oil_activity:
            return m.factor_demand[f, a] == needed
        shift = (m.factor_cost[a] / m.factor_rent[f, a]) ** m.factor_elasticity[a]
        return m.factor_demand[f, a] == needed / m.productivity[a] * shift

    @m.Constraint(doc="What the oil activity earns beyond its wages is rent.")
    def rent_from_oil(m: ConcreteModel) -> Relation:
        if not (a := b.oil_activity):
            return Constraint.Skip
        wages = sum(m.factor_rent[f, a] * m.factor_demand[f, a] for f in factors_of[a])
        return m.oil_rent == (1 - m.value_added_tax_rate[a]) * m.value_added_price[a] * m.value_added[a] - wages

    @m.Constraint(list(b.made), doc="An activity yields its goods in fixed proportions, for sale or for home use.")
    def product_yield(m: ConcreteModel, a: str, c: str) -> Relation:
        sold = m.marketed_output[a, c] if (a, c) in b.marketed else 0
        kept = sum(m.home_consumption[a, c, h] for h in eaten_at_home[a, c])
        return sold + kept == b.made[a, c] / b.output[a] * m.activity_output[a]

    @m.Constraint(b.activities, doc="An activity's price is the mean of the prices of its goods.")
    def activity_revenue(m: ConcreteModel, a: str) -> Relation:
        return m.activity_price[a] == sum(v / b.output[a] * m.product_price[a, c] for c, v in products_of[a].items())

    @m.Constraint(list(b.commodity_output), doc="A good from several activities has a CES index of their prices.")
    def output_aggregation(m: ConcreteModel, c: str) -> Relation:
        parts = [(value, m.product_price[a, c]) for a, value in makers_of[c].items()]
        return price_index(m.producer_price[c], parts, m.aggregation_elasticity[c])

    @m.Constraint(list(b.marketed), doc="Buyers shift to the activity that makes a good more cheaply.")
    def source_demand(m: ConcreteModel, a: str, c: str) -> Relation:
        shift = (m.producer_price[c] / m.product_price[a, c]) ** m.aggregation_elasticity[c]
        return m.marketed_output[a, c] == b.marketed[a, c] / b.commodity_output[c] * m.commodity_output[c] * shift
