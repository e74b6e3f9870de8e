"""Goods on their way to buyers: exports, imports, margins and the home market."""

from pyomo.core import ConcreteModel, Param, Var

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.equations.notation import ces_price, exogenous, from_settings, or_zero, price, quantity
from tarazu.frame.parameters import Settings
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term


def add_variables(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    m.export_volume = quantity(m.exported_goods, start=calibration.exports)
    m.export_price = price(m.exported_goods)
    m.import_volume = quantity(m.imported_goods, start=calibration.imports)
    m.import_price = price(m.imported_goods)
    m.home_sales = quantity(m.home_goods, start=calibration.home_sales)
    m.home_price = price(m.home_goods)
    m.home_buyer_price = price(m.home_goods)
    m.supply = quantity(m.supplied_goods, start=calibration.supply)
    m.supply_cost = price(m.supplied_goods)
    m.price = price(m.priced_goods)
    m.margin_use = quantity(m.margins, start=calibration.margin_use)
    m.margin_price = price(m.margins)

    m.sales_tax_rate = exogenous(m.supplied_goods, start=calibration.rates(Role.SALES_TAX, calibration.supply))
    m.tariff_rate = exogenous(m.imported_goods, start=calibration.rates(Role.TARIFF, calibration.imports))
    m.export_tax_rate = exogenous(m.exported_goods, start=calibration.rates(Role.EXPORT_TAX, calibration.exports))
    m.world_export_price = exogenous(m.exported_goods, start=1.0)
    m.world_import_price = exogenous(m.imported_goods, start=1.0)
    m.re_exports = exogenous(m.re_exported_goods, start=calibration.re_exports)
    m.cet = from_settings(settings, "cet", m.produced_goods)
    m.armington = from_settings(settings, "armington", m.supplied_goods)


def add_equations(m: ConcreteModel) -> None:
    def cost_of(margin: Param, c: str) -> Term:
        return sum(margin[t, c] * m.margin_price[t] for t in m.margins if (t, c) in margin)

    def need_for(margin: Param, t: str, volume: Var) -> Term:
        return sum(margin[t, c] * volume[c] for c in volume if (t, c) in margin)

    @m.Constraint(
        m.exported_goods, doc="Exporters get the world price, less the export tax and margin. Equation 2 of the paper."
    )
    def export_pricing(m: ConcreteModel, c: str) -> Relation:
        after_tax = m.terms.prices_abroad[c] * m.exchange_rate * (1 - m.export_tax_rate[c])
        return m.base_export_price[c] * m.export_price[c] == after_tax - cost_of(m.export_margin, c)

    @m.Constraint(
        m.imported_goods, doc="Importers pay the world price, the tariff and the margin. Equation 1 of the paper."
    )
    def import_pricing(m: ConcreteModel, c: str) -> Relation:
        rate = m.tariff_rate[c] + or_zero(m.terms.import_taxes, c) + or_zero(m.terms.import_rents, c)
        with_tariff = m.world_import_price[c] * m.exchange_rate * (1 + rate)
        return m.base_import_price[c] * m.import_price[c] == with_tariff + cost_of(m.import_margin, c)

    @m.Constraint(m.home_goods, doc="Buyers of home goods pay the producer's price and the margin.")
    def home_pricing(m: ConcreteModel, c: str) -> Relation:
        return m.base_home_buyer_price[c] * m.home_buyer_price[c] == m.home_price[c] + cost_of(m.home_margin, c)

    @m.Constraint(
        m.cet_goods, doc="The producer price is a CET index of home and export prices. Equation 13 of the paper."
    )
    def output_transformation(m: ConcreteModel, c: str) -> Relation:
        return ces_price(
            m.producer_price[c],
            -m.cet[c],
            (m.home_revenue_share[c], or_zero(m.home_price, c)),
            (m.export_revenue_share[c], or_zero(m.export_price, c)),
        )

    @m.Constraint(m.cet_exports, doc="Producers export more as exports pay better. Equation 14 of the paper.")
    def export_supply(m: ConcreteModel, c: str) -> Relation:
        transformation = (m.export_price[c] / m.producer_price[c]) ** m.cet[c]
        return m.export_volume[c] == m.export_coefficient[c] * m.commodity_output[c] * transformation

    @m.Constraint(m.cet_home_goods, doc="Producers sell more at home as that pays better. Equation 14 of the paper.")
    def home_supply(m: ConcreteModel, c: str) -> Relation:
        transformation = (m.home_price[c] / m.producer_price[c]) ** m.cet[c]
        return m.home_sales[c] == m.home_revenue_share[c] * m.commodity_output[c] * transformation

    @m.Constraint(
        m.supplied_goods,
        doc="The cost of supply is an Armington index of home and import prices. Equation 15 of the paper.",
    )
    def supply_aggregation(m: ConcreteModel, c: str) -> Relation:
        return ces_price(
            m.supply_cost[c],
            m.armington[c],
            (m.home_cost_share[c], or_zero(m.home_buyer_price, c)),
            (m.import_cost_share[c], or_zero(m.import_price, c)),
        )

    @m.Constraint(
        m.imported_goods,
        doc="Buyers shift to imports as they get cheaper than the composite. Equation 16 of the paper.",
    )
    def import_demand(m: ConcreteModel, c: str) -> Relation:
        substitution = (m.supply_cost[c] / m.import_price[c]) ** m.armington[c]
        return m.import_volume[c] == m.import_coefficient[c] * m.supply[c] * substitution

    @m.Constraint(
        m.home_goods, doc="Buyers shift to home goods as they get cheaper than the composite. Equation 16 of the paper."
    )
    def home_demand(m: ConcreteModel, c: str) -> Relation:
        substitution = (m.supply_cost[c] / m.home_buyer_price[c]) ** m.armington[c]
        return m.home_sales[c] == m.home_coefficient[c] * m.supply[c] * substitution

    @m.Constraint(
        m.priced_goods,
        doc="Buyers pay the cost of supply and the sales tax. Goods from stocks follow the CPI. "
        "Equation 4 of the paper.",
    )
    def purchaser_pricing(m: ConcreteModel, c: str) -> Relation:
        if c in m.supplied_goods:
            return m.price[c] * (1 - m.sales_tax_rate[c]) == m.base_supply_cost[c] * m.supply_cost[c]
        # A good that is sold only from stocks has no cost of supply.
        return m.price[c] == (m.export_price[c] if c in m.exported_goods else m.cpi)

    @m.Constraint(m.margins, doc="A margin is a bundle of services in fixed proportions.")
    def margin_cost(m: ConcreteModel, t: str) -> Relation:
        services = [c for c in m.priced_goods if (c, t) in m.margin_inputs]
        return m.margin_price[t] == sum(m.margin_coefficient[c, t] * m.price[c] for c in services)

    @m.Constraint(m.margins, doc="Each unit that is sold, imported or exported needs a fixed margin.")
    def margin_demand(m: ConcreteModel, t: str) -> Relation:
        on_inputs = need_for(m.input_coefficient, t, m.intermediate_use) if t in m.margin_accounts else 0
        return m.margin_use[t] == (
            need_for(m.home_margin, t, m.home_sales)
            + need_for(m.import_margin, t, m.import_volume)
            + need_for(m.export_margin, t, m.export_volume)
            + on_inputs
        )
