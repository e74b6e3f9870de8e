"""Public debt. The SAM's transfers hold the interest on its trend, so only the excess bears more."""

from typing import ClassVar

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.matrices import shares_of
from tarazu.economies.cge.equations.notation import balance, calibrated, exogenous, subset
from tarazu.economies.cge.equations.terms import Payment
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import GROWTH
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import BALANCE, RATE, REAL_BALANCE, quantities
from tarazu.solve.functions import Relation, Term
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "public_debt",
        Message("Public debt, start of year"),
        0,
        Range(),
        REAL_BALANCE,
        scope=Scope.SCENARIO,
        is_behaviour=True,
    ),
    Parameter(
        "debt_interest_rate",
        Message("Real interest on public debt at home"),
        0,
        GROWTH,
        RATE,
    ),
)
RESULTS = (
    quantities(
        REAL_BALANCE,
        closing_public_debt=Message("Public debt, end of year"),
        public_debt_trend=Message("Trend of public debt"),
    )
    | quantities(BALANCE, debt_interest=Message("Interest paid at home, beyond the SAM's"))
    | quantities(
        RATE,
        public_debt_to_gdp=Message("Public debt, as a share of GDP"),
        closing_debt_to_gdp=Message("Public debt at the end of the year, as a share of GDP"),
    )
)


class PublicDebt(Extension):
    parameters = PARAMETERS
    results = RESULTS
    stocks: ClassVar = {"public_debt": "closing_public_debt"}

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        if not calibration.government:
            raise InputError(Message("Public debt needs a government, and this SAM has none."))
        # Those who save hold the debt. If nobody saves, it is held in proportion to income.
        savings = {i: calibration.saving[i] for i in m.institutions if calibration.saving[i] > 0}
        holdings = shares_of(savings or {i: calibration.income[i] for i in m.institutions})
        m.debt_holders = subset(holdings, doc="Households and firms that hold public debt")
        m.debt_holding_share = calibrated(m.debt_holders, lambda i: holdings[i], doc="A holder's share of public debt")

        m.public_debt = exogenous()
        m.public_debt_trend = exogenous()
        m.debt_interest_rate = exogenous()
        m.closing_public_debt = balance()
        m.typical_size["closing_public_debt"] = 0.1 * calibration.gdp

        @m.Expression(doc="Interest paid at home, beyond the SAM's")
        def debt_interest(m: ConcreteModel) -> Term:
            excess = m.cpi * (m.public_debt - m.public_debt_trend)
            if m.component("foreign_debt") is not None:
                # A deficit that is financed abroad bears interest only once.
                excess -= m.exchange_rate * (m.foreign_debt - m.foreign_debt_trend)
            return m.debt_interest_rate * excess

        m.terms.payments += [
            Payment(i, calibration.government, m.debt_holding_share[i] * m.debt_interest) for i in m.debt_holders
        ]

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(doc="The deficit adds to public debt, at base prices.")
        def public_debt_accumulation(m: ConcreteModel) -> Relation:
            return m.closing_public_debt == m.public_debt + m.government_deficit / m.cpi

        @m.Expression(doc="Public debt, as a share of GDP")
        def public_debt_to_gdp(m: ConcreteModel) -> Term:
            return m.cpi * m.public_debt / m.gdp

        @m.Expression(doc="Public debt at the end of the year, as a share of GDP")
        def closing_debt_to_gdp(m: ConcreteModel) -> Term:
            return m.cpi * m.closing_public_debt / m.gdp

    def calibrate(self, given: GivenValues) -> None:
        given["public_debt_trend"] = given["public_debt"]
        given["closing_public_debt"] = given["public_debt"] + given["government_deficit"]

    def follow_trends(self, given: GivenValues) -> None:
        given.grow_with_labour("public_debt_trend")
