"""What a script frees or fixes for the sake of its own equations. That belongs to the model, and so to the base too."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Release, Shock, Timed
from tarazu.frame.indices import covers
from tarazu.scenarios.scenario import Scenario

Part = TypeVar("Part", bound=Timed)


def split_own_closure(
    economy: Economy, scenario: Scenario, in_own_equations: set[str]
) -> tuple[Scenario, tuple[Shock, ...], tuple[Release, ...]]:
    """The scenario without them, then the holds and the releases that make the equations square by themselves."""
    system = economy.system
    surplus = system.equations.size - int((~system.fixed).sum())

    def enough(parts: Sequence[Part], needed: int) -> tuple[Part, ...]:
        chosen = []
        lasting = [part for part in parts if part.start is None and part.end is None]
        for part in sorted(lasting, key=lambda part: economy.symbol(part.name) not in in_own_equations):
            span = system.spans.get(economy.symbol(part.name))
            count = sum(covers(part.index, key) for key in span.keys) if span else 0
            count = min(count, 1) if isinstance(part, Release) and part.together else count
            if 0 < count <= needed:
                chosen.append(part)
                needed -= count
        return () if needed else tuple(chosen)

    releases = enough([one for one in scenario.releases if not one.paired], surplus)
    holds = enough(scenario.holds, -surplus)
    rest = replace(
        scenario,
        holds=tuple(one for one in scenario.holds if one not in holds),
        releases=tuple(one for one in scenario.releases if one not in releases),
    )
    return rest, holds, releases
