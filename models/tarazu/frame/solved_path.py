"""A solution as the solver saw it: every value of every period, and which of them were unknown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from tarazu.solve.equation_system import Tie
from tarazu.support.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class SteadyState:
    values: Floats
    unknown: Flags
    ties: Sequence[Tie] = ()


@dataclass(frozen=True, eq=False)
class SolvedPath:
    """What `Model.to_pyomo` needs, besides the equations. Each array has a row for each period.

    If the model has leads, the first row is the past and the last row is the future. No equations hold in those two.
    """

    periods: Ints
    values: Floats
    unknown: Flags
    ties: Sequence[Sequence[Tie]]
    steady_states: Mapping[int, SteadyState] = field(default_factory=dict)
    """The steady states, by the periods that stand for them in the results."""
    stocks: Mapping[str, str] = field(default_factory=dict)
    """The name of each opening stock, and of the variable or expression of the year before from which it is copied."""
    ending: tuple[Ints, Ints] | None = None
    """The stocks that the last period must leave as they are, and the leads that are unknown in their place."""
    surprises: Floats | None = None
    """The part of each value that was not foreseen one period earlier. Under perfect foresight there is none."""

    @property
    def has_leads(self) -> bool:
        """A model that looks ahead needs a steady state, and no other model here has one."""
        return bool(self.steady_states)
