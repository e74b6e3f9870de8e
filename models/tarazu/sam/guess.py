"""Guessing roles. Names give a first idea; whom an account pays, and who pays it, decides.

A kind is a family of roles whose payments look alike, such as the taxes. A hint is a role that a name suggests.
A conduit is an account that only passes payments on: subsidies, transfers, depreciation, GTAP's regional household,
and the stages of another account.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tarazu.sam.names import joined_roles, suggested_roles
from tarazu.sam.roles import CONDUITS, FACTORS, MARGINS, PRIVATE, TAXES, Role
from tarazu.sam.stages import find_stages, without_sector_names
from tarazu.support.arrays import Flags, Floats, Ints

# For each kind of account: who typically pays it, and whom it pays, in per cent.
_TYPICAL_PARTNERS = {
    "activity": ("commodity 93 household 4 world 3", "commodity 50 factor 47 tax 2 government 1"),
    "commodity": (
        "activity 42 household 28 government 7 investment 9 world 10 margin 3 stocks 1 commodity 0.2",
        "activity 78 world 15 margin 4 tax 2.5 government 0.5 commodity 0.2",
    ),
    "sector": (
        "sector 40 household 30 government 8 investment 10 world 10 stocks 1 margin 1",
        "sector 42 factor 42 world 11 tax 3 government 1 margin 1",
    ),
    "margin": ("commodity 90 sector 90 activity 5", "commodity 90 sector 90"),
    "factor": ("activity 97 sector 97 world 3", "household 70 firm 22 government 4 world 2 tax 1 investment 1"),
    "household": (
        "factor 75 firm 14 government 7 world 3 household 1",
        "commodity 78 sector 78 activity 2 investment 9 tax 5 government 3 world 1 household 1 firm 1",
    ),
    "firm": (
        "factor 88 government 4 household 4 world 2 firm 2",
        "household 45 investment 30 tax 10 government 10 world 4 firm 1",
    ),
    "government": (
        "tax 50 household 12 firm 8 factor 8 activity 6 commodity 8 sector 12 world 6 government 1 investment 1",
        "commodity 65 sector 65 household 15 investment 12 world 4 firm 3 government 1",
    ),
    "tax": ("activity 70 commodity 70 sector 70 household 60 firm 40 factor 20", "government 100"),
    "investment": (
        "household 35 firm 28 government 15 world 20 factor 2",
        "commodity 92 sector 92 stocks 5 world 2 government 1",
    ),
    "stocks": ("investment 100", "commodity 100 sector 100"),
    "world": (
        "commodity 88 sector 88 factor 4 household 2 government 2 firm 3 investment 1",
        "commodity 75 sector 75 activity 5 investment 10 household 5 government 3 factor 1 firm 1",
    ),
}
_KINDS = list(_TYPICAL_PARTNERS)
_ONE_OF_A_KIND = [_KINDS.index(kind) for kind in ("government", "investment", "world")]
_NAME_WEIGHT = 0.7


@dataclass(frozen=True)
class Guess:
    roles: dict[str, Role]
    from_flows_alone: list[str]
    """Accounts, other than activities and commodities, whose names gave no support, or named several roles."""
    looks_transposed: bool


def _kind(role: Role) -> int:
    families = {"margin": MARGINS, "factor": FACTORS, "tax": TAXES}
    return _KINDS.index(next((kind for kind, roles in families.items() if role in roles), role.value))


def _profiles(side: int) -> Floats:
    """Returns each kind's typical shares of its payers (side 0) or of its receivers (side 1), by their kinds."""
    profiles = np.zeros((len(_KINDS), len(_KINDS)))
    for row, texts in enumerate(_TYPICAL_PARTNERS.values()):
        words = texts[side].split()
        profiles[row, [_KINDS.index(kind) for kind in words[::2]]] = [float(share) / 100 for share in words[1::2]]
    return profiles


_PROFILES = (_profiles(0), _profiles(1))


