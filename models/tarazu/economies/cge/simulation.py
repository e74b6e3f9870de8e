"""Solving one year after another: a scenario by itself, or many side by side.

This loop knows no economics. Between two years it only copies closing values to opening ones.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tarazu.economies.cge.given import FACTOR_SUPPLIES, GivenValues
from tarazu.economies.cge.goal_search import IndirectGoal, meet_goals
from tarazu.economies.cge.nominal import CpiLink
from tarazu.frame.closure import Closure
from tarazu.frame.economy import Economy
from tarazu.solve.continuation import Trend
from tarazu.solve.newton.batch import MOST_UNKNOWNS
from tarazu.solve.newton.factorisations import reusing_factors
from tarazu.solve.solver import Solution
from tarazu.solve.translation.to_numpy import NumpyEvaluator
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, key_of
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message, join


class Stocks:
    """Where the opening values stand in a year's row, and the closing values from which they are copied."""

    def __init__(self, system: TranslatedModel, closing_of: Mapping[str, str]) -> None:
        self._opening_at: list[int] = []
        self._variables: dict[int, int] = {}
        """The position of each closing value that is a variable, with the position of its opening value."""
        closing_values = []
        for opening, closing in closing_of.items():
            for index, member in system.model.component(closing).items():
                self._opening_at.append(system.spans[opening].position[key_of(index)])
                closing_values.append(member)
                if closing in system.spans:
                    self._variables[system.spans[closing].position[key_of(index)]] = self._opening_at[-1]
        self._closing = NumpyEvaluator(closing_values, system.position) if closing_values else None

    def copy(self, solved: Floats, following: Floats) -> None:
        """Copies from a solved year to the following year. Both have a row for each scenario."""
        if self._closing is not None:
            following[:, self._opening_at] = self._closing(solved)

    def year_before(self, first: Floats) -> Floats:
        """A row for the year before the run, of which only the closing stocks are known."""
        before = np.full_like(first, np.nan)
        before[list(self._variables)] = first[list(self._variables.values())]
        return before


@dataclass
class RecursiveSimulation:
    """One scenario, ready to be solved. Each solved year takes the place of its row in `given.rows`."""

    base_year: Floats
    given: GivenValues
    closure: Closure
    cpi_link: CpiLink
    stocks: Stocks
    require_possible: Callable[[GivenValues, slice], None]
    advice_on_failure: Callable[[GivenValues, int, str], Iterable[Message]]
    indirect_goals: Mapping[int, IndirectGoal]
    """The results that are held through a stand-in, by the stand-in's position."""

    @reusing_factors()
    def solve(self, economy: Economy) -> float:
        """Solves every year, and returns the largest residual."""
        system, closure, rows = economy.system, self.closure, self.given.rows
        last = self.base_year
        residual = 0.0
        trend = Trend(system)
        # For a script's lags, the base year is its own past.
        system.carry(last, last)
        for t, year in enumerate(self.given.years.tolist()):
            if t > 0:
                self.stocks.copy(rows[t - 1 : t], rows[t : t + 1])
            closure.grow_targets(t, self._year_before(t))
            self.given.shock_factor_supplies(t)
            system.carry(last, rows[t])
            start = trend.after(last) if t > 0 else economy.guessed(last, closure.unknown[t])
            planned = np.where(closure.unknown[t], start, closure.with_targets(rows[t], t))
            self.cpi_link.tie(closure, t, planned)
            try:
                solution = self._solve_year(economy, t, planned, last)
                last = rows[t] = solution.values
                self.require_possible(self.given, slice(t, t + 1))
            except SolveError as error:
                reason = Message("year {year}: {error}", year=year, error=error)
                raise SolveError(join([reason, *self.advice_on_failure(self.given, t, reason)], "\n  ")) from None
            residual = max(residual, solution.residual)
            economy.on_progress((t + 1) / len(rows))
        return residual

    def _year_before(self, t: int) -> Floats:
        """The values from which the goals of year number `t` grow."""
        if t == 0:
            return self.stocks.year_before(self.given.rows[0])
        before = self.given.rows[t - 1].copy()
        for at, result in self.indirect_goals.items():
            before[at] = result.measure(self.given.rows[t - 1], t - 1)
        return before

    def _solve_year(self, economy: Economy, t: int, planned: Floats, last: Floats) -> Solution:
        equations = economy.equation_systems.get(self.closure.unknown[t], self.closure.ties[t])
        held = self.closure.held[t]
        goals = {at: (result, float(held[at])) for at, result in self.indirect_goals.items() if not np.isnan(held[at])}
        # The search for such goals starts with each stand-in where it was in the year before.
        planned[list(goals)] = last[list(goals)]
        solution = economy.solver.solve(equations, planned, last)
        return meet_goals(partial(economy.solver.solve, equations), solution, t, goals)

    def fits_a_batch(self, economy: Economy, usual_unknowns: Flags) -> bool:
        """Whether it is small and has the model's usual closure in every year, as solving side by side requires."""
        system = economy.system
        return (
            system.equations.size == (~system.fixed).sum() <= MOST_UNKNOWNS
            and not (economy.guesses or system.has_lags or self.cpi_link.is_active)
            and bool((self.closure.unknown == usual_unknowns).all() and np.isnan(self.closure.held).all())
            and not any(self.closure.ties)
            and not any(self.given.experiment.shocks_to(name) for name in FACTOR_SUPPLIES)
        )


@np.errstate(all="ignore")
def solve_side_by_side(economy: Economy, stocks: Stocks, simulations: Sequence[RecursiveSimulation]) -> Floats:
    """Solves scenarios of one length that fit a batch.

    Returns each one's largest residual, which is not-a-number if it failed and must be solved alone.
    """
    unknown = simulations[0].closure.unknown[0]
    equations = economy.equation_systems.get(unknown)
    rows = np.stack([simulation.given.rows for simulation in simulations], axis=1)
    last = np.stack([simulation.base_year for simulation in simulations])
    residuals = np.zeros(len(simulations))
    for t, given in enumerate(rows):
        if t > 0:
            stocks.copy(last, given)
        # A scenario that has failed stays at its last solution, so that it does not hold up the others.
        has_failed = np.isnan(residuals)[:, None]
        last, errors = economy.solver.solve_batch(equations, np.where(unknown | has_failed, last, given), last)
        rows[t] = last
        residuals = np.maximum(residuals, errors)
    for number, simulation in enumerate(simulations):
        simulation.given.rows[:] = rows[:, number]
    return residuals
