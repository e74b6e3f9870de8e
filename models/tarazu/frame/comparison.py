"""Tables that set scenarios beside what they are compared with. A table has one unit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tarazu.frame.exhibits import CHANGE, Dated, Entry, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import LEVEL, RATE, RELATIVE_GAIN, change
from tarazu.support.arrays import Floats, Ints, Key
from tarazu.support.messages import Message, join

SUMMARY = Message("Summary")
SCENARIO = Message("Scenario")
YEAR = Message("Year")
PERIOD = Message("Period")
PERCENT = Message("%")
POINTS = Message("points")
OLD_STEADY_STATE = Message("Old steady state")
HELD = Message("held")
_CHANGE = Message("Change")
_CHANGE_FROM = Message("Change from: {other}")
_ALL_ALIKE = Message("{name}: each of {count}")
_SUBTOTAL = Message("Total of {group}")
MOST_LINES = 8


def in_order(run_result: RunResult) -> list[ScenarioResult]:
    """Each scenario after the one that it is compared with."""
    ordered: dict[str, ScenarioResult] = {}

    def visit(parent: str | None) -> None:
        for scenario in run_result.scenarios.values():
            if scenario.compare_to == parent:
                ordered[scenario.name] = scenario
                visit(scenario.name)

    visit(None)
    return list(ordered.values())


def has_changes(run_result: RunResult, scenario: ScenarioResult) -> bool:
    """Whether tables and charts show the scenario as a change. A baseline is shown in levels only."""
    return bool(scenario.compare_to or run_result.against_start) and not scenario.is_baseline


def comparison_label(run_result: RunResult, scenario: ScenarioResult) -> str:
    if scenario.compare_to:
        return run_result.scenarios[scenario.compare_to].label
    return OLD_STEADY_STATE if run_result.against_start else ""


def shown_in(run_result: RunResult, variable: str) -> tuple[int, Message]:
    """The factor and the unit of a result in a table: fractions are shown in per cent."""
    if run_result.quantities[variable].unit in (RATE, RELATIVE_GAIN):
        return 100, PERCENT
    return 1, run_result.unit(variable)


def titled(title: str, unit: str) -> Message:
    return Message("{title} ({unit})", title=title, unit=unit)


@dataclass(frozen=True)
class Row:
    """One line of a table, with a path for each scenario by its name."""

    label: str
    paths: dict[str, Floats]
    is_strong: bool = False
    held_in: frozenset[str] = frozenset()
    """The scenarios in which this is a price that the closure holds."""


def rows_of(run_result: RunResult, variable: str, keys: Sequence[Key] | None = None) -> list[Row]:
    """A row for each account, in the SAM's order and with subtotals, or one for all if they are alike."""
    having = {
        name: scenario.series[variable]
        for name, scenario in run_result.scenarios.items()
        if variable in scenario.series
    }
    order, scale = {account: at for at, account in enumerate(run_result.accounts)}, shown_in(run_result, variable)[0]
    keys = list(dict.fromkeys(key for series in having.values() for key in series.keys) if keys is None else keys)
    keys.sort(key=lambda key: [order.get(account, 0) for account in key])
    values = {name: scale * np.array([series.of(*key) for key in keys]) for name, series in having.items()}
    label, has_total = run_result.label(variable), keys[:1] == [()]

    def held_in(*members: Key) -> frozenset[str]:
        scenarios = (run_result.scenarios[name] for name in having)
        holding = (scenario for scenario in scenarios if scenario.held_prices)
        return frozenset(
            scenario.name for scenario in holding if all(run_result.is_held(scenario, variable, key) for key in members)
        )

    if len(keys) > 2 and all(np.allclose(paths, paths[0], rtol=1e-9, atol=0) for paths in values.values()):
        first_paths = {name: paths[0] for name, paths in values.items()}
        return [Row(_ALL_ALIKE.format(name=label, count=len(keys)), first_paths, held_in=held_in(*keys))]
    rows = [
        Row(
            run_result.key_label(key) if key else label,
            {name: paths[at] for name, paths in values.items()},
            not key and len(keys) > 1,
            held_in(key),
        )
        for at, key in enumerate(keys)
    ]
    for group, members in reversed(_groups_among(run_result, variable, keys)):
        totals = {name: paths[members].sum(axis=0) for name, paths in values.items()}
        rows.insert(members[-1] + 1, Row(_SUBTOTAL.format(group=group), totals, True))
    return rows if has_total or not rows else [Row(label, {}, True), *rows]


