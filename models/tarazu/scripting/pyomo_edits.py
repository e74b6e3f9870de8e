"""The values in a script's Pyomo model. That model is never solved itself: a new build with its changes is."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Param, Var

from tarazu.frame.additions import Additions, ScriptSymbol
from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Experiment, Release, Shock, Timed
from tarazu.frame.indices import covers
from tarazu.frame.results import ScenarioResult
from tarazu.scripting.pyomo_equations import PyomoEquations, address_in, members_of
from tarazu.solve.dynamics.neighbours import SHIFTS
from tarazu.solve.translation.continuous import require_none, unsolvable_variables
from tarazu.support.arrays import Key, key_of
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

PYOMO = Message("the Pyomo model")
"""The place of a change that was made through Pyomo."""


class _State(NamedTuple):
    value: Any
    fixed: bool


@dataclass(frozen=True)
class Edit:
    """A change through Pyomo that counts as a call of set, fix or free."""

    symbol: str
    key: Key
    value: float | None
    """The value is None if the symbol is freed."""
    is_given: bool | None = None
    """Whether one of the script's own symbols is given. The closure decides this for the others."""
    only_overrules: bool = False
    """Whether the model itself now has this value, so that it only needs to end earlier calls."""


@dataclass
class _Watched:
    """One member of a variable or a parameter. It `is_own` if the script added it."""

    member: Any
    name: str
    index: Any
    base: _State
    """Its state in the model itself, apart from any scenario."""
    shown: _State
    """Its state when we last looked. Any difference from this is the script's doing."""
    is_own: bool
    is_new: bool
    """Until its first solve, all that is done to a symbol is part of its declaration."""
    guess: float | None = None

    @property
    def key(self) -> Key:
        return key_of(self.index)

    def show(self, value: Any, fixed: bool) -> None:
        # Edits are found by identity. With a new float, even writing the value that is shown counts as an edit.
        value = float(repr(float(value))) if isinstance(value, Real) else value
        if self.member.is_variable_type():
            self.member.set_value(value, skip_validation=True)
            self.member.fixed = fixed
        elif value is not None:
            # A parameter refuses a value outside its domain, and then goes on showing the one that it has.
            with suppress(ValueError):
                self.member.set_value(value)
        self.shown = _state(self.member)


def _state(member: Any) -> _State:
    return _State(member.value if member.is_variable_type() else member(exception=False), member.is_fixed())


