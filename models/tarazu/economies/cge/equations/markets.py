"""The markets for goods, factors and foreign exchange, and the price level."""

from pyomo.core import ConcreteModel, Constraint

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.matrices import by_row
from tarazu.economies.cge.equations.institutions import income_from_factors
from tarazu.economies.cge.equations.notation import balance, exogenous, or_zero, price
from tarazu.economies.cge.equations.terms import buyer_price, paid_by, received_by
from tarazu.frame.parameters import Settings
from tarazu.solve.functions import Relation, Term


def add_variables(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    allocation = {(f, a): calibration.factor_use[f, a] / calibration.factor_supply[f] for f, a in m.specific_uses}
    m.exchange_rate = price()
    m.factor_price = price(m.hired_factors)
    m.real_factor_price = price(m.hired_factors)
    m.factor_lent = balance(m.lent_factors)
    m.cpi = price()
    m.dpi = price()
    m.wage = price()

    m.foreign_saving = exogenous(start=calibration.saving[calibration.world])
    m.factor_supply = exogenous(m.hired_factors, start=calibration.factor_supply)
    m.factor_allocation = exogenous(m.specific_uses, start=allocation)
    m.numeraire_level = exogenous(start=1.0)


def add_factor_markets(m: ConcreteModel) -> None:
    def employed(f: str) -> Term:
        return sum(m.terms.factor_use[f, a] for a in m.employers_of[f])

    @m.Constraint(m.factor_uses, doc="A mobile factor earns one price everywhere; a specific one stays put.")
    def factor_mobility(m: ConcreteModel, f: str, a: str) -> Relation:
        if (f, a) in m.specific_uses and (f, a) not in m.borrowing_uses:
            kept = 1 - or_zero(m.factor_lent, f)
            return m.factor_demand[f, a] == m.terms.factor_allocation[f, a] * m.factor_supply[f] * kept
        return m.factor_rent[f, a] == m.terms.factor_offers[f, a]

    @m.Constraint(m.lent_factors, doc="What some activities borrow of a specific factor, the others lend.")
    def factor_lending(m: ConcreteModel, f: str) -> Relation:
        return employed(f) == m.factor_supply[f] * sum(m.terms.factor_allocation[f, a] for a in m.employers_of[f])

    @m.Constraint(
        m.hired_factors,
        doc="A mobile factor's market clears; a specific one's price is its mean rent. Equation 31 of the paper.",
    )
    def factor_market(m: ConcreteModel, f: str) -> Relation:
        if f in m.specific_factors:
            rents = sum(m.factor_rent[f, a] * m.factor_demand[f, a] for a in m.employers_of[f])
            return m.factor_price[f] * employed(f) == rents
        return m.terms.employment[f] == employed(f)

    @m.Constraint(m.hired_factors, doc="A factor's real price is its price over the CPI.")
    def factor_purchasing_power(m: ConcreteModel, f: str) -> Relation:
        return m.real_factor_price[f] * m.cpi == m.factor_price[f]


def add_goods_and_money_markets(m: ConcreteModel) -> None:
    world, investment = m.world_account, m.investment_account
    purchases = by_row(m.terms.purchases)

    def demand(c: str) -> Term:
        for_margins = sum(m.margin_coefficient[c, t] * m.margin_use[t] for t in m.margins if (c, t) in m.margin_inputs)
        return sum(purchases[c].values()) + for_margins + or_zero(m.stock_change, c) + or_zero(m.re_exports, c)

    @m.Constraint(m.cleared_goods, doc="The supply of each good meets its demand. Equation 32 of the paper.")
    def goods_market(m: ConcreteModel, c: str) -> Relation:
        return or_zero(m.supply, c) == demand(c)

    @m.Expression(doc="Exports are worth their price abroad. Re-exports are bought on the home market.")
    def export_value(m: ConcreteModel) -> Term:
        own = sum(m.terms.prices_abroad[c] * m.export_volume[c] for c in m.exported_goods)
        return m.exchange_rate * own + sum(m.price[c] * m.re_exports[c] for c in m.re_exported_goods)

    @m.Expression(doc="Value of imports")
    def import_value(m: ConcreteModel) -> Term:
        return m.exchange_rate * sum(m.world_import_price[c] * m.import_volume[c] for c in m.imported_goods)

    @m.Constraint(
        doc="Exports, receipts from abroad and foreign saving pay for imports and payments abroad. "
        "Equation 28 of the paper."
    )
    def balance_of_payments(m: ConcreteModel) -> Relation:
        if not world:
            return Constraint.Skip
        receipts = m.exchange_rate * (sum(m.from_abroad.values()) + m.foreign_saving) + paid_by(m, world)
        payments = m.exchange_rate * sum(m.to_abroad.values()) + received_by(m, world)
        return m.export_value + receipts == m.import_value + payments

    @m.Expression(doc="Saving comes from households, firms, the government and abroad. Equation 29 of the paper.")
    def total_saving(m: ConcreteModel) -> Term:
        private = sum(m.saving[i] for i in m.institutions) + income_from_factors(m, investment)
        return private + m.government_saving + m.exchange_rate * m.foreign_saving + received_by(m, investment)

    @m.Expression(
        doc="Saving equals investment by Walras's law, so this gap is checked and not imposed. "
        "Equation 33 of the paper."
    )
    def walras_gap(m: ConcreteModel) -> Term:
        if len(m.capital_goods) > 0:
            return (m.total_saving - m.investment_value - m.stock_value) / m.absorption
        # Without investment, the market that is left out is that of the largest good.
        [c] = (c for c in m.priced_goods if c not in m.cleared_goods)
        return m.price[c] * (m.supply[c] - demand(c)) / m.absorption


def add_price_level(m: ConcreteModel, settings: Settings) -> None:
    numeraire = settings.word("numeraire")

    @m.Constraint(doc="Consumer prices, with the base weights of marketed consumption. Equation 7 of the paper.")
    def consumer_prices(m: ConcreteModel) -> Relation:
        if m.terms.surcharges:
            return m.cpi == sum(m.purchase_weight[c, h] * buyer_price(m, c, h) for c, h in m.household_purchases)
        return m.cpi == sum(m.cpi_weight[c] * m.price[c] for c in m.consumer_goods)

    @m.Constraint(doc="Producer prices of home sales, with base weights.")
    def producer_prices(m: ConcreteModel) -> Relation:
        if len(m.home_goods) == 0:
            return m.dpi == m.cpi
        return m.dpi == sum(m.dpi_weight[c] * m.home_price[c] for c in m.home_goods)

    @m.Constraint(doc="The wage is the mean over kinds of labour, with base weights.")
    def mean_wage(m: ConcreteModel) -> Relation:
        if len(m.labour_kinds) == 0:
            return m.wage == m.cpi
        return m.wage == sum(m.wage_weight[f] * m.factor_price[f] for f in m.labour_kinds)

    @m.Constraint(doc="One price is the yardstick for all others.")
    def price_level(m: ConcreteModel) -> Relation:
        yardstick = m.component(numeraire) if numeraire in ("cpi", "dpi") else m.factor_price[numeraire]
        return yardstick == m.numeraire_level