def _groups_among(run_result: RunResult, variable: str, keys: Sequence[Key]) -> list[tuple[str, list[int]]]:
    """The analyst's groups that can have a subtotal, each with its members' rows, in the order of their last rows."""
    if not run_result.quantities[variable].unit.size_degree:
        return []
    place = {key[0]: at for at, key in enumerate(keys) if len(key) == 1}
    rows = {
        name: sorted(place[account] for account in members)
        for name, members in run_result.groups.items()
        if len(members) > 1 and place.keys() >= set(members)
    }
    return [(name, rows[name]) for name in sorted(rows, key=lambda name: rows[name][-1])]


def change_of(run_result: RunResult, scenario: ScenarioResult, row: Row, in_percent: bool) -> Floats:
    new = row.paths[scenario.name]
    old = row.paths.get(scenario.compare_to, new * np.nan) if scenario.compare_to else new[:1]
    return change(new, old, LEVEL) if in_percent else new - old


def comparison_tables(
    run_result: RunResult,
    title: str,
    variables: Iterable[str],
    at: int = -1,
    strong: Sequence[str] = (),
    note: str = "",
) -> list[Table]:
    """Levels and changes, in a table for each unit. What is zero throughout is left out.

    In an account, whose totals are `strong`, changes are amounts if any entry is a balance, so that they add up.
    """
    by_unit: dict[object, list[str]] = {}
    for name in variables:
        if any(name in scenario.series for scenario in run_result.scenarios.values()):
            unit = run_result.quantities[name].unit
            _, unit_name = shown_in(run_result, name)
            by_unit.setdefault((unit_name, unit.is_change, unit.by_difference and not strong), []).append(name)
    tables = [table for names in by_unit.values() if (table := _table(run_result, title, names, at, strong)).rows]
    for table in tables[-1:]:
        table.note = note
    return tables


def _table(run_result: RunResult, title: str, variables: list[str], at: int, strong: Sequence[str]) -> Table:
    units = [run_result.quantities[name].unit for name in variables]
    in_percent = not any(unit.by_difference for unit in units)
    _, unit = shown_in(run_result, variables[0])
    difference_in = POINTS if unit is PERCENT else ""
    columns = list(_columns(run_result, units[0].is_change, PERCENT if in_percent else difference_in))
    periods = next(
        scenario.series[variables[0]].periods
        for scenario in run_result.scenarios.values()
        if variables[0] in scenario.series
    )
    table = Table(titled(title, unit), ["", *(heading for heading, _, _ in columns)], [], shown=at)
    table.decimals = [None, *(CHANGE if kind == "change" or unit is PERCENT else None for _, _, kind in columns)]
    table.owners = ["", *("" if kind == "start" else scenario.name for _, scenario, kind in columns)]
    if len(periods) > 1:
        table.periods, table.period_word = period_entries(run_result, periods)

    def cell(row: Row, scenario: ScenarioResult, kind: str) -> Entry:
        if scenario.name not in row.paths:
            return None
        if kind == "change" and scenario.name in row.held_in:
            return HELD
        path = change_of(run_result, scenario, row, in_percent) if kind == "change" else row.paths[scenario.name]
        return float(path[0]) if kind == "start" or len(path) == 1 else Dated(path[at], path)

    for name in variables:
        rows = rows_of(run_result, name)
        rows = [
            row for row in rows if not row.paths or any((np.abs(path) > 1e-10).any() for path in row.paths.values())
        ]
        for row in rows if any(row.paths for row in rows) else ():
            if row.is_strong or name in strong:
                table.strong_rows.append(len(table.rows))
            table.rows.append([row.label, *(cell(row, scenario, kind) for _, scenario, kind in columns)])
    return table


def period_entries(run_result: RunResult, periods: Ints) -> tuple[list[Entry], Message]:
    """The periods among which a reader can choose, and the word for one of them."""
    entries: list[Entry] = periods.tolist()
    if run_result.ends_at_rest:
        entries[-1] = Message("long run")
    return entries, Message("year") if run_result.counts_years else Message("period")


def _columns(run_result: RunResult, is_change: bool, change_in: str) -> Iterator[tuple[str, ScenarioResult, str]]:
    """The heading, the scenario and the kind of each column. The kind is "start", "level" or "change"."""
    scenarios = in_order(run_result)
    comparisons = {scenario.compare_to for scenario in scenarios if has_changes(run_result, scenario)}
    if run_result.against_start and not is_change:
        yield OLD_STEADY_STATE, scenarios[0], "start"
    for scenario in scenarios:
        is_compared = has_changes(run_result, scenario)
        if is_compared or not is_change:
            yield scenario.label, scenario, "level"
        if is_compared and not is_change:
            heading = (
                _CHANGE if len(comparisons) == 1 else _CHANGE_FROM.format(other=comparison_label(run_result, scenario))
            )
            yield join([heading, change_in], ", ") if change_in else heading, scenario, "change"
