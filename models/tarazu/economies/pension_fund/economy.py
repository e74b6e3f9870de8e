"""The pension-fund economy."""

import numpy as np

from tarazu.arrays import Flags, Floats
from tarazu.economies.economy import Outcome
from tarazu.economies.experiment import Experiment
from tarazu.economies.foresight import Foresight
from tarazu.economies.pension_fund.model import build_model
from tarazu.economies.pension_fund.parameters import PARAMETERS, WEIGHTS
from tarazu.economies.pension_fund.presentation import present
from tarazu.economies.pension_fund.quantities import QUANTITIES
from tarazu.economies.pension_fund.start import STATUTE, STEADY_STATES
from tarazu.errors import SolveError
from tarazu.exhibits import Section
from tarazu.measures import Series
from tarazu.results import Findings
from tarazu.sam.matrix import Sam
from tarazu.solve.solver import Solution, Solver
from tarazu.text import Text

_RESCALED = Text(
    "The three weights in utility add up to {total}, so each was divided by that: the equations need a sum of 1.",
    "جمع سه وزن تابع مطلوبیت {total} است؛ هر وزن بر آن تقسیم شد، زیرا معادلات به جمع 1 نیاز دارند.",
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
    def present(cls, findings: Findings) -> list[Section]:
        return present(findings)

    def _at(self, *names: str) -> list[int]:
        return [self.system.spans[name].at.start for name in names]

    def derive(self, plan: Floats, experiment: Experiment) -> None:
        plan[:, self._at(*WEIGHTS)] /= plan[0, self._at(*WEIGHTS)].sum()

    def find_steady_state(self, given: Floats, unknown: Flags) -> Solution:
        paper, statute = self.system.start.copy(), self.system.start.copy()
        statute[self._at(*STEADY_STATES)] = [second for _, second in STEADY_STATES.values()]
        statute[self._at(*STATUTE)] = list(STATUTE.values())
        problem, failures = self.problems.get(unknown), []
        rules = self._at(*STATUTE)
        for start in sorted((paper, statute), key=lambda start: float(np.abs(start - given)[rules].sum())):
            try:
                solution = self.solver.solve(problem, start)
                # In short strides: these equations have other roots, which one leap might land on.
                for share in () if np.array_equal(start[~unknown], given[~unknown]) else (0.25, 0.5, 0.75, 1):
                    planned = np.where(unknown, solution.values, share * given + (1 - share) * start)
                    solution = self.solver.solve(problem, planned, solution.values)
                return solution
            except SolveError as error:
                failures.append(error)
        raise failures[0]

    def extras(self, path: Floats, series: dict[str, Series], experiment: Experiment) -> Outcome:
        outcome = Outcome({}, [])
        if abs((total := sum(map(experiment.settings.number, WEIGHTS))) - 1) > 1e-9:
            outcome.notes.append(_RESCALED.format(total=f"{total:.6g}"))
        if series["fund_assets"].values.min() <= 0:
            outcome.notes.append(_IN_DEBT)
        return outcome


ECONOMY = PensionFund
