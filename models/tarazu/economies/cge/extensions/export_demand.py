"""Exports that fetch less as more of them are sold."""

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.equations.notation import exogenous, price
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import BY_COMMODITY
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import INDEX, NUMBER, VOLUME, quantities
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


class ExportDemand(Extension):
    parameters = PARAMETERS
    results = RESULTS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        m.price_abroad = price(m.cet_exports)
        m.export_trend = exogenous(m.cet_exports, start={c: self.calibration.exports[c] for c in m.cet_exports})
        m.export_price_response = exogenous(m.cet_exports)
        m.terms.prices_abroad |= dict(m.price_abroad.items())

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(m.cet_exports, doc="The price abroad falls as exports rise above their trend.")
        def demand_abroad(m: ConcreteModel, c: str) -> Relation:
            discount = (m.export_volume[c] / m.export_trend[c]) ** -m.export_price_response[c]
            return m.price_abroad[c] == m.world_export_price[c] * discount

    def calibrate(self, given: GivenValues) -> None:
        # A good without an elasticity has a given price, which is a response of zero.
        elasticities = given.experiment.settings.numbers("export_demand_elasticity", given.keys("export_trend"))
        given["export_price_response"] = np.nan_to_num(1 / elasticities)

    def follow_trends(self, given: GivenValues) -> None:
        given.grow_with_labour("export_trend")
