"""Taxes on goods that differ by buyer. A VAT on consumption is `user_tax_rate[*,household]`."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import Block, from_sam
from tarazu.economies.cge.cells import Flow
from tarazu.frame.parameters import Range, Settings, declare
from tarazu.frame.units import RATE
from tarazu.frame.variables import add_given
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


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    pairs = base.bought | base.cells[Flow.GOVERNMENT_DEMAND] | base.cells[Flow.INVESTMENT_DEMAND]
    add_given(m, user_tax_rate={(c, buyer): base.markup(buyer) - 1 for c, buyer in pairs})


def amend(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    for (c, buyer), rate in m.user_tax_rate.items():
        m.terms.surcharge((c, buyer), (rate - (base.markup(buyer) - 1)) * m.price[c])


BLOCK = Block(120, PARAMETERS, {}, add_variables, is_optional=True, amend=amend)
