"""A balanced SAM, rearranged so that a CGE can give each cell a meaning. Every step keeps it balanced, and says so."""

from tarazu.sam.matrix import Sam
from tarazu.sam.standard import rerouting, stages, taxes, trade
from tarazu.sam.standard.ledger import Ledger
from tarazu.support.messages import Message

_STEPS = (
    stages.merge_stages,
    rerouting.merge_duplicates,
    rerouting.dissolve_regional_household,
    taxes.subsidies_as_negative_taxes,
    rerouting.bypass_conduits,
    taxes.route_revenue,
    trade.settle_margins,
    trade.merge_imports,
    trade.merge_exports,
    rerouting.through_investment,
    rerouting.through_factors,
    rerouting.through_goods,
    taxes.place_taxes,
)


def standardise(sam: Sam) -> tuple[Sam, list[Message]]:
    """Returns the rearranged SAM, and a note for each step. A SAM that needs no step is returned as it is."""
    ledger = Ledger(sam)
    for step in _STEPS:
        step(ledger)
    return ledger.finished() if ledger.notes else sam, ledger.notes
