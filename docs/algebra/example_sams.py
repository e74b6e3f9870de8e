"""Invented SAMs that have every kind of account and cell for which the CGE has an equation or a term.

Only their pattern of cells reaches the reference, and none of their numbers. Every sum in an equation should have two
terms or more for some member, and no two of the model's sets should have the same members by chance.
"""

from collections.abc import Iterable

import numpy as np

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import Role


class _Ledger:
    """A SAM that is being filled in."""

    def __init__(self, accounts_by_role: dict[Role, str]) -> None:
        self.roles = {account: role for role, names in accounts_by_role.items() for account in names.split()}
        self.position = {account: position for position, account in enumerate(self.roles)}
        self.values = np.zeros((len(self.roles), len(self.roles)))

    def having(self, *roles: Role) -> list[str]:
        return [account for account, role in self.roles.items() if role in roles]

    def pay(self, payer: str, **amounts: float) -> None:
        for receiver, amount in amounts.items():
            self.values[self.position[receiver], self.position[payer]] += amount

    def surplus(self, account: str) -> float:
        return self.values[self.position[account]].sum() - self.values[:, self.position[account]].sum()

    def spend_the_rest(self, payer: str, receivers: Iterable[str]) -> None:
        receivers = list(receivers)
        self.pay(payer, **dict.fromkeys(receivers, self.surplus(payer) / len(receivers)))

    def sell_output(self, activity: str, **shares: float) -> None:
        output = -self.surplus(activity)
        for commodity, share in shares.items():
            self.pay(commodity, **{activity: share * output})

    def sam(self) -> Sam:
        return Sam(tuple(self.roles), self.values, stated_roles=self.roles)


def open_economy() -> Sam:
    ledger = _Ledger(
        {
            Role.ACTIVITY: "farming industry drilling refining generation trading caring assembly letting",
            Role.COMMODITY: "crops food crude fuel power services care parts machines antiques offices",
            Role.MARGIN: "transport retail",
            Role.LABOUR: "skilled unskilled casual",
            Role.CAPITAL: "capital buildings",
            Role.LAND: "land",
            Role.HOUSEHOLD: "rural urban",
            Role.FIRM: "firms banks",
            Role.GOVERNMENT: "government",
            Role.ACTIVITY_TAX: "activity_tax",
            Role.VALUE_ADDED_TAX: "vat",
            Role.SALES_TAX: "sales_tax",
            Role.TARIFF: "tariff",
            Role.EXPORT_TAX: "export_tax",
            Role.DIRECT_TAX: "direct_tax",
            Role.INVESTMENT: "investment",
            Role.STOCKS: "stocks",
            Role.WORLD: "world",
        }
    )
    _add_production(ledger)
    _add_trade(ledger)
    _add_incomes(ledger)
    for commodity in ledger.having(Role.COMMODITY):
        ledger.pay("stocks", **{commodity: -ledger.surplus(commodity)})
    ledger.spend_the_rest("investment", ["stocks"])
    return ledger.sam()


def _add_production(ledger: _Ledger) -> None:
    for activity in ("farming", "industry", "drilling", "refining", "generation", "trading"):
        ledger.pay(
            activity, skilled=15, unskilled=15, casual=10, capital=20, buildings=10, food=5, services=5, fuel=4, power=3
        )
        ledger.pay(activity, transport=1, retail=1, activity_tax=2, vat=1)
    ledger.pay("farming", land=15)
    ledger.pay("industry", land=5, crops=10)
    ledger.pay("drilling", capital=60, land=5)
    ledger.pay("refining", crude=20)
    # Caring has no intermediates and makes a loss, and assembly has no value added.
    ledger.pay("caring", skilled=20, unskilled=20, capital=-2, land=-1)
    ledger.pay("assembly", machines=10, services=10)
    # Letting has one factor and a buyer who cannot turn elsewhere, so it borrows that factor.
    ledger.pay("letting", buildings=10, services=1, power=1)
    for household in ("rural", "urban"):
        ledger.pay(household, farming=4, industry=2)
    ledger.sell_output("farming", crops=0.8, food=0.2)
    ledger.sell_output("industry", food=0.8, crops=0.2)
    for activity, commodity in (
        ("drilling", "crude"),
        ("refining", "fuel"),
        ("generation", "power"),
        ("trading", "services"),
        ("caring", "care"),
        ("assembly", "parts"),
        ("letting", "offices"),
    ):
        ledger.sell_output(activity, **{commodity: 1})


