"""Goods on their way to buyers: exports, imports, margins and the home market."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import EXPORTS, HOME, IMPORTS, Calibration, grouped
from tarazu.economies.cge.block import (
    BY_COMMODITY,
    TAX,
    Block,
    elasticity,
    from_sam,
)
from tarazu.economies.cge.flows import (
    margin_bearers,
)
from tarazu.economies.cge.nests import price_index
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import POSITIVE, Range, Scope, Settings, choice, declare
from tarazu.frame.units import (
    INDEX,
    PRICE,
    RATE,
    VOLUME,
    quantities,
)
from tarazu.frame.variables import add_given, level, price
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import amount, some

PARAMETERS = declare(
    choice(
        "commodity_tax",
        Message("What a commodity pays the government"),
        "sales-tax",
        "tariff",
        scope=Scope.RUN,
    ),
    elasticity("armington", 2, BY_COMMODITY, Message("Substitution of imports for home goods")),
    elasticity("cet", 2, BY_COMMODITY, Message("Transformation of home sales into exports")),
    from_sam("tariff_rate", Range(-0.99, 50), RATE, BY_COMMODITY, Message("Tariff rate")),
    from_sam("export_tax_rate", TAX, RATE, BY_COMMODITY, Message("Export tax rate")),
    from_sam(
        "sales_tax_rate",
        Range(-50, TAX.high),
        RATE,
        BY_COMMODITY,
        Message("Sales tax, as a share of the buyer's price"),
    ),
    from_sam("world_import_price", POSITIVE, INDEX, BY_COMMODITY, Message("World price of imports")),
    from_sam("world_export_price", POSITIVE, INDEX, BY_COMMODITY, Message("World price of exports")),
    from_sam("re_exports", Range(), VOLUME, BY_COMMODITY, Message("Re-exports")),
)


RESULTS = quantities(
    VOLUME,
    export_volume=Message("Exports"),
    import_volume=Message("Imports"),
    home_sales=Message("Home sales"),
    supply=Message("Supply to the home market"),
    margin_use=Message("Trade and transport margins"),
) | quantities(
    PRICE,
    export_price=Message("Exporter's price"),
    import_price=Message("Import price, with tariff and margin"),
    home_price=Message("Producer price of home sales"),
    home_buyer_price=Message("Price of home sales, with margin"),
    supply_cost=Message("Buyer's price before sales tax"),
    price=Message("Buyer's price"),
    margin_price=Message("Price of margins"),
)


_AS_MARGINS = Note("What commodities pay to {names} was read as a trade and transport margin.", Severity.DETAIL)
_NEGATIVE_IMPORTS = Message(
    "Imports below zero are taken for re-exports of a fixed quantity, which tariffs and import prices do not "
    "move: {names}. If that is a slip, correct the cell."
)
_EXPORT_ACCOUNTS = Message(
    "{names} are only exported, and are made in fixed proportions with other goods, so cet has no effect on "
    "them. If each is the export account of a commodity, name it so (x-food beside food), or merge the two."
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.export_volume = level(base.exports)
    m.export_price = price(base.exports)
    m.import_volume = level(base.imports)
    m.import_price = price(base.imports)
    m.home_sales = level(base.home_sales)
    m.home_price = price(base.home_sales)
    m.home_buyer_price = price(base.home_sales)
    m.supply = level(base.supply)
    m.supply_cost = price(base.supply)
    m.price = price(base.priced)
    m.margin_use = level(base.margin_use)
    m.margin_price = price(base.margin_use)
    add_given(
        m,
        sales_tax_rate=base.rates(Role.SALES_TAX, base.supply),
        tariff_rate=base.rates(Role.TARIFF, base.imports),
        export_tax_rate=base.rates(Role.EXPORT_TAX, base.exports),
        world_export_price=dict.fromkeys(base.exports, 1.0),
        world_import_price=dict.fromkeys(base.imports, 1.0),
        re_exports=base.re_exports,
        cet=settings.by_account("cet", base.commodity_output),
        armington=settings.by_account("armington", base.supply),
    )


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    def margin(kind: Role, c: str) -> Term:
        return sum(value * m.margin_price[t] for t, value in base.margins[kind][c].items())

    @m.Constraint(list(base.exports), doc="Exporters get the world price, less the export tax and margin.")
    def export_pricing(m: ConcreteModel, c: str) -> Relation:
        at_border = base.exports[c] * m.terms.prices_abroad[c] * m.exchange_rate * (1 - m.export_tax_rate[c])
        return m.export_price[c] * base.net_exports[c] == at_border - margin(EXPORTS, c)

    @m.Constraint(list(base.imports), doc="Importers pay the world price, the tariff and the margin.")
    def import_pricing(m: ConcreteModel, c: str) -> Relation:
        rate = m.tariff_rate[c] + m.terms.import_taxes.get(c, 0) + m.terms.import_rents.get(c, 0)
        at_border = base.imports[c] * m.world_import_price[c] * m.exchange_rate * (1 + rate)
        return m.import_price[c] * base.import_cost[c] == at_border + margin(IMPORTS, c)

    @m.Constraint(list(base.home_sales), doc="Buyers of home goods pay the producer's price and the margin.")
    def home_pricing(m: ConcreteModel, c: str) -> Relation:
        return m.home_buyer_price[c] * base.home_cost[c] == base.home_sales[c] * m.home_price[c] + margin(HOME, c)

    @m.Constraint(list(base.commodity_output), doc="The producer price is a CET index of home and export prices.")
    def output_transformation(m: ConcreteModel, c: str) -> Relation:
        if c == base.oil_good:
            return m.producer_price[c] == m.export_price[c]
        outlets = ((base.home_sales, m.home_price), (base.net_exports, m.export_price))
        return price_index(
            m.producer_price[c], [(flows[c], prices[c]) for flows, prices in outlets if c in flows], -m.cet[c]
        )

    @m.Constraint(list(base.exports), doc="Producers export more as exports pay better. Oil exports are given.")
    def export_supply(m: ConcreteModel, c: str) -> Relation:
        if c == base.oil_good:
            return m.export_volume[c] == m.oil_exports
        shift = (m.export_price[c] / m.producer_price[c]) ** m.cet[c]
        return m.export_volume[c] == base.exports[c] / base.commodity_output[c] * m.commodity_output[c] * shift

    @m.Constraint(
        list(base.home_sales), doc="Producers sell more at home as that pays better. Oil has the world price."
    )
    def home_supply(m: ConcreteModel, c: str) -> Relation:
        if c == base.oil_good:
            return m.home_price[c] == m.export_price[c]
        shift = (m.home_price[c] / m.producer_price[c]) ** m.cet[c]
        return m.home_sales[c] == base.home_sales[c] / base.commodity_output[c] * m.commodity_output[c] * shift

    @m.Constraint(list(base.supply), doc="The cost of supply is an Armington index of home and import prices.")
    def supply_aggregation(m: ConcreteModel, c: str) -> Relation:
        sources = ((base.home_cost, m.home_buyer_price), (base.import_cost, m.import_price))
        return price_index(
            m.supply_cost[c], [(flows[c], prices[c]) for flows, prices in sources if c in flows], m.armington[c]
        )

    @m.Constraint(list(base.imports), doc="Buyers shift to imports as they get cheaper than the composite.")
    def import_demand(m: ConcreteModel, c: str) -> Relation:
        shift = (m.supply_cost[c] / m.import_price[c]) ** m.armington[c]
        return m.import_volume[c] == base.imports[c] / base.supply[c] * m.supply[c] * shift

    @m.Constraint(list(base.home_sales), doc="Buyers shift to home goods as they get cheaper than the composite.")
    def home_demand(m: ConcreteModel, c: str) -> Relation:
        shift = (m.supply_cost[c] / m.home_buyer_price[c]) ** m.armington[c]
        return m.home_sales[c] == base.home_sales[c] / base.supply[c] * m.supply[c] * shift

    @m.Constraint(base.priced, doc="Buyers pay the cost of supply and the sales tax. Goods from stocks follow the CPI.")
    def purchaser_pricing(m: ConcreteModel, c: str) -> Relation:
        if c not in base.supply:
            return m.price[c] == (m.export_price[c] if c in base.exports else m.cpi)
        return m.price[c] * (1 - m.sales_tax_rate[c]) * base.supply[c] == m.supply_cost[c] * base.supply_cost[c]

    _add_margins(m, base)


def _add_margins(m: ConcreteModel, base: Calibration) -> None:
    inputs_of, needs = grouped(base.margin_inputs, 1), defaultdict(list)
    for kind, (quantity, flows) in margin_bearers(m, base).items():
        for c in flows:
            for t, value in base.margins[kind][c].items():
                needs[t].append(value / flows[c] * quantity[c])
    for (t, a), value in base.intermediate.items():
        if t in base.margin_accounts:
            needs[t].append(value / base.intermediate_use[a] * m.intermediate_use[a])

    @m.Constraint(list(base.margin_use), doc="A margin is a bundle of services in fixed proportions.")
    def margin_cost(m: ConcreteModel, t: str) -> Relation:
        return m.margin_price[t] == sum(value / base.margin_use[t] * m.price[c] for c, value in inputs_of[t].items())

    @m.Constraint(list(base.margin_use), doc="Each unit that is sold, imported or exported needs a fixed margin.")
    def margin_demand(m: ConcreteModel, t: str) -> Relation:
        return m.margin_use[t] == sum(needs[t])


def without_choice(base: Calibration) -> dict[str, set[str]]:
    def sold_both_ways(c: str, abroad: Mapping[str, float]) -> bool:
        return c in abroad and c in base.home_sales

    return {
        "armington": {c for c in base.supply if not sold_both_ways(c, base.imports)},
        "cet": {c for c in base.commodity_output if c == base.oil_good or not sold_both_ways(c, base.exports)},
    }


def notes(base: Calibration, experiment: Experiment) -> Iterator[Message]:
    if direct := [t for t in base.margin_use if t not in base.margin_accounts]:
        yield _AS_MARGINS.format(names=some(direct))
    if base.negative_imports:
        yield _NEGATIVE_IMPORTS.format(names=some(f"{c} ({amount(-v)})" for c, v in base.negative_imports.items()))
    alone = {c for goods in grouped(base.made, 0).values() if len(goods) == 1 for c in goods}
    joint = [c for c in base.exports if c not in base.home_sales and c not in alone]
    if 2 * sum(base.exports[c] for c in joint) > sum(base.exports.values()):
        yield _EXPORT_ACCOUNTS.format(names=some(joint))


BLOCK = Block(
    30,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    structural=("commodity_tax",),
    growing=("re_exports",),
    without_choice=without_choice,
    notes=notes,
)
