"""Welfare over time: the yearly gains and the wealth that is left at the end, as one sum.

One year's consumption would reward whatever borrows from the future. Here a scenario that runs down its capital, or
borrows abroad, is charged for that in the last year.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import SHARE, Parameter, Scope, Settings, declare
from tarazu.frame.units import RATE, REAL_BALANCE, RELATIVE_GAIN, Series, quantities
from tarazu.support.arrays import Flags, Floats
from tarazu.support.messages import Message, Note, Severity

PARAMETERS = declare(
    Parameter("discount_rate", Message("Discount rate for present values"), 0.05, SHARE, RATE, scope=Scope.RUN)
)
RESULTS = quantities(
    RELATIVE_GAIN,
    lasting_gain=Message("Lasting gain"),
    internal_rate_of_return=Message("Internal rate of return"),
) | quantities(replace(REAL_BALANCE, is_change=True), present_value_gain=Message("Present value of the gain"))

LOWEST_RETURN, HIGHEST_RETURN = -0.5, 10.0
"""A rate of return is looked for in this range. Outside it, the first or the last year alone decides the sign."""
_ROUNDING = 1e-8
"""A gain below this share of spending is the solver's rounding."""
_PROJECTS = ("directed_investment", "public_investment")
_NOTICEABLE_OIL = 1e-3
"""Home demand moves oil output a little in any scenario. A change of less than this share is not worth a note."""
_MUCH_OIL = Note(
    "Oil output changes by enough to matter, and the lasting gain does not count the oil that is left underground."
)
_LITTLE_OIL = Note(
    "Oil output changes a little, and the lasting gain does not count the oil that is left underground.",
    Severity.DETAIL,
)

AllSeries = Mapping[str, Series]


class PresentValue(NamedTuple):
    """The parts of a present value, at base prices and in the first year of the run."""

    households: float
    government: float
    capital: float
    abroad: float

    @property
    def total(self) -> float:
        return sum(self)


@dataclass(frozen=True)
class GainsOverTime:
    """What a scenario has more than its comparison, at base prices. Each array has a value for each year."""

    households: Floats
    government: Floats
    closing_capital: float
    """Private and public capital at the end of the last year, and all the changes in stocks."""
    closing_assets_abroad: float
    """The oil fund less the foreign loans, at the end of the last year."""
    foreign_saving: Floats
    """It is valued at the last year's real exchange rate, since that is when it is charged."""
    is_interest_free: Flags
    """The years in which the model charges no interest on foreign saving. It then compounds at the discount rate."""
    spending: Floats
    """What households spend in the comparison."""

    @classmethod
    def of(cls, scenario: AllSeries, comparison: AllSeries) -> "GainsOverTime":
        """The scenario's series must include its equivalent variation."""

        def more(name: str) -> Floats:
            return total(scenario, name) - total(comparison, name)

        cpi = total(comparison, "cpi")
        real_exchange_rate = total(comparison, "exchange_rate")[-1] / cpi[-1]
        capital = more("closing_capital")[-1] + more("closing_public_capital")[-1] + more("real_stock_change").sum()
        assets_abroad = more("fund_balance")[-1] - more("closing_foreign_loan_balance")[-1]
        return cls(
            households=total(scenario, "equivalent_variation") / cpi,
            government=more("real_government_purchases"),
            closing_capital=capital,
            closing_assets_abroad=real_exchange_rate * assets_abroad,
            foreign_saving=real_exchange_rate * more("foreign_saving"),
            is_interest_free=total(scenario, "foreign_interest_rate") == 0,
            spending=total(comparison, "household_spending") / cpi,
        )

    def _discount_factors(self, rate: float) -> Floats:
        return (1 + rate) ** -np.arange(len(self.spending), dtype=float)

    def _from_abroad(self) -> Floats:
        """What is held abroad less what is owed, as yearly amounts that have the same present value at any rate.

        A debt that compounds at the discount rate for some years is worth as much as the same debt so many years
        before the end.
        """
        last = len(self.spending) - 1
        amounts = np.zeros(last + 1)
        amounts[last] = self.closing_assets_abroad
        for year, borrowed in enumerate(self.foreign_saving):
            amounts[last - self.is_interest_free[year + 1 :].sum()] -= borrowed
        return amounts

    def present_value(self, rate: float) -> PresentValue:
        factors = self._discount_factors(rate)
        return PresentValue(
            households=float(factors @ self.households),
            government=float(factors @ self.government),
            capital=float(factors[-1] * self.closing_capital),
            abroad=float(factors @ self._from_abroad()),
        )

    def lasting_gain(self, rate: float) -> float:
        """The share of households' spending that, gained in every year, has the same present value."""
        return self.present_value(rate).total / float(self._discount_factors(rate) @ self.spending)

    def break_even_rates(self) -> list[float]:
        """The discount rates at which the present value is zero, from the lowest to the highest."""
        amounts = self.households + self.government + self._from_abroad()
        amounts[-1] += self.closing_capital
        amounts[np.abs(amounts) < _ROUNDING * self.spending] = 0
        amounts = np.trim_zeros(amounts)
        if len(amounts) < 2:
            return []
        # The present value is a polynomial in the discount factor.
        factors = [root.real for root in polynomial.polyroots(amounts) if root.imag == 0 and root.real > 0]
        rates = sorted(float(1 / factor - 1) for factor in factors)
        return [rate for rate in rates if LOWEST_RETURN <= rate <= HIGHEST_RETURN]

    def internal_rate_of_return(self) -> float | None:
        """The one rate at which the present value is zero, if it is above zero at lower rates.

        Where the gains come before the costs, such a rate is a cost of borrowing, and a higher one is worse.
        """
        rates = self.break_even_rates()
        if len(rates) == 1 and self.present_value((LOWEST_RETURN + rates[0]) / 2).total > 0:
            return rates[0]
        return None


