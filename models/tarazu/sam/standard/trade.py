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
    """Lets only goods pay for margins, and lets margins buy only goods."""
    buyers = PRIVATE | {Role.WORLD, Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS}
    for world, margin in ledger.noting(_MARGIN_IMPORTS, ledger.cells({Role.WORLD}, MARGINS)):
        values = ledger.values
        borne = values[margin] * [role in GOODS for role in ledger.roles]
        bought = min(values[world, margin], borne.sum())
        values[world] += bought / (borne.sum() or 1) * borne
        values[margin] -= bought / (borne.sum() or 1) * borne
        values[world, margin] -= bought
        # What the world both sells and buys is netted.
        ledger.reverse((world, margin))
        ledger.remove_if_empty(margin)
    for margin, buyer in ledger.noting(_MARGIN_SALES, ledger.cells(MARGINS, buyers)):
        ledger.bypass(margin, [buyer])
        ledger.remove_if_empty(margin)


def _stems(name: str) -> set[str]:
    """Returns a name without the marks of imports, exports or commodities, in each way that it can be read."""
    return {
        fold(_MARKED.sub("", name)),
        *([fold(name)[1:]] if re.match(r"[cdemx][A-Za-z]{2,}$", name, re.IGNORECASE) else []),
    }


def _goods_by_name(ledger: Ledger, accounts: list[int], goods: list[int], side: str) -> dict[int, int]:
    """Finds the good of each account of imports or exports, where exactly one good shares its name's stem."""
    by_stem = defaultdict(set)
    for index in goods:
        for stem in _stems(ledger.names[index]):
            by_stem[stem].add(index)
    found = {
        index: set().union(*(by_stem[stem] for stem in _stems(ledger.names[index])))
        for index in accounts
        if _OF_TRADE[side].search(ledger.names[index])
    }
    return {index: min(others) for index, others in found.items() if len(others) == 1}


def _is_made(ledger: Ledger, index: int) -> bool:
    return ledger.roles[index] is Role.SECTOR or any(
        ledger.roles[other] in PRODUCERS for other in ledger.receivers(index)
    )


def _merge(ledger: Ledger, pairs: dict[int, int], note: Message, tax: Role, margin: Role) -> None:
    """Merges accounts of imports or exports into their goods. Their taxes and margins stay with that side of trade."""
    if pairs:
        ledger.notes.append(
            note.format(
                pairs=some(f"{ledger.names[separate]} -> {ledger.names[good]}" for separate, good in pairs.items())
            )
        )
    government = ledger.first(Role.GOVERNMENT)
    for index, good in pairs.items():
        for other in ledger.receivers(index):
            role = ledger.roles[other]
            is_general = role is Role.GOVERNMENT or (
                role in TAXES and role is not tax and (tax is Role.EXPORT_TAX or role is Role.ACTIVITY_TAX)
            )
            if government is not None and is_general:
                ledger.change_tax_account((other, index), ledger.account_for(tax), government)
            elif role is Role.MARGIN or (role in GOODS and other != good):
                margin_account = ledger.account_for(margin)
                ledger.reroute((other, index), margin_account)
                if role is Role.MARGIN:
                    ledger.bypass(other, [margin_account])
        ledger.merge(index, good)


def merge_imports(ledger: Ledger) -> None:
    goods = ledger.having(GOODS)
    made = [index for index in goods if _is_made(ledger, index)]
    imported = [
        index
        for index in goods
        if index not in made and any(ledger.roles[receiver] is Role.WORLD for receiver in ledger.receivers(index))
    ]
    pairs, inputs = _goods_by_name(ledger, imported, made, "imports"), []
    for index in imported:
        payers = ledger.payers(index)
        if len(payers) == 1 and payers[0] in made and ledger.roles[payers[0]] is Role.COMMODITY:
            pairs[index] = payers[0]
        elif payers != [pairs.get(index)]:
            inputs += [(index, payer) for payer in payers if payer in made and ledger.roles[payer] is Role.COMMODITY]
    for imports, good in ledger.noting(_AS_INPUTS, inputs):
        ledger.spread((imports, good), ledger.values[:, good] * [role is Role.ACTIVITY for role in ledger.roles])
    _merge(ledger, pairs, _IMPORTS, Role.TARIFF, Role.IMPORT_MARGIN)


def merge_exports(ledger: Ledger) -> None:
    goods = ledger.having(GOODS)
    exported = [
        index
        for index in goods
        if ledger.roles[index] is Role.COMMODITY
        and [ledger.roles[payer] for payer in ledger.payers(index)] == [Role.WORLD]
    ]
    others = [index for index in goods if index not in exported]
    pairs = _goods_by_name(ledger, exported, others, "exports")
    for index in [index for index in exported if index not in pairs and not _is_made(ledger, index)]:
        if sources := [other for other in ledger.receivers(index) if other in others]:
            pairs[index] = max(sources, key=lambda other: ledger.values[other, index])
    _merge(ledger, pairs, _EXPORTS, Role.EXPORT_TAX, Role.EXPORT_MARGIN)
