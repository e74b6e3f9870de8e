"""Accounts that a CGE does without: second governments, and those that only pass payments on."""

import numpy as np

from tarazu.sam.roles import CONDUITS, TAXES, Role
from tarazu.sam.standard.ledger import Ledger
from tarazu.support.messages import Message

_MERGED = Message(
    "The model has one account of the role {role}, so {names} was merged into {into}, without their payments to "
    "each other."
)
_REGIONAL = Message(
    "{name} passes income on: taxes go to the government, and the rest to households, who do its saving and "
    "settle the difference with the government."
)
_PASSED_ON = Message(
    "These accounts only pass payments on, so their payers pay their receivers directly, in proportion: {names}."
)


def merge_twins(ledger: Ledger) -> None:
    for role in (Role.GOVERNMENT, Role.INVESTMENT, Role.WORLD):
        if len(twins := ledger.having({role})) > 1:
            main = max(twins, key=lambda at: np.abs(ledger.values[at]).sum())
            twins.remove(main)
            ledger.notes.append(_MERGED.format(role=role.label, names=ledger.named(twins), into=ledger.names[main]))
            for at in twins:
                ledger.merge(at, main)


def dissolve_regional_household(ledger: Ledger) -> None:
    state, values = ledger.first(Role.GOVERNMENT), ledger.values
    for at in ledger.having({Role.REGIONAL_HOUSEHOLD}):
        shares = values[:, at] * [role is Role.HOUSEHOLD for role in ledger.roles]
        if state is None or shares.sum() <= 0:
            continue
        ledger.notes.append(_REGIONAL.format(name=ledger.names[at]))
        shares /= shares.sum()
        for payer in ledger.payers(at):
            if ledger.roles[payer] in TAXES or payer == state:
                ledger.reroute((at, payer), state)
        owed = values[state, at] - values[at, state]
        values[state, at], values[at, state] = max(owed, 0), max(-owed, 0)
        values += np.outer(shares, values[at]) + np.outer(values[:, at] * (shares == 0), shares)
        values[at] = values[:, at] = 0
        ledger.remove_if_empty(at)


def pass_on(ledger: Ledger) -> None:
    if conduits := ledger.having(CONDUITS):
        ledger.notes.append(_PASSED_ON.format(names=ledger.named(conduits)))
    for at in conduits:
        ledger.bypass(at, ledger.payers(at))
        ledger.remove_if_empty(at)
