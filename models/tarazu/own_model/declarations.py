"""The economy's class for a blueprint: its parameters, results, sets and labels."""

import copyreg
import math
from abc import ABCMeta
from dataclasses import replace
from hashlib import sha256
from typing import Any, cast

from tarazu.frame.additions import ScriptSymbol
from tarazu.frame.first_order import HP_SMOOTHING, SEED
from tarazu.frame.moments import RESPONSE_PERIODS, moment_quantities
from tarazu.frame.parameters import Parameter, Range, Scope, declare
from tarazu.frame.units import LEVEL, PERIODS, STOCK, Quantity
from tarazu.own_model.blueprint import Blueprint, Timing
from tarazu.own_model.economies import OwnEconomy, OwnForesight, OwnRecursive, OwnStochastic, name_beside
from tarazu.own_model.shocks import is_reported, spelt
from tarazu.support.arrays import key_of, spell
from tarazu.support.messages import Label, Message, join

_KINDS: dict[Timing, type[OwnEconomy]] = {
    Timing.STATIC: OwnRecursive,
    Timing.RECURSIVE: OwnRecursive,
    Timing.FORESIGHT: OwnForesight,
    Timing.STOCHASTIC: OwnStochastic,
}
_DEFAULT_PERIODS = {Timing.STATIC: 1, Timing.RECURSIVE: 20, Timing.FORESIGHT: 200, Timing.STOCHASTIC: 40}
_HORIZON = Range(1, 100_000, whole=True)
_MOST_HEADLINES = 4
_PLAIN_SETTINGS = {"periods", "response_periods", "seed", "hp_smoothing"}
_AS_WRITTEN = Message("assumed (as written in the model)")


class _MadeFromBlueprint(ABCMeta):
    """The type of the classes that are made here. One travels to a study's workers as its blueprint."""


def economy_of(blueprint: Blueprint) -> type[OwnEconomy]:
    declarations = _Declarations(blueprint)
    parameters = declarations.parameters()
    contents = blueprint.timing, blueprint.parts, blueprint.shocks
    attributes = {
        "name": blueprint.name,
        "title": Label(blueprint.name),
        "blueprint": blueprint,
        "taken": declarations.taken,
        "parameters": parameters,
        "quantities": declarations.quantities(),
        "headline": declarations.headline(),
        "own_sets": declarations.sets,
        "own_labels": declarations.labels(),
        "origin": {"timing": blueprint.timing.value, "sha256": sha256(repr(contents).encode()).hexdigest()},
    }
    return cast(type[OwnEconomy], _MadeFromBlueprint(blueprint.name, (_KINDS[blueprint.timing],), attributes))


def _as_blueprint(economy: Any) -> tuple[Any, ...]:
    return economy_of, (economy.blueprint,)


copyreg.pickle(_MadeFromBlueprint, _as_blueprint)


