"""The log-linear equations. Every variable is a deviation from the steady state; leads are expectations."""

from pyomo.core import ConcreteModel, Set

from tarazu.economies.minimum_wage.parameters import COEFFICIENTS, SHOCKS
from tarazu.economies.minimum_wage.quantities import VARIABLES
from tarazu.frame.variables import add_given, balance
from tarazu.solve.dynamics.neighbours import add_lags_and_leads
from tarazu.solve.functions import Relation, Term

# The innovations of these shocks enter the equations of the policies that they move.
_WITHOUT_PROCESS = ("government-spending", "public-investment", "depreciation")


def build_model() -> ConcreteModel:
    m = ConcreteModel("minimum-wage")
    m.shocks = Set(initialize=list(SHOCKS), doc="All shocks")
    m.shock_processes = Set(
        initialize=[shock for shock in SHOCKS if shock not in _WITHOUT_PROCESS],
        doc="The shocks that have a process of their own",
    )
    for name in VARIABLES:
        m.add_component(name, balance())
    m.disturbance = balance(dict.fromkeys(m.shock_processes, 0.0))
    add_given(m, **{name: float(coefficient.default or 0) for name, coefficient in COEFFICIENTS.items()})
    add_given(m, persistence=dict.fromkeys(SHOCKS, 0.5), innovation=dict.fromkeys(SHOCKS, 0.0))
    add_lags_and_leads(m)
    _add_shocks(m)
    _add_households(m)
    _add_labour(m)
    _add_firms(m)
    _add_foreign_sector(m)
    _add_policy(m)
    return m


def _minus_marginal_utility(m: ConcreteModel) -> Term:
    """Marginal utility falls as consumption rises above its habit."""
    return m.risk_aversion / (1 - m.habit) * (m.consumption - m.habit * m.lag.consumption)


def _slope(m: ConcreteModel, stickiness: Term) -> Term:
    """The slope of a Calvo Phillips curve."""
    return (1 - stickiness) * (1 - m.discount_factor * stickiness) / stickiness


def _markup(m: ConcreteModel, shock: str) -> Term:
    """What a markup shock adds to the price or wage that is asked."""
    return m.disturbance[shock] / (m.demand_elasticity - 1)


def _add_shocks(m: ConcreteModel) -> None:
    @m.Constraint(m.shock_processes, doc="A shock fades at its own rate.")
    def shock_process(m: ConcreteModel, shock: str) -> Relation:
        return m.disturbance[shock] == m.persistence[shock] * m.lag.disturbance[shock] + m.innovation[shock]


