"""The Pyomo model of one year: its variables, in the SAM's units, at their base values."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.accounts import add_national_accounts
from tarazu.economies.cge.base import Base
from tarazu.economies.cge.closures import apply_closure
from tarazu.economies.cge.institutions import add_consumption, add_incomes
from tarazu.economies.cge.markets import add_aggregates, add_final_demand, add_markets, factor_closure
from tarazu.economies.cge.production import add_production
from tarazu.economies.cge.trade import add_trade
from tarazu.economies.parameters import Settings
from tarazu.economies.variables import balance, give, level, price
from tarazu.sam.roles import Role


def build_model(b: Base, settings: Settings) -> ConcreteModel:
    m = ConcreteModel("cge")
    _declare_aggregates(m, b)
    _declare_supply(m, b)
    _declare_incomes(m, b)
    _declare_exogenous(m, b, settings)
    add_production(m, b)
    add_trade(m, b)
    add_incomes(m, b)
    add_consumption(m, b)
    add_final_demand(m, b, settings)
    add_markets(m, b, settings)
    add_aggregates(m, b, settings)
    add_national_accounts(m, b)
    apply_closure(m, b, settings)
    money = "exports imports government_revenue government_saving government_purchases investment_value"
    m.typical_size = (
        dict.fromkeys(money.split(), 1e-3 * b.gdp)
        | dict.fromkeys(("foreign_saving", "government_saving"), 0.1 * b.gdp)
        | {name: [abs(b.income[i]) for i in b.institutions] for name in ("saving", "direct_tax")}
        | dict.fromkeys(("investment_share", "government_share", "government_saving_share"), 1.0)
    )
    return m


def _declare_aggregates(m: ConcreteModel, b: Base) -> None:
    investment, purchases = sum(b.investment_demand.values()), sum(b.government_demand.values())
    accumulation = investment + sum(b.stock_change.values())
    absorption = sum(b.spending.values()) + purchases + accumulation
    m.real_gdp = level(b.gdp)
    m.absorption = level(absorption)
    m.exports = level(sum(b.exports.values()) + sum(b.re_exports.values()))
    m.imports = level(sum(b.imports.values()))
    m.real_investment = level(investment)
    m.investment_value = level(investment)
    m.investment_share = balance(accumulation / absorption)
    m.government_revenue = balance(b.revenue)
    m.government_purchases = level(purchases)
    m.government_saving = balance(b.saving[b.government])
    m.government_share = balance(purchases / absorption)
    m.government_saving_share = balance(b.saving[b.government] / (b.revenue or 1))
    for name in ("exchange_rate", "cpi", "dpi", "wage"):
        m.add_component(name, price())
    if b.oil_good:
        m.oil_revenue = level(b.oil_exports)
        m.oil_budget = balance(b.oil_exports)
        m.oil_rent = balance(sum(b.oil_rent.values()))


def _declare_supply(m: ConcreteModel, b: Base) -> None:
    m.activity_output = level(b.output)
    m.activity_price = price(b.output)
    m.unit_cost = price(b.output)
    m.value_added = level(b.value_added)
    m.value_added_price = price(b.value_added)
    if b.oil_activity:
        m.value_added_price[b.oil_activity].setlb(None)
    m.intermediate_use = level(b.intermediate_use)
    m.intermediate_price = price(b.intermediate_use)
    m.factor_cost = price(a for a in b.value_added if a != b.oil_activity)
    m.factor_demand = level(b.factor_use)
    m.factor_rent = price(b.factor_use)
    m.factor_price = price(b.factor_supply)
    m.real_factor_price = price(b.factor_supply)
    m.marketed_output = level(b.marketed)
    m.product_price = price(b.made)
    m.commodity_output = level(b.commodity_output)
    m.producer_price = price(b.commodity_output)
    m.export_volume = level(b.exports)
    m.export_price = price(b.exports)
    m.import_volume = level(b.imports)
    m.import_price = price(b.imports)
    m.home_sales = level(b.home_sales)
    m.home_price = price(b.home_sales)
    m.home_buyer_price = price(b.home_sales)
    m.supply = level(b.supply)
    m.supply_cost = price(b.supply)
    m.price = price(b.priced)
    m.margin_use = level(b.margin_use)
    m.margin_price = price(b.margin_use)


def _declare_incomes(m: ConcreteModel, b: Base) -> None:
    m.factor_income = balance({f: b.income[f] for f in b.factors})
    m.distributed_income = balance(b.distributed)
    m.income = level({i: b.income[i] for i in b.institutions})
    m.direct_tax = balance({i: b.paid(Role.DIRECT_TAX, i) for i in b.institutions})
    m.saving = balance({i: b.saving[i] for i in b.institutions})
    m.outlay = balance(b.outlay)
    m.household_spending = level(b.spending)
    m.spare_spending = level(b.spending)
    m.consumption = level(b.spending)
    m.household_demand = level(b.consumption)
    m.home_consumption = level(b.home_consumption)
    m.government_demand = level(b.government_demand)
    m.investment_goods = level(b.investment_demand)


def _declare_exogenous(m: ConcreteModel, b: Base, settings: Settings) -> None:
    def rates(tax: Role, bases: dict[str, float]) -> dict[str, float]:
        return {account: b.paid(tax, account) / (base or 1) for account, base in bases.items()}

    def elasticity(name: str, accounts: dict[str, float]) -> dict[str, float]:
        return dict(zip(accounts, settings.numbers(name, [(account,) for account in accounts]).tolist()))

    specific = [f for f in b.factor_supply if factor_closure(b, settings, f) == "specific"]
    give(
        m,
        numeraire_level=1.0,
        foreign_saving=b.saving[b.world],
        saving_shift=0.0,
        direct_tax_shift=0.0,
        government_scale=1.0,
        activity_tax_rate=rates(Role.ACTIVITY_TAX, b.output),
        value_added_tax_rate=rates(Role.VALUE_ADDED_TAX, b.value_added),
        sales_tax_rate=rates(Role.SALES_TAX, b.supply),
        tariff_rate=rates(Role.TARIFF, b.imports),
        export_tax_rate=rates(Role.EXPORT_TAX, b.exports),
        factor_tax_rate=rates(Role.FACTOR_TAX, {f: b.income[f] for f in b.factors}),
        direct_tax_rate=rates(Role.DIRECT_TAX, {i: b.income[i] for i in b.institutions}),
        saving_rate={i: b.saving[i] / (b.income[i] - b.paid(Role.DIRECT_TAX, i) or 1) for i in b.outlay},
        world_export_price=dict.fromkeys(b.exports, 1.0),
        world_import_price=dict.fromkeys(b.imports, 1.0),
        productivity=dict.fromkeys(m.factor_cost, 1.0),
        factor_supply=b.factor_supply,
        factor_allocation={(f, a): v / b.factor_supply[f] for (f, a), v in b.factor_use.items() if f in specific},
        government_consumption=b.government_demand,
        government_transfer=b.government_transfers,
        stock_change=b.stock_change,
        re_exports=b.re_exports,
        from_abroad=b.from_world,
        to_abroad=b.to_world,
        top_elasticity=elasticity("top_elasticity", b.output),
        factor_elasticity=elasticity("factor_elasticity", b.value_added),
        aggregation_elasticity=elasticity("aggregation_elasticity", b.commodity_output),
        cet=elasticity("cet", b.commodity_output),
        armington=elasticity("armington", b.supply),
        # Cobb-Douglas, until `demand_system` is applied.
        subsistence=dict.fromkeys(b.consumption, 0.0),
        home_subsistence=dict.fromkeys(b.home_consumption, 0.0),
        marginal_share={key: value / b.spending[key[-1]] for key, value in b.consumption.items()},
        home_marginal_share={key: value / b.spending[key[-1]] for key, value in b.home_consumption.items()},
    )
    if b.oil_good:
        give(m, oil_exports=b.oil_exports, fund_to_budget=0.0, fund_lending=0.0)
