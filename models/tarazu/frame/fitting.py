"""Parameters that are fitted, so that the old steady state meets given figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from tarazu.frame.parameters import Range, Setting, Settings
from tarazu.solve.solver import TOLERANCE
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message
from tarazu.support.text import some

_MOST_STEPS = 60
_NUDGE = 1e-5
_LONGEST_STEP = 0.25
"""This is a share of a parameter's size. A longer step could land on another steady state."""
_WORTH_NAMING = 0.5
"""A miss is named only if it is at least this share of the largest."""
_NEAREST = Message("{parameter} = {value:.6g} gives {name} = {figure:.6g}, not {goal:g}")


@dataclass(frozen=True)
class Fit:
    """A figure that the old steady state must meet, and the parameter that is chosen for that."""

    outcome: str
    outcome_key: Key
    goal: float
    parameter: str
    parameter_keys: tuple[Key, ...]
    """The members that are chosen. Several move in proportion, and so count as one number."""
    place: str = field(default="", compare=False, repr=False)

    def largest_member(self, settings: Settings) -> Key:
        """This member stands for them all, as it is the first to reach the end of the parameter's range."""
        return max(self.parameter_keys, key=lambda key: abs(settings.number(self.parameter, key)))

    def settings(self, value: float, before: Settings) -> list[Setting]:
        """The settings in which the largest member has this value, and the others keep their ratios to it."""
        largest = before.number(self.parameter, self.largest_member(before))
        ratios = {key: before.number(self.parameter, key) / largest if largest else 1 for key in self.parameter_keys}
        note = Message("so that {name} is {goal} in the old steady state")
        note = note.format(name=spell(self.outcome, self.outcome_key), goal=f"{self.goal:g}")
        return [Setting(self.parameter, key, float(value * ratio), "fitted", note) for key, ratio in ratios.items()]


def fit_parameters(fits: Sequence[Fit], settings: Settings, figures: Callable[[Settings], Floats]) -> list[Setting]:
    """Takes Newton steps around whole steady states, so that any result can be held and any parameter freed."""
    goals = np.array([fit.goal for fit in fits])
    ranges = [valid for fit in fits if isinstance(valid := settings.parameters[fit.parameter].valid, Range)]
    low, high = np.array([(valid.low + 1e-9 * valid.above, valid.high) for valid in ranges]).T

    def fitted(values: Floats) -> list[Setting]:
        return [setting for fit, value in zip(fits, values) for setting in fit.settings(value, settings)]

    def misses(values: Floats) -> Floats:
        found = figures(settings.with_more(fitted(values)))
        return (found - goals) / np.where(goals == 0, 1, np.abs(goals))

    values = np.array([settings.number(fit.parameter, fit.largest_member(settings)) for fit in fits])
    miss, reason = misses(values), Message("no value comes nearer")
    for _ in range(_MOST_STEPS):
        if np.abs(miss).max() <= TOLERANCE:
            return fitted(values)
        size = np.maximum(np.abs(values), 0.05)
        nudges = np.where(values + _NUDGE * size > high, -_NUDGE, _NUDGE)
        slopes = np.array([misses(values + nudge * size) - miss for nudge in np.diag(nudges)]).T / nudges
        if np.linalg.svd(slopes, compute_uv=False)[-1] < 1e-5:
            reason = Message("these parameters do not move these figures, or not each in its own way")
            break
        step = np.linalg.solve(slopes, -miss)
        step *= size * min(1, _LONGEST_STEP / np.abs(step).max())
        if (better := _nearer(misses, values, miss, np.clip(values + step, low, high) - values)) is None:
            break
        values, miss = better
    reached = goals + miss * np.where(goals == 0, 1, np.abs(goals))
    nearest = [
        _NEAREST.format(
            parameter=spell(fit.parameter, fit.largest_member(settings)),
            value=value,
            name=fit.outcome,
            figure=figure,
            goal=fit.goal,
        )
        for fit, value, figure in zip(fits, values, reached)
    ]
    # A figure that is out of reach pulls the others off too, so the largest miss is the one to correct.
    worst_first = np.argsort(-np.abs(miss), kind="stable").tolist()
    named = [at for at in worst_first if abs(miss[at]) >= _WORTH_NAMING * abs(miss[worst_first[0]])]
    raise SolveError(
        Message(
            "{place}: the fit cannot be met, as {reason}. At best, {nearest}. Choose a nearer figure, or free "
            "another parameter.",
            place=fits[named[0]].place,
            reason=reason,
            nearest=some(nearest[at] for at in named),
        )
    )


def _nearer(
    misses: Callable[[Floats], Floats], values: Floats, miss: Floats, step: Floats
) -> tuple[Floats, Floats] | None:
    """Halves a step until it misses by less. Returns the new values and their misses, if there are any."""
    for length in 0.5 ** np.arange(8):
        try:
            trial = misses(values + length * step)
        except SolveError:
            continue
        if trial @ trial < miss @ miss:
            return values + length * step, trial
    return None
