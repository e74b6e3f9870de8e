"""The pension-fund economy."""

from contextlib import suppress

import numpy as np

from tarazu.arrays import Flags, Floats
from tarazu.economies.pension_fund.model import build_model
from tarazu.economies.pension_fund.parameters import PARAMETERS, WEIGHTS
from tarazu.economies.pension_fund.presentation import present
from tarazu.economies.pension_fund.quantities import QUANTITIES
from tarazu.economies.pension_fund.start import STATUTE, STEADY_STATES
from tarazu.errors import InputError, SolveError
from tarazu.exhibits import Section
from tarazu.findings import Findings
from tarazu.frame.economy import Outcome
from tarazu.frame.experiment import Experiment
from tarazu.frame.foresight import Foresight
from tarazu.measures import Series
from tarazu.sam.matrix import Sam
from tarazu.solve.branch import follow
from tarazu.solve.problem import Problem
from tarazu.solve.roots import has_one_path
from tarazu.solve.solver import Solution, Solver
from tarazu.text import Phrase, Text, some

_RESCALED = Text(
    "The three weights in utility add up to {total}, so each was divided by that: the equations need a sum of 1.",
    "جمع سه وزن تابع مطلوبیت {total} است؛ هر وزن بر آن تقسیم شد، زیرا معادلات به جمع 1 نیاز دارند.",
)
_OTHER_LIFE = Text(
    "working_years changes and retired_years does not, so life is {years} years {longer}. To move the retirement age "
    "alone, write retirement_delay = {delay} instead.",
    "working_years تغییر می‌کند و retired_years نه؛ پس عمر {years} سال {longer} می‌شود. "
    "برای تغییر سن بازنشستگی به‌تنهایی، "
    "به جای آن بنویسید: retirement_delay = {delay}",
)
_NO_RESPONSE = Text(
    "funding_target has no effect while contribution_response is 0. Raise that, or hold funding_ratio by a target "
    "with long_run that frees contribution_rate.",
    "تا وقتی contribution_response صفر است، funding_target اثری ندارد. آن را بالا ببرید، یا funding_ratio را با هدفی "
    "بلندمدت و ابزار contribution_rate نگه دارید.",
)
_IN_DEBT = Text(
    "The fund is in debt in some periods, where liabilities over assets mean nothing. Read the funding ratio instead.",
    "صندوق در برخی دوره‌ها بدهکار است و نسبت تعهدات به دارایی معنا ندارد. نسبت دارایی به تعهدات را ببینید.",
)


class PensionFund(Foresight):
    name = "pension-fund"
    title = Text("Workers, retirees and a pension fund", "شاغلان، بازنشستگان و صندوق بازنشستگی")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = ("liabilities_to_assets", "output", "worker_consumption", "retiree_consumption")

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        self.model = build_model()
        self.translate()

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, Phrase | int]]:
        later, funded = Text("Retire 5 years later", "بازنشستگی 5 سال دیرتر"), Text("Better funded", "اندوخته بیشتر")
        target: dict[str, Phrase | int] = {"hold": "funding_ratio", "at": "+2 points", "free": "contribution_rate"}
        return [
            {"scenario": "later", "name": "retirement_delay", "value": "5", "phase_in": 10, "label": later},
            {"scenario": "funded", "extends": "later", "label": funded},
            {"scenario": "funded", "long_run": "true", **target},
        ]

    @classmethod
    def present(cls, findings: Findings) -> list[Section]:
        return present(findings)

    def _at(self, *names: str) -> list[int]:
        return [self.system.spans[name].at.start for name in names]

    def derive(self, given: Floats, experiment: Experiment) -> None:
        given[:, self._at(*WEIGHTS)] /= given[0, self._at(*WEIGHTS)].sum()
        working, retired, delay = given[:, self._at("working_years", "retired_years", "retirement_delay")].T
        if (np.minimum(working + delay, retired - delay) < 2).any():
            raise InputError("retirement_delay leaves less than 2 years of work or of retirement. Bring it nearer 0.")

    def cautions(self, experiment: Experiment) -> list[Phrase]:
        notes: list[Phrase] = []
        if abs((total := sum(map(experiment.settings.number, WEIGHTS))) - 1) > 1e-9:
            notes.append(_RESCALED.format(total=f"{total:.6g}"))
        if not experiment.shocks_to("retired_years") and experiment.shocks_to("working_years"):
            path = experiment.path("working_years", self.periods(experiment.settings))[:, 0]
            moves = path - experiment.settings.number("working_years")
            if years := float(moves[np.abs(moves).argmax()]):
                life = Text("longer", "طولانی‌تر") if years > 0 else Text("shorter", "کوتاه‌تر")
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
        problem, rules = self.problems.get(unknown), self._at(*STATUTE)
        ends = []
        for start in sorted((paper, statute), key=lambda start: float(np.abs(start - given)[rules].sum())):
            known = self.solver.solve(problem, start).values
            # A branch may end on the straight way there, and yet be reached with the response moved last.
            corner = given.copy()
            corner[self._at("contribution_response")] = start[self._at("contribution_response")]
            for way in ([given], [corner, given]):
                values, reached = known, 1.0
                for stop in way:
                    values, reached = follow(problem, values, stop) if reached == 1 else (values, reached)
                if reached == 1:
                    return self.solver.solve(problem, values)
                ends.append(values)
        return self._beyond_the_branches(problem, given, ends)

    def _beyond_the_branches(self, problem: Problem, given: Floats, ends: list[Floats]) -> Solution:
        """These equations have several roots. One that no branch leads to will do only if it is stable."""
        for end in ends:
            with suppress(SolveError):
                solution = self.solver.solve(problem, np.where(problem.free, end, given))
                if has_one_path(problem, solution.values):
                    return solution
        moved = {name: self._at(p.in_model)[0] for name, p in PARAMETERS.items() if p.in_model in self.system.spans}
        last = some(f"{name} = {ends[0][at]:.4g}" for name, at in moved.items() if ends[0][at] != given[at])
        raise SolveError(
            f"no stable one could be reached. On the way from the nearest known one, it ceases to exist at {last}. "
            "Choose values on the near side of these."
        )

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> Outcome:
        return Outcome({}, [], [_IN_DEBT] if series["fund_assets"].values.min() <= 0 else [])


ECONOMY = PensionFund
