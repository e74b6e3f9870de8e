"""Final demand, and the markets for goods, factors and foreign exchange."""

from pyomo.core import ConcreteModel, Constraint, Expression

from tarazu.economies.cge.base import Base, grouped, totals
from tarazu.economies.cge.institutions import at, shared_income
from tarazu.economies.parameters import Settings
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term


def factor_closure(b: Base, settings: Settings, factor: str) -> str:
    usual = "mobile" if b.sam.roles[factor] is Role.LABOUR else "specific"
    return settings.word("factor_closure", (factor,)) or usual


def stock_value(m: ConcreteModel) -> Term:
    return sum(m.price[c] * change for c, change in m.stock_change.items())


def export_value(m: ConcreteModel, b: Base) -> Term:
    """In home currency. Re-exports are bought on the home market."""
    own = sum(m.world_export_price[c] * m.export_volume[c] for c in b.exports)
    return m.exchange_rate * own + sum(m.price[c] * m.re_exports[c] for c in b.re_exports)


def import_value(m: ConcreteModel, b: Base) -> Term:
    return m.exchange_rate * sum(m.world_import_price[c] * m.import_volume[c] for c in b.imports)


def fund_inflow(m: ConcreteModel, b: Base) -> Term:
    """The foreign currency that the oil fund brings home, net."""
    return m.fund_to_budget + m.fund_lending if b.oil_good else 0


def add_final_demand(m: ConcreteModel, b: Base, settings: Settings) -> None:
    investment = sum(b.investment_demand.values())
    by_value = settings.word("investment_demand") == "shares"

    @m.Constraint(list(b.government_demand), doc="The government buys given quantities, or spends in fixed shares.")
    def government_buying(m: ConcreteModel, c: str) -> Relation:
        deflator = m.price[c] / m.numeraire_level if settings.word("government_closure") == "fixed-saving-share" else 1
        return m.government_demand[c] == m.government_scale * m.government_consumption[c] / deflator

    @m.Constraint(doc="The value of government consumption.")
    def government_outlay(m: ConcreteModel) -> Relation:
        return m.government_purchases == sum(m.price[c] * m.government_demand[c] for c in b.government_demand)

    @m.Constraint(list(b.investment_demand), doc="Investment keeps fixed proportions, of quantities or of values.")
    def investment_buying(m: ConcreteModel, c: str) -> Relation:
        total = m.investment_value / m.price[c] if by_value else m.real_investment
        return m.investment_goods[c] == b.investment_demand[c] / investment * total

    @m.Constraint(doc="Investment is the sum of the goods that it buys.")
    def investment_total(m: ConcreteModel) -> Relation:
        if by_value and b.investment_demand:
            return m.real_investment == sum(m.investment_goods.values())
        return m.investment_value == sum(m.price[c] * m.investment_goods[c] for c in b.investment_demand)

    @m.Constraint(doc="Absorption is all spending at home.")
    def total_absorption(m: ConcreteModel) -> Relation:
        private = sum(m.household_spending.values())
        return m.absorption == private + m.government_purchases + m.investment_value + stock_value(m)

    @m.Constraint(doc="Investment with stock changes, as a share of absorption.")
    def investment_ratio(m: ConcreteModel) -> Relation:
        return m.investment_share * m.absorption == m.investment_value + stock_value(m)

    @m.Constraint(doc="Government consumption, as a share of absorption.")
    def government_ratio(m: ConcreteModel) -> Relation:
        return m.government_share * m.absorption == m.government_purchases


