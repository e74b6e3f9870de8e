"""Who wins and who loses: the rise in consumption, for the rest of life, that is worth as much as the reform."""

import numpy as np

from tarazu.frame.parameters import Settings
from tarazu.frame.units import Series
from tarazu.support.arrays import Floats


def _box_cox(log_value: Floats, power: float) -> Floats:
    return np.expm1(power * log_value) / power if power else log_value


def utility(consumption: Floats, hours: Floats, settings: Settings) -> Floats:
    """One period's utility, whose derivatives the model's equations use."""
    weight = settings.number("leisure_weight")
    if settings.word("preferences") == "cobb-douglas":
        basket = np.log(consumption + settings.number("consumption_floor")) + weight * np.log1p(-hours)
        return _box_cox(basket, 1 - settings.number("risk_aversion"))
    power = 1 - 1 / settings.number("leisure_elasticity")
    tilt = weight / (1 + weight) * _box_cox(np.log1p(-hours) - np.log(consumption), power)
    basket = np.log(consumption) + (np.log1p(power * tilt) / power if power else tilt)
    return _box_cox(basket, 1 - 1 / settings.number("intertemporal_elasticity"))


def gains_by_birth(new: dict[str, Series], old: dict[str, Series], settings: Settings) -> Series:
    """Keyed by the period of birth, as seen from period 1. The last cohort lives in the new steady state."""
    last, cohorts = len(new["consumption"].periods) - 1, len(new["consumption"].keys)
    births, age = np.arange(2 - cohorts, last + 1), np.arange(cohorts)
    period = births[:, None] + age
    patience = settings.number("discount_factor") / (1 + settings.number("time_preference"))
    weights = (period >= 1) * patience**age

    def life(series: dict[str, Series]) -> tuple[Floats, Floats]:
        lived = np.clip(period, 1, last), age
        return series["consumption"].values[lived], series["hours"].values[lived]

    def productivity(series: dict[str, Series]) -> Floats:
        return series["productivity_level"].values[np.maximum(births, 0)]

    # Consumption is per unit of own productivity, so the two lives are put in the same unit first.
    consumption, hours = life(new)
    goal = (weights * utility(consumption * productivity(new) / productivity(old), hours, settings)).sum(axis=1)
    consumption, hours = life(old)

    def shortfall(log_rise: Floats) -> Floats:
        return goal - (weights * utility(consumption * np.exp(log_rise)[:, None], hours, settings)).sum(axis=1)

    log_rise = np.zeros(len(births))
    for _ in range(40):
        miss = shortfall(log_rise)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.clip(miss * 1e-6 / (miss - shortfall(log_rise + 1e-6)), -0.5, 0.5)
        log_rise += np.nan_to_num(step)
        if np.abs(step).max() < 1e-11:
            break
    # Where leisure is what changed, no amount of consumption may make up for it.
    gain = np.where(np.abs(step) < 1e-8, np.expm1(log_rise), np.nan)
    return Series([(str(birth),) for birth in births], np.array([1]), gain[None])
