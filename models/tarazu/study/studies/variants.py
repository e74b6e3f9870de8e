"""The points that a study tries, and a scenario with its comparisons at one of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tarazu.arrays import Floats
from tarazu.economies.experiment import Shock
from tarazu.economies.parameters import Setting, Use, covers
from tarazu.study.changes import Interpreter, Line, read_number
from tarazu.study.scenario import UNSHOCKED, Change, Run, Scenario


def variant(
    run: Run, interpreter: Interpreter, scenario: Scenario, values: Mapping[str, Any], place: str
) -> tuple[Scenario, ...]:
    """A value that the scenario sets, or that the SAM gives, varies the shock. Any other varies the
    economy itself, and so the comparison too."""
    chain = run.comparisons(scenario) if scenario.name in run.scenarios else [scenario]
    if run.economy.needs_sam and len(chain) == 1:
        chain.append(UNSHOCKED)
    shared: list[Setting] = []
    for name, value in values.items():
        parameter, index = interpreter.parameter(name)
        own = [c for c in scenario.changes if c.name == parameter.name]
        is_shock = bool(own) or (parameter.default is None and parameter.use is Use.TIMED)
        changes = interpreter.changes(Line(name, value, place), in_scenario=is_shock)
        if is_shock:
            # A line that the comparison has too is part of their common ground, and varies in both.
            lines = [c for c in own if c.index == index] or [c for c in own if covers(c.index, index)]
            changes = changes if isinstance(value, dict) else _dated_like(changes, lines)
            for at, one in enumerate(chain):
                if at == 0 or (lines and all(line in one.changes for line in lines)):
                    chain[at] = _with_line(one, changes)
        else:
            shared += [change for change in changes if isinstance(change, Setting)]
    return tuple(replace(one, settings=tuple(shared)) for one in chain)


def _dated_like(changes: list[Change], lines: list[Change]) -> list[Change]:
    """The varied value, in each spell of the lines that it stands for."""
    spells = [line for line in lines if isinstance(line, Shock)]
    return [
        replace(change, start=spell.start, end=spell.end, phase_in=spell.phase_in)
        for spell in spells
        for change in changes
        if isinstance(change, Shock)
    ] or changes


def _with_line(scenario: Scenario, changes: list[Change]) -> Scenario:
    """As in a run file, a value for an account wins over the value for all."""
    name, index = changes[0].name, changes[0].index
    kept = [c for c in scenario.changes if (c.name, c.index) != (name, index)]
    narrower = [c for c in kept if c.name == name and c.index and covers(index, c.index)]
    return replace(scenario, changes=(*(c for c in kept if c not in narrower), *changes, *narrower))


def latin_hypercube(count: int, dimensions: int, seed: int) -> Floats:
    """Points in the unit cube that cover each dimension evenly."""
    random = np.random.default_rng(seed)
    return (
        np.array([random.permutation(count) for _ in range(dimensions)]).T + random.random((count, dimensions))
    ) / count


def between(low: Any, high: Any, share: float) -> float | str:
    (first, relative), (second, _) = read_number(low), read_number(high)
    value = first + share * (second - first)
    return f"{100 * value:+.12g}%" if relative else value
