"""What each cell of a SAM means, from the roles of the account that pays and the one that receives."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from enum import Enum, auto
from functools import cache
from typing import TypeVar

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, MARGINS, PRIVATE, PRODUCERS, TAXES, Role, is_purchase_tax
from tarazu.sam.unfit import UnfitSamError
from tarazu.support.messages import Message, join
from tarazu.support.text import amount


class Flow(Enum):
    MARKETED_OUTPUT = auto()
    DIRECT_EXPORTS = auto()
    HOME_CONSUMPTION = auto()
    INTERMEDIATE = auto()
    FACTOR_USE = auto()
    EXPORTS = auto()
    IMPORTS = auto()
    MARGIN = auto()
    MARGIN_INPUT = auto()
    CONSUMPTION = auto()
    GOVERNMENT_DEMAND = auto()
    INVESTMENT_DEMAND = auto()
    STOCK_CHANGE = auto()
    STOCK_FINANCE = auto()
    FACTOR_INCOME = auto()
    TRANSFER = auto()
    GOVERNMENT_TRANSFER = auto()
    FROM_WORLD = auto()
    TO_WORLD = auto()
    SAVING = auto()
    BORROWING = auto()
    PURCHASE_TAX = auto()
    IMPORT_CHARGE = auto()
    PAYROLL_TAX = auto()
    TAX_REVENUE = auto()
    OWN_PAYMENT = auto()


Cells = dict[Flow | Role, dict[tuple[str, str], float]]
"""By meaning, then by (row, column). A tax payment's meaning is the role of that tax."""

Found = TypeVar("Found")
Rules = Sequence[tuple[Collection[Role], Collection[Role], Found]]

_GOVERNMENT, _WORLD, _INVESTMENT = {Role.GOVERNMENT}, {Role.WORLD}, {Role.INVESTMENT}
_SAVERS = PRIVATE | _GOVERNMENT | _WORLD
# Each rule has who receives, who pays, and the meaning. The first rule that fits counts.
_MEANINGS = (
    (GOODS, PRODUCERS, Flow.INTERMEDIATE),
    (MARGINS, {Role.ACTIVITY}, Flow.INTERMEDIATE),
    ({Role.ACTIVITY}, {Role.COMMODITY}, Flow.MARKETED_OUTPUT),
    ({Role.ACTIVITY}, _WORLD, Flow.DIRECT_EXPORTS),
    ({Role.ACTIVITY}, {Role.HOUSEHOLD}, Flow.HOME_CONSUMPTION),
    (FACTORS, PRODUCERS, Flow.FACTOR_USE),
    (GOODS, _WORLD, Flow.EXPORTS),
    (_WORLD, GOODS, Flow.IMPORTS),
    (MARGINS | GOODS, GOODS, Flow.MARGIN),
    (GOODS, MARGINS, Flow.MARGIN_INPUT),
    (GOODS, {Role.HOUSEHOLD}, Flow.CONSUMPTION),
    (GOODS, _GOVERNMENT, Flow.GOVERNMENT_DEMAND),
    (GOODS, _INVESTMENT, Flow.INVESTMENT_DEMAND),
    (GOODS, {Role.STOCKS}, Flow.STOCK_CHANGE),
    ({Role.STOCKS}, _INVESTMENT, Flow.STOCK_FINANCE),
    (PRIVATE | _GOVERNMENT | _INVESTMENT, FACTORS, Flow.FACTOR_INCOME),
    (PRIVATE | _GOVERNMENT, PRIVATE, Flow.TRANSFER),
    (PRIVATE | _GOVERNMENT, _GOVERNMENT, Flow.GOVERNMENT_TRANSFER),
    (PRIVATE | _GOVERNMENT | FACTORS, _WORLD, Flow.FROM_WORLD),
    (_WORLD, PRIVATE | _GOVERNMENT | FACTORS, Flow.TO_WORLD),
    (_INVESTMENT, _SAVERS, Flow.SAVING),
    (_SAVERS, _INVESTMENT, Flow.BORROWING),
    (_GOVERNMENT, TAXES, Flow.TAX_REVENUE),
)
_REMEDIES = (
    (PRODUCERS, PRODUCERS, Message("If these accounts both produce and sell, give them the role sector.")),
    (TAXES, set(Role), Message("If this is a tax on goods, move it to the column of the commodity that bears it.")),
)


def classify_cells(sam: Sam, commodity_tax: Role) -> Cells:
    """Gives every non-zero cell a meaning, or refuses it by name."""
    roles = list(sam.roles.values())
    in_use = sam.values.any(axis=0) | sam.values.any(axis=1)
    has_direct_tax = bool((sam.having({Role.DIRECT_TAX}) & in_use).any())

    @cache
    def meaning_of(receiver: Role, payer: Role) -> Flow | Role | None:
        if is_purchase_tax(receiver, payer, sam.has_direct_tax):
            return Flow.PURCHASE_TAX
        return _tax(receiver, payer, commodity_tax, has_direct_tax) or _look_up(_MEANINGS, receiver, payer)

    cells: Cells = defaultdict(dict)
    meaningless: dict[tuple[str, str], str] = {}
    for row, column in np.argwhere(sam.values).tolist():
        cell = (sam.accounts[row], sam.accounts[column])
        meaning = meaning_of(roles[row], roles[column])
        if meaning is None and row == column and roles[row] not in PRODUCERS:
            meaning = Flow.OWN_PAYMENT
        if meaning is None:
            meaningless[cell] = _refusal(sam, row, column)
        else:
            cells[meaning][cell] = float(sam.values[row, column])
    if meaningless:
        raise UnfitSamError(sam, list(meaningless.values()), cells=list(meaningless))
    return cells


def _refusal(sam: Sam, row: int, column: int) -> Message:
    receiver, payer = sam.roles[sam.accounts[row]], sam.roles[sam.accounts[column]]
    fault = Message(
        "{place}, {cell}: the model has no payment from the role {payer} to the role {receiver} ({value}).",
        place=sam.origin.place,
        cell=sam.cell_name(row, column),
        payer=payer,
        receiver=receiver,
        value=amount(float(sam.values[row, column])),
    )
    remedies = (_look_up(_REMEDIES, receiver, payer), Message("If a role is wrong, correct it (tarazu sam roles)."))
    return join([fault, *(remedy for remedy in remedies if remedy)])


def _look_up(rules: Rules[Found], receiver: Role, payer: Role) -> Found | None:
    return next((found for receivers, payers, found in rules if receiver in receivers and payer in payers), None)


def _tax(receiver: Role, payer: Role, commodity_tax: Role, has_direct_tax: bool) -> Role | None:
    """The tax that a payment is, if it is one. Who pays decides that, more than who collects."""
    if receiver is Role.GOVERNMENT:
        if payer is Role.COMMODITY or (payer is Role.SECTOR and commodity_tax is Role.TARIFF):
            return commodity_tax
        if payer is Role.HOUSEHOLD and not has_direct_tax:
            return Role.DIRECT_TAX
        return Role.ACTIVITY_TAX if payer in PRODUCERS else None
    if receiver not in TAXES:
        return None
    if payer in GOODS and receiver in (Role.TARIFF, Role.EXPORT_TAX, Role.SALES_TAX):
        return receiver
    if payer in PRODUCERS:
        return receiver if receiver is Role.VALUE_ADDED_TAX else Role.ACTIVITY_TAX
    if payer is Role.COMMODITY:
        return Role.SALES_TAX
    if payer in FACTORS:
        return Role.FACTOR_TAX
    return Role.DIRECT_TAX if payer in PRIVATE else None
