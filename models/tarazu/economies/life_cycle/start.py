"""Rough starting values for the steady state, so that users need supply none."""

from collections.abc import Iterator

import numpy as np

from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats

_HOURS = 0.3
_CONSUMPTION_OVER_OUTPUT = 0.6
_LIFETIME_RETURNS = (7.0, 3.0, 15.0, 1.0)
"""Each gives one guess at the interest rate, which is lower if a life has more periods."""


def starting_values(system: TranslatedModel, given: Floats) -> Iterator[Floats]:
    """Economies with flat consumption and hump-shaped assets, at several interest rates in turn."""

    def array(name: str) -> Floats:
        return given[system.spans[name].at]

    def number(name: str) -> float:
        return float(array(name)[0])

    capital_share = number("capital_share")
    weight, works = array("weight"), array("works")
    age_count = len(weight)
    impatience = max((1 + number("time_preference")) / number("discount_factor") - 1, 0)
    hours = _HOURS * works[: len(array("hours"))]
    labour = float(weight[: len(hours)] @ (hours * array("wage_profile")))
    # Assets rise until retirement, and then fall to zero.
    asset_profile = np.interp(np.arange(1, age_count), [0, int(works.sum()), age_count], [0, 1, 0])
    for lifetime_return in _LIFETIME_RETURNS:
        interest_rate = impatience + lifetime_return * capital_share / age_count
        capital_per_worker = (capital_share / (interest_rate + number("depreciation"))) ** (1 / (1 - capital_share))
        capital = capital_per_worker * labour
        output = capital_per_worker**capital_share * labour
        debt = number("debt_share") * output
        guesses = {
            "capital": capital,
            "labour": labour,
            "output": output,
            "capital_per_effective_worker": capital_per_worker,
            "wage": (1 - capital_share) * capital_per_worker**capital_share,
            "mean_hours": _HOURS,
            "total_consumption": _CONSUMPTION_OVER_OUTPUT * output,
            "interest_rate": interest_rate,
            "income_tax": number("government_share") + number("transfer_share"),
            "contribution_rate": 0.2,
            "replacement_rate": 0.5,
            "pension": 0.03 * output / number("retirees"),
            "transfer": number("transfer_share") * output / array("heads").sum(),
            "debt": debt,
            "debt_issued": debt * number("growth"),
            "consumption": _CONSUMPTION_OVER_OUTPUT * output / weight.sum(),
            "hours": hours,
            "closing_assets": asset_profile * (capital + debt) / (weight[1:] @ asset_profile),
        }
        values = given.copy()
        for name, guess in guesses.items():
            values[system.spans[name].at] = guess
        yield np.where(system.fixed, given, values)
