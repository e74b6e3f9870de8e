"""A cell in which the reader picks the year of a sheet's tables, and the hidden sheet with every year's values."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from tarazu.frame.exhibits import Dated, Table
from tarazu.report.workbook import Workbook, reference
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message

_HIDDEN_SHEET = "Table data"


@dataclass
class _PeriodChoice:
    """One cell with a list of periods.

    In the hidden sheet, its row holds the position of the period that is picked, and then the list. Each value that
    depends on it has its path in a row below.
    """

    sheet: Any
    cell: str
    table: Table
    hidden_row: int
    paths: list[Floats] = field(default_factory=list)

    @property
    def list_of_periods(self) -> str:
        return reference(_HIDDEN_SHEET, xl_range_abs(self.hidden_row, 1, self.hidden_row, len(self.table.periods)))


class PeriodPicker:
    """Call `offer` above a table, `formula` for each of its dated values, and `finish` after the last sheet."""

    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self._choices: list[_PeriodChoice] = []
        self._hidden_rows = 0
        workbook.reserved_names.add(_HIDDEN_SHEET)

    def serves(self, sheet: Any, table: Table) -> bool:
        """Whether the latest choice stands on this sheet, and has the periods of this table."""
        if not self._choices:
            return False
        latest = self._choices[-1]
        return latest.sheet is sheet and (latest.table.periods, latest.table.shown) == (table.periods, table.shown)

    def offer(self, sheet: Any, row: int, table: Table) -> None:
        cell = reference(sheet.get_name(), xl_rowcol_to_cell(row, 1, row_abs=True, col_abs=True))
        choice = _PeriodChoice(sheet, cell, table, self._hidden_rows)
        self._choices.append(choice)
        self._hidden_rows += 1
        prompt = Message("Pick the {period} of the tables below:", period=table.period_word)
        self._workbook.write(sheet, row, 0, prompt, "strong")
        self._workbook.write(sheet, row, 1, table.periods[table.shown], "input", align="center")
        sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": f"={choice.list_of_periods}"})

    def formula(self, value: Dated) -> str:
        """The formula that looks the value up in the period that is picked."""
        choice = self._choices[-1]
        choice.paths.append(value.path)
        self._hidden_rows += 1
        path = reference(_HIDDEN_SHEET, f"{self._hidden_rows}:{self._hidden_rows}")
        position = reference(_HIDDEN_SHEET, f"$A${choice.hidden_row + 1}")
        picked = f"INDEX({path},{position})"
        return f"={picked}" if np.isfinite(value.path).all() else f'=IF(ISNUMBER({picked}),{picked},"")'

    def finish(self) -> None:
        self._workbook.reserved_names.discard(_HIDDEN_SHEET)
        if not self._choices:
            return
        hidden = self._workbook.sheet(_HIDDEN_SHEET)
        hidden.hide()
        for choice in self._choices:
            row, periods = choice.hidden_row, choice.table.periods
            position = choice.table.shown % len(periods) + 1
            hidden.write_formula(row, 0, f"=MATCH({choice.cell},{choice.list_of_periods},0)", None, position)
            for column, period in enumerate(periods, 1):
                self._workbook.write(hidden, row, column, period)
            top = row + 1
            for _, equally_long in groupby(choice.paths, len):
                paths = np.array(list(equally_long))
                self._workbook.write_block(hidden, top, paths)
                top += len(paths)
