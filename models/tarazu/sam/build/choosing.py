"""Choosing the tables to build from, among all that the files hold: those that add up."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from tarazu.sam.build.block import NumberBlock
from tarazu.sam.build.core import Stated, earning_rows, find_core
from tarazu.sam.build.joining import JoinedTable, joined_in_turn, match, share_among
from tarazu.sam.build.kinds import EARNINGS, ON_PRODUCTION, Kind
from tarazu.sam.build.layout import TableKind
from tarazu.sam.build.settling import read_tables
from tarazu.sam.build.sums import agree, size
from tarazu.sam.build.table_reading import Part, TableReading
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

_SAME_ECONOMY_WITHIN = 1e-3
_NAMED_AS_SUPPLY = re.compile(r"supply|make|ressources|oferta|recursos|aufkommen|عرضه|ساخت", re.IGNORECASE)


@dataclass
class Choice:
    """The tables that were chosen, and their reading. Without a reading, `problems` says why there is none."""

    tables: dict[NumberBlock, TableKind]
    reading: TableReading | None = None
    problems: list[str] = field(default_factory=list)
    rivals: list["Choice"] = field(default_factory=list)
    """Other tables that add up too, but to another GDP."""

    @property
    def misfit(self) -> tuple[bool, bool, float]:
        """The smaller this is, the better the tables were understood."""
        if self.reading is None:
            return True, True, 0.0
        return (
            bool(self.problems),
            self.reading.has_wide_gaps,
            size(self.reading.gaps()) / (size(self.reading.costs()) or 1),
        )


@dataclass(frozen=True)
class TableChooser:
    stated: Stated
    accepts_gaps: bool = False

    def as_given(self, tables: dict[NumberBlock, TableKind]) -> Choice:
        """Reads the tables that a layout names."""

        def having(kind: TableKind) -> list[JoinedTable]:
            return [JoinedTable.of(block) for block, own in tables.items() if own is kind]

        if not having(TableKind.USE):
            raise InputError(
                Message(
                    "The layout has no table of the kind use. Give that kind to the use table, or to the "
                    "input-output table."
                )
            )
        use = reduce(JoinedTable.joined_with, having(TableKind.USE))
        supplies = having(TableKind.SUPPLY) + [table.turned() for table in having(TableKind.MAKE)]
        supply = reduce(JoinedTable.joined_with, supplies) if supplies else None
        choice = self._read(use, supply)
        for imports in having(TableKind.IMPORTS):
            choice = self._with_imports(choice, imports) or replace(
                choice,
                problems=choice.problems
                or [
                    Message(
                        "{place} does not add up to the use table's row of imports. Give it the kind skip.",
                        place=imports.place,
                    )
                ],
            )
        return replace(choice, tables={block: kind for block, kind in tables.items() if kind is not TableKind.SKIP})

    def among(self, blocks: Sequence[NumberBlock], use_blocks: Sequence[NumberBlock] | None) -> Choice:
        """Tries each table that has value added, alone and with each supply table. `use_blocks` are named as use."""
        firsts = joined_in_turn(blocks)
        seconds = firsts if use_blocks is None else joined_in_turn(use_blocks)
        uses = [table for table in seconds if earning_rows(table, self.stated)]
        unnamed = [table for table in seconds if not _NAMED_AS_SUPPLY.search(table.blocks[0].sheet or "")]
        others = [table for table in firsts if not uses or not self._is_use(table, uses)]
        choices: list[Choice] = []
        for use in uses or unnamed or seconds:
            if any(not choice.problems and set(use.blocks) <= set(choice.tables) for choice in choices):
                continue
            supplies = [table for table in others if not set(table.blocks) & set(use.blocks)]
            choices += self._for_use_table(use, supplies, must_pair=use_blocks is not None, is_only=len(uses) == 1)
        sound = [choice for choice in choices if not choice.problems]
        if not sound:
            return min(choices, key=lambda choice: choice.misfit)
        # Supply and use tables say more than a symmetric table of the same economy.
        best = min(sound, key=lambda choice: len(choice.tables) == 1)
        for table in others:
            if not set(table.blocks) & set(best.tables):
                best = self._with_imports(best, table) or best
        best.rivals = [
            choice for choice in sound if abs(_value_added(choice) / _value_added(best) - 1) > _SAME_ECONOMY_WITHIN
        ]
        return best

    def _is_use(self, table: JoinedTable, uses: Sequence[JoinedTable]) -> bool:
        """A supply table may seem to have value added, if a product has a name like "Capital goods"."""
        return (
            table in uses
            and not _NAMED_AS_SUPPLY.search(table.blocks[0].sheet or "")
            and all(
                earning_rows(
                    table,
                    self.stated,
                    [row for at, row in enumerate(use.rows) if at not in earning_rows(use, self.stated)],
                )
                for use in uses[:4]
            )
        )

    def _for_use_table(
        self, use: JoinedTable, supplies: Sequence[JoinedTable], must_pair: bool, is_only: bool
    ) -> list[Choice]:
        paired: list[Choice] = []
        for supply in supplies:
            ways = [self._read(use, table) for table in self._plausible(use, supply)]
            paired += sorted(ways, key=lambda choice: choice.misfit)[:1]
        if sound := [choice for choice in paired if not choice.problems]:
            return sound
        if must_pair:
            return paired or [self._read(use, supply) for supply in supplies]
        # A supply table that does not fit the only use table is a mismatch, and must not be passed over.
        return paired if paired and is_only else [*paired, self._read(use, None)]

    def _plausible(self, use: JoinedTable, supply: JoinedTable) -> Iterator[JoinedTable]:
        """Yields a supply table each way round in which its industries make more than they use."""
        for table in (supply, supply.turned()):
            try:
                core = find_core(use, table, self.stated)
            except InputError:
                continue
            made = table.values[list(core.supplied)][:, core.makers]
            used = use.values[core.products][:, core.industries]
            is_far_more = made.sum() > 3 * size(use.values[:, core.industries])
            if not core.makers or (made.sum() > 1.02 * used.sum() and not is_far_more):
                yield table

    def _read(self, use: JoinedTable, supply: JoinedTable | None) -> Choice:
        tables = (
            dict.fromkeys(supply.blocks, TableKind.MAKE if supply.is_turned else TableKind.SUPPLY) if supply else {}
        )
        tables |= dict.fromkeys(use.blocks, TableKind.USE)
        try:
            reading = read_tables(use, supply, self.stated, self.accepts_gaps)
        except InputError as error:
            return Choice(tables, None, error.problems)
        return Choice(tables, reading, reading.problems)

    def _with_imports(self, choice: Choice, imports: JoinedTable) -> Choice | None:
        """Replaces a row of imported inputs by a table that splits it by product, if this table does so."""
        reading = choice.reading
        if reading is None or share_among(reading.products, imports.rows) < 0.5:
            return None
        found = [at for at in match(reading.products, imports.rows) if at is not None]
        by_product = replace(imports, rows=[imports.rows[at] for at in found], values=imports.values[found])
        use = reading.use.with_rows_of(by_product)
        buyers = reading.industry_at + [line.at for line in reading.having(Part.FINAL_USE)]
        sums = use.values[len(reading.use.rows) :, buyers].sum(axis=0)
        rows = [line for line in reading.lines if line.heading in reading.use.rows and line.at >= 0]
        rows = [line for line in rows if line.kind in (Kind.IMPORTED_INPUTS, Kind.TOTAL, Kind.SKIP)]
        total = next((line for line in rows if agree(line.values[buyers], sums, 0.01)), None)
        if total is None or (total.kind is not Kind.IMPORTED_INPUTS and total.heading not in self.stated):
            return None
        split = dict.fromkeys(by_product.rows, Kind.IMPORTED_PRODUCT) | {total.heading: Kind.TOTAL}
        both = TableChooser(split | dict(self.stated), self.accepts_gaps)._read(use, reading.supply)
        if both.problems or both.reading is None:
            return None
        for line in both.reading.lines:
            if line.heading in split and line.heading not in self.stated:
                line.why = Message("the table of imports splits the row of imports by product")
        return replace(both, tables=choice.tables | dict.fromkeys(imports.blocks, TableKind.IMPORTS))


def _value_added(choice: Choice) -> float:
    return float(choice.reading.by_industry(EARNINGS | ON_PRODUCTION).sum()) if choice.reading else 0.0
