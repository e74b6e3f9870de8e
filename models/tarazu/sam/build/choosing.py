"""Choosing the tables to build from, among all that the files hold: those that add up."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from tarazu.sam.build.block import NumberBlock
from tarazu.sam.build.core import Stated, earning_rows, find_core
from tarazu.sam.build.joining import JoinedTable, joined_in_turn, share_among
from tarazu.sam.build.kinds import EARNINGS, ON_PRODUCTION, ROWS_OF_IMPORTS, Kind
from tarazu.sam.build.layout import TableKind
from tarazu.sam.build.settling import read_tables
from tarazu.sam.build.sums import size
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
        choice = self._read(reduce(JoinedTable.with_rows_of, having(TableKind.IMPORTS), use), supply)
        return replace(choice, tables={block: kind for block, kind in tables.items() if kind is not TableKind.SKIP})

    def among(self, blocks: Sequence[NumberBlock], use_blocks: Sequence[NumberBlock] | None) -> Choice:
        """Tries each table that has value added, alone and with each supply table. `use_blocks` are named as use."""
        firsts = joined_in_turn(blocks)
        seconds = firsts if use_blocks is None else joined_in_turn(use_blocks)
        uses = self._use_tables(seconds)
        unnamed = [table for table in seconds if not _NAMED_AS_SUPPLY.search(table.blocks[0].sheet or "")]
        others = [table for table in firsts if table not in uses]
        choices: list[Choice] = []
        for use in uses or unnamed or seconds:
            if any(not choice.problems and set(use.blocks) <= set(choice.tables) for choice in choices):
                continue
            supplies = [table for table in others if not set(table.blocks) & set(use.blocks)]
            choices += self._for_use_table(use, supplies, must_pair=use_blocks is not None, is_only=len(uses) == 1)
        if all(choice.problems for choice in choices):
            choices = [self._with_imports(choice, others) for choice in choices]
        sound = [choice for choice in choices if not choice.problems]
        if not sound:
            return min(choices, key=lambda choice: choice.misfit)
        # Supply and use tables say more than a symmetric table of the same economy.
        best = self._with_imports(min(sound, key=lambda choice: not (choice.reading and choice.reading.supply)), others)
        return replace(best, rivals=[choice for choice in sound if not _is_same_economy(choice, best)])

    def _use_tables(self, tables: Sequence[JoinedTable]) -> list[JoinedTable]:
        """Those with value added. A make table may seem to have some, if an industry has a name like "Labour hire"."""
        earning = {table: earning_rows(table, self.stated) for table in tables}
        tables = [table for table in tables if earning[table]]
        names = [column for table in tables[:6] for column in table.columns]
        names += [row for table in tables[:6] for at, row in enumerate(table.rows) if at not in earning[table]]
        return [table for table in tables if earning_rows(table, self.stated, names)] or tables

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

    def _with_imports(self, choice: Choice, others: Sequence[JoinedTable]) -> Choice:
        """Adds a table of imports by product and user, if the use table lacks it and adds up with it."""
        reading = choice.reading
        if reading is None or not (choice.problems or reading.having(Part.INPUT, {Kind.IMPORTED_INPUTS})):
            return choice
        if any(self.stated.get(line.heading) in ROWS_OF_IMPORTS for line in reading.having(Part.INPUT)):
            return choice
        for imports in others:
            likeness = min(
                share_among(reading.products, imports.rows), share_among(reading.industries, imports.columns)
            )
            if likeness < 0.5 or set(imports.blocks) & set(choice.tables):
                continue
            both = self._read(reading.use.with_rows_of(imports), reading.supply)
            if (
                both.reading
                and not both.problems
                and any(line.kind is Kind.IMPORTED_PRODUCT for line in both.reading.lines)
            ):
                return replace(both, tables=choice.tables | dict.fromkeys(imports.blocks, TableKind.IMPORTS))
        return choice


def _is_same_economy(first: Choice, second: Choice) -> bool:
    """Two tables of one economy may count its taxes differently, but not its value added."""
    return (
        first.reading is not None
        and second.reading is not None
        and any(
            math.isclose(
                first.reading.by_industry(kinds).sum(),
                second.reading.by_industry(kinds).sum(),
                rel_tol=_SAME_ECONOMY_WITHIN,
            )
            for kinds in (EARNINGS, EARNINGS | ON_PRODUCTION)
        )
    )
