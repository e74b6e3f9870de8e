"""Merging each stage into the account that it is a stage of."""

from tarazu.sam.roles import GOODS, TAXES, Role
from tarazu.sam.standard.ledger import Ledger
from tarazu.support.messages import Message
from tarazu.support.text import some

_MERGED = Message("These accounts are stages of others, and were merged into them: {pairs}.")
_FOR_ALL_BUYERS = Message(
    "The taxes paid by {names} fall on some buyers of a good, and are read as a tax on all of its buyers."
)


def merge_stages(ledger: Ledger) -> None:
    """Merges the stages. One that has several payers and several receivers is left to be bypassed."""
    pairs, taxed_for_all = list[str](), list[int]()
    world = ledger.first(Role.WORLD)
    # The good of a stage of exports is known only once home sales have been merged.
    for stage in sorted(ledger.having({Role.STAGE}), key=lambda stage: ledger.payers(stage) == [world]):
        payers = ledger.payers(stage)
        taxes = [index for index in ledger.receivers(stage) if ledger.roles[index] in TAXES | {Role.GOVERNMENT}]
        receivers = [index for index in ledger.receivers(stage) if index not in taxes]
        if payers == [world] and len(receivers) == 1:
            _move_taxes(ledger, stage, taxes, Role.EXPORT_TAX)
            host = _good_of(ledger, receivers[0])
            if host is None:
                ledger.roles[stage] = Role.COMMODITY
                continue
        elif len(receivers) == 1 and ledger.roles[receivers[0]] in GOODS and (taxes or len(payers) > 1):
            host = receivers[0]
            if taxes and ledger.payers(host) != [stage]:
                taxed_for_all.append(stage)
        elif len(payers) == 1:
            host = payers[0]
            if receivers == [world]:
                _move_taxes(ledger, stage, taxes, Role.TARIFF)
        else:
            continue
        pairs.append(f"{ledger.names[stage]} -> {ledger.names[host]}")
        ledger.merge(stage, host)
    if pairs:
        ledger.notes.append(_MERGED.format(pairs=some(pairs)))
    if taxed_for_all:
        ledger.notes.append(_FOR_ALL_BUYERS.format(names=ledger.named(taxed_for_all)))


def _good_of(ledger: Ledger, seller: int) -> int | None:
    """Returns the good that an activity mostly makes, or None if it sells nothing at home."""
    if ledger.roles[seller] in GOODS:
        return seller
    goods = [index for index in ledger.payers(seller) if ledger.roles[index] is Role.COMMODITY]
    return max(goods, key=lambda good: ledger.values[seller, good], default=None)


def _move_taxes(ledger: Ledger, stage: int, taxes: list[int], role: Role) -> None:
    """Keeps the taxes on imports or exports apart from those that the good pays on its sales."""
    government = ledger.first(Role.GOVERNMENT)
    for tax in taxes:
        if government is not None and ledger.roles[tax] is not role:
            ledger.change_tax_account((tax, stage), ledger.account_for(role), government)
