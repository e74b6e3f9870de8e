"""The values in a script's Pyomo model. It is only read and shown: what is solved is a new build with its changes."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pyomo.core import Param, Var

from tarazu.frame.additions import Additions, Symbol
from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Release, Shock, Timed
from tarazu.frame.indices import covers
from tarazu.frame.results import ScenarioResult
from tarazu.scripting.pyomo_equations import PyomoEquations, address_in, members_of
from tarazu.solve.dynamics.neighbours import SHIFTS
from tarazu.solve.translation.continuous import require_none, unsolvable_variables
from tarazu.support.arrays import Key, key_of
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

State = tuple[Any, bool]
"""A value, and whether it is fixed."""


@dataclass(frozen=True)
class Edit:
    """What counts as the script's own set, fix or free."""

    symbol: str
    key: Key
    value: float | None
    """None if it is freed."""
    is_given: bool | None = None
    """For the script's own symbols. The closure decides for the others."""
    only_overrules: bool = False
    """Whether the model itself now has this value, so that it only needs to end earlier calls."""


@dataclass
class _Watched:
    member: Any
    name: str
    index: Any
    base: State
    shown: State
    is_own: bool
    is_new: bool
    """Until its first solve, all that is done to a symbol is part of its declaration."""
    guess: float | None = None

    @property
    def key(self) -> Key:
        return key_of(self.index)

    def show(self, value: Any, fixed: bool) -> None:
        # A number of our own: writing the very value that is shown is then seen as an edit too.
        value = float(repr(float(value))) if isinstance(value, Real) else value
        self.member._value = value
        if self.member.is_variable_type():
            self.member.fixed, self.member.stale = fixed, value is None
        self.shown = value, fixed


def _state(member: Any) -> State:
    return member.value if member.is_variable_type() else member(exception=False), member.is_fixed()


class PyomoEdits:
    def __init__(self, economy: Economy) -> None:
        self.model, self._economy = economy.model, type(economy)
        self._equations = PyomoEquations(self.model)
        self._watched: dict[int, _Watched] = {}
        self._watch_new(is_own=False)

    def _watch_new(self, is_own: bool) -> list[_Watched]:
        found = []
        for member in members_of(self.model, (Var, Param)):
            if id(member) not in self._watched and (address := address_in(self.model, member)):
                found.append(_Watched(member, *address, _state(member), _state(member), is_own, is_own))
                found[-1].show(*found[-1].base)
                self._watched[id(member)] = found[-1]
        return found

    def notice(self) -> tuple[set[str], list[Edit]]:
        """The script's own names that are gone since the last look, and the edits."""
        gone = {
            identity: one.name
            for identity, one in self._watched.items()
            if one.is_own and address_in(self.model, one.member) is None
        }
        self._watched = {identity: one for identity, one in self._watched.items() if identity not in gone}
        self._watch_new(is_own=True)
        edits = []
        for one in self._watched.values():
            value, fixed = _state(one.member)
            if (value is one.shown[0] and fixed == one.shown[1]) or (fixed and not isinstance(value, Real)):
                continue
            if one.is_new or (one.is_own and not one.member.is_variable_type()):
                one.base = value, fixed
                edits.append(Edit(one.name, one.key, value if fixed else None, fixed, only_overrules=True))
            elif fixed or one.shown[1]:
                edits.append(Edit(one.name, one.key, value if fixed else None, one.base[1] if one.is_own else None))
            if not fixed and value is not one.shown[0]:
                one.base, one.guess = ((value, one.base[1]), None) if one.is_own else (one.base, value)
            one.show(value, fixed)
        return set(gone.values()) - {one.name for one in self._watched.values() if not one.is_new}, edits

    def additions(self) -> Additions:
        watched = list(self._watched.values())
        problems = unsolvable_variables(one.member for one in watched if one.member.is_variable_type())
        mirrors = [block for name in SHIFTS if (block := self.model.component(name)) is not None]
        lags = (one for block in mirrors for one in block.component_data_objects(Var))
        if touched := some(
            one.name for one in lags if one.fixed or one.value is not None or one.bounds != (None, None)
        ):
            problems.append(
                Message(
                    "{touched} follows its variable, so it takes no value or bound. Change that variable.",
                    touched=touched,
                )
            )
        require_none(problems)
        symbols = [
            Symbol(one.name, one.index, *one.base, one.member.bounds)
            if one.member.is_variable_type()
            else Symbol(one.name, one.index, *one.base, is_parameter=True)
            for one in sorted(watched, key=lambda one: one.name)
            if one.is_own and (one.member.is_variable_type() or isinstance(one.base[0], Real))
        ]
        guesses = [Symbol(one.name, one.index, one.guess) for one in watched if one.guess is not None]
        additions = self._equations.read(symbols, guesses)
        known = {symbol.name for symbol in symbols}
        if empty := some({one.name for one in watched if one.is_own} & additions.in_equations - known):
            raise InputError(Message("{empty} has no number for a value. Give it one.", empty=empty))
        return additions

    def settle(self) -> None:
        for one in self._watched.values():
            one.is_new = False

    def show(self, outcome: ScenarioResult | None, holds: Iterable[Shock], releases: Iterable[Release]) -> None:
        """Puts in the last period's solution, and what is held or freed in every period."""
        lasting: dict[str, list[Timed]] = {}
        for part in (*releases, *holds):
            if part.start is None and part.end is None and not part.long_run:
                name = self._economy.symbol(part.name) if isinstance(part, Release) else part.name
                lasting.setdefault(name, []).append(part)
        for one in self._watched.values():
            value, fixed = _state(one.member)
            if fixed and not isinstance(value, Real):
                continue
            series = outcome.series.get(one.name) if outcome else None
            if series is not None and one.key in series.column:
                value = float(series.of(*one.key)[-1])
            parts = [part for part in lasting.get(one.name, ()) if covers(part.index, one.key)]
            fixed = isinstance(parts[-1], Shock) if parts and one.member.is_variable_type() else one.base[1]
            one.show(1.0 if fixed and value is None else value, fixed)
