"""Who pays: the rise in the comparison's consumption, for the rest of life, that is worth as much as the scenario."""

import numpy as np

from tarazu.economies.pension_system.careers import Careers, experience
from tarazu.frame.parameters import Settings
from tarazu.frame.units import Series
from tarazu.support.arrays import Floats, Key


def gains_by_birth(scenario: dict[str, Series], comparison: dict[str, Series], careers: Careers) -> Series:
    """The gain of each group, as a share of consumption. The result's periods are the years of birth."""
    settings = careers.rules.settings
    years = scenario["works"].periods
    ages = np.arange(len(scenario["works"].keys))
    groups = list(dict.fromkeys(key[:1] for key in scenario["consumption"].keys))
    power = 1 - settings.number("risk_aversion")

    # These arrays are by cohort and age, or by group, cohort and age. Years are counted from the base year.
    year_of_entry = np.arange(2 - len(ages), len(years))
    year_at_age = year_of_entry[:, None] + ages
    is_still_to_come = year_at_age >= 1
    row_at_age = np.clip(year_at_age, 1, len(years) - 1)
    survival = scenario["survival"].values[row_at_age, ages] ** settings.numbers("death_factor", groups)[:, None, None]
    yearly_discount = np.where(is_still_to_come, survival * settings.number("discount_factor"), 1.0)
    discount = np.cumprod(np.pad(yearly_discount[:, :, :-1], ((0, 0), (0, 0), (1, 0)), constant_values=1), axis=2)
    weights = np.where(is_still_to_come, discount, 0.0)

    def by_group_year_and_age(series: Series) -> Floats:
        values = series.values.reshape(len(years), len(groups), -1).transpose(1, 0, 2)
        return np.pad(values, ((0, 0), (0, 0), (0, len(ages) - values.shape[2])))

    def share_in_work(results: dict[str, Series]) -> Floats:
        """A run reports the finer measures only where they may differ from `works`."""
        finer = results.get("in_work") or results.get("group_works")
        return by_group_year_and_age(finer) if finer else results["works"].values[None]

    cost_of_extra_year = settings.number("reluctance") * _surplus_of_last_year(scenario, groups, careers)

    def lifetime_utility(results: dict[str, Series]) -> tuple[Floats, Floats]:
        """The utility of consumption and the disutility of work, each by group and cohort."""
        growth = 1 + results["productivity_growth"].values[:, 0]
        growth_beyond_horizon = np.full(len(ages), growth[-1])
        log_productivity = np.cumsum(np.log([1, *growth[1:], *growth_beyond_horizon]))[np.maximum(year_at_age, 0)]
        consumption = by_group_year_and_age(results["consumption"])[:, row_at_age, ages]
        log_consumption = np.log(consumption) + log_productivity
        utility = np.exp(power * log_consumption) / power if power else log_consumption

        in_work = share_in_work(results)
        disutility = in_work * _disutility_of_hours(by_group_year_and_age(results["hours"]), settings)
        disutility += cost_of_extra_year[:, None, None] * (in_work - in_work[:, :1])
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
        log_rise = (utility_needed - old_utility) / weights.sum(axis=2)
    years_of_birth = years[0] + year_of_entry - int(settings.number("first_age"))
    return Series(groups, years_of_birth, np.expm1(log_rise).T)


def _disutility_of_hours(hours: Floats, settings: Settings) -> Floats:
    elasticity = settings.number("hours_elasticity")
    if not elasticity:
        return np.zeros_like(hours)
    return hours ** (1 + 1 / elasticity) / (1 + 1 / elasticity)


def _surplus_of_last_year(results: dict[str, Series], groups: list[Key], careers: Careers) -> Floats:
    """What the last year of work adds to each group's utility in the base year, net of the effort."""
    settings = careers.rules.settings
    years_worked = (careers.works[0] > 0).sum(axis=1) - 1
    oldest_workers = [(group, str(age)) for (group,), age in zip(groups, careers.rules.ages[years_worked])]
    hours = np.array([results["hours"].of(*person)[0] for person in oldest_workers])
    consumption = np.array([results["consumption"].of(*person)[0] for person in oldest_workers])
    skill = settings.numbers("group_wage", groups) * experience(years_worked, settings)
    earnings = results["wage"].values[0, 0] * skill * hours

    insured_share = settings.number("insured_wage_share") * settings.numbers("coverage", groups)
    contribution = settings.number("contribution_rate") * insured_share
    felt_as_tax = contribution * (1 - settings.number("contribution_link"))
    consumer_price = 1 + results["consumption_tax"].values[0, 0]
    goods_earned = earnings * (1 - settings.number("income_tax")) * (1 - felt_as_tax) / consumer_price
    marginal_utility = consumption ** -settings.number("risk_aversion")
    return marginal_utility * goods_earned - _disutility_of_hours(hours, settings)
