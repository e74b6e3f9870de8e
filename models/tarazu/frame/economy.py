"""What every economy offers to the run loop, the studies and the reports."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, ClassVar

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.frame.additions import Additions, ScriptPayment
from tarazu.frame.assumptions import Assumption, Claim
from tarazu.frame.exhibits import Section
from tarazu.frame.experiment import Experiment, Shock, Timed
from tarazu.frame.fitting import Fit
from tarazu.frame.gauges import Gauge
from tarazu.frame.parameters import Parameter, Setting, Settings
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import Check, Quantity, Series
from tarazu.sam.matrix import Sam
from tarazu.solve.equation_system import EquationSystemCache
from tarazu.solve.solver import Solver
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, Ints, Key, key_of
from tarazu.support.messages import Message, Severity, severity_of
from tarazu.tables.book import Book

RESIDUALS = Message("Every equation holds")
WALRAS = Message("The market that is not imposed clears (Walras's law)")
IDENTITY_TOLERANCE = 1e-8


Baseline = Callable[[], ScenarioResult]
"""Solves the scenario that targets and welfare are measured against. It is called only if it is needed."""


class Economy(ABC):
    """A calibrated and translated model. One build serves every experiment that has its `structure`.

    A subclass declares its `name`, `title`, `parameters`, `quantities` and `headline`. Its constructor builds `model`
    and calls `translate`. It must implement the four abstract methods, and every other method has a default.
    """

    name: ClassVar[str]
    title: ClassVar[Message]
    parameters: ClassVar[Mapping[str, Parameter]]
    quantities: ClassVar[Mapping[str, Quantity]]
    headline: ClassVar[tuple[str, ...]]
    """The results that a study follows unless it is told otherwise."""
    assumptions: ClassVar[tuple[Assumption, ...]] = ()
    """The other assumptions under which a run is repeated, to test whether its answer holds."""
    internal: ClassVar[tuple[str, ...]] = ()
    """Given values that are worked out for the equations, and are not reported."""
    not_instruments: ClassVar[tuple[str, ...]] = ()
    """Parameters that cannot be freed, because other given values are worked out from them before the solve."""
    derived_results: ClassVar[tuple[str, ...]] = ()
    """Given values that are worked out for the equations, and are reported."""
    self_contained: ClassVar[frozenset[str]] = frozenset()
    """Parameters that one scenario can name without changing the equations, results or notes of the others."""
    measured_from_comparison: ClassVar[frozenset[str]] = frozenset()
    """Parameters whose shocks depend on the comparison's results, as a target's goal may."""
    has_targets: ClassVar[bool] = True
    shifted: ClassVar[Mapping[str, str]] = {}
    """Rates to which a closure may add a common shift, each with that shift's name."""
    tables: ClassVar[Mapping[str, Callable[[Book, Sam | None, list[str]], Any]]] = {}
    """The readers of its own data, by their keys in a run file. Each may add notes."""
    needs_sam: ClassVar[bool] = False
    money: ClassVar[Message | None] = None
    """Without a SAM, the unit of its amounts in a run that names none. None means that it has no amounts of money."""
    has_base: ClassVar[bool] = False
    """Whether scenarios are compared with a base scenario, and not with the old steady state."""
    looks_ahead: ClassVar[bool] = True
    """Whether it has a steady state and leads. If not, its periods are solved one by one."""
    origin: ClassVar[Mapping[str, str]] = {}
    """For a script's own model, how it is solved and a digest of it, which the manifest records."""

    model: ConcreteModel
    system: TranslatedModel

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        self.sam, self.solver = sam, solver
        self.guesses: dict[int, float] = {}
        """A script's starting values, by their positions in the system."""
        self.gauges: dict[Gauge, str] = {}
        """The variables that were added for targets to hold, by what each measures."""
        self.on_progress: Callable[[float], None] = lambda share: None

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        """The members of each set that indexes a parameter."""
        return {}

    @classmethod
    def labels(cls, sam: Sam | None) -> dict[str, Message]:
        """Labels for the members of sets."""
        return {}

    @classmethod
    def members_with_values(cls, name: str, settings: Settings) -> list[Key]:
        """The members to which a change without an index applies, if the members may have values of their own."""
        return list(product(*(cls.sets(None, settings)[kind] for kind in cls.parameters[name].index)))

    @classmethod
    def require_fit(cls, sam: Sam) -> None:
        """Refuses a balanced SAM that cannot be calibrated."""
        raise NotImplementedError

    @classmethod
    def uses(cls, name: str, settings: Settings) -> bool:
        """Whether a parameter has any effect under these settings."""
        return True

    @classmethod
    def switched_off(cls, experiment: Experiment) -> set[str]:
        """The parameters of the optional parts that this experiment does not use."""
        return set()

    @classmethod
    def is_derived(cls, name: str) -> bool:
        """Whether a value is worked out from the parameters before the solve, so that a change to it would be lost."""
        return name in cls.internal or name in cls.derived_results

    @classmethod
    def renamed(cls, name: str) -> str:
        """The name of one of the frame's parameters or results, which a user's model may have taken for its own."""
        return name

    @classmethod
    def why_no_parameter(cls, name: str) -> str:
        """Advice for a user who sets something of the model that is neither a parameter nor a result."""
        return ""

    @classmethod
    def how_to_hold(cls, name: str) -> str:
        """Advice for a user who shocks a value that the closure leaves to the model."""
        return Message("Choose a closure that holds it (see: tarazu describe)")

    @classmethod
    def how_to_move(cls, name: str) -> str:
        """Advice for a user who shocks a result, if there is a parameter that does what is probably meant."""
        return ""

    @classmethod
    def closing_value(cls, held: Timed, instrument: str, settings: Settings) -> str:
        """If a target holds a stock that is known when a period opens, the name of that stock at a period's end."""
        return ""

    @classmethod
    def instead_of(cls, name: str, settings: Settings) -> str:
        """Advice for a user who holds a value and frees none, or the reverse."""
        return ""

    @classmethod
    def structure(cls, experiment: Experiment) -> Hashable:
        """Everything in an experiment that changes the equations themselves, and not only their numbers."""
        return ()

    @classmethod
    @abstractmethod
    def periods(cls, settings: Settings) -> Ints:
        """The periods in which a shock may fall."""

    @abstractmethod
    def simulate(self, experiment: Experiment, baseline: Baseline) -> ScenarioResult:
        """Solves an experiment, and verifies the solution."""

    def simulate_together(self, experiments: Sequence[Experiment]) -> list[ScenarioResult | None]:
        """Solves many experiments at once, if that is quicker. Those left at None go through `simulate`."""
        return [None] * len(experiments)

    @abstractmethod
    def check(self, experiment: Experiment) -> None:
        """Refuses, without solving, what `simulate` would refuse as input."""

    def notes(self, experiment: Experiment) -> list[Message]:
        """What a reader should know of an experiment, as far as it can be said before solving.

        A note of `Severity.SETTING` says what the settings imply, and is shown once, beside them.
        """
        return []

    def scenario_notes(self, experiment: Experiment) -> list[str]:
        """The notes that go with one scenario's results."""
        return [note for note in self.notes(experiment) if severity_of(note) is not Severity.SETTING]

    def paths(self, experiment: Experiment, names: Iterable[str]) -> dict[str, Series]:
        """Given values in each period, before any solve. They are NaN where only a solve can tell."""
        periods, found = self.periods(experiment.settings), {}
        for name in names:
            keys, parameter = self.keys_of(name, experiment.settings), self.parameters.get(name)
            has_setting = parameter is not None and parameter.has_default
            base = None if has_setting else self.system.start[self.system.spans[self.symbol(name)].at]
            found[name] = Series(keys, periods, experiment.path(name, periods, keys, base))
        return found

    def as_given(self, name: str, result: ScenarioResult) -> Series | None:
        """A parameter's solved values, in the terms in which a user gives them. None if it is in no equation."""
        symbol, solved = self.symbol(name), result.solved_path
        if symbol not in self.system.spans:
            return None
        span = self.system.spans[symbol]
        # Values that never move may have been left out of the results.
        unreported = Series(span.keys, solved.periods, solved.values[:, span.at]) if solved else None
        return result.series.get(symbol, unreported)

    def gauges_for(self, holds: Sequence[Shock]) -> tuple[Gauge, ...]:
        """The gauges that a build needs in order to hold these goals. Without any, only variables can be held."""
        return ()

    def add_gauges(self, gauges: Sequence[Gauge], experiment: Experiment) -> None:
        """Adds the gauges that `gauges_for` has asked for to a new build."""
        raise NotImplementedError

    def unknowns(self, experiment: Experiment, periods: Ints) -> Flags:
        """Which values are unknown in each period, before any is held or freed."""
        return np.tile(~self.system.fixed, (len(periods), 1))

    def goal_tolerance(self, name: str, experiment: Experiment) -> float:
        """By how much a target on this result may miss, beyond rounding, because the result moves in steps."""
        return 0.0

    def keys_of(self, name: str, settings: Settings) -> list[Key]:
        """The members of a variable, a named expression or a parameter."""
        if span := self.system.spans.get(self.symbol(name)):
            return span.keys
        if name not in self.parameters and (span := self.system.report_spans.get(name)):
            return span.keys
        sets = self.sets(self.sam, settings) if self.parameters[name].index else {}
        return list(product(*(sets[kind] for kind in self.parameters[name].index)))

    def inputs(self, experiment: Experiment) -> list[Floats] | None:
        """All the numbers that decide a solution, if they are known. A change that moves none of them has no effect."""
        return None

    def fit(self, fits: Sequence[Fit], plain: Experiment) -> list[Setting]:
        """The parameters' values at which the old steady state meets the given figures."""
        raise NotImplementedError

    def welfare(self, experiment: Experiment, result: ScenarioResult, baseline: Baseline) -> dict[str, Series]:
        """The results that compare a scenario with its baseline."""
        return {}

    def welfare_notes(self, experiment: Experiment, result: ScenarioResult, baseline: Baseline) -> list[Message]:
        """What a reader should know of those results, which `result` now has."""
        return []

    @classmethod
    @abstractmethod
    def present(cls, run_result: RunResult) -> list[Section]:
        """The tables and charts that answer a run's question, the summary first."""

    @classmethod
    def closure_in_words(cls, settings: Mapping[str, float | str]) -> list[Message]:
        """Sentences for the first page of a study, which has a scenario's settings but not all its results."""
        return []

    @classmethod
    def claims(cls, settings: Settings) -> Sequence[Claim]:
        """The results whose signs and rankings are tested under the other `assumptions`, the chief one first."""
        return ()

    def further_checks(self, experiment: Experiment, result: ScenarioResult) -> list[Check]:
        """The checks that take further solves, which only `tarazu verify` makes."""
        return []

    @classmethod
    def symbol(cls, name: str) -> str:
        """The model's name for a parameter or a variable."""
        return cls.parameters[name].in_model if name in cls.parameters else name

    @classmethod
    def parameter_name(cls, symbol: str) -> str:
        """The user's name for a symbol of the model."""
        return next((name for name, parameter in cls.parameters.items() if parameter.symbol == symbol), symbol)

    @classmethod
    def examples(cls, sam: Sam | None) -> list[dict[str, str | int]]:
        """Rows for the Scenarios and Targets sheets of a new workbook, by their headings."""
        return []

    @classmethod
    def declared(cls) -> dict[str, Quantity]:
        """The label and unit of each result, and of each parameter, since one that moves is reported too."""
        given = {
            parameter.in_model: Quantity(parameter.label, parameter.unit)
            for parameter in cls.parameters.values()
            if parameter.in_model not in cls.quantities
        }
        return {**cls.quantities, **given}

    def measured(self) -> dict[str, Quantity]:
        """Like `declared`, for an economy that must be solved to know which of its results can change in per cent."""
        return self.declared()

    def given_in(self, periods: Ints, experiment: Experiment) -> Floats:
        """A row of values for the period before these, which has the settings alone, and then a row for each."""
        given = np.tile(self.system.start, (len(periods) + 1, 1))
        in_model = {parameter.in_model: name for name, parameter in self.parameters.items()}
        for symbol, span in self.system.spans.items():
            name, is_fixed = in_model.get(symbol, symbol), self.system.fixed[span.at]
            if symbol in in_model and is_fixed.any():
                given[:, span.at] = np.where(is_fixed, experiment.settings.numbers(name, span.keys), given[:, span.at])
            if experiment.shocks_to(name) and is_fixed.any():
                shocked = experiment.path(name, periods, span.keys, given[1:, span.at])
                given[1:, span.at] = np.where(is_fixed, shocked, given[1:, span.at])
        return given

    def walras_checks(self, path: Floats, series: dict[str, Series]) -> list[Check]:
        """The check of the expression `walras_gap` along a solved path."""
        return [Check(WALRAS, largest(series["walras_gap"].values), IDENTITY_TOLERANCE)]

    def without_constants(self, series: dict[str, Series], experiment: Experiment) -> dict[str, Series]:
        """Leaves out the parameters that never move, and the given values that only serve the equations."""
        given = self.system.given - {self.symbol(release.name) for release in experiment.releases}
        return {
            name: path
            for name, path in series.items()
            if name in self.quantities
            or name not in given
            or (name not in self.internal and (path.values != path.values[0]).any())
        }

    def translate(self) -> None:
        """Reads the Pyomo model, again if a script has changed it."""
        self.system = TranslatedModel(self.model)
        self.equation_systems = EquationSystemCache(self.system)

    @classmethod
    def payment_faults(cls, sam: Sam | None, payment: ScriptPayment) -> list[Message]:
        """Why a script cannot add this tax or transfer, if it cannot."""
        return [Message("Only the CGE has accounts between which a payment can be added. Edit model.pyomo instead.")]

    def take(self, additions: Additions) -> None:
        """Adds a script's own variables and equations to the model."""
        additions.add_to(self.model)
        self.translate()
        spans = self.system.spans
        for guess in additions.guesses:
            if guess.value is not None and guess.name in spans and key_of(guess.member) in spans[guess.name].position:
                self.guesses[spans[guess.name].position[key_of(guess.member)]] = guess.value

    def guessed(self, values: Floats, unknown: Flags) -> Floats:
        """These values, with a script's starting values for the unknowns among them."""
        values = values.copy()
        for at, guess in self.guesses.items():
            values[at] = guess if unknown[at] else values[at]
        return values

    def collect(self, path: Floats, periods: Ints, reports: Floats | None = None) -> dict[str, Series]:
        """Every variable and named expression of the model, along a solved path."""
        reports = self.system.reports(path) if reports is None else reports
        tables = ((self.system.spans, path), (self.system.report_spans, reports))
        return {
            name: Series(span.keys, periods, values[:, span.at])
            for spans, values in tables
            for name, span in spans.items()
            if span.keys
        }


def largest(values: Floats) -> float:
    """The largest absolute value, or zero if there is none."""
    return float(np.abs(values).max(initial=0))
