"""Public debt. The SAM's transfers hold the interest on its trend, so only the excess bears more."""

from pyomo.core import ConcreteModel, Expression

from tarazu.arrays import Floats
from tarazu.economies.cge.base import Base
from tarazu.economies.cge.block import GROWTH, Block, Payments, Yearly
from tarazu.economies.cge.given import GivenValues
from tarazu.errors import InputError
from tarazu.frame.parameters import Parameter, Range, Settings, Use, declare
from tarazu.frame.variables import add_given
from tarazu.measures import BALANCE, RATE, REAL_BALANCE, quantities
from tarazu.text import Text

PARAMETERS = declare(
    Parameter(
        "public_debt",
        Text("Public debt, start of year", "بدهی دولت در آغاز سال"),
        0,
        Range(),
        REAL_BALANCE,
        use=Use.SCENARIO,
        is_behaviour=True,
    ),
    Parameter(
        "debt_interest_rate",
        Text("Real interest on public debt at home", "نرخ بهره حقیقی بدهی داخلی دولت"),
        0,
        GROWTH,
        RATE,
    ),
)
RESULTS = (
    quantities(REAL_BALANCE, public_debt_trend=("Trend of public debt", "روند بدهی دولت"))
    | quantities(
        BALANCE, debt_interest=("Interest paid at home, beyond the SAM's", "بهره پرداختی در داخل، افزون بر ماتریس")
    )
    | quantities(RATE, public_debt_to_gdp=("Public debt, as a share of GDP", "نسبت بدهی دولت به تولید ناخالص"))
)


def add_variables(m: ConcreteModel, base: Base, settings: Settings) -> None:
    if not base.government:
        raise InputError("Public debt needs a government, and this SAM has none.")
    add_given(m, public_debt=0.0, public_debt_trend=0.0, debt_interest_rate=0.0)
    excess = m.cpi * (m.public_debt - m.public_debt_trend)
    if m.component("foreign_debt") is not None:
        # A deficit that is financed abroad bears interest once.
        excess -= m.exchange_rate * (m.foreign_debt - m.foreign_debt_trend)
    m.debt_interest = Expression(expr=m.debt_interest_rate * excess)


def calibrate(given: GivenValues, base: Base) -> None:
    given["public_debt_trend"] = given["public_debt"]


def payments(m: ConcreteModel, base: Base) -> Payments:
    lenders = {i: base.saving[i] for i in base.institutions if base.saving[i] > 0}
    lenders = lenders or {i: base.income[i] for i in base.institutions}
    for i, weight in lenders.items():
        yield i, base.government, weight / sum(lenders.values()) * m.debt_interest


def add_equations(m: ConcreteModel, base: Base, settings: Settings) -> None:
    m.public_debt_to_gdp = Expression(expr=m.cpi * m.public_debt / m.gdp)


class PublicDebt(Yearly):
    def __init__(self, given: GivenValues, base: Base) -> None:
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
