"""Who pays: the rise in the comparison's consumption, for the rest of life, that is worth as much as the scenario."""

import numpy as np

from tarazu.frame.parameters import Settings
from tarazu.frame.units import Series
from tarazu.support.arrays import Floats


def gains_by_birth(
    new: dict[str, Series], old: dict[str, Series], settings: Settings, progress: tuple[Floats, Floats]
) -> Series:
    """By year of birth and group. `progress` has the growth factor of productivity in the two, by year."""
    years, ages = new["works"].periods, np.arange(len(new["works"].keys))
    groups = list(dict.fromkeys(key[:1] for key in new["consumption"].keys))
    entered = np.arange(2 - len(ages), len(years))
    lived, is_ahead = np.clip(entered[:, None] + ages, 1, len(years) - 1), entered[:, None] + ages >= 1
    power, elasticity = 1 - settings.number("risk_aversion"), settings.number("hours_elasticity")
    onward = np.where(is_ahead, new["survival"].values[lived, ages] * settings.number("discount_factor"), 1.0)
    weights = is_ahead * np.cumprod(np.hstack([np.ones((len(entered), 1)), onward[:, :-1]]), axis=1)

    def by_group(series: Series) -> Floats:
        values = series.values.reshape(len(years), len(groups), -1).transpose(1, 0, 2)
        return np.pad(values, ((0, 0), (0, 0), (0, len(ages) - values.shape[2])))

    def effort(hours: Floats) -> Floats:
        return hours ** (1 + 1 / elasticity) / (1 + 1 / elasticity) if elasticity else 0 * hours

    def lifetime(series: dict[str, Series], growth: Floats) -> tuple[Floats, Floats]:
        """Utility from consumption, and the burden of work."""
        since = np.maximum(entered[:, None] + ages, 0)
        level = np.cumsum(np.log([1, *growth[1:], *[growth[-1]] * len(ages)]))[since]
        consumption, works = by_group(series["consumption"]), series["works"].values
        burden = works * effort(by_group(series["hours"]))
        burden += settings.number("reluctance") * surplus[:, None, None] * (works - works[0])
        log_consumption = np.log(consumption[:, lived, ages]) + level
        felt = np.exp(power * log_consumption) / power if power else log_consumption
        return (weights * felt).sum(axis=2), (weights * np.exp(power * level) * burden[:, lived, ages]).sum(axis=2)

    surplus = _surplus(new, groups, settings) - effort(by_group(new["hours"])[:, 0, _last_at_work(new)])
    (enjoyed, borne), (had, bore) = lifetime(new, progress[0]), lifetime(old, progress[1])
    goal = enjoyed - borne + bore
    with np.errstate(invalid="ignore"):
        # Where work is what changed, no amount of consumption may make up for it.
        gain = np.expm1(np.log(goal / had) / power if power else (goal - had) / weights.sum(axis=1))
    return Series(groups, years[0] + entered - int(settings.number("first_age")), gain.T)


def _last_at_work(series: dict[str, Series]) -> int:
    return int(np.flatnonzero(series["works"].values[0])[-1])


def _surplus(series: dict[str, Series], groups: list[tuple[str, ...]], settings: Settings) -> Floats:
    """What the last year of work adds to utility through consumption, in the base year."""
    years = _last_at_work(series)
    age, peak = (
        str(int(settings.number("first_age")) + years),
        settings.number("peak_age") - settings.number("first_age"),
    )
    skill = settings.numbers("group_wage", groups) * np.exp(
        settings.number("experience_return") * (years - years**2 / (2 * peak))
    )
    hours, consumption = (
        np.array([series[name].of(g, age)[0] for (g,) in groups]) for name in ("hours", "consumption")
    )
    taxed = (
        settings.number("contribution_rate")
        * settings.numbers("coverage", groups)
        * (1 - settings.number("contribution_link"))
    )
    kept = (1 - settings.number("income_tax")) * (1 - taxed) / (1 + series["consumption_tax"].values[0, 0])
    return consumption ** -settings.number("risk_aversion") * series["wage"].values[0, 0] * skill * hours * kept
