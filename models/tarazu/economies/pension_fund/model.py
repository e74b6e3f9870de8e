"""One period of the pension-fund economy. Quantities are per worker; assets are dated at the period's end."""

from pyomo.core import ConcreteModel, Expression, log

from tarazu.economies.pension_fund.parameters import PARAMETERS
from tarazu.economies.pension_fund.start import STEADY_STATES
from tarazu.frame.variables import add_given, balance, level
from tarazu.solve.dynamics.neighbours import add_lags_and_leads
from tarazu.solve.functions import Relation, Term

_EITHER_SIGN = (
    "inflation contribution_rate funding_ratio fund_assets fund_closing_assets worker_saving worker_assets "
    "retiree_assets profits"
).split()


def build_model() -> ConcreteModel:
    m = ConcreteModel("pension-fund")
    for name, (start, _) in STEADY_STATES.items():
        m.add_component(name, balance(start) if name in _EITHER_SIGN else level(start))
    for name, parameter in PARAMETERS.items():
        if name != "periods":
            add_given(m, **{parameter.in_model: float(parameter.default or 0)})
    add_lags_and_leads(m)
    _add_valuations(m)
    _add_households(m)
    _add_fund(m)
    _add_firms(m)
    _add_prices(m)
    _add_reports(m)
    return m


def growth(m: Term) -> Term:
    """The growth factor of the workforce. Like the two chances below, it takes `m`, `m.lag` or `m.lead`."""
    return 1 + m.population_growth


def keeps_working(m: Term) -> Term:
    """The chance that a worker still works in the next period."""
    return 1 - 1 / (m.working_years + m.retirement_delay)


def survives(m: Term) -> Term:
    """The chance that a retiree lives to the next period."""
    return 1 - 1 / (m.retired_years - m.retirement_delay)


def _add_valuations(m: ConcreteModel) -> None:
    lead, sigma = m.lead, m.intertemporal_elasticity
    patience = m.discount_factor**sigma
    prices = ((m.wage / lead.wage) ** m.leisure_weight * (m.money_cost / lead.money_cost) ** m.money_weight) ** (
        sigma - 1
    )
    stays = keeps_working(m) / m.retirement_weight

    @m.Constraint(doc="Holding money costs the nominal interest forgone.")
    def cost_of_money(m: ConcreteModel) -> Relation:
        return m.money_cost == 1 - 1 / (lead.gross_return * (1 + lead.inflation))

    @m.Constraint(
        doc="Retirees spend a share of their wealth that rises as their chance of surviving falls. "
        "Equation 13 of the paper."
    )
    def retiree_spending_rule(m: ConcreteModel) -> Relation:
        skill = (m.retiree_productivity / lead.retiree_productivity) ** (m.leisure_weight * (sigma - 1))
        ahead = survives(m) * patience * lead.gross_return ** (sigma - 1) * prices * skill
        return 1 / m.retiree_propensity == 1 + ahead / lead.retiree_propensity

    @m.Constraint(doc="Workers spend a share of their wealth that allows for retiring. Equation 22 of the paper.")
    def worker_spending_rule(m: ConcreteModel) -> Relation:
        taxes = ((1 - m.contribution_rate) / (1 - lead.contribution_rate)) ** (m.leisure_weight * (sigma - 1))
        ahead = patience * (lead.gross_return * m.retirement_weight) ** (sigma - 1) * prices * taxes
        return 1 / m.worker_propensity == 1 + ahead / lead.worker_propensity

    @m.Constraint(doc="A worker weighs retirement by what wealth is worth there.")
    def weight_of_retirement(m: ConcreteModel) -> Relation:
        spending = (lead.retiree_propensity / lead.worker_propensity) ** (1 / (1 - sigma))
        time = ((1 - lead.contribution_rate) / lead.retiree_productivity) ** m.leisure_weight
        return m.retirement_weight == keeps_working(m) + (1 - keeps_working(m)) * spending * time

    @m.Constraint(doc="A retiree's pension right pays now, and again if they survive.")
    def value_of_retiree_right(m: ConcreteModel) -> Relation:
        return (
            m.retiree_right_value == 1 + survives(m) * lead.revaluation * lead.retiree_right_value / lead.gross_return
        )

    @m.Constraint(doc="A worker's pension right pays from retirement.")
    def value_of_worker_right(m: ConcreteModel) -> Relation:
        later = stays * lead.worker_right_value + (1 - stays) * lead.retiree_right_value
        return m.worker_right_value == lead.revaluation / lead.gross_return * later

    @m.Constraint(
        doc="A retiree's time is worth the discounted wages that it could earn. Equations 10 and 11 of the paper."
    )
    def value_of_retiree_time(m: ConcreteModel) -> Relation:
        return (
            m.retiree_time_value
            == m.retiree_productivity * m.wage + survives(m) * lead.retiree_time_value / lead.gross_return
        )

    @m.Constraint(
        doc="A worker's time is worth net wages, profits and new pension rights, discounted. "
        "Equations 19 and 20 of the paper."
    )
    def value_of_worker_time(m: ConcreteModel) -> Relation:
        now = (
            (1 - m.contribution_rate) * m.wage
            + m.profits
            + m.accrual_rate * m.wage * m.worker_hours * m.worker_right_value
        )
        return (
            m.worker_time_value
            == now + (stays * lead.worker_time_value + (1 - stays) * lead.retiree_time_value) / lead.gross_return
        )


