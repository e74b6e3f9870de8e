"""Scenarios for a new workbook, chosen so that they run on its SAM."""

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import GOODS, Role
from tarazu.support.messages import Message


def examples_for(sam: Sam) -> list[dict[str, str | int]]:
    def has(receivers: frozenset[Role] | set[Role], payers: frozenset[Role] | set[Role]) -> bool:
        return bool(sam.values[sam.having(receivers)][:, sam.having(payers)].any())

    label = Message("Productivity 1% higher")
    rows: list[dict[str, str | int]] = [{"scenario": "growth", "name": "productivity", "value": "+1%", "label": label}]
    if has({Role.WORLD}, GOODS):
        label = Message("Imports 5% dearer")
        rows.append({"scenario": "dear-imports", "name": "world_import_price", "value": "+5%", "label": label})
    if has(GOODS, {Role.INVESTMENT}) and has(GOODS, {Role.GOVERNMENT}):
        label = Message("Sales tax, paid back to households")
        rows.append({"scenario": "rebate", "name": "sales_tax_rate", "value": "+1 point", "label": label})
        held: dict[str, str | int] = {"scenario": "rebate", "hold": "government_saving", "at": "base"}
        rows.append(held | {"free": "government_transfer", "free_index": "household"})
    return rows
