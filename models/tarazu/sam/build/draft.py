"""A SAM while it is being built, with what was assumed and changed on the way."""

import re
from collections import defaultdict

import numpy as np

from tarazu.sam.matrix import Assumption, Sam
from tarazu.sam.roles import Role
from tarazu.support.messages import Message
from tarazu.support.text import fold

LABOUR, CAPITAL, GOVERNMENT, INVESTMENT, STOCKS, WORLD = "labour capital government investment stocks world".split()
MARGINS, DIRECT_TAX, PRODUCT_TAX, PRODUCTION_TAX, TARIFF = (
    "margins direct-tax product-tax production-tax tariff".split()
)
FIRMS = "firms"
_USUAL = {
    MARGINS: (Role.MARGIN, Message("Trade and transport margins")),
    LABOUR: (Role.LABOUR, Message("Labour")),
    CAPITAL: (Role.CAPITAL, Message("Capital")),
    FIRMS: (Role.FIRM, Message("Firms")),
    GOVERNMENT: (Role.GOVERNMENT, Message("Government")),
    PRODUCTION_TAX: (Role.ACTIVITY_TAX, Message("Net taxes on production and inputs")),
    PRODUCT_TAX: (Role.SALES_TAX, Message("Net taxes on products")),
    TARIFF: (Role.TARIFF, Message("Import duties")),
    DIRECT_TAX: (Role.DIRECT_TAX, Message("Direct taxes")),
    INVESTMENT: (Role.INVESTMENT, Message("Saving and investment")),
    STOCKS: (Role.STOCKS, Message("Change in stocks")),
    WORLD: (Role.WORLD, Message("Rest of the world")),
}


class SamDraft:
    def __init__(self) -> None:
        self.accounts = dict(_USUAL)
        self.cells: dict[tuple[str, str], float] = defaultdict(float)
        self.assumptions: list[Assumption] = []

    def account(self, name: str, role: Role, label: Message) -> str:
        stem = "-".join(re.findall(r"[^\W_]+", name.lower()))[:40].strip("-") or role.value
        taken = set(map(fold, self.accounts))
        free = next(one for n in range(len(taken) + 1) if fold(one := f"{stem}-{n + 1}" if n else stem) not in taken)
        self.accounts[free] = role, label
        return free

    def having(self, role: Role) -> list[str]:
        return [name for name, (own, _) in self.accounts.items() if own is role]

    def add(self, row: str, column: str, value: float) -> None:
        if value:
            self.cells[row, column] += float(value)

    def change(self, row: str, column: str, value: float, why: Message) -> None:
        if value:
            self.add(row, column, value)
            self.assumptions.append(Assumption(why, (row, column), float(value)))

    def merge(self, account: str, into: str) -> None:
        for row, column in [cell for cell in self.cells if account in cell]:
            value = self.cells.pop((row, column))
            self.add(into if row == account else row, into if column == account else column, value)

    def assume(self, text: Message) -> None:
        self.assumptions.append(Assumption(text))

    def received(self, account: str) -> float:
        return sum(value for (row, _), value in self.cells.items() if row == account)

    def paid(self, account: str) -> float:
        return sum(value for (_, column), value in self.cells.items() if column == account)

    def sam(self) -> Sam:
        used = {DIRECT_TAX} | {name for pair, value in self.cells.items() if value for name in pair}
        names = sorted(
            (name for name in self.accounts if name in used), key=lambda n: list(Role).index(self.accounts[n][0])
        )
        position, values = {name: at for at, name in enumerate(names)}, np.zeros((len(names), len(names)))
        for (row, column), value in self.cells.items():
            if value:
                values[position[row], position[column]] = value
        roles, labels = zip(*(self.accounts[name] for name in names))
        return Sam(tuple(names), values, dict(zip(names, labels)), dict(zip(names, roles)))
