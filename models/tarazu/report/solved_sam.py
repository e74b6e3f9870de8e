"""The solved SAM, for the scenario and the year that the reader picks from two lists."""

import math
from typing import Any

import numpy as np

from tarazu.frame.results import RunResult
from tarazu.report.sam_workbook import add_matrix
from tarazu.report.workbook import Workbook
from tarazu.support.messages import Message
from tarazu.tables.grid import address

_MOST_NUMBERS = 100_000
_FEWER_YEARS = Message("For other years, run: tarazu sam solved RESULTS --scenario NAME --year YEAR --out FILE.xlsx")


def add_solved_sam(workbook: Workbook, run_result: RunResult) -> None:
    scenarios = [scenario for scenario in run_result.scenarios.values() if "sam_cell" in scenario.series]
    cells = scenarios[0].series["sam_cell"]
    last, every = len(cells.periods) - 1, math.ceil(len(scenarios) * cells.values.size / _MOST_NUMBERS)
    kept = np.array([*range(0, last, every), last])
    values = np.concatenate([scenario.series["sam_cell"].like(cells)[kept] for scenario in scenarios]).T
    in_use = np.flatnonzero(values.any(axis=1))
    values, keys = values[in_use], [cells.keys[at] for at in in_use]
    years = cells.periods[kept].tolist()
    names = [f"{number}. {workbook.say(scenario.label)}" for number, scenario in enumerate(scenarios, 1)]

    sheet = workbook.sheet(Message("Solved SAM"))
    store = workbook.sheet("SAM cells")
    store.hide()
    for row, entries in enumerate([names, years]):
        for column, entry in enumerate(entries):
            workbook.write(store, row, column, entry)
    for row, numbers in enumerate(values, 3):
        workbook.write_numbers(store, row, 0, numbers)
    lists = [
        f"'{store.name}'!$A${row}:${address(0, len(items) - 1)[:-1]}${row}" for row, items in ((1, names), (2, years))
    ]
    # The scenario's number is read from its name, where MATCH would take * and ? for wildcards.
    name, year = f"'{sheet.name}'!B2", f"'{sheet.name}'!B3"
    chosen = f'=(VALUE(LEFT({name},FIND(".",{name})-1))-1)*{len(years)}+MATCH({year},{lists[1]},0)'
    store.write_formula(2, 0, chosen, None, values.shape[1])

    title = Message("The solved SAM, in {money}. Pick a scenario and a year.")
    workbook.write(sheet, 0, 0, title.format(money=run_result.money), "heading")
    sheet.merge_range(1, 1, 1, 3, "", workbook.style("input"))
    for row, label, entry, source in (
        (1, Message("Scenario"), names[-1], lists[0]),
        (2, Message("Year"), years[-1], lists[1]),
    ):
        workbook.write(sheet, row, 0, label, "strong")
        workbook.write(sheet, row, 1, entry, "input", align="start")
        sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": "=" + source})
    if len(kept) < len(cells.periods):
        workbook.write(sheet, 3, 0, _FEWER_YEARS)

    position = {account: at for at, account in enumerate(run_result.accounts)}
    row_of = {(position[row], position[column]): at for at, (row, column) in enumerate(keys)}
    matrix = np.zeros((len(position), len(position)))
    matrix[tuple(np.array(list(row_of)).T)] = values[:, -1]

    shown = matrix.tolist()

    def put(row: int, column: int, at: tuple[int, int], style: Any) -> None:
        line = row_of[row, column] + 4
        formula = f"INDEX('{store.name}'!{line}:{line},'{store.name}'!A3)"
        sheet.write_formula(*at, formula, style, shown[row][column])

    add_matrix(workbook, sheet, 4, list(run_result.accounts.values()), matrix, list(row_of), put)
