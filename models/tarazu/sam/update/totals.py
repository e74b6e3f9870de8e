"""What each given figure means in one SAM: a weighted sum of its cells, and the value that the sum must have."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.sam.names import without_role_prefix
from tarazu.sam.roles import PRODUCERS, Role, roles_named
from tarazu.sam.update.items import NAMES, NET_ITEMS, SHARES, SPENDING_PARTS, Item, item_named, items_of
from tarazu.sam.update.table import GivenFigure
from tarazu.support.arrays import Flags, Floats, Ints
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import amount, fold, fold_word, some, suggest

_HEADS_SECTORS = ("value_added", "value_added_at_factor_cost", "wages", "surplus")
_UNIT = re.compile(r"illion|thousand|میلیارد|میلیون|^(1[3-9]|20)\d\d$")
_BETWEEN_NAME_AND_INDEX = re.compile(r"\s*[\[(:,]\s*|\s+(?:of|in|-|–)\s+|[\s_.-]")


@dataclass(frozen=True)
class CellBlock:
    rows: Flags
    columns: Flags
    weight: float


@dataclass(frozen=True)
class Total:
    """A sum of cells, and its target. A share is a sum too: the part less that share of the whole, which is zero."""

    item: str
    label: Message
    blocks: list[CellBlock]
    target: float
    place: str
    accounts: tuple[str, ...] = ()

    @property
    def shows_size(self) -> bool:
        """Whether the total's growth says how much the economy has grown."""
        return self.item not in NET_ITEMS and self.item not in SHARES and self.target > 0

    def value_in(self, values: Floats) -> float:
        return sum(block.weight * float(values[np.ix_(block.rows, block.columns)].sum()) for block in self.blocks)

    def weights(self, rows: Ints, columns: Ints) -> Floats:
        """Returns the weight in this sum of each of these cells."""
        return np.sum([block.weight * (block.rows[rows] & block.columns[columns]) for block in self.blocks], axis=0)


def find_totals(sam: Sam, figures: Sequence[GivenFigure], notes: list[str]) -> list[Total]:
    """Gives each figure its meaning, or refuses all those that have none."""
    finder, errors = _TotalFinder(sam, figures), InputErrors()
    totals: dict[tuple[str, tuple[str, ...]], Total] = {}
    section = None
    for figure in figures:
        item = item_named(figure.name)
        with errors.gather(figure.place):
            if figure.value is not None:
                total = finder.total(figure, figure.value, section)
                earlier = totals.setdefault((total.item, total.accounts), total)
                if earlier.target != total.target or (earlier is not total and total.item in SHARES):
                    raise InputError(
                        Message(
                            "{total} is also given in {earlier}. Keep one.", total=total.label, earlier=earlier.place
                        )
                    )
            elif item not in (*_HEADS_SECTORS, "total") and (item or figure.index or finder.accounts(figure.name)):
                raise InputError(Message("{name} has no value. Type one, or delete the row.", name=figure.name))
            elif not item:
                notes.append(
                    Message("{place}: '{name}' was taken for a heading.", place=figure.place, name=figure.name)
                )
        if not figure.index and (item or figure.value is None):
            section = item if item in _HEADS_SECTORS else None
    errors.raise_if_any()
    return _with_state_shares_joined(list(totals.values()), sam)


