"""Goods on their way to buyers: exports, imports, margins and the home market."""

from collections import defaultdict

from pyomo.core import ConcreteModel, Constraint

from tarazu.economies.cge.base import EXPORTS, HOME, IMPORTS, Base, grouped
from tarazu.economies.cge.nests import price_index
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term


def margin_bearers(m: ConcreteModel, b: Base) -> dict[Role, tuple[Term, dict[str, float]]]:
    """For each kind of margin, the quantities that bear it, now and in the base."""
    return {
        HOME: (m.home_sales, b.home_sales),
        IMPORTS: (m.import_volume, b.imports),
        EXPORTS: (m.export_volume, b.exports),
    }


def add_trade(m: ConcreteModel, b: Base) -> None:
    def margin(kind: Role, c: str) -> Term:
        return sum(value * m.margin_price[t] for t, value in b.margins[kind][c].items())

    @m.Constraint(list(b.exports), doc="Exporters get the world price, less the export tax and margin.")
    def export_pricing(m: ConcreteModel, c: str) -> Relation:
        at_border = b.exports[c] * m.world_export_price[c] * m.exchange_rate * (1 - m.export_tax_rate[c])
        return m.export_price[c] * b.net_exports[c] == at_border - margin(EXPORTS, c)

    @m.Constraint(list(b.imports), doc="Importers pay the world price, the tariff and the margin.")
    def import_pricing(m: ConcreteModel, c: str) -> Relation:
        at_border = b.imports[c] * m.world_import_price[c] * m.exchange_rate * (1 + m.tariff_rate[c])
        return m.import_price[c] * b.import_cost[c] == at_border + margin(IMPORTS, c)

    @m.Constraint(list(b.home_sales), doc="Buyers of home goods pay the producer's price and the margin.")
    def home_pricing(m: ConcreteModel, c: str) -> Relation:
        return m.home_buyer_price[c] * b.home_cost[c] == b.home_sales[c] * m.home_price[c] + margin(HOME, c)

    @m.Constraint(list(b.commodity_output), doc="The producer price is a CET index of home and export prices.")
    def output_transformation(m: ConcreteModel, c: str) -> Relation:
        if c == b.oil_good:
            return m.producer_price[c] == m.export_price[c]
        outlets = ((b.home_sales, m.home_price), (b.net_exports, m.export_price))
        return price_index(m.producer_price[c], [(base[c], p[c]) for base, p in outlets if c in base], -m.cet[c])

    @m.Constraint(list(b.exports), doc="Producers export more as exports pay better. Oil exports are given.")
    def export_supply(m: ConcreteModel, c: str) -> Relation:
        if c == b.oil_good:
            return m.export_volume[c] == m.oil_exports
        shift = (m.export_price[c] / m.producer_price[c]) ** m.cet[c]
        return m.export_volume[c] == b.exports[c] / b.commodity_output[c] * m.commodity_output[c] * shift

    @m.Constraint(list(b.home_sales), doc="Producers sell more at home as that pays better. Oil has the world price.")
    def home_supply(m: ConcreteModel, c: str) -> Relation:
        if c == b.oil_good:
            return m.home_price[c] == m.export_price[c]
        shift = (m.home_price[c] / m.producer_price[c]) ** m.cet[c]
        return m.home_sales[c] == b.home_sales[c] / b.commodity_output[c] * m.commodity_output[c] * shift

    @m.Constraint(doc="Oil output is exports plus home demand.")
    def oil_output(m: ConcreteModel) -> Relation:
        if not (c := b.oil_good):
            return Constraint.Skip
        at_home = m.home_sales[c] if c in b.home_sales else 0
        return m.commodity_output[c] == at_home + b.net_exports[c] / b.exports[c] * m.export_volume[c]

    @m.Constraint(list(b.supply), doc="The cost of supply is an Armington index of home and import prices.")
    def supply_aggregation(m: ConcreteModel, c: str) -> Relation:
        sources = ((b.home_cost, m.home_buyer_price), (b.import_cost, m.import_price))
        return price_index(m.supply_cost[c], [(base[c], p[c]) for base, p in sources if c in base], m.armington[c])

    @m.Constraint(list(b.imports), doc="Buyers shift to imports as they get cheaper than the composite.")
    def import_demand(m: ConcreteModel, c: str) -> Relation:
        shift = (m.supply_cost[c] / m.import_price[c]) ** m.armington[c]
        return m.import_volume[c] == b.imports[c] / b.supply[c] * m.supply[c] * shift

    @m.Constraint(list(b.home_sales), doc="Buyers shift to home goods as they get cheaper than the composite.")
    def home_demand(m: ConcreteModel, c: str) -> Relation:
        shift = (m.supply_cost[c] / m.home_buyer_price[c]) ** m.armington[c]
        return m.home_sales[c] == b.home_sales[c] / b.supply[c] * m.supply[c] * shift

    @m.Constraint(b.priced, doc="Buyers pay the cost of supply and the sales tax. Goods from stocks follow the CPI.")
    def purchaser_pricing(m: ConcreteModel, c: str) -> Relation:
        if c not in b.supply:
            return m.price[c] == (m.export_price[c] if c in b.exports else m.cpi)
        return m.price[c] * (1 - m.sales_tax_rate[c]) * b.supply[c] == m.supply_cost[c] * b.supply_cost[c]

    _add_margins(m, b)


def _add_margins(m: ConcreteModel, b: Base) -> None:
    inputs_of, needs = grouped(b.margin_inputs, 1), defaultdict(list)
    for kind, (quantity, base) in margin_bearers(m, b).items():
        for c in base:
            for t, value in b.margins[kind][c].items():
                needs[t].append(value / base[c] * quantity[c])
    for (t, a), value in b.intermediate.items():
        if t in b.margin_accounts:
            needs[t].append(value / b.intermediate_use[a] * m.intermediate_use[a])

    @m.Constraint(list(b.margin_use), doc="A margin is a bundle of services in fixed proportions.")
    def margin_cost(m: ConcreteModel, t: str) -> Relation:
        return m.margin_price[t] == sum(value / b.margin_use[t] * m.price[c] for c, value in inputs_of[t].items())

    @m.Constraint(list(b.margin_use), doc="Each unit that is sold, imported or exported needs a fixed margin.")
    def margin_demand(m: ConcreteModel, t: str) -> Relation:
        return m.margin_use[t] == sum(needs[t])
