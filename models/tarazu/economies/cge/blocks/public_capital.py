"""Public investment, which builds capital that raises every activity's productivity."""

import numpy as np
from pyomo.core import ConcreteModel, Expression

from tarazu.arrays import Floats
from tarazu.economies.cge.base import Base
from tarazu.economies.cge.block import Block, Yearly
from tarazu.economies.cge.given import GivenValues
from tarazu.errors import InputError, SolveError
from tarazu.frame.parameters import SHARE, Parameter, Range, Settings, Use, declare
from tarazu.frame.variables import add_given
from tarazu.measures import NUMBER, RATE, VOLUME, quantities
from tarazu.text import Text, amount

PARAMETERS = declare(
    Parameter(
        "public_investment_share",
        Text("Public share of the SAM's investment", "سهم دولت از سرمایه‌گذاری ماتریس"),
        0,
        Range(0, 0.99),
        RATE,
        use=Use.RUN,
    ),
    Parameter(
        "public_investment",
        Text("Public investment", "سرمایه‌گذاری دولتی"),
        None,
        Range(0),
        VOLUME,
        source="public_investment_share of the SAM's investment",
    ),
    Parameter(
        "public_depreciation", Text("Depreciation of public capital", "نرخ استهلاک سرمایه دولتی"), 0.05, SHARE, RATE
    ),
    Parameter(
        "public_capital_elasticity",
        Text("Response of productivity to public capital", "کشش بهره‌وری به سرمایه دولتی"),
        0.1,
        Range(0, 1),
        NUMBER,
        is_behaviour=True,
    ),
)
RESULTS = quantities(
    VOLUME,
    public_capital=("Public capital, start of year", "سرمایه دولتی در آغاز سال"),
    public_capital_trend=("Trend of public capital", "روند سرمایه دولتی"),
    private_investment=("Private investment", "سرمایه‌گذاری خصوصی"),
)


def _usual(base: Base, settings: Settings) -> float:
    return settings.number("public_investment_share") * sum(base.investment_demand.values())


def add_variables(m: ConcreteModel, base: Base, settings: Settings) -> None:
    if not _usual(base, settings) > 0:
        raise InputError(
            "Public investment needs its share of the SAM's investment, which must be above zero. Add under [set]: "
            "public_investment_share = 0.25"
        )
    stocks = dict.fromkeys(("public_capital", "public_capital_trend"), base.gdp)
    add_given(m, public_investment=_usual(base, settings), public_capital_elasticity=0.1, **stocks)
    m.private_investment = Expression(expr=m.real_investment - m.public_investment)


def amend(m: ConcreteModel, base: Base, settings: Settings) -> None:
    m.terms.productivity *= (m.public_capital / m.public_capital_trend) ** m.public_capital_elasticity


class PublicCapital(Yearly):
    def __init__(self, given: GivenValues, base: Base) -> None:
        settings, self._given = given.experiment.settings, given
        self._usual = _usual(base, settings) * given.population[:, 0]
        self._depreciation = given.experiment.path("public_depreciation", given.years)[:, 0]
        if (wear := settings.number("labour_growth") + settings.number("public_depreciation")) <= 0:
            raise InputError("labour_growth + public_depreciation must be above zero, to give public capital a start.")
        self._stocks = np.full(2, self._usual[0] / wear)

    def inputs(self) -> list[Floats]:
        return [self._depreciation[:-1], self._stocks]

    def put_in(self, values: Floats, t: int) -> None:
        values[[self._given.place("public_capital"), self._given.place("public_capital_trend")]] = self._stocks

    def accumulate(self, solved: Floats, t: int) -> None:
        invested, total = (solved[self._given.place(name)] for name in ("public_investment", "real_investment"))
        if invested > total:
            raise SolveError(
                f"public_investment, {amount(invested)}, exceeds all investment, {amount(total)}. Lower it, or raise "
                "saving to pay for it."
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
