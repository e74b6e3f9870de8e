"""Taxes: what each account pays, and the government's total from each tax."""

from collections import defaultdict

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.calibration.cells import Flow
from tarazu.economies.cge.calibration.matrices import by_column
from tarazu.economies.cge.equations.notation import or_zero
from tarazu.economies.cge.equations.terms import exports_at_border, imports_at_border
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term


def add_equations(m: ConcreteModel) -> None:
    taxes = m.terms.taxes
    taxes[Role.ACTIVITY_TAX] = {
        a: m.activity_tax_rate[a] * m.activity_price[a] * m.activity_output[a] for a in m.activities
    }
    taxes[Role.VALUE_ADDED_TAX] = {
        a: m.value_added_tax_rate[a] * m.value_added_price[a] * m.value_added[a] for a in m.value_adders
    }
    taxes[Role.SALES_TAX] = {c: m.sales_tax_rate[c] * m.price[c] * m.supply[c] for c in m.supplied_goods}
    taxes[Role.TARIFF] = {c: m.tariff_rate[c] * imports_at_border(m, c) for c in m.imported_goods}
    taxes[Flow.IMPORT_CHARGE] = {c: rate * imports_at_border(m, c) for c, rate in m.terms.import_taxes.items()}
    taxes[Role.EXPORT_TAX] = {c: m.export_tax_rate[c] * exports_at_border(m, c) for c in m.exported_goods}
    taxes[Flow.PURCHASE_TAX] = _purchase_taxes(m)
    taxes[Flow.PAYROLL_TAX] = {
        a: sum(rate * m.terms.factor_payments[f, a] for f, rate in rates.items())
        for a, rates in by_column(m.terms.payroll_tax_rates).items()
    }
    taxes[Role.FACTOR_TAX] = {f: m.factor_tax_rate[f] * m.factor_income[f] for f in m.factors}
    taxes[Role.DIRECT_TAX] = {i: m.direct_tax[i] for i in m.institutions}

    def total(tax: Role | Flow, *, doc: str) -> Expression:
        return Expression(expr=sum(taxes[tax].values()), doc=doc)

    m.direct_taxes = total(Role.DIRECT_TAX, doc="Direct taxes")
    m.factor_taxes = total(Role.FACTOR_TAX, doc="Factor taxes")
    m.activity_taxes = total(Role.ACTIVITY_TAX, doc="Activity taxes")
    m.value_added_taxes = total(Role.VALUE_ADDED_TAX, doc="Value-added taxes")
    m.sales_taxes = total(Role.SALES_TAX, doc="Sales taxes")
    m.tariffs = total(Role.TARIFF, doc="Tariffs")
    m.export_taxes = total(Role.EXPORT_TAX, doc="Export taxes")
    indirect = [m.activity_taxes, m.value_added_taxes, m.sales_taxes, m.tariffs, m.export_taxes]
    if taxes[Flow.PURCHASE_TAX]:
        m.user_taxes = total(Flow.PURCHASE_TAX, doc="Taxes on buyers' purchases, and on carbon")
        indirect.append(m.user_taxes)
    if taxes[Flow.IMPORT_CHARGE]:
        m.official_rate_taxes = total(Flow.IMPORT_CHARGE, doc="The official rate, as a negative tax")
        indirect.append(m.official_rate_taxes)
    if taxes[Flow.PAYROLL_TAX]:
        m.payroll_taxes = total(Flow.PAYROLL_TAX, doc="Payroll taxes")
        indirect.append(m.payroll_taxes)
    m.indirect_taxes = Expression(expr=sum(indirect), doc="Net indirect taxes")


def _purchase_taxes(m: ConcreteModel) -> dict[str, Term]:
    """What each buyer pays beyond `price`: the SAM's own rate on its purchases, and any surcharge."""
    taxed_in_the_sam = set(m.taxed_buyers)
    paid = defaultdict(list)
    for (c, buyer), bought in m.terms.purchases.items():
        if buyer in taxed_in_the_sam or (c, buyer) in m.terms.surcharges:
            usual = (m.base_markup[buyer] - 1) * m.price[c] if buyer in taxed_in_the_sam else 0
            paid[buyer].append((usual + or_zero(m.terms.surcharges, c, buyer)) * bought)
    return {buyer: sum(amounts) for buyer, amounts in paid.items()}
