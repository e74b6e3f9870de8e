"""Closures: which values are held and which adjust, and which choices a SAM cannot bear."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import BY_FACTOR, Block
from tarazu.economies.cge.flows import factor_closure
from tarazu.frame.parameters import Parameter, Scope, Settings, choice, declare
from tarazu.sam.roles import Role
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

PARAMETERS = declare(
    choice("foreign_closure", Message("Foreign closure"), "flexible-rate", "fixed-rate"),
    choice(
        "saving_closure",
        Message("Saving closure"),
        "savings-driven",
        "investment-driven",
        "balanced",
    ),
    choice(
        "government_closure",
        Message("Government closure"),
        "flexible-saving",
        "direct-tax",
        "fixed-saving-share",
    ),
    Parameter(
        "factor_closure",
        Message("Factor closure"),
        None,
        ("mobile", "specific", "unemployed", "wage-curve"),
        index=BY_FACTOR,
        scope=Scope.SCENARIO,
        source=Message("labour is mobile; capital and land are specific"),
    ),
)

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


def apply_closure(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    _require_possible(base, settings)

    def swap(held: str, freed: str) -> None:
        m.component(held).fix()
        m.component(freed).unfix()

    if not base.world:
        m.exchange_rate.fix()
    elif settings.word("foreign_closure") == "fixed-rate":
        swap("exchange_rate", "foreign_saving")

    if not base.investment_demand:
        m.real_investment.fix()
    if settings.word("saving_closure") == "investment-driven":
        swap("real_investment", "saving_shift")
    elif settings.word("saving_closure") == "balanced":
        swap("investment_share", "saving_shift")
        if base.government_demand:
            swap("government_share", "government_scale")

    if not base.revenue:
        m.government_saving_share.fix()
    if settings.word("government_closure") == "direct-tax":
        swap("government_saving", "direct_tax_shift")
    elif settings.word("government_closure") == "fixed-saving-share":
        swap("government_saving_share", "government_scale")

    for f in base.factor_supply:
        if factor_closure(base, settings, f) == "unemployed":
            m.real_factor_price[f].fix()
            m.factor_supply[f].unfix()
    for f in base.factors:
        if f not in base.distributed and f in base.to_world:
            m.to_abroad[f].unfix()
    for c in base.sold_from_stocks:
        m.stock_change[c].unfix()


def _require_possible(base: Calibration, settings: Settings) -> None:
    foreign, saving, government = (settings.word(f"{name}_closure") for name in ("foreign", "saving", "government"))
    closures = {f: factor_closure(base, settings, f) for f in base.factor_supply}
    oil_labour = [f for f, a in base.factor_use if a == base.oil_activity and closures[f] == "specific"]
    numeraire = settings.word("numeraire")
    stocks = some(base.having({Role.STOCKS}))
    merge = (
        Message(
            " If {stocks} hold fixed investment, merge them with {investment}.",
            stocks=stocks,
            investment=base.investment,
        )
        if stocks and base.investment
        else ""
    )
    reasons = {
        "saving_closure = balanced and government_closure = fixed-saving-share both set government consumption. "
        "Change one of them.": saving == "balanced" and government == "fixed-saving-share",
        f"government_closure = {government} needs a government that buys goods, and this SAM has none. "
        "Choose flexible-saving.": government == "fixed-saving-share" and not base.government_demand,
        "government_closure = direct-tax needs a government, and this SAM has none. Choose flexible-saving.": (
            government == "direct-tax" and not base.government
        ),
        f"saving_closure = {saving} needs an investment account that buys goods, and this SAM has none. "
        "Choose savings-driven.": saving != "savings-driven" and not base.investment_demand,
        "Without investment goods nothing absorbs a change in saving. Add an investment account that buys goods, or "
        f"choose flexible-rate with a government_closure of direct-tax or fixed-saving-share.{merge}": (
            not base.investment_demand
            and bool(
                (base.government and government == "flexible-saving")
                or (base.world and foreign == "fixed-rate")
                or base.stock_change
                or any(base.saving.values())
            )
        ),
        "foreign_closure = fixed-rate needs a rest of the world, and this SAM has none. Choose flexible-rate.": (
            foreign == "fixed-rate" and not base.world
        ),
        f"factor_closure = specific for {', '.join(oil_labour)} would fix oil output, which demand already sets. "
        "Choose mobile or unemployed for it.": bool(oil_labour),
        f"numeraire = {numeraire}: no activity hires this factor at a price. Choose another.": (
            numeraire not in ("cpi", "dpi", *base.factor_supply)
        ),
    }
    if refused := [f"{base.sam.origin.place}: {reason}" for reason, applies in reasons.items() if applies]:
        raise InputError(*refused)


BLOCK = Block(5, PARAMETERS, {}, add_equations=apply_closure, structural=tuple(PARAMETERS))
