"""The empty model in which a user writes the equations of one period."""

from typing import Any

from pyomo.core import Block, ConcreteModel, Expression, Param, Var
from pyomo.core.base.block import BlockData, declare_custom_block

from tarazu.solve.dynamics.neighbours import SHIFTS
from tarazu.solve.translation.to_casadi import stranger
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import suggest

TWO_PERIODS_BACK = Message(
    "{name} reaches two periods back, and a model may reach only one. Add a variable that equals last period's "
    "value, as in m.x_last == m.lag.x, and use m.lag.x_last."
)
TWO_PERIODS_AHEAD = Message(
    "{name} reaches two periods ahead, and a model may reach only one. Add a variable that equals next period's "
    "value, as in m.x_next == m.lead.x, and use m.lead.x_next."
)
_THERE_AND_BACK = Message("{name} is this period itself. Leave out both lag and lead.")
_NOT_DECLARED = Message("{name}: the model has no such variable, parameter or expression yet. {suggestion}")
_WITH_VALUES = (Var, Param, Expression)


@declare_custom_block(name="OtherPeriod")
class OtherPeriodData(BlockData):  # type: ignore[misc]
    """`m.lag` or `m.lead`, or a block within them. Each component gets a stand-in when it is first asked for."""

    def __getattr__(self, name: str) -> Any:
        # Pyomo asks for private attributes while it builds or copies a block.
        if name.startswith("_") or self.parent_block() is None:
            raise AttributeError(name)
        block = original_of(self)
        source = block.component(name)
        if isinstance(source, OtherPeriodData):
            reach = shift_of(self) + shift_of(source)
            problem = {-2: TWO_PERIODS_BACK, 0: _THERE_AND_BACK, 2: TWO_PERIODS_AHEAD}[reach]
            raise InputError(problem.format(name=f"m.{self.name}.{name}"))
        if source is None:
            known = [component.local_name for component in block.component_objects(_WITH_VALUES, descend_into=False)]
            raise AttributeError(_NOT_DECLARED.format(name=f"m.{self.name}.{name}", suggestion=suggest(name, known)))
        if source.ctype not in (*_WITH_VALUES, Block) or (source.ctype is Param and not source.mutable):
            # A set or a constant is the same in every period.
            return source
        sets = []
        if source.is_indexed():
            sets = [source.index_set() if source.index_set().isfinite() else list(source)]
        self.add_component(name, _OTHER_PERIOD(*sets) if source.ctype is Block else Var(*sets))
        return self.component(name)


_OTHER_PERIOD = globals()["OtherPeriod"]
"""Pyomo's decorator adds this class to the module."""


def shift_of(part: Any) -> int:
    """It is -1 for a part of `m.lag`, 1 for one of `m.lead`, and 0 for any other part of the model."""
    while part.parent_block() is not None and part.parent_block().parent_block() is not None:
        part = part.parent_block()
    return SHIFTS[part.local_name] if isinstance(part, OtherPeriodData) else 0


def original_of(stand_in: Any) -> Any:
    """The member or block of this period that a part of `m.lag` or `m.lead` stands for."""
    parent = stand_in.parent_block()
    if not isinstance(parent, OtherPeriodData):
        return parent
    component = original_of(parent).component(stand_in.parent_component().local_name)
    if component is None or stand_in.index() not in component.index_set():
        raise stranger(stand_in)
    return component[stand_in.index()]


def period_model(name: str = "model") -> ConcreteModel:
    """Starts a model of your own. Write the equations of one period in it, and hand it to `tarazu.load`.

    `m.lag.x` is last period's value of `m.x`, and `m.lead.x` is next period's. Mutable Params and fixed Vars are the
    model's parameters. A component's `doc` is its label in reports.

    Args:
        name: The model's name, which is the title of its report.

    Returns:
        A Pyomo `ConcreteModel` that has `lag` and `lead`, and nothing else yet.

    Example:
        m = tarazu.period_model("growth")
        m.saving = Param(initialize=0.2, mutable=True)
        m.k = Var(initialize=1, doc="Capital")
        m.accumulation = Constraint(expr=m.k == 0.9 * m.lag.k + m.saving * m.lag.k**0.3)
        print(tarazu.load(m, set={"periods": 50}).solve().path("k"))
    """
    model = ConcreteModel(name)
    model.lag, model.lead = _OTHER_PERIOD(), _OTHER_PERIOD()
    return model
