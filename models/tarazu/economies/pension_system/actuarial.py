"""An actuary's figures for a solved path, which take its interest rates and earnings as given."""

from collections.abc import Callable

import numpy as np

from tarazu.support.arrays import Floats

BALANCE_YEARS = 75


class Accounts:
    """`of` gives a variable's path. The last year is a steady state, and stands for all later ones."""

    def __init__(self, of: Callable[[str], Floats], groups: int, hours: Floats) -> None:
        self._of, years = of, len(hours)
        self._works, self._weights = of("works")[:, None], of("group_share")[:, :, None] * of("people")[:, None]
        self._growth, self._output = 1 + of("productivity_growth")[:, 0], of("output")[:, 0]
        self._discount = self._growth / (1 + of("interest_rate")[:, 0])
        self._entitlement, reference = (
            of(name).reshape(years, groups, -1) for name in ("entitlement", "reference_earnings")
        )
        self._before = np.array([0, *range(years - 2), years - 1])
        skill = of("group_wage")[:, :, None] * of("experience")[:, None]
        earnings = of("wage")[:, :, None] * skill * hours.reshape(skill.shape)
        self._insured = of("coverage")[:, :, None] * np.pad(
            earnings, ((0, 0), (0, 0), (0, reference.shape[2] - skill.shape[2]))
        )
        works, rise = of("works")[:, 1:], self._growth[:, None] * of("wage") / of("wage")[self._before]
        uprating = rise ** (of("valorisation") * works + of("indexation") * (1 - works)) * (
            1 - of("erosion") * (1 - works)
        )
        self._unit_pension = np.zeros_like(reference)
        """What a retiree gets for each unit of entitlement."""
        scale = of("benefit_scale") * uprating / self._growth[:, None]
        self._unit_pension[:, :, 1:] = reference[self._before, :, :-1] * scale[:, None]

    def replacement_rates(self) -> Floats:
        """Of the youngest retirees, by year and group."""
        years, youngest = np.arange(len(self._works)), (self._works[:, 0] < 1).argmax(axis=1)
        pension = (self._entitlement * self._unit_pension)[years, :, youngest]
        insured = self._insured[self._before, :, youngest - 1]
        return pension / np.where(insured > 0, insured, np.nan)

    def accrued_rights(self) -> Floats:
        """What today's entitlements will pay from this year on, on the earnings that people will have, over output."""
        worth = (1 - self._works) * self._unit_pension
        later = np.minimum(np.arange(len(worth)) + 1, len(worth) - 1)
        carried = self._of("survival") * self._discount[later, None]
        for age in reversed(range(worth.shape[2] - 1)):
            worth[:, :, age] += carried[:, age, None] * worth[later, :, age + 1]
        return (self._weights * self._entitlement * worth).sum(axis=(1, 2)) / self._output

    def _present(self, flows: Floats, years: int) -> Floats:
        """Cumulated from the year after the base, over base-year output."""
        rows = np.minimum(np.arange(1, years + 1), len(flows) - 1)
        return np.cumsum(flows[rows] * np.cumprod(self._discount[rows])) / self._output[0]

    def _deficits(self, years: int) -> Floats:
        return self._present(self._of("pension_deficit")[:, 0] * self._output, years)

    def balancing_rise(self, reserves: float) -> float:
        earnings = self._present((self._weights * self._works * self._insured).sum(axis=(1, 2)), BALANCE_YEARS)[-1]
        return float((self._deficits(BALANCE_YEARS)[-1] - reserves) / earnings) if earnings else np.nan

    def years_of_reserves(self, reserves: float) -> float:
        """The number of the first year that they cannot pay in full; not-a-number if they outlast the path."""
        short = self._deficits(len(self._output) - 1) > reserves + 1e-8
        return float(short.argmax() + 1) if short.any() else np.nan
