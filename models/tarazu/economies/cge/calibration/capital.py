"""The rental rate, which turns each activity's capital income into its first capital stock."""

from typing import NamedTuple

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.trends import labour_index, years_of
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import ChangeKind
from tarazu.support.arrays import Floats, Key
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

BALANCED = "balanced"
USUAL_RENTAL_RATE = 0.15
_NO_BALANCE = Message(
    "rental_rate = balanced needs private investment that can keep capital growing at {growth:.2%} a year, and "
    "growth + depreciation above zero. Give rental_rate a number, such as 0.15."
)


class BalancedStart(NamedTuple):
    """The rental rate at which the SAM's private investment makes capital grow at the economy's trend."""

    rental_rate: float
    growth: float


def balanced_start(m: ConcreteModel, calibration: Calibration, experiment: Experiment) -> BalancedStart | None:
    """It is the same in every scenario of a run, and None unless the run asks for it."""
    settings, users = experiment.settings, [(a,) for a in m.capital_users]
    stated = settings.numbers("rental_rate", users)
    is_balanced = np.array([settings.word("rental_rate", user) == BALANCED for user in users], dtype=bool)
    if not is_balanced.any():
        return None
    growth = _trend_growth(m, calibration, experiment)
    depreciation = experiment.without_policy().path("depreciation", years_of(settings), users)[0]
    incomes = dict.fromkeys(m.capital_users, 0.0)
    for f, a in m.capital_uses:
        incomes[a] += calibration.factor_use[f, a]
    # Over the rental rate, this is the investment that keeps an activity's capital on trend.
    needs = (growth + depreciation) * np.array(list(incomes.values()))
    private = (1 - settings.number("public_investment_share")) * sum(calibration.investment_demand.values())
    left = private - (needs / stated)[~is_balanced].sum()
    if not (left > 0 and needs[is_balanced].sum() > 0):
        raise InputError(_NO_BALANCE.format(growth=growth))
    return BalancedStart(float(needs[is_balanced].sum() / left), growth)


def rental_rates(m: ConcreteModel, calibration: Calibration, experiment: Experiment) -> Floats:
    """The rate of each activity that uses capital."""
    stated = experiment.settings.numbers("rental_rate", [(a,) for a in m.capital_users])
    start = balanced_start(m, calibration, experiment)
    return stated if start is None else np.nan_to_num(stated, nan=start.rental_rate)


def _trend_growth(m: ConcreteModel, calibration: Calibration, experiment: Experiment) -> float:
    """The growth of real GDP that the baseline asks for first, or else the growth of labour and its productivity."""
    first_year = years_of(experiment.settings)[0]
    for hold in experiment.baseline_holds:
        if hold.name == "real_gdp" and hold.kind is ChangeKind.GROWTH:
            return hold.values[0]
    shared, years = experiment.without_policy(), first_year + np.arange(2)
    growth = float(labour_index(m, shared, years)[1, 0]) - 1
    producers: list[Key] = [(a,) for a in m.ces_value_adders]
    wages = sum(paid for (f, a), paid in calibration.factor_use.items() if f in m.labour_kinds and (a,) in producers)
    if not wages:
        return growth
    # This is the mean growth of productivity, weighted by factor costs, over labour's share of those costs.
    costs = np.array([calibration.factor_cost[a] for (a,) in producers])
    return growth + float(shared.path("productivity_growth", years, producers)[1] @ costs) / wages
