"""Ceilings on imports. A quota that binds earns a premium, and a slack quota changes nothing."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, log

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.equations.notation import balance, exogenous
from tarazu.economies.cge.equations.terms import Payment, PaymentKind, imports_at_border
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import BY_COMMODITY
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Settings, declare
from tarazu.frame.units import BALANCE, INDEX, NUMBER, RATE, VOLUME, quantities
from tarazu.solve.functions import Relation, Term, complementary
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


def quota_owner(calibration: Calibration, settings: Settings) -> str:
    owner = settings.word("quota_owner")
    return owner if owner in calibration.institutions else calibration.government


class Quotas(Extension):
    parameters = PARAMETERS
    results = RESULTS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        m.quota_premium = balance(m.imported_goods)
        m.import_quota = exogenous(m.imported_goods, start=1.0)
        m.import_trend = exogenous(m.imported_goods, start=self.calibration.imports)
        m.has_quota = exogenous(m.imported_goods)

        # A scenario without an owner is refused, but the model is built before that.
        owner = quota_owner(self.calibration, settings) or self.calibration.institutions[0]
        for c, premium in m.quota_premium.items():
            m.terms.import_rents[c] = premium
            m.terms.payments.append(Payment(owner, c, premium * imports_at_border(m, c), PaymentKind.PROPERTY_INCOME))

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(m.imported_goods, doc="Imports stay within their quota, and have a premium only where it binds.")
        def quota_ceiling(m: ConcreteModel, c: str) -> Relation:
            room = log(m.import_quota[c] * m.import_trend[c] / m.import_volume[c])
            return complementary(m.quota_premium[c], m.has_quota[c] * room + 1 - m.has_quota[c])

        @m.Expression(doc="Rent from quotas")
        def quota_rent(m: ConcreteModel) -> Term:
            return sum(m.quota_premium[c] * imports_at_border(m, c) for c in m.imported_goods)

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        if not quota_owner(self.calibration, experiment.settings):
            yield Message(
                "import_quota needs someone to get its rent, and this SAM has no government. Set quota_owner."
            )

    def follow_trends(self, given: GivenValues) -> None:
        given.grow_with_labour("import_trend")

    def follow_shocks(self, given: GivenValues) -> None:
        given["has_quota"] = given.is_shocked("import_quota").astype(float)