def guess_roles(accounts: Sequence[str], clues: Sequence[str], values: Floats, stated: Mapping[str, Role]) -> Guess:
    """Gives each account a role. `clues` are the other words, such as labels, that stood beside the accounts.

    Conduits blur whom the others deal with, so they are found first, and the rest are judged without them.
    """
    hints = [
        [Role(stated[account])] if account in stated else suggested_roles(account) + suggested_roles(clue)
        for account, clue in zip(accounts, clues)
    ]
    conduits = _named_conduits(values, hints, [account in stated for account in accounts])
    flows = np.abs(values)
    for index in conduits:
        flows = _without_conduit(flows, index, conduits[index], hints)
    stages, hints = ([], hints) if len(stated) == len(accounts) else _stages_and_hints(accounts, flows, hints, stated)
    for index in stages:
        if accounts[index] not in stated and index not in conduits:
            conduits[index] = Role.STAGE
            flows = _without_conduit(flows, index, Role.STAGE, hints)
    others = [index for index in range(len(accounts)) if index not in conduits]
    guess = _guess_by_flows(
        [accounts[index] for index in others],
        [clues[index] for index in others],
        [[role for role in hints[index] if role not in CONDUITS] for index in others],
        flows[np.ix_(others, others)] if conduits else flows,
        stated,
    )
    roles = guess.roles | {accounts[index]: role for index, role in conduits.items()}
    roles = {account: roles[account] for account in accounts}
    roles |= _unnamed_conduits(values, roles, stated)
    return replace(guess, roles=roles)


def _stages_and_hints(
    accounts: Sequence[str], flows: Floats, hints: list[list[Role]], stated: Mapping[str, Role]
) -> tuple[list[int], list[list[Role]]]:
    """Finds the stages. If there are any, the hints that come from a sector's name are dropped."""
    plain_hints = [
        hinted if account in stated or name == account else suggested_roles(name)
        for account, name, hinted in zip(accounts, without_sector_names(accounts, flows), hints)
    ]
    stages = find_stages(flows, plain_hints)
    return stages, plain_hints if stages else hints


def _without_conduit(flows: Floats, index: int, role: Role, hints: list[list[Role]]) -> Floats:
    """Returns the flows as they would be if a conduit's payers paid its receivers directly."""
    payers = flows[index].copy()
    shares = flows[:, index] / max(flows[:, index].sum(), 1e-30)
    if role is Role.SUBSIDY:
        return flows
    flows = flows.copy()
    governments, households = (
        np.flatnonzero([bool(hinted) and hinted[0] is wanted for hinted in hints] * (shares > 0))
        for wanted in (Role.GOVERNMENT, Role.HOUSEHOLD)
    )
    if role is Role.REGIONAL_HOUSEHOLD and len(governments) and len(households):
        is_tax = np.array([any(hint in TAXES for hint in hinted) for hinted in hints])
        flows[governments[0]] += payers * is_tax
        flows[households[0]] += payers * ~is_tax
        flows[:, households[0]] += flows[:, index] * (np.arange(len(flows)) != households[0])
    else:
        flows += np.outer(shares, payers)
    if role is Role.STAGE:
        # Stages follow each other, and the next must not pass this one's payments on again.
        flows[index] = flows[:, index] = 0
    return flows


def _guess_by_flows(
    accounts: Sequence[str], clues: Sequence[str], hints: list[list[Role]], flows: Floats, stated: Mapping[str, Role]
) -> Guess:
    prior = np.zeros((len(accounts), len(_KINDS)))
    for index, (account, hinted) in enumerate(zip(accounts, hints)):
        prior[index, [_kind(role) for role in hinted]] = 100.0 if account in stated else _NAME_WEIGHT
    for index, (account, clue) in enumerate(zip(accounts, clues)):
        code = clue.lstrip("0123456789 ") if account.isdigit() else account
        # IFPRI's codes start with a for an activity and c for a commodity.
        if (kind := {"a": "activity", "c": "commodity"}.get(code[:1].lower())) and not prior[index].any():
            prior[index, _KINDS.index(kind)] = 0.2
    kinds = prior.argmax(axis=1) if all(account in stated for account in accounts) else _classify(flows, prior)
    _trust_clear_names(kinds, hints, flows)
    _match_numbered_households(accounts, hints, kinds)
    _find_factor_taxes(accounts, stated, kinds, flows)
    roles = {account: _role_within_kind(index, kinds, hints, flows) for index, account in enumerate(accounts)}
    unsupported = [
        account
        for index, (account, clue) in enumerate(zip(accounts, clues))
        if account not in stated
        and _KINDS[kinds[index]] not in ("activity", "commodity", "sector")
        and (not prior[index, kinds[index]] or joined_roles(account) or joined_roles(clue))
    ]
    return Guess(roles, unsupported, _looks_transposed(hints, flows))


