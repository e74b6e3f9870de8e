"""What each household gains, and from what."""

from dataclasses import replace

import numpy as np

from tarazu.economies.cge.base import Calibration
from tarazu.frame.units import RELATIVE_GAIN, Series, quantities
from tarazu.sam.roles import FACTORS, Role
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message

GAINS = quantities(
    RELATIVE_GAIN,
    welfare_gain=Message("Gain, as a share of spending"),
    gain_from_prices=Message("Gain from relative prices"),
    gain_from_earnings=Message("Gain from real earnings"),
    gain_from_transfers=Message("Gain from transfers, direct taxes and saving rates"),
)


def equivalent_variation(new: dict[str, Series], old: dict[str, Series]) -> Series:
    """The sum that, at the baseline's prices of the same year, would do for a household what the scenario does."""
    spare, cost = new["spare_spending"], new["cost_of_living"]
    gain: Floats = old["cost_of_living"].like(cost) * spare.values / cost.values - old["spare_spending"].like(spare)
    # Subsistence differs between the two only where labour grows differently, and then in proportion.
    if not np.array_equal(new["subsistence"].values, old["subsistence"].values):
        ratio = np.abs(new["subsistence"].values).sum(axis=1) / np.abs(old["subsistence"].values).sum(axis=1)
        gain += (ratio[:, None] - 1) * (old["household_spending"].like(spare) - old["spare_spending"].like(spare))
    return replace(spare, values=gain)


def sources_of_gain(
    base: Calibration, new: dict[str, Series], old: dict[str, Series], gain: Series
) -> dict[str, Series]:
    """Shares of the baseline's spending that add up to the gain. Incomes are deflated by the CPI."""
    earned_from, deflator = FACTORS | {Role.FIRM}, old["cpi"].values / new["cpi"].values

    def earnings(series: dict[str, Series]) -> Floats:
        cells, earned = series["sam_cell"], np.zeros_like(gain.values)
        for at, (row, column) in enumerate(cells.keys):
            if (row,) in gain.column and base.sam.roles[column] in earned_from:
                earned[:, gain.column[row,]] += cells.values[:, at]
        return earned

    spending = old["household_spending"].like(gain)
    more_spent = new["household_spending"].like(gain) * deflator - spending
    from_earnings = (earnings(new) * deflator - earnings(old)) * spending / old["income"].like(gain)
    parts = (gain.values, gain.values - more_spent, from_earnings, more_spent - from_earnings)
    return {name: replace(gain, values=part / spending) for name, part in zip(GAINS, parts)}