def _add_households(m: ConcreteModel) -> None:
    lag = m.lag
    worker_wealth = m.gross_return * lag.worker_assets / growth(m)
    retiree_wealth = m.gross_return * lag.retiree_assets / growth(m)
    net_wage, retiree_wage = (1 - m.contribution_rate) * m.wage, m.retiree_productivity * m.wage
    leisure_ratio, money_ratio = (m.leisure_weight / m.consumption_weight, m.money_weight / m.consumption_weight)

    @m.Constraint(doc="Retirees are last period's new retirees and survivors. Equations 1 and 2 of the paper.")
    def demography(m: ConcreteModel) -> Relation:
        return growth(m) * m.retirees == 1 - keeps_working(lag) + survives(lag) * lag.retirees

    @m.Constraint(doc="Retirees consume out of assets, time and pension rights. Equation 12 of the paper.")
    def retiree_demand(m: ConcreteModel) -> Relation:
        wealth = retiree_wealth + m.retirees * m.retiree_time_value + m.pensions * m.retiree_right_value
        return m.retiree_consumption == m.consumption_weight * m.retiree_propensity * wealth

    @m.Constraint(doc="Workers consume out of assets, time and pension rights. Equation 21 of the paper.")
    def worker_demand(m: ConcreteModel) -> Relation:
        wealth = worker_wealth + m.worker_time_value + m.revaluation * m.worker_rights * m.worker_right_value
        return m.worker_consumption == m.consumption_weight * m.worker_propensity * wealth

    @m.Constraint(
        doc="Workers choose hours by the net wage, and overlook the pension that they accrue. Equation 24 of the paper."
    )
    def worker_labour(m: ConcreteModel) -> Relation:
        return m.worker_hours == 1 - leisure_ratio * m.worker_consumption / net_wage

    @m.Constraint(doc="Retirees work too, at a lower wage and without contributions. Equation 23 of the paper.")
    def retiree_labour(m: ConcreteModel) -> Relation:
        return m.retiree_hours == m.retirees - leisure_ratio * m.retiree_consumption / retiree_wage

    @m.Constraint(doc="Effective labour is both groups' hours. Equation 25 of the paper.")
    def labour_supply(m: ConcreteModel) -> Relation:
        return m.labour == m.worker_hours + m.retiree_productivity * m.retiree_hours

    @m.Constraint(
        doc="Money is held in proportion to consumption, and less when it costs more. Equations 33 to 35 of the paper."
    )
    def money_demand(m: ConcreteModel) -> Relation:
        return m.money * m.money_cost == money_ratio * (m.worker_consumption + m.retiree_consumption)

    @m.Constraint(doc="Workers save what they do not spend on goods and on holding money. Equation 31 of the paper.")
    def worker_budget(m: ConcreteModel) -> Relation:
        return m.worker_saving == worker_wealth + net_wage * m.worker_hours + m.profits - m.worker_consumption * (
            1 + money_ratio
        )

    @m.Constraint(doc="Those who go on working keep their share of workers' wealth. Equation 31 of the paper.")
    def worker_holdings(m: ConcreteModel) -> Relation:
        return m.worker_assets == keeps_working(m) * m.worker_saving

    @m.Constraint(
        doc="Retirees' assets are what they do not spend, and what new retirees bring. Equation 30 of the paper."
    )
    def retiree_budget(m: ConcreteModel) -> Relation:
        left = retiree_wealth + retiree_wage * m.retiree_hours + m.pensions - m.retiree_consumption * (1 + money_ratio)
        return m.retiree_assets == left + (1 - keeps_working(m)) * m.worker_saving


