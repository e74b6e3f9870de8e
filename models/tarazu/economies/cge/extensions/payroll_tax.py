"""A tax that employers pay on top of the wage, such as their contributions to social security."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel

from tarazu.economies.cge.equations.notation import exogenous, subset
from tarazu.economies.cge.extension import Extension
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Settings, declare
from tarazu.frame.units import BALANCE, RATE, quantities
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "payroll_tax_rate",
        Message("Payroll tax rate, paid by the employer"),
        0,
        Range(-0.99, 5),
        RATE,
        ("kind of labour", "activity"),
        short_index=True,
    )
)
RESULTS = quantities(BALANCE, payroll_taxes=Message("Payroll taxes"))


class PayrollTax(Extension):
    parameters = PARAMETERS
    results = RESULTS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        m.payrolls = subset(
            ((f, a) for f, a in m.factor_uses if f in m.labour_kinds), 2, doc="Uses of labour that may be taxed"
        )
        m.payroll_tax_rate = exogenous(m.payrolls)
        m.terms.payroll_tax_rates |= dict(m.payroll_tax_rate.items())

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        if not self.calibration.government or len(self.model.payrolls) == 0:
            yield Message("payroll_tax_rate needs labour, and a government to collect it. This SAM lacks one of them.")
