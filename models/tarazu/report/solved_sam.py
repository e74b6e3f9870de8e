"""The solved SAM, for the scenario and the year that the reader picks from two lists."""

import math
from functools import partial

import numpy as np
from xlsxwriter.utility import xl_range_abs

from tarazu.frame.results import RunResult
from tarazu.report.sam_workbook import add_matrix
from tarazu.report.workbook import Workbook, reference
from tarazu.support.messages import Message

_MOST_NUMBERS = 100_000
_FIRST_ROW_OF_CELLS = 3
_FEWER_YEARS = Message("For other years, run: tarazu sam solved RESULTS --scenario NAME --year YEAR --out FILE.xlsx")


def add_solved_sam(workbook: Workbook, run_result: RunResult) -> None:
    """Adds the sheet Solved SAM, whose formulas look their values up in a hidden sheet.

    In the hidden sheet, row 1 lists the scenarios and row 2 the years. Cell A3 says which column is picked. Each cell
    of the SAM then has a row, with a column for each scenario and year.
    """
    scenarios = [scenario for scenario in run_result.scenarios.values() if "sam_cell" in scenario.series]
    cells = scenarios[0].series["sam_cell"]
    last_year = len(cells.periods) - 1
    step = math.ceil(len(scenarios) * cells.values.size / _MOST_NUMBERS)
    kept_years = np.array([*range(0, last_year, step), last_year])
    values = np.concatenate([scenario.series["sam_cell"].like(cells)[kept_years] for scenario in scenarios]).T
    in_use = np.flatnonzero(values.any(axis=1))
    values, keys = values[in_use], [cells.keys[position] for position in in_use]
    years = cells.periods[kept_years].tolist()
    names = [f"{number}. {workbook.say(scenario.label)}" for number, scenario in enumerate(scenarios, 1)]

    sheet, hidden = workbook.sheet(Message("Solved SAM")), workbook.sheet("SAM cells")
    hidden.hide()
    in_hidden = partial(reference, hidden.get_name())
    for row, entries in enumerate([names, years]):
        for column, entry in enumerate(entries):
            workbook.write(hidden, row, column, entry)
    workbook.write_block(hidden, _FIRST_ROW_OF_CELLS, values)
    name_list = in_hidden(xl_range_abs(0, 0, 0, len(names) - 1))
    year_list = in_hidden(xl_range_abs(1, 0, 1, len(years) - 1))
    # The scenario's number is read from its name, where MATCH would take * and ? for wildcards.
    name, year = reference(sheet.get_name(), "B2"), reference(sheet.get_name(), "B3")
    picked_column = f'=(VALUE(LEFT({name},FIND(".",{name})-1))-1)*{len(years)}+MATCH({year},{year_list},0)'
    hidden.write_formula(2, 0, picked_column, None, values.shape[1])

    title = Message("The solved SAM, in {money}. Pick a scenario and a year.", money=run_result.money)
    workbook.write(sheet, 0, 0, title, "heading")
    sheet.merge_range(1, 1, 1, 3, "", workbook.style("input"))
    for row, label, entry, choices in (
        (1, Message("Scenario"), names[-1], name_list),
        (2, Message("Year"), years[-1], year_list),
    ):
        workbook.write(sheet, row, 0, label, "strong")
        workbook.write(sheet, row, 1, entry, "input", align="start")
        sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": f"={choices}"})
    if len(kept_years) < len(cells.periods):
        workbook.write(sheet, 3, 0, _FEWER_YEARS)

    position = {account: number for number, account in enumerate(run_result.accounts)}
    matrix, formulas = np.zeros((len(position), len(position))), {}
    prefix = in_hidden("")
    for excel_row, ((receiver, payer), numbers) in enumerate(zip(keys, values), _FIRST_ROW_OF_CELLS + 1):
        cell = position[receiver], position[payer]
        matrix[cell] = numbers[-1]
        formulas[cell] = f"=INDEX({prefix}{excel_row}:{excel_row},{prefix}A3)"
    add_matrix(workbook, sheet, 4, list(run_result.accounts.values()), matrix, formulas)
