"""The solved SAM: each cell as an expression of the model's variables, in the user's own accounts."""

from collections import defaultdict
from collections.abc import Iterator

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.cells import Flow
from tarazu.economies.cge.calibration.matrices import by_column, by_row, shares_of
from tarazu.economies.cge.equations.terms import exports_at_border, imports_at_border, market_price
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term

Entries = Iterator[tuple[str, str, Term]]
"""A row, a column, and an amount to add to that cell."""

_COLLECTED_LIKE: dict[Flow | Role, Role] = {Flow.PURCHASE_TAX: Role.SALES_TAX, Flow.IMPORT_CHARGE: Role.TARIFF}


def add_solved_sam(m: ConcreteModel, calibration: Calibration) -> None:
    cells: dict[tuple[str, str], Term] = defaultdict(float)
    parts = (_production_cells, _trade_cells, _margin_cells, _demand_cells, _income_cells, _tax_cells, _saving_cells)
    for part in parts:
        for row, column, term in part(m, calibration):
            cells[row, column] = cells[row, column] + term
    for cell, value in calibration.cells[Flow.OWN_PAYMENT].items():
        cells[cell] = value * m.numeraire_level
    position = {account: number for number, account in enumerate(calibration.sam.accounts)}
    in_order = sorted(cells, key=lambda cell: [position[account] for account in cell])
    m.sam_cell = Expression(in_order, initialize=dict(cells), doc="Cell of the solved SAM")


def _production_cells(m: ConcreteModel, calibration: Calibration) -> Entries:
    for (f, a), payment in m.terms.factor_payments.items():
        yield f, a, payment
    for a, c in calibration.cells[Flow.MARKETED_OUTPUT]:
        yield a, c, m.product_price[a, c] * m.marketed_output[a, c]
    for a, c, h in m.home_made_goods:
        yield a, h, m.product_price[a, c] * m.home_consumption[a, c, h]


def _trade_cells(m: ConcreteModel, calibration: Calibration) -> Entries:
    direct_exports = by_column(calibration.direct_exports)
    for c in calibration.goods:
        sold = exports_at_border(m, c) if c in calibration.exports else 0
        if c in calibration.re_exports:
            sold = sold + m.price[c] * m.re_exports[c]
        if c in calibration.negative_imports:
            negative = calibration.negative_imports[c] * m.price[c]
            sold = sold - negative
            yield calibration.world, c, -negative
        # The world pays the commodity and its makers in the SAM's proportions.
        own_cell = calibration.cells[Flow.EXPORTS].get((c, calibration.world), 0.0)
        total = own_cell + sum(direct_exports[c].values())
        if own_cell or (c in calibration.negative_imports and not total):
            yield c, calibration.world, own_cell / total * sold if total else sold
        for a, value in direct_exports[c].items():
            yield a, calibration.world, value / total * sold
            if a != c:
                yield a, c, -value / total * sold
        if c in calibration.imports:
            yield calibration.world, c, imports_at_border(m, c)


def _margin_cells(m: ConcreteModel, calibration: Calibration) -> Entries:
    bearers = ((m.home_margin, m.home_sales), (m.import_margin, m.import_volume), (m.export_margin, m.export_volume))
    for margin, volume in bearers:
        for t, c in margin:
            yield t, c, margin[t, c] * m.margin_price[t] * volume[c]
    for c, t in calibration.cells[Flow.MARGIN_INPUT]:
        yield c, t, m.margin_coefficient[c, t] * m.price[c] * m.margin_use[t]


def _demand_cells(m: ConcreteModel, calibration: Calibration) -> Entries:
    for (c, buyer), bought in m.terms.purchases.items():
        yield c, buyer, market_price(m, c) * bought
    stock_accounts = by_row(calibration.cells[Flow.STOCK_CHANGE])
    for (c, stocks), value in calibration.cells[Flow.STOCK_CHANGE].items():
        share = value / calibration.stock_change[c] if len(stock_accounts[c]) > 1 else 1
        yield c, stocks, share * m.price[c] * m.stock_change[c]
        yield stocks, calibration.investment, share * m.price[c] * m.stock_change[c]


def _income_cells(m: ConcreteModel, calibration: Calibration) -> Entries:
    for i, f in m.ownerships:
        yield i, f, m.terms.ownership_share[i, f] * m.distributed_income[f]
    for i, j in m.private_transfers:
        yield i, j, m.terms.transfer_share[i, j] * m.outlay[j]
    for payment in m.terms.payments:
        if payment.receiver != calibration.investment:
            yield payment.receiver, payment.payer, payment.value
    for i in m.receivers_from_abroad:
        yield i, calibration.world, m.exchange_rate * m.from_abroad[i]
    for i in m.payers_abroad:
        yield calibration.world, i, m.exchange_rate * m.to_abroad[i]


def _tax_cells(m: ConcreteModel, calibration: Calibration) -> Entries:
    if not calibration.government:
        return
    for tax, payments in m.terms.taxes.items():
        collectors = by_column(calibration.cells[tax])
        # A tax that the SAM lacks goes to the first account that collects its kind.
        alike = calibration.cells[tax] or calibration.cells[_COLLECTED_LIKE.get(tax, tax)]
        usual = next((account for account, _ in alike), calibration.government)
        for payer, payment in payments.items():
            for account, share in shares_of(collectors[payer] or {usual: 1.0}).items():
                yield account, payer, share * payment
                if account != calibration.government:
                    yield calibration.government, account, share * payment


def _saving_cells(m: ConcreteModel, calibration: Calibration) -> Entries:
    if not calibration.investment:
        return
    savings = dict(m.saving.items())
    if calibration.government:
        savings[calibration.government] = m.government_saving
    if calibration.world:
        savings[calibration.world] = m.exchange_rate * m.foreign_saving
    for payment in m.terms.payments:
        if payment.receiver == calibration.investment:
            savings[payment.payer] = savings[payment.payer] + payment.value
    for saver, saving in savings.items():
        borrowed = calibration.cells[Flow.BORROWING].get((saver, calibration.investment), 0.0)
        if borrowed and (calibration.investment, saver) not in calibration.cells[Flow.SAVING]:
            yield saver, calibration.investment, -saving
        else:
            yield calibration.investment, saver, saving + borrowed * m.numeraire_level
            if borrowed:
                yield saver, calibration.investment, borrowed * m.numeraire_level
