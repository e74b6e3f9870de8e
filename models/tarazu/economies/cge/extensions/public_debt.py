"""Public debt. The SAM's transfers hold the interest on its trend, at the unshocked rate. The rest is paid on top."""

from collections.abc import Iterator
from typing import ClassVar

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.matrices import shares_of
from tarazu.economies.cge.equations.notation import balance, calibrated, exogenous, subset
from tarazu.economies.cge.equations.terms import Payment
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import GROWTH
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import BALANCE, RATE, REAL_BALANCE, Series, quantities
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
    | quantities(RATE, unshocked_debt_interest_rate=Message("Unshocked interest on public debt"))
    | quantities(BALANCE, debt_interest=Message("Interest paid at home, beyond the SAM's"))
    | quantities(
        RATE,
        public_debt_to_gdp=Message("Public debt, as a share of GDP"),
        closing_debt_to_gdp=Message("Public debt at the end of the year, as a share of GDP"),
    )
)
_ON_ALL_DEBT = Message(
    "The change in {rate} falls on the whole of {debt} at once. The SAM is taken to hold interest of {unshocked:.2%} "
    "on it; if it holds another rate, give that under [set]."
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
        m.unshocked_debt_interest_rate = exogenous()
        m.closing_public_debt = balance()
        m.typical_size["closing_public_debt"] = 0.1 * calibration.gdp

        @m.Expression(doc="Interest paid at home, beyond the SAM's")
        def debt_interest(m: ConcreteModel) -> Term:
            # A deficit that is financed abroad bears interest only once.
            at_home = m.cpi * m.public_debt
            if m.component("foreign_debt") is not None:
                at_home -= m.exchange_rate * (m.foreign_debt - m.foreign_debt_trend)
            if m.component("foreign_loan") is not None:
                at_home -= m.exchange_rate * m.foreign_loan_balance
            return m.debt_interest_rate * at_home - m.unshocked_debt_interest_rate * m.cpi * m.public_debt_trend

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
        given["unshocked_debt_interest_rate"] = given.unshocked("debt_interest_rate")

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterator[Message]:
        return notes_on_interest(series, "debt_interest_rate", "public_debt")


def notes_on_interest(series: dict[str, Series], rate: str, debt: str) -> Iterator[Message]:
    """Says what a changed rate of interest falls on."""
    unshocked = series[f"unshocked_{rate}"].of()
    if (series[rate].of() != unshocked).any() and series[f"{debt}_trend"].values.any():
        yield _ON_ALL_DEBT.format(rate=rate, debt=debt, unshocked=float(unshocked[0]))