class _TotalFinder:
    def __init__(self, sam: Sam, figures: Sequence[GivenFigure]) -> None:
        self._sam = sam
        self._items = items_of(sam)
        self._by_name = {fold(account): [account] for account in sam.accounts}
        self._by_other_name: dict[str, list[str]] = {}
        for account in sam.accounts:
            label = sam.label(account)
            for spelling in set(map(fold_word, (account, label.en, label.fa, without_role_prefix(account)))) - {""}:
                self._by_other_name.setdefault(spelling, []).append(account)
        names = [figure.name for figure in figures if figure.value is not None]
        self._named = {item_named(name) for name in names}
        self._lists_spending = any(item_named(name) in SPENDING_PARTS and not self.accounts(name) for name in names)

    def accounts(self, name: str, roles: Collection[Role] = tuple(Role)) -> tuple[str, ...]:
        """Returns the accounts of these roles that a name stands for: as an account, a group, a role or a label."""
        sam, wanted = self._sam, fold(name)

        def among(accounts: Iterable[str]) -> tuple[str, ...]:
            return tuple(account for account in accounts if sam.roles[account] in roles)

        of_role = roles_named(name)
        if found := (
            among(self._by_name.get(wanted, ()))
            or among(next((members for group, members in sam.groups.items() if fold(group) == wanted), ()))
            or among(account for account, role in sam.roles.items() if role in of_role)
        ):
            return found
        found = among(self._by_other_name.get(fold_word(name), ()))
        if len(found) > 1:
            raise InputError(
                Message(
                    "{name} may be any of {accounts}. For a sector's value added, write value_added[{name}]; for an "
                    "account's total, write the account's name.",
                    name=name,
                    accounts=some(found),
                )
            )
        return found

    def total(self, figure: GivenFigure, value: float, section: str | None) -> Total:
        name, index = self._item_and_index(figure, section)
        item = self._items[SHARES.get(name, name)]
        roles = PRODUCERS if name == "state_share" else {*item.by_receiver, *item.by_payer}
        accounts = self.accounts(index, roles) if index else ()
        if not accounts and (index or name in ("total", "state_share")):
            choices = [account for account, role in self._sam.roles.items() if role in roles]
            raise InputError(
                Message(
                    "{name} has no account '{index}'. {suggestion}",
                    name=name,
                    index=index,
                    suggestion=suggest(index, choices),
                )
            )
        shown = accounts[0] if len(accounts) == 1 else index
        label = Message("{item}: {account}", item=item.label, account=shown) if index else item.label
        if name in SHARES:
            return self._share(Total(name, label, [], 0.0, figure.place, accounts), item, value)
        # Tables of spending often show imports with the minus that GDP gives them.
        value = abs(value) if name == "imports" else value
        total = Total(name, label, self._blocks(item, accounts), value, figure.place, accounts)
        self._require_possible(total)
        return total

    def _item_and_index(self, figure: GivenFigure, section: str | None) -> tuple[str, str]:
        name, item = figure.name, item_named(figure.name)
        if item and figure.index:
            return self._narrowed(item), figure.index
        # Beside exports and imports, "government" is a part of spending, although an account has that name.
        if item in SPENDING_PARTS and self._lists_spending:
            return self._narrowed(item), ""
        if section and not figure.index and self.accounts(name, PRODUCERS):
            return section, name
        is_account = fold(name) in self._by_name or bool(item and roles_named(name))
        if item and not (is_account and self.accounts(name)):
            return self._narrowed(item), ""
        if not figure.index and self.accounts(name):
            return "total", name
        if not figure.index and (pair := self._taken_apart(name)):
            return pair
        raise InputError(
            Message(
                "{name} is no item of the national accounts, and no account of the SAM. {suggestion}",
                name=name,
                suggestion=suggest(name, [*NAMES, *self._sam.accounts]),
            )
        )

    def _taken_apart(self, name: str) -> tuple[str, str] | None:
        """Reads an item with its index, as in "value_added[farm]", or with its symbol, as in "Exports (X)"."""
        for gap in reversed(list(_BETWEEN_NAME_AND_INDEX.finditer(name))):
            head, rest = name[: gap.start()], name[gap.end() :].rstrip("])")
            # A single letter is more likely the start of a mistyped account, such as c-fram.
            if len(head) > 1 and (item := item_named(head)):
                is_remark = item_named(rest) == item or bool(_UNIT.search(rest))
                return self._narrowed(item), "" if is_remark else rest
        return None

    def _narrowed(self, item: str) -> str:
        """Investment is without stocks if they have a row of their own, unless fixed investment has one too."""
        has_stocks_apart = "stock_change" in self._named and "fixed_investment" not in self._named
        return "fixed_investment" if item == "investment" and has_stocks_apart else item

    def _mask(self, accounts: Collection[str]) -> Flags:
        return np.array([account in accounts for account in self._sam.accounts])

    def _blocks(self, item: Item, accounts: Collection[str] = ()) -> list[CellBlock]:
        having = self._sam.having
        blocks = [CellBlock(having(part.receivers), having(part.payers), part.sign) for part in item.payments]
        if not accounts:
            return blocks
        if item.by_receiver:
            return [replace(blocks[0], rows=self._mask(accounts))]
        return [replace(blocks[0], columns=self._mask(accounts))]

    def _share(self, total: Total, income: Item, share: float) -> Total:
        if not 0 <= share <= 1:
            raise InputError(Message("A share is from 0 to 1, not {value:g}. For 30%, write 0.3.", value=share))
        (part,) = self._blocks(income, total.accounts)
        everyone = np.ones_like(part.rows)
        if total.item == "state_share":
            return replace(total, blocks=[CellBlock(part.columns, self._mask(total.accounts), -share)])
        label = Message("{income}, less its share of {share:g}", income=total.label, share=share)
        return replace(total, label=label, blocks=[part, CellBlock(everyone, part.columns, -share)])

    def _require_possible(self, total: Total) -> None:
        """Refuses a total that the SAM's cells cannot have, if they are to keep their zeros and signs."""
        if total.item == "gdp" and total.target <= 0:
            raise InputError(Message("GDP must be above zero, and is given as {value}.", value=amount(total.target)))
        rows, columns = np.nonzero(self._sam.values)
        parts = total.weights(rows, columns) * self._sam.values[rows, columns]
        may_be_new = total.item in ("foreign_saving", "government_saving")
        if total.target and not parts.any() and not may_be_new:
            raise InputError(
                Message(
                    "The SAM has no cell for '{total}', and an update fills no empty cell. Delete the row, or add "
                    "the payment to the SAM.",
                    total=total.label,
                )
            )
        signs = set(np.sign(parts[parts != 0]))
        # A sum is zero only if it has no cells, or cells of both signs.
        has_sign = np.sign(total.target) in signs if total.target else len(signs) != 1
        if total.item not in NET_ITEMS and not has_sign:
            raise InputError(
                Message(
                    "'{total}' is {before} in the SAM, and cannot become {value}, since cells keep their signs.",
                    total=total.label,
                    before=amount(float(parts.sum())),
                    value=amount(total.target),
                )
            )


def _with_state_shares_joined(totals: list[Total], sam: Sam) -> list[Total]:
    """The government's capital income is its shares of activities' surplus, plus what else it is said to get."""
    shares = [total for total in totals if total.item == "state_share"]
    if not shares:
        return totals
    government = sam.having({Role.GOVERNMENT})
    own = [
        total
        for total in totals
        if total.item in ("capital_income", "capital_share") and np.array_equal(total.blocks[0].rows, government)
    ]
    blocks = own[0].blocks if own else [CellBlock(government, sam.having({Role.CAPITAL}), 1.0)]
    joined = Total(
        "state_share",
        Message("The government's capital income, less its shares of surplus"),
        [*blocks, *(block for share in shares for block in share.blocks)],
        own[0].target if own else 0.0,
        shares[0].place,
    )
    return [total for total in totals if not any(total is other for other in shares + own[:1])] + [joined]
