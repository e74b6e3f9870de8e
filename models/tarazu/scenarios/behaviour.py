"""A scenario that changes behaviour is compared with a comparison that behaves alike."""

import math
from collections.abc import Iterable
from dataclasses import replace

from tarazu.frame.experiment import OWN, Shock
from tarazu.scenarios.scenario import Change, Scenario
from tarazu.scenarios.setup import Setup
from tarazu.support.messages import Message

_AS_IN = Message("{label}, behaving as in: {other}")


def with_like_behaviour(setup: Setup, scenario: Scenario) -> Scenario:
    """Its parent and comparison take its behaviour, as if that stood under [set]. They are copied for that."""
    scenario = scenario.with_relatives(lambda one: with_like_behaviour(setup, one))
    behaviour = tuple(one for one in scenario.layered() if _is_behaviour(setup, one))
    names = {change.name for change in behaviour}

    def differs(other: Scenario) -> bool:
        return _unlayered(one for one in other.layered() if one.name in names) != _unlayered(behaviour)

    def adopt(other: Scenario) -> Scenario:
        if not differs(other):
            return other
        return replace(
            other.with_relatives(adopt),
            name=Message(
                "{stands_for} (as in {scenario})", stands_for=other.stands_for or other.name, scenario=scenario.name
            ),
            label=_AS_IN.format(label=other.label, other=scenario.label),
            stands_for=other.stands_for or other.name,
            adopted=(*(one for one in other.adopted if one.name not in names), *behaviour),
        )

    if scenario.comparison is None or scenario.stands_for or not differs(scenario.comparison):
        return scenario
    if only_behaviour_differs(setup, scenario) and (scenario.names_comparison or not setup.economy.has_base):
        # Then behaviour is the question.
        return scenario
    return replace(scenario.with_relatives(adopt), adopted=behaviour)


def only_behaviour_differs(setup: Setup, scenario: Scenario) -> bool:
    def policy(one: Scenario) -> list[object]:
        return [*_unlayered(c for c in one.layered() if not _is_behaviour(setup, c)), *one.holds, *one.releases]

    other = scenario.comparison
    if other is None or not any(_is_behaviour(setup, change) for change in scenario.changes):
        return False
    if scenario.parent is other:
        return not policy(replace(scenario, parent=None))
    return policy(scenario) == policy(other)


def _is_behaviour(setup: Setup, change: Change) -> bool:
    parameter = setup.economy.parameters.get(change.name)
    is_solved_for = isinstance(change, Shock) and math.isnan(change.values[0])
    return parameter is not None and parameter.is_behaviour and not is_solved_for


def _unlayered(changes: Iterable[Change]) -> list[Change]:
    return [replace(one, layer=OWN) if isinstance(one, Shock) else one for one in changes]
