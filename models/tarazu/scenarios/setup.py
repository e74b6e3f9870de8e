"""What all the scenarios of a run share, and the experiment that each makes of it."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from tarazu.errors import InputError
from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Experiment, Release, Shock
from tarazu.frame.fitting import Fit
from tarazu.frame.parameters import Setting, Settings
from tarazu.sam.matrix import Sam
from tarazu.scenarios.scenario import Instruments, Scenario, unsolved_instruments
from tarazu.solve.solver import Solver

_MOST_BUILT = 8


@dataclass
class Setup:
    economy: type[Economy]
    settings: Settings
    sam: Sam | None = None
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    common_shocks: tuple[Shock, ...] = ()
    fits: tuple[Fit, ...] = ()
    own_model: tuple[Hashable, Economy] | None = None
    """A model to which a script has added equations, after its structure."""
    own_holds: tuple[Shock, ...] = ()
    own_releases: tuple[Release, ...] = ()
    """With `own_holds`, what makes that model square."""
    built: dict[Hashable, Economy] = field(default_factory=dict)
    """By structure. A copy with other settings shares them."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"built": {}}

    def shared_settings(self, scenario: Scenario) -> Settings:
        return self.settings.with_more(one for one in scenario.shared if isinstance(one, Setting))

    def experiment(
        self, scenario: Scenario, instruments: Instruments = unsolved_instruments, fitted: Sequence[Setting] = ()
    ) -> Experiment:
        """What only a solve can give is not-a-number, unless it is handed in."""
        fitted = fitted or [fit.setting(math.nan) for fit in self.fits]
        changes = [*scenario.shared, *fitted, *scenario.layered(instruments)]
        settings = self.settings.with_more(one for one in changes if isinstance(one, Setting))
        shocks = sorted([*self.common_shocks, *(one for one in changes if isinstance(one, Shock))], key=_layer)
        holds, releases = (*self.own_holds, *scenario.holds), (*self.own_releases, *scenario.releases)
        return Experiment(settings, tuple(shocks), holds, releases)

    def build(self, experiment: Experiment) -> Economy:
        """Each structure is built once."""
        structure = self.economy.structure(experiment)
        if self.own_model:
            if structure != self.own_model[0]:
                raise InputError(
                    "This change needs new equations, which would lose yours. Choose closures before you use .pyomo."
                )
            return self.own_model[1]
        known = structure in self.built
        unfitted = (one for one in experiment.settings.given if one.value != one.value)
        experiment = experiment if known else replace(experiment, settings=experiment.settings.without(unfitted))
        self.built[structure] = self.built.pop(structure) if known else self.economy(self.sam, experiment, Solver())
        while len(self.built) > _MOST_BUILT:
            del self.built[next(iter(self.built))]
        return self.built[structure]

    def model(self, settings: Settings) -> Economy:
        """One in which to look a name up."""
        return self.own_model[1] if self.own_model else self.build(Experiment(settings))


def _layer(shock: Shock) -> int:
    return shock.layer
