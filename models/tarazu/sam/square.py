"""Reading a square SAM: pairing its rows with its columns, and leaving out totals, checks and notes."""

from collections import Counter
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from tarazu.sam.locate import LEVELS, Corner
from tarazu.sam.matrix import Origin, Sam, require_few_accounts
from tarazu.sam.names import PAIRED, find_partners, is_check, is_plain_total, is_total
from tarazu.sam.totals import adds_up, last_is_total
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message, join
from tarazu.support.text import fold, some
from tarazu.tables.grid import Cell, Fault, Grid, Window, address, as_text
from tarazu.tables.numbers import NumberStyle, looks_numeric

_SECOND_MATRIX = Message(
    "{place} has a second matrix, in {block}, which was not read. To read that one, add --range {block}."
)
_UNNAMED_ROW = Message("an unnamed row")
_UNNAMED_COLUMN = Message("an unnamed column")


@dataclass
class _Edge:
    """The rows of the matrix, or its columns. A line is one of them; a level holds a label for each line."""

    grid: Grid
    is_rows: bool
    main_level: int
    lines: list[int]

    def address(self, line: int) -> str:
        row, column = self.place(line, self.main_level)
        return address(row, self.grid.saved_column(column))

    def place(self, line: int, across: int) -> tuple[int, int]:
        """Returns the sheet's row and column for a line of this side and a line of the other."""
        return (line, across) if self.is_rows else (across, line)

    def cell(self, line: int, across: int) -> Cell:
        return self.grid.cell(*self.place(line, across))

    def at(self, line: int) -> str:
        return self.grid.at(*self.place(line, self.main_level))

    def labels(self, level: int, spread: bool = False) -> dict[int, str]:
        """Returns each line's label at a level. With `spread`, a group's label also covers the lines after it."""
        labels, last = {}, ""
        for line in self.lines:
            text = as_text(self.cell(line, level))
            labels[line] = last = text or (last if spread and as_text(self.cell(line, self.main_level)) else "")
        return labels

    def has_numbers(self, line: int, others: list[int]) -> bool:
        cells = (self.cell(line, other) for other in others)
        return any(isinstance(cell, Fault) or (looks_numeric(cell) and as_text(cell).strip("0.,-")) for cell in cells)


def read_square(grid: Grid, window: Window, corner: Corner, decimal: str | None) -> Sam:
    """Reads the matrix that starts at a corner.

    A name such as "Total Petroleum" is first taken for an account's. If its numbers turn out to be sums, the matrix
    is read again without it.
    """
    down = (grid.text(row, corner.column) for row in range(corner.row + 1, min(window.bottom, len(grid.rows))))
    across = Counter(
        fold(as_text(cell)) for cell in grid.rows[corner.row][max(corner.column + 1, window.left) : window.right]
    )
    doubtful = {fold(name) for name in down if is_total(name) and not is_plain_total(name) and across[fold(name)] == 1}
    while doubtful:
        try:
            sam = _SquareReader(grid, window, corner, doubtful).read(decimal)
        except InputError:
            break
        names = [fold(grid.text(row, corner.column)) for row in sam.origin.rows]
        may_be_total = np.array([name in doubtful for name in names])
        totals = {
            names[index] for index in np.flatnonzero(may_be_total) if adds_up(sam.values, int(index), may_be_total)
        }
        if not totals:
            return sam
        doubtful -= totals
    return _SquareReader(grid, window, corner, set()).read(decimal)


