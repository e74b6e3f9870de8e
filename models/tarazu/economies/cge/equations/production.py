"""Activities: what they hire and buy, and what they make."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.equations.notation import ces_price, exogenous, from_settings, or_zero, price, quantity
from tarazu.economies.cge.equations.terms import buyer_price, hiring_cost
from tarazu.frame.parameters import Settings
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation


def add_variables(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    m.activity_output = quantity(m.activities, start=calibration.output)
    m.activity_price = price(m.activities)
    m.unit_cost = price(m.activities)
    m.value_added = quantity(m.value_adders, start=calibration.value_added)
    m.value_added_price = price(m.value_adders)
    m.intermediate_use = quantity(m.input_users, start=calibration.intermediate_use)
    m.intermediate_price = price(m.input_users)
    m.factor_cost = price(m.ces_value_adders)
    m.factor_demand = quantity(m.factor_uses, start=calibration.factor_use)
    m.factor_rent = price(m.factor_uses)
    m.marketed_output = quantity(m.marketed_products, start=calibration.marketed)
    m.product_price = price(m.products)
    m.commodity_output = quantity(m.produced_goods, start=calibration.commodity_output)
    m.producer_price = price(m.produced_goods)

    m.activity_tax_rate = exogenous(m.activities, start=calibration.rates(Role.ACTIVITY_TAX, calibration.output))
    m.value_added_tax_rate = exogenous(
        m.value_adders, start=calibration.rates(Role.VALUE_ADDED_TAX, calibration.value_added)
    )
    m.productivity = exogenous(m.ces_value_adders, start=1.0)
    m.top_elasticity = from_settings(settings, "top_elasticity", m.activities)
    m.factor_elasticity = from_settings(settings, "factor_elasticity", m.value_adders)
    m.aggregation_elasticity = from_settings(settings, "aggregation_elasticity", m.produced_goods)


def add_equations(m: ConcreteModel) -> None:
    @m.Constraint(
        m.activities,
        doc="The value of output, after tax and any operating loss, pays for the inputs. Equation 5 of the paper.",
    )
    def zero_profit(m: ConcreteModel, a: str) -> Relation:
        kept = 1 - m.activity_tax_rate[a] - m.total_loss_share[a]
        return kept * m.activity_price[a] == m.cost_coefficient[a] * m.unit_cost[a]

    @m.Constraint(
        m.ces_activities,
        doc="The unit cost is a CES index of the prices of value added and intermediates. Equation 8 of the paper.",
    )
    def input_cost(m: ConcreteModel, a: str) -> Relation:
        return ces_price(
            m.unit_cost[a],
            m.top_elasticity[a],
            (m.value_added_share[a], or_zero(m.terms.value_added_price, a)),
            (m.intermediate_share[a], or_zero(m.intermediate_price, a)),
        )

    @m.Constraint(
        m.ces_value_added_users,
        doc="Activities use more value added as it gets cheaper than other inputs. Equation 11 of the paper.",
    )
    def value_added_demand(m: ConcreteModel, a: str) -> Relation:
        substitution = (m.unit_cost[a] / m.terms.value_added_price[a]) ** m.top_elasticity[a]
        return m.terms.value_added[a] == m.value_added_coefficient[a] * m.activity_output[a] * substitution

    @m.Constraint(
        m.ces_input_users, doc="Activities use more intermediates as they get cheaper. Equation 11 of the paper."
    )
    def intermediate_demand(m: ConcreteModel, a: str) -> Relation:
        substitution = (m.unit_cost[a] / m.intermediate_price[a]) ** m.top_elasticity[a]
        return m.intermediate_use[a] == m.intermediate_coefficient[a] * m.activity_output[a] * substitution

    @m.Constraint(m.input_users, doc="Intermediates are a bundle in fixed proportions.")
    def intermediate_cost(m: ConcreteModel, a: str) -> Relation:
        return m.intermediate_price[a] == sum(m.input_coefficient[c, a] * buyer_price(m, c, a) for c in m.inputs_of[a])

    @m.Constraint(m.ces_value_adders, doc="Value added, after its tax, pays for the factors.")
    def value_added_cost(m: ConcreteModel, a: str) -> Relation:
        after_tax = (1 - m.value_added_tax_rate[a]) * m.value_added_price[a]
        return after_tax * m.productivity[a] * m.terms.productivity == m.factor_cost_coefficient[a] * m.factor_cost[a]

    @m.Constraint(
        m.ces_value_adders,
        doc="The factor cost is a CES index of what each factor earns here. Equation 9 of the paper.",
    )
    def factor_cost_index(m: ConcreteModel, a: str) -> Relation:
        factors = [(m.factor_cost_share[f, a], hiring_cost(m, f, a)) for f in m.factors_of[a]]
        return ces_price(m.factor_cost[a], m.factor_elasticity[a], *factors)

    @m.Constraint(
        m.ces_factor_uses,
        doc="Activities hire more of a factor as it gets cheaper than the others. Equation 12 of the paper.",
    )
    def factor_hiring(m: ConcreteModel, f: str, a: str) -> Relation:
        needed = m.factor_coefficient[f, a] * m.value_added[a] / (m.productivity[a] * m.terms.productivity)
        substitution = (m.factor_cost[a] / hiring_cost(m, f, a)) ** m.factor_elasticity[a]
        return m.factor_demand[f, a] == needed * substitution

    @m.Constraint(m.products, doc="An activity yields its goods in fixed proportions, for sale or for home use.")
    def product_yield(m: ConcreteModel, a: str, c: str) -> Relation:
        kept = sum(m.home_consumption[a, c, h] for h in m.home_consumers_of[a] if (a, c, h) in m.home_made_goods)
        return or_zero(m.marketed_output, a, c) + kept == m.yield_coefficient[a, c] * m.activity_output[a]

    @m.Constraint(
        m.activities, doc="An activity's price is the mean of the prices of its goods. Equation 6 of the paper."
    )
    def activity_revenue(m: ConcreteModel, a: str) -> Relation:
        return m.activity_price[a] == sum(m.yield_coefficient[a, c] * m.product_price[a, c] for c in m.products_of[a])

    @m.Constraint(m.produced_goods, doc="A good from several activities has a CES index of their prices.")
    def output_aggregation(m: ConcreteModel, c: str) -> Relation:
        makers = [(m.maker_share[a, c], m.product_price[a, c]) for a in m.makers_of[c]]
        return ces_price(m.producer_price[c], m.aggregation_elasticity[c], *makers)

    @m.Constraint(m.marketed_products, doc="Buyers shift to the activity that makes a good more cheaply.")
    def source_demand(m: ConcreteModel, a: str, c: str) -> Relation:
        substitution = (m.producer_price[c] / m.product_price[a, c]) ** m.aggregation_elasticity[c]
        return m.marketed_output[a, c] == m.maker_share[a, c] * m.commodity_output[c] * substitution
