"""Exports that fetch less as more of them are sold."""

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import BY_COMMODITY, Block
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import INDEX, NUMBER, VOLUME, quantities
from tarazu.frame.variables import add_given, price
from tarazu.solve.functions import Relation
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "export_demand_elasticity",
        Message("Elasticity of demand for exports"),
        None,
        Range(0, 1000, above=True),
        NUMBER,
        BY_COMMODITY,
        Scope.SCENARIO,
        Message("none: the world price is given"),
        is_behaviour=True,
    )
)
RESULTS = (
    quantities(INDEX, price_abroad=Message("Price of exports abroad"))
    | quantities(VOLUME, export_trend=Message("Base exports, grown with labour"))
    | quantities(NUMBER, export_price_response=Message("One over the elasticity of export demand"))
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    exports = {c: value for c, value in base.exports.items() if c != base.oil_good}
    m.price_abroad = price(exports)
    add_given(m, export_trend=exports, export_price_response=dict.fromkeys(exports, 0.0))


def calibrate(given: GivenValues, base: Calibration) -> None:
    elasticities = given.experiment.settings.numbers("export_demand_elasticity", given.keys("export_trend"))
    given["export_price_response"] = np.nan_to_num(1 / elasticities)


def amend(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.terms.prices_abroad |= dict(m.price_abroad.items())


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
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
