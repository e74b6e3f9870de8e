"""One table out of the blocks over which an office has spread it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tarazu.sam.build.block import Heading, NumberBlock
from tarazu.sam.build.vocabulary import is_total
from tarazu.support.arrays import Floats
from tarazu.support.messages import join


@dataclass(frozen=True, eq=False)
class JoinedTable:
    blocks: tuple[NumberBlock, ...]
    rows: list[Heading]
    columns: list[Heading]
    values: Floats
    is_turned: bool = False
    """Whether its rows are the file's columns, as for a make table that has the industries down its side."""

    @classmethod
    def of(cls, block: NumberBlock) -> "JoinedTable":
        return cls((block,), block.rows, block.columns, block.values)

    @property
    def place(self) -> str:
        return join(dict.fromkeys(block.place for block in self.blocks), "; ")

    def turned(self) -> "JoinedTable":
        return replace(self, rows=self.columns, columns=self.rows, values=self.values.T, is_turned=not self.is_turned)

    def beside(self, other: "JoinedTable") -> "JoinedTable":
        """Adds the other table's columns. Its rows join those that have the same headings."""
        rows, targets = list(self.rows), []
        for heading, found in zip(other.rows, match(other.rows, self.rows)):
            if found is None:
                rows.append(heading)
            targets.append(len(rows) - 1 if found is None else found)
        values = np.zeros((len(rows), len(self.columns) + len(other.columns)))
        values[: len(self.rows), : len(self.columns)] = self.values
        values[targets, len(self.columns) :] = other.values
        return JoinedTable(self.blocks + other.blocks, rows, self.columns + other.columns, values)

    def above(self, other: "JoinedTable") -> "JoinedTable":
        return replace(self.turned().beside(other.turned()).turned(), is_turned=False)

    def with_rows_of(self, other: "JoinedTable") -> "JoinedTable":
        """Adds the other table's rows, but none of its columns that this one lacks."""
        both = self.above(other)
        return replace(both, columns=self.columns, values=both.values[:, : len(self.columns)])

    def continued_by(self, other: "JoinedTable") -> "JoinedTable | None":
        """Joins a table that has the same rows and new columns, or the same columns and new rows."""
        same_rows, same_columns = share_among(other.rows, self.rows), share_among(other.columns, self.columns)
        if same_rows > 0.7 and same_columns < 0.3:
            return self.beside(other)
        return self.above(other) if same_columns > 0.7 and same_rows < 0.3 else None

    def joined_with(self, other: "JoinedTable") -> "JoinedTable":
        """Joins a table that the user has said is another part of this one."""
        is_beneath = share_among(other.columns, self.columns) >= share_among(other.rows, self.rows)
        return self.above(other) if is_beneath else self.beside(other)


def share_among(wanted: Sequence[Heading], among: Sequence[Heading]) -> float:
    """The share of the wanted headings, other than totals, that are among the others."""
    found = [at is not None for heading, at in zip(wanted, match(wanted, among)) if not is_total(heading)]
    return sum(found) / max(len(found), 1)


def match(wanted: Sequence[Heading], among: Sequence[Heading], chosen: Iterable[int] | None = None) -> list[int | None]:
    """For each wanted heading, the position of the chosen one that is most like it. No position is given twice."""
    positions = list(range(len(among)) if chosen is None else chosen)
    by_name = _match([heading.names for heading in wanted], {at: among[at].names for at in positions})
    if 2 * by_name.count(None) <= len(wanted):
        return by_name
    # Serial numbers prove little, so they count only where one side has no names at all.
    if all(2 * sum(bool(heading.names) for heading in side) > len(side) for side in (wanted, among)):
        return by_name
    return _match([heading.spellings for heading in wanted], {at: among[at].spellings for at in positions})


def _match(wanted: Sequence[set[str]], among: dict[int, set[str]]) -> list[int | None]:
    holders = defaultdict(list)
    for at, spellings in among.items():
        for spelling in spellings:
            holders[spelling].append(at)
    pairs = []
    for index, spellings in enumerate(wanted):
        # A spelling that many share is the name of their group.
        scores = Counter(at for spelling in spellings if len(holders[spelling]) <= 2 for at in holders[spelling])
        pairs += [(-score, index, at) for at, score in scores.items()]
    found: list[int | None] = [None] * len(wanted)
    taken = set()
    for _, index, at in sorted(pairs):
        if found[index] is None and at not in taken:
            found[index] = at
            taken.add(at)
    return found


def pair(wanted: Sequence[Heading], among: Sequence[Heading], chosen: Sequence[int]) -> list[int | None]:
    """Like `match`, but a heading without a match takes the next free position after its predecessor's."""
    found = match(wanted, among, chosen)
    free, previous = [at for at in chosen if at not in found], -1
    for index, matched in enumerate(found):
        at = next((at for at in free if at > previous), None) if matched is None else matched
        if at is not None:
            found[index], previous = at, at
            free = [other for other in free if other != at]
    return found


def joined_in_turn(blocks: Sequence[NumberBlock]) -> list[JoinedTable]:
    """Returns each run of blocks that continue one another, the longest first. A single block is a run too."""
    runs = []
    for start, block in enumerate(blocks):
        runs.append(JoinedTable.of(block))
        for following in blocks[start + 1 :]:
            if not (longer := runs[-1].continued_by(JoinedTable.of(following))):
                break
            runs.append(longer)
    return sorted(runs, key=lambda run: -len(run.blocks))
