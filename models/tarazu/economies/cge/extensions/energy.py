"""An energy nest: activities substitute among fuels, and between fuels and value added."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.matrices import by_column, column_totals
from tarazu.economies.cge.equations.notation import (
    calibrated,
    ces_price,
    from_settings,
    or_zero,
    partners,
    price,
    quantity,
    subset,
)
from tarazu.economies.cge.equations.terms import buyer_price
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import BY_ACTIVITY, BY_COMMODITY, elasticity
from tarazu.frame.parameters import FLAG, Scope, Settings, choice, declare
from tarazu.frame.units import PRICE, VOLUME, quantities
from tarazu.solve.functions import Relation
from tarazu.support.messages import Message

PARAMETERS = declare(
    choice("energy", Message("Whether a good is a fuel"), *FLAG, scope=Scope.RUN, index=BY_COMMODITY),
    elasticity("energy_elasticity", 0.5, BY_ACTIVITY, Message("Substitution of value added for fuel")),
    elasticity("fuel_elasticity", 1, BY_ACTIVITY, Message("Substitution between fuels")),
)
RESULTS = quantities(
    VOLUME,
    value_added_and_fuel=Message("Value added with energy"),
    fuel_use=Message("Energy use"),
    fuel_demand=Message("Use of each fuel"),
) | quantities(
    PRICE,
    value_added_and_fuel_price=Message("Price of value added with energy"),
    fuel_price=Message("Price of energy"),
)


class Energy(Extension):
    parameters = PARAMETERS
    results = RESULTS
    structural = ("energy",)

    @classmethod
    def prepare(cls, calibration: Calibration, settings: Settings) -> Calibration:
        """Moves the fuels out of the intermediates, to stand beside value added."""
        fuels = {c for c in calibration.priced if settings.word("energy", (c,)) == "true"}
        calibration.fuels = {
            (c, a): paid
            for (c, a), paid in calibration.intermediate.items()
            if c in fuels and paid > 0 and a not in calibration.own_technology
        }
        calibration.intermediate = {
            pair: paid for pair, paid in calibration.intermediate.items() if pair not in calibration.fuels
        }
        calibration.intermediate_use = column_totals(calibration.intermediate)
        for a, paid in column_totals(calibration.fuels).items():
            calibration.value_added_bundle[a] = calibration.value_added.get(a, 0.0) + paid
        return calibration

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        fuel_use = column_totals(calibration.fuels)
        bundle = {a: calibration.value_added_bundle[a] for a in fuel_use}
        m.fuel_users = subset(fuel_use, doc="Activities that use fuel")
        m.value_adding_fuel_users = subset(
            (a for a in fuel_use if a in m.value_adders), doc="Activities that use fuel and have value added"
        )
        m.fuel_flows = subset(calibration.fuels, 2, doc="Fuels, each with an activity that uses it")
        m.fuels_of = partners(m.fuel_users, by_column(calibration.fuels), doc="The fuels that an activity uses")
        m.energy_share = calibrated(
            m.fuel_users, lambda a: fuel_use[a] / bundle[a], doc="Base share of energy in value added with energy"
        )
        m.non_energy_share = calibrated(
            m.fuel_users,
            lambda a: calibration.value_added.get(a, 0.0) / bundle[a],
            doc="Base share of value added in value added with energy",
        )
        m.fuel_cost_share = calibrated(
            m.fuel_flows, lambda c, a: calibration.fuels[c, a] / fuel_use[a], doc="Base share of a fuel in energy"
        )

        m.value_added_and_fuel = quantity(m.fuel_users, start=bundle)
        m.value_added_and_fuel_price = price(m.fuel_users)
        m.fuel_use = quantity(m.fuel_users, start=fuel_use)
        m.fuel_price = price(m.fuel_users)
        m.fuel_demand = quantity(m.fuel_flows, start=calibration.fuels)
        m.energy_elasticity = from_settings(settings, "energy_elasticity", m.fuel_users)
        m.fuel_elasticity = from_settings(settings, "fuel_elasticity", m.fuel_users)

        m.terms.value_added |= dict(m.value_added_and_fuel.items())
        m.terms.value_added_price |= dict(m.value_added_and_fuel_price.items())
        m.terms.purchases |= dict(m.fuel_demand.items())

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(m.fuel_users, doc="Value added with energy has a CES index of their prices.")
        def energy_nest_cost(m: ConcreteModel, a: str) -> Relation:
            return ces_price(
                m.value_added_and_fuel_price[a],
                m.energy_elasticity[a],
                (m.non_energy_share[a], or_zero(m.value_added_price, a)),
                (m.energy_share[a], m.fuel_price[a]),
            )

        @m.Constraint(m.value_adding_fuel_users, doc="Value added replaces energy that gets dearer.")
        def value_added_beside_energy(m: ConcreteModel, a: str) -> Relation:
            substitution = (m.value_added_and_fuel_price[a] / m.value_added_price[a]) ** m.energy_elasticity[a]
            return m.value_added[a] == m.non_energy_share[a] * m.value_added_and_fuel[a] * substitution

        @m.Constraint(m.fuel_users, doc="Activities use less energy as it gets dearer than value added.")
        def energy_demand(m: ConcreteModel, a: str) -> Relation:
            substitution = (m.value_added_and_fuel_price[a] / m.fuel_price[a]) ** m.energy_elasticity[a]
            return m.fuel_use[a] == m.energy_share[a] * m.value_added_and_fuel[a] * substitution

        @m.Constraint(m.fuel_users, doc="Energy has a CES index of the fuels' prices.")
        def energy_cost(m: ConcreteModel, a: str) -> Relation:
            fuels = [(m.fuel_cost_share[c, a], buyer_price(m, c, a)) for c in m.fuels_of[a]]
            return ces_price(m.fuel_price[a], m.fuel_elasticity[a], *fuels)

        @m.Constraint(m.fuel_flows, doc="Activities shift to the fuel that gets cheaper.")
        def fuel_choice(m: ConcreteModel, c: str, a: str) -> Relation:
            substitution = (m.fuel_price[a] / buyer_price(m, c, a)) ** m.fuel_elasticity[a]
            return m.fuel_demand[c, a] == m.fuel_cost_share[c, a] * m.fuel_use[a] * substitution

    def clear_unused(self, given: GivenValues) -> None:
        m = self.model
        given.clear_except("energy_elasticity", m.value_adding_fuel_users)
        given.clear_except("fuel_elasticity", {a for a in m.fuel_users if len(m.fuels_of[a]) > 1})
