"""Ceilings on imports. One that binds earns a premium, and a slack one changes nothing."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, Expression, log

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import (
    BY_COMMODITY,
    Block,
    Payments,
)
from tarazu.economies.cge.flows import imports_at_border, quota_owner
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Settings, declare
from tarazu.frame.units import (
    BALANCE,
    INDEX,
    NUMBER,
    RATE,
    VOLUME,
    quantities,
)
from tarazu.frame.variables import add_given, balance
from tarazu.solve.functions import Relation, complementary
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "import_quota",
        Message("Ceiling on imports, as a share of the base year's"),
        None,
        Range(0, 100, above=True),
        INDEX,
        BY_COMMODITY,
        source=Message("none; a change in per cent is from 1"),
    )
)
RESULTS = (
    quantities(RATE, quota_premium=Message("Quota premium"))
    | quantities(BALANCE, quota_rent=Message("Rent from quotas"))
    | quantities(VOLUME, import_trend=Message("Base imports, grown with labour"))
    | quantities(NUMBER, has_quota=Message("Whether a quota applies"))
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    zeros = dict.fromkeys(base.imports, 0.0)
    m.quota_premium = balance(zeros)
    add_given(m, import_quota=dict.fromkeys(base.imports, 1.0), import_trend=base.imports, has_quota=zeros)


def amend(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.terms.import_rents |= dict(m.quota_premium.items())
    m.rent_owner = quota_owner(base, settings) or base.institutions[0]


def payments(m: ConcreteModel, base: Calibration) -> Payments:
    for c, premium in m.quota_premium.items():
        yield m.rent_owner, c, premium * imports_at_border(m, c)


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.quota_rent = Expression(expr=sum(premium * imports_at_border(m, c) for c, premium in m.quota_premium.items()))

    @m.Constraint(list(base.imports), doc="Imports stay within their quota, and have a premium only where it binds.")
    def quota_ceiling(m: ConcreteModel, c: str) -> Relation:
        room = log(m.import_quota[c] * m.import_trend[c] / m.import_volume[c])
        return complementary(m.quota_premium[c], m.has_quota[c] * room + 1 - m.has_quota[c])


def follow_shocks(given: GivenValues, base: Calibration) -> None:
    given["has_quota"] = given.experiment.shocked("import_quota", given.years, given.keys("has_quota")).astype(float)


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    if not quota_owner(base, experiment.settings):
        yield Message("import_quota needs someone to get its rent, and this SAM has no government. Set quota_owner.")


BLOCK = Block(
    150,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    payments,
    is_optional=True,
    amend=amend,
    growing=("import_trend",),
    follow_shocks=follow_shocks,
    refusals=refusals,
)
