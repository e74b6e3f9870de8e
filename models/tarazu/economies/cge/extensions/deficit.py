"""The government's deficit."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, value

from tarazu.economies.cge.equations.notation import balance
from tarazu.economies.cge.equations.terms import investment_price
from tarazu.economies.cge.extension import Extension
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.frame.units import BALANCE, RATE, quantities
from tarazu.solve.functions import Relation, Term
from tarazu.support.messages import Message

RESULTS = quantities(BALANCE, government_deficit=Message("Government deficit")) | quantities(
    RATE, deficit_to_gdp=Message("Deficit, as a share of GDP")
)
_DEFICIT_AND_DEBT = (*RESULTS, "closing_public_debt", "closing_debt_to_gdp")
_WITHOUT_PUBLIC_INVESTMENT = Message(
    "The deficit here leaves out the government's usual investment, which a SAM does not show. So a target for the "
    "deficit or the debt asks too little of its instrument. To count that investment, give public_investment_share."
)


class Deficit(Extension):
    results = RESULTS

    @classmethod
    def is_used(cls, experiment: Experiment) -> bool:
        return True

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        deficit = value(_public_investment_value(m) - m.government_saving)
        m.government_deficit = balance(start=deficit)
        m.deficit_to_gdp = balance(start=deficit / self.calibration.gdp)
        m.typical_size |= {"government_deficit": 0.1 * self.calibration.gdp, "deficit_to_gdp": 1.0}

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(doc="The deficit is the investment for which the budget pays, less government saving.")
        def public_borrowing(m: ConcreteModel) -> Relation:
            return m.government_deficit == _public_investment_value(m) - m.government_saving

        @m.Constraint(doc="The deficit, as a share of GDP.")
        def deficit_ratio(m: ConcreteModel) -> Relation:
            return m.deficit_to_gdp * m.gdp == m.government_deficit

    def notes(self, experiment: Experiment) -> Iterator[Message]:
        is_held = any(hold.name in _DEFICIT_AND_DEBT for hold in experiment.holds)
        if is_held and self.model.component("public_investment") is None:
            yield _WITHOUT_PUBLIC_INVESTMENT


def _public_investment_value(m: ConcreteModel) -> Term:
    return sum(invested * investment_price(m) for invested in m.terms.budget_investment)
