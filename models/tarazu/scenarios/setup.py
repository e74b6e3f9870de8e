"""What all the scenarios of a run share, and the experiment that each makes of it."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from tarazu.frame.additions import Additions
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
    additions: Additions = field(default_factory=Additions)
    """A script's own equations."""
    own_holds: tuple[Shock, ...] = ()
    own_releases: tuple[Release, ...] = ()
    """With `own_holds`, what makes them square."""
    mentioned: frozenset[str] = frozenset()
    """All that any scenario names."""
    tables: dict[str, Any] = field(default_factory=dict)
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
        return Experiment(settings, tuple(shocks), holds, releases, self.mentioned, self.tables)

    def build(self, experiment: Experiment) -> Economy:
        """Each structure is built once."""
        key = self.economy.structure(experiment), self.additions
        if key in self.built:
            economy = self.built.pop(key)
        else:
            unfitted = (one for one in experiment.settings.given if one.value != one.value)
            economy = self.economy(
                self.sam, replace(experiment, settings=experiment.settings.without(unfitted)), Solver()
            )
            if self.additions:
                economy.take(self.additions)
        self.built[key] = economy
        while len(self.built) > _MOST_BUILT:
            del self.built[next(iter(self.built))]
        return economy

    def model(self, settings: Settings) -> Economy:
        """One in which to look a name up."""
        return self.build(Experiment(settings, mentioned=self.mentioned, tables=self.tables))


def _layer(shock: Shock) -> int:
    return shock.layer
