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
_TARGET = Message("Likely cause: the target, which {freed} cannot meet for ever. End it with to, or use long_run.")
_SHOCK = Message("Likely cause: {shocks}. Make that change smaller.")
_NO_SINGLE_CAUSE = Message("No one change is the cause. These differ from their defaults: {suspects}.")


def blamed(error: UnstableError, experiment: Experiment, is_sound: Callable[[Experiment], bool]) -> UnstableError:
    """The error with its likely causes. A change is a likely cause if the experiment `is_sound` without it."""

    def works(trial: Experiment) -> bool:
        try:
            return is_sound(trial)
        except TarazuError:
            return False

    settings = experiment.settings
    shocked = list(dict.fromkeys(shock.name for shock in experiment.shocks))
    changed = [
        name
        for name, parameter in settings.parameters.items()
        if isinstance(parameter.valid, Range)
        and not parameter.valid.whole
        and any(setting.value != parameter.default for setting in settings.stated(name))
    ]
    causes = []
    if experiment.holds and works(replace(experiment, holds=(), releases=())):
        causes.append(_TARGET.format(freed=some(dict.fromkeys(release.name for release in experiment.releases))))
    for name in shocked[:_MOST_TRIED]:
        if works(replace(experiment, shocks=tuple(shock for shock in experiment.shocks if shock.name != name))):
            causes.append(_SHOCK.format(shocks=some(map(str, experiment.shocks_to(name)))))
    if not causes:
        for name in changed[:_MOST_TRIED]:
            others = settings.without(setting for setting in settings.given if setting.name == name)
            if works(replace(experiment, settings=others)):
                causes.append(_about_setting(experiment, name, works))
    if not causes and (shocked or changed):
        causes.append(_NO_SINGLE_CAUSE.format(suspects=some(dict.fromkeys([*shocked, *changed]), 12)))
    verdict, *roots = error.args
    return UnstableError(verdict, *("  " + cause for cause in causes), *roots)


def _about_setting(experiment: Experiment, name: str, works: Callable[[Experiment], bool]) -> Message:
    """Finds by bisection how far a parameter can move from its default while the path stays unique."""
    stated, default = experiment.settings.stated(name), experiment.settings.parameters[name].default
    if len(stated) > 1 or isinstance(stated[0].value, str) or not isinstance(default, float | int):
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
