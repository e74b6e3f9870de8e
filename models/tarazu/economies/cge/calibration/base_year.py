"""The base year: a SAM's cells as the flows that the equations are calibrated to. Every price is 1."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from tarazu.economies.cge.calibration.cells import Flow, classify_cells
from tarazu.economies.cge.calibration.matrices import (
    Amounts,
    Pairs,
    by_column,
    by_row,
    column_totals,
    row_totals,
    shares_of,
)
from tarazu.frame.indices import covers
from tarazu.frame.parameters import Settings
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, MARGINS, PRIVATE, PRODUCERS, TAXES, Role
from tarazu.support.messages import Message
from tarazu.support.text import some

HOME, IMPORTS, EXPORTS = Role.DOMESTIC_MARGIN, Role.IMPORT_MARGIN, Role.EXPORT_MARGIN
_ROUNDING = 1e-11


class AddedCell(NamedTuple):
    """A payment that an extension adds to the SAM before it is calibrated."""

    meaning: Flow | Role
    receiver: str
    payer: str
    value: float


class Calibration:
    """The flows of the base year. A pair of accounts is the one that receives, then the one that pays."""

    def __init__(self, sam: Sam, settings: Settings, added: Sequence[AddedCell] = ()) -> None:
        """The payments that are `added` must keep the SAM balanced."""
        self.sam = sam
        self.errors: list[Message] = []
        self.cells = classify_cells(sam, Role.TARIFF if settings.word("commodity_tax") == "tariff" else Role.SALES_TAX)
        if added:
            self.sam = replace(sam, values=sam.values.copy(), stated_roles=sam.roles)
        for meaning, receiver, payer, value in added:
            self.cells[meaning][receiver, payer] = self.cells[meaning].get((receiver, payer), 0.0) + value
            self.sam.values[sam.position(receiver), sam.position(payer)] += value
        self._in_use = {account for flows in self.cells.values() for pair in flows for account in pair}

        self.government = self._only(Role.GOVERNMENT)
        self.world = self._only(Role.WORLD)
        self.investment = self._only(Role.INVESTMENT)
        self.tax = {role: column_totals(self.cells[role]) for role in TAXES}
        self.own_technology: set[str] = set()
        """The activities whose inputs an extension decides, in place of the CES nests."""
        self.own_outlets: set[str] = set()
        """The goods whose exports and home sales an extension decides, in place of the CET."""
        self.implicit_rent = 0.0
        """What implicit subsidies have added to the state's income."""
        self._read_production()
        self._read_sales()
        self._read_home_consumption(settings)
        self._read_trade()
        self._read_margins()
        self._read_demand()
        self._read_incomes()

    def having(self, roles: Collection[Role]) -> list[str]:
        """The accounts with these roles that pay or receive anything."""
        return [account for account, role in self.sam.roles.items() if role in roles and account in self._in_use]

    def _only(self, role: Role) -> str:
        return next(iter(self.having({role})), "")

    def paid(self, tax: Role, account: str) -> float:
        return self.tax[tax].get(account, 0.0)

    def rates(self, tax: Role, tax_bases: Mapping[str, float]) -> Amounts:
        return {account: self.paid(tax, account) / (taxed or 1) for account, taxed in tax_bases.items()}

    def margin(self, kind: Role, c: str) -> float:
        return sum(self.margins[kind][c].values())

    def margins_borne(self, kind: Role) -> list[tuple[str, str]]:
        """Each margin of one kind, with each good that bears it."""
        return [(t, c) for c, charged in self.margins[kind].items() for t in charged]

    def markup(self, buyer: str) -> float:
        """One plus the buyer's own tax on goods. What it buys is measured at its own base prices, with that tax."""
        return 1 + self.purchase_tax.get(buyer, 0.0) / (self.before_tax.get(buyer) or 1)

    @property
    def bought(self) -> Pairs:
        """What activities and households buy of each good, before their own taxes."""
        inputs = {(c, a): paid for (c, a), paid in self.intermediate.items() if c not in self.margin_accounts}
        return inputs | self.fuels | self.cells[Flow.CONSUMPTION]

    @cached_property
    def walras_good(self) -> str:
        """The good whose market Walras's law leaves out. There is none where saving and investment can be left out."""
        return "" if self.investment_demand else max(self.supply, key=lambda c: self.supply[c])

    def _read_production(self) -> None:
        self.intermediate = self.cells[Flow.INTERMEDIATE]
        self.intermediate_use = column_totals(self.intermediate)
        self.fuels: Pairs = {}
        """The inputs that an energy nest has taken out of the intermediates."""
        self.factor_use = {pair: paid for pair, paid in self.cells[Flow.FACTOR_USE].items() if paid > 0}
        self.losses = {pair: paid for pair, paid in self.cells[Flow.FACTOR_USE].items() if paid < 0}
        self.factor_cost = column_totals(self.factor_use)
        self.value_added = {a: cost + self.paid(Role.VALUE_ADDED_TAX, a) for a, cost in self.factor_cost.items()}
        self.value_added_bundle = dict(self.value_added)
        """What each activity sets against its intermediates: its value added, with any fuels."""
        self.activities = [a for a in self.having(PRODUCERS) if a in self.value_added or a in self.intermediate_use]
        self.input_cost = {a: self.value_added.get(a, 0) + self.intermediate_use.get(a, 0) for a in self.activities}
        loss = column_totals(self.losses)
        self.output = {
            a: cost + loss.get(a, 0) + self.paid(Role.ACTIVITY_TAX, a) for a, cost in self.input_cost.items()
        }

    def _read_sales(self) -> None:
        self.marketed = dict(self.cells[Flow.MARKETED_OUTPUT])
        self.marketed |= {(a, a): self.output[a] for a in self.activities if self.sam.roles[a] is Role.SECTOR}
        self.direct_exports: Pairs = {}
        """The exports of each good for which the world pays the activity, and not the commodity."""
        sales = by_row(self.marketed)
        for (a, _), exported in self.cells[Flow.DIRECT_EXPORTS].items():
            # An activity without a commodity account exports a good of its own name.
            for c, share in shares_of(sales[a] or {a: 1.0}).items():
                self.direct_exports[a, c] = share * exported
                self.marketed[a, c] = self.marketed.get((a, c), 0) + share * exported
        self.commodity_output = column_totals(self.marketed)

    def _read_home_consumption(self, settings: Settings) -> None:
        self.home_consumption: dict[tuple[str, str, str], float] = {}
        sales = by_row(self.marketed)
        stated = settings.stated("home_share")
        for (a, h), spent in self.cells[Flow.HOME_CONSUMPTION].items():
            shares = shares_of(sales[a] or {a: 1.0})
            # A setting is indexed by activity, commodity and household. Here it may be for any commodity.
            if any(covers(setting.index[::2], (a, h)) for setting in stated):
                shares = {c: float(settings.value("home_share", (a, c, h)) or 0) for c in shares}
                if abs(sum(shares.values()) - 1) > 1e-6:
                    self.errors.append(
                        Message(
                            "home_share[{activity},*,{household}] adds up to {total:g} over what {activity} makes "
                            "({goods}). Make the shares add up to 1.",
                            activity=a,
                            household=h,
                            total=sum(shares.values()),
                            goods=some(shares),
                        )
                    )
                    continue
            self.home_consumption |= {(a, c, h): share * spent for c, share in shares_of(shares).items() if share}
        self.made = dict(self.marketed)
        """What each activity makes of each good, for sale or for home consumption."""
        for (a, c, _), spent in self.home_consumption.items():
            self.made[a, c] = self.made.get((a, c), 0) + spent

    def _read_trade(self) -> None:
        imports = column_totals(self.cells[Flow.IMPORTS])
        paid_to_activities = {(c, a): exported for (a, c), exported in self.direct_exports.items()}
        sold_abroad = row_totals(self.cells[Flow.EXPORTS] | paid_to_activities)
        self.imports = {c: value for c, value in imports.items() if value > 0}
        self.negative_imports = {c: -value for c, value in imports.items() if value < 0}
        self.margins: dict[Role, dict[str, Amounts]] = {kind: defaultdict(dict) for kind in (HOME, IMPORTS, EXPORTS)}
        self.exports: Amounts = {}
        self.net_exports: Amounts = {}
        """What exporters get, after the export tax and the margin."""
        self.re_exports: Amounts = {}
        self.home_sales: Amounts = {}
        self.goods = list(dict.fromkeys([*self.having(GOODS), *self.commodity_output]))
        margins_charged = by_column(self.cells[Flow.MARGIN])
        for c in self.goods:
            self._split_output(c, sold_abroad.get(c, 0.0), margins_charged[c])

        self.home_cost = {c: sold + self.margin(HOME, c) for c, sold in self.home_sales.items()}
        self.import_cost = {
            c: imported + self.paid(Role.TARIFF, c) + self.margin(IMPORTS, c) for c, imported in self.imports.items()
        }
        supplied = [c for c in self.goods if c in self.home_cost or c in self.import_cost]
        self.supply_cost = {c: self.home_cost.get(c, 0) + self.import_cost.get(c, 0) for c in supplied}
        self.supply = {c: cost + self.paid(Role.SALES_TAX, c) for c, cost in self.supply_cost.items()}

    def _split_output(self, c: str, sold_abroad: float, margins: Amounts) -> None:
        """Splits a good's output into exports and home sales. What is sold abroad beyond output is re-exported."""
        output = self.commodity_output.get(c, 0.0)
        exported = max(sold_abroad, 0.0) if output > 0 else 0.0
        self._split_margins(c, margins, {HOME: output - exported, IMPORTS: self.imports.get(c, 0.0), EXPORTS: exported})
        self._move_tax_to_exports(c, output, exported)
        if exported > 0:
            tax_and_margin = self.paid(Role.EXPORT_TAX, c) + self.margin(EXPORTS, c)
            all_is_exported = exported - tax_and_margin > output * (1 - _ROUNDING)
            self.net_exports[c] = output if all_is_exported else exported - tax_and_margin
            self.exports[c] = exported = self.net_exports[c] + tax_and_margin
        if output > self.net_exports.get(c, 0.0):
            self.home_sales[c] = output - self.net_exports.get(c, 0.0)
        if abs(sold_abroad - exported) > _ROUNDING * abs(sold_abroad) or c in self.negative_imports:
            self.re_exports[c] = sold_abroad - exported + self.negative_imports.get(c, 0.0)

    def _split_margins(self, c: str, charged: Amounts, trade: dict[Role, float]) -> None:
        """Splits a margin account that serves all trade over home sales, imports and exports, by their values."""
        weights = shares_of({kind: value for kind, value in trade.items() if value > 0} or {HOME: 1.0})
        shared = sum(value for account, value in charged.items() if self.sam.roles[account] not in self.margins)
        if 0 < trade[EXPORTS] <= shared * weights.get(EXPORTS, 0) and len(weights) > 1:
            # A margin larger than the good's own value would swallow its exports, so each use bears one mark-up.
            exported = trade[EXPORTS] / (sum(trade.values()) + shared)
            rest = shares_of({kind: weight for kind, weight in weights.items() if kind is not EXPORTS})
            weights = {EXPORTS: exported} | {kind: (1 - exported) * weight for kind, weight in rest.items()}
        for account, value in charged.items():
            role = self.sam.roles[account]
            for kind, weight in ({role: 1.0} if role in self.margins else weights).items():
                self.margins[kind][c][account] = weight * value

    def _move_tax_to_exports(self, c: str, output: float, exported: float) -> None:
        """What a good pays straight to the government is an export tax if all of it is exported."""
        cell = (self.government, c)
        tax = self.cells[Role.SALES_TAX].get(cell, 0.0)
        if tax and c not in self.imports and abs(exported - tax - self.margin(EXPORTS, c) - output) < 1e-9 * output:
            self.cells[Role.EXPORT_TAX][cell] = self.cells[Role.SALES_TAX].pop(cell)
            self.tax = {role: column_totals(self.cells[role]) for role in TAXES}

    def _read_margins(self) -> None:
        self.margin_accounts = set(self.having(MARGINS))
        on_inputs = {(t, a): paid for (t, a), paid in self.intermediate.items() if t in self.margin_accounts}
        self.margin_use = row_totals(self.cells[Flow.MARGIN] | on_inputs)
        # A commodity that is paid for margins directly is a bundle of itself.
        self.margin_inputs = self.cells[Flow.MARGIN_INPUT] | {
            (t, t): used for t, used in self.margin_use.items() if t not in self.margin_accounts
        }

    def _read_demand(self) -> None:
        def with_tax(flow: Flow) -> Pairs:
            return {(c, buyer): spent * self.markup(buyer) for (c, buyer), spent in self.cells[flow].items()}

        cells = self.cells
        self.before_tax = column_totals(
            cells[Flow.CONSUMPTION] | cells[Flow.GOVERNMENT_DEMAND] | cells[Flow.INVESTMENT_DEMAND]
        )
        self.purchase_tax = column_totals(cells[Flow.PURCHASE_TAX])
        self.consumption = with_tax(Flow.CONSUMPTION)
        self.government_demand = row_totals(with_tax(Flow.GOVERNMENT_DEMAND))
        self.investment_demand = row_totals(with_tax(Flow.INVESTMENT_DEMAND))
        self.stock_change = row_totals(cells[Flow.STOCK_CHANGE])
        self.spending = column_totals(self.consumption | cells[Flow.HOME_CONSUMPTION])

        bought = {c for flows in (self.intermediate, self.consumption, self.margin_inputs) for c, _ in flows}
        bought |= {*self.government_demand, *self.investment_demand, *self.stock_change, *self.re_exports}
        self.sold_from_stocks = [c for c in self.goods if c in bought and c not in self.supply]
        self.priced = [*self.supply, *self.sold_from_stocks]

        at_home = (self.spending, self.government_demand, self.investment_demand, self.stock_change)
        final_demand = sum(sum(flows.values()) for flows in (*at_home, self.exports, self.re_exports))
        self.gdp = final_demand - sum(self.imports.values())

    def _read_incomes(self) -> None:
        self.factors = self.having(FACTORS)
        self.factor_supply = row_totals(self.factor_use)
        self.institutions = self.having(PRIVATE)

        # What an account borrows from the investment account is negative saving, and no income.
        receipts = dict(zip(self.sam.accounts, self.sam.receipts.tolist()))
        borrowed = row_totals(self.cells[Flow.BORROWING])
        saved = column_totals(self.cells[Flow.SAVING])
        savers = (*self.institutions, self.government, self.world)
        self.income = {
            earner: receipts[earner] - borrowed.get(earner, 0) for earner in (*self.factors, *self.institutions)
        }
        self.revenue = receipts.get(self.government, 0.0) - borrowed.get(self.government, 0)
        self.saving = {saver: saved.get(saver, 0) - borrowed.get(saver, 0) for saver in savers}

        self.from_world = row_totals(self.cells[Flow.FROM_WORLD])
        self.to_world = column_totals(self.cells[Flow.TO_WORLD])
        self.factor_income = dict(self.cells[Flow.FACTOR_INCOME])
        self.distributed = column_totals(self.factor_income)
        self.transfers = self.cells[Flow.TRANSFER]
        self.government_transfers = row_totals(self.cells[Flow.GOVERNMENT_TRANSFER])
        given = column_totals(self.transfers)
        self.outlay = {
            i: given.get(i, 0) + self.spending.get(i, 0) for i in self.institutions if i in given or i in self.spending
        }

    def take_from_owners(self, factor: str, rent: float) -> None:
        """Takes out of a factor's income what the state gets before the rest is shared among the owners."""
        cell = (self.government, factor)
        self.factor_income[cell] = self.factor_income.get(cell, 0.0) - rent
        self.distributed = column_totals(self.factor_income)