def _add_households(m: ConcreteModel) -> None:
    lag, lead, beta, shock = m.lag, m.lead, m.discount_factor, m.disturbance

    @m.Constraint(doc="Households buy fewer home goods as they get dearer.")
    def home_demand(m: ConcreteModel) -> Relation:
        return m.home_consumption == m.consumption - m.import_elasticity * m.home_price

    @m.Constraint(doc="Households buy fewer imports as they get dearer.")
    def import_demand(m: ConcreteModel) -> Relation:
        return m.imported_consumption == m.consumption - m.import_elasticity * m.import_price

    @m.Constraint(
        doc="Prices are relative to consumer prices, so their weighted mean is zero. Equation 7 of the paper."
    )
    def consumer_prices(m: ConcreteModel) -> Relation:
        return m.home_bias * m.home_price + (1 - m.home_bias) * m.import_price == 0

    @m.Constraint(doc="Home goods get dearer when their inflation is above the average.")
    def home_price_change(m: ConcreteModel) -> Relation:
        return m.home_price == lag.home_price + m.home_inflation - m.inflation

    @m.Constraint(doc="Imports get dearer when their inflation is above the average.")
    def import_price_change(m: ConcreteModel) -> Relation:
        return m.import_price == lag.import_price + m.import_inflation - m.inflation

    @m.Constraint(doc="The real rate is the nominal rate less expected inflation.")
    def fisher(m: ConcreteModel) -> Relation:
        return m.real_interest_rate == m.interest_rate - lead.inflation

    @m.Constraint(
        doc="Consumption follows habit and expectations, and is put off when the real rate is high. "
        "Equation 9 of the paper."
    )
    def saving_choice(m: ConcreteModel) -> Relation:
        reward = m.real_interest_rate + lead.disturbance["preference"] - shock["preference"]
        return (1 + m.habit) * m.consumption == m.habit * lag.consumption + lead.consumption - (
            1 - m.habit
        ) / m.risk_aversion * reward

    @m.Constraint(doc="Capital wears out, and investment adds to it. Equations 31 and 32 of the paper.")
    def accumulation(m: ConcreteModel) -> Relation:
        return m.capital == (1 - m.depreciation) * lag.capital + m.depreciation * (m.investment + shock["investment"])

    @m.Constraint(doc="Capital is worth its expected rent and resale value, discounted.")
    def capital_valuation(m: ConcreteModel) -> Relation:
        payoff = (1 - m.depreciation) * lead.capital_price + m.steady_rental_rate * lead.rental_rate
        return m.capital_price == payoff / (1 - m.depreciation + m.steady_rental_rate) - m.real_interest_rate

    @m.Constraint(doc="Investment moves slowly towards what the price of capital justifies.")
    def investment_choice(m: ConcreteModel) -> Relation:
        pull = (m.capital_price + shock["investment"]) / m.adjustment_cost
        return (1 + beta) * m.investment == lag.investment + beta * lead.investment + pull

    @m.Constraint(
        doc="Money demand rises with consumption, and falls with the interest rate. Equation 11 of the paper."
    )
    def money_demand(m: ConcreteModel) -> Relation:
        return (
            m.money_curvature * m.money
            == _minus_marginal_utility(m) - m.interest_rate / m.steady_interest_rate + shock["money-demand"]
        )


def _add_labour(m: ConcreteModel) -> None:
    lag, lead, beta = m.lag, m.lead, m.discount_factor

    @m.Constraint(
        doc="Firms hire fewer unskilled workers as the minimum wage outruns the mean. Equation 14 of the paper."
    )
    def unskilled_demand(m: ConcreteModel) -> Relation:
        return m.unskilled_employment == m.employment - m.skill_elasticity * (m.minimum_wage - m.wage)

    @m.Constraint(doc="Firms hire fewer skilled workers as their wage outruns the mean. Equation 15 of the paper.")
    def skilled_demand(m: ConcreteModel) -> Relation:
        return m.skilled_employment == m.employment - m.skill_elasticity * (m.skilled_wage - m.wage)

    @m.Constraint(doc="The wage is the mean of the two, weighted by coverage. Equation 16 of the paper.")
    def mean_wage(m: ConcreteModel) -> Relation:
        return m.wage == m.unskilled_share * m.minimum_wage + (1 - m.unskilled_share) * m.skilled_wage

    @m.Constraint(doc="The wage bill moves with the cost of capital in use.")
    def labour_demand(m: ConcreteModel) -> Relation:
        return m.employment + m.wage == (1 + m.utilisation_elasticity) * m.rental_rate + lag.capital

    @m.Constraint(doc="The nominal skilled wage grows with the real one and with prices.")
    def skilled_wage_growth(m: ConcreteModel) -> Relation:
        return m.skilled_wage_inflation == m.skilled_wage - lag.skilled_wage + m.inflation

    @m.Constraint(doc="Skilled wages rise faster when they are below what workers ask. Equation 24 of the paper.")
    def wage_setting(m: ConcreteModel) -> Relation:
        asked = m.labour_curvature * m.skilled_employment + _minus_marginal_utility(m) + m.disturbance["labour-supply"]
        pressure = _slope(m, m.wage_stickiness) * (asked - m.skilled_wage + _markup(m, "wage-markup"))
        return (
            1 + beta
        ) * m.skilled_wage_inflation == lag.skilled_wage_inflation + beta * lead.skilled_wage_inflation + pressure

    @m.Constraint(doc="Productivity is non-oil output per worker.")
    def output_per_worker(m: ConcreteModel) -> Relation:
        return m.productivity == m.non_oil_output - m.employment

    @m.Constraint(
        doc="The nominal minimum wage follows last period's wages, productivity and prices. Equation 23 of the paper."
    )
    def minimum_wage_rule(m: ConcreteModel) -> Relation:
        indexed = m.wage_indexation * lag.wage + m.productivity_indexation * lag.productivity
        return m.minimum_wage == indexed - m.inflation + m.disturbance["minimum-wage"]