def _add_fund(m: ConcreteModel) -> None:
    lag, lead = m.lag, m.lead
    accrued = lag.revaluation * lag.worker_rights + lag.accrual_rate * lag.wage * lag.worker_hours

    @m.Constraint(doc="Workers' rights are revalued, and grow with earnings. Equation 38 of the paper.")
    def rights_of_workers(m: ConcreteModel) -> Relation:
        return growth(m) * m.worker_rights == keeps_working(lag) * accrued

    @m.Constraint(doc="Retirees' rights are the survivors' and the new retirees'. Equation 37 of the paper.")
    def rights_of_retirees(m: ConcreteModel) -> Relation:
        return growth(m) * m.retiree_rights == survives(lag) * lag.pensions + (1 - keeps_working(lag)) * accrued

    @m.Constraint(doc="The fund pays retirees their revalued rights.")
    def pension_payments(m: ConcreteModel) -> Relation:
        return m.pensions == m.revaluation * m.retiree_rights

    @m.Constraint(doc="Workers contribute a share of their earnings.")
    def contribution_income(m: ConcreteModel) -> Relation:
        return m.contributions == m.contribution_rate * m.wage * m.worker_hours

    @m.Constraint(doc="The fund's assets earn the market's return. Equation 36 of the paper.")
    def fund_return(m: ConcreteModel) -> Relation:
        return m.fund_assets == m.gross_return * lag.fund_closing_assets / growth(m)

    @m.Constraint(doc="The fund keeps its contributions, less its pensions. Equation 36 of the paper.")
    def fund_budget(m: ConcreteModel) -> Relation:
        return m.fund_closing_assets == m.fund_assets + m.contributions - m.pensions

    @m.Constraint(doc="A retiree's right costs the fund a life annuity. Equation 40 of the paper.")
    def cost_of_retiree_right(m: ConcreteModel) -> Relation:
        return m.retiree_annuity == 1 + survives(m) * lead.retiree_annuity / lead.gross_return

    @m.Constraint(doc="A worker's right costs the fund a deferred annuity. Equation 41 of the paper.")
    def cost_of_worker_right(m: ConcreteModel) -> Relation:
        later = keeps_working(m) * lead.worker_annuity + (1 - keeps_working(m)) * lead.retiree_annuity
        return m.worker_annuity == later / lead.gross_return

    @m.Constraint(doc="Liabilities are the cost of all rights. Equation 39 of the paper.")
    def liabilities(m: ConcreteModel) -> Relation:
        return m.fund_liabilities == m.retiree_annuity * m.retiree_rights + m.worker_annuity * m.worker_rights

    @m.Constraint(doc="The funding ratio is assets over liabilities.")
    def funding(m: ConcreteModel) -> Relation:
        return m.funding_ratio * m.fund_liabilities == m.fund_assets

    @m.Constraint(doc="Contributions rise as the funding ratio falls short of its target.")
    def contribution_rule(m: ConcreteModel) -> Relation:
        return m.contribution_rate == m.base_contribution_rate - m.contribution_response * (
            m.funding_ratio - m.funding_target
        )


def _add_firms(m: ConcreteModel) -> None:
    lag, lead = m.lag, m.lead
    in_use = lag.capital / growth(m)
    rise, next_rise = m.investment / lag.investment, lead.investment / m.investment
    waste = m.adjustment_cost / 2 * (rise - 1) ** 2
    costs = m.marginal_cost * m.output * m.price_dispersion

    @m.Constraint(doc="Households and the fund own the capital.")
    def asset_market(m: ConcreteModel) -> Relation:
        return m.worker_assets + m.retiree_assets + m.fund_closing_assets == m.capital_price * m.capital

    @m.Constraint(doc="The return is capital's rent and its change in value. Equation 52 of the paper.")
    def return_on_capital(m: ConcreteModel) -> Relation:
        return m.gross_return * lag.capital_price == m.rental_rate + m.capital_price * (1 - m.depreciation)

    @m.Constraint(
        doc="Capital wears out, and investment adds to it, less the cost of changing pace. Equation 49 of the paper."
    )
    def accumulation(m: ConcreteModel) -> Relation:
        return m.capital == (1 - m.depreciation) * in_use + (1 - waste) * m.investment

    @m.Constraint(doc="Firms invest until a unit of investment is worth its cost. Equation 53 of the paper.")
    def investment_choice(m: ConcreteModel) -> Relation:
        later = (
            growth(lead)
            * lead.capital_price
            / lead.gross_return
            * lead.adjustment_cost
            * (next_rise - 1)
            * next_rise**2
        )
        return m.capital_price * (1 - waste - m.adjustment_cost * (rise - 1) * rise) + later == 1

    @m.Constraint(doc="Output is Cobb-Douglas, less the loss from dispersed prices. Equation 55 of the paper.")
    def production(m: ConcreteModel) -> Relation:
        return m.output * m.price_dispersion == in_use**m.capital_share * m.labour ** (1 - m.capital_share)

    @m.Constraint(doc="Labour gets its share of costs. Equation 58 of the paper.")
    def labour_demand(m: ConcreteModel) -> Relation:
        return m.wage * m.labour == (1 - m.capital_share) * costs

    @m.Constraint(doc="Capital gets its share of costs. Equation 59 of the paper.")
    def capital_demand(m: ConcreteModel) -> Relation:
        return m.rental_rate * in_use == m.capital_share * costs

    @m.Constraint(doc="Firms' profits and the seigniorage go to workers.")
    def distributed_profits(m: ConcreteModel) -> Relation:
        from_capital_goods = (m.capital_price * (1 - waste) - 1) * m.investment
        return (
            m.profits
            == m.output - m.wage * m.labour - m.rental_rate * in_use + from_capital_goods + m.money_cost * m.money
        )


