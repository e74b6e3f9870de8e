"""The exogenous values of every year, and the capital that one year hands to the next."""

import numpy as np

from tarazu.arrays import Floats, Ints, Key, spell
from tarazu.economies.cge.base import Base
from tarazu.economies.cge.oil_fund import oil_price, run_fund
from tarazu.economies.experiment import Experiment
from tarazu.economies.parameters import Settings
from tarazu.errors import InputError, Problems, SolveError
from tarazu.sam.roles import Role
from tarazu.solve.system import System

_GROWING = (
    "government_consumption stock_change government_transfer from_abroad to_abroad re_exports "
    "subsistence home_subsistence foreign_saving real_investment government_saving"
).split()
ELASTICITIES = ("top_elasticity", "factor_elasticity", "aggregation_elasticity", "armington", "cet")
_NOMINAL = ("exchange_rate", "government_saving")
_FACTOR_STOCKS = ("factor_supply", "factor_allocation")
_DEMAND_SYSTEM = ("marginal_share", "home_marginal_share", "subsistence", "home_subsistence")


def calibrated(system: System, b: Base, settings: Settings) -> Floats:
    """The base year's values, with these settings' elasticities and linear expenditure system."""
    values, spans = system.start.copy(), system.spans
    for name in ELASTICITIES:
        values[spans[name].at] = settings.numbers(name, spans[name].keys)
    households = {h: number for number, h in enumerate(b.spending)}
    keys: list[Key] = [*b.consumption, *b.home_consumption]
    owner = np.array([households[key[-1]] for key in keys])
    bought = np.array([*b.consumption.values(), *b.home_consumption.values()])
    elasticity = np.ones(len(keys))
    elasticity[: len(b.consumption)] = settings.numbers("income_elasticity", keys[: len(b.consumption)])
    weight = np.bincount(owner, bought * elasticity)
    if (weight <= 0).any():
        h = list(households)[int(weight.argmin())]
        raise InputError(f"income_elasticity[*,{h}] leaves {h} nothing to spend more on. Raise it for some good.")
    shares = bought * elasticity / weight[owner]
    spare = np.array(list(b.spending.values())) / -settings.numbers("frisch", [(h,) for h in households])
    parts = [
        part for whole in (shares, bought - shares * spare[owner]) for part in np.split(whole, [len(b.consumption)])
    ]
    for name, part in zip(_DEMAND_SYSTEM, parts):
        values[spans[name].at] = part
    values[spans["spare_spending"].at] = spare
    return values


def plan_years(
    system: System, b: Base, experiment: Experiment, years: Ints, start: Floats
) -> tuple[Floats, dict[str, Floats]]:
    """A row of given values for each year, and the oil fund's flows. Capital is added as the years go."""
    spans, problems = system.spans, Problems()
    plan = np.tile(start, (len(years), 1))

    def compounded(rate: str, keys: list[Key]) -> Floats:
        rates = experiment.path(rate, years, keys)
        rates[0] = 0
        return np.cumprod(1 + rates, axis=0)

    population = compounded("labour_growth", [()])
    for name in _GROWING:
        plan[:, spans[name].at] *= population
    labour = [at for (f,), at in spans["factor_supply"].position.items() if b.sam.roles[f] is Role.LABOUR]
    plan[:, labour] *= population
    plan[:, spans["productivity"].at] *= compounded("productivity_growth", spans["productivity"].keys)
    plan[:, spans["numeraire_level"].at] = experiment.settings.number("numeraire_level")
    if b.oil_good:
        plan[:, spans["oil_exports"].at] *= compounded("oil_growth", [()])
        traded = [spans[name].position.get((b.oil_good,)) for name in ("world_export_price", "world_import_price")]
        plan[:, [at for at in traded if at is not None]] = oil_price(experiment, years)[:, None]
    for name in dict.fromkeys(shock.name for shock in experiment.shocks):
        if name in spans and name not in _FACTOR_STOCKS:
            with problems.gather():
                plan[:, spans[name].at] = experiment.path(name, years, spans[name].keys, plan[:, spans[name].at])
    problems.raise_if_any()
    for name in _NOMINAL:
        plan[:, spans[name].at] *= plan[:, spans["numeraire_level"].at]
    if not b.oil_good:
        return plan, {"fund_balance": np.zeros(len(years))}
    price = plan[:, spans["world_export_price"].position[b.oil_good,]]
    fund = run_fund(experiment, years, price * plan[:, spans["oil_exports"].at.start], b.oil_exports)
    for name in ("fund_to_budget", "fund_lending"):
        plan[:, spans[name].at.start] = fund.pop(name)
    return plan, fund | {"oil_price": price}


class Capital:
    """Each activity's capital, measured by its income at base prices.

    A shock to a factor's supply lies on top of this stock and does not enter it, so it does not compound.
    """

    def __init__(self, system: System, b: Base, experiment: Experiment, years: Ints) -> None:
        self._spans, self._experiment, self._years = system.spans, experiment, years
        self.keys: list[Key] = [pair for pair in b.factor_use if b.sam.roles[pair[0]] is Role.CAPITAL]
        kinds = list(dict.fromkeys(f for f, _ in self.keys))
        self._kind = np.array([kinds.index(f) for f, _ in self.keys], dtype=int)
        self._supply_at = [self._spans["factor_supply"].position[f,] for f in kinds]
        self.demand_at, self._rent_at = (
            [self._spans[name].position[key] for key in self.keys] for name in ("factor_demand", "factor_rent")
        )
        allocation = self._spans["factor_allocation"].position
        self._specific = np.array([key in allocation for key in self.keys], dtype=bool)
        self._allocation_at = [allocation[key] for key in self.keys if key in allocation]
        self._in_surplus = ~system.fixed[self._supply_at][self._kind]
        self._stock = system.start[self.demand_at]
        activities = [(a,) for _, a in self.keys]
        self.rental_rate = experiment.settings.numbers("rental_rate", activities)
        self._depreciation = experiment.path("depreciation", years, activities)
        self._mobility = experiment.path("capital_mobility", years)[:, 0]

    def put_in(self, values: Floats, t: int) -> None:
        supply = np.bincount(self._kind, self._stock)
        values[self._supply_at] = supply
        values[self._allocation_at] = (self._stock / supply[self._kind])[self._specific]
        for name in _FACTOR_STOCKS:
            if self._experiment.shocks_to(name):
                span = self._spans[name]
                values[span.at] = self._experiment.path(name, self._years, span.keys, values[span.at])[t]

    def accumulate(self, solved: Floats, t: int) -> None:
        """New capital goes where capital is, and the more so where it earns more."""
        if not self.keys:
            return
        used = solved[self.demand_at]
        owned = (np.bincount(self._kind, self._stock) / np.bincount(self._kind, used))[self._kind]
        stock = np.where(self._specific, self._stock, np.where(self._in_surplus, used, used * owned))
        share = used / self.rental_rate / (used / self.rental_rate).sum()
        rental = solved[self._rent_at] * self.rental_rate
        pull = 1 + self._mobility[t] * (rental / (share @ rental) - 1)
        new = share * pull * solved[self._spans["real_investment"].at.start]
        self._stock = (1 - self._depreciation[t]) * stock + self.rental_rate * new
        if self._stock.min() <= 0:
            where = spell("capital_stock", self.keys[int(self._stock.argmin())])
            raise SolveError(f"{where} falls to zero, as investment leaves it. Lower capital_mobility or depreciation.")
