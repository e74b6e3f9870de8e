"""An experiment's rules as arrays by year, group and age. The years run from the base year to the new steady state."""

import numpy as np

from tarazu.economies.pension_system.demography import ages_of
from tarazu.economies.pension_system.parameters import GROUPS
from tarazu.economies.pension_system.schedules import Schedule
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.support.arrays import Floats, Key


def groups_of(settings: Settings) -> list[str]:
    """The indices of `group_share` name the groups."""
    return [setting.index[0] for setting in settings.stated("group_share") if setting.index] or list(GROUPS)


class Rules:
    """An axis along which a rule cannot vary has length one, so that NumPy spreads the rule along it."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.settings = settings = experiment.settings
        self.groups = groups_of(settings)
        self.ages = np.array(ages_of(settings))
        self.years = int(settings.number("base_year")) + np.arange(int(settings.number("periods")) + 2)
        self.shape = (len(self.years), len(self.groups), len(self.ages))

    def __getitem__(self, name: str) -> Floats:
        """A parameter that has one value, or one for each group."""
        keys: list[Key] = [(group,) for group in self.groups] if self.settings.parameters[name].index else [()]
        later = self.experiment.path(name, self.years[1:], keys)
        return np.vstack([self.settings.numbers(name, keys), later])[:, :, None]

    def entry_age(self) -> Floats:
        """A group that has no entry age of its own joins the scheme at the first age."""
        stated = [self.settings.value("entry_age", (group,)) for group in self.groups]
        return np.array([self.ages[0] if age is None else age for age in stated], dtype=float)[None, :, None]

    def employment(self) -> Floats:
        return self.schedule("employment").at(self.ages)

    def cohort_delay(self) -> Floats:
        """The delay of the cohort that has each age in each year. The base year has none."""
        years_of_birth = np.arange(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0] + 1)
        by_birth = self.schedule("cohort_delay").at(years_of_birth)
        cohort = self.years[:, None, None] - self.ages - years_of_birth[0]
        delay = np.take_along_axis(by_birth, cohort, axis=2)
        delay[0] = 0
        return delay

    def schedule(self, name: str) -> Schedule:
        return Schedule(self.experiment, name, self.groups, self.years)
