"""Price indices, the numeraire, and real GDP."""

from collections.abc import Mapping
from typing import Any

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration, totals
from tarazu.economies.cge.block import Block
from tarazu.economies.cge.flows import buyer_price
from tarazu.frame.parameters import POSITIVE, Parameter, Settings, choice, declare
from tarazu.frame.units import PRICE, VOLUME, quantities
from tarazu.frame.variables import add_given, level, price
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term
from tarazu.support.messages import Message

PARAMETERS = declare(
    choice("numeraire", Message("Numeraire"), "cpi", "dpi", "<factor>"),
    Parameter("numeraire_level", Message("Level of the numeraire"), 1, POSITIVE, PRICE),
)


RESULTS = quantities(
    VOLUME,
    real_gdp=Message("Real GDP"),
    exports=Message("Real exports"),
    imports=Message("Real imports"),
) | quantities(
    PRICE,
    cpi=Message("Consumer prices"),
    dpi=Message("Producer prices of home sales"),
    wage=Message("Wage"),
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.real_gdp = level(base.gdp)
    m.exports = level(sum(base.exports.values()) + sum(base.re_exports.values()))
    m.imports = level(sum(base.imports.values()))
    m.cpi, m.dpi, m.wage = price(), price(), price()
    add_given(m, numeraire_level=1.0)
    m.typical_size |= dict.fromkeys(("exports", "imports"), 1e-3 * base.gdp)


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    def index(weights: Mapping[Any, float], prices: Term) -> Term:
        total = sum(weights.values())
        return sum(weight / total * prices[key] for key, weight in weights.items()) if total else m.cpi

    @m.Constraint(doc="Consumer prices, with the base weights of marketed consumption.")
    def consumer_prices(m: ConcreteModel) -> Relation:
        if m.terms.surcharges:
            return m.cpi == index(base.consumption, {pair: buyer_price(m, base, *pair) for pair in base.consumption})
        return m.cpi == index(totals(base.consumption, 0), m.price)

    @m.Constraint(doc="Producer prices of home sales, with base weights.")
    def producer_prices(m: ConcreteModel) -> Relation:
        return m.dpi == index(
            {c: value - base.paid(Role.EXPORT_TAX, c) for c, value in base.home_sales.items()}, m.home_price
        )

    @m.Constraint(doc="The wage is the mean over kinds of labour, with base weights.")
    def mean_wage(m: ConcreteModel) -> Relation:
        return m.wage == index(
            {f: v for f, v in base.factor_supply.items() if base.sam.roles[f] is Role.LABOUR}, m.factor_price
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


BLOCK = Block(10, PARAMETERS, RESULTS, add_variables, add_equations, structural=("numeraire",))
