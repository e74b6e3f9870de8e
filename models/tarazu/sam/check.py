"""Everything that is worth knowing about a SAM before it is used."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from tarazu.sam.assumptions import mention
from tarazu.sam.gaps import Suspect, find_suspects
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, MARGINS, PRIVATE, PRODUCERS, TAXES, Role, is_purchase_tax
from tarazu.sam.standard import standardise
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

_TRANSPOSED = Message(
    "The matrix looks transposed: households pay labour, where labour should pay households. In a SAM the "
    "column pays the row. Add --transpose, or transpose = true in a run file."
)


@dataclass(frozen=True)
class SamCheck:
    """What `tarazu sam check` reports. A gap is an account's receipts less its payments."""

    file: str | None
    sheet: str | None
    range: str
    form: str
    accounts: int
    total: float
    balanced: bool
    largest_gap: float
    gaps: dict[str, float]
    suspects: list[Suspect]
    roles: dict[str, str]
    roles_from_flows_alone: list[str]
    looks_transposed: bool
    empty_accounts: list[str]
    one_sided_accounts: list[str]
    negatives: list[dict[str, Any]]
    gdp: dict[str, float]
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def check_sam(sam: Sam) -> SamCheck:
    """Gaps and their likely causes, roles, empty accounts, negative cells and GDP three ways."""
    receives, pays, gaps = sam.values.any(axis=1), sam.values.any(axis=0), sam.gaps
    unbalanced, (standard, steps) = sam.unbalanced, standardise(sam)
    return SamCheck(
        file=str(sam.origin.path) if sam.origin.path else None,
        sheet=sam.origin.sheet,
        range=sam.origin.block,
        form=sam.origin.form,
        accounts=len(sam.accounts),
        total=float(sam.values.sum()),
        balanced=not unbalanced.any(),
        largest_gap=float(np.abs(gaps).max()),
        gaps={sam.accounts[at]: float(gaps[at]) for at in np.argsort(-np.abs(gaps), kind="stable") if unbalanced[at]},
        suspects=find_suspects(sam),
        roles={account: role.value for account, role in sam.roles.items()},
        roles_from_flows_alone=sam.doubtful,
        looks_transposed=sam.guess.looks_transposed,
        empty_accounts=[sam.accounts[at] for at in np.flatnonzero(~receives & ~pays)],
        one_sided_accounts=[sam.accounts[at] for at in np.flatnonzero((receives != pays) & unbalanced)],
        negatives=[
            {"row": sam.accounts[row], "column": sam.accounts[column], "value": float(sam.values[row, column])}
            for row, column in np.argwhere(sam.values < 0)
        ],
        gdp=gdp_three_ways(standard),
        notes=[
            *sam.origin.notes,
            *mention(sam),
            *(
                [_TRANSPOSED]
                if sam.guess.looks_transposed
                else [Message("In a run: {step}", step=step) for step in steps]
            ),
        ],
    )


def refuse_if_transposed(sam: Sam) -> None:
    if sam.guess.looks_transposed:
        raise InputError(f"{sam.origin.place}: {_TRANSPOSED}")


def gdp_three_ways(sam: Sam) -> dict[str, float]:
    """GDP at market prices. The three agree where the activities and commodities balance."""

    def paid(to: Collection[Role], by: Collection[Role]) -> float:
        return float(sam.values[np.ix_(sam.having(to), sam.having(by))].sum())

    supply = PRODUCERS | GOODS | MARGINS
    state = TAXES | {Role.GOVERNMENT}
    buyers = PRIVATE | {Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS, Role.WORLD}
    sales = paid(PRODUCERS, set(Role) - TAXES) - paid({Role.WORLD}, PRODUCERS)
    on_purchases = sum(
        float(sam.values[np.ix_(sam.having({tax}), sam.having({buyer}))].sum())
        for tax in TAXES
        for buyer in (Role.HOUSEHOLD, Role.GOVERNMENT, Role.INVESTMENT)
        if is_purchase_tax(tax, buyer, sam.has_direct_tax)
    )
    return {
        "production": sales - paid(supply, PRODUCERS) + paid(state, supply - PRODUCERS) + on_purchases,
        "income": paid(FACTORS | PRIVATE | {Role.INVESTMENT}, supply) + paid(state, supply) + on_purchases,
        "spending": paid(supply, buyers) - paid({Role.WORLD}, supply) + on_purchases,
    }
