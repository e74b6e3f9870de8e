"""The national accounts, as expressions of the model's variables."""

from pyomo.core import ConcreteModel, Expression, exp, log

from tarazu.economies.cge.base import Base, grouped, totals
from tarazu.economies.cge.institutions import (
    at,
    baskets,
    factor_payments,
    government_transfers,
    shared_income,
    tax_payments,
)
from tarazu.economies.cge.markets import export_value, fund_inflow, import_value, stock_value
from tarazu.economies.cge.solved_sam import solved_sam
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term

TAX_TOTALS = {
    Role.DIRECT_TAX: "direct_taxes",
    Role.FACTOR_TAX: "factor_taxes",
    Role.ACTIVITY_TAX: "activity_taxes",
    Role.VALUE_ADDED_TAX: "value_added_taxes",
    Role.SALES_TAX: "sales_taxes",
    Role.TARIFF: "tariffs",
    Role.EXPORT_TAX: "export_taxes",
}


def add_national_accounts(m: ConcreteModel, b: Base) -> None:
    def report(**terms: Term) -> None:
        for name, term in terms.items():
            indexed = isinstance(term, dict)
            m.add_component(name, Expression(list(term), initialize=term) if indexed else Expression(expr=term))

    taxes = {role: sum(payments.values()) for role, payments in tax_payments(m, b).items()}
    report(**{TAX_TOTALS[role]: total for role, total in taxes.items()})
    indirect = sum(total for role, total in taxes.items() if role not in (Role.DIRECT_TAX, Role.FACTOR_TAX))
    payments, losses = grouped(factor_payments(m, b), 1), totals(b.losses, 1)
    real_income = {
        a: b.factor_cost[a] / b.value_added[a] * m.value_added[a]
        + losses.get(a, 0) / b.output[a] * m.activity_output[a]
        for a in b.value_added
    }
    report(gdp_by_activity={a: sum(payments[a].values()) for a in b.activities if payments[a]})
    report(real_gdp_by_activity=real_income, indirect_taxes=indirect)
    report(gdp_at_factor_cost=sum(m.gdp_by_activity.values()), real_gdp_at_factor_cost=sum(real_income.values()))
    report(export_value=export_value(m, b), import_value=import_value(m, b), stock_value=stock_value(m))
    report(gdp=m.absorption + m.export_value - m.import_value, gdp_from_incomes=m.gdp_at_factor_cost + indirect)
    report(
        private_spending=sum(m.household_spending.values()),
        real_private_spending=sum(m.consumption.values()),
        real_government_purchases=sum(m.government_demand.values()),
        real_stock_change=sum(m.stock_change.values()),
    )

    shares, state = shared_income(m, b), b.government
    roles = b.sam.roles
    report(
        government_property_income=sum(v for (i, f), v in shares.items() if i == state and f in b.distributed),
        government_transfers_received=sum(v for (i, j), v in shares.items() if i == state and j in b.outlay)
        + m.cpi * at(m.government_transfer, state)
        + m.exchange_rate * at(m.from_abroad, state),
        government_oil_income=m.exchange_rate * m.oil_budget if b.oil_good else 0,
        government_transfers_paid=government_transfers(m, b),
        household_saving=sum(m.saving[i] for i in b.institutions if roles[i] is Role.HOUSEHOLD),
        firm_saving=sum(m.saving[i] for i in b.institutions if roles[i] is Role.FIRM)
        + sum(v for (i, _), v in shares.items() if i == b.investment),
        foreign_saving_at_home=m.exchange_rate * m.foreign_saving,
        fund_lending_at_home=m.exchange_rate * m.fund_lending if b.oil_good else 0,
        export_earnings=m.export_value / m.exchange_rate,
        import_bill=m.import_value / m.exchange_rate,
        receipts_from_abroad=sum(m.from_abroad.values()),
        payments_abroad=sum(m.to_abroad.values()),
        fund_inflow=fund_inflow(m, b),
    )
    basket = baskets(m, b)
    report(cost_of_living={h: exp(sum(share * log(price) for price, _, _, share in basket[h])) for h in b.spending})
    report(sam_cell=solved_sam(m, b))
