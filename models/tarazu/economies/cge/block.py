"""What a block of the CGE may bring: its parameters, results, variables and equations, and their course over time."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Base
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Settings
from tarazu.measures import NUMBER, Quantity, Unit
from tarazu.solve.functions import Term
from tarazu.text import Text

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
    add_variables: Callable[[ConcreteModel, Base, Settings], None] = _nothing
    add_equations: Callable[[ConcreteModel, Base, Settings], None] = _nothing
    payments: Callable[[ConcreteModel, Base], Payments] = _nothing
    """Among households, firms and the government. They enter both budgets, and the solved SAM."""
    surcharges: Callable[[ConcreteModel, Base], Iterable[tuple[tuple[str, str], Term]]] = _nothing
    """By good and buyer: a tax on each unit, beyond what the SAM's rate gives."""
    is_optional: bool = False
    """Whether it exists only in an experiment that names one of its parameters."""
    structural: tuple[str, ...] = ()
    """Settings that change the equations, and not only their numbers."""
    calibrate: Callable[[GivenValues, Base], None] = _nothing
    """Sets the base year's values that depend on the settings."""
    growing: tuple[str, ...] = ()
    """Given amounts that grow with labour."""
    indexed: tuple[str, ...] = ()
    """Amounts of money that keep their worth at consumer prices while a closure holds them."""
    follow_trends: Callable[[GivenValues, Base], None] = _nothing
    """Moves other given values over the years, beneath the shocks."""
    follow_shocks: Callable[[GivenValues, Base], None] = _nothing
    """Works out given values that depend on shocked ones."""
    shifted: Mapping[str, str] = field(default_factory=dict)
    """Rates to which a closure may add a common shift, each with that shift's name."""
    without_choice: Callable[[Base], Mapping[str, set[str]]] = lambda base: {}
    """For an elasticity, the accounts that have nothing to substitute."""
    refusals: Callable[[ConcreteModel, Base, Experiment], Iterable[str]] = _nothing
    notes: Callable[[Base, Experiment], Iterable[Text]] = _nothing

    def is_in(self, experiment: Experiment) -> bool:
        return not self.is_optional or not experiment.names.isdisjoint(self.parameters)


def elasticity(name: str, default: float, index: tuple[str, ...], en: str, fa: str) -> Parameter:
    return Parameter(name, Text(en, fa), default, Range(0, 100), NUMBER, index, is_behaviour=True)


def from_sam(name: str, valid: Range, unit: Unit, index: tuple[str, ...], en: str, fa: str) -> Parameter:
    return Parameter(name, Text(en, fa), None, valid, unit, index, source="the SAM")
