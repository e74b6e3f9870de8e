"""results.xlsx: the summary and the run's own tables, then levels, changes, the solved SAM and the rest."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.report.closing_sections import closing_sections, first_page_warnings
from tarazu.report.sheets import SectionWriter
from tarazu.report.workbook import MOST_ROWS, CarryOut, Workbook, new_workbook
from tarazu.support.arrays import Floats, Ints
from tarazu.support.messages import Message, join

_MOST_NUMBERS = 16_000
_EVERY_PERIOD_UP_TO = 100
_HEADINGS = (
    Message("Scenario"),
    Message("Result"),
    Message("Account or index"),
    Message("Unit"),
    Message("Name"),
)
_THE_REST = Message(
    "This sheet has a selection. For any other result, account or period, ask for a table on the sheet Tables of "
    "your workbook, or under [tables] in a run file. results.csv has them all."
)


def write_results_workbook(run_result: RunResult, path: Path, carry_out: CarryOut) -> None:
    with new_workbook(path, run_result.language, carry_out) as workbook:
        workbook.book.set_properties({"title": workbook.say(run_result.title)})
        writer = SectionWriter(workbook)
        writer.add(run_result.sections[0], run_result.title, first_page_warnings(run_result))
        for section in run_result.sections[1:]:
            writer.add(section)
        _add_paths(workbook, run_result)
        if any("sam_cell" in scenario.series for scenario in run_result.scenarios.values()):
            from tarazu.report.solved_sam import add_solved_sam

            add_solved_sam(workbook, run_result)
        for section in closing_sections(run_result):
            writer.add(section)
        writer.finish()


def _add_paths(workbook: Workbook, run_result: RunResult) -> None:
    # A study may vary the horizon, so scenarios need not share their periods.
    periods = np.array(sorted({period for one in run_result.scenarios.values() for period in _periods(one).tolist()}))
    shown = np.arange(len(periods))
    if len(periods) > _EVERY_PERIOD_UP_TO:
        shown = shown[(shown <= 40) | (shown % 10 == 0) | (shown == shown[-1])]
    variables = _chosen_variables(run_result, len(shown))

    def rows(as_change: bool) -> Iterator[tuple[ScenarioResult, str, Floats]]:
        for scenario in run_result.scenarios.values():
            for variable in [name for name in variables if name in scenario.series]:
                values = run_result.change(scenario, variable) if as_change else scenario.series[variable].values
                if values is not None:
                    placed = np.full((len(periods), values.shape[1]), np.nan)
                    placed[np.searchsorted(periods, scenario.series[variable].periods)] = values
                    yield scenario, variable, placed[shown]

    sheets = ((Message("Levels"), False), (Message("Changes"), True))
    for title, as_change in sheets:
        found = list(rows(as_change))
        at_once = max(1, MOST_ROWS // max((values.shape[1] for _, _, values in found), default=1))
        for first in range(0, len(found), at_once):
            _add_path_sheet(workbook, run_result, title, periods[shown], found[first : first + at_once], as_change)


def _periods(scenario: ScenarioResult) -> Ints:
    """Those of most results. A gain by year of birth has others."""
    counts = Counter(tuple(series.periods[[0, -1]]) for series in scenario.series.values())
    return next(
        one.periods
        for one in scenario.series.values()
        if tuple(one.periods[[0, -1]]) == max(counts, key=lambda ends: (ends[0] != ends[1], counts[ends]))
    )


def _chosen_variables(run_result: RunResult, columns: int) -> list[str]:
    """Every scalar, and as many variables of one index as keep the workbook quick, in their declared order."""
    members: dict[str, int] = {}
    for scenario in run_result.scenarios.values():
        periods = _periods(scenario)
        for name, series in scenario.series.items():
            if series.keys and len(series.keys[-1]) <= 1 and len(series.periods) == len(periods):
                members[name] = members.get(name, 0) + len(series.keys)
    declared = [name for name in run_result.quantities if name in members and _says_something(run_result, name)]
    chosen = [name for name in declared if members[name] <= len(run_result.scenarios)]
    room = _MOST_NUMBERS / columns - sum(members[name] for name in chosen)
    for name in [name for name in declared if name not in chosen]:
        room -= members[name]
        if room >= 0:
            chosen.append(name)
    return chosen


def _says_something(run_result: RunResult, variable: str) -> bool:
    """False for what is zero throughout, and for the gaps that the Checks sheet reports."""
    paths = (s.series[variable].values for s in run_result.scenarios.values() if variable in s.series)
    return any(np.abs(values).max() > 1e-9 for values in paths)


def _add_path_sheet(
    workbook: Workbook,
    run_result: RunResult,
    title: Message,
    periods: Ints,
    found: list[tuple[ScenarioResult, str, Floats]],
    as_change: bool,
) -> None:
    sheet, first = workbook.sheet(title), len(_HEADINGS)
    for column, heading in enumerate([*_HEADINGS, *periods.tolist()]):
        workbook.write(sheet, 0, column, heading, "header")
    row, largest = 0, 0.0
    for scenario, variable, values in found:
        in_percent = as_change and not run_result.quantities[variable].unit.by_difference
        unit = Message("% change") if in_percent else run_result.unit(variable)
        if as_change and not in_percent:
            unit = join([Message("difference"), unit], ", ")
        sizes = np.abs(values).max(axis=0, initial=0, where=np.isfinite(values)).tolist()
        largest = max([largest, *sizes])
        for key, path, size in zip(scenario.series[variable].keys, values.T, sizes):
            row += 1
            names: list[str] = [
                scenario.label,
                run_result.label(variable),
                run_result.key_label(key),
                unit,
                variable,
            ]
            for column, entry in enumerate(names):
                workbook.write(sheet, row, column, entry)
            style = workbook.style("plain", 2 if in_percent else 0 if size >= 1000 else 2 if size >= 10 else 4)
            workbook.write_numbers(sheet, row, first, path, style)
    sheet.autofilter(0, 0, row, first - 1)
    workbook.write(sheet, row + 2, 0, _THE_REST)
    for column, width in enumerate((26, 38, 22, 42 if as_change else 30, 32)):
        sheet.set_column(column, column, width)
    sheet.set_column(first, first + len(periods), max(11, len(f"{largest:,.0f}") + 3))
    sheet.freeze_panes(1, 3)
    sheet.fit_to_pages(0, 0)
