"""An energy nest: activities substitute among fuels, and between fuels and value added."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration, grouped, totals
from tarazu.economies.cge.block import BY_ACTIVITY, BY_COMMODITY, Block, elasticity
from tarazu.economies.cge.flows import buyer_price, value_added_nest
from tarazu.economies.cge.nests import price_index
from tarazu.frame.parameters import FLAG, Scope, Settings, choice, declare
from tarazu.frame.units import PRICE, VOLUME, quantities
from tarazu.frame.variables import add_given, level, price
from tarazu.solve.functions import Relation, Term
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


def prepare(base: Calibration, settings: Settings) -> Calibration:
    fuels = {c for c in base.priced if settings.word("energy", (c,)) == "true"}
    base.fuels = {
        (c, a): v for (c, a), v in base.intermediate.items() if c in fuels and v > 0 and a != base.oil_activity
    }
    base.intermediate = {pair: value for pair, value in base.intermediate.items() if pair not in base.fuels}
    base.fuel_use, base.intermediate_use = totals(base.fuels, 1), totals(base.intermediate, 1)
    return base


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.value_added_and_fuel = level({a: value + base.value_added.get(a, 0.0) for a, value in base.fuel_use.items()})
    m.value_added_and_fuel_price = price(base.fuel_use)
    m.fuel_use = level(base.fuel_use)
    m.fuel_price = price(base.fuel_use)
    m.fuel_demand = level(base.fuels)
    add_given(
        m, **{name: settings.by_account(name, base.fuel_use) for name in ("energy_elasticity", "fuel_elasticity")}
    )


def amend(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.terms.purchases |= dict(m.fuel_demand.items())


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    fuels_of = grouped(base.fuels, 1)

    def demand(a: str, value: float, own_price: Term) -> Term:
        total, quantity, nest_price = value_added_nest(m, base, a)
        return value / total * quantity * (nest_price / own_price) ** m.energy_elasticity[a]

    @m.Constraint(list(base.fuel_use), doc="Value added with energy has a CES index of their prices.")
    def energy_nest_cost(m: ConcreteModel, a: str) -> Relation:
        parts = [(base.value_added[a], m.value_added_price[a])] if a in base.value_added else []
        parts.append((base.fuel_use[a], m.fuel_price[a]))
        return price_index(m.value_added_and_fuel_price[a], parts, m.energy_elasticity[a])

    @m.Constraint(
        [a for a in base.fuel_use if a in base.value_added], doc="Value added replaces energy that gets dearer."
    )
    def value_added_beside_energy(m: ConcreteModel, a: str) -> Relation:
        return m.value_added[a] == demand(a, base.value_added[a], m.value_added_price[a])

    @m.Constraint(list(base.fuel_use), doc="Activities use less energy as it gets dearer than value added.")
    def energy_demand(m: ConcreteModel, a: str) -> Relation:
        return m.fuel_use[a] == demand(a, base.fuel_use[a], m.fuel_price[a])

    @m.Constraint(list(base.fuel_use), doc="Energy has a CES index of the fuels' prices.")
    def energy_cost(m: ConcreteModel, a: str) -> Relation:
        parts = [(value, buyer_price(m, base, c, a)) for c, value in fuels_of[a].items()]
        return price_index(m.fuel_price[a], parts, m.fuel_elasticity[a])

    @m.Constraint(list(base.fuels), doc="Activities shift to the fuel that gets cheaper.")
    def fuel_choice(m: ConcreteModel, c: str, a: str) -> Relation:
        shift = (m.fuel_price[a] / buyer_price(m, base, c, a)) ** m.fuel_elasticity[a]
        return m.fuel_demand[c, a] == base.fuels[c, a] / base.fuel_use[a] * m.fuel_use[a] * shift


def without_choice(base: Calibration) -> dict[str, set[str]]:
    return {
        "energy_elasticity": {a for a in base.fuel_use if a not in base.value_added},
        "fuel_elasticity": {a for a, fuels in grouped(base.fuels, 1).items() if len(fuels) < 2},
    }


BLOCK = Block(
    110,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    is_optional=True,
    prepare=prepare,
    amend=amend,
    structural=("energy",),
    without_choice=without_choice,
)
