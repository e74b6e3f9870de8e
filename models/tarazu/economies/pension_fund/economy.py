"""The pension-fund economy: its notes, and how its steady state is found."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from tarazu.economies.pension_fund.assumptions import ASSUMPTIONS, CLAIMS
from tarazu.economies.pension_fund.model import build_model
from tarazu.economies.pension_fund.parameters import PARAMETERS, WEIGHTS
from tarazu.economies.pension_fund.presentation import present
from tarazu.economies.pension_fund.quantities import QUANTITIES
from tarazu.economies.pension_fund.start import STATUTE, STEADY_STATES
from tarazu.frame.assumptions import Claim
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment
from tarazu.frame.foresight import Foresight
from tarazu.frame.parameters import Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import Series
from tarazu.sam.matrix import Sam
from tarazu.solve.dynamics.roots import has_one_path
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.solver import Solution, Solver
from tarazu.support.arrays import Flags, Floats
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message
from tarazu.support.text import some

_RESCALED = Message(
    "The three weights in utility add up to {total}, so each was divided by that: the equations need a sum of 1."
)
_LONGER_LIFE = Message(
    "working_years changes and retired_years does not, so life is {years:.4g} years longer. To move the retirement "
    "age alone, write retirement_delay = {delay:.4g} instead."
)
_SHORTER_LIFE = Message(
    "working_years changes and retired_years does not, so life is {years:.4g} years shorter. To move the retirement "
    "age alone, write retirement_delay = {delay:.4g} instead."
)
_NO_RESPONSE = Message(
    "funding_target has no effect while contribution_response is 0. Raise that, or hold funding_ratio by a "
    "target with long_run that frees contribution_rate."
)
_IN_DEBT = Message(
    "The fund is in debt in some periods, where liabilities over assets mean nothing. Read the funding ratio instead."
)


class PensionFund(Foresight):
    name = "pension-fund"
    title = Message("Workers, retirees and a pension fund")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = ("liabilities_to_assets", "output", "worker_consumption", "retiree_consumption")
    assumptions = ASSUMPTIONS

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self.model = build_model()
        self.translate()

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, str | int]]:
        later, funded = Message("Retire 5 years later"), Message("Better funded")
        target: dict[str, str | int] = {"hold": "funding_ratio", "at": "+2 points", "free": "contribution_rate"}
        return [
            {"scenario": "later", "name": "retirement_delay", "value": "5", "phase_in": 10, "label": later},
            {"scenario": "funded", "extends": "later", "label": funded},
            {"scenario": "funded", "long_run": "true", **target},
        ]

    @classmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        return present(run_result)

    @classmethod
    def claims(cls, settings: Settings) -> Sequence[Claim]:
        return CLAIMS

    def _positions(self, *names: str) -> list[int]:
        return [self.system.spans[name].at.start for name in names]

    def derive(self, given: Floats, experiment: Experiment) -> None:
        weights = self._positions(*WEIGHTS)
        given[:, weights] /= given[0, weights].sum()
        working, retired, delay = given[:, self._positions("working_years", "retired_years", "retirement_delay")].T
        if (np.minimum(working + delay, retired - delay) < 2).any():
            raise InputError(
                Message("retirement_delay leaves less than 2 years of work or of retirement. Bring it nearer 0.")
            )

    def paths(self, experiment: Experiment, names: Iterable[str]) -> dict[str, Series]:
        """The weights in utility are those that the equations use, which are divided by their sum."""
        found = super().paths(experiment, names)
        total_weight = sum(map(experiment.settings.number, WEIGHTS))
        for name in found.keys() & WEIGHTS:
            found[name] = Series(found[name].keys, found[name].periods, found[name].values / total_weight)
        return found

    def notes(self, experiment: Experiment) -> list[Message]:
        settings = experiment.settings
        periods = self.periods(settings)
        notes = []
        total_weight = sum(map(settings.number, WEIGHTS))
        if abs(total_weight - 1) > 1e-9:
            notes.append(_RESCALED.format(total=f"{total_weight:.6g}"))
        if experiment.shocks_to("working_years") and not experiment.shocks_to("retired_years"):
            changes = experiment.path("working_years", periods)[:, 0] - settings.number("working_years")
            if largest_change := float(max(changes, key=abs)):
                note = _LONGER_LIFE if largest_change > 0 else _SHORTER_LIFE
                notes.append(note.format(years=abs(largest_change), delay=largest_change))
        if experiment.shocks_to("funding_target"):
            is_freed = any(release.name == "contribution_response" for release in experiment.releases)
            if not is_freed and not experiment.path("contribution_response", periods).any():
                notes.append(_NO_RESPONSE)
        return notes

    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        """Follows a known steady state as its parameters move to the given ones."""
        equations = self.equation_systems.get(unknown)
        response = self._positions("contribution_response")
        dead_ends = []
        for start in self._known_steady_states(given):
            known = self.solver.solve(equations, start).values
            # A branch may end on the straight way, and yet be reached if the contribution response moves last.
            detour = given.copy()
            detour[response] = start[response]
            for route in ([given], [detour, given]):
                values = known
                for stop in route:
                    values, share_reached = self.solver.follow(equations, values, stop)
                    if share_reached < 1:
                        dead_ends.append(values)
                        break
                else:
                    return self.solver.solve(equations, values)
        return self._beyond_the_branches(equations, given, dead_ends)

    def _known_steady_states(self, given: Floats) -> list[Floats]:
        """The paper's and the statute's. The one whose pension rules are nearer to the given ones comes first."""
        rules = self._positions(*STATUTE)
        paper, statute = self.system.start.copy(), self.system.start.copy()
        statute[self._positions(*STEADY_STATES)] = [under_statute for _, under_statute in STEADY_STATES.values()]
        statute[rules] = list(STATUTE.values())
        return sorted((paper, statute), key=lambda start: float(np.abs(start - given)[rules].sum()))

    def _beyond_the_branches(self, equations: EquationSystem, given: Floats, dead_ends: list[Floats]) -> Solution:
        """These equations have several roots. A root that no branch leads to is accepted only if it is stable."""
        for dead_end in dead_ends:
            with suppress(SolveError):
                solution = self.solver.solve(equations, np.where(equations.free, dead_end, given))
                if has_one_path(equations, solution.values):
                    return solution
        last_reached = []
        for name, parameter in PARAMETERS.items():
            if parameter.in_model in self.system.spans:
                (position,) = self._positions(parameter.in_model)
                if dead_ends[0][position] != given[position]:
                    last_reached.append(f"{name} = {dead_ends[0][position]:.4g}")
        raise SolveError(
            Message(
                "no stable one could be reached. On the way from the nearest known one, it ceases to exist at "
                "{last}. Choose values on the near side of these.",
                last=some(last_reached),
            )
        )

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        return ScenarioResult({}, [], [_IN_DEBT] if series["fund_assets"].values.min() <= 0 else [])


ECONOMY = PensionFund
