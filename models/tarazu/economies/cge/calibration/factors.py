"""How each factor's market works, and how far an activity's use of a factor responds to the factor's rent.

Where the use hardly responds, as for offices that only capital makes and only firms rent, a fixed stock has no sensible
rent. A little more demand multiplies it, a little less takes it to zero, and investment overshoots year after year.
"""

from typing import NamedTuple

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.matrices import by_row, row_totals
from tarazu.frame.parameters import Settings
from tarazu.sam.roles import Role

_RIGID = 0.05
"""At this elasticity, 1% more demand raises a rent by 20%."""
_TRADE_ELASTICITY = 2.0
_ELASTICITY_BETWEEN_MAKERS = 6.0


def factor_closure(calibration: Calibration, settings: Settings, factor: str) -> str:
    usual = "mobile" if calibration.sam.roles[factor] is Role.LABOUR else "specific"
    return settings.word("factor_closure", (factor,)) or usual


class FactorDemand(NamedTuple):
    """The two parts of the elasticity of an activity's demand for a factor, as the SAM's shares suggest them."""

    other_factors_share: float
    output_effect: float

    def elasticity(self, substitution: float) -> float:
        return substitution * self.other_factors_share + self.output_effect


def factor_demands(calibration: Calibration) -> dict[tuple[str, str], FactorDemand]:
    """The demand of each activity for each factor, by factor and activity."""
    consumed = row_totals(calibration.consumption)
    products = by_row(calibration.made)

    def demand_for_good(c: str, made: float) -> float:
        output = calibration.commodity_output.get(c)
        if not output or c not in calibration.home_sales:
            return _TRADE_ELASTICITY
        imported = calibration.import_cost.get(c, 0.0) / calibration.supply_cost[c]
        exported = 1 - calibration.home_sales[c] / output
        at_home = _TRADE_ELASTICITY * imported + (1 - imported) * max(consumed.get(c, 0.0), 0.0) / calibration.supply[c]
        from_other_makers = _ELASTICITY_BETWEEN_MAKERS * max(1 - made / output, 0.0)
        return from_other_makers + _TRADE_ELASTICITY * exported + (1 - exported) * at_home

    demand_for_output = {
        a: sum(made * demand_for_good(c, made) for c, made in products[a].items()) / calibration.output[a]
        for a in calibration.factor_cost
    }
    return {
        (f, a): FactorDemand(1 - paid / calibration.factor_cost[a], paid / calibration.output[a] * demand_for_output[a])
        for (f, a), paid in calibration.factor_use.items()
    }


def borrowing_uses(calibration: Calibration, settings: Settings) -> list[tuple[str, str]]:
    """The rigid uses of a specific factor, which borrow it from the others. A closure that the run states stands."""
    rigid = {
        (f, a): calibration.factor_use[f, a]
        for (f, a), demand in factor_demands(calibration).items()
        if demand.elasticity(substitution=1.0) < _RIGID
        and calibration.sam.roles[f] is not Role.LABOUR
        and not settings.word("factor_closure", (f,))
    }
    borrowed = row_totals(rigid)
    return [(f, a) for f, a in rigid if borrowed[f] < 0.5 * calibration.factor_supply[f]]
