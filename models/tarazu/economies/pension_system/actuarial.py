"""An actuary's figures for a solved path. They take its interest rates and earnings as given."""

from collections.abc import Callable

import numpy as np

from tarazu.support.arrays import Floats

BALANCE_YEARS = 75


class ActuarialValuation:
    """The fund's rights and balances. Arrays are by year, group and age, and the last year stands for all later ones.

    Args:
        path_of: Gives a variable's values, with a row for each year and a column for each of its members.
        group_count: The number of income groups.
        hours: The hours of someone at work, in the same layout.
    """

    def __init__(self, path_of: Callable[[str], Floats], group_count: int, hours: Floats) -> None:
        year_count = len(hours)
        self._path_of = path_of
        self._works = path_of("works")[:, None]
        self._people = path_of("group_share")[:, :, None] * path_of("people")[:, None]
        self._output = path_of("output")[:, 0]
        self._growth = 1 + path_of("productivity_growth")[:, 0]
        self._discount = self._growth / (1 + path_of("interest_rate")[:, 0])
        self._entitlement = path_of("entitlement").reshape(year_count, group_count, -1)
        # The first and the last year are steady states, so each of them is its own previous year.
        self._previous_year = np.array([0, *range(year_count - 2), year_count - 1])
        self._insured_earnings = self._find_insured_earnings(hours)
        self._pension_per_entitlement = self._find_pension_per_entitlement()

    def _find_insured_earnings(self, hours: Floats) -> Floats:
        skill = self._path_of("group_wage")[:, :, None] * self._path_of("experience")[:, None]
        earnings = np.zeros_like(self._entitlement)
        earnings[:, :, : skill.shape[2]] = self._path_of("wage")[:, :, None] * skill * hours.reshape(skill.shape)
        return self._path_of("coverage")[:, :, None] * earnings

    def _find_pension_per_entitlement(self) -> Floats:
        """Last year's reference earnings, uprated and scaled as in the model's `pension`."""
        path_of = self._path_of
        works = path_of("works")[:, 1:]
        wage_growth = self._growth[:, None] * path_of("wage") / path_of("wage")[self._previous_year]
        link_to_wages = path_of("valorisation") * works + path_of("indexation") * (1 - works)
        uprating = wage_growth**link_to_wages * (1 - path_of("erosion") * (1 - works))
        scale = path_of("benefit_scale") * uprating / self._growth[:, None]
        reference_earnings = path_of("reference_earnings").reshape(self._entitlement.shape)
        pension = np.zeros_like(reference_earnings)
        pension[:, :, 1:] = reference_earnings[self._previous_year, :, :-1] * scale[:, None]
        return pension

    def replacement_rates(self) -> Floats:
        """The youngest retirees' pension over their insured earnings of the year before, by year and group."""
        years = np.arange(len(self._works))
        youngest_retired = (self._works[:, 0] < 1).argmax(axis=1)
        pension = (self._entitlement * self._pension_per_entitlement)[years, :, youngest_retired]
        last_earnings = self._insured_earnings[self._previous_year, :, youngest_retired - 1]
        return pension / np.where(last_earnings > 0, last_earnings, np.nan)

    def accrued_rights(self) -> Floats:
        """The present value of what each year's entitlements will pay, over that year's output."""
        annuity = (1 - self._works) * self._pension_per_entitlement
        year_count, _, age_count = annuity.shape
        next_year = np.minimum(np.arange(year_count) + 1, year_count - 1)
        discount = self._path_of("survival") * self._discount[next_year, None]
        for age in reversed(range(age_count - 1)):
            annuity[:, :, age] += discount[:, age, None] * annuity[next_year, :, age + 1]
        return (self._people * self._entitlement * annuity).sum(axis=(1, 2)) / self._output

    def balancing_rise(self, reserves: float) -> float:
        """The rise in the contribution rate that, with the reserves, pays the deficits of 75 years."""
        insured_earnings = (self._people * self._works * self._insured_earnings).sum(axis=(1, 2))
        contribution_base = self._cumulated_present_value(insured_earnings, BALANCE_YEARS)[-1]
        shortfall = self._cumulated_deficits(BALANCE_YEARS)[-1] - reserves
        return float(shortfall / contribution_base) if contribution_base else np.nan

    def years_of_reserves(self, reserves: float) -> float:
        """The number of the first year that the reserves cannot pay in full, or NaN if they outlast the path."""
        has_run_out = self._cumulated_deficits(len(self._output) - 1) > reserves + 1e-8
        return float(has_run_out.argmax() + 1) if has_run_out.any() else np.nan

    def _cumulated_deficits(self, year_count: int) -> Floats:
        deficits = self._path_of("pension_deficit")[:, 0] * self._output
        return self._cumulated_present_value(deficits, year_count)

    def _cumulated_present_value(self, flows: Floats, year_count: int) -> Floats:
        """The sums start in the year after the base, and are shares of the base year's output."""
        years = np.minimum(np.arange(1, year_count + 1), len(flows) - 1)
        return np.cumsum(flows[years] * np.cumprod(self._discount[years])) / self._output[0]
