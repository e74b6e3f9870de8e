"""Scenarios for a new workbook, chosen so that they run on its SAM."""

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import GOODS, Role
from tarazu.text import Phrase, Text


def examples_for(sam: Sam) -> list[dict[str, Phrase | int]]:
    def has(receivers: frozenset[Role] | set[Role], payers: frozenset[Role] | set[Role]) -> bool:
        return bool(sam.values[sam.having(receivers)][:, sam.having(payers)].any())

    label = Text("Productivity 1% higher", "بهره‌وری 1 درصد بیشتر")
    rows: list[dict[str, Phrase | int]] = [
        {"scenario": "growth", "name": "productivity", "value": "+1%", "label": label}
    ]
    if has({Role.WORLD}, GOODS):
        label = Text("Imports 5% dearer", "واردات 5 درصد گران‌تر")
        rows.append({"scenario": "dear-imports", "name": "world_import_price", "value": "+5%", "label": label})
    if has(GOODS, {Role.INVESTMENT}) and has(GOODS, {Role.GOVERNMENT}):
        label = Text("Sales tax, paid back to households", "مالیات بر فروش، با بازپرداخت به خانوارها")
        rows.append({"scenario": "rebate", "name": "sales_tax_rate", "value": "+1 point", "label": label})
        held: dict[str, Phrase | int] = {"scenario": "rebate", "hold": "government_saving", "at": "base"}
        rows.append(held | {"free": "government_transfer", "free_index": "household"})
    return rows
