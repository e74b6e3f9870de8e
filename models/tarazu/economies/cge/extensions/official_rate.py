"""A second, official exchange rate for some imports. The budget pays the gap, and some of it leaks."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.equations.notation import exogenous
from tarazu.economies.cge.equations.terms import Payment, imports_at_border
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions.quotas import quota_owner
from tarazu.economies.cge.parameters import BY_COMMODITY
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import SHARE, Parameter, Range, Settings, declare
from tarazu.frame.units import BALANCE, RATE, quantities
from tarazu.solve.functions import Term
from tarazu.support.messages import Message
from tarazu.support.text import some

PARAMETERS = declare(
    Parameter(
        "official_rate",
        Message("Official exchange rate, as a share of the market's"),
        1,
        Range(0, 5, above=True),
        RATE,
    ),
    Parameter(
        "official_share",
        Message("Share of imports at the official rate"),
        0,
        SHARE,
        RATE,
        BY_COMMODITY,
    ),
    Parameter("official_leakage", Message("Share of the gap that does not reach prices"), 0, SHARE, RATE),
)
RESULTS = quantities(
    BALANCE,
    official_gap=Message("Cost of the official rate to the budget"),
    official_rent=Message("Rent from the official rate"),
)
_IDLE = Message(
    "The official rate has no effect: it needs both an official_rate other than 1 and an official_share for some good."
)


class OfficialRate(Extension):
    parameters = PARAMETERS
    results = RESULTS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        m.official_rate = exogenous(start=1.0)
        m.official_leakage = exogenous()
        m.official_share = exogenous(m.imported_goods)

        def discount(c: str) -> Term:
            return (1 - m.official_rate) * m.official_share[c]

        @m.Expression(doc="Cost of the official rate to the budget")
        def official_gap(m: ConcreteModel) -> Term:
            return sum(discount(c) * imports_at_border(m, c) for c in m.imported_goods)

        m.official_rent = Expression(expr=m.official_leakage * m.official_gap, doc="Rent from the official rate")

        m.terms.import_taxes |= {c: -(1 - m.official_leakage) * discount(c) for c in m.imported_goods}
        owner = quota_owner(self.calibration, settings)
        if owner != self.calibration.government:
            m.terms.payments.append(Payment(owner, self.calibration.government, m.official_rent))

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        leaks = (
            experiment.settings.number("official_leakage")
            or any(release.name == "official_leakage" for release in experiment.releases)
            or any(any(shock.values) for shock in experiment.shocks_to("official_leakage"))
        )
        if not self.calibration.government:
            yield Message("official_rate needs a government to pay the gap, and this SAM has none.")
        elif leaks and quota_owner(self.calibration, experiment.settings) == self.calibration.government:
            yield Message(
                "official_leakage goes to a household or a firm. Set quota_owner to one of: {institutions}.",
                institutions=some(self.calibration.institutions),
            )

    def notes(self, experiment: Experiment) -> Iterator[Message]:
        if not {"official_rate", "official_share"} <= experiment.names | experiment.mentioned:
            yield _IDLE