def _add_firms(m: ConcreteModel) -> None:
    lag, lead, beta = m.lag, m.lead, m.discount_factor
    alpha, imported, technology = m.capital_share, m.imported_input_share, m.disturbance["technology"]
    public = m.public_capital_elasticity * lag.public_capital

    @m.Constraint(
        doc="Non-oil output comes from capital, labour, imported inputs and public capital. Equation 27 of the paper."
    )
    def production(m: ConcreteModel) -> Relation:
        factors = alpha * (lag.capital + m.utilisation_elasticity * m.rental_rate) + (1 - alpha) * (
            m.employment + technology
        )
        return m.non_oil_output == (1 - imported) * factors + imported * m.imported_inputs + public

    @m.Constraint(doc="Spending on imported inputs moves with the cost of capital in use.")
    def input_demand(m: ConcreteModel) -> Relation:
        return m.imported_inputs + m.import_price == lag.capital + (1 + m.utilisation_elasticity) * m.rental_rate

    @m.Constraint(doc="Marginal cost is the inputs' prices, beside the price of home goods.")
    def unit_cost(m: ConcreteModel) -> Relation:
        factors = alpha * m.rental_rate + (1 - alpha) * (m.wage - technology)
        return m.marginal_cost == (1 - imported) * factors + imported * m.import_price - public - m.home_price

    @m.Constraint(
        doc="Home inflation follows its past, its expected future and marginal cost. Equation 37 of the paper."
    )
    def home_phillips_curve(m: ConcreteModel) -> Relation:
        pressure = _slope(m, m.price_stickiness) * (m.marginal_cost + _markup(m, "price-markup"))
        past = m.price_indexation
        return (1 + past * beta) * m.home_inflation == past * lag.home_inflation + beta * lead.home_inflation + pressure

    @m.Constraint(
        doc="Import inflation follows its past, its expected future and the exchange rate. Equation 45 of the paper."
    )
    def import_phillips_curve(m: ConcreteModel) -> Relation:
        pressure = _slope(m, m.import_price_stickiness) * (
            m.exchange_rate - m.import_price + _markup(m, "import-markup")
        )
        past = m.import_price_indexation
        return (
            1 + past * beta
        ) * m.import_inflation == past * lag.import_inflation + beta * lead.import_inflation + pressure

    @m.Constraint(doc="Output is oil and the rest.")
    def total_output(m: ConcreteModel) -> Relation:
        return m.output == m.oil_share * m.disturbance["oil"] + (1 - m.oil_share) * m.non_oil_output

    @m.Constraint(doc="Output is spent at home or exported. Equation 62 of the paper.")
    def goods_market(m: ConcreteModel) -> Relation:
        invested = m.private_investment_share * m.investment + (1 - m.private_investment_share) * m.public_investment
        at_home = (
            m.consumption_share * m.consumption
            + m.investment_share * invested
            + m.government_share * m.government_consumption
        )
        return (
            m.output
            == at_home + m.oil_share * m.disturbance["oil"] + m.export_share * m.exports - m.import_share * m.imports
        )