def add_markets(m: ConcreteModel, b: Base, settings: Settings) -> None:
    users, buyers, margins = (grouped(flows, 0) for flows in (b.intermediate, b.consumption, b.margin_inputs))
    employers = grouped(b.factor_use, 0)
    closure = {f: factor_closure(b, settings, f) for f in b.factor_supply}
    # Without investment, savings cannot be the market that Walras's law drops; the largest good's is.
    dropped = "" if b.investment_demand else max(b.supply, key=b.supply.__getitem__)

    def demand(c: str) -> Term:
        inputs = sum(value / b.intermediate_use[a] * m.intermediate_use[a] for a, value in users[c].items())
        services = sum(value / b.margin_use[t] * m.margin_use[t] for t, value in margins[c].items())
        others = (m.government_demand, m.investment_goods, m.stock_change, m.re_exports)
        return inputs + services + sum(m.household_demand[c, h] for h in buyers[c]) + sum(at(x, c) for x in others)

    @m.Constraint([c for c in b.priced if c != dropped], doc="The supply of each good meets its demand.")
    def goods_market(m: ConcreteModel, c: str) -> Relation:
        return at(m.supply, c) == demand(c)

    @m.Constraint(list(b.factor_use), doc="A mobile factor earns one price everywhere; a specific one stays put.")
    def factor_mobility(m: ConcreteModel, f: str, a: str) -> Relation:
        if closure[f] == "specific":
            return m.factor_demand[f, a] == m.factor_allocation[f, a] * m.factor_supply[f]
        return m.factor_rent[f, a] == m.factor_price[f]

    @m.Constraint(
        list(b.factor_supply), doc="A mobile factor's market clears; a specific one's price is its mean rent."
    )
    def factor_market(m: ConcreteModel, f: str) -> Relation:
        employed = sum(m.factor_demand[f, a] for a in employers[f])
        if closure[f] == "specific":
            return m.factor_price[f] * employed == sum(
                m.factor_rent[f, a] * m.factor_demand[f, a] for a in employers[f]
            )
        return m.factor_supply[f] == employed

    @m.Constraint(list(b.factor_supply), doc="A factor's real price is its price over the CPI.")
    def factor_purchasing_power(m: ConcreteModel, f: str) -> Relation:
        return m.real_factor_price[f] * m.cpi == m.factor_price[f]

    @m.Constraint(doc="Exports, transfers, the fund's flows and foreign saving pay for imports and transfers abroad.")
    def balance_of_payments(m: ConcreteModel) -> Relation:
        if not b.world:
            return Constraint.Skip
        received = sum(m.from_abroad.values()) + fund_inflow(m, b) + m.foreign_saving - sum(m.to_abroad.values())
        return export_value(m, b) + m.exchange_rate * received == import_value(m, b)

    retained = sum(value for (i, _), value in shared_income(m, b).items() if i == b.investment)
    from_abroad = m.exchange_rate * (m.foreign_saving + (m.fund_lending if b.oil_good else 0))
    m.total_saving = Expression(expr=sum(m.saving.values()) + retained + m.government_saving + from_abroad)
    gap = m.total_saving - m.investment_value - stock_value(m)
    if dropped:
        gap = m.price[dropped] * (m.supply[dropped] - demand(dropped))
    m.walras_gap = Expression(expr=gap / m.absorption)


def add_aggregates(m: ConcreteModel, b: Base, settings: Settings) -> None:
    def index(weights: dict[str, float], prices: Term) -> Term:
        total = sum(weights.values())
        return sum(weight / total * prices[key] for key, weight in weights.items()) if total else m.cpi

    @m.Constraint(doc="Consumer prices, with the base weights of marketed consumption.")
    def consumer_prices(m: ConcreteModel) -> Relation:
        return m.cpi == index(totals(b.consumption, 0), m.price)

    @m.Constraint(doc="Producer prices of home sales, with base weights.")
    def producer_prices(m: ConcreteModel) -> Relation:
        return m.dpi == index(
            {c: value - b.paid(Role.EXPORT_TAX, c) for c, value in b.home_sales.items()}, m.home_price
        )

    @m.Constraint(doc="The wage is the mean over kinds of labour, with base weights.")
    def mean_wage(m: ConcreteModel) -> Relation:
        return m.wage == index(
            {f: v for f, v in b.factor_supply.items() if b.sam.roles[f] is Role.LABOUR}, m.factor_price
        )

    @m.Constraint(doc="One price is the yardstick for all others.")
    def price_level(m: ConcreteModel) -> Relation:
        chosen = settings.word("numeraire")
        return (m.component(chosen) if chosen in ("cpi", "dpi") else m.factor_price[chosen]) == m.numeraire_level

    @m.Constraint(doc="Exports at base world prices.")
    def total_exports(m: ConcreteModel) -> Relation:
        return m.exports == sum(m.export_volume.values()) + sum(m.re_exports.values())

    @m.Constraint(doc="Imports at base world prices.")
    def total_imports(m: ConcreteModel) -> Relation:
        return m.imports == sum(m.import_volume.values())

    @m.Constraint(doc="Real GDP is spending at base prices.")
    def gdp_at_base_prices(m: ConcreteModel) -> Relation:
        at_home = sum(sum(part.values()) for part in (m.consumption, m.government_demand, m.stock_change))
        return m.real_gdp == at_home + m.real_investment + m.exports - m.imports