def _match_numbered_households(accounts: Sequence[str], hints: list[list[Role]], kinds: Ints) -> None:
    """Keeps a numbered household a household, although its flows happen to suit a government or a firm."""
    families = defaultdict(list)
    for index, account in enumerate(accounts):
        if not hints[index] and (stem := account.rstrip("0123456789")) not in ("", account):
            families[stem].append(index)
    for members in families.values():
        named = [_KINDS[kinds[index]] for index in members]
        if set(named) <= {"household", "government", "firm"} and named.count("household") >= 0.75 * len(named):
            kinds[members] = _KINDS.index("household")


def _classify(flows: Floats, prior: Floats) -> Ints:
    """Lets each account take the kind that fits its partners' kinds, from several starts; the best one wins."""
    starts = [prior]
    named = prior.max(axis=1) >= _NAME_WEIGHT
    if named.mean() < 0.9 and not all(prior[:, _KINDS.index(kind)].any() for kind in ("household", "factor")):
        # Without telling names, try each account that many pay and few are paid by as a factor.
        funnel = np.sqrt(flows).sum(axis=1) ** 2 / (1 + np.count_nonzero(flows, axis=0)) ** 0.5
        tried = np.argsort(-funnel, kind="stable")[: 16 if len(flows) < 1000 else 4]
        starts += [prior + _start_from_factor(flows, int(index)) for index in tried]
    found = [_improve_singly(flows, prior, _iterate_beliefs(flows, prior, start), ~named) for start in starts]
    return max(found, key=lambda pair: pair[0])[1]


def _start_from_factor(flows: Floats, factor: int) -> Floats:
    """Follows the circle of income from one factor: producers pay it, it pays households, they buy goods."""
    pays, is_paid = flows[factor] > 0, flows[:, factor] > 0
    producers = pays & ~is_paid
    households = is_paid & ~pays & (flows[:, factor] >= 0.02 * flows[:, factor].max())
    spent = np.maximum(flows.sum(axis=0), 1e-30)
    received = np.maximum(flows.sum(axis=1), 1e-30)
    sells_to_producers = flows[producers].sum(axis=0) / spent > 0.2
    sectors = flows[np.ix_(producers, producers)].sum() > 0.05 * received[producers].sum()
    others = ~producers & ~households
    kinds = {
        "sector" if sectors else "activity": producers,
        "household": households,
        "commodity": others & sells_to_producers & (not sectors),
        "factor": others & ~sells_to_producers & (flows[:, producers].sum(axis=1) / received > 0.8),
    }
    start = np.zeros((len(flows), len(_KINDS)))
    for kind, members in kinds.items():
        start[members, _KINDS.index(kind)] = 1.0
    # Taxes pass all that they collect to one account: the government.
    conduits = others & ~sells_to_producers & (np.count_nonzero(flows, axis=0) == 1)
    collected = np.count_nonzero(flows[:, conduits], axis=1)
    if collected.max() > 1:
        government = int(collected.argmax())
        start[conduits & (flows[government] > 0)] = np.eye(len(_KINDS))[_KINDS.index("tax")]
        start[government] = np.eye(len(_KINDS))[_KINDS.index("government")]
    return start


def _iterate_beliefs(flows: Floats, prior: Floats, start: Floats) -> Ints:
    """Updates each account's probabilities of the kinds from its partners', and returns the likeliest kinds."""
    belief = _softmax(8 * start)
    for sharpness in np.linspace(6, 20, 20):
        scores = _scores(_by_kind(flows, belief), belief, prior + 0.3 * (start - prior))
        belief = 0.5 * belief + 0.5 * _softmax(sharpness * scores)
    return belief.argmax(axis=1)


def _improve_singly(flows: Floats, prior: Floats, kinds: Ints, doubtful: Flags) -> tuple[float, Ints]:
    """Changes one doubtful account's kind at a time, while the fit of all accounts together improves."""
    belief = np.eye(len(_KINDS))[kinds]
    sides = _by_kind(flows, belief)
    best = _fit(sides, belief, prior)
    institutions = np.flatnonzero(doubtful & (kinds > _KINDS.index("sector")))
    for index in [*institutions, *institutions] if len(institutions) * len(flows) < 10_000 else []:
        for kind in np.eye(len(_KINDS)):
            trial = belief.copy()
            trial[index] = kind
            moved = [
                np.maximum(side + np.outer(partners, kind - belief[index]), 0)
                for side, partners in zip(sides, (flows[:, index], flows[index]))
            ]
            if (fit := _fit(moved, trial, prior)) > best + 1e-6:
                best = fit
                belief = trial
                sides = moved
    return best, belief.argmax(axis=1)


