"""results.xlsx: the first page and the run's own tables, then levels, changes, the solved SAM and the rest."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tarazu.frame.comparison import HELD
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.frame.verdict import RANGES
from tarazu.report.closing_sections import closing_sections
from tarazu.report.first_page import finished_page, later_sections
from tarazu.report.sheets import SectionWriter
from tarazu.report.workbook import MOST_ROWS, Workbook, new_workbook
from tarazu.support.arrays import Floats, Ints
from tarazu.support.messages import Message

_MOST_NUMBERS = 16_000
_EVERY_PERIOD_UP_TO = 100
"""A longer path shows its first 40 periods, every tenth after them, and its last."""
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


class _Paths(NamedTuple):
    """One result of one scenario. Its values have a row for each period that is shown, and a column for each key."""

    scenario: ScenarioResult
    variable: str
    values: Floats


def write_results_workbook(run_result: RunResult, path: Path) -> None:
    with new_workbook(path, run_result.language) as workbook:
        workbook.book.set_properties({"title": workbook.say(run_result.title)})
        writer = SectionWriter(workbook)
        writer.add_first_page(finished_page(run_result))
        for section in later_sections(run_result):
            writer.add(section)
        _add_paths(workbook, run_result)
        has_sam = "roles" in run_result.provenance
        if has_sam and any("sam_cell" in scenario.series for scenario in run_result.scenarios.values()):
            # Only the CGE has a SAM, and the other economies need not wait for this import.
            from tarazu.report.solved_sam import add_solved_sam

            add_solved_sam(workbook, run_result)
        for section in closing_sections(run_result):
            writer.add(section)
        writer.finish()


def _add_paths(workbook: Workbook, run_result: RunResult) -> None:
    # A study may vary the horizon, so scenarios need not share their periods.
    scenarios = run_result.scenarios.values()
    periods = np.array(sorted({period for scenario in scenarios for period in _usual_periods(scenario).tolist()}))
    shown = np.arange(len(periods))
    if len(periods) > _EVERY_PERIOD_UP_TO:
        shown = shown[(shown <= 40) | (shown % 10 == 0) | (shown == shown[-1])]
    variables = _chosen_variables(run_result, len(shown))

    def all_paths(as_change: bool) -> Iterator[_Paths]:
        for scenario in scenarios:
            if as_change and scenario.is_baseline:
                continue
            for variable in [name for name in variables if name in scenario.series]:
                if as_change and variable in RANGES:
                    continue
                values = run_result.change(scenario, variable) if as_change else scenario.series[variable].values
                if values is not None:
                    placed = np.full((len(periods), values.shape[1]), np.nan)
                    placed[np.searchsorted(periods, scenario.series[variable].periods)] = values
                    yield _Paths(scenario, variable, placed[shown])

    for title, as_change in ((Message("Levels"), False), (Message("Changes"), True)):
        results = list(all_paths(as_change))
        most_keys = max((paths.values.shape[1] for paths in results), default=1)
        per_sheet = max(1, MOST_ROWS // most_keys)
        for first in range(0, len(results), per_sheet):
            _add_path_sheet(workbook, run_result, title, periods[shown], results[first : first + per_sheet], as_change)


def _usual_periods(scenario: ScenarioResult) -> Ints:
    """The periods that most paths have. Some results have others, such as a gain by year of birth."""
    periods_by_span: dict[tuple[int, int], list[Ints]] = {}
    for series in scenario.series.values():
        periods_by_span.setdefault((series.periods[0], series.periods[-1]), []).append(series.periods)
    # Results of a single period count only where there is no path at all.
    most_usual = max(periods_by_span.values(), key=lambda alike: (len(alike[0]) > 1, len(alike)))
    return most_usual[0]


def _chosen_variables(run_result: RunResult, columns: int) -> list[str]:
    """Every scalar and range, and as many variables of one index as keep the workbook quick, in declared order."""
    rows_needed: Counter[str] = Counter()
    for scenario in run_result.scenarios.values():
        periods = _usual_periods(scenario)
        for name, series in scenario.series.items():
            if series.keys and len(series.keys[-1]) <= 1 and len(series.periods) == len(periods):
                rows_needed[name] += len(series.keys)
    declared = [name for name in run_result.quantities if name in rows_needed and _says_something(run_result, name)]
    chosen = [name for name in declared if rows_needed[name] <= len(run_result.scenarios) or name in RANGES]
    rows_left = _MOST_NUMBERS / columns - sum(rows_needed[name] for name in chosen)
    for name in [name for name in declared if name not in chosen]:
        rows_left -= rows_needed[name]
        if rows_left >= 0:
            chosen.append(name)
    return chosen


def _says_something(run_result: RunResult, variable: str) -> bool:
    """False for what is zero throughout, and for the gaps that the Checks sheet reports."""
    scenarios = run_result.scenarios.values()
    paths = (scenario.series[variable].values for scenario in scenarios if variable in scenario.series)
    return any((np.abs(values) > 1e-9).any() for values in paths)


def _add_path_sheet(
    workbook: Workbook,
    run_result: RunResult,
    title: Message,
    periods: Ints,
    results: list[_Paths],
    as_change: bool,
) -> None:
    sheet, left = workbook.sheet(title), len(_HEADINGS)
    for column, heading in enumerate([*_HEADINGS, *periods.tolist()]):
        workbook.write(sheet, 0, column, heading, "header")
    row, largest = 0, 0.0
    key_label = cache(run_result.key_label)
    for scenario, variable, values in results:
        in_percent = as_change and not run_result.quantities[variable].unit.by_difference
        unit = Message("% change") if in_percent else run_result.unit(variable)
        if as_change and not in_percent:
            unit = Message("difference, {unit}", unit=unit)
        sizes = np.abs(values).max(axis=0, initial=0, where=np.isfinite(values)).tolist()
        largest = max([largest, *sizes])
        for key, path, size in zip(scenario.series[variable].keys, values.T, sizes):
            row += 1
            names: list[str] = [
                scenario.label,
                run_result.label(variable),
                key_label(key),
                unit,
                variable,
            ]
            decimals = 2 if in_percent or 10 <= size < 1000 else 4 if size < 10 else 0
            if as_change and run_result.is_held(scenario, variable, key):
                workbook.write_labelled(sheet, row, names, path[:0], None)
                for column in range(left, left + len(path)):
                    workbook.write(sheet, row, column, HELD, align="end")
            else:
                workbook.write_labelled(sheet, row, names, path, workbook.style("plain", decimals))
    sheet.autofilter(0, 0, row, left - 1)
    workbook.write(sheet, row + 2, 0, _THE_REST)
    for column, width in enumerate((26, 38, 22, 42 if as_change else 30, 32)):
        sheet.set_column(column, column, width)
    sheet.set_column(left, left + len(periods), max(11, len(f"{largest:,.0f}") + 3))
    sheet.freeze_panes(1, 3)
    sheet.fit_to_pages(0, 0)
