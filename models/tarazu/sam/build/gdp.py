"""GDP three ways, with its parts, as the table itself gives them."""

from dataclasses import dataclass

from tarazu.sam.build.draft import (
    CAPITAL,
    GOVERNMENT,
    INVESTMENT,
    LABOUR,
    PRODUCT_TAX,
    PRODUCTION_TAX,
    STOCKS,
    TARIFF,
    WORLD,
    SamDraft,
)
from tarazu.sam.build.kinds import ON_PRODUCTS
from tarazu.sam.build.table_reading import TableReading
from tarazu.sam.roles import Role
from tarazu.support.messages import Message


@dataclass(frozen=True)
class GdpApproach:
    name: Message
    parts: dict[Message, float]

    @property
    def total(self) -> float:
        return sum(self.parts.values())


def gdp_with_parts(draft: SamDraft, table: TableReading) -> list[GdpApproach]:
    """Call it before the gaps are closed, so that the three ways differ by what the table's rounding leaves."""
    activities, goods = set(draft.having(Role.ACTIVITY)), set(draft.having(Role.COMMODITY))
    output = sum(value for (row, _), value in draft.cells.items() if row in activities)
    # What final buyers pay factors directly is a service that they produce for themselves.
    output += sum(
        value for (row, column), value in draft.cells.items() if row in (LABOUR, CAPITAL) and column not in activities
    )
    inputs = sum(value for (row, column), value in draft.cells.items() if row in goods and column in activities)
    # The SAM keeps the taxes on an activity's inputs with its other taxes, but they are taxes on products.
    on_inputs = float(table.by_industry(ON_PRODUCTS).sum())
    on_products = {Message("Net taxes on products"): draft.received(PRODUCT_TAX) + draft.received(TARIFF) + on_inputs}
    production = {Message("Output"): output, Message("Less intermediate use"): -inputs - on_inputs}
    income = {
        Message("Wages"): draft.received(LABOUR),
        Message("Surplus and mixed income"): draft.received(CAPITAL),
        Message("Other net taxes on production"): draft.received(PRODUCTION_TAX) - on_inputs,
    }
    spending = {
        Message("Household consumption"): sum(map(draft.paid, draft.having(Role.HOUSEHOLD))),
        Message("Government consumption"): draft.paid(GOVERNMENT),
        Message("Investment"): draft.paid(INVESTMENT),
        Message("Change in stocks"): draft.paid(STOCKS),
        Message("Exports"): draft.paid(WORLD),
        Message("Less imports"): -draft.received(WORLD),
    }
    return [
        GdpApproach(Message("GDP by production"), production | on_products),
        GdpApproach(Message("GDP by income"), income | on_products),
        GdpApproach(Message("GDP by spending"), spending),
    ]
