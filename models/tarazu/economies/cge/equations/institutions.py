"""Who gets the income, and what households, firms and the government do with it."""

from pyomo.core import ConcreteModel, Constraint, Set, Var

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.matrices import Amounts, by_row
from tarazu.economies.cge.equations.notation import balance, exogenous, or_zero, quantity
from tarazu.economies.cge.equations.terms import paid_by, received_by
from tarazu.frame.parameters import Settings
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term


def add_variables(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    factor_income = {f: calibration.income[f] for f in m.factors}
    income = {i: calibration.income[i] for i in m.institutions}
    direct_tax = {i: calibration.paid(Role.DIRECT_TAX, i) for i in m.institutions}
    saving_rate = {i: calibration.saving[i] / (income[i] - direct_tax[i] or 1) for i in m.spenders}
    government_saving = calibration.saving[calibration.government]

    m.government_revenue = balance(start=calibration.revenue)
    m.government_saving = balance(start=government_saving)
    m.government_saving_share = balance(start=government_saving / (calibration.revenue or 1))
    m.factor_income = balance(m.factors, start=factor_income)
    m.distributed_income = balance(m.owned_factors, start=calibration.distributed)
    m.income = quantity(m.institutions, start=income)
    m.direct_tax = balance(m.institutions, start=direct_tax)
    m.saving = balance(m.institutions, start={i: calibration.saving[i] for i in m.institutions})
    m.outlay = balance(m.spenders, start=calibration.outlay)

    def transfers(accounts: Set, in_the_sam: Amounts) -> Var:
        return exogenous(accounts, start={account: in_the_sam.get(account, 0.0) for account in accounts})

    m.saving_shift = exogenous()
    m.direct_tax_shift = exogenous()
    m.factor_tax_rate = exogenous(m.factors, start=calibration.rates(Role.FACTOR_TAX, factor_income))
    m.direct_tax_rate = exogenous(m.institutions, start=calibration.rates(Role.DIRECT_TAX, income))
    m.saving_rate = exogenous(m.spenders, start=saving_rate)
    m.government_transfer = transfers(m.transfer_receivers, calibration.government_transfers)
    m.from_abroad = transfers(m.receivers_from_abroad, calibration.from_world)
    m.to_abroad = transfers(m.payers_abroad, calibration.to_world)


def income_from_factors(m: ConcreteModel, i: str) -> Term:
    """What an account gets as an owner of factors, in base proportions."""
    share = m.terms.ownership_share
    return sum(share[i, f] * m.distributed_income[f] for f in m.owned_factors if (i, f) in m.ownerships)


def transfers_received(m: ConcreteModel, i: str) -> Term:
    """What an account gets from households and firms, in base proportions, and from abroad."""
    at_home = sum(m.terms.transfer_share[i, j] * m.outlay[j] for j in m.spenders if (i, j) in m.private_transfers)
    return at_home + m.exchange_rate * or_zero(m.from_abroad, i)


def transfers_paid(m: ConcreteModel, account: str) -> Term:
    """The given payments that an account makes, at home and abroad."""
    return paid_by(m, account) + m.exchange_rate * or_zero(m.to_abroad, account)


def add_equations(m: ConcreteModel, calibration: Calibration) -> None:
    government = m.government_account
    earnings = by_row(m.terms.factor_payments)

    @m.Constraint(m.factors, doc="A factor earns from activities and from abroad. Equation 17 of the paper.")
    def factor_earnings(m: ConcreteModel, f: str) -> Relation:
        return m.factor_income[f] == sum(earnings[f].values()) + m.exchange_rate * or_zero(m.from_abroad, f)

    @m.Constraint(m.factors, doc="What is left of a factor's income after tax and other payments goes to its owners.")
    def factor_distribution(m: ConcreteModel, f: str) -> Relation:
        after_tax = (1 - m.factor_tax_rate[f]) * m.factor_income[f]
        return or_zero(m.distributed_income, f) == after_tax - transfers_paid(m, f)

    @m.Constraint(m.institutions, doc="Households and firms get factor income and transfers. Equation 19 of the paper.")
    def private_income(m: ConcreteModel, i: str) -> Relation:
        return m.income[i] == income_from_factors(m, i) + transfers_received(m, i) + received_by(m, i)

    @m.Constraint(m.institutions, doc="Direct tax is a rate on income.")
    def direct_taxation(m: ConcreteModel, i: str) -> Relation:
        return m.direct_tax[i] == (m.direct_tax_rate[i] + m.direct_tax_shift) * m.income[i]

    @m.Constraint(m.spenders, doc="Saving is a rate on income after tax. Equation 26 of the paper.")
    def private_saving(m: ConcreteModel, i: str) -> Relation:
        return m.saving[i] == (m.saving_rate[i] + m.saving_shift) * (m.income[i] - m.direct_tax[i])

    @m.Constraint(m.institutions, doc="The rest, less transfers abroad, is consumed or given to others at home.")
    def private_budget(m: ConcreteModel, i: str) -> Relation:
        return or_zero(m.outlay, i) == m.income[i] - m.direct_tax[i] - m.saving[i] - transfers_paid(m, i)

    @m.Constraint(doc="The government gets taxes, factor income and transfers. Equation 21 of the paper.")
    def government_receipts(m: ConcreteModel) -> Relation:
        taxes = m.direct_taxes + m.factor_taxes + m.indirect_taxes
        transfers = transfers_received(m, government) + received_by(m, government)
        return m.government_revenue == taxes + income_from_factors(m, government) + transfers

    @m.Constraint(doc="The government saves what it neither consumes nor transfers. Equation 27 of the paper.")
    def government_budget(m: ConcreteModel) -> Relation:
        return m.government_saving == m.government_revenue - m.government_purchases - transfers_paid(m, government)

    @m.Constraint(doc="Government saving, as a share of revenue.")
    def government_saving_ratio(m: ConcreteModel) -> Relation:
        if not calibration.revenue:
            return Constraint.Skip
        return m.government_saving == m.government_saving_share * m.government_revenue