def _add_trade(ledger: _Ledger) -> None:
    """All parts are exported, and all machines imported. At home, parts and antiques come only from stocks."""
    for commodity in ("crops", "food", "fuel", "services", "machines"):
        ledger.pay(commodity, world=30, tariff=3)
    for commodity in ("crops", "food", "fuel", "services", "power", "crude", "machines"):
        ledger.pay(commodity, transport=2, retail=1, sales_tax=2)
    ledger.pay("world", crops=20, food=20, fuel=15, crude=60, parts=20, machines=3, antiques=1)
    # Negative imports are re-exports.
    ledger.pay("power", world=-1)
    for commodity in ("crops", "food"):
        ledger.pay(commodity, export_tax=1)
    for margin in ledger.having(Role.MARGIN):
        ledger.spend_the_rest(margin, ["services", "fuel"])


def _add_incomes(ledger: _Ledger) -> None:
    households, firms = ledger.having(Role.HOUSEHOLD), ledger.having(Role.FIRM)
    for account in ("capital", "skilled", "government", *households, *firms):
        ledger.pay("world", **{account: 2})
        ledger.pay(account, world=1)
    ledger.pay("capital", government=70, investment=5)
    ledger.pay("land", government=1, investment=1)
    for factor in ledger.having(Role.LABOUR, Role.CAPITAL, Role.LAND):
        ledger.pay(factor, direct_tax=1)
        ledger.spend_the_rest(factor, [*households, *firms])
    ledger.pay("government", rural=3, urban=3, firms=1, banks=1)
    ledger.pay("firms", direct_tax=5, government=2, rural=10, urban=10)
    # Banks save all that they have after tax.
    ledger.pay("banks", direct_tax=5)
    ledger.pay("urban", rural=2, parts=1)
    for household in households:
        ledger.pay(household, crops=20, food=25, fuel=10, power=15, services=10, care=12, antiques=1)
        ledger.pay(household, direct_tax=5, sales_tax=2, government=1)
    ledger.pay("government", services=10, care=10, power=10, offices=12, sales_tax=1)
    ledger.pay("investment", machines=25, services=10, food=10, fuel=2, sales_tax=1)
    for tax in ("activity_tax", "vat", "sales_tax", "tariff", "export_tax", "direct_tax"):
        ledger.spend_the_rest(tax, ["government"])
    for saver in (*households, *firms, "government", "world"):
        ledger.spend_the_rest(saver, ["investment"])


def economy_without_saving() -> Sam:
    """It has no government, investment or foreign trade, so Walras's law drops the market of a good."""
    ledger = _Ledger(
        {
            Role.ACTIVITY: "farming industry",
            Role.COMMODITY: "crops food",
            Role.LABOUR: "skilled unskilled",
            Role.HOUSEHOLD: "rural urban",
        }
    )
    for activity, commodity in (("farming", "crops"), ("industry", "food")):
        ledger.pay(activity, skilled=20, unskilled=20, crops=5, food=5)
        ledger.sell_output(activity, **{commodity: 1})
    for factor in ledger.having(Role.LABOUR):
        ledger.spend_the_rest(factor, ledger.having(Role.HOUSEHOLD))
    for household in ledger.having(Role.HOUSEHOLD):
        ledger.spend_the_rest(household, ledger.having(Role.COMMODITY))
    return ledger.sam()


def economy_without_labour() -> Sam:
    """It lives on capital and land, exports all that it makes, and imports all that it uses."""
    ledger = _Ledger(
        {
            Role.ACTIVITY: "drilling",
            Role.COMMODITY: "crude food",
            Role.CAPITAL: "capital",
            Role.LAND: "land",
            Role.HOUSEHOLD: "urban",
            Role.WORLD: "world",
        }
    )
    ledger.pay("drilling", capital=20, land=20)
    ledger.sell_output("drilling", crude=1)
    ledger.pay("world", crude=40)
    for payer, receiver in (("capital", "urban"), ("land", "urban"), ("urban", "food"), ("food", "world")):
        ledger.spend_the_rest(payer, [receiver])
    return ledger.sam()
