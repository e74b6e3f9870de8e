"""The solved SAM: each cell as an expression of the model's variables, in the user's own accounts."""

from collections import defaultdict
from collections.abc import Iterator

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration, grouped
from tarazu.economies.cge.cells import Flow
from tarazu.economies.cge.flows import factor_payments, margin_bearers, shared_income
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term

Entries = Iterator[tuple[str, str, Term]]

_COLLECTED_LIKE: dict[Flow | Role, Role] = {Flow.PURCHASE_TAX: Role.SALES_TAX, Flow.IMPORT_CHARGE: Role.TARIFF}


def solved_sam(m: ConcreteModel, base: Calibration) -> dict[tuple[str, str], Term]:
    cells: dict[tuple[str, str], Term] = defaultdict(float)
    for part in (_production_cells, _trade_cells, _demand_cells, _income_cells, _tax_cells, _saving_cells):
        for row, column, term in part(m, base):
            cells[row, column] = cells[row, column] + term
    for pair, value in base.cells[Flow.OWN_PAYMENT].items():
        cells[pair] = value * m.numeraire_level
    position = {account: number for number, account in enumerate(base.sam.accounts)}
    return {pair: cells[pair] for pair in sorted(cells, key=lambda pair: (position[pair[0]], position[pair[1]]))}


def _production_cells(m: ConcreteModel, base: Calibration) -> Entries:
    for (f, a), payment in factor_payments(m, base).items():
        yield f, a, payment
    for a, c in base.cells[Flow.MARKETED_OUTPUT]:
        yield a, c, m.product_price[a, c] * m.marketed_output[a, c]
    for a, c, h in base.home_consumption:
        yield a, h, m.product_price[a, c] * m.home_consumption[a, c, h]


def _trade_cells(m: ConcreteModel, base: Calibration) -> Entries:
    direct = grouped(base.direct_exports, 1)
    for c in base.goods:
        sold = m.exchange_rate * m.terms.prices_abroad[c] * m.export_volume[c] if c in base.exports else 0
        if c in base.re_exports:
            sold = sold + m.price[c] * m.re_exports[c]
        if c in base.negative_imports:
            negative = base.negative_imports[c] * m.price[c]
            sold = sold - negative
            yield base.world, c, -negative
        own_cell = base.cells[Flow.EXPORTS].get((c, base.world), 0.0)
        total = own_cell + sum(direct[c].values())
        if own_cell or (c in base.negative_imports and not total):
            yield c, base.world, own_cell / total * sold if total else sold
        for a, value in direct[c].items():
            yield a, base.world, value / total * sold
            if a != c:
                yield a, c, -value / total * sold
        if c in base.imports:
            yield base.world, c, m.exchange_rate * m.world_import_price[c] * m.import_volume[c]
    for kind, (quantity, flows) in margin_bearers(m, base).items():
        for c in flows:
            for t, value in base.margins[kind][c].items():
                yield t, c, value / flows[c] * m.margin_price[t] * quantity[c]
    for (c, t), value in base.cells[Flow.MARGIN_INPUT].items():
        yield c, t, value / base.margin_use[t] * m.price[c] * m.margin_use[t]


def _demand_cells(m: ConcreteModel, base: Calibration) -> Entries:
    for (c, buyer), quantity in m.terms.purchases.items():
        yield c, buyer, (m.margin_price if c in base.margin_accounts else m.price)[c] * quantity
    accounts_of = grouped(base.cells[Flow.STOCK_CHANGE], 0)
    for (c, stocks), value in base.cells[Flow.STOCK_CHANGE].items():
        share = value / base.stock_change[c] if len(accounts_of[c]) > 1 else 1
        yield c, stocks, share * m.price[c] * m.stock_change[c]
        yield stocks, base.investment, share * m.price[c] * m.stock_change[c]


def _income_cells(m: ConcreteModel, base: Calibration) -> Entries:
    for (i, payer), share in shared_income(m, base).items():
        yield i, payer, share
    yield from m.payments
    for i, receipt in m.from_abroad.items():
        yield i, base.world, m.exchange_rate * receipt
    for i, payment in m.to_abroad.items():
        yield base.world, i, m.exchange_rate * payment
    if base.oil_good:
        # The fund is held abroad, so its flows are transfers with the world.
        yield base.government, base.oil_capital, m.exchange_rate * m.oil_revenue
        yield base.government, base.world, m.exchange_rate * m.fund_to_budget


def _tax_cells(m: ConcreteModel, base: Calibration) -> Entries:
    for role, payments in m.taxes.items() if base.government else ():
        collectors = grouped(base.cells[role], 1)
        # A tax that the base lacks goes to the first account that collects its kind.
        alike = base.cells[role] or base.cells[_COLLECTED_LIKE.get(role, role)]
        usual = next((account for account, _ in alike), base.government)
        for payer, payment in payments.items():
            shares = {account: value / sum(collectors[payer].values()) for account, value in collectors[payer].items()}
            for account, share in (shares or {usual: 1.0}).items():
                yield account, payer, share * payment
                if account != base.government:
                    yield base.government, account, share * payment


def _saving_cells(m: ConcreteModel, base: Calibration) -> Entries:
    from_abroad = m.exchange_rate * (m.foreign_saving + (m.fund_lending if base.oil_good else 0))
    savings = dict(m.saving.items()) | {base.government: m.government_saving, base.world: from_abroad}
    for saver, saving in savings.items() if base.investment else ():
        borrowed = base.cells[Flow.BORROWING].get((saver, base.investment), 0.0)
        if borrowed and (base.investment, saver) not in base.cells[Flow.SAVING]:
            yield saver, base.investment, -saving
        elif saver:
            yield base.investment, saver, saving + borrowed * m.numeraire_level
            if borrowed:
                yield saver, base.investment, borrowed * m.numeraire_level