def _add_foreign_sector(m: ConcreteModel) -> None:
    lag, shock = m.lag, m.disturbance

    @m.Constraint(doc="Imports are consumer goods and inputs.")
    def total_imports(m: ConcreteModel) -> Relation:
        consumed = (1 - m.home_bias) * m.consumption_share / m.import_share
        return m.imports == consumed * m.imported_consumption + (1 - consumed) * m.imported_inputs

    @m.Constraint(doc="Foreigners buy more when they earn more and home goods are cheaper. Equation 46 of the paper.")
    def export_demand(m: ConcreteModel) -> Relation:
        return m.exports == shock["foreign-output"] - m.export_elasticity * (m.home_price - m.exchange_rate)

    @m.Constraint(doc="The real exchange rate moves with depreciation and the two inflation rates.")
    def real_exchange_rate(m: ConcreteModel) -> Relation:
        return m.exchange_rate == lag.exchange_rate + m.currency_depreciation + shock["foreign-inflation"] - m.inflation

    @m.Constraint(
        doc="The central bank slows depreciation when inflation or its reserves are high. Equation 59 of the paper."
    )
    def currency_rule(m: ConcreteModel) -> Relation:
        prices = m.currency_inflation_response * (m.inflation - shock["inflation-target"])
        cover = m.currency_reserves_response * (m.reserves + m.exchange_rate - m.money)
        return (
            m.currency_depreciation
            == m.currency_smoothing * lag.currency_depreciation + prices + cover + m.innovation["depreciation"]
        )

    @m.Constraint(doc="Reserves grow with the trade balance. Equation 61 of the paper.")
    def reserve_accumulation(m: ConcreteModel) -> Relation:
        sold = m.oil_share * shock["oil"] + m.export_share * (m.exports + m.home_price - m.exchange_rate)
        surplus = sold / m.import_share - (m.imports + m.import_price - m.exchange_rate)
        return (
            m.reserves
            == m.reserves_persistence * lag.reserves - shock["foreign-inflation"] + m.reserves_trade_weight * surplus
        )


def _add_policy(m: ConcreteModel) -> None:
    lag, new = m.lag, m.innovation

    @m.Constraint(doc="Taxes fall on income and on consumption. Equations 52 to 54 of the paper.")
    def tax_revenue(m: ConcreteModel) -> Relation:
        spent = m.consumption_share * m.consumption + m.government_share * m.government_consumption
        return m.taxes == (1 - m.sales_tax_share) * m.output + m.sales_tax_share * spent / (
            m.consumption_share + m.government_share
        )

    @m.Constraint(doc="The government consumes more when taxes or oil revenue rise. Equation 56 of the paper.")
    def spending_rule(m: ConcreteModel) -> Relation:
        means = m.spending_tax_response * m.taxes + (1 - m.oil_invested) * new["oil"]
        return (
            m.government_consumption
            == m.persistence["government-spending"] * lag.government_consumption + means + new["government-spending"]
        )

    @m.Constraint(doc="It invests the rest of an oil windfall. Equation 55 of the paper.")
    def public_investment_rule(m: ConcreteModel) -> Relation:
        windfall = m.oil_invested * new["oil"]
        return (
            m.public_investment
            == m.persistence["public-investment"] * lag.public_investment + windfall + new["public-investment"]
        )

    @m.Constraint(doc="Public capital wears out, and public investment adds to it.")
    def public_accumulation(m: ConcreteModel) -> Relation:
        return (
            m.public_capital
            == (1 - m.public_depreciation) * lag.public_capital + m.public_depreciation * m.public_investment
        )

    @m.Constraint(doc="Money growth responds to inflation, output and the exchange rate. Equation 49 of the paper.")
    def monetary_rule(m: ConcreteModel) -> Relation:
        prices = m.inflation_response * (m.inflation - m.disturbance["inflation-target"])
        others = m.output_response * m.output + m.exchange_rate_response * m.exchange_rate
        return m.money_growth == m.money_smoothing * lag.money_growth + prices + others + m.disturbance["money"]

    @m.Constraint(doc="Nominal money grows with real money and with prices.")
    def money_supply(m: ConcreteModel) -> Relation:
        return m.money_growth == m.money - lag.money + m.inflation