class _SquareReader:
    """Reads one matrix. `not_totals` are the names that count as accounts although they contain a word for total."""

    def __init__(self, grid: Grid, window: Window, corner: Corner, not_totals: set[str]) -> None:
        self.grid = grid
        self.notes = list[str]()
        self.cautions = list[str]()
        self._not_totals = not_totals
        extent = grid.extent
        below = range(max(corner.row + 1, window.top), min(window.bottom, extent.bottom))
        beside = range(max(corner.column + 1, window.left), min(window.right, extent.right))
        self.rows = _Edge(grid, True, corner.column, list(below))
        self.columns = _Edge(grid, False, corner.row, list(beside))
        self._unmerge(corner)
        self._note_second_matrix(corner)
        self._trim(self.rows, self.columns, corner.last_row)
        self._trim(self.columns, self.rows, corner.last_column)
        self.row_levels = self._levels(self.rows, self.columns)
        self.column_levels = self._levels(self.columns, self.rows)
        self.rows.lines = [line for line in self.rows.lines if line > max(self.column_levels)]
        self.columns.lines = [line for line in self.columns.lines if line > max(self.row_levels)]
        self._name_by_inner_levels()

    def _is_total(self, name: str) -> bool:
        return is_total(name) and not any(fold(name).endswith(other) for other in self._not_totals)

    def _note_second_matrix(self, corner: Corner) -> None:
        """Warns of a matrix beside or beneath this one that shares its labels, and so has no corner of its own."""
        for side, last in ((self.rows, corner.last_row), (self.columns, corner.last_column)):
            labels = side.labels(side.main_level)
            known = {fold(text) for line, text in labels.items() if text and line <= last}
            again = [line for line, text in labels.items() if line > last and fold(text) in known]
            if len(again) > max(2, 0.6 * len(known)) and not all(
                labels[line] for line in range(last + 1, again[0] + 1)
            ):
                if side.is_rows:
                    block = Window(again[0], corner.column, again[-1] + 1, corner.last_column + 1)
                else:
                    block = Window(corner.row, again[0], corner.last_row + 1, again[-1] + 1)
                self.cautions.append(_SECOND_MATRIX.format(place=self.grid.place, block=block))

    def _name_by_inner_levels(self) -> None:
        """Where only the groups' headings are words, the accounts are the numbers within them."""
        sides = (self.rows, self.row_levels), (self.columns, self.column_levels)
        down, across = (set(side.labels(max(levels)).values()) - {""} for side, levels in sides)
        outer = sum(map(bool, self.rows.labels(self.rows.main_level).values()))
        if down == across and len(down) > outer and all(map(looks_numeric, down)):
            for side, levels in sides:
                levels.sort(reverse=True)
                side.main_level = levels[0]

    def _unmerge(self, corner: Corner) -> None:
        """Copies a label that is merged across levels into each of them."""
        for block in self.grid.merged:
            text = self.grid.cell(block.top, block.left)
            if block.top < corner.row < block.bottom and block.left > corner.column:
                self.grid.put(corner.row, block.left, text)
            if block.left < corner.column < block.right and block.top > corner.row:
                self.grid.put(block.top, corner.column, text)

    def _trim(self, side: _Edge, other: _Edge, last_shared: int) -> None:
        """Ends the side at the total, or the empty line, that follows its last account."""
        for line in side.lines:
            label = as_text(side.cell(line, side.main_level))
            is_empty = not label and not side.has_numbers(line, other.lines)
            if (line >= last_shared and self._is_total(label)) or (line > last_shared and is_empty):
                side.lines = [kept for kept in side.lines if kept <= line]
                return

    def _levels(self, side: _Edge, other: _Edge) -> list[int]:
        """Returns the main level, and the levels beside it that hold words rather than numbers."""
        names = {fold(text) for text in side.labels(side.main_level).values() if text}
        first_line = next(line for line, text in other.labels(other.main_level).items() if fold(text) in names)
        levels = [side.main_level]
        for level in range(max(side.main_level - LEVELS + 1, 0), min(side.main_level + LEVELS, first_line)):
            texts = [text for text in side.labels(level).values() if text]
            words = sum(not looks_numeric(text) for text in texts)
            numbering = len(texts) > 2 and texts[:3] == ["1", "2", "3"]
            if level != side.main_level and (2 * words > len(texts) or numbering):
                levels.append(level)
        return levels

    def read(self, decimal: str | None) -> Sam:
        self._spread_lone_labels()
        row_names, column_names = self._names()
        pairs = self._pair(row_names, column_names)
        require_few_accounts(self.grid.place, len(pairs))
        rows, columns = list(pairs), list(pairs.values())
        values, style = self._values(rows, columns, decimal)
        while len(rows) > 3 and last_is_total(values):
            self.notes.append(
                Message(
                    "{account} was left out, as it is the sum of the other accounts, or near it.",
                    account=row_names[rows[-1]],
                )
            )
            rows = rows[:-1]
            columns = columns[:-1]
            values = values[:-1, :-1]
        accounts = tuple(row_names[row] for row in rows)
        labels, clues = self._descriptions(rows, accounts)
        columns = [self.grid.saved_column(column) for column in columns]
        block = Window(min(rows), min(columns), max(rows) + 1, max(columns) + 1)
        decimal_mark = Message("decimal comma") if style.decimal == "," else ""
        form = join(filter(None, [Message("square"), self.grid.form, decimal_mark]), ", ")
        origin = Origin(
            None,
            self.grid.sheet,
            str(block),
            form,
            tuple(self.notes),
            rows=rows,
            columns=columns,
            marks_assumed=style.is_assumed,
        )
        return Sam(accounts, values, labels, origin=origin, clues=clues).with_cautions(*self.cautions)

    def _spread_lone_labels(self) -> None:
        """Copies an outer label inwards, as an account that is a group of its own is often named only there."""
        for side, levels in ((self.rows, self.row_levels), (self.columns, self.column_levels)):
            for line in side.lines:
                outer = [text for level in levels if (text := as_text(side.cell(line, level)))]
                if outer and not as_text(side.cell(line, side.main_level)):
                    self.grid.put(*side.place(line, side.main_level), outer[-1])

    def _matching_levels(self) -> list[tuple[int, int]]:
        """Returns the other pairs of a label column and a heading row that share their words."""

        def words(side: _Edge, level: int) -> set[str]:
            return {fold(text) for text in side.labels(level).values() if text}

        return [
            (row_level, column_level)
            for row_level in self.row_levels[1:]
            for column_level in self.column_levels[1:]
            if len((down := words(self.rows, row_level)) & words(self.columns, column_level)) > 0.5 * len(down)
        ]

    def _names(self) -> tuple[dict[int, str], dict[int, str]]:
        """Names each row and each column: by a code if there is one, and with its group where codes repeat."""
        main = (self.rows.main_level, self.columns.main_level)
        others = self._matching_levels()
        choices = [[pair] for pair in (main, *others)]
        choices += [sorted([main, pair]) for pair in others] + [sorted([main, *others])]
        named = [
            tuple(
                self._joined(side, [pair[index] for pair in levels])
                for index, side in enumerate((self.rows, self.columns))
            )
            for levels in choices
        ]
        filled = [sum(map(bool, names.values())) for names in named[0]]

        def rank(index: int) -> tuple[int, bool, bool, int, int]:
            rows, columns = named[index]
            repeats = sum(len(_repeated(names)) for names in (rows, columns))
            incomplete = [sum(map(bool, names.values())) for names in (rows, columns)] != filled
            numbered = 2 * sum(map(looks_numeric, rows.values())) > sum(map(bool, rows.values()))
            return repeats, incomplete, numbered, len(choices[index]), sum(map(len, rows.values()))

        row_names, column_names = named[min(range(len(named)), key=rank)]
        return row_names, column_names

    def _joined(self, side: _Edge, levels: list[int]) -> dict[int, str]:
        layers = [side.labels(level, spread=level != levels[-1]) for level in levels]
        main = side.labels(side.main_level)
        return {
            line: main[line]
            if self._is_total(main[line])
            else ".".join(dict.fromkeys(filter(None, (layer[line] for layer in layers))))
            for line in side.lines
        }

    def _pair(self, row_names: dict[int, str], column_names: dict[int, str]) -> dict[int, int]:
        """Returns the column of each row that is an account. Any other line with numbers must be a total or a check."""
        errors = InputErrors()
        for side, names in ((self.rows, row_names), (self.columns, column_names)):
            for line, first in _repeated(names).items():
                errors.add(
                    Message(
                        "{place}: the account {account} is also in {earlier}. Rename or merge one; if the sheet "
                        "holds two matrices, give a range.",
                        place=side.at(line),
                        account=names[line],
                        earlier=side.address(first),
                    )
                )
        errors.raise_if_any()
        column_of = {fold(name): line for line, name in column_names.items() if name and not self._is_total(name)}
        pairs = {line: column_of[fold(name)] for line, name in row_names.items() if fold(name) in column_of}
        self._pair_by_other_levels(pairs, row_names, column_names)
        taken = set(pairs.values())
        lone_rows, lone_columns = (
            {index: name for index, name in names.items() if name and index not in paired and not self._is_total(name)}
            for names, paired in ((row_names, set(pairs)), (column_names, taken))
        )
        for row, column in find_partners(lone_rows, lone_columns).items():
            pairs[row] = column
            self.cautions.append(PAIRED.format(row=row_names[row], column=column_names[column]))
        if len(pairs) < 2:
            raise InputError(
                Message("{place}: the rows and columns name different accounts. Give a range.", place=self.grid.place)
            )
        sides = (
            (self.rows, row_names, list(pairs), list(pairs.values()), column_names),
            (self.columns, column_names, list(pairs.values()), list(pairs), row_names),
        )
        left_out = []
        for side, names, paired, crossing, other_names in sides:
            for line in sorted(set(names) - set(paired)):
                name = names[line]
                if not side.has_numbers(line, crossing):
                    continue
                if is_total(name) or is_check(name) or (not name and line > max(paired)):
                    left_out.append(name or (_UNNAMED_ROW if side.is_rows else _UNNAMED_COLUMN))
                else:
                    unpaired = [other for index, other in other_names.items() if other and index not in crossing]
                    errors.add(_without_partner(side, line, name, unpaired))
        errors.raise_if_any()
        if left_out:
            self.notes.append(Message("Left out as totals or checks: {names}.", names=some(dict.fromkeys(left_out))))
        return dict(sorted(pairs.items()))

    def _pair_by_other_levels(
        self, pairs: dict[int, int], row_names: dict[int, str], column_names: dict[int, str]
    ) -> None:
        """Adds to `pairs` the rows and columns whose names differ, but which share a label at some level."""
        for row_level, column_level in [(self.rows.main_level, self.columns.main_level), *self._matching_levels()]:
            taken = set(pairs.values())
            down = {index: fold(text) for index, text in self.rows.labels(row_level).items() if index not in pairs}
            across = {
                index: fold(text) for index, text in self.columns.labels(column_level).items() if index not in taken
            }
            for row, word in down.items():
                columns = [index for index, other in across.items() if other == word]
                unique = len(columns) == 1 and list(down.values()).count(word) == 1
                if word and unique and row_names[row] and not self._is_total(row_names[row]):
                    pairs[row] = columns[0]
                    self.notes.append(
                        Message(
                            "The row {row} was paired with the column {column}, as both are marked {text}.",
                            row=row_names[row],
                            column=column_names[columns[0]],
                            text=self.grid.text(row, row_level),
                        )
                    )

    def _values(self, rows: list[int], columns: list[int], decimal: str | None) -> tuple[Floats, NumberStyle]:
        width = max(columns) + 1
        lines = [self.grid.rows[row] + [""] * (width - len(self.grid.rows[row])) for row in rows]
        block = [[line[column] for column in columns] for line in lines]
        distinct = set().union(*block)
        style = NumberStyle(distinct, self.grid.decimal, decimal)
        numbers = {cell: style.read(cell) for cell in distinct}
        if faults := {cell: fault for cell, fault in numbers.items() if isinstance(fault, Fault)}:
            raise InputError(
                *(
                    faults[cell].at(self.grid.at(row, column))
                    for row, cells in zip(rows, block)
                    for column, cell in zip(columns, cells)
                    if cell in faults
                )
            )
        return np.array([np.array([numbers[cell] for cell in cells], dtype=float) for cells in block]), style

    def _descriptions(self, rows: list[int], accounts: tuple[str, ...]) -> tuple[dict[str, Message], dict[str, str]]:
        """Returns labels from a column of descriptions, and every word beside an account as a clue to its role."""
        levels = [self.rows.labels(level, spread=True) for level in sorted(self.row_levels)]
        clues = {account: " ".join(level[row] for level in levels) for row, account in zip(rows, accounts)}
        describing = [level for level in levels if len({level[row] for row in rows}) == len(rows)]
        longest = max(describing, key=lambda level: sum(len(level[row]) for row in rows), default={})
        labels = {account: Label(longest[row]) for row, account in zip(rows, accounts) if longest.get(row)}
        return {account: label for account, label in labels.items() if label.en != account}, clues


