"""Who pays: the rise in the comparison's consumption, for the rest of life, that is worth as much as the scenario."""

import numpy as np

from tarazu.economies.pension_system import careers
from tarazu.frame.parameters import Settings
from tarazu.frame.units import Series
from tarazu.support.arrays import Floats, Key


def gains_by_birth(scenario: dict[str, Series], comparison: dict[str, Series], settings: Settings) -> Series:
    """The gain of each group, as a share of consumption. The result's periods are the years of birth."""
    years = scenario["works"].periods
    ages = np.arange(len(scenario["works"].keys))
    groups = list(dict.fromkeys(key[:1] for key in scenario["consumption"].keys))
    power = 1 - settings.number("risk_aversion")

    # These arrays have a row for each cohort and a column for each age. Years are counted from the base year.
    year_of_entry = np.arange(2 - len(ages), len(years))
    year_at_age = year_of_entry[:, None] + ages
    is_still_to_come = year_at_age >= 1
    row_at_age = np.clip(year_at_age, 1, len(years) - 1)
    survival = scenario["survival"].values[row_at_age, ages]
    yearly_discount = np.where(is_still_to_come, survival * settings.number("discount_factor"), 1.0)
    discount = np.cumprod(np.hstack([np.ones((len(year_of_entry), 1)), yearly_discount[:, :-1]]), axis=1)
    weights = np.where(is_still_to_come, discount, 0.0)

    def by_group_year_and_age(series: Series) -> Floats:
        values = series.values.reshape(len(years), len(groups), -1).transpose(1, 0, 2)
        return np.pad(values, ((0, 0), (0, 0), (0, len(ages) - values.shape[2])))

    cost_of_extra_year = settings.number("reluctance") * _surplus_of_last_year(scenario, groups, settings)

    def lifetime_utility(results: dict[str, Series]) -> tuple[Floats, Floats]:
        """The utility of consumption and the disutility of work, each by group and cohort."""
        growth = 1 + results["productivity_growth"].values[:, 0]
        growth_beyond_horizon = np.full(len(ages), growth[-1])
        log_productivity = np.cumsum(np.log([1, *growth[1:], *growth_beyond_horizon]))[np.maximum(year_at_age, 0)]
        consumption = by_group_year_and_age(results["consumption"])[:, row_at_age, ages]
        log_consumption = np.log(consumption) + log_productivity
        utility = np.exp(power * log_consumption) / power if power else log_consumption

        works = results["works"].values
        disutility = works * _disutility_of_hours(by_group_year_and_age(results["hours"]), settings)
        disutility += cost_of_extra_year[:, None, None] * (works - works[0])
        disutility = np.exp(power * log_productivity) * disutility[:, row_at_age, ages]
        return (weights * utility).sum(axis=2), (weights * disutility).sum(axis=2)

    new_utility, new_disutility = lifetime_utility(scenario)
    old_utility, old_disutility = lifetime_utility(comparison)
    utility_needed = new_utility - new_disutility + old_disutility
    if power:
        # Where it is work that changed, perhaps no amount of consumption makes up for it. The gain is then NaN.
        with np.errstate(invalid="ignore"):
            log_rise = np.log(utility_needed / old_utility) / power
    else:
        log_rise = (utility_needed - old_utility) / weights.sum(axis=1)
    years_of_birth = years[0] + year_of_entry - int(settings.number("first_age"))
    return Series(groups, years_of_birth, np.expm1(log_rise).T)


def _disutility_of_hours(hours: Floats, settings: Settings) -> Floats:
    elasticity = settings.number("hours_elasticity")
    if not elasticity:
        return np.zeros_like(hours)
    return hours ** (1 + 1 / elasticity) / (1 + 1 / elasticity)


def _surplus_of_last_year(results: dict[str, Series], groups: list[Key], settings: Settings) -> Floats:
    """What the last year of work adds to each group's utility in the base year, net of the effort."""
    years_worked = np.flatnonzero(results["works"].values[0])[-1]
    age = str(int(settings.number("first_age")) + years_worked)
    hours = np.array([results["hours"].of(*group, age)[0] for group in groups])
    consumption = np.array([results["consumption"].of(*group, age)[0] for group in groups])
    skill = settings.numbers("group_wage", groups) * careers.experience(years_worked, settings)
    earnings = results["wage"].values[0, 0] * skill * hours

    contribution = settings.number("contribution_rate") * settings.numbers("coverage", groups)
    felt_as_tax = contribution * (1 - settings.number("contribution_link"))
    consumer_price = 1 + results["consumption_tax"].values[0, 0]
    goods_earned = earnings * (1 - settings.number("income_tax")) * (1 - felt_as_tax) / consumer_price
    marginal_utility = consumption ** -settings.number("risk_aversion")
    return marginal_utility * goods_earned - _disutility_of_hours(hours, settings)
