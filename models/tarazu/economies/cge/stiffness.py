"""How much an activity's use of a factor gives way to that factor's rent, estimated from the SAM's shares.

Where it hardly does, as for offices that only capital makes and only firms rent, a fixed stock has no sensible rent:
a little more demand multiplies it, a little less takes it to zero, and investment then overshoots year after year.
"""

from collections.abc import Mapping

from tarazu.economies.cge.base import Calibration, Pairs, grouped, totals
from tarazu.frame.parameters import Settings
from tarazu.sam.roles import Role

_RIGID = 0.05
"""At this elasticity, 1% more demand raises a rent by 20%."""
_TRADE, _MAKERS = 2.0, 6.0


def demand_elasticities(base: Calibration, substitution: Mapping[str, float]) -> Pairs:
    """By factor and activity. The elasticity of substitution is 1 where none is given."""
    by_households, products = totals(base.consumption, 0), grouped(base.made, 0)

    def of_good(c: str, made: float) -> float:
        output, supply = base.commodity_output.get(c), base.supply.get(c, 0.0)
        if not output or c not in base.home_sales:
            return _TRADE
        imported, exported = base.import_cost.get(c, 0.0) / base.supply_cost[c], 1 - base.home_sales[c] / output
        at_home = _TRADE * imported + (1 - imported) * max(by_households.get(c, 0.0), 0.0) / supply
        return _MAKERS * max(1 - made / output, 0.0) + _TRADE * exported + (1 - exported) * at_home

    of_output = {a: sum(v * of_good(c, v) for c, v in products[a].items()) / base.output[a] for a in base.factor_cost}
    return {
        (f, a): substitution.get(a, 1.0) * (1 - value / base.factor_cost[a]) + value / base.output[a] * of_output[a]
        for (f, a), value in base.factor_use.items()
    }


def on_loan(base: Calibration, settings: Settings) -> set[tuple[str, str]]:
    """The uses of a specific factor that borrow it from the others, at its mean rent. A stated closure stands."""
    rigid = {
        (f, a)
        for (f, a), elasticity in demand_elasticities(base, {}).items()
        if elasticity < _RIGID and base.sam.roles[f] is not Role.LABOUR and not settings.word("factor_closure", (f,))
    }
    lent = totals({pair: base.factor_use[pair] for pair in rigid}, 0)
    return {(f, a) for f, a in rigid if lent[f] < 0.5 * base.factor_supply[f]}
