"""A user's model as plain data, from which any process can build it again."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any

from pyomo.core import Any as Anything
from pyomo.core import ConcreteModel, Param, Set

from tarazu.frame.additions import Additions, ScriptSymbol
from tarazu.solve.dynamics.neighbours import add_lags, add_lags_and_leads


class Timing(Enum):
    """How a model's periods hang together, which decides how it is solved."""

    STATIC = "static"
    RECURSIVE = "recursive"
    FORESIGHT = "foresight"
    STOCHASTIC = "stochastic"


@dataclass(frozen=True, eq=False)
class Blueprint:
    """It has no blocks: the variable `m.firm[i].k` has become the member `i` of the variable `firm.k`."""

    name: str
    timing: Timing
    parts: Additions
    """The variables, parameters, named expressions and equations."""
    docs: Mapping[str, str]
    sets: Mapping[str, list[Any]]
    index_sets: Mapping[str, list[str]]
    """For each indexed name, the set of each place of its index. A place whose set has no name has an empty text."""
    constants: Mapping[str, Mapping[Any, Any]]
    """The immutable Params, whose values are written into the equations."""
    used: frozenset[str]
    """The names that an equation or an expression uses."""
    shocks: Mapping[str, float]
    """The standard deviation of each parameter that is a shock, by its name with any index."""
    notes: tuple[str, ...]

    @cached_property
    def symbols(self) -> dict[str, list[ScriptSymbol]]:
        """The members of each variable and parameter."""
        by_name: dict[str, list[ScriptSymbol]] = {}
        for symbol in self.parts.symbols:
            by_name.setdefault(symbol.name, []).append(symbol)
        return by_name

    def build(self) -> ConcreteModel:
        model = ConcreteModel(self.name)
        if self.timing in (Timing.FORESIGHT, Timing.STOCHASTIC):
            add_lags_and_leads(model)
        else:
            add_lags(model)
        for name, members in self.sets.items():
            model.add_component(name, Set(initialize=members))
        for name, values in self.constants.items():
            index = [] if list(values) == [None] else [list(values)]
            model.add_component(name, Param(*index, initialize=values, within=Anything))
        self.parts.add_to(model)
        for name in self.symbols:
            model.component(name).doc = self.docs.get(name)
        return model
