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
_NEAREST = Message("{parameter} = {value:.6g} gives {name} = {figure:.6g}, not {goal:g}")


@dataclass(frozen=True)
class Fit:
    """A figure that the old steady state must meet, and the parameter that is chosen for that."""

    outcome: str
    outcome_key: Key
    goal: float
    parameter: str
    parameter_key: Key
    place: str = field(default="", compare=False, repr=False)

    def setting(self, value: float) -> Setting:
        note = Message("so that {name} is {goal} in the old steady state")
        note = note.format(name=spell(self.outcome, self.outcome_key), goal=f"{self.goal:g}")
        return Setting(self.parameter, self.parameter_key, float(value), "fitted", note)


def fit_parameters(fits: Sequence[Fit], settings: Settings, figures: Callable[[Settings], Floats]) -> list[Setting]:
    """Takes Newton steps around whole steady states, so that any result can be held and any parameter freed."""
    goals = np.array([fit.goal for fit in fits])
    ranges = [valid for fit in fits if isinstance(valid := settings.parameters[fit.parameter].valid, Range)]
    low, high = np.array([(valid.low + 1e-9 * valid.above, valid.high) for valid in ranges]).T

    def misses(values: Floats) -> Floats:
        found = figures(settings.with_more(map(Fit.setting, fits, values)))
        return (found - goals) / np.where(goals == 0, 1, np.abs(goals))

    values = np.array([settings.number(fit.parameter, fit.parameter_key) for fit in fits])
    miss, reason = misses(values), Message("no value comes nearer")
    for _ in range(_MOST_STEPS):
        if np.abs(miss).max() <= TOLERANCE:
            return list(map(Fit.setting, fits, values))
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
    nearest = (
        _NEAREST.format(
            parameter=spell(fit.parameter, fit.parameter_key),
            value=value,
            name=fit.outcome,
            figure=figure,
            goal=fit.goal,
        )
        for fit, value, figure in zip(fits, values, reached)
    )
    raise SolveError(
        Message(
            "{place}: the fit cannot be met, as {reason}. At best, {nearest}. Choose a nearer figure, or free "
            "another parameter.",
            place=fits[0].place,
            reason=reason,
            nearest=some(nearest),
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
