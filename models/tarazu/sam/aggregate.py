"""Merging accounts into groups."""

from collections import defaultdict
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from tarazu.sam.matrix import Assumption, Origin, Sam
from tarazu.sam.roles import Role
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message, counted
from tarazu.support.text import amount, fold, some
from tarazu.tables.book import Book
from tarazu.tables.records import read_records

_MAPPING_COLUMNS = {
    "account": ("code", "from", "old", "source", "حساب", "کد"),
    "group": ("aggregate", "to", "new", "target", "new account", "mapping", "گروه"),
}


def aggregate_sam(sam: Sam, mapping: Mapping[str, str] | str | PathLike[str]) -> Sam:
    """Merges accounts into groups, by adding up their rows and their columns.

    An account that the mapping leaves out stays as it is. Payments within a group stay, on the diagonal.

    Args:
        sam: The SAM to aggregate. It is not changed.
        mapping: The group of each account, such as `{"urban": "households", "rural": "households"}`. It may also
            be the path of a table with the columns account and group, and perhaps label and label_fa.

    Returns:
        A SAM with one account for each group. A group keeps the role of its accounts if they share one.
    """
    errors = InputErrors()
    labels = dict[str, Message]()
    entries: list[tuple[str, str, str]]
    if isinstance(mapping, Mapping):
        entries = [(Message("the mapping"), account, group) for account, group in mapping.items()]
    else:
        records = read_records(Book(Path(mapping)), ("Mapping",), _MAPPING_COLUMNS, {"label": (), "label_fa": ()})
        entries = [(record.at("account"), record.text("account"), record.text("group")) for record in records]
        for record in records:
            if record.text("label") or record.text("label_fa"):
                group = record.text("group") or record.text("account")
                labels.setdefault(fold(group), Label(record.text("label") or group, record.text("label_fa")))
    group_of: dict[int, str] = {}
    for place, account, group in entries:
        with errors.gather(place):
            if group and fold(group_of.setdefault(sam.position(account), group)) != fold(group):
                raise InputError(
                    Message(
                        "{account} is already in the group {group}. Keep one row.",
                        account=account,
                        group=group_of[sam.position(account)],
                    )
                )
    errors.raise_if_any()

    members: dict[str, list[int]] = defaultdict(list)
    spelling: dict[str, str] = {}
    for index, account in enumerate(sam.accounts):
        group = group_of.get(index, account)
        members[spelling.setdefault(fold(group), group)].append(index)
    rows = np.array([sam.values[inside].sum(axis=0) for inside in members.values()])
    values = np.array([rows[:, inside].sum(axis=1) for inside in members.values()]).T
    roles = {group: {sam.roles[sam.accounts[index]] for index in inside} for group, inside in members.items()}
    notes = [
        Message(
            "The group {group} mixes roles ({roles}), so its role is guessed.",
            group=group,
            roles=some(role.label for role in sorted(found)),
        )
        for group, found in roles.items()
        if len(found) > 1
    ]
    activities, commodities = sam.having({Role.ACTIVITY}), sam.having({Role.COMMODITY})
    for group, inside in members.items():
        makers, goods = (np.array(inside)[having[inside]] for having in (activities, commodities))
        if output := float(sam.values[np.ix_(makers, goods)].sum()):
            notes.append(
                Message(
                    "The diagonal cell of {group} holds its own output of {output}, which a CGE would read as "
                    "inputs. Subtract that before a run, or keep activities and commodities in separate groups.",
                    group=group,
                    output=amount(output),
                )
            )
    if kept := [account for index, account in enumerate(sam.accounts) if index not in group_of]:
        notes.append(
            counted(
                len(kept),
                "{count:,} account outside the mapping stayed: {accounts}.",
                "{count:,} accounts outside the mapping stayed: {accounts}.",
                accounts=some(kept),
            )
        )
    doubtful = {sam.position(account) for account in sam.doubtful}
    unsure = [group for group, inside in members.items() if len(roles[group]) == 1 and doubtful.issuperset(inside)]
    return Sam(
        tuple(members),
        values,
        labels={group: sam.labels[group] for group in members if group in sam.labels and len(members[group]) == 1}
        | {group: labels[fold(group)] for group in members if fold(group) in labels},
        stated_roles={group: min(found) for group, found in roles.items() if len(found) == 1},
        groups=_groups_kept(sam, members),
        origin=Origin(notes=tuple(notes), unsure=tuple(unsure)),
        assumptions=_assumptions_kept(
            sam, {sam.accounts[index]: new for new, inside in members.items() for index in inside}
        ),
    )


def _assumptions_kept(sam: Sam, new_name: Mapping[str, str]) -> list[Assumption]:
    """Restates the assumptions for the groups. Changes to cells that are merged are added up."""
    changes: dict[Assumption, float] = defaultdict(float)
    for assumption in sam.assumptions:
        cell = None
        if assumption.cell:
            row, column = assumption.cell
            cell = new_name.get(row, row), new_name.get(column, column)
        changes[Assumption(assumption.text, cell)] += assumption.change
    return [
        Assumption(merged.text, merged.cell, change) for merged, change in changes.items() if change or not merged.cell
    ]


def _groups_kept(sam: Sam, members: Mapping[str, list[int]]) -> dict[str, tuple[str, ...]]:
    """Restates the named groups that scenarios use. A merged account is in one if all its parts were."""
    kept = {
        name: tuple(new for new, inside in members.items() if all(sam.accounts[index] in group for index in inside))
        for name, group in sam.groups.items()
    }
    # A split leaves the old name as a group of its parts. Once they are merged again, the account has that name.
    return {name: group for name, group in kept.items() if group and group != (name,)}