def _fit(sides: list[Floats], belief: Floats, prior: Floats) -> float:
    """Scores all accounts' kinds together, with a bonus for having a government, investment and a rest of the world."""
    return float((_scores(sides, belief, prior) * belief).sum() + 0.8 * belief[:, _ONE_OF_A_KIND].any(axis=0).sum())


def _by_kind(flows: Floats, belief: Floats) -> list[Floats]:
    """Returns what each account receives from each kind, and what it pays to each."""
    return [flows @ belief, flows.T @ belief]


def _scores(sides: list[Floats], belief: Floats, prior: Floats) -> Floats:
    """Scores each kind for each account, by its name and by how typical of that kind its partners are."""
    scores = prior.copy()
    for side, profile in zip(sides, _PROFILES):
        shares = side / np.maximum(side.sum(axis=1, keepdims=True), 1e-30)
        scores += np.sqrt(shares) @ np.sqrt(profile).T - 1.5 * shares @ (profile == 0).T
    others = belief[:, _ONE_OF_A_KIND].sum(axis=0) - belief[:, _ONE_OF_A_KIND]
    scores[:, _ONE_OF_A_KIND] -= 0.4 * np.minimum(others, 1)
    return scores


def _softmax(scores: Floats) -> Floats:
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


def _trust_clear_names(kinds: Ints, hints: list[list[Role]], flows: Floats) -> None:
    """Flows that are unusual for a role do not overrule its name, so long as they are possible."""

    def deals_only_with(side: Floats, *allowed: str) -> bool:
        return bool(np.isin(kinds[side > 0], [_KINDS.index(kind) for kind in allowed]).all())

    goods = ("commodity", "sector")
    are_named = sum(bool(hinted) for hinted, kind in zip(hints, kinds) if _KINDS[kind] in ("household", "factor")) > 1
    for index, hinted in enumerate(hints):
        kind = _KINDS[kinds[index]]
        paid = flows[:, index]
        first = hinted[0] if hinted else None
        if first in TAXES and kind not in ("tax", "activity") and deals_only_with(paid, "government", "tax", "world"):
            pays_government = paid[kinds == _KINDS.index("government")].any() or not paid.any()
            kinds[index] = (
                _KINDS.index("tax") if pays_government and (flows[index].any() or kind != "commodity") else kinds[index]
            )
        elif first in MARGINS and kind != "margin" and deals_only_with(paid, *goods, "world") and paid.any():
            kinds[index] = _KINDS.index("margin")
        elif kind == "stocks" and Role.INVESTMENT in hinted and Role.STOCKS not in hinted:
            kinds[index] = _KINDS.index("investment")
        elif kind == "world" and are_named and not hinted and deals_only_with(paid + flows[index], "sector"):
            kinds[index] = _KINDS.index("sector")


def _find_factor_taxes(accounts: Sequence[str], stated: Mapping[str, Role], kinds: Ints, flows: Floats) -> None:
    """Finds taxes on a factor's use that are named after the factor. Unlike it, they pay only the government."""
    private = flows[kinds != _KINDS.index("government")].sum(axis=0) > 0
    factors = {
        index: accounts[index].rpartition(".")[2] for index in np.flatnonzero(kinds == _KINDS.index("factor")).tolist()
    }
    owned = {code for index, code in factors.items() if private[index]}
    for index, code in factors.items():
        if not private[index] and code in owned and accounts[index] not in stated:
            kinds[index] = _KINDS.index("tax")


