"""A cash transfer from the government, shared among households."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.equations.notation import exogenous, subset
from tarazu.economies.cge.equations.terms import Payment
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment, Timed
from tarazu.frame.parameters import Parameter, Range, Scope, Setting, Settings, declare
from tarazu.frame.units import BALANCE, NUMBER, REAL_BALANCE, quantities
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message
from tarazu.support.text import some

PARAMETERS = declare(
    Parameter("cash_transfer", Message("Cash transfer"), 0, Range(), REAL_BALANCE),
    Parameter(
        "cash_share",
        Message("Share of the cash transfer"),
        None,
        Range(0),
        NUMBER,
        ("household",),
        Scope.SCENARIO,
        source="population",
    ),
)
RESULTS = quantities(BALANCE, cash_transfer_value=Message("Cash transfer, at current prices"))


class CashTransfer(Extension):
    parameters = PARAMETERS
    results = RESULTS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        government = self.calibration.government
        m.cash_receivers = subset(self.calibration.having({Role.HOUSEHOLD}), doc="Households that may get cash")
        m.cash_transfer = exogenous()
        m.cash_share = exogenous(m.cash_receivers)
        m.cash_transfer_value = Expression(expr=m.cpi * m.cash_transfer, doc="Cash transfer, at current prices")
        m.typical_size["cash_transfer"] = 0.01 * self.calibration.gdp
        if government:
            m.terms.payments += [
                Payment(h, government, m.cpi * m.cash_share[h] * m.cash_transfer) for h in m.cash_receivers
            ]

    def _weights(self, settings: Settings) -> Floats:
        """A household that is left out gets nothing, unless it is the only one."""
        households = [(h,) for h in self.model.cash_receivers]
        name = "cash_share" if settings.stated("cash_share") else "population"
        return np.nan_to_num(settings.numbers(name, households), nan=1.0 if len(households) == 1 else 0.0)

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        changes: tuple[Setting | Timed, ...] = (*experiment.settings.given, *experiment.shocks, *experiment.releases)
        change = next((change for change in changes if change.name == "cash_transfer"), None)
        if change is None:
            return
        if not self.calibration.government:
            yield Message("{place}: this SAM has no government to pay a cash_transfer.", place=change.place)
        elif not self._weights(experiment.settings).any():
            yield Message(
                "{place}: cash_transfer must be shared among {households}. Give each its cash_share, or its "
                "population.",
                place=change.place,
                households=some(self.model.cash_receivers),
            )

    def calibrate(self, given: GivenValues) -> None:
        weights = self._weights(given.experiment.settings)
        given["cash_share"] = weights / (weights.sum() or 1)
