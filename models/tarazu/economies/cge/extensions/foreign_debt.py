"""Foreign debt. The SAM's transfers hold the interest on its trend, at the unshocked rate. The rest is paid on top."""

from collections.abc import Iterator
from typing import ClassVar

from pyomo.core import ConcreteModel

from tarazu.economies.cge.equations.notation import balance, exogenous
from tarazu.economies.cge.equations.terms import Payment
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions.public_debt import notes_on_interest
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import GROWTH
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import FOREIGN, RATE, Series, quantities
from tarazu.solve.functions import Relation, Term
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "foreign_debt",
        Message("Foreign debt, start of year"),
        0,
        Range(),
        FOREIGN,
        scope=Scope.SCENARIO,
        is_behaviour=True,
    ),
    Parameter("foreign_interest_rate", Message("Interest on foreign debt"), 0, GROWTH, RATE),
)
RESULTS = quantities(
    FOREIGN,
    closing_foreign_debt=Message("Foreign debt, end of year"),
    foreign_debt_trend=Message("Trend of foreign debt"),
    foreign_interest=Message("Interest paid abroad, beyond the SAM's"),
) | quantities(
    RATE,
    unshocked_foreign_interest_rate=Message("Unshocked interest on foreign debt"),
    foreign_debt_to_gdp=Message("Foreign debt, as a share of GDP"),
    closing_foreign_debt_to_gdp=Message("Foreign debt at the end of the year, as a share of GDP"),
)


class ForeignDebt(Extension):
    parameters = PARAMETERS
    results = RESULTS
    stocks: ClassVar = {"foreign_debt": "closing_foreign_debt"}

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        if not calibration.government or not calibration.world:
            raise InputError(
                Message("Foreign debt needs a government and a rest of the world, and this SAM lacks one.")
            )
        m.foreign_debt = exogenous()
        m.foreign_debt_trend = exogenous()
        m.foreign_interest_rate = exogenous()
        m.unshocked_foreign_interest_rate = exogenous()
        m.closing_foreign_debt = balance()
        m.typical_size["closing_foreign_debt"] = 0.1 * calibration.gdp

        @m.Expression(doc="Interest paid abroad, beyond the SAM's")
        def foreign_interest(m: ConcreteModel) -> Term:
            return m.foreign_interest_rate * m.foreign_debt - m.unshocked_foreign_interest_rate * m.foreign_debt_trend

        m.terms.payments.append(
            Payment(calibration.world, calibration.government, m.exchange_rate * m.foreign_interest)
        )

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(doc="Foreign saving adds to foreign debt, in foreign currency.")
        def foreign_debt_accumulation(m: ConcreteModel) -> Relation:
            return m.closing_foreign_debt == m.foreign_debt + m.foreign_saving

        @m.Expression(doc="Foreign debt, as a share of GDP")
        def foreign_debt_to_gdp(m: ConcreteModel) -> Term:
            return m.exchange_rate * m.foreign_debt / m.gdp

        @m.Expression(doc="Foreign debt at the end of the year, as a share of GDP")
        def closing_foreign_debt_to_gdp(m: ConcreteModel) -> Term:
            return m.exchange_rate * m.closing_foreign_debt / m.gdp

    def calibrate(self, given: GivenValues) -> None:
        given["foreign_debt_trend"] = given["foreign_debt"]
        given["closing_foreign_debt"] = given["foreign_debt"] + given["foreign_saving"]

    def follow_trends(self, given: GivenValues) -> None:
        given.grow_with_labour("foreign_debt_trend")
        given["unshocked_foreign_interest_rate"] = given.unshocked("foreign_interest_rate")

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterator[Message]:
        return notes_on_interest(series, "foreign_interest_rate", "foreign_debt")