def _role_within_kind(index: int, kinds: Ints, hints: list[list[Role]], flows: Floats) -> Role:
    """Returns the role within an account's kind: which factor, which margin, which tax."""
    kind = _KINDS[kinds[index]]
    named = [role for role in hints[index] if _kind(role) == kinds[index]]
    if len(hints[index]) == 1 and named and named[0] is not Role.ACTIVITY_TAX:
        return named[0]
    if kind == "tax":
        specific = [role for role in named if role is not Role.ACTIVITY_TAX]
        has_tariff = any(Role.TARIFF in roles for roles, other_kind in zip(hints, kinds) if other_kind == kinds[index])
        return specific[0] if specific else _tax_by_payers(index, kinds, flows, not named and not has_tariff)
    if named:
        return named[0]
    if kind == "factor":
        # Wages go to households; profits go to firms, the government and abroad as well.
        factors = np.flatnonzero(kinds == kinds[index])
        to_households = flows[kinds == _KINDS.index("household")][:, factors].sum(axis=0)
        share = to_households / np.maximum(flows[:, factors].sum(axis=0), 1e-30)
        own_share = share[factors == index][0]
        return Role.LABOUR if own_share >= min(0.9, share.max()) else Role.CAPITAL
    return Role(kind)


def _tax_by_payers(index: int, kinds: Ints, flows: Floats, may_be_tariff: bool) -> Role:
    payer = _KINDS[int(np.bincount(kinds, flows[index], len(_KINDS)).argmax())]
    if payer == "commodity":
        imported = flows[kinds == _KINDS.index("world")].sum(axis=0) > 0
        only_on_imports = may_be_tariff and imported[flows[index] > 0].all()
        return Role.TARIFF if only_on_imports else Role.SALES_TAX
    by_payer = {"household": Role.DIRECT_TAX, "firm": Role.DIRECT_TAX, "factor": Role.FACTOR_TAX}
    return by_payer.get(payer, Role.ACTIVITY_TAX)


def _looks_transposed(hints: list[list[Role]], flows: Floats) -> bool:
    """Labour pays households, never the other way round."""
    labour = np.array([bool(roles) and roles[0] is Role.LABOUR for roles in hints], dtype=bool)
    households = np.array([bool(roles) and roles[0] is Role.HOUSEHOLD for roles in hints], dtype=bool)
    return bool(flows[labour][:, households].sum() > 10 * flows[households][:, labour].sum())


def _named_conduits(values: Floats, hints: Sequence[Sequence[Role]], is_stated: Sequence[bool]) -> dict[int, Role]:
    """Finds the conduits that are stated, or whose names suggest it and whose flows allow it."""

    def named(roles: set[Role] | frozenset[Role]) -> Floats:
        return np.array([bool(hinted) and hinted[0] in roles for hinted in hints], dtype=float)

    government = named({Role.GOVERNMENT})
    factors = named(FACTORS)
    savings = named({Role.INVESTMENT})
    found = {}
    for index, hinted in enumerate(hints):
        receipts, payments = np.abs(values[index]), np.abs(values[:, index])
        role = next((role for role in hinted if role in CONDUITS), None)
        is_possible = {
            # The government funds a subsidy account. An account that collects negative taxes is a tax account.
            Role.SUBSIDY: receipts @ government > 0.5 * receipts.sum() and not payments @ factors,
            Role.DEPRECIATION: payments @ savings > 0.5 * payments.sum(),
            Role.REGIONAL_HOUSEHOLD: payments @ government > 0,
            Role.TRANSFER: _is_among_institutions(receipts + payments, hints) and receipts.any(),
        }
        if role is not None and (is_stated[index] or is_possible[role]):
            found[index] = role
    return found


def _is_among_institutions(dealings: Floats, hints: Sequence[Sequence[Role]]) -> bool:
    institutions = PRIVATE | FACTORS | {Role.GOVERNMENT, Role.WORLD, Role.INVESTMENT, Role.TRANSFER}
    known = np.array([not institutions.isdisjoint(hinted) for hinted in hints])
    partners = np.flatnonzero(dealings)
    return len(partners) > 1 and known[partners].mean() > 0.6 and dealings[known].sum() > 0.5 * dealings.sum()


def _unnamed_conduits(values: Floats, roles: Mapping[str, Role], stated: Mapping[str, Role]) -> dict[str, Role]:
    """Finds households and firms that send all their income abroad, and so only stand for foreigners."""
    abroad = np.array([role is Role.WORLD for role in roles.values()])
    return {
        account: Role.TRANSFER
        for index, (account, role) in enumerate(roles.items())
        if role in PRIVATE
        and account not in stated
        and values[abroad, index].any()
        and not values[~abroad, index].any()
    }
