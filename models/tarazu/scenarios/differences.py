"""Ways in which a scenario differs from its comparison without saying so."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import OWN, Experiment, Release, Shock, Timed
from tarazu.frame.indices import includes
from tarazu.frame.parameters import ChangeKind, Setting
from tarazu.scenarios.behaviour import only_behaviour_differs
from tarazu.scenarios.effects import ShockEffect
from tarazu.scenarios.scenario import Scenario
from tarazu.scenarios.setup import Setup
from tarazu.support.arrays import spell
from tarazu.support.messages import Message
from tarazu.support.text import some

_NOT_INHERITED = Message(
    "{name} is compared with {other}, but does not inherit from it: {changes}. Its results include undoing that. "
    'To build on it, add extends = "{other}"; in a script, call rebase() after solving it.'
)
_OTHER_FOOTING = Message(
    "{shock} is measured from what the value would be without {other}, which sets it otherwise ({theirs}). To "
    'measure it from {other}, add extends = "{other}"; in a script, call rebase() after solving it.'
)
_OTHER_CLOSURE = Message(
    "{name} and {other} differ in {closures}. That alone parts their paths over the years, so the changes are "
    "not only the shocks' effect. To give both one closure, put it under [set]."
)
_OTHER_PRICES = Message(
    "{name} and {other} have different numeraires, so their prices and values are not comparable. Put numeraire "
    "under [set]."
)
_ONLY_BEHAVIOUR = Message(
    "{name} changes only behaviour, which its comparison takes too, so nothing differs. To see what the "
    'behaviour itself does, add compare_to = "{other}".'
)
_BEHAVIOUR_COMPARED = Message(
    "{name} differs from {other} only in behaviour. Its changes show how much that assumption matters; they are "
    "no policy's effect."
)


def about_comparison(
    setup: Setup, economy: Economy, scenario: Scenario, experiment: Experiment, effects: Sequence[ShockEffect]
) -> Iterator[Message]:
    if (other := scenario.comparison) is None:
        return
    names = {"name": scenario.name, "other": other.stands_for or other.name}
    if only_behaviour_differs(setup, scenario) and not scenario.stands_for:
        yield (_ONLY_BEHAVIOUR if other.stands_for else _BEHAVIOUR_COMPARED).format(**names)
    mine = scenario.layered()
    theirs: list[Setting | Shock | Release] = [*other.layered(), *other.releases]
    said: list[Timed] = [*(one for one in mine if isinstance(one, Shock)), *scenario.holds, *scenario.releases]
    periods = economy.periods(experiment.settings)

    def is_said(change: Setting | Shock | Release) -> bool:
        if isinstance(change, Setting):
            return any(one.name == change.name and includes(one.index, change.index) for one in mine)
        if not (namesakes := [one for one in said if one.name == change.name]):
            return False
        keys = economy.keys_of(change.name, experiment.settings)
        covered = np.any([one.cells(periods, keys) for one in namesakes], axis=0)
        return bool(covered[change.cells(periods, keys)].all())

    if lacking := [_named(change) for change in theirs if not is_said(change)]:
        yield _NOT_INHERITED.format(**names, changes=some(dict.fromkeys(lacking), 8))
    inherited = [one for one in mine if isinstance(one, Shock) and one.layer < OWN]
    for effect in [effect for effect in effects if effect.shock.kind is not ChangeKind.LEVEL]:
        for change in theirs:
            if _sets_the_level(change, effect) and not any(_is_from(one, change) for one in inherited):
                yield _OTHER_FOOTING.format(shock=effect.shock, other=names["other"], theirs=_named(change))
                break
    if setup.economy.needs_sam:
        own, compared = experiment.settings.flat(), setup.experiment(other).settings.flat()
        closures = [name for name in own | compared if "_closure" in name and own.get(name) != compared.get(name)]
        if closures and len(periods) > 1:
            yield _OTHER_CLOSURE.format(**names, closures=some(closures))
        if own["numeraire"] != compared["numeraire"]:
            yield _OTHER_PRICES.format(**names)


def _named(change: Setting | Shock | Release) -> str:
    is_solved_for = isinstance(change, Release) or (isinstance(change, Shock) and np.isnan(change.values[0]))
    return (
        Message("the path of {name} that a target gave", name=spell(change.name, change.index))
        if is_solved_for
        else str(change)
    )


def _sets_the_level(change: Setting | Shock | Release, effect: ShockEffect) -> bool:
    """Two percentages of one base are alternatives; a percentage beside a level or a target is likely meant on top."""
    if isinstance(change, Setting) or change.name != effect.shock.name:
        return False
    is_level = isinstance(change, Release) or change.kind is ChangeKind.LEVEL
    return is_level and bool((change.cells(effect.periods, effect.keys) & effect.cells).any())


def _is_from(inherited: Shock, change: Setting | Shock | Release) -> bool:
    if isinstance(change, Shock) and not np.isnan(change.values[0]):
        return replace(inherited, layer=OWN) == replace(change, layer=OWN)
    return (inherited.name, inherited.index) == (change.name, change.index) and bool(np.isnan(inherited.values[0]))
