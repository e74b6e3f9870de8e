"""The linear expenditure system that reproduces the SAM's consumption, for given elasticities."""

from typing import NamedTuple

import numpy as np

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.parameters import Settings
from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message


class Purchases(NamedTuple):
    """Arrays with an entry for each good that a household consumes. The goods that it buys come first."""

    household: Ints
    """The number of the household."""
    spent: Floats
    income_elasticity: Floats
    """These are rescaled, so that each household's marginal shares add up to one."""


def household_purchases(calibration: Calibration, settings: Settings) -> Purchases:
    numbers = {h: number for number, h in enumerate(calibration.spending)}
    household = np.array([numbers[h] for *_, h in (*calibration.consumption, *calibration.home_consumption)])
    spent = np.array([*calibration.consumption.values(), *calibration.home_consumption.values()])
    # A home-made good has an income elasticity of 1.
    stated = np.ones(len(spent))
    stated[: len(calibration.consumption)] = settings.numbers("income_elasticity", list(calibration.consumption))
    weighted = np.bincount(household, spent * stated)
    if (weighted <= 0).any():
        h = list(numbers)[int(weighted.argmin())]
        raise InputError(
            Message("income_elasticity[*,{h}] leaves {h} nothing to spend more on. Raise it for some good.", h=h)
        )
    return Purchases(household, spent, stated * (np.bincount(household, spent) / weighted)[household])


def calibrate_households(given: GivenValues, calibration: Calibration) -> None:
    settings = given.experiment.settings
    household, spent, income_elasticity = household_purchases(calibration, settings)
    spending = np.array(list(calibration.spending.values()))
    marginal_shares = spent * income_elasticity / spending[household]
    spare_spending = spending / -settings.numbers("frisch", given.keys("spare_spending"))
    subsistence = spent - marginal_shares * spare_spending[household]

    bought = len(calibration.consumption)
    given["marginal_share"], given["home_marginal_share"] = np.split(marginal_shares, [bought])
    given["subsistence"], given["home_subsistence"] = np.split(subsistence, [bought])
    given["spare_spending"] = spare_spending
