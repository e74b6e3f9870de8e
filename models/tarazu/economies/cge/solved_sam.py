"""The solved SAM: each cell as an expression of the model's variables, in the user's own accounts."""

from collections import defaultdict
from collections.abc import Iterator

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Base, grouped
from tarazu.economies.cge.cells import Flow
from tarazu.economies.cge.institutions import factor_payments, shared_income, tax_payments
from tarazu.economies.cge.production import input_price
from tarazu.economies.cge.trade import margin_bearers
from tarazu.solve.functions import Term

Entries = Iterator[tuple[str, str, Term]]


def solved_sam(m: ConcreteModel, b: Base) -> dict[tuple[str, str], Term]:
    cells: dict[tuple[str, str], Term] = defaultdict(float)
    for part in (_production_cells, _trade_cells, _demand_cells, _income_cells, _tax_cells, _saving_cells):
        for row, column, term in part(m, b):
            cells[row, column] = cells[row, column] + term
    for pair, value in b.cells[Flow.OWN_PAYMENT].items():
        cells[pair] = value * m.numeraire_level
    position = {account: number for number, account in enumerate(b.sam.accounts)}
    return {pair: cells[pair] for pair in sorted(cells, key=lambda pair: (position[pair[0]], position[pair[1]]))}


def _production_cells(m: ConcreteModel, b: Base) -> Entries:
    for (c, a), value in b.intermediate.items():
        yield c, a, value / b.intermediate_use[a] * input_price(m, b, c) * m.intermediate_use[a]
    for (f, a), payment in factor_payments(m, b).items():
        yield f, a, payment
    for a, c in b.cells[Flow.MARKETED_OUTPUT]:
        yield a, c, m.product_price[a, c] * m.marketed_output[a, c]
    for a, c, h in b.home_consumption:
        yield a, h, m.product_price[a, c] * m.home_consumption[a, c, h]


def _trade_cells(m: ConcreteModel, b: Base) -> Entries:
    direct = grouped(b.direct_exports, 1)
    for c in b.goods:
        sold = m.exchange_rate * m.world_export_price[c] * m.export_volume[c] if c in b.exports else 0
        if c in b.re_exports:
            sold = sold + m.price[c] * m.re_exports[c]
        if c in b.negative_imports:
            negative = b.negative_imports[c] * m.price[c]
            sold = sold - negative
            yield b.world, c, -negative
        own_cell = b.cells[Flow.EXPORTS].get((c, b.world), 0.0)
        total = own_cell + sum(direct[c].values())
        if own_cell or (c in b.negative_imports and not total):
            yield c, b.world, own_cell / total * sold if total else sold
        for a, value in direct[c].items():
            yield a, b.world, value / total * sold
            if a != c:
                yield a, c, -value / total * sold
        if c in b.imports:
            yield b.world, c, m.exchange_rate * m.world_import_price[c] * m.import_volume[c]
    for kind, (quantity, base) in margin_bearers(m, b).items():
        for c in base:
            for t, value in b.margins[kind][c].items():
                yield t, c, value / base[c] * m.margin_price[t] * quantity[c]
    for (c, t), value in b.cells[Flow.MARGIN_INPUT].items():
        yield c, t, value / b.margin_use[t] * m.price[c] * m.margin_use[t]


def _demand_cells(m: ConcreteModel, b: Base) -> Entries:
    for c, h in b.consumption:
        yield c, h, m.price[c] * m.household_demand[c, h]
    for c in b.government_demand:
        yield c, b.government, m.price[c] * m.government_demand[c]
    for c in b.investment_demand:
        yield c, b.investment, m.price[c] * m.investment_goods[c]
    accounts_of = grouped(b.cells[Flow.STOCK_CHANGE], 0)
    for (c, stocks), value in b.cells[Flow.STOCK_CHANGE].items():
        share = value / b.stock_change[c] if len(accounts_of[c]) > 1 else 1
        yield c, stocks, share * m.price[c] * m.stock_change[c]
        yield stocks, b.investment, share * m.price[c] * m.stock_change[c]


def _income_cells(m: ConcreteModel, b: Base) -> Entries:
    for (i, payer), share in shared_income(m, b).items():
        yield i, payer, share
    for i in b.government_transfers:
        yield i, b.government, m.cpi * m.government_transfer[i]
    for i in b.from_world:
        yield i, b.world, m.exchange_rate * m.from_abroad[i]
    for i in b.to_world:
        yield b.world, i, m.exchange_rate * m.to_abroad[i]
    if b.oil_good:
        # The fund is held abroad, so its flows are transfers with the world.
        yield b.government, b.oil_capital, m.exchange_rate * m.oil_revenue
        yield b.government, b.world, m.exchange_rate * m.fund_to_budget


def _tax_cells(m: ConcreteModel, b: Base) -> Entries:
    for role, payments in tax_payments(m, b).items() if b.government else ():
        collectors = grouped(b.cells[role], 1)
        # A tax that the base lacks goes to the first account that collects its kind.
        usual = next((account for account, _ in b.cells[role]), b.government)
        for payer, payment in payments.items():
            shares = {account: value / b.tax[role][payer] for account, value in collectors[payer].items()}
            for account, share in (shares or {usual: 1.0}).items():
                yield account, payer, share * payment
                if account != b.government:
                    yield b.government, account, share * payment


def _saving_cells(m: ConcreteModel, b: Base) -> Entries:
    from_abroad = m.exchange_rate * (m.foreign_saving + (m.fund_lending if b.oil_good else 0))
    savings = dict(m.saving.items()) | {b.government: m.government_saving, b.world: from_abroad}
    for saver, saving in savings.items() if b.investment else ():
        borrowed = b.cells[Flow.BORROWING].get((saver, b.investment), 0.0)
        if borrowed and (b.investment, saver) not in b.cells[Flow.SAVING]:
            yield saver, b.investment, -saving
        elif saver:
            yield b.investment, saver, saving + borrowed * m.numeraire_level
            if borrowed:
                yield saver, b.investment, borrowed * m.numeraire_level
