"""Closures: which values are held and which adjust, and which choices a SAM cannot bear."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Base
from tarazu.economies.cge.markets import factor_closure
from tarazu.economies.parameters import Settings
from tarazu.errors import InputError
from tarazu.sam.roles import Role
from tarazu.text import some


def apply_closure(m: ConcreteModel, b: Base, settings: Settings) -> None:
    def swap(held: str, freed: str) -> None:
        m.component(held).fix()
        m.component(freed).unfix()

    if not b.world:
        m.exchange_rate.fix()
    elif settings.word("foreign_closure") == "fixed-rate":
        swap("exchange_rate", "foreign_saving")

    if not b.investment_demand:
        m.real_investment.fix()
    if settings.word("saving_closure") == "investment-driven":
        swap("real_investment", "saving_shift")
    elif settings.word("saving_closure") == "balanced":
        swap("investment_share", "saving_shift")
        if b.government_demand:
            swap("government_share", "government_scale")

    if not b.revenue:
        m.government_saving_share.fix()
    if settings.word("government_closure") == "direct-tax":
        swap("government_saving", "direct_tax_shift")
    elif settings.word("government_closure") == "fixed-saving-share":
        swap("government_saving_share", "government_scale")

    for f in b.factor_supply:
        if factor_closure(b, settings, f) == "unemployed":
            m.real_factor_price[f].fix()
            m.factor_supply[f].unfix()
    for f in b.factors:
        if f not in b.distributed and f in b.to_world:
            m.to_abroad[f].unfix()
    for c in b.sold_from_stocks:
        m.stock_change[c].unfix()


def require_possible_closure(b: Base, settings: Settings) -> None:
    foreign, saving, government = (settings.word(f"{name}_closure") for name in ("foreign", "saving", "government"))
    closures = {f: factor_closure(b, settings, f) for f in b.factor_supply}
    oil_labour = [f for f, a in b.factor_use if a == b.oil_activity and closures[f] == "specific"]
    numeraire = settings.word("numeraire")
    stocks = some(b.having({Role.STOCKS}))
    merge = f" If {stocks} hold fixed investment, merge them with {b.investment}." if stocks and b.investment else ""
    reasons = {
        "saving_closure = balanced and government_closure = fixed-saving-share both set government consumption. "
        "Change one of them.": saving == "balanced" and government == "fixed-saving-share",
        f"government_closure = {government} needs a government that buys goods, and this SAM has none. "
        "Choose flexible-saving.": government == "fixed-saving-share" and not b.government_demand,
        "government_closure = direct-tax needs a government, and this SAM has none. Choose flexible-saving.": (
            government == "direct-tax" and not b.government
        ),
        f"saving_closure = {saving} needs an investment account that buys goods, and this SAM has none. "
        "Choose savings-driven.": saving != "savings-driven" and not b.investment_demand,
        "Without investment goods nothing absorbs a change in saving. Add an investment account that buys goods, or "
        f"choose flexible-rate with a government_closure of direct-tax or fixed-saving-share.{merge}": (
            not b.investment_demand
            and bool(
                (b.government and government == "flexible-saving")
                or (b.world and foreign == "fixed-rate")
                or b.stock_change
                or any(b.saving.values())
            )
        ),
        "foreign_closure = fixed-rate needs a rest of the world, and this SAM has none. Choose flexible-rate.": (
            foreign == "fixed-rate" and not b.world
        ),
        f"factor_closure = specific for {', '.join(oil_labour)} would fix oil output, which demand already sets. "
        "Choose mobile or unemployed for it.": bool(oil_labour),
        f"numeraire = {numeraire}: no activity hires this factor at a price. Choose another.": (
            numeraire not in ("cpi", "dpi", *b.factor_supply)
        ),
    }
    if refused := [f"{b.sam.origin.place}: {reason}" for reason, applies in reasons.items() if applies]:
        raise InputError(*refused)
