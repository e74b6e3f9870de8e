"""A Pyomo model that a script may change, kept in step with the translated system."""

from collections.abc import Hashable
from dataclasses import replace
from operator import is_
from typing import Any

from pyomo.core import Constraint, Expression, Param, Var
from pyomo.core.expr import identify_variables

from tarazu.arrays import key_of
from tarazu.frame.economy import Economy, Outcome
from tarazu.frame.experiment import Release, Shock
from tarazu.frame.indices import Index, covers
from tarazu.scenarios.scenario import Scenario

_PLACE = "the Pyomo model"


class PyomoEdits:
    """New components are translated. `fix`, `unfix` and new values count as the script's own fix, free and set."""

    def __init__(self, economy: Economy, structure: Hashable) -> None:
        self.economy, self.structure = economy, structure
        self._shape = self._first_shape = self._current_shape()
        self._original: dict[int, tuple[Any, bool]] = {}
        self._shown: dict[int, tuple[Any, bool]] = {}
        self._edited: dict[int, tuple[Any, Any, bool]] = {}
        self._note_members()
        self._built_in = set(self._original)

    def _current_shape(self) -> list[Any]:
        """The bounds, then the parts themselves, not their ids, which Python may reuse."""
        model = self.economy.model
        equations = [part.expr for part in model.component_data_objects((Constraint, Expression), active=True)]
        bounds = [variable.bounds for variable in model.component_data_objects(Var)]
        return [bounds, *equations, *model.component_objects((Var, Param))]

    @property
    def is_changed(self) -> bool:
        """Whether the script has done more than look at the model."""
        touched = any(self._is_touched(member) for member in self.economy.system.members)
        return touched or bool(self._edited) or not _same(self._current_shape(), self._first_shape)

    def _is_touched(self, member: Any) -> bool:
        (value, fixed), (shown, was_fixed) = _state(member), self._shown[id(member)]
        # By identity: fixing a variable at the very number that it shows is a change too.
        return fixed != was_fixed or (fixed and value is not shown)

    def _note_members(self) -> None:
        for member in self.economy.system.members:
            self._original.setdefault(id(member), _state(member))
            self._shown[id(member)] = _state(member)

    def show(self, outcome: Outcome) -> None:
        """Puts the last period's solution into the model, and the script's own fixings back."""
        system = self.economy.system
        for name, span in system.spans.items():
            if name in outcome.series:
                for key, at in span.position.items():
                    if key in outcome.series[name].column:
                        _put(system.members[at], float(outcome.series[name].of(*key)[-1]), None)
        for member, value, fixed in self._edited.values():
            _put(member, value if fixed else member.value, fixed)
        self._note_members()

    def forget_values(self, name: str, index: Index) -> None:
        """A later set overrules what was given to these members through Pyomo."""
        span = self.economy.system.spans.get(name)
        for key, at in span.position.items() if span else ():
            member = self.economy.system.members[at]
            if covers(index, key) and self._original[id(member)][1] and member.is_fixed():
                self._edited.pop(id(member), None)
                self._shown[id(member)] = _state(member)

    def take(self) -> bool:
        """Notes the edits, and translates the model again if its equations changed, which it then says."""
        for member in self.economy.system.members:
            is_touched = self._is_touched(member)
            if is_touched and id(member) not in self._built_in and not member.is_variable_type():
                # A script's own Param is part of its equations, whenever it is given its value.
                self._original[id(member)], self._shape = _state(member), []
            elif is_touched:
                self._edited[id(member)] = member, *_state(member)
            _put(member, *self._original[id(member)])
        shape = self._current_shape()
        if _same(shape, self._shape):
            return False
        self.economy.translate()
        self._shape = shape
        self._note_members()
        return True

    def in_own_equations(self) -> set[str]:
        """The variables in the equations that the script added."""
        built_in = set(map(id, self._first_shape))
        equations = self.economy.model.component_data_objects(Constraint, active=True)
        own = (equation.expr for equation in equations if id(equation.expr) not in built_in)
        return {one.parent_component().name for equation in own for one in identify_variables(equation)}

    def applied(self, scenario: Scenario) -> Scenario:
        shocks, holds, releases = list(scenario.changes), list(scenario.holds), list(scenario.releases)
        for member, value, fixed in self._edited.values():
            symbol, key = member.parent_component().name, key_of(member.index())
            was_fixed = self._original[id(member)][1]
            if fixed and was_fixed:
                shocks.append(Shock(self.economy.parameter_name(symbol), key, place=_PLACE, values=(float(value),)))
            elif fixed:
                holds.append(Shock(symbol, key, place=_PLACE, values=(float(value),)))
            elif was_fixed:
                releases.append(Release(self.economy.parameter_name(symbol), key, place=_PLACE))
        return replace(scenario, changes=tuple(shocks), holds=tuple(holds), releases=tuple(releases))


def _same(shape: list[Any], other: list[Any]) -> bool:
    return len(shape) == len(other) and shape[0] == other[0] and all(map(is_, shape[1:], other[1:]))


def _state(member: Any) -> tuple[Any, bool]:
    return member.value, member.is_fixed()


def _put(member: Any, value: Any, fixed: bool | None) -> None:
    if member.is_variable_type():
        member.set_value(value, skip_validation=True)
        member.fixed = member.fixed if fixed is None else fixed
    else:
        member.set_value(value)
