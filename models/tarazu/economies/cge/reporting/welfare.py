"""What each household gains, and from what."""

from dataclasses import replace

import numpy as np

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.frame.units import RELATIVE_GAIN, Series, quantities
from tarazu.sam.roles import FACTORS, Role
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message

GAINS = quantities(
    RELATIVE_GAIN,
    welfare_gain=Message("Gain, as a share of spending"),
    total_welfare_gain=Message("Gain of all households, as a share of spending"),
    gain_from_prices=Message("Gain from relative prices"),
    gain_from_earnings=Message("Gain from real earnings"),
    gain_from_transfers=Message("Gain from transfers, direct taxes and saving rates"),
)


def equivalent_variation(scenario: dict[str, Series], baseline: dict[str, Series]) -> Series:
    """The sum that, at the baseline's prices of the same year, would do for a household what the scenario does."""
    spare, cost = scenario["spare_spending"], scenario["cost_of_living"]
    gain: Floats = baseline["cost_of_living"].like(cost) * spare.values / cost.values - baseline["spare_spending"].like(
        spare
    )
    # A household's subsistence differs between the two only where its population does, and then in proportion.
    if not np.array_equal(scenario["subsistence"].values, baseline["subsistence"].values):
        needs, needs_before = (_size_of_subsistence(series["subsistence"], spare) for series in (scenario, baseline))
        rise = np.divide(needs - needs_before, needs_before, out=np.zeros_like(needs), where=needs_before > 0)
        gain += rise * (baseline["household_spending"].like(spare) - baseline["spare_spending"].like(spare))
    return replace(spare, values=gain)


def total_gain(gain: Series, baseline: dict[str, Series]) -> Series:
    """The equivalent variation of all households together, as a share of what they spend in the baseline."""
    spending = baseline["household_spending"].like(gain).sum(axis=1, keepdims=True)
    return Series([()], gain.periods, gain.values.sum(axis=1, keepdims=True) / spending)


def _size_of_subsistence(subsistence: Series, by_household: Series) -> Floats:
    sizes = np.zeros_like(by_household.values)
    for (_, household), quantity in zip(subsistence.keys, subsistence.values.T):
        sizes[:, by_household.column[household,]] += np.abs(quantity)
    return sizes


def sources_of_gain(
    calibration: Calibration, scenario: dict[str, Series], baseline: dict[str, Series], gain: Series
) -> dict[str, Series]:
    """The gain and its three sources, as shares of the baseline's spending. Incomes are deflated by the CPI."""
    earned_from, deflator = FACTORS | {Role.FIRM}, baseline["cpi"].values / scenario["cpi"].values

    def earnings(series: dict[str, Series]) -> Floats:
        cells, earned = series["sam_cell"], np.zeros_like(gain.values)
        for position, (receiver, payer) in enumerate(cells.keys):
            if (receiver,) in gain.column and calibration.sam.roles[payer] in earned_from:
                earned[:, gain.column[receiver,]] += cells.values[:, position]
        return earned

    spending = baseline["household_spending"].like(gain)
    more_spent = scenario["household_spending"].like(gain) * deflator - spending
    from_earnings = (earnings(scenario) * deflator - earnings(baseline)) * spending / baseline["income"].like(gain)
    parts = {
        "welfare_gain": gain.values,
        "gain_from_prices": gain.values - more_spent,
        "gain_from_earnings": from_earnings,
        "gain_from_transfers": more_spent - from_earnings,
    }
    return {name: replace(gain, values=part / spending) for name, part in parts.items()}
