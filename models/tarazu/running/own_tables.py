"""The tables that an analyst asked for: any results, accounts, scenarios and years."""

from dataclasses import replace

from tarazu.arrays import Floats, Key, spell
from tarazu.errors import InputError, Problems
from tarazu.exhibits import CHANGE, Section, Table
from tarazu.findings import Findings, ScenarioResult
from tarazu.frame.comparison import PERCENT, POINTS, Row, change_of, rows_of, shown_in, titled
from tarazu.frame.indices import ANY, Group, Index
from tarazu.measures import FOREIGN, LEVEL, VALUE, VOLUME
from tarazu.running.run import Run
from tarazu.running.table_requests import CHANGES, SHARES, Request
from tarazu.text import Phrase, Text, fold, join, some, suggest

_OF_GDP, _CHANGE = Text("% of GDP", "درصد تولید ناخالص"), Text("change", "تغییر")


def own_tables(run: Run, findings: Findings) -> list[Section]:
    sections, problems = [], Problems()
    for request in run.requests:
        with problems.gather(request.place):
            # With --scenario, a table shows those that were solved.
            scenarios = [
                findings.scenarios[name]
                for name in request.scenarios or findings.scenarios
                if name in findings.scenarios
            ]
            if request.form == CHANGES:
                alone = [one for one in scenarios if not one.compare_to and not findings.against_start]
                if alone and request.scenarios:
                    raise InputError(f"{alone[0].name} is compared with nothing, so it has no changes. Leave it out.")
                scenarios = [one for one in scenarios if one.compare_to or findings.against_start]
            sections += [Section(request.title, [*_tables(findings, request, scenarios)])] if scenarios else []
    problems.raise_if_any()
    return sections


def _keys(findings: Findings, name: str, index: Index) -> list[Key]:
    every = list(
        dict.fromkeys(key for one in findings.scenarios.values() if name in one.series for key in one.series[name].keys)
    )
    if not every:
        raise InputError(f"this run has no result {name}. It belongs to a part of the model that the run does not use.")
    wanted = [set(map(fold, part.members if isinstance(part, Group) else [part])) for part in index]
    keys = [
        key
        for key in every
        if len(key) >= len(index) and all(ANY in own or fold(one) in own for own, one in zip(wanted, key))
    ]
    if not keys:
        raise InputError(
            f"There is no result {spell(name, index)}. "
            f"{suggest(spell(name, index), (spell(name, key) for key in every))}"
        )
    return keys


def _gdp(findings: Findings, scenario: ScenarioResult, name: str) -> Floats:
    """In the result's own prices."""
    unit = findings.quantities[name].unit.text
    if unit == FOREIGN.text:
        return scenario.path("gdp") / scenario.path("exchange_rate")
    total = {VALUE.text: "gdp", VOLUME.text: "real_gdp", LEVEL.text: "output"}.get(unit)
    if total not in scenario.series:
        raise InputError(f"{name} is no amount, so it has no share of GDP. Put it in a table of levels or changes.")
    return scenario.path(total)


def _tables(findings: Findings, request: Request, scenarios: list[ScenarioResult]) -> list[Table]:
    tables: dict[object, Table] = {}
    for name, index in request.results:
        groups = {part.name: part.members for part in index[:1] if isinstance(part, Group)}
        rows = rows_of(replace(findings, groups={**findings.groups, **groups}), name, _keys(findings, name, index))
        periods = next(one.series[name].periods for one in findings.scenarios.values() if name in one.series).tolist()
        years = list(request.years if len(periods) > 1 or periods[0] in request.years else ()) or periods
        if missing := [str(year) for year in years if year not in periods]:
            raise InputError(
                f"{name} runs from {periods[0]} to {periods[-1]}, so it has no year {some(missing)}. Change years."
            )
        kind, unit = findings.quantities[name].unit, shown_in(findings, name)[1]
        if request.form == CHANGES and not kind.is_change:
            unit = join([_CHANGE, PERCENT if not kind.by_difference else POINTS if unit is PERCENT else unit], ", ")
        unit = _OF_GDP if request.form == SHARES else unit
        table = tables.setdefault((unit, tuple(years)), _empty(request, unit, years, scenarios))
        for row in rows:
            paths = (_path(findings, request, name, row, one) for one in scenarios)
            cells = [[None if path is None else float(path[periods.index(y)]) for y in years] for path in paths]
            _add(table, row, list(zip(scenarios, cells)))
    return list(tables.values())


def _path(findings: Findings, request: Request, name: str, row: Row, scenario: ScenarioResult) -> Floats | None:
    unit, path = findings.quantities[name].unit, row.paths.get(scenario.name)
    if path is not None and request.form == SHARES:
        return 100 * path / _gdp(findings, scenario, name)
    is_changed = path is not None and request.form == CHANGES and not unit.is_change
    return change_of(findings, scenario, row, not unit.by_difference) if is_changed else path


def _empty(request: Request, unit: Phrase, years: list[int], scenarios: list[ScenarioResult]) -> Table:
    """Years run across; for one year, scenarios do."""
    title = titled(request.title, unit)
    columns: list[Phrase] = (
        [one.label for one in scenarios] if len(years) == 1 else [Text(str(y), f"سال {y}") for y in years]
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
