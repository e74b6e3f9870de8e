"""The national accounts, as expressions of the model's variables."""

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.base import Base, grouped, totals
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
from tarazu.measures import BALANCE, FOREIGN, REAL_BALANCE, VALUE, VOLUME, quantities
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term

RESULTS = (
    quantities(
        FOREIGN,
        export_earnings=("Export earnings", "درآمد ارزی صادرات"),
        import_bill=("Import bill", "هزینه ارزی واردات"),
        receipts_from_abroad=("Income and transfers from abroad", "درآمد و انتقالات دریافتی از خارج"),
        payments_abroad=("Income and transfers paid abroad", "درآمد و انتقالات پرداختی به خارج"),
        fund_inflow=("Net inflow from the fund", "خالص ورود ارز از صندوق"),
    )
    | quantities(
        BALANCE,
        firm_saving=("Saving by firms", "پس‌انداز بنگاه‌ها"),
        stock_value=("Change in stocks, in value", "ارزش تغییر موجودی انبار"),
        foreign_saving_at_home=("Foreign saving, in home currency", "پس‌انداز خارجی به پول داخلی"),
        fund_lending_at_home=("Net lending by the fund, in home currency", "خالص وام‌دهی صندوق به پول داخلی"),
    )
    | quantities(
        VALUE,
        gdp=("GDP at market prices", "تولید ناخالص داخلی به قیمت بازار"),
        gdp_from_incomes=("GDP from the income side", "تولید ناخالص داخلی از سمت درآمد"),
        gdp_at_factor_cost=("GDP at factor cost", "تولید ناخالص داخلی به قیمت عوامل"),
        gdp_by_activity=("Value added at factor cost", "ارزش افزوده به قیمت عوامل"),
        indirect_taxes=("Net indirect taxes", "خالص مالیات‌های غیرمستقیم"),
        private_spending=("Household consumption", "مصرف خانوارها"),
        export_value=("Value of exports", "ارزش صادرات"),
        import_value=("Value of imports", "ارزش واردات"),
        direct_taxes=("Direct taxes", "مالیات‌های مستقیم"),
        factor_taxes=("Factor taxes", "مالیات بر عوامل"),
        activity_taxes=("Activity taxes", "مالیات بر تولید"),
        value_added_taxes=("Value-added taxes", "مالیات بر ارزش افزوده"),
        sales_taxes=("Sales taxes", "مالیات بر فروش"),
        user_taxes=("Taxes on buyers' purchases, and on carbon", "مالیات بر خرید مصرف‌کنندگان و کربن"),
        tariffs=("Tariffs", "تعرفه‌ها"),
        export_taxes=("Export taxes", "مالیات بر صادرات"),
        government_property_income=("Government's factor income", "درآمد دولت از عوامل تولید"),
        government_transfers_received=("Transfers to the government", "دریافت‌های انتقالی دولت"),
        government_oil_income=("Oil money in the budget", "درآمد نفتی بودجه"),
        government_transfers_paid=("Transfers by the government", "پرداخت‌های انتقالی دولت"),
        household_saving=("Household saving", "پس‌انداز خانوارها"),
        sam_cell=("Cell of the solved SAM", "درایه ماتریس حل‌شده"),
    )
    | quantities(
        VOLUME,
        real_private_spending=("Real household consumption", "مصرف حقیقی خانوارها"),
        real_government_purchases=("Real government consumption", "مصرف حقیقی دولت"),
        real_gdp_at_factor_cost=("Real GDP at factor cost", "تولید ناخالص حقیقی به قیمت عوامل"),
        real_gdp_by_activity=("Real value added at factor cost", "ارزش افزوده حقیقی به قیمت عوامل"),
    )
    | quantities(
        BALANCE, official_rate_taxes=("The official rate, as a negative tax", "نرخ ارز رسمی، به صورت مالیات منفی")
    )
    | quantities(REAL_BALANCE, real_stock_change=("Real change in stocks", "تغییر حقیقی موجودی انبار"))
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


def add_reports(m: ConcreteModel, base: Base, settings: Settings) -> None:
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
