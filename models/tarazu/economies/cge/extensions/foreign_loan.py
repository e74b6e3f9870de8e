"""Loans that the government draws abroad, and repays in equal parts. They finance investment, and are no revenue."""

from collections.abc import Iterator
from typing import ClassVar

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.equations.notation import balance, calibrated, exogenous, subset
from tarazu.economies.cge.equations.terms import Payment, PaymentKind
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import GROWTH
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import BALANCE, FOREIGN, RATE, YEARS, quantities
from tarazu.solve.functions import Relation, Term
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter("foreign_loan", Message("Foreign loan drawn"), 0, Range(0), FOREIGN),
    Parameter("foreign_loan_rate", Message("Interest on foreign loans"), 0.04, GROWTH, RATE),
    Parameter(
        "foreign_loan_years",
        Message("Years over which a foreign loan is repaid"),
        10,
        Range(1, 100, whole=True),
        YEARS,
        scope=Scope.SCENARIO,
    ),
    Parameter(
        "foreign_loan_grace",
        Message("Years of grace on a foreign loan"),
        0,
        Range(0, 50, whole=True),
        YEARS,
        scope=Scope.SCENARIO,
    ),
)
RESULTS = quantities(
    FOREIGN,
    foreign_loan_balance=Message("Foreign loans owed, start of year"),
    closing_foreign_loan_balance=Message("Foreign loans owed, end of year"),
    foreign_loan_repayment=Message("Foreign loans repaid"),
    foreign_loan_interest=Message("Interest paid on foreign loans"),
    foreign_loan_inflow=Message("Foreign loans drawn, less repayments"),
    past_foreign_loans=Message("Earlier foreign loans, by years ago"),
) | quantities(BALANCE, foreign_loan_at_home=Message("Net foreign loans, in home currency"))
_OFFSET = Message(
    "Under foreign_closure = fixed-rate, foreign saving falls by what foreign_loan brings in, so the loan adds "
    "nothing to investment. For a loan that does, choose flexible-rate."
)


class ForeignLoan(Extension):
    parameters = PARAMETERS
    results = RESULTS
    structural = ("foreign_loan_years", "foreign_loan_grace")
    stocks: ClassVar = {
        "foreign_loan_balance": "closing_foreign_loan_balance",
        "past_foreign_loans": "closing_past_foreign_loans",
    }
    unreported = ("closing_past_foreign_loans",)

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        if not (calibration.government and calibration.world and calibration.investment_demand):
            raise InputError(
                Message("foreign_loan needs a government, a rest of the world and investment. This SAM lacks one.")
            )
        grace, instalments = int(settings.number("foreign_loan_grace")), int(settings.number("foreign_loan_years"))
        m.foreign_loan_ages = subset(range(1, grace + instalments + 1), doc="Years since a foreign loan was drawn")
        m.instalment_share = calibrated(
            m.foreign_loan_ages,
            lambda age: 1 / instalments if age > grace else 0.0,
            doc="Share of a foreign loan that is repaid at this age",
        )
        m.foreign_loan = exogenous()
        m.foreign_loan_rate = exogenous()
        m.foreign_loan_balance = exogenous()
        m.past_foreign_loans = exogenous(m.foreign_loan_ages)
        m.closing_foreign_loan_balance = balance()
        m.typical_size |= dict.fromkeys(["foreign_loan", "closing_foreign_loan_balance"], 0.01 * calibration.gdp)

        @m.Expression(doc="After its years of grace, each loan is repaid in equal parts.")
        def foreign_loan_repayment(m: ConcreteModel) -> Term:
            return sum(m.instalment_share[age] * m.past_foreign_loans[age] for age in m.foreign_loan_ages)

        @m.Expression(doc="The budget pays interest on what is owed at the start of the year.")
        def foreign_loan_interest(m: ConcreteModel) -> Term:
            return m.foreign_loan_rate * m.foreign_loan_balance

        m.foreign_loan_inflow = Expression(
            expr=m.foreign_loan - m.foreign_loan_repayment, doc="Foreign loans drawn, less repayments"
        )
        m.foreign_loan_at_home = Expression(
            expr=m.exchange_rate * m.foreign_loan_inflow, doc="Net foreign loans, in home currency"
        )
        m.terms.payments += [
            Payment(calibration.investment, calibration.world, m.foreign_loan_at_home, PaymentKind.OWN_LINE),
            Payment(calibration.world, calibration.government, m.exchange_rate * m.foreign_loan_interest),
        ]

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(doc="Drawings add to the loans that are owed, and repayments take from them.")
        def foreign_loan_accumulation(m: ConcreteModel) -> Relation:
            return m.closing_foreign_loan_balance == m.foreign_loan_balance + m.foreign_loan_inflow

        @m.Expression(m.foreign_loan_ages, doc="Next year, each loan is a year older.")
        def closing_past_foreign_loans(m: ConcreteModel, age: int) -> Term:
            return m.foreign_loan if age == 1 else m.past_foreign_loans[age - 1]

    def notes(self, experiment: Experiment) -> Iterator[Message]:
        if "foreign_loan" in experiment.names and not self.model.foreign_saving.fixed:
            yield _OFFSET

    def clear_unused(self, given: GivenValues) -> None:
        # Interest is due only from the year after the first drawing.
        is_freed = any(release.name == "foreign_loan" for release in given.experiment.releases)
        if not is_freed:
            drawn_before = given["foreign_loan"].cumsum(axis=0) - given["foreign_loan"]
            given["foreign_loan_rate"] *= drawn_before != 0
