"""Exports that fetch less as more of them are sold."""

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Base
from tarazu.economies.cge.block import BY_COMMODITY, Block
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.parameters import Parameter, Range, Settings, Use, declare
from tarazu.frame.variables import add_given, price
from tarazu.measures import INDEX, NUMBER, VOLUME, quantities
from tarazu.solve.functions import Relation
from tarazu.text import Text

PARAMETERS = declare(
    Parameter(
        "export_demand_elasticity",
        Text("Elasticity of demand for exports", "کشش تقاضای صادرات"),
        None,
        Range(0, 1000, above=True),
        NUMBER,
        BY_COMMODITY,
        Use.SCENARIO,
        "none: the world price is given",
        is_behaviour=True,
    )
)
RESULTS = (
    quantities(INDEX, price_abroad=("Price of exports abroad", "قیمت صادرات در خارج"))
    | quantities(VOLUME, export_trend=("Base exports, grown with labour", "صادرات پایه، با رشد نیروی کار"))
    | quantities(NUMBER, export_price_response=("One over the elasticity of export demand", "وارون کشش تقاضای صادرات"))
)


def add_variables(m: ConcreteModel, base: Base, settings: Settings) -> None:
    exports = {c: value for c, value in base.exports.items() if c != base.oil_good}
    m.price_abroad = price(exports)
    add_given(m, export_trend=exports, export_price_response=dict.fromkeys(exports, 0.0))


def calibrate(given: GivenValues, base: Base) -> None:
    elasticities = given.experiment.settings.numbers("export_demand_elasticity", given.keys("export_trend"))
    given["export_price_response"] = np.nan_to_num(1 / elasticities)


def amend(m: ConcreteModel, base: Base, settings: Settings) -> None:
    m.terms.prices_abroad |= dict(m.price_abroad.items())


def add_equations(m: ConcreteModel, base: Base, settings: Settings) -> None:
    @m.Constraint(list(m.price_abroad), doc="The price abroad falls as exports rise above their trend.")
    def demand_abroad(m: ConcreteModel, c: str) -> Relation:
        shift = (m.export_volume[c] / m.export_trend[c]) ** -m.export_price_response[c]
        return m.price_abroad[c] == m.world_export_price[c] * shift


BLOCK = Block(
    160,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    is_optional=True,
    amend=amend,
    calibrate=calibrate,
    growing=("export_trend",),
)
