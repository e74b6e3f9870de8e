"""The tables that an analyst asks for, under [tables] or on a sheet: checked before solving, and filled after."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from tarazu.frame.comparison import HELD, PERCENT, POINTS, Row, change_of, has_changes, rows_of, shown_in, titled
from tarazu.frame.exhibits import CHANGE, Entry, Section, Table
from tarazu.frame.indices import ANY, Group, Index
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.units import FOREIGN, LEVEL, VALUE, VOLUME
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import Assignment, require_keys
from tarazu.scenarios.scenario import Setup
from tarazu.support.arrays import Floats, Key, spell
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message, join
from tarazu.support.text import LATIN_DIGITS, fold, fold_word, some, split_names, suggest

LEVELS, CHANGES, SHARES = FORMS = ("levels", "changes", "shares")
_KEYS = ("results", "scenarios", "years", "as", "title", "title_fa")
_FORM_OF_WORD = (
    dict.fromkeys(("level", "levels", "سطح", "سطوح"), LEVELS)
    | dict.fromkeys(("change", "changes", "تغییر", "تغییرات"), CHANGES)
    | dict.fromkeys(("share", "shares", "shareofgdp", "sharesofgdp", "%ofgdp", "سهم"), SHARES)
)
_YEARS = re.compile(r"(?P<first>-?\d{1,4})(?: ?(?:[-–:]|to|تا) ?(?P<last>\d{1,4}))?")
_COMMA_OUTSIDE_BRACKETS = re.compile(r"[,،;](?![^\[]*\])")


@dataclass(frozen=True)
class TableRequest:
    """One table as it was asked for. With no scenarios or no years, it shows all."""

    title: Message
    place: str
    results: tuple[tuple[str, Index], ...]
    scenarios: tuple[str, ...]
    years: tuple[int, ...]
    form: str


def read_requests(
    setup: Setup, written: Iterable[Assignment], scenarios: Collection[str], problems: InputErrors
) -> list[TableRequest]:
    requests = []
    for table in written:
        with problems.gather(table.place):
            requests.append(_read_request(setup, table, scenarios))
    return requests


def _read_request(setup: Setup, table: Assignment, known_scenarios: Collection[str]) -> TableRequest:
    keys = table.value
    if not isinstance(keys, Mapping) or not keys.get("results"):
        raise InputError(Message('a table names its results, like results = ["real_gdp", "consumption[poor]"].'))
    require_keys(keys, _KEYS)
    problems = InputErrors()
    results = []
    for text in _listed(keys["results"]):
        with problems.gather():
            results.append(Names(setup, setup.settings).results(text))
    scenarios = _read_scenarios(keys.get("scenarios", []), known_scenarios, problems)
    years = _read_years(keys.get("years", []), problems)
    word = str(keys.get("as", LEVELS))
    if fold_word(word) not in _FORM_OF_WORD:
        problems.add(Message("as cannot be '{word}'. {suggestion}", word=word, suggestion=suggest(word, FORMS)))
    problems.raise_if_any()
    title = Label(str(keys.get("title", table.name)), str(keys.get("title_fa", "")))
    return TableRequest(title, table.place, tuple(results), scenarios, years, _FORM_OF_WORD[fold_word(word)])


def _listed(value: Any) -> list[str]:
    """The items of a list, or of a text with commas between them."""
    if isinstance(value, list | tuple):
        return [part for item in value for part in _listed(item)]
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return [part.strip() for part in _COMMA_OUTSIDE_BRACKETS.split(text) if part.strip()]


def _read_scenarios(asked: Any, known: Collection[str], problems: InputErrors) -> tuple[str, ...]:
    spellings = {fold(name): name for name in known}
    if not isinstance(asked, str):
        names = _listed(asked)
    elif fold(asked) in spellings:
        # A scenario's own name may hold a comma.
        names = [asked]
    else:
        names = split_names(asked)
    for name in names:
        if fold(name) not in spellings:
            suggestion = suggest(name, known)
            problems.add(Message("the run has no scenario {name}. {suggestion}", name=name, suggestion=suggestion))
    return tuple(spellings.get(fold(name), name) for name in names)


def _read_years(asked: Any, problems: InputErrors) -> tuple[int, ...]:
    years: list[int] = []
    for text in _listed(asked):
        if span := _YEARS.fullmatch(text.translate(LATIN_DIGITS)):
            first, last = int(span["first"]), int(span["last"] or span["first"])
            years += sorted({first, *range(first, last), last})
        elif fold(text) != "all":
            problems.add(Message("years: {text} is no year. Write them like 1396, 1400-1404.", text=text))
    return tuple(dict.fromkeys(years))


def own_tables(requests: Iterable[TableRequest], run_result: RunResult) -> list[Section]:
    """A section for each request of which any scenario was solved."""
    sections = []
    problems = InputErrors()
    for request in requests:
        with problems.gather(request.place):
            if scenarios := _shown_scenarios(run_result, request):
                sections.append(Section(request.title, [*_tables(run_result, request, scenarios)]))
    problems.raise_if_any()
    return sections


def _shown_scenarios(run_result: RunResult, request: TableRequest) -> list[ScenarioResult]:
    # With --scenario, some of those that were asked for are not solved.
    solved = run_result.scenarios
    scenarios = [solved[name] for name in request.scenarios or solved if name in solved]
    if request.form != CHANGES or run_result.against_start:
        return scenarios
    for scenario in scenarios:
        if request.scenarios and not scenario.compare_to:
            raise InputError(
                Message("{name} is compared with nothing, so it has no changes. Leave it out.", name=scenario.name)
            )
    return scenarios if request.scenarios else [scenario for scenario in scenarios if has_changes(run_result, scenario)]


def _tables(run_result: RunResult, request: TableRequest, scenarios: list[ScenarioResult]) -> list[Table]:
    """Results share a table if they have the same unit and the same years."""
    tables: dict[object, Table] = {}
    for name, index in request.results:
        keys = _matching_keys(run_result, name, index)
        groups = {part.name: part.members for part in index[:1] if isinstance(part, Group)}
        rows = rows_of(replace(run_result, groups={**run_result.groups, **groups}), name, keys)
        series = next(scenario.series[name] for scenario in run_result.scenarios.values() if name in scenario.series)
        periods = series.periods.tolist()
        years = _shown_years(request, name, periods)
        unit = _shown_unit(run_result, request, name)
        table = tables.setdefault((unit, tuple(years)), _empty_table(request, unit, years, scenarios))
        for row in rows:
            cells: list[list[Entry]] = []
            for scenario in scenarios:
                path = _path(run_result, request, name, row, scenario)
                if request.form == CHANGES and scenario.name in row.held_in:
                    cells.append([HELD for _ in years])
                else:
                    cells.append([None if path is None else float(path[periods.index(year)]) for year in years])
            _add_row(table, row, scenarios, cells)
    return list(tables.values())


def _matching_keys(run_result: RunResult, name: str, index: Index) -> list[Key]:
    series = [scenario.series[name] for scenario in run_result.scenarios.values() if name in scenario.series]
    all_keys = list(dict.fromkeys(key for own in series for key in own.keys))
    if not all_keys:
        unused = Message("this run has no result {name}. It belongs to a part of the model that the run does not use.")
        raise InputError(unused.format(name=name))
    wanted = [set(map(fold, part.members if isinstance(part, Group) else [part])) for part in index]

    def matches(key: Key) -> bool:
        places = zip(key, wanted)
        return len(key) >= len(index) and all(ANY in allowed or fold(account) in allowed for account, allowed in places)

    if keys := list(filter(matches, all_keys)):
        return keys
    asked = spell(name, index)
    suggestion = suggest(asked, (spell(name, key) for key in all_keys))
    raise InputError(Message("There is no result {name}. {suggestion}", name=asked, suggestion=suggestion))


def _shown_years(request: TableRequest, name: str, periods: list[int]) -> list[int]:
    # A result that has one value, such as a welfare total, is shown whichever years were asked for.
    if not request.years or (len(periods) == 1 and periods[0] not in request.years):
        return periods
    if missing := [str(year) for year in request.years if year not in periods]:
        beyond = Message("{name} runs from {first} to {last}, so it has no year {missing}. Change years.")
        raise InputError(beyond.format(name=name, first=periods[0], last=periods[-1], missing=some(missing)))
    return list(request.years)


def _shown_unit(run_result: RunResult, request: TableRequest, name: str) -> str:
    if request.form == SHARES:
        return Message("% of GDP")
    unit = run_result.quantities[name].unit
    _, of_levels = shown_in(run_result, name)
    if request.form == LEVELS or unit.is_change:
        return of_levels
    of_differences = POINTS if of_levels is PERCENT else of_levels
    return join([Message("change"), of_differences if unit.by_difference else PERCENT], ", ")


def _path(run_result: RunResult, request: TableRequest, name: str, row: Row, scenario: ScenarioResult) -> Floats | None:
    unit = run_result.quantities[name].unit
    path = row.paths.get(scenario.name)
    if path is None:
        return None
    if request.form == SHARES:
        return 100 * path / _gdp(run_result, scenario, name)
    if request.form == CHANGES and not unit.is_change:
        return change_of(run_result, scenario, row, not unit.by_difference)
    return path


def _gdp(run_result: RunResult, scenario: ScenarioResult, name: str) -> Floats:
    """GDP in the same prices and currency as the named result."""
    unit = run_result.quantities[name].unit.text
    if unit == FOREIGN.text:
        return scenario.path("gdp") / scenario.path("exchange_rate")
    total = {VALUE.text: "gdp", VOLUME.text: "real_gdp", LEVEL.text: "output"}.get(unit)
    if total not in scenario.series:
        no_amount = Message("{name} is no amount, so it has no share of GDP. Put it in a table of levels or changes.")
        raise InputError(no_amount.format(name=name))
    return scenario.path(total)


def _empty_table(request: TableRequest, unit: str, years: list[int], scenarios: list[ScenarioResult]) -> Table:
    """The columns are the years. If there is only one year, they are the scenarios."""
    title = titled(request.title, unit)
    columns: list[str]
    if len(years) == 1:
        columns = [scenario.label for scenario in scenarios]
        title = join([title, str(years[0])], ", ")
    else:
        columns = [Message("{year}", year=year) for year in years]
        if len(scenarios) == 1:
            title = join([title, scenarios[0].label], ", ")
    decimals = [] if request.form == LEVELS else [None, *(CHANGE for _ in columns)]
    return Table(title, ["", *columns], [], decimals=decimals)


def _add_row(table: Table, row: Row, scenarios: list[ScenarioResult], cells: list[list[Entry]]) -> None:
    """`cells` has each scenario's value in each year. With several of both, the row heads a line for each scenario."""
    years = cells[0]
    is_one_line = not row.paths or len(scenarios) == 1 or len(years) == 1
    if row.is_strong or not is_one_line:
        table.strong_rows.append(len(table.rows))
    if is_one_line:
        table.rows.append([row.label, *(value for values in cells for value in values)][: len(table.columns)])
    else:
        table.rows.append([row.label, *(None for _ in years)])
        table.rows += [[scenario.label, *values] for scenario, values in zip(scenarios, cells)]
