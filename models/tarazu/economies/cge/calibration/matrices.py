"""Sums over sparse matrices, which are dicts keyed as in the SAM: the account that receives, then the one that pays."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeVar

Amounts = dict[str, float]
Pairs = dict[tuple[str, str], float]
Value = TypeVar("Value")
Name = TypeVar("Name")


def row_totals(flows: Mapping[tuple[str, str], float]) -> Amounts:
    """What each account receives."""
    totals: Amounts = defaultdict(float)
    for (row, _), value in flows.items():
        totals[row] += value
    return dict(totals)


def column_totals(flows: Mapping[tuple[str, str], float]) -> Amounts:
    """What each account pays."""
    totals: Amounts = defaultdict(float)
    for (_, column), value in flows.items():
        totals[column] += value
    return dict(totals)


def by_row(flows: Mapping[tuple[str, str], Value]) -> dict[str, dict[str, Value]]:
    """For each account that receives, what each payer gives it. An account that is missing has an empty row."""
    rows: dict[str, dict[str, Value]] = defaultdict(dict)
    for (row, column), value in flows.items():
        rows[row][column] = value
    return rows


def by_column(flows: Mapping[tuple[str, str], Value]) -> dict[str, dict[str, Value]]:
    """For each account that pays, what each receiver gets. An account that is missing has an empty column."""
    columns: dict[str, dict[str, Value]] = defaultdict(dict)
    for (row, column), value in flows.items():
        columns[column][row] = value
    return columns


def shares_of(amounts: Mapping[Name, float]) -> dict[Name, float]:
    """Each amount over their total. Amounts that add up to zero are left as they are."""
    total = sum(amounts.values()) or 1.0
    return {name: value / total for name, value in amounts.items()}