def total(series: AllSeries, name: str) -> Floats:
    """A result in each year, added up over its accounts. It is zero if the run does not have it."""
    if name not in series:
        return np.zeros(len(series["cpi"].periods))
    return series[name].values.sum(axis=1)


def is_project(scenario: AllSeries, comparison: AllSeries) -> bool:
    """Whether the scenario has more directed or public investment than its comparison."""
    more = sum((total(scenario, name) - total(comparison, name)).sum() for name in _PROJECTS)
    return bool(more > _ROUNDING * total(comparison, "real_gdp").sum())


def present_values(scenario: AllSeries, comparison: AllSeries, settings: Settings) -> dict[str, Series]:
    """The results that sum up all the years. They stand in the last."""
    gains, rate = GainsOverTime.of(scenario, comparison), settings.number("discount_rate")
    values = {"present_value_gain": gains.present_value(rate).total, "lasting_gain": gains.lasting_gain(rate)}
    if is_project(scenario, comparison) and (rate_of_return := gains.internal_rate_of_return()) is not None:
        values["internal_rate_of_return"] = rate_of_return
    last_year = scenario["cpi"].periods[-1:]
    return {name: Series([()], last_year, np.array([[value]])) for name, value in values.items()}


def oil_notes(scenario: AllSeries, comparison: AllSeries, experiment: Experiment) -> Iterator[Message]:
    """A warning if the change in oil output is worth a tenth of the gain, and a note if it is smaller but was meant."""
    oil = (experiment.settings.word("oil_activity"),)
    if oil not in scenario["activity_output"].column or len(scenario["cpi"].periods) == 1:
        return
    pumped, pumped_before = (series["activity_output"].of(*oil).sum() for series in (scenario, comparison))
    if abs(pumped - pumped_before) > _NOTICEABLE_OIL * pumped_before:
        matters = abs(pumped - pumped_before) > 0.1 * abs(scenario["present_value_gain"].of()[0])
        if matters:
            yield _MUCH_OIL
        elif experiment.shocks_to("oil_exports") or experiment.shocks_to("oil_production"):
            yield _LITTLE_OIL
