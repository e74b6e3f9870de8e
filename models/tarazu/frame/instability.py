"""Which parameters are to blame when an economy has no single stable path."""

from collections.abc import Callable
from dataclasses import replace

from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Range, Setting
from tarazu.solve.dynamics.roots import UnstableError
from tarazu.support.errors import TarazuError
from tarazu.support.messages import Message
from tarazu.support.text import some

_MOST_TRIED = 30
_HALVINGS = 10


def blamed(error: UnstableError, experiment: Experiment, is_sound: Callable[[Experiment], bool]) -> UnstableError:
    """The error, with the changes without any one of which there is one stable path."""

    def works(trial: Experiment) -> bool:
        try:
            return is_sound(trial)
        except TarazuError:
            return False

    settings = experiment.settings
    changed = [
        name
        for name, parameter in settings.parameters.items()
        if isinstance(parameter.valid, Range)
        and not parameter.valid.whole
        and any(one.value != parameter.default for one in settings.stated(name))
    ]
    lines = []
    if experiment.holds and works(replace(experiment, holds=(), releases=())):
        freed = some(dict.fromkeys(release.name for release in experiment.releases))
        lines.append(
            Message(
                "Likely cause: the target, which {freed} cannot meet for ever. End it with to, or use long_run.",
                freed=freed,
            )
        )
    for name in list(dict.fromkeys(shock.name for shock in experiment.shocks))[:_MOST_TRIED]:
        if works(replace(experiment, shocks=tuple(one for one in experiment.shocks if one.name != name))):
            lines.append(
                Message(
                    "Likely cause: {shocks_to}. Make that change smaller.",
                    shocks_to=some(map(str, experiment.shocks_to(name))),
                )
            )
    for name in [] if lines else changed[:_MOST_TRIED]:
        if works(replace(experiment, settings=settings.without(one for one in settings.given if one.name == name))):
            lines.append(_about_setting(experiment, name, works))
    if not lines and (suspects := list(dict.fromkeys([*(one.name for one in experiment.shocks), *changed]))):
        lines.append(
            Message(
                "No one change is the cause. These differ from their defaults: {suspects}.", suspects=some(suspects, 12)
            )
        )
    verdict, _, roots = str(error).partition("\n")
    return UnstableError("\n".join([verdict, *(f"  {line}" for line in lines), roots]))


def _about_setting(experiment: Experiment, name: str, works: Callable[[Experiment], bool]) -> str:
    stated, default = experiment.settings.stated(name), experiment.settings.parameters[name].default
    if len(stated) > 1 or not isinstance(default, float | int):
        return Message(
            "Likely cause: {stated}. With the default there is one stable path.", stated=some(map(str, stated))
        )
    good, bad = float(default), float(stated[0].value)
    for _ in range(_HALVINGS):
        middle = Setting(name, stated[0].index, (good + bad) / 2)
        if works(replace(experiment, settings=experiment.settings.with_more([middle]))):
            good = float(middle.value)
        else:
            bad = float(middle.value)
    return Message(
        "Likely cause: {stated}. There is one stable path from its default of {default:g} to about {good:.2g}.",
        stated=stated[0],
        default=default,
        good=good,
    )
