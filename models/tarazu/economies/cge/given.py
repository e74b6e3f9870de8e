"""The values that the equations take as given, year by year."""

from collections.abc import Container, Iterable, Sequence
from functools import cached_property

import numpy as np

from tarazu.economies.cge.trends import compounded, labour_index
from tarazu.frame.experiment import Experiment
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, Ints, Key
from tarazu.support.errors import InputErrors

FACTOR_SUPPLIES = ("factor_supply", "factor_allocation")
"""These depend on the capital of the year before, so their shocks are laid on only as the years are solved."""


class GivenValues:
    """A row of the whole model's values for each year. `given[name]` is one variable's columns of these rows.

    As the years are solved, the solutions are written into the same rows.
    """

    def __init__(self, system: TranslatedModel, experiment: Experiment, years: Ints, start: Floats) -> None:
        self._model = system.model
        self.spans = system.spans
        self.experiment = experiment
        self.years = years
        self.rows = np.tile(start, (len(years), 1))
        self.parameter_paths: dict[str, Floats] = {}
        """The paths of parameters that are no variables of the model, but from which given values are worked out."""
        self._unshocked_supplies: dict[str, Floats] = {}

    def __getitem__(self, name: str) -> Floats:
        return self.rows[:, self.spans[name].at]

    def __setitem__(self, name: str, values: Floats | float) -> None:
        self.rows[:, self.spans[name].at] = values

    def keys(self, name: str) -> list[Key]:
        return self.spans[name].keys

    def compounded(self, rate: str, keys: Sequence[Key] = ((),)) -> Floats:
        """An index that is 1 in the base year, and grows at the parameter named `rate`."""
        return compounded(self.experiment.path(rate, self.years, keys))

    @cached_property
    def labour_index(self) -> Floats:
        return labour_index(self._model, self.experiment, self.years)

    def grow_with_labour(self, *names: str) -> None:
        for name in names:
            self[name] *= self.labour_index

    def unshocked(self, name: str) -> float:
        """A rate in the first year, as every scenario of the run has it. The SAM is taken to reflect this rate."""
        return float(self.experiment.without_policy().path(name, self.years)[0, 0])

    def is_shocked(self, name: str) -> Flags:
        """Where the scenario gives or frees a variable, in a table of years by keys."""
        return self.experiment.shocked(name, self.years, self.keys(name))

    def clear_except(self, name: str, accounts: Container[str]) -> None:
        """Sets a variable to zero for all the other accounts."""
        self[name][:, [account not in accounts for (account,) in self.keys(name)]] = 0

    def take_settings(self, names: Iterable[str]) -> None:
        """A setting in words, such as a balanced rental rate, leaves the value that the calibration gave."""
        for name in names:
            settings, keys = self.experiment.settings, self.keys(name)
            has_short_index = settings.parameters[name].short_index
            stated = [settings.number(name, key) for key in keys] if has_short_index else settings.numbers(name, keys)
            self[name] = np.where(np.isnan(stated), self[name], stated)

    def parameters_with_defaults(self, *, of_behaviour: bool) -> list[str]:
        """The parameters in the equations that do not come from the SAM: those of behaviour, or the others."""
        return [
            name
            for name, parameter in self.experiment.settings.parameters.items()
            if name in self.spans and parameter.default is not None and parameter.is_behaviour == of_behaviour
        ]

    def take_shocks(self) -> None:
        errors = InputErrors()
        for name in dict.fromkeys(shock.name for shock in self.experiment.shocks):
            if name in self.spans and name not in FACTOR_SUPPLIES:
                with errors.gather():
                    self[name] = self.experiment.path(name, self.years, self.keys(name), self[name])
        errors.raise_if_any()

    def shock_factor_supplies(self, t: int) -> None:
        """Lays the shocks of year number `t` on the supplies that the year before has left."""
        for name in FACTOR_SUPPLIES:
            if self.experiment.shocks_to(name):
                # Growth starts from an earlier year, so the earlier supplies are kept as they were before their shocks.
                unshocked = self._unshocked_supplies.setdefault(name, self[name].copy())
                unshocked[t:] = self[name][t]
                self[name][t] = self.experiment.path(name, self.years, self.keys(name), unshocked)[t]
