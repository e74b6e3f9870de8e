"""Moving a specific factor between activities. What some activities gain of it, the others lose in proportion."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.equations.notation import exogenous, quantity
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.trends import years_of
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.frame.units import NUMBER, Series, quantities
from tarazu.solve.functions import Relation
from tarazu.support.arrays import Flags, Floats, Ints
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message

RESULTS = quantities(
    NUMBER,
    gives_way=Message("Whether an activity's share of a factor gives way to the shares that are set"),
    allocation_scale=Message("Scale of the shares that give way"),
)
_MOVES = Message(
    "factor_allocation moves a factor between activities: what some gain of it, the others lose in proportion. For "
    "more of the factor, shock factor_supply; for new capital in one activity, directed_investment."
)
_NO_WHOLE = Message(
    "the shares of {factor} that factor_allocation sets add up to {total:.6g}, and all shares must add up to 1. For "
    "more or less of the factor, shock factor_supply."
)
_ROUNDING = 1e-4


class Reallocation(Extension):
    results = RESULTS
    brought_by = ("factor_allocation",)

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        m.gives_way = exogenous(m.specific_uses, start=1.0)
        m.allocation_scale = quantity(m.specific_factors, start=1.0)
        for f, a in m.specific_uses:
            scale = 1 + m.gives_way[f, a] * (m.allocation_scale[f] - 1)
            m.terms.factor_allocation[f, a] = scale * m.factor_allocation[f, a]

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(m.specific_factors, doc="The activities' shares of a specific factor add up to one.")
        def whole_allocation(m: ConcreteModel, f: str) -> Relation:
            return sum(m.terms.factor_allocation[f, a] for a in m.employers_of[f]) == 1

    def _uses_of(self, factor: str) -> Flags:
        return np.array([f == factor for f, _ in self.model.specific_uses], dtype=bool)

    def _is_set(self, experiment: Experiment, years: Ints) -> Flags:
        return experiment.shocked("factor_allocation", years, list(self.model.specific_uses))

    def _faults(self, shares: Floats, is_set: Flags) -> Iterator[Message]:
        """What is wrong with one year's shares: those that are set must leave the others some, or be a whole."""
        for f in self.model.specific_factors:
            uses = self._uses_of(f)
            total = float(shares[uses & is_set].sum())
            if abs(total - 1) > _ROUNDING if is_set[uses].all() else total >= 1:
                yield _NO_WHOLE.format(factor=f, total=total)

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        # Only the first year's shares are known before solving.
        if shocks := experiment.shocks_to("factor_allocation"):
            m, years = self.model, years_of(experiment.settings)
            base = np.array(
                [self.calibration.factor_use[f, a] / self.calibration.factor_supply[f] for f, a in m.specific_uses]
            )
            shares = experiment.path("factor_allocation", years, list(m.specific_uses), base)[0]
            for fault in self._faults(shares, self._is_set(experiment, years)[0]):
                yield Message("{place}: {reason}", place=shocks[-1].place, reason=fault)

    def notes(self, experiment: Experiment) -> Iterator[Message]:
        if "factor_allocation" in experiment.names:
            yield _MOVES

    def follow_shocks(self, given: GivenValues) -> None:
        is_set = self._is_set(given.experiment, given.years)
        for f in self.model.specific_factors:
            uses = self._uses_of(f)
            # Where every share is set, all give way, which only takes up their rounding.
            given["gives_way"][:, uses] = ~is_set[:, uses] | is_set[:, uses].all(axis=1, keepdims=True)

    def advice_on_failure(self, solved: GivenValues, t: int, reason: str) -> Iterator[Message]:
        is_set = self._is_set(solved.experiment, solved.years)
        return (fault for fault in self._faults(solved["factor_allocation"][t], is_set[t]) if fault not in reason)

    def require_possible(self, solved: GivenValues, years: slice) -> None:
        is_set = self._is_set(solved.experiment, solved.years)
        for shares, is_set_now in zip(solved["factor_allocation"][years], is_set[years]):
            for fault in self._faults(shares, is_set_now):
                raise SolveError(fault)

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterable[Message]:
        if shares := series.get("factor_allocation"):
            scales = np.array([series["allocation_scale"].of(f) for f, _ in shares.keys]).T
            is_set = self._is_set(experiment, shares.periods)
            series["factor_allocation"] = replace(shares, values=np.where(is_set, 1, scales) * shares.values)
        return ()
