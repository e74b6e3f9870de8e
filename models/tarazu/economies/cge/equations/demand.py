"""Final demand: what households, the government and investors buy."""

from pyomo.core import ConcreteModel, exp, log

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.equations.notation import balance, exogenous, quantity
from tarazu.economies.cge.equations.terms import buyer_price
from tarazu.frame.parameters import Settings
from tarazu.solve.functions import Relation, Term


def add_variables(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    m.household_spending = quantity(m.consumers, start=calibration.spending)
    m.spare_spending = quantity(m.consumers, start=calibration.spending)
    m.consumption = quantity(m.consumers, start=calibration.spending)
    m.household_demand = quantity(m.household_purchases, start=calibration.consumption)
    m.home_consumption = quantity(m.home_made_goods, start=calibration.home_consumption)

    # These start as Cobb-Douglas. Each scenario calibrates them to its own income elasticities and Frisch parameters.
    budget_shares = {(c, h): spent / calibration.spending[h] for (c, h), spent in calibration.consumption.items()}
    home_shares = {
        (a, c, h): spent / calibration.spending[h] for (a, c, h), spent in calibration.home_consumption.items()
    }
    m.subsistence = exogenous(m.household_purchases)
    m.home_subsistence = exogenous(m.home_made_goods)
    m.marginal_share = exogenous(m.household_purchases, start=budget_shares)
    m.home_marginal_share = exogenous(m.home_made_goods, start=home_shares)

    investment = sum(calibration.investment_demand.values())
    purchases = sum(calibration.government_demand.values())
    accumulation = investment + sum(calibration.stock_change.values())
    absorption = sum(calibration.spending.values()) + purchases + accumulation
    m.absorption = quantity(start=absorption)
    m.real_investment = quantity(start=investment)
    m.investment_value = quantity(start=investment)
    m.investment_share = balance(start=accumulation / absorption)
    m.investment_goods = quantity(m.capital_goods, start=calibration.investment_demand)
    m.government_purchases = quantity(start=purchases)
    m.government_share = balance(start=purchases / absorption)
    m.government_demand = quantity(m.government_goods, start=calibration.government_demand)
    m.government_scale = exogenous(start=1.0)
    m.government_consumption = exogenous(m.government_goods, start=calibration.government_demand)
    m.stock_change = exogenous(m.stocked_goods, start=calibration.stock_change)


def add_household_equations(m: ConcreteModel) -> None:
    """A linear expenditure system, over the goods that are bought and those that are made at home."""

    @m.Constraint(m.consumers, doc="Consumption takes its base share of a household's outlay.")
    def consumption_budget(m: ConcreteModel, h: str) -> Relation:
        return m.household_spending[h] == m.consumption_share[h] * m.outlay[h]

    @m.Constraint(m.consumers, doc="Spare spending is what is left once subsistence is paid for.")
    def beyond_subsistence(m: ConcreteModel, h: str) -> Relation:
        bought = sum(buyer_price(m, c, h) * m.subsistence[c, h] for c in m.goods_of[h])
        home_made = sum(m.product_price[a, c] * m.home_subsistence[a, c, h] for a, c in m.home_goods_of[h])
        return m.spare_spending[h] == m.household_spending[h] - bought - home_made

    @m.Constraint(
        m.household_purchases,
        doc="A household buys its subsistence, and a fixed share of spare spending. Equation 22 of the paper.",
    )
    def market_consumption(m: ConcreteModel, c: str, h: str) -> Relation:
        extra = m.marginal_share[c, h] * m.spare_spending[h] / buyer_price(m, c, h)
        return m.household_demand[c, h] == m.subsistence[c, h] + extra

    @m.Constraint(m.home_made_goods, doc="Home-made goods are chosen likewise, at the activity's own prices.")
    def own_consumption(m: ConcreteModel, a: str, c: str, h: str) -> Relation:
        extra = m.home_marginal_share[a, c, h] * m.spare_spending[h] / m.product_price[a, c]
        return m.home_consumption[a, c, h] == m.home_subsistence[a, c, h] + extra

    @m.Constraint(m.consumers, doc="Real consumption is the basket at base prices.")
    def real_consumption(m: ConcreteModel, h: str) -> Relation:
        bought = sum(m.household_demand[c, h] for c in m.goods_of[h])
        home_made = sum(m.home_consumption[a, c, h] for a, c in m.home_goods_of[h])
        return m.consumption[h] == bought + home_made

    @m.Expression(m.consumers, doc="The marginal cost of living is the Cobb-Douglas price index of spare spending.")
    def cost_of_living(m: ConcreteModel, h: str) -> Term:
        bought = sum(m.marginal_share[c, h] * log(buyer_price(m, c, h)) for c in m.goods_of[h])
        home_made = sum(m.home_marginal_share[a, c, h] * log(m.product_price[a, c]) for a, c in m.home_goods_of[h])
        return exp(bought + home_made)


def add_government_and_investment_equations(m: ConcreteModel, settings: Settings) -> None:
    government, investors = m.government_account, m.investment_account
    government_keeps_value_shares = settings.word("government_closure") == "fixed-saving-share"
    investment_keeps_value_shares = settings.word("investment_demand") != "proportions" and len(m.capital_goods) > 0
    investment_is_an_index = investment_keeps_value_shares and settings.word("investment_demand") == "cobb-douglas"

    @m.Constraint(
        m.government_goods,
        doc="The government buys given quantities, or spends in fixed shares. Equation 24 of the paper.",
    )
    def government_buying(m: ConcreteModel, c: str) -> Relation:
        planned = m.government_scale * m.government_consumption[c]
        if government_keeps_value_shares:
            return m.government_demand[c] == planned * m.numeraire_level / buyer_price(m, c, government)
        return m.government_demand[c] == planned

    @m.Constraint(doc="The value of government consumption. Equation 25 of the paper.")
    def government_outlay(m: ConcreteModel) -> Relation:
        spent = sum(buyer_price(m, c, government) * m.government_demand[c] for c in m.government_goods)
        return m.government_purchases == spent

    @m.Constraint(
        m.capital_goods, doc="Investment keeps fixed proportions, of quantities or of values. Equation 30 of the paper."
    )
    def investment_buying(m: ConcreteModel, c: str) -> Relation:
        if investment_keeps_value_shares:
            return m.investment_goods[c] == m.capital_good_share[c] * m.investment_value / buyer_price(m, c, investors)
        return m.investment_goods[c] == m.capital_good_share[c] * m.real_investment

    @m.Constraint(doc="Investment is the sum of the goods that it buys, or their Cobb-Douglas index.")
    def investment_total(m: ConcreteModel) -> Relation:
        if investment_is_an_index:
            log_price = sum(m.capital_good_share[c] * log(buyer_price(m, c, investors)) for c in m.capital_goods)
            return m.real_investment * exp(log_price) == m.investment_value
        if investment_keeps_value_shares:
            return m.real_investment == sum(m.investment_goods[c] for c in m.capital_goods)
        return m.investment_value == sum(buyer_price(m, c, investors) * m.investment_goods[c] for c in m.capital_goods)

    @m.Expression(doc="Change in stocks, in value")
    def stock_value(m: ConcreteModel) -> Term:
        return sum(m.price[c] * m.stock_change[c] for c in m.stocked_goods)

    @m.Constraint(doc="Absorption is all spending at home.")
    def total_absorption(m: ConcreteModel) -> Relation:
        private = sum(m.household_spending[h] for h in m.consumers)
        return m.absorption == private + m.government_purchases + m.investment_value + m.stock_value

    @m.Constraint(doc="Investment with stock changes, as a share of absorption.")
    def investment_ratio(m: ConcreteModel) -> Relation:
        return m.investment_share * m.absorption == m.investment_value + m.stock_value

    @m.Constraint(doc="Government consumption, as a share of absorption.")
    def government_ratio(m: ConcreteModel) -> Relation:
        return m.government_share * m.absorption == m.government_purchases
