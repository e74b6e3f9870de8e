"""The pension-fund economy."""

from contextlib import suppress

import numpy as np

from tarazu.economies.pension_fund.model import build_model
from tarazu.economies.pension_fund.parameters import PARAMETERS, WEIGHTS
from tarazu.economies.pension_fund.presentation import present
from tarazu.economies.pension_fund.quantities import QUANTITIES
from tarazu.economies.pension_fund.start import STATUTE, STEADY_STATES
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment
from tarazu.frame.foresight import Foresight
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
_OTHER_LIFE = Message(
    "working_years changes and retired_years does not, so life is {years} years {longer}. To move the retirement "
    "age alone, write retirement_delay = {delay} instead."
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

    def _at(self, *names: str) -> list[int]:
        return [self.system.spans[name].at.start for name in names]

    def derive(self, given: Floats, experiment: Experiment) -> None:
        given[:, self._at(*WEIGHTS)] /= given[0, self._at(*WEIGHTS)].sum()
        working, retired, delay = given[:, self._at("working_years", "retired_years", "retirement_delay")].T
        if (np.minimum(working + delay, retired - delay) < 2).any():
            raise InputError(
                Message("retirement_delay leaves less than 2 years of work or of retirement. Bring it nearer 0.")
            )

    def notes(self, experiment: Experiment) -> list[Message]:
        notes: list[Message] = []
        if abs((total := sum(map(experiment.settings.number, WEIGHTS))) - 1) > 1e-9:
            notes.append(_RESCALED.format(total=f"{total:.6g}"))
        if not experiment.shocks_to("retired_years") and experiment.shocks_to("working_years"):
            path = experiment.path("working_years", self.periods(experiment.settings))[:, 0]
            moves = path - experiment.settings.number("working_years")
            if years := float(moves[np.abs(moves).argmax()]):
                life = Message("longer") if years > 0 else Message("shorter")
                notes.append(_OTHER_LIFE.format(years=f"{abs(years):.4g}", longer=life, delay=f"{years:.4g}"))
        responds = experiment.path("contribution_response", self.periods(experiment.settings)).any()
        if (
            experiment.shocks_to("funding_target")
            and not responds
            and "contribution_response" not in {r.name for r in experiment.releases}
        ):
            notes.append(_NO_RESPONSE)
        return notes

    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        paper, statute = self.system.start.copy(), self.system.start.copy()
        statute[self._at(*STEADY_STATES)] = [second for _, second in STEADY_STATES.values()]
        statute[self._at(*STATUTE)] = list(STATUTE.values())
        problem, rules = self.equation_systems.get(unknown), self._at(*STATUTE)
        ends = []
        for start in sorted((paper, statute), key=lambda start: float(np.abs(start - given)[rules].sum())):
            known = self.solver.solve(problem, start).values
            # A branch may end on the straight way there, and yet be reached with the response moved last.
            corner = given.copy()
            corner[self._at("contribution_response")] = start[self._at("contribution_response")]
            for way in ([given], [corner, given]):
                values, reached = known, 1.0
                for stop in way:
                    values, reached = self.solver.follow(problem, values, stop) if reached == 1 else (values, reached)
                if reached == 1:
                    return self.solver.solve(problem, values)
                ends.append(values)
        return self._beyond_the_branches(problem, given, ends)

    def _beyond_the_branches(self, problem: EquationSystem, given: Floats, ends: list[Floats]) -> Solution:
        """These equations have several roots. One that no branch leads to will do only if it is stable."""
        for end in ends:
            with suppress(SolveError):
                solution = self.solver.solve(problem, np.where(problem.free, end, given))
                if has_one_path(problem, solution.values):
                    return solution
        moved = {name: self._at(p.in_model)[0] for name, p in PARAMETERS.items() if p.in_model in self.system.spans}
        last = some(f"{name} = {ends[0][at]:.4g}" for name, at in moved.items() if ends[0][at] != given[at])
        raise SolveError(
            Message(
                "no stable one could be reached. On the way from the nearest known one, it ceases to exist at "
                "{last}. Choose values on the near side of these.",
                last=last,
            )
        )

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> ScenarioResult:
        return ScenarioResult({}, [], [_IN_DEBT] if series["fund_assets"].values.min() <= 0 else [])


ECONOMY = PensionFund
