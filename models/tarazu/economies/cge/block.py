"""What a block of the CGE may bring: its parameters, results, variables and equations, and their course over time."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Settings
from tarazu.frame.units import NUMBER, Quantity, Series, Unit
from tarazu.solve.functions import Term
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message

GROWTH = Range(-0.5, 0.5)
TAX = Range(-5, 0.99)
BY_ACTIVITY, BY_COMMODITY, BY_FACTOR = ("activity",), ("commodity",), ("factor",)

Payments = Iterable[tuple[str, str, Term]]
"""Who receives, who pays, and how much in home currency."""


def _nothing(*_: Any) -> Any:
    return ()


@dataclass(frozen=True)
class Block:
    """All blocks add their variables before any adds its equations, so one may use another's variables."""

    rank: int
    """Its place in lists and tables, and its turn at each step."""
    parameters: Mapping[str, Parameter]
    results: Mapping[str, Quantity]
    add_variables: Callable[[ConcreteModel, Calibration, Settings], None] = _nothing
    add_equations: Callable[[ConcreteModel, Calibration, Settings], None] = _nothing
    payments: Callable[[ConcreteModel, Calibration], Payments] = _nothing
    """Among households, firms, the government and the world. They enter both budgets, and the solved SAM."""
    is_optional: bool = False
    """Whether it exists only in a run that names one of its parameters or results, or one of `brought_by`."""
    brought_by: tuple[str, ...] = ()
    """Other parameters, tables, and words among the settings."""
    prepare: Callable[[Calibration, Settings], Calibration] = lambda base, settings: base
    """Changes the base year's flows, before any variable is made of them."""
    amend: Callable[[ConcreteModel, Calibration, Settings], None] = _nothing
    """Changes `m.terms`, which other blocks' equations read."""
    structural: tuple[str, ...] = ()
    """Settings that change the equations, and not only their numbers."""
    calibrate: Callable[[GivenValues, Calibration], None] = _nothing
    """Sets the base year's values that depend on the settings."""
    growing: tuple[str, ...] = ()
    """Given amounts that grow with labour."""
    indexed: tuple[str, ...] = ()
    """Amounts of money that keep their worth at consumer prices while a closure holds them."""
    follow_trends: Callable[[GivenValues, Calibration], None] = _nothing
    """Moves other given values over the years, beneath the shocks."""
    follow_shocks: Callable[[GivenValues, Calibration], None] = _nothing
    """Works out given values that depend on shocked ones."""
    reclose: Callable[[Closure, GivenValues], None] = _nothing
    """Swaps given and unknown values in some years."""
    yearly: Callable[[GivenValues, Calibration], "Yearly | None"] = lambda given, base: None
    """What it carries from one solved year to the next."""
    after_solving: Callable[[dict[str, Series], Calibration, Experiment], Iterable[Message]] = _nothing
    """Adds results that follow from the solved ones, and gives notes on them."""
    shifted: Mapping[str, str] = field(default_factory=dict)
    """Rates to which a closure may add a common shift, each with that shift's name."""
    without_choice: Callable[[Calibration], Mapping[str, set[str]]] = lambda base: {}
    """For an elasticity, the accounts that have nothing to substitute."""
    refusals: Callable[[ConcreteModel, Calibration, Experiment], Iterable[str]] = _nothing
    notes: Callable[[Calibration, Experiment], Iterable[Message]] = _nothing

    def is_in(self, experiment: Experiment) -> bool:
        if not self.is_optional:
            return True
        words = (one.value for one in experiment.settings.given if isinstance(one.value, str))
        named = {*experiment.names, *experiment.mentioned, *experiment.tables, *words}
        return not named.isdisjoint([*self.parameters, *self.results, *self.brought_by])


class Yearly:
    """Values that are known only as the years are solved. Each method gets one year's whole vector."""

    def inputs(self) -> list[Floats]:
        """The numbers that decide its course, other than the model's given values."""
        return []

    def put_in(self, values: Floats, t: int) -> None:
        """Sets the year's given values."""

    def revise(self, solved: Floats, t: int) -> Floats | None:
        """Values with which the year must be solved again, if it must."""
        return None

    def accumulate(self, solved: Floats, t: int) -> None:
        """Takes the year's flows into the next year's stocks."""


def elasticity(name: str, default: float, index: tuple[str, ...], label: Message) -> Parameter:
    return Parameter(name, label, default, Range(0, 100), NUMBER, index, is_behaviour=True)


def from_sam(name: str, valid: Range, unit: Unit, index: tuple[str, ...], label: Message) -> Parameter:
    return Parameter(name, label, None, valid, unit, index, source="the SAM")
