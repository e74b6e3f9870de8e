"""Solving one year after another: an experiment by itself, or many side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tarazu.economies.cge.block import Yearly
from tarazu.economies.cge.blocks.years import Capital
from tarazu.economies.cge.given import FACTOR_STOCKS, GivenValues
from tarazu.economies.cge.nominal import CpiLink
from tarazu.frame.closure import Closure
from tarazu.frame.economy import Economy
from tarazu.solve.continuation import Trend
from tarazu.solve.newton.batch import MOST_UNKNOWNS
from tarazu.solve.newton.factorisations import reusing_factors
from tarazu.support.arrays import Floats
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message


@dataclass
class RecursiveSimulation:
    """The solved years go into `given.rows`."""

    base_year: Floats
    given: GivenValues
    closure: Closure
    yearly: list[Yearly]
    link: CpiLink

    @reusing_factors()
    def solve(self, economy: Economy) -> float:
        """Gives the largest residual."""
        system, closure, rows = economy.system, self.closure, self.given.rows
        last, residual, trend = self.base_year, 0.0, Trend(system)
        # The base year is its own past.
        system.carry(last, last)
        for t, year in enumerate(self.given.years.tolist()):
            for one in self.yearly:
                one.put_in(rows[t], t)
            system.carry(last, rows[t])
            start = trend.after(last) if t else economy.guessed(last, closure.unknown[t])
            planned: Floats | None = np.where(closure.unknown[t], start, closure.with_targets(rows[t], t))
            assert planned is not None
            problem = economy.equation_systems.get(*self.link.close(closure, t, planned))
            try:
                while planned is not None:
                    solution = economy.solver.solve(problem, planned, last)
                    last = rows[t] = solution.values
                    planned = next((again for one in self.yearly if (again := one.revise(last, t)) is not None), None)
                for one in self.yearly:
                    one.accumulate(last, t)
            except SolveError as error:
                raise SolveError(Message("year {year}: {error}", year=year, error=error)) from None
            residual = max(residual, solution.residual)
            economy.on_progress((t + 1) / len(rows))
        return residual

    def is_plain(self, economy: Economy) -> bool:
        """Small, under the model's own closure, and with capital as its only stock."""
        system = economy.system
        return (
            system.equations.size == (~system.fixed).sum() <= MOST_UNKNOWNS
            and not (economy.guesses or system.has_lags or self.link.is_active)
            and bool((self.closure.unknown != system.fixed).all() and np.isnan(self.closure.held).all())
            and not any(self.closure.ties)
            and [type(one) for one in self.yearly] == [Capital]
            and not any(map(self.given.experiment.shocks_to, FACTOR_STOCKS))
        )


@np.errstate(all="ignore")
def solve_side_by_side(economy: Economy, courses: Sequence[RecursiveSimulation]) -> Floats:
    """Plain courses of one length. Gives each one's largest residual, or not-a-number if it must be solved alone."""
    unknown = ~economy.system.fixed
    system = economy.equation_systems.get(unknown)
    capital = Capital.side_by_side([one for course in courses for one in course.yearly if isinstance(one, Capital)])
    rows, last = np.stack([one.given.rows for one in courses], axis=1), np.stack([one.base_year for one in courses])
    residuals = np.zeros(len(courses))
    for t, given in enumerate(rows):
        capital.put_in(given, t)
        planned = np.where(unknown | np.isnan(residuals)[:, None], last, given)
        last, errors = economy.solver.solve_batch(system, planned, last)
        rows[t], residuals = last, np.where(capital.grow(last, t), np.nan, np.maximum(residuals, errors))
    for number, course in enumerate(courses):
        course.given.rows[:] = rows[:, number]
    return residuals
