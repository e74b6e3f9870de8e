"""Telling the accounts that only pass payments on: subsidies, transfers, depreciation, GTAP's regional household."""

from collections.abc import Mapping, Sequence

import numpy as np

from tarazu.sam.roles import CONDUITS, FACTORS, PRIVATE, Role
from tarazu.support.arrays import Floats


def named_conduits(values: Floats, hints: Sequence[Sequence[Role]], is_stated: Sequence[bool]) -> dict[int, Role]:
    """By a name, where the flows allow it."""

    def named(roles: set[Role] | frozenset[Role]) -> Floats:
        return np.array([bool(own) and own[0] in roles for own in hints], dtype=float)

    state, factors, savings = named({Role.GOVERNMENT}), named(FACTORS), named({Role.INVESTMENT})
    found = {}
    for at, own in enumerate(hints):
        receipts, payments = np.abs(values[at]), np.abs(values[:, at])
        role = next((role for role in own if role in CONDUITS), None)
        is_possible = {
            # One that collects negative taxes is a tax account.
            Role.SUBSIDY: receipts @ state > 0.5 * receipts.sum() and not payments @ factors,
            Role.DEPRECIATION: payments @ savings > 0.5 * payments.sum(),
            Role.REGIONAL_HOUSEHOLD: payments @ state > 0,
            Role.TRANSFER: _is_among_institutions(receipts + payments, hints) and receipts.any(),
        }
        if role is not None and (is_stated[at] or is_possible[role]):
            found[at] = role
    return found


def _is_among_institutions(dealings: Floats, hints: Sequence[Sequence[Role]]) -> bool:
    institutions = PRIVATE | FACTORS | {Role.GOVERNMENT, Role.WORLD, Role.INVESTMENT, Role.TRANSFER}
    known = np.array([not institutions.isdisjoint(own) for own in hints])
    partners = np.flatnonzero(dealings)
    return len(partners) > 1 and known[partners].mean() > 0.6 and dealings[known].sum() > 0.5 * dealings.sum()


def unnamed_conduits(values: Floats, roles: Mapping[str, Role], stated: Mapping[str, Role]) -> dict[str, Role]:
    """A household or a firm that sends all that it gets abroad stands for foreigners."""
    abroad = np.array([role is Role.WORLD for role in roles.values()])
    return {
        account: Role.TRANSFER
        for at, (account, role) in enumerate(roles.items())
        if role in PRIVATE and account not in stated and values[abroad, at].any() and not values[~abroad, at].any()
    }
