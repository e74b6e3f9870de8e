"""The tables that an analyst asked for: any results, accounts, scenarios and years."""

from dataclasses import replace

from tarazu.frame.comparison import PERCENT, POINTS, Row, change_of, rows_of, shown_in, titled
from tarazu.frame.exhibits import CHANGE, Section, Table
from tarazu.frame.indices import ANY, Group, Index
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import FOREIGN, LEVEL, VALUE, VOLUME
from tarazu.running.run import Run
from tarazu.running.table_requests import CHANGES, SHARES, Request
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, join
from tarazu.support.text import fold, some, suggest

_OF_GDP, _CHANGE = Message("% of GDP"), Message("change")


def own_tables(run: Run, run_result: RunResult) -> list[Section]:
    sections, problems = [], InputErrors()
    for request in run.requests:
        with problems.gather(request.place):
            # With --scenario, a table shows those that were solved.
            scenarios = [
                run_result.scenarios[name]
                for name in request.scenarios or run_result.scenarios
                if name in run_result.scenarios
            ]
            if request.form == CHANGES:
                alone = [one for one in scenarios if not one.compare_to and not run_result.against_start]
                if alone and request.scenarios:
                    raise InputError(
                        Message(
                            "{name} is compared with nothing, so it has no changes. Leave it out.", name=alone[0].name
                        )
                    )
                scenarios = [one for one in scenarios if one.compare_to or run_result.against_start]
            sections += [Section(request.title, [*_tables(run_result, request, scenarios)])] if scenarios else []
    problems.raise_if_any()
    return sections


def _keys(run_result: RunResult, name: str, index: Index) -> list[Key]:
    every = list(
        dict.fromkeys(
            key for one in run_result.scenarios.values() if name in one.series for key in one.series[name].keys
        )
    )
    if not every:
        raise InputError(
            Message(
                "this run has no result {name}. It belongs to a part of the model that the run does not use.", name=name
            )
        )
    wanted = [set(map(fold, part.members if isinstance(part, Group) else [part])) for part in index]
    keys = [
        key
        for key in every
        if len(key) >= len(index) and all(ANY in own or fold(one) in own for own, one in zip(wanted, key))
    ]
    if not keys:
        raise InputError(
            Message(
                "There is no result {name}. {suggestion}",
                name=spell(name, index),
                suggestion=suggest(spell(name, index), (spell(name, key) for key in every)),
            )
        )
    return keys


def _gdp(run_result: RunResult, scenario: ScenarioResult, name: str) -> Floats:
    """In the result's own prices."""
    unit = run_result.quantities[name].unit.text
    if unit == FOREIGN.text:
        return scenario.path("gdp") / scenario.path("exchange_rate")
    total = {VALUE.text: "gdp", VOLUME.text: "real_gdp", LEVEL.text: "output"}.get(unit)
    if total not in scenario.series:
        raise InputError(
            Message(
                "{name} is no amount, so it has no share of GDP. Put it in a table of levels or changes.", name=name
            )
        )
    return scenario.path(total)


def _tables(run_result: RunResult, request: Request, scenarios: list[ScenarioResult]) -> list[Table]:
    tables: dict[object, Table] = {}
    for name, index in request.results:
        groups = {part.name: part.members for part in index[:1] if isinstance(part, Group)}
        rows = rows_of(
            replace(run_result, groups={**run_result.groups, **groups}), name, _keys(run_result, name, index)
        )
        periods = next(one.series[name].periods for one in run_result.scenarios.values() if name in one.series).tolist()
        years = list(request.years if len(periods) > 1 or periods[0] in request.years else ()) or periods
        if missing := [str(year) for year in years if year not in periods]:
            raise InputError(
                Message(
                    "{name} runs from {periods} to {periods_2}, so it has no year {missing}. Change years.",
                    name=name,
                    periods=periods[0],
                    periods_2=periods[-1],
                    missing=some(missing),
                )
            )
        kind, unit = run_result.quantities[name].unit, shown_in(run_result, name)[1]
        if request.form == CHANGES and not kind.is_change:
            unit = join([_CHANGE, PERCENT if not kind.by_difference else POINTS if unit is PERCENT else unit], ", ")
        unit = _OF_GDP if request.form == SHARES else unit
        table = tables.setdefault((unit, tuple(years)), _empty(request, unit, years, scenarios))
        for row in rows:
            paths = (_path(run_result, request, name, row, one) for one in scenarios)
            cells = [[None if path is None else float(path[periods.index(y)]) for y in years] for path in paths]
            _add(table, row, list(zip(scenarios, cells)))
    return list(tables.values())


def _path(run_result: RunResult, request: Request, name: str, row: Row, scenario: ScenarioResult) -> Floats | None:
    unit, path = run_result.quantities[name].unit, row.paths.get(scenario.name)
    if path is not None and request.form == SHARES:
        return 100 * path / _gdp(run_result, scenario, name)
    is_changed = path is not None and request.form == CHANGES and not unit.is_change
    return change_of(run_result, scenario, row, not unit.by_difference) if is_changed else path


def _empty(request: Request, unit: str, years: list[int], scenarios: list[ScenarioResult]) -> Table:
    """Years run across; for one year, scenarios do."""
    title = titled(request.title, unit)
    columns: list[str] = (
        [one.label for one in scenarios] if len(years) == 1 else [Message("{year}", year=y) for y in years]
    )
    if len(years) == 1 or len(scenarios) == 1:
        title = join([title, str(years[0]) if len(years) == 1 else scenarios[0].label], ", ")
    decimals = [None, *[CHANGE] * len(columns)] if request.form in (CHANGES, SHARES) else []
    return Table(title, ["", *columns], [], decimals=decimals)


def _add(table: Table, row: Row, found: list[tuple[ScenarioResult, list[float | None]]]) -> None:
    is_one_line = not row.paths or len(found) == 1 or len(found[0][1]) == 1
    table.strong_rows += [len(table.rows)] * (row.is_strong or not is_one_line)
    if is_one_line:
        table.rows.append([row.label, *(value for _, values in found for value in values)][: len(table.columns)])
    else:
        table.rows.append([row.label, *[None] * len(found[0][1])])
        table.rows += [[one.label, *values] for one, values in found]