def _add_prices(m: ConcreteModel) -> None:
    lag, lead, elasticity, stuck = m.lag, m.lead, m.demand_elasticity, m.price_stickiness
    surprise, next_surprise = ((1 + now.inflation) / (1 + now.trend_inflation) for now in (m, lead))
    discount = lead.price_stickiness * growth(lead) / lead.gross_return

    @m.Constraint(doc="A firm that resets its price looks at costs for as long as the price will last.")
    def expected_costs(m: ConcreteModel) -> Relation:
        return (
            m.discounted_cost
            == m.marginal_cost * m.output + discount * next_surprise**elasticity * lead.discounted_cost
        )

    @m.Constraint(doc="It looks at sales likewise.")
    def expected_sales(m: ConcreteModel) -> Relation:
        return m.discounted_sales == m.output + discount * next_surprise ** (elasticity - 1) * lead.discounted_sales

    @m.Constraint(doc="The new price is a mark-up on those costs. Equation 48 of the paper.")
    def price_setting(m: ConcreteModel) -> Relation:
        return m.reset_price == elasticity / (elasticity - 1) * m.discounted_cost / m.discounted_sales

    @m.Constraint(
        doc="The price level joins new prices and those that follow trend inflation. Equation 45 of the paper."
    )
    def price_index(m: ConcreteModel) -> Relation:
        return stuck * surprise ** (elasticity - 1) + (1 - stuck) * m.reset_price ** (1 - elasticity) == 1

    @m.Constraint(doc="Prices that were set at different times are dispersed.")
    def dispersion(m: ConcreteModel) -> Relation:
        return (
            m.price_dispersion
            == (1 - stuck) * m.reset_price**-elasticity + stuck * surprise**elasticity * lag.price_dispersion
        )

    @m.Constraint(doc="Nominal money growth, beside trend inflation. Equation 63 of the paper.")
    def money_supply(m: ConcreteModel) -> Relation:
        return m.money_growth == m.money / lag.money * surprise

    @m.Constraint(
        doc="The central bank smooths money growth, and leans against inflation and output growth. "
        "Equation 62 of the paper."
    )
    def monetary_rule(m: ConcreteModel) -> Relation:
        leaning = m.inflation_response * log(surprise) + m.growth_response * log(m.output / lag.output)
        return (
            log(m.money_growth)
            == m.money_smoothing * log(lag.money_growth) + (1 - m.money_smoothing) * leaning + m.money_shock
        )


def _add_reports(m: ConcreteModel) -> None:
    def welfare(propensity: Term, consumption: Term, hours: Term) -> Term:
        money = m.money_weight / m.consumption_weight * consumption / m.money_cost
        basket = consumption**m.consumption_weight * (1 - hours) ** m.leisure_weight * money**m.money_weight
        return propensity ** (m.intertemporal_elasticity / (1 - m.intertemporal_elasticity)) * basket

    m.liabilities_to_assets = Expression(expr=1 / m.funding_ratio)
    m.output_per_head = Expression(expr=m.output / (1 + m.retirees))
    m.consumption_per_retiree = Expression(expr=m.retiree_consumption / m.retirees)
    m.worker_consumption_share = Expression(expr=m.worker_consumption / m.output)
    m.retiree_consumption_share = Expression(expr=m.retiree_consumption / m.output)
    m.worker_welfare = Expression(expr=welfare(m.worker_propensity, m.worker_consumption, m.worker_hours))
    m.retiree_welfare = Expression(
        expr=welfare(m.retiree_propensity, m.retiree_consumption / m.retirees, m.retiree_hours / m.retirees)
    )
    m.walras_gap = Expression(expr=(m.worker_consumption + m.retiree_consumption + m.investment) / m.output - 1)
