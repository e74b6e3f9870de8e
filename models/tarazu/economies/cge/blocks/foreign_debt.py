"""Foreign debt. The SAM's transfers hold the interest on its trend, so only the excess bears more."""

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import GROWTH, Block, Payments, Yearly
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import FOREIGN, RATE, quantities
from tarazu.frame.variables import add_given
from tarazu.support.arrays import Floats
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
    foreign_debt_trend=Message("Trend of foreign debt"),
    foreign_interest=Message("Interest paid abroad, beyond the SAM's"),
) | quantities(RATE, foreign_debt_to_gdp=Message("Foreign debt, as a share of GDP"))


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    if not base.government or not base.world:
        raise InputError(Message("Foreign debt needs a government and a rest of the world, and this SAM lacks one."))
    add_given(m, foreign_debt=0.0, foreign_debt_trend=0.0, foreign_interest_rate=0.0)
    m.foreign_interest = Expression(expr=m.foreign_interest_rate * (m.foreign_debt - m.foreign_debt_trend))


def calibrate(given: GivenValues, base: Calibration) -> None:
    given["foreign_debt_trend"] = given["foreign_debt"]


def payments(m: ConcreteModel, base: Calibration) -> Payments:
    yield base.world, base.government, m.exchange_rate * m.foreign_interest


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.foreign_debt_to_gdp = Expression(expr=m.exchange_rate * m.foreign_debt / m.gdp)


class ForeignDebt(Yearly):
    def __init__(self, given: GivenValues, base: Calibration) -> None:
        self._given, self._debt = given, float(given["foreign_debt"][0, 0])

    def put_in(self, values: Floats, t: int) -> None:
        values[self._given.place("foreign_debt")] = self._debt

    def accumulate(self, solved: Floats, t: int) -> None:
        self._debt += solved[self._given.place("foreign_saving")]


BLOCK = Block(
    220,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    payments,
    is_optional=True,
    calibrate=calibrate,
    growing=("foreign_debt_trend",),
    yearly=ForeignDebt,
)