def _without_partner(side: _Edge, line: int, name: str, unpaired: list[str]) -> Message:
    """Returns the error for a row with numbers but no column, or the reverse. `unpaired` are the other side's names."""
    place = side.at(line)
    if not name and side.is_rows:
        return Message("{place}: this row has numbers but no name. Name its account.", place=place)
    if not name:
        return Message("{place}: this column has numbers but no name. Name its account.", place=place)
    if side.is_rows:
        sentences = [Message("{place}: {account} has a row but no column.", place=place, account=name)]
    else:
        sentences = [Message("{place}: {account} has a column but no row.", place=place, account=name)]
    spellings = {fold(other): other for other in unpaired}
    if close := get_close_matches(fold(name), spellings, n=1):
        sentences.append(Message("Did you mean {spelling}?", spelling=spellings[close[0]]))
    sentences.append(Message("Spell it alike on both sides; if it is no account, give a range that leaves it out."))
    return join(sentences)


def _repeated(names: dict[int, str]) -> dict[int, int]:
    """Returns, for each line that repeats a name, the line that had it first."""
    counts = Counter(map(fold, names.values()))
    first: dict[str, int] = {}
    return {
        line: first[fold(name)]
        for line, name in names.items()
        if name and counts[fold(name)] > 1 and not is_total(name) and first.setdefault(fold(name), line) != line
    }
