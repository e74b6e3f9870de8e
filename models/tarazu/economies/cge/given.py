"""The values that the equations take as given, year by year."""

from collections.abc import Sequence

import numpy as np

from tarazu.frame.experiment import Experiment
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats, Ints, Key
from tarazu.support.errors import InputErrors

FACTOR_STOCKS = ("factor_supply", "factor_allocation")
"""Capital is known only as the years are solved, so these are shocked then."""


class GivenValues:
    """`rows` has the whole model's values for each year; `given[name]` is one variable's columns of it."""

    def __init__(self, system: TranslatedModel, experiment: Experiment, years: Ints, start: Floats) -> None:
        self.system, self.spans = system, system.spans
        self.experiment, self.years = experiment, years
        self.rows = np.tile(start, (len(years), 1))
        self.results: dict[str, Floats] = {}
        """Paths that are worked out on the way, and reported."""
        self.asked: dict[str, Floats] = {}
        """Parameters' own paths, where a result of the same name also shows other shocks."""

    def __getitem__(self, name: str) -> Floats:
        return self.rows[:, self.spans[name].at]

    def __setitem__(self, name: str, values: Floats) -> None:
        self.rows[:, self.spans[name].at] = values

    def keys(self, name: str) -> list[Key]:
        return self.spans[name].keys

    def place(self, name: str) -> int:
        """Of a value without an index, in a year's vector."""
        return self.spans[name].at.start

    def compounded(self, rate: str, keys: Sequence[Key] = ((),)) -> Floats:
        """An index that is 1 in the base year."""
        rates = self.experiment.path(rate, self.years, keys)
        rates[0] = 0
        return np.cumprod(1 + rates, axis=0)

    @property
    def population(self) -> Floats:
        return self.compounded("labour_growth")

    @property
    def price_level(self) -> Floats:
        """What a nominal amount follows, unless it is given a level of its own."""
        return self.experiment.path("numeraire_level", self.years)

    def take_settings(self, behaviour: bool) -> None:
        """The parameters in the equations that do not come from the SAM: those of behaviour, or the others."""
        settings = self.experiment.settings
        for name, parameter in settings.parameters.items():
            if name in self.spans and parameter.default is not None and parameter.is_behaviour == behaviour:
                self[name] = settings.numbers(name, self.keys(name))

    def take_shocks(self) -> None:
        problems = InputErrors()
        for name in dict.fromkeys(shock.name for shock in self.experiment.shocks):
            if name in self.spans and name not in FACTOR_STOCKS:
                with problems.gather():
                    self[name] = self.experiment.path(name, self.years, self.keys(name), self[name])
        problems.raise_if_any()
