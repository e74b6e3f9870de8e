"""The government's deficit."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import Block
from tarazu.frame.parameters import Settings
from tarazu.frame.units import BALANCE, RATE, quantities
from tarazu.frame.variables import balance
from tarazu.solve.functions import Relation
from tarazu.support.messages import Message

RESULTS = quantities(BALANCE, government_deficit=Message("Government deficit")) | quantities(
    RATE, deficit_to_gdp=Message("Deficit, as a share of GDP")
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    invested = m.public_investment.value if m.component("public_investment") is not None else 0.0
    m.government_deficit = balance(invested - base.saving[base.government])
    m.deficit_to_gdp = balance(m.government_deficit.value / base.gdp)
    m.typical_size |= {"government_deficit": 0.1 * base.gdp, "deficit_to_gdp": 1.0}


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    @m.Constraint(doc="The deficit is the value of public investment, less government saving.")
    def public_borrowing(m: ConcreteModel) -> Relation:
        invests = m.component("public_investment") is not None
        invested = m.public_investment * m.investment_value / m.real_investment if invests else 0
        return m.government_deficit == invested - m.government_saving

    @m.Constraint(doc="The deficit, as a share of GDP.")
    def deficit_ratio(m: ConcreteModel) -> Relation:
        return m.deficit_to_gdp * m.gdp == m.government_deficit


BLOCK = Block(
    210,
    {},
    RESULTS,
    add_variables,
    add_equations,
    is_optional=True,
    brought_by=("public_investment_share", "public_debt", "debt_interest_rate"),
)
