"""A cell in which the reader picks the year of a sheet's tables, and the hidden sheet with every year's values."""

from typing import Any

import numpy as np

from tarazu.frame.exhibits import Dated, Table
from tarazu.report.workbook import Workbook
from tarazu.support.messages import Message
from tarazu.tables.grid import address

_PICK = Message("Pick the {period} of the tables below:")
_STORE = "Table data"


class Periods:
    """In the store, a choice has a row with its position and then its list. Each value's path has a row below."""

    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self._choices: list[tuple[int, str, Table]] = []
        self._paths: list[list[Any]] = []
        self._rows = 0

    def is_current(self, sheet: Any, table: Table) -> bool:
        _, cell, last = self._choices[-1] if self._choices else (0, "", table)
        return cell.startswith(_named(sheet)) and (last.periods, last.shown) == (table.periods, table.shown)

    def offer(self, sheet: Any, row: int, table: Table) -> None:
        self._choices.append((self._rows, f"{_named(sheet)}$B${row + 1}", table))
        self._paths.append([])
        self._workbook.write(sheet, row, 0, _PICK.format(period=table.period_word), "strong")
        self._workbook.write(sheet, row, 1, table.periods[table.shown], "input", align="center")
        sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": "=" + self._list(self._rows, table)})
        self._rows += 1

    @staticmethod
    def _list(row: int, table: Table) -> str:
        return f"'{_STORE}'!$B${row + 1}:${address(0, len(table.periods))[:-1]}${row + 1}"

    def formula(self, value: Dated) -> str:
        self._paths[-1].append(value.path)
        self._rows += 1
        pick = f"INDEX('{_STORE}'!{self._rows}:{self._rows},'{_STORE}'!$A${self._choices[-1][0] + 1})"
        return f"={pick}" if np.isfinite(value.path).all() else f'=IF(ISNUMBER({pick}),{pick},"")'

    def finish(self) -> None:
        if not self._choices:
            return
        store = self._workbook.sheet(_STORE)
        store.hide()
        for (row, cell, table), paths in zip(self._choices, self._paths):
            position = table.shown % len(table.periods) + 1
            store.write_formula(row, 0, f"=MATCH({cell},{self._list(row, table)},0)", None, position)
            for column, period in enumerate(table.periods, 1):
                self._workbook.write(store, row, column, period)
            for below, path in enumerate(paths, row + 1):
                self._workbook.write_numbers(store, below, 0, path)


def _named(sheet: Any) -> str:
    return "'" + sheet.name.replace("'", "''") + "'!"
