"""Public investment, which builds capital that raises every activity's productivity."""

import numpy as np
from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import Block, Yearly
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.parameters import SHARE, Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import NUMBER, RATE, VOLUME, quantities
from tarazu.frame.variables import add_given
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message
from tarazu.support.text import amount

PARAMETERS = declare(
    Parameter(
        "public_investment_share",
        Message("Public share of the SAM's investment"),
        0,
        Range(0, 0.99),
        RATE,
        scope=Scope.RUN,
    ),
    Parameter(
        "public_investment",
        Message("Public investment"),
        None,
        Range(0),
        VOLUME,
        source=Message("public_investment_share of the SAM's investment"),
    ),
    Parameter("public_depreciation", Message("Depreciation of public capital"), 0.05, SHARE, RATE),
    Parameter(
        "public_capital_elasticity",
        Message("Response of productivity to public capital"),
        0.1,
        Range(0, 1),
        NUMBER,
        is_behaviour=True,
    ),
)
RESULTS = quantities(
    VOLUME,
    public_capital=Message("Public capital, start of year"),
    public_capital_trend=Message("Trend of public capital"),
    private_investment=Message("Private investment"),
)


def _usual(base: Calibration, settings: Settings) -> float:
    return settings.number("public_investment_share") * sum(base.investment_demand.values())


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    if not _usual(base, settings) > 0:
        raise InputError(
            Message(
                "Public investment needs its share of the SAM's investment, which must be above zero. Add under "
                "[set]: public_investment_share = 0.25"
            )
        )
    stocks = dict.fromkeys(("public_capital", "public_capital_trend"), base.gdp)
    add_given(m, public_investment=_usual(base, settings), public_capital_elasticity=0.1, **stocks)
    m.private_investment = Expression(expr=m.real_investment - m.public_investment)


def amend(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.terms.productivity *= (m.public_capital / m.public_capital_trend) ** m.public_capital_elasticity


class PublicCapital(Yearly):
    def __init__(self, given: GivenValues, base: Calibration) -> None:
        settings, self._given = given.experiment.settings, given
        self._usual = _usual(base, settings) * given.population[:, 0]
        self._depreciation = given.experiment.path("public_depreciation", given.years)[:, 0]
        if (wear := settings.number("labour_growth") + settings.number("public_depreciation")) <= 0:
            raise InputError(
                Message("labour_growth + public_depreciation must be above zero, to give public capital a start.")
            )
        self._stocks = np.full(2, self._usual[0] / wear)

    def inputs(self) -> list[Floats]:
        return [self._depreciation[:-1], self._stocks]

    def put_in(self, values: Floats, t: int) -> None:
        values[[self._given.place("public_capital"), self._given.place("public_capital_trend")]] = self._stocks

    def accumulate(self, solved: Floats, t: int) -> None:
        invested, total = (solved[self._given.place(name)] for name in ("public_investment", "real_investment"))
        if invested > total:
            raise SolveError(
                Message(
                    "public_investment, {invested}, exceeds all investment, {total}. Lower it, or raise saving "
                    "to pay for it.",
                    invested=amount(invested),
                    total=amount(total),
                )
            )
        self._stocks = (1 - self._depreciation[t]) * self._stocks + [invested, self._usual[t]]


BLOCK = Block(
    200,
    PARAMETERS,
    RESULTS,
    add_variables,
    is_optional=True,
    amend=amend,
    structural=("public_investment_share",),
    growing=("public_investment",),
    yearly=PublicCapital,
)
