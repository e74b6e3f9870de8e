"""The base year: a SAM's cells as the flows that the equations are calibrated to. All prices are one."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tarazu.economies.cge.cells import Flow, classify_cells
from tarazu.frame.indices import covers
from tarazu.frame.parameters import Settings
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, MARGINS, PRIVATE, PRODUCERS, TAXES, Role
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import some

Amounts = dict[str, float]
Pairs = dict[tuple[str, str], float]
Added = tuple[Flow | Role, str, str, float]
"""A meaning, who receives, who pays, and how much."""

HOME, IMPORTS, EXPORTS = Role.DOMESTIC_MARGIN, Role.IMPORT_MARGIN, Role.EXPORT_MARGIN
_ROUNDING = 1e-11


def totals(flows: Mapping[Any, float], part: int) -> Amounts:
    """Sums by one part of the key."""
    sums: Amounts = defaultdict(float)
    for key, value in flows.items():
        sums[key[part]] += value
    return dict(sums)


def grouped(flows: Pairs, part: int) -> dict[str, Amounts]:
    """For each account in one part of the key, its partners and amounts. A missing account has none."""
    groups: dict[str, Amounts] = defaultdict(dict)
    for key, value in flows.items():
        groups[key[part]][key[1 - part]] = value
    return groups


class Calibration:
    """Keys run as in the SAM: the account that receives, then the one that pays."""

    def __init__(self, sam: Sam, settings: Settings, added: Sequence[Added] = ()) -> None:
        """The payments that are `added` must keep the SAM balanced."""
        self.sam = sam
        self.problems = InputErrors()
        self.refused: list[str] = []
        self.cells = classify_cells(sam, Role.TARIFF if settings.word("commodity_tax") == "tariff" else Role.SALES_TAX)
        if added:
            self.sam = replace(sam, values=sam.values.copy(), stated_roles=sam.roles)
        for meaning, row, column, value in added:
            self.cells[meaning][row, column] = self.cells[meaning].get((row, column), 0.0) + value
            self.sam.values[sam.position(row), sam.position(column)] += value
        self.fuels: Pairs = {}
        self.fuel_use: Amounts = {}
        """With an energy nest, what leaves the bundle of intermediates."""
        self.implicit_rent = 0.0
        """What implicit subsidies add to the state's oil rent."""
        self._in_use = {account for flows in self.cells.values() for pair in flows for account in pair}
        self.government, self.world, self.investment = (
            next(iter(self.having({role})), "") for role in (Role.GOVERNMENT, Role.WORLD, Role.INVESTMENT)
        )
        self.tax = {role: totals(self.cells[role], 1) for role in TAXES}
        self._read_production()
        self._read_home_consumption(settings)
        self._read_trade()
        self._read_demand()
        self._read_oil("" if settings.word("oil_activity") == "none" else settings.word("oil_activity"))
        self._read_incomes()

    def having(self, roles: Collection[Role]) -> list[str]:
        return [account for account, role in self.sam.roles.items() if role in roles and account in self._in_use]

    def paid(self, tax: Role, account: str) -> float:
        return self.tax[tax].get(account, 0.0)

    def rates(self, tax: Role, bases: Mapping[str, float]) -> Amounts:
        return {account: self.paid(tax, account) / (amount or 1) for account, amount in bases.items()}

    def refuse(self, account: str, why: str) -> None:
        self.problems.add(
            Message(
                "{place}, account {account} ({roles}): {why}",
                place=self.sam.origin.place,
                account=account,
                roles=self.sam.roles[account],
                why=why,
            )
        )
        self.refused.append(account)

    def _read_production(self) -> None:
        self.intermediate = self.cells[Flow.INTERMEDIATE]
        self.factor_use = {pair: value for pair, value in self.cells[Flow.FACTOR_USE].items() if value > 0}
        self.losses = {pair: value for pair, value in self.cells[Flow.FACTOR_USE].items() if value < 0}
        self.factor_cost = totals(self.factor_use, 1)
        self.value_added = {a: cost + self.paid(Role.VALUE_ADDED_TAX, a) for a, cost in self.factor_cost.items()}
        self.intermediate_use = totals(self.intermediate, 1)
        loss = totals(self.losses, 1)
        self.activities = [a for a in self.having(PRODUCERS) if a in self.value_added or a in self.intermediate_use]
        self.input_cost = {a: self.value_added.get(a, 0) + self.intermediate_use.get(a, 0) for a in self.activities}
        self.output = {
            a: cost + loss.get(a, 0) + self.paid(Role.ACTIVITY_TAX, a) for a, cost in self.input_cost.items()
        }

        self.marketed = dict(self.cells[Flow.MARKETED_OUTPUT])
        self.marketed |= {(a, a): self.output[a] for a in self.activities if self.sam.roles[a] is Role.SECTOR}
        self.direct_exports: Pairs = {}
        sales = grouped(self.marketed, 0)
        for (a, _), value in self.cells[Flow.DIRECT_EXPORTS].items():
            # An activity without a commodity account exports a good of its own name.
            for c, share in _shares(sales[a] or {a: 1.0}).items():
                self.direct_exports[a, c] = share * value
                self.marketed[a, c] = self.marketed.get((a, c), 0) + share * value
        self.commodity_output = totals(self.marketed, 1)

    def _read_home_consumption(self, settings: Settings) -> None:
        self.home_consumption: dict[tuple[str, str, str], float] = {}
        sales, stated = grouped(self.marketed, 0), settings.stated("home_share")
        for (a, h), value in self.cells[Flow.HOME_CONSUMPTION].items():
            shares = _shares(sales[a] or {a: 1.0})
            if any(covers(setting.index[::2], (a, h)) for setting in stated):
                shares = {c: float(settings.value("home_share", (a, c, h)) or 0) for c in shares}
                if abs(sum(shares.values()) - 1) > 1e-6:
                    self.problems.add(
                        Message(
                            "home_share[{a},*,{h}] adds up to {count:g} over what {a} makes ({shares}). Make the "
                            "shares add up to 1.",
                            a=a,
                            h=h,
                            count=sum(shares.values()),
                            shares=some(shares),
                        )
                    )
                    continue
            self.home_consumption |= {(a, c, h): share * value for c, share in _shares(shares).items() if share}
        self.made = dict(self.marketed)
        for (a, c, _), value in self.home_consumption.items():
            self.made[a, c] = self.made.get((a, c), 0) + value

    def _read_trade(self) -> None:
        imports = totals(self.cells[Flow.IMPORTS], 1)
        exports = totals(self.cells[Flow.EXPORTS] | {pair[::-1]: v for pair, v in self.direct_exports.items()}, 0)
        self.imports = {c: value for c, value in imports.items() if value > 0}
        self.negative_imports = {c: -value for c, value in imports.items() if value < 0}
        self.margins: dict[Role, dict[str, Amounts]] = {kind: defaultdict(dict) for kind in (HOME, IMPORTS, EXPORTS)}
        self.exports: Amounts = {}
        self.net_exports: Amounts = {}
        self.re_exports: Amounts = {}
        self.home_sales: Amounts = {}
        charged = grouped(self.cells[Flow.MARGIN], 1)
        self.goods = list(dict.fromkeys([*self.having(GOODS), *self.commodity_output]))
        for c in self.goods:
            output, sold = self.commodity_output.get(c, 0.0), exports.get(c, 0.0)
            own = max(sold, 0.0) if output > 0 else 0.0
            self._split_margins(c, charged[c], {HOME: output - own, IMPORTS: self.imports.get(c, 0.0), EXPORTS: own})
            self._move_tax_to_exports(c, output, own)
            wedge = self.paid(Role.EXPORT_TAX, c) + self.margin(EXPORTS, c)
            if own > 0:
                wholly = own - wedge > output * (1 - _ROUNDING)
                self.net_exports[c] = output if wholly else own - wedge
                self.exports[c] = own = self.net_exports[c] + wedge
            if output > self.net_exports.get(c, 0.0):
                self.home_sales[c] = output - self.net_exports.get(c, 0.0)
            if abs(sold - own) > _ROUNDING * abs(sold) or c in self.negative_imports:
                self.re_exports[c] = sold - own + self.negative_imports.get(c, 0.0)
        self.home_cost = {c: value + self.margin(HOME, c) for c, value in self.home_sales.items()}
        self.import_cost = {c: v + self.paid(Role.TARIFF, c) + self.margin(IMPORTS, c) for c, v in self.imports.items()}
        supplied = [c for c in self.goods if c in self.home_cost or c in self.import_cost]
        self.supply_cost = {c: self.home_cost.get(c, 0) + self.import_cost.get(c, 0) for c in supplied}
        self.supply = {c: cost + self.paid(Role.SALES_TAX, c) for c, cost in self.supply_cost.items()}

    def _split_margins(self, c: str, charged: Amounts, trade: dict[Role, float]) -> None:
        weights = _shares({kind: value for kind, value in trade.items() if value > 0} or {HOME: 1.0})
        shared = sum(value for account, value in charged.items() if self.sam.roles[account] not in self.margins)
        if 0 < trade[EXPORTS] <= shared * weights.get(EXPORTS, 0) and len(weights) > 1:
            # A margin larger than the good's own value would swallow its exports; each use then bears one mark-up.
            exported = trade[EXPORTS] / (sum(trade.values()) + shared)
            rest = _shares({kind: weight for kind, weight in weights.items() if kind is not EXPORTS})
            weights = {EXPORTS: exported} | {kind: (1 - exported) * weight for kind, weight in rest.items()}
        for account, value in charged.items():
            role = self.sam.roles[account]
            for kind, weight in ({role: 1.0} if role in self.margins else weights).items():
                self.margins[kind][c][account] = weight * value

    def _move_tax_to_exports(self, c: str, output: float, exported: float) -> None:
        """What a good pays straight to the government is an export tax if all of it is exported."""
        pair = (self.government, c)
        tax = self.cells[Role.SALES_TAX].get(pair, 0.0)
        if tax and c not in self.imports and abs(exported - tax - self.margin(EXPORTS, c) - output) < 1e-9 * output:
            self.cells[Role.EXPORT_TAX][pair] = self.cells[Role.SALES_TAX].pop(pair)
            self.tax = {role: totals(self.cells[role], 1) for role in TAXES}

    def margin(self, kind: Role, c: str) -> float:
        return sum(self.margins[kind][c].values())

    def markup(self, buyer: str) -> float:
        """One plus the buyer's own tax on goods. What it buys is measured at its own base prices, with that tax."""
        return 1 + self.purchase_tax.get(buyer, 0.0) / (self.before_tax.get(buyer) or 1)

    @property
    def bought(self) -> Pairs:
        """What activities and households buy of each good, before their own taxes."""
        inputs = {pair: v for pair, v in self.intermediate.items() if pair[0] not in self.margin_accounts}
        return inputs | self.fuels | self.cells[Flow.CONSUMPTION]

    def _read_demand(self) -> None:
        self.margin_accounts = set(self.having(MARGINS))
        bought_as_inputs = {pair: v for pair, v in self.intermediate.items() if pair[0] in self.margin_accounts}
        self.margin_use = totals(self.cells[Flow.MARGIN] | bought_as_inputs, 0)
        # A commodity that is paid for margins directly is a bundle of itself.
        self.margin_inputs = self.cells[Flow.MARGIN_INPUT] | {
            (t, t): value for t, value in self.margin_use.items() if t not in self.margin_accounts
        }
        final = [self.cells[flow] for flow in (Flow.CONSUMPTION, Flow.GOVERNMENT_DEMAND, Flow.INVESTMENT_DEMAND)]
        self.before_tax = totals(final[0] | final[1] | final[2], 1)
        self.purchase_tax = totals(self.cells[Flow.PURCHASE_TAX], 1)
        self.consumption, by_government, by_investors = (
            {(c, buyer): value * self.markup(buyer) for (c, buyer), value in flows.items()} for flows in final
        )
        self.government_demand, self.investment_demand = totals(by_government, 0), totals(by_investors, 0)
        self.stock_change = totals(self.cells[Flow.STOCK_CHANGE], 0)
        self.spending = totals(self.consumption | self.cells[Flow.HOME_CONSUMPTION], 1)
        bought = {c for flows in (self.intermediate, self.consumption, self.margin_inputs) for c, _ in flows}
        bought |= {*self.government_demand, *self.investment_demand, *self.stock_change, *self.re_exports}
        self.sold_from_stocks = [c for c in self.goods if c in bought and c not in self.supply]
        self.priced = [*self.supply, *self.sold_from_stocks]
        self.gdp = (
            sum(self.spending.values())
            + sum(
                sum(flows.values())
                for flows in (
                    self.government_demand,
                    self.investment_demand,
                    self.stock_change,
                    self.exports,
                    self.re_exports,
                )
            )
            - sum(self.imports.values())
        )

    def _read_oil(self, activity: str) -> None:
        self.oil_activity = activity
        self.oil_good = self.oil_capital = ""
        self.oil_rent: Amounts = {}
        if not activity:
            return
        place = Message(
            "{place}, account {activity} ({roles})",
            place=self.sam.origin.place,
            activity=activity,
            roles=self.sam.roles[activity],
        )
        goods = [c for a, c in self.made if a == activity]
        makers = [a for a, c in self.made if c in goods]
        used = grouped(self.factor_use, 1)[activity]
        self.oil_rent = {f: value for f, value in used.items() if self.sam.roles[f] is not Role.LABOUR}
        if len(makers) != 1 or goods[0] not in self.exports:
            raise InputError(
                Message(
                    "{place}: an oil_activity is the only maker of one exported good. Aggregate the SAM so.",
                    place=place,
                )
            )
        if not self.oil_rent or not self.government:
            raise InputError(
                Message("{place}: an oil_activity needs capital income, and a government to receive it.", place=place)
            )
        self.oil_good = goods[0]
        self.oil_capital = max(self.oil_rent, key=self.oil_rent.__getitem__)
        self.factor_use = {
            (f, a): v for (f, a), v in self.factor_use.items() if a != activity or f not in self.oil_rent
        }

    def take_from_owners(self, rent: float) -> None:
        """Of the income of oil's capital, what the state takes before the rest is shared."""
        pair = (self.government, self.oil_capital)
        self.factor_income[pair] = self.factor_income.get(pair, 0.0) - rent
        self.distributed = totals(self.factor_income, 1)

    def _read_incomes(self) -> None:
        self.oil_exports = self.exports.get(self.oil_good, 0.0)
        self.factors = self.having(FACTORS)
        self.factor_supply = totals(self.factor_use, 0)
        self.institutions = self.having(PRIVATE)
        receipts = dict(zip(self.sam.accounts, self.sam.receipts.tolist()))
        borrowed = totals(self.cells[Flow.BORROWING], 0)
        self.income = {x: receipts[x] - borrowed.get(x, 0) for x in (*self.factors, *self.institutions)}
        self.revenue = receipts.get(self.government, 0.0) - borrowed.get(self.government, 0)
        self.from_world = totals(self.cells[Flow.FROM_WORLD], 0)
        self.to_world = totals(self.cells[Flow.TO_WORLD], 1)
        self.factor_income = dict(self.cells[Flow.FACTOR_INCOME])
        self.distributed = totals(self.factor_income, 1)
        if self.oil_capital:
            self.take_from_owners(self.oil_exports)
        self.transfers = self.cells[Flow.TRANSFER]
        self.government_transfers = totals(self.cells[Flow.GOVERNMENT_TRANSFER], 0)
        saved = totals(self.cells[Flow.SAVING], 1)
        self.saving = {
            x: saved.get(x, 0) - borrowed.get(x, 0) for x in (*self.institutions, self.government, self.world)
        }
        given = totals(self.transfers, 1)
        self.outlay = {
            i: given.get(i, 0) + self.spending.get(i, 0) for i in self.institutions if i in given or i in self.spending
        }


def _shares(amounts: Mapping[Any, float]) -> dict[Any, float]:
    total = sum(amounts.values()) or 1.0
    return {key: value / total for key, value in amounts.items()}
