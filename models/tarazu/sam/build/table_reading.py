"""One reading of an office's tables: what each row and column was taken for, and what follows from that."""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from tarazu.sam.build.block import Heading
from tarazu.sam.build.joining import JoinedTable
from tarazu.sam.build.kinds import Kind
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message, join


class Part(Enum):
    """The part of the accounts to which a line's numbers go."""

    FINAL_USE = auto()
    SUPPLY = auto()
    INPUT = auto()
    NONE = auto()


@dataclass(eq=False)
class AccountLine:
    """A row or a column of a table, with what it was taken for."""

    heading: Heading
    kind: Kind | None
    """None if it is still unclear."""
    why: Message
    values: Floats
    """A final use or a source of supply is by product, and an input is by column of the use table."""
    at: int
    part: Part = Part.NONE


@dataclass
class TableReading:
    use: JoinedTable
    supply: JoinedTable | None
    products: list[Heading]
    industry_at: list[int]
    flows: Floats
    """What each column of the use table buys of each product, whether made at home or imported."""
    make: Floats | None
    """Output by product and industry. A symmetric table has none: each industry makes one product."""
    lines: list[AccountLine] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Why no SAM can be built from this reading."""
    has_wide_gaps: bool = False

    @property
    def place(self) -> str:
        return self.use.place if self.supply is None else join([self.supply.place, self.use.place], Message(" and "))

    @property
    def industries(self) -> list[Heading]:
        return [self.use.columns[at] for at in self.industry_at]

    @property
    def intermediate(self) -> Floats:
        return self.flows[:, self.industry_at]

    def having(self, part: Part, kinds: Collection[Kind] = frozenset(Kind)) -> list[AccountLine]:
        return [line for line in self.lines if line.part is part and line.kind in kinds]

    def by_industry(self, kinds: Collection[Kind] = frozenset(Kind)) -> Floats:
        rows = (line.values[self.industry_at] for line in self.having(Part.INPUT, kinds))
        return sum(rows, np.zeros(len(self.industry_at)))

    def by_product(self, part: Part, kinds: Collection[Kind] = frozenset(Kind)) -> Floats:
        return sum((line.values for line in self.having(part, kinds)), np.zeros(len(self.products)))

    def for_products(self, by_industry: Floats) -> Floats:
        """In a symmetric table, gives each product its industry's amount, and zero to those that are only imported."""
        return np.pad(by_industry, (0, len(self.products) - len(by_industry)))

    def costs(self) -> Floats:
        return np.asarray(self.intermediate.sum(axis=0) + self.by_industry())

    def home_output_used(self) -> Floats:
        """Each product's uses, less what imports, taxes and margins supply."""
        uses = self.intermediate.sum(axis=1) + self.by_product(Part.FINAL_USE)
        return np.asarray(uses - self.by_product(Part.SUPPLY))

    def gaps(self) -> Floats:
        """Supply less use of each product, and then, with a make table, output less cost of each industry."""
        if self.make is None:
            return self.for_products(self.costs()) - self.home_output_used()
        return np.concatenate([self.make.sum(axis=1) - self.home_output_used(), self.make.sum(axis=0) - self.costs()])
