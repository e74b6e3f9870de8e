"""Rough starting values for the steady state, so that users need supply none."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats

_CAPITAL_OUTPUT_RATIOS = (1.2, 1.6, 2, 2.5, 3, 3.6, 4.4, 5.5, 7, 10)
_STARTS_TRIED = 4
_CONSUMPTION_TAX = 0.2
_CONTRIBUTIONS_OVER_OUTPUT = 0.05


class _Start(NamedTuple):
    values: Floats
    capital_market_gap: float
    """How far households' assets are from those that the guess needs, over output."""


def starting_values(system: TranslatedModel, given: Floats) -> Iterator[Floats]:
    """Guesses at several ratios of capital to output. Those that come nearest to clearing the market come first."""
    starts = [_start_at(system, given, ratio) for ratio in _CAPITAL_OUTPUT_RATIOS]
    starts.sort(key=lambda start: start.capital_market_gap)
    for start in starts[:_STARTS_TRIED]:
        yield np.where(system.fixed, given, start.values)


def _start_at(system: TranslatedModel, given: Floats, capital_output_ratio: float) -> _Start:
    """Each group's own best plan, at the interest rate and the wage that this ratio implies."""

    def array(name: str) -> Floats:
        return given[system.spans[name].at]

    def number(name: str) -> float:
        return float(array(name)[0])

    def by_person(name: str) -> Floats:
        """By group and age. What exists at working ages alone is zero at the others."""
        values = array(name).reshape(len(array("group_wage")), -1)
        return np.pad(values, ((0, 0), (0, len(array("works")) - values.shape[1])))

    capital_share = number("capital_share")
    interest_rate = capital_share / capital_output_ratio - number("depreciation")
    wage = (1 - capital_share) * capital_output_ratio ** (capital_share / (1 - capital_share))
    gross_return = 1 + interest_rate * (1 - number("income_tax"))
    consumer_price = 1 + _CONSUMPTION_TAX
    growth = 1 + number("productivity_growth")
    risk_aversion, hours_elasticity = number("risk_aversion"), number("hours_elasticity")

    # From here on, arrays are by age, or by group and age.
    ages = np.arange(len(array("works")))
    people, works, in_work = by_person("people"), by_person("group_works"), by_person("in_work")
    survival = by_person("group_survival")[:, :-1]
    last_age_at_work = np.maximum(works.sum(axis=1, keepdims=True).astype(int) - 1, 0)
    experience = np.pad(array("experience"), (0, len(ages) - len(array("experience"))), "edge")
    skill = np.outer(array("group_wage"), experience)
    contribution_share = number("contribution_rate") * number("insured_wage_share") * array("coverage")[:, None]
    take_home_share = (1 - number("income_tax")) * (1 - contribution_share)
    entitlement = by_person("capped_entitlement")
    floor_share = number("minimum_pension") * by_person("floor_share") if "floor_share" in system.spans else 0
    ceiling = number("earnings_ceiling") if number("ceiling_applies") else np.inf
    scale = number("benefit_scale") * (1 + number("other_benefits"))
    discount = np.cumprod(np.hstack([np.ones((len(skill), 1)), survival * growth / gross_return]), axis=1)
    consumption_profile = ((number("discount_factor") * gross_return) ** (1 / risk_aversion) / growth) ** ages

    # The Euler equation gives the profile of consumption, and these rounds scale it to each group's lifetime income.
    first_consumption = np.ones((len(skill), 1))
    for _ in range(6):
        consumption = first_consumption * consumption_profile
        hours = (consumption**-risk_aversion * wage * skill * take_home_share / consumer_price) ** hours_elasticity
        earnings = wage * skill * hours
        mean_earnings = (people * in_work * earnings).sum() / number("workers")
        declared = np.minimum(number("insured_wage_share") * earnings, ceiling * mean_earnings)
        reference_earnings = np.take_along_axis(declared, np.minimum(ages, last_age_at_work), axis=1)
        pensions = scale * (1 - works) * np.maximum(entitlement * reference_earnings, floor_share * mean_earnings)
        income = take_home_share * in_work * earnings + pensions
        income_over_spending = (income * discount).sum(axis=1) / (consumer_price * consumption * discount).sum(axis=1)
        first_consumption *= income_over_spending[:, None] ** (1 / (1 + risk_aversion * hours_elasticity))
    closing_assets = np.cumsum((income - consumer_price * consumption) * discount, axis=1)[:, :-1] / discount[:, :-1]

    labour = float(mean_earnings * number("workers") / wage)
    output = wage * labour / (1 - capital_share)
    pension_spending = float((people * pensions).sum()) / output
    assets_held = float((people[:, 1:] * closing_assets / (growth * survival)).sum())
    assets_needed = (capital_output_ratio + number("debt_share") + number("foreign_assets")) * output
    guesses = {
        "output": output,
        "capital": capital_output_ratio * output,
        "labour": labour,
        "wage": wage,
        "total_consumption": (people * consumption).sum(),
        "mean_earnings": mean_earnings,
        "capital_output_ratio": capital_output_ratio,
        "output_per_head": output,
        "interest_rate": interest_rate,
        "consumption_tax": _CONSUMPTION_TAX,
        "pension_spending": pension_spending,
        "pension_contributions": _CONTRIBUTIONS_OVER_OUTPUT,
        "pension_deficit": pension_spending - _CONTRIBUTIONS_OVER_OUTPUT,
        "public_pension_cost": pension_spending - _CONTRIBUTIONS_OVER_OUTPUT,
        "total_assets": assets_needed,
        "debt_issued": number("debt_share") * output,
        "consumption": consumption.ravel(),
        "closing_assets": closing_assets.ravel(),
        "reference_earnings": reference_earnings.ravel(),
    }
    values = given.copy()
    for name, guess in guesses.items():
        values[system.spans[name].at] = guess
    return _Start(values, abs(assets_held - assets_needed) / output)
