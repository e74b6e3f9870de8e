"""Finding the stages of a SAM that gives each step of production and spending an account of its own.

Such a SAM has, for one sector, accounts for value added, the activity, home sales, exports, imports, the composite
good and perhaps the final good. Only the activity and the composite good are accounts to a CGE. The others are
stages of these two, and are known by their places in the chain that starts at the factors.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from tarazu.sam.roles import FACTORS, MARGINS, PRIVATE, TAXES, Role
from tarazu.support.arrays import Floats
from tarazu.support.text import fold

_FEWEST_IN_CHAIN = 4
_INSTITUTIONS = PRIVATE | {Role.GOVERNMENT, Role.WORLD, Role.INVESTMENT, Role.STOCKS, Role.REGIONAL_HOUSEHOLD}


def without_sector_names(accounts: Sequence[str], flows: Floats) -> list[str]:
    """Returns the names without the words that name a sector, so that "DOM-WATER" does not suggest a factor.

    Such a word is shared by several accounts that pay each other in a chain.
    """
    words = [re.findall(r"[^\W_]+", account) for account in accounts]
    sharing = defaultdict(list)
    for index, own in enumerate(words):
        for word in set(map(fold, own)):
            sharing[word].append(index)
    sectors = {
        word
        for word, members in sharing.items()
        if len(members) >= _FEWEST_IN_CHAIN and np.count_nonzero(flows[np.ix_(members, members)]) >= len(members) - 2
    }
    kept = [[word for word in own if fold(word) not in sectors] for own in words]
    return [" ".join(rest) if 0 < len(rest) < len(own) else name for name, own, rest in zip(accounts, words, kept)]


def find_stages(flows: Floats, hints: Sequence[Sequence[Role]]) -> list[int]:
    """Returns the stages, given the sizes of the payments and the roles that the names suggest.

    An ordinary SAM has a few accounts that look like stages, such as a good with one buyer. So there are none
    unless most value added, or most sales, pass through stages.
    """
    chain = _Chain(flows, hints)
    value_added = chain.value_added_stages()
    activities = chain.paying(chain.factors | value_added) - value_added - chain.institutions - chain.factors
    sales = chain.sales_stages(activities)
    home_sales = {stage for stage in sales if not chain.payers[stage] <= chain.world}
    if chain.share_paid_by(value_added, chain.factors) < 0.5 and chain.share_paid_by(home_sales, activities) < 0.5:
        return []
    goods = chain.paying(home_sales | activities) - sales - chain.institutions - activities
    others = chain.unnamed - value_added - activities - sales - goods
    return sorted(
        value_added
        | sales
        | chain.import_stages(others, activities)
        | chain.input_stages(others, activities)
        | chain.final_good_stages(others, goods, activities)
        | chain.income_stages(goods)
    )


class _Chain:
    """Who pays whom, and the accounts whose names place them. Accounts are known by their positions."""

    def __init__(self, flows: Floats, hints: Sequence[Sequence[Role]]) -> None:
        self._flows = flows
        self._hints = hints
        everyone = range(len(flows))
        self.payers = [set(np.flatnonzero(flows[index]).tolist()) - {index} for index in everyone]
        paid = [set(np.flatnonzero(flows[:, index]).tolist()) - {index} for index in everyone]
        self.world = self._named({Role.WORLD})
        self.factors = self._named(FACTORS)
        government = self._named({Role.GOVERNMENT})
        self._taxes = self._named(TAXES) | {
            index for index in everyone if paid[index] and paid[index] <= government and len(self.payers[index]) > 1
        }
        self._taxes -= self.factors | self._named(PRIVATE)
        self.institutions = self._named(_INSTITUTIONS)
        self.unnamed = set(everyone) - self.institutions - self.factors - self._taxes
        self.receivers = [receivers - self._taxes - government for receivers in paid]
        """Whom each account pays, apart from its taxes."""

    def _named(self, roles: Collection[Role]) -> set[int]:
        return {index for index, hinted in enumerate(self._hints) if hinted and hinted[0] in roles}

    def paying(self, accounts: set[int]) -> set[int]:
        return {payer for account in accounts for payer in self.payers[account]}

    def share_paid_by(self, payers: set[int], receivers: set[int]) -> float:
        receipts = self._flows[sorted(receivers)]
        return float(receipts[:, sorted(payers)].sum() / (receipts.sum() or 1))

    def _links(self, among: set[int], to: set[int]) -> set[int]:
        """Returns those of the accounts that have one payer, and pay none but the accounts `to`."""
        return {index for index in among if len(self.payers[index]) == 1 and set() < self.receivers[index] <= to}

    def value_added_stages(self) -> set[int]:
        """An activity without inputs also pays only factors. Its commodity, unlike an activity, buys no inputs."""
        links = self._links(self.unnamed, self.factors)

        no_inputs = links | self.world | self._named(MARGINS)
        with_inputs = {index for index in links if self.receivers[min(self.payers[index])] - no_inputs}
        return links if 2 * len(with_inputs) > len(links) else set()

    def sales_stages(self, activities: set[int]) -> set[int]:
        """Home sales and exports pay one activity. No activity and no buyer at home pays them."""
        buyers_at_home = activities | (self.institutions - self.world)
        return {
            index
            for index in self._links(self.unnamed - activities, activities)
            if len(self.receivers[index]) == 1 and not self.payers[index] & buyers_at_home
        }

    def import_stages(self, among: set[int], activities: set[int]) -> set[int]:
        return {index for index in self._links(among, self.world) if self.payers[index] <= self.unnamed - activities}

    def input_stages(self, among: set[int], activities: set[int]) -> set[int]:
        """An activity's bundle of intermediate inputs, whose goods have other buyers too."""
        sold_widely = {index for index in self.unnamed - activities if len(self.payers[index]) > 1}
        return {index for index in self._links(among, sold_widely) if self.payers[index] <= activities}

    def final_good_stages(self, among: set[int], goods: set[int], activities: set[int]) -> set[int]:
        """A good as final buyers get it, after tax. A margin may also buy one good, but goods pay for it."""
        return {
            index
            for index in among
            if len(self.receivers[index]) == 1
            and self.receivers[index] <= goods
            and not self.payers[index] & (goods | activities | self.factors)
        }

    def income_stages(self, goods: set[int]) -> set[int]:
        """A factor's income on its way to one owner, and the spending of a household or of the government."""
        on_their_way = {
            index
            for index in self._links(self.unnamed, self._named(PRIVATE))
            if self.payers[index] <= self.factors and len(self.receivers[index]) == 1
        }
        spenders = self._named({Role.HOUSEHOLD, Role.GOVERNMENT})
        spending = self._links(self.unnamed | spenders, self.unnamed) - goods
        # A good that only one household buys pays activities or imports, and no other good.
        on_goods = goods | self.paying(goods)
        return on_their_way | {
            index for index in spending if self.payers[index] <= spenders and self.receivers[index] <= on_goods
        }
