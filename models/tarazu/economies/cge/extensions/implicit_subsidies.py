"""Subsidies that stand in no cell of the SAM, because it values fuel at its low home price."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import AddedCell, Calibration
from tarazu.economies.cge.calibration.cells import Flow
from tarazu.economies.cge.calibration.matrices import by_column
from tarazu.economies.cge.equations.notation import calibrated
from tarazu.economies.cge.equations.terms import Payment, PaymentKind
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions.oil import Oil, OilAccounts, has_oil, oil_accounts
from tarazu.economies.cge.parameters import BY_COMMODITY
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import RATE, VALUE, quantities
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term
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


class ImplicitSubsidies(Extension):
    parameters = PARAMETERS
    results = RESULTS
    structural = ("implicit_subsidy",)

    @classmethod
    def prepare(cls, calibration: Calibration, settings: Settings) -> Calibration:
        shares = {c: share for c, share in settings.by_account("implicit_subsidy", calibration.goods).items() if share}
        if not shares:
            return calibration
        if not has_oil(settings):
            raise InputError(
                Message("implicit_subsidy is oil that could have been exported. Set oil_activity to its account.")
            )
        if unsold := some(c for c in shares if c not in calibration.home_sales):
            raise InputError(
                Message("implicit_subsidy: {unsold} has no home sales to subsidise. Leave it out.", unsold=unsold)
            )
        oil = oil_accounts(calibration, settings)
        subsidies = {c: share / (1 - share) * calibration.home_sales[c] for c, share in shares.items()}
        added = [cell for c, subsidy in subsidies.items() for cell in _circle_of_payments(calibration, oil, c, subsidy)]
        with_subsidies = Oil.prepare(Calibration(calibration.sam, settings, added), settings)
        with_subsidies.implicit_rent = sum(subsidies.values())
        with_subsidies.take_from_owners(oil.capital, with_subsidies.implicit_rent)
        return with_subsidies

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        if not calibration.implicit_rent:
            return
        oil = oil_accounts(calibration, settings)
        m.home_rent_share = calibrated(
            m.oil_home_goods,
            lambda c: calibration.implicit_rent / calibration.home_sales[c],
            doc="The state's share of the value of oil that is sold at home",
        )

        @m.Expression(doc="The state's rent on oil sold at home")
        def home_oil_rent(m: ConcreteModel) -> Term:
            return sum(m.home_rent_share[c] * m.home_price[c] * m.home_sales[c] for c in m.oil_home_goods)

        m.terms.payments.append(Payment(calibration.government, oil.capital, m.home_oil_rent, PaymentKind.OWN_LINE))


def _circle_of_payments(calibration: Calibration, oil: OilAccounts, c: str, subsidy: float) -> Iterator[AddedCell]:
    """The subsidy goes from the good to its makers, to oil, to the state and back to the good, so the SAM balances."""
    if c != oil.good:
        for a, sales in by_column(calibration.marketed)[c].items():
            part = subsidy * sales / calibration.commodity_output[c]
            yield AddedCell(Flow.INTERMEDIATE, oil.good, a, part)
            if a != c:
                yield AddedCell(Flow.MARKETED_OUTPUT, a, c, part)
    if oil.activity != oil.good:
        yield AddedCell(Flow.MARKETED_OUTPUT, oil.activity, oil.good, subsidy)
    yield AddedCell(Flow.FACTOR_USE, oil.capital, oil.activity, subsidy)
    yield AddedCell(Flow.FACTOR_INCOME, calibration.government, oil.capital, subsidy)
    collector = next(iter(calibration.having({Role.SALES_TAX})), calibration.government)
    yield AddedCell(Role.SALES_TAX, collector, c, -subsidy)
    if collector != calibration.government:
        yield AddedCell(Flow.TAX_REVENUE, calibration.government, collector, -subsidy)
