"""A balanced SAM, rearranged so that a CGE can give each cell a meaning. Every step keeps it balanced, and says so."""

from tarazu.sam.matrix import Sam
from tarazu.sam.standard import detours, taxes, trade
from tarazu.sam.standard.ledger import Ledger
from tarazu.support.messages import Message

_STEPS = (
    detours.merge_twins,
    detours.dissolve_regional_household,
    taxes.turn_subsidies_round,
    detours.pass_on,
    taxes.route_revenue,
    trade.settle_margins,
    trade.merge_imports,
    trade.merge_exports,
    detours.through_investment,
    detours.through_factors,
    detours.through_goods,
    taxes.place_taxes,
)


def standardise(sam: Sam) -> tuple[Sam, list[Message]]:
    """A SAM that needs no step is returned as it is."""
    ledger = Ledger(sam)
    for step in _STEPS:
        step(ledger)
    return ledger.finished() if ledger.notes else sam, ledger.notes
