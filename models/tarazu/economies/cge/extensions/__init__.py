"""The extensions of the standard model, one file each. An extension may use the variables of those listed before it."""

from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions.administered_prices import AdministeredPrices
from tarazu.economies.cge.extensions.border_prices import BorderPrices
from tarazu.economies.cge.extensions.cash_transfer import CashTransfer
from tarazu.economies.cge.extensions.directed_investment import DirectedInvestment
from tarazu.economies.cge.extensions.emissions import Emissions
from tarazu.economies.cge.extensions.energy import Energy
from tarazu.economies.cge.extensions.export_demand import ExportDemand
from tarazu.economies.cge.extensions.foreign_debt import ForeignDebt
from tarazu.economies.cge.extensions.foreign_loan import ForeignLoan
from tarazu.economies.cge.extensions.implicit_subsidies import ImplicitSubsidies
from tarazu.economies.cge.extensions.jobs import Jobs, WagePremium
from tarazu.economies.cge.extensions.official_rate import OfficialRate
from tarazu.economies.cge.extensions.oil import NoOil, Oil
from tarazu.economies.cge.extensions.oil_fund import OilFund
from tarazu.economies.cge.extensions.payroll_tax import PayrollTax
from tarazu.economies.cge.extensions.population import PopulationGrowth
from tarazu.economies.cge.extensions.poverty import Poverty
from tarazu.economies.cge.extensions.public_capital import PublicCapital
from tarazu.economies.cge.extensions.public_debt import PublicDebt
from tarazu.economies.cge.extensions.quotas import Quotas
from tarazu.economies.cge.extensions.reallocation import Reallocation
from tarazu.economies.cge.extensions.unemployment import Unemployment
from tarazu.economies.cge.extensions.user_taxes import UserTaxes

OIL_SECTOR: tuple[type[Extension], ...] = (Oil, OilFund, NoOil)
"""A run has the first two if it names an oil activity, and otherwise the last."""

POLICIES: tuple[type[Extension], ...] = (
    ImplicitSubsidies,
    Energy,
    UserTaxes,
    Emissions,
    CashTransfer,
    Quotas,
    ExportDemand,
    Unemployment,
    PayrollTax,
    Jobs,
    WagePremium,
    Reallocation,
    AdministeredPrices,
    BorderPrices,
    OfficialRate,
    PublicCapital,
    DirectedInvestment,
    ForeignLoan,
    ForeignDebt,
    PublicDebt,
    PopulationGrowth,
    Poverty,
)
"""Each of these exists only in a run that names one of its parameters or results."""