class PyomoEdits:
    """Watches the model that `Model.pyomo` hands out."""

    def __init__(self, economy: Economy) -> None:
        self.model, self._economy = economy.model, type(economy)
        self._equations = PyomoEquations(self.model)
        self._watched: dict[int, _Watched] = {}
        self._watch_new(is_own=False)

    def _watch_new(self, is_own: bool) -> None:
        for member in members_of(self.model, (Var, Param)):
            if id(member) not in self._watched and (address := address_in(self.model, member)):
                watched = _Watched(member, *address, _state(member), _state(member), is_own, is_new=is_own)
                watched.show(*watched.base)
                self._watched[id(member)] = watched

    def notice(self) -> tuple[set[str], list[Edit]]:
        """Returns the script's own names that were deleted since the last look, and the edits made since then."""
        gone = {
            identity: watched.name
            for identity, watched in self._watched.items()
            if watched.is_own and address_in(self.model, watched.member) is None
        }
        self._watched = {identity: watched for identity, watched in self._watched.items() if identity not in gone}
        self._watch_new(is_own=True)
        edits = []
        for watched in self._watched.values():
            value, fixed = _state(watched.member)
            if (value is watched.shown.value and fixed == watched.shown.fixed) or (
                fixed and not isinstance(value, Real)
            ):
                continue
            if watched.is_new or (watched.is_own and not watched.member.is_variable_type()):
                watched.base = _State(value, fixed)
                edits.append(Edit(watched.name, watched.key, value if fixed else None, fixed, only_overrules=True))
            elif fixed or watched.shown.fixed:
                edits.append(
                    Edit(
                        watched.name,
                        watched.key,
                        value if fixed else None,
                        watched.base.fixed if watched.is_own else None,
                    )
                )
            if not fixed and value is not watched.shown.value:
                # A new value for an unknown is a starting value.
                if watched.is_own:
                    watched.base = _State(value, watched.base.fixed)
                else:
                    watched.guess = value
            watched.show(value, fixed)
        return set(gone.values()) - {watched.name for watched in self._watched.values() if not watched.is_new}, edits

    def additions(self) -> Additions:
        """The script's changes to the model itself, which hold in every scenario."""
        all_watched = list(self._watched.values())
        problems = unsolvable_variables(watched.member for watched in all_watched if watched.member.is_variable_type())
        mirrors = [block for name in SHIFTS if (block := self.model.component(name)) is not None]
        lags = (lag for block in mirrors for lag in block.component_data_objects(Var))
        if touched := some(
            lag.name for lag in lags if lag.fixed or lag.value is not None or lag.bounds != (None, None)
        ):
            problems.append(
                Message(
                    "{touched} follows its variable, so it takes no value or bound. Change that variable.",
                    touched=touched,
                )
            )
        require_none(problems)
        symbols = [
            ScriptSymbol(watched.name, watched.index, *watched.base, watched.member.bounds)
            if watched.member.is_variable_type()
            else ScriptSymbol(watched.name, watched.index, *watched.base, is_parameter=True)
            for watched in sorted(all_watched, key=lambda watched: watched.name)
            if watched.is_own and (watched.member.is_variable_type() or isinstance(watched.base.value, Real))
        ]
        guesses = [
            ScriptSymbol(watched.name, watched.index, watched.guess)
            for watched in all_watched
            if watched.guess is not None
        ]
        additions = self._equations.read(symbols, guesses)
        known = {symbol.name for symbol in symbols}
        if empty := some({watched.name for watched in all_watched if watched.is_own} & additions.in_equations - known):
            raise InputError(Message("{empty} has no number for a value. Give it one.", empty=empty))
        return additions

    def settle(self) -> None:
        """After a solve, the script's own symbols count as declared."""
        for watched in self._watched.values():
            watched.is_new = False

    def show(self, result: ScenarioResult | None, holds: Iterable[Shock], releases: Iterable[Release]) -> None:
        """Puts the last period's solution in the model, and fixes or frees what is so in every period."""
        lasting: dict[str, list[Timed]] = {}
        for part in (*releases, *holds):
            if part.start is None and part.end is None and not part.long_run:
                name = self._economy.symbol(part.name) if isinstance(part, Release) else part.name
                lasting.setdefault(name, []).append(part)
        for watched in self._watched.values():
            value, fixed = _state(watched.member)
            if fixed and not isinstance(value, Real):
                continue
            series = result.series.get(watched.name) if result else None
            if series is not None and watched.key in series.column:
                value = float(series.of(*watched.key)[-1])
            parts = [part for part in lasting.get(watched.name, ()) if covers(part.index, watched.key)]
            fixed = isinstance(parts[-1], Shock) if parts and watched.member.is_variable_type() else watched.base.fixed
            watched.show(1.0 if fixed and value is None else value, fixed)


def edits_without_effect(economy: Economy, experiment: Experiment) -> list[str]:
    """The names whose values were written into the Pyomo model, but would never reach the solver.

    For an indexed name, one member with an effect is enough, since a loop may well write them all.
    """
    names = dict.fromkeys(shock.name for shock in experiment.shocks if shock.place == PYOMO)
    inputs = economy.inputs(experiment) if names else None
    if inputs is None:
        return []

    def has_effect(name: str, step: float) -> bool:
        nudged = tuple(
            replace(shock, values=(shock.values[0] * (1 + step) or step,))
            if (shock.name, shock.place) == (name, PYOMO)
            else shock
            for shock in experiment.shocks
        )
        # A value at the end of its range can be nudged one way only.
        with suppress(InputError):
            others = economy.inputs(replace(experiment, shocks=nudged)) or []
            return not all(np.array_equal(before, after, equal_nan=True) for before, after in zip(inputs, others))
        return False

    return [name for name in names if not (has_effect(name, 1e-9) or has_effect(name, -1e-9))]
