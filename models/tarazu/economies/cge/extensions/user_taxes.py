"""Taxes on goods that differ by buyer. A VAT on consumption is `user_tax_rate[*,household]`."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.cells import Flow
from tarazu.economies.cge.equations.notation import exogenous, subset
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.parameters import from_sam
from tarazu.frame.parameters import Range, Settings, declare
from tarazu.frame.units import RATE
from tarazu.support.messages import Message

PARAMETERS = declare(
    from_sam(
        "user_tax_rate",
        Range(-0.99, 50),
        RATE,
        ("commodity", "buyer"),
        Message("Tax on a buyer's purchases (VAT)"),
    )
)


class UserTaxes(Extension):
    parameters = PARAMETERS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        purchases = (
            calibration.bought | calibration.cells[Flow.GOVERNMENT_DEMAND] | calibration.cells[Flow.INVESTMENT_DEMAND]
        )
        m.taxable_purchases = subset(purchases, 2, doc="Goods, each with a buyer that may be taxed on it")
        m.user_tax_rate = exogenous(
            m.taxable_purchases, start={(c, buyer): calibration.markup(buyer) - 1 for c, buyer in purchases}
        )
        for (c, buyer), rate in m.user_tax_rate.items():
            beyond_the_sam = rate - (m.base_markup[buyer] - 1)
            m.terms.add_surcharge(c, buyer, beyond_the_sam * m.price[c])