class _Declarations:
    def __init__(self, blueprint: Blueprint) -> None:
        self._blueprint = blueprint
        self._is_stochastic = blueprint.timing is Timing.STOCHASTIC
        # A first-order solution is about deviations, which are in each variable's own units.
        self._unit = STOCK if self._is_stochastic else LEVEL
        # A result may share its name with one of the run's plain settings, since only the setting can be set.
        given = {symbol.name for symbol in blueprint.parts.symbols if symbol.fixed}
        self.taken = frozenset({*blueprint.index_sets, *blueprint.sets} - (_PLAIN_SETTINGS - given))
        self.sets = {
            name: list(map(str, members))
            for name, members in blueprint.sets.items()
            if not any(isinstance(member, tuple) for member in members)
        }
        self._unknowns = [symbol for symbol in blueprint.parts.symbols if not symbol.fixed and is_reported(symbol.name)]
        if self._is_stochastic:
            self.sets[self._ours("shock")] = list(blueprint.shocks)
            self.sets[self._ours("variable")] = list(map(spelt, self._unknowns))

    def _ours(self, name: str) -> str:
        return name_beside(name, self.taken)

    def _label(self, name: str) -> Message:
        return Label(self._blueprint.docs.get(name, name))

    def parameters(self) -> dict[str, Parameter]:
        periods = _DEFAULT_PERIODS[self._blueprint.timing]
        ours = [Parameter("periods", Message("Periods"), periods, _HORIZON, PERIODS, scope=Scope.RUN)]
        if self._is_stochastic:
            label = Message("Periods of the responses to every shock")
            responses = Parameter("response_periods", label, RESPONSE_PERIODS, _HORIZON, PERIODS, scope=Scope.RUN)
            ours += [self._shock_size(), responses, SEED, HP_SMOOTHING]
        given = (name for name, members in self._blueprint.symbols.items() if any(part.fixed for part in members))
        return declare(
            *map(self._parameter, given), *(replace(parameter, name=self._ours(parameter.name)) for parameter in ours)
        )

    def _shock_size(self) -> Parameter:
        return Parameter(
            "shock_size",
            Message("Standard deviation of an innovation"),
            None,
            Range(0),
            STOCK,
            (self._ours("shock"),),
            Scope.SCENARIO,
            _AS_WRITTEN,
            defaults={(name,): size for name, size in self._blueprint.shocks.items()},
        )

    def _parameter(self, name: str) -> Parameter:
        members = self._blueprint.symbols[name]
        fixed = [symbol for symbol in members if symbol.fixed]
        values = {key_of(symbol.member): float(symbol.value or 0.0) for symbol in fixed}
        is_shock = spelt(fixed[0]) in self._blueprint.shocks
        return Parameter(
            name,
            self._label(name),
            values.pop((), None),
            _range_of(fixed),
            self._unit,
            self._index(name, members),
            Scope.SCENARIO if self._is_stochastic and not is_shock else Scope.TIMED,
            _AS_WRITTEN,
            one_off=is_shock,
            defaults=values,
        )

    def _index(self, name: str, members: list[ScriptSymbol]) -> tuple[str, ...]:
        """The sets of a parameter's index. A place that has no named Set gets a set of its own."""
        places = list(zip(*(key_of(symbol.member) for symbol in members)))
        named, index = self._blueprint.index_sets[name], []
        for number, accounts in enumerate(places):
            set_name = named[number] if len(named) == len(places) else ""
            if not set(accounts) <= set(self.sets.get(set_name, ())):
                set_name = f"{name}.index" if len(places) == 1 else f"{name}.index{number + 1}"
                self.sets[set_name] = list(dict.fromkeys(accounts))
            index.append(set_name)
        return tuple(index)

    def quantities(self) -> dict[str, Quantity]:
        parts = self._blueprint.parts
        variables = [symbol.name for symbol in parts.symbols if not symbol.is_parameter]
        names = [*variables, *(expression.name for expression in parts.expressions)]
        quantities = {name: Quantity(self._label(name), self._unit if is_reported(name) else STOCK) for name in names}
        moments = moment_quantities(STOCK) if self._is_stochastic else {}
        return quantities | {self._ours(name): quantity for name, quantity in moments.items()}

    def labels(self) -> dict[str, Message]:
        """In the index of a moment, variables and shocks stand where accounts stand in other results."""
        labels: dict[str, Message] = {}
        for symbol in self._blueprint.parts.symbols if self._is_stochastic else ():
            if not symbol.fixed or spelt(symbol) in self._blueprint.shocks:
                label, key = self._label(symbol.name), key_of(symbol.member)
                labels[spelt(symbol)] = join([label, ", ".join(key)], ": ") if key else label
        # A set's member may be spelt like a variable, and must not take that variable's label.
        members = {account for symbol in self._blueprint.parts.symbols for account in key_of(symbol.member)}
        return {name: label for name, label in labels.items() if name not in members}

    def headline(self) -> tuple[str, ...]:
        """The first variables that the model declares."""
        names = map(spelt, self._unknowns[:_MOST_HEADLINES])
        if self._is_stochastic:
            return tuple(spell(self._ours("standard_deviation"), (name,)) for name in names)
        return tuple(names)


def _range_of(members: list[ScriptSymbol]) -> Range:
    """The widest bounds that any member has, from its domain or as a variable's own."""
    lows, highs = zip(*(symbol.bounds for symbol in members))
    return Range(-math.inf if None in lows else min(lows), math.inf if None in highs else max(highs))
