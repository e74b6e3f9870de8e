"""The points that a study tries, and a scenario with its comparisons at one of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tarazu.frame.experiment import Shock
from tarazu.frame.indices import Index, includes
from tarazu.frame.parameters import Scope
from tarazu.scenarios.interpreter import Interpreter
from tarazu.scenarios.parsing import RATIO_KEYS, Assignment, Numeral, read_value
from tarazu.scenarios.scenario import UNSHOCKED, Change, Scenario, shocks_among, with_like_behaviour
from tarazu.support.arrays import Floats


def variant(interpreter: Interpreter, scenario: Scenario, values: Mapping[str, Any], place: str) -> Scenario:
    """The scenario with these values, by parameter.

    A value that the scenario sets or inherits, or that the SAM gives, varies the shock. Any other value varies the
    economy itself, and so the comparison too.
    """
    if interpreter.economy.has_base and scenario.comparison is None and not scenario.is_baseline:
        scenario = replace(scenario, comparison=UNSHOCKED)
    shared: list[Change] = []
    for name, value in values.items():
        parameter, index = interpreter.names.parameter(name)
        owner: Scenario | None = scenario
        while owner and not any(change.name == parameter.name for change in owner.changes):
            owner = owner.parent
        is_shock = owner is not None or (not parameter.has_default and parameter.scope is Scope.TIMED)
        changes = interpreter.changes(Assignment(name, value, place), in_scenario=is_shock)
        if not is_shock:
            shared += changes
            continue
        owner = owner or scenario
        wider = [line for line in owner.changes if line.name == parameter.name and includes(line.index, index)]
        lines = [line for line in wider if line.index == index] or wider
        has_own_dates = isinstance(value, dict) and not value.keys() <= {"add", *RATIO_KEYS}
        scenario = _varied(scenario, owner, lines, index, changes if has_own_dates else _dated_like(changes, lines))
    return with_like_behaviour(interpreter.setup, scenario.sharing(*shared))


def _varied(scenario: Scenario, owner: Scenario, lines: list[Change], index: Index, changes: list[Change]) -> Scenario:
    """Puts the changes in place of the owner's lines. Lines that a relative has too are varied there as well."""
    has_lines = scenario is owner or (bool(lines) and all(line in scenario.changes for line in lines))
    scenario = scenario.with_relatives(lambda relative: _varied(relative, owner, lines, index, changes))
    return _with_line(scenario, index, changes) if has_lines else scenario


def _dated_like(changes: list[Change], lines: list[Change]) -> list[Change]:
    """The varied value takes the dates of each of the lines that it stands for."""
    dated: list[Change] = [
        _with_dates_of(line, shock) for line in shocks_among(lines) for shock in shocks_among(changes)
    ]
    return dated or changes


def _with_dates_of(line: Shock, shock: Shock) -> Shock:
    if shock.kind not in RATIO_KEYS.values():
        return replace(shock, start=line.start, end=line.end, phase_in=line.phase_in)
    # Growth cannot begin before the second year, which is where the shock has it begin.
    start = max(line.start or 0, shock.start or 0) or None
    return replace(shock, start=start, end=line.end)


def _with_line(scenario: Scenario, index: Index, changes: list[Change]) -> Scenario:
    """As in a run file, a value for an account still wins over the new value for all accounts."""
    name = changes[0].name
    replaced = {index, *(change.index for change in changes)}
    kept = [line for line in scenario.changes if line.name != name or line.index not in replaced]
    narrower = [line for line in kept if line.name == name and line.index and includes(index, line.index)]
    others = [line for line in kept if line not in narrower]
    return replace(scenario, changes=(*others, *changes, *narrower))


def latin_hypercube(count: int, dimensions: int, seed: int) -> Floats:
    """Points in the unit cube that cover each dimension evenly."""
    random = np.random.default_rng(seed)
    strata = np.array([random.permutation(count) for _ in range(dimensions)]).T
    return (strata + random.random((count, dimensions))) / count


def _numeral(value: Any) -> Numeral:
    """One end of a range, which may be written like { growth = 0.03 }."""
    for key, kind in RATIO_KEYS.items():
        if isinstance(value, dict) and value.keys() == {key}:
            return replace(read_value(value[key]), ratio=kind)
    return read_value(value)


def form_of(value: Any) -> str:
    """The mark of this kind of number: "%", " points", "+" for an amount, a key such as growth, or none for a level."""
    numeral = _numeral(value)
    if numeral.ratio:
        return numeral.ratio.value
    if numeral.is_percent:
        return "%"
    if numeral.is_points:
        return " points"
    return "+" if numeral.sign == "+" else ""


def between(low: Any, high: Any, share: float) -> float | str:
    """The value that lies a `share` of the way from `low` to `high`, written in the same form as they are."""
    start, end = _numeral(low).size, _numeral(high).size
    value = start + share * (end - start)
    form = form_of(low)
    if not form:
        return value
    if form in RATIO_KEYS:
        return str(RATIO_KEYS[form].written(value))
    return f"{value:+.12g}" if form == "+" else f"{100 * value:+.12g}{form}"
