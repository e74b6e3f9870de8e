"""`m.lag.x` and `m.lead.x`: a variable's neighbours in time."""

from typing import Any

from pyomo.core import ConcreteModel, Expression, Param, Var
from pyomo.core.base.block import ScalarBlock

SHIFTS = {"lag": -1, "lead": 1}


class Mirror(ScalarBlock):  # type: ignore[misc]
    """Mirrors the model's variables by name, each when it is first asked for."""

    def __getattr__(self, name: str) -> Any:
        model = None if name.startswith("_") else self.parent_block()
        source = None if model is None else model.component(name)
        if model is None or source is None or source.ctype not in (Var, Param, Expression):
            raise AttributeError(f"the model has no variable {name}")
        if source.ctype is Expression and model.component("lead") is not None:
            raise AttributeError(f"{name} is an expression. Add a variable that equals it, and use that one's {self}.")
        self.add_component(name, Var(list(source)) if source.is_indexed() else Var())
        return self.component(name)


def add_lags_and_leads(model: ConcreteModel) -> None:
    """For a model that is solved as a path, or as a steady state."""
    model.lag, model.lead = Mirror(), Mirror()


def add_lags(model: ConcreteModel) -> None:
    """For a model that is solved one period at a time: last period's values are given, like any other."""
    model.lag = Mirror()
