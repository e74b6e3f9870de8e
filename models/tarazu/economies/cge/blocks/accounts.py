"""The national accounts, as expressions of the model's variables."""

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.base import Calibration, grouped, totals
from tarazu.economies.cge.block import Block
from tarazu.economies.cge.cells import Flow
from tarazu.economies.cge.flows import (
    export_value,
    factor_payments,
    fund_inflow,
    government_transfers,
    import_value,
    imports_at_border,
    or_zero,
    received_by,
    shared_income,
    stock_value,
)
from tarazu.economies.cge.solved_sam import solved_sam
from tarazu.frame.parameters import Settings
from tarazu.frame.units import BALANCE, FOREIGN, REAL_BALANCE, VALUE, VOLUME, quantities
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term
from tarazu.support.messages import Message

RESULTS = (
    quantities(
        FOREIGN,
        export_earnings=Message("Export earnings"),
        import_bill=Message("Import bill"),
        receipts_from_abroad=Message("Income and transfers from abroad"),
        payments_abroad=Message("Income and transfers paid abroad"),
        fund_inflow=Message("Net inflow from the fund"),
    )
    | quantities(
        BALANCE,
        firm_saving=Message("Saving by firms"),
        stock_value=Message("Change in stocks, in value"),
        foreign_saving_at_home=Message("Foreign saving, in home currency"),
        fund_lending_at_home=Message("Net lending by the fund, in home currency"),
    )
    | quantities(
        VALUE,
        gdp=Message("GDP at market prices"),
        gdp_from_incomes=Message("GDP from the income side"),
        gdp_at_factor_cost=Message("GDP at factor cost"),
        gdp_by_activity=Message("Value added at factor cost"),
        indirect_taxes=Message("Net indirect taxes"),
        private_spending=Message("Household consumption"),
        export_value=Message("Value of exports"),
        import_value=Message("Value of imports"),
        direct_taxes=Message("Direct taxes"),
        factor_taxes=Message("Factor taxes"),
        activity_taxes=Message("Activity taxes"),
        value_added_taxes=Message("Value-added taxes"),
        sales_taxes=Message("Sales taxes"),
        user_taxes=Message("Taxes on buyers' purchases, and on carbon"),
        tariffs=Message("Tariffs"),
        export_taxes=Message("Export taxes"),
        government_property_income=Message("Government's factor income"),
        government_transfers_received=Message("Transfers to the government"),
        government_oil_income=Message("Oil money in the budget"),
        government_transfers_paid=Message("Transfers by the government"),
        household_saving=Message("Household saving"),
        sam_cell=Message("Cell of the solved SAM"),
    )
    | quantities(
        VOLUME,
        real_private_spending=Message("Real household consumption"),
        real_government_purchases=Message("Real government consumption"),
        real_gdp_at_factor_cost=Message("Real GDP at factor cost"),
        real_gdp_by_activity=Message("Real value added at factor cost"),
    )
    | quantities(BALANCE, official_rate_taxes=Message("The official rate, as a negative tax"))
    | quantities(REAL_BALANCE, real_stock_change=Message("Real change in stocks"))
)


TAX_TOTALS: dict[Role | Flow, str] = {
    Role.DIRECT_TAX: "direct_taxes",
    Role.FACTOR_TAX: "factor_taxes",
    Role.ACTIVITY_TAX: "activity_taxes",
    Role.VALUE_ADDED_TAX: "value_added_taxes",
    Role.SALES_TAX: "sales_taxes",
    Flow.PURCHASE_TAX: "user_taxes",
    Role.TARIFF: "tariffs",
    Flow.IMPORT_CHARGE: "official_rate_taxes",
    Role.EXPORT_TAX: "export_taxes",
}


def add_reports(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    def report(**terms: Term) -> None:
        for name, term in terms.items():
            indexed = isinstance(term, dict)
            m.add_component(name, Expression(list(term), initialize=term) if indexed else Expression(expr=term))

    taxes = {role: sum(payments.values()) for role, payments in m.taxes.items()}
    report(**{TAX_TOTALS[tax]: total for tax, total in taxes.items() if isinstance(tax, Role) or m.taxes[tax]})
    indirect = sum(total for role, total in taxes.items() if role not in (Role.DIRECT_TAX, Role.FACTOR_TAX))
    payments, losses = grouped(factor_payments(m, base), 1), totals(base.losses, 1)
    real_income = {
        a: base.factor_cost[a] / base.value_added[a] * m.value_added[a]
        + losses.get(a, 0) / base.output[a] * m.activity_output[a]
        for a in base.value_added
    }
    report(gdp_by_activity={a: sum(payments[a].values()) for a in base.activities if payments[a]})
    report(real_gdp_by_activity=real_income, indirect_taxes=indirect)
    report(gdp_at_factor_cost=sum(m.gdp_by_activity.values()), real_gdp_at_factor_cost=sum(real_income.values()))
    report(export_value=export_value(m, base), import_value=import_value(m, base), stock_value=stock_value(m))
    rents = sum(rate * imports_at_border(m, c) for c, rate in m.terms.import_rents.items())
    report(gdp=m.absorption + m.export_value - m.import_value, gdp_from_incomes=m.gdp_at_factor_cost + indirect + rents)
    report(
        private_spending=sum(m.household_spending.values()),
        real_private_spending=sum(m.consumption.values()),
        real_government_purchases=sum(m.government_demand.values()),
        real_stock_change=sum(m.stock_change.values()),
    )

    shares, state = shared_income(m, base), base.government
    roles = base.sam.roles
    report(
        government_property_income=sum(v for (i, f), v in shares.items() if i == state and f in base.distributed)
        + received_by(m, state, base.imports),
        government_transfers_received=sum(v for (i, j), v in shares.items() if i == state and j in base.outlay)
        + received_by(m, state, (*base.institutions, state, base.world))
        + m.exchange_rate * or_zero(m.from_abroad, state),
        government_oil_income=m.exchange_rate * m.oil_budget + received_by(m, state, [base.oil_capital])
        if base.oil_good
        else 0,
        government_transfers_paid=government_transfers(m, base),
        household_saving=sum(m.saving[i] for i in base.institutions if roles[i] is Role.HOUSEHOLD),
        firm_saving=sum(m.saving[i] for i in base.institutions if roles[i] is Role.FIRM)
        + sum(v for (i, _), v in shares.items() if i == base.investment),
        foreign_saving_at_home=m.exchange_rate * m.foreign_saving,
        fund_lending_at_home=m.exchange_rate * m.fund_lending if base.oil_good else 0,
        export_earnings=m.export_value / m.exchange_rate,
        import_bill=m.import_value / m.exchange_rate,
        receipts_from_abroad=sum(m.from_abroad.values()),
        payments_abroad=sum(m.to_abroad.values()) + received_by(m, base.world) / m.exchange_rate,
        fund_inflow=fund_inflow(m, base),
    )
    report(sam_cell=solved_sam(m, base))


BLOCK = Block(15, {}, RESULTS, add_equations=add_reports)
