"""The table of what was understood, with each change that several scenarios share said only once."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tarazu.frame.exhibits import Entry, Table
from tarazu.support.messages import Message, join

_EVERY_SCENARIO = Message("Every scenario")


class _UnderstoodChange(NamedTuple):
    name: Entry
    sentence: Entry


@dataclass
class _RowGroup:
    """The rows of one scenario, or of several that share them."""

    heading: str
    comparison: Entry
    changes: list[_UnderstoodChange] = field(default_factory=list)


def with_shared_once(table: Table) -> Table:
    """What holds in every scenario stays first. What some share comes next, and then what is each one's own."""
    blocks: list[_RowGroup] = []
    for heading, comparison, name, sentence in table.rows:
        if heading or not blocks:
            blocks.append(_RowGroup(heading if isinstance(heading, str) else "", comparison))
        blocks[-1].changes.append(_UnderstoodChange(name, sentence))
    common = [block for block in blocks[:1] if block.heading == _EVERY_SCENARIO]
    scenarios = blocks[len(common) :]
    owners: dict[_UnderstoodChange, list[str]] = {}
    for block in scenarios:
        # "No change." has no name, and is nothing to share.
        for change in dict.fromkeys(change for change in block.changes if change.name):
            owners.setdefault(change, []).append(block.heading)
    shared: dict[tuple[str, ...], _RowGroup] = {}
    changing = sum(any(change.name for change in block.changes) for block in scenarios)
    for change, headings in sorted(owners.items(), key=lambda entry: -len(entry[1])):
        if len(headings) > 1:
            heading = Message("Shared by: {scenarios}", scenarios=join(headings, "; "))
            if len(headings) == changing:
                heading = Message("Every scenario that changes something")
            shared.setdefault(tuple(headings), _RowGroup(heading, None)).changes.append(change)
    for block in scenarios:
        own = [change for change in block.changes if len(owners.get(change, ())) < 2]
        block.changes = own or [_UnderstoodChange(None, Message("Only what it shares, above."))]
    rows: list[list[Entry]] = []
    for block in (*common, *shared.values(), *scenarios):
        first, *others = block.changes
        rows += [[block.heading, block.comparison, *first], *([None, None, *change] for change in others)]
    return replace(table, rows=rows)
