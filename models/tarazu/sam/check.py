"""Everything that is worth knowing about a SAM before it is used."""

import json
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
from tarazu.support.messages import Message, join

_TRANSPOSED = Message(
    "The matrix looks transposed: households pay labour, where labour should pay households. In a SAM the "
    "column pays the row. Add --transpose, or transpose = true in a run file."
)


@dataclass(frozen=True)
class SamCheck:
    """The result of `check_sam`. A gap is an account's receipts less its payments.

    Attributes:
        file: The file that was read, or None for a SAM that was made in Python.
        sheet: The sheet that was read, or None if the file has no sheets.
        range: The cells that hold the numbers, such as "B4:M15".
        form: How the file was read: square or long, and the encoding and delimiter of a text file.
        accounts: The number of accounts.
        total: The sum of all cells.
        balanced: Whether every gap is within a millionth of its account's total.
        largest_gap: The size of the largest gap, in the SAM's units.
        gaps: The gap of each account that does not balance, the largest first.
        suspects: The cells most likely to be mistyped, the likeliest first.
        roles: The role of each account, as stated or guessed.
        roles_from_flows_alone: The accounts whose names do not settle their roles. Check these.
        looks_transposed: Whether the rows seem to pay the columns, which is the wrong way round.
        empty_accounts: The accounts that have no entries.
        one_sided_accounts: The unbalanced accounts that only receive or only pay.
        negatives: The negative cells, each as a dict of row, column and value.
        gdp: GDP at market prices, by "production", "income" and "spending".
        notes: What was left out or assumed in reading, and what a run would rearrange.
    """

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
        """Returns what `tarazu sam check --json` prints: plain dicts, lists, numbers and English text."""
        return dict(json.loads(json.dumps(asdict(self))))


def check_sam(sam: Sam) -> SamCheck:
    """Reports a SAM's gaps and their likely causes, its roles, its odd cells and its GDP.

    Args:
        sam: The SAM to check. An unbalanced one is reported, and raises no error.

    Returns:
        The findings, such as `balanced`, `gaps` and `suspects`. Their `to_dict()` gives all of them.
    """
    receives = sam.values.any(axis=1)
    pays = sam.values.any(axis=0)
    gaps = sam.gaps
    unbalanced = sam.unbalanced
    standard, steps = standardise(sam)
    remarks = (
        [_TRANSPOSED] if sam.guess.looks_transposed else [Message("In a run: {step}", step=step) for step in steps]
    )
    return SamCheck(
        file=str(sam.origin.path) if sam.origin.path else None,
        sheet=sam.origin.sheet,
        range=sam.origin.block,
        form=sam.origin.form,
        accounts=len(sam.accounts),
        total=float(sam.values.sum()),
        balanced=not unbalanced.any(),
        largest_gap=float(np.abs(gaps).max()),
        gaps={
            sam.accounts[index]: float(gaps[index])
            for index in np.argsort(-np.abs(gaps), kind="stable")
            if unbalanced[index]
        },
        suspects=find_suspects(sam),
        roles={account: role.value for account, role in sam.roles.items()},
        roles_from_flows_alone=sam.doubtful,
        looks_transposed=sam.guess.looks_transposed,
        empty_accounts=[sam.accounts[index] for index in np.flatnonzero(~receives & ~pays)],
        one_sided_accounts=[sam.accounts[index] for index in np.flatnonzero((receives != pays) & unbalanced)],
        negatives=[
            {"row": sam.accounts[row], "column": sam.accounts[column], "value": float(sam.values[row, column])}
            for row, column in np.argwhere(sam.values < 0)
        ],
        gdp=gdp_three_ways(standard),
        notes=[*sam.origin.notes, *mention(sam), *remarks],
    )


def refuse_if_transposed(sam: Sam) -> None:
    if sam.guess.looks_transposed:
        raise InputError(join([sam.origin.place, _TRANSPOSED], ": "))


def gdp_three_ways(sam: Sam) -> dict[str, float]:
    """Returns GDP at market prices by production, income and spending. They agree in a balanced SAM."""

    def paid(to: Collection[Role], by: Collection[Role]) -> float:
        return float(sam.values[np.ix_(sam.having(to), sam.having(by))].sum())

    supply = PRODUCERS | GOODS | MARGINS
    public = TAXES | {Role.GOVERNMENT}
    buyers = PRIVATE | {Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS, Role.WORLD}
    sales = paid(PRODUCERS, set(Role) - TAXES) - paid({Role.WORLD}, PRODUCERS)
    on_purchases = sum(
        float(sam.values[np.ix_(sam.having({tax}), sam.having({buyer}))].sum())
        for tax in TAXES
        for buyer in (Role.HOUSEHOLD, Role.GOVERNMENT, Role.INVESTMENT)
        if is_purchase_tax(tax, buyer, sam.has_direct_tax)
    )
    return {
        "production": sales - paid(supply, PRODUCERS) + paid(public, supply - PRODUCERS) + on_purchases,
        "income": paid(FACTORS | PRIVATE | {Role.INVESTMENT}, supply) + paid(public, supply) + on_purchases,
        "spending": paid(supply, buyers) - paid({Role.WORLD}, supply) + on_purchases,
    }
