"""The oil fund, through which the state's oil revenue may pass on its way to the budget. It is held abroad.

One set of equations serves every rule, through three switches that are 0 or 1. Each flow is a named expression of the
year's oil revenue and of opening values, so the fund's kinks are exact.

The two net flows, to the budget and to borrowers, follow the rules unless a scenario sets or frees them.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.equations.notation import (
    balance,
    calibrated,
    exogenous,
    from_settings,
    larger,
    smaller,
    subset,
)
from tarazu.economies.cge.equations.terms import Payment, PaymentKind, received_by
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions.oil import has_oil
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import GROWTH
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import SHARE, Parameter, Range, Settings, choice, declare
from tarazu.frame.units import FOREIGN, NUMBER, RATE, Series, quantities
from tarazu.solve.functions import Relation, Term
from tarazu.support.messages import Message

PARAMETERS = declare(
    choice("oil_fund", Message("Rule of the oil fund"), "none", "reserve", "saving", "share"),
    Parameter("fund_share", Message("Share of oil revenue that is deposited"), 0.2, SHARE, RATE),
    Parameter(
        "oil_ceiling",
        Message("Budget ceiling, as a share of base oil exports"),
        0.75,
        Range(0, 10),
        RATE,
    ),
    Parameter("ceiling_growth", Message("Growth of the ceiling"), 0.01, GROWTH, RATE),
    Parameter(
        "draw_share",
        Message("Share of recent deposits drawn for the budget"),
        0.5,
        SHARE,
        RATE,
    ),
    Parameter("loan_share", Message("Share of recent deposits lent"), 0.5, SHARE, RATE),
    Parameter("loan_rate", Message("Interest on the fund's loans"), 0.05, SHARE, RATE),
    Parameter("fund_return", Message("Return on the fund's balance"), 0.07, SHARE, RATE),
    Parameter("reserve_account_return", Message("Return on the reserve account's balance"), 0, SHARE, RATE),
)
_FLOWS = quantities(
    FOREIGN,
    fund_balance=Message("Fund balance, end of year"),
    fund_ceiling=Message("Ceiling on oil money in the budget"),
    fund_deposit=Message("Deposit in the fund"),
    fund_cover=Message("Shortfall covered by the fund"),
    fund_draw=Message("Draw on the fund"),
    fund_loans=Message("New loans by the fund"),
    fund_repayments=Message("Loans repaid to the fund"),
    fund_interest=Message("Interest on the fund's loans"),
    fund_income=Message("Fund income paid to the budget"),
    fund_to_budget=Message("Net flow from the fund to the budget"),
    fund_lending=Message("Net lending by the fund"),
    extra_fund_to_budget=Message("Flow to the budget beyond the fund's rules"),
    extra_fund_lending=Message("Net lending beyond the fund's rules"),
    opening_fund_balance=Message("Fund balance, start of year"),
    closing_fund_balance=Message("Fund balance, carried to the next year"),
    closing_fund_loans=Message("Loans owed to the fund, end of year"),
    past_deposits=Message("Earlier deposits in the fund, by years ago"),
    past_loans=Message("Earlier loans by the fund, by years ago"),
)
RESULTS = (
    quantities(FOREIGN, oil_budget=Message("Oil revenue that reaches the budget"))
    | _FLOWS
    | quantities(FOREIGN, ceiling_trend=Message("Base oil exports, grown with the ceiling"))
    | quantities(
        NUMBER,
        has_fund=Message("Whether there is a fund"),
        is_saving_fund=Message("Whether the fund spends only its return"),
        is_share_fund=Message("Whether the fund takes a share of oil revenue"),
    )
)

DEPOSIT_YEARS = 2
"""Draws and loans follow the mean deposit of this many earlier years."""
LOAN_YEARS = 5
"""A loan is repaid in equal parts over this many years."""
_ROUNDING = 1e-12
_OVERDRAWN = Message(
    "The fund pays out more than it has, so its balance falls below zero in {year}. It pays no interest on that."
)


class OilFund(Extension):
    parameters = PARAMETERS
    results = RESULTS
    stocks: ClassVar = {
        "opening_fund_balance": "closing_fund_balance",
        "past_deposits": "closing_past_deposits",
        "past_loans": "closing_past_loans",
    }
    ruled: ClassVar = {"fund_to_budget": "extra_fund_to_budget", "fund_lending": "extra_fund_lending"}
    unreported = ("fund_assets", "fund_available", "recent_deposits", "closing_past_deposits", "closing_past_loans")

    @classmethod
    def is_used(cls, experiment: Experiment) -> bool:
        return has_oil(experiment.settings)

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        self._base_revenue = m.oil_revenue.value
        m.deposit_ages = subset(range(1, DEPOSIT_YEARS + 1), doc="Years since a deposit")
        m.loan_ages = subset(range(1, LOAN_YEARS + 1), doc="Years since a loan")
        m.unpaid_share = calibrated(
            m.loan_ages,
            lambda age: (LOAN_YEARS + 1 - age) / LOAN_YEARS,
            doc="Share of a loan that is unpaid at the start of the year",
        )

        # The switches are off in the base, so that the base reproduces the SAM.
        m.has_fund = exogenous()
        m.is_saving_fund = exogenous()
        m.is_share_fund = exogenous()
        m.fund_share = from_settings(settings, "fund_share")
        m.reserve_account_return = from_settings(settings, "reserve_account_return")
        m.oil_ceiling = from_settings(settings, "oil_ceiling")
        m.ceiling_trend = exogenous(start=self._base_revenue)
        m.draw_share = from_settings(settings, "draw_share")
        m.loan_share = from_settings(settings, "loan_share")
        m.loan_rate = from_settings(settings, "loan_rate")
        m.fund_return = from_settings(settings, "fund_return")

        m.opening_fund_balance = exogenous()
        m.past_deposits = exogenous(m.deposit_ages)
        m.past_loans = exogenous(m.loan_ages)
        m.closing_fund_balance = balance()
        m.oil_budget = balance(start=self._base_revenue)
        m.fund_to_budget = exogenous()
        m.fund_lending = exogenous()
        m.extra_fund_to_budget = balance()
        m.extra_fund_lending = balance()
        m.typical_size |= dict.fromkeys(["closing_fund_balance", *self.ruled, *self.ruled.values()], self._base_revenue)

        self._add_rules(m)
        m.terms.payments += [
            Payment(
                calibration.government, calibration.world, m.exchange_rate * m.fund_to_budget, PaymentKind.OWN_LINE
            ),
            Payment(calibration.investment, calibration.world, m.exchange_rate * m.fund_lending, PaymentKind.OWN_LINE),
        ]

    def _add_rules(self, m: ConcreteModel) -> None:
        """The year's flows in foreign currency, in the order in which the fund makes them."""

        @m.Expression(doc="The ceiling on oil money in the budget is a share of base oil exports, and grows.")
        def fund_ceiling(m: ConcreteModel) -> Term:
            return (m.has_fund - m.is_share_fund) * m.oil_ceiling * m.ceiling_trend

        @m.Expression(
            doc="Oil revenue above the ceiling is deposited, or else a share of all of it. "
            "Equation 1 of the paper's reserve account."
        )
        def fund_deposit(m: ConcreteModel) -> Term:
            above_ceiling = (m.has_fund - m.is_share_fund) * larger(m.oil_revenue - m.fund_ceiling, 0)
            return above_ceiling + m.is_share_fund * m.fund_share * m.oil_revenue

        @m.Expression(doc="Recent deposits are the mean of those of the two years before.")
        def recent_deposits(m: ConcreteModel) -> Term:
            return sum(m.past_deposits[age] for age in m.deposit_ages) / DEPOSIT_YEARS

        @m.Expression(doc="A fifth of each of the last five years' loans is repaid.")
        def fund_repayments(m: ConcreteModel) -> Term:
            return sum(m.past_loans[age] for age in m.loan_ages) / LOAN_YEARS

        @m.Expression(doc="Borrowers pay interest on what is unpaid at the start of the year.")
        def fund_interest(m: ConcreteModel) -> Term:
            return m.loan_rate * sum(m.unpaid_share[age] * m.past_loans[age] for age in m.loan_ages)

        @m.Expression(doc="A saving fund pays its return and its interest to the budget.")
        def fund_income(m: ConcreteModel) -> Term:
            return m.is_saving_fund * (m.fund_return * larger(m.opening_fund_balance, 0) + m.fund_interest)

        @m.Expression(doc="The fund has its opening balance, the deposit, repayments, and any earnings that it keeps.")
        def fund_assets(m: ConcreteModel) -> Term:
            earnings = m.reserve_account_return * larger(m.opening_fund_balance, 0) + m.fund_interest
            return m.opening_fund_balance + m.fund_deposit + m.fund_repayments + (1 - m.is_saving_fund) * earnings

        @m.Expression(doc="The rules pay nothing out of a fund that is overdrawn.")
        def fund_available(m: ConcreteModel) -> Term:
            return larger(m.fund_assets, 0)

        @m.Expression(
            doc="The fund covers a shortfall of oil revenue from the ceiling, as far as it can. "
            "Equation 6 of the paper's reserve account."
        )
        def fund_cover(m: ConcreteModel) -> Term:
            return smaller(larger(m.fund_ceiling - m.oil_revenue, 0), m.fund_available)

        @m.Expression(
            doc="The budget draws a share of recent deposits from a reserve account, as far as it can. "
            "Equation 7 of the paper's reserve account."
        )
        def fund_draw(m: ConcreteModel) -> Term:
            return (1 - m.is_saving_fund) * smaller(m.draw_share * m.recent_deposits, m.fund_available - m.fund_cover)

        @m.Expression(
            doc="The fund lends a share of recent deposits, as far as it can. "
            "Equation 8 of the paper's reserve account."
        )
        def fund_loans(m: ConcreteModel) -> Term:
            return smaller(m.loan_share * m.recent_deposits, m.fund_available - m.fund_cover - m.fund_draw)

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(doc="The net flow to the budget is what the rules pay out, less the deposit, and any extra.")
        def fund_payout(m: ConcreteModel) -> Relation:
            by_the_rules = m.fund_cover + m.fund_draw + m.fund_income - m.fund_deposit
            return m.fund_to_budget == by_the_rules + m.extra_fund_to_budget

        @m.Constraint(doc="Net lending is new loans, less repayments and interest, and any extra.")
        def fund_net_lending(m: ConcreteModel) -> Relation:
            return m.fund_lending == m.fund_loans - m.fund_repayments - m.fund_interest + m.extra_fund_lending

        @m.Constraint(doc="The budget gets the oil revenue, less deposits in the fund, plus what the fund pays out.")
        def oil_to_budget(m: ConcreteModel) -> Relation:
            return m.oil_budget == m.oil_revenue + m.fund_to_budget

        @m.Constraint(
            doc="The fund closes with what it has not paid out or lent. Equation 9 of the paper's reserve account."
        )
        def fund_accumulation(m: ConcreteModel) -> Relation:
            extra = m.extra_fund_to_budget + m.extra_fund_lending
            return m.closing_fund_balance == m.fund_assets - m.fund_cover - m.fund_draw - m.fund_loans - extra

        @m.Expression(m.deposit_ages, doc="Next year, each deposit is a year older.")
        def closing_past_deposits(m: ConcreteModel, age: int) -> Term:
            return m.fund_deposit if age == 1 else m.past_deposits[age - 1]

        @m.Expression(m.loan_ages, doc="Next year, each loan is a year older.")
        def closing_past_loans(m: ConcreteModel, age: int) -> Term:
            return m.fund_loans if age == 1 else m.past_loans[age - 1]

        @m.Expression(doc="Borrowers still owe the fund the unpaid parts of its recent loans.")
        def closing_fund_loans(m: ConcreteModel) -> Term:
            return sum(m.unpaid_share[age] * m.closing_past_loans[age] for age in m.loan_ages)

        oil_income = received_by(m, self.calibration.government, PaymentKind.OWN_LINE)
        m.government_oil_income = Expression(expr=oil_income, doc="Oil money in the budget")
        m.fund_balance = Expression(expr=m.closing_fund_balance, doc="Fund balance, end of year")
        m.fund_inflow = Expression(expr=m.fund_to_budget + m.fund_lending, doc="Net inflow from the fund")
        m.fund_lending_at_home = Expression(
            expr=m.exchange_rate * m.fund_lending, doc="Net lending by the fund, in home currency"
        )

    def calibrate(self, given: GivenValues) -> None:
        given.take_settings(["oil_ceiling", "draw_share", "loan_share", "loan_rate", "fund_return"])

    def follow_trends(self, given: GivenValues) -> None:
        rule = given.experiment.settings.word("oil_fund")
        given["has_fund"] = float(rule != "none")
        given["is_saving_fund"] = float(rule in ("saving", "share"))
        given["is_share_fund"] = float(rule == "share")
        given["ceiling_trend"] *= given.compounded("ceiling_growth")

    def clear_unused(self, given: GivenValues) -> None:
        rule = given.experiment.settings.word("oil_fund")
        if rule == "none":
            given["loan_share"] = 0
        if rule in ("none", "share"):
            given["oil_ceiling"] = given["ceiling_trend"] = 0
        if rule != "share":
            given["fund_share"] = 0
        if rule != "reserve":
            given["draw_share"] = given["reserve_account_return"] = 0
        if rule not in ("saving", "share"):
            given["fund_return"] = 0
        if not given["loan_share"].any():
            given["loan_rate"] = 0

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterator[Message]:
        # An empty fund is reported as empty, and not as the solver's rounding, which may be below zero.
        for name in _FLOWS:
            values = series[name].values
            is_rounding = np.abs(values) < _ROUNDING * self._base_revenue
            series[name] = replace(series[name], values=np.where(is_rounding, 0.0, values))
        is_overdrawn = series["fund_balance"].of() < -1e-9 * self._base_revenue
        if is_overdrawn.any():
            yield _OVERDRAWN.format(year=int(series["fund_balance"].periods[is_overdrawn.argmax()]))
