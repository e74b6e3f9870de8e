"""Goods on their way to buyers: exports, imports, margins and the home market."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import EXPORTS, HOME, IMPORTS, Base, grouped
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
from tarazu.frame.parameters import POSITIVE, Range, Settings, Use, choice, declare
from tarazu.frame.variables import add_given, level, price
from tarazu.measures import (
    INDEX,
    PRICE,
    RATE,
    VOLUME,
    quantities,
)
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term
from tarazu.text import Aside, Text, amount, some

PARAMETERS = declare(
    choice(
        "commodity_tax",
        Text("What a commodity pays the government", "نوع پرداخت کالا به دولت"),
        "sales-tax",
        "tariff",
        use=Use.RUN,
    ),
    elasticity(
        "armington", 2, BY_COMMODITY, "Substitution of imports for home goods", "کشش جانشینی واردات (آرمینگتون)"
    ),
    elasticity("cet", 2, BY_COMMODITY, "Transformation of home sales into exports", "کشش تبدیل صادرات"),
    from_sam("tariff_rate", Range(-0.99, 50), RATE, BY_COMMODITY, "Tariff rate", "نرخ تعرفه"),
    from_sam("export_tax_rate", TAX, RATE, BY_COMMODITY, "Export tax rate", "نرخ مالیات بر صادرات"),
    from_sam(
        "sales_tax_rate",
        Range(-50, TAX.high),
        RATE,
        BY_COMMODITY,
        "Sales tax, as a share of the buyer's price",
        "نرخ مالیات بر فروش",
    ),
    from_sam("world_import_price", POSITIVE, INDEX, BY_COMMODITY, "World price of imports", "قیمت جهانی واردات"),
    from_sam("world_export_price", POSITIVE, INDEX, BY_COMMODITY, "World price of exports", "قیمت جهانی صادرات"),
    from_sam("re_exports", Range(), VOLUME, BY_COMMODITY, "Re-exports", "صادرات مجدد"),
)


RESULTS = quantities(
    VOLUME,
    export_volume=("Exports", "صادرات"),
    import_volume=("Imports", "واردات"),
    home_sales=("Home sales", "فروش داخلی"),
    supply=("Supply to the home market", "عرضه به بازار داخلی"),
    margin_use=("Trade and transport margins", "حاشیه بازرگانی و حمل‌ونقل"),
) | quantities(
    PRICE,
    export_price=("Exporter's price", "قیمت دریافتی صادرکننده"),
    import_price=("Import price, with tariff and margin", "قیمت واردات با تعرفه و حاشیه"),
    home_price=("Producer price of home sales", "قیمت تولیدکننده در فروش داخلی"),
    home_buyer_price=("Price of home sales, with margin", "قیمت فروش داخلی با حاشیه"),
    supply_cost=("Buyer's price before sales tax", "قیمت خریدار پیش از مالیات"),
    price=("Buyer's price", "قیمت خریدار"),
    margin_price=("Price of margins", "قیمت حاشیه"),
)


_AS_MARGINS = Aside(
    "What commodities pay to {names} was read as a trade and transport margin.",
    "پرداخت کالاها به {names} حاشیه بازرگانی و حمل‌ونقل در نظر گرفته شد.",
)
_NEGATIVE_IMPORTS = Text(
    "Imports below zero are taken for re-exports of a fixed quantity, which tariffs and import prices do not move: "
    "{names}. If that is a slip, correct the cell.",
    "واردات منفی، صادرات مجدد با مقدار ثابت شمرده شد که تعرفه و قیمت واردات بر آن اثری ندارد: {names}. "
    "اگر اشتباه است، درایه را اصلاح کنید.",
)
_EXPORT_ACCOUNTS = Text(
    "{names} are only exported, and are made in fixed proportions with other goods, so cet has no effect on them. If "
    "each is the export account of a commodity, name it so (x-food beside food), or merge the two.",
    "{names} تنها صادر می‌شوند و با نسبت ثابت همراه کالاهای دیگر تولید می‌شوند؛ پس cet بر آن‌ها اثری ندارد. اگر هر یک "
    "حساب صادرات یک کالاست، آن دو را ادغام کنید.",
)


def add_variables(m: ConcreteModel, base: Base, settings: Settings) -> None:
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


def add_equations(m: ConcreteModel, base: Base, settings: Settings) -> None:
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


def _add_margins(m: ConcreteModel, base: Base) -> None:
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


def without_choice(base: Base) -> dict[str, set[str]]:
    def sold_both_ways(c: str, abroad: Mapping[str, float]) -> bool:
        return c in abroad and c in base.home_sales

    return {
        "armington": {c for c in base.supply if not sold_both_ways(c, base.imports)},
        "cet": {c for c in base.commodity_output if c == base.oil_good or not sold_both_ways(c, base.exports)},
    }


def notes(base: Base, experiment: Experiment) -> Iterator[Text]:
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
