"""A second, official exchange rate for some imports. The budget pays the gap, and some of it leaks."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import (
    BY_COMMODITY,
    Block,
    Payments,
)
from tarazu.economies.cge.flows import imports_at_border, quota_owner
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import SHARE, Parameter, Range, Settings, declare
from tarazu.frame.units import (
    BALANCE,
    RATE,
    quantities,
)
from tarazu.frame.variables import add_given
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


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    add_given(m, official_rate=1.0, official_leakage=0.0, official_share=dict.fromkeys(base.imports, 0.0))


def amend(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    gaps = {c: (1 - m.official_rate) * share for c, share in m.official_share.items()}
    m.official_gap = Expression(expr=sum(gap * imports_at_border(m, c) for c, gap in gaps.items()))
    m.official_rent = Expression(expr=m.official_leakage * m.official_gap)
    m.terms.import_taxes |= {c: -(1 - m.official_leakage) * gap for c, gap in gaps.items()}
    m.leaks_to = quota_owner(base, settings)


def payments(m: ConcreteModel, base: Calibration) -> Payments:
    if m.leaks_to != base.government:
        yield m.leaks_to, base.government, m.official_rent


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    moved = any(one.name == "official_leakage" for one in experiment.releases) or any(
        any(shock.values) for shock in experiment.shocks_to("official_leakage")
    )
    if not base.government:
        yield Message("official_rate needs a government to pay the gap, and this SAM has none.")
    elif (moved or experiment.settings.number("official_leakage")) and m.leaks_to == base.government:
        yield Message(
            "official_leakage goes to a household or a firm. Set quota_owner to one of: {institutions}.",
            institutions=some(base.institutions),
        )


def notes(base: Calibration, experiment: Experiment) -> Iterator[Message]:
    if not {"official_rate", "official_share"} <= experiment.names | experiment.mentioned:
        yield _IDLE


BLOCK = Block(
    190,
    PARAMETERS,
    RESULTS,
    add_variables,
    payments=payments,
    is_optional=True,
    amend=amend,
    notes=notes,
    refusals=refusals,
)
