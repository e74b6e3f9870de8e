"""Public debt. The SAM's transfers hold the interest on its trend, so only the excess bears more."""

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import GROWTH, Block, Payments, Yearly
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import BALANCE, RATE, REAL_BALANCE, quantities
from tarazu.frame.variables import add_given
from tarazu.support.arrays import Floats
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
    quantities(REAL_BALANCE, public_debt_trend=Message("Trend of public debt"))
    | quantities(BALANCE, debt_interest=Message("Interest paid at home, beyond the SAM's"))
    | quantities(RATE, public_debt_to_gdp=Message("Public debt, as a share of GDP"))
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    if not base.government:
        raise InputError(Message("Public debt needs a government, and this SAM has none."))
    add_given(m, public_debt=0.0, public_debt_trend=0.0, debt_interest_rate=0.0)
    excess = m.cpi * (m.public_debt - m.public_debt_trend)
    if m.component("foreign_debt") is not None:
        # A deficit that is financed abroad bears interest once.
        excess -= m.exchange_rate * (m.foreign_debt - m.foreign_debt_trend)
    m.debt_interest = Expression(expr=m.debt_interest_rate * excess)


def calibrate(given: GivenValues, base: Calibration) -> None:
    given["public_debt_trend"] = given["public_debt"]


def payments(m: ConcreteModel, base: Calibration) -> Payments:
    lenders = {i: base.saving[i] for i in base.institutions if base.saving[i] > 0}
    lenders = lenders or {i: base.income[i] for i in base.institutions}
    for i, weight in lenders.items():
        yield i, base.government, weight / sum(lenders.values()) * m.debt_interest


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.public_debt_to_gdp = Expression(expr=m.cpi * m.public_debt / m.gdp)


class PublicDebt(Yearly):
    def __init__(self, given: GivenValues, base: Calibration) -> None:
        self._given, self._debt = given, float(given["public_debt"][0, 0])

    def put_in(self, values: Floats, t: int) -> None:
        values[self._given.place("public_debt")] = self._debt

    def accumulate(self, solved: Floats, t: int) -> None:
        self._debt += solved[self._given.place("government_deficit")] / solved[self._given.place("cpi")]


BLOCK = Block(
    230,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    payments,
    is_optional=True,
    calibrate=calibrate,
    growing=("public_debt_trend",),
    yearly=PublicDebt,
)
