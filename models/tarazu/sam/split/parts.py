"""Which accounts a split divides, and the names and shares of their parts."""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from tarazu.sam.matrix import Sam
from tarazu.sam.names import is_plain_total, without_role_prefix
from tarazu.sam.roles import FACTORS, GOODS, PRIVATE, PRODUCERS, Role
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message, join
from tarazu.support.text import fold, split_names, tidy
from tarazu.tables.numbers import given_number

_MAY_BE_SPLIT = PRODUCERS | GOODS | FACTORS | PRIVATE
_PAIR = [Role.ACTIVITY, Role.COMMODITY]
_FRACTION = re.compile(r"\s*([0-9]+)\s*/\s*([1-9][0-9]*)\s*")
_SEPARATORS = "-_. "


def accounts_to_split(sam: Sam, named: str | Sequence[str]) -> list[str]:
    """Returns one account, or an activity and then its commodity."""
    if not isinstance(named, str):
        names = list(named)
    elif fold(named) in map(fold, sam.accounts):
        names = [named]
    else:
        sharing = [name for name in sam.accounts if fold(without_role_prefix(name)) == fold(named)]
        names = [name for name in sharing if sam.roles[name] in _PAIR] or split_names(named)
    accounts = sorted({sam.accounts[sam.position(name)] for name in names}, key=lambda name: sam.roles[name])
    roles = [sam.roles[account] for account in accounts]
    if len(accounts) != 1 and (roles != _PAIR or not sam[accounts[0], accounts[1]]):
        raise InputError(
            Message(
                "Name one account to split, or an activity and a commodity that it makes, not: {names}.",
                names=join(accounts, ", "),
            )
        )
    if roles[0] not in _MAY_BE_SPLIT:
        raise InputError(
            Message(
                "{account} has the role {role}. Only a sector, a factor, a household or a firm can be split. If the "
                "role is wrong, correct it (tarazu sam roles).",
                account=accounts[0],
                role=roles[0].label,
            )
        )
    if not sam.values[sam.position(accounts[0])].any():
        raise InputError(Message("{account} is empty, so there is nothing to split.", account=accounts[0]))
    return accounts


def read_shares(given: Mapping[str, float | str], notes: list[str]) -> dict[str, float]:
    """Returns shares that add up to 1. They may be written as 0.25, 25% or 1/4, or as numbers that add up to 100."""
    shares, errors = {}, InputErrors()
    for name, written in given.items():
        with errors.gather():
            fraction = _FRACTION.fullmatch(written) if isinstance(written, str) else None
            place = Message("The share of {part}", part=name)
            share = int(fraction[1]) / int(fraction[2]) if fraction else given_number(written, place, percent=True)
            if share <= 0:
                raise InputError(
                    Message("{place} is {share:g}. Give each part a share above 0.", place=place, share=share)
                )
            shares[tidy(str(name))] = share
    if len(given) < 2:
        errors.add(Message("A split needs two parts or more, like: skilled=0.3 unskilled=0.7"))
    errors.raise_if_any()
    total = sum(shares.values())
    miss = min(abs(total - 1), abs(total / 100 - 1))
    # Three shares of 0.333 are meant to be thirds.
    if miss > 1.001e-3:
        raise InputError(
            Message(
                "The shares add up to {total:g}, and must add up to 1, or 100%: {shares}. Correct one of them.",
                total=total,
                shares=join((f"{name}={share:g}" for name, share in shares.items()), ", "),
            )
        )
    if miss > 1e-9:
        notes.append(Message("The shares add up to {total:g}, so each was divided by that.", total=total))
    return {name: share / total for name, share in shares.items()}


def name_parts(sam: Sam, accounts: list[str], words: list[str]) -> dict[str, list[str]]:
    """Returns the names of each account's parts. Those of an activity and its commodity keep their prefixes."""
    if len(accounts) == 1:
        parts = {accounts[0]: words}
    else:
        prefixes, suffixes = _affixes(accounts)
        if prefixes[0].endswith(tuple(_SEPARATORS)):
            words = [word.removeprefix(prefixes[0]).removeprefix(prefixes[1]) for word in words]
        parts = {
            account: [prefix + word + suffix for word in words]
            for account, prefix, suffix in zip(accounts, prefixes, suffixes)
        }
    errors = InputErrors()
    taken = {fold(name) for name in (*sam.accounts, *sam.groups) if name not in accounts}
    for name in (name for names in parts.values() for name in names):
        if not name or fold(name) in taken or is_plain_total(name):
            errors.add(Message("The name '{name}' is not free. Give the part another.", name=name))
        taken.add(fold(name))
    errors.raise_if_any()
    return parts


def _affixes(accounts: list[str]) -> tuple[list[str], list[str]]:
    """Returns what stands before and after the stem that two names share, or a- and c- if they share none."""
    activity, commodity = accounts
    match = SequenceMatcher(None, activity, commodity).find_longest_match()
    stem = activity[match.a : match.a + match.size].strip(_SEPARATORS)
    if 2 * len(stem) < min(map(len, accounts)) - 2 or len(stem) < 2:
        return ["a-", "c-"], ["", ""]
    pieces = [name.rpartition(stem) for name in accounts]
    return [before for before, _, _ in pieces], [after for _, _, after in pieces]
