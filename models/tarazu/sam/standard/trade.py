"""Separate accounts for a good's imports or exports, and margins that are sold or bought abroad."""

import re
from collections import defaultdict

from tarazu.sam.roles import GOODS, MARGINS, PRIVATE, PRODUCERS, TAXES, Role
from tarazu.sam.standard.ledger import Ledger
from tarazu.support.messages import Message
from tarazu.support.text import fold, some

_MARKERS = r"[micdxe]|com|commodit(?:y|ies)|dom(?:estic)?|imp(?:ort(?:s|ed)?)?|exp(?:ort(?:s|ed)?)?|واردات|صادرات|کالای"
_MARKED = re.compile(rf"^(?:{_MARKERS})(?: of)?[\W_]+|[\W_]+(?:{_MARKERS})\W*$", re.IGNORECASE)
_OF_TRADE = {
    "imports": re.compile(r"^m(?![a-z])|^m[a-z]{2,}$|(?<![a-z])(m\W*$|imp)|وارد", re.IGNORECASE),
    "exports": re.compile(r"^[xe](?![a-z])|^[xe][a-z]{2,}$|(?<![a-z])([xe]\W*$|exp)|صادر", re.IGNORECASE),
}
_MARGIN_SALES = Message("Margins that are bought by others than goods are purchases of the services in them: {cells}.")
_MARGIN_IMPORTS = Message("Margins that are bought abroad are part of the imports that bear them: {cells}.")
_AS_INPUTS = Message("What goods pay for other goods' imports is an input of the activities that make them: {cells}.")
_IMPORTS = Message("Each account of imports was merged with its good, so that armington applies: {pairs}.")
_EXPORTS = Message("Each account of exports was merged with its good, so that cet applies: {pairs}.")


def settle_margins(ledger: Ledger) -> None:
    buyers = PRIVATE | {Role.WORLD, Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS}
    for world, margin in ledger.say(_MARGIN_IMPORTS, ledger.cells({Role.WORLD}, MARGINS)):
        values = ledger.values
        borne = values[margin] * [role in GOODS for role in ledger.roles]
        bought = min(values[world, margin], borne.sum())
        values[world] += bought / (borne.sum() or 1) * borne
        values[margin] -= bought / (borne.sum() or 1) * borne
        values[world, margin] -= bought
        # What the world both sells and buys is netted.
        ledger.reverse((world, margin))
        ledger.remove_if_empty(margin)
    for margin, buyer in ledger.say(_MARGIN_SALES, ledger.cells(MARGINS, buyers)):
        ledger.bypass(margin, [buyer])
        ledger.remove_if_empty(margin)


def _stems(name: str) -> set[str]:
    return {
        fold(_MARKED.sub("", name)),
        *([fold(name)[1:]] if re.match(r"[cdemx][A-Za-z]{2,}$", name, re.IGNORECASE) else []),
    }


def _namesakes(ledger: Ledger, accounts: list[int], goods: list[int], side: str) -> dict[int, int]:
    by_stem = defaultdict(set)
    for at in goods:
        for stem in _stems(ledger.names[at]):
            by_stem[stem].add(at)
    found = {
        at: set().union(*(by_stem[stem] for stem in _stems(ledger.names[at])))
        for at in accounts
        if _OF_TRADE[side].search(ledger.names[at])
    }
    return {at: min(others) for at, others in found.items() if len(others) == 1}


def _is_made(ledger: Ledger, at: int) -> bool:
    return ledger.roles[at] is Role.SECTOR or any(ledger.roles[other] in PRODUCERS for other in ledger.receivers(at))


def _merge(ledger: Ledger, pairs: dict[int, int], note: Message, tax: Role, margin: Role) -> None:
    """What the separate account paid in tax and margins stays with its own side of trade."""
    if pairs:
        ledger.notes.append(
            note.format(pairs=some(f"{ledger.names[a]} -> {ledger.names[b]}" for a, b in pairs.items()))
        )
    state = ledger.first(Role.GOVERNMENT)
    for at, good in pairs.items():
        for other in ledger.receivers(at):
            role, value = ledger.roles[other], ledger.values[other, at]
            is_general = role is Role.GOVERNMENT or (
                role in TAXES and role is not tax and (tax is Role.EXPORT_TAX or role is Role.ACTIVITY_TAX)
            )
            if state is not None and is_general:
                own = ledger.account_for(tax)
                ledger.values[[other, own, state], [at, at, own]] += [-value, value, value]
                ledger.values[state, other] -= value * (other != state)
            elif role is Role.MARGIN or (role in GOODS and other != good):
                own = ledger.account_for(margin)
                ledger.reroute((other, at), own)
                if role is Role.MARGIN:
                    ledger.bypass(other, [own])
        ledger.merge(at, good)


def merge_imports(ledger: Ledger) -> None:
    goods = ledger.having(GOODS)
    made = [at for at in goods if _is_made(ledger, at)]
    imported = [
        at for at in goods if at not in made and any(ledger.roles[o] is Role.WORLD for o in ledger.receivers(at))
    ]
    pairs, inputs = _namesakes(ledger, imported, made, "imports"), []
    for at in imported:
        payers = ledger.payers(at)
        if len(payers) == 1 and payers[0] in made and ledger.roles[payers[0]] is Role.COMMODITY:
            pairs[at] = payers[0]
        elif payers != [pairs.get(at)]:
            inputs += [(at, payer) for payer in payers if payer in made and ledger.roles[payer] is Role.COMMODITY]
    for cell in ledger.say(_AS_INPUTS, inputs):
        ledger.spread(cell, ledger.values[:, cell[1]] * [role is Role.ACTIVITY for role in ledger.roles])
    _merge(ledger, pairs, _IMPORTS, Role.TARIFF, Role.IMPORT_MARGIN)


def merge_exports(ledger: Ledger) -> None:
    goods = ledger.having(GOODS)
    exported = [
        at
        for at in goods
        if ledger.roles[at] is Role.COMMODITY and [ledger.roles[payer] for payer in ledger.payers(at)] == [Role.WORLD]
    ]
    others = [at for at in goods if at not in exported]
    pairs = _namesakes(ledger, exported, others, "exports")
    for at in [at for at in exported if at not in pairs and not _is_made(ledger, at)]:
        if sources := [other for other in ledger.receivers(at) if other in others]:
            pairs[at] = max(sources, key=lambda other: ledger.values[other, at])
    _merge(ledger, pairs, _EXPORTS, Role.EXPORT_TAX, Role.EXPORT_MARGIN)
