"""Who wins and who loses: the rise in consumption, for the rest of life, that is worth as much as the reform."""

import numpy as np

from tarazu.frame.parameters import Settings
from tarazu.frame.units import Series
from tarazu.support.arrays import Floats


def _box_cox(log_value: Floats, power: float) -> Floats:
    return np.expm1(power * log_value) / power if power else log_value


def utility(consumption: Floats, hours: Floats, settings: Settings) -> Floats:
    """One period's utility. The model's equations use its derivatives."""
    weight = settings.number("leisure_weight")
    log_leisure = np.log1p(-hours)
    if settings.word("preferences") == "cobb-douglas":
        log_basket = np.log(consumption + settings.number("consumption_floor")) + weight * log_leisure
        return _box_cox(log_basket, 1 - settings.number("risk_aversion"))
    # This is the log of a CES basket, in a form that also holds at an elasticity of 1.
    power = 1 - 1 / settings.number("leisure_elasticity")
    leisure_term = weight / (1 + weight) * _box_cox(log_leisure - np.log(consumption), power)
    log_basket = np.log(consumption) + (np.log1p(power * leisure_term) / power if power else leisure_term)
    return _box_cox(log_basket, 1 - 1 / settings.number("intertemporal_elasticity"))


def gains_by_birth(scenario: dict[str, Series], comparison: dict[str, Series], settings: Settings) -> Series:
    """Each cohort's gain as seen from period 1, by period of birth. The last cohort lives in the new steady state."""
    last_period = len(scenario["consumption"].periods) - 1
    ages = np.arange(len(scenario["consumption"].keys))
    births = np.arange(2 - len(ages), last_period + 1)

    # These arrays have a row for each cohort and a column for each age.
    period_at_age = births[:, None] + ages
    row_at_age = np.clip(period_at_age, 1, last_period)
    patience = settings.number("discount_factor") / (1 + settings.number("time_preference"))
    weights = np.where(period_at_age >= 1, patience**ages, 0.0)

    def lifetime_utility(results: dict[str, Series], consumption_scale: Floats) -> Floats:
        consumption = results["consumption"].values[row_at_age, ages] * consumption_scale
        return (weights * utility(consumption, results["hours"].values[row_at_age, ages], settings)).sum(axis=1)

    # Consumption is per unit of a cohort's own productivity, so the two lives are first put in the same unit.
    productivity_ratio = scenario["productivity_level"].values / comparison["productivity_level"].values
    utility_needed = lifetime_utility(scenario, productivity_ratio[np.maximum(births, 0)])

    def shortfall(log_rise: Floats) -> Floats:
        return utility_needed - lifetime_utility(comparison, np.exp(log_rise)[:, None])

    # Damped Newton steps, with a slope from a finite difference, find the rise for all cohorts at once.
    log_rise = np.zeros(len(births))
    for _ in range(40):
        gap = shortfall(log_rise)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.clip(gap * 1e-6 / (gap - shortfall(log_rise + 1e-6)), -0.5, 0.5)
        log_rise += np.nan_to_num(step)
        if np.abs(step).max() < 1e-11:
            break
    # Where it is leisure that changed, perhaps no amount of consumption makes up for it. The gain is then NaN.
    gain = np.where(np.abs(step) < 1e-8, np.expm1(log_rise), np.nan)
    return Series([(str(birth),) for birth in births], np.array([1]), gain[None])
