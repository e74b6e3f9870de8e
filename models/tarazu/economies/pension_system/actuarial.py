"""An actuary's figures for a solved path. They take its pensions, earnings and interest rates as given."""

from collections.abc import Mapping

import numpy as np

from tarazu.economies.pension_system.careers import Careers
from tarazu.economies.pension_system.groups import a_year_earlier
from tarazu.frame.units import Series
from tarazu.support.arrays import Floats

BALANCE_YEARS = 75
SETTINGS = ("reserves", "reserve_return", "valuation_rate", "gdp")
"""The parameters that these figures use, and the equations do not."""
_AMOUNTS = {
    "spending_amount": "pension_spending",
    "contributions_amount": "pension_contributions",
    "deficit_amount": "pension_deficit",
    "public_cost_amount": "public_pension_cost",
}


class ActuarialValuation:
    """The fund's rights and balances. The last year stands for all later ones.

    Args:
        solved: The model's variables and named expressions, from the base year to the new steady state.
        careers: The careers that were solved for.
    """

    def __init__(self, solved: Mapping[str, Series], careers: Careers) -> None:
        self._solved, self._careers = solved, careers
        self._settings = careers.rules.settings
        self._growth = 1 + self._by_year("productivity_growth")
        self._reserves = self._settings.number("reserves")

    def _by_year(self, name: str) -> Floats:
        return self._solved[name].values[:, 0]

    def _by_person(self, name: str) -> Floats:
        """By year, group and age. What exists at working ages alone is zero at the others."""
        years, groups, ages = self._careers.rules.shape
        values = self._solved[name].values.reshape(years, groups, -1)
        return np.pad(values, ((0, 0), (0, 0), (0, ages - values.shape[2])))

    def _rate(self, name: str) -> Floats:
        """A rate of return in each year. It is the model's interest rate unless it is given."""
        interest_rate = self._by_year("interest_rate")
        if self._settings.value(name) is None:
            return interest_rate
        return np.full_like(interest_rate, self._settings.number(name))

    def replacement_rates(self) -> Floats:
        """The youngest retired members' own pension over their last declared earnings, by year and group."""
        works = self._careers.works
        loading = 1 + self._by_year("other_benefits")[:, None, None]
        pensioners = self._careers.members * (1 - works)
        if_fully_replaced = loading * pensioners * a_year_earlier(self._by_person("declared_earnings"))
        rates = self._by_person("pension") / np.where(if_fully_replaced > 0, if_fully_replaced, np.nan)
        youngest_retired = (works < 1).argmax(axis=2)
        return np.take_along_axis(rates, youngest_retired[:, :, None], axis=2)[:, :, 0]

    def accrued_rights(self) -> Floats:
        """The present value of each cohort's later pensions, in the share that it has earned so far, over output."""
        pension, entitlement = self._by_person("pension"), self._careers.entitlement
        rights = self._earned_so_far(pension, entitlement)
        # Where nothing accrues, a minimum pension is still earned by the years of contributions.
        rights += self._earned_so_far(np.where(entitlement > 0, 0, pension), self._careers.insured)
        return (self._by_person("people") * rights).sum(axis=(1, 2)) / self._by_year("output")

    def _earned_so_far(self, pension: Floats, earned: Floats) -> Floats:
        """Values each later pension per unit of what had been `earned` when it is paid, times what is earned now."""
        annuity = np.divide(pension, earned, out=np.zeros_like(pension), where=earned > 0)
        year_count, _, age_count = annuity.shape
        next_year = np.minimum(np.arange(year_count) + 1, year_count - 1)
        yearly_discount = self._growth / (1 + self._rate("valuation_rate"))
        discount = self._by_person("group_survival") * yearly_discount[next_year, None, None]
        for age in reversed(range(age_count - 1)):
            annuity[:, :, age] += discount[:, :, age] * annuity[next_year, :, age + 1]
        return earned * annuity

    def balancing_rise(self, cost: str) -> float:
        """The rise in the contribution rate that, with the reserves, pays 75 years of a cost, as a share of output."""
        years = np.minimum(np.arange(1, BALANCE_YEARS + 1), len(self._growth) - 1)
        discount = np.cumprod((self._growth / (1 + self._rate("valuation_rate")))[years])
        output = self._by_year("output")
        costs = discount @ (self._by_year(cost) * output)[years]
        contribution_base = discount @ self._by_year("insured_earnings")[years]
        return float((costs - self._reserves * output[0]) / contribution_base) if contribution_base else np.nan

    def _output_over_base(self) -> Floats:
        """Output at constant prices, with the growth of productivity put back, over that of the base year."""
        output = self._by_year("output")
        return output / output[0] * np.cumprod([1, *self._growth[1:]])

    def _closing_reserves(self) -> tuple[Floats, Floats]:
        """The reserves at each later year's end, over base-year output: first discounted, and then as they are."""
        compounded = np.cumprod(1 + self._rate("reserve_return")[1:])
        deficits = (self._by_year("pension_deficit") * self._output_over_base())[1:]
        discounted = self._reserves - np.cumsum(deficits / compounded)
        return discounted, discounted * compounded

    def years_of_reserves(self) -> float:
        """The number of the first year that the reserves cannot pay in full, or NaN if they outlast the path."""
        discounted, _ = self._closing_reserves()
        has_run_out = discounted < -1e-8
        return float(has_run_out.argmax() + 1) if has_run_out.any() else np.nan

    def amounts(self) -> dict[str, Floats]:
        """The fund's accounts in the unit of `gdp`. Without `gdp` there are none."""
        if self._settings.value("gdp") is None:
            return {}
        gdp = self._settings.number("gdp")
        output = gdp * self._output_over_base()
        _, closing_reserves = self._closing_reserves()
        opening_reserves = np.array([self._reserves, self._reserves, *closing_reserves[:-1]])
        amounts = {amount: self._by_year(share) * output for amount, share in _AMOUNTS.items()}
        return amounts | {"reserves_amount": gdp * opening_reserves}
