"""The national accounts. They measure the solution, and nothing else in the standard model depends on them."""

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.matrices import by_column
from tarazu.economies.cge.equations.institutions import income_from_factors, transfers_paid, transfers_received
from tarazu.economies.cge.equations.notation import quantity, subset
from tarazu.economies.cge.equations.terms import PaymentKind, imports_at_border, received_by
from tarazu.frame.parameters import Settings
from tarazu.solve.functions import Relation, Term


def add_variables(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    m.real_gdp = quantity(start=calibration.gdp)
    m.exports = quantity(start=sum(calibration.exports.values()) + sum(calibration.re_exports.values()))
    m.imports = quantity(start=sum(calibration.imports.values()))


def add_real_gdp(m: ConcreteModel) -> None:
    m.real_private_spending = Expression(expr=sum(m.consumption.values()), doc="Real household consumption")
    m.real_government_purchases = Expression(expr=sum(m.government_demand.values()), doc="Real government consumption")
    m.real_stock_change = Expression(expr=sum(m.stock_change.values()), doc="Real change in stocks")

    @m.Constraint(doc="Exports at base world prices.")
    def total_exports(m: ConcreteModel) -> Relation:
        return m.exports == sum(m.export_volume.values()) + sum(m.re_exports.values())

    @m.Constraint(doc="Imports at base world prices.")
    def total_imports(m: ConcreteModel) -> Relation:
        return m.imports == sum(m.import_volume.values())

    @m.Constraint(doc="Real GDP is spending at base prices. Equation 36 of the paper.")
    def gdp_at_base_prices(m: ConcreteModel) -> Relation:
        at_home = m.real_private_spending + m.real_government_purchases + m.real_investment + m.real_stock_change
        return m.real_gdp == at_home + m.exports - m.imports

    @m.Expression(m.value_adders, doc="Real value added at factor cost")
    def real_gdp_by_activity(m: ConcreteModel, a: str) -> Term:
        return m.factor_cost_coefficient[a] * m.value_added[a] + m.total_loss_share[a] * m.activity_output[a]

    m.real_gdp_at_factor_cost = Expression(expr=sum(m.real_gdp_by_activity.values()), doc="Real GDP at factor cost")


def add_gdp(m: ConcreteModel) -> None:
    payments = by_column(m.terms.factor_payments)
    m.factor_payers = subset((a for a in m.activities if a in payments), doc="Activities that pay factors")

    @m.Expression(m.factor_payers, doc="Value added at factor cost")
    def gdp_by_activity(m: ConcreteModel, a: str) -> Term:
        return sum(payments[a].values())

    rents = sum(rate * imports_at_border(m, c) for c, rate in m.terms.import_rents.items())
    m.gdp_at_factor_cost = Expression(expr=sum(m.gdp_by_activity.values()), doc="GDP at factor cost")
    m.gdp_from_incomes = Expression(
        expr=m.gdp_at_factor_cost + m.indirect_taxes + rents, doc="GDP from the income side"
    )
    m.gdp = Expression(expr=m.absorption + m.export_value - m.import_value, doc="GDP at market prices")
    m.private_spending = Expression(expr=sum(m.household_spending.values()), doc="Household consumption")


def add_budgets(m: ConcreteModel) -> None:
    government, world = m.government_account, m.world_account

    @m.Expression(doc="Government's factor income")
    def government_property_income(m: ConcreteModel) -> Term:
        return income_from_factors(m, government) + received_by(m, government, PaymentKind.PROPERTY_INCOME)

    @m.Expression(doc="Transfers to the government")
    def government_transfers_received(m: ConcreteModel) -> Term:
        return transfers_received(m, government) + received_by(m, government, PaymentKind.TRANSFER)

    @m.Expression(doc="Transfers by the government")
    def government_transfers_paid(m: ConcreteModel) -> Term:
        return transfers_paid(m, government)

    @m.Expression(doc="Household saving")
    def household_saving(m: ConcreteModel) -> Term:
        return sum(m.saving[i] for i in m.institutions if i not in m.firms)

    @m.Expression(doc="Saving by firms")
    def firm_saving(m: ConcreteModel) -> Term:
        return sum(m.saving[i] for i in m.firms) + income_from_factors(m, m.investment_account)

    @m.Expression(doc="Income and transfers paid abroad")
    def payments_abroad(m: ConcreteModel) -> Term:
        return sum(m.to_abroad.values()) + received_by(m, world) / m.exchange_rate

    m.receipts_from_abroad = Expression(expr=sum(m.from_abroad.values()), doc="Income and transfers from abroad")
    m.export_earnings = Expression(expr=m.export_value / m.exchange_rate, doc="Export earnings")
    m.import_bill = Expression(expr=m.import_value / m.exchange_rate, doc="Import bill")
    m.foreign_saving_at_home = Expression(
        expr=m.exchange_rate * m.foreign_saving, doc="Foreign saving, in home currency"
    )
