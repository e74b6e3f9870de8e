"""Households whose populations grow at rates of their own, as towns may grow faster than villages."""

from collections.abc import Iterable

import numpy as np
from pyomo.core import ConcreteModel, Param

from tarazu.economies.cge.calibration.matrices import Pairs, by_column
from tarazu.economies.cge.equations.notation import exogenous, subset
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import BY_HOUSEHOLD, GROWTH
from tarazu.economies.cge.trends import compounded, population_growth
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Settings, declare
from tarazu.frame.units import INDEX, RATE, Series, quantities
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "population_growth",
        Message("Growth of population"),
        None,
        GROWTH,
        RATE,
        BY_HOUSEHOLD,
        source=Message("the growth of all labour"),
    )
)
RESULTS = quantities(INDEX, population_index=Message("Population, relative to the base year"))


class PopulationGrowth(Extension):
    parameters = PARAMETERS
    results = RESULTS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        m.all_households = subset(self.calibration.having({Role.HOUSEHOLD}), doc="Households")
        m.population_index = exogenous(m.all_households, start=1.0)
        wages = {(i, f): paid for (i, f), paid in self.calibration.factor_income.items() if f in m.labour_kinds}
        m.terms.ownership_share |= _moved_with_population(m, m.ownership_share, wages)
        m.terms.transfer_share |= _moved_with_population(m, m.transfer_share, self.calibration.transfers)

    def follow_trends(self, given: GivenValues) -> None:
        households = list(self.model.all_households)
        rates = population_growth(self.model, given.experiment, given.years, households)
        given.parameter_paths["population_growth"] = rates
        given["population_index"] = compounded(rates)
        relative = dict(zip(households, (given["population_index"] / given.labour_index).T))
        for name in ("subsistence", "home_subsistence"):
            for column, (*_, h) in enumerate(given.keys(name)):
                given[name][:, column] *= relative[h]
        # What households get in all still grows with labour, and only their shares of it move.
        for name in ("government_transfer", "from_abroad", "cash_share"):
            keys = given.keys(name) if name in given.spans else []
            received = {at: h for at, (h,) in enumerate(keys) if h in relative and given[name][0, at] > 0}
            if received:
                usual = given[name][:, list(received)]
                moved = usual * np.array([relative[h] for h in received.values()]).T
                given[name][:, list(received)] = moved * (usual.sum(axis=1) / moved.sum(axis=1))[:, None]

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterable[Message]:
        if experiment.settings.stated("population"):
            index = series["population_index"]
            people = experiment.settings.numbers("population", index.keys)
            series["population"] = Series(index.keys, index.periods, people * index.values)
        return ()


def _moved_with_population(m: ConcreteModel, shares: Param, payments: Pairs) -> dict[tuple[str, str], Term]:
    """The households' shares of what each account pays, moved with their populations. Their sum stays as it was."""
    moved: dict[tuple[str, str], Term] = {}
    for payer, receivers in by_column(payments).items():
        own = {h: shares[h, payer] for h, paid in receivers.items() if h in m.all_households and paid > 0}
        if len(own) > 1:
            mean_index = sum(share * m.population_index[h] for h, share in own.items()) / sum(own.values())
            moved |= {(h, payer): share * m.population_index[h] / mean_index for h, share in own.items()}
    return moved
