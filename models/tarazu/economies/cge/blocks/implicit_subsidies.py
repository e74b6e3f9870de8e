"""Subsidies that stand in no cell of the SAM, because it values fuel at its low home price."""

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.base import Added, Calibration, grouped
from tarazu.economies.cge.block import BY_COMMODITY, Block, Payments
from tarazu.economies.cge.cells import Flow
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import RATE, VALUE, quantities
from tarazu.sam.roles import Role
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

PARAMETERS = declare(
    Parameter(
        "implicit_subsidy",
        Message("Share of a good's worth that home sales do not fetch"),
        0,
        Range(0, 0.98),
        RATE,
        BY_COMMODITY,
        Scope.RUN,
    )
)
RESULTS = quantities(VALUE, home_oil_rent=Message("The state's rent on oil sold at home"))


def prepare(base: Calibration, settings: Settings) -> Calibration:
    """Each subsidy goes round a circle of payments, so the SAM stays balanced."""
    subsidies = {c: share for c, share in settings.by_account("implicit_subsidy", base.goods).items() if share}
    if not subsidies:
        return base
    if not base.oil_good:
        raise InputError(
            Message("implicit_subsidy is oil that could have been exported. Set oil_activity to its account.")
        )
    if unsold := some(c for c in subsidies if c not in base.home_sales):
        raise InputError(
            Message("implicit_subsidy: {unsold} has no home sales to subsidise. Leave it out.", unsold=unsold)
        )
    oil, state, makers = base.oil_good, base.government, grouped(base.marketed, 1)
    collector = next(iter(base.having({Role.SALES_TAX})), state)
    amounts = {c: share / (1 - share) * base.home_sales[c] for c, share in subsidies.items()}
    added: list[Added] = []
    for c, value in amounts.items():
        for a, sales in makers[c].items() if c != oil else ():
            part = value * sales / base.commodity_output[c]
            added += [(Flow.INTERMEDIATE, oil, a, part), *([(Flow.MARKETED_OUTPUT, a, c, part)] * (a != c))]
        added += [(Flow.MARKETED_OUTPUT, base.oil_activity, oil, value)] * (base.oil_activity != oil)
        added += [(Flow.FACTOR_USE, base.oil_capital, base.oil_activity, value)]
        added += [(Flow.FACTOR_INCOME, state, base.oil_capital, value), (Role.SALES_TAX, collector, c, -value)]
        added += [(Flow.TAX_REVENUE, state, collector, -value)] * (collector != state)
    base = Calibration(base.sam, settings, added)
    base.implicit_rent = sum(amounts.values())
    base.take_from_owners(base.implicit_rent)
    return base


def payments(m: ConcreteModel, base: Calibration) -> Payments:
    if base.implicit_rent:
        share = base.implicit_rent / base.home_sales[base.oil_good]
        m.home_oil_rent = Expression(expr=share * m.home_price[base.oil_good] * m.home_sales[base.oil_good])
        yield base.government, base.oil_capital, m.home_oil_rent


BLOCK = Block(
    100, PARAMETERS, RESULTS, payments=payments, is_optional=True, prepare=prepare, structural=tuple(PARAMETERS)
)
