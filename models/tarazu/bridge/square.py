"""A model that is only equations: solved with more care if IPOPT fails, and diagnosed by name like tarazu's own."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core import Constraint, Param, Var

from tarazu.bridge.program import Program, ProgramData, deep_recursion
from tarazu.solve import diagnosis
from tarazu.solve.equation_system import EquationSystem
from tarazu.solve.newton.steps import damped_newton
from tarazu.solve.solver import Solver, require_regular
from tarazu.solve.translation.translated_model import Items, TranslatedModel
from tarazu.support.arrays import Floats
from tarazu.support.errors import TarazuError
from tarazu.support.messages import Message
from tarazu.support.work import Work

_NEAR = 1e-11


class _UsedParts(TranslatedModel):
    """Only the equations that have a free variable, and the symbols that the programme met."""

    def __init__(self, program: Program, data: ProgramData) -> None:
        self._parts: dict[type, list[Any]] = {
            Var: [symbol for symbol in program.symbols if symbol.is_variable_type()],
            Param: [symbol for symbol in program.symbols if not symbol.is_variable_type()],
            Constraint: [row for row, is_open in zip(program.constraints, data.open_rows) if is_open],
        }
        with deep_recursion():
            super().__init__(program.model)

    def _items(self, kind: type) -> Iterator[tuple[str, Items]]:
        families: dict[Any, Items] = defaultdict(list)
        for member in self._parts.get(kind, []):
            families[id(member.parent_component())].append((member.index(), member))
        for items in families.values():
            yield items[0][1].parent_component().name, items

    def _least_sizes(self) -> Floats:
        return np.ones(self.size)


class ProgramEquations:
    """A programme's constraints as a system of equations, for one choice of fixed variables."""

    def __init__(self, program: Program, data: ProgramData) -> None:
        self.free = data.free
        self._translated = _UsedParts(program, data)
        place = {id(symbol): at for at, symbol in enumerate(program.symbols)}
        self._order = np.array([place[id(member)] for member in self._translated.members])
        self._system = EquationSystem(self._translated, data.free[self._order])

    @staticmethod
    def can_represent(program: Program, data: ProgramData) -> bool:
        is_equation = all(row.equality for row, is_open in zip(program.constraints, data.open_rows) if is_open)
        return bool(data.open_rows.any()) and not program.optimises(data) and is_equation

    @property
    def is_square(self) -> bool:
        return self._system.unknowns == self._system.equations

    @np.errstate(all="ignore")
    def uniqueness_faults(self, values: Floats) -> list[str]:
        """Lines that say why this solution may be one of many. There are none if it is locally unique."""
        system = self._system
        if system.unknowns > system.equations:
            return [Message("the equations leave some variables open."), *diagnosis.closure_faults(system)]
        try:
            if self.is_square:
                require_regular(system, system.at(values[self._order], values[self._order]))
        except TarazuError as error:
            return str(error).splitlines()
        return []

    @np.errstate(all="ignore")
    def worst_equations(self, values: Floats) -> list[str]:
        return diagnosis.worst_equations(self._system, self._system.at(values[self._order], values[self._order]))

    @np.errstate(all="ignore")
    def nearer(self, data: ProgramData) -> ProgramData:
        """A better start for a re-solve, by Newton's steps, which cost a fraction of IPOPT's."""
        system, start, values = self._system, data.values[self._order], data.values.copy()
        point, _ = damped_newton(system, system.at(start, start), start, _NEAR, Work())
        values[self._order] = point.values
        is_inside = ((values >= data.lower) & (values <= data.upper))[data.free].all()
        return replace(data, values=values) if point.error <= _NEAR and is_inside else data

    def solve(self, data: ProgramData) -> Floats:
        """Solves with all of tarazu's rescues. A start of 0, at which logarithms and ratios fail, becomes 1."""
        system, solved = self._system, data.values.copy()
        system.lower, system.upper = (
            np.where(data.free, side, none)[self._order] for side, none in ((data.lower, -np.inf), (data.upper, np.inf))
        )
        start = np.where(data.free & (data.values == 0), 1.0, data.values)[self._order]
        solved[self._order] = Solver().solve(system, np.clip(start, system.lower, system.upper)).values
        return solved
