"""A Pyomo model, translated once. Its variables and mutable parameters form one vector.

Lags and leads are the variables of the blocks `lag` and `lead`. Without `lead`, lags are given values in the vector.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from pyomo.core import ConcreteModel, Constraint, Expression, Param, Var

from tarazu.solve.dynamics.neighbours import SHIFTS, Mirror
from tarazu.solve.functions import Term
from tarazu.solve.translation.to_casadi import Translation
from tarazu.solve.translation.to_numpy import NumpyEvaluator
from tarazu.support.arrays import Flags, Floats, Ints, Key, key_of, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

Items = list[tuple[Any, Any]]
"""The members of one component, each after its index."""


def name_in(model: Any, component: Any) -> str:
    return component.local_name if component.parent_block() is model else component.name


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

    def add(self, name: str, items: Items) -> None:
        start = len(self.members)
        self.members += [member for _, member in items]
        self.spans[name] = Span([key_of(index) for index, _ in items], slice(start, len(self.members)))

    def locate(self, position: int) -> tuple[str, Key]:
        name, span = next(item for item in self.spans.items() if item[1].at.stop > position)
        return name, span.keys[position - span.at.start]


class TranslatedModel:
    """The equations of one period. `start`, `fixed` and the bounds are read from the model when it is made.

    A model may set `typical_size`, a dict from variable name to magnitude, for variables that can pass
    through zero and are not of the order of one.
    """

    def __init__(self, model: ConcreteModel) -> None:
        self.model = model
        self._symbols = _Layout()
        for name, items in self._items(Var):
            self._symbols.add(name, items)
        variables = list(self._symbols.members)
        for name, items in self._items(Param):
            self._symbols.add(name, items)
        self.spans = dict(self._symbols.spans)
        mirrors = [block for name in SHIFTS if isinstance(block := model.component(name), Mirror)]
        self._carried = list(mirrors.pop().component_objects(Var)) if len(mirrors) == 1 else []
        for mirror in self._carried:
            self._symbols.add(mirror.name, list(mirror.items()))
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
        self._place_symbols(mirrors)
        self._equations = _Layout()
        for name, items in self._items(Constraint):
            self._equations.add(name, items)
        self.gaps = [gap_of(constraint) for constraint in self._equations.members]
        self.equations = Translation(self.gaps, self.position, len(self.source))
        self._derivatives: dict[bytes, ca.Function] = {}

    def _items(self, kind: type) -> Iterator[tuple[str, Items]]:
        """The model's own components of one kind. A Reference is only another name for members of these."""
        for component in self.model.component_objects(kind, active=True):
            is_constant = kind is Param and not component.mutable
            if not (is_constant or component.is_reference() or isinstance(component.parent_block(), Mirror)):
                items = [item for item in component.items() if kind is not Constraint or item[1].active]
                yield name_in(self.model, component), items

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

    def _place_symbols(self, mirrors: list[Mirror]) -> None:
        """Numbers every symbol, and notes which variable it is (`source`) and of which period (`shift`)."""
        self.position = {id(member): number for number, member in enumerate(self.members)}
        source, shift = list(range(self.size)), [0] * self.size
        for block in mirrors:
            for mirror in block.component_objects(Var):
                known = self.spans[mirror.local_name].position if mirror.local_name in self.spans else {}
                for index, member in mirror.items():
                    if (at := known.get(key_of(index))) is not None:
                        self.position[id(member)] = len(source)
                        source.append(at)
                        shift.append(SHIFTS[block.local_name])
        self.source: Ints = np.array(source, dtype=np.int64)
        self.shift: Ints = np.array(shift, dtype=np.int64)

    @property
    def has_lags(self) -> bool:
        return bool(self._carried)

    def carry(self, earlier: Floats, values: Floats) -> None:
        """Gives the lags in `values` the last period's values, of variables and of named expressions."""
        reports = None
        for mirror in self._carried:
            lags, name = self._symbols.spans[mirror.name], mirror.local_name
            if name not in self.spans and reports is None:
                reports = self.reports(earlier[None])[0]
            span, source = (self.spans[name], earlier) if name in self.spans else (self.report_spans[name], reports)
            assert source is not None
            values[lags.at] = source[[span.position[key] for key in lags.keys]]

    def derivatives(self, entries: Ints) -> ca.Function:
        signature = entries.tobytes()
        if signature not in self._derivatives:
            self._derivatives[signature] = self.equations.derivatives(entries.tolist())
        return self._derivatives[signature]

    @cached_property
    def _reports(self) -> tuple[_Layout, NumpyEvaluator]:
        layout = _Layout()
        for name, items in self._items(Expression):
            layout.add(name, items)
        return layout, NumpyEvaluator(layout.members, self.position)

    @property
    def report_spans(self) -> dict[str, Span]:
        return self._reports[0].spans

    def reports(self, path: Floats) -> Floats:
        """The model's named expressions in each period of a path. Its ends are their own lag and lead."""
        periods = len(path)
        if not self._reports[0].members:
            return np.empty((periods, 0))
        period = np.clip(np.arange(periods)[:, None] + self.shift, 0, periods - 1)
        return self._reports[1](path[period, self.source])

    def stand_alone(self) -> tuple[Flags, Flags]:
        """Flags for the equations, and for the values, that are the only member of their component."""
        rows, values = (
            np.repeat(
                [len(span.keys) == 1 for span in layout.spans.values()],
                [len(span.keys) for span in layout.spans.values()],
            )
            for layout in (self._equations, self._symbols)
        )
        return rows, values

    def variable_name(self, position: int) -> str:
        return spell(*self._symbols.locate(position))

    def equation_name(self, row: int) -> str:
        return spell(*self._equations.locate(row))

    def equation_meaning(self, row: int) -> str:
        return self._equations.members[row].parent_component().doc or ""


def gap_of(constraint: Any) -> Term:
    """The residual of an equation, as an expression that is zero where the equation holds."""
    if not constraint.equality:
        raise InputError(
            Message(
                "{constraint} is an inequality, but a square system holds equations only. Write it with ==.",
                constraint=constraint.name,
            )
        )
    body, level = constraint.body, constraint.upper
    return body if level.is_constant() and level() == 0 else body - level
