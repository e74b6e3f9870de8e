"""Gauges: variables that are added to a model so that a target can hold what is no variable of its own.

A gauge equals a named expression, an amount's share of GDP, or the gap between two results. It is an unknown like any
other until a target holds it, so one build of the model serves the years with and without the target.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from pyomo.common.modeling import unique_component_name
from pyomo.core import ConcreteModel, Constraint, Var, value

from tarazu.frame.experiment import Shock, Timed
from tarazu.frame.parameters import ChangeKind
from tarazu.solve.functions import Term
from tarazu.support.arrays import Key


@dataclass(frozen=True)
class Gauge:
    """What a target holds, whatever its goal and its dates."""

    result: Timed
    is_share_of_gdp: bool = False
    other: Timed | None = None
    """With another result, the gauge is the first result less `multiple` times this one."""
    multiple: float = 1.0

    @classmethod
    def of(cls, hold: Shock) -> "Gauge":
        result = Timed(hold.name, hold.index, place=hold.place)
        if hold.other:
            return cls(result, other=hold.other, multiple=hold.values[0])
        return cls(result, is_share_of_gdp=hold.kind is ChangeKind.SHARE_OF_GDP)

    @property
    def is_ratio(self) -> bool:
        """Whether it sets the result against another one."""
        return self.is_share_of_gdp or self.other is not None


def add_gauge(model: ConcreteModel, gauge: Gauge, readings: Mapping[Key, Term], least_size: float) -> str:
    """Adds a variable that equals each of the `readings`, and returns its name.

    The solver measures the variable against its first value, or against `least_size` if that is larger.
    """
    suffix = "_to_gdp" if gauge.is_share_of_gdp else ""
    symbol = unique_component_name(model, f"held_{gauge.result.name}{suffix}")
    by_index = {(key if len(key) > 1 else next(iter(key), None)): reading for key, reading in readings.items()}
    sets = [] if None in by_index else [list(by_index)]
    variable, equation = Var(*sets), Constraint(*sets, doc="A target holds this value.")
    model.add_component(symbol, variable)
    model.add_component(f"{symbol}_definition", equation)
    for index, reading in by_index.items():
        variable[index].set_value(value(reading, exception=False) or 0.0)
        equation[index] = variable[index] == reading
    model.typical_size[symbol] = [max(abs(member.value), least_size) for member in variable.values()]
    return symbol
