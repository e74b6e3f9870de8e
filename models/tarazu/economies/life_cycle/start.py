"""Rough starting values for the steady state, so that users need supply none."""

from collections.abc import Iterator

import numpy as np

from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats


def starting_values(system: TranslatedModel, given: Floats) -> Iterator[Floats]:
    """Economies with flat consumption and hump-shaped assets, at several interest rates in turn."""

    def of(name: str) -> Floats:
        return given[system.spans[name].at]

    share, weight, works = of("capital_share")[0], of("weight"), of("works")
    ages, career = len(weight), int(works.sum())
    impatience = max((1 + of("time_preference")[0]) / of("discount_factor")[0] - 1, 0)
    hours = 0.3 * works[: len(of("hours"))]
    labour = float(weight[: len(hours)] @ (hours * of("wage_profile")))
    tax = of("government_share")[0] + of("transfer_share")[0]
    hump = np.interp(np.arange(1, ages), [0, career, ages], [0, 1, 0])
    for lifetime_return in (7.0, 3.0, 15.0, 1.0):
        interest = impatience + lifetime_return * share / ages
        intensity = (share / (interest + of("depreciation")[0])) ** (1 / (1 - share))
        output = intensity**share * labour
        debt = of("debt_share")[0] * output
        guess = {
            "capital": intensity * labour,
            "labour": labour,
            "output": output,
            "capital_per_effective_worker": intensity,
            "wage": (1 - share) * intensity**share,
            "mean_hours": 0.3,
            "total_consumption": 0.6 * output,
            "interest_rate": interest,
            "income_tax": tax,
            "contribution_rate": 0.2,
            "replacement_rate": 0.5,
            "pension": 0.03 * output / of("retirees")[0],
            "transfer": of("transfer_share")[0] * output / of("heads").sum(),
            "debt": debt,
            "debt_issued": debt * of("growth")[0],
            "consumption": 0.6 * output / weight.sum(),
            "hours": hours,
            "closing_assets": hump * (intensity * labour + debt) / (weight[1:] @ hump),
        }
        values = given.copy()
        for name, value in guess.items():
            values[system.spans[name].at] = value
        yield np.where(system.fixed, given, values)
