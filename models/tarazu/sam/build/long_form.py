"""A table that a database exports as a list, with one line for each cell, set out again in rows and columns."""

import re
from pathlib import Path

from tarazu.sam.build.block import Heading
from tarazu.sam.build.kinds import Kind, Side
from tarazu.sam.build.vocabulary import suggested_kinds
from tarazu.support.messages import Message
from tarazu.tables.grid import Cell, Grid

_VALUE = re.compile(r"(obs.?)?values?|valeur|valor|wert|amount|مقدار", re.IGNORECASE)
_YEAR = re.compile(r"time(.?period)?|year|ref.?date|سال", re.IGNORECASE)
_HEADER_WITHIN = 10


def set_out(grid: Grid) -> Grid:
    """Returns a list of cells as a sheet of tables: one for each year, unit or flow. Any other sheet stays as it is."""
    width = grid.extent.right
    for header in range(min(_HEADER_WITHIN, len(grid.rows))):
        names = [grid.text(header, column) for column in range(width)]
        if 3 <= width <= 40 and (values := [at for at, name in enumerate(names) if _VALUE.fullmatch(name)]):
            break
    else:
        return grid
    lines = [row for row in range(header + 1, len(grid.rows)) if grid.cell(row, values[-1]) != ""]
    fields = {at: [grid.text(row, at) for row in lines] for at in range(width) if at not in values}
    # A field that differs on nearly every line is a serial number, and not a dimension of the table.
    fields = {at: texts for at, texts in fields.items() if all(texts) and len(set(texts)) <= len(lines) / 3}
    dimensions = _dimensions(fields)
    axes = sorted(dimensions, key=lambda same: (bool(_YEAR.fullmatch(names[same[0]])), -len(set(fields[same[0]]))))[:2]
    if len(axes) < 2:
        return grid

    def labels(same: list[int]) -> list[tuple[str, ...]]:
        return list(zip(*(fields[at] for at in same)))

    def count_earnings(same: list[int]) -> int:
        headings = [Heading(parts, Side.ROW, Path(), None, "", grid.extent, "") for parts in set(labels(same))]
        return sum(suggested_kinds(heading)[:1] in ((Kind.LABOUR,), (Kind.VALUE_ADDED,)) for heading in headings)

    down, across = sorted(axes, key=lambda same: (-count_earnings(same), same[0]))
    # A field that follows from the row or the column, such as a group's name, does not tell tables apart.
    others = [
        same[0]
        for same in dimensions
        if len(set(fields[same[0]])) == 1
        or all(len(set(zip(fields[same[0]], fields[axis[0]]))) > len(set(fields[axis[0]])) for axis in axes)
    ]
    tables: dict[str, dict[tuple[tuple[str, ...], tuple[str, ...]], Cell]] = {}
    for index, key in enumerate(zip(labels(down), labels(across))):
        cells = tables.setdefault(" ".join(fields[at][index] for at in others), {})
        if key in cells:
            return grid
        cells[key] = grid.cell(lines[index], values[-1])
    rows: list[list[Cell]] = []
    for title, cells in tables.items():
        row_labels, column_labels = (list(dict.fromkeys(side)) for side in zip(*cells))
        margin: list[Cell] = [""] * len(down)
        rows += [[title], *([*margin, *level] for level in zip(*column_labels))]
        rows += [[*row, *(cells.get((row, column), 0.0) for column in column_labels)] for row in row_labels]
    name = Message("{file} (set out as a table)", file=grid.file)
    return Grid(name, grid.sheet, rows, decimal=grid.decimal)


def _dimensions(fields: dict[int, list[str]]) -> list[list[int]]:
    """Groups the fields that say the same thing, such as a code and its name."""
    groups: list[list[int]] = []
    for at, texts in fields.items():
        count = len(set(texts))
        twins = (same for same in groups if len(set(fields[same[0]])) == count == len(set(zip(fields[same[0]], texts))))
        if count > 1 and (group := next(twins, None)):
            group.append(at)
        else:
            groups.append([at])
    return groups
