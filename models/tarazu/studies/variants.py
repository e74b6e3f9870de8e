"""The points that a study tries, and a scenario with its comparisons at one of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tarazu.frame.experiment import Shock
from tarazu.frame.indices import Index, includes
from tarazu.frame.parameters import Scope
from tarazu.scenarios.interpreter import Interpreter
from tarazu.scenarios.parsing import Assignment, read_numeral
from tarazu.scenarios.scenario import UNSHOCKED, Change, Scenario, with_like_behaviour
from tarazu.support.arrays import Floats


def variant(interpreter: Interpreter, scenario: Scenario, values: Mapping[str, Any], place: str) -> Scenario:
    """A value that the scenario sets or inherits, or that the SAM gives, varies the shock. Any other varies the
    economy itself, and so the comparison too."""
    if interpreter.economy.has_base and scenario.comparison is None:
        scenario = replace(scenario, comparison=UNSHOCKED)
    shared: list[Change] = []
    for name, value in values.items():
        parameter, index = interpreter.names.parameter(name)
        owner: Scenario | None = scenario
        while owner and not any(change.name == parameter.name for change in owner.changes):
            owner = owner.parent
        is_shock = owner is not None or (not parameter.has_default and parameter.scope is Scope.TIMED)
        changes = interpreter.changes(Assignment(name, value, place), in_scenario=is_shock)
        if is_shock:
            owner = owner or scenario
            own = [change for change in owner.changes if change.name == parameter.name]
            lines = [c for c in own if c.index == index] or [c for c in own if includes(c.index, index)]
            is_dated = isinstance(value, dict) and value.keys() != {"add"}
            scenario = _varied(scenario, owner, lines, index, changes if is_dated else _dated_like(changes, lines))
        else:
            shared += changes
    return with_like_behaviour(interpreter.setup, scenario.sharing(*shared))


def _varied(scenario: Scenario, owner: Scenario, lines: list[Change], index: Index, changes: list[Change]) -> Scenario:
    """A line that the comparison has too is part of their common ground, and varies in both."""
    has_line = scenario is owner or (bool(lines) and all(line in scenario.changes for line in lines))
    scenario = scenario.with_relatives(lambda one: _varied(one, owner, lines, index, changes))
    return _with_line(scenario, index, changes) if has_line else scenario


def _dated_like(changes: list[Change], lines: list[Change]) -> list[Change]:
    """The varied value, in each spell of the lines that it stands for."""
    spells = [line for line in lines if isinstance(line, Shock)]
    return [
        replace(change, start=spell.start, end=spell.end, phase_in=spell.phase_in)
        for spell in spells
        for change in changes
        if isinstance(change, Shock)
    ] or changes


def _with_line(scenario: Scenario, index: Index, changes: list[Change]) -> Scenario:
    """As in a run file, a value for an account wins over the value for all."""
    name = changes[0].name
    kept = [c for c in scenario.changes if c.name != name or c.index not in (index, *(new.index for new in changes))]
    narrower = [c for c in kept if c.name == name and c.index and includes(index, c.index)]
    return replace(scenario, changes=(*(c for c in kept if c not in narrower), *changes, *narrower))


def latin_hypercube(count: int, dimensions: int, seed: int) -> Floats:
    """Points in the unit cube that cover each dimension evenly."""
    random = np.random.default_rng(seed)
    return (
        np.array([random.permutation(count) for _ in range(dimensions)]).T + random.random((count, dimensions))
    ) / count


def form_of(value: Any) -> str:
    """How to write a number as this one is written: as a level, an amount more, per cent or points."""
    numeral = read_numeral(value)
    return "%" if numeral.is_percent else " points" if numeral.is_points else "+" * (numeral.sign == "+")


def between(low: Any, high: Any, share: float) -> float | str:
    first, second = read_numeral(low).size, read_numeral(high).size
    value, form = first + share * (second - first), form_of(low)
    return value if not form else f"{value:+.12g}" if form == "+" else f"{100 * value:+.12g}{form}"
