"""Closures: which values are held, and which adjust."""

from pyomo.core import ConcreteModel, Var

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.frame.parameters import Settings

SWAPS = (
    ("exchange_rate", "foreign_saving"),
    ("real_investment", "saving_shift"),
    ("investment_share", "saving_shift"),
    ("government_share", "government_scale"),
    ("government_saving", "direct_tax_shift"),
    ("government_saving_share", "government_scale"),
    ("real_factor_price", "factor_supply"),
)
"""Of each pair, a closure holds one and leaves the other to the model."""


def apply_closures(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    def swap(*, hold: Var, free: Var) -> None:
        hold.fix()
        free.unfix()

    if not calibration.world:
        m.exchange_rate.fix()
    elif settings.word("foreign_closure") == "fixed-rate":
        swap(hold=m.exchange_rate, free=m.foreign_saving)

    if not calibration.investment_demand:
        m.real_investment.fix()
    if settings.word("saving_closure") == "investment-driven":
        swap(hold=m.real_investment, free=m.saving_shift)
    elif settings.word("saving_closure") == "balanced":
        swap(hold=m.investment_share, free=m.saving_shift)
        if calibration.government_demand:
            swap(hold=m.government_share, free=m.government_scale)

    if not calibration.revenue:
        m.government_saving_share.fix()
    if settings.word("government_closure") == "direct-tax":
        swap(hold=m.government_saving, free=m.direct_tax_shift)
    elif settings.word("government_closure") == "fixed-saving-share":
        swap(hold=m.government_saving_share, free=m.government_scale)

    for f in m.surplus_factors:
        swap(hold=m.real_factor_price[f], free=m.factor_supply[f])

    # A factor that has no owner at home sends abroad whatever it earns.
    for f in m.factors:
        if f not in m.owned_factors and f in m.payers_abroad:
            m.to_abroad[f].unfix()
    # A good that is neither made nor imported comes out of stocks, in whatever quantity is bought.
    for c in calibration.sold_from_stocks:
        m.stock_change[c].unfix()
