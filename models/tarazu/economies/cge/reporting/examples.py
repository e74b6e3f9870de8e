"""Scenarios for a new workbook, chosen so that they run on its SAM."""

from collections.abc import Set

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import GOODS, Role
from tarazu.support.messages import Message


def examples_for(sam: Sam) -> list[dict[str, str | int]]:
    """The rows of the examples, each as its cells by their headings."""

    def has_flows(receivers: Set[Role], payers: Set[Role]) -> bool:
        return bool(sam.values[sam.having(receivers)][:, sam.having(payers)].any())

    label = Message("Productivity 1% higher")
    rows: list[dict[str, str | int]] = [{"scenario": "growth", "name": "productivity", "value": "+1%", "label": label}]
    if has_flows({Role.WORLD}, GOODS):
        label = Message("Imports 5% dearer")
        rows.append({"scenario": "dear-imports", "name": "world_import_price", "value": "+5%", "label": label})
    if has_flows(GOODS, {Role.INVESTMENT}) and has_flows(GOODS, {Role.GOVERNMENT}):
        label = Message("Sales tax, paid back to households")
        rows.append({"scenario": "rebate", "name": "sales_tax_rate", "value": "+1 point", "label": label})
        target: dict[str, str | int] = {"scenario": "rebate", "hold": "government_saving", "at": "base"}
        rows.append(target | {"free": "government_transfer", "free_index": "household"})
    return rows
