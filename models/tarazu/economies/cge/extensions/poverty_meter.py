"""Poverty and inequality in a scenario's solved years, and the stand-ins through which a target holds them."""

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.equations.notation import or_zero
from tarazu.economies.cge.extensions.inequality import Distribution, Lognormal, gini, poverty, sample_of
from tarazu.economies.cge.trends import population_indices
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.frame.units import Series
from tarazu.solve.functions import Term
from tarazu.support.arrays import Floats, Ints, Key

POVERTY_MEASURES = ("poverty_rate", "poverty_gap", "poverty_severity")
_BISECTIONS = 70
_LEAST_WEIGHT = 1e-4


class PovertyMeter:
    """Cash is equal per head within an account, and the rest of a change in consumption is proportional."""

    def __init__(self, m: ConcreteModel, calibration: Calibration, experiment: Experiment, years: Ints) -> None:
        by_account = _distributions(calibration, experiment)
        self._model, self._first_year = m, years[0]
        self._households, self._distributions = list(by_account), list(by_account.values())
        self.keys: list[Key] = [(), *((h,) for h in by_account)]
        """The nation, and then each account."""
        self._samples = [sample_of(distribution) for distribution in self._distributions]
        self._people = np.array([sample.weights.sum() for sample in self._samples])
        self._means = np.array([sample.weights @ sample.consumption for sample in self._samples]) / self._people
        self._base_spending = np.array([calibration.spending[h] for h in by_account])
        self._population = population_indices(m, experiment, years, self._households)
        self._has_survey = "survey" in experiment.tables
        self.line = self._poverty_line(experiment.settings)
        """It is not-a-number if the run gives none."""

    def _poverty_line(self, settings: Settings) -> float:
        """The line that is given, or that gives the base poverty rate."""
        if not settings.stated("base_poverty_rate"):
            return settings.number("poverty_line")
        low = 0.0
        high = 10 * max(float(sample.consumption.max()) for sample in self._samples)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            rates = [poverty(distribution, 1, 0, middle)[0] for distribution in self._distributions]
            if self._people @ rates / self._people.sum() <= settings.number("base_poverty_rate"):
                low = middle
            else:
                high = middle
        return low

    def poverty(self, series: dict[str, Series]) -> dict[str, Series]:
        """The three measures of poverty in the years of these series."""
        measures = []
        for population, scales, cash in zip(*self._changes(series)):
            by_account = np.array([poverty(*changed, self.line) for changed in zip(self._distributions, scales, cash)])
            people = self._people * population
            measures.append(np.vstack([people @ by_account / people.sum(), by_account]))
        years = series["cpi"].periods
        return {
            name: Series(self.keys, years, np.array(measures)[:, :, at]) for at, name in enumerate(POVERTY_MEASURES)
        }

    def gini(self, series: dict[str, Series]) -> Series:
        populations, all_scales, all_cash = self._changes(series)
        of_nation = []
        for population, scales, cash in zip(populations, all_scales, all_cash):
            weights = [sample.weights * grown for sample, grown in zip(self._samples, population)]
            amounts = [scale * sample.consumption + extra for sample, scale, extra in zip(self._samples, scales, cash)]
            of_nation.append(gini(np.concatenate(weights), np.concatenate(amounts)))
        # Within an account, the gaps between people move with the scale alone, and the cash only raises the mean.
        base_gaps = self._means * [gini(sample.weights, sample.consumption) for sample in self._samples]
        of_accounts = np.abs(all_scales) * base_gaps / (all_scales * self._means + all_cash)
        return Series(self.keys, series["cpi"].periods, np.column_stack([of_nation, of_accounts]))

    def _changes(self, series: dict[str, Series]) -> tuple[Floats, Floats, Floats]:
        """By year and account: the index of population, the scale of consumption a head, and the cash a head."""

        def by_household(name: str) -> Floats:
            return np.array([series[name].of(h) for h in self._households]).T

        population = self._population[series["cpi"].periods - self._first_year]
        real = by_household("spare_spending") / by_household("cost_of_living")
        for name in ("subsistence", "home_subsistence"):
            if name in series:
                is_own = np.array([[owner == h for h in self._households] for *_, owner in series[name].keys])
                real += series[name].values @ is_own
        ratios = real / (population * self._base_spending)
        from_cash = np.zeros_like(ratios)
        if "cash_transfer" in series:
            cash = series["cpi"].values * series["cash_transfer"].values * by_household("cash_share")
            from_cash = ratios * cash / by_household("income")
        return population, ratios - from_cash, from_cash * self._means

    def largest_step(self, name: str, key: Key) -> float:
        """The most that one record of a survey weighs in a poverty rate. Every other measure moves smoothly."""
        if name != "poverty_rate" or not self._has_survey:
            return 0.0
        own = [not key or key == (h,) for h in self._households]
        heaviest = np.array([sample.weights.max() for sample in self._samples])
        population = self._population[:, own]
        return float(((heaviest[own] * population).max(axis=1) / (population @ self._people[own])).max())

    def stand_in(self, name: str, key: Key) -> Term:
        """A term of the model that rises as the measure falls.

        For poverty, it is the mean consumption of the base year's poor, in which the poorest weigh most. For the Gini
        coefficient, it is one less that coefficient, with each person's rank as in the base year.
        """
        own = {at: self._samples[at] for at, h in enumerate(self._households) if not key or key == (h,)}
        if name in POVERTY_MEASURES:
            # Everybody has some weight, so that an account without poor people has a stand-in too.
            weights = {
                at: sample.weights * np.maximum(1 - sample.consumption / self.line, _LEAST_WEIGHT)
                for at, sample in own.items()
            }
            in_the_base = sum(float(weights[at] @ sample.consumption) for at, sample in own.items())
            return sum(self._consumption_of(at, weights[at]) for at in own) / in_the_base
        amounts = np.concatenate([sample.consumption for sample in own.values()])
        people = np.concatenate([sample.weights for sample in own.values()])
        order = np.argsort(amounts, kind="stable")
        richer = 1 - np.cumsum(people[order]) / people.sum()
        by_rank = sum(
            self._consumption_of(at, 2 * sample.weights * np.interp(sample.consumption, amounts[order], richer))
            for at, sample in own.items()
        )
        return by_rank / sum(self._consumption_of(at, sample.weights) for at, sample in own.items())

    def _consumption_of(self, at: int, weights: Floats) -> Term:
        """What the records of account number `at` consume, added up with these weights."""
        people, base_consumption = float(weights.sum()), float(weights @ self._samples[at].consumption)
        m, h = self._model, self._households[at]
        ratio = m.consumption[h] / float(self._base_spending[at])
        if m.component("cash_transfer") is None:
            return ratio * base_consumption
        cash = m.cpi * m.cash_transfer * or_zero(m.cash_share, h) / m.income[h]
        return ratio * ((1 - cash) * base_consumption + cash * people * float(self._means[at]))


def _distributions(calibration: Calibration, experiment: Experiment) -> dict[str, Distribution]:
    spending = calibration.spending
    if "survey" in experiment.tables:
        return {h: sample for h, sample in experiment.tables["survey"].items() if h in spending}
    people = experiment.settings.by_account("population", spending)
    ginis = experiment.settings.by_account("within_gini", spending)
    return {h: Lognormal(people[h], spent / people[h], ginis[h]) for h, spent in spending.items()}
