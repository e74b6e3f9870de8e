"""Fetching the rows of figures from a run file, a sheet, a CSV file or a script."""

import math
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from tarazu.running.figures.given import FigureToCompare, read_figure
from tarazu.running.runfile import FIGURES_KEY, RunFile
from tarazu.running.sheets import read_figure_rows
from tarazu.scenarios.parsing import Assignment
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message

_NO_ROWS = Message("{file} holds no figures. Add a row for each, under the headings result and value.")
_NOT_A_TABLE = Message("figures takes a file, a list of dicts or a pandas DataFrame, not {given}.")


def read_figures(file: RunFile, problems: InputErrors, notes: list[str]) -> tuple[FigureToCompare, ...]:
    """The figures in the run file itself, in the files that it names, and on a sheet Figures of any that it reads."""
    written = file.keys.get(FIGURES_KEY, [])
    inline = [row for row in (written if isinstance(written, list) else [written]) if isinstance(row, Mapping)]
    rows = [
        Assignment(FIGURES_KEY, row, Message("{file}, figure {number}", file=file.path.name, number=number))
        for number, row in enumerate(inline, 1)
    ]
    named = file.all_books(FIGURES_KEY, problems)
    for book in file.books.values():
        with problems.gather():
            found = read_figure_rows(book, problems, notes, is_named=book in named)
            if book in named and not found:
                notes.append(_NO_ROWS.format(file=book.name))
            rows += found
    figures = []
    for row in rows:
        with problems.gather(row.place):
            figures.append(read_figure(row))
    return tuple(figures)


def as_figures_key(given: Any) -> list[Path | dict[str, Any]]:
    """What a script gives as figures, in the form of a run file's key: a list of files and rows."""
    if hasattr(given, "to_dict") and hasattr(given, "columns"):
        given = given.to_dict("records")
    is_single = isinstance(given, str | PathLike | Mapping) or not isinstance(given, Iterable)
    entries: list[Path | dict[str, Any]] = []
    for entry in [given] if is_single else given:
        if isinstance(entry, Mapping):
            entries.append({key: cell for key, cell in entry.items() if not _is_missing(cell)})
        elif isinstance(entry, str | PathLike):
            entries.append(Path(entry))
        else:
            raise InputError(_NOT_A_TABLE.format(given=repr(entry)))
    return entries


def _is_missing(cell: Any) -> bool:
    """pandas fills a table's empty cells with NaN."""
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def script_figures(given: Any, notes: list[str]) -> tuple[tuple[FigureToCompare, ...], dict[Path, str]]:
    """The figures that a script gives, and the SHA-256 of each file among them."""
    file = RunFile(Path(FIGURES_KEY), {FIGURES_KEY: as_figures_key(given)})
    problems = InputErrors()
    figures = read_figures(file, problems, notes)
    problems.raise_if_any()
    return figures, file.digests
