"""A Pyomo model, translated once. Its variables and mutable parameters form one vector.

Lags and leads are the variables of the blocks `lag` and `lead`, which mirror the model's by name.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from pyomo.core import Block, ConcreteModel, Constraint, Expression, Param, Var

from tarazu.arrays import Flags, Floats, Ints, Key, key_of, spell
from tarazu.errors import InputError
from tarazu.solve.functions import Term
from tarazu.solve.translate import Call, Translation

_SHIFTS = {"lag": -1, "lead": 1}


def add_lags_and_leads(model: ConcreteModel) -> None:
    """Gives every variable `x` the companions `model.lag.x` and `model.lead.x`."""
    variables = list(model.component_objects(Var, descend_into=False))
    for name in _SHIFTS:
        block = Block()
        model.add_component(name, block)
        for variable in variables:
            mirror = Var(list(variable), dense=False) if variable.is_indexed() else Var()
            block.add_component(variable.local_name, mirror)


@dataclass(frozen=True)
class Span:
    """Where the members of one Pyomo component stand in a vector."""

    keys: list[Key]
    at: slice

    @cached_property
    def position(self) -> dict[Key, int]:
        return {key: self.at.start + offset for offset, key in enumerate(self.keys)}


class _Layout:
    """Components laid end to end."""

    def __init__(self) -> None:
        self.members: list[Any] = []
        self.spans: dict[str, Span] = {}

    def add(self, name: str, items: list[tuple[Any, Any]]) -> None:
        start = len(self.members)
        self.members += [member for _, member in items]
        self.spans[name] = Span([key_of(index) for index, _ in items], slice(start, len(self.members)))

    def locate(self, position: int) -> tuple[str, Key]:
        name, span = next(item for item in self.spans.items() if item[1].at.stop > position)
        return name, span.keys[position - span.at.start]


class System:
    """The equations of one period. `start`, `fixed` and the bounds are read from the model when it is made.

    A model may set `typical_size`, a dict from variable name to magnitude, for variables that can pass
    through zero and are not of the order of one.
    """

    def __init__(self, model: ConcreteModel) -> None:
        self.model = model
        self._symbols = _Layout()
        for component in self._own(Var):
            self._symbols.add(component.name, list(component.items()))
        variables = list(self._symbols.members)
        for component in self._own(Param):
            if component.mutable:
                self._symbols.add(component.name, list(component.items()))
        self.spans = self._symbols.spans
        self.members = self._symbols.members
        self.size = len(self.members)
        self.start: Floats = np.array([1.0 if m.value is None else m.value for m in self.members], dtype=float)
        self.fixed: Flags = np.ones(self.size, dtype=bool)
        self.fixed[: len(variables)] = [variable.fixed for variable in variables]
        self.given = {name for name, span in self.spans.items() if self.fixed[span.at].all()}
        """The names whose members are all fixed."""
        self.lower: Floats = np.full(self.size, -np.inf)
        self.upper: Floats = np.full(self.size, np.inf)
        bounds = np.array([variable.bounds for variable in variables], dtype=float).reshape(-1, 2)
        self.lower[: len(variables)] = np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0])
        self.upper[: len(variables)] = np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1])
        self.least_size = self._least_sizes()
        self._place_symbols()
        self._equations = _Layout()
        for component in model.component_objects(Constraint, active=True):
            self._equations.add(component.name, [item for item in component.items() if item[1].active])
        self.gaps = [_gap(constraint) for constraint in self._equations.members]
        self.equations = Translation(self.gaps, self.position, len(self.source))
        self._derivatives: dict[bytes, ca.Function] = {}
        self._report_calls: dict[int, Call] = {}

    def _own(self, kind: type) -> Iterator[Any]:
        mirrors = [self.model.component(name) for name in _SHIFTS]
        for component in self.model.component_objects(kind):
            if not any(component.parent_block() is mirror for mirror in mirrors):
                yield component

    def _least_sizes(self) -> Floats:
        magnitude = np.where(self.start == 0, 1.0, np.abs(self.start))
        # A positive variable is measured against itself, however small it gets.
        sizes = np.where(self.lower >= 0, 1e-6 * magnitude, magnitude)
        for name, size in getattr(self.model, "typical_size", {}).items():
            sizes[self.spans[name].at] = size
        return sizes

    def family_sizes(self, values: Floats) -> Floats:
        """The members of one variable, such as assets by age, are measured against the largest of them."""
        size = np.maximum(np.abs(values), self.least_size)
        for span in self.spans.values():
            size[span.at] = size[span.at].max(initial=0)
        return size

    def _place_symbols(self) -> None:
        """Numbers every symbol, and notes which variable it is (`source`) and of which period (`shift`)."""
        self.position = {id(member): number for number, member in enumerate(self.members)}
        source, shift = list(range(self.size)), [0] * self.size
        for block_name, step in _SHIFTS.items():
            block = self.model.component(block_name)
            for mirror in [] if block is None else block.component_objects(Var):
                for index, member in mirror.items():
                    self.position[id(member)] = len(source)
                    source.append(self.spans[mirror.local_name].position[key_of(index)])
                    shift.append(step)
        self.source: Ints = np.array(source, dtype=np.int64)
        self.shift: Ints = np.array(shift, dtype=np.int64)

    def derivatives(self, entries: Ints) -> ca.Function:
        signature = entries.tobytes()
        if signature not in self._derivatives:
            self._derivatives[signature] = self.equations.derivatives(entries.tolist())
        return self._derivatives[signature]

    @cached_property
    def _reports(self) -> tuple[_Layout, Translation]:
        layout = _Layout()
        for component in self._own(Expression):
            layout.add(component.name, list(component.items()))
        return layout, Translation(layout.members, self.position, len(self.source))

    @property
    def report_spans(self) -> dict[str, Span]:
        return self._reports[0].spans

    def reports(self, path: Floats) -> Floats:
        """The model's named expressions in each period of a path. Its ends are their own lag and lead."""
        periods = len(path)
        if not self._reports[0].members:
            return np.empty((periods, 0))
        if periods not in self._report_calls:
            self._report_calls[periods] = Call(self._reports[1].values.map(periods))
        period = np.clip(np.arange(periods)[:, None] + self.shift, 0, periods - 1)
        return self._report_calls[periods](path[period, self.source]).reshape(periods, -1)

    def variable_name(self, position: int) -> str:
        return spell(*self._symbols.locate(position))

    def equation_name(self, row: int) -> str:
        return spell(*self._equations.locate(row))

    def equation_meaning(self, row: int) -> str:
        return self._equations.members[row].parent_component().doc or ""


def _gap(constraint: Any) -> Term:
    if not constraint.equality:
        raise InputError(
            f"{constraint.name} is an inequality, but a square system holds equations only. Write it with ==."
        )
    body, level = constraint.body, constraint.upper
    return body if level.is_constant() and level() == 0 else body - level
