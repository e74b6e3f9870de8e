"""What an extension of the CGE may do. Every step does nothing, unless the extension overrides it."""

from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.parameters import Parameter, Settings
from tarazu.frame.units import Quantity, Series
from tarazu.support.messages import Message


class Extension:
    """A part of the CGE, with its own parameters, results, variables and equations.

    The steps below stand in the order in which they are taken. At each step the standard model goes first, and then
    the extensions as `extensions/__init__.py` lists them.
    """

    parameters: ClassVar[Mapping[str, Parameter]] = {}
    results: ClassVar[Mapping[str, Quantity]] = {}
    brought_by: ClassVar[tuple[str, ...]] = ()
    """Other parameters, tables, and words among the settings, that bring this extension into a run."""
    structural: ClassVar[tuple[str, ...]] = ()
    """The settings that change its equations, and not only their numbers."""
    stocks: ClassVar[Mapping[str, str]] = {}
    """The name of each opening value, with the closing value that it takes over from the year before."""
    ruled: ClassVar[Mapping[str, str]] = {}
    """Given values that follow a rule unless a scenario sets or frees them, each with its departure from the rule."""
    unreported: ClassVar[tuple[str, ...]] = ()
    """Named expressions that only serve the equations."""

    @classmethod
    def is_used(cls, experiment: Experiment) -> bool:
        """Whether the run needs it, which it does if it names any of the extension's parameters or results."""
        return not experiment.named_in_run.isdisjoint([*cls.parameters, *cls.results, *cls.brought_by])

    # These steps build the model. They are taken once for all the scenarios that have the same structural settings.

    @classmethod
    def prepare(cls, calibration: Calibration, settings: Settings) -> Calibration:
        """Changes the base year's flows, before any set or variable is made of them."""
        return calibration

    def __init__(self, model: ConcreteModel, calibration: Calibration) -> None:
        self.model = model
        self.calibration = calibration

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        """Adds its sets, Params and variables, and changes `m.terms`, which the standard equations read."""

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        """Adds its equations. These may use the variables of any extension."""

    # These steps are taken for each scenario.

    def refusals(self, experiment: Experiment) -> Iterable[Message]:
        """Why the scenario cannot be solved, if it cannot."""
        return ()

    def notes(self, experiment: Experiment) -> Iterable[Message]:
        """What a reader should know of the scenario, as far as it can be said before solving."""
        return ()

    def calibrate(self, given: GivenValues) -> None:
        """Sets the base year's values that depend on the scenario's settings."""

    def follow_trends(self, given: GivenValues) -> None:
        """Moves its given values over the years. The shocks are then laid on top."""

    def follow_shocks(self, given: GivenValues) -> None:
        """Works out the given values that depend on shocked ones."""

    def clear_unused(self, given: GivenValues) -> None:
        """Sets to zero the given values that have no effect, so that a change to them can be pointed out as idle."""

    def follow_comparison(self, given: GivenValues, results_without: Callable[[Shock], dict[str, Series]]) -> None:
        """Works out the given values that depend on how the economy would be without one of the shocks."""

    def change_closure(self, closure: Closure, given: GivenValues) -> None:
        """Swaps given and unknown values in some years."""

    def require_possible(self, solved: GivenValues, years: slice) -> None:
        """Raises a `SolveError` if these solved years satisfy the equations but make no economic sense."""

    def advice_on_failure(self, solved: GivenValues, t: int, reason: str) -> Iterable[Message]:
        """What would help a scenario that has failed in year number `t`, for the reason given."""
        return ()

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterable[Message]:
        """Adds the results that follow from the solved ones, and gives notes on them."""
        return ()
